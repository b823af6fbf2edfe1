"""Log-likelihoods and scores of exact values and of intervals, a block at a time.

An interval runs from its `edge` over a signed `width`. That is 0 for an exact value and infinite
for a half-line. A finite interval counts here as its mean density, and a half-line as its
probability. Vector formulas serve the narrow intervals and those in the body of the distribution,
at a tenth of the cost of `log_between`, which serves the rest.

With z standardized, u = |z| stretched by xi, and p = u^β, the density is proportional to exp(-c p).
"""

import math
from typing import Any

import numpy as np

from ..._jit import at_least, at_most, bulk, kernel, log_ratio, mapped, moderate_exp
from ._cells import Shape, log_area_slope, log_between, shape_of

BLOCK = 256
# The rows of a work array. The first five receive the results.
VALUE, BY_LOG_C, BY_LOG_XI, BY_LOC, BY_LOG_SCALE = range(5)
_Z, _LOG_U, _POWER, _BEND, _DENSITY, _TERM, _SERIES, _SERIES_BY_C, WORK_ROWS = range(5, 14)

# An interval is narrow if (1 + β + p) width/|z| is below this. The first term that its expansion
# omits is then of the order of _NARROW^4 / 1000, or 1e-13.
_NARROW = 3e-3
# A difference of two areas is used if it keeps this share of the larger, and so 12 digits.
_KEPT = 1e-4
_LARGEST_T = 9.0  # Beyond this c p, less than about _KEPT of the area is left.


def _stretched(z: Any, xi: Any) -> Any:
    return at_most(at_least(np.where(z < 0, -z * xi, z / xi), 1e-300), 1e300)


_standardize = mapped(lambda edge, width, share, loc, scale: (edge - loc + share * width) / scale)
_logs = mapped(lambda z, xi: log_ratio(_stretched(z, xi)))


@mapped
def _powers(z: Any, log_u: Any, beta: Any) -> Any:
    return np.where(z == 0, 0.0, moderate_exp(at_most(at_least(beta * log_u, -700.0), 300.0)))


# The mean density over a narrow interval is f (1 + width² f''/24 f), to second order. The log of
# that factor is bend (p² - (β - 1) p), where bend = (width/z)²/24.
@mapped
def _bends(width: Any, scale: Any, z: Any) -> Any:
    ratio = np.where(width == 0, 0.0, at_most(abs(width / scale / z), 1.0))
    return ratio * ratio * (1 / 24)


def _by_size(p: Any, bend: Any, beta: Any) -> Any:
    return p * (bend * beta * (2 * p - beta + 1) - 1)


_values = mapped(lambda p, bend, beta, c, peak: peak + p * (bend * (p - beta + 1) - c))
_by_log_scale = mapped(lambda p, bend, beta: -1 - _by_size(p, bend, beta))
_by_log_xi = mapped(lambda by_scale, z, tilt: np.where(z < 0, -1 - by_scale, 1 + by_scale) - tilt)


@mapped
def _by_loc(p: Any, bend: Any, beta: Any, z: Any) -> Any:
    return np.where(z == 0, 0.0, p * (1 - bend * (beta - 1) * (2 * p - beta + 2)) / z)


@mapped
def _by_log_c(p: Any, bend: Any, beta: Any, c: Any, log_u: Any, at_peak: Any) -> Any:
    return at_peak + p * (log_u - c + bend * beta * (1 - log_u * (2 * p - beta + 1)))


_densities = mapped(lambda p, c: moderate_exp(at_least(-c * p, -700.0)))
_next_terms = mapped(lambda term, p, factor: term * p * factor)
add_multiple = mapped(lambda total, term, factor: total + term * factor)


@kernel
def fill_block(
    edges: np.ndarray,
    widths: np.ndarray,
    shape: Shape,
    xi: float,
    loc: float,
    scale: float,
    work: np.ndarray,
) -> None:
    """Fill the first five rows of `work`, for at most `BLOCK` intervals.

    The derivative `BY_LOC` is by loc/scale. An interval without probability may give NaN.
    """
    n, c, beta = edges.size, shape.c[0], 1 / shape.c[0]
    peak = -math.log(scale) - shape.log_area[0] - math.log(xi + 1 / xi)
    peak_by_c, tilt = -log_area_slope(shape), (xi * xi - 1) / (xi * xi + 1)
    z, log_u, p, bend = work[_Z, :n], work[_LOG_U, :n], work[_POWER, :n], work[_BEND, :n]
    _standardize(z, (edges, widths, 0.5, loc, scale))
    _fill_powers(work, n, xi, beta)
    _bends(bend, (widths, scale, z))
    _values(work[VALUE, :n], (p, bend, beta, c, peak))
    _by_log_c(work[BY_LOG_C, :n], (p, bend, beta, c, log_u, peak_by_c))
    _by_loc(work[BY_LOC, :n], (p, bend, beta, z))
    _by_log_scale(work[BY_LOG_SCALE, :n], (p, bend, beta))
    _by_log_xi(work[BY_LOG_XI, :n], (work[BY_LOG_SCALE], z, tilt))

    finite = 0
    for i in range(n):  # From here on, `bend` marks the intervals that are not narrow.
        size = 1 + beta + p[i]
        bend[i] = widths[i] != 0 and 24 * bend[i] * size * size > _NARROW * _NARROW
        finite += bend[i] != 0 and abs(widths[i]) < np.inf
    if finite:  # The first n columns are for the edges, and the next n for the other ends.
        _standardize(z, (edges, 0.0, 0.0, loc, scale))
        _standardize(work[_Z, n : 2 * n], (edges, widths, 1.0, loc, scale))
        _fill_powers(work, 2 * n, xi, beta)
        _fill_series(work, 2 * n, c)

    for i in range(n):
        if not bend[i]:
            continue
        if finite and _fill_from_series(work, i, n + i, c):
            work[VALUE, i] = peak + math.log(work[VALUE, i] * scale / widths[i])
            work[BY_LOG_C, i] += peak_by_c
            work[BY_LOG_XI, i] -= tilt
            continue
        scores = interval_scores(edges[i], widths[i], shape, xi, loc, scale)
        for k in range(5):
            work[k, i] = scores[k]


