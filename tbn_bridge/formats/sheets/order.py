"""The named sequences of a file, before any domain is inferred."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from tbn_bridge.design import Design, InputError
from tbn_bridge.design.wording import some
from tbn_bridge.formats.renaming import unique_names
from tbn_bridge.sequences.inference import infer_design
from tbn_bridge.sequences.oligo import Oligo


@dataclass(frozen=True)
class Order:
    oligos: tuple[Oligo, ...]
    notes: tuple[str, ...] = ()

    def design(self, mismatches: int) -> Design:
        design = infer_design(self.oligos, mismatches)
        return replace(design, notes=self.notes + design.notes)


def order_of(oligos: Iterable[Oligo], notes: Iterable[str] = ()) -> Order:
    """Give every strand a name of its own. A row that is repeated exactly counts once."""
    distinct: dict[Oligo, None] = {}
    repeated = []
    for number, oligo in enumerate(oligos, 1):
        oligo = replace(oligo, name=unicodedata.normalize("NFC", oligo.name))
        if oligo in distinct:
            repeated.append(oligo.name)
        distinct[oligo if oligo.name else replace(oligo, name=f"s{number}")] = None
    if not distinct:
        raise InputError("the file holds no sequences", "Give each strand a name and its bases.")
    names = list(zip(distinct, unique_names(oligo.name for oligo in distinct), strict=True))
    labels = (
        modification.code
        for oligo in distinct
        for modification in oligo.modifications
        if len(modification.code) > 1 and not modification.code.startswith("/")
    )
    locked = (o.name for o in distinct if any(m.code == "+" for m in o.modifications))
    return Order(
        tuple(oligo if oligo.name == name else replace(oligo, name=name) for oligo, name in names),
        (
            *notes,
            *note("Listed more than once with the same sequence, and counted once", repeated),
            *note(
                "Different strands share a name, so later ones were renamed",
                (f"'{oligo.name}' to '{name}'" for oligo, name in names if oligo.name != name),
            ),
            *note("Read as modifications, not as bases", labels),
            *note("'+' was read as a locked base, not as a break between strands, in", locked),
        ),
    )


def note(topic: str, items: Iterable[str]) -> tuple[str, ...]:
    """A note that lists the first few items, or none if there are none."""
    listed = some(items, 8)
    return (f"{topic}: {listed}.",) if listed else ()
