"""Covariances and intervals, in the working coordinates of `_model`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from gammagn._estimation import Estimate, Sample, cell_scores, maximum

from .._series import Array
from ._information import information as expected_information
from ._location import LocationLaw, location_law
from ._model import LOC, SCALE, SHAPE, Model, law
from ._resample import resample
from ._sandwich import differenced, location_bandwidth, sandwich

COV_TYPES = ("auto", "expected", "sandwich", "bootstrap")
_BLUNTING = 50  # So many observations within a step of loc, and its cusp no longer matters.
_LONGEST_RESAMPLE = 100_000  # Where weights stand for more, the errors are scaled down instead.


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A covariance, NaN where a parameter has none, and whatever sharpens its intervals."""

    cov: Array
    location: LocationLaw | None = None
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
    if cov_type == "bootstrap":
        return _bootstrap(x, model, fitted, free, resamples, np.random.default_rng(rng))
    if cov_type == "sandwich":
        return _sandwich(x, fitted, free)

    information = x.n * expected_information(x, fitted)
    if x.steps.size and not _is_invertible(information[np.ix_(free, free)]):
        return _unknown(
            "Values rounded this coarsely cannot tell the parameters apart, so there are no "
            "standard errors. Use finer data, or fix gamma."
        )
    if LOC not in free or not _has_cusp(x, fitted):
        return Uncertainty(_embed(np.linalg.inv(information[np.ix_(free, free)]), free))
    if cov_type == "auto":
        location = location_law(x, model, fitted, _ridge(information, free))
        return Uncertainty(_with_loc_variance(information, free, location.mean_square), location)
    warning = (
        f"At beta = {1 / fitted.c:.3g} the expected information understates the error of loc, "
        "and for beta <= 0.5 it gives none. Use cov_type='auto' or 'bootstrap'."
    )
    if np.isinf(information[LOC, LOC]):
        free = free[free != LOC]
    cov = _embed(np.linalg.inv(information[np.ix_(free, free)]), free)
    return Uncertainty(cov, warnings=(warning,))


def _is_invertible(information: Array) -> bool:
    sizes = np.sqrt(np.diag(information))
    if not (np.isfinite(information).all() and sizes.min() > 0):
        return False
    return bool(np.linalg.eigvalsh(information / np.outer(sizes, sizes))[0] > 1e-8)


def _has_cusp(x: Sample, fitted: Estimate) -> bool:
    if fitted.c <= 1 or not x.steps.size:
        return fitted.c > 1
    return x.counts[np.abs(x.x - fitted.loc) < x.steps].sum() < _BLUNTING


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
    z, counts = (x.x - fitted.loc) / fitted.scale, x.frequencies()

    def log_density(offset: Array) -> Array:
        theta = np.zeros(4)
        theta[free] = offset
        c, xi = np.exp(theta[:LOC]) * [fitted.c, fitted.xi]
        if x.steps.size:
            return cell_scores(z, x.steps / fitted.scale, c, xi, theta[LOC], np.exp(theta[SCALE]))[
                0
            ]
        family, shapes = law(c, xi)
        return family.logpdf(z, *shapes, theta[LOC], np.exp(theta[SCALE]))

    steps = np.full(4, 1e-3 * min(fitted.c, 1))
    steps[SHAPE] = 1e-3
    steps[LOC] = location_bandwidth(fitted.c, x.n) or steps[LOC]
    cov = sandwich(differenced(log_density, steps[free]), free.size, steps[free], counts)
    if cov is None:
        return _unknown(
            "The likelihood is not curved in every direction at the estimate, so there are no "
            "sandwich standard errors. Use cov_type='auto' or 'bootstrap'."
        )
    return Uncertainty(_embed(cov, free))


def _bootstrap(
    x: Sample, model: Model, fitted: Estimate, free: Any, resamples: int, rng: np.random.Generator
) -> Uncertainty:
    family, shapes = law(fitted.c, fitted.xi)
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
        return _unknown(f"{message}, so there are no standard errors. Use more data, or fix gamma.")
    warning = f"{message} and were left out, so the intervals may be too narrow."
    cov = _embed(np.cov(errors[:, free], rowvar=False), free)
    return Uncertainty(cov, errors=errors, warnings=(warning,) if lost else ())


def _embed(block: Any, free: Any) -> Array:
    cov = np.full((4, 4), np.nan)
    cov[np.ix_(free, free)] = block
    return cov


def _unknown(*warnings: str) -> Uncertainty:
    return Uncertainty(np.full((4, 4), np.nan), warnings=warnings)
