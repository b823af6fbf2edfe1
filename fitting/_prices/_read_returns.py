"""Returns or any other measurements from a file."""

import os
from collections.abc import Sequence

import pandas as pd

from .._tables._open_table import Options, open_table
from ._choose_columns import value_choices
from ._classify_headings import VOCABULARY
from ._collect_series import read_series, series_names, time_index
from ._join_series import joined


def read_values(
    path: str | os.PathLike[str],
    column: str | Sequence[str] | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    r"""Read columns of numbers, with or without dates or a header.

    The parameters and ``attrs`` are those of `read_prices`. Every column of numbers is taken,
    except row numbers, and prices that stand beside a column named as returns. 1.5% is 0.015.

    Returns
    -------
    DataFrame
        A column a series, with NaN for empty cells. It is indexed by date, oldest first, where
        each series has one value a date, and otherwise by the file's row numbers.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "errors.txt")
    ...     _ = path.write_text("1.5%\n-0.25%\n")
    ...     read_values(path)["errors"].tolist()
    [0.015, -0.0025]
    """
    options = Options(VOCABULARY, dayfirst, decimal, encoding, sheet)
    with open_table(path, options, need_dates=False) as table:
        reading = read_series(table, column, value_choices, prices=False)
        names = series_names(reading, path)
    notes: list[str] = []
    indexes = time_index(reading.found, notes)
    dated = len(indexes) == len(names) and all(index.is_unique for index in indexes)
    if not dated:
        indexes, notes = [pd.Index(found.rows) for found in reading.found], []
    series = {
        name: pd.Series(found.values, index=index)
        for name, found, index in zip(names, reading.found, indexes, strict=True)
    }
    return joined(
        series,
        source=os.fspath(path),
        columns={name: f.column.title for name, f in zip(names, reading.found, strict=True)},
        dropped_rows=reading.dropped_rows,
        notes=[*reading.report("value"), *notes],
    )
