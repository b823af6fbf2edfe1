"""Opening a file as a table, and reading chosen columns with every row accounted for."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise, takewhile
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from ._convert_frame import FrameGrid
from ._convert_parquet import PARQUET, as_csv
from ._decode_text import as_utf8
from ._find_missing_codes import Codes, Missing, declared_codes, given_codes
from ._find_table import Column, find_layout
from ._group_cells import is_missing
from ._load_bytes import Content, load
from ._match_names import Role, Vocabulary, folded
from ._parse_numbers import decimal_shown, is_number, rough_numbers
from ._read_in_bulk import Body, read_bulk
from ._split_rows import Grid, Row, TextGrid, is_value
from ._split_tables import choose_table
from ._word_messages import extended, listed, quoted
from ._workbooks import is_workbook, sheets

FilePath = str | os.PathLike[str]
_SYMBOL = re.compile(r"[A-Z][A-Z.-]{0,4}")


class Options(NamedTuple):
    """The headings that the caller knows, and what the user has settled."""

    known: Vocabulary
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    table: int | str | None = None
    missing: Missing = None
    ticker_column: str | None = None


class Table:
    """A grid whose table has been found."""

    def __init__(self, whole: Grid, stem: str, options: Options, need_dates: bool) -> None:
        self.stem, self.options = stem, options
        self.source = "DataFrame"
        wanted = "all" if isinstance(whole, FrameGrid) else options.table
        self.grid, self.notes = choose_table(whole, options.known, need_dates, wanted)
        self.layout = find_layout(options.known, self.grid, need_dates)
        self.above = self.grid.head[: self.layout.start]
        self.sample = self.grid.head[self.layout.start :]
        opening = takewhile(lambda row: not any(map(is_value, row.cells)), whole.head)
        declared = given_codes(declared_codes([*opening, *self.above], whole.last_rows()))
        given = given_codes(options.missing)
        self.missing = Codes(declared.numbers | given.numbers, declared.words | given.words)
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
    def keys(self) -> list[Column]:
        """The columns that name each row's series: the fullest first, then symbols, then codes."""
        if self.options.ticker_column is not None:
            return [self._ticker_column(str(self.options.ticker_column))]
        named = [
            (
                -len(cells),
                not all(map(_SYMBOL.fullmatch, cells)),
                max(map(len, cells)),
                column.index,
                column,
            )
            for column in self.candidates
            if column.role == Role.KEY and (cells := self.cells(column))
            if self._are_names(cells)
        ]
        return [column for *_, column in sorted(named)]

    def _ticker_column(self, name: str) -> Column:
        for column in self.candidates:
            if name.strip() == column.name:
                return column
        for column in self.candidates:
            if folded(name) in (folded(column.title), f"column{column.index + 1}"):
                return column
        choices = listed(column.title for column in self.candidates)
        remedy = ["pass ", Term("ticker_column="), f" with one of {choices}"]
        raise ValueError(Problem(f"there is no column {quoted(name)}", remedy))

    @property
    def key(self) -> Column | None:
        """The column by which the rows are parted into series."""
        return self.keys[0] if self.keys else None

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
            cells = [cell for row in self.sample if not is_missing(cell := row.cell(column.index))]
            if words := self.missing.words:
                cells = [cell for cell in cells if cell.casefold() not in words]
            self._cells[column.index] = cells
        return self._cells[column.index]

    def numbers(self, column: Column) -> np.ndarray:
        """Return the column's first numbers, to judge what they are."""
        values = rough_numbers(self.cells(column)[:60], self.options.decimal or self.decimal_hint)
        return values[~np.isnan(values) & ~np.isin(values, list(self.missing.numbers))]

    def body(self, numbers: Sequence[Column], texts: Sequence[int], date: int | None) -> Body:
        """Return columns of numbers and of text, the date among the latter."""
        if isinstance(self.grid, FrameGrid):
            return self.grid.body(self.sample[0].number, [c.index for c in numbers], texts, date)
        if isinstance(self.grid, TextGrid) and self._starts_regularly():
            decimal = self.options.decimal or self.decimal_hint
            decimal = decimal or ("." if self.grid.separator == "," else "")
            simple = re.compile(rf"-?\d*[{decimal or ' '}]?\d+([eE][-+]?\d+)?")
            plain = [
                c.index for c in numbers if decimal and all(map(simple.fullmatch, self.cells(c)))
            ]
            body = read_bulk(
                self.grid.data,
                self.grid.offset(self.sample[0]),
                self.grid.separator,
                self.sample[0],
                date=None if date in self.layout.codes else date,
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
def open_table(
    path: FilePath | pd.DataFrame, options: Options, need_dates: bool
) -> Iterator[Table]:
    """Open a file of any format. Every complaint within is given the file's name."""
    if not isinstance(path, str | os.PathLike | pd.DataFrame):
        kind = type(path).__name__
        raise TypeError(f"path must be a file's name, a Path or a DataFrame, not {kind}")
    if options.decimal not in (None, ".", ","):
        raise ValueError(f"the decimal mark must be '.' or ',', not {options.decimal!r}")
    if options.dayfirst not in (None, True, False):
        raise TypeError(f"dayfirst must be True, False or None, not {options.dayfirst!r}")
    if isinstance(options.table, bool) or not isinstance(options.table, Integral | str | None):
        raise TypeError(f"table must be a number from 1, a title or 'all', not {options.table!r}")
    if isinstance(options.table, str) and options.table.isdecimal():
        options = options._replace(table=int(options.table))
    if isinstance(options.missing, Iterator):
        options = options._replace(missing=list(options.missing))
    if options.ticker_column is not None:
        options = options._replace(known=options.known.with_key(str(options.ticker_column)))
    if isinstance(path, pd.DataFrame):
        if path.empty:
            raise ValueError("the frame is empty; pass one that has rows and columns")
        yield Table(FrameGrid(path), "", options, need_dates)
        return
    try:
        sheet = None if options.sheet is None else str(options.sheet)
        content = load(Path(path).expanduser(), sheet)
        table = _table_in(content, options, need_dates)
        table.source = os.fspath(path)
        if content.member:
            table.notes.insert(0, f"Read {quoted(content.member)} from the archive.")
        yield table
    except ValueError as error:
        raise ValueError(extended(error, f"{os.fspath(path)}: ")) from error.__cause__


def _table_in(content: Content, options: Options, need_dates: bool) -> Table:
    if is_workbook(content.data):
        return _sheet_with_table(content, options, need_dates)
    notes: list[str] = []
    if content.data.startswith(PARQUET):
        grid: Grid = TextGrid(as_csv(content.data), options.decimal, ",")
        grid.header_rows = 1
    else:
        data, notes = as_utf8(content.data, options.encoding, options.known)
        grid = _unwrapped(TextGrid(data, options.decimal), options)
    table = Table(grid, content.stem, options, need_dates)
    table.notes += notes
    return table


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


def _sheet_with_table(content: Content, options: Options, need_dates: bool) -> Table:
    grids, tables, errors = sheets(content.data, content.sheet), {}, []
    for name, grid in grids.items():
        try:
            tables[name] = Table(_unwrapped(grid, options), content.stem, options, need_dates)
        except ValueError as error:
            errors.append((len(grid.head), extended(error, f"in sheet {quoted(name)}, ")))
    if not tables:
        raise ValueError(max(errors)[1])

    def merit(name: str) -> tuple[bool, bool]:
        table = tables[name]
        # A sheet of notes may hold a date and a number.
        full = sum(any(map(is_number, row.cells)) for row in table.sample[:40]) > 1
        return full, need_dates and table.layout.date is not None

    most = max(map(merit, tables))
    best = [name for name in tables if merit(name) == most]
    if len(best) > 1 and (most[1] or not need_dates):
        names = listed(f"{content.member}/{name}" if content.member else name for name in best)
        cause = f"the sheets {names} each hold a table"
        raise ValueError(Problem(cause, ["choose one with ", Term("sheet=")]))
    if len(grids) > 1:
        tables[best[0]].notes.insert(0, f"Read the sheet {quoted(best[0])}.")
    return tables[best[0]]
