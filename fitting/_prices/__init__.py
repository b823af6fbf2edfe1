"""Prices from files and from Yahoo Finance, and the returns made from them."""

from ._download_prices import download_prices
from ._example_prices import example_prices
from ._log_returns import log_returns
from ._read_prices import read_prices
from ._read_returns import read_returns

__all__ = ["download_prices", "example_prices", "log_returns", "read_prices", "read_returns"]
