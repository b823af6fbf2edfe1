"""The one form that prices take, wherever they come from."""

from collections.abc import Iterable, Mapping

import pandas as pd


def joined(
    stocks: Mapping[str, pd.Series],
    *,
    source: str,
    columns: Mapping[str, str],
    dropped_rows: int,
    notes: Iterable[str],
) -> pd.DataFrame:
    """Join series, each in order, and record where they came from."""
    frame = pd.concat(stocks, axis=1, sort=True)
    if isinstance(frame.index, pd.DatetimeIndex):
        frame.index = pd.DatetimeIndex(frame.index.to_numpy("M8[us]"), name="Date")
    else:
        frame.index.name = "Row"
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
