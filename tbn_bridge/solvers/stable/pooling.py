"""Give the names back to monomers that were pooled: every distinct way, lazily.

Names are dealt one at a time. Each choice leaves room for the rest, so no branch is a dead end, and
two different choices never lead to the same configuration.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from tbn_bridge.solvers.arrays import Members, Partition
from tbn_bridge.solvers.stable.problem import gather

T = TypeVar("T")


def chained(start: T, steps: Sequence[Callable[[T], Iterator[T]]]) -> Iterator[T]:
    """Every outcome of taking the steps in turn, depth first, with no limit on the depth."""
    stack = [iter([start])]
    while stack:
        for state in stack[-1]:
            if len(stack) > len(steps):
                yield state
            else:
                stack.append(steps[len(stack) - 1](state))
                break
        else:
            stack.pop()


def renamings(partition: Partition, pool: int, name: int, copies: int) -> Iterator[Partition]:
    """Every way to turn so many copies of the monomer `pool` into `name`."""
    holders = [(members, count) for members, count in partition.items() if pool in members]
    room = sum(members.count(pool) * count for members, count in holders)
    steps = []
    for members, count in holders:
        room -= members.count(pool) * count
        steps.append(partial(_deal_to, members, count, pool, name, room))
    others = tuple(entry for entry in partition.items() if pool not in entry[0])
    return (gather(entries) for entries, _ in chained((others, copies), steps))


_Dealt = tuple[tuple[tuple[Members, int], ...], int]
"""The polymers so far, and the copies still to be dealt."""


def _deal_to(
    members: Members, count: int, pool: int, name: int, room_after: int, dealt: _Dealt
) -> Iterator[_Dealt]:
    entries, left = dealt
    places = members.count(pool)
    rest = tuple(monomer for monomer in members if monomer != pool)
    for taken in range(min(left, places * count), max(0, left - room_after) - 1, -1):
        for shares in _shares(taken, count, places):
            variants = (
                (rest + (name,) * share + (pool,) * (places - share), n) for share, n in shares
            )
            yield (*entries, *variants), left - taken


def _shares(total: int, holders: int, most: int) -> Iterator[tuple[tuple[int, int], ...]]:
    """The ways for equal holders to share a total, as pairs of a share and how many take it."""
    if total == 0:
        yield ((0, holders),)
        return
    for share in range(min(most, total), -(-total // holders) - 1, -1):
        fewest = max(1, total - (share - 1) * holders)
        for takers in range(min(holders, total // share), fewest - 1, -1):
            for rest in _shares(total - share * takers, holders - takers, share - 1):
                yield ((share, takers), *rest)
