"""A plain sentence for each way in which a GARCH fit can mislead."""

from collections.abc import Iterator

import numpy as np

from gammagn._problem import Problem, Term

from .._series import FEW_RETURNS, FEWEST_RETURNS
from ._clustering import shows_clustering
from ._dataset import Dataset
from ._estimation import GarchEstimate, GarchLikelihood
from ._forecast import Forecast
from ._kernels import LOG_C, LOG_XI, OMEGA
from ._specification import BETA_RANGE

# Laplace innovations, which are as heavy as most markets' fitted ones, exceed 8 standard deviations
# once in 80,000 days. Real news does so about once a decade, and very seldom exceeds 20.
_EXTREME, _IMPLAUSIBLE = 8.0, 20.0
# From 1,000 days the 99% figures have a standard error of about 7%, so this is three of those.
_MATERIAL = 0.2
_TAIL = 0.01  # Messages quote the 99% figures.


def about_the_estimate(dataset: Dataset, estimate: GarchEstimate, fitted: int) -> Iterator[str]:
    """Yield the doubts about the size of the sample and about where the search ended."""
    theta, (low, high) = estimate.theta, estimate.on_bounds
    if fitted < FEW_RETURNS:
        yield (
            f"With only {fitted} returns a GARCH model is poorly determined and its intervals are "
            "rough. Use 500 or more."
        )
    if high[LOG_C]:
        yield Problem(
            f"beta is on its lower bound of {BETA_RANGE[0]:g}: the distribution has collapsed onto "
            "one value, and gives no risk figures.",
            ["Look for tied returns and for absurd ones", Term(", or fix beta"), "."],
        )
    elif low[LOG_C]:
        yield Problem(
            f"beta is on its upper bound of {BETA_RANGE[1]:g}: the innovations look uniform, as "
            "those of returns never do.",
            ["Check the column", Term(", or fix beta"), "."],
        )
    elif low[LOG_XI] or high[LOG_XI]:
        yield Problem(
            f"xi is on its bound of {estimate.innovations.xi:g}: nearly all innovations lie on one "
            "side of the peak.",
            ["Check that the values are signed returns", Term(", or fit with skew=False"), "."],
        )
    elif not estimate.converged:
        simplify = Term(", or simplify the model with skew=False, leverage=False or a fixed beta")
        yield Problem(
            "The search stopped short of a maximum, so the estimates are unreliable.",
            ["Look for absurd returns, or use a longer history", simplify, "."],
        )
    equation = estimate.specification.equation
    if equation.has_no_arch_effect(theta):
        if shows_clustering(dataset.observations.returns):
            remedy = ["Yet large returns do follow each other, so an outlier may hide the effect."]
        else:
            remedy = ["The returns show no clustering, and ", Term("fitting.fit"), " is enough."]
        yield Problem(equation.NO_ARCH_EFFECT, remedy)
    elif equation.is_integrated(theta, estimate.downside):
        yield (
            "The persistence is on its bound just below 1, so a shock to the variance never fades "
            "and there is no long-run volatility. An outlier does this, and so does a lasting "
            "change in volatility; try the history since then."
        )
    elif low[OMEGA] and not estimate.specification.realized:
        yield (
            "omega is on its bound of 0, as when volatility falls throughout, so there is no "
            "long-run volatility, and figures far ahead may be too low. Use a longer history."
        )


def about_the_forecast(dataset: Dataset, forecast: Forecast) -> Iterator[str]:
    """Yield a warning if the value at risk is no loss."""
    if forecast.mu > forecast.volatility / 2 and (loss := forecast.risk(_TAIL)[0]) < 0:
        yield (
            f"The next {dataset.period.unit}'s 99% value at risk is negative ({loss:.3g}), and a "
            "negative loss is a gain. The history holds hardly a fall, so the model knows of none."
        )


def about_jumps(
    dataset: Dataset, estimate: GarchEstimate, forecast: Forecast, fitted: int
) -> tuple[list[str], list[str]]:
    """Name the extreme standardized residuals: in a warning if they matter, and else in a note."""
    returns = dataset.record.values[dataset.traded]
    with np.errstate(all="ignore"):
        z = (returns - estimate.mu) / estimate.scaling.unit / np.sqrt(estimate.variances[:-1])
    extreme = np.abs(z) > _EXTREME
    # Beside a collapsed distribution, ordinary returns look extreme too.
    if not extreme.any() or (estimate.is_degenerate and extreme.mean() > _TAIL):
        return [], []
    worst, others = int(np.abs(z).argmax()), int(extreme.sum()) - 1
    place = dataset.record.place(int(np.flatnonzero(dataset.traded)[worst]))
    text = (
        f"The return {returns[worst]:.4g} at position {place} is {abs(z[worst]):.3g} times its "
        "forecast volatility"
    )
    text += (
        f", and {others:,} more exceed{'s' * (others == 1)} {_EXTREME:g} times." if others else "."
    )
    advice = "If it is an error or an unadjusted split, correct or drop it."
    if (without := _forecast_without(extreme, dataset, estimate, fitted)) is None:
        return [f"{text} {advice}"], []
    ours, theirs = np.array(forecast.risk(_TAIL)), np.array(without.risk(_TAIL))
    next_one = f"next {dataset.period.unit}'s"
    is_harmless = not estimate.is_degenerate and np.allclose(ours, theirs, _MATERIAL, atol=0)
    if is_harmless and abs(z[worst]) < _IMPLAUSIBLE:
        return [], [f"{text} That changes the {next_one} 99% figures by less than {_MATERIAL:.0%}."]
    text += (
        f" Without {'them' if others else 'it'}, the {next_one} 99% value at risk would be "
        f"{theirs[0]:.3g} and its expected shortfall {theirs[1]:.3g}"
    )
    text += "." if estimate.is_degenerate else f", not {ours[0]:.3g} and {ours[1]:.3g}."
    return [f"{text} {advice}"], []


def _forecast_without(
    dropped: np.ndarray, dataset: Dataset, estimate: GarchEstimate, fitted: int
) -> Forecast | None:
    """Repeat the fit and its forecast without some days. Return None if that fails."""
    rest, specification = dataset.observations.select(~dropped), estimate.specification
    count = int(np.count_nonzero(~dropped[:fitted]))
    if count < fitted:
        sample = rest.select(slice(count))
        if count < FEWEST_RETURNS // 2 or not np.ptp(sample.returns):
            return None
        estimate = GarchLikelihood(sample, specification).search()[0]
        if not estimate.is_interior_optimum:
            return None
    likelihood = GarchLikelihood(rest, specification, estimate.scaling)
    return likelihood.forecast(likelihood.at(estimate.theta), count)
