"""Impose one site after another, starting from the single monomers (Pottier's completion).

Monomers that no imposed site joins have independent bases, so each such cluster is kept apart,
with only its own columns. The cheapest site comes next, which leaves the few sites that join the
large pieces of a chain or a tree of gates until last.

A polymer that cannot split under some of the sites cannot split under all of them. So whenever
the work stops, the saturated polymers at hand belong to the basis.
"""

import time
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.basis.found import Basis, Part, Stop
from tbn_bridge.solvers.basis.memory import default_memory_limit
from tbn_bridge.solvers.basis.pools import pooled
from tbn_bridge.solvers.basis.rows import Polymers, gathered
from tbn_bridge.solvers.basis.sieve import Sieve
from tbn_bridge.solvers.basis.site import Extension, Step, TooNarrow
from tbn_bridge.solvers.budget import Budget, OutOfTime

_UNLIMITED = Budget()
_ANY_SIZE = 2**62
_PAIRS_PER_ROW = 100
"""Carrying one row through a step costs about as much as judging this many pairs."""
_COPIES_OF_A_ROW = 4
"""A row is held about so often at the peak: itself, sorted by size, as marks, and as a key."""
_BYTES_BESIDE_A_ROW = 120
_QUICK_TO_COPY = 5000
_REPORT_SECONDS = 0.1


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what was known by then."""

    def __init__(self, known: Basis) -> None:
        super().__init__()
        self.known = known


def polymer_basis(
    net: Ints,
    *,
    caps: Ints | None = None,
    max_size: int | None = None,
    unsaturated: bool = False,
    budget: Budget = _UNLIMITED,
    memory_limit: int | None = None,
) -> Basis:
    """The basis polymers with at most `caps[m]` copies of monomer m and `max_size` in all.

    `memory_limit` is in bytes, by default half of the machine's.
    """
    pools, sites = pooled(net, caps, unsaturated)
    if max_size is not None and max_size < 1:
        return Basis(pools, ())
    limits = _Limits(
        np.array([min(pool.cap, _ANY_SIZE) for pool in pools], dtype=np.int64),
        min(max_size or _ANY_SIZE, _ANY_SIZE),
        budget,
        default_memory_limit() if memory_limit is None else memory_limit,
    )
    work = _Completion(sites, unsaturated, limits)
    stopped: Stop | None = None
    try:
        work.run()
    except OutOfTime:
        stopped = "time"
    except MemoryError:
        stopped = "memory"
    except OverflowError:
        stopped = "overflow"
    except KeyboardInterrupt:
        raise Interrupted(Basis(pools, work.known(), "interrupt")) from None
    return Basis(pools, work.known(), stopped)


@dataclass(frozen=True, eq=False)
class _Limits:
    caps: Ints
    max_size: int
    budget: Budget
    memory: int


@dataclass(eq=False)
class _Cluster:
    """The basis of some pools under the sites so far.

    Its columns are those pools, then the sites imposed, then other sites that the pools have.
    """

    pools: Ints
    sites: Ints
    imposed: int
    pieces: list[Polymers]

    def __len__(self) -> int:
        return sum(map(len, self.pieces))

    @classmethod
    def single(cls, pool: int, net: Ints) -> "_Cluster":
        sites = net.nonzero()[0]
        row = np.concatenate(([1], net[sites]))[None]
        narrow = row.astype(np.min_scalar_type(-1 - int(np.abs(row).max())))
        return cls(np.array([pool]), sites, 0, [Polymers(narrow, np.ones(1, dtype=np.int64))])


class _Completion:
    def __init__(self, net: Ints, unsaturated: bool, limits: _Limits) -> None:
        self._net, self._unsaturated, self._limits = net, unsaturated, limits
        self._clusters = {pool: _Cluster.single(pool, row) for pool, row in enumerate(net)}
        self._cluster_of = np.arange(len(net))
        self._pending = np.ones(net.shape[1], dtype=np.bool_)
        # For each site: the polymers with either sign, and all those in clusters that have it.
        self._positive, self._negative = (net > 0).sum(axis=0), (net < 0).sum(axis=0)
        self._nearby = self._positive + self._negative
        self._held = self._bytes = 0
        for cluster in self._clusters.values():
            self._hold(cluster.pieces[0], 1)
        self._reported = 0.0

    def run(self) -> None:
        with closing(Sieve(self._poll)) as sieve:
            while True:
                # A site at which no two polymers can differ in sign never decides a comparison.
                self._pending &= self._negative > 0
                if self._unsaturated:
                    self._pending &= self._positive > 0
                sites = self._pending.nonzero()[0]
                if not len(sites):
                    return
                self._poll()
                cost = self._positive * self._negative + _PAIRS_PER_ROW * self._nearby
                self._impose(int(sites[cost[sites].argmin()]), sieve)

    def _poll(self) -> None:
        self._limits.budget.check()
        if self._bytes > self._limits.memory:
            raise MemoryError
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported, sites = time.monotonic(), len(self._pending)
            self._limits.budget.report(
                f"Polymer basis: {sites - self._pending.sum():,} of {sites:,} sites done, "
                f"{self._held:,} polymers held"
            )

    def _impose(self, site: int, sieve: Sieve) -> None:
        holders = self._net[:, site].nonzero()[0]
        keys = sorted(set(self._cluster_of[holders].tolist()))
        self._pending[site] = False
        for key in keys:
            self._tally(self._clusters[key], -1)
        cluster = self._joined(keys, site)
        column = len(cluster.pools) + cluster.imposed
        caps, max_size = self._limits.caps[cluster.pools], self._limits.max_size
        self._extend(cluster, Step(column, caps, max_size, self._unsaturated), sieve)
        cluster.imposed += 1
        if len(cluster) < _QUICK_TO_COPY:
            cluster.pieces = [gathered(cluster.pieces)]
        if not self._unsaturated:
            for number, piece in enumerate(cluster.pieces):
                saturated = piece.rows[:, column] >= 0
                if not saturated.all():
                    cluster.pieces[number] = piece.where(saturated)
        self._tally(cluster, 1)

    def _extend(self, cluster: _Cluster, step: Step, sieve: Sieve) -> None:
        """Add the new polymers, starting over in wider integers whenever these run out."""
        old, elsewhere = cluster.pieces[0], (self._held, self._bytes)
        while True:
            cluster.pieces = [old]
            try:
                self._hold(old, 1)
                for found in Extension(old, step, sieve):
                    cluster.pieces.append(found)
                    self._hold(found, 1)
                return
            except TooNarrow:
                if old.rows.itemsize == 8:
                    raise OverflowError from None
                old = Polymers(old.rows.astype(f"i{2 * old.rows.itemsize}"), old.sizes)
            finally:
                self._held, self._bytes = elsewhere

    def _hold(self, piece: Polymers, sign: int) -> None:
        self._held += sign * len(piece)
        self._bytes += sign * _footprint(len(piece), piece.rows.nbytes)

    def _tally(self, cluster: _Cluster, sign: int) -> None:
        """Enter a cluster's polymers in the running totals, or take them out."""
        waiting = self._pending[cluster.sites].nonzero()[0]
        for piece in cluster.pieces:
            self._hold(piece, sign)
        if len(waiting):
            sites, columns = cluster.sites[waiting], len(cluster.pools) + waiting
            values = np.concatenate([piece.rows.T[columns] for piece in cluster.pieces], axis=1)
            self._positive[sites] += sign * (values > 0).sum(axis=1)
            self._negative[sites] += sign * (values < 0).sum(axis=1)
            self._nearby[sites] += sign * values.shape[1]

    def _joined(self, keys: list[int], site: int) -> _Cluster:
        """Replace clusters by one, in one piece, in which `site` is the next to be imposed."""
        old = [self._clusters[key] for key in keys]
        pools = np.concatenate([cluster.pools for cluster in old])
        imposed = np.concatenate([cluster.sites[: cluster.imposed] for cluster in old])
        touched = np.zeros_like(self._pending)
        for cluster in old:
            touched[cluster.sites] = True
        sites = np.concatenate((imposed, [site], (touched & self._pending).nonzero()[0]))
        column_of = np.full(len(touched), -1)
        column_of[sites] = np.arange(len(pools), len(pools) + len(sites))
        pieces = [piece for cluster in old for piece in cluster.pieces]
        sizes = np.concatenate([piece.sizes for piece in pieces])
        kind = np.result_type(*{piece.rows.dtype for piece in pieces})
        width = len(pools) + len(sites)
        if _footprint(len(sizes), len(sizes) * width * kind.itemsize) > self._limits.memory:
            raise MemoryError
        rows = np.zeros((len(sizes), width), dtype=kind)
        top, left, middle = 0, 0, len(pools)
        for cluster in old:
            own, settled = len(cluster.pools), len(cluster.pools) + cluster.imposed
            columns = column_of[cluster.sites[cluster.imposed :]]
            open_ = (columns >= 0).nonzero()[0]
            for piece in cluster.pieces:
                target = rows[top : top + len(piece)]
                target[:, left : left + own] = piece.rows[:, :own]
                target[:, middle : middle + cluster.imposed] = piece.rows[:, own:settled]
                target[:, columns[open_]] = piece.rows[:, settled + open_]
                top += len(piece)
            left, middle = left + own, middle + cluster.imposed
        for key in keys[1:]:
            del self._clusters[key]
        self._clusters[keys[0]] = _Cluster(pools, sites, len(imposed), [Polymers(rows, sizes)])
        self._cluster_of[pools] = keys[0]
        return self._clusters[keys[0]]

    def known(self) -> tuple[Part, ...]:
        """The polymers at hand that belong to the basis."""
        parts = []
        for cluster in self._clusters.values():
            pieces = []
            for piece in cluster.pieces:
                if not self._unsaturated and piece.rows.min(initial=0) < 0:
                    piece = piece.where(piece.rows.min(axis=1) >= 0)
                pieces.append(Polymers(piece.rows[:, : len(cluster.pools)], piece.sizes))
            parts.append(Part(cluster.pools, gathered(pieces).rows))
        return tuple(parts)


def _footprint(rows: int, bytes_: int) -> int:
    return _COPIES_OF_A_ROW * bytes_ + _BYTES_BESIDE_A_ROW * rows
