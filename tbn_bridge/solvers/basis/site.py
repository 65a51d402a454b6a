"""The polymers that imposing one more site adds to a basis.

Write r <= s if r has no more than s of each monomer, and at each site so far, the new one
included, lies between zero and s. Then s splits into r and s - r, so the polymers wanted are the
minimal ones. Each new one is the sum of two smaller minimal ones that have opposite signs at the
new site and nowhere else (Pottier 1996; Hemmecke 2002).

A polymer that splits has a minimal part of at most half its size. So once all are known up to size
n, every sum up to size 2n + 1 can be judged by itself, in any order and on any core.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from tbn_bridge.solvers.arrays import UNBOUNDED, Ints
from tbn_bridge.solvers.basis.rows import LANES, Polymers, Rows, can_add, gathered
from tbn_bridge.solvers.basis.sieve import Parts, Sieve


@dataclass(frozen=True, eq=False)
class Step:
    """A row holds a column for each of `caps`, then the sites so far, then the new `site`."""

    site: int
    caps: Ints
    max_size: int
    unsaturated: bool


class TooNarrow(Exception):
    """A sum of two rows might not fit their integer type."""


class _Marker:
    """Turns rows into marks, on which <= is plain comparison wherever the part is positive.

    A site that takes both signs gets a second column, negated. A limit becomes a banned part of
    size zero: one copy more than a cap allows, or both signs of one site.
    """

    def __init__(self, step: Step, sample: Rows) -> None:
        self._step = step
        self._signed = np.arange(len(step.caps) if step.unsaturated else step.site, step.site)
        self._end = step.site + 2 + len(self._signed)
        self._width = -(-self._end // LANES) * LANES
        reachable = step.caps < (1 << 8 * sample.itemsize - 1) - 2
        capped = (reachable & (step.caps != UNBOUNDED)).nonzero()[0]
        bans = np.zeros((len(capped) + len(self._signed), self._width), dtype=sample.dtype)
        if len(bans):
            bans[np.arange(len(capped)), capped] = step.caps[capped] + 1
            rest = np.arange(len(self._signed))
            bans[len(capped) + rest, self._signed] = 1
            bans[len(capped) + rest, step.site + 2 + rest] = 1
        self._bans = Polymers(bans, np.zeros(len(bans), dtype=np.int64))

    def marks(self, polymers: Polymers) -> Polymers:
        site, rows = self._step.site, polymers.rows
        marks = np.zeros((len(rows), self._width), dtype=rows.dtype)
        marks[:, : site + 1] = rows[:, : site + 1]
        marks[:, site + 1] = -rows[:, site]
        if len(self._signed):
            values = rows[:, self._signed[0] : site]
            marks[:, self._signed[0] : site] = values * (values > 0)
            marks[:, site + 2 : self._end] = -values * (values < 0)
        return Polymers(marks, polymers.sizes)

    def parts(self, polymers: Polymers) -> Parts:
        marked = self.marks(polymers.by_size())
        for column in (self._step.site, self._step.site + 1):
            marked.rows[:, column] *= marked.rows[:, column] > 0
        if len(self._bans):
            marked = gathered([self._bans, marked])
        return Parts(marked.rows, marked.sizes)


class _Side:
    """Polymers with one sign at the new site, by ascending size."""

    def __init__(self, polymers: Polymers, marker: _Marker) -> None:
        self.polymers = polymers.by_size()
        self.marks = marker.marks(self.polymers)


class Extension:
    """Finds the minimal polymers, of either sign, that are not among the old ones."""

    def __init__(self, old: Polymers, step: Step, sieve: Sieve) -> None:
        if not can_add(old.rows):
            raise TooNarrow
        self._step, self._sieve, self._known = step, sieve, [old]
        self._marker = _Marker(step, old.rows)
        self._plus, self._minus = self._sides(old)

    def __iter__(self) -> Iterator[Polymers]:
        if not len(self._plus.marks):
            return
        reached = int(self._plus.marks.sizes[0] + self._minus.marks.sizes[0]) - 1
        while True:
            largest = int(self._plus.marks.sizes[-1] + self._minus.marks.sizes[-1])
            if reached >= min(largest, self._step.max_size):
                return
            # A lower top needs fewer parts, but sums of sums may well go past the largest.
            top = min(2 * reached + 1, max(largest, reached + reached // 4), self._step.max_size)
            yield from self._between(reached, top)
            reached = top

    def _sides(self, polymers: Polymers) -> tuple[_Side, _Side]:
        values = polymers.rows[:, self._step.site]
        plus, minus = polymers.where(values > 0), polymers.where(values < 0)
        return _Side(plus, self._marker), _Side(minus, self._marker)

    def _between(self, reached: int, top: int) -> Iterator[Polymers]:
        """The new polymers with `reached < size <= top`, in batches."""
        small = [piece.where(piece.sizes <= top // 2) for piece in self._known]
        parts = self._marker.parts(gathered(small))
        seen: dict[bytes, int] = {}
        jobs = [(self._plus, self._minus)]
        while jobs:
            signed = []
            for plus, minus in jobs:
                for i, j in self._sieve.whole_sums(plus.marks, minus.marks, parts, reached, top):
                    if not len(i):
                        continue
                    sums, others = plus.polymers.take(i), minus.polymers.take(j)
                    np.add(sums.rows, others.rows, out=sums.rows)
                    np.add(sums.sizes, others.sizes, out=sums.sizes)
                    found = _unseen(sums, len(self._step.caps), seen)
                    if not can_add(found.rows):
                        raise TooNarrow
                    self._known.append(found)
                    yield found
                    if len(unbalanced := found.where(found.rows[:, self._step.site])):
                        signed.append(unbalanced)
            jobs = self._admit(gathered(signed)) if signed else []

    def _admit(self, signed: Polymers) -> list[tuple[_Side, _Side]]:
        """Add polymers to their sides, and return the pairs of sides that are yet to be summed."""
        plus, minus = self._sides(signed)
        jobs = []
        if len(minus.marks):
            jobs.append((self._plus, minus))
            self._minus = _Side(gathered([self._minus.polymers, minus.polymers]), self._marker)
        if len(plus.marks):
            jobs.append((plus, self._minus))
            self._plus = _Side(gathered([self._plus.polymers, plus.polymers]), self._marker)
        return jobs


def _unseen(sums: Polymers, pools: int, seen: dict[bytes, int]) -> Polymers:
    """The sums that are not yet in `seen`, once each. They are then entered there."""
    keys = sums.rows[:, :pools].view(f"V{pools * sums.rows.itemsize}").ravel().tolist()
    before = len(seen)
    seen.update(zip(keys, count()))
    if len(seen) - before == len(keys):
        return sums
    return sums.take(np.fromiter(islice(reversed(seen.values()), len(seen) - before), np.int64))
