"""The default covariance of the coefficients: the calibrated one, widened where it is too small.

The regressors are the orthonormal columns of `basis` and the residuals `z` have scale 1, so the
calibrated covariance is one variance times the identity. It fails in three ways: a coefficient may
rest on a few rows, the errors may have another distribution, and their spread may vary.

Each constant was chosen by simulation. benchmarks/regression.py measures the coverage that they
give on other samples.
"""

import numpy as np
from scipy import linalg

from ._departures import Departures, has_other_distribution, has_unequal_spread
from ._likelihood import loss_derivatives

# A leverage counts as high from three times the mean (Velleman and Welsch, 1981).
_HIGH_LEVERAGE = 3
# From so few rows, the estimate of a location is about as uncertain as their mean, at any β.
_FEW_ROWS = 5
# The bandwidths of the sandwich, as `loss_derivatives` takes them. Smoothing the influence as much
# as the curvature hides its variance when β < 1: with lognormal errors, intervals then cover 84%.
_INFLUENCE_BANDWIDTH, _CURVATURE_BANDWIDTH = 0.5, 8.0
# For β < 1 the curvature in one direction can be negative by chance. It counts as no less than this
# share of the mean over all directions.
_LEAST_CURVATURE = 1 / 8


def find_departures(
    basis: np.ndarray, slopes: np.ndarray, z: np.ndarray, beta: float
) -> Departures:
    """Test the residuals. Each row of `slopes` gives a slope from the coordinates in `basis`."""
    rows = _unfitted_rows(z, beta, basis.shape[1])
    regressors = slopes / abs(slopes).max(axis=1, keepdims=True) @ basis[rows].T
    return Departures(
        has_other_distribution(z[rows], beta), has_unequal_spread(z[rows], regressors, beta)
    )


def widened(
    variance: float, basis: np.ndarray, z: np.ndarray, beta: float, departures: Departures
) -> np.ndarray:
    """Return the covariance that takes the place of the calibrated `variance`."""
    n, k = basis.shape
    leverage = np.einsum("ij,ij->i", basis, basis)
    if not any(departures):
        return _allowing_for_leverage(variance, basis, z, leverage)

    rows = _unfitted_rows(z, beta, k)
    influence = loss_derivatives(z[rows], beta, _INFLUENCE_BANDWIDTH)[0]
    curvature = loss_derivatives(z[rows], beta, _CURVATURE_BANDWIDTH)[1]
    meat = np.mean(influence**2)
    # A gap in the errors at the fit leaves no curvature, but n rows are no worse than one.
    most = n * _variance_of_one_row(z)
    bread = max(np.mean(curvature), np.sqrt(meat / most))
    variance = max(min(variance, most), meat / bread**2)
    covariance = _allowing_for_leverage(variance, basis, z, leverage)
    if not departures.unequal_spread:
        return covariance

    kept = basis[rows]
    values, vectors = np.linalg.eigh((kept.T * curvature) @ kept)
    pulls = kept @ (vectors / np.maximum(values, _LEAST_CURVATURE * bread) @ vectors.T)
    # As in HC3 (MacKinnon and White, 1985), each row makes up for drawing the fit to itself.
    # Below β = 2, the smoothed curvature of a single row is too rough to weight its leverage with.
    drawn = leverage[rows] if beta < 2 else curvature * np.einsum("ij,ij->i", pulls, kept)
    pulls *= (influence / np.maximum(1 - drawn, 0.1))[:, None]
    return _larger(covariance, pulls.T @ pulls)


def _unfitted_rows(z: np.ndarray, beta: float, k: int) -> np.ndarray | slice:
    """Leave out the k smallest residuals if β < 2, since the fit puts as many at or near zero."""
    if beta >= 2:
        return slice(None)
    return np.delete(np.arange(len(z)), abs(z).argpartition(k)[:k])


def _allowing_for_leverage(
    variance: float, basis: np.ndarray, z: np.ndarray, leverage: np.ndarray
) -> np.ndarray:
    """Return the covariance, raised in the directions that a few rows determine.

    A dummy on m rows is a direction in which the mean leverage is 1/m. Its estimate is a location
    from m errors, and gains on their mean only as m grows: the variance moves from that of one row
    to the large-sample one in proportion to 1/m.
    """
    n, k = basis.shape
    mean_leverage, directions = np.linalg.eigh((basis.T * leverage) @ basis)
    high = mean_leverage > _HIGH_LEVERAGE * k / n
    if not high.any():
        return variance * np.eye(k)
    excess = max(_variance_of_one_row(z) - variance, 0)
    share = high * np.minimum(_FEW_ROWS * mean_leverage, 1)
    return variance * np.eye(k) + excess * (directions * share) @ directions.T


def _variance_of_one_row(z: np.ndarray) -> float:
    """Return the variance whose normal 95% interval holds 95% of the errors, whatever the outliers.

    For light tails, their own variance is the larger, and suits the mean of several rows.
    """
    sizes = abs(z[z != 0])
    limit = np.quantile(sizes, 0.95)
    return max((limit / 1.96) ** 2, np.mean(np.minimum(sizes, limit) ** 2))


def _larger(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the larger of two covariances along each of the axes that diagonalize both."""
    ratios, axes = linalg.eigh(second, first)
    axes = first @ axes
    return (axes * np.maximum(ratios, 1)) @ axes.T
