"""Column generation: prices that prove a lower bound on the energy.

Give each monomer a price r >= 0 and each exposed plentiful site a price l >= 0. An exposed limiting
site costs its weight less l. Over any configuration the prices of the polymers add up to

    r . counts + l . surplus + the weights of the missing bonds.

So if every polymer that can form costs at least 1, then polymers less missing weights are at most
r . counts + l . surplus. That bounds the energy, which is the monomers less that quantity. What a
configuration has above the bound is exactly what its polymers cost above 1, so only polymers within
that slack can be in it.

The best prices are the duals of a packing LP over the polymers at hand. The search then looks for a
polymer that costs less than 1, until there is none. An interior-point method gives the duals, since
at the centre of their optimal face the fewest polymers cost exactly 1. The prices are rounded to
whole numbers before the search sees them, so the proof owes nothing to floating point.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement, islice

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeWarning, linprog

from tbn_bridge.solvers.arrays import Floats, Ints, Members
from tbn_bridge.solvers.budget import Budget, OutOfTime, interruptibly
from tbn_bridge.solvers.linear.simplex import exact_dot
from tbn_bridge.solvers.search import FORBIDDEN, PolymerSearch, Prices
from tbn_bridge.solvers.stable.columns import Columns
from tbn_bridge.solvers.stable.problem import Problem

MAX_POLYMER_SIZE = 100_000
_PRECISION = 2**42
_QUICK_SEARCHES = ((4, 200), (8, 400), (24, 1000), (200, 4000))
"""Size cap and steps per root, tried in turn before the full search."""
_FINDS_PER_ROOT = 8


class TooHard(Exception):
    """This method cannot settle the problem within its limits."""


@dataclass(frozen=True, eq=False)
class Certificate:
    """Prices at which no polymer costs less than `merge`, bar a tolerance that is allowed for."""

    prices: Prices
    merge: int
    unit: int
    """The price of one unit of energy."""
    floor: int
    """The price of the lowest energy that a configuration can have."""

    @property
    def bound(self) -> int:
        return -(-self.floor // self.unit)

    def threshold(self, energy: int) -> int:
        """The most that a polymer can cost in a configuration of at most this energy."""
        return self.merge + energy * self.unit - self.floor


class Pricing:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        surplus_caps = problem.surplus if problem.weights is None else None
        self.search = PolymerSearch(
            problem.net, problem.counts, surplus_caps, problem.conditions.apart
        )
        self.max_size = min(problem.total, MAX_POLYMER_SIZE)
        self._unit = _PRECISION // problem.scale
        self._merge = self._unit * problem.scale
        # The search takes for granted that a polymer's parts are allowed, and these are not.
        pairs = combinations_with_replacement(sorted(problem.conditions.not_free), 2)
        seeds = [*((monomer,) for monomer in range(len(problem.counts))), *pairs]
        self.columns = Columns(
            problem, (p for p in seeds if problem.permits(p) and problem.can_form(p))
        )

    def certify(self, budget: Budget) -> Certificate:
        """Add columns until the prices hold for every polymer."""
        problem = self.problem
        self._add(self._seeds(budget))
        while True:
            budget.report(f"Bounding the optimum: {len(self.columns):,} polymers priced")
            prices = self._best_prices(budget)
            noise = self._merge - int(self.columns.prices(prices).min(initial=self._merge))
            tolerance = max(noise, min(self._merge >> 22, self._unit // (1000 * problem.total)))
            cheap = self._cheap_polymers(prices, self._merge - tolerance - 1, budget)
            if not cheap:
                break
            self._add(cheap)
        packed = exact_dot(prices.monomer, problem.counts) + exact_dot(
            prices.surplus, problem.surplus
        )
        floor = (self._merge - tolerance) * problem.total - packed
        return Certificate(prices, self._merge, self._unit, floor)

    def _add(self, polymers: list[Members]) -> None:
        self.columns = Columns(self.problem, [*self.columns.polymers, *polymers])

    def _seeds(self, budget: Budget) -> list[Members]:
        """The first few small saturated polymers of each limiting monomer."""
        monomers, sites = self.problem.net.shape
        nothing = np.zeros(sites, dtype=np.int64)
        prices = Prices(np.ones(monomers, dtype=np.int64), nothing, nothing + FORBIDDEN)
        roots = np.flatnonzero(self.problem.limiting).tolist()
        finds = self.search.below(prices, 3, 3, budget, roots, 100, _FINDS_PER_ROOT)
        return [members for members, _ in finds if self.problem.permits(members)]

    def _cheap_polymers(self, prices: Prices, threshold: int, budget: Budget) -> list[Members]:
        for max_size, steps in _QUICK_SEARCHES:
            finds = self.search.below(
                prices, threshold, max_size, budget, None, steps, _FINDS_PER_ROOT
            )
            cheap = [members for members, _ in finds if self.problem.permits(members)]
            if cheap or finds.exhaustive:
                return cheap
        every = self.every_polymer_below(prices, threshold, budget)
        return list(islice((members for members, _ in every if self.problem.permits(members)), 50))

    def every_polymer_below(
        self, prices: Prices, threshold: int, budget: Budget
    ) -> Iterator[tuple[Members, int]]:
        if threshold > _PRECISION << 16:
            raise TooHard
        finds = self.search.below(prices, threshold, self.max_size, budget)
        yield from finds
        if not finds.exhaustive:
            raise TooHard

    def _best_prices(self, budget: Budget) -> Prices:
        problem, merge = self.problem, self._merge
        monomers, sites = problem.net.shape
        # With strong bonds, a site with no surplus is exposed in no column: its row is empty.
        priced = (
            np.arange(sites) if problem.weights is not None else np.flatnonzero(problem.surplus)
        )
        duals = np.rint(np.clip(self._duals(priced, budget), 0, 2**10) * merge).astype(np.int64)
        surplus = np.zeros(sites, dtype=np.int64)
        surplus[priced] = duals[monomers:]
        if problem.weights is None:
            return Prices(duals[:monomers], surplus, np.full(sites, FORBIDDEN))
        # A lighter bond only weakens the bound, and this one cannot overflow.
        bond = np.minimum(problem.weights, problem.scale << 8) * self._unit
        surplus = np.minimum(surplus, bond)
        return Prices(duals[:monomers], surplus, bond - surplus)

    def _duals(self, priced: Ints, budget: Budget) -> Floats:
        """Pack polymers into the mix. What is left over counts only by its missing bonds."""
        problem, columns = self.problem, self.columns
        matrix = sparse.vstack([columns.uses, columns.exposure[priced]], format="csc")
        costs = columns.energies / problem.scale - columns.sizes
        if problem.weights is not None:
            missing = sparse.eye_array(matrix.shape[0], len(priced), k=-len(problem.counts))
            matrix = sparse.hstack([matrix, -missing], format="csc")
            costs = np.append(costs, problem.weights / problem.scale)
        if not len(costs):
            return np.zeros(matrix.shape[0])
        supply = np.append(problem.counts, problem.surplus[priced]) / np.median(problem.counts)
        budget.check()
        options = {
            "presolve": False,
            "run_crossover": "off",
            "ipm_optimality_tolerance": 1e-12,
            "time_limit": min(budget.remaining, 1e9),
        }
        for method in ("highs-ipm", "highs-ds"):
            with warnings.catch_warnings():
                # SciPy hands `run_crossover` on to HiGHS, with a warning that it does so.
                warnings.simplefilter("ignore", OptimizeWarning)
                result = interruptibly(
                    partial(linprog, costs, matrix, supply, method=method, options=options),
                    lambda: None,
                )
            if result.status == 0:
                return np.asarray(-result.ineqlin.marginals)
            if not budget.remaining:
                raise OutOfTime
        raise TooHard
