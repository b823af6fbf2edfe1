"""Probabilities and quantiles of many points under one shape, in vector registers.

The series and the continued fraction are those of `_radius`, with a fixed number of terms so that
eight points can be done at once. There is almost nothing to set up, which suits a shape that is
used only once. Points that these formulas do not cover are left as NaN, and are counted so that the
caller can evaluate them one at a time.
"""

import math
from typing import Any

import numpy as np

from ..._jit import (
    at_least,
    at_most,
    bulk,
    kernel,
    log_ratio,
    mapped,
    moderate_exp,
    moderate_expm1,
    polynomial,
    summed,
)
from ._density import RUN, log_distance
from ._functions import LOGCDF, prepare

# The range of c. Below it a tail probability can be subnormal. Above it P(c, _SPLIT) falls below
# 0.14, and taking it as 1 - Q would lose more than a digit.
MIN_C, MAX_C = 1e-100, 4.0
# The series serves for t = c |z|^β up to _SPLIT, and the continued fraction beyond it.
_SPLIT, _FRACTION_TERMS = 2.0, 26
# The Chebyshev interpolant of (e^-u - 1)/u on [0, _SPLIT], in powers of u. Its error is 1e-18.
_EXPONENTIAL = (
    -1.0, 0.4999999999999997, -0.16666666666665636, 0.04166666666651437, -0.00833333333215396,
    0.0013888888833822391, -0.000198412681606707, 2.4801552066033793e-05, -2.755679591959093e-06,
    2.755171879681936e-07, -2.500866008225309e-08, 2.0633599572038206e-09, -1.5094305361487044e-10,
    8.848283513485567e-12, -3.0413398562469367e-13,
)  # fmt: skip
# A tail multiplies the rounding error of log|z| by t/c, and the C library's log has a smaller one.
_MAX_T = 40.0
# One step of Halley's method cubes a relative residual, so this one leaves only rounding error.
_MAX_RESIDUAL = 1e-5
# The first guess at a quantile is a polynomial in w/(w + _KNEE). At Chebyshev nodes in
# t/(t + _KNEE), its residual was at most 1e-6 on a grid of c up to MAX_C and t up to _MAX_T.
_KNEE, _NODES = 8.0, 16
_NODE_T = np.array([
    0.0161, 0.146, 0.414, 0.836, 1.44, 2.26, 3.36, 4.82,
    6.75, 9.3, 12.7, 17.1, 22.6, 29.1, 35.3, 39.4,
])  # fmt: skip


@mapped
def _log_distances(x: Any, origin: Any, unit: Any, *halves: Any) -> Any:
    z = (x - origin) / unit
    return log_distance(z, *(np.where(z < 0, *sides) for sides in (halves[:2], halves[2:])))


@mapped
def _powers(s: Any, c: Any) -> Any:
    """Return t, limited so that the continued fraction cannot overflow. NaN gives the limit."""
    return at_most(c * moderate_exp(at_least(at_most(s * (1 / c), 300.0), -400.0)), 2 * _MAX_T)


@mapped
def _series(t: Any, c: Any) -> Any:
    """Return c times the alternating series (DLMF 8.7.1).

    That series is the integral of v^(c - 1) (e^(-tv) - 1) over v from 0 to 1. Integrating the
    interpolant of the exponential takes 15 terms, where its Taylor series would take 23.
    """
    coefficients = [a * c / (c + n) for n, a in enumerate(_EXPONENTIAL, 1)]
    return t * polynomial(coefficients, at_least(t, 1e-18))  # Subnormal powers would be slow.


@mapped
def _fractions(t: Any, c: Any) -> Any:
    """Return c times Legendre's continued fraction, evaluated from its end with one division.

    It starts from a minimax fit to the terms that are left out, which halves the number needed. The
    relative error is then below 2e-16 for t from _SPLIT on and c up to MAX_C.
    """
    top = ((1.8719 - 0.026 * c) * t + (31.8694 - (0.5155 - 0.0158 * c) * c)) * t - 2.028
    bottom = t
    for n in range(_FRACTION_TERMS, 0, -1):
        top, bottom = (t + (2 * n - 1 - c)) * top - n * (n - c) * bottom, top
    return c * bottom / top


