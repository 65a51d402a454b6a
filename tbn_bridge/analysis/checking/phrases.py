"""The English that findings are made of."""

from collections.abc import Iterable

_MOST_NAMES = 6


def joined(things: Iterable[object]) -> str:
    """`A`, `A and B`, or `A, B, C and 9 more`."""
    names = list(dict.fromkeys(map(str, things)))
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def they(things: Iterable[object], singular: str, plural: str) -> str:
    """The things, and the verb that agrees with them."""
    names = list(dict.fromkeys(map(str, things)))
    return f"{joined(names)} {singular if len(names) == 1 else plural}"
