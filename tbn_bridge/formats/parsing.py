"""Parse with a Lark grammar, and turn its syntax errors into ones that a designer can act on."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.lexer import PatternStr

from tbn_bridge.design import InputError, Place
from tbn_bridge.formats.grammars import parser
from tbn_bridge.formats.source import Source

MAX_TOKENS = 400_000
MAX_SITES = 2_000_000
"""In a whole design, once repeats and composite domains are expanded."""
MAX_DIGITS = 18

_TOKEN = re.compile(r"\w+|\n\s*|\S")


def place_of(source: Source, node: Token | Tree[Token]) -> Place:
    if isinstance(node, Token):
        return source.place(node.line, node.column, len(node))
    if node.meta.empty:
        return source.place()
    width = node.meta.end_column - node.meta.column if node.meta.end_line == node.meta.line else 1
    return source.place(node.meta.line, node.meta.column, width)


@contextmanager
def placed(place: Place | None) -> Iterator[None]:
    """Give this place to any InputError that has none yet."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None


def subtrees(tree: Tree[Token], *rules: str) -> Iterator[Tree[Token]]:
    """The direct children that these rules made."""
    return (child for child in tree.children if isinstance(child, Tree) and child.data in rules)


def tokens_of(tree: Tree[Token], *terminals: str) -> list[Token]:
    """The direct children that are these terminals."""
    return [
        child for child in tree.children if isinstance(child, Token) and child.type in terminals
    ]


def token_of(tree: Tree[Token], *terminals: str) -> Token | None:
    return next(iter(tokens_of(tree, *terminals)), None)


def whole_number(digits: str) -> int:
    if len(digits.strip()) > MAX_DIGITS:
        raise InputError(f"the number is over the limit of {MAX_DIGITS} digits", "Check it.")
    return int(digits)


def count_tokens(text: str) -> int:
    """Roughly what parsing the text would cost. The count stops just past the limit."""
    return sum(1 for _ in islice(_TOKEN.finditer(text), MAX_TOKENS + 1))


def site_cost(sites: Sequence[str]) -> int:
    """What these sites count against MAX_SITES. A very long name counts as several."""
    return len(sites) + sum(map(len, sites)) // 64


def too_many_sites() -> InputError:
    return InputError(
        f"the design expands to over the limit of {MAX_SITES:,} domains on strands",
        "Check its repeats and composite domains.",
    )


def parse(
    grammar: str, source: Source, words: Mapping[str, str], remedy: str, text: str | None = None
) -> Tree[Token]:
    """Parse the source, with a final newline added.

    `words` says how a message calls each regular-expression terminal ("a name"), and `remedy`
    what a valid line looks like. `text` stands in for the source's and must keep its positions.
    """
    source.refuse_control_characters()
    text = source.text if text is None else text
    if len(text) > MAX_TOKENS and count_tokens(text) > MAX_TOKENS:
        raise InputError(
            f"the file is over the limit of {MAX_TOKENS:,} words and signs",
            "Check that it is a design, or split it.",
            source.place(),
        )
    try:
        return parser(grammar).parse(text + "\n")
    except UnexpectedInput as error:
        raise _explain(error, parser(grammar), source, words, remedy) from None


def _explain(
    error: UnexpectedInput, lark: Lark, source: Source, words: Mapping[str, str], remedy: str
) -> InputError:
    line, column = max(error.line, 1), max(error.column, 1)
    # In `a*b` or `2[a` the fault is the whole run, not the word that starts it.
    word = re.match(r"\w+(?:\*[\w*]\S*|\[\S*)?|\S", source.place(line).text[column - 1 :])
    found = f"'{word[0][:40]}'" if word else "the end of the line"
    if isinstance(error, UnexpectedToken):
        terminals = error.accepts or error.expected
        if error.token.type == "$END":
            found = "the end of the file"
    else:
        terminals = getattr(error, "allowed", None) or set()
    names = {
        t.name: f"'{t.pattern.value}'" for t in lark.terminals if type(t.pattern) is PatternStr
    }
    names.update(words)
    expected = sorted({names[terminal] for terminal in terminals if terminal in names})
    problem = f"did not expect {found} here"
    if 0 < len(expected) <= 6:
        problem = f"expected {' or '.join(expected)}, but found {found}"
    return InputError(problem, remedy, source.place(line, column, len(word[0]) if word else 1))
