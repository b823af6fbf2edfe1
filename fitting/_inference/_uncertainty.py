"""Covariances and intervals, in the working coordinates of `_model`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from gammagn._estimation import Estimate, maximum, observe
from gammagn._shape import c_to_gamma
from gammagn.theory import fisher_information

from ._location import LocationLaw, location_law
from ._model import LOC, SCALE, SHAPE, Model, law
from ._sample import Array

COV_TYPES = ("auto", "expected", "sandwich", "bootstrap")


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
    x: Array, model: Model, fitted: Estimate, cov_type: str, resamples: int, rng: Any
) -> Uncertainty:
    """Measure the uncertainty of `fitted` by the method `cov_type`."""
    free = np.flatnonzero(model.free)
    if fitted.bound == "laplace":
        free = free[free != SHAPE]
    if not free.size or fitted.bound not in (None, "laplace"):
        return _unknown()
    if cov_type == "bootstrap":
        return _bootstrap(x.size, model, fitted, free, resamples, np.random.default_rng(rng))
    if cov_type == "sandwich":
        return _sandwich(x, fitted, free)

    information = x.size * _information(fitted)
    if LOC not in free or fitted.c <= 1:
        return Uncertainty(_embed(np.linalg.inv(information[np.ix_(free, free)]), free))
    if cov_type == "auto":
        location = location_law(x, model, fitted)
        return Uncertainty(_with_loc_variance(information, free, location.mean_square), location)
    warning = (
        f"At beta = {1 / fitted.c:.3g} the expected information understates the error of loc, "
        "and for beta <= 0.5 it gives none. Use cov_type='auto' or 'bootstrap'."
    )
    if np.isinf(information[LOC, LOC]):
        free = free[free != LOC]
    cov = _embed(np.linalg.inv(information[np.ix_(free, free)]), free)
    return Uncertainty(cov, warnings=(warning,))


def _information(fitted: Estimate) -> Array:
    information = fisher_information(c_to_gamma(fitted.c), xi=fitted.xi, shape="beta")
    slopes = np.array([-1 / fitted.c, fitted.xi, 1, 1])
    return information * np.outer(slopes, slopes)


def _with_loc_variance(information: Array, free: Any, variance: float) -> Array:
    """Add to the covariance at a known `loc` what its error passes on to the other estimates."""
    others = free != LOC
    block = np.ix_(others, others)
    cov = np.zeros((free.size, free.size))
    cov[block] = np.linalg.inv(information[np.ix_(free, free)][block])
    slope = np.ones(free.size)
    slope[others] = -cov[block] @ information[free[others], LOC]
    return _embed(cov + variance * np.outer(slope, slope), free)


def _sandwich(x: Array, fitted: Estimate, free: Any) -> Uncertainty:
    from statsmodels.tools.numdiff import approx_hess3  # slow to import, and needed only here

    z = (x - fitted.loc) / fitted.scale

    def log_density(offset: Array) -> Array:
        theta = np.zeros(4)
        theta[free] = offset
        family, shapes = law(*np.exp(theta[:LOC]) * [fitted.c, fitted.xi])
        return family.logpdf(z, *shapes, theta[LOC], np.exp(theta[SCALE]))

    steps = np.full(4, 1e-3 * min(fitted.c, 1))
    steps[SHAPE] = 1e-3
    if fitted.c > 0.5:
        # Below β = 2 the curvature in loc is ruled by the few nearest observations, so it is
        # averaged over a window, as quantile regression does.
        steps[LOC] = x.size ** (-1 / 3) * min(fitted.c, 1)
    steps = steps[free]
    scores = np.array([log_density(step) - log_density(-step) for step in np.diag(steps)])
    scores /= 2 * steps[:, None]
    curvature = -approx_hess3(np.zeros(free.size), lambda t: log_density(t).sum(), steps)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 0:
        return _unknown(
            "The likelihood is not curved in every direction at the estimate, so there are no "
            "sandwich standard errors. Use cov_type='auto' or 'bootstrap'."
        )
    influence = np.linalg.solve(curvature, scores)
    return Uncertainty(_embed(influence @ influence.T, free))


def _bootstrap(
    n: int, model: Model, fitted: Estimate, free: Any, resamples: int, rng: np.random.Generator
) -> Uncertainty:
    family, shapes = law(fitted.c, fitted.xi)
    rows = []
    for _ in range(resamples):
        x = family.rvs(*shapes, fitted.loc, fitted.scale, size=n, random_state=rng)
        again = maximum(observe(x), model)
        # A refit on a bound has an arbitrary log c or log xi, which would swamp the covariance.
        if again.bound in (None, "laplace"):
            c, xi, scale = np.log(
                [again.c / fitted.c, again.xi / fitted.xi, again.scale / fitted.scale]
            )
            rows.append([c, xi, (again.loc - fitted.loc) / again.scale, scale])
    errors = np.array(rows)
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
