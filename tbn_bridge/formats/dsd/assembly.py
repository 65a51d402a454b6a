"""Turn species into a design: name the domains and strands, and pool what is the same."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from tbn_bridge.design import Amount, Complex, Design, Domain, InputError, Strand
from tbn_bridge.design.wording import some
from tbn_bridge.formats.dsd.species import MAX_NAME_PARTS, Origin, Species
from tbn_bridge.formats.dsd.values import Symbol
from tbn_bridge.formats.pairing import Arrangement, arrange, twin_note
from tbn_bridge.formats.renaming import unique_names

DEFAULT_LENGTHS = (6, 20)


@dataclass
class _Pool:
    """All mentions of one complex."""

    shape: Arrangement
    origin: Origin
    name: str
    members: list[Species] = field(default_factory=list)


def domain_names(found: Iterable[Species]) -> dict[Symbol, str]:
    """A name that several `new` have made is numbered: a_1, a_2."""
    symbols = dict.fromkeys(site.domain for s in found for strand in s.strands for site in strand)
    namesakes = defaultdict(list)
    for symbol in sorted(symbols):
        namesakes[symbol.name].append(symbol)
    wanted = {group[0]: name for name, group in namesakes.items() if len(group) == 1}
    for name, group in namesakes.items():
        for number, symbol in enumerate(group, 1 if group[0].serial else 0):
            wanted.setdefault(symbol, f"{name}_{number}" if number else name)
    names = dict(zip(wanted, unique_names(wanted.values()), strict=True))
    return {symbol: names[symbol] for symbol in symbols}


def describe_domains(
    found: Iterable[Species],
    names: Mapping[Symbol, str],
    sequences: Mapping[Symbol, str],
    lengths: tuple[int, int] | None,
) -> tuple[tuple[Domain, ...], list[str]]:
    marks = {(site.domain, site.toehold) for s in found for strand in s.strands for site in strand}
    notes = []
    if lengths is None and any(toehold for _, toehold in marks):
        lengths = DEFAULT_LENGTHS
        if not names.keys() <= sequences.keys():
            notes.append(
                "Domains without a sequence have Visual DSD's default lengths: "
                f"{lengths[0]} for a toehold, {lengths[1]} for the rest."
            )
    domains = []
    for symbol, name in names.items():
        toehold, sequence = (symbol, True) in marks, sequences.get(symbol)
        assumed = lengths[0 if toehold else 1] if lengths else None
        domains.append(Domain(name, len(sequence) if sequence else assumed, sequence, toehold))
    if both := [name for s, name in names.items() if {(s, True), (s, False)} <= marks]:
        notes.append(f"Written both with and without '^', and read as one toehold: {some(both)}.")
    return tuple(domains), notes + twin_note(domains)


def assemble(
    named: Sequence[tuple[Species, Origin, str]],
    names: Mapping[Symbol, str],
    domains: tuple[Domain, ...],
    molar_unit: Fraction | None,
) -> Design:
    """The design of the named species. Without a unit, their amounts are copies."""
    pools = _pools(named, names)
    gates = 0
    present = [pool for pool in pools if pool.members]
    for pool in present:
        if pool.origin == Origin.NONE and len(pool.shape.strands) == 1:
            pool.name = "_".join(pool.shape.strands[0][:MAX_NAME_PARTS])
        elif pool.origin == Origin.NONE:
            gates += 1
            pool.name = f"gate{gates}"
    ranked = sorted(pools, key=lambda pool: (not pool.members, pool.origin))
    for pool, name in zip(ranked, unique_names(pool.name for pool in ranked), strict=True):
        pool.name = name

    alone: dict[tuple[str, ...], str] = {}
    for pool in ranked:
        if len(pool.shape.strands) == 1:
            alone.setdefault(pool.shape.strands[0], pool.name)
    strands: dict[str, Strand] = {}
    complexes = []
    for pool in present:
        members = [
            alone.setdefault(sites, f"{pool.name}.{number}")
            for number, sites in enumerate(pool.shape.strands, 1)
        ]
        if len(members) == 1 and pool.origin == Origin.OWN_MODULE:
            members = [pool.name]
        for name, sites in zip(members, pool.shape.strands, strict=True):
            strands.setdefault(name, Strand(name, sites))
        amount = _amount(pool.members, molar_unit)
        complexes.append(Complex(pool.name, tuple(members), amount, pool.shape.structure))
    notes = []
    if knotted := [pool.name for pool in present if pool.shape.structure is None]:
        notes.append(f"Pseudoknotted, so the pairing is left out: {some(knotted)}.")
    return Design(domains, tuple(strands.values()), tuple(complexes), notes=tuple(notes))


def _pools(
    named: Sequence[tuple[Species, Origin, str]], names: Mapping[Symbol, str]
) -> list[_Pool]:
    """One pool a complex, except that modules without parameters stay apart."""
    pools: dict[tuple[object, ...], _Pool] = {}
    first: dict[object, _Pool] = {}
    for species, origin, name in named:
        shape = arrange(
            [
                [(names[site.domain] + "*" * site.starred, site.bond) for site in strand]
                for strand in species.strands
            ]
        )
        key = shape.key()
        pool = first.setdefault(key, _Pool(shape, origin, name))
        if origin == pool.origin == Origin.OWN_MODULE and name != pool.name:
            pool = pools.setdefault((key, name), _Pool(shape, origin, name))
        else:
            pools.setdefault((key,), pool)
        if origin < pool.origin:
            pool.origin, pool.name = origin, name
        if origin != Origin.UNUSED_MODULE:
            pool.members.append(species)
    return list(pools.values())


def rounded(amount: float) -> float:
    """Without the noise that floating-point arithmetic leaves."""
    return float(f"{amount:.13g}")


def _amount(members: list[Species], molar_unit: Fraction | None) -> Amount:
    total = rounded(sum(species.amount for species in members))
    constant = any(species.constant for species in members)
    try:
        if not math.isfinite(total):
            raise InputError("the amount is not a finite number", "Check the values that it uses.")
        if molar_unit is None:
            return Amount("copies", Fraction(total), constant)
        return Amount.molar(Fraction(repr(total)) * molar_unit, constant)
    except InputError as error:
        raise error.at(members[0].place) from None
