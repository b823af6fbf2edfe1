"""One ticker's whole history through yfinance, with each kind of failure told apart."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import sleep
from typing import Any

import pandas as pd

from ._cache import CLOSES, FORMAT, PRICE_COLUMNS, PriceHistory
from ._explain_failures import Abort, RequestMonitor, explained, unknown

RETRY_SECONDS = (1, 3, 9)
# Quotes are delayed, and a closing auction follows the session.
CLOSE_DELAY = pd.Timedelta(minutes=30)

# The symbols that the rate limit has refused within the current `one_visit`.
_refused: ContextVar[list[str] | None] = ContextVar("refused", default=None)


def now() -> pd.Timestamp:
    """Return the time in UTC, with no zone attached."""
    return pd.Timestamp.now("UTC").tz_convert(None)


@contextmanager
def one_visit() -> Iterator[None]:
    """Group downloads, so that once the rate limit has refused one the rest are not attempted."""
    refused = _refused.get()
    token = _refused.set([] if refused is None else refused)
    try:
        yield
    finally:
        _refused.reset(token)


def fetch(symbol: str) -> PriceHistory:
    """Download a history; raise ValueError for an unknown symbol and OSError for all else."""
    from yfinance.exceptions import YFRateLimitError

    refused, later = _refused.get(), "wait a few minutes and try again"
    if refused:
        raise OSError(
            f"Yahoo Finance's rate limit refused {refused[0]}, so {symbol} was not asked for; "
            f"{later}"
        )
    for wait in (*RETRY_SECONDS, None):
        try:
            return _history(symbol, *_ask(symbol))
        except YFRateLimitError:
            if wait is not None:
                sleep(wait)
    if refused is not None:
        refused.append(symbol)
    raise OSError(
        f"Yahoo Finance's rate limit refused {symbol} {len(RETRY_SECONDS) + 1} times "
        f"(too many requests); {later}"
    )


def _ask(symbol: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return yfinance's table, and what Yahoo says about the listing."""
    import yfinance
    from yfinance.exceptions import YFRateLimitError
    from yfinance.utils import is_isin

    logging.getLogger("yfinance").addFilter(_is_from_another_caller)
    monitor = RequestMonitor(symbol)
    try:
        ticker = yfinance.Ticker(_symbol_of_isin(symbol) if is_isin(symbol) else symbol)
        ticker._data = monitor.watching(ticker._data)
        table = ticker.history(period="max", auto_adjust=False, actions=False, keepna=True)
    except YFRateLimitError:
        raise
    except Abort as abort:
        raise abort.args[0] from abort.__cause__
    except Exception as error:
        raise explained(error, symbol, monitor.is_unknown) from error
    return table, monitor.listing


def _symbol_of_isin(isin: str) -> str:
    """Look up an ISIN. yfinance would do so too, but takes a failed search for an invalid one."""
    import yfinance

    search = yfinance.Search(isin, max_results=1)
    if search.quotes:
        return search.quotes[0]["symbol"]
    if "quotes" in search.response:
        raise Abort(unknown(isin))
    search._data.cache_get.cache_clear()  # Otherwise the next try would get the same answer.
    raise Abort(OSError(f"Yahoo Finance could not look up the ISIN {isin}; try again later"))


def _is_from_another_caller(record: logging.LogRecord) -> bool:
    """Filter out yfinance's log messages during our downloads, as we raise those failures."""
    return _refused.get() is None or record.levelno < logging.WARNING


def _history(symbol: str, table: pd.DataFrame, listing: dict[str, Any]) -> PriceHistory:
    if table.empty:
        raise unknown(symbol)
    moment, zone = now(), table.index.tz
    # Dropping the zone keeps the exchange's date; UTC would move Tokyo's back a day.
    table = table.set_axis(table.index.tz_localize(None).normalize())
    last, omitted = table.index[-1], []
    filled = table.fillna(0).ne(0).any(axis=1) & table[CLOSES].notna().any(axis=1)
    prices = table.loc[filled, PRICE_COLUMNS[FORMAT]]
    if moment < _closing_time(last, zone, listing):
        omitted.append(
            (last, f"left out {last:%Y-%m-%d}, which has a live quote and no close yet.")
        )
        prices = prices[prices.index < last]
    elif last not in prices.index:
        omitted.append((last, f"Yahoo Finance has no close for {last:%Y-%m-%d} yet."))
    if prices.empty and filled.any():
        raise ValueError(f"{symbol} has no close yet, as this is its first day; try again tomorrow")
    if prices.empty:
        raise unknown(symbol)
    return PriceHistory(
        prices[~prices.index.duplicated(keep="last")], symbol, moment, tuple(omitted)
    )


def _closing_time(day: pd.Timestamp, zone: Any, listing: dict[str, Any]) -> pd.Timestamp:
    """Return the time in UTC from which a day's last quote is its close."""
    if end := listing.get("currentTradingPeriod", {}).get("regular", {}).get("end"):
        bell = pd.Timestamp(end, unit="s", tz="UTC")
        if (bell - pd.Timedelta(seconds=1)).tz_convert(zone).date() == day.date():
            return bell.tz_convert(None) + CLOSE_DELAY
    # Stock exchanges have closed by the evening. Currencies, coins and futures trade on.
    hours = 18 if listing.get("instrumentType") in ("EQUITY", "ETF", "INDEX") else 24
    local = day + pd.Timedelta(hours=hours)
    return local.tz_localize(zone, ambiguous=False, nonexistent="shift_forward").tz_convert(None)
