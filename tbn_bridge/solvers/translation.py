"""Compile a Python function of whole numbers and int64 arrays, so that one source runs both ways.

numba does this for far more of Python, but importing it takes several times as long as this takes
to compile the polymer search, and its first compilation takes seconds.

The function takes whole numbers, and named tuples of numbers and arrays, which it unpacks first.
Local variables are whole numbers; floats exist only within an expression. Indices are not checked
and do not wrap. Any other construct is refused when the function is compiled.
"""

import ast
import ctypes
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, get_type_hints

from llvmlite import ir

from tbn_bridge.solvers.machine_code import ENTRY, address, native_function

_WORD, _TRUTH, _REAL = ir.IntType(64), ir.IntType(1), ir.DoubleType()
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


def compiled(function: Callable[..., Any]) -> Callable[..., int]:
    """It takes its arguments by position. A field that is not annotated `int` is an array."""
    translator = _Translator(function)
    native = native_function(translator.module, [ctypes.c_void_p], tidy=True)
    frame = ctypes.c_int64 * translator.words

    def call(*arguments: Any) -> int:
        words: list[int] = []
        for argument in arguments:
            for field in argument if isinstance(argument, tuple) else (argument,):
                words += (field,) if isinstance(field, int) else (address(field, 64), len(field))
        if len(words) != translator.words:
            raise TypeError(f"the arguments do not fit {function.__name__}")
        return native(frame(*words))

    return call


