"""NUPACK's short forms: sequences with repeat counts, and DU+ and run-length structures."""

import re

from tbn_bridge.design import InputError
from tbn_bridge.formats.pil.structures import partners

MAX_BASES = 1_000_000
"""In all of a script's domains, in all of its structures, and in all of its complexes."""

_IUPAC = "ACGTURYSWKMBDHVN"
_DU_REMEDY = "In DU+, U6 is six unpaired bases and D12 (+ U6) twelve pairs round what follows."


class Allowance:
    """Counts bases before they are spelled out."""

    def __init__(self) -> None:
        self._left = MAX_BASES

    def take(self, bases: int) -> None:
        self._left -= bases
        if self._left < 0:
            raise InputError(
                f"the design expands past the limit of {MAX_BASES:,} bases",
                "Check its repeat counts.",
            )

    def repeat(self, text: str, digits: str) -> str:
        times = 1 if not digits else int(digits) if len(digits) < 12 else MAX_BASES + 1
        self.take(times)
        return text * times


def bases(text: str, count_first: bool, allowance: Allowance) -> str:
    """`N6` or `6N` spelled out. `count_first` decides only where both readings are possible."""
    packed = re.sub(r"[\s\\]+", " ", text).strip().upper()
    if stray := re.search(f"[^{_IUPAC}0-9 ]", packed):
        raise InputError(
            f"'{stray[0]}' is not a base", "Write IUPAC codes with repeat counts: N6 or A3C2."
        )
    if re.search(f"(^| )[0-9]+[{_IUPAC}]", packed):
        count_first = True
    elif re.search("[0-9]( |$)", packed):
        count_first = False
    run = (
        rf"(?P<n>[0-9]*+) ?(?P<base>[{_IUPAC}])"
        if count_first
        else rf"(?P<base>[{_IUPAC}]) ?(?P<n>[0-9]*+)"
    )
    allowance.take(len(packed) // 2)
    if not re.fullmatch(f"(?: ?{run})++", packed):
        raise InputError("a repeat count has no base", "Write N6 for six bases of any kind.")
    spelled = "".join(allowance.repeat(m["base"], m["n"]) for m in re.finditer(run, packed))
    if not spelled:
        raise InputError("the domain has no bases", "Give it at least one.")
    return spelled


def structure(text: str, allowance: Allowance) -> str:
    """Any of the three notations as dot-parens, one mark a base."""
    packed = re.sub(r"[\s\\]+", "", text).upper()
    allowance.take(len(packed) // 2)
    if re.search("[UDH]", packed):
        marks = _du_plus(packed, allowance)
    elif re.fullmatch(r"(?:[.()][0-9]*+|\+)++", packed):
        runs = re.finditer(r"([.()+])([0-9]*)", packed)
        marks = "".join(allowance.repeat(run[1], run[2]) for run in runs)
    else:
        raise InputError("this is not a structure", "Write dot-parens, ((..+..)), or DU+.")
    if not all(marks.split("+")):
        raise InputError("the structure has a strand with no bases", "Check its '+' marks.")
    partners(marks)
    return marks


def _du_plus(text: str, allowance: Allowance) -> str:
    pieces = []
    opened: list[str | None] = []
    """For a duplex its closing marks, and for a bracket None."""
    for found in re.finditer(r"([UDH])([0-9]+)|.", text):
        if found[1] in ("D", "H"):
            pieces.append(allowance.repeat("(", found[2]))
            opened.append(allowance.repeat(")", found[2]))
            continue
        if found[0] == "(":
            opened.append(None)
            continue
        if found[1]:
            pieces.append(allowance.repeat(".", found[2]))
        elif found[0] == "+":
            pieces.append("+")
        elif found[0] != ")" or not opened or opened.pop() is not None:
            raise InputError(f"did not expect '{found[0]}' in the structure", _DU_REMEDY)
        while opened and (closing := opened[-1]) is not None:
            pieces.append(closing)
            opened.pop()
    if opened:
        problem = "a '(' is never closed" if opened[-1] is None else "a duplex encloses nothing"
        raise InputError(f"in the structure, {problem}", _DU_REMEDY)
    return "".join(pieces)
