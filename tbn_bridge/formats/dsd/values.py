"""The values of a Visual DSD program, and its arithmetic."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from tbn_bridge.design import InputError


class Symbol(NamedTuple):
    """A domain. Each `new` inside a module makes one with a serial number of its own."""

    name: str
    serial: int = 0


@dataclass(frozen=True)
class Number:
    value: float
    digits: str | None = None
    """As written, if it is a whole number: that can name a domain too."""


@dataclass(frozen=True, eq=False)
class Bundle:
    """A tuple, with the name that a `def` gave it."""

    items: tuple["Value", ...]
    name: str | None = None


Value: TypeAlias = Symbol | Number | Bundle | InputError
"""A fault is a value, raised only if the mix depends on it: most arithmetic is for rates."""

FUNCTIONS: MappingProxyType[str, Callable[[float], float]] = MappingProxyType(
    {"int_of_float": math.trunc, "float_of_int": float, "floor": math.floor, "ceiling": math.ceil}
)
_PRECEDENCE: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"**": math.pow},
    {"*": operator.mul, "/": operator.truediv, "%": math.fmod},
    {"+": operator.add, "-": operator.sub},
)


def calculate(numbers: Sequence[float], operators: Sequence[str]) -> float:
    """The value of numbers with an operator between each two."""
    try:
        for level in _PRECEDENCE:
            results, remaining = [numbers[0]], []
            for sign, number in zip(operators, numbers[1:], strict=True):
                if sign in level:
                    results[-1] = level[sign](results[-1], number)
                else:
                    results.append(number)
                    remaining.append(sign)
            numbers, operators = results, remaining
    except ZeroDivisionError:
        raise InputError("this divides by zero", "Check the values that it uses.") from None
    except (OverflowError, ValueError):
        return finite(math.inf)
    return finite(numbers[0])


def finite(number: float) -> float:
    if not math.isfinite(number):
        raise InputError("this is not a finite number", "Check the values that it uses.")
    return number
