"""A complex as designers draw it: a line for each strand, and an arrow at its 3' end."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from tbn_bridge.analysis.structures import Structure
from tbn_bridge.design import Design, domain_of, is_starred
from tbn_bridge.report.svg.canvas import (
    MUTED,
    Box,
    clipped,
    polygon,
    polyline,
    tag,
    text_at,
    text_width,
    together,
)
from tbn_bridge.report.svg.layout import HELIX_WIDTH, LABEL_OFFSET, Site, lay_out
from tbn_bridge.report.svg.shapes import Discs, Line, Shape, middle_of

_LABEL_SIZE, _NAME_SIZE = 11, 10
_LONGEST_NAME = 16
_STROKE = 2.6
_ARROW = 8.0
_BETWEEN_PIECES = 12


@dataclass(frozen=True)
class _Place:
    """A site, among those of all the strands laid end to end."""

    site: str
    strand: int
    partner: int | None
    last: bool


def site_label(site: str) -> str:
    domain = domain_of(site)
    return clipped(domain, _LONGEST_NAME) + site[len(domain) :]


def draw_structure(design: Design, structure: Structure, colours: Mapping[str, str]) -> Box | None:
    """None if the complex is too crowded to draw without overlaps."""
    places = _places(design, structure)
    lines: dict[int, Line] = {}
    names: list[Markup] = []
    width = top = 0.0
    for piece in _pieces(places):
        shape = lay_out(_sites(design, places, piece))
        if shape is None:
            return None
        shape = Shape({piece[at]: line for at, line in shape.lines.items()}, shape.discs)
        named = structure.strands if len(structure.strands) > 1 else ()
        spots, discs = _name_spots(shape, places, named)
        # From here on y points down, as it does in SVG.
        centres, margin = discs.centres.conj(), 7
        corner = complex(centres.real.min() - margin, centres.imag.min() - margin - top)
        for at, line in shape.lines.items():
            lines[at] = tuple(point.conjugate() - corner for point in line)
        for name, spot in spots:
            where = spot.conjugate() - corner
            names.append(text_at(name, where, _NAME_SIZE, MUTED, font_style="italic"))
        width = max(width, float(centres.real.max()) + margin - corner.real)
        top = float(centres.imag.max()) + margin - corner.imag + _BETWEEN_PIECES
    tints = [colours[domain_of(place.site)] for place in places]
    body = tag(
        "g",
        together(_rungs(places, lines, tints)),
        together(_halos(places, lines, tints, structure.lost_bonds)),
        together(_backbones(places, lines, tints)),
        together(_labels(places, lines, tints)),
        together(names),
        text_anchor="middle",
        stroke_linejoin="round",
    )
    return Box(body, width, top - _BETWEEN_PIECES)


def _places(design: Design, structure: Structure) -> list[_Place]:
    partners, opened = {}, []
    for at, mark in enumerate(structure.dot_parens.replace("+", "")):
        if mark == "(":
            opened.append(at)
        elif mark == ")":
            partners[at] = opened.pop()
            partners[partners[at]] = at
    places: list[_Place] = []
    for strand, name in enumerate(structure.strands):
        domains = design.strand(name).domains
        for count, site in enumerate(domains, 1):
            places.append(_Place(site, strand, partners.get(len(places)), count == len(domains)))
    return places


def _pieces(places: Sequence[_Place]) -> list[list[int]]:
    """The sites of each set of strands that bonds hold together."""
    group = {place.strand: place.strand for place in places}
    for place in places:
        if place.partner is not None:
            kept, lost = group[place.strand], group[places[place.partner].strand]
            group = {strand: kept if own == lost else own for strand, own in group.items()}
    pieces: dict[int, list[int]] = {}
    for at, place in enumerate(places):
        pieces.setdefault(group[place.strand], []).append(at)
    return list(pieces.values())


def _sites(design: Design, places: Sequence[_Place], piece: Sequence[int]) -> list[Site]:
    index: dict[int | None, int] = {at: own for own, at in enumerate(piece)}
    sites = []
    for place in (places[at] for at in piece):
        domain = design.domain(place.site)
        bases = domain.length or (5 if domain.toehold else 12)
        # A domain and its complement are as long, so the starred label sets the least length.
        least = text_width(site_label(domain.name + "*"), _LABEL_SIZE) + 10
        length = max(least, 14 + 2 * min(max(bases, 4), 28))
        label_width = text_width(site_label(place.site), _LABEL_SIZE)
        partner = index.get(place.partner)
        sites.append(Site(length, label_width, partner, is_starred(place.site), place.last))
    return sites


def _name_spots(
    shape: Shape, places: Sequence[_Place], names: Sequence[str]
) -> tuple[list[tuple[str, complex]], Discs]:
    """Room for each strand's name, off an end or else beyond its labels; and all that is taken."""
    taken, spots = shape.discs, []
    for strand, whole_name in enumerate(names):
        own = [line for at, line in sorted(shape.lines.items()) if places[at].strand == strand]
        name = clipped(whole_name, _LONGEST_NAME)
        width = text_width(name, _NAME_SIZE)
        for spot in _beside(own, width) if own else ():
            discs = Discs.of_text(spot, 1, width)
            if not discs.touches(taken):
                spots.append((name, spot))
                taken = Discs.union([taken, discs])
                break
    ends = np.array([point for line in shape.lines.values() for point in line])
    return spots, Discs.union([taken, Discs(ends, np.zeros(len(ends)))])


