"""Putting what was read oldest first, and noticing the dates that come more than once."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._series import counts_down, label, oldest_first, period_of
from .._tables import (
    DAY,
    DAYFIRST_OPTION,
    BadRows,
    Table,
    counted,
    is_date_heading,
    is_few,
    is_number,
    quoted,
)
from ._reading import FoundSeries, Reading
from ._separate_stocks import TICKER_COLUMN, ticker_remedy

_NAME_THE_STOCKS = "if they are different stocks, name them in a column for ", TICKER_COLUMN


def dated_series(table: Table, reading: Reading) -> list[pd.Series]:
    """Return each series oldest first, with one value for each date.

    A row that is given twice is kept once. Two values that differ are both bad rows.
    """
    indexes = _time_indexes(reading.found, reading.notes)
    remedy = cache(lambda: ticker_remedy(table))
    pairs = zip(reading.found, indexes, strict=True)
    return [_one_value_a_date(found, index, reading, remedy) for found, index in pairs]


def measured_series(
    table: Table, reading: Reading, bad_rows: str
) -> tuple[list[pd.Series], str, list[Problem]]:
    """Return returns or other measurements oldest first, the name of their index, and warnings.

    A date may well have several measurements. All are then kept, and the index numbers the rows.
    """
    problems = []
    if reading.found and all(found.dates for found in reading.found):
        indexes = _time_indexes(reading.found, [])
        pairs = list(zip(reading.found, indexes, strict=True))
        clashes = [_clashes(found, index) for found, index in pairs]
        count, total = sum(map(np.count_nonzero, clashes)), sum(map(len, clashes))
        may_drop = is_few(count / 2, count, total - count)
        if not count or (may_drop and bad_rows == "drop"):
            return dated_series(table, reading), "Date", []
        (found, index), clash = next(x for x in zip(pairs, clashes, strict=True) if x[1].any())
        if index.nunique() > 1:
            example = _clash_example(found, index, clash, reading.noun)
            problems.append(_repeat_warning(table, example, count, may_drop))
        labels = [index.to_numpy() for index in indexes]
    elif reading.ambiguous_dates is not None:
        labels = [reading.ambiguous_dates.reindex(found.rows).to_numpy() for found in reading.found]
    else:
        labels = []
        problems += _unread_dates(table, reading.notes)
    try:
        places = _places_in_time(reading.found, labels)
    except ValueError:
        cause = "The rows were taken in the order of the file, as their order in time is ambiguous."
        problems.append(Problem(cause, ["To settle it, pass ", *DAYFIRST_OPTION, "."]))
        places = None
    if places is not None:
        reading.notes.append("Put the rows oldest first, and numbered them in that order.")
    keys = places or [found.rows for found in reading.found]
    series = [pd.Series(f.values, key) for f, key in zip(reading.found, keys, strict=True)]
    return series, "Order" if places else "Row", problems


def _unread_dates(table: Table, notes: list[str]) -> Iterator[Problem]:
    """Note any row labels that could not be read as dates, and warn if their numbers decrease."""
    for column in table.candidates:
        cells = table.cells(column)
        is_text = not any(map(is_number, cells))
        if not (cells and (is_date_heading(column.name) or (is_text and column.index == 0))):
            continue
        name = quoted(column.label)
        cause = f"The rows were taken in the file's order, as {name} holds no full dates"
        steps = np.diff(np.array(cells if all(map(str.isdecimal, cells)) else [], float))
        if (steps.any() and (steps <= 0).all()) or (is_text and counts_down(cells)):
            remedy = "If the newest row is first, reverse the rows, or give each its date."
            yield Problem(f"{cause}, although its numbers fall.", remedy)
        elif is_text and is_date_heading(column.name):
            notes.append(f"{cause}.")


def _repeat_warning(table: Table, example: str, count: int, may_drop: bool) -> Problem:
    remedy = ticker_remedy(table)
    if may_drop and not remedy:
        remedy = "correct them, or pass ", Term('bad_rows="drop"'), " to leave them out"
    return Problem(
        f"Kept {counted(count, 'value')} whose dates are repeated: {example}.",
        [
            "A series of returns has one value for each date, so ",
            *(remedy or ("keep one, or ", *_NAME_THE_STOCKS)),
            ".",
        ],
    )


def _places_in_time(found: list[FoundSeries], labels: list[np.ndarray]) -> list[np.ndarray] | None:
    """Number all rows oldest first and return each series' numbers, or None if none would move."""
    if not labels:
        return None
    rows = np.concatenate([each.rows for each in found])
    codes, distinct = pd.MultiIndex.from_arrays([rows, np.concatenate(labels)]).factorize(sort=True)
    order = oldest_first(distinct.get_level_values(1))
    if order is None:
        return None
    places = np.split(np.argsort(order)[codes] + 1, np.cumsum(list(map(len, labels)))[:-1])
    return places if any((np.diff(each) < 0).any() for each in places) else None


