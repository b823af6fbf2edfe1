"""Prices from files and from Yahoo Finance, and the returns, ranges and portfolios made of them."""

from ._download_prices import download_prices, download_ranges
from ._example_prices import example_prices, example_prices_between, example_ranges_between
from ._log_returns import log_returns
from ._portfolios import portfolio_returns, shared_returns, side_by_side
from ._read_prices import read_prices
from ._read_ranges import read_ranges
from ._read_returns import read_returns
from ._select_period import checked_day

__all__ = [
    "checked_day",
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
]
