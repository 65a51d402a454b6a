"""Write a function in LLVM's instructions with Python's operators, and compile it for this CPU.

llvmlite is numba's back end. Used directly, it compiles the kernel in less time than numba takes
to load it from a cache, and it offers vector types, so no loop waits on an optimiser's goodwill.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partialmethod
from types import SimpleNamespace
from typing import Any, TypeAlias

from llvmlite import ir

from tbn_bridge.solvers.machine_code import ENTRY, address, native_function

Value: TypeAlias = Any
"""A `_Value`. Type checkers cannot follow the operators that it gets from a table."""

_WORD = ir.IntType(64)


def _type(bits: int, lanes: int | None) -> Any:
    return ir.VectorType(ir.IntType(bits), lanes) if lanes else ir.IntType(bits)


@dataclass(frozen=True)
class _Value:
    """A signed integer, or a vector of them, at run time. Python's integers mix with it."""

    builder: Any
    raw: Any

    def _like(self, other: Value) -> Any:
        return other.raw if isinstance(other, _Value) else self.raw.type(other)

    def _apply(self, instruction: str, other: Value) -> Value:
        return _Value(self.builder, getattr(self.builder, instruction)(self.raw, self._like(other)))

    def _compare(self, relation: str, other: Value) -> Value:
        return _Value(self.builder, self.builder.icmp_signed(relation, self.raw, self._like(other)))

    __add__ = partialmethod(_apply, "add")
    __sub__ = partialmethod(_apply, "sub")
    __mul__ = partialmethod(_apply, "mul")
    __floordiv__ = partialmethod(_apply, "udiv")
    __xor__ = partialmethod(_apply, "xor")
    __and__ = partialmethod(_apply, "and_")
    __or__ = partialmethod(_apply, "or_")
    __lshift__ = partialmethod(_apply, "shl")
    __rshift__ = partialmethod(_apply, "ashr")
    __lt__ = partialmethod(_compare, "<")
    __le__ = partialmethod(_compare, "<=")
    __gt__ = partialmethod(_compare, ">")
    __ge__ = partialmethod(_compare, ">=")
    equals = partialmethod(_compare, "==")
    differs = partialmethod(_compare, "!=")

    def at_least(self, other: Value) -> Value:
        return self._unless(self._compare("<", other), other)

    def at_most(self, other: Value) -> Value:
        return self._unless(self._compare(">", other), other)

    def _unless(self, condition: Value, other: Value) -> Value:
        return _Value(self.builder, self.builder.select(condition.raw, self._like(other), self.raw))

    def resized(self, bits: int) -> Value:
        kind = self.raw.type
        lanes = getattr(kind, "count", None)
        wider = bits > (kind.element if lanes else kind).width
        convert = self.builder.sext if wider else self.builder.trunc
        return _Value(self.builder, convert(self.raw, _type(bits, lanes)))

    def mask(self) -> Value:
        """A vector of truths as the bits of one word."""
        packed = self.builder.bitcast(self.raw, ir.IntType(self.raw.type.count))
        return _Value(self.builder, self.builder.zext(packed, _WORD))

    def any(self) -> Value:
        return self._compare("!=", 0).mask().differs(0)

    def lowest_bit(self) -> Value:
        return _Value(self.builder, self.builder.cttz(self.raw, ir.IntType(1)(1)))


