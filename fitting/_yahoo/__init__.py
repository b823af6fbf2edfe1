"""Histories from Yahoo Finance: the client, the cache, and when to trust it."""

from ._cache import History
from ._choose_copy import Period, best_history, span

__all__ = ["History", "Period", "best_history", "span"]
