"""A table that has been found: its columns, its first rows, and the way to all of them."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from gammagn._problem import Problem, Term

from ._convert_frame import FrameGrid
from ._find_missing_codes import Codes, Missing, declared_codes, given_codes
from ._find_table import Column, find_layout
from ._group_cells import CellError, is_missing
from ._match_names import Role, Vocabulary, folded
from ._parse_numbers import decimal_shown, is_number, parse_numbers, rough_numbers
from ._read_in_bulk import Body, read_bulk
from ._split_rows import Grid, Row, TextGrid, is_value
from ._split_tables import choose_table
from ._word_messages import listed, quoted

_RATIO = re.compile(r"\s*(\d{1,4})[ -]?(?:[:/]|for)[ -]?([1-9]\d{0,3})\s*")  # 3:2 or 3-for-2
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
        self.source, self.serial_shift = "DataFrame", whole.serial_shift
        self.sheet: str | None = None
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
        """The column by which the rows are split into series."""
        return self.keys[0] if self.keys else None

    def _are_names(self, cells: list[str]) -> bool:
        """Tell whether cells are names or codes such as 7203, and not quantities."""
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

    def all_numbers(self, columns: list[Column]) -> tuple[np.ndarray, dict[Column, np.ndarray]]:
        """Return the numbers of all rows, and these columns with NaN for whatever is in doubt."""
        body, values = self.body(columns, [], self.layout.date), {}
        for column in columns:
            with suppress(CellError):
                cells = body.columns[column.index]
                marks = self.options.decimal, self.decimal_hint or "."
                found, unreadable, *_ = parse_numbers(cells, *marks, self.grid.separator)
                for at in np.flatnonzero(unreadable):
                    if ratio := _RATIO.fullmatch(str(cells[at])):
                        found[at] = int(ratio[1]) / int(ratio[2])
                values[column] = np.where(np.isin(found, list(self.missing.numbers)), np.nan, found)
        return body.numbers, values

    def pandas_call(self, columns: list[Column]) -> str:
        """Return the code that gives these columns as a frame."""
        places, header = [column.index for column in columns], self.layout.header
        if isinstance(self.grid, FrameGrid):
            return f"frame[{[self.grid.names[place] for place in places]}]"
        first, separator = self.sample[0].number, self.grid.separator
        if self.grid.header_rows:
            return f"pandas.read_parquet({self.source!r})[{[column.name for column in columns]}]"
        is_headed = header is not None and header.number == first - 1
        options = [repr(self.source)] + ["header=None"] * (not is_headed)
        options += [f"skiprows={first - 1 - is_headed}"] * (first - is_headed > 1)
        options += [f"usecols={places}"] * (len(places) < self.width)
        if (self.options.decimal or self.decimal_hint) == ",":
            options.append("decimal=',', thousands='.'")
        if self.sheet is not None:
            options.append(f"sheet_name={self.sheet!r}, engine='calamine'")
            return f"pandas.read_excel({', '.join(options)})"
        if separator != ",":
            options.append("sep=" + repr({" ": r"\s+", "\0": ";"}.get(separator, separator)))
        return f"pandas.read_csv({', '.join(options)})"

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
