"""Write the kernel PIL that peppercorn reads, which asks more of a design than our reader does.

Every domain needs a length, no two strands or complexes may be alike, and a complex's name must not
start like a keyword.
"""

import re
from dataclasses import replace

from tbn_bridge.design import Amount, Complex, Design, Domain, InputError, complement
from tbn_bridge.formats.base import Written
from tbn_bridge.formats.pil import structures
from tbn_bridge.formats.pil.validation import well_formed
from tbn_bridge.formats.pil.words import LONG, SHORT
from tbn_bridge.formats.renaming import in_nanomolar, losses, respell, unique_names

_KEPT = frozenset({"lengths", "domain_sequences", "complexes", "structures", "amounts"})
_KEYWORD = re.compile(
    "length|domain|sequence|sup-sequence|strand|structure|complex|kinetic|reaction|(macro)?state"
)

Notes = list[str]


def write(design: Design) -> Written:
    notes = list(losses(design, _KEPT))
    design, mended = well_formed(design)
    notes += mended
    for step in (_with_lengths, _distinct_strands, _all_in_complexes, _paired, _distinct_complexes):
        design = step(design, notes)
    design, renames = respell(design, lambda name: re.sub(r"[^A-Za-z0-9_-]", "_", name) or "_")
    notes += renames
    design = _clear_of_keywords(design, notes)
    counted = {c.name: c.amount for c in design.complexes if c.amount and c.amount.kind != "molar"}
    dropped = [name for name, amount in counted.items() if not amount.absent]
    _note(notes, "Dropped amounts that are not concentrations", dropped)
    _note(notes, "Zero copies are written as 0 nM", [n for n, a in counted.items() if a.absent])
    sections = (
        map(_domain, design.domains),
        (f"strand {strand.name} = {' '.join(strand.domains)}" for strand in design.strands),
        (_kernel(design, complex_) for complex_ in design.complexes),
    )
    return Written("\n\n".join("\n".join(lines) for lines in sections) + "\n", tuple(notes))


def _note(notes: Notes, what: str, names: list[str]) -> None:
    if names:
        notes.append(f"{what}: {', '.join(names)}.")


def _with_lengths(design: Design, notes: Notes) -> Design:
    unknown = [domain.name for domain in design.domains if not domain.length]
    _note(notes, f"PIL needs lengths, so these have {LONG} bases, or {SHORT} if toeholds", unknown)
    domains = (
        replace(d, length=d.length or (SHORT if d.toehold else LONG)) for d in design.domains
    )
    return replace(design, domains=tuple(domains))


def _distinct_strands(design: Design, notes: Notes) -> Design:
    first = {strand.domains: strand.name for strand in reversed(design.strands) if strand.domains}
    if not first:
        raise InputError("no strand has a domain", "Write a format that holds bare sequences.")
    kept = {s.name: first[s.domains] for s in design.strands if s.domains}
    _note(
        notes, "Dropped strands with no domains", [s.name for s in design.strands if not s.domains]
    )
    _note(
        notes,
        "PIL allows one name for strands with the same domains, so these are merged",
        [f"{name} into {other}" for name, other in kept.items() if name != other],
    )
    complexes = (
        replace(
            c,
            strands=tuple(kept[name] for name in c.strands if name in kept),
            structure=c.structure and "+".join(filter(None, c.structure.split("+"))),
        )
        for c in design.complexes
    )
    return replace(
        design,
        strands=tuple(s for s in design.strands if kept.get(s.name) == s.name),
        complexes=tuple(c for c in complexes if c.strands),
    )


def _all_in_complexes(design: Design, notes: Notes) -> Design:
    """A strand in no complex would be read as part of the mix, so it gets one that is absent."""
    used = {name for complex_ in design.complexes for name in complex_.strands}
    spare = [strand.name for strand in design.strands if strand.name not in used]
    _note(notes, "Strands that are not in the mix are written at 0 nM", spare)
    names = unique_names([*(c.name for c in design.complexes), *spare])[len(design.complexes) :]
    added = (Complex(n, (s,), Amount.molar(0)) for n, s in zip(names, spare, strict=True))
    return replace(design, complexes=(*design.complexes, *added))


