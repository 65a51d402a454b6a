"""PIL in all its dialects, and the .strands language that extends it."""

from tbn_bridge.design import Design
from tbn_bridge.formats.base import Format, ReadOptions
from tbn_bridge.formats.pil.sniffing import sniff_pil
from tbn_bridge.formats.source import Source


def _read_pil(source: Source, options: ReadOptions) -> Design:
    from tbn_bridge.formats.pil.reader import read

    return read(source, options)


FORMATS = (Format("pil", "PIL, in any dialect", (".pil", ".enum"), sniff_pil, _read_pil),)
