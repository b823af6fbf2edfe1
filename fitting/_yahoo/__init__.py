"""Histories from Yahoo Finance: the client, the cache, and when to trust it."""

from ._cache import PriceHistory
from ._choose_copy import DateSpan, best_history, span
from ._fetch import one_visit

__all__ = ["DateSpan", "PriceHistory", "best_history", "one_visit", "span"]
