"""Impose one site after another, starting from the single monomers (Pottier's completion).

Monomers that no imposed site joins have independent bases, so each such cluster is kept apart,
with only its own columns. The next site is the one with the fewest pairs of opposite sign, which
cuts a chain or a tree of gates in the middle last.

A polymer that cannot split under some of the sites cannot split under all of them. So whenever
the work stops, the saturated polymers at hand belong to the basis.
"""

from dataclasses import dataclass

import numpy as np

from tbn_bridge.solvers.arrays import UNBOUNDED, Ints
from tbn_bridge.solvers.basis.pools import Basis, Part, Rows, Stop, pooled
from tbn_bridge.solvers.basis.sieve import Sieve
from tbn_bridge.solvers.basis.site import Rules, new_polymers, narrowest
from tbn_bridge.solvers.budget import Budget, OutOfTime

_UNLIMITED = Budget()


@dataclass(eq=False)
class _Cluster:
    """The basis of some pools under the sites so far. `columns` counts pools, then sites."""

    columns: Ints
    rows: Rows


def polymer_basis(
    net: Ints,
    *,
    caps: Ints | None = None,
    max_size: int | None = None,
    unsaturated: bool = False,
    budget: Budget = _UNLIMITED,
    memory_limit: int | None = None,
) -> Basis:
    """The basis polymers with at most `caps[m]` copies of monomer m and `max_size` in all."""
    pools, sites = pooled(net, caps)
    if max_size is not None and max_size < 1:
        return Basis(pools, ())
    work = _Completion(
        sites, np.array([p.cap for p in pools], dtype=np.int64), max_size, unsaturated
    )
    stopped: Stop | None = None
    try:
        work.run(Sieve(budget))
    except OutOfTime:
        stopped = "time"
    return Basis(pools, work.parts(), stopped)


class _Completion:
    def __init__(self, net: Ints, caps: Ints, max_size: int | None, unsaturated: bool) -> None:
        self.pools, sites = net.shape
        self.caps, self.max_size, self.unsaturated = caps, max_size, unsaturated
        self.clusters = {}
        for pool, row in enumerate(net):
            held = np.flatnonzero(row)
            cells = np.concatenate(([1], row[held]))[None]
            self.clusters[pool] = _Cluster(
                np.concatenate(([pool], self.pools + held)), cells.astype(narrowest(cells))
            )
        self.net = net
        self.cluster_of = np.arange(self.pools)
        none = np.zeros(self.pools, dtype=np.int64)
        self.positive = np.concatenate((none, (net > 0).sum(axis=0)))
        self.negative = np.concatenate((none, (net < 0).sum(axis=0)))
        self.pending = np.arange(self.pools + sites) >= self.pools
        self.compared = ~self.pending

    def run(self, sieve: Sieve) -> None:
        while True:
            # A site that no polymer lacks follows from those imposed, and needs no comparing.
            self.pending &= self.negative > 0
            if self.unsaturated:
                self.pending &= self.positive > 0
            sites = np.flatnonzero(self.pending)
            if not len(sites):
                return
            sieve.budget.check()
            self._impose(int(sites[np.argmin(self.score(sites))]), sieve)

    def score(self, sites):
        return self.positive[sites] * self.negative[sites]

    def _impose(self, site: int, sieve: Sieve) -> None:
        cluster = self._joined(site)
        columns, rows = cluster.columns, cluster.rows
        at = int(np.searchsorted(columns, site))
        pools = int(np.searchsorted(columns, self.pools))
        rules = Rules(
            at,
            pools,
            np.flatnonzero(self.compared[columns]),
            self.caps[columns[:pools]],
            self.max_size,
            self.unsaturated,
        )
        found = list(new_polymers(rows, rules, sieve))
        kept = [rows, *found] if self.unsaturated else [r[r[:, at] >= 0] for r in (rows, *found)]
        cluster.rows = np.concatenate(kept)
        self.pending[site], self.compared[site] = False, True
        waiting = np.flatnonzero(self.pending[columns])
        for sign, values in ((-1, rows[:, waiting]), (1, cluster.rows[:, waiting])):
            self.positive[columns[waiting]] += sign * (values > 0).sum(axis=0)
            self.negative[columns[waiting]] += sign * (values < 0).sum(axis=0)

    def _joined(self, site: int) -> _Cluster:
        """The one cluster that replaces all those with this site."""
        keys = sorted(set(self.cluster_of[np.flatnonzero(self.net[:, site - self.pools])].tolist()))
        old = [self.clusters[key] for key in keys]
        if len(old) == 1:
            return old[0]
        used = np.zeros(len(self.pending), dtype=np.bool_)
        for cluster in old:
            used[cluster.columns] = True
        columns = np.flatnonzero(used)
        kind = np.result_type(*{cluster.rows.dtype for cluster in old})
        rows = np.zeros((sum(len(cluster.rows) for cluster in old), len(columns)), dtype=kind)
        start = 0
        for cluster in old:
            end = start + len(cluster.rows)
            rows[start:end, np.searchsorted(columns, cluster.columns)] = cluster.rows
            start = end
        joined = _Cluster(columns, rows)
        self.clusters = {k: c for k, c in self.clusters.items() if k not in keys} | {
            keys[0]: joined
        }
        self.cluster_of[columns[columns < self.pools]] = keys[0]
        return joined

    def parts(self) -> tuple[Part, ...]:
        parts = []
        for cluster in self.clusters.values():
            pools, rows = int(np.searchsorted(cluster.columns, self.pools)), cluster.rows
            waiting = np.flatnonzero(self.pending[cluster.columns])
            if len(waiting) and not self.unsaturated:
                rows = rows[(rows[:, waiting] >= 0).all(axis=1)]
            parts.append(Part(cluster.columns[:pools], rows[:, :pools]))
        return tuple(parts)
