"""Putting rows oldest first, however their labels write the dates."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from .._tables import (
    CellError,
    DateCode,
    date_code,
    is_date,
    is_date_heading,
    is_number,
    parse_dates,
    quoted,
    rough_numbers,
    unlabelled_code,
)

_LEAST_UNIX = 1e8  # Seconds from 1970 to 1973. Smaller numbers may be counts.


def oldest_first(index: pd.Index) -> np.ndarray | None:
    """Return the order of an index of dates, or None for any other index."""
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index), name=index.name)
    if isinstance(index, pd.IntervalIndex) and index.right.dtype.kind == "M":
        index = index.right
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or index.dtype.kind in "mM":
        _check_all_dated(index.hasnans)
        return _sorting(index.asi8 if hasattr(index, "asi8") else index.to_numpy())
    if not len(index):
        return None
    if index.nlevels > 1:
        orders = map(oldest_first, map(index.get_level_values, range(index.nlevels)))
        return next((order for order in orders if order is not None), None)
    if index.dtype.kind in "iuf":
        return _order_of_numbers(index.to_numpy(float, na_value=np.nan), index.name)
    if is_date(str(index[0])):
        _check_all_dated(index.hasnans)
        return _order_of_text(index)
    if is_number(str(index[0])):
        return _order_of_numbers(rough_numbers(list(map(str, index))), index.name)
    if index.inferred_type == "string" and counts_down(index):
        warnings.warn(
            f"The index falls from {quoted(index[0])} to {quoted(index[-1])}, and the rows were "
            "taken in that order. If the newest is first, every sign is reversed: take "
            "iloc[::-1] first. If not, call reset_index(drop=True).",
            UserWarning,
            stacklevel=4,
        )
    return None


def counts_down(labels: Sequence[str] | pd.Index) -> bool:
    """Tell whether text that is no date seems to run newest first, as "Jan-20" or "2020-W40" may.

    It does if most changes of the numbers in it are falls by 1.
    """
    if not len(labels) or is_date(str(labels[0])):
        return False
    numbers = [re.findall(r"\d{1,9}", str(each)) for each in labels[:300]]
    if len(set(map(len, numbers))) > 1:
        return False
    steps = np.diff(np.array(numbers, float), axis=0)
    return bool(2 * np.count_nonzero(steps == -1) > np.count_nonzero(steps))


def _sorting(times: np.ndarray) -> np.ndarray:
    """Sort times. Those that run newest first are reversed, also within a date that repeats."""
    if len(times) > 1 and times[0] > times[-1] and (times[1:] <= times[:-1]).all():
        return np.arange(len(times))[::-1]
    return np.argsort(times, kind="stable")


def written_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Return the dates that labels write as numbers or as text, or None if they write none."""
    if not len(index) or (isinstance(index, pd.RangeIndex) and index[0] == 0):
        return None
    if index.dtype.kind in "iuf" or (is_number(str(index[0])) and not is_date(str(index[0]))):
        is_text = index.dtype.kind not in "iuf"
        numbers = (
            rough_numbers(list(map(str, index)))
            if is_text
            else index.to_numpy(float, na_value=np.nan)
        )
        if not _is_clock_time(numbers[0]):
            code, is_certain = _certain_code(numbers, index.name)
            return pd.DatetimeIndex(code.decode(numbers)) if code and is_certain else None
        index = pd.Index([f"{number:.0f}"[:14] for number in numbers])
    readings = _readings(index) if is_date(str(index[0])) else []
    # 01/02/2024, 01/03/2024, ... are days or months. Only a longer series tells which, since
    # the wrong reading then jumps by most of a year.
    if len(readings) > 1:
        readings = [each for each in readings if _is_evenly_spaced(each[0])] or readings
    agree = readings and np.array_equal(readings[0][0], readings[-1][0])
    return pd.DatetimeIndex(readings[0][0]) if agree else None


def _is_evenly_spaced(times: np.ndarray) -> bool:
    steps = np.abs(np.diff(times.view(np.int64)))
    return bool(steps.size and steps.max() < 10 * np.median(steps))


def holds_dates(column: pd.Index) -> bool:
    """Tell whether a column holds dates: by its type or its text, or as numbers by its name."""
    if column.dtype.kind in "iuf":
        named = is_date_heading(column.name)
        return named and date_code(column.to_numpy(float, na_value=np.nan)) is not None
    return column.dtype.kind == "M" or any(is_date(str(cell)) for cell in column.dropna()[:1])


def _check_all_dated(some_are_not: bool) -> None:
    if some_are_not:
        raise ValueError("a row has no date; drop it or give it its date")


def _certain_code(numbers: np.ndarray, name: object) -> tuple[DateCode | None, bool]:
    """Return the way in which the numbers might write dates, and whether they surely are dates."""
    sample = np.sort(numbers[:300])
    code = date_code(sample)
    if _is_clock_time(numbers[0]) or (code and is_date_heading(name)):
        return code, True
    code = code and unlabelled_code(sample)
    return code, code is not None and (
        code.is_distinctive or np.nanmax(np.abs(sample)) >= _LEAST_UNIX
    )


def _order_of_numbers(numbers: np.ndarray, name: object) -> np.ndarray | None:
    code, is_certain = _certain_code(numbers, name)
    if is_certain:
        _check_all_dated(bool(np.isnan(numbers).any()))
        # Only years of two digits run another way than their numbers.
        dates = code.decode(numbers) if code and code.is_distinctive else numbers
        return _sorting(numbers if pd.isna(dates).any() else dates)
    # These could as well be the row numbers of a frame that was turned round on purpose.
    if code and numbers[0] > numbers[-1]:
        warnings.warn(
            f"The index falls from {numbers[0]:g} to {numbers[-1]:g}, and the rows were taken in "
            f"that order. If those are {code.name}, every sign is reversed: call sort_index() "
            "first. If not, call reset_index(drop=True).",
            UserWarning,
            stacklevel=5,
        )
    return None


def _is_clock_time(number: float) -> bool:
    """Tell whether the number is a date with its time, as 202403110930 is."""
    return number > 1e11 and is_date(f"{number:.0f}"[:14]) and len(f"{number:.0f}") != 16


def _readings(index: pd.Index) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the local times and their order, for each way in which the text can be read."""
    readings = []
    for dayfirst in (None, True, False):
        with suppress(CellError):
            local, offset, *_ = parse_dates(np.array(list(map(str, index)), object), dayfirst)
            if not np.isnat(local).any():
                instants = local.view(np.int64) - (0 if offset is None else offset)
                readings.append((local, _sorting(instants)))
                if dayfirst is None:
                    break
    # Where the day or the month may come first, a reading that leaves the rows in order is right.
    return [each for each in readings if (abs(np.diff(each[1])) == 1).all()] or readings


def _order_of_text(index: pd.Index) -> np.ndarray:
    orders = [order for _, order in _readings(index)]
    if not orders or not np.array_equal(orders[0], orders[-1]):
        raise ValueError(
            f"the index holds text such as {quoted(index[0])} whose order in time is not clear; "
            "convert it with pandas.to_datetime, or read the file with read_prices"
        )
    return orders[0]
