"""From a table to named series, for prices and for other measurements alike."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import (
    DAYFIRST_OPTION,
    USUAL_CODES,
    Column,
    Dates,
    Fault,
    Flaw,
    Numbers,
    Rows,
    Table,
    bad_row_count,
    counted,
    described,
    folded,
    is_number,
    listed,
    plain,
    quoted,
    refusal,
    tidy,
)
from .._yahoo import Period
from ._choose_columns import (
    READ_RETURNS,
    Wanted,
    ask_for_column,
    no_dates,
    no_such_column,
    numeric_columns,
    price_choices,
    requested,
    value_choices,
)
from ._classify_headings import Kind, kind_of
from ._judge_values import are_returns, possible_tickers
from ._select_period import PERIOD_OPTIONS, outside, within

Choices = list[list[Column]]
# The rows of each stock. None has those that name no stock.
Stocks = dict[str | None, Any]


@dataclass
class Found:
    """One stock's numbers, in the order of the file."""

    stock: str  # from a ticker column, if there is one
    column: Column
    values: np.ndarray
    rows: np.ndarray  # their row numbers
    dates: Dates | None

    @property
    def owner(self) -> tuple[str, str]:
        """What identifies the stock, whether the rows or the headings name it."""
        return self.stock, self.column.series


@dataclass
class Reading:
    """What was read, and what was not."""

    of_prices: bool
    period: Period
    tickers: list[str]  # the stocks that are wanted from a ticker column, if not all
    found: list[Found] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    repeated: set[int] = field(default_factory=set)
    elsewhen: dict[str, np.ndarray] = field(default_factory=dict)  # series outside the period

    @property
    def noun(self) -> str:
        """What messages call a value."""
        return "price" if self.of_prices else "value"

    @property
    def dropped_rows(self) -> int:
        """How many rows were left out, of those that were asked for."""
        return self.dropped.total() + len(self.repeated) + bad_row_count(self.faults)

    def settle(self, bad_rows: str) -> None:
        """Refuse the bad rows, or say that they were dropped."""
        left = any(len(found.values) for found in self.found)
        if self.faults and not (left and bad_rows == "drop"):
            raise refusal(self.faults, may_drop=left)
        if self.faults:
            self.notes.insert(0, f"Dropped {described(self.faults)}.")

    def report(self) -> list[str]:
        """Return the sentences that say what was taken and dropped."""
        labels = list(
            dict.fromkeys(found.column.name or found.column.index + 1 for found in self.found)
        )
        count = counted(sum(len(found.values) for found in self.found), self.noun)
        taken = f"Took {count} from column{'s' * (len(labels) > 1)} {listed(labels)}"
        if self.period.is_bounded:
            taken += " in the period"
        dropped = {
            **self.dropped,
            "given twice": len(self.repeated),
            "with a fault": bad_row_count(self.faults),
        }
        reasons = ", ".join(f"{counted(n, 'row')} {why}" for why, n in dropped.items() if n)
        return [f"{taken}; dropped {reasons or 'no rows'}.", *self.notes]


def check_bad_rows(bad_rows: object) -> None:
    """Check the option that says what becomes of bad rows."""
    if bad_rows not in ("raise", "drop"):
        raise ValueError(f"bad_rows must be 'raise' or 'drop', not {bad_rows!r}")


def read_series(table: Table, wanted: Wanted, period: Period, prices: bool) -> Reading:
    """Read the columns that the user names, or else those of the prices or other values."""
    names = [] if wanted is None else [wanted] if isinstance(wanted, str | int) else list(wanted)
    asked = {str(name): requested(table, str(name)) for name in names}
    tickers = [name for name, choices in asked.items() if not choices]
    if tickers and table.key is None:
        raise no_such_column(table, tickers[0])
    named = list({c[0]: c for choices in asked.values() for c in choices}.values())
    if prices and table.layout.date is None:
        raise no_dates(table, [columns[0] for columns in named])
    choices = named or (price_choices if prices else value_choices)(table)

    reading = Reading(prices, period, tickers, notes=list(table.notes))
    read_choices(table, choices, reading, strict=bool(named) or len(choices) == 1)
    if not (reading.found or reading.faults):
        if reading.elsewhen:
            raise outside(period, *next(iter(reading.elsewhen.items())))
        cause, others = (
            f"column {quoted(choices[0][0].label)} holds no numbers",
            numeric_columns(table),
        )
        others = [column for column in others if table.cells(column) and column not in choices[0]]
        raise ask_for_column(cause, others) if others else ValueError(f"{cause}; export it again")
    if reading.elsewhen:
        reading.notes.append(f"The period has no {reading.noun} of {listed(reading.elsewhen)}.")
    if not named and (len(choices) > 1 or not prices):
        taken = {found.column for found in reading.found}
        unread = [c for c in table.candidates if c not in taken and c is not table.key]
        unread = [
            c for c in unread if (c.name or table.cells(c)) and c.label not in reading.elsewhen
        ]
        if left := [c.label for c in unread if kind_of(c) > Kind.OTHER or not prices]:
            reading.notes.append(f"Left out {listed(left)}.")
    reading.notes += [
        f"Read all rows as one series; if {quoted(column.label)} names stocks, head it Ticker."
        for column in possible_tickers(table)
    ]
    return reading


