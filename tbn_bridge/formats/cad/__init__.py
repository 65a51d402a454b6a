"""The files of design programs: scadnano, cadnano 2 and nuad."""

import re

from tbn_bridge.formats.base import Format, Match
from tbn_bridge.formats.cad.cadnano import read_cadnano
from tbn_bridge.formats.cad.nuad import read_nuad, read_nuad_sequences, sequence_row
from tbn_bridge.formats.cad.scadnano import read_scadnano
from tbn_bridge.formats.source import Source

_SNIFFED = 100_000


def _json_with(source: Source, keys: str) -> Match:
    """Whether the file is a JSON object with one of these keys."""
    text = source.verbatim
    found = re.match(r'\s*+\{\s*+"', text) and re.search(rf'(?<!\\)"(?:{keys})"\s*+:', text)
    return Match.CERTAIN if found else Match.NO


def _sniff_nuad_sequences(source: Source) -> Match:
    lines = source.text[:_SNIFFED].split("\n")[: -1 if len(source.text) > _SNIFFED else None]
    rows = [sequence_row(line) for line in lines if line.strip()]
    marked = (
        row and ("-" in row[3].strip("-") or row[2] == "default_strand_group") for row in rows
    )
    return Match.CERTAIN if all(rows) and any(marked) else Match.NO


FORMATS = (
    Format(
        "scadnano",
        "scadnano design",
        (".sc",),
        lambda source: _json_with(source, "helices"),
        read_scadnano,
    ),
    Format(
        "cadnano",
        "cadnano 2 design",
        (),
        lambda source: _json_with(source, "vstrands|virtual_helices"),
        read_cadnano,
    ),
    Format(
        "nuad",
        "nuad design as JSON",
        (),
        lambda source: _json_with(source, "domain_names|domain_pools"),
        read_nuad,
    ),
    Format(
        "nuad-sequences", "nuad's list of sequences", (), _sniff_nuad_sequences, read_nuad_sequences
    ),
)
