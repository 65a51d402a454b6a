"""Read what nuad writes: a design as JSON, and its list of sequences."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate

from tbn_bridge.design import Complex, Design, Domain, InputError, Strand, did_you_mean
from tbn_bridge.formats.base import ReadOptions
from tbn_bridge.formats.cad.document import (
    MAX_NAME,
    MAX_STRANDS,
    bases_of,
    check_total,
    entries,
    load_json,
    modifications_of,
    name_of,
)
from tbn_bridge.formats.cad.sites import MAX_SITES
from tbn_bridge.formats.native.fields import Field
from tbn_bridge.formats.pil.validation import check_size
from tbn_bridge.formats.source import Source
from tbn_bridge.sequences.inference import Oligo, infer_design

_SEQUENCE_ROW = re.compile(r"(\S.*?)(?: {2,}+|\t++)(\S++(?: \S++)*+)\s++([ACGTacgt-]++)")
"""A name, a group, and bases with `-` between domains."""


def read_nuad(source: Source, options: ReadOptions) -> Design:
    document = load_json(source)
    pools = {
        pool["name"].text(): pool["length"].whole()
        for pool in entries(document["domain_pools"], MAX_SITES, True)
        if pool["length"].given
    }
    domains = [_domain(domain, pools) for domain in entries(document["domains"], MAX_SITES)]
    listed = entries(document["strands"], MAX_STRANDS)
    check_total(listed, MAX_SITES, "domain_names")
    strands = [_strand(strand, document) for strand in listed]
    declared = {domain.name for domain in domains}
    for strand in strands:
        if unknown := next((s for s in strand.domains if s.rstrip("*") not in declared), None):
            raise InputError(
                f"strand '{strand.name}' has the domain '{unknown}', which the file does not list",
                did_you_mean(unknown, (domain.name for domain in domains)),
            )
    return loose_strands(
        domains,
        strands,
        "nuad's JSON leaves out subdomains. If the design has any, load its Design object.",
    )


def loose_strands(domains: Iterable[Domain], strands: Sequence[Strand], *notes: str) -> Design:
    if not strands:
        raise InputError("the design holds no strands", "Add some with add_strand.")
    complexes = tuple(Complex(strand.name, (strand.name,)) for strand in strands)
    note = "A nuad design has no complexes or amounts, so each strand is in the mix on its own."
    design = Design(tuple(domains), tuple(strands), complexes, notes=(note, *notes))
    check_size(design)
    return design


def _domain(domain: Field, pools: dict[str, int]) -> Domain:
    name, bases = name_of(domain["name"]), bases_of(domain["sequence"])
    if not name or name.endswith("*"):
        raise domain["name"].wrong("a name without a star")
    if domain["length"].given and not bases:
        return Domain(name, domain["length"].whole() or None)
    pooled = pools.get(domain["pool_name"].text()) if domain["pool_name"].given else None
    return Domain(name, len(bases) if bases else pooled or None, bases)


def _strand(strand: Field, document: Field) -> Strand:
    names = [name_of(name) or "" for name in entries(strand["domain_names"], MAX_SITES)]
    stars = strand["starred_domain_indices"]
    starred = {index.whole() for index in entries(stars, MAX_SITES, True)}
    if not names or any(name[-1:] in ("", "*") for name in names):
        raise strand["domain_names"].wrong("a list of names without stars")
    if max(starred, default=0) >= len(names):
        raise stars.wrong(f"a list of indices below {len(names)}")
    sites = tuple(name + "*" * (index in starred) for index, name in enumerate(names))
    name = name_of(strand["name"]) or "-".join(sites)
    return Strand(name, sites, modifications=modifications_of(strand, document))


def sequence_row(line: str) -> re.Match[str] | None:
    # The name may hold spaces, so a long line without a row in it would be searched many times.
    line = line.strip()
    before = line.rsplit(None, 1)[0] if line else ""
    return _SEQUENCE_ROW.fullmatch(line) if len(before) <= MAX_NAME else None


def read_nuad_sequences(source: Source, options: ReadOptions) -> Design:
    oligos: list[Oligo] = []
    for number, line in enumerate(source.lines, 1):
        if not line.strip():
            continue
        if not (row := sequence_row(line)) or not row[3].strip("-"):
            raise InputError(
                "this is not a name, a group and a sequence",
                "Put two spaces between them, and '-' between domains.",
                source.place(number),
            )
        if len(oligos) == MAX_STRANDS:
            raise InputError(f"the limit is {MAX_STRANDS:,} strands", "Split the design.")
        parts = row[3].split("-")
        oligos.append(Oligo(row[1], "".join(parts), None, tuple(accumulate(map(len, parts)))))
    return infer_design(oligos, options.mismatches)
