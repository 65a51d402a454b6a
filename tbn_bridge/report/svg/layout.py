"""Where the domains of a connected, unpseudoknotted complex go on the page.

Its bonds form a tree of loops joined by stems, a stem being one pair of domains. Each loop is laid
out after all that lies beyond it, which then moves as one rigid piece. A loop has a few customary
shapes: a straight helix with overhangs, a bulge, a ring. They are tried in turn, with ever longer
stems, until nothing touches. Lines and labels are covered by discs to find out whether it does.

Points are complex numbers, with y upwards. A loop is walked clockwise, 5' to 3', so a domain's
label is always on its left, away from its partner.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, pairwise

import numpy as np

from tbn_bridge.report.svg.shapes import TEXT_RADIUS, Discs, Line, Shape, middle_of

HELIX_WIDTH = 13.0
LABEL_OFFSET = 9.5
_LINE_RADIUS = 3.0
_LANE_RADIUS = HELIX_WIDTH / 2 + LABEL_OFFSET + TEXT_RADIUS
_JOINT = 5.5
"""So much of a domain's ends is left uncovered, since they touch their neighbours by right."""
_NICK = 7.0
_LEAST_HAIRPIN = 62.0
_SLACKS = (0, 8, 18, 32, 50, 80, 130, 200, 320)


@dataclass(frozen=True)
class Site:
    length: float
    label_width: float
    partner: int | None
    starred: bool
    last: bool
    """It is the 3' end of its strand."""


def lay_out(sites: Sequence[Site]) -> Shape | None:
    """The complex with its longest helix level, or None if no shape is free of overlaps."""
    try:
        shape, _ = _Loop(sites, None).shape()
    except _Crowded:
        return None
    return shape.moved(_upright(sites, shape))


class _Crowded(Exception):
    pass


@dataclass(frozen=True)
class _Port:
    """Where a stem leaves a loop."""

    centre: complex
    outward: complex

    @property
    def out(self) -> complex:
        return self.centre + 0.5j * HELIX_WIDTH * self.outward

    @property
    def back(self) -> complex:
        return self.centre - 0.5j * HELIX_WIDTH * self.outward


_Plan = tuple[list[_Port], dict[int, Line]]


