"""Turn what a user passes into one clean series of observations."""

import os
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gammagn._arrays import as_floats
from gammagn._estimation import Sample as Observed
from gammagn._estimation import auto_step, checked_steps, checked_weights, is_auto, observe
from gammagn._labels import is_default

from ._labels import as_dates, label
from ._period import Period, period_of
from ._polars import dated, is_polars

Array = NDArray[np.float64]

FEWEST = 10
FEWEST_WITH_GAMMA_FIXED = 3
FEW = 50
# Independent values reach this lag-one correlation about once in a thousand samples of ten.
PRICE_LIKE_CORRELATION = 0.7


@dataclass(frozen=True, eq=False)
class Record:
    """Finite observations, with what was noticed on the way in.

    `step` is None, one number or an array. `kept` says which of the original `index` they are.
    """

    values: Array
    name: Hashable
    missing: int
    warnings: tuple[str, ...]
    weights: Array | None
    step: Any
    index: pd.Index
    kept: NDArray[np.bool_]

    def observed(self) -> Observed:
        """Return the sample as the estimators take it."""
        return observe(self.values, self.weights, self.step)

    @property
    def labels(self) -> pd.Index:
        """The label of each of `values`."""
        return self.index[self.kept]

    @property
    def period(self) -> Period:
        """The time that each value covers."""
        return period_of(as_dates(self.labels))

    def aligned(self, other: Any, name: str) -> Array:
        """Return the number in `other`, or NaN, that belongs to each of `values`."""
        return _aligned_forecasts(other, self, name)

    def place(self, k: int) -> str:
        """Say where in the caller's data the value number `k` stood."""
        position = int(np.flatnonzero(self.kept)[k])
        label = self.index[position]
        if isinstance(label, pd.Timestamp) and label == label.normalize():
            label = label.date()
        return str(position) if str(label) == str(position) else f"{position} ({label})"


def as_record(
    data: Any, *, shape_is_free: bool = True, weights: Any = None, step: Any = None
) -> Record:
    """Check `data`, drop its missing values and keep a read-only copy of the rest."""
    series = _one_series(data)
    values = _numbers(series)
    kept = ~np.isnan(values)
    missing = int(values.size - kept.sum())
    if weights is not None:
        weights = _matched(weights, data, series, "weights")
        unused = np.isnan(weights) & ~kept if weights.shape == kept.shape else False
        weights = checked_weights(np.where(unused, 0, weights), kept.shape)
        kept &= weights > 0
        weights = weights[kept]
    if (infinite := np.isinf(values) & kept).any():
        raise ValueError(
            f"the data hold {infinite.sum()} infinite value(s), the first at index "
            f"{series.index[infinite.argmax()]}; a price of zero does this, so mend or drop it"
        )
    values = values[kept]
    values.flags.writeable = False
    n = values.size if weights is None else weights.sum()

    fewest = FEWEST if shape_is_free else FEWEST_WITH_GAMMA_FIXED
    if n < fewest <= values.size:
        raise ValueError(
            f"the weights sum to {n:g}, and a fit needs {fewest} observations; weights are "
            "frequencies, so multiply shares by the number of observations behind them"
        )
    if n < fewest:
        dropped = f" after dropping {missing} missing" if missing else ""
        remedy = "; the shape takes a few hundred to pin down, so use more data or fix gamma"
        raise ValueError(
            f"too few observations: got {n:.12g}{dropped} and need at least {fewest}"
            + (remedy if shape_is_free else "")
        )
    if values.min() == values.max():
        raise ValueError(
            f"all {n:.12g} observations equal {values[0]:g}, so there is no spread to fit; "
            "check that this is the right column"
        )

    warnings = []
    if weights is None and _look_like_prices(values):
        warnings.append(
            "The values look like prices, not returns: all are positive and each is close to the "
            "one before. If they are prices, fit fitting.log_returns(prices) instead "
            "(at the command line, leave out --returns)."
        )
    if shape_is_free and n < FEW:
        warnings.append(
            f"With only {n:.12g} observations the shape is poorly determined and the "
            "intervals are rough. Use more data, or fix gamma."
        )
    if is_auto(step):
        step = auto_step(observe(values, weights))
    elif step is not None:
        step = checked_steps(
            _matched(step, data, series, "step") if np.ndim(step) else step, kept.shape
        )
        step = step[kept] if np.ndim(step) else step
        step = step if np.any(step) else None
    return Record(values, series.name, missing, tuple(warnings), weights, step, series.index, kept)


