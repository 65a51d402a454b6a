"""Sequences typed as running text: a name and its bases on a line, with prose in between."""

import re
from dataclasses import dataclass

from tbn_bridge.design import InputError
from tbn_bridge.formats.sheets.columns import NOT_AMOUNTS, Reading, is_header
from tbn_bridge.formats.sheets.notation import (
    PRIME,
    as_sequence,
    base_share,
    has_bases,
    read_notation,
)
from tbn_bridge.formats.source import Source

_OPENING = re.compile(rf"(?:^|(?<=[\s:=,;]))(?:[^\s:=]{{1,30}}-)?[53](?:{PRIME}|(?=-))")
_CLOSING = re.compile(rf"[53]{PRIME}(?:-[^\t(,;]{{1,30}}?(?=$|[\t(,;]|  ))?")
_WORD = re.compile(r"[^\s:=]+")
_CONCENTRATION = re.compile(r"\d ?[muµμnp]M\b")
_LIST_MARK = re.compile(r"^(?:[-*•]|\d{1,4}[.)])\s+")
_SHORTEST_WRAPPED_LINE = 40
_SHORTEST_STRAND = 4


@dataclass
class _Entry:
    name: str
    lines: list[str]
    number: int


def split_line(line: str) -> tuple[str, str] | None:
    """The name and the sequence on a line, either of which may be odd; None if it has no bases."""
    line = _LIST_MARK.sub("", line.strip())
    start, end = _marked_span(line) or _span_of_bases(line)
    if start == end:
        if has_bases(line):
            # Let the notation say which character is wrong.
            words = line.split(maxsplit=1)
            read_notation("", words[-1] if not has_bases(words[0]) else line)
            raise InputError("cannot tell the name from the sequence", "Put a tab between them.")
        return None
    before, after = line[:start].rstrip(" \t:=,;"), line[end:].lstrip(" \t,;")
    if has_bases(before) or has_bases(after) or _is_mistyped(before, line[start:end], after):
        words = line.split(maxsplit=1)
        read_notation(words[0], words[-1])
        raise InputError(
            "the line has bases outside its sequence", "Write one name and one sequence a line."
        )
    return " ".join(before.split()), line[start:end]


def _marked_span(line: str) -> tuple[int, int] | None:
    """From the mark 5' to the mark 3', with the labels that hang on them."""
    for opening in reversed(list(_OPENING.finditer(line, 0, 300))):
        closing = _CLOSING.search(line, opening.end())
        end = closing.end() if closing else len(line)
        if as_sequence(line[opening.start() : end], _SHORTEST_STRAND):
            return opening.start(), end
    return None


def _span_of_bases(line: str) -> tuple[int, int]:
    """The longest run of words that are bases."""
    runs: list[list[re.Match[str]]] = [[]]
    for word in _WORD.finditer(line):
        if _is_part(word[0]):
            runs[-1].append(word)
        elif runs[-1]:
            runs.append([])
    run = max(runs, key=lambda words: sum(len(word[0]) for word in words))
    if len(run) > 1:
        first, gap = run[0][0], line[run[0].end() : run[1].start()]
        lone = run[0].start() == 0 and len(run) == 2 and len(first) < _SHORTEST_STRAND
        if len(first) == 1 or lone or (len(first) <= _SHORTEST_STRAND and gap != " "):
            run = run[1:]
    if not run:
        return 0, 0
    start, end = run[0].start(), run[-1].end()
    shortest = _SHORTEST_STRAND if end == len(line) and line[start:end].isupper() else 8
    return (start, end) if as_sequence(line[start:end], shortest) else (0, 0)


def _is_part(word: str) -> bool:
    if word.istitle() and 1 < len(word) <= _SHORTEST_STRAND:
        return False
    return bool(re.fullmatch(r"-\S*|/\S+/|N+|[ACGTN]{3}", word) or as_sequence(word, 1))


def _is_mistyped(before: str, sequence: str, after: str) -> bool:
    """Whether a word that touches the sequence looks like more of it."""
    grouped = " " in sequence
    if (
        grouped
        and len(sequence.split()[-1]) == 3
        and re.match(r"(?![DR]NA|STD)[A-Z]{1,3}\b", after)
    ):
        return True
    words = after.split()[:1] + (before.split()[1:][-1:] if grouped else [])
    return any(
        base_share(word) > 0.6 and len(word) > 2 and word.isupper() == sequence.isupper()
        for word in words
        if not word.istitle()
    )


def read_typed(source: Source, reading: Reading) -> None:
    entries: list[_Entry] = []
    heading: tuple[int, str] | None = None
    open_entry = False
    for number, line in enumerate(map(str.strip, source.lines), 1):
        if not line or line.startswith(("#", "//", "%")):
            if has_bases(line):
                reading.remarks["Skipped as comments, though they hold bases"].append(
                    f"line {number}"
                )
            open_entry = False
            continue
        try:
            parts = None if is_header(re.split(r"\s+", line)) else split_line(line)
        except InputError as error:
            raise error.at(source.place(number)) from None
        if parts and _CONCENTRATION.search(line):
            reading.remarks[NOT_AMOUNTS].append(f"the concentration on line {number}")
        if heading and (parts is None or parts[0]):
            reading.skip(f"line {heading[0]}", heading[1])
            heading = None
        if parts is None:
            heading = None if is_header(line.split()) else (number, line)
        elif open_entry and not parts[0] and not _OPENING.match(parts[1]):
            entries[-1].lines.append(parts[1])
        else:
            name = parts[0] or (heading[1].rstrip(":= ") if heading else "")
            entries.append(_Entry(name, [parts[1]], number))
            heading = None
        open_entry = bool(parts and entries[-1].name and not _CLOSING.search(parts[1], 3))
    if heading:
        reading.skip(f"line {heading[0]}", heading[1])
    for entry in entries:
        try:
            _add(entry, len(entries) == 1, reading)
        except InputError as error:
            raise error.at(source.place(entry.number)) from None


def _add(entry: _Entry, alone: bool, reading: Reading) -> None:
    *full, last = entry.lines
    if full and alone and not _OPENING.match(full[0]):
        topic = (
            "Each line was read as a strand of its own (write FASTA to wrap one), under the title"
        )
        reading.remarks[topic].append(f"'{entry.name}'")
        reading.oligos += [read_notation("", line) for line in entry.lines]
        return
    if full:
        widths = [len(entry.name) + 1 + len(full[0]), *map(len, full[1:])]
        if min(widths) < max(_SHORTEST_WRAPPED_LINE, len(last) - 8):
            raise InputError(
                f"the line after '{entry.name}' may continue it, or be a strand without a name",
                "Name that strand, or join the lines.",
            )
        reading.remarks["Joined from several lines"].append(entry.name)
    reading.oligos.append(read_notation(entry.name, "\n".join(entry.lines)))