def _beside(strand: Sequence[Line], width: float) -> Iterator[complex]:
    def clear_of(point: complex, direction: complex, distance: float) -> complex:
        direction /= abs(direction)
        sideways = max(-1.0, min(1.0, 2 * direction.real))
        return point + direction * distance + sideways * max(0, width / 2 - 4)

    first, last = strand[0], strand[-1]
    yield clear_of(first[0], first[0] - first[1], 11)
    yield clear_of(last[-1], last[-1] - last[-2], 11)
    for index in sorted(range(len(strand)), key=lambda i: abs(2 * i + 1 - len(strand))):
        middle, direction = middle_of(strand[index])
        yield clear_of(middle, 1j * direction, LABEL_OFFSET + 12.5)


def _rungs(
    places: Sequence[_Place], lines: Mapping[int, Line], tints: Sequence[str]
) -> Iterator[Markup]:
    for at, place in enumerate(places):
        if place.partner is not None and at < place.partner:
            (a, b), (c, d) = lines[at], lines[place.partner]
            start, end = (a + d) / 2, (b + c) / 2
            inset = (end - start) / abs(end - start) * (2 + (abs(end - start) - 5) % 5 / 2)
            rungs = (start + inset, end - inset * 0.9)
            yield polyline(rungs, tints[at], HELIX_WIDTH, stroke_dasharray="1 4", opacity=0.5)


def _backbones(
    places: Sequence[_Place], lines: Mapping[int, Line], tints: Sequence[str]
) -> Iterator[Markup]:
    for at, place in enumerate(places):
        points = list(lines[at])
        # Neighbours on a strand meet halfway across a nick or a junction.
        if at and not places[at - 1].last and abs(lines[at - 1][-1] - points[0]) > 0.1:
            points.insert(0, (lines[at - 1][-1] + points[0]) / 2)
        if place.last:
            tip, step = points[-1], points[-1] - points[-2]
            direction = step / abs(step)
            base = tip - _ARROW * direction
            points = [p for p in points[:-1] if abs(p - tip) > _ARROW] + [base]
            yield polygon(
                (tip + direction, base + 4j * direction, base - 4j * direction), tints[at]
            )
        elif abs(lines[at + 1][0] - points[-1]) > 0.1:
            points.append((lines[at + 1][0] + points[-1]) / 2)
        yield polyline(points, tints[at], _STROKE, stroke_linecap="round")


def _labels(
    places: Sequence[_Place], lines: Mapping[int, Line], tints: Sequence[str]
) -> Iterator[Markup]:
    for at, place in enumerate(places):
        middle, direction = middle_of(lines[at])
        words = site_label(place.site)
        degrees = (math.degrees(cmath.phase(direction)) + 90.5) % 180 - 90.5
        fits_level = text_width(words, _LABEL_SIZE) < 11
        spot = middle - 1j * direction * LABEL_OFFSET
        yield text_at(words, spot, _LABEL_SIZE, tints[at], degrees=0 if fits_level else degrees)


def _halos(
    places: Sequence[_Place], lines: Mapping[int, Line], tints: Sequence[str], lost: Sequence[str]
) -> Iterator[Markup]:
    """Around the unpaired sites that could make a bond, if bonds might cross."""
    for at, place in enumerate(places):
        if place.partner is None and domain_of(place.site) in lost:
            yield polyline(lines[at], tints[at], 9, stroke_linecap="round", opacity=0.3)
