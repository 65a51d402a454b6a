"""Visual DSD and the bond syntaxes of its kin."""

import re

from tbn_bridge.formats.base import Format, Match
from tbn_bridge.formats.dsd.reader import read_dsd, read_dsdpy
from tbn_bridge.formats.dsd.writer import write_dsd
from tbn_bridge.formats.source import Source

_SNIFFED = 200_000
_KEYWORD = re.compile(
    r"^[ \t]*(?:directive[ \t]+[a-z]+\b|def[ \t]+[\w']+[ \t]*[(=]|dom[ \t]+[\w']+[ \t]*=\s{0,9}\{)",
    re.MULTILINE,
)
_PYTHON = re.compile(r"^(?:import \w|from [\w.]+ import |def \w+\([^\n]*:[ \t]*$)", re.MULTILINE)
_SITES = r"\s{0,9}[\w'][\w'^*!\s]{0,500}"
_SPECIES = re.compile(rf"<{_SITES}[>}}]|\{{{_SITES}[>}}]|\[{_SITES}\]")
_OPENING = re.compile(r"\s*(?:[(<{\[]|//|new\s|constant\s|[0-9.]+\s*(?:\*|of\b)?\s*[<{\[(])")


def _sniff_dsd(source: Source) -> Match:
    head = source.text[:_SNIFFED] if source.is_text else ""
    if _KEYWORD.search(head) and not _PYTHON.search(head):
        return Match.CERTAIN
    if not (_OPENING.match(head) and _SPECIES.search(head)):
        return Match.NO
    # A TBN file may open with a brace or a count too, but has neither toeholds nor upper strands.
    if re.search(rf"<{_SITES}[>}}]|\^", head) and not re.match(
        r'\s*(?:<[?!]|<html|<svg|\{\s*")', head
    ):
        return Match.LIKELY
    return Match.LIKELY if re.match(r"\s*(?:\(|\[[A-Za-z_])", head) else Match.NO


def _sniff_dsdpy(source: Source) -> Match:
    """Nothing but strands and `//`, up to a line of dashes."""
    head = source.text[:_SNIFFED] if source.is_text else ""
    strands, dashes, _ = head.partition("\n--")
    if not strands.lstrip().startswith("<") or re.sub(rf"<{_SITES}>|//|[\s|]", "", strands):
        return Match.CERTAIN if dashes and re.match(rf"\s*<{_SITES}>", head) else Match.NO
    several = re.search(r">\s*(?://\s*)?<|!", strands)
    return Match.CERTAIN if dashes or several else Match.NO


FORMATS = (
    Format(
        "dsd",
        "Visual DSD, old and new syntax, and Logic DSD",
        (".dna", ".dsd"),
        _sniff_dsd,
        read_dsd,
        write_dsd,
    ),
    Format("dsdpy", "DSDPy and xdsd bond syntax", (), _sniff_dsdpy, read_dsdpy),
)
