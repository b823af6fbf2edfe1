"""A file as rows of cells, before any meaning is given to them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from gammagn._problem import Problem

from ._parse_dates import is_date, is_time
from ._parse_numbers import DECIMAL_OPTION, is_number

HEAD_ROWS = 300
# Pieces of bytes that fit the processor's cache are searched several times faster than the whole.
PIECE = 200_000


class Row(NamedTuple):
    """A row that is not blank, with its number in the file."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        """Return a cell without its padding; those past the end are empty."""
        return self.cells[index].strip() if index < len(self.cells) else ""


class Grid:
    """Rows of text cells. `separator` is empty for a workbook."""

    header_rows = 0  # how many of the first rows are known to be headings
    serial_shift = 0  # the days from 30 December 1899 to the day that has the serial number 0

    def __init__(self, rows: Iterable[Row], separator: str = "") -> None:
        self.separator = separator
        self._source = iter(rows)
        self.head = list(islice(self._source, HEAD_ROWS))

    @cached_property
    def rows(self) -> list[Row]:
        """All the rows."""
        return [*self.head, *self._source]

    def last_rows(self) -> list[Row]:
        """Return the rows in which a footer would be."""
        return self.rows[-20:]

    def has_late_break(self) -> bool:
        """Tell whether text or an empty line may stand among the values below the first rows."""
        return len(self.head) == HEAD_ROWS


class TextGrid(Grid):
    """Delimited text in UTF-8."""

    def __init__(self, data: bytes, decimal: str | None, separator: str = "") -> None:
        self.data = data
        lines = list(islice(filter(str.strip, self._lines()), HEAD_ROWS))
        declared = re.fullmatch(r'"?sep=(.)"?[,;]*\s*', lines[0]) if lines else None
        separator = separator or (declared[1] if declared else _separator(lines[:60], decimal))
        super().__init__(islice(self._parse(), 1 if declared else 0, None), separator)

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self.data), encoding="utf-8", newline="")

    def _parse(self) -> Iterator[Row]:
        reader, number = split_lines(self._lines(), self.separator), 1
        unclosed = "opens a quotation mark that is not closed; remove it"
        try:
            for cells in reader:
                if reader.line_num > number and _swallows_rows(cells, self.separator):
                    raise ValueError(f"row {number} {unclosed}")
                if "".join(cells).strip():
                    yield Row(number, cells)
                number = reader.line_num + 1
        except csv.Error:
            raise ValueError(f"row {number} is too long for a table, or {unclosed}") from None

    def offset(self, row: Row) -> int:
        """Return the byte at which a row starts."""
        return len("".join(islice(self._lines(), row.number - 1)).encode())

    def last_rows(self) -> list[Row]:
        """Return the rows in which a footer would be, without their numbers."""
        lines = self.data[-5000:].decode(errors="ignore").splitlines()[-20:]
        rows = (next(split_lines([line], self.separator)) for line in lines if line.strip())
        return [Row(0, cells) for cells in rows]

    def has_late_break(self) -> bool:
        """Search the bytes, which takes a hundredth of the time that splitting them does."""
        if len(self.head) < HEAD_ROWS:
            return False
        data, start = self.data, self.offset(self.head[-1])
        if data.find(b"\n", start) < 0:
            return True
        start = _past_plain_lines(data, start)
        value = rb"(?:[^\n]*?%s)?[^\w\n]*\d" % re.escape(self.separator.encode())
        spaced = 2 * self.head[-1].number > 3 * HEAD_ROWS
        text = re.compile(rb"\n(?!%s%s)" % (rb"\s*\n|" * spaced, value)).search(data, start)
        return bool(text and re.compile(rb"\n" + value).search(data, text.end()))


def _past_plain_lines(data: bytes, start: int) -> int:
    """Return a place shortly before the first line that does not start with a digit."""
    codes = np.frombuffer(data, np.uint8)
    while start < len(data):
        piece = codes[start : start + PIECE + 1]
        if ((piece[:-1] == ord("\n")) & (piece[1:] - ord("0") > 9)).any():
            break
        start += PIECE
    return start


def split_lines(lines: Iterable[str], separator: str) -> Any:
    """Return a `csv` reader of the lines' cells."""
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def is_value(cell: str) -> bool:
    """Tell whether the cell is a number, a date or a time."""
    return is_number(cell) or is_date(cell) or is_time(cell)


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Tell whether a cell of several lines holds rows of data rather than prose."""
    inner = [line.split(separator) for cell in cells for line in cell.splitlines()[1:3]]
    return any(2 * sum(map(is_value, parts)) >= len(parts) for parts in inner)


def _separator(lines: list[str], decimal: str | None) -> str:
    """Choose the separator under which the most text reads as numbers and dates, or NUL if none."""
    tables = {}
    for separator in "\t;|, \0":
        if separator == "\0" or any(separator in line for line in lines):
            try:
                tables[separator] = list(split_lines(lines, separator))
            except csv.Error:
                continue
    scores = {
        separator: sum(len(cell.strip()) + 1 for row in rows for cell in row[:30] if is_value(cell))
        for separator, rows in tables.items()
    }
    # Spaces also separate a date from its time, and a stray word from its number.
    if " " in scores:
        widths = [len(row) for row in tables[" "] if any(map(is_value, row))]
        rivalled = any(scores.get(other, 0) > 0.7 * scores[" "] for other in "\t;|,")
        if rivalled or 2 * widths.count(1) > len(widths):
            del scores[" "]
    best = max(scores, key=scores.__getitem__, default=",")
    if best not in ", " or not scores.get("\0") or scores["\0"] < 0.8 * scores[best]:
        return best

    if best == " " and any(row[1:] and is_date(row[0]) for row in tables[best]):
        return best  # 20240102 1250 is a date with its value, not with its time.
    # Lines such as 12,5 and 1 250 are one number or two.
    if best == "," and decimal == ",":
        return "\0"
    start = next(index for index, row in enumerate(tables[best]) if any(map(is_value, row)))
    rows = [row for row in tables[best][start:] if any(map(is_value, row))]
    if max(map(len, rows)) == 1:
        return best
    if len(set(map(len, rows))) > 1:
        return "\0"
    if start:
        return best if len(tables[best][start - 1]) == len(rows[0]) else "\0"
    if best == "," and decimal == ".":
        return best
    if any(row[0] == "-0" or re.match(r"0\d", row[1]) for row in rows):
        return "\0"
    option = [", or pass ", *DECIMAL_OPTION] if best == "," else []
    raise ValueError(
        Problem(
            f"{lines[0].strip()[:50]!r} is ambiguous, as it may be one number or more",
            ["add a line of column names", *option],
        )
    )
