"""Close the gap between a lower bound and the best path, for many goals at once.

The work goes in rounds, each with four times the allowance of the last. A round takes the open
heights in turn, lowest first: it extends that height's closure, which all goals share, and then
gives each goal the same allowance to find a route or to rule one out. So easy goals are settled
first, and a hard one holds up no other. Work is counted, not timed, so results are repeatable.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from tbn_bridge.solvers.arrays import Ints, Partition
from tbn_bridge.solvers.barrier.closure import Closure
from tbn_bridge.solvers.barrier.direct import direct_release, direct_transition
from tbn_bridge.solvers.barrier.exhaustion import exhaust
from tbn_bridge.solvers.barrier.nets import Web
from tbn_bridge.solvers.barrier.paths import Move, height_of, moves_of, shortened
from tbn_bridge.solvers.barrier.planning import plan
from tbn_bridge.solvers.barrier.polymers import MAX_WIDTH, PLENTY, Chemistry, Reaction
from tbn_bridge.solvers.budget import Budget, OutOfTime

_FIRST_WORK, _GROWTH = 20_000, 4
_LEAST_WORK = 5_000
_SHARE_ABOVE_UNSETTLED = 8


@dataclass(frozen=True)
class Barrier:
    lower_bound: int | None
    """None if there is no path of any height."""
    moves: list[Move] | None
    """The lowest path found."""


@dataclass(eq=False)
class _Goal:
    wanted: Partition
    lower: int = 0
    route: list[Reaction] | None = None
    upper: int = MAX_WIDTH
    impossible: bool = False

    def open_at(self, height: int) -> bool:
        return not self.impossible and self.lower <= height < self.upper

    def offer(self, start: Partition, route: list[Reaction] | None) -> None:
        if route is not None:
            self.route = shortened(start, route, self.wanted)
            self.upper = height_of(self.route)

    def barrier(self, start: Partition) -> Barrier:
        moves = None if self.route is None else moves_of(start, self.route, self.wanted)
        return Barrier(None if self.impossible else self.lower, moves)


def release_barriers(
    net: Ints, start: Partition, monomers: Sequence[int], budget: Budget, enough: int | None = None
) -> list[Barrier]:
    """For each monomer, the barrier to having one more copy free than at the start.

    `start` lists single monomers too, and counts an excess as PLENTY. With `enough`, the work on a
    monomer ends once it is known whether its barrier is at least that.
    """
    chemistry = Chemistry(net, start, budget)
    goals = [_Goal({(monomer,): start.get((monomer,), 0) + 1}) for monomer in monomers]
    for monomer, goal in zip(monomers, goals, strict=True):
        all_free = chemistry.copies[monomer] == start.get((monomer,), 0)
        goal.impossible = all_free or bool(chemistry.lacking(monomer))
    with suppress(OutOfTime):
        for monomer, goal in zip(monomers, goals, strict=True):
            if not goal.impossible:
                goal.offer(start, direct_release(chemistry, monomer))
        _Search(chemistry, goals, enough, stable=False).run()
    return [goal.barrier(start) for goal in goals]


def transition_barrier(
    net: Ints, start: Partition, end: Partition, budget: Budget, enough: int | None = None
) -> Barrier:
    """The barrier between two stable configurations, given as `release_barriers` takes a start.

    Single monomers in excess count PLENTY, less the copies that are bound. To have all the other
    polymers of `end` is to be at `end`, since they hold every monomer that is not in excess.
    """
    goal = _Goal({polymer: count for polymer, count in end.items() if count < PLENTY // 2})
    goal.offer(start, direct_transition(start, end))
    with suppress(OutOfTime):
        _Search(Chemistry(net, start, budget), [goal], enough, stable=True).run()
    return goal.barrier(start)


class _Search:
    def __init__(
        self, chemistry: Chemistry, goals: list[_Goal], enough: int | None, stable: bool
    ) -> None:
        self._chemistry, self._goals, self._enough, self._stable = chemistry, goals, enough, stable
        self._start, self._budget = chemistry.start, chemistry.budget
        self._direct = [reaction for goal in goals for reaction in goal.route or ()]
        self._levels: dict[int, tuple[Closure, Web]] = {}
        self._given_up: dict[tuple[_Goal, int], tuple[int, int]] = {}

    def run(self) -> None:
        work = _FIRST_WORK
        while self._round(work):
            work *= _GROWTH
            if self._enough is not None:
                self._goals = [g for g in self._goals if g.route is None or g.upper >= self._enough]

    def _round(self, work: int) -> bool:
        """Returns whether more work could change anything."""
        hopeful = False
        for height in range(MAX_WIDTH if self._enough is None else min(self._enough, MAX_WIDTH)):
            if any(goal.open_at(height) for goal in self._goals):
                if work < _LEAST_WORK:
                    return True
                hopeful |= self._work_at(height, work)
            if any(goal.open_at(height) for goal in self._goals):
                work //= _SHARE_ABOVE_UNSETTLED
            else:
                self._levels.pop(height, None)
        return hopeful

    def _work_at(self, height: int, work: int) -> bool:
        goals = [goal for goal in self._goals if goal.open_at(height)]
        self._budget.report(f"Looking for paths of height {height}: {len(goals):,} to settle")
        if height not in self._levels:
            self._levels[height] = (
                Closure(self._chemistry, height, self._stable),
                Web(self._start, height),
            )
        closure, web = self._levels[height]
        closure.advance(work)
        if closure.complete:
            for goal in goals:
                if any(
                    count > self._start.get(polymer, 0) and polymer not in closure.made
                    for polymer, count in goal.wanted.items()
                ):
                    self._rule_out(goal, height, for_good=closure.final)
        goals = [goal for goal in goals if goal.open_at(height)]
        if not goals:
            return False
        web.extend(closure.reactions)
        if not closure.complete:
            web.extend(self._direct)
            for lower, (narrower, _) in self._levels.items():
                if lower < height:
                    web.extend(narrower.reactions)
        creditors = set() if self._stable else web.creditors(closure.weights)
        share = max(_LEAST_WORK, work // len(goals))
        hopeful = [self._pursue(goal, height, creditors, share) for goal in goals]
        return any(hopeful) or (closure.growing and any(goal.open_at(height) for goal in goals))

    def _pursue(self, goal: _Goal, height: int, creditors: set[int], work: int) -> bool:
        """Look for a route, or rule one out. Returns whether more work might do either."""
        self._budget.check()
        closure, web = self._levels[height]
        if self._given_up.get((goal, height)) == (len(web), closure.width):
            return False
        net = web.net(goal.wanted, creditors)
        goal.offer(self._start, plan(net, work, self._budget))
        if not goal.open_at(height):
            return True
        outcome = exhaust(net, work, self._budget)
        goal.offer(self._start, outcome.route)
        # A reaction that is wider than the listed ones needs as much headroom as they are wide.
        if outcome.headroom is not None and (closure.complete or outcome.headroom < closure.width):
            self._rule_out(goal, height, for_good=False)
        if not outcome.tired:
            self._given_up[goal, height] = len(web), closure.width
        return outcome.tired or not goal.open_at(height)

    def _rule_out(self, goal: _Goal, height: int, for_good: bool) -> None:
        goal.lower = height + 1
        goal.impossible = for_good or goal.lower >= sum(self._start.values())
