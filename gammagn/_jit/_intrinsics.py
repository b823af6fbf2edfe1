"""The machine operations that Numba does not expose, each with its LLVM instruction."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._kernel import Operation

ONE_BITS = 0x3FF << 52  # 1.0; with random low bits, a uniform number in [1, 2)


def tracer() -> Any:
    """Import the module that emits LLVM instructions, and with it Numba."""
    from . import _tracer

    return _tracer


def _instruction(signature: str, emit: Callable[..., Any]) -> Callable[..., Operation]:
    """Pair a Python function with `emit(builder, result_type, *arguments)`."""
    return lambda python: Operation(python, lambda: tracer().instruction(signature, emit))


@_instruction("uint64 float64", lambda b, result, value: b.bitcast(value, result))
def to_bits(value: float) -> np.uint64:
    """Return the word that holds a double."""
    return np.float64(value).view(np.uint64)


@_instruction("float64 uint64", lambda b, result, word: b.bitcast(word, result))
def from_bits(word: np.uint64) -> float:
    """Return the double that a word holds."""
    return word.view(np.float64)


@_instruction("int64 uint64", lambda b, _, word: b.cttz(word, tracer().TRUE))
def lowest_set_bit(word: np.uint64) -> int:
    """Return the position of the lowest set bit of a non-zero word."""
    return (int(word) & -int(word)).bit_length() - 1


@_instruction("float64 float64 float64 float64", lambda b, _, *terms: b.fma(*terms))
def fma(a: float, b: float, c: float) -> float:
    """Return a * b + c with a single rounding."""
    try:
        (p, q), (r, s), (u, v) = a.as_integer_ratio(), b.as_integer_ratio(), c.as_integer_ratio()
        return np.float64((p * r * v + u * q * s) / (q * s * v))
    except (OverflowError, ValueError):  # An infinity or NaN, which needs no care.
        return np.float64(a) * b + c
