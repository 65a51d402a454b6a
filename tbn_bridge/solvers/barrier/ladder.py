"""Settle one height after another, for goals that share their closures.

A round takes the open heights in turn, lowest first. It extends that height's closure, and then
gives each goal the same allowance to find a route or to rule one out. So easy goals are settled
first, and a hard one holds up no other.
"""

from dataclasses import dataclass

from tbn_bridge.solvers.arrays import Members, Partition
from tbn_bridge.solvers.barrier.closure import Closure
from tbn_bridge.solvers.barrier.exhaustion import exhaust
from tbn_bridge.solvers.barrier.nets import Web
from tbn_bridge.solvers.barrier.paths import height_of, shortened
from tbn_bridge.solvers.barrier.planning import plan
from tbn_bridge.solvers.barrier.polymers import MAX_WIDTH, Chemistry, Reaction

_AHEAD = 3
"""How many heights are worked on at once for one goal, which bounds the memory."""
_LEAST_WORK = 5_000
_SHARE_ABOVE_UNSETTLED = 8


@dataclass(eq=False)
class Goal:
    wanted: Partition
    lower: int = 0
    route: list[Reaction] | None = None
    upper: int = MAX_WIDTH
    impossible: bool = False

    def open_at(self, height: int) -> bool:
        return not self.impossible and self.lower <= height < min(self.upper, self.lower + _AHEAD)

    def lacking(self, start: Partition) -> list[Members]:
        return [polymer for polymer, n in self.wanted.items() if n > start.get(polymer, 0)]

    def offer(self, start: Partition, route: list[Reaction] | None) -> None:
        if route is not None:
            self.route = shortened(start, route, self.wanted)
            self.upper = height_of(self.route)

    def undecided(self, enough: int | None) -> bool:
        if enough is not None and (self.lower >= enough or self.upper < min(enough, MAX_WIDTH)):
            return False
        return self.open_at(self.lower)


class Ladder:
    def __init__(self, chemistry: Chemistry, goals: list[Goal], stable: bool) -> None:
        """`stable` promises that no configuration within reach has fewer merges than the start."""
        self._chemistry, self.goals, self._stable = chemistry, goals, stable
        self._start, self._budget = chemistry.start, chemistry.budget
        self._direct = [reaction for goal in goals for reaction in goal.route or ()]
        self._levels: dict[int, tuple[Closure, Web]] = {}
        self._given_up: dict[tuple[Goal, int], tuple[int, int, bool]] = {}
        self._sharp = False
        self._last: Closure | None = None

    def round(self, work: int, sharp: bool, below: int) -> bool:
        """Work on the heights `below` a limit. Returns whether more work could change anything."""
        self._sharp = sharp
        hopeful = False
        for height in range(below):
            if any(goal.open_at(height) for goal in self.goals):
                if work < _LEAST_WORK:
                    return True
                hopeful |= self._work_at(height, work)
            if any(goal.open_at(height) for goal in self.goals):
                work //= _SHARE_ABOVE_UNSETTLED
            else:
                self._levels.pop(height, None)
        return hopeful

    def _work_at(self, height: int, work: int) -> bool:
        goals = [goal for goal in self.goals if goal.open_at(height)]
        self._budget.report(f"Looking for paths of height {height}: {len(goals):,} to settle")
        closure, web = self._level(height)
        closure.advance(work)
        unmade = [goal for goal in goals if not closure.made.issuperset(goal.lacking(self._start))]
        if closure.complete:
            for goal in unmade:
                self._rule_out(goal, height, for_good=closure.final)
        # Until the closure makes what a goal lacks, only a direct reaction could lead there.
        if closure.complete or (self._sharp and not closure.surplus):
            goals = [goal for goal in goals if goal not in unmade]
        if not goals:
            return closure.growing or closure.complete
        web.extend(closure.reactions)
        if not closure.complete:
            web.extend(self._direct)
            for lower, (narrower, _) in self._levels.items():
                if lower < height:
                    web.extend(narrower.reactions)
        creditors = set() if self._stable else web.creditors(closure.weights)
        share = max(_LEAST_WORK, work // len(goals))
        hopeful = [self._pursue(goal, height, creditors, share) for goal in goals]
        return any(hopeful) or closure.growing

    def _level(self, height: int) -> tuple[Closure, Web]:
        """A closure starts afresh when the rounds turn sharp; its reactions stay in the web."""
        closure, web = self._levels.get(height) or (None, Web(self._start, height, self._budget))
        if closure is None or closure.sharp != self._sharp:
            below = self._last
            known = list(below.reactions) if below and below.sharp and below.height < height else []
            closure = Closure(self._chemistry, height, self._stable, self._sharp, known)
            self._levels[height] = closure, web
        self._last = closure
        return closure, web

    def _pursue(self, goal: Goal, height: int, creditors: set[int], work: int) -> bool:
        """Look for a route, or rule one out. Returns whether more work might do either."""
        self._budget.check()
        closure, web = self._levels[height]
        if self._given_up.get((goal, height)) == (len(web), closure.width, closure.complete):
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
            self._given_up[goal, height] = len(web), closure.width, closure.complete
        return outcome.tired or not goal.open_at(height)

    def _rule_out(self, goal: Goal, height: int, for_good: bool) -> None:
        goal.lower = height + 1
        goal.impossible = for_good or goal.lower >= sum(self._start.values())
