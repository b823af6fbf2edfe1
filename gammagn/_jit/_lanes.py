"""Formulas for many points at once, and the logarithm and exponential that they use.

A formula is straight-line NumPy: arithmetic, comparisons, `np.where` and `view`. Plain Python runs
it on arrays, and the compiler traces it into vector instructions. The C library's log and exp take
one number at a time; these are arithmetic, good to a few units in the last place.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._intrinsics import ONE_BITS, tracer
from ._kernel import Operation

WIDTH = 8  # Elements in each step. It fixes the order of sums, whatever the processor.
_CHUNK = 1 << 13  # Keeps plain Python's temporaries small.

_LOG2 = math.log(2)
# log 2 in two parts (Cody and Waite), of which the first is short enough to multiply exactly.
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in a double's low bits.
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.uint64))
_BIAS = 2048  # Keeps a difference of exponents positive.
# Taylor series shortened by Chebyshev economization: (2 atanh(s) - 2s)/s³ in s² on [0, 0.041], and
# (e^r - 1 - r)/r² in r on [-0.347, 0.347]. Each adds a relative error below 1e-16 to its function.
_ATANH = (
    0.6666666666666698, 0.39999999999233415, 0.2857142886946023, 0.22222178837364615,
    0.18184817741089288, 0.1527871370693649, 0.15163138219259584,
)  # fmt: skip
_EXP = (
    0.5000000000000001, 0.16666666666666674, 0.04166666666662375, 0.00833333333332607,
    0.001388888891740834, 0.00019841269875050618, 2.480152099431828e-05, 2.755725510909851e-06,
    2.762023160872667e-07, 2.5105337938744656e-08,
)  # fmt: skip


def mapped(formula: Callable[..., Any]) -> Operation:
    """Make `f(out, inputs)`, which fills `out`. Each input is a number or an array as long."""

    def python(out: np.ndarray, inputs: tuple[Any, ...]) -> None:
        for at in range(0, out.size, _CHUNK):
            out[at : at + _CHUNK] = formula(*_between(at, min(at + _CHUNK, out.size), inputs))

    return Operation(python, lambda: tracer().mapping(formula, WIDTH))


def summed(formula: Callable[..., Any]) -> Operation:
    """Make `f(start, stop, inputs)`, which sums each of the formula's results over that range."""

    def python(start: int, stop: int, inputs: tuple[Any, ...]) -> tuple[float, ...]:
        terms = formula(*_between(start, stop, inputs))
        lanes = np.zeros((len(terms), -((start - stop) // WIDTH) * WIDTH))
        lanes[:, : stop - start] = terms
        sums = lanes.reshape(len(terms), -1, WIDTH).sum(axis=1)
        while half := sums.shape[1] // 2:
            sums = sums[:, :half] + sums[:, half:]
        return tuple(sums[:, 0])

    return Operation(python, lambda: tracer().summing(formula, WIDTH))


def _between(start: int, stop: int, inputs: tuple[Any, ...]) -> list[Any]:
    return [v[start:stop] if isinstance(v, np.ndarray) else np.float64(v) for v in inputs]


def polynomial(coefficients: Any, x: Any) -> Any:
    """Return the sum of coefficients[k] x^k by Estrin's scheme, whose chains are short."""
    terms = list(coefficients)
    while True:
        odd = terms[-1:] if len(terms) % 2 else []
        terms = [a + b * x for a, b in zip(terms[::2], terms[1::2], strict=False)] + odd
        if len(terms) == 1:
            return terms[0]
        x = x * x


def at_least(x: Any, floor: float) -> Any:
    """Return the larger of the two; `floor` for NaN."""
    return np.where(x > floor, x, floor)


def at_most(x: Any, ceiling: float) -> Any:
    """Return the smaller of the two; `ceiling` for NaN."""
    return np.where(x < ceiling, x, ceiling)


def log_ratio(a: Any, b: Any = None) -> Any:
    """Return log(a/b), or log a, for positive normal doubles. It keeps its digits where a ≈ b.

    With a = 2^k m and m near b, that is k log 2 + 2 atanh((m - b)/(m + b)).
    """
    b_bits = ONE_BITS if b is None else b.view(np.uint64)
    b = 1.0 if b is None else b
    biased = (a.view(np.uint64) + ((2 * _BIAS + 1) << 51) - b_bits) >> 52
    m = (a.view(np.uint64) + (_BIAS << 52) - (biased << 52)).view(np.float64)
    k = (biased | _ROUNDER_BITS).view(np.float64) - (_ROUNDER + _BIAS)
    s = (m - b) / (m + b)
    square = s * s
    return k * _LOG2 + s * (2 + square * polynomial(_ATANH, square))


def _split(x: Any) -> tuple[Any, Any]:
    """Write e^x as 2^k (1 + m), and return m and the bits that add k to an exponent."""
    rounded = x * (1 / _LOG2) + _ROUNDER
    k = rounded - _ROUNDER
    r = x - k * _LOG2_HIGH - k * _LOG2_LOW
    return r + r * r * polynomial(_EXP, r), rounded.view(np.uint64) << 52


def moderate_exp(x: Any) -> Any:
    """Return e^x for |x| ≤ 700."""
    excess, exponent = _split(x)
    return ((1 + excess).view(np.uint64) + exponent).view(np.float64)


def moderate_expm1(x: Any) -> Any:
    """Return e^x - 1 for |x| ≤ 700."""
    excess, exponent = _split(x)
    power_of_two = (exponent + ONE_BITS).view(np.float64)
    return power_of_two * excess + (power_of_two - 1)


def exp(x: Any) -> Any:
    """Return e^x for any x but NaN. It underflows and overflows as IEEE does."""
    excess, exponent = _split(at_most(at_least(x, -750.0), 712.0))
    lift, drop = np.where(x < 0, 2.0**64, 2.0**-64), np.where(x < 0, 2.0**-64, 2.0**64)
    return (((1 + excess) * lift).view(np.uint64) + exponent).view(np.float64) * drop
