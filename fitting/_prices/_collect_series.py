"""From a table to named series, for prices and for other measurements alike."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._tables._check_rows import Rows
from .._tables._find_table import Column
from .._tables._group_cells import plain
from .._tables._match_names import folded, tidy
from .._tables._open_table import FilePath, Table
from .._tables._parse_dates import DAY, DAYFIRST_OPTION, Dates
from .._tables._parse_numbers import is_number
from .._tables._word_messages import counted, listed, quoted
from ._choose_columns import COLUMN_OPTION, Wanted, no_such_column, possible_tickers, requested
from ._classify_headings import Kind, kind_of, may_be_ticker

Choices = list[list[Column]]


@dataclass
class Found:
    """One stock's numbers, in the order of the file."""

    stock: str  # from a ticker column, if there is one
    column: Column
    values: np.ndarray
    rows: np.ndarray  # their row numbers
    dates: Dates | None


@dataclass
class Reading:
    """What was read, and what was not."""

    found: list[Found] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    dropped: dict[str, int] = field(default_factory=dict)
    repeated: set[int] = field(default_factory=set)

    @property
    def dropped_rows(self) -> int:
        """How many rows were left out."""
        return sum(self.dropped.values()) + len(self.repeated)

    def drop(self, count: int | np.integer, reason: str) -> None:
        """Count rows that were left out."""
        self.dropped[reason] = self.dropped.get(reason, 0) + int(count)

    def report(self, noun: str) -> list[str]:
        """Return the sentences that say what was taken and dropped."""
        labels = list(
            dict.fromkeys(found.column.name or found.column.index + 1 for found in self.found)
        )
        count = sum(len(found.values) for found in self.found)
        taken = f"Took {counted(count, noun)} from column{'s' * (len(labels) > 1)} {listed(labels)}"
        dropped = self.dropped | {"given twice": len(self.repeated)}
        reasons = ", ".join(f"{counted(n, 'row')} {why}" for why, n in dropped.items() if n)
        return [f"{taken}; dropped {reasons or 'no rows'}.", *self.notes]


def read_series(
    table: Table, wanted: Wanted, default: Callable[[Table], Choices], prices: bool
) -> Reading:
    """Read the columns that the user names, or else those that `default` chooses."""
    names = [] if wanted is None else [wanted] if isinstance(wanted, str | int) else list(wanted)
    asked = {str(name): requested(table, str(name)) for name in names}
    tickers = [name for name, choices in asked.items() if not choices]
    if tickers and table.key is None:
        raise no_such_column(table, tickers[0])
    named = list({c[0]: c for choices in asked.values() for c in choices}.values())
    choices = named or default(table)

    reading = Reading(notes=list(table.notes))
    for date, group in _by_date_column(table, choices).items():
        rows = Rows(table, [column for columns in group for column in columns], date)
        _read_group(rows, group, reading, prices, strict=bool(named) or len(choices) == 1)
    if not reading.found:
        raise ValueError(
            f"column {quoted(choices[0][0].label)} holds no numbers; "
            f"export the file again, or choose another with {COLUMN_OPTION}"
        )
    if tickers:
        by_stock = {folded(found.stock) for found in reading.found}
        if unknown := [name for name in tickers if folded(name) not in by_stock]:
            raise no_such_column(table, unknown[0])
        reading.found = [f for f in reading.found if folded(f.stock) in map(folded, tickers)]
    if not named and (len(choices) > 1 or not prices):
        taken = {found.column for found in reading.found}
        unread = [c for c in table.candidates if c not in taken and c is not table.key]
        unread = [c for c in unread if c.name or table.cells(c)]
        if left := [c.label for c in unread if kind_of(c) > Kind.OTHER or not prices]:
            reading.notes.append(f"Left out {listed(left)}.")
    reading.notes += [
        f"Read all rows as one series; if {quoted(column.label)} names stocks, head it Ticker."
        for column in possible_tickers(table)
    ]
    return reading


def _by_date_column(table: Table, choices: Choices) -> dict[int | None, Choices]:
    """Give each stock its own dates, where tables stand side by side."""
    layout = table.layout
    if layout.date is None:
        return {None: choices}
    dates = sorted([layout.date, *layout.other_dates])
    figures = [c.index for c in table.candidates if any(map(is_number, table.cells(c)))]
    edges = pairwise([*dates, len(layout.columns)])
    alternate = all(any(left < index < right for index in figures) for left, right in edges)
    # A settlement date between one stock's open and its close starts no second table.
    one_stock = any(kind_of(c) != Kind.UNKNOWN and not c.series for c, *_ in choices)
    alike = len({layout.columns[date].name for date in dates}) == 1
    if not alternate or (one_stock and not alike):
        return {layout.date: choices}
    groups: dict[int | None, Choices] = {}
    for columns in choices:
        date = max((date for date in dates if date < columns[0].index), default=dates[0])
        groups.setdefault(date, []).append(columns)
    return groups


