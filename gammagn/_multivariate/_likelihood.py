"""The likelihood of whitened rows, and a local search over its free parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from .._shape import log_normaliser
from . import _radial

# With the shape fixed, the mean energy overflows at a poor trial c. Past this log energy the loss
# goes on as a straight line, which leads the line search back.
_LOG_ENERGY_CAP = 20.0
_MAX_STEPS = 2000
# Up to this many parameters dense BFGS is affordable. Near the uniform end, where a few rows on
# the rim decide the fit, it needs far fewer steps than the limited-memory form.
_DENSE_LIMIT = 300


@dataclass(frozen=True)
class Point:
    """Parameters under which (row - loc) @ inverse.T is spherical."""

    loc: np.ndarray
    inverse: np.ndarray  # lower triangular
    c: float
    loss: float = np.inf  # minus the log-likelihood, a row
    converged: bool = False


@dataclass(frozen=True)
class Likelihood:
    """The rows, which parameters are free, and the range of c."""

    rows: np.ndarray
    free_loc: bool
    free_shape: bool
    free_c: bool
    c_range: tuple[float, float]

    def log_radii(self, point: Point) -> np.ndarray:
        """Return the log distance of each row from the centre."""
        return _radial.log_norm((self.rows - point.loc) @ point.inverse.T)

    def log_scale(self, point: Point) -> float:
        """Return the log of the best overall scale, for which the mean of r^β is `dim`."""
        log_total = special.logsumexp(self.log_radii(point) / point.c)
        return point.c * (log_total - np.log(self.rows.size))

    def loss(self, point: Point) -> tuple[float, np.ndarray, np.ndarray, float]:
        """Return the loss, and its gradients in `loc`, `inverse` and log c.

        A free shape has its overall scale profiled out, which keeps r^β in range for every β.
        """
        (n, dim), c = self.rows.shape, point.c
        deviations = self.rows - point.loc
        z = deviations @ point.inverse.T
        # A row at the centre adds nothing to the sums below, and must not add 0 * inf.
        log_r = np.maximum(_radial.log_norm(z), -1e200)
        log_share = (log_r - log_r.max()) / c
        share = np.exp(log_share)
        total = share.sum()
        share /= total
        log_mean = log_r.max() / c + np.log(total / n)  # of r^β
        log_mean_slope = -(share @ log_r) / c  # in log c

        loss = log_normaliser(c, dim) - np.log(np.diag(point.inverse)).sum()
        by_c = dim * c * (special.digamma(1 + dim * c) - np.log(c) - 1)
        if self.free_shape or not self.free_c:
            # With only loc free, this form has the same minimiser as the one below.
            energy = dim * c
            profiled = energy * (1 + log_mean - np.log(dim))
            loss, by_c = loss + profiled, by_c + profiled + energy * log_mean_slope
        else:
            log_energy = np.log(c) + log_mean
            energy = np.exp(min(log_energy, _LOG_ENERGY_CAP))
            loss += energy * (1 + max(log_energy - _LOG_ENERGY_CAP, 0))
            by_c += energy * (1 + log_mean_slope)

        z *= (energy / c * share * np.exp(-2 * np.maximum(log_r, -300)))[:, None]
        by_loc = -np.ones(n) @ z @ point.inverse
        return loss, by_loc, z.T @ deviations - np.diag(1 / np.diag(point.inverse)), by_c

    def climb(self, start: Point) -> Point:
        """Return the local maximum of the likelihood that a quasi-Newton search reaches."""
        n, dim = self.rows.shape
        lower = np.tril_indices(dim)
        diagonal = dim + np.flatnonzero(lower[0] == lower[1])
        free = np.repeat([self.free_loc, self.free_shape, self.free_c], [dim, len(lower[0]), 1])
        origin = np.concatenate([start.loc, start.inverse[lower], [start.c]])
        logged = np.append(diagonal, -1)
        origin[logged] = np.log(origin[logged])
        log_range = np.log(self.c_range)

        def unpack(values: np.ndarray) -> tuple[Point, np.ndarray]:
            full = origin.copy()
            full[free] = values
            inverse = np.zeros((dim, dim))
            inverse[lower] = full[dim:-1]
            np.fill_diagonal(inverse, np.exp(np.clip(full[diagonal], -100, 100)))
            c = np.clip(np.exp(min(full[-1], 100)), *self.c_range) if self.free_c else start.c
            return Point(full[:dim], inverse, float(c)), full

        def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
            point, full = unpack(values)
            loss, by_loc, by_inverse, by_c = self.loss(point)
            # BFGS takes no bounds: beyond one, c stays on it and the loss stays level.
            inside = log_range[0] - 1e-12 <= full[-1] <= log_range[1] + 1e-12
            gradient = np.concatenate([by_loc, by_inverse[lower], [by_c * inside]])
            gradient[diagonal] *= np.diag(point.inverse)
            return loss, gradient[free]

        if not free.any():
            return replace(start, loss=self.loss(start)[0], converged=True)
        options: dict[str, Any] = {"gtol": 1e-7, "maxiter": _MAX_STEPS}
        method = "BFGS"
        if free.sum() > _DENSE_LIMIT:
            method, options = "L-BFGS-B", options | {"ftol": 1e-14, "maxcor": 20}
        found = optimize.minimize(objective, origin[free], jac=True, method=method, options=options)
        # A gradient g leaves about n g² of log-likelihood to gain, times c near the uniform end,
        # where the curvature grows as 1/c.
        point = unpack(found.x)[0]
        converged = n * (found.jac @ found.jac) * min(point.c, 1) < 1e-3
        return replace(point, loss=float(found.fun), converged=bool(converged))
