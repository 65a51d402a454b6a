"""PIL in all its dialects, and the .strands language that extends it."""

from tbn_bridge.design import Design
from tbn_bridge.formats.base import Format, ReadOptions
from tbn_bridge.formats.pil import strands_writer, writer
from tbn_bridge.formats.pil.sniffing import sniff_pil, sniff_strands
from tbn_bridge.formats.source import Source


def _read_pil(source: Source, options: ReadOptions) -> Design:
    from tbn_bridge.formats.pil.reader import read

    return read(source, options)


def _read_strands(source: Source, options: ReadOptions) -> Design:
    from tbn_bridge.formats.pil.strands_reader import read

    return read(source, options)


FORMATS = (
    Format(
        "strands",
        "Our own language: PIL with amounts, tubes and expectations. Lossless",
        (".strands",),
        sniff_strands,
        _read_strands,
        strands_writer.write,
    ),
    Format(
        "pil",
        "PIL, read in any dialect and written for peppercorn",
        (".pil", ".enum"),
        sniff_pil,
        _read_pil,
        writer.write,
    ),
)
