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
_SEQUENCE_DATA = re.compile(r"\b(?:[ACGTU]{12}|[acgtu]{12})|[.()]{6}")
_MARK = re.compile(r"\*(?:[\s\]:,)]|$)|^(?:[0-9]+|inf)\[|\s>\w")


def sniff(source: Source) -> Match:
    if not source.is_text:
        return Match.NO
    if _UNITS.search(source.text):
        return Match.CERTAIN
    lines = source.statements()
    if any(map(_SEQUENCE_DATA.search, lines)):
        return Match.NO
    fitting = [line for line in lines if _MONOMER.fullmatch(line)]
    # One faulty line should get the reader's message, not "no known format".
    if len(fitting) < 0.7 * len(lines) and not (len(fitting) == len(lines) - 1 > 0):
        return Match.NO
    if any(_MARK.search(line) for line in fitting) and not any("=" in line for line in lines):
        return Match.LIKELY
    if CONSTRAINT.match("\n".join(lines)):
        return Match.LIKELY
    return Match.POSSIBLE if len(fitting) == len(lines) else Match.NO