@kernel
def _expansions(out: np.ndarray, t: np.ndarray, c: float) -> int:
    """Fill `out` with the series or the fraction, and return how many t exceed _MAX_T."""
    # The fraction is too costly to run on every point, so those that need it are gathered.
    far, places, count = np.empty(t.size), np.empty(t.size, np.uint64), np.uint64(0)
    for i in range(t.size):
        far[count], places[count] = t[i], i
        count += np.uint64(t[i] > _SPLIT)
    _series(out, (t, c))
    _fractions(far[:count], (far, c))
    beyond = 0
    for k in range(count):
        out[places[k]] = far[k]
        beyond += t[places[k]] > _MAX_T
    return beyond


def _inside_outside(s: Any, t: Any, expansion: Any, log_area: Any) -> tuple[Any, Any]:
    """Return P(|Z| < e^s) and P(|Z| > e^s), each to relative accuracy."""
    far = t > _SPLIT
    exponent = at_least(at_most(np.where(far, s - log_area - t, s - log_area), 700.0), -700.0)
    leading = moderate_exp(exponent)
    rest = leading * expansion
    inside = np.where(far, 1 - rest, leading + rest)
    return inside, np.where(far, rest, -moderate_expm1(exponent) - rest)


def _below_above(
    x: Any, origin: Any, unit: Any, left_mass: Any, right_mass: Any, *radius: Any
) -> tuple[Any, Any]:
    """Return the probabilities on the two sides of x. `radius` is for `_inside_outside`."""
    inside, outside = _inside_outside(*radius)
    on_left = (x - origin) * np.where(unit < 0, -1.0, 1.0) < 0
    below = np.where(on_left, left_mass * outside, left_mass + right_mass * inside)
    return below, np.where(on_left, right_mass + left_mass * inside, right_mass * outside)


@mapped
def _probabilities(t: Any, *arguments: Any) -> Any:
    below, above = _below_above(*arguments)
    return np.where(t <= _MAX_T, np.where(above < 0.5, 1 - above, below), np.nan)


@mapped
def _log_probabilities(t: Any, *arguments: Any) -> Any:
    return np.where(t <= _MAX_T, _log_of_first(*_below_above(*arguments)), np.nan)


def _log_of_first(p: Any, q: Any) -> Any:
    """Return log p from whichever of p and q = 1 - p is smaller, and so has more digits."""
    rounded = np.where(q < 0.5, 1 - q, p)
    return log_ratio(rounded) + np.where(q < 0.5, (1 - rounded) - q, 0.0) / rounded


@summed
def _count_missing(value: Any) -> list[Any]:
    return [np.where(value == value, 0.0, 1.0)]


@bulk(1.5e-6)
def probabilities(
    out: np.ndarray,
    x: np.ndarray,
    shape: tuple[float, float, bool, bool],
    loc: float,
    scale: float,
    kind: int,
) -> int:
    """Do as `values_for_one_shape` for CDF or LOGCDF, and return how many points are left NaN."""
    c, log_area, left, right = prepare(*shape)
    unit = -scale if shape[3] else scale
    halves = (left.width, right.width, left.log_extra, right.log_extra)
    scratch, missing = np.empty((2, RUN)), 0
    for at in range(0, out.size, RUN):
        part, points = out[at : at + RUN], x[at:]
        s, t = scratch[0, : part.size], scratch[1, : part.size]
        _log_distances(s, (points, loc, unit, *halves))
        _powers(t, (s, c))
        missing += _expansions(part, t, c)
        arguments = (t, points, loc, unit, left.mass, right.mass, s, t, part, log_area)
        if kind == LOGCDF:
            _log_probabilities(part, arguments)
        else:
            _probabilities(part, arguments)
    return missing


def _exponential_quantile(log_inside: Any, c: Any) -> tuple[Any, Any]:
    """Return w = -log(1 - v) and v = P^(1/c), for P = P(|Z| < z).

    The ratio t/w is 1 at c = 1 and is smooth otherwise, since t is proportional to v near zero, and
    grows like w in the tail.
    """
    log_v = at_least(log_inside * (1 / c), -400.0)
    v = moderate_exp(log_v)
    return -_log_of_first(-moderate_expm1(log_v), v), v


@mapped
def _quantiles_at_nodes(c: Any, *radius: Any) -> Any:
    return _exponential_quantile(_log_of_first(*_inside_outside(*radius)), c)[0]


@kernel
def _fit_first_guess(table: np.ndarray, c: float, log_area: float) -> None:
    """Put the nodes of a polynomial for t/w in row 0, and its divided differences in row 1."""
    y, ratio, s, t = table[0], table[1], table[2], table[3]
    for k in range(_NODES):
        t[k], s[k] = _NODE_T[k], c * math.log(_NODE_T[k] / c)
    _expansions(y, t, c)
    _quantiles_at_nodes(y, (c, s, t, y, log_area))
    for k in range(_NODES):
        ratio[k], y[k] = t[k] / y[k], y[k] / (y[k] + _KNEE)
    for order in range(1, _NODES):
        for k in range(_NODES - 1, order - 1, -1):
            ratio[k] = (ratio[k] - ratio[k - 1]) / (y[k] - y[k - order])