class _Loop:
    """Stems in clockwise order from the nick, if there is one, and the sites after each."""

    def __init__(self, sites: Sequence[Site], entry: int | None) -> None:
        """`entry` is the site that leads into the loop; None for the outermost one."""
        self.sites = sites
        self.exit = None if entry is None else sites[entry].partner
        walk = self._walk(entry)
        self.nicked = None in walk
        start = walk.index(None) + 1 if self.nicked else len(walk) - 1
        self.lead: list[int] = []
        self.stems: list[int] = []
        self.links: list[list[int]] = []
        for at in walk[start:] + walk[:start]:
            if at is not None and sites[at].partner is not None:
                self.stems.append(at)
                self.links.append([])
            elif at is not None:
                (self.links[-1] if self.links else self.lead).append(at)

    def _walk(self, entry: int | None) -> list[int | None]:
        """The sites by which the loop is passed or left, and None for its nick."""
        walk: list[int | None] = [None] if entry is not None and self.sites[entry].last else []
        at = 0 if entry is None else entry + 1
        while at < len(self.sites):
            walk.append(at)
            if at == self.exit:
                break
            at = self.sites[at].partner or at
            if self.sites[at].last:
                walk.append(None)
            at += 1
        return walk

    @cached_property
    def _beyond(self) -> dict[int, tuple[Shape, float]]:
        return {at: _Loop(self.sites, at).shape() for at in self.stems if at != self.exit}

    def shape(self) -> tuple[Shape, float]:
        """All from here on, for an entry that ends at 0 heading right; and that stem's length."""
        if not self.stems:
            return self._covered(self._straight(self.lead, 0, self._length(self.lead))), 0
        for slack in _SLACKS:
            for ports, lines in self._plans(slack):
                if found := self._assemble(ports, lines, slack):
                    return found
        raise _Crowded

    def _assemble(
        self, ports: Sequence[_Port], lines: dict[int, Line], slack: float
    ) -> tuple[Shape, float] | None:
        parts = [self._covered({at: line}) for at, line in lines.items()]
        entry, way_in, entry_length = None, _Port(0, -1), 0.0
        for at, port in zip(self.stems, ports, strict=True):
            beyond, least = self._beyond.get(at, (None, 0))
            partner = self.sites[at].partner or 0
            length = max(least, max(self.sites[at].length, self.sites[partner].length) + slack)
            reach = length * port.outward
            there, back = (port.out, port.out + reach), (port.back + reach, port.back)
            parts.append(self._covered({at: there, partner: back}))
            if beyond is None:
                entry, way_in, entry_length = parts[-1], port, length
            else:
                parts.append(beyond.moved(port.outward, port.centre + reach))
        if any(a.discs.touches(b.discs) for a, b in combinations(parts, 2)):
            return None
        kept = [part for part in parts if part is not entry]
        if entry:
            # Whatever curls round behind the entry would be in the way, however long that grew.
            near = way_in.centre + (entry_length + _LANE_RADIUS) * way_in.outward
            lane = Discs.along((near, near + _SLACKS[-1] * way_in.outward), _LANE_RADIUS)
            if any(lane.touches(part.discs) for part in kept):
                return None
        whole = Shape(
            {at: line for part in kept for at, line in part.lines.items()},
            Discs.union([part.discs for part in kept]),
        )
        turn = -1 / way_in.outward
        return whole.moved(turn, -way_in.centre * turn), entry_length

    def _covered(self, lines: dict[int, Line]) -> Shape:
        discs = []
        for at, line in lines.items():
            middle, direction = middle_of(line)
            place = middle + 1j * direction * LABEL_OFFSET
            discs.append(Discs.along(line, _LINE_RADIUS, _JOINT))
            if self.sites[at].partner is None:
                tips = [line[0]] * (at == 0 or self.sites[at - 1].last)
                tips += [line[-1]] * self.sites[at].last
                discs.append(Discs(np.array(tips, np.complex128), np.full(len(tips), _LINE_RADIUS)))
            discs.append(Discs.of_text(place, direction, self.sites[at].label_width))
        return Shape(lines, Discs.union(discs))

    def _plans(self, slack: float) -> Iterator[_Plan]:
        arms, both_tails = len(self.stems), bool(self.lead and self.links[-1])
        if not self.nicked:
            if arms == 2:
                yield self._bulge(slack)
            if arms != 2 or any(self.links):
                yield self._ring(slack)
        elif arms == 1:
            yield self._with_tails(([_Port(0, -1)], {}), 32 * both_tails, slack)
        else:
            junction = arms > 2 and not any(self.links[:-1])
            if junction:
                yield self._ring(slack)
            comb = self._comb(slack)
            # Two overhangs that stood upright together would look like a helix.
            for degrees in (50, 70, 110, 100) if both_tails else (50, 70, 90):
                yield self._with_tails(comb, degrees, slack)
            if arms > 2 and not junction:
                yield self._ring(slack)

    def _length(self, run: Sequence[int]) -> float:
        return sum(self.sites[at].length for at in run)

    def _spread(
        self, run: Sequence[int], curve: Callable[[float], complex], points: int
    ) -> dict[int, Line]:
        """Share a curve, from 0 to 1, among unpaired sites."""
        total = self._length(run) or 1
        ends = [0.0, *accumulate(self.sites[at].length / total for at in run)]
        return {
            at: tuple(curve(a + (b - a) * step / (points - 1)) for step in range(points))
            for at, (a, b) in zip(run, pairwise(ends), strict=True)
        }

    def _straight(self, run: Sequence[int], start: complex, end: complex) -> dict[int, Line]:
        return self._spread(run, lambda t: start + t * (end - start), 2)

    def _arc(
        self, run: Sequence[int], start: complex, end: complex, length: float
    ) -> dict[int, Line]:
        """Bowed to the left."""
        chord = abs(end - start)
        if not run or length <= 1.001 * chord:
            return self._straight(run, start, end)
        half = _root(lambda angle: math.sin(angle) / angle - chord / length, 1e-6, math.pi)
        centre = (start + end) / 2 - 0.5j * (end - start) / math.tan(half)
        points = 5 + 2 * math.ceil(10 * half / math.pi / len(run))
        return self._spread(
            run, lambda t: centre + (start - centre) * cmath.rect(1, -2 * half * t), points
        )

    def _with_tails(self, plan: _Plan, degrees: float, slack: float) -> _Plan:
        (ports, lines), turn = plan, cmath.rect(1, math.radians(degrees))
        lead, trail = -ports[0].outward / turn, -ports[-1].outward * turn
        return ports, lines | self._tails(ports, lead, trail, slack)

    def _tails(
        self, ports: list[_Port], lead: complex, trail: complex, slack: float
    ) -> dict[int, Line]:
        """The 5' and 3' overhangs, pointing in these directions."""
        first, last, extra = ports[0].out, ports[-1].back, min(slack / 2, 40)
        start = first + lead * (self._length(self.lead) + extra)
        end = last + trail * (self._length(self.links[-1]) + extra)
        return self._straight(self.lead, start, first) | self._straight(self.links[-1], last, end)

    def _comb(self, slack: float) -> _Plan:
        """The first and last stems in line, and any others upright on the strand between."""
        ports, lines = [_Port(0, -1)], dict[int, Line]()
        last = len(self.stems) - 1
        for index, link in enumerate(self.links[:-1], 1):
            start = ports[-1].back
            if 1 < index < last:
                end = start + max(self._length(link), 3.5 * LABEL_OFFSET) + slack
            else:
                end = start + (self._length(link) + slack if link else _NICK)
            outward = 1 if index == last else 1j
            ports.append(_Port(end - 0.5j * HELIX_WIDTH * outward, outward))
            lines |= self._straight(link, start, end)
        return ports, lines

    def _bulge(self, slack: float) -> _Plan:
        """Two stems in line, with whatever is unpaired between them bowing out."""
        shorter, longer = sorted(map(self._length, self.links))
        gap = 0.8 * shorter if shorter else min(0.4 * longer, 20)
        first, second = _Port(0, -1), _Port(gap, 1)
        lines: dict[int, Line] = {}
        for link, (a, b) in zip(self.links, ((first, second), (second, first)), strict=True):
            lines |= self._arc(link, a.back, b.out, self._length(link) + slack / 4)
        return [first, second], lines

    def _ring(self, slack: float) -> _Plan:
        """A hairpin loop or a junction: stems leave a circle."""
        arcs = [self._length(link) + slack / 2 if link else _NICK for link in self.links]
        if self.nicked:
            arcs[-1] = _NICK + (_NICK + slack / 8) * (bool(self.lead) + bool(self.links[-1]))
        elif len(arcs) == 1:
            arcs[0] = max(arcs[0], _LEAST_HAIRPIN)

        def mouth(radius: float) -> float:
            return 2 * math.asin(HELIX_WIDTH / 2 / radius)

        radius = _root(
            lambda r: len(arcs) * mouth(r) + sum(arcs) / r - math.tau,
            HELIX_WIDTH / 2,
            sum(arcs) + len(arcs) * HELIX_WIDTH,
        )
        angles = accumulate((mouth(radius) + arc / radius for arc in arcs[:-1]), initial=0.0)
        depth = radius * math.cos(mouth(radius) / 2)
        ports = [_Port(cmath.rect(depth, -angle), cmath.rect(1, -angle)) for angle in angles]
        lines: dict[int, Line] = {}
        for index in range(len(ports) - self.nicked):
            following = ports[(index + 1) % len(ports)]
            lines |= self._arc(self.links[index], ports[index].back, following.out, arcs[index])
        if self.nicked:
            between = ports[0].out + ports[-1].back
            between /= abs(between)
            splay = cmath.rect(1, 0.12 * bool(self.lead and self.links[-1]))
            lines |= self._tails(ports, between / splay, between * splay, slack)
        return ports, lines


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return high


def _upright(sites: Sequence[Site], shape: Shape) -> complex:
    """The turn that lays most helices level: starred domains below or else overhangs above."""
    paired = {at: line for at, line in shape.lines.items() if sites[at].partner is not None}
    if not paired:
        return 1
    spans = {at: line[-1] - line[0] for at, line in paired.items()}

    def along(axis: complex) -> list[int]:
        return [at for at, span in spans.items() if abs((span / axis).imag) < 1e-3]

    main = max(spans, key=lambda at: round(sum(abs(spans[own]) for own in along(spans[at])), 3))
    turn = abs(spans[main]) / spans[main]
    # The lower strand of a helix runs from right to left.
    starred_below = sum(
        1 if (spans[at] * turn).real < 0 else -1 for at in along(spans[main]) if sites[at].starred
    )
    heights = (shape.discs.centres * turn).imag - (paired[main][0] * turn).imag + HELIX_WIDTH / 2
    return turn if (starred_below or heights.max() + heights.min()) > -1e-6 else -turn
