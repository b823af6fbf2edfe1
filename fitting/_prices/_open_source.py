"""What the readers take: the path of a file, or a frame of pandas or another library."""

import os
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import pandas as pd

from .._series import holds_dates, in_pandas, oldest_first
from .._tables import Options, Table, open_table

# The last member stands for the data of polars, Arrow and xarray, which need not be installed.
Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Any


def open_source(
    source: Source, options: Options, need_dates: bool
) -> AbstractContextManager[Table]:
    """Open a file or a frame as a table."""
    source = in_pandas(source)
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        source = _with_meaningful_index(source)
    return open_table(source, options, need_dates)


def _with_meaningful_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop an index that only numbers the rows, and keep one whose numbers are dates."""
    index = frame.index
    if index.dtype.kind not in "iu":
        return frame
    if index.name is None:
        has_dates = any(holds_dates(pd.Index(column)) for _, column in frame.head(300).items())
        if has_dates or oldest_first(index) is None:
            return frame.reset_index(drop=True)
    return frame.set_axis(pd.Index(index.to_numpy(), name=index.name))
