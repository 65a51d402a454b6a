"""Where work is kept between runs. Everything there can be made again."""

import os
import sys
from pathlib import Path

FOLDER_VARIABLE = "TBN_BRIDGE_CACHE"


def cache_folder() -> Path | None:
    """The one in TBN_BRIDGE_CACHE, where `off` means none, else the user's own."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return None if chosen.casefold() == "off" else Path(chosen)
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    folder = Path(os.path.expanduser(os.environ.get(variable) or usual), "tbn-bridge")
    return folder if folder.is_absolute() else None
