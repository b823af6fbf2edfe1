"""Telling an unknown ticker from a dead connection, a failing server and a damaged database.

yfinance turns them all into an empty table, unless a setting is changed for the whole process. So
its requests for one ticker pass through a `RequestMonitor`, which sees Yahoo's own answers.
"""

import re
from typing import Any, Self

from gammagn._problem import Problem, Term

from .._tables import quoted

_NO_SUCH_SYMBOL = re.compile(r"not found|no data found|delisted|doesn't exist", re.IGNORECASE)


class Abort(BaseException):
    """Carries an error out through yfinance, which swallows every Exception."""


class RequestMonitor:
    """Stands between one `yfinance.Ticker` and the session that all of them share."""

    def __init__(self, symbol: str) -> None:
        self.is_unknown = False
        self.listing: dict[str, Any] = {}
        self._symbol = symbol
        self._session: Any = None

    def watching(self, session: Any) -> Self:
        """Pass the requests on to this session."""
        self._session = session
        return self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._session, name)

    def get(self, *arguments: Any, **options: Any) -> Any:
        """Ask for a chart, and abort unless Yahoo sends it or says that the symbol is unknown."""
        from yfinance.exceptions import YFRateLimitError

        try:
            response = self._session.get(*arguments, **options)
        except YFRateLimitError:
            raise
        except Exception as error:
            raise Abort(explained(error, self._symbol)) from error
        try:
            body = response.json()
            answer = body.get("chart") or body["finance"]
            reason = " ".join(map(str, (answer.get("error") or {}).values()))
            self.listing = (answer.get("result") or [{}])[0].get("meta", {})
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Abort(_failing(self._symbol, response.status_code, response.text)) from None
        status = response.status_code
        self.is_unknown = status in (200, 400, 404) and bool(_NO_SUCH_SYMBOL.search(reason))
        if (reason or status >= 400) and not self.is_unknown:
            raise Abort(_failing(self._symbol, status, reason))
        return response

    # yfinance would remember even a bad answer for the life of the process.
    cache_get = get


def unknown(symbol: str) -> ValueError:
    """Return the error for a symbol that has no prices."""
    return ValueError(
        f"unknown ticker {quoted(symbol)}: Yahoo Finance has no prices for it, and it may be "
        "delisted; check its spelling and its exchange suffix, as in 7203.T or TRN.MI"
    )


def _failing(symbol: str, status: int, reason: str) -> OSError:
    said = f"status {status}, {quoted(reason)}"
    if status in (401, 403) or re.search("crumb|cookie|unauthorized", reason[:200], re.IGNORECASE):
        return OSError(
            f"Yahoo Finance did not accept yfinance's cookie or crumb for {symbol} ({said}); "
            "try again later, or upgrade yfinance"
        )
    return OSError(
        f"Yahoo Finance sent an error in place of {symbol} ({said}); it may be down, so try again "
        "later"
    )


def explained(error: Exception, symbol: str, is_unknown: bool = False) -> Exception:
    """Return our error for one that yfinance raised."""
    import peewee
    from yfinance import cache
    from yfinance.exceptions import YFTickerMissingError

    if isinstance(error, peewee.PeeweeException):
        return OSError(
            f"yfinance cannot use its own database on this computer ({quoted(error)}); delete the "
            f".db files in {cache._TzDBManager.get_location()}, which it makes again"
        )
    # Without curl_cffi, yfinance's own handler raises an AttributeError that hides the OSError.
    cause = error.__context__ if isinstance(error, AttributeError) else error
    status = getattr(getattr(cause, "response", None), "status_code", None)
    # After a symbol is not found, yfinance takes a second look elsewhere, which may fail too.
    if is_unknown or isinstance(error, YFTickerMissingError):
        return unknown(symbol)
    if isinstance(cause, OSError) and not status:
        return ConnectionError(
            Problem(
                f"no connection to Yahoo Finance for {symbol} ({type(cause).__name__})",
                ["check the network or proxy, or read the prices from ", Term("a file")],
            )
        )
    return OSError(
        f"yfinance could not read the answer for {symbol} ({type(error).__name__}: "
        f"{quoted(error)}); try again later, or upgrade yfinance"
    )
