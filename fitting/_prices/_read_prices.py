"""Prices from a file."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import Missing, Options, Table, quoted
from .._yahoo import DateSpan
from ._adjust_prices import adjust
from ._check_prices import IN_A_FILE, Advice, doubts, warn_of
from ._choose_columns import Wanted, bar_choices
from ._classify_headings import VOCABULARY, Kind, kind_of
from ._collect_series import check_bad_rows, read_choices, read_series
from ._name_series import series_names
from ._open_source import Source, open_source
from ._order_series import dated_series
from ._reading import Reading
from ._select_period import Day, checked_period


def read_prices(
    path: Source,
    column: str | Sequence[str] | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    table: int | str | None = None,
    start: Day = None,
    end: Day = None,
    bad_rows: Literal["raise", "drop"] = "raise",
    missing: Missing = None,
    ticker_column: str | None = None,
) -> pd.DataFrame:
    r"""Read prices from a file, as a broker, a data site or a spreadsheet saved it.

    The encoding, the separator, the header and the spelling of numbers and dates are found from
    the file. The options are for what a file leaves open, and an error names the one it needs.

    Parameters
    ----------
    path : str, path-like or DataFrame
        Delimited text, an xlsx, xls or ods workbook, or Parquet, which may be packed with gzip or
        zip, of up to 500 MB when unpacked. It has dates, and either one stock's prices, a column a
        stock, or a ticker column. A frame of pandas or polars is read as such a file would be.
    column : str or sequence of str, optional
        A column's name, a stock in the file, or a position such as ``"column 3"``. ``"Close"``
        and ``"Adj Close"`` also find their translations. By default an adjusted close is taken,
        then a close, then a last price; where there is none, every column is a stock. The split
        factors of Compustat and CRSP are applied, unless `column` names the price.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February (True) or in January (False).
    decimal : {".", ","}, optional
        The decimal mark, for a file whose numbers all look like 1.234.
    encoding : str, optional
        The code page of a text file that is not Unicode, such as ``"cp932"``.
    sheet : str, optional
        The name of a workbook's sheet, or of a file in a zip archive.
    table : int or str, optional
        Which of the tables that stand one below the other: its number from 1, or a part of its
        title. By default the first is read, and a note lists the others. ``"all"`` joins them.
    start, end : str or date, optional
        The first day, and the day after the last, as ``"2024-01-31"``. A bad row outside that
        period does not matter.
    bad_rows : {"raise", "drop"}, default "raise"
        Whether bad rows are refused, or left out and named in a note.
    missing : number, str or a list of them, optional
        What stands for no value, such as ``-999``, besides the codes that the file declares.
    ticker_column : str, optional
        The column that says which stock each row is about, if its heading does not show that.

    Returns
    -------
    DataFrame
        One column for each stock, with a `DatetimeIndex`, oldest date first. It has NaN where a
        stock did not trade.
        A stock that the file does not name takes the file's name. ``attrs["columns"]`` maps each
        stock to the column it came from, ``attrs["dropped_rows"]`` counts the rows left out, and
        ``attrs["notes"]`` says both in sentences.

    Raises
    ------
    ValueError
        If the file is ambiguous or too large, or has bad rows: a price that is zero, negative or
        no number, a date that does not exist, or two prices for one stock and date. The message
        counts the rows and gives their numbers.
    OSError
        If the file cannot be opened.

    Warns
    -----
    UserWarning
        If a price jumps as after an unadjusted split or a mix-up of units, or jumps and comes
        back; if returns or an adjustment beside the prices contradict them; or if a long gap would
        count as one return. ``attrs["notes"]`` repeats each warning.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from fitting import read_prices
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "acme.csv")
    ...     _ = path.write_text("Datum;Schluss\n16.01.2024;1.250,50\n15.01.2024;998,25\n")
    ...     prices = read_prices(path)
    >>> prices["acme"].tolist()
    [998.25, 1250.5]
    >>> prices.attrs["notes"]
    ["Took 2 prices from column 'Schluss'; dropped no rows."]
    """
    options = Options(VOCABULARY, dayfirst, decimal, encoding, sheet, table, missing, ticker_column)
    prices, problems = unchecked_prices(path, column, options, checked_period(start, end), bad_rows)
    warn_of(problems, prices)
    return prices


def unchecked_prices(
    source: Source, column: Wanted, options: Options, period: DateSpan, bad_rows: str = "raise"
) -> tuple[pd.DataFrame, Iterator[Problem]]:
    """Read prices and return the warnings about them, without giving any."""
    check_bad_rows(bad_rows)
    with open_source(source, options, need_dates=True) as table:
        reading = read_series(table, column, period, prices=True)
        return _as_frame(table, reading, bad_rows)


class Bars(NamedTuple):
    """Four frames with the same dates and stocks."""

    prices: pd.DataFrame  # as `read_prices` returns them
    high: pd.DataFrame
    low: pd.DataFrame
    close: pd.DataFrame  # on the same basis as the high and the low, so usually not adjusted


def read_bars(
    source: Source, column: Wanted, options: Options, period: DateSpan, bad_rows: str = "raise"
) -> Bars:
    """Read prices as `read_prices` does, with each stock's high, low and close.

    A high, low or close that is missing, unreadable or not positive is NaN, and makes no bad row.
    """
    check_bad_rows(bad_rows)
    with open_source(source, options, need_dates=True) as table:
        reading = read_series(table, column, period, prices=True)
        (prices, problems), fields = _as_frame(table, reading, bad_rows), []
        names = dict(zip((f.owner for f in reading.found), prices.columns, strict=True))
        for choices in bar_choices(table, [found.column for found in reading.found]):
            part = Reading(True, period, reading.tickers)
            read_choices(table, choices, part, strict=True)
            series = zip(part.found, dated_series(table, part), strict=True)
            field = {names[f.owner]: values for f, values in series if f.owner in names}
            fields.append(pd.DataFrame(field, prices.index, prices.columns, dtype=float))
    warn_of(problems, prices, stacklevel=4)
    return Bars(prices, *fields)


def _as_frame(
    table: Table, reading: Reading, bad_rows: str
) -> tuple[pd.DataFrame, Iterator[Problem]]:
    """Return the prices, and the warnings about them, which are found only if asked for."""
    stocks = dated_series(table, reading)
    reading.settle(bad_rows)
    names = series_names(reading, table.stem)
    contradictions = adjust(table, reading, names)
    adjusted = (
        pd.Series(f.values, each.index) for f, each in zip(reading.found, stocks, strict=True)
    )
    prices = reading.as_frame(dict(zip(names, adjusted, strict=True)), table.source)
    return prices, chain(contradictions, doubts(prices, _advice(table, reading)))


def _advice(table: Table, reading: Reading) -> Advice:
    if all(kind_of(found.column) == Kind.ADJUSTED for found in reading.found):
        return IN_A_FILE._replace(
            split=("the column is meant to be adjusted, so check its source.",)
        )
    for column in table.candidates:
        if kind_of(column) == Kind.ADJUSTED and table.cells(column):
            name = quoted("Adj Close" if column.series else column.label)
            return IN_A_FILE._replace(split=(f"choose {name} with ", Term("column="), "."))
    return IN_A_FILE
