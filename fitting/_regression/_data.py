"""Users' data in the forms that statsmodels handles correctly, and the regressors' QR factors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.linalg import blas

from gammagn._arrays import as_floats, as_labelled_floats
from gammagn._labels import aligned

from .._series import as_pandas


def as_numbers(data: Any, name: str) -> Any:
    """Return a response or regressors as floats, with NaN for what is missing, and their names."""
    data = as_pandas(data)
    # A formula's matrices carry their design, which a conversion would drop.
    if isinstance(data, pd.DataFrame) and all(
        isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in data.dtypes
    ):
        return data
    if isinstance(data, np.ndarray) and data.dtype == np.float64 and not np.ma.isMA(data):
        return data
    return as_labelled_floats(data, name)


def matched_to(endog: Any, exog: Any) -> Any:
    """Return the regressors in the order of the response, if both have labels."""
    if not all(isinstance(data, pd.Series | pd.DataFrame) for data in (endog, exog)):
        return exog
    exog = aligned(exog, endog.index, len(endog), "exog")
    return exog if exog.index.equals(endog.index) else exog.set_axis(endog.index)


def for_formula(data: Any) -> Any:
    """Return a table in which formulas see what is missing, and no small integer type overflows."""
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        data = data.copy(deep=False)
        for i, (_, column) in enumerate(list(data.items())):
            data.isetitem(i, _widened(column))
        return data
    if isinstance(data, Mapping):
        return {name: _widened(as_pandas(column)) for name, column in data.items()}
    return _widened(data) if isinstance(data, pd.Series) else data


def factorize(exog: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the QR factors of the regressors."""
    columns, middle = exog.T.copy(), len(exog) // 2
    constant = np.flatnonzero((columns == columns[:, :1]).all(axis=1) & (exog[0] != 0))[:1]
    # Subtracting a median is exact under a large offset, where a reflection would round it.
    shift = np.zeros(len(columns))
    for first in constant:
        shift[first + 1 :] = np.partition(columns[first + 1 :], middle)[:, middle]
    columns -= shift[:, None]
    basis, triangle = linalg.qr(columns.T, overwrite_a=True, mode="economic", check_finite=False)
    for first in constant:
        triangle += np.outer(triangle[:, first], shift / exog[0, first])
    return basis, triangle


def first_dependent(triangle: np.ndarray) -> int | None:
    """Return the first column that those before it determine, to within their rounding.

    A column's remainder is judged against the terms that cancel in it, not against the column: a
    spread is small, but carries the rounding of the bid and the ask. The limit is about 200 units
    in the last place, which leaves room for the rounding of the factorization.
    """
    sizes = abs(triangle).max(axis=0)
    for j in range(len(triangle)):
        weights = blas.dtrsv(triangle[:j, :j], triangle[:j, j]) if j else np.zeros(0)
        if abs(triangle[j, j]) <= 5e-14 * (sizes[j] + abs(weights) @ sizes[:j]):
            return j
    return None


def _widened(column: Any) -> Any:
    """Return a column in a 64-bit NumPy type, with NaN or None for what is missing."""
    if np.ma.isMaskedArray(column):
        if np.ma.is_masked(column):
            numeric = column.dtype.kind in "iuf"
            return as_floats(column) if numeric else np.array(column.tolist(), object)
        column = column.data
    dtype = getattr(column, "dtype", None)
    if dtype is None or isinstance(dtype, pd.CategoricalDtype):
        return column
    kind, nullable = getattr(dtype, "kind", ""), not isinstance(dtype, np.dtype)
    has_gaps = nullable and kind != "" and pd.isna(column).any()
    if kind in ("i", "u") and not has_gaps:  # They stay integers, which name a factor's levels.
        return column.astype(np.int64) if nullable or dtype.itemsize < 8 else column
    if nullable and kind in ("i", "u", "f"):
        return as_labelled_floats(column, "the data")
    if nullable and kind == "b" and not has_gaps:
        return column.astype(bool)
    return pd.Series(column, dtype=object).where(~pd.isna(column), None) if has_gaps else column
