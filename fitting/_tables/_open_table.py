"""Opening a file of any format, or a data frame, as a table."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from numbers import Integral
from pathlib import Path

import pandas as pd

from gammagn._problem import Problem, Term, problem_of

from ._convert_frame import FrameGrid
from ._convert_parquet import PARQUET, as_csv
from ._decode_text import as_utf8
from ._group_cells import UNSAVED_FORMULA
from ._load_bytes import Content, load
from ._parse_numbers import is_number
from ._split_rows import Grid, TextGrid, is_value
from ._table import Options, Table
from ._word_messages import counted, extended, listed, quoted, with_remark
from ._workbooks import is_workbook, sheets

FilePath = str | os.PathLike[str]


@contextmanager
def open_table(
    path: FilePath | pd.DataFrame, options: Options, need_dates: bool
) -> Iterator[Table]:
    """Open a file of any format. Every error within is given the file's name."""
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
    remarks: list[Problem] = []  # what may explain any error, and is worth a note otherwise
    try:
        sheet = None if options.sheet is None else str(options.sheet)
        content = load(Path(path).expanduser(), sheet)
        table = _table_in(content, options, need_dates, remarks)
        table.source = os.fspath(path)
        table.notes += remarks
        if content.member:
            table.notes.insert(0, f"Read {quoted(content.member)} from the archive.")
        yield table
    except ValueError as error:
        message = reduce(with_remark, remarks, problem_of(error) or str(error))
        raise ValueError(extended(message, f"{os.fspath(path)}: ")) from error.__cause__


def _table_in(
    content: Content, options: Options, need_dates: bool, remarks: list[Problem]
) -> Table:
    if is_workbook(content.data):
        grids, hidden = sheets(content.data, content.sheet)
        remarks += _workbook_remarks(grids, [_sheet_name(content, name) for name in hidden])
        return _sheet_with_table(grids, content, options, need_dates)
    notes: list[str] = []
    if content.data.startswith(PARQUET):
        grid: Grid = TextGrid(as_csv(content.data), options.decimal, ",")
        grid.header_rows = 1
    else:
        data, notes = as_utf8(content.data, options.encoding, options.known)
        grid = _split_if_pasted(TextGrid(data, options.decimal), options)
    table = Table(grid, content.stem, options, need_dates)
    table.notes += notes
    return table


def _split_if_pasted(grid: Grid, options: Options) -> Grid:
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


def _sheet_name(content: Content, name: str) -> str:
    return f"{content.member}/{name}" if content.member else name


def _workbook_remarks(grids: dict[str, Grid], hidden: list[str]) -> Iterator[Problem]:
    for name, grid in grids.items():
        if count := sum(row.cells.count(UNSAVED_FORMULA) for row in grid.rows):
            yield Problem(
                f"Sheet {quoted(name)} has {counted(count, 'formula')} with no saved value",
                "open the workbook in a spreadsheet program and save it, which stores the values.",
            )
    if hidden:
        yield Problem(
            f"The workbook also has {counted(len(hidden), 'hidden sheet')}, {listed(hidden)}",
            [Term("sheet="), " reads a hidden sheet by its name."],
        )


def _sheet_with_table(
    grids: dict[str, Grid], content: Content, options: Options, need_dates: bool
) -> Table:
    tables, errors = {}, []
    for name, grid in grids.items():
        try:
            tables[name] = Table(_split_if_pasted(grid, options), content.stem, options, need_dates)
        except ValueError as error:
            errors.append((len(grid.head), extended(error, f"in sheet {quoted(name)}, ")))
    if not tables:
        raise ValueError(max(errors)[1])

    def preference(name: str) -> tuple[bool, bool]:
        table = tables[name]
        # A sheet of notes may hold a date and a number.
        full = sum(any(map(is_number, row.cells)) for row in table.sample[:40]) > 1
        return full, need_dates and table.layout.date is not None

    most = max(map(preference, tables))
    best = [name for name in tables if preference(name) == most]
    if len(best) > 1 and (most[1] or not need_dates):
        names = listed(_sheet_name(content, name) for name in best)
        cause = f"the sheets {names} each hold a table"
        raise ValueError(Problem(cause, ["choose one with ", Term("sheet=")]))
    tables[best[0]].sheet = best[0]
    if len(grids) > 1:
        tables[best[0]].notes.insert(0, f"Read the sheet {quoted(best[0])}.")
    return tables[best[0]]
