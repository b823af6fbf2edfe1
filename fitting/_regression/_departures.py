"""Tests of the residuals for the two departures from the model that spoil its standard errors.

The levels are low so that samples of the model itself nearly always keep the calibrated covariance.
benchmarks/regression.py measures the false alarms, and the coverage under each departure.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special, stats

from gammagn import gammagn
from gammagn._shape import beta_to_gamma

from ._newton import resolution

# The fitted parameters absorb part of the statistic, so about 1% of the model's samples reject.
_DISTRIBUTION_LEVEL = 0.05
_SPREAD_LEVEL = 0.01
_ORDERS = np.arange(1, 5)  # Location, spread, skewness and kurtosis


class Departures(NamedTuple):
    """What the residuals show against the model."""

    other_distribution: bool = False
    unequal_spread: bool = False


def has_other_distribution(z: np.ndarray, beta: float) -> bool:
    """Apply Neyman's (1937) smooth test of the fitted distribution to standardized residuals."""
    uniform = 2 * gammagn.cdf(z, beta_to_gamma(beta)) - 1
    sums = legendre.legvander(uniform, len(_ORDERS)).sum(axis=0)[1:]
    statistic = (2 * _ORDERS + 1).dot(sums**2) / len(z)
    return bool(special.chdtrc(len(_ORDERS), statistic) < _DISTRIBUTION_LEVEL)


def has_unequal_spread(z: np.ndarray, regressors: np.ndarray, beta: float) -> bool:
    """Test whether |z| moves with a regressor, or rises with its square.

    This is Glejser's (1969) test on Fligner and Killeen's (1976) normal scores of |z|, which keep
    its level under heavy tails. When 10 rows of 300 have thrice the spread, these scores detect it
    in 90% of samples, and plain ranks in 58%.

    Under skewed errors the test rejects too often, as the error in a slope tilts |z| (Godfrey,
    1996). Where that only widens an interval it does little harm. For least squares it would bring
    a false warning, so Im's (2000) correction for skewness must reject too.
    """
    # Sizes that differ only by rounding share a rank, so that the order of the rows cannot matter.
    ranks = stats.rankdata(np.round(abs(z) / (100 * resolution(z))))
    if not _moves_with(special.ndtri((1 + ranks / (len(z) + 1)) / 2), regressors):
        return False
    return beta != 2 or _moves_with(abs(z) - np.mean(np.sign(z)) * z, regressors)


def _moves_with(sizes: np.ndarray, regressors: np.ndarray) -> bool:
    """Test the largest correlation, with Bonferroni's allowance for their number.

    `regressors` has a row for each, freed of the others, so that its square is each observation's
    share in the variance of the coefficient.
    """
    if not np.ptp(sizes):
        return False
    n, pvalues = len(sizes), []
    sizes = (sizes - sizes.mean()) / sizes.std(ddof=1)
    for terms, signs in ((regressors, [[1], [-1]]), (regressors**2, [[1]])):
        centered = terms - terms.mean(axis=1, keepdims=True)
        norms = np.sqrt(np.einsum("ij,ij->i", centered, centered))
        varies = norms > 1e-8 * np.sqrt(n) * abs(terms[:, 0])  # A constant differs by its rounding.
        scores = centered.dot(sizes)[varies] / norms[varies]
        pvalues += special.ndtr(-scores * signs).ravel().tolist()
    return bool(pvalues) and min(pvalues) * len(pvalues) < _SPREAD_LEVEL
