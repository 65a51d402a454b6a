"""Barriers straight from their definition, over every merge and every split.

It shares no code with the solver: a strand is a list of sites, and bonds are counted one by one.
"""

from collections import Counter
from functools import cache
from heapq import heappop, heappush
from itertools import combinations


def bonds(polymer, sites):
    held = Counter(site for strand in polymer for site in sites[strand])
    return sum(min(n, held[site + "*"]) for site, n in held.items() if not site.endswith("*"))


def frozen(polymers):
    return tuple(sorted(tuple(sorted(polymer)) for polymer in polymers))


def least_heights(start, sites):
    """The least height of a path to every configuration that has one."""

    @cache
    def splits(polymer):
        found = set()
        for size in range(1, len(polymer) // 2 + 1):
            for part in set(combinations(polymer, size)):
                rest = tuple((Counter(polymer) - Counter(part)).elements())
                if bonds(part, sites) + bonds(rest, sites) == bonds(polymer, sites):
                    found.add((part, rest))
        return found

    def neighbours(state):
        for i, polymer in enumerate(state):
            others = state[:i] + state[i + 1 :]
            yield from (frozen(others + parts) for parts in splits(polymer))
            for j in range(i):
                yield frozen((*others[:j], *others[j + 1 :], polymer + others[j]))

    start = frozen(start)
    heights, queue = {start: 0}, [(0, start)]
    while queue:
        height, state = heappop(queue)
        for after in neighbours(state):
            if after not in heights:
                heights[after] = max(height, len(start) - len(after))
                heappush(queue, (heights[after], after))
    return heights


def release_height(heights, start, strand):
    free = frozen(start).count((strand,))
    return min((h for state, h in heights.items() if state.count((strand,)) > free), default=None)
