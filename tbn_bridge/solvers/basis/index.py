"""Rows as bit sets, so that one instruction compares hundreds of them with a bound."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.basis.jit import Function
from tbn_bridge.solvers.basis.rows import LANES, Rows

WORDS = 8
BLOCK = 64 * WORDS
"""The rows of a block have one bit each in a line, which fills one cache line."""
_MOST_LEVELS = 64


@dataclass(frozen=True, eq=False)
class Index:
    """`table[b, first[c] + k]` marks the rows of block b with at most `low[c] + k` in column c.

    A column's last line, at `k = levels[c]`, marks every row. It stands for all higher bounds too,
    so a line never misses a row, but with large numbers it may mark too many.
    """

    rows: Rows
    table: Ints
    first: Rows
    low: Rows
    levels: Rows

    @classmethod
    def of(cls, rows: Rows) -> "Index":
        low = rows.min(axis=0, initial=0)
        levels = np.minimum(rows.max(axis=0, initial=0) - low, _MOST_LEVELS)
        ends = (levels + 1).cumsum(dtype=np.int32)
        first, lines = ends - levels - 1, int(ends[-1])
        index = cls(rows, _full_table(len(rows), lines), first.astype(np.int32), low, levels)
        _filler(8 * rows.itemsize)(**vars(index), count=len(rows), width=rows.shape[1], lines=lines)
        return index


def _full_table(rows: int, lines: int) -> Ints:
    """A table in which each line marks every row, and starts where a cache line does."""
    blocks = -(-rows // BLOCK)
    spare = np.full((blocks * lines + 1) * WORDS, -1, dtype=np.int64)
    start = -spare.ctypes.data // 8 % WORDS
    table = spare[start : start - WORDS].reshape(blocks, lines, WORDS)
    if rows % BLOCK:
        word, bits = divmod(rows % BLOCK, 64)
        table[-1, :, word:] = 0
        table[-1, :, word] = (1 << bits) - 1
    return table


@cache
def _filler(bits: int) -> Callable[..., int]:
    """Compiled code that takes each row out of the lines whose bounds it exceeds."""
    code = Function(
        count=None, width=None, lines=None, rows=bits, low=bits, levels=bits, first=32, table=64
    )
    given = code.given
    with code.each(0, given.count) as number, code.each(0, given.width, LANES) as group:
        row = given.rows + number * given.width
        words = given.table + (number // BLOCK * given.lines * WORDS + (number >> 6 & WORDS - 1))
        others = (code.constant(1) << (number & 63)) ^ -1
        with code.each_bit((row[group, LANES] > given.low[group, LANES]).mask()) as lane:
            column = group + lane
            exceeded = (row[column] - given.low[column]).at_most(given.levels[column])
            with code.each(given.first[column], given.first[column] + exceeded) as line:
                words[line * WORDS] = words[line * WORDS] & others
    return code.compiled(given.count)
