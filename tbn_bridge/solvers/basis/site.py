"""The polymers that imposing one more site adds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbn_bridge.solvers.arrays import UNBOUNDED, Ints
from tbn_bridge.solvers.basis.pools import Rows
from tbn_bridge.solvers.basis.sieve import Side, Sieve


@dataclass(frozen=True, eq=False)
class Rules:
    site: int
    pools: int
    compared: Ints
    caps: Ints
    max_size: int | None
    unsaturated: bool


def narrowest(rows: Rows) -> type[np.signedinteger]:
    """The smallest type in which any two of these rows can be added."""
    largest = max(int(rows.max(initial=0)), -int(rows.min(initial=0)))
    for kind, bits in ((np.int8, 6), (np.int16, 14), (np.int32, 30), (np.int64, 44)):
        if largest < 2**bits:
            return kind
    raise OverflowError


def new_polymers(rows: Rows, rules: Rules, sieve: Sieve) -> Iterator[Rows]:
    def side(rows):
        compared = rows[:, rules.compared]
        value = rows[:, rules.site, None]
        if rules.unsaturated:
            compared = np.maximum(np.hstack((compared, -compared[:, rules.pools :])), 0)
        sizes = rows[:, : rules.pools].sum(axis=1, dtype=np.int64)
        order = np.argsort(sizes, kind="stable")
        return Side(rows[order], np.hstack((compared, value, -value))[order], sizes[order])

    known = side(rows)
    width = known.marks.shape[1]
    bans = []
    for pool in np.flatnonzero(rules.caps != UNBOUNDED):
        ban = np.zeros(width, np.int64)
        ban[pool] = rules.caps[pool] + 1
        bans.append(ban)
    if rules.unsaturated:
        for c in range(rules.pools, len(rules.compared)):
            ban = np.zeros(width, np.int64)
            ban[[c, c + len(rules.compared) - rules.pools]] = 1
            bans.append(ban)
    bans = np.array(bans, np.int64).reshape(-1, width)
    bans = bans[bans.max(axis=1) < 2**30]
    reached = 0
    seen = set()
    while True:
        value = known.rows[:, rules.site]
        plus, minus = known.take(value > 0), known.take(value < 0)
        if not len(plus.sizes) or not len(minus.sizes):
            return
        reached = max(reached, int(plus.sizes[0] + minus.sizes[0]) - 1)
        if reached >= min(plus.sizes[-1] + minus.sizes[-1], rules.max_size or np.inf):
            return
        top = min(2 * reached + 1, rules.max_size or 2**62)
        small = known.take(known.sizes <= top // 2)
        parts = sieve.parts(
            np.vstack((bans, np.maximum(small.marks, 0))),
            np.concatenate((np.zeros(len(bans), np.int64), small.sizes)),
        )
        jobs = [(plus, minus)]
        fresh = []
        while jobs:
            sums = []
            for left, right in jobs:
                i, j = sieve.whole_sums(left, right, parts, reached, top)
                sums.append(left.rows[i] + right.rows[j])
            sums = np.ascontiguousarray(np.concatenate(sums))
            keys = sums.astype(np.int16).view(f"V{2 * sums.shape[1]}").ravel().tolist()
            first = [i for i, key in enumerate(keys) if key not in seen and not seen.add(key)]
            sieve.stats[2] += len(first)
            sums = sums[first]
            sums = sums.astype(narrowest(sums))
            yield sums
            fresh.append(sums)
            new = side(sums[sums[:, rules.site] != 0])
            up, down = new.take(new.rows[:, rules.site] > 0), new.take(new.rows[:, rules.site] < 0)
            jobs = [(plus, down)]
            minus = minus.joined(down)
            jobs.append((up, minus))
            plus = plus.joined(up)
            jobs = [job for job in jobs if len(job[0].sizes) and len(job[1].sizes)]
        known = known.joined(side(np.concatenate(fresh)))
        reached = top
