"""Log returns."""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd

from gammagn._arrays import as_floats
from gammagn._problem import Problem

from .._series import (
    as_dates,
    as_pandas,
    holds_dates,
    in_pandas,
    indexed_by_date,
    is_polars,
    oldest_first,
    repeated_labels,
)
from .._tables import quoted
from ._check_prices import IN_MEMORY, doubts
from ._judge_values import are_returns


def log_returns(prices: Any) -> Any:
    """Return the log of the ratio of each price to the previous one, column by column.

    Where a price is missing, that stock's next return starts from its last known price. A holiday
    on one exchange therefore removes no return from any stock.

    Parameters
    ----------
    prices : DataFrame, Series or array_like
        Positive prices, with one column for each stock, and NaN, NA, null or a mask where a stock
        did not trade. Rows indexed by dates, even as text or as numbers such as 20240131, are put
        oldest first; others are taken in their order. A polars frame may have one column of dates.

    Returns
    -------
    DataFrame, Series or ndarray
        Of the same kind as `prices`. Each return stands at the later of its two dates. A column
        holds NaN where it has no return, and rows with no return at all are left out.

    Raises
    ------
    ValueError
        If a price is zero, negative, infinite or no number, if a stock has two for one date, or
        if several stocks are stacked in one column.

    Warns
    -----
    UserWarning
        If a price jumps as after an unadjusted split or a mix-up of units, or jumps and comes
        back, or a long gap counts as one return, unless the function that read the prices said so.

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
    frame = _as_frame(prices)
    ordered = _in_order(frame)
    said = str(frame.attrs.get("notes"))
    for doubt in doubts(ordered, IN_MEMORY):
        if _finding(doubt) not in said:
            warnings.warn(doubt, UserWarning, stacklevel=2)
    return _of_the_kind(prices, _differences(ordered))


def unchecked_returns(prices: Any) -> Any:
    """Return `log_returns` without its warnings, for prices that have been checked already."""
    return _of_the_kind(prices, _differences(_in_order(_as_frame(prices))))


def _finding(doubt: Problem) -> str:
    """Return a warning's cause without the stock's name, which the user may have changed since."""
    return "".join(doubt.cause[1:])


def _as_frame(prices: Any) -> pd.DataFrame:
    if isinstance(prices, pd.DataFrame):
        return prices
    if isinstance(prices, pd.Series):
        return prices.to_frame(prices.name)
    if (converted := in_pandas(prices)) is not prices:
        return _as_frame(indexed_by_date(converted))
    if np.ndim(prices) not in (1, 2):
        raise TypeError(
            f"prices must be a DataFrame, a Series or an array of one or two dimensions, "
            f"not {quoted(prices)}; read_prices reads a file"
        )
    frame = pd.DataFrame(prices)
    return frame.set_axis([None], axis=1) if np.ndim(prices) == 1 else frame


def _of_the_kind(prices: Any, returns: pd.DataFrame) -> Any:
    if isinstance(prices, pd.DataFrame):
        return returns
    if isinstance(prices, pd.Series):
        return returns.iloc[:, 0].rename(prices.name)
    values = returns.to_numpy(copy=True)
    if is_polars(prices, "Series"):
        return type(prices)(prices.name, values[:, 0])
    if is_polars(prices, "DataFrame"):
        series = sys.modules["polars"].Series
        columns = {name: series(returns[name].to_numpy(), nan_to_null=True) for name in returns}
        if (name := returns.index.name) is not None:
            dates = pd.Series(np.arange(len(prices)), pd.Index(as_pandas(prices[name])))
            rows = dates[~dates.index.duplicated()].loc[returns.index].to_numpy()
            columns[name] = prices[name].gather(rows)
        return type(prices)({name: columns[name] for name in prices.columns})
    return values[:, 0] if np.ndim(in_pandas(prices)) == 1 else values


def _in_order(prices: pd.DataFrame) -> pd.DataFrame:
    """Return the prices as floats, oldest first."""
    if prices.index.nlevels > 1 and (stacked := repeated_labels(prices.index, prices)):
        raise ValueError(stacked)
    moments = as_dates(prices.index) if prices.index.nlevels > 1 else None
    order = oldest_first(prices.index if moments is None else moments)
    if order is not None:
        prices = prices.iloc[order]
    floats = np.empty(prices.shape, order="F")
    for position, (name, column) in enumerate(prices.items()):
        floats[:, position] = values = _checked(column, name)
        dates = prices.index[~np.isnan(values)]
        if order is not None and dates.has_duplicates:
            raise ValueError(
                f"{_called(name)} has two prices for {dates[dates.duplicated()][0]}; keep one"
            )
    frame = pd.DataFrame(floats, index=prices.index, columns=prices.columns, copy=False)
    frame.attrs = prices.attrs
    return frame


def _differences(prices: pd.DataFrame) -> pd.DataFrame:
    returns = np.full(prices.shape, np.nan)
    for position, values in enumerate(prices.to_numpy().T):
        traded = np.flatnonzero(~np.isnan(values))
        returns[traded[1:], position] = np.log(values[traded[1:]] / values[traded[:-1]])
    frame = pd.DataFrame(returns, index=prices.index, columns=prices.columns).dropna(how="all")
    frame.attrs = prices.attrs
    return frame


def _called(name: object) -> str:
    return "the series" if name is None else f"column {quoted(name)}"


def _checked(column: pd.Series, name: object) -> np.ndarray:
    not_numbers = ValueError(
        f"{_called(name)} holds {column.dtype} values that are not prices; "
        "keep only the price columns, with the dates as the index, or let read_prices choose them"
    )
    if column.dtype.kind in "bcmM" or holds_dates(pd.Index(column.iloc[:300])):
        raise not_numbers
    try:
        values = as_floats(column)
    except (TypeError, ValueError):
        raise not_numbers from None
    bad = np.flatnonzero((values <= 0) | np.isinf(values))
    if bad.size:
        remedy = "returns need no conversion" if are_returns(values) else "NaN stands for none"
        raise ValueError(
            f"{_called(name)} has the price {values[bad[0]]:g} at {column.index[bad[0]]}; "
            f"prices must be positive and finite, and {remedy}"
        )
    return values
