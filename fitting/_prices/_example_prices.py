"""Real prices that need no connection."""

import numpy as np
import pandas as pd

from ._join_series import joined
from ._select_period import Day, checked_period, outside
from ._true_ranges import StockBars, true_ranges

_NAME, _SOURCE = "GOOG", "matplotlib's goog.npz"


def example_prices() -> pd.DataFrame:
    """Return Google's daily prices of 2004-2008, in the form of `read_prices`.

    Examples
    --------
    >>> example_prices().shape
    (1047, 1)
    """
    return example_prices_between(None, None)


def example_prices_between(start: Day, end: Day) -> pd.DataFrame:
    """Return the example's prices from `start` up to the day before `end`."""
    prices = _example_bars(start, end).price
    note = (
        f"Example data: Google's adjusted daily closes from {prices.index[0]:%Y-%m-%d} to "
        f"{prices.index[-1]:%Y-%m-%d}, from the sample file goog.npz that ships with matplotlib."
    )
    return joined(
        {_NAME: prices}, source=_SOURCE, columns={_NAME: "adj_close"}, dropped_rows=0, notes=[note]
    )


def example_ranges_between(start: Day, end: Day) -> pd.DataFrame:
    """Return the ranges that go with those prices, in the form of `read_ranges`."""
    stocks = {_NAME: _example_bars(start, end)}
    return true_ranges(stocks, source=_SOURCE, columns={_NAME: "adj_close"}, notes=[])[0]


def _example_bars(start: Day, end: Day) -> StockBars:
    from matplotlib import cbook

    with np.load(cbook.get_sample_data("goog.npz", asfileobj=False)) as archive:
        table = archive["price_data"]
    period, dates = checked_period(start, end), pd.DatetimeIndex(table["date"])
    if not (kept := period.holds(dates)).any():
        raise outside(period, _NAME, dates.to_numpy())
    table = table[kept]
    prices = pd.Series(table["adj_close"], index=dates[kept])
    return StockBars(prices, table["close"], table["high"], table["low"])
