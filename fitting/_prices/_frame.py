"""The one form that prices take, wherever they come from."""

from collections.abc import Iterable, Mapping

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
    # A stable sort merges the ordered runs, at a fraction of the cost of pandas' outer join.
    every = np.concatenate(keys).view(np.int64)
    order = np.argsort(every, kind="stable")
    every = every[order]
    is_new = np.append(True, every[1:] != every[:-1])
    rows = np.empty_like(order)
    rows[order] = np.cumsum(is_new) - 1
    index = pd.Index(every[is_new].view(keys[0].dtype), name="Date" if dated else "Row")

    values = np.full((len(stocks), len(index)), np.nan)
    places = np.split(rows, np.cumsum([len(key) for key in keys])[:-1])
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


def counted(count: int, noun: str) -> str:
    """Return '1 row' or '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """Quote a user's text so that it fits in a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(names: Iterable[object]) -> str:
    """Quote the first few of some names."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return ", ".join(map(quoted, names[:12])) + more
