"""Tables of the distributions that quasi-Monte Carlo evaluates at every point.

SciPy's incomplete beta and gamma functions and their inverses are tens of times slower than linear
interpolation on a uniform grid, which needs no search.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

# A bound on the error in probability that the tables of one coordinate add together. The tests
# measure the tables against SciPy.
ERROR = 1e-7
# Quantiles are slow, so they are computed at this many nodes, and a cubic spline fills the table.
NODES = 513
# A table of quantiles leaves out this probability at each end.
TAIL = 1e-9

_CELLS = 16384
_LOGIT_REACH = -special.logit(TAIL)

Function = Callable[[np.ndarray], np.ndarray]


class BallCoordinate(NamedTuple):
    """The distribution of one coordinate of a point that is uniform in the unit ball."""

    cdf: Function  # It overwrites its argument.
    ppf: Function


@lru_cache(maxsize=64)
def ball_coordinate(dim: int) -> BallCoordinate:
    """Return the tables for a ball of `dim` dimensions."""
    a = (dim + 1) / 2
    # In many dimensions the coordinate is nearly normal, and eight standard deviations cover it.
    cdf = _interpolant(lambda x: special.betainc(a, a, (1 + x) / 2), min(1.0, 8 / np.sqrt(dim)))
    logits = np.linspace(-_LOGIT_REACH, _LOGIT_REACH, NODES)
    quantiles = 2 * special.betaincinv(a, a, special.expit(logits)) - 1
    return BallCoordinate(cdf, quantile_function(logits, quantiles))


def quantile_function(logits: np.ndarray, quantiles: np.ndarray) -> Function:
    """Interpolate quantiles against the logits of their probabilities, in which they are smooth."""
    interpolate = _interpolant(CubicSpline(logits, quantiles), _LOGIT_REACH)

    def ppf(probability: np.ndarray) -> np.ndarray:
        # The offsets keep the odds positive and finite where rounding has left [0, 1].
        odds = probability + 1e-11
        odds /= (1 + 1e-11) - probability
        return interpolate(np.log(odds, out=odds))

    return ppf


def _interpolant(function: Function, reach: float) -> Function:
    """Tabulate a function on [-reach, reach]. The interpolant overwrites its argument."""
    values = function(np.linspace(-reach, reach, _CELLS + 1))
    slopes = np.diff(values, append=values[-1])
    intercepts = values - slopes * np.arange(_CELLS + 1)

    def interpolate(x: np.ndarray) -> np.ndarray:
        x.clip(-reach, reach, out=x)
        x *= _CELLS / 2 / reach
        x += _CELLS / 2
        cell = x.astype(np.intp)
        x *= slopes.take(cell, mode="clip")
        x += intercepts.take(cell, mode="clip")
        return x

    return interpolate
