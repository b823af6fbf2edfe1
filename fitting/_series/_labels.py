"""The labels of a series' rows, as dates and as text."""

from contextlib import suppress
from typing import Any

import pandas as pd


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Return labels that are points or periods of time, or ISO dates as text, in one form."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("datetime", "date", "string"):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
        with suppress(ValueError):  # An offset that changes with the season; the local time serves.
            local = index.astype(str).str.replace(r"[+-]\d\d:\d\d$", "", regex=True)
            return pd.DatetimeIndex(pd.to_datetime(local, format="ISO8601"))
    return None


def label(day: Any) -> str:
    """Write a label of the index, without a time of midnight."""
    return str(day.date() if isinstance(day, pd.Timestamp) and day == day.normalize() else day)
