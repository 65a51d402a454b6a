"""Lines in the complex plane, and discs that cover them to tell whether two things touch."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

TEXT_RADIUS = 5.2
_DISC_SPACING = 4.0

Line = tuple[complex, ...]


@dataclass(frozen=True)
class Discs:
    centres: NDArray[np.complex128]
    radii: NDArray[np.float64]

    @classmethod
    def along(cls, line: Line, radius: float, inset: float = 0) -> "Discs":
        marks = [0.0, *accumulate(abs(b - a) for a, b in pairwise(line))]
        inset = min(inset, marks[-1] / 2)
        count = 2 + int((marks[-1] - 2 * inset) / _DISC_SPACING)
        centres = np.interp(np.linspace(inset, marks[-1] - inset, count), marks, np.array(line))
        return cls(centres.astype(np.complex128), np.full(count, radius))

    @classmethod
    def of_text(cls, middle: complex, direction: complex, width: float) -> "Discs":
        reach = direction * max(0.1, width / 2 - 0.3 * TEXT_RADIUS)
        return cls.along((middle - reach, middle + reach), TEXT_RADIUS)

    @classmethod
    def union(cls, parts: Sequence["Discs"]) -> "Discs":
        centres = np.concatenate([np.empty(0, np.complex128), *(p.centres for p in parts)])
        return cls(centres, np.concatenate([np.empty(0), *(p.radii for p in parts)]))

    def touches(self, other: "Discs") -> bool:
        distances = np.abs(self.centres[:, None] - other.centres)
        return bool((distances < self.radii[:, None] + other.radii).any())


@dataclass(frozen=True)
class Shape:
    lines: dict[int, Line]
    """By site, each 5' to 3', through evenly spaced points."""
    discs: Discs

    def moved(self, turn: complex, shift: complex = 0) -> "Shape":
        lines = {at: tuple(p * turn + shift for p in line) for at, line in self.lines.items()}
        return Shape(lines, Discs(self.discs.centres * turn + shift, self.discs.radii))


def middle_of(line: Line) -> tuple[complex, complex]:
    """The point halfway along, and the direction there."""
    half = len(line) // 2
    direction = line[half + len(line) % 2] - line[half - 1]
    return (line[half] + line[(len(line) - 1) // 2]) / 2, direction / abs(direction)
