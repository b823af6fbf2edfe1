"""The checked record that every fit and backtest works from, and the one routine that makes it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gammagn._estimation import Sample, auto_step, checked_steps, checked_weights, is_auto
from gammagn._problem import Problem, Term

from ._align import one_for_each
from ._censoring import COMPLETE, Censoring
from ._containers import Array, is_labelled, numbers, one_series
from ._labels import as_dates, label
from ._period import Period, period_of
from ._plausibility import FEWEST, doubts_about_returns, doubts_about_values
from ._timeline import check_order, repeated_labels

FEWEST_WITH_GAMMA_FIXED = 3


@dataclass(frozen=True, eq=False)
class Record:
    """Finite observations, with what is aligned with them and the doubts about them.

    `index` labels all the rows that the user gave, and `kept` says which of them are in `values`.
    `step` is None, one number or an array. For a history of returns it may also be "auto", since
    each window of a backtest must find its own.
    """

    values: Array
    name: Hashable
    missing: int
    warnings: tuple[str, ...]
    weights: Array | None
    step: Any
    index: pd.Index
    kept: NDArray[np.bool_]
    has_labels: bool = True  # Whether `index` came with the data
    censoring: Censoring = COMPLETE

    @property
    def labels(self) -> pd.Index:
        """The label of each of `values`."""
        return self.index if self.kept.all() else self.index[self.kept]

    @property
    def period(self) -> Period:
        """The time that each value covers."""
        return period_of(as_dates(self.labels)) if self.has_labels else Period()

    @property
    def is_dated(self) -> bool:
        """Whether the rows are labelled with dates."""
        return self.has_labels and as_dates(self.index[:50]) is not None

    def observed(self) -> Sample:
        """Return the sample as the estimators take it."""
        return self.censoring.observe(self.values, self.weights, self.step)

    def aligned(self, other: Any, name: str) -> Array:
        """Return the finite number in `other`, or else NaN, that belongs to each of `values`."""
        index = self.index if self.has_labels else None
        found = one_for_each(other, index, self.kept.size, name, may_lack=True)[self.kept]
        if (infinite := np.isinf(found)).any():
            at = label(self.labels[infinite.argmax()])
            raise ValueError(f"{name} is infinite at {at}; use NaN where it has no value")
        return found

    def place(self, k: int) -> str:
        """Say where in the caller's data the value number `k` stood."""
        position = int(np.flatnonzero(self.kept)[k])
        name = label(self.index[position])
        return name if name == str(position) else f"{position} ({name})"


@dataclass(frozen=True)
class History:
    """What a model of returns through time asks of a series, beyond what any fit does.

    The dates must be in order and each occur once, and `purpose` needs `fewest` returns.
    """

    fewest: int
    purpose: str


def as_record(
    data: Any,
    *,
    shape_is_free: bool = True,
    weights: Any = None,
    step: Any = None,
    censoring: Censoring = COMPLETE,
    history: History | None = None,
) -> Record:
    """Check `data`, drop its missing values and keep a read-only copy of the rest."""
    if_several = (
        "pass each in turn, or combine their prices with fitting.portfolio_returns"
        if history
        else "pick one, fit each with fitting.fit_many, or pool them with numpy.ravel"
    )
    data, censoring = censoring.unpack(data, weights, step)
    series = one_series(data, if_several)
    values, has_labels = censoring.finite(numbers(series)), is_labelled(data, series)
    kept = ~np.isnan(values)
    missing = int(values.size - kept.sum())

    def beside(other: Any, name: str) -> Array:
        return one_for_each(other, series.index if has_labels else None, kept.size, name, ~kept)

    if weights is not None:
        weights = beside(weights, "weights")
        weights = checked_weights(np.where(np.isnan(weights) & ~kept, 0, weights), kept.shape)
        kept &= weights > 0
        weights = weights[kept]
    if (infinite := np.isinf(values) & kept).any():
        raise ValueError(
            f"the data hold {infinite.sum()} infinite value(s), the first at index "
            f"{label(series.index[infinite.argmax()])}; correct or drop them (among returns, they "
            "come from a price of zero)"
        )
    values = values[kept]
    values.flags.writeable = False
    _check_size(values, weights, missing, shape_is_free, history)

    record = Record(
        values, series.name, missing, (), weights, None, series.index, kept, has_labels, censoring
    )
    labels = record.labels
    repeats = repeated_labels(labels, data) if has_labels else None
    if history and repeats:
        raise ValueError(repeats)
    if history:
        doubts = [
            *check_order(labels, data),
            *doubts_about_returns(record.period, values, record.place),
        ]
    else:
        # `CensoredData` has lost the order of its values, as a table of frequencies has.
        counts = weights if censoring.kinds is None else np.ones(values.size)
        doubts = doubts_about_values(values, counts, shape_is_free, repeats)

    if is_auto(step):
        step = step if history else _auto_step(values, weights, labels, censoring)
    elif step is not None:
        step = checked_steps(beside(step, "step") if np.ndim(step) else step, kept.shape)
        step = step[kept] if np.ndim(step) else step
        if not np.isfinite(step).all():
            cause = [Term("step"), " is missing for some values"]
            raise ValueError(Problem(cause, "give each a step, or 0"))
        step = step if np.any(step) else None
    return replace(record, warnings=tuple(doubts), step=step)


def as_returns(data: Any, step: Any, fewest: int, purpose: str) -> Record:
    """Return the record of a `History` of returns."""
    return as_record(data, step=step, history=History(fewest, purpose))


def _check_size(
    values: Array, weights: Array | None, missing: int, shape_is_free: bool, history: History | None
) -> None:
    n = values.size if weights is None else weights.sum()
    if history and n < history.fewest:
        cause = f"too few returns: got {n}, and {history.purpose} needs at least {history.fewest}"
        remedy = ["use a longer history, or a constant volatility with ", Term("fitting.fit")]
        raise ValueError(Problem(cause, remedy))
    fewest = FEWEST if shape_is_free and not history else FEWEST_WITH_GAMMA_FIXED
    if n < fewest <= values.size:
        raise ValueError(
            f"the weights sum to {n:g}, and a fit needs {fewest} observations; weights are "
            "frequencies, so multiply shares by the number of observations behind them"
        )
    if n < fewest:
        dropped = f" after dropping {missing} missing" if missing else ""
        advice = "the shape takes a few hundred to pin down, so use more data or fix beta"
        cause = f"too few observations: got {n:.12g}{dropped} and need at least {fewest}"
        raise ValueError(Problem(cause, advice if shape_is_free else "use more data"))
    if values.min() == values.max():
        raise ValueError(
            f"all {n:.12g} observations equal {values[0]:g}, so there is no spread to fit; "
            "check that this is the right column"
        )


def _auto_step(values: Array, weights: Array | None, labels: pd.Index, censoring: Censoring) -> Any:
    """Find the step. A local step comes from the neighbours in time, so dated rows are sorted."""
    dates = as_dates(labels)
    if dates is None or dates.has_duplicates or dates.is_monotonic_increasing:
        step = auto_step(censoring.observe(values, weights, None))
        # `CensoredData` takes one step for all its values.
        return float(np.median(step)) if np.ndim(step) and censoring.kinds is not None else step
    order = dates.argsort()
    weights = None if weights is None else weights[order]
    step = auto_step(censoring.observe(values[order], weights, None))
    return step[order.argsort()] if np.ndim(step) else step
