"""Check that what a user passes is a series of returns in the order of time."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._inference._risk import NO_LOSSES
from .._inference._sample import Sample, _look_like_prices, _one_series, as_sample

FEWEST = 100  # With fewer, seven parameters mostly end on their bounds.
FEW = 250
_ABSURD = 100  # Times the median move. A crash that halves a stock's price is about 50.


def as_returns(data: Any, step: Any, fewest: int, purpose: str) -> Sample:
    """Check `data`. A `step` of "auto" stays as it is, since each window must find its own."""
    if np.ndim(data) == 2 and (columns := np.shape(data)[1]) > 1:
        raise ValueError(
            f"expected one series, got {columns} columns; pass each in turn, or a portfolio's "
            "returns, as in returns @ weights"
        )
    series = _one_series(data)
    if (count := series.count()) < fewest:
        raise ValueError(
            Problem(
                f"too few returns: got {count}, and {purpose} needs at least {fewest}",
                ["use a longer history, or settle for the average day of ", Term("fitting.fit")],
            )
        )
    is_auto = isinstance(step, str) and step == "auto"
    sample = as_sample(series, shape_is_free=False, step=None if is_auto else step)
    if sample.step is not None and not np.isfinite(sample.step).all():
        raise ValueError(
            Problem([Term("step"), " is missing for some returns"], "give each a step, or 0")
        )
    if _look_like_prices(sample.values):
        cause = (
            "the values look like prices, not returns: all are positive and each is close to the "
            "one before"
        )
        raise ValueError(Problem(cause, [Term("pass fitting.log_returns(prices)")]))
    dates = as_dates(sample.index[sample.kept] if sample.missing else sample.index)
    if dates is not None and not dates.is_monotonic_increasing:
        raise ValueError(
            "the dates are not in the order of time, on which volatility depends; "
            "pass returns.sort_index(), and drop any row without a date"
        )
    return replace(sample, step="auto" if is_auto else sample.step, warnings=_doubts(sample))


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Return labels that are points or periods of time, or ISO dates as text, in one form."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("datetime", "date", "string"):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return None


def label(day: Any) -> str:
    """Write a label of the index, without a time of midnight."""
    return str(day.date() if isinstance(day, pd.Timestamp) and day == day.normalize() else day)


def _doubts(sample: Sample) -> tuple[str, ...]:
    if sample.values.min() > 0:
        return (NO_LOSSES,)
    sizes = np.abs(sample.values)
    ratio = sizes.max() / np.median(sizes[sizes > 1e-9 * sizes.mean()])
    if ratio < _ABSURD:
        return ()
    at = int(sizes.argmax())
    return (
        f"The return {sample.values[at]:.4g} at position {sample.place(at)} is {ratio:.0f} times "
        "the median move, and sways every figure. If it is an error, mend or drop it.",
    )
