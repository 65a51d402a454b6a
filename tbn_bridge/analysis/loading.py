"""Get a Design from whatever the user has."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from tbn_bridge.design import Design
from tbn_bridge.formats import registry
from tbn_bridge.formats.base import ReadOptions
from tbn_bridge.formats.source import Source

DesignLike: TypeAlias = Design | str | os.PathLike[str]


def load(
    source: DesignLike | Source,
    *,
    format: str | None = None,
    parameters: Mapping[str, float] | None = None,
    sequences: str | os.PathLike[str] | None = None,
    mismatches: int = 0,
) -> Design:
    """Read a design file. The format is sniffed from the content unless it is named."""
    if isinstance(source, Design):
        return source
    options = ReadOptions(parameters or {}, mismatches)
    content = source if isinstance(source, Source) else Source.from_path(Path(source))
    return registry.read(content, format, options)


def loads(
    text: str,
    *,
    format: str | None = None,
    parameters: Mapping[str, float] | None = None,
    mismatches: int = 0,
) -> Design:
    """Read a design from its text."""
    return registry.read(Source.from_text(text), format, ReadOptions(parameters or {}, mismatches))
