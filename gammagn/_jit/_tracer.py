"""Turn a NumPy formula into a vector loop, by running it on objects that emit LLVM instructions.

Numba's own loops would sum in an order that depends on the processor, and finish with up to 31
elements one at a time, which costs more than the rest of a short loop.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_WORD, _DOUBLE, _LANE = ir.IntType(64), ir.DoubleType(), ir.IntType(32)
TRUE = cgutils.true_bit
_ARITHMETIC = {  # The instruction for doubles, and for words.
    "add": ("fadd", "add"),
    "subtract": ("fsub", "sub"),
    "multiply": ("fmul", "mul"),
    "divide": ("fdiv", ""),
    "negative": ("fneg", ""),
    "left_shift": ("", "shl"),
    "right_shift": ("", "lshr"),
    "bitwise_and": ("", "and_"),
    "bitwise_or": ("", "or_"),
}
_COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="}
_COMPARISONS["equal"] = "=="


class _Vector(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands for a short array of doubles, words or truth values."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def view(self, dtype: Any) -> "_Vector":
        return self._new(self.builder.bitcast(self.value, self._type(dtype is np.float64)))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any) -> "_Vector":  # type: ignore[override]
        name, is_double = ufunc.__name__, self.value.type.element == _DOUBLE
        if name == "absolute":
            return (self.view(np.uint64) & (2**63 - 1)).view(np.float64)
        values = [self._operand(value, is_double) for value in inputs]
        if name in _COMPARISONS:
            return self._new(self.builder.fcmp_ordered(_COMPARISONS[name], *values))
        return self._new(getattr(self.builder, _ARITHMETIC[name][not is_double])(*values))

    def __array_function__(self, function: Any, _: Any, args: Any, kwargs: Any) -> "_Vector":
        if function is not np.where:
            return NotImplemented
        return self._new(self.builder.select(*(self._operand(value, True) for value in args)))

    def _operand(self, value: Any, is_double: bool) -> Any:
        if isinstance(value, _Vector):
            return value.value
        number = float(value) if is_double else int(value)
        return self._type(is_double)([number] * self.value.type.count)

    def _type(self, is_double: bool) -> Any:
        return ir.VectorType(_DOUBLE if is_double else _WORD, self.value.type.count)

    def _new(self, value: Any) -> "_Vector":
        return _Vector(self.builder, value)


class _Step:
    """One iteration of a loop. Lanes past the end repeat the last element, to stay in bounds."""

    def __init__(self, context: Any, builder: Any, at: Any, stop: Any, width: int) -> None:
        self.context, self.builder, self.at, self.width = context, builder, at, width
        self.doubles = ir.VectorType(_DOUBLE, width)
        self.left = builder.sub(stop, at)
        self.whole = builder.icmp_signed(">=", self.left, _WORD(width))

    def load(self, kind: Any, argument: Any) -> _Vector:
        b = self.builder
        if not isinstance(kind, types.Array):
            number = self.context.cast(b, argument, kind, types.float64)
            return _Vector(b, repeat(b, number, self.width))
        first, slot = self._first(kind, argument), cgutils.alloca_once(b, self.doubles)
        with b.if_else(self.whole, likely=True) as (whole, short):
            with whole:
                b.store(b.load(b.bitcast(first, self.doubles.as_pointer()), align=8), slot)
            with short:
                vector = self.doubles(ir.Undefined)
                for lane, address in enumerate(self._addresses(first)):
                    vector = b.insert_element(vector, b.load(address), _LANE(lane))
                b.store(vector, slot)
        return _Vector(b, b.load(slot))

    def store(self, kind: Any, argument: Any, vector: Any) -> None:
        b, first = self.builder, self._first(kind, argument)
        with b.if_else(self.whole, likely=True) as (whole, short):
            with whole:
                b.store(vector, b.bitcast(first, self.doubles.as_pointer()), align=8)
            with short:
                for lane, address in enumerate(self._addresses(first)):
                    b.store(b.extract_element(vector, _LANE(lane)), address)

    def within(self) -> Any:
        lanes = ir.VectorType(_WORD, self.width)(list(range(self.width)))
        return self.builder.icmp_signed("<", lanes, repeat(self.builder, self.left, self.width))

    def _first(self, kind: Any, argument: Any) -> Any:
        data = self.context.make_array(kind)(self.context, self.builder, argument).data
        return self.builder.gep(data, [self.at])

    def _addresses(self, first: Any) -> list[Any]:
        b, last = self.builder, self.builder.sub(self.left, _WORD(1))
        lanes = map(_WORD, range(self.width))
        return [b.gep(first, [b.select(b.icmp_signed("<", k, last), k, last)]) for k in lanes]


def repeat(builder: Any, value: Any, width: int) -> Any:
    """Return a vector with `value` in every lane."""
    vector = builder.insert_element(ir.VectorType(value.type, width)(ir.Undefined), value, _LANE(0))
    return pick(builder, vector, vector, [0] * width)


def pick(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """Return these lanes of two vectors that are laid end to end."""
    return builder.shuffle_vector(first, second, ir.VectorType(_LANE, len(lanes))(lanes))


def instruction(signature: str, emit: Callable[..., Any]) -> Any:
    """Return the compiled form of one of `_intrinsics`. `signature` starts with the result."""
    result, *arguments = (getattr(types, name) for name in signature.split())

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return emit(builder, context.get_value_type(result), *args)

    if len(arguments) == 1:
        return intrinsic(lambda typing_context, a: (result(*arguments), generate))
    return intrinsic(lambda typing_context, a, b, c: (result(*arguments), generate))


def mapping(formula: Callable[..., Any], width: int) -> Any:
    """Return the compiled form of `_lanes.mapped`."""

    def generate(context: Any, b: Any, signature: Any, args: Any) -> Any:
        kinds, out = signature.args, args[0]
        size = context.make_array(kinds[0])(context, b, out).nitems
        with cgutils.for_range_slice(b, _WORD(0), size, _WORD(width)) as (at, _):
            step = _Step(context, b, at, size, width)
            inputs = map(step.load, kinds[1], cgutils.unpack_tuple(b, args[1]))
            step.store(kinds[0], out, formula(*inputs).value)
        return context.get_dummy_value()

    return intrinsic(lambda typing_context, out, inputs: (types.none(out, inputs), generate))


def summing(formula: Callable[..., Any], width: int) -> Any:
    """Return the compiled form of `_lanes.summed`."""
    with np.errstate(all="ignore"):
        count = len(formula(*[np.ones(1)] * len(inspect.signature(formula).parameters)))
    zeros = ir.VectorType(_DOUBLE, width)([0.0] * width)
    result = types.UniTuple(types.float64, count)

    def generate(context: Any, b: Any, signature: Any, args: Any) -> Any:
        start, stop, packed = args
        sums = [cgutils.alloca_once_value(b, zeros) for _ in range(count)]
        with cgutils.for_range_slice(b, start, stop, _WORD(width)) as (at, _):
            step = _Step(context, b, at, stop, width)
            terms = formula(*map(step.load, signature.args[2], cgutils.unpack_tuple(b, packed)))
            for total, term in zip(sums, terms, strict=True):
                b.store(b.fadd(b.load(total), b.select(step.within(), term.value, zeros)), total)
        return context.make_tuple(b, result, [_fold(b, b.load(total)) for total in sums])

    def typer(typing_context: Any, start: Any, stop: Any, inputs: Any) -> Any:
        return result(types.int64, types.int64, inputs), generate

    return intrinsic(typer)


def _fold(b: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        low, high = (pick(b, vector, vector, list(range(k, k + half))) for k in (0, half))
        vector = b.fadd(low, high)
    return b.extract_element(vector, _LANE(0))
