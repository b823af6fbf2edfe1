"""The labels of a series' rows, as dates and as text."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._tables import is_date_heading
from ._order import holds_dates, written_dates

_TIME_OF_DAY = re.compile(r"\d?\d:\d\d(:\d\d(\.\d+)?)?")
_OTHER_PARTS_OF_A_DATE = {"quarter", "week", "minute", "second"}


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Return labels that are points or periods of time in one form, however they are written."""
    if isinstance(index, pd.MultiIndex):
        return _dates_of_levels(index)
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.IntervalIndex):
        return as_dates(index.right) if index.right.dtype.kind == "M" else None
    if isinstance(index, pd.CategoricalIndex) or index.dtype.kind == "M":
        index = pd.Index(list(index), name=index.name)
        return as_dates(index)
    if index.inferred_type in ("datetime", "date", "string") and holds_dates(index):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return written_dates(index)


def _dates_of_levels(index: pd.MultiIndex) -> pd.DatetimeIndex | None:
    """Take the level with the most dates, and add the levels that divide them, such as the time."""
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    found = [as_dates(level) for level in levels]
    dates = max((each for each in found if each is not None), key=pd.Index.nunique, default=None)
    for level, own_dates in zip(levels, found, strict=True):
        if dates is not None and own_dates is None and dates.has_duplicates and not level.hasnans:
            dates = _divided(dates, level)
    return dates


def _divided(dates: pd.DatetimeIndex, level: pd.Index) -> pd.DatetimeIndex:
    """Add a level to the dates if it is their next part: the month of a year, a day, a time."""
    if level.dtype.kind == "m":
        return dates + level
    if isinstance(level[0], datetime.time) or _TIME_OF_DAY.fullmatch(str(level[0])):
        times = [f"{time}:00" if time.count(":") == 1 else time for time in map(str, level)]
        offsets = pd.to_timedelta(times, errors="coerce")
        return dates if offsets.hasnans else dates + offsets
    is_a_part = is_date_heading(level.name) or str(level.name).lower() in _OTHER_PARTS_OF_A_DATE
    if not (is_a_part and level.dtype.kind in "iuf"):
        return dates
    # pandas names each part after the index that it came from, so the range tells which it is.
    parts = level.to_numpy(float)
    most, is_midnight = parts.max(), dates.is_normalized
    if is_midnight and parts.min() >= 1 and dates.is_month_start.all():
        is_a_year = dates.is_year_start.all()
        if is_a_year and most <= 12:
            months = ((parts - 1) * (3 if most == 4 else 1)).astype("m8[M]")
            return pd.DatetimeIndex(dates.tz_localize(None).to_numpy("M8[M]") + months)
        return dates + pd.to_timedelta(parts - 1, "W" if is_a_year and most in (52, 53) else "D")
    if most > 60:  # Times such as 93000 keep their order and their day as tenths of a second.
        return dates + pd.to_timedelta(100 * parts, "ms")
    unit = "h" if is_midnight and most <= 24 else "s" if np.any(dates.minute) else "min"
    return dates + pd.to_timedelta(parts, unit)


def label(moment: Any) -> str:
    """Write a label of the index, without a time of midnight."""
    is_a_date = isinstance(moment, pd.Timestamp) and moment == moment.normalize()
    return str(moment.date() if is_a_date else moment)
