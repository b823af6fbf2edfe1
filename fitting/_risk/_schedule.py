"""When a backtest forecasts and when it fits, and which returns each fit sees."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._reporting import Progress
from .._series import Array, TieTreatment, treat_ties

# Classifying the ties takes longer than a refit, and a month hardly changes a window's verdict.
_DAYS_BETWEEN_VERDICTS = 20


class RefitWindow(NamedTuple):
    """The returns of one fit, and the positions from `first` up to `until` that it serves."""

    values: Array
    step: Any
    measures: Array | None
    treatment: TieTreatment
    first: int
    until: int


class Schedule(NamedTuple):
    """A series, and the positions `origins` for which forecasts are made from earlier returns."""

    values: Array
    step: Any
    measures: Array | None
    origins: np.ndarray
    window: int
    refit: int
    report: Progress

    @property
    def fits(self) -> np.ndarray:
        """The origins at which the model is fitted."""
        return spaced(self.origins, self.refit)

    def windows(self) -> Iterator[RefitWindow]:
        """Yield the window of each fit, and report each as done."""
        fits = self.fits.tolist()
        every, classified, treatment = max(len(fits) // 100, 1), 0, None
        ends = [*fits[1:], int(self.origins[-1]) + 1]
        for done, (first, until) in enumerate(zip(fits, ends, strict=True), 1):
            days = slice(first - self.window, first)
            step = self.step[days] if isinstance(self.step, np.ndarray) else self.step
            if treatment is None or first >= classified + _DAYS_BETWEEN_VERDICTS:
                classified, treatment = first, None
            treatment = treat_ties(self.values[days], step, treatment)
            measures = None if self.measures is None else self.measures[days]
            yield RefitWindow(self.values[days], step, measures, treatment, first, until)
            if done % every == 0 or done == len(fits):
                self.report(done, len(fits))

    def at_origins(self, figures: Any) -> Array:
        """Repeat each fit's figures, which are a row each, for the origins that it serves."""
        return np.asarray(figures)[self.fits.searchsorted(self.origins, "right") - 1]


def spaced(positions: np.ndarray, gap: int) -> np.ndarray:
    """Return the first position, and then each that is at least `gap` after the last one kept."""
    if gap == 1:
        return positions
    kept = positions[:1].tolist()
    for position in positions.tolist():
        if position >= kept[-1] + gap:
            kept.append(position)
    return np.array(kept, int)
