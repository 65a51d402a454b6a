"""Take comments and directives out of a Visual DSD program, keeping every position."""

import re
from dataclasses import dataclass, field

from tbn_bridge.design import InputError, Place
from tbn_bridge.design.amounts import MOLAR_UNITS
from tbn_bridge.formats.source import Source

MAX_DIRECTIVES = 10_000

_COMMENT_OR_STRING = re.compile(r'\(\*|//[^\n]*|"[^"\n]{0,200}"')
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_DIRECTIVE = re.compile(r"(?<![\w'])directive\s+(\w+)\s*")
_STRUCTURAL = re.compile(r"[][(){}]|\n\s*|(?<![\w'])(?:directive|def|dom|new)\s")
_WITHOUT_ARGUMENT = frozenset({"declare", "jit", "leaks", "polymers", "unproductive"})
_STOCHASTIC = frozenset({"stochastic", "ssa", "jit", "cme", "cmestiff", "cmesundials"})
_NUMBER = r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?"
# `k = 0.1`, or the older `k, (low, high), 0.1`.
_PARAMETER = re.compile(
    rf"[\[;(]\s*([\w']+)\s*(?:=|,\s*\([^()]*\)\s*,)\s*({_NUMBER})\s*(?=[,;\]])",
)
_SWEPT = re.compile(rf"(?<![\w'])([\w']+)\s*=\s*\[\s*({_NUMBER})\s*(?=[,;\]])")


@dataclass
class Settings:
    """What the directives say about the mix. The rest concerns simulation."""

    parameters: dict[str, float] = field(default_factory=dict)
    swept: dict[str, float] = field(default_factory=dict)
    """The first value of each parameter that a sweep varies."""
    unit: str | None = None
    stochastic: bool = True
    scaled: bool = False
    lengths: tuple[int, int] | None = None
    """Of a toehold and of a long domain."""


def place_at(source: Source, offset: int, width: int = 1) -> Place:
    line = source.text.count("\n", 0, offset) + 1
    return source.place(line, offset - source.text.rfind("\n", 0, offset), width)


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def without_comments(source: Source) -> str:
    text, pieces, done = source.text, [], 0
    while found := _COMMENT_OR_STRING.search(text, done):
        end = _comment_end(source, found.start()) if found[0] == "(*" else found.end()
        skipped = text[found.start() : end]
        pieces += [text[done : found.start()], skipped if skipped[0] == '"' else _blank(skipped)]
        done = end
    return "".join(pieces) + text[done:]


def _comment_end(source: Source, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(source.text, start):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end()
    raise InputError(
        "this comment is never closed",
        "End it with '*)'. Comments nest, so each '(*' needs its own.",
        place_at(source, start, 2),
    )


def without_directives(source: Source, text: str) -> tuple[str, Settings]:
    """The text with only `directive event` left in, and what the others say."""
    settings, done = Settings(), 0
    pieces: list[str] = []
    for _ in range(MAX_DIRECTIVES + 1):
        if not (found := _DIRECTIVE.search(text, done)):
            return "".join(pieces) + text[done:], settings
        name, start = found[1], found.end()
        if name == "event":
            pieces.append(text[done:start])
            done = start
            continue
        try:
            end = start if name in _WITHOUT_ARGUMENT else _argument_end(name, text, start)
            _apply(name, text[start:end].strip(), settings)
        except InputError as error:
            raise error.at(place_at(source, found.start(), len("directive"))) from None
        pieces += [text[done : found.start()], _blank(text[found.start() : end])]
        done = end
    raise InputError(f"the limit is {MAX_DIRECTIVES:,} directives", "Remove some.")


def _argument_end(name: str, text: str, start: int) -> int:
    """An argument ends with its bracket or its line, unless a ';' carries a list on."""
    bracketed = text.startswith(("{", "["), start) and name != "plot"
    depth, previous = 0, start
    for found in _STRUCTURAL.finditer(text, start):
        mark = found[0][0]
        if mark in "([{":
            depth += 1
        elif mark in ")]}":
            depth -= 1
            if depth < 0 or (depth == 0 and bracketed):
                return found.end()
        elif depth == 0:
            before, after = text[previous : found.start()].rstrip(), text[found.end() :][:1]
            if mark != "\n" or not (before.endswith((";", "=")) or after == ";"):
                return found.start()
        elif found[0].startswith("directive"):
            break
        previous = found.end()
    if depth:
        raise InputError(f"a bracket in 'directive {name}' is never closed", "Close it.")
    return len(text)


def _apply(name: str, argument: str, settings: Settings) -> None:
    if name in ("parameters", "params"):
        settings.parameters.update((key, float(n)) for key, n in _PARAMETER.findall(argument))
    elif name in ("sweep", "sweeps"):
        for key, number in _SWEPT.findall(argument):
            settings.swept.setdefault(key, float(number))
    elif name in ("simulator", "simulation") and not argument.startswith("{"):
        settings.stochastic = argument.lower() in _STOCHASTIC
    elif name == "concentration":
        settings.unit = _unit(argument)
    elif name == "units" and (unit := re.search(r"concentration\s*=\s*(\w+)", argument)):
        settings.unit = _unit(unit[1])
    elif name in ("scale", "stochastic"):
        scale = re.search(rf"(?:^|scale\s*=\s*)({_NUMBER})", argument)
        settings.scaled = scale is not None and float(scale[1]) != 1
    elif name == "lengths":
        lengths = re.fullmatch(r"([1-9][0-9]{0,5})\s+([1-9][0-9]{0,5})", argument)
        if not lengths:
            raise InputError(
                "'directive lengths' needs two whole numbers from 1 to 999999",
                "Give the length of a toehold, then of a long domain: directive lengths 6 20",
            )
        settings.lengths = (int(lengths[1]), int(lengths[2]))


def _unit(word: str) -> str:
    unit = re.sub("[µμ]", "u", word)
    if unit not in MOLAR_UNITS:
        raise InputError(f"'{word[:40]}' is not a unit", "Use M, mM, uM, nM, pM or fM.")
    return unit
