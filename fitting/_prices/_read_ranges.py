"""High-low ranges from a file."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from .._tables import Missing, Options
from ._check_prices import warn_of
from ._classify_headings import VOCABULARY
from ._open_source import Source
from ._read_prices import read_bars
from ._select_period import Day, checked_period
from ._true_ranges import StockBars, true_ranges


def read_ranges(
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
    """Read each day's high-low range, a measure of its volatility for `fit_garch`.

    The range is the logarithm of the true range [1]_, which includes any gap from the previous
    close. With y the day's log return, it is max(log(high/close), -y) - min(log(low/close), -y).
    Splits and dividends do not disturb this form.

    If a high or a low is missing or not positive, if the two are equal, or if the close is not
    between them, the absolute return stands in for that day's range, and a note counts such days.

    The parameters are those of `read_prices`, so `path` may be a DataFrame, and `column` chooses
    the stock or the close that gives y. The highs and lows are found by their headings.

    Returns
    -------
    DataFrame
        A column for each stock, on the dates of ``log_returns(read_prices(...))``.
        ``attrs["notes"]`` says what was read and what was replaced.

    Raises
    ------
    ValueError
        If no stock has usable highs and lows, and as `read_prices` does.

    Warns
    -----
    UserWarning
        If the absolute return stands in on over 5% of the days or on the last day, if a range is
        implausibly wide, or if a stock has no highs and lows and is left out.

    References
    ----------
    .. [1] Wilder, J. W. (1978). New Concepts in Technical Trading Systems. Trend Research.

    Examples
    --------
    On the second day the price opens above the previous close, so the range is log(104/100).

    >>> import pandas as pd
    >>> from fitting import read_ranges
    >>> bars = pd.DataFrame(
    ...     {"High": [101, 104, 103], "Low": [99, 101, 97], "Close": [100, 102, 98]},
    ...     index=pd.date_range("2024-01-02", periods=3),
    ... )
    >>> read_ranges(bars).iloc[:, 0].round(4).tolist()
    [0.0392, 0.06]
    """
    options = Options(VOCABULARY, dayfirst, decimal, encoding, sheet, table, missing, ticker_column)
    bars = read_bars(path, column, options, checked_period(start, end), bad_rows)
    stocks = {}
    for name, prices in bars.prices.items():
        traded = prices.notna().to_numpy()
        fields = (frame[name].to_numpy()[traded] for frame in (bars.close, bars.high, bars.low))
        stocks[name] = StockBars(prices[traded], *fields)
    ranges, problems = true_ranges(stocks, **bars.prices.attrs)
    warn_of(problems, ranges)
    return ranges
