"""What the files of a report are called, and the text that may go into one."""

import re
import unicodedata

_LONGEST = 60
# XML cannot hold most of these, and the rest would reorder the text around a name.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


class FileNames:
    """Names that stay in their folder, and differ even where the file system ignores case."""

    def __init__(self, suffix: str) -> None:
        self._suffix = suffix
        self._taken: set[str] = set()

    def new(self, kind: str, subject: str = "") -> str:
        """`kind` is our own word, so no name starts with a user's text."""
        plain = unicodedata.normalize("NFKD", subject).encode("ascii", "ignore").decode()
        stem = name = "-".join([kind, *re.findall(r"\w+", plain)])[:_LONGEST]
        number = 1
        while name.lower() in self._taken:
            number += 1
            name = f"{stem}-{number}"
        self._taken.add(name.lower())
        return name + self._suffix
