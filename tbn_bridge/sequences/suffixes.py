"""Find the repeats of a string in about linear time, with a suffix array.

Suffixes that share a prefix are neighbours once sorted. Pairing each suffix with its nearest
eligible neighbours therefore connects all copies of every repeat, with a number of pairs that is
linear in the text, where listing every pair of copies would be quadratic.
"""

import numpy as np
from numpy.typing import NDArray

from tbn_bridge.sequences.text import BASES

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_PACKED = 16
"""Bases in the first sort key, at three bits each."""
_NEIGHBOURS = 2


def encode(bases: str) -> Ints:
    """1 to 4 for a base, and 0 for a gap or a degenerate code, which matches nothing."""
    table = np.zeros(256, dtype=np.int64)
    table[list(BASES.encode())] = (1, 2, 3, 4)
    return table[np.frombuffer(bases.encode(), dtype=np.uint8)]


class SuffixIndex:
    """The sorted suffixes of codes that begin and end with a gap."""

    def __init__(self, codes: Ints) -> None:
        self._codes = codes
        size = len(codes)
        positions = np.arange(size)
        gaps = np.where(codes == 0, positions, size)
        self._room = np.minimum.accumulate(gaps[::-1])[::-1] - positions
        padded = np.concatenate([codes, np.zeros(_PACKED, dtype=np.int64)])
        key = np.zeros(size, dtype=np.int64)
        for offset in range(_PACKED):
            key = key << 3 | padded[offset : offset + size] * (self._room > offset)
        # Equal keys at level k mean equal first _PACKED * 2**k bases, up to a gap.
        self._levels = [key]
        span = _PACKED
        while True:
            self._order = np.argsort(key, kind="stable")
            ordered = key[self._order]
            tied = ordered[1:] == ordered[:-1]
            if not (tied & (self._room[self._order[1:]] >= span)).any():
                break
            rank = np.empty(size, dtype=np.int64)
            rank[self._order] = np.concatenate([[0], np.cumsum(~tied)])
            key = rank * size + rank[positions + np.where(self._room >= span, span, self._room)]
            self._levels.append(key)
            span *= 2

    def repeats(self, left: Flags, right: Flags, shortest: int) -> tuple[Ints, Ints, Ints]:
        """Starts and lengths of maximal repeats, from a `left` position to a `right` one."""
        order = self._order[self._room[self._order] >= shortest]
        firsts, seconds = [], []
        for own, other in ((left, right), (right, left)):
            ranks, targets = np.flatnonzero(own[order]), np.flatnonzero(other[order])
            after = np.searchsorted(targets, ranks, side="right")
            before = np.searchsorted(targets, ranks, side="left") - 1
            for step in range(_NEIGHBOURS):
                for index in (after + step, before - step):
                    valid = (index >= 0) & (index < len(targets))
                    first, second = order[ranks[valid]], order[targets[index[valid]]]
                    previous = self._codes[first - 1]
                    maximal = (previous != self._codes[second - 1]) | (previous == 0)
                    firsts.append(np.minimum(first, second)[maximal])
                    seconds.append(np.maximum(first, second)[maximal])
        size = len(self._codes)
        pairs = np.sort(np.concatenate(firsts) * size + np.concatenate(seconds))
        first, second = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], size)
        length = self._common_prefix(first, second)
        long = length >= shortest
        return first[long], second[long], length[long]

    def _common_prefix(self, first: Ints, second: Ints) -> Ints:
        length = np.zeros(len(first), dtype=np.int64)
        for level, key in reversed(list(enumerate(self._levels))):
            span = _PACKED << level
            one, other = first + length, second + length
            length += span * ((key[one] == key[other]) & (self._room[one] >= span))
        packed = self._levels[0]
        differing_bits = np.frexp(packed[first + length] ^ packed[second + length])[1]
        rest = _PACKED - (differing_bits + 2) // 3
        length += np.minimum(rest, self._room[first + length])
        return length
