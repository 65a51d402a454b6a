"""What the statements of a file say, before any name is resolved."""

from dataclasses import dataclass, field

from lark import Token, Tree

from tbn_bridge.design import Amount, Design, Domain, InputError, Place, Strand, reverse_complement
from tbn_bridge.design.sites import domain_of, is_starred
from tbn_bridge.formats.parsing import (
    place_of,
    placed,
    subtrees,
    token_of,
    tokens_of,
    whole_number,
)
from tbn_bridge.formats.pil.words import (
    LONG,
    MAX_DOMAIN_LENGTH,
    SHORT,
    Word,
    amount_of,
    sequence_of,
    word,
)
from tbn_bridge.formats.source import Source


@dataclass(frozen=True)
class StrandLine:
    name: str
    words: tuple[Word, ...]
    place: Place | None
    spare: bool = False
    """The file says that it stays out of the mix unless a complex uses it."""
    included: Strand | None = None


@dataclass(frozen=True)
class ComplexLine:
    """A complex given by the names of its strands."""

    name: str
    strands: tuple[Word, ...]
    dots: str | None
    amount: Amount | None
    place: Place | None


@dataclass(frozen=True)
class KernelLine:
    """A complex given by its domains. `x(` is a paired word, and `)` and `+` stand alone."""

    name: str
    items: tuple[tuple[str, Word], ...]
    """Each mark, one of `.()+`, with the word that it stands at."""
    amount: Amount | None
    place: Place | None


@dataclass
class Draft:
    domains: list[tuple[Domain, Place | None]] = field(default_factory=list)
    composites: list[StrandLine] = field(default_factory=list)
    strands: list[StrandLine] = field(default_factory=list)
    complexes: list[ComplexLine | KernelLine] = field(default_factory=list)
    equalities: list[tuple[Word, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    has_kinetics: bool = False
    spaced_sequences: list[tuple[list[str], Place]] = field(default_factory=list)
    """Sequences with spaces in them, which may be lists of domains such as `a b c`."""

    def add(self, source: Source, statement: Tree[Token]) -> None:
        """Take in a statement of PIL."""
        place = place_of(source, statement)
        with placed(place):
            match statement.data:
                case "domain":
                    self._add_domain(source, statement)
                case "composite":
                    name = words_of(source, statement)[0].plain("composite domain")
                    self.composites.append(StrandLine(name, _listed(source, statement), place))
                case "strand":
                    self._add_strand(source, statement, place)
                case "complex":
                    self.complexes.append(_complex(source, statement, place))
                case "kernel":
                    self.complexes.append(_kernel(source, statement, place))
                case "equal":
                    self.equalities.append(_listed(source, statement))
                case "kinetics":
                    self.has_kinetics = True

    def include(self, design: Design, place: Place) -> None:
        """Take in a whole design, as if the file declared all of it at this place."""
        self.domains += [(domain, place) for domain in design.domains]
        for strand in design.strands:
            words = tuple(Word(domain_of(s), is_starred(s), False, place) for s in strand.domains)
            self.strands.append(StrandLine(strand.name, words, place, True, strand))
        for c in design.complexes:
            strands = tuple(Word(name, place=place) for name in c.strands)
            self.complexes.append(ComplexLine(c.name, strands, c.structure, c.amount, place))

    def _add_domain(self, source: Source, statement: Tree[Token]) -> None:
        name = words_of(source, statement)[0]
        length, sequence = None, None
        if given := token_of(statement, "SPECIFICATION"):
            with placed(place_of(source, given)):
                length, sequence = _specification(given)
            if sequence and len(given.split()) > 1:
                self.spaced_sequences.append((given.split(), place_of(source, given)))
        if (stated := token_of(statement, "INTEGER")) and whole_number(stated) not in (0, length):
            self.notes.append(
                f"Domain '{name.name}' has {length} bases, though its line ends in ': {stated}'."
            )
        if sequence and name.starred:
            sequence = reverse_complement(sequence)
        self.domains.append((Domain(name.name, length, sequence, name.toehold), name.place))

    def _add_strand(self, source: Source, statement: Tree[Token], place: Place) -> None:
        name = words_of(source, statement)[0]
        given = token_of(statement, "AMOUNT")
        unused = given is not None and given[1:].strip() == "unused"
        dummy = "dummy" in (token_of(statement, "OPTION") or "")
        words = _listed(source, statement)
        self.strands.append(StrandLine(name.plain("strand"), words, place, unused or dummy))
        if not unused and (amount := _amount(source, statement)):
            self.complexes.append(ComplexLine(name.name, (name,), None, amount, place))


def words_of(source: Source, tree: Tree[Token]) -> tuple[Word, ...]:
    return tuple(word(str(token), place_of(source, token)) for token in tokens_of(tree, "NAME"))


def _listed(source: Source, statement: Tree[Token]) -> tuple[Word, ...]:
    return words_of(source, next(subtrees(statement, "names", "members")))


def _specification(text: str) -> tuple[int, str | None]:
    if text.lower() in ("short", "long"):
        return SHORT if text.lower() == "short" else LONG, None
    if not text[0].isdigit():
        sequence = sequence_of(text)
        return len(sequence), sequence
    length = whole_number(text.removesuffix("nt"))
    if length > MAX_DOMAIN_LENGTH:
        raise InputError(f"the limit for a domain is {MAX_DOMAIN_LENGTH:,} bases", "Check it.")
    return length, None


def _amount(source: Source, statement: Tree[Token]) -> Amount | None:
    given = [token for token in tokens_of(statement, "OPTION", "AMOUNT") if "@" in token]
    if not given:
        return None
    with placed(place_of(source, given[-1])):
        if len(given) > 1:
            raise InputError("the line gives two amounts", "Remove one.")
        return amount_of(given[0].strip("[]"))


def _complex(source: Source, statement: Tree[Token], place: Place) -> ComplexLine:
    name = words_of(source, statement)[0].plain("complex")
    given = token_of(statement, "DOTS", "DOTS_BELOW", "QUOTED")
    dots = "".join(given.strip('"').split()) if given else None
    return ComplexLine(name, _listed(source, statement), dots, _amount(source, statement), place)


def _kernel(source: Source, statement: Tree[Token], place: Place) -> KernelLine:
    name, *tokens = tokens_of(statement, "NAME", "OPEN", "CLOSE", "PLUS")
    if (option := token_of(statement, "OPTION")) and "@" not in option:
        raise InputError(
            f"'{option}' is not an amount",
            "End the line with one, such as '@ 10 nM'.",
            place_of(source, option),
        )
    items = tuple(
        ("." if t.type == "NAME" else t[-1], word(t.removesuffix("("), place_of(source, t)))
        for t in tokens
    )
    label = word(str(name), place_of(source, name)).plain("complex")
    return KernelLine(label, items, _amount(source, statement), place)