def _read_group(rows: Rows, choices: Choices, reading: Reading, prices: bool, strict: bool) -> None:
    dates, is_data = _dates_and_data(rows, prices, one_stock=len(choices) == 1)
    used = np.zeros(len(is_data), bool)
    for columns in choices:
        for column in columns:
            numbers = rows.numbers(column, is_data)
            present = ~np.isnan(numbers.values)
            if present.any() or numbers.unreadable.any():
                break
        if not present.any() and not strict:
            continue
        rows.refuse(numbers.unreadable, column, "is not a number; correct it, or leave it empty")
        if not present.any():
            continue
        if column is not columns[0]:
            reading.notes.append(f"Column {quoted(columns[0].label)} is empty.")
        if prices:
            returns = "for returns use `gammagn fit --returns`"
            rows.refuse(numbers.percent, column, f"is a percentage, not a price; {returns}")
            rows.refuse(
                numbers.values <= 0,
                column,
                f"is zero or negative, and a price must be positive; correct it, or {returns}",
            )
        elif numbers.percent.any():
            reading.notes.append(f"Divided the percentages in {quoted(column.label)} by 100.")
        used |= present
        stocks = _by_stock(rows, present, labels_allowed=not prices)
        if len(stocks) > 1 and rows.table.key:
            reading.notes.append(f"Split the rows by column {quoted(rows.table.key.label)}.")
        for stock, at in stocks.items():
            own = dates and _subset(dates, at)
            reading.found.append(
                Found(stock, column, numbers.values[at], rows.body.numbers[at], own)
            )
    reading.drop(np.count_nonzero(is_data & ~used), f"with no {'price' if prices else 'value'}")
    reading.drop(np.count_nonzero(~is_data) + rows.body.footer, "of remarks or totals")
    reading.notes += [*rows.notes, *(dates.notes if dates else ())]


def _by_stock(rows: Rows, present: np.ndarray, labels_allowed: bool) -> dict[str, Any]:
    """Return the positions of each stock's rows, by the ticker column if there is one."""
    ticker = rows.table.key
    everything = slice(None) if present.all() else present
    if ticker is None:
        return {"": everything}
    at = np.flatnonzero(present)
    codes, names = pd.factorize(rows.body.columns[ticker.index][everything])
    spellings: dict[str, str] = {}  # "aapl" and "AAPL." are AAPL, if that comes first.
    names = [spellings.setdefault(plain(n).casefold().rstrip("."), n) for n in map(tidy, names)]
    merged, names = pd.factorize(np.array(names, object))
    if len(set(names) - {""}) <= 1:
        return {"".join(names): everything}
    if labels_allowed and 2 * len(names) > len(at):
        return {"": everything}  # a name for each measurement, not for each series
    codes = merged[codes]
    if "" in names:
        position = at[np.argmax(codes == list(names).index(""))]
        raise ValueError(rows.complaint(position, ticker.index, "names no stock; fill it in"))
    ends = np.cumsum(np.bincount(codes))[:-1]
    return dict(zip(names, np.split(at[np.argsort(codes, kind="stable")], ends), strict=True))


def _dates_and_data(rows: Rows, prices: bool, one_stock: bool) -> tuple[Dates | None, np.ndarray]:
    if rows.date is None:
        return None, rows.data_rows(None, one_stock)
    dayfirst = rows.table.options.dayfirst
    try:
        dates = rows.dates(dayfirst)
    except ValueError:
        if prices or dayfirst is not None:
            raise
        # If either order reads every date, ambiguity was the only fault, and it changes no value.
        with suppress(ValueError):
            rows.dates(False)
            is_data = rows.data_rows(rows.dates(True), one_stock)
            rows.notes.append(f"Left the dates unread, as they need {DAYFIRST_OPTION}.")
            return None, is_data
        raise
    return dates, rows.data_rows(dates, one_stock)


def _subset(dates: Dates, at: np.ndarray | slice) -> Dates:
    offset = dates.offset
    return Dates(dates.local[at], offset if offset is None or not offset.ndim else offset[at])


def series_names(reading: Reading, path: FilePath) -> list[str]:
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
            name = Path(path).stem
        names.append(name)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        places = [
            f"column {f.column.index + 1}" for f in reading.found if f.column.label == repeated[0]
        ]
        raise ValueError(
            f"more than one column is named {quoted(repeated[0])}; rename them, or pass "
            f"{COLUMN_OPTION} with one of {listed(places)}"
        )
    return names


def _is_generic(column: Column) -> bool:
    return column.name in ("", "0") or (
        kind_of(column) <= Kind.RETURN and not may_be_ticker(column)
    )


def time_index(found: list[Found], notes: list[str]) -> list[pd.DatetimeIndex]:
    """Return each series' dates: days as written for daily data, and instants otherwise."""
    dates = [f.dates for f in found if f.dates is not None]
    days = [each.local.view(np.int64) // DAY for each in dates]
    if all(_is_daily(day, each.local) for day, each in zip(days, dates, strict=True)):
        return [pd.DatetimeIndex((day * DAY).view("M8[us]")) for day in days]
    if any(each.offset is not None for each in dates):
        notes.append("Converted the times to UTC.")
    return [
        pd.DatetimeIndex(
            each.local if each.offset is None else each.local - each.offset.view("m8[us]")
        )
        for each in dates
    ]


def _is_daily(days: np.ndarray, times: np.ndarray) -> bool:
    """Tell whether no day has two times."""
    if ((days[1:] == days[:-1]) & (times[1:] != times[:-1])).any():
        return False
    at_midnight = (days * DAY == times.view(np.int64)).all()
    return bool(at_midnight) or len(pd.unique(days)) == len(pd.unique(times))
