"""The names and the dates under which series are returned."""

from collections import Counter

import numpy as np
import pandas as pd

from .._tables import DAY, Column, quoted
from ._choose_columns import ask_for_column
from ._classify_headings import Kind, kind_of, may_be_ticker
from ._collect_series import Found, Reading


def series_names(reading: Reading, stem: str) -> list[str]:
    """Name each series after its stock, or after the file if only its kind of price is known."""
    columns = {found.column for found in reading.found}
    stocks = [column.series for column in columns]
    # "T. Rowe Price" among other companies is a name, not the price of "T. Rowe".
    by_stock = all(stocks) and len(set(stocks)) == len(stocks)
    names = []
    for found in reading.found:
        column = found.column
        name = column.series if by_stock else column.label
        if found.stock:
            name = found.stock if len(columns) == 1 else f"{found.stock} {name}"
        elif len(columns) == 1 and not by_stock and _is_generic(column):
            name = stem or name
        names.append(name)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        alike = [found.column for found in reading.found if found.column.label == repeated[0]]
        cause = f"more than one column is named {quoted(repeated[0])}"
        raise ask_for_column(cause, alike or list(columns))
    return names


def _is_generic(column: Column) -> bool:
    return column.name in ("", "0") or (
        kind_of(column) <= Kind.RETURN and not may_be_ticker(column)
    )


def time_index(found: list[Found], notes: list[str]) -> list[pd.DatetimeIndex]:
    """Return each series' dates: days as written for daily data, and instants otherwise."""
    dates = [f.dates for f in found if f.dates is not None]
    # The first rows mostly settle it.
    if all(_is_daily(each.local[:100]) and _is_daily(each.local) for each in dates):
        return [pd.DatetimeIndex(_midnights(each.local)) for each in dates]
    if any(each.offset is not None for each in dates):
        notes.append("Converted the times to UTC.")
    return [
        pd.DatetimeIndex(
            each.local if each.offset is None else each.local - each.offset.view("m8[us]")
        )
        for each in dates
    ]


def _midnights(times: np.ndarray) -> np.ndarray:
    return (times.view(np.int64) // DAY * DAY).view("M8[us]")


def _is_daily(times: np.ndarray) -> bool:
    """Tell whether no day has two times."""
    days = _midnights(times)
    return bool((days == times).all()) or len(pd.unique(days)) == len(pd.unique(times))
