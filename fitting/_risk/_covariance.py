"""The sandwich covariance of GARCH estimates, some of which may lie on a bound or a constraint."""

import numpy as np
from scipy import linalg

from .._inference import radius_bandwidth, sandwich
from .._series import Array
from ._estimation import GarchEstimate, GarchLikelihood
from ._kernels import SIZE


def covariance(likelihood: GarchLikelihood, estimate: GarchEstimate) -> Array:
    """Return that of `theta`, with NaN for a parameter that is fixed or cannot move."""
    unknown = np.full((SIZE, SIZE), np.nan)
    if not estimate.is_interior_optimum:
        return unknown
    directions = _free_directions(estimate)
    smoothing = radius_bandwidth(estimate.innovations.c, likelihood.y.size)

    def scores(offset: Array) -> Array:
        return directions @ likelihood.scores(estimate.theta + offset @ directions, smoothing)

    if (reduced := sandwich(scores, len(directions))) is None:
        return unknown
    moves = np.abs(directions).max(axis=0) > 1e-9
    return np.where(np.outer(moves, moves), directions.T @ reduced @ directions, unknown)


def _free_directions(estimate: GarchEstimate) -> Array:
    """Return rows that span the moves which keep to every active bound and constraint."""
    free = estimate.specification.free & ~estimate.on_bounds.any(axis=0)
    equation = estimate.specification.equation
    constraints = equation.active_constraints(estimate.theta, estimate.downside)
    tied, axes = constraints.any(axis=0) & free, np.eye(SIZE)
    along = linalg.null_space(constraints[:, tied]).T @ axes[tied] if tied.any() else axes[:0]
    return np.vstack([axes[free & ~tied], along])
