"""The TBN text dialects. One reader takes all three."""

from tbn_bridge.design import Design
from tbn_bridge.formats.base import Format, ReadOptions, Written
from tbn_bridge.formats.source import Source
from tbn_bridge.formats.tbn.sniffing import sniff
from tbn_bridge.formats.tbn.writer import write_stabletbn, write_tbnexplorer2


def dialect_for(design: Design) -> str:
    """The dialect that holds the design's amounts best."""
    kinds = {c.amount.kind for c in design.complexes if c.amount and not c.amount.absent}
    return "tbnexplorer2" if kinds == {"molar"} else "stabletbn"


def _read(source: Source, options: ReadOptions) -> Design:
    from tbn_bridge.formats.tbn.reader import read

    return read(source, options)


def _write(design: Design) -> Written:
    return (write_stabletbn if dialect_for(design) == "stabletbn" else write_tbnexplorer2)(design)


FORMATS = (
    Format("tbn", "A TBN, in the dialect that suits its amounts", (".tbn",), sniff, _read, _write),
    Format("stablegen", "A TBN for StableGen", read=_read),
    Format("stabletbn", "A TBN for StableTBN, in copies", read=_read, write=write_stabletbn),
    Format(
        "tbnexplorer2",
        "A TBN for TBNExplorer2, in concentrations",
        read=_read,
        write=write_tbnexplorer2,
    ),
)
