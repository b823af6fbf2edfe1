"""The labels of a series' rows, as dates and as text."""

from contextlib import suppress
from typing import Any

import pandas as pd

from ._order import holds_dates, written_dates


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Return labels that are points or periods of time in one form, however they are written."""
    if isinstance(index, pd.MultiIndex):
        found = (as_dates(index.get_level_values(k)) for k in range(index.nlevels))
        dated = [dates for dates in found if dates is not None]
        return dated[0] if dated else None
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.CategoricalIndex) or index.dtype.kind == "M":
        index = pd.Index(list(index), name=index.name)
        return as_dates(index)
    if index.inferred_type in ("datetime", "date", "string") and holds_dates(index):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return written_dates(index)


def label(moment: Any) -> str:
    """Write a label of the index, without a time of midnight."""
    is_a_date = isinstance(moment, pd.Timestamp) and moment == moment.normalize()
    return str(moment.date() if is_a_date else moment)
