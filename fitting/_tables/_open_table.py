"""Opening a file as a table, and reading chosen columns with every row accounted for."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ._decode_text import as_utf8
from ._find_table import Column, find_layout
from ._group_cells import is_missing
from ._load_bytes import read_bytes
from ._match_names import Role, Vocabulary
from ._parse_numbers import decimal_shown, is_number
from ._read_in_bulk import Body, read_bulk
from ._read_sheets import sheets
from ._split_rows import Grid, Row, TextGrid, is_value
from ._word_messages import extended, listed, quoted

FilePath = str | os.PathLike[str]


class Options(NamedTuple):
    """The headings that the caller knows, and what the user has settled."""

    known: Vocabulary
    dayfirst: bool | None
    decimal: str | None
    encoding: str | None
    sheet: str | None


class Table:
    """A grid whose table has been found."""

    def __init__(self, grid: Grid, options: Options, need_dates: bool, notes: list[str]) -> None:
        self.grid, self.options, self.notes = grid, options, notes
        self.layout = find_layout(options.known, grid, need_dates)
        self.sample = grid.head[self.layout.start :]
        self.width = Counter(len(row.cells) for row in self.sample).most_common(1)[0][0]
        self._cells: dict[int, list[str]] = {}

    @cached_property
    def rows(self) -> list[Row]:
        """All the rows below the header. In a large file, finding them is slow."""
        return self.grid.rows[self.layout.start :]

    @cached_property
    def candidates(self) -> list[Column]:
        """The columns that hold neither dates nor times."""
        layout = self.layout
        taken = {layout.date, layout.time, *layout.other_dates}
        return [column for column in layout.columns if column.index not in taken]

    @cached_property
    def key(self) -> Column | None:
        """The column that names each row's series. Short codes go before long names."""
        named = [
            (max(map(len, cells)), column.index, column)
            for column in self.candidates
            if column.role == Role.KEY and (cells := self.cells(column))
            if self._are_names(cells)
        ]
        return min(named)[2] if named else None

    def _are_names(self, cells: list[str]) -> bool:
        """Tell codes such as 7203 from quantities under a heading that could be either."""
        if not all(map(is_number, cells)):
            return not any(is_number(cell) and not cell.isdigit() for cell in cells)
        date = self.layout.date
        dates = cells if date is None else [row.cell(date) for row in self.sample]
        changes = sum(before != after for before, after in pairwise(cells))
        repeated = 2 * changes < len(cells) or len(set(dates)) < len(dates)
        return repeated and all(cell.isdigit() for cell in cells)

    @cached_property
    def decimal_hint(self) -> str | None:
        """The decimal mark that the first rows prove."""
        cells = (
            row.cells[c.index : c.index + 1] for row in self.sample for c in self.candidates[:20]
        )
        return decimal_shown(cell for found in cells for cell in found)

    def cells(self, column: Column) -> list[str]:
        """Return the column's filled cells among the first rows."""
        if column.index not in self._cells:
            cells = (row.cell(column.index) for row in self.sample)
            self._cells[column.index] = [cell for cell in cells if not is_missing(cell)]
        return self._cells[column.index]

    def body(self, numbers: Sequence[Column], texts: Sequence[int], date: int | None) -> Body:
        """Return columns of numbers and of text, the date among the latter."""
        if isinstance(self.grid, TextGrid) and self._starts_regularly():
            decimal = self.options.decimal or self.decimal_hint
            decimal = decimal or ("." if self.grid.separator == "," else "")
            simple = re.compile(rf"-?\d*[{decimal or ' '}]?\d+([eE][-+]?\d+)?")
            plain = [
                c.index for c in numbers if decimal and all(map(simple.fullmatch, self.cells(c)))
            ]
            body = read_bulk(
                self.grid.bytes_from(self.sample[0]),
                self.grid.separator,
                self.sample[0],
                date=date,
                key=self.key.index if self.key and self.key not in numbers else None,
                numbers=plain,
                texts=[*texts, *(c.index for c in numbers if c.index not in plain)],
                decimal=decimal or ".",
            )
            if body:
                return body
        rows = [row.cells for row in self.rows]
        columns = {
            index: np.array([row[index] if index < len(row) else "" for row in rows], object)
            for index in {*texts, *(column.index for column in numbers)}
        }
        widths = np.array(list(map(len, rows))) if self.grid.separator else None
        return Body(np.array([row.number for row in self.rows]), columns, widths)

    def _starts_regularly(self) -> bool:
        header = self.layout.header
        return len(self.sample[0].cells) == (len(header.cells) if header else self.width)


@contextmanager
def open_table(path: FilePath, options: Options, need_dates: bool) -> Iterator[Table]:
    """Open a text file or a workbook. Every complaint within is given the file's name."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name or a Path, not {type(path).__name__}")
    if options.decimal not in (None, ".", ","):
        raise ValueError(f"decimal (--decimal) must be '.' or ',', not {options.decimal!r}")
    if options.dayfirst not in (None, True, False):
        raise TypeError(f"dayfirst must be True, False or None, not {options.dayfirst!r}")
    try:
        data = read_bytes(Path(path).expanduser())
        with ExitStack() as stack:
            if data.startswith(b"PK\x03\x04"):
                grids = stack.enter_context(sheets(data, options.sheet))
                yield _sheet_with_table(grids, options, need_dates)
            else:
                data, notes = as_utf8(data, options.encoding, options.known)
                grid = _unwrapped(TextGrid(data, options.decimal), options)
                yield Table(grid, options, need_dates, notes)
    except ValueError as error:
        raise ValueError(extended(error, f"{os.fspath(path)}: ")) from error.__cause__


def _unwrapped(grid: Grid, options: Options) -> Grid:
    """Split the lines of a CSV file that a spreadsheet has put whole into its first column."""
    cells = [row.cells[0] for row in grid.head if len(row.cells) == 1]
    lines = [
        cell for cell in cells if re.search(r"\d.*[,;\t]|[,;\t].*\d", cell) and not is_value(cell)
    ]
    if len(cells) < len(grid.head) or 2 * len(lines) < len(cells) or not lines:
        return grid
    text = {row.number: row.cells[0] for row in grid.rows}
    joined = "\n".join(text.get(number, "") for number in range(1, max(text) + 1))
    return TextGrid(joined.encode(), options.decimal)


def _sheet_with_table(grids: dict[str, Grid], options: Options, need_dates: bool) -> Table:
    tables, errors = {}, []
    for name, grid in grids.items():
        notes = [f"Read the sheet {quoted(name)}."] if len(grids) > 1 else []
        try:
            tables[name] = Table(_unwrapped(grid, options), options, need_dates, notes)
        except ValueError as error:
            errors.append((len(grid.head), f"in sheet {quoted(name)}, {error}"))
    if not tables:
        raise ValueError(max(errors)[1])
    # A sheet of notes may hold a date and a number.
    full = [
        name
        for name, table in tables.items()
        if sum(any(map(is_number, row.cells)) for row in table.sample) > 1
    ] or list(tables)
    if len(full) > 1:
        raise ValueError(
            f"the sheets {listed(full)} each hold a table; choose one with sheet=... (--sheet)"
        )
    return tables[full[0]]
