"""Prices from files and from Yahoo Finance, and the returns, ranges and portfolios made of them."""

from ._check_prices import warn_of
from ._classify_headings import VOCABULARY
from ._download_prices import download_prices, download_ranges, unchecked_download
from ._example_prices import example_prices, example_prices_between, example_ranges_between
from ._log_returns import log_returns, unchecked_returns
from ._portfolios import portfolio_returns, shared_returns, side_by_side
from ._read_prices import read_prices, unchecked_prices
from ._read_ranges import read_ranges
from ._read_returns import read_returns
from ._select_period import checked_day, checked_period

__all__ = [
    "VOCABULARY",
    "checked_day",
    "checked_period",
    "download_prices",
    "download_ranges",
    "example_prices",
    "example_prices_between",
    "example_ranges_between",
    "log_returns",
    "portfolio_returns",
    "read_prices",
    "read_ranges",
    "read_returns",
    "shared_returns",
    "side_by_side",
    "unchecked_download",
    "unchecked_prices",
    "unchecked_returns",
    "warn_of",
]
