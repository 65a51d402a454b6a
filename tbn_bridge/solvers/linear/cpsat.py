"""CP-SAT, which works in whole numbers throughout, so that its proofs are exact.

It runs on one worker, so that the same program always gives the same answers in the same order.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.budget import Budget, OutOfTime, interruptibly
from tbn_bridge.solvers.linear.program import INFINITY, Minimum, Program

_FIRST_BATCH, _BATCH_GROWTH = 128, 32


def minimize(
    program: Program,
    objective: Ints,
    budget: Budget,
    hint: Ints | None = None,
    effort: float = math.inf,
) -> Minimum:
    """`effort` is in CP-SAT's deterministic seconds, which do not depend on the machine."""
    from ortools.sat.python import cp_model

    budget.check()
    model, solver = _model(program, hint), _solver(budget)
    used = np.flatnonzero(objective)
    if len(used):
        model.proto.objective.vars.extend(used.tolist())
        model.proto.objective.coeffs.extend(objective[used].tolist())
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = 2
    status = interruptibly(lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.INFEASIBLE:
        return Minimum(None, INFINITY)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Minimum(None, -INFINITY)
    values = np.array(list(solver.response_proto.solution), dtype=np.int64)
    if status == cp_model.OPTIMAL:
        return Minimum(values, int(objective @ values))
    return Minimum(values, solver.response_proto.inner_objective_lower_bound)


def solutions(
    program: Program, budget: Budget, hint: Ints | None = None, light: bool = False
) -> Iterator[Ints]:
    """Every solution, lazily. Raises OutOfTime if the list could not be finished.

    CP-SAT cannot be paused, so each batch is a new run that passes over the earlier ones.
    `light` searches by propagation alone, which is several times quicker where solutions abound,
    and gives up where they do not.
    """
    from ortools.sat.python import cp_model

    class Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def __init__(self, skip: int, stop_at: int) -> None:
            super().__init__()
            self.skip, self.stop_at, self.seen = skip, stop_at, 0
            self.batch: list[tuple[Ints, Ints]] = []

        def on_solution_callback(self) -> None:
            self.seen += 1
            if self.seen > self.skip:
                values = np.fromiter(self.response_proto.solution, dtype=np.int64)
                used = np.flatnonzero(values)
                self.batch.append((used, values[used]))
            if self.seen >= self.stop_at:
                self.stop_search()

    model = _model(program, hint)

    def run(collector: Collector) -> Any:
        solver = _solver(budget)
        solver.parameters.enumerate_all_solutions = True
        if light:
            solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
            solver.parameters.linearization_level = 0
            solver.parameters.max_deterministic_time = 0.2 + collector.stop_at / 2000
        return interruptibly(lambda: solver.solve(model, collector), solver.stop_search)

    collector = Collector(0, _FIRST_BATCH)
    while True:
        budget.check()
        status = run(collector)
        for used, amounts in collector.batch:
            values = np.zeros_like(program.low)
            values[used] = amounts
            yield values
        if collector.seen < collector.stop_at:
            if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
                return
            raise OutOfTime
        collector = Collector(collector.seen, collector.seen * _BATCH_GROWTH)


def _model(program: Program, hint: Ints | None) -> Any:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    proto = model.proto
    for bounds in zip(program.low.tolist(), program.high.tolist(), strict=True):
        proto.variables.add().domain.extend(bounds)
    for variables, factors, low, high in program.rows():
        linear = proto.constraints.add().linear
        linear.vars.extend(variables)
        linear.coeffs.extend(factors)
        if low <= high:
            linear.domain.extend((low, high))
    if hint is not None:
        proto.solution_hint.vars.extend(range(len(hint)))
        proto.solution_hint.values.extend(hint.tolist())
    return model


def _solver(budget: Budget) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = budget.remaining
    return solver
