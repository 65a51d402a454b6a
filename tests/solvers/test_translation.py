import itertools
from typing import Any, NamedTuple

import numpy as np
import pytest

from tbn_bridge.solvers.translation import compiled

LIMIT = 3


class Arguments(NamedTuple):
    out: Any
    a: int
    b: int


def every_construct(arguments: Arguments, c: int) -> int:
    """The Python interpreter is the oracle."""
    out, a, b = arguments
    out[0] = a // b if b != 0 else -1
    out[1], out[2] = min(a, b) - max(a, c) * abs(b), a and b
    out[3] = a or b or c
    out[4] = (a < b <= c) + 2 * (not a) + 4 * (1.5 * a > b)
    a, b = b, a
    for i in range(len(out) - 1, 5, -1):
        if i == a + 7:
            continue
        for j in range(b):
            out[i] += i * j
            if j >= LIMIT:
                break
    while a < b:
        a += 2
        if a == c:
            return 100
    return a


def test_compiled_code_does_what_the_interpreter_does():
    native = compiled(every_construct)
    for a, b, c in itertools.product(range(-4, 7), repeat=3):
        expected, found = [0] * 10, np.zeros(10, dtype=np.int64)
        assert native(Arguments(found, a, b), c) == every_construct(Arguments(expected, a, b), c)
        assert found.tolist() == expected


def test_arguments_of_another_kind_are_refused():
    native = compiled(every_construct)
    with pytest.raises(TypeError, match="64-bit"):
        native(Arguments(np.zeros(10, dtype=np.int32), 1, 1), 1)
    with pytest.raises(TypeError, match="do not fit"):
        native(Arguments(0, 1, 1), 1)


def power(a: int) -> int:
    return a**2


def stored_float(a: int) -> int:
    half = 0.5 * a
    return half > 1


@pytest.mark.parametrize("function", [power, stored_float])
def test_what_it_cannot_compile_is_refused(function):
    with pytest.raises(NotImplementedError):
        compiled(function)
