"""Weights that bound how far the rest of a mix can lower the height.

Give each monomer a weight, such that every polymer that can form weighs at least 1, and call what
a polymer weighs beyond 1 its surplus. The total weight is constant, so the height of a
configuration is its surplus less that of the start. Below height h, then, no polymer weighs more
than h + 1 + the start's surplus. A start with no surplus makes every reaction a local matter.
"""

from collections.abc import Collection, Sequence

from tbn_bridge.solvers.arrays import Members
from tbn_bridge.solvers.barrier.polymers import Chemistry

UNIT = 55440
"""A weight of 1. Weights are whole numbers, so that they are checked exactly."""

_MOST_COPIES, _PULL = 1000, 1e-3


def weight_of(polymer: Members, weights: Sequence[int]) -> int:
    return sum(map(weights.__getitem__, polymer))


def guessed_weights(chemistry: Chemistry) -> list[int]:
    """1 for each monomer but the most firmly held of each polymer, which cancels the others."""
    weights, fixed = [UNIT] * len(chemistry.rows), set[int]()
    for polymer in sorted(chemistry.start, key=len):
        if unfixed := sorted(set(polymer) - fixed):
            anchor = max(unfixed, key=lambda m: (len(chemistry.lacking(m)), len(chemistry.rows[m])))
            weights[anchor] -= (weight_of(polymer, weights) - UNIT) // polymer.count(anchor)
            fixed.update(unfixed)
    return weights


def fitted_weights(chemistry: Chemistry, polymers: Collection[Members]) -> list[int]:
    """Weights of at least 1 for these polymers, with the least surplus at the start."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    infinity, objective = solver.infinity(), solver.Objective()
    variables = [solver.NumVar(-infinity, infinity, "") for _ in chemistry.rows]
    costs = [0] * len(variables)
    for polymer, count in chemistry.start.items():
        for monomer in polymer:
            costs[monomer] += min(count, _MOST_COPIES)
    for variable, cost, guess in zip(variables, costs, guessed_weights(chemistry), strict=True):
        distance = solver.NumVar(0, infinity, "")
        solver.Add(variable - guess / UNIT <= distance)
        solver.Add(guess / UNIT - variable <= distance)
        objective.SetCoefficient(variable, cost)
        objective.SetCoefficient(distance, _PULL)
    for polymer in polymers:
        row = solver.Constraint(1, infinity)
        for monomer in set(polymer):
            row.SetCoefficient(variables[monomer], polymer.count(monomer))
    solver.SetTimeLimit(1 + int(1000 * min(chemistry.budget.remaining, 10)))
    if solver.Solve() == solver.OPTIMAL:
        for nudge in (0, 1):
            weights = [round(UNIT * variable.solution_value()) + nudge for variable in variables]
            if all(weight_of(polymer, weights) >= UNIT for polymer in polymers):
                return weights
    return [UNIT] * len(variables)