def read_choices(table: Table, choices: Choices, reading: Reading, strict: bool) -> None:
    """Add to a reading the first column of each choice that is not empty."""
    for date, group in _by_date_column(table, choices).items():
        rows = Rows(table, [column for columns in group for column in columns], date)
        _read_group(rows, group, reading, strict)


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
    one_code = len({code.name if (code := layout.codes.get(d)) else "" for d in dates}) == 1
    if not (alternate and one_code) or (one_stock and not alike):
        return {layout.date: choices}
    groups: dict[int | None, Choices] = {}
    for columns in choices:
        date = max((date for date in dates if date < columns[0].index), default=dates[0])
        groups.setdefault(date, []).append(columns)
    return groups


def _read_group(rows: Rows, choices: Choices, reading: Reading, strict: bool) -> None:
    """Read columns that share their dates. Unless `strict`, a column of words is passed over."""
    dates, is_data = _dates_and_data(rows, reading, one_stock=len(choices) == 1)
    stocks = _by_stock(rows, is_data, reading)
    if reading.period.is_bounded:
        if dates is None:
            raise ValueError(Problem("no column holds dates", ["do without ", *PERIOD_OPTIONS]))
        rows.wanted &= within(reading.period, dates.local)
    used = np.zeros(len(is_data), bool)
    for columns in choices:
        for column in columns:
            numbers = rows.numbers(column, is_data)
            present = ~np.isnan(numbers.values)
            if present.any() or numbers.unreadable.any():
                break
        words = set(rows.body.columns[column.index][numbers.unreadable])
        if not strict and np.count_nonzero(present) <= len(words):
            continue
        if column is not columns[0] and present.any():
            reading.notes.append(f"Column {quoted(columns[0].label)} is empty.")
        present &= _sound(rows, column, numbers, stocks, reading)
        used |= present
        for stock, at in stocks.items():
            if stock is None:
                assert rows.table.key
                rows.mark(Flaw(at[present[at]], "names no stock"), rows.table.key.index)
                continue
            own = _kept(at, present & rows.wanted)
            if (values := numbers.values[own]).size:
                found = Found(
                    stock, column, values, rows.body.numbers[own], dates and _subset(dates, own)
                )
                reading.found.append(found)
            elif dates and (days := dates.local[_kept(at, present)]).size:
                reading.elsewhen[stock or column.label] = days
    bad = rows.bad()
    reading.faults += rows.faults()
    for reason, dropped in (
        (f"with no {reading.noun}", is_data & rows.wanted & ~used & ~bad),
        ("with no date", rows.undated & rows.wanted),
        ("of remarks or totals", ~(is_data | bad | rows.undated)),
    ):
        reading.dropped[reason] += int(np.count_nonzero(dropped))
    reading.dropped["of remarks or totals"] += rows.body.footer
    reading.notes += [*rows.notes, *(dates.notes if dates else ())]


def _kept(at: Any, keep: np.ndarray) -> Any:
    """Narrow positions, or the slice of all rows, to those that a mask keeps."""
    if keep.all():
        return at
    return np.flatnonzero(keep) if isinstance(at, slice) else at[keep[at]]


