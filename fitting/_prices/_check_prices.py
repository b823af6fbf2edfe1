"""Prices that can be read, and still look wrong."""

import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem

from .._tables import counted
from ._select_period import PERIOD_OPTIONS


class Advice(NamedTuple):
    """What the user of a source can do about each fault in it."""

    wrong: tuple[str, ...]
    split: tuple[str, ...]
    gap: tuple[str, ...]


_ONE_SIDE = "keep to one side of it with ", *PERIOD_OPTIONS, "."
IN_MEMORY = Advice(
    ("correct the price, or make it NaN.",),
    ("use adjusted prices.",),
    ("Fill it, or fit one side of it.",),
)
IN_A_FILE = Advice(
    ("correct the price in the file, or leave it empty.",),
    ("export prices that are adjusted for splits, or ", *_ONE_SIDE),
    ("Fill it, or ", *_ONE_SIDE),
)
AT_YAHOO = Advice(
    ("Yahoo Finance mixes up units on some days, so ", *_ONE_SIDE),
    ("Yahoo Finance adjusts for the splits that it knows of, so ", *_ONE_SIDE),
    ("Read fuller prices from a file, or ", *_ONE_SIDE),
)


def doubts(prices: pd.DataFrame, advice: Advice) -> Iterator[Problem]:
    """Name each stock's largest jump and longest gap, if they are out of all proportion."""
    for name, values in zip(prices.columns, prices.to_numpy().T, strict=True):
        traded = ~np.isnan(values)
        dates = prices.index if traded.all() else prices.index[traded]
        label = "" if name is None else f"{name}: "
        if len(dates) > 2:
            yield from _jump(label, values if traded.all() else values[traded], dates, advice)
        if len(dates) > 2 and isinstance(dates, pd.DatetimeIndex):
            yield from _gap(label, dates, advice)


def warn_of(problems: Iterable[str], frame: pd.DataFrame) -> None:
    """Warn the caller's caller of each problem, and keep it among the frame's notes."""
    for problem in problems:
        warnings.warn(problem, UserWarning, stacklevel=3)
        frame.attrs["notes"].append(problem)


def _jump(label: str, prices: np.ndarray, dates: pd.Index, advice: Advice) -> Iterator[Problem]:
    ratios = prices[1:] / prices[:-1]
    if ratios.min() > 1 / 1.8 and ratios.max() < 1.8:
        return
    moves = np.log(ratios)
    sizes = np.abs(moves)
    at = int(np.argmax(sizes))
    hundredfold = np.abs(sizes - np.log(100)) < 0.3
    large = hundredfold | (sizes > max(np.log(1.8), 20 * np.median(sizes)))
    if not large[at]:
        return
    if at and abs(moves[at - 1] + moves[at]) < sizes[at] / 5:
        at -= 1
    returns = at + 1 < len(moves) and abs(moves[at] + moves[at + 1]) < sizes[at] / 5
    day = dates[at + 1]
    when = f"on {day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"at {day}"
    cause = f"The price goes from {prices[at]:g} to {prices[at + 1]:g} {when}"
    if returns:
        cause += f" and then back to {prices[at + 2]:g}"
    if (more := np.count_nonzero(large) - 1 - returns) > 0:
        cause += f", and makes {counted(more, 'more such move')}"
    if hundredfold[at]:
        remedy = "If that is a mix-up of units, such as pence and pounds, it distorts the fit: "
    else:
        remedy = f"If that is {'' if returns else 'a split or '}an error, it distorts the fit: "
    yield Problem(
        [label, f"{cause}."],
        [remedy, *(advice.wrong if returns or hundredfold[at] else advice.split)],
    )


def _gap(label: str, dates: pd.DatetimeIndex, advice: Advice) -> Iterator[Problem]:
    steps, day = np.diff(dates.asi8), np.timedelta64(1, "D") / np.timedelta64(1, dates.unit)
    at = np.argmax(steps)
    if steps[at] > 30 * day and steps[at] > 10 * np.median(steps):
        yield Problem(
            [
                label,
                f"There are no prices between {dates[at]:%Y-%m-%d} and "
                f"{dates[at + 1]:%Y-%m-%d}, and that gap counts as one return.",
            ],
            advice.gap,
        )
