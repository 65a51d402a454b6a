"""Layouts are checked by plain geometry on their lines, not by the discs that made them."""

import random
from itertools import combinations, pairwise

import pytest

from tbn_bridge.report.svg.layout import HELIX_WIDTH, Site, lay_out


def sites_of(dot_parens, lengths=None):
    marks = dot_parens.replace("+", "")
    partners, opened, ends, count = {}, [], set(), 0
    for at, mark in enumerate(marks):
        if mark == "(":
            opened.append(at)
        elif mark == ")":
            partners[at] = opened.pop()
            partners[partners[at]] = at
    for strand in dot_parens.split("+"):
        count += len(strand)
        ends.add(count - 1)
    lengths = lengths or [40] * len(marks)
    return [
        Site(lengths[at], lengths[at] / 2, partners.get(at), mark == ")", at in ends)
        for at, mark in enumerate(marks)
    ]


def random_loop(chooser, depth, nicked=False):
    arms = chooser.choice([0, 1, 1, 2, 2, 3]) if depth else 0
    parts = [f"({random_loop(chooser, depth - 1, chooser.random() < 0.6)})" for _ in range(arms)]
    parts += ["."] * chooser.randrange(3) + ["+"] * nicked
    chooser.shuffle(parts)
    return "".join(parts)


def cross(a, b, c, d):
    def side(p, q, r):
        return ((r - p) * (q - p).conjugate()).imag

    return side(a, b, c) * side(a, b, d) < -1e-6 and side(c, d, a) * side(c, d, b) < -1e-6


def assert_clean(sites, lines):
    assert sorted(lines) == list(range(len(sites)))
    segments = [segment for line in lines.values() for segment in pairwise(line)]
    for at, site in enumerate(sites):
        if not site.last:
            segments.append((lines[at][-1], lines[at + 1][0]))
        if site.partner is not None:
            (start, end), (back, home) = lines[at], lines[site.partner]
            across = -1j * HELIX_WIDTH * (end - start) / abs(end - start)
            assert home == pytest.approx(start + across) and back == pytest.approx(end + across)
            assert abs(end - start) >= site.length - 1e-6
    assert not any(cross(*first, *second) for first, second in combinations(segments, 2))


@pytest.mark.parametrize(
    "dot_parens",
    [
        "...",
        ".((..))",
        "()",
        ".(+.((+.)))",
        "(.+.(+))",
        "(.(+))",
        "(..(+).)",
        "(.).(.)",
        "((+)(+))",
        "((+)(+)(+)(+)(+))",
        ".(+)(+)(+).",
        "(+).(.).(.).(+)",
    ],
)
def test_the_customary_shapes_are_clean(dot_parens):
    sites = sites_of(dot_parens)
    assert_clean(sites, lay_out(sites).lines)


def test_random_complexes_are_clean():
    chooser = random.Random(7)
    for _ in range(120):
        dot_parens = random_loop(chooser, 3) or "."
        sites = sites_of(dot_parens, [chooser.choice([24, 40, 70]) for _ in dot_parens])
        shape = lay_out(sites)
        assert shape or len(sites) > 20, dot_parens
        if shape:
            assert_clean(sites, shape.lines)


def test_a_nicked_duplex_is_level_with_the_starred_strand_below():
    lines = lay_out(sites_of("(+(+.))")).lines
    top, bottom = [*lines[0], *lines[1]], [*lines[2], *lines[3], *lines[4]]
    assert [p.imag - bottom[0].imag for p in top] == pytest.approx([HELIX_WIDTH] * 4)
    assert [p.imag for p in bottom] == pytest.approx([bottom[0].imag] * 6)
    assert lines[0][0].real < lines[0][1].real < lines[1][0].real
