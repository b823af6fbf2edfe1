"""Dates written as plain numbers: 192607, 1871.01, 1130311, serial numbers and Unix times."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ._parse_dates import DAY, NAT, TAIWAN, calendar, full_year, usual_step

_YEARS = 1700, 2200
# In seconds: from 1700 to 2128.
_UNIX = -8.5e9, 5e9


class DateCode(NamedTuple):
    """A way to write a date as a number."""

    name: str
    decode: Callable[[np.ndarray], np.ndarray]  # gives NaT for a number that is no such date
    is_distinctive: bool  # whether other numbers are unlikely to be mistaken for it


def date_code(numbers: np.ndarray) -> DateCode | None:
    """Return the encoding under which nearly all the numbers are dates with plausible spacing."""
    numbers = numbers[np.isfinite(numbers)]
    if not numbers.size:
        return None
    typical, steps = np.median(np.abs(numbers)), np.abs(np.diff(numbers))
    hours_apart = steps.any() and np.median(steps[steps > 0]) % 3600 == 0
    codes = [*_CALENDARS, *([SERIAL_NUMBERS] if typical >= 1e4 else [])]
    # Small numbers are counts or durations, unless they are whole hours apart.
    if typical >= 1e8 or hours_apart:
        codes += _UNIX_TIMES
    fitting: list[tuple[bool, int, DateCode]] = []
    for code in codes:
        dates = code.decode(numbers)
        dates = dates[~np.isnat(dates)]
        if len(dates) >= min(0.9 * len(numbers), max(len(numbers) - 1, 3)):
            fitting.append((usual_step(dates) > 400, len(fitting), code))
    # Near 1970, milliseconds can be read as seconds too, but the rows are then years apart.
    return min(fitting)[2] if fitting else None


def is_ordered(numbers: np.ndarray) -> bool:
    """Tell whether at least 85% of the steps go one way, as the dates of stacked series do."""
    steps = np.diff(numbers[np.isfinite(numbers)])
    return bool(steps.any()) and abs(np.sign(steps).sum()) >= 0.7 * np.count_nonzero(steps)


def unlabelled_code(numbers: np.ndarray) -> DateCode | None:
    """Return the date encoding of a column with no date heading, if its numbers run as dates do."""
    code = date_code(numbers) if is_ordered(numbers) else None
    if code is None:
        return None
    dates = code.decode(numbers)
    step = usual_step(dates[~np.isnat(dates)])
    numbers = numbers[np.isfinite(numbers)]
    is_whole, counts = (numbers % 1 == 0).all(), (np.abs(np.diff(numbers)) == 1).all()
    if code.decode is _years:
        return code if counts and numbers.max() <= datetime.date.today().year + 1 else None
    if code.is_distinctive:
        return code if step <= (93 if is_whole else 31) else None
    # 45001, 45002 may be row numbers. Unix times of 1e9 and more, from 2001 on, are not.
    return code if numbers.max() >= 1e9 or (is_whole and not counts and step <= 31) else None


def _whole(numbers: np.ndarray, low: float, high: float) -> np.ndarray:
    """Return the whole numbers within a range as integers, and zero for the rest."""
    inside = (numbers >= low) & (numbers < high)
    near = np.round(np.where(inside, numbers, 0))
    return np.where(inside & (np.abs(near - numbers) < 1e-6), near, 0).astype(np.int64)


def _months(numbers: np.ndarray, scale: int = 1) -> np.ndarray:
    year, month = np.divmod(_whole(numbers * scale, 170_000, 220_000), 100)
    return calendar(year, month, np.ones_like(year))


def _days(numbers: np.ndarray, digits: int) -> np.ndarray:
    low = 800_000 if digits == 7 else 10 ** (digits - 1)
    year, rest = np.divmod(_whole(numbers, low, 10**digits), 10_000)
    if digits == 7:
        year = np.where(year + TAIWAN <= datetime.date.today().year + 1, year + TAIWAN, 0)
        year *= (numbers >= 10**6).any()
    return calendar(full_year(year, np.array(digits == 6)), *np.divmod(rest, 100))


def _years(numbers: np.ndarray) -> np.ndarray:
    return _months(_whole(numbers, *_YEARS) * 100 + 1)


def _fractions_of_years(numbers: np.ndarray) -> np.ndarray:
    inside = (numbers >= _YEARS[0]) & (numbers < _YEARS[1])
    fraction, year = np.modf(np.where(inside, numbers, 0))
    return _years(year) + (fraction * 365).astype("m8[D]")


def _ticks(numbers: np.ndarray, low: float, high: float, tick: float, unit: str) -> np.ndarray:
    """Read numbers that count from 1970, each `tick` of a unit long."""
    inside = (numbers > low) & (numbers <= high)
    counts = np.round(np.where(inside, numbers, 0) * tick).astype(np.int64)
    return np.where(inside, counts.view(f"M8[{unit}]"), NAT)


def _serial(numbers: np.ndarray) -> np.ndarray:
    # Excel counts a 29 February 1900 as day 60, so earlier numbers are off by a day.
    return _ticks(numbers - 25_569, 60 - 25_569, 8e4 - 25_569, DAY / 1000, "ms")


_CALENDARS = (
    DateCode("year, month and day", partial(_days, digits=8), True),
    DateCode("year and month", _months, True),
    DateCode("years", _years, False),
    DateCode("years with the month as their decimals", partial(_months, scale=100), True),
    DateCode("Taiwan's year, month and day", partial(_days, digits=7), True),
    DateCode("two-digit year, month and day", partial(_days, digits=6), True),
    DateCode("years with a fraction", _fractions_of_years, False),
)
SERIAL_NUMBERS = DateCode("spreadsheet serial numbers", _serial, False)
_UNIX_TIMES = [
    DateCode(
        f"Unix times in {name}, in UTC",
        partial(_ticks, low=_UNIX[0] * k, high=_UNIX[1] * k, tick=1e6 / k, unit="us"),
        False,
    )
    for name, k in (
        ("seconds", 1),
        ("milliseconds", 1e3),
        ("microseconds", 1e6),
        ("nanoseconds", 1e9),
    )
]
