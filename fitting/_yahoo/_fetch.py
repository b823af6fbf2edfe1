"""One ticker's whole history through yfinance, with each kind of failure told apart."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from json import JSONDecodeError
from time import sleep

import pandas as pd

from gammagn._problem import Problem, Term

from .._tables._word_messages import quoted
from ._cache import PRICE_COLUMNS, History

RETRY_SECONDS = (1, 3, 9)

_switch_lock = threading.Lock()


def now() -> pd.Timestamp:
    """Return the time in UTC, with no zone attached."""
    return pd.Timestamp.now("UTC").tz_convert(None)


def fetch(symbol: str) -> History:
    """Download a history; raise ValueError for an unknown symbol and OSError for all else."""
    import yfinance
    from yfinance.exceptions import YFRateLimitError

    waits = iter(RETRY_SECONDS)
    while True:
        try:
            with _exceptions_shown():
                table = yfinance.Ticker(symbol).history(
                    period="max", auto_adjust=False, actions=False
                )
            break
        except YFRateLimitError as error:
            wait = next(waits, None)
            if wait is None:
                raise OSError(
                    f"Yahoo Finance's rate limit refused {symbol} {len(RETRY_SECONDS) + 1} times "
                    "(too many requests); wait a few minutes and try again"
                ) from error
            sleep(wait)
        except Exception as error:
            # yfinance remembers even a bad answer for the life of the process.
            yfinance.data.YfData.cache_get.cache_clear()
            raise _explained(error, symbol) from error

    prices = table[PRICE_COLUMNS].dropna(how="all")
    if prices.empty:
        raise _unknown(symbol)
    # Dropping the zone keeps the exchange's date; UTC would move Tokyo's back a day.
    prices.index = prices.index.tz_localize(None).normalize()
    return History(prices[~prices.index.duplicated(keep="last")], symbol, now())


@contextmanager
def _exceptions_shown() -> Iterator[None]:
    """Make yfinance raise its errors instead of printing them and returning no rows."""
    from yfinance import config

    logger, quiet = logging.getLogger("yfinance"), logging.NullHandler()
    with _switch_lock:
        hidden = config.debug.hide_exceptions
        config.debug.hide_exceptions = False
        logger.addHandler(quiet)
        try:
            yield
        finally:
            logger.removeHandler(quiet)
            config.debug.hide_exceptions = hidden


def _unknown(symbol: str) -> ValueError:
    return ValueError(
        f"unknown ticker {quoted(symbol)}: Yahoo Finance has no prices for it, and it may be "
        "delisted; check its spelling and its exchange suffix, as in 7203.T or TRN.MI"
    )


def _explained(error: Exception, symbol: str) -> Exception:
    from yfinance.exceptions import YFTickerMissingError

    status = getattr(getattr(error, "response", None), "status_code", None)
    # Only yfinance's second look for a symbol that has no chart raises on a status.
    if isinstance(error, YFTickerMissingError) or status in (401, 404):
        return _unknown(symbol)
    # Without curl_cffi, yfinance trips over its own handler and hides the OSError behind that.
    cause = error.__context__ if isinstance(error, AttributeError) else error
    if isinstance(cause, OSError) and not isinstance(cause, JSONDecodeError) and not status:
        return ConnectionError(
            Problem(
                f"no connection to Yahoo Finance for {symbol} ({type(cause).__name__})",
                ["check the network or proxy, or read the prices from ", Term("a file")],
            )
        )
    return OSError(
        f"Yahoo Finance sent an answer for {symbol} that holds no prices ({type(error).__name__}: "
        f"{quoted(error)}); it may be down, so try again later, or upgrade yfinance"
    )
