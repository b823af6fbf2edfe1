"""The period that a user asks for."""

import datetime

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import quoted
from .._yahoo import DateSpan

Day = str | datetime.date | np.datetime64 | None
PERIOD_OPTIONS = Term("start="), " and ", Term("end=")


def checked_period(start: Day, end: Day) -> DateSpan:
    """Return the period from `start` up to the day before `end`."""
    period = DateSpan(checked_day(start, "start"), checked_day(end, "end"))
    if period.start is not None and period.is_past(period.start):
        raise ValueError(f"the period {period} is empty; end must come after start")
    return period


def checked_day(day: Day, name: str) -> pd.Timestamp | None:
    """Return a day, or None, from what a user wrote for the option `name`."""
    if day is None:
        return None
    complaint = f"{name} must be a date, written year first as in '2024-01-31', not {day!r}"
    if not isinstance(day, str | datetime.date | np.datetime64):
        raise TypeError(complaint)
    try:
        stamp = pd.to_datetime(day, format="ISO8601") if isinstance(day, str) else pd.Timestamp(day)
    except ValueError:
        raise ValueError(complaint) from None
    if stamp is pd.NaT:
        raise ValueError(complaint)
    return stamp.tz_localize(None).normalize()


def within(period: DateSpan, dates: np.ndarray) -> np.ndarray:
    """Tell which rows may lie in the period. One with no date lies between its neighbors."""
    early, late = np.zeros((2, len(dates)), bool)
    known = pd.Series(dates)
    before, after = known.ffill().bfill(), known.bfill().ffill()
    if period.start is not None:
        early = ((before < period.start) & (after < period.start)).to_numpy()
    if period.end is not None:
        late = ((before >= period.end) & (after >= period.end)).to_numpy()
    return ~(early | late)


def outside(period: DateSpan, name: str, dates: np.ndarray) -> ValueError:
    """Return the error for a series that has no value in the period."""
    first, last = pd.DatetimeIndex(dates).dropna().sort_values()[[0, -1]]
    cause = (
        f"{quoted(name)} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, with nothing from {period}"
    )
    return ValueError(Problem(cause, ["change ", *PERIOD_OPTIONS]))
