"""Each model's forecasts at the origins of a backtest, made from earlier returns only."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gammagn._estimation import Model, maximum, observe

from .._inference import standard_tail, worst_losses
from .._series import FEWEST_RETURNS, Array
from . import _equation
from ._dataset import fittable
from ._estimation import Estimate, Likelihood, ranked
from ._forecast import Forecast
from ._innovations import TwoPiece
from ._kernels import MU, maximize, next_variance
from ._schedule import Schedule, Window
from ._specification import Specification

# A search from the last window's maxima cannot see a new one rise, so every start is tried again
# after this many days.
_DAYS_BETWEEN_SEARCHES = 20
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
        self._maxima: list[Estimate] = []  # Those of the last good fit, best first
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
                    variance = next_variance(theta, forecast.variance, value - theta[MU], square)
                    forecast = forecast._replace(variance=variance)

    def _refit(self, window: Window) -> Forecast | None:
        try:
            observations = fittable(window.values, window.treatment, window.measures)
        except ValueError:
            return None
        likelihood = Likelihood(observations, self.specification)
        ends = ranked([likelihood.resume(each) for each in self._maxima])
        is_lost = not (ends and ends[0].is_interior_optimum)
        if is_lost or window.first >= self._searched + _DAYS_BETWEEN_SEARCHES:
            # A variance that only decays can fit a window well, but no fresh fit ends there.
            known = [end for end in ends if not _equation.has_no_arch_effect(end.theta)]
            ends, self._searched = likelihood.search(known), window.first
        if not ends[0].is_interior_optimum:
            return None
        self._maxima = ends
        return likelihood.forecast(ends[0])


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


def _fit_of(window: Window) -> tuple[float, float, float, float] | None:
    """Under "auto", rounded returns get their cells only where they defeat the plain fit."""
    is_auto, (steps, traded, *_) = isinstance(window.step, str), window.treatment
    if np.count_nonzero(traded) < min(FEWEST_RETURNS, traded.size) // 2:
        return None
    values = window.values[traded]
    with suppress(ValueError):
        fitted = maximum(observe(values, None, None if is_auto else window.step), Model())
        if is_auto and fitted.bound == "spike":
            fitted = maximum(observe(values, None, steps[traded]), Model())
        if fitted.converged:
            return fitted.law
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
