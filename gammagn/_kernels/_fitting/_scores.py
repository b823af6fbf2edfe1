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

from ..._jit import at_least, at_most, bulk, kernel, log_ratio, mapped, moderate_exp, summed
from ._cells import Shape, log_area_slope, log_between, shape_of

BLOCK = 256
# The rows of a work array. The first five receive the results.
VALUE, BY_LOG_C, BY_LOG_XI, BY_LOC, BY_LOG_SCALE = range(5)
_Z, _LOG_U, _POWER, _BEND, _IS_WIDE, _DENSITY, _TERM, _AREA, _AREA_BY_C, WORK_ROWS = range(5, 15)

# An interval is narrow if (1 + β + p) width/|z| is below this. The first term that its expansion
# omits is then at most about _NARROW^4 / 3000, or 3e-12.
_NARROW = 1e-2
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
_by_log_xi = mapped(
    lambda by_scale, z, at_peak: at_peak + np.where(z < 0, -1 - by_scale, 1 + by_scale)
)


@mapped
def _by_loc(p: Any, bend: Any, beta: Any, z: Any) -> Any:
    return np.where(z == 0, 0.0, p * (1 - bend * (beta - 1) * (2 * p - beta + 2)) / z)


@mapped
def _by_log_c(p: Any, bend: Any, beta: Any, c: Any, log_u: Any, at_peak: Any) -> Any:
    return at_peak + p * (log_u - c + bend * beta * (1 - log_u * (2 * p - beta + 1)))


@mapped
def _mark_wide(bend: Any, p: Any, beta: Any) -> Any:
    size = 1 + beta + p
    return np.where(24 * bend * size * size > _NARROW * _NARROW, 1.0, 0.0)


_count_marked = summed(lambda marks, width: [marks, np.where(abs(width) < np.inf, marks, 0.0)])
_densities = mapped(lambda p, c: moderate_exp(at_least(-c * p, -700.0)))
_products = mapped(lambda a, b, c: a * b * c)
add_multiple = mapped(lambda total, term, factor: total + term * factor)
# The derivative of an area by the log of the stretch of its half is z e^-t less that area.
_areas_by_c = mapped(
    lambda by_c, height, area, log_u, c: height * by_c + (height - area) * (c - log_u)
)
_excesses = mapped(lambda height, area: abs(height - area))


@mapped
def _inverse_masses(first: Any, second: Any, is_wide: Any) -> Any:
    larger = np.where(abs(first) > abs(second), abs(first), abs(second))
    return np.where(abs(second - first) * is_wide > _KEPT * larger, 1 / (second - first), 0.0)


@mapped
def _log_means(old: Any, inverse: Any, width: Any, scale: Any, peak: Any) -> Any:
    return np.where(inverse == 0, old, peak - log_ratio(width / scale * inverse))


@mapped
def _quotients(old: Any, inverse: Any, first: Any, second: Any, constant: Any) -> Any:
    return np.where(inverse == 0, old, (second - first) * inverse + constant)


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
    peak_by_c, peak_by_xi = -log_area_slope(shape), (1 - xi * xi) / (1 + xi * xi)
    z, bend, is_wide = work[_Z, :n], work[_BEND, :n], work[_IS_WIDE, :n]
    _standardize(z, (edges, widths, 0.5, loc, scale))
    _bends(bend, (widths, scale, z))
    _mark_wide(is_wide, (bend, 0.0, beta))
    wide, finite = _count_marked(0, n, (is_wide, widths))
    if wide < n:
        _fill_powers(work, n, xi, beta)
        _fill_narrow(work, n, c, peak, peak_by_c, peak_by_xi)
        _mark_wide(is_wide, (bend, work[_POWER], beta))
        wide, finite = _count_marked(0, n, (is_wide, widths))

    inverse = bend  # That row is free again, and takes 1/mass where the series gives the mass.
    if finite:  # The first n columns are for the edges, and the next n for the other ends.
        _standardize(z, (edges, 0.0, 0.0, loc, scale))
        _standardize(work[_Z, n : 2 * n], (edges, widths, 1.0, loc, scale))
        _fill_powers(work, 2 * n, xi, beta)
        _fill_areas(work, 2 * n, c)
        _inverse_masses(inverse, (work[_AREA], work[_AREA, n:], is_wide))
        _log_means(work[VALUE, :n], (work[VALUE], inverse, widths, scale, peak))
        by_c, by_xi, by_z, by_size = work[_AREA_BY_C], work[_TERM], work[_DENSITY], work[_Z]
        _quotients(work[BY_LOG_C, :n], (work[BY_LOG_C], inverse, by_c, by_c[n:], peak_by_c))
        _quotients(work[BY_LOG_XI, :n], (work[BY_LOG_XI], inverse, by_xi, by_xi[n:], peak_by_xi))
        _quotients(work[BY_LOC, :n], (work[BY_LOC], inverse, by_z[n:], by_z, 0.0))
        _quotients(work[BY_LOG_SCALE, :n], (work[BY_LOG_SCALE], inverse, by_size[n:], by_size, 0.0))

    for i in range(n if wide else 0):
        if is_wide[i] and not (finite and inverse[i] != 0):
            scores = interval_scores(edges[i], widths[i], shape, xi, loc, scale)
            for k in range(5):
                work[k, i] = scores[k]


@kernel
def _fill_narrow(
    work: np.ndarray, n: int, c: float, peak: float, peak_by_c: float, peak_by_xi: float
) -> None:
    z, p, bend, beta = work[_Z], work[_POWER], work[_BEND], 1 / c
    _values(work[VALUE, :n], (p, bend, beta, c, peak))
    _by_log_c(work[BY_LOG_C, :n], (p, bend, beta, c, work[_LOG_U], peak_by_c))
    _by_loc(work[BY_LOC, :n], (p, bend, beta, z))
    _by_log_scale(work[BY_LOG_SCALE, :n], (p, bend, beta))
    _by_log_xi(work[BY_LOG_XI, :n], (work[BY_LOG_SCALE], z, peak_by_xi))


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
def _fill_areas(work: np.ndarray, n: int, c: float) -> None:
    """Fill in the signed area under e^-t from 0 to each z, where t = c p, and its derivatives.

    The area is z e^-t Σ t^k / ((c + 1) ... (c + k)) (DLMF 8.7.1), and NaN for too large a t. Its
    derivative by z goes to row `_DENSITY`, by log z to `_Z`, and by log xi to `_TERM`.
    """
    z, p, density, term = work[_Z, :n], work[_POWER, :n], work[_DENSITY, :n], work[_TERM, :n]
    area, by_c = work[_AREA, :n], work[_AREA_BY_C, :n]
    _densities(density, (p, c))
    largest = 0.0
    for i in range(n):
        p[i] = p[i] if c * p[i] <= _LARGEST_T else np.nan
        largest = c * p[i] if c * p[i] > largest else largest
        term[i], area[i], by_c[i] = 1.0, 1.0, 0.0
    k, last, total, harmonic = 0, 1.0, 1.0, 0.0
    while last > 1e-16 * total:
        k += 1
        factor = c / (c + k)
        last *= largest / (c + k)
        total, harmonic = total + last, harmonic + factor
        _products(term, (term, p, factor))
        add_multiple(area, (area, term, 1.0))
        add_multiple(by_c, (by_c, term, -harmonic))
    _products(z, (z, density, 1.0))
    _products(area, (area, z, 1.0))
    _areas_by_c(by_c, (by_c, z, area, work[_LOG_U], c))
    _excesses(term, (z, area))


@bulk(5e-6)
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
