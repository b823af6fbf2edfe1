"""Fit one series."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from gammagn._estimation import Model, estimate

from .._arguments import checked_count
from .._series import Censoring, as_record
from ._model import checked_model
from ._results import FitResult
from ._uncertainty import COV_TYPES, uncertainty

FEWEST_RESAMPLES = 19  # With fewer, no p-value could be as low as 1/20.


@dataclass(frozen=True)
class Plan:
    """The checked options of `fit`, in a form that can be sent to another process."""

    model: Model
    skew: bool
    cov_type: str
    resamples: int
    seed: int | None
    censoring: Censoring

    def run(self, x: Any, weights: Any = None, step: Any = None) -> FitResult:
        """Fit `x`, leaving warnings on the result: a worker's own would be lost."""
        model = self.model
        record = as_record(
            x, shape_is_free=model.c is None, weights=weights, step=step, censoring=self.censoring
        )
        sample = record.observed()
        fitted = estimate(sample, model, record.place, record.is_dated)
        spread = uncertainty(sample, model, fitted, self.cov_type, self.resamples, self.seed)
        return FitResult(record, model, fitted, spread, self.cov_type, self.skew)


def plan(
    *,
    gamma: float | None = None,
    beta: float | None = None,
    loc: float | None = None,
    scale: float | None = None,
    skew: bool = False,
    xi: float | None = None,
    paper_range: bool = False,
    cov_type: str = "auto",
    resamples: int = 499,
    rng: Any = 0,
    censor: Any = None,
    truncate: Any = None,
) -> Plan:
    """Check the options of `fit`."""
    model = checked_model(gamma, beta, xi, loc, scale, skew, paper_range)
    if cov_type not in COV_TYPES:
        raise ValueError(f"cov_type must be one of {', '.join(COV_TYPES)}, got {cov_type!r}")
    resamples = checked_count("resamples", resamples, FEWEST_RESAMPLES)
    # A seed, not a generator, so that no worker's draws depend on the order of work.
    seed = int(np.random.default_rng(rng).integers(2**63)) if cov_type == "bootstrap" else None
    censoring = Censoring.checked(censor, truncate)
    return Plan(model, skew or xi is not None, cov_type, resamples, seed, censoring)


def fit(
    x: Any,
    *,
    gamma: float | None = None,
    beta: float | None = None,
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
    censor: Any = None,
    truncate: Any = None,
) -> FitResult:
    """Fit the γ-order generalized normal distribution by maximum likelihood.

    Parameters
    ----------
    x : Series, one-column DataFrame, array_like or scipy.stats.CensoredData
        Returns or other independent measurements. Missing values are dropped and counted.
    gamma, beta : float, optional
        Hold the shape at this order γ, or at this exponent β = γ/(γ - 1). Give at most one.
    loc, scale : float, optional
        Hold that parameter at this value.
    skew : bool
        Fit `skew_gammagn`, and test for symmetry.
    xi : float, optional
        Fit `skew_gammagn` with its skewness parameter held at this value.
    paper_range : bool
        Keep to γ > 1 and its limit Laplace, leaving out the heavier tails of γ < 0.
    cov_type : {"auto", "expected", "sandwich", "bootstrap"}
        The source of the standard errors. "auto" is the expected information, except for `loc`
        when β < 1, where it is the normalized likelihood. "sandwich" does not assume that the
        family is right. "bootstrap" refits samples drawn from the fitted distribution.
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
    censor : (float, float), optional
        The lower and upper limit of the instrument; either may be infinite. A value at or beyond
        a limit counts only as lying there or farther out, as with a saturated sensor.
    truncate : (float, float), optional
        Values outside these limits were never recorded; either may be infinite. The estimates
        describe the distribution before rounding, censoring and truncation.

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
    >>> print(f"beta {res.beta:.1f}, 99% value at risk {res.value_at_risk(0.99):.2f}")
    beta 1.3, 99% value at risk 0.03

    A limit of 2% on the daily move hides the tails, and `censor` allows for that.

    >>> limited = returns.clip(-0.02, 0.02)
    >>> print(f"beta {fitting.fit(limited, censor=(-0.02, 0.02)).beta:.1f}")
    beta 1.3
    """
    result = plan(
        gamma=gamma,
        beta=beta,
        loc=loc,
        scale=scale,
        skew=skew,
        xi=xi,
        paper_range=paper_range,
        cov_type=cov_type,
        resamples=resamples,
        rng=rng,
        censor=censor,
        truncate=truncate,
    ).run(x, weights, step)
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result
