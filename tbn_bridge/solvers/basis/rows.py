"""Polymers as rows of the narrowest integers that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tbn_bridge.solvers.arrays import Ints

Rows: TypeAlias = NDArray[np.signedinteger[Any]]

LANES = 16
"""Compiled code takes so many columns at a time, so its rows are a multiple of this wide."""


@dataclass(frozen=True, eq=False)
class Polymers:
    """A row for each polymer, and its number of monomers."""

    rows: Rows
    sizes: Ints

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, which: Ints) -> "Polymers":
        return Polymers(self.rows.take(which, axis=0), self.sizes[which])

    def where(self, chosen: NDArray[Any]) -> "Polymers":
        return self.take(chosen.nonzero()[0])

    def by_size(self) -> "Polymers":
        return self.take(self.sizes.argsort(kind="stable"))


def gathered(pieces: Sequence[Polymers]) -> Polymers:
    if len(pieces) == 1:
        return pieces[0]
    return Polymers(
        np.concatenate([piece.rows for piece in pieces]),
        np.concatenate([piece.sizes for piece in pieces]),
    )


def can_add(rows: Rows) -> bool:
    """Whether the sum of any two rows fits their type, and its size fits 64 bits."""
    limit: int = min(1 << 8 * rows.itemsize - 2, 2**60 // rows.shape[1])
    return -limit < int(rows.min(initial=0)) and int(rows.max(initial=0)) < limit
