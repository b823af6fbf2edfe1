"""The mean density over one interval, with its derivatives, however narrow or far out it is."""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import kernel
from .._radius import inside_outside, log_half_area, power

# The step in log c of the central differences of the incomplete gamma function. It is near the cube
# root of the machine epsilon, where truncation and rounding errors balance.
_NUDGE = 1e-5
# The six-point Gauss-Legendre rule on [0, 1]
_PLACES = np.array(
    [
        0.03376524289842403,
        0.16939530676686776,
        0.38069040695840156,
        0.6193095930415985,
        0.8306046932331322,
        0.9662347571015759,
    ]
)
_WEIGHTS = np.array(
    [
        0.08566224618958514,
        0.18038078652406936,
        0.23395696728634552,
        0.23395696728634552,
        0.18038078652406936,
        0.08566224618958514,
    ]
)


class Shape(NamedTuple):
    """One c with its `log_half_area`, and the same slightly below and above that c."""

    c: tuple[float, float, float]
    log_area: tuple[float, float, float]


@kernel
def shape_of(c: float) -> Shape:
    """Return what `log_cell` needs to know of c."""
    low, high = c * math.exp(-_NUDGE), c * math.exp(_NUDGE)
    return Shape((c, low, high), (log_half_area(c), log_half_area(low), log_half_area(high)))


@kernel
def log_area_slope(shape: Shape) -> float:
    """Return the derivative of `log_half_area` by log c."""
    return (shape.log_area[2] - shape.log_area[1]) / (2 * _NUDGE)


@kernel
def log_cell(
    z: float, width: float, xi: float, shape: Shape
) -> tuple[float, float, float, float, float]:
    """Return the log of the standard two-piece distribution's mean density over z ± width/2.

    It comes with its derivatives by z, by the log of a factor on both z and width, by log c and by
    log xi. A width of 0 gives the density.
    """
    return log_between(z - width / 2, z + width / 2, width, xi, shape)


@kernel
def log_between(
    low: float, high: float, width: float, xi: float, shape: Shape
) -> tuple[float, float, float, float, float]:
    """Do as `log_cell`, given both ends. The width is passed because their difference loses digits.

    One end may be infinite. The probability is then divided by 1 in place of the width, and that 1
    grows with the factor as a width would.
    """
    if low < 0 < high:
        left, _, left_by_size, left_by_c = _log_mean(0.0, -low * xi, shape)
        right, _, right_by_size, right_by_c = _log_mean(0.0, high / xi, shape)
        left_mass = (-low if low > -np.inf else 1 / xi) * math.exp(left)
        right_mass = (high if high < np.inf else xi) * math.exp(right)
        mass = left_mass + right_mass
        on_left, on_right = left_mass / mass, right_mass / mass
        value = math.log(mass / width if width < np.inf else mass)
        by_z = (math.exp(right) * (1 + right_by_size) - math.exp(left) * (1 + left_by_size)) / mass
        by_size = on_left * left_by_size + on_right * right_by_size
        by_c = on_left * left_by_c + on_right * right_by_c
        by_xi = on_left * left_by_size - on_right * right_by_size
    else:
        stretch, near = (-xi, high) if low < 0 else (1 / xi, low)
        value, by_start, by_size, by_c = _log_mean(near * stretch, width * abs(stretch), shape)
        by_z, by_xi = by_start * stretch, by_size if low < 0 else -by_size
        if width == np.inf:
            value -= math.log(abs(stretch))
    value -= math.log(xi + 1 / xi)
    return value, by_z, by_size, by_c, by_xi - (xi * xi - 1) / (xi * xi + 1)


@kernel
def _log_mean(start: float, width: float, shape: Shape) -> tuple[float, float, float, float]:
    """Return the log of the mean density of |Z| from `start` on, over `width`.

    It comes with its derivatives by `start`, by the log of a factor on both, and by log c.
    """
    c, log_area = shape.c[0], shape.log_area[0]
    area_by_c = log_area_slope(shape)
    if start == 0 and width == 0:
        return -log_area, 0.0, 0.0, -area_by_c
    s, s_end = math.log(start), math.log(start + width)
    t, t_end = power(s, c), power(s_end, c)
    if width <= start / 2 and s_end - s <= c and not t_end - t > 1.5:
        # The cell is narrow, so two tails would cancel, and Gauss's rule is exact to rounding.
        mean = by_start = by_size = by_c = 0.0
        for k in range(_PLACES.size):
            u = start + width * _PLACES[k]
            log_u = math.log(u)
            at = power(log_u, c)
            weight = _WEIGHTS[k] * math.exp(t - at)
            mean += weight
            by_start -= weight * at / (c * u)
            by_size -= weight * at / c
            by_c -= weight * at * (1 - log_u / c)
        return (
            math.log(mean) - t - log_area,
            by_start / mean,
            by_size / mean,
            by_c / mean - area_by_c,
        )

    log_mass = by_c = 0.0
    if t_end <= 1:  # Near the peak, where most ties are, one short series gives the derivative too.
        inner, inner_by_c = _area_within(start, s, t, c)
        outer, outer_by_c = _area_within(start + width, s_end, t_end, c)
        log_mass = math.log(outer - inner) - log_area
        by_c = (outer_by_c - inner_by_c) / (outer - inner) - area_by_c
    else:
        for k in range(3):
            log_one = _log_mass(s, s_end, shape.c[k], shape.log_area[k])
            log_mass = log_one if k == 0 else log_mass
            by_c = (log_one - by_c) / (2 * _NUDGE) if k == 2 else log_one
    at_start, at_end = math.exp(-t - log_area - log_mass), math.exp(-t_end - log_area - log_mass)
    if width == np.inf:
        return log_mass, -at_start, -start * at_start - 1, by_c
    by_size = (start + width) * at_end - start * at_start - 1
    return log_mass - math.log(width), at_end - at_start, by_size, by_c


@kernel
def _area_within(z: float, s: float, t: float, c: float) -> tuple[float, float]:
    """Return the area under exp(-c u^β) up to z = e^s, and its derivative by log c (DLMF 8.7.1)."""
    if t == 0:
        return z, 0.0
    area, by_log_t, by_c, term, k = 1.0, 0.0, 0.0, 1.0, 0
    while abs(term) > 1e-16:
        k += 1
        term *= -t / k
        share = 1 / (c + k)
        part = term * c * share
        area, by_log_t, by_c = area + part, by_log_t + part * k, by_c + part * k * share
    return z * area, z * (by_log_t * (1 - s / c) + by_c)


@kernel
def _log_mass(s: float, s_end: float, c: float, log_area: float) -> float:
    """Return log P(e^s < |Z| < e^s_end), from the side on which it keeps its digits."""
    inside_end, _, log_beyond_end = inside_outside(s_end, c, log_area)
    if s == -np.inf:
        return math.log(inside_end)
    inside, _, log_beyond = inside_outside(s, c, log_area)
    if inside < 0.5:
        return math.log(inside_end - inside)
    return log_beyond + math.log(-math.expm1(log_beyond_end - log_beyond))
