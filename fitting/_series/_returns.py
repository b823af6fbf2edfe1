"""Check that what a user passes is a series of returns in the order of time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gammagn._estimation import is_auto
from gammagn._problem import Problem, Term

from ._order import oldest_first
from ._polars import dated
from ._record import Record, _look_like_prices, _one_series, as_record

FEWEST_RETURNS = 100  # With fewer, seven parameters mostly end on their bounds.
FEW_RETURNS = 250
NO_LOSSES = (
    "No observation is a loss, so a risk figure means little: it takes returns, such as "
    "fitting.log_returns(prices), not prices or their ratios."
)
_LEAST_DATE = 100_000  # A smaller label is more likely the number of a row.
_ABSURD = 100  # Times the median move. A crash that halves a stock's price is about 50.


def as_returns(data: Any, step: Any, fewest: int, purpose: str) -> Record:
    """Check `data`. A `step` of "auto" stays as it is, since each window must find its own."""
    data = dated(data)
    if np.ndim(data) == 2 and (columns := np.shape(data)[1]) > 1:
        raise ValueError(
            f"expected one series, got {columns} columns; pass each in turn, or a portfolio's "
            "returns, as in returns @ weights"
        )
    series = _one_series(data)
    if (count := series.count()) < fewest:
        raise ValueError(
            Problem(
                f"too few returns: got {count}, and {purpose} needs at least {fewest}",
                ["use a longer history, or settle for the average day of ", Term("fitting.fit")],
            )
        )
    sample = as_record(series, shape_is_free=False, step=None if is_auto(step) else step)
    if sample.step is not None and not np.isfinite(sample.step).all():
        raise ValueError(
            Problem([Term("step"), " is missing for some returns"], "give each a step, or 0")
        )
    if _look_like_prices(sample.values):
        cause = (
            "the values look like prices, not returns: all are positive and each is close to the "
            "one before"
        )
        raise ValueError(Problem(cause, [Term("pass fitting.log_returns(prices)")]))
    order = _order_doubt(sample.index[sample.kept] if sample.missing else sample.index)
    return replace(
        sample, step="auto" if is_auto(step) else sample.step, warnings=order + _doubts(sample)
    )


def _order_doubt(index: pd.Index) -> tuple[str, ...]:
    """Refuse dates that are out of order, however they are written, and doubt falling numbers."""
    for labels in map(index.get_level_values, range(index.nlevels)):
        is_number = labels.dtype.kind in "iuf"
        if (is_number or labels.dtype.kind == "M") and labels.is_monotonic_increasing:
            continue
        if is_number and labels.is_monotonic_decreasing and labels[0] < _LEAST_DATE:
            return (
                f"The index falls from {labels[0]} to {labels[-1]}, and the returns were taken in "
                "that order. If the newest is first, pass returns.sort_index(); if not, "
                "returns.reset_index(drop=True).",
            )
        undated = labels.dtype.kind == "M" and labels.hasnans
        if undated or ((order := oldest_first(labels)) is not None and (np.diff(order) < 0).any()):
            raise ValueError(
                "the dates are not in the order of time, on which volatility depends; pass "
                "returns.sort_index(), after pandas.to_datetime if they are text, and drop any "
                "row without a date"
            )
    return ()


def _doubts(sample: Record) -> tuple[str, ...]:
    if sample.values.min() > 0:
        return (NO_LOSSES,)
    sizes = np.abs(sample.values)
    ratio = sizes.max() / np.median(sizes[sizes > 1e-9 * sizes.mean()])
    if ratio < _ABSURD:
        return ()
    at = int(sizes.argmax())
    return (
        f"The return {sample.values[at]:.4g} at position {sample.place(at)} is {ratio:.0f} times "
        "the median move, and sways every figure. If it is an error, mend or drop it.",
    )
