"""The data of polars as that of pandas, without importing it."""

import sys
from typing import Any

import pandas as pd


def is_polars(data: Any, kind: str) -> bool:
    """Tell whether `data` is a "Series" or a "DataFrame" of polars."""
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(data, getattr(polars, kind))


def _values(column: Any) -> Any:
    if str(column.dtype).startswith("Date"):  # Early versions crash as they convert dates.
        return pd.to_datetime(column.dt.epoch("us").to_numpy(), unit="us")
    return column.to_numpy()


def as_pandas(data: Any) -> Any:
    """Return a polars series or frame as one of pandas, names and all, and the rest as it is."""
    if is_polars(data, "DataFrame"):
        return pd.DataFrame({column.name: _values(column) for column in data})
    return pd.Series(_values(data), name=data.name or None) if is_polars(data, "Series") else data