def _targets(p: Any, left_mass: Any, right_mass: Any) -> tuple[Any, Any, Any]:
    """Return whether the quantile is negative, and P(|Z| < z) and P(|Z| > z) at its size z."""
    # The smaller mass is the one known to full relative accuracy.
    gap = np.where(left_mass <= 0.5, p - left_mass, right_mass - (1 - p))
    share = np.where(gap < 0, 1 / left_mass, 1 / right_mass)
    return gap < 0, abs(gap) * share, np.where(gap < 0, p, 1 - p) * share


@mapped
def _log_targets(*arguments: Any) -> Any:
    return _log_of_first(*_targets(*arguments)[1:])


@mapped
def _exponential_quantiles(log_inside: Any, c: Any) -> Any:
    return _exponential_quantile(log_inside, c)[0]


@mapped
def _compress(w: Any) -> Any:
    return w / (w + _KNEE)


@mapped
def _horner_step(total: Any, y: Any, node: Any, coefficient: Any) -> Any:
    return total * (y - node) + coefficient


@mapped
def _first_guesses(log_inside: Any, w: Any, ratio: Any, c: Any) -> Any:
    """Return s = c log(t/c) for t = ratio w, in a form that holds where t underflows."""
    v = moderate_exp(at_least(log_inside * (1 / c), -400.0))
    return log_inside + c * log_ratio(ratio * (w / v), c)


@mapped
def _halley_steps(
    p: Any, left_mass: Any, right_mass: Any, c: Any, s: Any, t: Any, expansion: Any, log_area: Any
) -> Any:
    """Solve for the smaller of P and Q. Return the new s, or NaN if the guess was too far off."""
    _, wanted_inside, wanted_outside = _targets(p, left_mass, right_mass)
    inside, outside = _inside_outside(s, t, expansion, log_area)
    upper = wanted_outside < wanted_inside
    residual = np.where(upper, outside - wanted_outside, wanted_inside - inside)
    step = residual * moderate_exp(t + log_area - s)
    near = abs(residual) < _MAX_RESIDUAL * np.where(upper, wanted_outside, wanted_inside)
    return np.where(near & (t <= _MAX_T), s + step / (1 + 0.5 * step * (1 - t * (1 / c))), np.nan)


@mapped
def _place(
    s: Any, p: Any, left_mass: Any, right_mass: Any, loc: Any, unit: Any, *halves: Any
) -> Any:
    negative = _targets(p, left_mass, right_mass)[0]
    size = moderate_exp(s + np.where(negative, *halves[2:]))
    z = np.where(negative, -halves[0], halves[1]) * size
    return np.where(s == s, loc + unit * z, np.nan)


@bulk(2.5e-6)
def quantiles(
    out: np.ndarray,
    p: np.ndarray,
    shape: tuple[float, float, bool, bool],
    loc: float,
    scale: float,
    kind: int,
) -> float:
    """Do as `values_for_one_shape` for PPF, and return how many points are left NaN."""
    c, log_area, left, right = prepare(*shape)
    unit = -scale if shape[3] else scale
    halves = (left.width, right.width, left.log_extra, right.log_extra)
    guess, scratch = np.empty((4, _NODES)), np.empty((3, RUN))
    _fit_first_guess(guess, c, log_area)
    for at in range(0, out.size, RUN):
        part, targets = out[at : at + RUN], (p[at:], left.mass, right.mass)
        s, t, y = scratch[0, : part.size], scratch[1, : part.size], scratch[2, : part.size]
        _log_targets(s, targets)
        _exponential_quantiles(t, (s, c))
        _compress(y, (t,))
        _horner_step(part, (0.0, y, 0.0, guess[1, _NODES - 1]))
        for k in range(_NODES - 2, -1, -1):
            _horner_step(part, (part, y, guess[0, k], guess[1, k]))
        _first_guesses(s, (s, t, part, c))
        _powers(t, (s, c))
        _expansions(part, t, c)
        _halley_steps(s, (*targets, c, s, t, part, log_area))
        _place(part, (s, *targets, loc, unit, *halves))
    return _count_missing(0, out.size, (out,))[0]
