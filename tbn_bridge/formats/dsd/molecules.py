"""From the drawing of a gate, or from numbered bonds, to strands that run 5' to 3'.

An upper strand is written 5' to 3' and a lower one 3' to 5'. A segment `{LB}<LT>[S]<RT>{RB}` has
the top `LT S RT` and the bottom `rev(LB S* RB)`, where `S*` complements each domain in place.
A hairpin's loop is written against its strand's direction on either side.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple, TypeAlias

from lark import Token, Tree

from tbn_bridge.design import InputError
from tbn_bridge.formats.dsd.values import Symbol
from tbn_bridge.formats.parsing import place_of
from tbn_bridge.formats.source import Source

Node: TypeAlias = Tree[Token]


class Site(NamedTuple):
    domain: Symbol
    starred: bool
    toehold: bool
    bond: Hashable = None


Molecule: TypeAlias = list[list[Site]]
Resolve: TypeAlias = Callable[[Token], Symbol]


def subtrees(node: Node) -> list[Node]:
    return [child for child in node.children if isinstance(child, Tree)]


def tokens(node: Node) -> list[Token]:
    return [child for child in node.children if isinstance(child, Token)]


def _site(node: Node, resolve: Resolve, bond: Hashable = None) -> Site:
    name, *marks = tokens(node)
    return Site(resolve(name), "*" in marks, "^" in marks, bond)


def _segment(node: Node, resolve: Resolve, bonds: Iterator[int]) -> dict[str, list[Site]]:
    """The top, the bottom and the loops of a segment, each 5' to 3'."""
    pieces: dict[str, list[Site]] = defaultdict(list)
    for part in subtrees(node):
        sites = [_site(child, resolve) for child in subtrees(part) if child.data == "site"]
        if part.data == "duplex":
            sites = [site._replace(bond=next(bonds)) for site in sites]
            pieces["upper"] += sites
            pieces["lower"] += [site._replace(starred=not site.starred) for site in sites]
        else:
            pieces[str(part.data)] += sites
    return {kind: sites if kind == "upper" else sites[::-1] for kind, sites in pieces.items()}


def gate(node: Node, resolve: Resolve, bonds: Iterator[int], source: Source) -> Molecule:
    nodes = subtrees(node)
    segments = [_segment(segment, resolve, bonds) for segment in nodes]
    following: dict[tuple[int, str], tuple[int, str]] = {}
    for i, segment in enumerate(segments):
        if "left_loop" in segment and "right_loop" in segment:
            raise InputError(
                "a duplex with a loop at both ends is a circular strand",
                "Open one of the loops.",
                place_of(source, nodes[i]),
            )
        if "left_loop" in segment:
            following |= {(i, "lower"): (i, "left_loop"), (i, "left_loop"): (i, "upper")}
        if "right_loop" in segment:
            following |= {(i, "upper"): (i, "right_loop"), (i, "right_loop"): (i, "lower")}
    for i, join in enumerate(tokens(node)):
        try:
            side = _joined_side(segments, i, join)
        except InputError as error:
            raise error.at(place_of(source, join)) from None
        first, second = (i, i + 1) if side == "upper" else (i + 1, i)
        following[first, side] = (second, side)

    continued = set(following.values())
    strands = []
    for start in ((i, side) for side in ("upper", "lower") for i in range(len(segments))):
        strand: list[Site] = []
        piece = None if start in continued else start
        while piece:
            strand += segments[piece[0]].get(piece[1], [])
            piece = following.get(piece)
        if strand:
            strands.append(strand)
    return strands


def _joined_side(segments: list[dict[str, list[Site]]], index: int, join: str) -> str:
    left, right = segments[index], segments[index + 1]
    if "right_loop" in left or "left_loop" in right:
        raise InputError(
            "a hairpin's loop has no end to join",
            "Write a loop at the outer end of a gate: <a}[b]:[c] or [c]:[b]{a>",
        )
    side = "upper" if join == "::" else "lower"
    # Older programs write an end overhang as a segment of its own.
    for end, segment in ((index == 0, left), (index == len(segments) - 2, right)):
        if end and len(segment) == 1:
            side = next(iter(segment))
    if side not in left or side not in right:
        raise InputError(
            f"'{join}' has no {side} strand to join on one side",
            "':' joins lower strands {a}, and '::' joins upper strands <a>.",
        )
    return side


def bonded(node: Node, resolve: Resolve, bonds: Iterator[int], source: Source) -> Molecule:
    """Strands as Logic DSD and DSDPy write them. A bond's label counts only in its complex."""
    numbers: dict[str, int] = defaultdict(bonds.__next__)
    ends: dict[str, list[tuple[Site, Token]]] = defaultdict(list)
    strands: Molecule = []
    for strand in subtrees(node):
        strands.append([])
        for child in subtrees(strand):
            last = tokens(child)[-1]
            label = last[1:].strip() if last.type == "BOND" else None
            strands[-1].append(_site(child, resolve, None if label is None else numbers[label]))
            if label is not None:
                ends[label].append((strands[-1][-1], last))
    for label, found in ends.items():
        (one, _), (other, token) = found[0], found[-1]
        if len(found) != 2:
            problem = f"bond !{label} has {len(found)} end{'s' * (len(found) > 1)} in this complex"
        elif one.domain != other.domain or one.starred == other.starred:
            problem = f"bond !{label} joins two sites that are not complementary"
        else:
            continue
        raise InputError(
            problem,
            "A bond joins a domain to its complement: a!1 and a*!1.",
            place_of(source, token),
        )
    return strands
