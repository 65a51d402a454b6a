"""Amounts for the writers of formats that hold only plain numbers."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import median

from tbn_bridge.design import Amount, Complex, format_molar
from tbn_bridge.design.amounts import DEFAULT_MOLAR, EXCESS_FACTOR
from tbn_bridge.design.wording import some


def plain_amounts(complexes: Sequence[Complex], molar: bool) -> tuple[list[Fraction], list[str]]:
    """Each complex's concentration, or else its copies, and notes on what had to be assumed."""
    given = [c.amount for c in complexes if c.amount and not c.amount.absent]
    stated = [amount.value for amount in given if amount.kind == "molar"] or [DEFAULT_MOLAR]
    per_copy, assumed = (min(stated), median(stated)) if molar else (Fraction(1), Fraction(1))

    def number(amount: Amount | None) -> Fraction:
        if amount is None:
            return assumed
        return amount.value * (per_copy if amount.kind == "copies" else 1)

    numbers = [number(complex_.amount) for complex_ in complexes]
    excess = EXCESS_FACTOR * (max(numbers, default=assumed) or assumed)
    unbounded = {
        i: c.name for i, c in enumerate(complexes) if c.amount and c.amount.kind == "excess"
    }
    notes = []
    if unbounded:
        text = format_molar(excess) if molar else f"{excess} copies"
        notes.append(f"Wrote an excess as {text}: {some(unbounded.values())}.")
    if molar and any(amount.kind == "copies" for amount in given):
        notes.append(f"Wrote copies as concentrations, at {format_molar(per_copy)} a copy.")
    if molar and (unstated := [c.name for c in complexes if c.amount is None]):
        notes.append(f"Wrote {format_molar(assumed)} where no amount is given: {some(unstated)}.")
    return [excess if i in unbounded else value for i, value in enumerate(numbers)], notes
