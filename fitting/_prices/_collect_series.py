"""From a table to named series, for prices and for other measurements alike."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import (
    DAYFIRST_OPTION,
    BadCells,
    Column,
    Dates,
    Rows,
    Table,
    folded,
    is_date,
    is_number,
    listed,
    quoted,
)
from .._yahoo import DateSpan
from ._check_values import usable_values
from ._choose_columns import (
    Wanted,
    ask_for_column,
    no_dates,
    no_such_column,
    numeric_columns,
    price_choices,
    requested,
    value_choices,
)
from ._classify_headings import Kind, is_derived, kind_of
from ._judge_values import is_erratic, possible_tickers
from ._reading import FoundSeries, Reading
from ._select_period import PERIOD_OPTIONS, outside, within
from ._separate_stocks import TICKER_COLUMN, adopt_code_column, kept, rows_by_stock

Choices = list[list[Column]]


def check_bad_rows(bad_rows: object) -> None:
    """Check the option that says what becomes of bad rows."""
    if bad_rows not in ("raise", "drop"):
        raise ValueError(f"bad_rows must be 'raise' or 'drop', not {bad_rows!r}")


def read_series(table: Table, wanted: Wanted, period: DateSpan, prices: bool) -> Reading:
    """Read the columns that the user names, or else those of the prices or other values."""
    adopt_code_column(table)
    names = [] if wanted is None else [wanted] if isinstance(wanted, str | int) else list(wanted)
    asked = {str(name): requested(table, str(name)) for name in names}
    tickers = [name for name, choices in asked.items() if not choices]
    if tickers and table.key is None:
        raise no_such_column(table, tickers[0])
    named = list({c[0]: c for choices in asked.values() for c in choices}.values())
    if prices and table.layout.date is None:
        raise no_dates(table, [columns[0] for columns in named])
    if prices and not named:
        _refuse_snapshot(table)
    choices = named or (price_choices if prices else value_choices)(table)

    reading = Reading(prices, period, tickers, bool(named), notes=list(table.notes))
    read_choices(table, choices, reading, strict=bool(named) or len(choices) == 1)
    if not (reading.found or reading.faults):
        if reading.outside_period:
            raise outside(period, *next(iter(reading.outside_period.items())))
        cause, others = (
            f"column {quoted(choices[0][0].label)} holds no numbers",
            numeric_columns(table),
        )
        others = [column for column in others if table.cells(column) and column not in choices[0]]
        raise ask_for_column(cause, others) if others else ValueError(f"{cause}; export it again")
    if reading.outside_period:
        reading.notes.append(
            f"The period has no {reading.noun} of {listed(reading.outside_period)}."
        )
    if not named and (len(choices) > 1 or not prices):
        taken = {found.column for found in reading.found}
        unread = [c for c in table.candidates if c not in taken and c is not table.key]
        unread = [
            c
            for c in unread
            if (c.name or table.cells(c)) and c.label not in reading.outside_period
        ]
        if left := [c.label for c in unread if kind_of(c) > Kind.OTHER or not prices]:
            reading.notes.append(f"Left out {listed(left)}.")
    if prices and not named and (derived := list(filter(is_derived, table.candidates))):
        cause = f"Left out {listed(c.label for c in derived)}, which seems derived from a price"
        reading.notes.append(Problem(cause, [Term("column="), " reads it."]))
    reading.notes += [
        Problem(
            "Read all rows as one series",
            [f"if {quoted(column.label)} names stocks, pass it as ", TICKER_COLUMN, "."],
        )
        for column in possible_tickers(table)
    ]
    if prices and not named:
        _refuse_turnover(table, reading.found)
    return reading


def _refuse_snapshot(table: Table) -> None:
    """Refuse a list of stocks on one date, such as the members of an index."""
    key, date = table.key, table.layout.date
    if key is None or date is None or len({row.cell(date)[:10] for row in table.sample}) > 2:
        return
    if len(set(table.cells(key))) < len(table.cells(key)):
        return
    cells = pd.DataFrame(table.body([], [key.index, date], None).columns)
    cells = cells[cells[date].map(is_date).astype(bool)]
    if len(cells) > 1 and cells[key.index].is_unique and cells[date].str[:10].nunique() == 1:
        cause = f"it lists {len(cells):,} stocks on one date, which is not a price history"
        raise ValueError(Problem(cause, "export the prices of many dates"))


def _refuse_turnover(table: Table, found: list[FoundSeries]) -> None:
    """Refuse a "Value" that moves as the value traded does, if another column may be the price."""
    if found and all(folded(each.column.name) == "value" for each in found):
        columns = numeric_columns(table)
        if columns[1:] and all(len(each.values) > 3 and is_erratic(each.values) for each in found):
            cause = f"{quoted(found[0].column.label)} does not move like a price"
            raise ask_for_column(cause, columns)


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
    stocks = rows_by_stock(rows, is_data, reading)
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
        usable = usable_values(rows, column, numbers, stocks, reading)
        present = ~np.isnan(usable)
        used |= present
        for stock, at in stocks.items():
            if stock is None:
                assert rows.table.key
                rows.mark(BadCells(at[present[at]], "names no stock"), rows.table.key.index)
                continue
            own = kept(at, present & rows.wanted)
            if (values := usable[own]).size:
                gaps = dates.local[kept(at, ~present)] if dates else np.empty(0)
                row_numbers, own_dates = rows.body.numbers[own], dates and dates.at(own)
                reading.found.append(
                    FoundSeries(stock, column, values, row_numbers, own_dates, gaps)
                )
            elif dates and (days := dates.local[kept(at, present)]).size:
                reading.outside_period[stock or column.label] = days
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
            written = rows.body.columns[rows.date][is_data]
            reading.ambiguous_dates = pd.Series(written, rows.body.numbers[is_data])
            return None, is_data
        raise
    return dates, rows.data_rows(dates, one_stock)
