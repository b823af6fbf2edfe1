"""The density of the two-piece law and its logarithm, in vector registers."""

import math
from typing import Any

import numpy as np
from scipy import special

from .._jit import bulk
from .._lanes import exp, log_ratio, mapped, polynomial
from .._radius import log_half_area
from ._functions import halves

_RUN = 512
_SHIFT = 8  # From here on, Stirling's series below is good to 1e-15.
_ORDERS = np.arange(2, 18, 2)
_STIRLING = tuple(map(float, special.bernoulli(16)[_ORDERS] / (_ORDERS * (_ORDERS - 1))))


def _log_kernel(z: Any, c: Any, width: Any, log_extra: Any) -> Any:
    """Return -c |z/stretch|^β, where `width` and `log_extra` are those of z's half."""
    size = abs(z)
    tiny = size < 2.0**-900  # `log_ratio` takes no subnormal number.
    s = log_ratio(np.where(tiny, size * 2.0**128, size), width)
    s = s - np.where(tiny, log_extra + 128 * math.log(2), log_extra)
    power = c * exp(s * (1 / c))
    return -np.where(size < np.inf, np.where(size > 0, power, 0.0), size)


@mapped
def _one_law(x: Any, loc: Any, scale: Any, c: Any, log_peak: Any, *halves: Any) -> Any:
    z = (x - loc) / scale
    width, log_extra = (np.where(z < 0, *sides) for sides in (halves[:2], halves[2:]))
    return log_peak + _log_kernel(z, c, width, log_extra)


@mapped
def _many_laws(z: Any, c: Any, width: Any, log_extra: Any, both_widths: Any, extra: Any) -> Any:
    # The C library's lgamma would cost more than all the rest. This is `log_half_area` by
    # Stirling's series at w = c + 8, which has absolute accuracy only: enough for a density.
    w = c + _SHIFT
    step = 1 / w
    rising = (c + 1) * step
    for k in range(2, _SHIFT):
        rising = rising * ((c + k) * step)
    rising = rising / both_widths
    log_area = (c * log_ratio(w, c) - w) + step * polynomial(_STIRLING, step * step)
    log_area = log_area + 0.5 * (log_ratio(w, rising * rising) + math.log(2 * math.pi))
    log_density = _log_kernel(z, c, width, log_extra) - log_area - extra
    return np.where(width > 0, log_density, np.nan)


@mapped
def _exponential(log_density: Any, factor: Any) -> Any:
    return np.where(log_density == log_density, factor * exp(log_density), np.nan)


@bulk(1e-7)
def density_for_one_shape(
    out: np.ndarray,
    x: np.ndarray,
    c: float,
    xi: float,
    unit_variance: bool,
    loc: float,
    scale: float,
    log: bool,
) -> None:
    """Fill `out` with the density of one law, or with its logarithm."""
    left, right = halves(c, xi, unit_variance)
    log_peak = -log_half_area(c) - math.log(left.width + right.width) - right.log_extra
    log_peak -= math.log(scale) if log else 0.0
    law = (loc, scale, c, log_peak, left.width, right.width, left.log_extra, right.log_extra)
    for at in range(0, out.size, 16 * _RUN):  # The second pass finds the first one's in cache.
        part = out[at : at + 16 * _RUN]
        _one_law(part, (x[at:], *law))
        if not log:
            _exponential(part, (part, 1 / scale))


@bulk(3e-6)
def density_for_many_shapes(
    out: np.ndarray, z: np.ndarray, c: np.ndarray, xi: np.ndarray, unit_variance: bool, log: bool
) -> None:
    """Fill `out` with standard densities, each of its own shape; NaN where that is invalid."""
    sides = np.empty((4, _RUN))
    for at in range(0, out.size, _RUN):
        part = out[at : at + _RUN]
        for i in range(part.size):
            j, sides[0, i] = np.uint64(at + i), np.nan
            if c[j] > 0 and xi[j] > 0:
                left, right = halves(c[j], xi[j], unit_variance)
                half = left if z[j] < 0 else right
                sides[0, i], sides[1, i] = half.width, half.log_extra
                sides[2, i], sides[3, i] = left.width + right.width, right.log_extra
        _many_laws(part, (z[at:], c[at:], sides[0], sides[1], sides[2], sides[3]))
        if not log:
            _exponential(part, (part, 1.0))
