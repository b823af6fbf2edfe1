"""Convert data from NumPy, pandas or polars to NumPy floats, without importing the last two."""

import sys
from typing import Any

import numpy as np

_NOT_REAL = {"c": "complex values", "M": "dates", "m": "durations"}


def as_floats(data: Any, name: str = "the data") -> np.ndarray:
    """Return doubles in the shape of `data`, with NaN for whatever is masked, null, NA or None.

    An array of doubles is not copied. Complex values, dates and durations raise TypeError, since a
    cast would turn them into meaningless numbers. Text that is not a number raises ValueError.

    Examples
    --------
    >>> as_floats(np.ma.masked_equal(np.array([200, 0], "uint8"), 0))
    array([200.,  nan])
    """
    if isinstance(data, np.ma.MaskedArray):
        present, floats = ~np.ma.getmaskarray(data), np.full(data.shape, np.nan)
        floats[present] = as_floats(np.asarray(data)[present], name)
        return floats
    if columns := _mixed_columns(data):
        return np.column_stack([as_floats(v, f"column {v.name!r} of {name}") for v in columns])
    # NumPy would drop the masks of arrays in a list.
    if isinstance(data, list | tuple) and _holds_masks(data):
        return np.array([as_floats(part, name) for part in data])

    array = np.asarray(data)
    if array.dtype.kind in _NOT_REAL:
        raise TypeError(f"{name} must be real numbers, got {_NOT_REAL[array.dtype.kind]}.")
    # The data can contain pandas.NA only if pandas has been imported.
    if array.dtype == object and (pandas := sys.modules.get("pandas")):
        array = np.where(pandas.isna(array), np.nan, array)
    try:
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be real numbers: {error}.") from None


def as_labelled_floats(data: Any, name: str) -> Any:
    """Convert like `as_floats`, but keep pandas labels, and return a Python number unchanged."""
    if type(data) in (int, float):
        return data
    floats = as_floats(data, name)[()]
    if hasattr(type(data), "iloc"):
        return type(data)(floats, *data.axes).__finalize__(data)
    return floats


def _mixed_columns(data: Any) -> list[Any]:
    """Return the columns of a frame that must be converted column by column, or else nothing."""
    if hasattr(type(data), "get_columns"):  # polars, which would cast dates to numbers.
        return data.get_columns()
    if hasattr(type(data), "columns") and hasattr(type(data), "items"):
        plain = all(isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in data.dtypes)
        return [] if plain else [column for _, column in data.items()]
    return []


def _holds_masks(parts: list[Any] | tuple[Any, ...]) -> bool:
    return any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, parts)))
