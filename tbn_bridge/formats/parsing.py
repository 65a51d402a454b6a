"""Load a Lark grammar, and turn its syntax errors into ones that a designer can act on."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.lexer import PatternStr

from tbn_bridge.design import InputError, Place
from tbn_bridge.formats.source import Source


def grammar_path(name: str) -> Path:
    """The grammars lie beside the package in a checkout, and inside it in a wheel."""
    package = Path(__file__).parent.parent
    folder = package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"
    return folder / f"{name}.lark"


@cache
def parser(grammar: str) -> Lark:
    return Lark.open(str(grammar_path(grammar)), parser="lalr", propagate_positions=True)


def place_of(source: Source, node: Token | Tree[Token]) -> Place:
    if isinstance(node, Token):
        return source.place(node.line, node.column, len(node))
    if node.meta.empty:
        return source.place()
    width = node.meta.end_column - node.meta.column if node.meta.end_line == node.meta.line else 1
    return source.place(node.meta.line, node.meta.column, width)


def parse(
    grammar: str, source: Source, words: Mapping[str, str], remedy: str, text: str | None = None
) -> Tree[Token]:
    """Parse the source, with a final newline added.

    `words` says how a message calls each regular-expression terminal ("a name"), and `remedy`
    what a valid line looks like. `text` stands in for the source's and must keep its positions.
    """
    try:
        return parser(grammar).parse((source.text if text is None else text) + "\n")
    except UnexpectedInput as error:
        raise _explain(error, parser(grammar), source, words, remedy) from None


def _explain(
    error: UnexpectedInput, lark: Lark, source: Source, words: Mapping[str, str], remedy: str
) -> InputError:
    line, column = max(error.line, 1), max(error.column, 1)
    word = re.match(r"\w+|\S", source.place(line).text[column - 1 :])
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
