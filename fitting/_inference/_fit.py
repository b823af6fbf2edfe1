"""Fit one series."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from gammagn._estimation import estimate

from .._arguments import checked_count
from .._series import as_record
from ._model import Model, checked_model
from ._results import FitResult
from ._uncertainty import COV_TYPES, uncertainty

FEWEST_RESAMPLES = 19


@dataclass(frozen=True)
class Plan:
    """The checked options of `fit`, in a form that can be sent to another process."""

    model: Model
    skew: bool
    cov_type: str
    resamples: int
    seed: int | None

    def run(self, x: Any, weights: Any = None, step: Any = None) -> FitResult:
        """Fit `x`, leaving warnings on the result: a worker's own would be lost."""
        model = self.model
        sample = as_record(x, shape_is_free=model.c is None, weights=weights, step=step)
        observed = sample.observed()
        fitted = estimate(observed, model, sample.place)
        spread = uncertainty(observed, model, fitted, self.cov_type, self.resamples, self.seed)
        return FitResult(sample, model, fitted, spread, self.cov_type, self.skew)


def plan(
    *,
    gamma: float | None = None,
    loc: float | None = None,
    scale: float | None = None,
    skew: bool = False,
    xi: float | None = None,
    paper_range: bool = False,
    cov_type: str = "auto",
    resamples: int = 499,
    rng: Any = 0,
) -> Plan:
    """Check the options of `fit`."""
    model = checked_model(gamma, xi, loc, scale, skew, paper_range)
    if cov_type not in COV_TYPES:
        raise ValueError(f"cov_type must be one of {', '.join(COV_TYPES)}, got {cov_type!r}")
    resamples = checked_count("resamples", resamples, FEWEST_RESAMPLES)
    # A seed, not a generator, so that no worker's draws depend on the order of work.
    seed = int(np.random.default_rng(rng).integers(2**63)) if cov_type == "bootstrap" else None
    return Plan(model, skew or xi is not None, cov_type, resamples, seed)


def fit(
    x: Any,
    *,
    gamma: float | None = None,
    loc: float | None = None,
    scale: float | None = None,
    skew: bool = False,
    xi: float | None = None,
    paper_range: bool = False,
    cov_type: str = "auto",
    resamples: int = 499,
    rng: Any = 0,
    step: Any = None,
    weights: Any = None,
) -> FitResult:
    """Fit the γ-order generalized normal distribution by maximum likelihood.

    Parameters
    ----------
    x : Series, one-column DataFrame or array_like
        Returns or other independent measurements. Missing values are dropped and counted.
    gamma, loc, scale : float, optional
        Hold that parameter at this value.
    skew : bool
        Fit `skew_gammagn`, and test for symmetry.
    xi : float, optional
        Fit `skew_gammagn` with its skewness parameter held at this value.
    paper_range : bool
        Keep to γ > 1 and its limit Laplace, leaving out the heavier tails of γ < 0.
    cov_type : {"auto", "expected", "sandwich", "bootstrap"}
        The source of the standard errors. "auto" is the expected information, except for `loc`
        when β < 1, where it is the normalised likelihood. "sandwich" does not assume that the
        family is right. "bootstrap" refits samples drawn from the fitted law.
    resamples : int
        The number of bootstrap samples.
    rng : int, Generator or None
        The seed of the bootstrap; None gives a fresh one.
    step : float, array_like or "auto", optional
        The values are rounded to this spacing, so each stands for an interval. For returns it is
        tick/price, one for each. "auto" finds it from the ties, and changes nothing if there are
        none. Errors, intervals and tests all follow that likelihood.
    weights : array_like, optional
        Frequencies: the fit is that of the values repeated so often. With `step`, they fit a
        histogram. A Series, here or as `step`, is matched to a labelled `x` by its index.

    Returns
    -------
    FitResult
        Estimates, intervals, tests, risk figures and plots.

    Warns
    -----
    RuntimeWarning
        For each reason to doubt the fit. The result keeps them in `warnings`.

    Examples
    --------
    >>> import fitting, gammagn
    >>> returns = gammagn.rvs(4, scale=0.01, size=100_000, random_state=0)
    >>> res = fitting.fit(returns)
    >>> print(f"gamma {res.params['gamma']:.0f}, 99% value at risk {res.value_at_risk(0.99):.2f}")
    gamma 4, 99% value at risk 0.03
    """
    result = plan(
        gamma=gamma,
        loc=loc,
        scale=scale,
        skew=skew,
        xi=xi,
        paper_range=paper_range,
        cov_type=cov_type,
        resamples=resamples,
        rng=rng,
    ).run(x, weights, step)
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result
