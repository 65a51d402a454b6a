"""From the text of a Visual DSD program to its syntax tree."""

import re

from lark import Token, Tree

from tbn_bridge.design import InputError
from tbn_bridge.formats.dsd.directives import (
    Settings,
    place_at,
    without_comments,
    without_directives,
)
from tbn_bridge.formats.parsing import parse
from tbn_bridge.formats.source import Source

MAX_CHARACTERS = 2_000_000
MAX_TOKENS = 100_000
MAX_NAME = 200

WORDS = {
    "NAME": "a name",
    "CALL": "a module such as Gate(x)",
    "FLOAT": "a number",
    "NUMBER": "a count",
    "BOND": "a bond such as !1",
    "JOIN": "':'",
    "STRING": "quoted text",
}
_REMEDY = "A mix looks like: ( 10 * <t^ x> | 5 * {t^*}[x t^]:[y] | Gate(x, y) )"
_MODULE = re.compile(r"(?<![\w'])def\s+([\w']+)\s*\(")
_SPACED_BRACKET = re.compile(r"(?<![\w'])(new\s+)?([\w']+)(\s+)\(")
_STRAND_OR_DUPLEX = re.compile(r"<\s*[\w']|\^|\[[\w'*\s]+\]|(?<![\s>])\s?\*\s*\}|[|(]\s*\{|^\s*\{")


def check_length(text: str) -> None:
    """Parsing takes time and memory by the word, so a flood of them is refused beforehand."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the limit is {MAX_CHARACTERS:,} characters", "Split the program.")


def check_tokens(text: str) -> None:
    if len(re.findall(r"\w+|\S", text)) > MAX_TOKENS:
        raise InputError(f"the limit is {MAX_TOKENS:,} words and marks", "Split the program.")
    for word in re.finditer(rf"(?<![\w'])[\w']{{{MAX_NAME + 1},}}", text):
        if not re.search(r'seq\s*=\s*"?$', text[max(0, word.start() - 40) : word.start()]):
            raise InputError(f"a name is over the limit of {MAX_NAME} characters", "Shorten it.")


def parse_program(source: Source) -> tuple[Tree[Token], Settings]:
    check_length(source.text)
    text, settings = without_directives(source, without_comments(source))
    check_tokens(text)
    if (arrow := re.search(r"<?->|\binit\s", text)) and not _STRAND_OR_DUPLEX.search(text):
        raise InputError(
            "the file is a chemical reaction network of named species, and holds no strands",
            "Give the program that spells the species out, such as <t^ x> and {t^*}[x].",
            place_at(source, arrow.start(), len(arrow[0].strip())),
        )
    return parse("dsd", source, WORDS, _REMEDY, _tighten_calls(text)), settings


def _tighten_calls(text: str) -> str:
    """Turn `Gate (x)` into `Gate( x)`: only the list of modules tells it from `N (A | B)`."""
    modules = set(_MODULE.findall(text))
    return _SPACED_BRACKET.sub(
        lambda found: (
            f"{found[2]}({found[3]}" if found[2] in modules and not found[1] else found[0]
        ),
        text,
    )
