"""Turn what a user passes into one clean series of observations."""

import os
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

FEWEST = 10
FEWEST_WITH_GAMMA_FIXED = 3
FEW = 50
# Independent values reach this lag-one correlation about once in a thousand samples of ten.
PRICE_LIKE_CORRELATION = 0.7


@dataclass(frozen=True, eq=False)
class Sample:
    """Finite observations, with what was noticed on the way in."""

    values: Array
    name: Hashable
    missing: int
    warnings: tuple[str, ...]


def as_sample(data: Any, *, shape_is_free: bool = True) -> Sample:
    """Check `data`, drop its missing values and keep a read-only copy of the rest."""
    series = _one_series(data)
    values = _numbers(series)
    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"the data hold {infinite.sum()} infinite value(s), the first at index "
            f"{series.index[infinite.argmax()]}; a price of zero does this, so mend or drop it"
        )
    values = values[~np.isnan(values)]
    values.flags.writeable = False
    missing = len(series) - values.size

    fewest = FEWEST if shape_is_free else FEWEST_WITH_GAMMA_FIXED
    if values.size < fewest:
        dropped = f" after dropping {missing} missing" if missing else ""
        remedy = "; the shape takes a few hundred to pin down, so use more data or fix gamma"
        raise ValueError(
            f"too few observations: got {values.size}{dropped} and need at least {fewest}"
            + (remedy if shape_is_free else "")
        )
    if values.min() == values.max():
        raise ValueError(
            f"all {values.size} observations equal {values[0]:g}, so there is no spread to fit; "
            "check that this is the right column"
        )

    warnings = []
    if _look_like_prices(values):
        warnings.append(
            "The values look like prices, not returns: all are positive and each is close to the "
            "one before. If they are prices, fit fitting.log_returns(prices) instead "
            "(at the command line, leave out --returns)."
        )
    if shape_is_free and values.size < FEW:
        warnings.append(
            f"With only {values.size} observations the shape is poorly determined and the "
            "intervals are rough. Use more data, or fix gamma."
        )
    return Sample(values, series.name, missing, tuple(warnings))


def checked_count(name: str, value: Any, least: int) -> int:
    """Return `value` if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, got {value!r}")
    return int(value)


def _one_series(data: Any) -> pd.Series:
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(
            f"expected numbers, got the text {data!s}; get prices with fitting.read_prices or "
            "fitting.download_prices, and pass fitting.log_returns(prices)"
        )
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