@kernel
def interval_scores(
    edge: float, width: float, shape: Shape, xi: float, loc: float, scale: float
) -> tuple[float, float, float, float, float]:
    """Return the five results of `fill_block` for one interval, by the general formula."""
    near, far = (edge - loc) / scale, (edge - loc + width) / scale
    value, by_z, by_size, by_c, by_xi = log_between(
        min(near, far), max(near, far), abs(width) / scale, xi, shape
    )
    return (
        value - (math.log(scale) if abs(width) < np.inf else 0.0),
        by_c,
        by_xi,
        -by_z,
        -by_size - 1,
    )


@kernel
def _fill_powers(work: np.ndarray, n: int, xi: float, beta: float) -> None:
    _logs(work[_LOG_U, :n], (work[_Z], xi))
    _powers(work[_POWER, :n], (work[_Z], work[_LOG_U], beta))


@kernel
def _fill_series(work: np.ndarray, n: int, c: float) -> None:
    """Fill in e^-t, S = Σ t^k / ((c + 1) ... (c + k)) and its derivative by log c at a fixed t.

    With t = c p, the area under the unnormalized density from 0 to z is z e^-t S (DLMF 8.7.1).
    """
    p, term = work[_POWER, :n], work[_TERM, :n]
    series, by_c = work[_SERIES, :n], work[_SERIES_BY_C, :n]
    _densities(work[_DENSITY, :n], (p, c))
    largest = 0.0
    for i in range(n):
        p[i] = p[i] if c * p[i] <= _LARGEST_T else np.nan
        largest = c * p[i] if c * p[i] > largest else largest
        term[i], series[i], by_c[i] = 1.0, 1.0, 0.0
    k, last, total, harmonic = 0, 1.0, 1.0, 0.0
    while last > 1e-16 * total:
        k += 1
        factor = c / (c + k)
        last *= largest / (c + k)
        total, harmonic = total + last, harmonic + factor
        _next_terms(term, (term, p, factor))
        add_multiple(series, (series, term, 1.0))
        add_multiple(by_c, (by_c, term, -harmonic))


@kernel
def _fill_from_series(work: np.ndarray, i: int, j: int, c: float) -> bool:
    """Put in column `i` the signed area from end `i` to end `j`, and the derivatives of its log.

    Return False, with nothing changed, if that area would lack digits.
    """
    z, density, series = work[_Z], work[_DENSITY], work[_SERIES]
    height_i, height_j = z[i] * density[i], z[j] * density[j]
    area_i, area_j = height_i * series[i], height_j * series[j]
    if not abs(area_j - area_i) > _KEPT * max(abs(area_i), abs(area_j)):
        return False
    # These are the derivatives of each area by the log of the stretch of its half.
    excess_i, excess_j = height_i - area_i, height_j - area_j
    by_c_i = excess_i * (c - work[_LOG_U, i]) + height_i * work[_SERIES_BY_C, i]
    by_c_j = excess_j * (c - work[_LOG_U, j]) + height_j * work[_SERIES_BY_C, j]
    inverse = 1 / (area_j - area_i)
    work[VALUE, i] = area_j - area_i
    work[BY_LOG_C, i] = (by_c_j - by_c_i) * inverse
    work[BY_LOG_XI, i] = (abs(excess_j) - abs(excess_i)) * inverse
    work[BY_LOC, i] = (density[i] - density[j]) * inverse
    work[BY_LOG_SCALE, i] = (height_i - height_j) * inverse
    return True


@bulk(3e-5)
def fill_scores(
    edges: np.ndarray,
    widths: np.ndarray,
    c: float,
    xi: float,
    loc: float,
    scale: float,
    out: np.ndarray,
) -> None:
    """Fill five rows of `out` as `fill_block` does, for any number of intervals."""
    shape, work = shape_of(c), np.empty((WORK_ROWS, 2 * BLOCK))
    for start in range(0, edges.size, BLOCK):
        stop = min(start + BLOCK, edges.size)
        fill_block(edges[start:stop], widths[start:stop], shape, xi, loc, scale, work)
        for k in range(5):
            for i in range(start, stop):
                out[k, i] = work[k, i - start]
