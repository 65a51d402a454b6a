"""Find the sums of two polymers that hold no smaller polymer."""

from dataclasses import dataclass

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.basis.pools import Rows
from tbn_bridge.solvers.budget import Budget

_LEVELS = 64


@dataclass(frozen=True, eq=False)
class Side:
    rows: Rows
    marks: Rows
    sizes: Ints

    def take(self, which):
        return Side(self.rows[which], self.marks[which], self.sizes[which])

    def joined(self, other):
        sizes = np.concatenate((self.sizes, other.sizes))
        return Side(
            np.concatenate((self.rows, other.rows)),
            np.concatenate((self.marks, other.marks)),
            sizes,
        ).take(np.argsort(sizes, kind="stable"))


class Sieve:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.stats = np.zeros(8, np.int64)

    def parts(self, marks, sizes):
        return marks.astype(np.int32, order="C"), sizes, {}

    def whole_sums(self, left, right, parts, low, high):
        if len(left.sizes) > len(right.sizes):
            return self.whole_sums(right, left, parts, low, high)[::-1]
        marks, sizes, cache = parts
        if len(left.sizes) * len(right.sizes) * marks.size < 300_000:
            total = left.sizes[:, None] + right.sizes
            i, j = np.nonzero((total > low) & (total <= high))
            sums = np.maximum(left.marks[i] + right.marks[j], 0)
            whole = ~(marks <= sums[:, None]).all(axis=2).any(axis=1)
            return i[whole], j[whole]
        from tbn_bridge.solvers.basis import kernel

        if not cache:
            cache[0] = kernel.index(marks)
        negated = (-right.marks).astype(np.int32, order="C")
        starts = np.searchsorted(right.sizes, low - left.sizes, "right")
        ends = np.searchsorted(right.sizes, high - left.sizes, "right")
        self.stats[0] += (ends - starts).sum()
        lefts = left.marks.astype(np.int32, order="C")
        ix = kernel.index(negated)
        out = np.empty((max(1 << 16, 2 * len(negated)), 2), np.int64)
        found, at = [], 0
        while at < len(lefts):
            self.budget.check()
            at, n = kernel.sift(
                lefts,
                left.sizes,
                at,
                starts,
                ends,
                negated,
                right.sizes,
                *ix,
                marks,
                sizes,
                *cache[0],
                out,
                self.stats,
            )
            found.append(out[:n].copy())
        pairs = np.concatenate(found)
        self.stats[1] += len(pairs)
        return pairs[:, 0], pairs[:, 1]
