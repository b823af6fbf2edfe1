"""The models that `compare` ranks, each fitted by the same likelihood as `fit` uses."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from gammagn._estimation import Estimate, Model, Sample, maximum

from ._model import distribution, has_maximum
from ._student import fit_student

OURS, SKEWED = "gamma-GN", "skewed gamma-GN"
OUR_MODELS = {OURS: Model(), SKEWED: Model(xi=None)}
_NORMAL_ENTROPY = math.log(2 * math.pi * math.e) / 2


class Candidate(NamedTuple):
    """A fitted distribution as SciPy takes it. Its log-likelihood is NaN if there is no maximum."""

    family: Any
    args: tuple[float, ...]
    loglik: float
    warnings: tuple[str, ...] = ()


Fitter = Callable[[Sample], Candidate]


def as_candidate(fitted: Estimate) -> Candidate:
    """Return an estimate of our own family as a candidate."""
    family, shapes = distribution(fitted.c, fitted.xi)
    loglik = fitted.loglik if has_maximum(fitted) else math.nan
    return Candidate(family, (*shapes, fitted.loc, fitted.scale), loglik, fitted.warnings)


def _fit_normal(sample: Sample) -> Candidate:
    if sample.counts.size or not sample.is_plain:
        fitted = maximum(sample, Model(c=0.5))
        return Candidate(stats.norm, (fitted.loc, fitted.scale), fitted.loglik)
    # Dividing first keeps the squares in range whatever the units.
    x, unit = sample.x, np.ptp(sample.x)
    scale = unit * (x / unit).std()
    return Candidate(stats.norm, (x.mean(), scale), -sample.n * (np.log(scale) + _NORMAL_ENTROPY))


def _fit_laplace(sample: Sample) -> Candidate:
    # This is our family at β = 1, because SciPy's Laplace log-density underflows on an outlier.
    if sample.counts.size or not sample.is_plain:
        return _fit_ours(Model(c=1.0), sample)
    family, shapes = distribution(1.0, 1.0)
    loc = np.median(sample.x)
    scale = np.abs(sample.x - loc).mean()
    return Candidate(family, (*shapes, loc, scale), -sample.n * (np.log(2 * scale) + 1))


def _fit_student(sample: Sample) -> Candidate:
    fitted = fit_student(sample)
    return Candidate(stats.t, fitted[:3], fitted.loglik if fitted.has_maximum else math.nan)


def _fit_ours(model: Model, sample: Sample) -> Candidate:
    return as_candidate(maximum(sample, model))


# Each model's number of parameters and its fitter, in the order in which they use the resamples.
RIVALS: dict[str, tuple[int, Fitter]] = {
    "normal": (2, _fit_normal),
    "Laplace": (2, _fit_laplace),
    "Student's t": (3, _fit_student),
    OURS: (3, partial(_fit_ours, OUR_MODELS[OURS])),
    SKEWED: (4, partial(_fit_ours, OUR_MODELS[SKEWED])),
}
