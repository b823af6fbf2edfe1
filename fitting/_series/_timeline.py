"""Whether a series' labels describe one history, with each moment once and in order."""

from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from ._labels import as_dates, label
from ._order import counts_down, oldest_first
from ._polars import is_polars

_LEAST_DATE = 100_000  # Dates such as 192607 start here. A smaller label is the number of a row.


def repeated_labels(index: pd.Index, data: Any) -> Problem | None:
    """Describe dates that occur more than once, as in overlapping downloads or stacked stocks."""
    if index.nlevels == 1 and index.is_unique:  # The usual index need not be read as dates.
        return None
    if (dates := as_dates(index)) is None:
        return None
    moments = dates if index.nlevels > 1 else index
    repeats = moments.duplicated() & ~pd.isna(moments)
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


def check_order(index: pd.Index, data: Any) -> list[str]:
    """Refuse dates that are out of order, and return the doubts about labels that are no dates."""
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return []
    dates = as_dates(index) if index.nlevels > 1 else None
    for labels in map(index.get_level_values, range(index.nlevels)) if dates is None else [dates]:
        is_number = labels.dtype.kind in "iuf"
        if (is_number or labels.dtype.kind == "M") and labels.is_monotonic_increasing:
            continue
        falls = is_number and labels.is_monotonic_decreasing and labels[0] < _LEAST_DATE
        if falls or (labels.inferred_type == "string" and counts_down(labels)):
            turn = "sort_index()" if falls else "iloc[::-1]"
            return [
                f"The index falls from {labels[0]} to {labels[-1]}, and the returns were taken in "
                f"that order. If the newest is first, pass returns.{turn}; if not, "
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
