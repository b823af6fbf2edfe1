"""The data of polars as that of pandas, without importing it."""

import sys
from typing import Any

import pandas as pd

from gammagn._arrays import as_floats


def is_polars(data: Any, kind: str) -> bool:
    """Tell whether `data` is a "Series" or a "DataFrame" of polars."""
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(data, getattr(polars, kind))


def _values(column: Any) -> Any:
    if str(column.dtype).startswith("Date"):  # Early versions crash as they convert dates.
        times = pd.to_datetime(column.dt.epoch("us").to_numpy(), unit="us")
        zone = getattr(column.dtype, "time_zone", None)
        return times.tz_localize("UTC").tz_convert(zone) if zone else times
    levels: Any = getattr(column.dtype, "categories", None)
    if hasattr(levels, "to_list"):  # An Enum, whose order decides a formula's reference level
        return pd.Categorical(column.to_list(), levels.to_list())
    return as_floats(column) if column.dtype.is_decimal() else column.to_numpy()


def as_pandas(data: Any) -> Any:
    """Return a polars series or frame as one of pandas, names and all, and the rest as it is."""
    if is_polars(data, "DataFrame"):
        return pd.DataFrame({column.name: _values(column) for column in data})
    return pd.Series(_values(data), name=data.name or None) if is_polars(data, "Series") else data
