"""GLOP for linear relaxations, and SCIP for whole programs. Both work in floating point."""

import math
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from tbn_bridge.solvers.arrays import Floats, Ints
from tbn_bridge.solvers.budget import Budget, interruptibly
from tbn_bridge.solvers.linear.program import INFINITY, Minimum, Program

_DUAL_SCALE = 720720 * 2**12
"""Divisible by every number up to 16, so that simple fractions survive rounding exactly."""
_LARGEST_DUAL = 10**4


class Relaxation:
    """A program without its integrality. Each solve starts from the last one's basis."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._solver = _load("GLOP", program, integer=False)
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._response = linear_solver_pb2.MPSolutionResponse()
        self._objective = np.zeros_like(program.low)

    def aim(self, objective: Ints) -> None:
        changed = np.flatnonzero(objective != self._objective)
        _set_objective(self._solver, changed, objective)
        self._objective = objective

    def confine(self, variable: int, low: int, high: int) -> None:
        self._solver.variable(int(variable)).SetBounds(float(low), float(high))

    def minimize(self, budget: Budget) -> Floats | None:
        """A best vertex, or None if none was found."""
        if _solve(self._solver, budget) != pywraplp.Solver.OPTIMAL:
            return None
        self._solver.FillSolutionResponseProto(self._response)
        return np.array(self._response.variable_value)

    def proven_bound(self) -> int:
        """A bound on the whole program's minimum from the last duals, in exact arithmetic.

        Any multipliers give a valid bound, so rounding them can only weaken it.
        """
        program = self._program
        duals = np.clip(self._response.dual_value, -_LARGEST_DUAL, _LARGEST_DUAL)
        rounded = np.rint(duals * _DUAL_SCALE).astype(np.int64)
        sides = np.where(rounded > 0, program.row_low, program.row_high)
        rounded[np.abs(sides) == INFINITY] = 0
        if (abs(program.matrix).T @ np.abs(rounded).astype(float)).max(initial=0) > INFINITY / 2:
            return -INFINITY
        reduced = self._objective * _DUAL_SCALE - program.matrix.T @ rounded
        ends = np.where(reduced > 0, program.low, program.high)
        return -(-(exact_dot(rounded, sides) + exact_dot(reduced, ends)) // _DUAL_SCALE)


def exact_dot(left: Ints, right: Ints) -> int:
    """A dot product that cannot overflow."""
    used = np.flatnonzero((left != 0) & (right != 0))
    return sum(a * b for a, b in zip(left[used].tolist(), right[used].tolist(), strict=True))


def minimize_with_scip(program: Program, objective: Ints, budget: Budget) -> Minimum:
    solver = _load("SCIP", program, integer=True)
    solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE")
    _set_objective(solver, np.flatnonzero(objective), objective)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = _solve(solver, budget, parameters)
    if status == pywraplp.Solver.INFEASIBLE:
        return Minimum(None, INFINITY)
    if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
        return Minimum(None, -INFINITY)
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    values = np.rint(response.variable_value).astype(np.int64)
    bound = math.ceil(max(solver.Objective().BestBound(), -INFINITY) - 1e-4)
    return Minimum(values if program.holds(values) else None, bound)


def _load(backend: str, program: Program, integer: bool) -> Any:
    model = linear_solver_pb2.MPModelProto()
    for low, high in zip(program.low.tolist(), program.high.tolist(), strict=True):
        model.variable.add(lower_bound=low, upper_bound=high, is_integer=integer)
    for variables, factors, low, high in program.rows():
        model.constraint.add(
            var_index=variables,
            coefficient=factors,
            lower_bound=-math.inf if low == -INFINITY else low,
            upper_bound=math.inf if high == INFINITY else high,
        )
    solver = pywraplp.Solver.CreateSolver(backend)
    solver.LoadModelFromProto(model)
    return solver


def _set_objective(solver: Any, variables: Ints, factors: Ints) -> None:
    objective = solver.Objective()
    for variable in variables.tolist():
        objective.SetCoefficient(solver.variable(variable), float(factors[variable]))


def _solve(solver: Any, budget: Budget, *parameters: Any) -> int:
    budget.check()
    if budget.seconds is not None:
        solver.SetTimeLimit(int(1000 * min(budget.remaining, 10**9)) + 1)
    return int(interruptibly(lambda: solver.Solve(*parameters), solver.InterruptSolve))
