"""Box probabilities in three or more dimensions, by randomised quasi-Monte Carlo.

For every γ the standard law is (G/c)^c B, with G ~ Gamma(1 + dim c) and B uniform in the unit
ball. Given its earlier coordinates, the next one of B has a beta law. So Genz's (1992) separation
of variables carries over: draw each coordinate within its limits and multiply the chances. The
integrand is continuous, and no point is wasted outside the box.
"""

from functools import lru_cache

import numpy as np
from scipy import special
from scipy.stats import qmc

from . import _radial

_SCRAMBLES = 12
# Student's t with 11 degrees of freedom exceeds this in size once in 2,500 times.
_STANDARD_ERRORS = 5.0
# Points a scramble, at the least: fewer could all miss a corner of mass 1e-4, and agree.
_BATCH = 4096
_CELLS = 8192
# What interpolating in the table of one coordinate can add to the error.
_TABLE_ERROR = 1e-7


class _Coordinate:
    """The law of one coordinate of a point uniform in a ball.

    SciPy's incomplete beta function and its inverse are ten times slower than a table.
    """

    def __init__(self, dim: int) -> None:
        self.reach = min(1.0, 8 / np.sqrt(dim))
        self.grid = np.linspace(-self.reach, self.reach, _CELLS + 1)
        self.table = special.betainc((dim + 1) / 2, (dim + 1) / 2, (1 + self.grid) / 2)
        self.steps = np.diff(self.table, append=self.table[-1])

    def cdf(self, x: np.ndarray) -> np.ndarray:
        position = (np.clip(x / self.reach, -1, 1) + 1) * (_CELLS / 2)
        cell = position.astype(np.intp)
        return self.table[cell] + (position - cell) * self.steps[cell]

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return np.interp(q, self.table, self.grid)


_coordinate = lru_cache(maxsize=128)(_Coordinate)


def box_probability(
    lower: np.ndarray,
    upper: np.ndarray,
    correlation: np.ndarray,
    c: float,
    dim: int,
    abseps: float,
    maxpts: int,
    seed: int,
) -> tuple[float, float]:
    """Return P(lower < X < upper) for one box, and an estimate of the most it may be off.

    X is some or all of the `dim` coordinates of the law.
    """
    log_typical = _radial.log_radius(np.log1p(dim * c), c) - np.log(dim + 2) / 2
    order, factor = _prioritise(
        _divide(lower, log_typical), _divide(upper, log_typical), correlation
    )
    # The order puts coordinates without limits last, where they need not be drawn.
    bounded = np.isfinite(lower[order]) | np.isfinite(upper[order])
    order = order[: np.flatnonzero(bounded)[-1] + 1]
    laws = [_coordinate(dim - i) for i in range(len(order))]
    streams = np.random.default_rng(seed).spawn(_SCRAMBLES)
    engines = [qmc.Sobol(len(order), bits=40, rng=stream) for stream in streams]

    # Sobol' points are balanced only in powers of two.
    allowed = 1 << ((maxpts // _SCRAMBLES).bit_length() - 1)
    batch, floor = min(_BATCH, allowed), _TABLE_ERROR * len(order)
    sums, used = np.zeros(_SCRAMBLES), 0
    while True:
        for _ in range(max(used // batch, 1)):
            for i, engine in enumerate(engines):
                cube = np.ascontiguousarray(engine.random(batch).T)
                log_energy = np.log(special.gammaincinv(1 + dim * c, np.maximum(cube[0], 1e-16)))
                log_scale = _radial.log_radius(log_energy, c)
                sums[i] += _chances(cube[1:], log_scale, lower[order], upper[order], factor, laws)
            used += batch
        error = _STANDARD_ERRORS * np.std(sums / used, ddof=1) / np.sqrt(_SCRAMBLES)
        if error <= max(abseps, floor) or used >= allowed:
            return sums.mean() / used, max(error, floor)


def _divide(limit: np.ndarray, log_scale: np.ndarray) -> np.ndarray:
    """Return limit / exp(log_scale), where the scale itself may be out of range."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.sign(limit) * np.exp(np.minimum(np.log(np.abs(limit)) - log_scale, 100))


def _chances(
    cube: np.ndarray,
    log_scale: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    factor: np.ndarray,
    laws: list[_Coordinate],
) -> float:
    """Sum, over the columns of `cube`, the product of each coordinate's chance of its limits."""
    z, chance, radius = np.empty_like(cube), np.ones_like(log_scale), np.ones_like(log_scale)
    for i, law in enumerate(laws):
        shift, span = factor[i, :i] @ z[:i], factor[i, i] * radius
        below, above = (
            law.cdf((_divide(limit, log_scale) - shift) / span) if np.isfinite(limit) else limit > 0
            for limit in (lower[i], upper[i])
        )
        width = np.subtract(above, below, dtype=float)
        chance *= width
        if i < len(cube):
            share = law.ppf(below + cube[i] * width)
            z[i] = radius * share
            radius = np.maximum(radius * np.sqrt(1 - share**2), 1e-100)
    return chance.sum()


def _prioritise(
    lower: np.ndarray, upper: np.ndarray, correlation: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """Order the coordinates, the most confined first, and return the Cholesky factor in that order.

    This is the rule of Gibson, Glasbey and Elston (1994), with medians in place of means.
    """
    dim = len(lower)
    factor, shift, variance = np.zeros((dim, dim)), np.zeros(dim), np.ones(dim)
    order: list[int] = []
    for step in range(dim):
        deviation = np.sqrt(np.maximum(variance, 1e-16))
        below, above = (special.ndtr((limit - shift) / deviation) for limit in (lower, upper))
        chance = above - below
        chance[order] = np.inf
        i = int(np.argmin(chance))
        column = (correlation[i] - factor @ factor[i]) / deviation[i]
        column[order], column[i] = 0, deviation[i]
        factor[:, step] = column
        shift += column * np.clip(special.ndtri((below[i] + above[i]) / 2), -9, 9)
        variance -= column**2
        order.append(i)
    return order, factor[order]
