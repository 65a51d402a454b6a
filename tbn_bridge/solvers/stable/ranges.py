"""The least and greatest count of polymers over all best configurations, without listing them.

Each end is squeezed from both sides, as in flux variability analysis: every configuration that
turns up is a witness for all polymers at once, and the linear relaxation gives a bound. CP-SAT is
asked only where the two do not meet.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from tbn_bridge.solvers.arrays import Ints, Partition
from tbn_bridge.solvers.budget import Budget, OutOfTime
from tbn_bridge.solvers.linear import cpsat
from tbn_bridge.solvers.linear.simplex import Relaxation
from tbn_bridge.solvers.stable.columns import Columns
from tbn_bridge.solvers.stable.problem import Span, Tally
from tbn_bridge.solvers.stable.rounding import dive


def count_ranges(
    candidates: Columns, best: Partition, tallies: Sequence[Tally], budget: Budget
) -> list[Span]:
    """`candidates` must hold every polymer of every configuration as good as `best`."""
    program = candidates.program(Span(0, candidates.problem.energy(best)))
    relaxation = Relaxation(program)
    column_of = {members: column for column, members in enumerate(candidates.polymers)}
    sums = sparse.lil_array((len(tallies), len(candidates)), dtype=np.int64)
    for row, tally in enumerate(tallies):
        for members in column_of.keys() & tally:
            sums[row, column_of[members]] = 1
    # A greatest count is the least of its negative.
    objectives = sparse.vstack([sums, -sums], format="csr")
    bounds = objectives.minimum(0) @ candidates.most
    least = objectives @ candidates.values(best)

    def witness(values: Ints) -> None:
        if program.holds(values):
            np.minimum(least, objectives @ values, out=least)

    for row, bound in enumerate(bounds.tolist()):
        if least[row] <= bound:
            continue
        budget.report(f"Summarising: {row:,} of {len(bounds):,} counts")
        objective = objectives[[row]].toarray()[0]
        relaxation.aim(objective)
        if (vertex := relaxation.minimize(budget)) is not None:
            bound = max(bound, relaxation.proven_bound())
            witness(np.rint(vertex).astype(np.int64))
            if least[row] > bound:
                witness(dive(relaxation, program, budget))
        if least[row] > bound:
            better = program.with_row(objective, bound, int(least[row]) - 1)
            found = cpsat.minimize(better, objective, budget)
            if found.values is not None:
                witness(found.values)
            if least[row] > found.bound:
                raise OutOfTime
    low, high = least.reshape(2, -1).tolist()
    return [Span(a, -b) for a, b in zip(low, high, strict=True)]
