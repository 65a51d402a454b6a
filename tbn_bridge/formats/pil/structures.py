"""Dot-parens: check them, and restate them with one mark a leaf domain."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from itertools import accumulate, islice

from tbn_bridge.design import Complex, Design, InputError


def partners(marks: str) -> dict[int, int]:
    """Each paired position's partner. Positions do not count the `+` between strands."""
    pairs, opened = {}, []
    for position, mark in enumerate(marks.replace("+", "")):
        if mark == "(":
            opened.append(position)
        elif mark == ")" and opened:
            pairs[position] = opened.pop()
            pairs[pairs[position]] = position
        elif mark != ".":
            problem = "a ')' that closes nothing" if mark == ")" else f"the mark '{mark}'"
            raise InputError(f"the structure has {problem}", "Use '.', '+' and matching brackets.")
    if opened:
        raise InputError("the structure has a '(' that is never closed", "Add its ')'.")
    return pairs


def fits(marks: str, sizes: Sequence[Sequence[int]]) -> bool:
    """Whether each strand has as many marks as its sizes add up to."""
    return [len(part) for part in marks.split("+")] == [sum(strand) for strand in sizes]


def check(design: Design, complex_: Complex) -> None:
    """Refuse a structure that is not dot-parens with one mark a domain."""
    if complex_.structure is not None:
        partners(complex_.structure)
        sizes = [[len(design.strand(name).domains)] for name in complex_.strands]
        if not fits(complex_.structure, sizes):
            raise InputError(
                f"the structure of '{complex_.name}' does not fit its strands",
                "Give one mark for each domain, with '+' between strands.",
            )


def widened(marks: str, widths: Sequence[Sequence[int]]) -> str:
    """Marks for composite domains of these widths, repeated for each of their leaves."""
    return "+".join(
        "".join(mark * width for mark, width in zip(part, strand, strict=True))
        for part, strand in zip(marks.split("+"), widths, strict=True)
    )


def narrowed(marks: str, lengths: Sequence[Sequence[int]]) -> tuple[str, bool]:
    """Marks for bases as marks for domains of these lengths, and whether nothing was lost.

    Two domains pair if most bases of each pair with the other. Those pairs are some of the
    bases' pairs, at most one to a domain, so they still nest.
    """
    flat = [length for strand in lengths for length in strand]
    ends = list(accumulate(flat))
    pairs = partners(marks)
    shared = Counter((bisect_right(ends, i), bisect_right(ends, j)) for i, j in pairs.items())
    domain_marks = ["."] * len(flat)
    exact = True
    for (one, other), bases in shared.items():
        exact = exact and one != other and bases == flat[one] == flat[other]
        if one != other and 2 * bases > max(flat[one], flat[other]):
            domain_marks[one] = "(" if one < other else ")"
    return by_strand(domain_marks, lengths), exact


def without(marks: str, kept: Sequence[Sequence[bool]]) -> str:
    """The marks of the domains that are kept. One that loses its partner is unpaired."""
    flat = [keep for strand in kept for keep in strand]
    pairs = partners(marks)
    left = (
        mark if flat[pairs.get(position, position)] else "."
        for position, mark in enumerate(marks.replace("+", ""))
        if flat[position]
    )
    return by_strand(left, [range(sum(strand)) for strand in kept])


def by_strand(marks: Iterable[str], strands: Iterable[Sized]) -> str:
    """The marks, with a `+` wherever one of these strands ends."""
    remaining = iter(marks)
    return "+".join("".join(islice(remaining, len(strand))) for strand in strands)
