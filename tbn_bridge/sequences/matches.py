"""Choose the matches between words that chance does not explain.

A match is judged by how many as good would be expected in random sequences of the same size and
composition. Length counts, and so does every end that falls on a cut which is known already: that
is how a toehold beside a long match stands out, when the same bases elsewhere would not.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tbn_bridge.design import reverse_complement
from tbn_bridge.sequences.layout import LONGEST_SLIVER, SHORTEST_TOEHOLD, Layout, Word
from tbn_bridge.sequences.suffixes import Flags, Ints, SuffixIndex, encode
from tbn_bridge.sequences.text import BASES, GAP, Link, Text

Floats = NDArray[np.float64]

CHANCE = 0.004
"""A match is taken if fewer than this many like it are expected by chance."""
_DOUBTFUL_CHANCE = 0.05
_FALSE_SHARE = 0.01
"""Among many matches of unpaired words, a weaker one is taken while so few can be false."""
_WHOLE_WORD_CHANCE = 0.05
_CUT_PENALTY = 4.0
"""The extra evidence that each new cut through a paired or marked word needs, as a factor."""
_SLACK_PENALTY = 3.0
"""The evidence that is lost with each base by which a match overshoots a cut."""
_MISMATCH_COST = 3
"""The bases of evidence that a mismatch cancels, besides its own."""


@dataclass(frozen=True)
class Matches:
    taken: list[Link]
    passed_over: list[Link]
    """Matches that were outdone by longer ones, or nearly good enough."""


def equal_words(layout: Layout) -> list[Link]:
    """Link whole words of one sequence, unless there are so many words that some had to agree."""
    text = layout.text
    groups: dict[str, list[Word]] = defaultdict(list)
    words = layout.words()
    for word in words:
        bases = _spelling(text, word)
        if not bases.strip(BASES):
            opposite = reverse_complement(bases)
            groups[min(bases, opposite)].append(word if bases <= opposite else word.twin)
    lengths = Counter(word.length for word in words)
    links = []
    for bases, group in groups.items():
        if len(group) == 1:
            continue
        log_chance = math.log(math.comb(lengths[len(bases)], len(group)))
        log_chance += (len(group) - 1) * (math.log(2) + len(bases) * math.log(0.25))
        if log_chance > math.log(_WHOLE_WORD_CHANCE):
            group = [w for w in group if any(text.is_marked(p.start) for p in w.pieces)]
        starts = [word.pieces[0].start for word in group]
        links += [Link(starts[0], start, len(bases)) for start in starts[1:]]
    return links


def partial_matches(layout: Layout, mismatches: int) -> Matches:
    """The significant matches, longest first, that each explain bases which no longer one does."""
    text, words = layout.text, _Dictionary(layout)
    first, second, length = words.repeats()
    evidence = length
    if mismatches:
        first, second, length, evidence = words.bridged(first, second, length, mismatches)
    chance = words.chance(first, second, length, evidence)
    fresh = ~(words.settled[first] | words.settled[second])
    ranked = np.sort(chance[fresh])
    tolerable = ranked[ranked <= _FALSE_SHARE * np.arange(len(ranked))].max(initial=CHANCE)
    good = chance <= np.where(fresh, tolerable, CHANCE)
    order = np.lexsort((-length, chance))
    order = order[good[order] | (chance[order] < _DOUBTFUL_CHANCE)]
    covered = bytearray(len(words.codes))
    found = Matches([], [])
    for one, other, span, is_good in zip(
        *(column[order].tolist() for column in (first, second, length, good)), strict=True
    ):
        link = Link(int(words.origin[one]), int(words.origin[other]), span)
        sides = [min(start, len(covered) - start - span) for start in (one, other)]
        news = max(covered.count(0, start, start + span) for start in sides)
        if not is_good or news < max(SHORTEST_TOEHOLD, min(span // 2, LONGEST_SLIVER)):
            found.passed_over.append(link)
        elif not (words.settled[one] or words.settled[other]) or not _is_simple(text, link):
            for start in sides:
                covered[start : start + span] = b"\1" * span
            marked = text.is_marked(link.first) and text.is_marked(link.second)
            found.taken.append(link if marked else text.extended(link))
    return found


class _Dictionary:
    """Each word once, in a text with a mirror image like the one of the strands."""

    def __init__(self, layout: Layout) -> None:
        text, words = layout.text, layout.words()
        forward = GAP + "".join(_spelling(text, word) + GAP for word in words)
        self.bases = forward + reverse_complement(forward)
        self.codes = encode(self.bases)
        sizes = np.array([word.length + 1 for word in words])

        def spread(values: list[int] | list[bool]) -> Ints:
            return np.concatenate([[0], np.repeat(values, sizes)]).astype(np.int64)

        offset = np.arange(len(forward)) - spread((np.cumsum(sizes) - sizes + 1).tolist())
        rest = spread(sizes.tolist()) - 2 - offset
        origin = spread([word.pieces[0].start for word in words]) + offset
        paired = spread([layout.is_paired(word) for word in words]) > 0
        marked = spread([text.is_marked(word.pieces[0].start) for word in words]) > 0
        self.origin = np.concatenate([origin, text.size - 1 - origin[::-1]])
        self.offset = np.concatenate([offset, rest[::-1]])
        """The bases of its word before a position. Read backwards, those after it."""
        self.on_strand: Flags = np.concatenate([np.ones_like(paired), paired[::-1]])
        self.settled: Flags = np.concatenate([paired | marked, (paired | marked)[::-1]])
        self.cut_density = len(words) / len(forward)

    def repeats(self) -> tuple[Ints, Ints, Ints]:
        """Repeats that would pair two strands, each once and not also as its mirror image."""
        size = len(self.codes)
        shortest = max(SHORTEST_TOEHOLD, int(math.log(size, 4)) - 1)
        index = SuffixIndex(self.codes)
        found = [index.repeats(self.on_strand, self.on_strand[::-1], shortest)]
        if self.settled.any() and not self.settled[self.codes > 0].all():
            # On their own, unpaired words are not hidden behind chance matches with the rest.
            unpaired = self.on_strand & ~self.settled
            found.append(index.repeats(unpaired, unpaired[::-1], shortest))
        first, second, length = np.concatenate(found, axis=1)
        mirrored = first + second + length > size
        # A stretch that is its own reverse complement is a hairpin: its halves pair.
        length = np.where(first + second + length == size, length // 2, length)
        first, second = np.where(mirrored, size - length - [second, first], [first, second])
        keep = np.unique(first * size + second, return_index=True)[1]
        keep = keep[(length[keep] >= shortest) & (second[keep] - first[keep] >= length[keep])]
        return first[keep], second[keep], length[keep]

    def chance(self, first: Ints, second: Ints, length: Ints, evidence: Ints) -> Floats:
        """How many matches as good as each one random sequences would have."""
        counts = np.bincount(self.settled[self.codes > 0], minlength=2) / 2
        chance: Floats = self._agreement() ** evidence.astype(np.float64)
        for start in (first, second):
            settled = self.settled[start]
            chance *= counts[settled.astype(np.int64)]
            for slack in (self.offset[start], self.offset[::-1][start + length - 1]):
                on_cut = self.cut_density * _SLACK_PENALTY ** np.minimum(slack, 8)
                chance *= np.minimum(on_cut, np.where(settled, _CUT_PENALTY, 1.0))
        return chance

    def _agreement(self) -> float:
        """The chance that two bases agree, from triplets: it is higher in a three-letter code."""
        a, b, c = self.codes[:-2], self.codes[1:-1], self.codes[2:]
        counts = np.bincount((25 * a + 5 * b + c)[a * b * c > 0]).astype(np.float64)
        pairs = max(1.0, counts.sum() * (counts.sum() - 1))
        return float(np.clip(((counts * (counts - 1)).sum() / pairs) ** (1 / 3), 0.25, 0.33))

    def bridged(
        self, first: Ints, second: Ints, length: Ints, mismatches: int
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """The repeats carried across mismatches, with the bases of evidence that each then has."""
        rows = np.stack([first, second, length, length], axis=1)
        for index in np.flatnonzero(length >= math.log(len(self.codes), 4)).tolist():
            one, other, span, _ = rows[index].tolist()
            lefts = list(self._reaches(one - 1, other - 1, -1, mismatches))
            rights = list(self._reaches(one + span, other + span, 1, mismatches))
            gain, left, right = max(
                (left_gain + right_gain, left, right)
                for used, (left_gain, left) in enumerate(lefts)
                for right_gain, right in rights[: mismatches - used + 1]
            )
            rows[index] = one - left, other - left, left + span + right, span + gain
        return rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3]

    def _reaches(self, one: int, other: int, step: int, limit: int) -> Iterator[tuple[int, int]]:
        """The evidence gained and the bases added by crossing 0, 1, 2... mismatches."""
        bases, gain, reach = self.bases, 0, 0
        yield gain, reach
        for _ in range(limit):
            if GAP in (bases[one + step * reach], bases[other + step * reach]):
                return
            gain, reach = gain - _MISMATCH_COST, reach + 1
            while bases[one + step * reach] == bases[other + step * reach] != GAP:
                gain, reach = gain + 1, reach + 1
            ends = (bases[one + step * reach], bases[other + step * reach]).count(GAP)
            yield gain + 2 * ends, reach
            if gain < -3 * _MISMATCH_COST:
                return


def _spelling(text: Text, word: Word) -> str:
    start = word.pieces[0].start
    return text.bases[start : start + word.length]


def _is_simple(text: Text, link: Link) -> bool:
    """Whether a match is a run such as TTTT or CACACA, which fits in many registers."""
    bases = text.bases[link.first : link.first + link.length]
    return bases[2:] == bases[:-2]
