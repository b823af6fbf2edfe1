"""The cdf and the quantile of the two-piece distribution, one point at a time.

The symmetric distribution is the case xi = 1, and `ggd` is a further stretch to unit variance.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import bulk, fma, kernel
from .._radius import inside_outside, log_half_area, log_radius, log_unit_variance_stretch, power

CDF, LOGCDF, PPF = range(3)


class Half(NamedTuple):
    """One side of the mode: its probability, and its stretch, which is width * exp(log_extra).

    A rounding error in the stretch is multiplied by β, so `log_extra` carries what the double
    `width` cannot.
    """

    mass: float
    width: float
    log_extra: float


class Constants(NamedTuple):
    """Everything in the formulas that depends on the shape alone."""

    c: float
    log_area: float
    left: Half
    right: Half


@kernel
def halves(c: float, xi: float, unit_variance: bool) -> tuple[Half, Half]:
    """Return the left and the right half."""
    if unit_variance:
        root3 = math.sqrt(3.0)
        half = Half(0.5, root3, log_unit_variance_stretch(c) - fma(root3, root3, -3.0) / 6)
        return half, half
    if xi == 1:
        return Half(0.5, 1.0, 0.0), Half(0.5, 1.0, 0.0)
    left = Half(1 / (1 + xi * xi), 1 / xi, -fma(1 / xi, xi, -1.0))
    return left, Half(1 / (1 + 1 / (xi * xi)), xi, 0.0)


@kernel
def prepare(c: float, xi: float, unit_variance: bool, mirrored: bool) -> Constants:
    """Return the constants of a distribution, or of its mirror image, whose cdf gives `sf`."""
    left, right = halves(c, xi, unit_variance)
    if mirrored:
        left, right = right, left
    return Constants(c, log_half_area(c), left, right)


@kernel
def value(kind: int, x: float, constants: Constants) -> float:
    """Return the function `kind` of the standard distribution at `x`."""
    if math.isnan(x):
        return np.nan
    if kind == PPF:
        return _quantile(x, constants)
    half = constants.left if x < 0 else constants.right
    s = _log_ratio(abs(x), half.width) - half.log_extra
    inside, outside, log_outside = inside_outside(s, constants.c, constants.log_area)
    beyond = half.mass * outside
    if x < 0:
        if kind == CDF:
            return beyond
        log_mass = math.log(half.mass) if half.mass < 0.75 else math.log1p(-constants.right.mass)
        return log_mass + log_outside
    if beyond < 0.5:
        return 1 - beyond if kind == CDF else math.log1p(-beyond)
    below = constants.left.mass + half.mass * inside
    return below if kind == CDF else math.log(below)


@kernel
def log_density(distance: float, scale: float, c: float) -> float:
    """Return the log density of the standard symmetric distribution at z = distance/scale."""
    z = distance / scale
    # The rounding error of z is multiplied by β, which can be large only where z is near 1.
    s = _log_ratio(distance, scale) if 0.5 < z < 2 else math.log(z)
    return -power(s, c) - log_half_area(c) - math.log(2.0)


@kernel
def _log_ratio(a: float, b: float) -> float:
    if b == 1:
        return math.log(a)
    return math.log1p((a - b) / b) if b / 2 < a < 2 * b else math.log(a) - math.log(b)


@kernel
def _quantile(p: float, constants: Constants) -> float:
    if not 0 <= p <= 1:
        return np.nan
    # The smaller mass is the one known to full relative accuracy.
    gap = p - constants.left.mass if constants.left.mass <= 0.5 else constants.right.mass - (1 - p)
    half, beyond = (constants.left, p) if gap < 0 else (constants.right, 1 - p)
    s = log_radius(abs(gap) / half.mass, beyond / half.mass, constants.c, constants.log_area)
    return math.copysign(half.width * math.exp(s + half.log_extra), gap)


@kernel
def placement(
    kind: int, mirrored: bool, loc: float, scale: float
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the origin and unit of the argument of `value`, and those of its result."""
    moved = (loc, -scale if mirrored else scale)
    return ((0.0, 1.0), moved) if kind == PPF else (moved, (0.0, 1.0))


@bulk(2e-5)
def values_for_one_shape(
    out: np.ndarray,
    x: np.ndarray,
    shape: tuple[float, float, bool, bool],
    loc: float,
    scale: float,
    kind: int,
) -> None:
    """Fill `out` with the function `kind`, where `shape` holds the arguments of `prepare`."""
    constants = prepare(*shape)
    before, after = placement(kind, shape[3], loc, scale)
    for i in range(x.size):
        out[i] = after[0] + after[1] * value(kind, (x[i] - before[0]) / before[1], constants)


@bulk(2e-5)
def values_for_many_shapes(
    out: np.ndarray,
    x: np.ndarray,
    c: np.ndarray,
    xi: np.ndarray,
    kind: int,
    unit_variance: bool,
    mirrored: bool,
) -> None:
    """Fill `out` with `value` where each point has its own shape; NaN where that is invalid."""
    sign = -1.0 if mirrored else 1.0
    last_c, last_xi = 1.0, 1.0
    constants = prepare(last_c, last_xi, unit_variance, mirrored)
    for i in range(x.size):
        out[i] = np.nan
        if c[i] > 0 and xi[i] > 0:
            if c[i] != last_c or xi[i] != last_xi:
                last_c, last_xi = c[i], xi[i]
                constants = prepare(last_c, last_xi, unit_variance, mirrored)
            before, after = (1.0, sign) if kind == PPF else (sign, 1.0)
            out[i] = after * value(kind, before * x[i], constants)
