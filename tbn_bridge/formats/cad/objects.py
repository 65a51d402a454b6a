"""Take the Design objects of scadnano and nuad, known by their attributes and never imported."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tbn_bridge.design import Design, Domain, InputError, Modification, Strand
from tbn_bridge.formats.base import ReadOptions
from tbn_bridge.formats.cad.document import internal_modification
from tbn_bridge.formats.cad.nuad import loose_strands
from tbn_bridge.formats.cad.scadnano import read_scadnano
from tbn_bridge.formats.cad.sites import MAX_SITES
from tbn_bridge.formats.source import Source


def design_from_object(obj: Any) -> Design | None:
    """The design of a scadnano or nuad Design, or None if the object is neither."""
    if isinstance(obj, type) or not hasattr(obj, "strands"):
        return None
    if hasattr(obj, "helices") and hasattr(obj, "to_json"):
        source = Source.from_text(obj.to_json(), "<scadnano design>")
        return replace(read_scadnano(source, ReadOptions()), source=source.name)
    strands = obj.strands if isinstance(obj.strands, list | tuple) else None
    if strands is None or not (strands or hasattr(obj, "compute_derived_fields")):
        return None
    if not all(hasattr(strand, "starred_domain_indices") for strand in strands):
        return None
    return replace(_from_nuad(obj), source="<nuad design>")


def _from_nuad(design: Any) -> Design:
    domains: dict[str, Domain] = {}
    strands = []
    for strand in design.strands:
        sites = []
        for index, domain in enumerate(strand.domains):
            starred = index in strand.starred_domain_indices
            for leaf in _leaves(domain)[:: -1 if starred else 1]:
                if leaf.name not in domains:
                    domains[leaf.name] = _domain(leaf)
                sites.append(leaf.name + "*" * starred)
        strands.append(Strand(strand.name, tuple(sites), modifications=tuple(_codes(strand))))
    return loose_strands(domains.values(), strands)


def _leaves(domain: Any) -> list[Any]:
    leaves, pending = [], [domain]
    for _ in range(MAX_SITES):
        current = pending.pop()
        if subdomains := list(getattr(current, "subdomains", None) or ()):
            pending += reversed(subdomains)
        else:
            leaves.append(current)
        if not pending:
            return leaves
    raise InputError(
        f"domain '{domain.name}' has over {MAX_SITES:,} subdomains, or is its own subdomain",
        "Check its subdomains.",
    )


def _domain(leaf: Any) -> Domain:
    if leaf.has_sequence():
        bases = leaf.sequence().upper()
        return Domain(leaf.name, len(bases), bases)
    try:
        return Domain(leaf.name, leaf.get_length())
    except ValueError:
        return Domain(leaf.name)


def _codes(strand: Any) -> Iterator[Modification]:
    if five := getattr(strand, "modification_5p", None):
        yield Modification(_code(five), "5'")
    if three := getattr(strand, "modification_3p", None):
        yield Modification(_code(three), "3'")
    for index, inner in getattr(strand, "modifications_int", {}).items():
        yield internal_modification(_code(inner), index, inner.allowed_bases is not None)


def _code(modification: Any) -> str:
    return str(getattr(modification, "vendor_code", None) or modification.idt_text)
