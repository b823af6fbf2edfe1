"""The one form that prices take, wherever they come from."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd


def joined(
    stocks: Mapping[str, pd.Series],
    *,
    source: str,
    columns: Mapping[str, str],
    dropped_rows: int,
    notes: Iterable[str],
) -> pd.DataFrame:
    """Join series in order of date or row number, and record where they came from."""
    dated = all(isinstance(series.index, pd.DatetimeIndex) for series in stocks.values())
    keys = [series.index.to_numpy("M8[us]" if dated else "i8") for series in stocks.values()]
    union, places = _merge([key.view(np.int64) for key in keys])
    index = pd.Index(union.view(keys[0].dtype), name="Date" if dated else "Row")

    values = np.full((len(stocks), len(index)), np.nan)
    for column, series, at in zip(values, stocks.values(), places, strict=True):
        column[at] = series.to_numpy()
    frame = pd.DataFrame(values.T, index=index, columns=list(stocks), copy=False)
    frame.attrs = {
        "source": source,
        "columns": dict(columns),
        "dropped_rows": dropped_rows,
        "notes": list(dict.fromkeys(notes)),
    }
    return frame


def _merge(keys: list[np.ndarray]) -> tuple[np.ndarray, Sequence[np.ndarray | slice]]:
    """Return the sorted union of the keys, and where in it each array's keys are."""
    if len(keys) == 1 and (keys[0][1:] > keys[0][:-1]).all():
        return keys[0], [slice(None)]
    # A stable sort merges the ordered runs, at a fraction of the cost of pandas' outer join.
    every = np.concatenate(keys)
    order = np.argsort(every, kind="stable")
    every = every[order]
    is_new = np.append(True, every[1:] != every[:-1])
    rows = np.empty_like(order)
    rows[order] = np.cumsum(is_new) - 1
    return every[is_new], np.split(rows, np.cumsum([len(key) for key in keys])[:-1])
