"""The design as JSON."""

import re

from tbn_bridge.formats.base import Format, Match
from tbn_bridge.formats.native import design_json
from tbn_bridge.formats.source import Source


def _sniff(source: Source) -> Match:
    if not source.is_text or not re.match(r'\s*\{\s*"', source.text):
        return Match.NO
    if '"format_version"' in source.text:
        return Match.CERTAIN
    keys = ('"domains"', '"strands"', '"complexes"')
    return Match.LIKELY if all(key in source.text for key in keys) else Match.NO


FORMATS = (
    Format(
        "json",
        "The design as JSON, for other programs. Lossless",
        (".json",),
        _sniff,
        design_json.read,
        design_json.write,
    ),
)
