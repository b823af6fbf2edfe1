"""Each model's forecasts at the origins of a backtest, made from earlier returns only."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gammagn._estimation import Model, maximum, observe

from .._inference import standard_tail, worst_losses
from .._series import FEWEST_RETURNS, Array
from ._dataset import fittable
from ._estimation import GarchEstimate, GarchLikelihood, ranked
from ._forecast import Forecast
from ._innovations import TwoPiece
from ._kernels import MU, maximize
from ._schedule import RefitWindow, Schedule
from ._specification import Specification

# `python -m benchmarks.risk refits` measures how far these rules leave a refit from a fresh fit.
_DAYS_BETWEEN_SEARCHES = 20
# The sum of squares of the log variances about their mean is roughly six times the log-likelihood
# that clustering gains. Six in seven of the new maxima of real series rose where it was below this.
_WEAK_CLUSTERING = 100.0
_SHOCK = 3.5  # Standard deviations; real series have such a day once or twice a year.
_SAME_VARIANCE = 0.04  # On every day of the window, which keeps the forecasts within 2%
# Simulated paths beyond the value at risk, in each forecast of several days. They leave it an error
# of about 2%, which is independent between periods and so averages out.
_TAIL_PATHS = 200


class Target(NamedTuple):
    """What is forecast: the worst share `tail` of the losses over `horizon` days."""

    tail: float
    horizon: int

    @property
    def paths(self) -> int:
        """How many paths a simulated forecast takes."""
        return math.ceil(_TAIL_PATHS / self.tail)


class RollingGarch:
    """The forecast at each origin, or None before the first fit that succeeds.

    Between fits, and past one that failed, the variance still follows the returns.
    """

    def __init__(self, schedule: Schedule, specification: Specification) -> None:
        self.schedule, self.specification, self.failed = schedule, specification, 0
        self._maxima: list[GarchEstimate] = []  # Those of the last good fit, best first
        self._searched = 0

    def __iter__(self) -> Iterator[Forecast | None]:
        schedule, forecast = self.schedule, None
        origins = set(schedule.origins.tolist())
        maximize.expect(schedule.window * schedule.fits.size)
        for window in schedule.windows():
            refitted = self._refit(window)
            self.failed += refitted is None
            forecast, days = refitted or forecast, range(window.first, window.until)
            if forecast is None:
                yield from (None for day in days if day in origins)
                continue
            served, estimate = slice(window.first, window.until), self._maxima[0]
            measures = None if schedule.measures is None else schedule.measures[served]
            y, squares = estimate.scaling.standardize(schedule.values[served], measures)
            theta, skipped = (
                estimate.theta.tolist(),
                window.treatment.skips(schedule.values[served]),
            )
            for day, value, square, skip in zip(days, y.tolist(), squares, skipped, strict=True):
                if day in origins:
                    yield forecast
                if not skip:
                    variance = forecast.specification.equation.next_variance(
                        theta, forecast.variance, value - theta[MU], square
                    )
                    forecast = forecast._replace(variance=variance)

    def _refit(self, window: RefitWindow) -> Forecast | None:
        try:
            observations = fittable(window.values, window.treatment, window.measures)
        except ValueError:
            return None
        likelihood = GarchLikelihood(observations, self.specification)
        ends = self._maxima_of(likelihood, window.first)
        if not ends[0].is_interior_optimum:
            return None
        self._maxima = ends
        return likelihood.forecast(ends[0])

    def _maxima_of(self, likelihood: GarchLikelihood, day: int) -> list[GarchEstimate]:
        """Return a window's local maxima, led by the one at which `fit_garch` would end.

        Following the last window's maxima takes a tenth of the time of a fresh search, but cannot
        see a new one rise. So it is checked by such a search whenever that is likely.
        """
        ends = ranked([likelihood.resume(each) for each in self._maxima])
        is_lost = not (ends and ends[0].is_interior_optimum)
        is_due = is_lost or day >= self._searched + _DAYS_BETWEEN_SEARCHES
        if not (is_due or _is_unsure(likelihood, ends)):
            return ends
        fresh, equation = likelihood.search(), likelihood.specification.equation
        if is_due:
            # A variance that only decays can fit a window well, but no fresh fit ends there.
            known = [end for end in ends if not equation.has_no_arch_effect(end.theta)]
            ends, self._searched = ranked([*fresh, *known]), day
        others = ranked([*ends, *fresh])
        disagree = np.abs(fresh[0].variances / ends[0].variances - 1).max() > _SAME_VARIANCE
        best = fresh[0] if disagree and fresh[0].is_interior_optimum else ends[0]
        return [best, *(end for end in others if equation.are_distinct(end.theta, best.theta))]


def _is_unsure(likelihood: GarchLikelihood, maxima: list[GarchEstimate]) -> bool:
    """Tell whether there are rival maxima, the variance hardly moves, or the last day shocked."""
    theta, variances = maxima[0].theta, maxima[0].variances
    if len(maxima) > 1 or (likelihood.y[-1] - theta[MU]) ** 2 > _SHOCK**2 * variances[-2]:
        return True
    logs = np.log(variances)
    return bool(logs @ logs - logs.sum() ** 2 / logs.size < _WEAK_CLUSTERING)


def garch(schedule: Schedule, target: Target, specification: Specification) -> tuple[Array, int]:
    """Return the value at risk and shortfall at each origin, and the number of failed fits."""
    rolling, rng = RollingGarch(schedule, specification), np.random.default_rng(0)
    figures = [
        (np.nan, np.nan) if forecast is None else forecast.risk(*target, target.paths, rng)
        for forecast in rolling
    ]
    return np.array(figures), rolling.failed


def independent(schedule: Schedule, target: Target) -> tuple[Array, int]:
    """Do the same for the symmetric distribution of `fitting.fit`."""
    fits, failed = [(np.nan,) * 4], 0
    for window in schedule.windows():
        parameters = _fit_of(window)
        fits.append(parameters or fits[-1])
        failed += parameters is None
    c, xi, loc, scale = np.transpose(fits[1:])
    if target.horizon == 1:
        losses = -np.array(standard_tail(c, xi, target.tail))
    else:
        losses, rng = np.full((2, c.size), np.nan), np.random.default_rng(0)
        for k in np.flatnonzero(~np.isnan(c)):
            worst = worst_losses(TwoPiece(c[k], xi[k]), *target, target.paths, rng)
            losses[:, k] = worst.min(), worst.mean()
    return schedule.at_origins((scale * losses - target.horizon * loc).T), failed


def _fit_of(window: RefitWindow) -> tuple[float, float, float, float] | None:
    """Under "auto", rounded returns get their cells only where they defeat the plain fit."""
    is_auto, (steps, traded, *_) = isinstance(window.step, str), window.treatment
    if np.count_nonzero(traded) < min(FEWEST_RETURNS, traded.size) // 2:
        return None
    values = window.values[traded]
    with suppress(ValueError):
        fitted = maximum(observe(values, None, None if is_auto else window.step), Model())
        if is_auto and fitted.is_degenerate:
            fitted = maximum(observe(values, None, steps[traded]), Model())
        if fitted.converged:
            return fitted.parameters
    return None


def historical(schedule: Schedule, target: Target) -> tuple[Array, int]:
    """Take each window's own quantile, as NumPy interpolates it, and its mean from there down.

    For a longer horizon these are of the sums over all its overlapping periods.
    """
    figures = []
    for window in schedule.windows():
        returns = window.values[window.treatment.traded]
        returns = returns if returns.size > target.horizon else window.values
        if target.horizon > 1:
            returns = np.convolve(returns, np.ones(target.horizon), "valid")
        place = target.tail * (returns.size - 1)
        below = int(place)
        worst = np.sort(returns)[: below + 2]
        quantile = worst[below] + (place - below) * (worst[below + 1] - worst[below])
        figures.append((-quantile, -worst[: below + 1].mean()))
    return schedule.at_origins(figures), 0
