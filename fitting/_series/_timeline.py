"""Whether a series' labels describe one history, with each moment once and in order."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import is_date_heading
from ._labels import as_dates, label
from ._order import oldest_first
from ._polars import is_polars

_LEAST_DATE = 100_000  # Dates such as 192607 start here. A smaller label is the number of a row.


def repeated_labels(index: pd.Index, data: Any) -> Problem | None:
    """Describe dates that occur more than once, as in overlapping downloads or stacked stocks."""
    moments = _moments(index)
    if moments is None or moments.is_unique:
        return None
    repeats = moments.duplicated() & ~pd.isna(moments.get_level_values(0))
    if not repeats.any():
        return None
    count, first = int(repeats.sum()), moments[repeats][0]
    found = (
        f"{count:,} of the {len(index):,} values repeat the date of another, first {label(first)}"
    )
    in_polars = is_polars(data, "DataFrame")
    # Two stacked stocks with even half of their dates in common repeat a quarter of all rows.
    if index.nlevels > 1 or 4 * count >= len(index):
        cause = f"{found}, as when several stocks are stacked in one series"
        split = "with .filter(...)" if in_polars else "with .xs(...), .unstack() or .pivot(...)"
        remedy = [Term(f"separate the stocks, {split}"), ", or give each bar of a day its time"]
        return Problem(cause, remedy)
    keep = (
        f'.unique({index.name!r}, keep="last", maintain_order=True)'
        if in_polars
        else 'x[~x.index.duplicated(keep="last")]'
    )
    return Problem(found, ["keep one value for each date", Term(f", as {keep} does")])


def _moments(index: pd.Index) -> pd.Index | None:
    """Return the part of the labels that tells the time, or None if they tell none."""
    if index.nlevels == 1:  # The usual index is unique, and need not be read as dates.
        return None if index.is_unique or as_dates(index) is None else index
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    dated = [as_dates(level) is not None for level in levels]
    timely = [each for each, d in zip(levels, dated, strict=True) if d or _is_part_of_a_date(each)]
    if not any(dated):
        return None
    return timely[0] if len(timely) == 1 else pd.MultiIndex.from_arrays(timely)


def has_a_time_of_day(index: pd.MultiIndex) -> bool:
    """Tell whether one level repeats the dates, and another gives the time within each."""
    dates, moments = as_dates(index), _moments(index)
    return dates is not None and moments is not None and dates.has_duplicates and moments.is_unique


def _is_part_of_a_date(level: pd.Index) -> bool:
    is_a_time = level.dtype.kind == "m" or isinstance(level[0], datetime.time)
    return is_a_time or is_date_heading(level.name) or level.name == "minute"


def check_order(index: pd.Index, data: Any) -> list[str]:
    """Refuse dates that are out of order, and return the doubts about labels that are no dates."""
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return []
    for labels in map(index.get_level_values, range(index.nlevels)):
        is_number = labels.dtype.kind in "iuf"
        if (is_number or labels.dtype.kind == "M") and labels.is_monotonic_increasing:
            continue
        if is_number and labels.is_monotonic_decreasing and labels[0] < _LEAST_DATE:
            return [
                f"The index falls from {labels[0]} to {labels[-1]}, and the returns were taken in "
                "that order. If the newest is first, pass returns.sort_index(); if not, "
                "returns.reset_index(drop=True)."
            ]
        if labels.dtype.kind == "M" and labels.hasnans:
            raise ValueError("a return has no date; drop it, or give it its date")
        if (order := oldest_first(labels)) is not None and (np.diff(order) < 0).any():
            cause = "the dates are not in the order of time, on which volatility depends"
            raise ValueError(Problem(cause, [Term(f"pass {_sorted(index, data)}")]))
    if as_dates(index) is None and _starts_again(index):
        return [
            "The index repeats its labels, as when several series are stacked in one, and the "
            "returns were taken as one history. If they are one, pass "
            "returns.reset_index(drop=True)."
        ]
    return []


def _starts_again(index: pd.Index) -> bool:
    """Tell whether undated rows are labelled as stacked series are: by name, or twice over."""
    if index.nlevels == 1:
        return index.has_duplicates and index.nunique() > 1
    return any(
        level.inferred_type == "string" and len(level) > 1
        for level in index.unique().remove_unused_levels().levels
    )


def _sorted(index: pd.Index, data: Any) -> str:
    """Return the code that puts the user's own container in order."""
    if isinstance(data, pd.Series) or (isinstance(data, pd.DataFrame) and data.shape[1] == 1):
        code, is_text = "returns.sort_index()", index.inferred_type == "string"
        return code + ", after pandas.to_datetime has read the dates" * is_text
    if is_polars(data, "DataFrame"):
        return f"returns.sort({index.name!r})"
    if isinstance(data, pd.DataFrame):
        return f"returns.sort_values({index.name!r})"
    return f"the returns sorted by {index.name!r}"
