"""Monomers with equal net sites, taken as one pool and told apart again in the answer.

Whether a polymer can split depends only on how many monomers it takes from each pool, so the
basis is every way to fill the polymers of the pools' basis.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import comb, prod
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tbn_bridge.solvers.arrays import UNBOUNDED, Ints, Members

Rows: TypeAlias = NDArray[np.signedinteger[Any]]
"""Polymers, one a row, in the narrowest integers that hold them."""

Stop: TypeAlias = Literal["time", "memory", "interrupt", "overflow"]
Copies: TypeAlias = tuple[tuple[int, int], ...]
"""A polymer as (monomer, copies), by ascending monomer."""

_CELLS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Pool:
    monomers: tuple[int, ...]
    caps: tuple[int, ...]
    floors: tuple[int, ...]

    @property
    def cap(self) -> int:
        return UNBOUNDED if UNBOUNDED in self.caps else sum(self.caps)

    def ways(self, copies: int) -> int:
        """The number of fillings, by inclusion and exclusion over the caps that are broken."""
        signs = {copies - sum(self.floors): 1}
        for cap, floor in zip(self.caps, self.floors, strict=True):
            if cap != UNBOUNDED:
                step = max(0, cap - floor + 1)
                for left, sign in [entry for entry in signs.items() if entry[0] >= step]:
                    signs[left - step] = signs.get(left - step, 0) - sign
        bars = len(self.monomers) - 1
        return sum(sign * comb(left + bars, bars) for left, sign in signs.items() if left >= 0)

    def fillings(self, copies: int) -> Iterator[Copies]:
        """Every way to take so many copies, most of the first monomer first."""
        caps = [copies if cap == UNBOUNDED else cap for cap in self.caps]
        room = [cap - floor for cap, floor in zip(caps, self.floors, strict=True)]
        left = copies - sum(self.floors)
        if min(room) < 0 or not 0 <= left <= sum(room):
            return
        extra, start = [0] * len(room), 0
        while True:
            for index in range(start, len(room)):
                extra[index] = min(left, room[index])
                left -= extra[index]
            taken = zip(self.monomers, self.floors, extra, strict=True)
            yield tuple((monomer, floor + more) for monomer, floor, more in taken if floor + more)
            # Move one copy rightwards from the last monomer that has room to its right.
            free = 0
            for index in reversed(range(len(room))):
                if extra[index] and free > left:
                    extra[index] -= 1
                    left, start = left + 1, index + 1
                    break
                left, free = left + extra[index], free + room[index]
            else:
                return


def pooled(net: Ints, caps: Ints | None) -> tuple[tuple[Pool, ...], Ints]:
    """The pools, and their net sites without the sites that repeat another."""
    limits = [UNBOUNDED] * len(net) if caps is None else caps.tolist()
    groups: dict[bytes, list[int]] = {}
    for monomer, row in enumerate(net):
        if limits[monomer]:
            groups.setdefault(row.tobytes(), []).append(monomer)
    pools = tuple(
        Pool(tuple(group), tuple(limits[m] for m in group), (0,) * len(group))
        for group in groups.values()
    )
    rows = net[[pool.monomers[0] for pool in pools]]
    rows //= np.maximum(np.gcd.reduce(rows, axis=0), 1)
    distinct = {column.tobytes(): site for site, column in enumerate(rows.T) if column.any()}
    return pools, rows[:, sorted(distinct.values())]


@dataclass(frozen=True, eq=False)
class Part:
    """Polymers over some of the pools: `rows[i, j]` copies from pool `pools[j]`."""

    pools: Ints
    rows: Rows


@dataclass(frozen=True, eq=False)
class Basis:
    """Basis polymers, smallest first. If it was stopped, others may be missing."""

    pools: tuple[Pool, ...]
    parts: tuple[Part, ...]
    stopped: Stop | None = None

    @property
    def complete(self) -> bool:
        return self.stopped is None

    @cached_property
    def size(self) -> int:
        """The number of polymers, found without listing them."""
        return sum(map(self._count, self.parts))

    def _count(self, part: Part) -> int:
        shared = [j for j, pool in enumerate(part.pools) if len(self.pools[pool].monomers) > 1]
        if not shared:
            return len(part.rows)
        pools = [self.pools[part.pools[j]] for j in shared]
        kinds, repeats = np.unique(part.rows[:, shared], axis=0, return_counts=True)
        return sum(
            times * prod(map(Pool.ways, pools, kind))
            for kind, times in zip(kinds.tolist(), repeats.tolist(), strict=True)
        )

    def containing(self, least: Mapping[int, int]) -> "Basis":
        """The polymers with at least so many copies of each of these monomers."""
        pools = tuple(
            Pool(
                p.monomers, p.caps, tuple(map(max, p.floors, (least.get(m, 0) for m in p.monomers)))
            )
            for p in self.pools
        )
        needs = np.array([sum(pool.floors) for pool in pools], dtype=np.int64)
        known = {monomer for pool in pools for monomer in pool.monomers}
        possible = all(monomer in known for monomer, copies in least.items() if copies)
        parts = []
        for part in self.parts:
            wanted = np.flatnonzero(needs[part.pools])
            if possible and len(wanted) == np.count_nonzero(needs):
                enough = (part.rows[:, wanted] >= needs[part.pools[wanted]]).all(axis=1)
                parts.append(Part(part.pools, part.rows[enough]))
        return Basis(pools, tuple(parts), self.stopped)

    def __iter__(self) -> Iterator[Members]:
        for polymer in self.copies():
            yield tuple(monomer for monomer, copies in polymer for _ in range(copies))

    def copies(self) -> Iterator[Copies]:
        """The polymers as (monomer, copies): by size, then most of the first pool first."""
        alone = np.array([p.monomers[0] if len(p.monomers) == 1 else -1 for p in self.pools])
        for part, rows in self._in_order():
            row, column = np.nonzero(rows)
            pools, copies = part.pools[column], rows[row, column].tolist()
            entries = list(zip(alone[pools].tolist(), copies, strict=True))
            ends = np.bincount(row).cumsum().tolist()
            shared = set(row[alone[pools] < 0].tolist())
            for index, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
                if index in shared:
                    yield from _filled([self.pools[p] for p in pools[start:end]], copies[start:end])
                else:
                    yield tuple(entries[start:end])

    def _in_order(self) -> Iterator[tuple[Part, Rows]]:
        runs = []
        for part in self.parts:
            sizes = part.rows.sum(axis=1, dtype=np.int64)
            order = np.argsort(sizes, kind="stable")
            for run in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
                if len(run):
                    runs.append((int(sizes[run[0]]), int(part.pools[0]), part, run))
        for _, _, part, run in sorted(runs, key=lambda entry: entry[:2]):
            # Big-endian bytes sort as the numbers do.
            keys = part.rows[run].astype(part.rows.dtype.newbyteorder(">"), order="C", copy=False)
            ordered = run[np.argsort(keys.view(f"V{keys[0].nbytes}").ravel())[::-1]]
            step = max(1, _CELLS_AT_ONCE // len(part.pools))
            for start in range(0, len(run), step):
                yield part, part.rows[ordered[start : start + step]]


def _filled(pools: Sequence[Pool], copies: Sequence[int]) -> Iterator[Copies]:
    """The product of the pools' fillings. Unlike itertools.product, it stores none of them."""
    chosen: list[Copies] = [()] * len(pools)
    open_pools = [pools[0].fillings(copies[0])]
    while open_pools:
        depth = len(open_pools)
        filling = next(open_pools[-1], None)
        if filling is None:
            open_pools.pop()
            continue
        chosen[depth - 1] = filling
        if depth == len(pools):
            yield tuple(sorted(chain.from_iterable(chosen)))
        else:
            open_pools.append(pools[depth].fillings(copies[depth]))