@dataclass(frozen=True)
class _Array:
    """Integers in memory. `array[i]` is one, as a word, and `array[i, n]` a vector of n."""

    builder: Any
    pointer: Any
    bits: int

    def __add__(self, index: Value) -> "_Array":
        offset = index.raw if isinstance(index, _Value) else _WORD(index)
        moved = self.builder.gep(self.pointer, [offset], source_etype=ir.IntType(self.bits))
        return _Array(self.builder, moved, self.bits)

    def __getitem__(self, key: Any) -> Value:
        index, lanes = key if isinstance(key, tuple) else (key, None)
        raw = self.builder.load((self + index).pointer, typ=_type(self.bits, lanes), align=1)
        return _Value(self.builder, raw) if lanes else _Value(self.builder, raw).resized(64)

    def __setitem__(self, index: Value, value: Value) -> None:
        self.builder.store(value.resized(self.bits).raw, (self + index).pointer, align=1)

    def shared(self) -> Value:
        """The first word, which another thread may change."""
        raw = self.builder.load_atomic(self.pointer, "monotonic", 8, typ=_WORD)
        return _Value(self.builder, raw)

    def take_ticket(self) -> Value:
        """The first word, which goes up by one. No two threads get the same number."""
        raw = self.builder.atomic_rmw("add", self.pointer, _WORD(1), "monotonic")
        return _Value(self.builder, raw)


class _Variable:
    def __init__(self, builder: Any, first: Value) -> None:
        self._builder = builder
        with builder.goto_entry_block():
            self._slot = builder.alloca(first.raw.type)
        self.set(first)

    def get(self) -> Value:
        return _Value(self._builder, self._builder.load(self._slot))

    def set(self, value: Value) -> None:
        self._builder.store(value.raw, self._slot)


class Function:
    """A function that returns a word. A parameter is an array of so many bits, or else a word."""

    def __init__(self, **parameters: int | None) -> None:
        self._parameters = parameters
        self._module = ir.Module()
        kinds = [ir.PointerType() if bits else _WORD for bits in parameters.values()]
        function = ir.Function(self._module, ir.FunctionType(_WORD, kinds), ENTRY)
        self._builder = builder = ir.IRBuilder(function.append_basic_block())
        body = function.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        self.given = SimpleNamespace()
        for (name, bits), raw in zip(parameters.items(), function.args, strict=True):
            setattr(self.given, name, _Array(builder, raw, bits) if bits else _Value(builder, raw))

    def constant(self, number: int, lanes: int | None = None) -> Value:
        return _Value(self._builder, _type(64, lanes)(number))

    def variable(self, first: Value) -> _Variable:
        return _Variable(self._builder, first)

    @contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        with self._builder.if_then(condition.raw):
            yield

    @contextmanager
    def section(self) -> Iterator[Callable[[Value], None]]:
        """Code with a way out: it yields a function that jumps to the end on a condition."""
        end = self._builder.append_basic_block()

        def leave_if(condition: Value) -> None:
            onward = self._builder.append_basic_block()
            self._builder.cbranch(condition.raw, end, onward)
            self._builder.position_at_end(onward)

        yield leave_if
        if not self._builder.block.is_terminated:
            self._builder.branch(end)
        self._builder.position_at_end(end)

    @contextmanager
    def loop(self) -> Iterator[Callable[[Value], None]]:
        """A section that repeats until it is left."""
        top = self._builder.append_basic_block()
        self._builder.branch(top)
        self._builder.position_at_end(top)
        with self.section() as leave_if:
            yield leave_if
            self._builder.branch(top)

    @contextmanager
    def each(self, start: Value, end: Value, step: int = 1) -> Iterator[Value]:
        counter = self.variable(self.constant(0) + start)
        with self.loop() as leave_if:
            leave_if(counter.get() >= end)
            yield counter.get()
            counter.set(counter.get() + step)

    @contextmanager
    def each_bit(self, word: Value) -> Iterator[Value]:
        rest = self.variable(word)
        with self.loop() as leave_if:
            leave_if(rest.get().equals(0))
            yield rest.get().lowest_bit()
            rest.set(rest.get() & (rest.get() - 1))

    def compiled(self, result: Value) -> Callable[..., int]:
        """End the function. It takes its arguments by name, and runs without the GIL."""
        self._builder.ret(result.raw)
        kinds = [ctypes.c_void_p if bits else ctypes.c_int64 for bits in self._parameters.values()]
        native = native_function(self._module, kinds)
        parameters = self._parameters.items()

        def call(**given: Any) -> int:
            return native(
                *(address(given[n], bits) if bits else int(given[n]) for n, bits in parameters)
            )

        return call
