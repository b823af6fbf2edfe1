"""The log-likelihood of whitened rows, with its gradient and its Fisher information."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from .._shape import log_normaliser
from . import _radial

# With the shape matrix fixed, the mean energy overflows at a poor trial value of c. Beyond this log
# energy the loss continues as a straight line, which leads the line search back.
_LOG_ENERGY_CAP = 20.0
# The information about loc comes from ever fewer central rows as c grows, and beyond this c a
# sample has far less of it than the distribution.
_LARGEST_C_FOR_LOC = 3.0


@dataclass(frozen=True)
class Iterate:
    """Parameters under which ``inverse @ (row - loc)`` has a spherical distribution."""

    loc: np.ndarray
    inverse: np.ndarray  # The inverse of the shape matrix's Cholesky factor
    c: float
    loss: float = np.inf  # The negative log-likelihood, divided by the number of rows
    converged: bool = False


class Gradient(NamedTuple):
    """The derivatives of the loss. Only the lower triangle of `inverse` has a meaning."""

    loc: np.ndarray
    inverse: np.ndarray
    log_c: float


@dataclass(frozen=True)
class Likelihood:
    """The rows, which parameters are free, and the range of c."""

    rows: np.ndarray  # In Fortran order, so that each coordinate is contiguous
    free_loc: bool
    free_shape: bool
    free_c: bool
    c_range: tuple[float, float]

    def log_radii(self, point: Iterate) -> np.ndarray:
        """Return the log of each row's Mahalanobis distance from `loc`."""
        return _radial.log_distances(self.rows, point.loc, point.inverse)

    def log_scale(self, point: Iterate) -> float:
        """Return the log of the best overall scale, at which the mean of r^β is `dim`."""
        log_r = self.log_radii(point)
        top = log_r.max()
        return top + point.c * np.log(np.exp((log_r - top) / point.c).sum() / self.rows.size)

    def loss(self, point: Iterate) -> tuple[float, Gradient]:
        """Return the loss and its gradient.

        The overall scale of a free shape matrix is profiled out, which keeps r^β within the range
        of floating point for every β.
        """
        dim, c = self.rows.shape[1], point.c
        log_mean, mean_log_r, first, second = self._weighted_moments(point)
        log_mean_slope = -mean_log_r / c  # The derivative of log_mean by log c

        loss = log_normaliser(c, dim) - np.log(point.inverse.diagonal()).sum()
        by_c = dim * c * (special.digamma(1 + dim * c) - np.log(c) - 1)
        if self.free_shape or not self.free_c:
            # With only loc free, this form has the same minimizer as the one below.
            energy = dim * c
            profiled = energy * (1 + log_mean - np.log(dim))
            loss, by_c = loss + profiled, by_c + profiled + energy * log_mean_slope
        else:
            log_energy = np.log(c) + log_mean
            energy = np.exp(min(log_energy, _LOG_ENERGY_CAP))
            loss += energy * (1 + max(log_energy - _LOG_ENERGY_CAP, 0))
            by_c += energy * (1 + log_mean_slope)

        by_inverse = energy / c * second - np.diag(1 / point.inverse.diagonal())
        return loss, Gradient(-energy / c * first @ point.inverse, by_inverse, by_c)

    def standard_errors(self, point: Iterate) -> tuple[float, float, float]:
        """Return the asymptotic standard errors for one row, which set the units of the search.

        They are those of a coordinate of ``inverse @ loc``, of an off-diagonal entry of a matrix
        that multiplies `inverse`, and of log c. Each is the inverse root of a diagonal entry of the
        Fisher information, which follows from the energy's Gamma(dim c) distribution.
        """
        dim, c = self.rows.shape[1], point.c
        log_r = _radial.log_distances(thinned(self.rows, 256), point.loc, point.inverse)
        log_r = log_r[np.isfinite(log_r)]
        # The information about loc is E[R^(2β - 2)]/dim, here in units of a typical radius.
        b = min(c, _LARGEST_C_FOR_LOC)
        log_moment = special.gammaln(2 + (dim - 2) * b) - special.gammaln(dim * b)
        log_information = log_moment + 2 * b * special.digamma(dim * b) - np.log(dim * b * b)
        of_loc = np.exp((np.median(log_r) if log_r.size else 0) - log_information / 2)
        # The information about log c is what remains once the scale has been profiled out.
        a = dim * c
        of_log_c = (a * (a + 1) * special.zeta(2, a + 1) - a) ** -0.5 if self.free_shape else 1.0
        return of_loc, np.sqrt((dim + 2) / (dim + 1 / c)), of_log_c

    def _weighted_moments(self, point: Iterate) -> tuple[float, float, np.ndarray, np.ndarray]:
        """Return the log of the mean of r^β, and means weighted by r^β of log r, z/r² and z d'/r².

        Here d is a row less `loc`, z is ``inverse @ d`` and r is the length of z.
        """
        n, dim = self.rows.shape
        top, total, sum_log_r = -np.inf, 0.0, 0.0
        first, second = np.zeros(dim), np.zeros((dim, dim))
        for _, deviations in _radial.centered_blocks(self.rows, point.loc):
            z = point.inverse @ deviations
            # A row at the center adds nothing to the sums, and must not add 0 * inf.
            log_r = np.maximum(_radial.log_norm(z.T), -1e200)
            # The weights are relative to the largest so far, so that they cannot overflow.
            previous, top = top, max(top, log_r.max())
            decay = np.exp((previous - top) / point.c)
            weights = np.exp((log_r - top) * (1 / point.c))
            total = decay * total + weights.sum()
            sum_log_r = decay * sum_log_r + weights @ log_r
            weights *= np.exp(-2 * np.maximum(log_r, -300))
            first = decay * first + z @ weights
            z *= weights
            second = decay * second + z @ deviations.T
        return top / point.c + np.log(total / n), sum_log_r / total, first / total, second / total


def thinned(rows: np.ndarray, size: int) -> np.ndarray:
    """Return evenly spaced rows: at least `size` of them, or all."""
    return rows[:: max(len(rows) // size, 1)]
