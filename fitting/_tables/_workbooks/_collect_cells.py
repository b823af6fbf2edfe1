"""Rows from the cells of a workbook, counted against the limits as they come."""

from collections.abc import Callable
from typing import NamedTuple

from gammagn._problem import Problem

from .._load_bytes import MAX_BYTES
from .._split_rows import Row

# The first two are Excel's own.
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 2**20, 2**14, 50 * 10**6
MAX_EMPTY, EMPTY_FOR_EACH = 10**6, 100
SHIFT_OF_1904 = 1462  # days from 30 December 1899 to 1 January 1904


class Sheet(NamedTuple):
    """A sheet that need not have been read yet."""

    name: str
    visible: bool
    rows: Callable[[], list[Row]]
    serial_shift: int  # as in `Grid`


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse a workbook that has too many of something."""
    if count > limit:
        raise ValueError(
            Problem(
                f"the workbook is over the limit of {limit:,} {what}",
                "copy the table alone into a new workbook, or save it as CSV",
            )
        )


class Collector:
    """The rows of one sheet after another. Cells and text are counted over all of them."""

    def __init__(self) -> None:
        self._rows: list[Row] = []
        self._width = self._empty_allowance = self._text = self._cells = 0

    def add(self, number: int, cells: dict[int, str], times: int = 1) -> None:
        """Add a row, given its filled cells by position, and its repeats below it."""
        if not cells:
            return
        width, last = max(cells) + 1, number + times - 1
        self._cells += times * width
        self._width = max(self._width, width)
        self._empty_allowance += EMPTY_FOR_EACH * len(cells) - times * (width - len(cells))
        # One string can stand in any number of cells.
        self._text += times * (sum(map(len, cells.values())) + len(cells))
        check_limit(last, MAX_ROWS, "rows")
        check_limit(width, MAX_COLUMNS, "cells in a row")
        check_limit(last * self._width, MAX_CELLS, "cells from A1 to the last row and column")
        check_limit(self._cells, MAX_CELLS, "cells in all its sheets")
        check_limit(-self._empty_allowance, MAX_EMPTY, "empty cells to the left of far-away ones")
        check_limit(self._text, MAX_BYTES, "characters")
        row = [""] * width
        for index, cell in cells.items():
            row[index] = cell
        if any(map(str.strip, cells.values())):
            self._rows += [Row(each, row) for each in range(number, last + 1)]

    def finish(self) -> list[Row]:
        """Return the rows of the sheet, and start the next."""
        rows, self._rows, self._width = self._rows, [], 0
        return rows
