"""Returns or any other measurements from a file."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import Missing, Options, counted, suspected_codes
from ._check_prices import warn_of
from ._classify_headings import VOCABULARY
from ._collect_series import check_bad_rows, read_series
from ._name_series import series_names
from ._open_source import Source, open_source
from ._order_series import measured_series
from ._select_period import Day, checked_period


def read_returns(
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
    r"""Read returns or other measurements from a file, with or without dates or a header.

    The parameters and ``attrs`` are those of `read_prices`. Every column of numbers is taken,
    except row numbers and dates; beside prices or a ticker column, only those named as returns.
    ``1.5%`` is 0.015, and a number with no percent sign is left as it is.

    A missing-value code is left out and counted if `missing` or the file's own text declares it,
    as is a letter such as CRSP's ``C``.

    Returns
    -------
    DataFrame
        One column for each series, with NaN for empty cells. Rows that have dates are put oldest
        first, and a row that is given twice is kept once. The index holds the dates if each series
        has one value for each date. Otherwise it holds the file's row numbers, or counts from 1 if
        rows were moved.

    Raises
    ------
    ValueError
        If the file is ambiguous or too large, or has bad rows.
    OSError
        If the file cannot be opened.

    Warns
    -----
    UserWarning
        If a value such as -99.99 looks like a code that nothing declares. It is kept. Also if
        a series has different values for one date. They are kept, unless they are few and
        ``bad_rows="drop"``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from fitting import read_returns
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "factors.csv")
    ...     _ = path.write_text(",Value\n192607,1.5%\n192608,-999\n192609,-0.25%\n")
    ...     returns = read_returns(path, missing=-999)
    >>> returns["factors"].tolist()
    [0.015, -0.0025]
    >>> returns.index.strftime("%b %Y").tolist()
    ['Jul 1926', 'Sep 1926']
    """
    period = checked_period(start, end)
    check_bad_rows(bad_rows)
    options = Options(VOCABULARY, dayfirst, decimal, encoding, sheet, table, missing, ticker_column)
    with open_source(path, options, need_dates=False) as opened:
        reading = read_series(opened, column, period, prices=False)
        series, index_name, problems = measured_series(opened, reading, bad_rows)
        reading.settle(bad_rows)
        names = series_names(reading, opened.stem)
    returns = reading.as_frame(dict(zip(names, series, strict=True)), opened.source)
    returns.index.name = index_name
    warn_of(problems, returns)
    for name, found in zip(names, reading.found, strict=True):
        warn_of(_suspects(name, found.values), returns)
    return returns


def _suspects(name: str, values: np.ndarray) -> Iterator[Problem]:
    for code in suspected_codes(values):
        times = counted(np.count_nonzero(values == code), "time")
        yield Problem(
            f"{name}: The value {code:.15g} occurs {times}, far from all the others.",
            ["If it stands for a missing value, declare it with ", Term("missing="), "."],
        )
