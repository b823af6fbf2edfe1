"""Each model's one-day forecasts, made from a window of earlier days only."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from gammagn._estimation import Model as Law
from gammagn._estimation import maximum, observe

from .._inference._risk import standard_tail
from .._series import FEWEST_RETURNS, Array, cells_of
from ._garch import surface_of
from ._kernels._search import climb
from ._model import Model, Process
from ._search import is_deaf

# Climbs from the last window's maxima cannot see a new one rise, so after this many days every
# start is tried again.
_DAYS_BETWEEN_SEARCHES = 20


class Schedule(NamedTuple):
    """The returns, their checked step, and when to fit. `report` hears of each window done."""

    values: Array
    step: Any
    window: int
    refit: int
    report: Callable[[int, int], None]

    @property
    def firsts(self) -> range:
        """The position of the first day that each fit serves."""
        return range(self.window, self.values.size, self.refit)

    def windows(self) -> Iterator[tuple[int, Array, Any]]:
        """Yield the first day of each fit, with the returns before it and their step."""
        every = max(len(self.firsts) // 100, 1)
        for done, first in enumerate(self.firsts, 1):
            days = slice(first - self.window, first)
            yield first, self.values[days], self.step[days] if np.ndim(self.step) else self.step
            if done % every == 0 or done == len(self.firsts):
                self.report(done, len(self.firsts))

    def daily(self, figures: Any) -> Array:
        """Repeat each fit's figure for the days that it serves."""
        return np.repeat(figures, self.refit)[: self.values.size - self.window]


class Forecasts(NamedTuple):
    """A figure for each day after the first window; NaN before the first fit that succeeds."""

    value_at_risk: Array
    shortfall: Array
    failed: int = 0  # Windows that could not be fitted
    stale: int = 0  # Windows in which days without trading were left out


def garch(schedule: Schedule, tail: float, model: Model) -> Forecasts:
    """Refit the GARCH model. Between fits, and past a failed one, the variance still moves."""
    climb.expect(schedule.window * len(schedule.firsts))
    values = schedule.values
    rows = np.full((values.size - schedule.window, len(Process._fields) + 1), np.nan)
    followed: list[Process] = []  # The last good parameters, and their contenders
    cells, variance, searched, failed, stale = cells_of(values[:1], None), 0.0, 0, 0, 0
    for first, window, step in schedule.windows():
        try:
            surface, found = surface_of(window, step, model)
        except ValueError:
            failed += 1
        else:
            ends = surface.contenders([surface.resume(each) for each in followed])
            sound = bool(ends) and surface.is_sound(ends[0])
            if not sound or first >= searched + _DAYS_BETWEEN_SEARCHES:
                # A fixed decay can fit a window well, but is no forecast that a fresh fit gives.
                known = [end for end in ends if not is_deaf(surface.process(end))]
                ends, searched = surface.search(known), first
                sound = surface.is_sound(ends[0])
            if sound:
                followed = [surface.process(end) for end in ends]
                variance, cells = ends[0].variances[-1], found
            failed, stale = failed + (not sound), stale + bool(found.left_out)
        if not followed:
            continue
        process = followed[0]
        for day in range(first, min(first + schedule.refit, values.size)):
            rows[day - schedule.window] = *process, variance
            if not cells.skips(values[day]):
                shock = (values[day] - process.mu) / process.unit
                variance = process.next_variance(variance, shock)
    *fields, variances = rows.T
    return Forecasts(*Process(*fields).risk(variances, tail), failed, stale)


def independent(schedule: Schedule, tail: float) -> Forecasts:
    """Refit the symmetric law of `fitting.fit`."""
    laws, failed = [(np.nan,) * 4], 0
    for _, window, step in schedule.windows():
        law = _law_of(window, step)
        laws.append(law or laws[-1])
        failed += law is None
    c, xi, loc, scale = np.transpose(laws[1:])
    value_at_risk, shortfall = (
        schedule.daily(-loc - scale * z) for z in standard_tail(c, xi, tail)
    )
    return Forecasts(value_at_risk, shortfall, failed)


def _law_of(window: Array, step: Any) -> tuple[float, float, float, float] | None:
    """Under "auto", ties get GARCH's treatment only where they defeat the plain fit."""
    is_auto = isinstance(step, str)
    with suppress(ValueError):
        fitted = maximum(observe(window, None, None if is_auto else step), Law())
        if is_auto and fitted.bound == "spike":
            steps, traded, *_ = cells_of(window, step)
            if traded.sum() >= min(FEWEST_RETURNS, window.size) // 2:
                fitted = maximum(observe(window[traded], None, steps[traded]), Law())
        if fitted.converged:
            return fitted.law
    return None


def historical(schedule: Schedule, tail: float) -> Forecasts:
    """Take each window's own quantile, as NumPy interpolates it, and its mean from there down."""
    place, figures = tail * (schedule.window - 1), []
    below = int(place)
    for _, window, _ in schedule.windows():
        worst = np.sort(window)[: below + 2]
        quantile = worst[below] + (place - below) * (worst[below + 1] - worst[below])
        figures.append((-quantile, -worst[: below + 1].mean()))
    value_at_risk, shortfall = map(schedule.daily, np.transpose(figures))
    return Forecasts(value_at_risk, shortfall)
