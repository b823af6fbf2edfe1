"""Prices and ranges by ticker, from the cache if it is up to date, or else from Yahoo Finance."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._tables import counted, quoted
from .._yahoo import DateSpan, PriceHistory, best_history, one_visit, span
from ._check_prices import AT_YAHOO, doubts, warn_of
from ._join_series import joined
from ._select_period import PERIOD_OPTIONS, Day, checked_period
from ._true_ranges import StockBars, true_ranges

_SOURCE = "Yahoo Finance"


def download_prices(
    tickers: str | Iterable[str],
    start: Day = None,
    end: Day = None,
    adjusted: bool = True,
    *,
    refresh: bool = False,
) -> pd.DataFrame:
    """Download daily closing prices from Yahoo Finance, through a cache that serves offline.

    The cache is in the user's cache folder, or in the folder that the environment variable
    ``GAMMAGN_CACHE_DIR`` names.

    Parameters
    ----------
    tickers : str or iterable of str
        Yahoo's symbols, such as ``"7203.T"``, ``"^GSPC"`` or ``"EURUSD=X"``.
    start, end : str or date, optional
        The first day, and the day after the last, as ``"2024-01-31"``. By default, the whole
        history.
    adjusted : bool, default True
        Take closes adjusted for dividends. Yahoo adjusts both kinds for splits.
    refresh : bool, default False
        Download even what the cache holds, and fail if that cannot be done.

    Returns
    -------
    DataFrame
        A column for each ticker, oldest first, on the exchange's own dates, with NaN where a
        stock did not trade. The quote of a day that is still trading is left out.
        ``attrs["notes"]`` says what was taken from where.

    Raises
    ------
    ConnectionError
        If there is no connection and no cached copy.
    OSError
        If the rate limit outlasts three retries, Yahoo fails or yfinance's own database is
        damaged, and there is no cached copy.
    ValueError
        If a ticker is unknown, or has no prices in the period.

    Warns
    -----
    UserWarning
        If a history is shorter than asked, a price jumps as after a split or a mix-up of units,
        an old copy stands in for a failed download, or the cache cannot be used.
        ``attrs["notes"]`` repeats each warning.

    Examples
    --------
    A prepared cache stands in for the connection here.

    >>> import os, pathlib, tempfile, unittest.mock
    >>> from fitting import download_prices
    >>> cached = '''Date,Close,Adj Close,Symbol,Fetched,Format
    ... 2024-01-04,100.0,98.0,ACME,2024-02-01T09:00:00Z,1
    ... 2024-01-05,102.0,99.96,ACME,2024-02-01T09:00:00Z,1
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "yahoo_ACME.csv").write_text(cached)
    ...     with unittest.mock.patch.dict(os.environ, GAMMAGN_CACHE_DIR=folder):
    ...         prices = download_prices(["ACME"], "2024-01-01", "2024-01-06")
    >>> prices["ACME"].tolist()
    [98.0, 99.96]
    """
    prices, problems = unchecked_download(tickers, checked_period(start, end), adjusted, refresh)
    warn_of([*problems, *doubts(prices, AT_YAHOO)], prices)
    return prices


def download_ranges(
    tickers: str | Iterable[str],
    start: Day = None,
    end: Day = None,
    adjusted: bool = True,
    *,
    refresh: bool = False,
) -> pd.DataFrame:
    """Download each day's high-low range, a measure of its volatility for `fit_garch`.

    The parameters, errors and cache are those of `download_prices`. `read_ranges` defines the
    range, and says what is done with a missing or impossible high or low. A cache file in format 1
    has no highs and lows, so it is downloaded again.

    Returns
    -------
    DataFrame
        A column for each ticker, on the dates of ``log_returns(download_prices(...))``.

    Examples
    --------
    A prepared cache stands in for the connection here.

    >>> import os, pathlib, tempfile, unittest.mock
    >>> from fitting import download_ranges
    >>> cached = '''Date,Close,Adj Close,High,Low,Symbol,Fetched,Format
    ... 2024-01-04,100.0,98.0,101.0,99.0,ACME,2024-02-01T09:00:00Z,2
    ... 2024-01-05,102.0,99.96,104.0,101.0,ACME,2024-02-01T09:00:00Z,2
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "yahoo_ACME.csv").write_text(cached)
    ...     with unittest.mock.patch.dict(os.environ, GAMMAGN_CACHE_DIR=folder):
    ...         ranges = download_ranges(["ACME"], "2024-01-01", "2024-01-06")
    >>> ranges["ACME"].round(4).tolist()  # log(104/100)
    [0.0392]
    """
    found = _download(tickers, checked_period(start, end), adjusted, refresh, needs_ranges=True)
    stocks = {
        name: StockBars(rows[found.column], *rows[["Close", "High", "Low"]].to_numpy().T)
        for name, rows in found.stocks.items()
    }
    ranges, problems = true_ranges(stocks, **found.attrs)
    warn_of([*found.problems, *problems], ranges)
    return ranges


def unchecked_download(
    tickers: str | Iterable[str], period: DateSpan, adjusted: bool, refresh: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Download prices without looking for jumps, and return what the user is to be warned of."""
    found = _download(tickers, period, adjusted, refresh, needs_ranges=False)
    stocks = {name: rows[found.column] for name, rows in found.stocks.items()}
    return joined(stocks, **found.attrs), found.problems


