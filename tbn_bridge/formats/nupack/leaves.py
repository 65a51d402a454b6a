"""Cut a plan's domains into leaves that bind only their own complements.

NUPACK ties bases together by `match`, by `complement`, and by every pair in a target structure,
whatever their domains are called. A structure becomes an equality like the other two: the
complex's domains equal a row of stand-ins, one for each helix side and each unpaired stretch.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from tbn_bridge.design import (
    Domain,
    InputError,
    complement,
    domain_of,
    is_starred,
    reverse_complement,
)
from tbn_bridge.formats.nupack.plan import Plan, Sites, Target
from tbn_bridge.formats.pil.equalities import MAX_EQUAL_BASES, Equality, unify
from tbn_bridge.formats.pil.structures import fits, narrowed, partners
from tbn_bridge.formats.renaming import unique_names


@dataclass(frozen=True)
class Leaves:
    domains: dict[str, Domain]
    parts: dict[str, Sites]
    """The leaves of each declared domain."""

    def expand(self, sites: Sites) -> Sites:
        expanded: list[str] = []
        for site in sites:
            parts = self.parts[domain_of(site)]
            expanded += map(complement, reversed(parts)) if is_starred(site) else parts
        return tuple(expanded)

    def length(self, site: str) -> int:
        return self.domains[domain_of(site)].length or 0


def find_leaves(plan: Plan) -> Leaves:
    # Sequences stay out of it, since a wobble pair or a mismatch may be meant.
    domains = {name: Domain(name, len(bases)) for name, bases in plan.domains.items()}
    equalities = list(plan.equalities)
    tied = sum(plan.length(operand) for equality in equalities for operand in equality.operands)
    for name, target in plan.targets.items():
        if target.structure is not None and not _follows_names(plan, name, target):
            tied += 2 * len(target.structure)
            if tied > MAX_EQUAL_BASES:
                break
            sites = tuple(site for part in target.parts for site in part)
            stand_ins = tuple(_stand_ins(target.structure, domains))
            equalities.append(Equality((sites, stand_ins), target.place))
    if tied > MAX_EQUAL_BASES:
        raise InputError(
            f"structures and constraints tie over the limit of {MAX_EQUAL_BASES // 2:,} bases "
            "to bases of other names",
            "Write paired domains as a and a*.",
        )
    try:
        found, parts = unify(domains, equalities)
    except InputError as error:
        if "differ at base" not in error.problem:
            raise
        raise InputError(
            "this would make a base its own complement",
            "Check the order of the domains and their stars against the structures.",
            error.place,
        ) from None
    return _named(plan, found, {name: parts.get(name, (name,)) for name in plan.domains})


def _follows_names(plan: Plan, name: str, target: Target) -> bool:
    """Whether the structure only pairs whole domains with their starred namesakes."""
    structure = target.structure or ""
    stated = [len(part) for part in structure.split("+")]
    actual = [plan.length(part) for part in target.parts]
    if stated != actual and (len(actual) > 1 or sum(stated) != sum(actual)):
        raise InputError(
            f"complex '{name}' has {' + '.join(map(str, actual[:20]))} bases, "
            f"but its structure has {' + '.join(map(str, stated[:20]))}",
            "Check the lengths of its domains, and the order of its strands.",
            target.place,
        )
    lengths = [[plan.length((site,)) for site in part] for part in target.parts]
    if not fits(structure, lengths):
        return False
    marks, exact = narrowed(structure, lengths)
    sites = [site for part in target.parts for site in part]
    return exact and all(sites[i] == complement(sites[j]) for i, j in partners(marks).items())


def _stand_ins(structure: str, domains: dict[str, Domain]) -> Iterator[str]:
    """Add a domain for each helix and unpaired stretch, and spell the complex with them."""
    pairs = partners(structure)
    strand = [number for number, part in enumerate(structure.split("+")) for _ in part]

    def stretch(i: int) -> tuple[int, ...]:
        return (
            (strand[i], strand[pairs[i]], i + pairs[i], i < pairs[i])
            if i in pairs
            else (strand[i],)
        )

    opened: dict[int, str] = {}
    for _, group in groupby(range(len(strand)), stretch):
        positions = list(group)
        if (mate := pairs.get(positions[-1])) in opened and mate is not None:
            yield opened[mate] + "*"
        else:
            # No declared name holds a space.
            opened[positions[0]] = name = f" {len(domains)}"
            domains[name] = Domain(name, len(positions))
            yield name


def _named(plan: Plan, found: dict[str, Domain], parts: dict[str, Sites]) -> Leaves:
    """Call each leaf after a domain that is all of it, or else the first that it is part of."""
    owners: dict[str, tuple[str, bool]] = {}
    sequences: dict[str, str] = {}
    for name in sorted(parts, key=lambda name: len(parts[name]) > 1):
        start, spelled = 0, plan.spell((name,))
        for number, site in enumerate(parts[name], 1):
            leaf = domain_of(site)
            label = name if len(parts[name]) == 1 else f"{name}_{number}"
            _, flipped = owners.setdefault(leaf, (label, is_starred(site)))
            bases = spelled[start : (start := start + (found[leaf].length or 0))]
            bases = bases if flipped == is_starred(site) else reverse_complement(bases)
            sequences[leaf] = "".join(map(_more_specific, sequences.get(leaf, bases), bases))
    names = dict(zip(owners, unique_names(label for label, _ in owners.values()), strict=True))

    def renamed(site: str) -> str:
        return names[domain_of(site)] + "*" * (is_starred(site) != owners[domain_of(site)][1])

    domains = {}
    for leaf in (domain_of(site) for sites in parts.values() for site in sites):
        bases = sequences[leaf]
        domains[names[leaf]] = Domain(names[leaf], len(bases), bases if bases.strip("N") else None)
    return Leaves(domains, {name: tuple(map(renamed, sites)) for name, sites in parts.items()})


def _more_specific(one: str, other: str) -> str:
    return other if one == "N" or (one not in "ACGT" and other in "ACGT") else one
