"""Names inside a sentence, for the notes and messages of every layer."""

from collections.abc import Iterable


def some(things: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """`a, b and c`, or the first few and how many more. Each is named once."""
    names = list(dict.fromkeys(map(str, things)))
    if len(names) > most:
        names[most:] = [f"{len(names) - most:,} more"]
    elif separator != ", ":
        return separator.join(names)
    return " and ".join(filter(None, [separator.join(names[:-1]), *names[-1:]]))


def they(things: Iterable[object], singular: str, plural: str) -> str:
    """The things, and the verb that agrees with them."""
    names = list(dict.fromkeys(map(str, things)))
    return f"{some(names)} {singular if len(names) == 1 else plural}"
