"""The free energy of a polymer, and the prices at which a search finds the plentiful ones.

In units of kT, and with mu the logarithm of a free monomer's concentration,

    ln c(P) = sum of mu over P + sum over sites of strength * bonds - (|P| - 1) * join.

A site with p plain and s starred copies has min(p, s) bonds. For any share u of its strength w,

    w * min(p, s) = u * p + (w - u) * s - u * max(p - s, 0) - (w - u) * max(s - p, 0),

so `join - ln c(P)` is a sum of prices: one for each monomer, and one, never negative, for each
exposed site. Every choice of shares gives the same sum, but the search prunes best when monomers
are dear. A linear program chooses them so; its accuracy affects only the speed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from tbn_bridge.solvers.arrays import Floats, Ints, Members
from tbn_bridge.solvers.budget import Budget, interruptibly
from tbn_bridge.solvers.equilibrium.species import Species, spans
from tbn_bridge.solvers.search import Prices

TICKS = 1024
"""Whole-number prices count this many to a kT."""
_SHORTFALL_COSTS = ((0.5, 300.0), (2.0, 30.0), (4.0, 8.0), (7.0, 3.0), (11.0, 1.0))
"""What it costs, for each kT, that a monomer's price falls short of each level."""
_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class BondModel:
    """Bonds within a monomer are not in `net`: they are there whether it is free or bound."""

    net: Ints
    strength: Floats
    join: float

    @cached_property
    def _entries(self) -> tuple[Ints, Ints, Ints]:
        holder, site = np.nonzero(self.net)
        return holder, site, self.net[holder, site]

    def log_k(self, polymers: Sequence[Members]) -> Floats:
        """Each polymer's ln c when every free monomer is at 1 M."""
        batches = range(0, len(polymers), _BATCH)
        return np.concatenate(
            [np.zeros(0), *(self._log_k(polymers[n : n + _BATCH]) for n in batches)]
        )

    def _log_k(self, polymers: Sequence[Members]) -> Floats:
        holder, site, amount = self._entries
        monomers, sites = self.net.shape
        species = Species(polymers, monomers)
        starts = np.searchsorted(holder, np.arange(monomers + 1))
        counts = np.diff(starts)[species.member]
        entry = spans(starts[species.member], counts)
        cells, cell = np.unique(
            np.repeat(species.polymer, counts) * sites + site[entry], return_inverse=True
        )
        held, exposed = np.bincount(cell, abs(amount[entry])), np.bincount(cell, amount[entry])
        polymer, column = np.divmod(cells, max(sites, 1))
        bound = self.strength[column] * (held - abs(exposed)) / 2
        return np.asarray(
            np.bincount(polymer, bound, len(polymers)) - (species.sizes - 1) * self.join
        )

    def prices(self, potentials: Floats, budget: Budget) -> Prices:
        """Rounded down, so that a search misses nothing."""
        holder, site, amount = self._entries
        monomers = len(potentials)
        starred = np.bincount(holder, np.maximum(-amount, 0) * self.strength[site], monomers)
        unshared = self.join - potentials - starred
        shares = self._shares(unshared, budget)
        monomer = unshared - np.bincount(holder, amount * shares[site], monomers)
        parts = (monomer, shares, self.strength - shares)
        return Prices(*(np.floor(TICKS * part).astype(np.int64) for part in parts))

    def _shares(self, unshared: Floats, budget: Budget) -> Floats:
        budget.check()
        holder, site, amount = self._entries
        program = linear_solver_pb2.MPModelProto()
        for strength in self.strength.tolist():
            program.variable.add(lower_bound=0, upper_bound=strength)
        levels, costs = zip(*_SHORTFALL_COSTS, strict=True)
        widths = [np.inf, *np.diff(levels)]
        starts = np.searchsorted(holder, np.arange(len(unshared) + 1)).tolist()
        for m, price in enumerate(unshared.tolist()):
            first = len(program.variable)
            for width, cost in zip(widths, costs, strict=True):
                program.variable.add(lower_bound=0, upper_bound=width, objective_coefficient=cost)
            own = slice(starts[m], starts[m + 1])
            program.constraint.add(
                var_index=[*site[own].tolist(), *range(first, first + len(levels))],
                coefficient=[*amount[own].tolist(), *[-1] * len(levels)],
                upper_bound=price - levels[-1],
            )
        solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.LoadModelFromProto(program)
        if budget.seconds is not None:
            solver.SetTimeLimit(int(1000 * min(budget.remaining, 10**9)) + 1)
        if interruptibly(solver.Solve, solver.InterruptSolve) != pywraplp.Solver.OPTIMAL:
            return self.strength / 2
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        shares: Floats = np.array(response.variable_value[: len(self.strength)])
        return shares.clip(0, self.strength)
