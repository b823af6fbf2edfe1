"""Each day's true range, from its high, low and close."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem

from .._series import label
from .._tables import counted, listed
from ._join_series import joined
from ._select_period import PERIOD_OPTIONS

# Vendors store prices in single precision, so a close may pass its high or low by this fraction.
_ROUNDING = 1e-6
# On real prices the absolute return averages 0.6 of the range. Where it stands in on more than
# this share of the days, the mean range is over 2% too low.
_TOLERABLE_SHARE = 0.05
# A high or low is suspect if it lies beyond both closes by this many times the median range. In
# 48,000 days of 14 stocks, indices and cryptocurrencies, the largest multiple was 16.
_IMPLAUSIBLE_WIDTH = 25


class StockBars(NamedTuple):
    """One stock's daily prices, oldest first.

    `price` gives the returns, and may be adjusted. The other three are on one scale, which need
    not be that of `price`, and have NaN where they are unknown.
    """

    price: pd.Series
    close: np.ndarray
    high: np.ndarray
    low: np.ndarray

    def are_consistent(self) -> np.ndarray:
        """Tell on which days the close lies between a positive low and a finite high."""
        return (
            (self.low > 0)
            & (self.low <= self.close * (1 + _ROUNDING))
            & (self.high >= self.close * (1 - _ROUNDING))
            & np.isfinite(self.high)
        )


def true_ranges(
    stocks: Mapping[str, StockBars],
    *,
    source: str,
    columns: Mapping[str, str],
    notes: Iterable[str],
    dropped_rows: int = 0,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the ranges in the form of `log_returns`, and what the user is to be warned of."""
    ranges, notes = {}, list(notes)
    problems: list[str] = []
    for name, bars in stocks.items():
        values, replaced = _true_range(bars)
        if replaced.all():
            continue
        ranges[name] = values
        if replaced.any():
            finding = _describe_replaced(name, values.index, replaced)
            if doubt := _doubt_replaced(finding, replaced):
                problems.append(doubt)
            else:
                notes.append(finding)
        problems += _doubt_widest(name, values, bars)
    if unusable := [name for name in stocks if name not in ranges]:
        cause = (
            f"there are no ranges of {listed(unusable)}, because no day after the first has a high "
            "and a low that differ and enclose its close"
        )
        if not ranges:
            raise ValueError(
                f"{cause}; use prices whose High, Low and Close are all adjusted or all "
                "unadjusted, or do without the range"
            )
        problems.append(f"{cause[0].upper()}{cause[1:]}.")
    columns = {name: columns[name] for name in ranges}
    frame = joined(ranges, source=source, columns=columns, dropped_rows=dropped_rows, notes=notes)
    return frame, problems


def _true_range(bars: StockBars) -> tuple[pd.Series, np.ndarray]:
    """Return the log of Wilder's (1978) true range, and the days with no usable high and low.

    The true range runs from the lower of the low and the previous close to the higher of the high
    and the previous close. All are taken relative to the day's close, where the previous close is
    at minus the log return, so an adjustment for a split or a dividend does not disturb it.
    """
    # Vendors fill in an unknown high and low with the close.
    usable = (bars.are_consistent() & (bars.high > bars.low))[1:]
    prices = bars.price.to_numpy()
    previous = np.log(prices[:-1] / prices[1:])
    high, low = (
        np.log(np.divide(extreme[1:], bars.close[1:], out=np.ones(usable.size), where=usable))
        for extreme in (bars.high, bars.low)
    )
    values = np.maximum(high, previous) - np.minimum(low, previous)
    return pd.Series(values, bars.price.index[1:]), ~usable


def _describe_replaced(name: str, dates: pd.Index, replaced: np.ndarray) -> str:
    first, last = map(label, dates[replaced][[0, -1]])
    when = first if first == last else f"between {first} and {last}"
    return (
        f"{name}: The high and low are missing, equal or inconsistent with the close in "
        f"{counted(replaced.sum(), 'row')} of {replaced.size:,} ({when}). The absolute return "
        "stands in for the range there."
    )


def _doubt_replaced(finding: str, replaced: np.ndarray) -> Problem | None:
    if replaced.mean() > _TOLERABLE_SHARE:
        advice = "It is smaller than the range, so choose a period with fuller data, using "
    elif replaced[-1]:
        advice = "It is smaller than the range, so the next forecast may be too low. To leave the "
        advice += "last row out, set the period with "
    else:
        return None
    return Problem(finding, [advice, *PERIOD_OPTIONS, "."])


def _doubt_widest(name: str, ranges: pd.Series, bars: StockBars) -> Iterator[Problem]:
    """Name a high or low that lies far outside both closes, as a misprint would."""
    excess = ranges.to_numpy() - np.abs(np.diff(np.log(bars.price.to_numpy())))
    at, typical = int(excess.argmax()), ranges[ranges > 0].median()
    if excess[at] > _IMPLAUSIBLE_WIDTH * typical:
        yield Problem(
            f"{name}: On {label(ranges.index[at])} the price runs from {bars.low[at + 1]:g} to "
            f"{bars.high[at + 1]:g}, which is {ranges.iloc[at] / typical:.0f} times the median "
            "range.",
            [
                "If that is an error, it distorts the fit: correct it, or leave it out with ",
                *PERIOD_OPTIONS,
                ".",
            ],
        )
