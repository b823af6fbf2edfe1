"""The density of the two-piece distribution and its logarithm, in vector registers."""

import math
from typing import Any

import numpy as np

from ..._jit import bulk, exp, fma, kernel, log_ratio, mapped, moderate_exp, polynomial
from .._radius import log_half_area
from ._functions import Half, halves

RUN = 512  # Points at a time, so that intermediate results stay in the processor's cache.
_SHIFT = 8  # From here on, Stirling's series below is good to 1e-15.
# B(k)/(k (k - 1)) for the Bernoulli numbers B(2) to B(16) (DLMF 5.11.1), to the digits that count
_STIRLING = (
    0.08333333333333333, -0.0027777777777729926, 0.0007936507936507454, -0.0005952380952380894,
    0.0008417508417508402, -0.0019175269175269165, 0.0064102564102564135, -0.029550653594771263,
)  # fmt: skip


# Each step has a loop of its own, because short loops overlap more in the processor.


def log_distance(d: Any, width: Any, log_extra: Any) -> Any:
    """Return s = log|d/stretch|, where `width` and `log_extra` are those of d's half."""
    size = abs(d)
    tiny = size < 2.0**-900  # `log_ratio` takes no subnormal number.
    s = log_ratio(np.where(tiny, size * 2.0**128, size), width)
    s = s - np.where(tiny, np.where(size > 0, log_extra + 128 * math.log(2), np.inf), log_extra)
    return np.where(size < np.inf, s, np.where(size > 0, np.inf, np.nan))


_log_distances = mapped(log_distance)


@mapped
def _log_distances_from(x: Any, loc: Any, *halves: Any) -> Any:
    d = x - loc
    return log_distance(d, *(np.where(d < 0, *sides) for sides in (halves[:2], halves[2:])))


@mapped
def _log_densities(s: Any, c: Any, log_peak: Any) -> Any:
    """Subtract c e^(s/c). As a square it overflows where it should, and NaN passes through."""
    half = s * (0.5 / c)
    root = np.where(half < -300, 0.0, moderate_exp(np.where(half > 700, 700.0, half)))
    return log_peak - c * root * root


@mapped
def _log_peaks(c: Any, both_widths: Any, log_extra: Any) -> Any:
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
    return np.where(both_widths > 0, -log_area - log_extra, np.nan)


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
    """Fill `out` with the density for one shape, or with its logarithm."""
    left, right = halves(c, xi, unit_variance)
    log_peak = -log_half_area(c) - math.log(left.width + right.width) - right.log_extra
    log_peak -= math.log(scale) if log else 0.0
    (left_width, left_extra), (right_width, right_extra) = (
        _scaled(left, scale),
        _scaled(right, scale),
    )
    for at in range(0, out.size, RUN):
        part = out[at : at + RUN]
        _log_distances_from(part, (x[at:], loc, left_width, right_width, left_extra, right_extra))
        _log_densities(part, (part, c, log_peak))
        if not log:
            _exponential(part, (part, 1 / scale))


@kernel
def _scaled(half: Half, scale: float) -> tuple[float, float]:
    """Return the width and `log_extra` of a half, with the scale folded in and nothing lost."""
    width = half.width * scale
    return width, half.log_extra + fma(half.width, scale, -width) / width


@bulk(3e-6)
def density_for_many_shapes(
    out: np.ndarray, z: np.ndarray, c: np.ndarray, xi: np.ndarray, unit_variance: bool, log: bool
) -> None:
    """Fill `out` with standard densities, each of its own shape; NaN where that is invalid."""
    sides = np.zeros((4, RUN))
    for at in range(0, out.size, RUN):
        part = out[at : at + RUN]
        for i in range(part.size):
            j, sides[2, i] = np.uint64(at + i), np.nan
            if c[j] > 0 and xi[j] > 0:
                left, right = halves(c[j], xi[j], unit_variance)
                half = left if z[j] < 0 else right
                sides[0, i], sides[1, i] = half.width, half.log_extra
                sides[2, i], sides[3, i] = left.width + right.width, right.log_extra
        peaks = sides[2, : part.size]
        _log_peaks(peaks, (c[at:], peaks, sides[3]))
        _log_distances(part, (z[at:], sides[0], sides[1]))
        _log_densities(part, (part, c[at:], peaks))
        if not log:
            _exponential(part, (part, 1.0))
