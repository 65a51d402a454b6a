"""The sites of polymers, and which polymers can split.

A split loses no bond exactly when no site is exposed on one part and its complement on the other,
so when the parts' net vectors nowhere differ in sign. A vector is packed into one integer, a lane
for each site, so that a few operations compare all the signs.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from tbn_bridge.solvers.arrays import Ints, Members, Partition
from tbn_bridge.solvers.budget import Budget

PLENTY = 10**18
"""The count that stands for an excess: more than any path can use."""

MAX_WIDTH = 128
"""The most polymers that one reaction merges."""

_MAX_GROWTH = 256
_MAX_REMEMBERED = 200_000


class Reaction(NamedTuple):
    """Merge the reactants into one polymer, then split that into the products."""

    reactants: tuple[Members, ...]
    products: tuple[Members, ...]

    @property
    def change(self) -> Partition:
        counts = Counter(self.products)
        counts.subtract(self.reactants)
        return {polymer: count for polymer, count in counts.items() if count}


def joined(polymers: Iterable[Members]) -> Members:
    return tuple(sorted(chain.from_iterable(polymers)))


def without(polymer: Members, part: Iterable[int]) -> Members:
    rest = list(polymer)
    for monomer in part:
        rest.remove(monomer)
    return tuple(rest)


class Chemistry:
    """The monomers of a mix, the polymers that it starts as, and how polymers split."""

    def __init__(self, net: Ints, start: Partition, budget: Budget) -> None:
        self.start, self.budget = start, budget
        self.net = binding = net[:, (net > 0).any(axis=0) & (net < 0).any(axis=0)]
        self.rows = [{int(s): int(row[s]) for s in np.flatnonzero(row)} for row in binding]
        self.copies = [0] * len(net)
        for polymer, count in start.items():
            for monomer in polymer:
                self.copies[monomer] += count
        self.max_size = max(map(len, start)) + _MAX_GROWTH
        """Up to MAX_WIDTH polymers of this size cannot overflow a lane."""
        largest = int(np.abs(binding).max(initial=1)) * self.max_size * MAX_WIDTH
        self.lane = largest.bit_length() + 1
        ones = ((1 << self.lane * binding.shape[1]) - 1) // ((1 << self.lane) - 1)
        self.tops = ones << (self.lane - 1)
        self.below_tops = self.tops - ones
        self.vectors = [sum(n << self.lane * s for s, n in row.items()) for row in self.rows]
        self.monomer_signs = list(map(self.signs, self.vectors))
        self._pieces: dict[Members, tuple[Members, ...]] = {}

        self._exposed = {polymer: self.sites(polymer) for polymer in start}
        self._exposing: dict[tuple[int, bool], list[Members]] = {}
        for polymer, sites in self._exposed.items():
            for site, count in sites.items():
                self._exposing.setdefault((site, count > 0), []).append(polymer)

    def sites(self, polymer: Members) -> dict[int, int]:
        total: Counter[int] = Counter()
        for monomer in polymer:
            total.update(self.rows[monomer])
        return {site: count for site, count in total.items() if count}

    def vector(self, polymer: Members) -> int:
        return sum(map(self.vectors.__getitem__, polymer))

    def signs(self, vector: int) -> tuple[int, int]:
        """The top bits of the positive lanes, and those of the negative ones."""
        return (vector + self.below_tops) & self.tops, ~(vector + self.tops) & self.tops

    def exposing(self, site: int, positive: bool) -> dict[Members, int]:
        """The polymers of the start that leave this site unbound, and how often each does."""
        polymers = self._exposing.get((site, positive), ())
        return {polymer: abs(self._exposed[polymer][site]) for polymer in polymers}

    def lacking(self, monomer: int) -> list[int]:
        """The sites that keep a further copy of the monomer from ever being free.

        No step loses a bond, so the unbound copies of a site never grow in number. The sites of a
        newly freed monomer must therefore be unbound somewhere else at the start.
        """
        return [
            site
            for site, count in self.rows[monomer].items()
            if abs(count)
            > sum(
                self.start[polymer] * exposed
                for polymer, exposed in self.exposing(site, count > 0).items()
                if polymer != (monomer,)
            )
        ]

    def pieces(self, polymer: Members) -> tuple[Members, ...]:
        """One way to split a polymer until no part can split."""
        if polymer not in self._pieces:
            if len(self._pieces) > _MAX_REMEMBERED:
                self._pieces.clear()
            done: list[Members] = []
            todo = [polymer]
            while todo:
                whole = todo.pop()
                if whole in self._pieces:
                    done.extend(self._pieces[whole])
                elif rest := self._remainder(whole):
                    todo += [rest, without(whole, rest)]
                else:
                    self._pieces[whole] = (whole,)
                    done.append(whole)
            self._pieces[polymer] = tuple(sorted(done))
        return self._pieces[polymer]

    def _remainder(self, polymer: Members) -> Members:
        """What stays behind in some split; empty if there is none.

        One part holds the first monomer. While it clashes with the rest at a site, it must take a
        further monomer of the opposite sign there. A monomer that was tried stays in the rest.
        """
        total = self.vector(polymer)
        stack: list[tuple[int, Members, Members]] = [(self.vectors[polymer[0]], polymer[1:], ())]
        while stack:
            self.budget.check()
            part, movable, staying = stack.pop()
            plus, minus = self.signs(part)
            rest_plus, rest_minus = self.signs(total - part)
            clashes = (plus & rest_minus, minus & rest_plus)
            if not any(clashes):
                if movable or staying:
                    return joined((movable, staying))
                continue
            for monomer in self._fewest_remedies(clashes, movable):
                stack.append((part + self.vectors[monomer], without(movable, (monomer,)), staying))
                staying += (monomer,) * movable.count(monomer)
                movable = tuple(other for other in movable if other != monomer)
        return ()

    def _fewest_remedies(self, clashes: tuple[int, int], movable: Members) -> list[int]:
        """The monomers that ease one clash: one with none, or just one, if there is such."""
        kinds = list(dict.fromkeys(movable))
        choices = []
        for side, sites in enumerate(clashes):
            if sites:
                once = twice = 0
                for monomer in kinds:
                    easing = self.monomer_signs[monomer][1 - side]
                    once, twice = once | easing, twice | once & easing
                sites = sites & ~once or sites & ~twice or sites
                site = sites & -sites
                choices.append([m for m in kinds if self.monomer_signs[m][1 - side] & site])
        return min(choices, key=len)
