"""Recognise a TBN file, and the two kinds of file that lie beside one and look like it."""

import re

from tbn_bridge.formats.base import Match
from tbn_bridge.formats.source import Source

CONSTRAINT = re.compile(
    r"^[ \t]*+(?:(?:NOT)?(?:TOGETHER|FREE|PAIRED|ANYPAIRED)|CONTAINS|EXACTLY|BOND WEIGHT"
    r"|(?:MAX|MIN) (?:POLYMERS|MERGES|ENERGY)|NO (?=OPTIMIZE|SORT)\w+)(?=[ \t]+[^:\s]|$)",
    re.MULTILINE,
)
POLYMER_LIST = re.compile(
    r"^(?:[ \t]*+[0-9]++[ \t]*+\|[ \t]*+[^\s<{\[]|# Polymer basis - [0-9]+ polymers)", re.MULTILINE
)
_UNITS = re.compile(r"^[ \t]*+\\UNITS", re.MULTILINE | re.IGNORECASE)
_MONOMER = re.compile(r"(?:[0-9]+ \| )?[^<>=;{}|\"/,]++(?:>[^<>=;{}|,]++)?(?:,[^,]*+)?")
_DOT_PARENS = re.compile(r"[.()]{6}")
_BASES = re.compile(r"\b(?:[ACGTU]{12}|[acgtu]{12})")
_MARK = re.compile(r"\*(?:[\s\]:,)]|$)|^(?:[0-9]+|inf)\[|\s>\w")


def sniff(source: Source) -> Match:
    if not source.is_text:
        return Match.POSSIBLE if source.suffix == ".tbn" else Match.NO
    if _UNITS.search(source.text):
        return Match.CERTAIN
    lines = source.statements()
    if any(map(_DOT_PARENS.search, lines)):
        return Match.NO
    fitting = [line for line in lines if _MONOMER.fullmatch(line)]
    # One faulty line should get the reader's message, not "no known format".
    if len(fitting) < 0.7 * len(lines) and not (len(fitting) == len(lines) - 1 > 0):
        return Match.NO
    if any(_MARK.search(line) for line in fitting) and not any("=" in line for line in lines):
        return Match.LIKELY
    if CONSTRAINT.match("\n".join(lines)):
        return Match.LIKELY
    plain_words = len(fitting) == len(lines) and not any(map(_BASES.search, lines))
    return Match.POSSIBLE if plain_words else Match.NO
