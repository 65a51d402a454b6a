"""Of all sums of a left and a right row, find those that have no part below them.

A part is below a sum if, in each column where the part is positive, the sum is at least as large.
Small jobs are done with numpy, so that a small network never loads the compiler.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.basis.rows import Polymers, Rows

if TYPE_CHECKING:
    from tbn_bridge.solvers.basis.index import Index
    from tbn_bridge.solvers.basis.kernel import Job

Pairs: TypeAlias = tuple[Ints, Ints]

_QUICKER_IN_NUMPY = 150_000
"""Comparisons that numpy makes in the time that it takes to prepare a call of the kernel."""
_BEFORE_COMPILING = 40_000_000
"""Comparisons that numpy makes in about the time that it takes to load and compile the kernel."""
_WORTH_THREADS = 1_000_000_000
_RIGHTS_AT_ONCE = 2**16
_POLL_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Parts(Polymers):
    """Rows without a negative entry, by ascending size."""

    @cached_property
    def index(self) -> Index:
        from tbn_bridge.solvers.basis.index import Index

        return Index.of(self.rows)


class Sieve:
    """Runs one computation's jobs on all cores, and calls `poll` often. Close it afterwards."""

    def __init__(self, poll: Callable[[], None]) -> None:
        self._poll = poll
        usable = getattr(os, "sched_getaffinity", None)
        self._cores = len(usable(0)) if usable else os.cpu_count() or 1
        self._threads = ThreadPoolExecutor(self._cores)
        self._stop = np.zeros(1, dtype=np.int64)
        self._allowance = 0 if f"{__package__}.kernel" in sys.modules else _BEFORE_COMPILING

    def close(self) -> None:
        self._stop[0] = 1
        self._threads.shutdown()

    def whole_sums(
        self, left: Polymers, right: Polymers, parts: Parts, above: int, top: int
    ) -> Iterator[Pairs]:
        """In batches, the pairs with `above < size <= top` and no part below their sum.

        Both sides come by ascending size. Parts of over half a sum's size may go untried.
        """
        if len(left) > len(right):
            yield from ((j, i) for i, j in self.whole_sums(right, left, parts, above, top))
            return
        self._poll()
        starts = right.sizes.searchsorted(above - left.sizes, "right")
        ends = right.sizes.searchsorted(top - left.sizes, "right")
        comparisons = int((ends - starts).sum()) * (len(parts) + 4) * parts.rows.shape[1]
        if comparisons <= max(_QUICKER_IN_NUMPY, self._allowance):
            self._allowance -= comparisons
            if comparisons:
                yield _compare_all(left.rows, right.rows, parts.rows, starts, ends)
            return
        from tbn_bridge.solvers.basis.kernel import Job

        self._allowance = 0
        for first in range(starts[-1], ends[0], _RIGHTS_AT_ONCE):
            last = min(first + _RIGHTS_AT_ONCE, ends[0])
            some = Polymers(right.rows[first:last], right.sizes[first:last])
            start, end = (np.clip(bound - first, 0, len(some)) for bound in (starts, ends))
            job = Job(left, some, start, end, parts.index, parts.sizes)
            run = self._in_threads if comparisons > _WORTH_THREADS else self._here
            for kept in run(job):
                yield kept[:, 0], kept[:, 1] + first

    def _here(self, job: Job) -> Iterator[Ints]:
        while not job.all_taken:
            yield job.advance(self._stop)

    def _in_threads(self, job: Job) -> Iterator[Ints]:
        """The threads work on while the caller deals with a batch, or with Ctrl-C."""
        running = {self._threads.submit(job.advance, self._stop) for _ in range(self._cores)}
        while running:
            done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for batch in done:
                if not job.all_taken:
                    running.add(self._threads.submit(job.advance, self._stop))
                yield batch.result()
            self._poll()


def _compare_all(left: Rows, right: Rows, parts: Rows, starts: Ints, ends: Ints) -> Pairs:
    counts = ends - starts
    i = np.arange(len(left)).repeat(counts)
    j = np.arange(len(i)) + (ends - counts.cumsum())[i]
    totals = left.take(i, axis=0) + right.take(j, axis=0)
    totals *= totals > 0
    whole = (parts > totals[:, None]).any(axis=2).all(axis=1)
    return i[whole], j[whole]
