"""Several series on their shared dates, and the portfolios that are made of them."""

import difflib
import math
import warnings
from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._series import in_pandas, indexed_by_date, label
from .._tables import counted, listed, quoted
from ._log_returns import log_returns, unchecked_returns

_MOST_NAMES_LISTED = 100
# No exchange's holidays last for more trading days than this. China's New Year takes up to seven.
_LONGEST_HOLIDAY = 7


def portfolio_returns(prices: Any, holdings: Mapping[Any, float] | pd.Series) -> pd.Series:
    """Return the daily profit and loss, in money, of fixed holdings.

    A holding of h gains h (P(t)/P(t-1) - 1) in a day, and is then restored to h. The sum over the
    holdings is exact, for short positions too, which a weighted sum of log returns is not.

    Only the dates on which every holding has a price are used. Where one market has a holiday, the
    next row spans both days for all holdings, so no move is lost and a hedge stays a hedge.

    Parameters
    ----------
    prices : DataFrame or Series
        Prices as `read_prices` and `download_prices` give them, with a column for each stock.
        They should be in one currency, since exchange rates are not applied.
    holdings : mapping or Series
        The money in each stock, by the name of its column. A short position is negative. Stocks
        that are not named are ignored.

    Returns
    -------
    Series
        The gain up to each date from the one before, oldest first, with a loss negative. Risk
        figures and backtests of it are in money too. ``attrs["notes"]`` counts the dates left out.

    Raises
    ------
    ValueError
        If a name is not among the prices, an amount is not finite, or the holdings share fewer
        than two dates.

    Warns
    -----
    UserWarning
        If one holding's prices end well before the others', and as `log_returns` does.

    Examples
    --------
    >>> import pandas as pd
    >>> from fitting import portfolio_returns
    >>> prices = pd.DataFrame(
    ...     {"A": [100, 110, 99], "B": [50, 51, 51]}, index=pd.date_range("2024-01-02", periods=3)
    ... )
    >>> portfolio_returns(prices, {"A": 10_000, "B": -4_000}).round(2).tolist()
    [920.0, -1000.0]
    """
    frame = indexed_by_date(in_pandas(prices))
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            "prices must be a DataFrame with a named column for each stock, as read_prices gives, "
            f"not {type(prices).__name__}"
        )
    amounts = checked_holdings(holdings, list(frame.columns))
    held = frame[list(amounts)]
    shared, note = _shared_rows(held)
    for text in _ends_early(unchecked_returns(held)):
        warnings.warn(text, UserWarning, stacklevel=2)
    gains = np.expm1(log_returns(shared)) @ np.array(list(amounts.values()))
    gains.name, gains.attrs = "portfolio", {"notes": [note] if len(shared) < len(held) else []}
    return gains


def checked_holdings(holdings: Any, known: Sequence[Hashable]) -> dict[Hashable, float]:
    """Return the amounts that are not zero, each under a name that `known` has once."""
    if not isinstance(holdings, Mapping | pd.Series):
        raise TypeError(
            "holdings must give the money in each stock by name, as in {'A': 10_000, 'B': -4_000}, "
            f"not {quoted(holdings)}"
        )
    if isinstance(holdings, pd.Series) and holdings.index.has_duplicates:
        repeated = holdings.index[holdings.index.duplicated()]
        raise ValueError(f"the holdings name {listed(repeated)} twice; give one amount for each")
    for name, amount in holdings.items():
        if name not in known:
            raise _unknown_holding(name, known)
        if known.count(name) > 1:
            raise ValueError(f"more than one column is named {quoted(name)}; rename or drop one")
        if isinstance(amount, bool) or not (isinstance(amount, Real) and math.isfinite(amount)):
            raise ValueError(
                f"the holding of {quoted(name)} must be a finite amount of money, not {amount!r}"
            )
    if not (amounts := {name: float(amount) for name, amount in holdings.items() if amount}):
        raise ValueError("nothing is held; give at least one stock an amount other than 0")
    return amounts


def _unknown_holding(name: Hashable, known: Sequence[Hashable]) -> ValueError:
    def likeness(other: Hashable) -> float:
        return difflib.SequenceMatcher(a=str(name).upper(), b=str(other).upper()).ratio()

    nearest = sorted(known, key=likeness, reverse=True)[:_MOST_NAMES_LISTED]
    more = f" and {len(known) - len(nearest):,} more" if len(known) > len(nearest) else ""
    return ValueError(
        f"there are no prices for the holding {name!r}; choose among "
        f"{', '.join(map(repr, nearest))}{more}"
    )


def shared_returns(series: Mapping[str, pd.Series], are_prices: bool) -> tuple[pd.DataFrame, str]:
    """Return the returns on the dates that all series share, and a note that counts those dates.

    Prices are matched before their returns are taken, so that all returns span the same days.
    """
    shared, note = _shared_rows(side_by_side(series))
    return unchecked_returns(shared) if are_prices else shared, note


def side_by_side(series: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Put series from several sources in one frame."""
    if len({values.index.dtype.kind for values in series.values()}) > 1:
        raise ValueError("some series have dates and some have none; put them in one file")
    frame = pd.concat(series, axis=1, sort=True)
    # The notes tell `log_returns` which jumps the readers have warned of.
    notes = (note for values in series.values() for note in values.attrs.get("notes", ()))
    frame.attrs = {"notes": list(dict.fromkeys(notes))}
    return frame


def _shared_rows(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    shared = frame.dropna()
    if len(shared) < 2:
        raise ValueError(
            f"{listed(frame.columns)} share {counted(len(shared), 'date')}; use series that overlap"
        )
    return shared, f"Kept the {len(shared):,} rows that all series share, of {len(frame):,}."


def _ends_early(returns: pd.DataFrame) -> list[str]:
    """Name each holding that cuts off the latest returns of the others."""
    recent = returns.iloc[-_LONGEST_HOLIDAY - 1 :]
    return [
        f"The prices of {quoted(name)} end at {label(returns[name].last_valid_index())}, and so "
        f"does the portfolio, though others run to {label(returns.index[-1])}. For figures that "
        "are up to date, complete those prices or leave that holding out."
        for name in returns.columns[recent.isna().all()]
    ]
