"""What a sequence-level engine is, and how one is chosen."""

import re
from collections.abc import Generator, Sequence
from importlib.metadata import entry_points
from typing import Protocol, TypeAlias

from tbn_bridge.design import Design, InputError, did_you_mean
from tbn_bridge.design.wording import some
from tbn_bridge.sequences.energies import Buffer
from tbn_bridge.solvers.budget import Budget

ENTRY_POINT_GROUP = "tbn_bridge.engines"
MAX_STRAND_BASES = 2000

Sequences: TypeAlias = tuple[str, ...]
"""The strands of one complex, in circular order."""


class Engine(Protocol):
    """Another package adds one as an entry point that takes the Buffer and returns it.

    Both methods yield each complex's index with its answer, in any order. They raise OutOfTime
    when the budget ends.
    """

    name: str
    version: str
    notes: tuple[str, ...]

    def free_energies(
        self, complexes: Sequence[Sequences], budget: Budget
    ) -> Generator[tuple[int, float], None, None]:
        """In kcal/mol as NUPACK defines it: in mole fractions, with strands of one sequence alike.

        It is infinite for a complex that has no connected structure.
        """

    def structures(
        self, complexes: Sequence[Sequences], budget: Budget
    ) -> Generator[tuple[int, str], None, None]:
        """The structure of least free energy, as dot-parens with one mark a base and no `+`."""


def open_engine(name: str, conditions: Buffer) -> Engine:
    """`auto` is NUPACK where version 4 imports, and ViennaRNA otherwise."""
    from tbn_bridge.thermo.nupack4 import Nupack, import_nupack
    from tbn_bridge.thermo.vienna import Vienna

    if name == "auto":
        try:
            import_nupack()
        except InputError:
            return Vienna(conditions)
        return Nupack(conditions)
    if name in ("nupack", "viennarna"):
        return Nupack(conditions) if name == "nupack" else Vienna(conditions)
    plugins = entry_points(group=ENTRY_POINT_GROUP)
    if name not in plugins.names:
        known = ["auto", "nupack", "viennarna", *sorted(plugins.names)]
        raise InputError(f"there is no engine '{name}'", did_you_mean(name, known))
    try:
        opener = plugins[name].load()
    except Exception as error:
        raise InputError(f"the engine '{name}' did not load: {error}", "Reinstall it.") from error
    engine: Engine = opener(conditions)
    return engine


def dna_sequences(design: Design, strands: Sequence[str]) -> list[str]:
    """The strands' sequences, or an error that says why an engine cannot fold them."""
    found = {name: design.sequence_of(design.strand(name)) or "" for name in strands}
    if missing := [name for name, sequence in found.items() if not sequence]:
        sites = (site for name in missing for site in design.strand(name).domains)
        domains = dict.fromkeys(d.name for d in map(design.domain, sites) if not d.sequence)
        cause = f" (none is given for the domains {some(domains)})" if domains else ""
        raise InputError(
            f"there is no sequence for {some(missing)}{cause}",
            "Add the sequences to the file, or attach them with --sequences FILE.",
        )
    for name, sequence in found.items():
        if "U" in sequence:
            raise InputError(
                f"strand '{name}' has a U at base {sequence.index('U') + 1}: it is RNA, and only "
                "DNA is folded",
                "If it is DNA, write T for U.",
            )
        if code := re.search("[^ACGT]", sequence):
            raise InputError(
                f"strand '{name}' has the degenerate base {code[0]} at position {code.end()}",
                "Folding needs A, C, G or T at every position. Design the sequences first.",
            )
        if len(sequence) > MAX_STRAND_BASES:
            raise InputError(
                f"strand '{name}' is over the limit of {MAX_STRAND_BASES:,} bases for folding",
                "Leave it out with --only.",
            )
    return list(found.values())