def _paired(design: Design, notes: Notes) -> Design:
    """Give every complex a structure, in which only complements pair."""
    complexes = []
    for complex_ in design.complexes:
        strands = [design.strand(name).domains for name in complex_.strands]
        sites = [site for strand in strands for site in strand]
        marks = ["."] * len(sites)
        for one, other in structures.partners(complex_.structure or "").items():
            if sites[one] == complement(sites[other]):
                marks[one] = "(" if one < other else ")"
        complexes.append(replace(complex_, structure=structures.by_strand(marks, strands)))
    pairs = zip(design.complexes, complexes, strict=True)
    _note(
        notes,
        "Domains are written unpaired where no structure pairs them with a complement, in",
        [old.name for old, new in pairs if old != new],
    )
    return replace(design, complexes=tuple(complexes))


def _distinct_complexes(design: Design, notes: Notes) -> Design:
    """Merge complexes that differ only in their names, or in which strand is written first."""
    kept: dict[object, Complex] = {}
    merged = []
    for complex_ in design.complexes:
        shape = _shape(complex_)
        if first := kept.get(shape):
            merged.append(f"{complex_.name} into {first.name}")
            complex_ = replace(first, amount=_sum(first.amount, complex_.amount))
        kept[shape] = complex_
    _note(notes, "PIL allows one name for equal complexes, so these are merged", merged)
    return replace(design, complexes=tuple(kept.values()))


def _shape(complex_: Complex) -> object:
    """Each strand with how far ahead its domains' partners lie, in the least rotation."""
    parts = (complex_.structure or "").split("+")
    pairs, size = structures.partners("".join(parts)), sum(map(len, parts))
    reaches = iter((pairs.get(position, position) - position) % size for position in range(size))
    ring = [
        (name, tuple(next(reaches) for _ in part))
        for name, part in zip(complex_.strands, parts, strict=True)
    ]
    least = min(ring)
    return min((*ring[i:], *ring[:i]) for i, strand in enumerate(ring) if strand == least)


def _sum(one: Amount | None, other: Amount | None) -> Amount | None:
    present = [amount for amount in (one, other) if amount is None or not amount.absent]
    if len(present) == 2 and one and other and one.kind == other.kind == "molar":
        return Amount.molar(one.value + other.value, one.constant)
    return present[0] if present else one


def _clear_of_keywords(design: Design, notes: Notes) -> Design:
    """Peppercorn would take `strand1 = a b` for a strand called 1."""
    old = [complex_.name for complex_ in design.complexes]
    new = unique_names(
        old, lambda name: name[0].upper() + name[1:] if _KEYWORD.match(name) else name
    )
    renames = [f"'{one}' to '{other}'" for one, other in zip(old, new, strict=True) if one != other]
    _note(notes, "Renamed complexes", renames)
    pairs = zip(design.complexes, new, strict=True)
    return replace(design, complexes=tuple(replace(c, name=name) for c, name in pairs))


def _domain(domain: Domain) -> str:
    if domain.sequence:
        return f"sequence {domain.name} = {domain.sequence} : {domain.length}"
    return f"length {domain.name} = {domain.length}"


def _kernel(design: Design, complex_: Complex) -> str:
    strands = (
        " ".join(
            {".": site, "(": site + "(", ")": ")"}[mark]
            for site, mark in zip(design.strand(name).domains, marks, strict=True)
        )
        for name, marks in zip(complex_.strands, (complex_.structure or "").split("+"), strict=True)
    )
    line = f"{complex_.name} = {' + '.join(strands)}"
    amount = complex_.amount
    if amount and (amount.kind == "molar" or amount.absent):
        line += f" @{'constant' if amount.constant else 'initial'} {in_nanomolar(amount.value)} nM"
    return line
