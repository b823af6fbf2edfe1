"""Profile-likelihood intervals, and likelihood-ratio tests."""

import math
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from scipy import optimize, stats

from gammagn._estimation import C_MIN, NO_LIMITS, Estimate, Model, Sample, maximum

from ._model import LOC, NAMES, has_maximum

# A profile that has not fallen this far from the estimate is taken never to fall: a factor of e^10
# in xi or the scale, or 1,000 scales in loc.
_FARTHEST_LOG, _FARTHEST_LOC = 10.0, 1e3


class RatioTest(NamedTuple):
    """Twice the log-likelihood that a restriction costs, with its chi-squared p-value.

    Examples
    --------
    >>> import fitting, gammagn
    >>> test = fitting.fit(gammagn.rvs(-2, size=1000, random_state=0)).lr_test(beta=2)
    >>> test.df, test.pvalue < 0.001
    (1, True)
    """

    statistic: float
    df: int
    pvalue: float


def profile(x: Sample, model: Model, c: float) -> float:
    """Return the highest log-likelihood with the shape held at `c`."""
    return maximum(x, replace(model, c=c)).loglik


def critical_drop(x: Sample, reference: Estimate, alpha: float) -> float:
    """Return how far below `reference` the profile is at the ends of a 1 - `alpha` interval."""
    return float(stats.chi2.isf(alpha, 1 + _extra_df(x, reference)) / 2)


def _extra_df(x: Sample, fitted: Estimate) -> int:
    """Return the degrees of freedom that a ratio statistic has beyond those of its restriction.

    A nearly flat truncated sample can end on the uniform bound only because the two edges close in
    on its extremes. Each edge gains a standard exponential variable in log-likelihood, so twice
    the whole gain is chi-squared with four degrees of freedom in place of one. In 300 flat samples
    of 300 values, a 5% test of β = 2 rejected 5% with this allowance and 16% without it.
    """
    return 3 if fitted.bound == "uniform" and x.truncate != NO_LIMITS else 0


def reference_maximum(x: Sample, model: Model, fitted: Estimate) -> Estimate:
    """Return the maximum from which the intervals measure the fall of the profile.

    That is the fit itself, unless truncation has left it no interior maximum. The height of the
    degenerate one comes from a single observation on the cusp, so a fall from there would exclude
    the truth. The maximum over β ≥ 1 has no such cusp. A fall from it is the usual ratio statistic
    if the true β is 1 or more, and is smaller than that otherwise, so the intervals err by being
    wide. `python -m benchmarks.intervals --truncated 0.3` measures their coverage.
    """
    if has_maximum(fitted) or x.truncate == NO_LIMITS:
        return fitted
    return maximum(x, replace(model, c_max=1.0))


def profile_interval(
    x: Sample, model: Model, fitted: Estimate, alpha: float
) -> tuple[float, float]:
    """Return the interval for β; an end that the data do not bound is the end of the range."""
    reference = reference_maximum(x, model, fitted)
    if model.c is not None or not has_maximum(reference):
        return math.nan, math.nan
    drop = critical_drop(x, reference, alpha)
    peak = math.log(reference.c)

    @cache
    def height(log_c: float) -> float:
        c = min(max(math.exp(log_c), C_MIN), model.c_max)
        return drop if log_c == peak else profile(x, model, c) - reference.loglik + drop

    def crossing(limit: float) -> float | None:
        # The steps are short, because toward β = 0 the profile dips and then rises without bound.
        # The first is about the half-width of the interval near the normal.
        inner, step = peak, min(2.5 * math.sqrt(2 * drop / x.n), 0.25)
        while inner != limit:
            outer = min(inner + step, limit) if limit > peak else max(inner - step, limit)
            if height(outer) < 0:
                return math.exp(-optimize.brentq(height, inner, outer, xtol=1e-5 * step))
            inner, step = outer, min(1.5 * step, 0.25 if outer > -3 else 2.0)
        return None

    lowest = 1.0 if model.c_max == 1 else 0.0
    low = crossing(math.log(model.c_max)) if has_maximum(fitted) else None
    return low or lowest, crossing(math.log(C_MIN)) or math.inf


def profile_offsets(
    x: Sample, model: Model, fitted: Estimate, index: int, alpha: float, error: float
) -> tuple[float, float]:
    """Return the interval for xi, loc or the scale, as offsets in its working coordinate.

    Censoring and truncation can leave the likelihood far from quadratic, and then an interval of
    ± 2 standard errors covers too seldom. `error`, which may be NaN, only sizes the first step.
    """
    name, critical = NAMES[index], math.sqrt(2 * critical_drop(x, fitted, alpha))
    estimate, farthest = getattr(fitted, name), _FARTHEST_LOC if index == LOC else _FARTHEST_LOG
    if x.truncate != NO_LIMITS:
        # The mode may lie beyond the data, where the usual starts would not find it.
        model = replace(model, guess=(fitted.loc, fitted.c))

    @cache
    def excess(offset: float) -> float:
        """Return how far the root of the ratio statistic, which is nearly linear, is too large."""
        value = estimate + fitted.scale * offset if index == LOC else estimate * math.exp(offset)
        held: dict[str, Any] = {name: value}
        drop = fitted.loglik - maximum(x, replace(model, **held)).loglik if offset else 0.0
        return (math.sqrt(2 * max(drop, 0)) if drop < 1e3 else 50.0) - critical

    def crossing(outer: float) -> float:
        inner = 0.0
        while abs(inner) < farthest:
            if excess(outer) > 0:
                return optimize.brentq(excess, inner, outer, xtol=1e-3 * abs(outer - inner))
            inner, outer = outer, outer * (2 if abs(outer) < 1 else 4)
        return math.copysign(math.inf, outer)

    step = 1.1 * critical * min(error if error > 0 else x.n**-0.5, 0.25)
    return crossing(-step), crossing(step)


def ratio_test(x: Sample, model: Model, fitted: Estimate, null: Model) -> RatioTest:
    """Test `null`, which is `model` with more parameters fixed."""
    df = int(model.free.sum() - null.free.sum()) + (_extra_df(x, fitted) if null.c else 0)
    restricted = maximum(x, null)
    gain = fitted.loglik - restricted.loglik
    # Among cusps a search can end slightly below the maximum. If it ends half a unit below a
    # special case of its own model, which is one standard error, it has failed.
    if gain < -0.5 or not (has_maximum(fitted) and has_maximum(restricted)):
        return RatioTest(math.nan, df, math.nan)
    statistic = max(2 * gain, 0.0)
    pvalue = stats.chi2.sf(statistic, df)
    if model.c is None and null.c == model.c_max == 1:
        # On the edge of the range, half of all samples gain nothing from a free shape, so the
        # null distribution is an equal mixture of two chi-squared ones (Self and Liang, 1987).
        on_edge = stats.chi2.sf(statistic, df - 1) if df > 1 else fitted.bound == "laplace"
        pvalue = (pvalue + on_edge) / 2
    return RatioTest(statistic, df, float(pvalue))


def standard_tests(x: Sample, model: Model, fitted: Estimate) -> dict[str, RatioTest]:
    """Test each of the normal, Laplace and symmetry that is a special case of `model`."""
    nulls = {}
    if model.c is None and model.xi in (None, 1):
        nulls["normal"] = replace(model, c=0.5, xi=1.0)
        nulls["Laplace"] = replace(model, c=1.0, xi=1.0)
    if model.xi is None:
        nulls["symmetry"] = replace(model, xi=1.0)
    return {name: ratio_test(x, model, fitted, null) for name, null in nulls.items()}