class _Translator:
    """The compiled function takes one frame: each number, and each array's address and length."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.module, self.words = ir.Module(), 0
        entry = ir.Function(self.module, ir.FunctionType(_WORD, [ir.PointerType()]), ENTRY)
        self._frame, self._build = entry.args[0], ir.IRBuilder(entry.append_basic_block())
        self._constants = function.__globals__
        self._slots: dict[str, Any] = {}
        self._arrays: dict[str, tuple[Any, Any]] = {}
        self._bundles: dict[str, list[Any]] = {}
        self._loops: list[tuple[Any, Any]] = []
        self._enter(self._block())
        hints = get_type_hints(function)
        for name in inspect.signature(function).parameters:
            if hints[name] is int:
                self._build.store(self._next_word(), self._slot(name))
            else:
                self._bundles[name] = [
                    self._next_word() if kind is int else (self._next_word(), self._next_word())
                    for kind in get_type_hints(hints[name]).values()
                ]
        definition: Any = ast.parse(inspect.getsource(function)).body[0]
        self._run(definition.body)
        self._build.ret(_WORD(0))

    def _next_word(self) -> Any:
        self.words += 1
        return self._build.load(self._offset(self._frame, _WORD(self.words - 1)), typ=_WORD)

    def _offset(self, pointer: Any, index: Any) -> Any:
        return self._build.gep(pointer, [index], source_etype=_WORD)

    def _slot(self, name: str) -> Any:
        if name not in self._slots:
            with self._build.goto_entry_block():
                self._slots[name] = self._build.alloca(_WORD)
        return self._slots[name]

    def _block(self) -> Any:
        return self._build.append_basic_block()

    def _enter(self, block: Any, through: Any = None) -> None:
        """End the current block with a jump, to `through` if given, and go on in `block`."""
        self._build.branch(through or block)
        self._build.position_at_end(block)

    def _only_if(self, condition: Any, otherwise: Any) -> None:
        onward = self._block()
        self._build.cbranch(condition, onward, otherwise)
        self._build.position_at_end(onward)

    @contextmanager
    def _loop(self) -> Iterator[Any]:
        top, end = self._block(), self._block()
        self._enter(top)
        self._loops.append((top, end))
        yield end
        self._loops.pop()
        self._enter(end, through=top)

    def _run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        build = self._build
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Assign([ast.Tuple(targets)], ast.Name(bundle)):
                self._unpack(targets, self._bundles[bundle])
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, value in zip(targets, list(map(self._word, values)), strict=True):
                    build.store(value, self._place(target))
            case ast.Assign([target], value):
                build.store(self._word(value), self._place(target))
            case ast.AugAssign(target, operator, value):
                build.store(self._word(ast.BinOp(target, operator, value)), self._place(target))
            case ast.If(test, body, orelse):
                with build.if_else(self._truth(test)) as branches:
                    for branch, statements in zip(branches, (body, orelse), strict=True):
                        with branch:
                            self._run(statements)
            case ast.While(test, body, []):
                with self._loop() as end:
                    self._only_if(self._truth(test), end)
                    self._run(body)
            case ast.For(target, ast.Call(ast.Name("range"), bounds), body, []):
                self._count(target, list(map(self._word, bounds)), body)
            case ast.Continue() | ast.Break():
                self._enter(self._block(), through=self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return(ast.expr() as value):
                build.ret(self._word(value))
                build.position_at_end(self._block())
            case _:
                raise _refusal(node)

    def _unpack(self, targets: list[Any], fields: list[Any]) -> None:
        for target, field in zip(targets, fields, strict=True):
            if isinstance(field, tuple):
                self._arrays[target.id] = self._build.inttoptr(field[0], ir.PointerType()), field[1]
            else:
                self._build.store(field, self._slot(target.id))

    def _count(self, target: ast.expr, bounds: list[Any], body: list[ast.stmt]) -> None:
        build = self._build
        start, stop, step = [*([_WORD(0)] if len(bounds) == 1 else []), *bounds, _WORD(1)][:3]
        counter = self._slot(f"counter {len(self._slots)}")
        build.store(start, counter)
        with self._loop() as end:
            value = build.load(counter)
            relation = ">" if step.constant < 0 else "<"
            self._only_if(build.icmp_signed(relation, value, stop), end)
            build.store(build.add(value, step), counter)
            build.store(value, self._place(target))
            self._run(body)

    def _place(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return self._slot(name)
            case ast.Subscript(ast.Name(name), index):
                return self._offset(self._arrays[name][0], self._word(index))
        raise _refusal(node)

    def _word(self, node: ast.expr) -> Any:
        value = self._number(node)
        if value.type != _WORD:
            raise _refusal(node)
        return value

    def _number(self, node: ast.expr) -> Any:
        value = self._value(node)
        return self._build.zext(value, _WORD) if value.type == _TRUTH else value

    def _truth(self, node: ast.expr) -> Any:
        value = self._value(node)
        return value if value.type == _TRUTH else self._build.icmp_signed("!=", value, _WORD(0))

    def _value(self, node: ast.expr) -> Any:
        build = self._build
        match node:
            case ast.Constant(int() | float() as number):
                return _REAL(number) if isinstance(number, float) else _WORD(int(number))
            case ast.UnaryOp(ast.USub(), ast.Constant(int() as number)):
                return _WORD(-number)
            case ast.Name(name) if name not in self._slots:
                return _WORD(self._constants[name])
            case ast.Name() | ast.Subscript():
                return build.load(self._place(node), typ=_WORD)
            case ast.UnaryOp(ast.Not(), operand):
                return build.not_(self._truth(operand))
            case ast.BinOp(left, ast.FloorDiv(), right):
                return self._floor_division(self._word(left), self._word(right))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                prefix, pair = self._alike(left, right)
                return getattr(build, prefix + _ARITHMETIC[type(operator)])(*pair)
            case ast.Compare(left, [relation], [right]):
                prefix, pair = self._alike(left, right)
                compare = build.fcmp_ordered if prefix else build.icmp_signed
                return compare(_RELATIONS[type(relation)], *pair)
            case ast.Compare(left, relations, rest):
                links = zip(relations, pairwise([left, *rest]), strict=True)
                tests: list[ast.expr] = [ast.Compare(a, [how], [b]) for how, (a, b) in links]
                return self._value(ast.BoolOp(ast.And(), tests))
            case ast.BoolOp(operator, [first, *rest]):
                others = rest[0] if len(rest) == 1 else ast.BoolOp(operator, rest)
                ways = (others, None) if isinstance(operator, ast.And) else (None, others)
                return self._choice(first, *ways)
            case ast.IfExp(test, body, orelse):
                return self._choice(test, body, orelse)
            case ast.Call(ast.Name("len"), [ast.Name(name)]):
                return self._arrays[name][1]
            case ast.Call(ast.Name("abs"), [operand]):
                value = self._word(operand)
                return self._extreme(">", value, build.neg(value))
            case ast.Call(ast.Name("min" | "max" as name), [_, _] as operands):
                return self._extreme("<" if name == "min" else ">", *map(self._word, operands))
        raise _refusal(node)

    def _alike(self, *nodes: ast.expr) -> tuple[str, list[Any]]:
        """Both as whole numbers, or both as floats; and the prefix of their instructions."""
        values = list(map(self._number, nodes))
        if all(value.type == _WORD for value in values):
            return "", values
        return "f", [v if v.type == _REAL else self._build.sitofp(v, _REAL) for v in values]

    def _extreme(self, relation: str, first: Any, second: Any) -> Any:
        return self._build.select(self._build.icmp_signed(relation, first, second), first, second)

    def _floor_division(self, left: Any, right: Any) -> Any:
        build = self._build
        remainder = build.srem(left, right)
        inexact = build.icmp_signed("!=", remainder, _WORD(0))
        opposed = build.icmp_signed("<", build.xor(remainder, right), _WORD(0))
        return build.sub(build.sdiv(left, right), build.zext(build.and_(inexact, opposed), _WORD))

    def _choice(self, test: ast.expr, *ways: ast.expr | None) -> Any:
        """One of two expressions, of which only that one is evaluated. None is the test's value."""
        build, tested, outcomes = self._build, self._word(test), []
        with build.if_else(build.icmp_signed("!=", tested, _WORD(0))) as branches:
            for branch, way in zip(branches, ways, strict=True):
                with branch:
                    outcomes.append((tested if way is None else self._word(way), build.block))
        chosen = build.phi(_WORD)
        for value, block in outcomes:
            chosen.add_incoming(value, block)
        return chosen


def _refusal(node: ast.AST) -> NotImplementedError:
    return NotImplementedError(f"cannot compile {ast.unparse(node)}")
