"""First routes, found at once: merge all that is needed, then split."""

from collections import Counter
from math import gcd

from tbn_bridge.solvers.arrays import Members, Partition
from tbn_bridge.solvers.barrier.polymers import Chemistry, Reaction, joined, without

_NODES_TO_FIND, _NODES_TO_IMPROVE = 3000, 100


def direct_release(chemistry: Chemistry, monomer: int) -> list[Reaction] | None:
    """Merge few polymers of the start, so that the monomer's sites are all spare among them."""
    row = chemistry.rows[monomer]
    suppliers = {site: chemistry.exposing(site, count > 0) for site, count in row.items()}
    takers = {site: chemistry.exposing(site, count < 0) for site, count in row.items()}

    def after(shortfall: dict[int, int], polymer: Members) -> dict[int, int]:
        return {
            site: count - suppliers[site].get(polymer, 0) + takers[site].get(polymer, 0)
            for site, count in shortfall.items()
        }

    def add(
        group: tuple[Members, ...],
        shortfall: dict[int, int],
        banned: frozenset[Members],
        polymers: list[Members],
    ) -> None:
        polymers.sort(key=lambda p: sum(n for n in after(shortfall, p).values() if n > 0))
        for polymer in reversed(polymers):
            stack.append((group, polymer, shortfall, banned, polymers))

    stack: list[
        tuple[tuple[Members, ...], Members, dict[int, int], frozenset[Members], list[Members]]
    ] = []
    holders = [polymer for polymer in chemistry.start if monomer in polymer and len(polymer) > 1]
    add((), {site: abs(count) for site, count in row.items()}, frozenset({(monomer,)}), holders)
    best: tuple[Members, ...] = ()
    nodes = _NODES_TO_FIND
    while stack and nodes:
        chemistry.budget.check()
        group, polymer, shortfall, banned, siblings = stack.pop()
        if best and len(group) + 1 >= len(best):
            continue
        nodes -= 1
        group, shortfall = (*group, polymer), after(shortfall, polymer)
        short = [site for site, count in shortfall.items() if count > 0]
        if not short:
            best, nodes = group, _NODES_TO_IMPROVE
        elif not best or len(group) + 1 < len(best):
            banned = banned.union(siblings[: siblings.index(polymer)])
            choices = (
                [p for p in suppliers[s] if p not in banned and group.count(p) < chemistry.start[p]]
                for s in short
            )
            add(group, shortfall, banned, min(choices, key=len))
    if not best:
        return None
    return [Reaction(best, ((monomer,), without(joined(best), (monomer,))))]


def direct_transition(start: Partition, end: Partition) -> list[Reaction]:
    """Between saturated configurations: a reaction for each linked set of polymers that differ."""
    change = Counter(end)
    change.subtract(start)
    parts: list[tuple[set[int], list[Members]]] = []
    for polymer in filter(change.get, change):
        linked = [part for part in parts if not part[0].isdisjoint(polymer)]
        parts = [part for part in parts if part[0].isdisjoint(polymer)]
        monomers = set(polymer).union(*(part[0] for part in linked))
        parts.append((monomers, [polymer, *(p for part in linked for p in part[1])]))
    route = []
    for _, polymers in parts:
        times = gcd(*(change[polymer] for polymer in polymers))
        reactants, products = (
            tuple(p for p in sorted(polymers) for _ in range(sign * change[p] // times))
            for sign in (-1, 1)
        )
        route += [Reaction(reactants, products)] * times
    return route
