"""Names inside a sentence."""

from collections.abc import Iterable

_MOST_NAMES = 8


def some(names: Iterable[str]) -> str:
    """`a, b and c`, or the first few and how many more."""
    shown = list(names)
    if len(shown) > _MOST_NAMES:
        shown[_MOST_NAMES - 1 :] = [f"{len(shown) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
