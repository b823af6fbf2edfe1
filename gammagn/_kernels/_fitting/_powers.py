"""Sums of |x - loc|^β, where a fit spends its time.

The C library's log and exp take one number at a time. These are plain arithmetic, good to a few
units in the last place, so the loop runs in vector registers and about three times faster.
"""

import math

import numpy as np
from numba import uint64

from .._intrinsics import ONE_BITS, from_bits, to_bits
from .._jit import fused, summing_kernel

_RUN = 1024
_LOG2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.uint64))
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in a double's low bits.
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.uint64))
_ATANH = tuple(2 / (2 * k + 1) for k in range(10))
_EXP = tuple(1 / math.factorial(k) for k in range(13))


@fused
def _octic(a: tuple[float, ...], x: float, top: float) -> float:
    """Return a[0] + ... + a[7] x^7 + top x^8 by Estrin's scheme, whose chains are short."""
    x2 = x * x
    low = a[0] + a[1] * x + x2 * (a[2] + a[3] * x)
    high = a[4] + a[5] * x + x2 * (a[6] + a[7] * x)
    return low + x2 * x2 * (high + x2 * x2 * top)


@fused
def _log(x: float) -> float:
    """Return log x for a positive normal double, as k log 2 + 2 atanh((m - 1)/(m + 1))."""
    biased = (to_bits(x) + uint64(ONE_BITS - _ROOT_HALF_BITS)) >> uint64(52)
    m = from_bits(to_bits(x) - (biased << uint64(52)) + uint64(ONE_BITS))
    k = from_bits(biased | uint64(_ROUNDER_BITS)) - (_ROUNDER + 1023)
    s = (m - 1) / (m + 1)
    return k * _LOG2 + s * _octic(_ATANH, s * s, _ATANH[8] + _ATANH[9] * (s * s))


@fused
def _exp(x: float) -> float:
    """Return e^x for x in [-700, 0], as 2^k e^r."""
    rounded = x * (1 / _LOG2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LOG2
    top = _EXP[8] + _EXP[9] * r + r * r * (_EXP[10] + _EXP[11] * r + r * r * _EXP[12])
    series = _octic(_EXP, r, top)
    return from_bits(to_bits(series) + (to_bits(rounded) << uint64(52)))


@fused
def _distance(x: float, loc: float, shrink: float) -> float:
    d = abs(x - loc) * shrink
    d = d if d > 1e-300 else 1e-300
    return d if d < 1 else 1.0


@summing_kernel
def power_sums(
    x: np.ndarray, weights: np.ndarray | None, loc: float, reach: float, beta: float
) -> tuple[float, float, float]:
    """Return the sums of d^β, d^(β-1) and d^β log d, for d = |x - loc|/reach in (0, 1]."""
    total = slope = logs = 0.0
    shrink = 1 / reach
    # Two short loops overlap more iterations in the processor than one long one.
    log_d = np.empty(_RUN)
    for start in range(0, x.size, _RUN):
        run = x[start : start + _RUN]
        for i in range(run.size):
            log_d[i] = _log(_distance(run[i], loc, shrink))
        for i in range(run.size):
            exponent = beta * log_d[i]
            term = _exp(exponent) if exponent > -700 else 0.0
            if weights is not None:
                term *= weights[uint64(start + i)]
            total += term
            slope += term / _distance(run[i], loc, shrink)
            logs += term * log_d[i]
    return total, slope, logs
