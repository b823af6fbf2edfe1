"""Tables of the beta and gamma distributions that quasi-Monte Carlo evaluates at every point.

SciPy's incomplete beta and gamma functions and their inverses take 50 to 500 ns a value. Linear
interpolation on a uniform grid takes about 3 ns, since it needs no search.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

# A bound on the error in probability that the tables of one coordinate add together. The tests
# measure each table against SciPy.
ERROR = 1e-7

_CELLS = 16384
# Quantiles are slow, so they are computed at this many nodes and a cubic spline fills the table.
_NODES = 513
# Quantiles are tabulated against the logit of the probability, in which they are smooth. Each
# tail beyond this logit has a probability of 8e-10.
_LOGIT_REACH = 21.0

Function = Callable[[np.ndarray], np.ndarray]


def _interpolant(function: Function, reach: float) -> Function:
    """Tabulate a function on [-reach, reach]. The result overwrites its argument."""
    values = function(np.linspace(-reach, reach, _CELLS + 1))
    steps = np.diff(values, append=values[-1])

    def interpolate(x: np.ndarray) -> np.ndarray:
        x.clip(-reach, reach, out=x)
        x *= _CELLS / 2 / reach
        x += _CELLS / 2
        cell = x.astype(np.intp)
        x -= cell
        x *= steps.take(cell, mode="clip")
        x += values.take(cell, mode="clip")
        return x

    return interpolate


def _quantiles(of_logit: Function) -> Function:
    nodes = np.linspace(-_LOGIT_REACH, _LOGIT_REACH, _NODES)
    interpolate = _interpolant(CubicSpline(nodes, of_logit(nodes)), _LOGIT_REACH)

    def quantiles(probability: np.ndarray) -> np.ndarray:
        # The offsets keep the odds positive and finite where rounding has left [0, 1].
        odds = probability + 1e-12
        odds /= (1 + 1e-12) - probability
        return interpolate(np.log(odds, out=odds))

    return quantiles


@lru_cache(maxsize=128)
def ball_cdf(dim: int) -> Function:
    """Return the distribution function of one coordinate of a point uniform in the unit ball."""
    a = (dim + 1) / 2
    # In many dimensions the coordinate is nearly normal, and eight deviations cover it.
    reach = min(1.0, 8 / np.sqrt(dim))
    return _interpolant(lambda x: special.betainc(a, a, (1 + x) / 2), reach)


@lru_cache(maxsize=128)
def ball_quantiles(dim: int) -> Function:
    """Return the inverse of `ball_cdf`."""
    a = (dim + 1) / 2
    return _quantiles(
        lambda logit: (
            np.sign(logit) * (1 - 2 * special.betaincinv(a, a, special.expit(-abs(logit))))
        )
    )


@lru_cache(maxsize=16)
def log_gamma_quantiles(shape: float) -> Function:
    """Return the quantile function of log(G/shape), for G ~ Gamma(shape) and a shape above 1."""
    return _quantiles(
        lambda logit: np.log(special.gammaincinv(shape, special.expit(logit)) / shape)
    )
