"""Warnings about prices that can be read, but look wrong."""

import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem

from .._series import label
from .._tables import counted
from ._select_period import PERIOD_OPTIONS

# A lasting jump is reported only if it is nearly that of a 2-for-1 split. Smaller ones are common.
_LEAST_JUMP = np.log(1.8)
# A price spike is a move that is reversed within a few rows. Of 78 daily histories of stocks,
# indices, currencies and commodities, these limits flag two: one has a wrong quote, and the other
# is a newly listed cryptocurrency.
_LEAST_SPIKE, _LONGEST_SPIKE, _TIMES_THE_MEDIAN, _NEIGHBORS = 0.02, 3, 20, 10
_MOST_DATES = 10


class Advice(NamedTuple):
    """What the user of a source can do about each fault in it."""

    wrong: tuple[str, ...]
    split: tuple[str, ...]
    gap: tuple[str, ...]


_ONE_SIDE = "use only the dates before or after it, with ", *PERIOD_OPTIONS, "."
IN_MEMORY = Advice(
    ("correct the price, or make it NaN.",),
    ("use adjusted prices.",),
    ("Fill it, or fit only the prices before or after it.",),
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
    """Yield warnings about each stock's price spikes, implausible jumps and longest gap."""
    for name, values in zip(prices.columns, prices.to_numpy().T, strict=True):
        traded = ~np.isnan(values)
        dates = prices.index if traded.all() else prices.index[traded]
        prefix = "" if name is None else f"{name}: "
        if len(dates) > 2:
            yield from _jumps(prefix, values if traded.all() else values[traded], dates, advice)
        if len(dates) > 2 and isinstance(dates, pd.DatetimeIndex):
            yield from _gap(prefix, dates, advice)


def warn_of(problems: Iterable[str], frame: pd.DataFrame, stacklevel: int = 3) -> None:
    """Warn the caller's caller of each problem, and keep it among the frame's notes."""
    for problem in problems:
        warnings.warn(problem, UserWarning, stacklevel=stacklevel)
        frame.attrs["notes"].append(problem)


def _jumps(prefix: str, prices: np.ndarray, dates: pd.Index, advice: Advice) -> Iterator[Problem]:
    """Yield one warning for all the spikes, and one for all the jumps that last."""
    ratios = prices[1:] / prices[:-1]
    if ratios.min() > 1 - _LEAST_SPIKE and ratios.max() < 1 + _LEAST_SPIKE:
        return
    moves = np.log(ratios)
    sizes = np.abs(moves)
    hundredfold = np.abs(sizes - np.log(100)) < 0.3
    is_jump = hundredfold | (sizes > max(_LEAST_JUMP, _TIMES_THE_MEDIAN * np.median(sizes)))
    is_jump &= is_jump[np.argmax(sizes)]  # Among still larger moves, a factor of 100 is chance.
    spikes = _spikes(moves, is_jump)
    for start, end in spikes.items():
        is_jump[start : end + 1] = False

    for starts in (list(spikes), np.flatnonzero(is_jump).tolist()):
        if not starts:
            continue
        at = max(starts, key=sizes.__getitem__)
        cause = f"The price goes from {prices[at]:g} to {prices[at + 1]:g} {_when(dates, [at])}"
        if at in spikes:
            cause += f" and then back to {prices[spikes[at] + 1]:g}"
        if others := [start for start in starts if start != at]:
            noun = "more such spike" if at in spikes else "more such move"
            cause += f", and makes {counted(len(others), noun)}, {_when(dates, others)}"
        if hundredfold[at]:
            remedy = "If that is a mix-up of units, such as pence and pounds, it distorts the fit: "
        else:
            remedy = (
                f"If that is {'' if at in spikes else 'a split or '}an error, it distorts the fit: "
            )
        is_wrong = at in spikes or hundredfold[at]
        yield Problem(
            [prefix, f"{cause}."], [remedy, *(advice.wrong if is_wrong else advice.split)]
        )


def _spikes(moves: np.ndarray, is_jump: np.ndarray) -> dict[int, int]:
    """Return the move that starts each spike, with the move that brings the price back.

    The scale is a median, which several spikes cannot raise as they do a standard deviation. It is
    that of the whole series or that of the neighboring moves, whichever is larger.
    """
    sizes, spikes, end = np.abs(moves), {}, -1
    least = max(_LEAST_SPIKE, _TIMES_THE_MEDIAN * np.median(sizes[sizes > 0]))
    is_large = is_jump | (sizes > least)
    # Either of the two moves may be the one that is large enough.
    for start in np.flatnonzero(is_large | np.append(is_large[1:], False)).tolist():
        offsets = np.abs(np.cumsum(moves[start : start + _LONGEST_SPIKE + 1]))
        back = np.flatnonzero(offsets < sizes[start] / 5)
        if start <= end or not back.size:
            continue
        last = start + int(back[0])
        near = sizes[max(start - _NEIGHBORS, 0) : last + _NEIGHBORS + 1]
        stands_out = sizes[start] > _TIMES_THE_MEDIAN / 2 * np.median(near)
        if sizes[last] > sizes[start] / 2 and (stands_out or is_jump[start] or is_jump[last]):
            spikes[start] = end = last
    return spikes


def _when(dates: pd.Index, moves: list[int]) -> str:
    """Name the dates on which the first of these moves end."""
    days = ", ".join(label(dates[at + 1]) for at in moves[:_MOST_DATES])
    later = " and later" * (len(moves) > _MOST_DATES)
    return f"{'on' if isinstance(dates, pd.DatetimeIndex) else 'at'} {days}{later}"


def _gap(prefix: str, dates: pd.DatetimeIndex, advice: Advice) -> Iterator[Problem]:
    steps, day = np.diff(dates.asi8), np.timedelta64(1, "D") / np.timedelta64(1, dates.unit)
    at = np.argmax(steps)
    if steps[at] > 30 * day and steps[at] > 10 * np.median(steps):
        yield Problem(
            [
                prefix,
                f"There are no prices between {dates[at]:%Y-%m-%d} and "
                f"{dates[at + 1]:%Y-%m-%d}, and that gap counts as one return.",
            ],
            advice.gap,
        )
