"""Prices from files and from Yahoo Finance, and the returns made from them."""

from ._download import download_prices
from ._example import example_prices
from ._read import read_prices
from ._returns import log_returns
from ._values import read_values

__all__ = ["download_prices", "example_prices", "log_returns", "read_prices", "read_values"]
