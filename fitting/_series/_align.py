"""Whatever belongs to each observation: weights, steps, forecasts and measures of volatility."""

from typing import Any

import numpy as np
import pandas as pd

from gammagn._labels import aligned

from ._containers import Array, is_labelled, numbers, one_series
from ._labels import as_dates


def one_for_each(other: Any, index: pd.Index | None, size: int, name: str, may_lack: Any) -> Array:
    """Return the number in `other` that belongs to each of `size` observations.

    The rule is that of `gammagn._labels.aligned`, which also describes the arguments. Here a date
    matches the same date however it is written, and one number serves every observation.
    """
    if np.isscalar(other) and not isinstance(other, str):
        other = np.full(size, other)
    if isinstance(other, np.ndarray):
        other = np.full(size, other) if other.ndim == 0 else other
        other = other.ravel() if other.size == max(other.shape) else other
    series = one_series(other, f"pass one value of {name} for each observation")
    series = series.astype(float) if series.dtype.kind == "b" and name == "weights" else series
    if is_labelled(other, series):
        is_alike = index is not None and series.index.dtype == index.dtype
        if index is not None and not (is_alike and series.index.equals(index)):
            series, index = _on_the_same_clock(series, index)
        series = aligned(series, index, size, name, may_lack)
    if len(series) != size:
        raise ValueError(
            f"{name} has {len(series):,} values for {size:,} observations; give one for each, with "
            "NaN where there is none, or pass Series that are indexed by date"
        )
    return numbers(series)


def _on_the_same_clock(series: pd.Series, index: pd.Index) -> tuple[pd.Series, pd.Index]:
    """Put both sets of dates in one form, if both are dates and they tell the rows apart."""
    theirs, ours = as_dates(series.index), as_dates(index)
    if theirs is None or ours is None or (series.index.nlevels > 1 and theirs.has_duplicates):
        return series, index
    return series.set_axis(_comparable(theirs)), _comparable(ours)


def _comparable(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """A day is the same day in any time zone, but a time of day is not."""
    known = dates.dropna()
    return dates.tz_localize(None) if (known == known.normalize()).all() else dates
