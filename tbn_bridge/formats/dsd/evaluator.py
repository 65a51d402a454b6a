"""Run a Visual DSD program: expand its modules into the species of the mix."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count

from lark import Token, Tree

from tbn_bridge.design import InputError, did_you_mean
from tbn_bridge.formats.dsd import molecules
from tbn_bridge.formats.dsd.environment import MAX_STEPS, Environment, History, Scope
from tbn_bridge.formats.dsd.molecules import Molecule, Node, subtrees, tokens
from tbn_bridge.formats.dsd.species import Call, Species
from tbn_bridge.formats.dsd.values import (
    Bundle,
    Number,
    Symbol,
    Value,
)
from tbn_bridge.formats.parsing import place_of
from tbn_bridge.formats.source import Source


class Evaluator(Environment):
    def __init__(
        self, source: Source, parameters: Mapping[str, float], overrides: Mapping[str, float]
    ) -> None:
        super().__init__(source, parameters, overrides)
        self.sequences: dict[Symbol, str] = {}
        self.composites: set[Symbol] = set()
        self.seen: set[str] = set()
        """The kinds of construct that the mix was found to use."""
        self._modules: History[tuple[int, Node]] = History()
        self._serials = count(1)

    def run(self, program: Node) -> list[Species]:
        for position, node in enumerate(subtrees(program)):
            self._declare(node, position)
        scope = Scope(len(program.children))
        found: list[Species] = []
        for main in (node for node in subtrees(program) if node.data == "main"):
            found += self._expand(main, scope)
        for event in (node for node in subtrees(program) if node.data == "event"):
            species, amount, _ = subtrees(event)
            added = replace(scope, amount=self._number(amount, scope), later=True)
            found += self._expand(species, added)
        return found

    def definitions(self) -> Iterator[Species]:
        """The species that modules without parameters stand for, whether or not they are used."""
        seen = set(self.seen)
        for name, meanings in self._modules.meanings.items():
            position, module = meanings[-1][1]
            *parameters, body = module.children[1:]
            if not parameters and isinstance(body, Tree) and body.data == "initial":
                call = Call(name, (), position)
                with suppress(InputError):
                    found = self._expand(body, Scope(position, calls=(call,)))
                    yield from found if len(found) == 1 else ()
        self.seen = seen

    def _declare(self, node: Node, position: int) -> None:
        if node.data == "module":
            self._modules.add(tokens(node)[0][:-1], position, (position, node))
        elif node.data == "define":
            name = str(tokens(node)[0])
            value = self._value(subtrees(node)[0], Scope(position))
            if isinstance(value, Bundle):
                value = Bundle(value.items, name)
            elif not isinstance(value, Symbol) and name not in self._values.meanings:
                self.settable.append(name)
                value = Number(self._overrides[name]) if name in self._overrides else value
            self._values.add(name, position, value)
        elif node.data in ("domain", "fresh"):
            name = str(tokens(node)[0])
            again = node.data == "fresh" and name in self._values.meanings
            symbol = Symbol(name, next(self._serials) if again else 0)
            self._describe(symbol, node)
            self._values.add(name, position, symbol)

    def _describe(self, symbol: Symbol, declaration: Node) -> None:
        for record in (node for node in subtrees(declaration) if node.data == "record"):
            fields = self._fields(record)
            if "subdomains" in fields:
                self.composites.add(symbol)
            if (node := fields.get("seq")) is not None:
                words = node.children if isinstance(node, Tree) else [node.strip('"')]
                bases = words[0].upper() if len(words) == 1 and isinstance(words[0], str) else ""
                if not re.fullmatch("[ACGTURYSWKMBDHVN]+", bases):
                    raise self._error(node, "this is not a sequence", "Write bases: seq = CTGCTA")
                self._spend(node, len(bases) // 100)
                self.sequences[symbol] = bases.replace("U", "T")

    def _fields(self, record: Node) -> dict[str, Node | Token]:
        self._spend(record, len(record.children))
        return {str(entry.children[0]): entry.children[1] for entry in subtrees(record)}

    def _expand(self, node: Node, scope: Scope) -> list[Species]:
        with self._inside(node):
            if node.data in ("main", "group"):
                return [species for part in subtrees(node) for species in self._expand(part, scope)]
            if node.data == "scope":
                return self._scope(node, scope)
            if node.data == "initial":
                return self._initial(node, scope)
            if node.data == "recorded":
                return self._recorded(node, scope)
            if node.data == "call":
                return self._call(node, scope)
            if node.data == "reaction":
                self.seen.add("reaction")
                return []
            strands = self._molecule(node, scope)
            place = place_of(self._source, node)
            species = Species(
                strands, place, scope.calls, scope.amount, scope.constant, scope.later
            )
            return [species] if strands else []

    def _scope(self, node: Node, scope: Scope) -> list[Species]:
        *declarations, body = subtrees(node)
        self._spend(node, len(declarations))
        fresh: dict[str, Value] = {}
        for declaration in declarations:
            name = str(tokens(declaration)[0])
            fresh[name] = symbol = Symbol(name, next(self._serials))
            self._describe(symbol, declaration)
        return self._expand(body, replace(scope, names=scope.names.new_child(fresh)))

    def _initial(self, node: Node, scope: Scope) -> list[Species]:
        parts = list(node.children)
        if isinstance(time := parts[-1], Tree) and time.data == "time":
            parts.pop()
            at_start = self._value(subtrees(time)[0], scope)
            scope = replace(scope, later=not isinstance(at_start, Number) or at_start.value > 0)
        target = parts.pop()
        assert isinstance(target, Tree)
        terms = [part for part in parts if getattr(part, "type", None) != "CONSTANT"]
        if len(terms) < len(parts):
            scope = replace(scope, constant=True)
        if terms:
            # An even count means that the last is the '*' before the species.
            amount = self._calculate(terms[: len(terms) - 1 + len(terms) % 2], scope)
            scope = replace(scope, amount=scope.amount * amount)
        return self._expand(target, scope)

    def _recorded(self, node: Node, scope: Scope) -> list[Species]:
        species, record = subtrees(node)
        fields = self._fields(record)
        amount = self._number(fields["value"], scope) if "value" in fields else 0
        self.seen |= fields.keys() & {"spatial"}
        constant = getattr(fields.get("constant"), "children", None) == ["true"]
        return self._expand(
            species,
            replace(scope, amount=scope.amount * amount, constant=constant, later="time" in fields),
        )

    def _call(self, node: Node, scope: Scope) -> list[Species]:
        token = tokens(node)[0]
        name = token[:-1]
        if (meaning := self._modules.get(name, scope.position)) is None:
            self._spend(token, min(MAX_STEPS // 10, len(self._modules.meanings)))
            remedy = did_you_mean(name, self._modules.meanings)
            raise self._error(token, f"there is no module '{name}'", remedy)
        position, module = meaning
        if any(call.position == position for call in scope.calls):
            raise self._error(
                token, f"module '{name}' calls itself, so it never ends", "Remove the call."
            )
        *patterns, body = module.children[1:]
        assert isinstance(body, Tree)
        arguments = tuple(self._value(argument, scope) for argument in subtrees(node))
        if len(arguments) != len(patterns):
            raise self._error(
                token,
                f"module '{name}' takes {len(patterns)} argument{'s' * (len(patterns) != 1)}, "
                f"but is given {len(arguments)}",
                f"See its definition on line {module.meta.line}.",
            )
        calls = (*scope.calls, Call(name, arguments, position))
        names = ChainMap(self._bind(list(zip(patterns, arguments, strict=True)), token))
        return self._expand(body, replace(scope, position=position, names=names, calls=calls))

    def _bind(self, pending: list[tuple[Node | Token, Value]], call: Token) -> dict[str, Value]:
        names = {}
        while pending:
            pattern, value = pending.pop()
            self._spend(call)
            if isinstance(pattern, Token):
                names[str(pattern)] = value
            elif len(pattern.children) == 1:
                pending.append((pattern.children[0], value))
            elif isinstance(value, Bundle) and len(value.items) == len(pattern.children):
                pending += zip(pattern.children, value.items, strict=True)
            else:
                raise self._error(
                    call,
                    f"module '{call[:-1]}' needs a tuple of {len(pattern.children)} as an argument",
                    f"See its definition on line {pattern.meta.line}.",
                )
        return names

    def _molecule(self, node: Node, scope: Scope) -> Molecule:
        if node.data == "tile":
            self.seen.add("tether")
            parts = [found for part in subtrees(node) for found in self._expand(part, scope)]
            strands = [strand for found in parts for strand in found.strands]
            self._spend(node, len(strands))
            return strands
        kinds = [str(part.data) for part in node.iter_subtrees()]
        self._spend(node, len(kinds))
        self.seen |= {"tether", "strength"}.intersection(kinds)
        build = molecules.gate if node.data == "gate" else molecules.bonded
        return build(node, lambda name: self._domain(name, scope), self._serials, self._source)