def _clashes(found: FoundSeries, index: pd.DatetimeIndex) -> np.ndarray:
    """Tell which rows have a date for which the series has different values."""
    if index.is_unique:
        return np.zeros(len(index), bool)
    by_date = pd.Series(found.values).groupby(index.asi8)
    return (by_date.transform("min") < by_date.transform("max")).to_numpy()


def _first_clash(found: FoundSeries, index: pd.DatetimeIndex, clashes: np.ndarray) -> list[int]:
    one = int(np.argmax(clashes))
    return [one, int(np.argmax((index == index[one]) & (found.values != found.values[one])))]


def _clash_example(
    found: FoundSeries, index: pd.DatetimeIndex, clashes: np.ndarray, noun: str
) -> str:
    one, other = _first_clash(found, index, clashes)
    return (
        f"row {found.rows[one]} and row {found.rows[other]} give two {noun}s for "
        f"{label(index[one])} ({found.values[one]:.12g} and {found.values[other]:.12g})"
    )


def _one_value_a_date(
    found: FoundSeries,
    index: pd.DatetimeIndex,
    reading: Reading,
    remedy: Callable[[], tuple[str, ...]],
) -> pd.Series:
    if (index.asi8[1:] > index.asi8[:-1]).all():
        return pd.Series(found.values, index=index)
    order = oldest_first(index)
    assert order is not None
    times = index.asi8[order]
    if (times[1:] == times[:-1]).any():
        clashes, again = _clashes(found, index), index.duplicated()
        if clashes.any():
            pair = found.rows[_first_clash(found, index, clashes)]
            rows = np.append(pair, np.setdiff1d(found.rows[clashes], pair))
            example = _clash_example(found, index, clashes, reading.noun)
            # Dropping both rows of a date loses only one value.
            is_stacked = not found.stock and 2 * len(rows) > len(index)
            advice = remedy() or _NAME_THE_STOCKS * is_stacked
            reading.faults.append(BadRows(rows, example, advice, weight=1 / 2, shown=2))
            found.gaps = np.append(found.gaps, index[clashes])
        reading.repeated.update(found.rows[again & ~clashes].tolist())
        order = order[~(again | clashes)[order]]
    found.keep(order)
    return pd.Series(found.values, index=index[order])


def _time_indexes(found: list[FoundSeries], notes: list[str]) -> list[pd.DatetimeIndex]:
    """Return each series' dates: as written if the time of day adds nothing, or else instants."""
    dates = [f.dates for f in found if f.dates is not None]
    # For intraday data the first rows give the answer, which saves time.
    if not any(_needs_times(each.local[:100]) or _needs_times(each.local) for each in dates):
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


def _needs_times(times: np.ndarray) -> bool:
    """Tell whether the rows are bars within a day, or some day has two times for another reason."""
    days = _midnights(times)
    if (days == times).all():
        return False
    shared = len(pd.unique(days)) < len(pd.unique(times))
    return shared or period_of(pd.DatetimeIndex(times)).unit == "bar"
