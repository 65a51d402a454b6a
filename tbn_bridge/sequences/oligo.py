"""A strand as an order sheet knows it: a name and bases, with no domains yet."""

import re
from dataclasses import dataclass

from tbn_bridge.design import Amount, InputError, Modification

IUPAC = "ACGTURYSWKMBDHVN"
_NOT_A_BASE = re.compile(f"[^{IUPAC}]")


@dataclass(frozen=True)
class Oligo:
    """IUPAC bases, 5' to 3', in either case. They are stored in upper case."""

    name: str
    sequence: str
    amount: Amount | None = None
    boundaries: tuple[int, ...] = ()
    """Domain boundaries that the user marked, each as the number of bases before it."""
    modifications: tuple[Modification, ...] = ()

    def __post_init__(self) -> None:
        sequence = self.sequence.upper()
        if not sequence:
            raise InputError(f"strand '{self.name}' has no sequence", "Give it one, or remove it.")
        if stray := _NOT_A_BASE.search(sequence):
            raise InputError(
                f"strand '{self.name}' has {stray[0]!r} at position {stray.start() + 1}, "
                "which is not a base",
                "Write A, C, G, T, U or another IUPAC code.",
            )
        if not all(0 <= boundary <= len(sequence) for boundary in self.boundaries):
            raise InputError(
                f"strand '{self.name}' has a domain boundary outside its {len(sequence)} bases",
                "Move the boundary.",
            )
        inner = sorted(set(self.boundaries) - {0, len(sequence)})
        object.__setattr__(self, "sequence", sequence)
        object.__setattr__(self, "boundaries", tuple(inner))

    @property
    def dna(self) -> str:
        """The sequence with T for U, since both pair alike."""
        return self.sequence.replace("U", "T")
