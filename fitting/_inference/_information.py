"""The Fisher information of a sample, in the working coordinates of `_model`."""

from collections.abc import Callable

import numpy as np
from scipy import special

from gammagn._estimation import Estimate, Sample, interval_scores, observation_scores
from gammagn._shape import c_to_gamma
from gammagn.theory import fisher_information

from .._series import Array
from ._censoring import common_limits
from ._model import LOC, SCALE, SHAPE, XI, distribution
from ._resample import grid_origin, typical_steps
from ._sandwich import Scores, differenced, hessian, location_bandwidth

# Where the steps differ, the information is averaged over this many of their quantiles.
_STEP_CLASSES = 12
# Tail probabilities from 3e-10 to 1/2, each 4% above the last. Treating the values between two of
# these quantiles as one cell loses about 0.04²/12, or 1e-4, of the information.
_TAILS = special.expit(np.linspace(-22, 0, 500))
# The log of a probability so small that it adds nothing, and that its scores may be unreliable.
_NEGLIGIBLE = -100


def information(sample: Sample, fitted: Estimate) -> Array:
    """Return the expected information, or the observed one where that cannot be known.

    It cannot be known if the values have censoring limits of their own, since the limits of those
    that were not censored are not recorded.
    """
    if sample.is_plain:
        exact = fisher_information(c_to_gamma(fitted.c), xi=fitted.xi, shape="beta")
        slopes = np.array([-1 / fitted.c, fitted.xi, 1, 1])
        return sample.n * (exact * np.outer(slopes, slopes))
    if (censor := common_limits(sample)) is None:
        scores, steps = smoothed_scores(sample, fitted, np.arange(4))
        return -hessian(scores, steps, sample.frequencies())

    def standard(values: Array | tuple[float, float] | float) -> Array:
        return (np.asarray(values) - fitted.loc) / fitted.scale

    quantiles, truncate = _quantiles(fitted, sample.is_complete), standard(sample.truncate)
    if np.isfinite(truncate).any():  # A narrow window would hold too few of the quantiles.
        quantiles = np.r_[quantiles, standard(np.linspace(sample.x[0], sample.x[-1], 200))]
    origin = float(standard(grid_origin(sample))) if sample.steps.size else 0.0
    steps = typical_steps(sample, _STEP_CLASSES) if sample.steps.size else np.zeros(1)
    steps, counts = np.unique(steps / fitted.scale, return_counts=True)
    parts = []
    for step in steps:
        # A censored value's half-line includes the limit's own cell.
        low, high = standard(censor) + np.array([step, -step]) / 2
        edges = np.r_[-np.inf, np.clip(_edges(quantiles, origin, step), low, high), np.inf]
        parts.append(_of_cells(fitted, np.unique(np.clip(edges, *truncate))))
    return sample.n * np.average(parts, axis=0, weights=counts)


def smoothed_scores(sample: Sample, fitted: Estimate, free: np.ndarray) -> tuple[Scores, Array]:
    """Return the scores of the `free` coordinates as differences, and the steps of those."""
    # A thousandth leaves a truncation error near 1e-6. Above β = 1 the density's edge is only
    # about c wide, so the steps that move the edge shrink with it.
    steps = np.full(4, 1e-3 * min(fitted.c, 1))
    steps[SHAPE] = 1e-3
    steps[LOC] = location_bandwidth(fitted.c, sample.n) or steps[LOC]
    terms = log_likelihoods(sample, fitted)
    return differenced(lambda offset: terms(offset @ np.eye(4)[free]), steps[free]), steps[free]


def log_likelihoods(sample: Sample, fitted: Estimate) -> Callable[[Array], Array]:
    """Return each value's log-likelihood, up to a constant, as a function of the coordinates."""
    z = (sample.x - fitted.loc) / fitted.scale

    def at(offset: Array) -> Array:
        c, xi = np.exp(offset[[SHAPE, XI]]) * [fitted.c, fitted.xi]
        loc, scale = offset[LOC], np.exp(offset[SCALE])
        if sample.is_plain:
            family, shapes = distribution(c, xi)
            return family.logpdf(z, *shapes, loc, scale)
        loc, scale = fitted.loc + fitted.scale * loc, fitted.scale * scale
        return observation_scores(sample, c, xi, loc, scale)[0]

    return at


def _quantiles(fitted: Estimate, is_complete: bool) -> Array:
    """Return the points of the standard distribution at which to cut it into cells."""
    family, shapes = distribution(fitted.c, fitted.xi)
    quantiles = np.r_[family.ppf(_TAILS, *shapes), family.isf(_TAILS, *shapes)]
    if is_complete:
        return quantiles
    # Exact values near the mode carry much of the information on loc if there is a cusp.
    near_mode = np.geomspace(1e-10, 0.3, 150)
    return np.r_[quantiles, -near_mode, 0, near_mode]


def _edges(quantiles: Array, origin: float, step: float) -> Array:
    """Return edges of the grid's cells: all those near loc, and those nearest to the quantiles."""
    if step < 1e-9:
        return quantiles
    near_loc = round(-origin / step) + np.arange(-40, 41)
    places = (quantiles - origin) / step - 0.5
    return origin + step * (np.r_[np.floor(places), np.ceil(places), near_loc] + 0.5)


def _of_cells(fitted: Estimate, edges: Array) -> Array:
    """Return the covariance of the cells' scores, given that a value lies in one of the cells."""
    rows = interval_scores(edges[:-1], edges[1:], fitted.c, fitted.xi, 0.0, 1.0)
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    rows = rows[:, rows[0] > rows[0].max(initial=-np.inf) + _NEGLIGIBLE]
    if rows.shape[1] < 2:
        return np.zeros((4, 4))
    return np.cov(rows[1:], aweights=special.softmax(rows[0]), ddof=0)
