"""Prices from a file."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._tables._open_table import Options, open_table
from ._choose_columns import price_choices
from ._classify_headings import VOCABULARY
from ._collect_series import Found, Reading, read_series, series_names, time_index
from ._join_series import joined


def read_prices(
    path: str | os.PathLike[str],
    column: str | Sequence[str] | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    r"""Read prices from a CSV, TSV or xlsx file, as a broker, data site or spreadsheet saved it.

    The encoding, the separator, the header and the spelling of numbers and dates are found from
    the file. The options are for what a file leaves open, and an error names the one it needs.

    Parameters
    ----------
    path : str or path-like
        A file of up to 500 MB (for xlsx, when unpacked) with dates, and either one stock's
        prices, a column a stock, or a ticker column.
    column : str or sequence of str, optional
        A column's name, a stock in the file, or a position such as ``"column 3"``. ``"Close"``
        and ``"Adj Close"`` also find their translations. By default an adjusted close is taken,
        then a close, then a last price; where there is none, every column is a stock.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February (True) or in January (False).
    decimal : {".", ","}, optional
        The decimal mark, for a file whose numbers all look like 1.234.
    encoding : str, optional
        The code page of a text file that is not Unicode, such as ``"cp932"``.
    sheet : str, optional
        The name of a workbook's sheet.

    Returns
    -------
    DataFrame
        A column a stock, oldest first, with a `DatetimeIndex` and NaN where a stock did not trade.
        A stock that the file does not name takes the file's name. ``attrs["columns"]`` maps each
        stock to the column it came from, ``attrs["dropped_rows"]`` counts the rows left out, and
        ``attrs["notes"]`` says both in sentences.

    Raises
    ------
    ValueError
        If the file is ambiguous or too large, a price is zero, negative or no number, or a stock
        has two prices for one date. The message gives the row.
    OSError
        If the file cannot be opened.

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
    options = Options(VOCABULARY, dayfirst, decimal, encoding, sheet)
    with open_table(path, options, need_dates=True) as table:
        reading = read_series(table, column, price_choices, prices=True)
        names = series_names(reading, path)
        indexes = time_index(reading.found, reading.notes)
        stocks = [_in_order(*pair, reading) for pair in zip(reading.found, indexes, strict=True)]
    return joined(
        dict(zip(names, stocks, strict=True)),
        source=os.fspath(path),
        columns={name: f.column.title for name, f in zip(names, reading.found, strict=True)},
        dropped_rows=reading.dropped_rows,
        notes=reading.report("price"),
    )


def _in_order(found: Found, index: pd.DatetimeIndex, reading: Reading) -> pd.Series:
    """Put a stock's prices oldest first, one a date."""
    times = index.asi8
    if (times[1:] > times[:-1]).all():
        return pd.Series(found.values, index=index)
    order = np.argsort(times, kind="stable")
    times, values = times[order], found.values[order]
    again = times[1:] == times[:-1]
    if (clashes := np.flatnonzero(again & (values[1:] != values[:-1]))).size:
        one, other = order[clashes[0] : clashes[0] + 2]
        raise ValueError(
            f"row {found.rows[one]} and row {found.rows[other]} give two prices for "
            f"{str(index[one]).removesuffix(' 00:00:00')} ({found.values[one]:.12g} and "
            f"{found.values[other]:.12g}); delete one, or if they are different stocks, "
            "name them in a column headed Ticker"
        )
    keep = np.append(True, ~again)
    reading.repeated.update(found.rows[order[~keep]].tolist())
    found.values = values[keep]
    return pd.Series(found.values, index=index[order[keep]])
