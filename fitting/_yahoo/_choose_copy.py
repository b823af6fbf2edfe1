"""Decide whether a cached price history is up to date, and whether a download may replace it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gammagn._problem import Problem, Term, problem_of

from .._tables import counted, extended
from . import _cache, _fetch
from ._cache import CLOSES, PriceHistory

RENAMED = {"ELET3.SA": "AXIA3.SA"}  # in November 2025
# Prices that run up to the present are downloaded again after this long.
FRESH_FOR = pd.Timedelta(hours=1)
# Yahoo may take this long to fill in a close, as over a weekend.
SETTLES_IN = pd.Timedelta(days=4)
# yfinance asks for the last 99 years, each of 365 days.
WINDOW = pd.Timedelta(days=99 * 365)
# Exchanges close for up to this long at New Year and in Golden Week.
LONGEST_HOLIDAY = pd.Timedelta(days=11)


@dataclass(frozen=True)
class DateSpan:
    """The days from `start` up to the one before `end`."""

    start: pd.Timestamp | None
    end: pd.Timestamp | None

    @property
    def is_bounded(self) -> bool:
        """Whether it leaves any day out."""
        return self.start is not None or self.end is not None

    def holds(self, days: Any) -> Any:
        """Tell whether a day, or each of an index of days, is in the period."""
        start, end = (
            self.start or pd.Timestamp.min.ceil("D"),
            self.end or pd.Timestamp.max.floor("D"),
        )
        return (days >= start) & (days < end)

    def rows(self, history: PriceHistory) -> pd.DataFrame:
        """Return a history's rows within the period."""
        return history.prices[self.holds(history.prices.index)]

    def is_past(self, moment: pd.Timestamp) -> bool:
        """Tell whether the period had ended by then."""
        return self.end is not None and self.end <= moment

    def is_longer_than(self, dates: pd.DatetimeIndex, fetched: pd.Timestamp) -> bool:
        """Tell whether the dates start late or end early."""
        end = self.end if self.is_past(fetched) else fetched
        late = self.start is not None and dates[0] - self.start > LONGEST_HOLIDAY
        return late or end - dates[-1] > LONGEST_HOLIDAY

    def __str__(self) -> str:
        start = "the first day" if self.start is None else f"{self.start:%Y-%m-%d}"
        return f"{start} to {'today' if self.end is None else f'{self.end:%Y-%m-%d}'}"


def best_history(
    ticker: str, period: DateSpan, refresh: bool, problems: list[str], needs_ranges: bool = False
) -> tuple[PriceHistory, bool]:
    """Return a whole history, and whether it came from the cache.

    Adjusted prices change with every dividend, so two downloads are never joined.
    """
    path, old, may_write, unread = _cache.cache_path(ticker), None, True, ""
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            old = _cache.load(path)
    except (OSError, ValueError) as error:
        may_write, unread = not isinstance(error, _cache.NewerFormatError), str(error)
        problems.append(f"{ticker} was downloaded again: {unread}.")
    old_will_do = old is not None and (old.has_highs_and_lows or not needs_ranges)
    if old and old_will_do and not refresh:
        recent = abs(_fetch.now() - old.fetched) < FRESH_FOR
        if recent or _is_final(old, period):
            return old, True

    try:
        new = _under_any_symbol(ticker, period)
    except (OSError, ValueError) as error:
        if old and not old_will_do:
            closes_only = ". The cached copy has closes only, so it can give prices but not ranges"
            raise type(error)(extended(error, after=closes_only)) from error
        if old and not refresh and len(period.rows(old)):
            stale = (
                f"{ticker} comes from the cache of {old.fetched:%Y-%m-%d} and may be out of date"
            )
            if period.rows(old).index[-1] >= old.fetched.normalize():
                stale += ", or end with a live quote"
            problems.append(extended(error, f"{stale}: ", "."))
            return old, True
        if old and refresh:
            problem = problem_of(error)
            remedy = [
                "the cached copy is intact, and is used if you leave out ",
                Term("refresh=True"),
            ]
            cause = [*problem.cause, "; ", *problem.remedy] if problem else str(error)
            raise type(error)(Problem(cause, remedy)) from error
        if unread:
            raise type(error)(extended(error, after=f"; {unread}")) from error
        raise

    if old and _is_much_shorter(new, old, period):
        problems.append(
            f"Yahoo Finance now has {ticker} from {span(new.prices)} only, so the cached copy "
            f"({span(old.prices)}) was kept; delete {path} to replace it."
        )
        is_fuller = len(period.rows(old)) > len(period.rows(new))
        return (old, True) if old_will_do and is_fuller else (new, False)
    if old:
        new = replace(new, notes=tuple(_describe_lost_days(old, new)))
    if may_write:
        try:
            _cache.store(path, new)
        except OSError as error:
            problems.append(
                f"{ticker} could not be cached in {path.parent} ({error.strerror}); "
                "set GAMMAGN_CACHE_DIR to a folder that can be written."
            )
    return new, False


def _under_any_symbol(ticker: str, period: DateSpan) -> PriceHistory:
    """Download a ticker, under its new symbol if that has more of the period."""
    if ticker not in RENAMED:
        return _fetch.fetch(ticker)
    try:
        history = _fetch.fetch(ticker)
    except ValueError as error:
        try:
            return _fetch.fetch(RENAMED[ticker])
        except ValueError:
            raise ValueError(f"{error}; its new symbol {RENAMED[ticker]} has none either") from None
    if period.is_longer_than(history.prices.index, history.fetched):
        with suppress(ValueError):
            renamed = _fetch.fetch(RENAMED[ticker])
            return max(history, renamed, key=lambda candidate: len(period.rows(candidate)))
    return history


def _is_final(history: PriceHistory, period: DateSpan) -> bool:
    """Tell whether a later download could add no close to the period."""
    if period.end is None or not period.is_past(history.fetched):
        return False
    if period.is_past(history.fetched - SETTLES_IN):
        return True
    days = history.prices[CLOSES].dropna().index
    last = period.end - pd.Timedelta(days=1)
    if not (days[-14:].day_of_week > 4).any():  # This market is closed at weekends.
        last = pd.offsets.BDay().rollback(last)
    return last in days


def _window_start(history: PriceHistory) -> pd.Timestamp:
    return max(history.fetched, history.prices.index[-1]).normalize() - WINDOW


def _lost_days(old: PriceHistory, new: PriceHistory) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the cached rows that a download lacks: those too old for it, and the rest."""
    lost = old.prices.drop(new.prices.index, errors="ignore")
    too_old = lost.index <= _window_start(new)
    return lost[too_old], lost[~too_old]


def _is_much_shorter(new: PriceHistory, old: PriceHistory, period: DateSpan) -> bool:
    """Tell whether a download lacks too many days, or all that were asked for."""
    # Yahoo occasionally withdraws a day as a correction, but losing over a week of days is a fault.
    withdrawn = _lost_days(old, new)[1]
    return len(withdrawn) > 5 or (period.rows(new).empty and not period.rows(old).empty)


def _describe_lost_days(old: PriceHistory, new: PriceHistory) -> Iterator[str]:
    reasons = "only the last 99 years can be downloaded", "Yahoo Finance has withdrawn those prices"
    for lost, reason in zip(_lost_days(old, new), reasons, strict=True):
        if len(lost):
            yield f"the cache lost {counted(len(lost), 'day')} ({span(lost)}), because {reason}."


def span(prices: pd.Series | pd.DataFrame) -> str:
    """Return the first and last dates as text for a message."""
    return f"{prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}"
