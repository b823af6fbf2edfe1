"""Reading a large, regular file with pandas' parser, and checking what that lets through."""

import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._parse_dates import DAY
from ._split_rows import PIECE, Row, is_value, split_lines

# Below this size the csv module is quick enough.
LARGE_BYTES = 500_000
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[-+]\d\d:\d\d)?)?")
_EMPTY = ["", "null", "NULL", "NaN", "nan", "NA", "N/A", "n/a", "#N/A", "-", "."]


class Body(NamedTuple):
    """Some columns of a table's data rows."""

    numbers: np.ndarray  # each row's number in the file
    columns: dict[int, Any]  # text, or floats or dates where they are parsed already
    widths: np.ndarray | None  # cells in each row, if they may differ
    footer: int = 0  # lines of prose at the end that are not among the rows


def read_bulk(
    data: bytes,
    start: int,
    separator: str,
    first: Row,
    *,
    date: int | None,
    key: int | None,
    numbers: Sequence[int],
    texts: Sequence[int],
    decimal: str,
) -> Body | None:
    """Parse the rows from `first`, at byte `start`, on; return None if any needs a closer look."""
    if len(data) < LARGE_BYTES or separator == " " or not separator.isascii():
        return None
    data, footer = (data, 0) if date is None else _without_footer(data, start, separator)
    lines = _filled_lines(data, start, separator, len(first.cells))
    if lines is None:
        return None

    iso = (
        [date]
        if date is not None and date in texts and _ISO_DATE.fullmatch(first.cell(date))
        else []
    )
    for dates, floats in ((iso, numbers), ([], numbers), ([], ())):
        # The cheapest way to skip a column is to read one byte of each cell.
        types: dict[int, Any] = dict.fromkeys(range(len(first.cells)), "S1")
        types |= dict.fromkeys([*texts, *numbers], object) | dict.fromkeys(floats, float)
        # pandas would make numbers of categories such as 0700.
        if key is not None and re.fullmatch(r"(?!(?i:true|false|inf))[A-Za-z].*", first.cell(key)):
            types[key] = "category"
        file = io.BytesIO(data)  # It shares the bytes, where a slice would copy them.
        file.seek(start)
        try:
            frame = pd.read_csv(
                file,
                sep="\x1f" if separator == "\0" else separator,
                header=None,
                dtype={index: kind for index, kind in types.items() if index not in dates},
                parse_dates=dates,
                date_format="ISO8601",
                decimal=decimal,
                keep_default_na=False,
                na_values=dict.fromkeys(floats, _EMPTY),
                skipinitialspace=True,
            )
        except ValueError:
            continue
        if len(frame) != len(lines):
            return None
        if all(_are_full_dates(frame[index], data, start, lines) for index in dates):
            columns = {index: frame[index].values for index in {*texts, *numbers} - {*dates}}
            columns |= {index: pd.DatetimeIndex(frame[index]) for index in dates}
            return Body(first.number + lines, columns, None, footer)
    return None


def _are_full_dates(dates: pd.Series, data: bytes, start: int, lines: np.ndarray) -> bool:
    """Check the cells that pandas may have made dates of: "now", "today", "2024" and "2024-03"."""
    if dates.dtype.kind != "M" or dates.hasnans:
        return False
    recently = pd.Timestamp.now(dates.dt.tz) - pd.Timedelta(days=2)
    if dates.max() > recently and (b"now" in data or b"today" in data):
        return False
    if dates.dt.tz is not None:  # Part of a date has no zone, and pandas refuses a mixture.
        return True
    ticks = dates.to_numpy("M8[us]").view(np.int64)
    rows = np.flatnonzero(ticks // DAY * DAY == ticks)
    rows = rows[pd.DatetimeIndex(ticks[rows].view("M8[us]")).day == 1]
    if not rows.size:
        return True
    days = ticks[rows].view("M8[us]").astype("M8[D]").astype("S10").tolist()
    codes, kind = np.frombuffer(data, np.uint8), np.min_scalar_type(len(data))
    breaks = [
        (np.flatnonzero(codes[at : at + PIECE] == ord("\n")) + at).astype(kind)
        for at in range(start, len(data), PIECE)
    ]
    ends = np.concatenate([np.array([start], kind), *breaks, np.array([len(data)], kind)])
    spans = zip(days, ends[lines[rows]].tolist(), ends[lines[rows] + 1].tolist(), strict=True)
    return all(data.find(*span) >= 0 for span in spans)


def _without_footer(data: bytes, start: int, separator: str) -> tuple[bytes, int]:
    """Cut off closing lines that start with a word and hold no date or number."""
    end, footer = len(data), 0
    for line in reversed(data[max(start, end - 10_000) :].splitlines(keepends=True)[1:]):
        cells = next(split_lines([line.decode()], separator)) or [""]
        is_data = any(map(is_value, cells)) or line.count(b'"') % 2
        if is_data or not re.match(r"[^\d]{4}|\s*$", cells[0]):
            break
        end -= len(line)
        footer += bool("".join(cells).strip())
    return data[:end], footer


def _filled_lines(data: bytes, start: int, separator: str, width: int) -> np.ndarray | None:
    """Return the positions of the lines that are not empty, if each has `width` cells."""
    codes = np.frombuffer(data, np.uint8, offset=start)
    lines, separators, quoted = int(codes[-1] != ord("\n")), 0, False
    has_quotes = data.find(b'"', start) >= 0
    for piece in np.array_split(codes, len(codes) // PIECE + 1):
        is_separator = piece == ord(separator)
        if has_quotes:
            inside = np.logical_xor.accumulate(piece == ord('"')) ^ quoted
            is_separator, quoted = is_separator & ~inside, inside[-1]
        lines += int(np.count_nonzero(piece == ord("\n")))
        separators += int(np.count_nonzero(is_separator))
    # pandas refuses a row that is too long, so if the total is right, no row is too short.
    if width > 1 and separators == lines * (width - 1):
        return np.arange(lines)
    is_end = codes == ord("\n")
    ends = np.flatnonzero(np.append(is_end[:-1], True))
    lengths = np.diff(ends, prepend=-1) - is_end[ends] - (codes[ends - 1] == ord("\r"))
    filled = np.flatnonzero(lengths > 0)
    return filled if separators == len(filled) * (width - 1) else None
