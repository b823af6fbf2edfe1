"""Columns of text, grouped by spelling.

A cell's shape is its text with every digit made 0. A million dates have a handful of shapes, so a
regular expression runs once for each shape, and the digits are then read at fixed places by NumPy.
"""

import datetime
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

# Unicode's NFKC is not used, since it would turn the footnote mark of "12.5²" into a digit.
_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **{zero + digit: ord("0") + digit for zero in (0x660, 0x6F0, 0x966) for digit in range(10)},
    **dict.fromkeys(map(ord, "−–—‐‑"), ord("-")),
    **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), ord(" ")),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff")),
    ord("’"): ord("'"),
}
_ZEROS = str.maketrans("123456789", "0" * 9)
_MISSING = {
    *("", "-", "--", "---", ".", "..", "null", "none", "nan", "nat", "na", "<na>", "n/a", "n.a."),
    *("nd", "n/d", "n.d.", "k.a.", "#n/a", "#n/d", "#nv"),
}
_ERROR = re.compile(r"\s*(#N/A\b.*|#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|#{3,}|Err:\d+)\s*")
# What a workbook's cell holds if the program that wrote its formula did not calculate it.
UNSAVED_FORMULA = "=formula"


class BadCells(NamedTuple):
    """Cells that are bad in the same way. The caller adds their rows and column to the message."""

    positions: np.ndarray
    complaint: str
    remedy: tuple[str, ...] = ()  # what may help, besides correcting or dropping the rows


class CellError(ValueError):
    """An error in a whole column, with one cell as its example. Dropping rows would not help."""

    def __init__(self, position: int | np.integer, complaint: str, *remedy: str) -> None:
        super().__init__(complaint)
        self.position, self.remedy = int(position), remedy


def raise_if_common(flaw: BadCells, cells: int) -> BadCells:
    """Return the bad cells, or raise an error if over a fifth are bad, which means a misreading."""
    if len(flaw.positions) > max(2, cells / 5):
        raise CellError(flaw.positions[0], flaw.complaint, "correct it, or ", *flaw.remedy)
    return flaw


class StoredNumber(str):
    """The text of a number that a workbook stores as a number, whatever its language."""


def text_of(value: object) -> str:
    """Return the value of a workbook's or a frame's cell as the text that the other steps read."""
    if type(value) is float:
        return StoredNumber(repr(value).removesuffix(".0"))
    if type(value) is int:
        return StoredNumber(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).replace("\0", "")


def plain(text: str) -> str:
    """Replace typographic and full-width characters with their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN)


def shape_of(cell: str) -> str:
    """Return the cell with every digit made 0."""
    return plain(cell).translate(_ZEROS)


def is_missing(cell: str) -> bool:
    """Tell whether the cell is one of the ways to write 'no value'."""
    if cell[:1].isdigit():
        return False
    cell = plain(cell).strip().casefold()
    return cell in _MISSING or cell.startswith("#n/a ")  # Bloomberg adds the reason.


def is_error(cell: str) -> bool:
    """Tell whether the cell is a spreadsheet's error, such as #NAME? or #N/A."""
    return bool(_ERROR.fullmatch(cell))


class TextColumn:
    """A column of text."""

    def __init__(self, cells: np.ndarray) -> None:
        self._text = plain("\0".join(cells.tolist())) + "\0"

    @cached_property
    def _bytes(self) -> np.ndarray:
        return np.frombuffer(self._text.encode("ascii", "replace"), np.uint8)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.append(0, np.flatnonzero(self._bytes == 0)[:-1] + 1)

    def shapes(self) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each shape with the positions of its cells, in order of first appearance."""
        text = self._text.translate(_ZEROS)
        first = text[: text.index("\0") + 1]
        if text.count(first) * len(first) == len(text):
            yield first[:-1], np.arange(len(self._starts))
            return
        codes, shapes = pd.factorize(np.array(text.split("\0")[:-1], object))
        ends = np.cumsum(np.bincount(codes))
        yield from zip(shapes, np.split(np.argsort(codes, kind="stable"), ends[:-1]), strict=True)

    def characters(self, rows: np.ndarray, width: int) -> np.ndarray:
        """Return the cells of one shape as a matrix of ASCII codes."""
        if len(rows) == len(self._starts):
            return self._bytes.reshape(len(rows), width + 1)[:, :width]
        return np.lib.stride_tricks.sliding_window_view(self._bytes, width)[self._starts[rows]]


def whole_numbers(characters: np.ndarray, span: tuple[int, int]) -> np.ndarray:
    """Read the digits at one place in every row; an empty span gives zeros."""
    numbers = np.zeros(len(characters), np.int32)
    for place in range(*span):
        numbers *= 10
        numbers += characters[:, place] - ord("0")
    return numbers