def _sound(
    rows: Rows, column: Column, numbers: Numbers, stocks: Stocks, reading: Reading
) -> np.ndarray:
    """Mark a column's bad cells, and tell which are not among them."""
    values = numbers.values
    flaws = [*numbers.flaws, Flaw(np.flatnonzero(numbers.unreadable), "is not a number")]
    if reading.of_prices:
        percent = np.flatnonzero(numbers.percent)
        low = np.flatnonzero((values <= 0) & ~(numbers.percent | numbers.unreadable))
        remedy = READ_RETURNS if (percent.size or low.size) and are_returns(values[:1000]) else ()
        flaws.append(Flaw(percent, "is a percentage, not a price", remedy))
        if low.size and not remedy and set(values[low].tolist()) <= USUAL_CODES:
            remedy = "declare the code with ", Term("missing=")
        flaws.append(Flaw(low, "is zero or negative, which no price can be", remedy))
    elif (numbers.percent & ~np.isnan(values)).any():
        reading.notes.append(f"Divided the percentages in {quoted(column.label)} by 100.")
    if numbers.currencies is not None:
        signed = (numbers.currencies != "") & rows.wanted
        flaws += [_foreign(numbers.currencies, _kept(at, signed)) for at in stocks.values()]
    sound = np.ones(len(values), bool)
    for flaw in flaws:
        rows.mark(flaw, column.index)
        sound[flaw.positions] = False
    return sound


def _foreign(currencies: np.ndarray, at: Any) -> Flaw:
    """Find the rows of a stock that are not in its usual currency."""
    positions = np.arange(len(currencies))[at]
    usual = next(iter(Counter(currencies[at]).most_common(1)), ("",))[0]
    complaint = f"is not in {usual}, and a series has one currency"
    return Flaw(positions[currencies[at] != usual], complaint)


def _by_stock(rows: Rows, is_data: np.ndarray, reading: Reading) -> Stocks:
    """Part the rows by the ticker column, and want no others than those of the stocks asked for."""
    ticker = rows.table.key
    if ticker is None:
        return {"": slice(None)}
    at = np.flatnonzero(is_data)
    cells = rows.body.columns[ticker.index]
    codes, names = pd.factorize(cells if is_data.all() else cells[at])
    spellings: dict[str, str] = {}  # "aapl" and "AAPL." are AAPL, if that comes first.
    names = [spellings.setdefault(plain(n).casefold().rstrip("."), n) for n in map(tidy, names)]
    merged, names = pd.factorize(np.array(names, object))
    wanted, known = set(map(folded, reading.tickers)), set(map(folded, names))
    for name in reading.tickers:
        if folded(name) not in known:
            raise no_such_column(rows.table, name, [name for name in names if name])
    if len(set(names) - {""}) <= 1:
        return {"".join(names): slice(None)}
    asked = wanted or rows.table.options.ticker_column is not None
    if not (reading.of_prices or asked) and 2 * len(names) > len(at):
        return {"": slice(None)}  # a name for each measurement, not for each series

    reading.notes.append(f"Split the rows by column {quoted(ticker.label)}.")
    codes = merged.astype(np.min_scalar_type(-len(names)))[codes]  # Short integers sort fastest.
    parts = np.split(at[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    stocks = {name or None: part for name, part in zip(names, parts, strict=True)}
    if wanted:
        stocks = {name: part for name, part in stocks.items() if not name or folded(name) in wanted}
        others = [cell for cell in pd.unique(cells) if folded(cell) in known - wanted - {""}]
        rows.wanted &= ~pd.Series(cells).isin(others).to_numpy()
    return stocks


def _dates_and_data(
    rows: Rows, reading: Reading, one_stock: bool
) -> tuple[Dates | None, np.ndarray]:
    if rows.date is None:
        return None, rows.data_rows(None, one_stock)
    dayfirst = rows.table.options.dayfirst
    try:
        dates = rows.timed(rows.dates(dayfirst))
    except ValueError:
        if reading.of_prices or reading.period.is_bounded or dayfirst is not None:
            raise
        # If either order reads every date, ambiguity was the only fault, and it changes no value.
        with suppress(ValueError):
            rows.dates(False)
            is_data = rows.data_rows(rows.timed(rows.dates(True)), one_stock)
            remedy = ["to read them, pass ", *DAYFIRST_OPTION, "."]
            rows.notes.append(Problem("Left the dates unread, as they are ambiguous", remedy))
            return None, is_data
        raise
    return dates, rows.data_rows(dates, one_stock)


def _subset(dates: Dates, at: np.ndarray | slice) -> Dates:
    offset = dates.offset
    return Dates(dates.local[at], offset if offset is None or not offset.ndim else offset[at])
