"""Duals from the middle of their optimal face, by HiGHS's interior-point method.

This is the HiGHS inside OR-Tools, since SciPy's takes most of a second to import. OR-Tools reports
its row activities in place of its duals, so it is given the dual program to solve.
"""

from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from tbn_bridge.solvers.arrays import Floats
from tbn_bridge.solvers.budget import Budget, interruptibly

_METHODS = ("solver=ipm\nrun_crossover=off\nipm_optimality_tolerance=1e-12", "solver=simplex")


def central_duals(costs: Floats, matrix: Any, supply: Floats, budget: Budget) -> Floats | None:
    """The row prices of `min costs @ x` with `matrix @ x <= supply` and `x >= 0`, if it is solved.

    The matrix is stored by columns.
    """
    if not len(costs):
        return np.zeros(len(supply))
    model = linear_solver_pb2.MPModelProto()
    for amount in supply.tolist():
        model.variable.add(lower_bound=0, objective_coefficient=amount)
    starts, rows, factors = (part.tolist() for part in (matrix.indptr, matrix.indices, matrix.data))
    for start, end, cost in zip(starts, starts[1:], costs.tolist(), strict=False):
        model.constraint.add(
            var_index=rows[start:end], coefficient=factors[start:end], lower_bound=-cost
        )
    for method in _METHODS:
        budget.check()
        solver = pywraplp.Solver.CreateSolver("HIGHS_LP")
        solver.LoadModelFromProto(model)
        solver.SetSolverSpecificParametersAsString(
            f"{method}\npresolve=off\noutput_flag=false\ntime_limit={min(budget.remaining, 1e9)}"
        )
        if interruptibly(solver.Solve, lambda: None) == pywraplp.Solver.OPTIMAL:
            response = linear_solver_pb2.MPSolutionResponse()
            solver.FillSolutionResponseProto(response)
            return np.array(response.variable_value)
    return None
