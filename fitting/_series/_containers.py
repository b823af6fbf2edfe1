"""Any library's container as one pandas Series of numbers."""

import os
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._order import holds_dates
from ._polars import as_pandas

Array = NDArray[np.float64]


def one_series(data: Any, if_several: str) -> pd.Series:
    """Return the one series that `data` holds, indexed by its dates if it has any.

    `if_several` is the remedy for a table of several series.
    """
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(
            f"expected numbers, got the text {data!s}; get prices with fitting.read_prices or "
            "fitting.download_prices, and pass fitting.log_returns(prices)"
        )
    data = in_pandas(data)
    if isinstance(data, pd.Series):
        return data
    if not isinstance(data, pd.DataFrame):
        if np.ndim(data) not in (1, 2):
            got = f"{np.ndim(data)} dimensions" if np.ndim(data) else type(data).__name__
            raise TypeError(f"expected a Series, array or list of numbers, got {got}")
        data = pd.DataFrame(data)
        data.columns = [None] if data.shape[1] == 1 else data.columns
    if data.shape[1] == 2:
        data = indexed_by_date(data)
    if data.shape[1] > 1:
        names = ", ".join(map(repr, data.columns[:5])) + (", ..." if data.shape[1] > 5 else "")
        raise ValueError(
            f"expected one series, got {data.shape[1]} columns ({names}); {if_several}"
        )
    return data.iloc[:, 0] if data.shape[1] else pd.Series(dtype=float)


def in_pandas(data: Any) -> Any:
    """Return the data of polars, Arrow or xarray in pandas, with the dates that NumPy would drop.

    Anything else is returned as it is.
    """
    data = as_pandas(data)
    if not hasattr(type(data), "to_pandas") or getattr(data, "ndim", 1) not in (1, 2):
        return data
    if hasattr(type(data), "swap_dims"):  # In xarray, any coordinate of any axis may be the time.
        times = [c for c in data.coords.values() if c.ndim == 1 and c.dtype.kind == "M"]
        for time in sorted(times, key=lambda c: c.name not in data.dims)[:1]:
            data = data.swap_dims({time.dims[0]: time.name}).transpose(time.name, ...)
        data = data.reset_coords(drop=True)
    return data.to_pandas()


def indexed_by_date(data: Any) -> Any:
    """Make a frame's column of dates its index, if it has just one and other columns too."""
    if not isinstance(data, pd.DataFrame) or data.shape[1] < 2 or not data.columns.is_unique:
        return data
    dates = [name for name, column in data.head(300).items() if holds_dates(pd.Index(column))]
    return data.set_index(dates) if len(dates) == 1 else data


def is_labelled(data: Any, series: pd.Series) -> bool:
    """Tell whether the index of `one_series(data)` came with the data."""
    return isinstance(data, pd.Series | pd.DataFrame) or not isinstance(series.index, pd.RangeIndex)


def numbers(series: pd.Series) -> Array:
    """Return the values as doubles, with NaN for a missing one."""
    if series.dtype.kind in "bcmM":
        raise TypeError(f"expected real numbers, got {series.dtype}; pass the column of values")
    if series.dtype == float:  # The checks below would take a tenth of a fit.
        return series.to_numpy()
    found = pd.to_numeric(series, errors="coerce")
    if (bad := (found.isna() & series.notna()).to_numpy()).any():
        raise ValueError(
            f"the value {series.iloc[bad.argmax()]!r} at index {series.index[bad.argmax()]} is "
            "not a number; pass a column of returns or other measurements"
        )
    return found.to_numpy(dtype=float, na_value=np.nan)
