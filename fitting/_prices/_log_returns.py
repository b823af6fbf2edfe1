"""Log returns."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._tables._group_cells import CellError
from .._tables._parse_dates import is_date, parse_dates
from .._tables._word_messages import quoted


def log_returns(prices: Any) -> Any:
    """Return the log of each price over the one before it, column by column.

    A missing price is stepped over within its own column, so a holiday on one exchange costs no
    other stock a return, and costs that stock none either.

    Parameters
    ----------
    prices : DataFrame, Series or array_like
        Positive prices, a column a stock, with NaN where a stock did not trade. Rows indexed by
        dates, even as text, are put oldest first; others are taken in their order.

    Returns
    -------
    DataFrame, Series or ndarray
        Of the same kind as `prices`. Each return stands at the later of its two dates. A column
        holds NaN where it has no return, and rows with no return at all are left out.

    Raises
    ------
    ValueError
        If a price is zero, negative, infinite or no number, or a stock has two for one date.

    Examples
    --------
    >>> import pandas as pd
    >>> from fitting import log_returns
    >>> prices = pd.DataFrame(
    ...     {"Milan": [100, 110, 121], "Tokyo": [50, None, 55]},
    ...     index=pd.date_range("2024-01-02", periods=3),
    ... )
    >>> log_returns(prices).round(4)
                 Milan   Tokyo
    2024-01-03  0.0953     NaN
    2024-01-04  0.0953  0.0953
    """
    if isinstance(prices, pd.DataFrame):
        return _frame_returns(prices)
    if isinstance(prices, pd.Series):
        return _frame_returns(prices.to_frame()).iloc[:, 0].rename(prices.name)
    dimensions = np.ndim(prices)
    if dimensions not in (1, 2):
        raise TypeError(
            f"prices must be a DataFrame, a Series or an array of one or two dimensions, "
            f"not {quoted(prices)}; read_prices reads a file"
        )
    returns = _frame_returns(pd.DataFrame(prices)).to_numpy(copy=True)
    return returns[:, 0] if dimensions == 1 else returns


def _frame_returns(prices: pd.DataFrame) -> pd.DataFrame:
    order = _oldest_first(prices.index)
    dated = order is not None
    if dated:
        prices = prices.iloc[order]
    returns = np.full(prices.shape, np.nan)
    for position, (name, column) in enumerate(prices.items()):
        values = _checked(column, name)
        traded = np.flatnonzero(~np.isnan(values))
        dates = prices.index[traded]
        if dated and dates.has_duplicates:
            raise ValueError(
                f"column {quoted(name)} has two prices for {dates[dates.duplicated()][0]}; keep one"
            )
        returns[traded[1:], position] = np.log(values[traded[1:]] / values[traded[:-1]])
    frame = pd.DataFrame(returns, index=prices.index, columns=prices.columns).dropna(how="all")
    frame.attrs = prices.attrs
    return frame


def _oldest_first(index: pd.Index) -> np.ndarray | None:
    """Return the order of an index of dates, or None for any other index."""
    typed = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
    if not (typed or (index.dtype.kind == "O" and len(index) and is_date(str(index[0])))):
        return None
    if index.hasnans:
        raise ValueError("a row of prices has no date; drop it or give it its date")
    if typed:
        return index.argsort(kind="stable")
    orders = []
    for dayfirst in (None, True, False):
        with suppress(CellError):
            local, offset, _ = parse_dates(np.array(list(map(str, index)), object), dayfirst)
            if not np.isnat(local).any():
                instants = local.view(np.int64) - (0 if offset is None else offset)
                orders.append(np.argsort(instants, kind="stable"))
                if dayfirst is None:
                    break
    # Where the day or the month may come first, a reading that leaves the rows in order is right.
    orders = [order for order in orders if (abs(np.diff(order)) == 1).all()] or orders
    if not orders or not np.array_equal(orders[0], orders[-1]):
        raise ValueError(
            f"the index holds text such as {quoted(index[0])} whose order in time is not clear; "
            "convert it with pandas.to_datetime, or read the file with read_prices"
        )
    return orders[0]


def _checked(column: pd.Series, name: object) -> np.ndarray:
    not_numbers = ValueError(
        f"column {quoted(name)} holds {column.dtype} values that are not prices; "
        "keep only the price columns, with the dates as the index"
    )
    if column.dtype.kind in "bcmM":
        raise not_numbers
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise not_numbers from None
    bad = np.flatnonzero((values <= 0) | np.isinf(values))
    if bad.size:
        raise ValueError(
            f"column {quoted(name)} has the price {values[bad[0]]:g} at {column.index[bad[0]]}; "
            "prices must be positive and finite, and returns need no conversion"
        )
    return values
