"""Sums of |x - loc|^β, where a fit spends its time.

The C library's log and exp take one number at a time. These are plain arithmetic, good to a few
units in the last place, so the loop runs in vector registers and about five times faster.
"""

import math

import numpy as np
from numba import uint64

from ._intrinsics import ONE_BITS, from_bits, to_bits
from ._jit import fused, summing_kernel

_LOG2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.uint64))
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in a double's low bits.
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.uint64))
_ATANH = np.array([2 / k for k in range(19, 0, -2)])
_EXP = np.array([1 / math.factorial(k) for k in range(12, -1, -1)])


@fused
def _log(x: float) -> float:
    """Return log x for a positive normal double, as k log 2 + 2 atanh((m - 1)/(m + 1))."""
    biased = (to_bits(x) + uint64(ONE_BITS - _ROOT_HALF_BITS)) >> uint64(52)
    m = from_bits(to_bits(x) - (biased << uint64(52)) + uint64(ONE_BITS))
    k = from_bits(biased | uint64(_ROUNDER_BITS)) - (_ROUNDER + 1023)
    s = (m - 1) / (m + 1)
    series = _ATANH[0]
    for j in range(1, 10):
        series = series * (s * s) + _ATANH[j]
    return k * _LOG2 + s * series


@fused
def _exp(x: float) -> float:
    """Return e^x for x in [-700, 0], as 2^k e^r."""
    rounded = x * (1 / _LOG2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LOG2
    series = _EXP[0]
    for j in range(1, 13):
        series = series * r + _EXP[j]
    return from_bits(to_bits(series) + (to_bits(rounded) << uint64(52)))


@summing_kernel
def power_sums(x: np.ndarray, loc: float, reach: float, beta: float) -> tuple[float, float, float]:
    """Return the sums of d^β, d^(β-1) and d^β log d, for d = |x - loc|/reach in (0, 1]."""
    total = slope = logs = 0.0
    shrink = 1 / reach
    for i in range(x.size):
        d = abs(x[i] - loc) * shrink
        d = d if d > 1e-300 else 1e-300
        log_d = _log(d if d < 1 else 1.0)
        exponent = beta * log_d
        term = _exp(exponent) if exponent > -700 else 0.0
        total += term
        slope += term / d
        logs += term * log_d
    return total, slope, logs
