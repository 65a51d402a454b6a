"""List the polymers whose price is at most a threshold.

A polymer's price is that of its monomers plus that of its exposed sites, all in whole numbers, so
the list is exact. Site prices are not negative.

The search grows a polymer from each root in turn. It takes a monomer that covers an exposed site,
and branches: one more copy of it, or none. Every polymer that cannot split without losing a bond is
reached, since the rest of it covers an exposed site of any part; some that can split are reached
too. No polymer is reached twice, since the branches are disjoint.

A branch is dropped when a lower bound on settling its exposed sites passes the threshold. The bound
gives each exposed site a share that is no more than its own price, such that no monomer covers more
in shares than it costs: a feasible dual of the covering problem.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from tbn_bridge.solvers import search_kernel as kernel
from tbn_bridge.solvers.arrays import UNBOUNDED, Ints, Members
from tbn_bridge.solvers.budget import Budget
from tbn_bridge.solvers.search_kernel import FORBIDDEN, Graph, Query, Walk

__all__ = ["FORBIDDEN", "Finds", "PolymerSearch", "Prices"]

_NO_LIMIT = 2**60
_WORK_WORTH_COMPILING = 200_000
"""Interpreting this much takes about as long as compiling."""
_INTERPRETED_SLICE, _COMPILED_SLICE = 50_000, 10_000_000


@dataclass(frozen=True, eq=False)
class Prices:
    """Per monomer, per exposed plentiful site, and per exposed limiting site (or FORBIDDEN).

    A monomer's price may be negative, but the search then prunes well only under a small size cap.
    """

    monomer: Ints
    surplus: Ints
    deficit: Ints


class PolymerSearch:
    """A network, ready to be searched at one set of prices after another."""

    def __init__(
        self,
        net: Ints,
        caps: Ints | None = None,
        surplus_caps: Ints | None = None,
        apart: Sequence[Members] = (),
    ) -> None:
        """A polymer holds at most `caps`, exposes at most `surplus_caps`, and has no `apart`."""
        groups: list[int] = []
        for group in map(Counter, apart):
            groups += [len(group), *chain.from_iterable(group.items())]
        monomers, sites = net.shape
        holder, site = np.nonzero(net)
        amount = net[holder, site]
        sides = 2 * site + (amount > 0)
        by_side = np.argsort(sides, kind="stable")
        limits = np.full(monomers, UNBOUNDED) if caps is None else caps
        self.graph = _as_arrays(
            Graph(
                row=np.searchsorted(holder, np.arange(monomers + 1)),
                site=site,
                amount=amount,
                side=np.searchsorted(sides[by_side], np.arange(2 * sites + 1)),
                cover=holder[by_side],
                strength=np.abs(amount[by_side]),
                caps=np.where(limits == UNBOUNDED, _NO_LIMIT, limits),
                surplus_caps=np.full(sites, _NO_LIMIT) if surplus_caps is None else surplus_caps,
                apart=groups,
            )
        )

    def below(
        self,
        prices: Prices,
        threshold: int,
        max_size: int,
        budget: Budget,
        roots: Sequence[int] | None = None,
        steps_per_root: int = _NO_LIMIT,
        finds_per_root: int = _NO_LIMIT,
    ) -> "Finds":
        """The polymers that hold one of `roots` (by default any monomer), lazily, with prices."""
        order = (
            np.argsort(-prices.monomer, kind="stable")
            if roots is None
            else np.array(roots, dtype=np.int64)
        )
        query = Query(
            prices.monomer,
            np.column_stack([prices.surplus, prices.deficit]).ravel(),
            order[self.graph.caps[order] > 0],
            int(threshold),
            int(max_size),
            -int(prices.monomer.min(initial=0)),
            int(steps_per_root),
            int(finds_per_root),
        )
        return Finds(self, _as_arrays(query), budget)


class Finds:
    """One search. Iterate over it once; then it tells whether a cap hid anything."""

    def __init__(self, search: PolymerSearch, query: Query, budget: Budget) -> None:
        self._search, self._query, self._budget = search, query, budget
        self.size_cap_met = False
        self.effort_cap_met = False

    @property
    def exhaustive(self) -> bool:
        return not (self.size_cap_met or self.effort_cap_met)

    def __iter__(self) -> Iterator[tuple[Members, int]]:
        search, meter = self._search, _meter()
        graph, query, walk = search.graph, self._query, _new_walk(search.graph, self._query)
        interpreted, finished = False, 0
        while not finished:
            self._budget.check()
            if meter.work > _WORK_WORTH_COMPILING:
                if interpreted:
                    graph, query, walk = search.graph, self._query, _as_arrays(walk)
                    interpreted = False
                finished = compiled_kernel()(graph, query, walk, _COMPILED_SLICE)
                found = walk.found[: walk.state[kernel.WRITTEN]].tolist()
            else:
                if not interpreted:
                    graph, query, walk = _as_lists(graph), _as_lists(query), _as_lists(walk)
                    interpreted = True
                finished = kernel.advance(graph, query, walk, _INTERPRETED_SLICE)
                found = walk.found[: walk.state[kernel.WRITTEN]]
            meter.work += int(walk.state[kernel.WORK])
            self.size_cap_met = bool(walk.state[kernel.SIZE_CAP_MET])
            self.effort_cap_met = bool(walk.state[kernel.EFFORT_CAP_MET])
            start = 0
            while start < len(found):
                end = start + 2 + found[start + 1]
                yield tuple(sorted(found[start + 2 : end])), found[start]
                start = end


@dataclass
class _Meter:
    work: int = 0


@cache
def _meter() -> _Meter:
    """One for the process: many small searches also repay compiling. It affects only speed."""
    return _Meter()


@cache
def compiled_kernel() -> Callable[..., int]:
    from tbn_bridge.solvers.translation import compiled

    _meter().work += _WORK_WORTH_COMPILING + 1
    return compiled(kernel.advance)


def _new_walk(graph: Graph, query: Query) -> Walk:
    monomers, sites, depth = len(graph.caps), len(graph.surplus_caps), query.max_size + 1
    lengths = {
        "state": kernel.STATE_SLOTS,
        "found": 4096 + depth,
        **dict.fromkeys(("members", "marks", "prices"), depth),
        **dict.fromkeys(("copies", "banned", "trail", "residual", "stamps"), monomers),
        **dict.fromkeys(("exposure", "holders", "touched", "open_sides", "open_escapes"), sites),
    }
    return Walk(**{name: np.zeros(length, dtype=np.int64) for name, length in lengths.items()})


def _as_arrays(bundle: Any) -> Any:
    fields = (f if isinstance(f, int) else np.array(f, dtype=np.int64) for f in bundle)
    return type(bundle)(*fields)


def _as_lists(bundle: Any) -> Any:
    return type(bundle)(*(f if isinstance(f, int) else f.tolist() for f in bundle))
