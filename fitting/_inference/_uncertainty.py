"""Covariances and intervals, in the working coordinates of `_model`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from gammagn._estimation import Estimate, Model, Sample, maximum
from gammagn._problem import Problem, Term

from .._series import Array
from ._conditional import LocationDistribution, location_distribution
from ._information import information as fisher_information
from ._information import smoothed_scores
from ._model import LOC, SHAPE, distribution
from ._resample import resample
from ._sandwich import sandwich

COV_TYPES = ("auto", "expected", "sandwich", "bootstrap")
# With so many observations within a step of loc, rounding has smoothed the cusp on the scale of
# loc's error, and the information serves. `benchmarks.intervals --zeros` measures the coverage.
_SMOOTHED_CUSP = 50
_LONGEST_RESAMPLE = 100_000  # Where weights stand for more, the errors are scaled down instead.
# The least eigenvalue of the information, scaled to a unit diagonal, that can be told from zero:
# the scores in the shape are differences, which are right to about 1e-10.
_SINGULAR = 1e-8
_USE_ANOTHER = ("Use ", Term("cov_type='auto'"), " or ", Term("cov_type='bootstrap'"), ".")


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A covariance, NaN where a parameter has none, and whatever else its intervals need."""

    cov: Array
    location: LocationDistribution | None = None
    errors: Array | None = None
    warnings: tuple[str, ...] = ()

    def offsets(self, alpha: float) -> Array:
        """Return each coordinate's interval as a row of two offsets from the estimate."""
        se = np.sqrt(np.diag(self.cov))[:, None]
        if self.errors is not None:
            reflected = -np.quantile(self.errors, [1 - alpha / 2, alpha / 2], axis=0).T
            return np.where(np.isnan(se), np.nan, reflected)
        offsets = se * special.ndtri(alpha / 2) * [1, -1]
        if self.location is not None:
            offsets[LOC] = self.location.interval(alpha)
        return offsets


def uncertainty(
    x: Sample, model: Model, fitted: Estimate, cov_type: str, resamples: int, rng: Any
) -> Uncertainty:
    """Measure the uncertainty of `fitted` by the method `cov_type`."""
    free = np.flatnonzero(model.free)
    if fitted.bound == "laplace":
        free = free[free != SHAPE]
    if not free.size or fitted.bound not in (None, "laplace"):
        return _unknown()
    if not (x.is_complete or fitted.converged):  # The fit warns that it is no estimate.
        return _unknown()
    if cov_type == "bootstrap":
        return _bootstrap(x, model, fitted, free, resamples, np.random.default_rng(rng))
    if cov_type == "sandwich":
        return _sandwich(x, fitted, free)

    information = fisher_information(x, fitted)
    if not x.is_plain and not _is_invertible(information[np.ix_(free, free)]):
        return _undetermined(x)
    if LOC not in free or not _has_cusp(x, fitted):
        return Uncertainty(_embed(np.linalg.inv(information[np.ix_(free, free)]), free))
    if cov_type == "auto":
        location = location_distribution(x, model, fitted, _ridge(information, free))
        if location is None:
            return _undetermined(x)
        return Uncertainty(_with_loc_variance(information, free, location.mean_square), location)
    warning = Problem(
        f"At beta = {1 / fitted.c:.3g} the expected information understates the error of loc, "
        "and for beta <= 0.5 it gives none.",
        _USE_ANOTHER,
    )
    if np.isinf(information[LOC, LOC]) or (fitted.c >= 2 and not x.steps.size):
        free = free[free != LOC]
    cov = _embed(np.linalg.inv(information[np.ix_(free, free)]), free)
    return Uncertainty(cov, warnings=(warning,))


def _undetermined(x: Sample) -> Uncertainty:
    if x.is_complete:
        return _unknown(
            "Values rounded this coarsely cannot tell the parameters apart, so there are no "
            "standard errors. Use finer data, or fix beta."
        )
    return _unknown(
        "What the limits leave of the data cannot tell the parameters apart, so there are no "
        "standard errors. Use data from a wider range, or fix loc or beta."
    )


def _is_invertible(information: Array) -> bool:
    if not (np.isfinite(information).all() and np.diag(information).min() > 0):
        return False
    sizes = np.sqrt(np.diag(information))
    return bool(np.linalg.eigvalsh(information / np.outer(sizes, sizes))[0] > _SINGULAR)


def _has_cusp(x: Sample, fitted: Estimate) -> bool:
    if fitted.c <= 1 or not x.steps.size:
        return fitted.c > 1
    return x.counts[np.abs(x.x - fitted.loc) < x.steps].sum() < _SMOOTHED_CUSP


def _ridge(information: Array, free: Any) -> Array:
    """Return how far each coordinate's estimate moves when that of `loc` moves by 1."""
    others, slope = free[free != LOC], np.eye(4)[LOC]
    slope[others] = -np.linalg.solve(information[np.ix_(others, others)], information[others, LOC])
    return slope


def _with_loc_variance(information: Array, free: Any, variance: float) -> Array:
    """Add to the covariance at a known `loc` what its error passes on to the other estimates."""
    others = free != LOC
    block = np.ix_(others, others)
    cov = np.zeros((free.size, free.size))
    cov[block] = np.linalg.inv(information[np.ix_(free, free)][block])
    slope = _ridge(information, free)[free]
    return _embed(cov + variance * np.outer(slope, slope), free)


def _sandwich(x: Sample, fitted: Estimate, free: Any) -> Uncertainty:
    scores, steps = smoothed_scores(x, fitted, free)
    cov = sandwich(scores, free.size, steps, x.frequencies())
    if cov is None:
        cause = (
            "The likelihood is not curved in every direction at the estimate, so there are no "
            "sandwich standard errors."
        )
        return _unknown(Problem(cause, _USE_ANOTHER))
    return Uncertainty(_embed(cov, free))


def _bootstrap(
    x: Sample, model: Model, fitted: Estimate, free: Any, resamples: int, rng: np.random.Generator
) -> Uncertainty:
    family, shapes = distribution(fitted.c, fitted.xi)
    size, rows = min(round(x.n), max(x.given.size, _LONGEST_RESAMPLE)), []
    for _ in range(resamples):
        drawn = resample(x, family, (*shapes, fitted.loc, fitted.scale), size, rng)
        again = maximum(drawn, model) if drawn else None
        # A refit on a bound has an arbitrary log c or log xi, which would swamp the covariance.
        if again and again.bound in (None, "laplace"):
            c, xi, scale = np.log(
                [again.c / fitted.c, again.xi / fitted.xi, again.scale / fitted.scale]
            )
            rows.append([c, xi, (again.loc - fitted.loc) / again.scale, scale])
    errors = np.array(rows) * np.sqrt(size / x.n)
    lost = resamples - len(errors)
    message = f"{lost} of {resamples} bootstrap samples had no interior maximum"
    if 2 * lost > resamples:
        return _unknown(f"{message}, so there are no standard errors. Use more data, or fix beta.")
    warning = f"{message} and were left out, so the intervals may be too narrow."
    cov = _embed(np.cov(errors[:, free], rowvar=False), free)
    return Uncertainty(cov, errors=errors, warnings=(warning,) if lost else ())


def _embed(block: Any, free: Any) -> Array:
    cov = np.full((4, 4), np.nan)
    cov[np.ix_(free, free)] = block
    return cov


def _unknown(*warnings: str) -> Uncertainty:
    return Uncertainty(np.full((4, 4), np.nan), warnings=warnings)
