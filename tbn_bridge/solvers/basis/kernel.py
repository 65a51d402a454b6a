"""The sieve's inner loops as machine code. Importing this module is what loads LLVM.

For one left row, a bit set holds the right rows that are still alive. Take the first, and look for
a part below the sum. If there is none, the pair is kept. If there is one, every right row that
supplies what the left row lacks of that part dies with it, a block at a time. So the searches
number about as many as the pairs kept, however many pairs there are.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from tbn_bridge.solvers.arrays import Ints
from tbn_bridge.solvers.basis.index import BLOCK, WORDS, Index
from tbn_bridge.solvers.basis.jit import Function, Value
from tbn_bridge.solvers.basis.rows import LANES, Polymers

_PAIRS_AT_ONCE = 2**15


class Job:
    """Left row i is to be added to the right rows from `starts[i]` up to `ends[i]`.

    Any number of threads may call `advance`; each draws the next left row that nobody has taken.
    """

    def __init__(
        self,
        left: Polymers,
        right: Polymers,
        starts: Ints,
        ends: Ints,
        parts: Index,
        part_sizes: Ints,
    ) -> None:
        self._kernel = _compiled(8 * left.rows.itemsize)
        self._given: dict[str, Any] = {
            "ticket": np.zeros(1, dtype=np.int64),
            "width": left.rows.shape[1],
            "lefts": len(left),
            "left_rows": left.rows,
            "left_sizes": left.sizes,
            "right_sizes": right.sizes,
            "starts": starts,
            "ends": ends,
            "block_sizes": part_sizes[::BLOCK].copy(),
            "part_blocks": len(parts.table),
        }
        for prefix, index in (("right", Index.of(right.rows)), ("part", parts)):
            self._given |= {f"{prefix}_{name}": array for name, array in vars(index).items()}
            self._given[f"{prefix}_lines"] = index.table.shape[1]

    @property
    def all_taken(self) -> bool:
        return bool(self._given["ticket"][0] >= self._given["lefts"])

    def advance(self, stop: Ints) -> Ints:
        """A batch of the pairs that are kept. The work ends early once `stop[0]` is set."""
        right = self._given["right_rows"]
        kept = np.empty((_PAIRS_AT_ONCE + len(right), 2), dtype=np.int64)
        written = self._kernel(
            **self._given,
            stop=stop,
            kept=kept,
            total=np.empty(right.shape[1], dtype=right.dtype),
            lines=np.empty(right.shape[1], dtype=np.int32),
            hits=np.empty(WORDS, dtype=np.int64),
            alive=np.zeros((len(right) // BLOCK + 1) * WORDS, dtype=np.int64),
        )
        return kept[:written]


@cache
def _compiled(bits: int) -> Callable[..., int]:
    """The kernel for rows of so many bits. It returns how many pairs it wrote to `kept`."""
    code = Function(
        **dict.fromkeys(("width", "lefts", "right_lines", "part_lines", "part_blocks")),
        **dict.fromkeys(("left_rows", "right_rows", "part_rows", "total"), bits),
        **dict.fromkeys(("right_low", "right_levels", "part_levels"), bits),
        **dict.fromkeys(("right_first", "part_first", "lines"), 32),
        **dict.fromkeys(("left_sizes", "right_sizes", "block_sizes", "starts", "ends"), 64),
        **dict.fromkeys(("right_table", "part_table", "alive", "hits"), 64),
        **dict.fromkeys(("kept", "ticket", "stop"), 64),
    )
    return code.compiled(_sift(code))


def _sift(code: Function) -> Value:
    given = code.given
    written = code.variable(code.constant(0))
    with code.loop() as finish_if:
        finish_if(written.get() > _PAIRS_AT_ONCE)
        i = given.ticket.take_ticket()
        finish_if(i >= given.lefts)
        left, start, end = given.left_rows + i * given.width, given.starts[i], given.ends[i]
        words = (start >> 6, (end + 63) >> 6)
        with code.each(*words) as word:
            given.alive[word] = code.constant(-1)
        given.alive[start >> 6] = code.constant(-1) << (start & 63)
        with code.each(*words) as word, code.loop() as next_word_if:
            alive = given.alive[word]
            next_word_if(alive.equals(0))
            j = word * 64 + alive.lowest_bit()
            next_word_if(j >= end)
            finish_if(given.stop.shared().differs(0))
            given.alive[word] = alive & (alive - 1)
            _add(code, left, given.right_rows + j * given.width)
            part = _part_below_total(code, (given.left_sizes[i] + given.right_sizes[j]) >> 1)
            with code.when(part < 0):
                given.kept[written.get() * 2] = i
                given.kept[written.get() * 2 + 1] = j
                written.set(written.get() + 1)
            with code.when(part >= 0):
                _strike_out(code, left, given.part_rows + part * given.width, word, words[1])
    return written.get()


def _add(code: Function, left: Value, right: Value) -> None:
    """Set `total` to the sum, and `lines` to the lines that mark the parts within it."""
    given = code.given
    with code.each(0, given.width, LANES) as column:
        total = (left[column, LANES] + right[column, LANES]).at_least(0)
        given.total[column] = total
        level = total.at_most(given.part_levels[column, LANES]).resized(32)
        given.lines[column] = (given.part_first[column, LANES] + level) * WORDS


def _part_below_total(code: Function, largest: Value) -> Value:
    """A part that exceeds `total` nowhere, or -1. Blocks of larger parts are not searched."""
    given = code.given
    found = code.variable(code.constant(-1))
    with code.section() as finish_if, code.each(0, given.part_blocks) as block:
        finish_if(given.block_sizes[block] > largest)
        table = given.part_table + block * given.part_lines * WORDS
        with code.section() as next_block_if:
            hits = code.variable(code.constant(-1, WORDS))
            with code.each(0, given.width, LANES) as column:
                lines = given.lines + column
                for lane in range(LANES):
                    hits.set(hits.get() & table[lines[lane], WORDS])
                next_block_if(hits.get().differs(0).mask().equals(0))
            given.hits[0] = hits.get()
            with (
                code.each_bit(hits.get().differs(0).mask()) as word,
                code.each_bit(given.hits[word]) as bit,
                code.section() as next_part_if,
            ):
                number = block * BLOCK + word * 64 + bit
                part = given.part_rows + number * given.width
                with code.each(0, given.width, LANES) as column:
                    next_part_if((part[column, LANES] > given.total[column, LANES]).any())
                found.set(number)
                finish_if(number >= 0)
    return found.get()


def _strike_out(code: Function, left: Value, part: Value, word: Value, end: Value) -> None:
    """Leave alive only the right rows that, with the left row, fall short of the part somewhere."""
    given = code.given
    count = code.variable(code.constant(0))
    with code.each(0, given.width, LANES) as group:
        held = part[group, LANES]
        least = left[group, LANES] + given.right_low[group, LANES]
        with code.each_bit(((held > 0) & (held > least)).mask()) as lane:
            column = group + lane
            level = part[column] - left[column] - 1 - given.right_low[column]
            line = given.right_first[column] + level.at_most(given.right_levels[column])
            given.lines[count.get()] = line * WORDS
            count.set(count.get() + 1)
    with code.each(word & -WORDS, end, WORDS) as first:
        alive = given.alive[first, WORDS]
        with code.when(alive.any()):
            table = given.right_table + first * given.right_lines
            short = code.variable(code.constant(0, WORDS))
            with code.each(0, count.get()) as entry:
                short.set(short.get() | table[given.lines[entry], WORDS])
            given.alive[first] = alive & short.get()
