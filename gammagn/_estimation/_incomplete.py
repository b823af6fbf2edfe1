"""Checks on what censoring and truncation leave of a sample, and for limits that are missing."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from . import _exact, _intervals
from ._estimate import Estimate
from ._limits import LEFT, ON_GRID, RIGHT, Limits
from ._model import Model
from ._sample import Sample
from ._scores import observation_scores

# A parameter is undetermined if its log has a larger standard error: its 95% interval then spans a
# factor of 50. For loc the bound is in units of the scale.
_LARGEST_ERROR = 1.0
# A peak beyond all the recorded values is an extrapolation, along a curved ridge of the likelihood
# that standard errors understate. They must then be below this.
_LARGEST_ERROR_IF_UNSEEN = 0.2
# The peak is in doubt if under this share of the recorded values lies between it and a limit.
_NEAR_A_LIMIT = 0.2
# It is then tried this many interquartile ranges further out. A tail alone fits as well from there,
# by the likelihood-ratio test at 1%. `python -m benchmarks.limits` measures the rates.
_FURTHER_OUT, _CRITICAL_DROP = 3.0, 3.32
# A likelihood ratio of 100 arises by chance at most once in 100 samples (Markov's inequality).
_DECISIVE = math.log(100)

# Data ends abruptly if the fit expects this many values beyond its ends. That none falls there has
# a chance of e^-14, or one in a million.
_MISSING = 14.0
# In a huge sample any misfit is significant, so the missing share must be this large as well, and
# an end must hold so many values that it is no straggler.
_MISSING_SHARE, FULL_END = 0.002, 5


def limited_sides(sample: Sample) -> tuple[bool, bool]:
    """Tell whether censoring or truncation hides values on the left, and on the right."""
    left, right = (
        math.isfinite(limit) or bool((sample.kinds == kind).any())
        for limit, kind in zip(sample.truncate, (LEFT, RIGHT), strict=True)
    )
    return left, right


def is_undetermined(sample: Sample, model: Model, fitted: Estimate) -> bool:
    """Tell whether quite different parameters fit a censored or truncated sample about as well."""
    is_seen = model.loc is not None or sample.x[0] <= fitted.loc <= sample.x[-1]
    allowed = _LARGEST_ERROR if is_seen or sample.kinds.size else _LARGEST_ERROR_IF_UNSEEN
    if not fitted.is_degenerate and not _largest_error(sample, model, fitted) < allowed:
        return True
    located = np.abs(sample.kinds) != RIGHT if sample.kinds.size else slice(None)
    x, counts = sample.x[located], sample.counts[located]
    if model.loc is not None or not x.size:
        return False
    shares = counts.cumsum() / counts.sum()
    quartile_range = np.ptp(x[shares.searchsorted([0.25, 0.75])]) or np.ptp(sample.x)
    for is_limited, sign, end in zip(limited_sides(sample), (-1, 1), x[[0, -1]], strict=True):
        if is_limited and counts[sign * x > sign * fitted.loc].sum() < _NEAR_A_LIMIT * counts.sum():
            loc = sign * (max(sign * fitted.loc, sign * end) + _FURTHER_OUT * quartile_range)
            rival = _intervals.maximum(sample, replace(model, loc=float(loc), guess=None))
            return fitted.is_degenerate or rival.loglik > fitted.loglik - _CRITICAL_DROP
    return False


def _largest_error(sample: Sample, model: Model, fitted: Estimate) -> float:
    """Return the largest standard error of the free parameters, from the scores' outer product."""
    c, xi, loc, scale = fitted.parameters
    free = model.free & [fitted.bound != "uniform", fitted.bound != "one-sided", True, True]
    with np.errstate(all="ignore"):
        scale /= _exact.deviation(c, model)
        scores = observation_scores(sample, c, xi, loc, scale)[1:][free]
        information = (scores * sample.counts) @ scores.T
        if not np.isfinite(information).all():
            return math.inf
    # The ridge stands for a prior so vague that it only makes the matrix invertible.
    ridge = np.diag(1e-6 + 1e-13 * information.diagonal())
    return math.sqrt(np.abs(np.linalg.inv(information + ridge).diagonal()).max(initial=0.0))


def truncation_at_edges(sample: Sample, model: Model, fitted: Estimate) -> Limits | None:
    """Return limits that cut no cell of the rounding, if the data clearly favours them.

    Values that were dropped after rounding were cut off at the edge of a cell. A limit that was
    given a little to either side of the outermost edge may stand for that edge.
    """
    if not sample.steps.size:
        return None
    limits = list(sample.truncate)
    for side, sign in enumerate((-1, 1)):
        outermost = int((sign * sample.x + sample.steps / 2).argmax())
        step = sample.steps[outermost]
        edge = float(sample.x[outermost] + sign * step / 2)
        if ON_GRID * step < abs(limits[side] - edge) < (0.5 + ON_GRID) * step:
            limits[side] = edge
    if (edges := (limits[0], limits[1])) == sample.truncate:
        return None
    rival = _intervals.maximum(sample._replace(truncate=edges), model)
    return edges if rival.loglik > fitted.loglik + _DECISIVE else None


def missing_values(
    edges: np.ndarray, end_counts: np.ndarray, n: float, parameters: Any
) -> np.ndarray:
    """Return how many values a fit expects beyond each end at which rounded data stops abruptly.

    `edges` and `end_counts` have a row for the lowest cell and one for the highest, and a column
    for each sample. So have `parameters`, for c, xi, loc and the scale of `gammagn`. The result is
    0 at any other end.
    """
    c, xi, loc, scale = parameters
    stretches = np.array([1 / xi, xi]).reshape(2, -1)
    with np.errstate(all="ignore"):
        distances = np.maximum([[-1], [1]] * (edges - loc) / scale / stretches, 0)
        shares = special.gammaincc(c, c * distances ** (1 / c)) * stretches / (xi + 1 / xi)
    shares = np.where((end_counts >= FULL_END) & (shares > _MISSING_SHARE / 2), shares, 0.0)
    return n * shares * (n * shares.sum(axis=0) > _MISSING)