@dataclass
class _Download:
    """Each ticker's rows that have a price in `column`, with the notes and warnings on them."""

    column: str
    stocks: dict[str, pd.DataFrame] = field(default_factory=dict)
    dropped_rows: int = 0
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def attrs(self) -> dict[str, Any]:
        """What a frame made of these rows records about its origin."""
        return {
            "source": _SOURCE,
            "columns": dict.fromkeys(self.stocks, self.column),
            "dropped_rows": self.dropped_rows,
            "notes": self.notes,
        }


@one_visit()
def _download(
    tickers: str | Iterable[str],
    period: DateSpan,
    adjusted: bool,
    refresh: bool,
    needs_ranges: bool,
) -> _Download:
    found = _Download("Adj Close" if adjusted else "Close")
    for name in _checked_tickers(tickers):
        history, cached = best_history(name.upper(), period, refresh, found.problems, needs_ranges)
        rows = period.rows(history)
        found.stocks[name] = priced = rows.dropna(subset=found.column)
        _check_prices(priced[found.column], name, period, history)

        origin = f"the cache of {history.fetched:%Y-%m-%d}" if cached else _SOURCE
        taken = "High, Low" if needs_ranges else found.column
        found.notes.append(f"{name}: took {counted(len(priced), 'price')} ({taken}) from {origin}.")
        if history.symbol != name.upper():
            found.notes.append(f"{name} was renamed, and these are the prices of {history.symbol}.")
        remarks = [*history.notes, *(why for day, why in history.omitted if period.holds(day))]
        if dropped := len(rows) - len(priced):
            found.dropped_rows += dropped
            remarks.append(f"dropped {counted(dropped, 'day')} with no price.")
        found.notes += [f"{name}: {remark}" for remark in remarks]
        if period.is_longer_than(priced.index, history.fetched):
            found.problems.append(
                f"The history of {name} is shorter than asked: it runs from {span(priced)}, "
                f"not from {period}."
            )
    return found


def _check_prices(prices: pd.Series, name: str, period: DateSpan, history: PriceHistory) -> None:
    if prices.empty:
        raise ValueError(
            Problem(
                f"{name} has no prices from {period}: the history of {history.symbol} runs from "
                f"{span(history.prices)}",
                ["choose dates within it, or read the prices from ", Term("a file")],
            )
        )
    bad = prices[(prices <= 0) | np.isinf(prices)]
    if len(bad):
        raise ValueError(
            Problem(
                f"Yahoo Finance gives {name} the price {bad.iloc[-1]:g} ({prices.name}) on "
                f"{bad.index[-1]:%Y-%m-%d}, which has no log return",
                ["leave that day out with ", *PERIOD_OPTIONS],
            )
        )


def _checked_tickers(tickers: str | Iterable[str]) -> list[str]:
    if isinstance(tickers, str):
        tickers = tickers.replace(",", " ").split()
    given = list(tickers) if isinstance(tickers, Iterable) else [tickers]
    if not given:
        raise ValueError("no ticker was given; name at least one, such as '7203.T'")
    for ticker in given:
        if not isinstance(ticker, str):
            raise TypeError(f"a ticker must be a string such as '7203.T', not {ticker!r}")
        if not re.fullmatch(r"[A-Za-z0-9^][A-Za-z0-9.^=&_+-]{0,39}", ticker.strip()):
            raise ValueError(
                f"{quoted(ticker)} is not a ticker; Yahoo's symbols look like AAPL, 7203.T, "
                "BRK-B, ^GSPC or EURUSD=X"
            )
    return list(dict.fromkeys(ticker.strip() for ticker in given))