def _matched(values: Any, data: Any, series: pd.Series, name: str) -> Array:
    """Return a number for each observation: by label if both are pandas', else by position."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    labelled = isinstance(values, pd.Series) and isinstance(data, pd.Series | pd.DataFrame)
    if labelled and not values.index.equals(series.index):
        found = series.dropna().index.isin(values.index)
        if values.index.is_unique and found.all():
            values = values.reindex(series.index)
        elif found.any() or not any(is_default(tuple(v.index)) for v in (values, series)):
            raise ValueError(
                f"the index of {name} does not hold each label of the data once; give it the "
                "data's index, or pass an array to match by position"
            )
    return as_floats(values, name).squeeze() if np.size(values) > 1 else as_floats(values, name)


def _one_series(data: Any) -> pd.Series:
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(
            f"expected numbers, got the text {data!s}; get prices with fitting.read_prices or "
            "fitting.download_prices, and pass fitting.log_returns(prices)"
        )
    data = dated(data)
    if isinstance(data, pd.Series):
        return data
    if not isinstance(data, pd.DataFrame):
        if np.ndim(data) not in (1, 2):
            got = f"{np.ndim(data)} dimensions" if np.ndim(data) else type(data).__name__
            raise TypeError(f"expected a Series, array or list of numbers, got {got}")
        data = pd.DataFrame(data)
        data.columns = [None] if data.shape[1] == 1 else data.columns
    if data.shape[1] > 1:
        names = ", ".join(map(repr, data.columns[:5])) + (", ..." if data.shape[1] > 5 else "")
        raise ValueError(
            f"expected one series, got {data.shape[1]} columns ({names}); "
            "pick one, or fit each with fitting.fit_many"
        )
    return data.iloc[:, 0] if data.shape[1] else pd.Series(dtype=float)


def _numbers(series: pd.Series) -> Array:
    if series.dtype.kind in "bcmM":
        raise TypeError(f"expected real numbers, got {series.dtype}; pass the column of returns")
    if series.dtype == float:  # The checks below would take a tenth of a fit.
        return series.to_numpy()
    numbers = pd.to_numeric(series, errors="coerce")
    if (bad := (numbers.isna() & series.notna()).to_numpy()).any():
        raise ValueError(
            f"the value {series.iloc[bad.argmax()]!r} at index {series.index[bad.argmax()]} is "
            "not a number; pass a column of returns or other measurements"
        )
    return numbers.to_numpy(dtype=float, na_value=np.nan)


def _look_like_prices(values: Array) -> bool:
    if values.size < FEWEST or values.min() <= 0:
        return False
    relative = values / values.max()
    correlation = 1 - np.mean(np.diff(relative) ** 2) / (2 * relative.var())
    return bool(correlation > PRICE_LIKE_CORRELATION)


def _aligned_forecasts(forecasts: Any, sample: Record, name: str) -> Array:
    """Return a forecast or NaN for each return: by label if it has labels, else by position."""
    index = sample.index
    forecasts = dated(forecasts) if is_polars(forecasts, "DataFrame") else forecasts
    if np.ndim(forecasts) == 0 and not isinstance(forecasts, str):
        forecasts = np.full(len(index), forecasts)
    if np.ndim(forecasts) == 2 and np.shape(forecasts)[1] > 1:
        raise ValueError(f"{name} has {np.shape(forecasts)[1]} columns; pass one forecast a day")
    series = _one_series(forecasts)
    values = _numbers(series)
    if np.isinf(values).any():
        at = label(series.index[np.isinf(values).argmax()])
        raise ValueError(f"{name} is infinite at {at}; use NaN for a day without a forecast")
    if isinstance(forecasts, pd.Series | pd.DataFrame) and not series.index.equals(index):
        theirs, ours = _days(series.index), _days(index)
        numbered = theirs.dtype.kind in "iu" and ours.dtype.kind in "iu"
        if numbered and len(theirs) == len(ours) and not theirs.isin(ours).all():
            raise ValueError(
                f"{name} is numbered from {theirs[0]} and the returns from {ours[0]}, so a "
                "forecast could meet the wrong day; give both one index, or pass an array to match "
                "by position"
            )
        if not (theirs.is_unique and ours.is_unique):
            raise ValueError(
                f"{name} cannot be aligned with the returns, because a label is repeated; keep one "
                "row a day, or pass an array to match by position"
            )
        values = pd.Series(values, theirs).reindex(ours).to_numpy()
    elif values.size != len(index):
        raise ValueError(
            f"{name} has {values.size} values for {len(index)} returns; give one for each, with "
            "NaN where there is none, or pass Series that are indexed by date"
        )
    return values[sample.kept]


def _days(index: pd.Index) -> pd.Index:
    """Put dates in one form. A day is the same day in any time zone, but a time of day is not."""
    if (dates := as_dates(index)) is None:
        return index
    return dates.tz_localize(None) if (dates == dates.normalize()).all() else dates
