"""The rows of chosen columns: each is read, dropped with a reason, or refused with its number."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ._find_table import NEARLY_A_NUMBER, Column
from ._group_cells import CellError, is_missing
from ._match_names import Role, folded, tidy
from ._open_table import Table
from ._parse_dates import Dates, from_numbers, parse_dates, with_times
from ._parse_numbers import DECIMAL_OPTION, Numbers, is_number, parse_numbers
from ._word_messages import quoted

_SUMMARIES = {
    *("total", "totals", "totale", "grandtotal", "sum", "summe", "gesamt", "somme", "soma", "suma"),
    *("mean", "average", "media", "moyenne", "mittelwert", "合計", "合计", "平均"),
}


class Rows:
    """Columns of numbers that share a date column, or have none."""

    def __init__(self, table: Table, columns: list[Column], date: int | None) -> None:
        self.table, self.date = table, date
        self.time = table.layout.time if date == table.layout.date else None
        key = table.key.index if table.key else None
        texts = [index for index in (date, self.time, key) if index is not None]
        if date is None and columns[0].index > 0:
            texts.append(0)  # where a row of totals has its label
        self.body = table.body(columns, texts, date)
        self.notes: list[str] = []
        self._columns = columns

    def complaint(self, position: int, index: int, complaint: str) -> str:
        """Return a message that names a cell's row, column and content."""
        cell = self.body.columns[index][position]
        return (
            f"row {self.body.numbers[position]}, column "
            f"{quoted(self.table.layout.columns[index].label.removeprefix('column '))}: "
            f"{quoted(f'{cell:g}' if isinstance(cell, float) else cell)} {complaint}"
        )

    @contextmanager
    def _within(self, index: int) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise ValueError(self.complaint(error.position, index, str(error))) from None

    def dates(self, dayfirst: bool | None) -> Dates:
        """Return each row's date and time."""
        assert self.date is not None
        cells = self.body.columns[self.date]
        with self._within(self.date):
            if self.table.layout.numeric_dates:
                numbers = parse_numbers(cells, hint=".", separator=self.table.grid.separator)
                dates = from_numbers(numbers.values)
                if dates is None:
                    raise CellError(0, "is not a date; write it as 2024-01-31")
            else:
                dates = parse_dates(cells, dayfirst)
        if self.time is not None:
            with self._within(self.time):
                dates = with_times(dates, self.body.columns[self.time])
        return dates

    def data_rows(self, dates: Dates | None, one_series: bool) -> np.ndarray:
        """Tell which rows are data. The others must be footers, remarks or repeated headers."""
        is_data = self._undated_data() if dates is None else ~np.isnat(dates.local)
        last = len(is_data) - 1 - int(np.argmax(is_data[::-1]))
        self._check_widths(is_data, one_series)
        if self.date is not None:
            remarks = np.flatnonzero(~is_data).tolist()
            for position in remarks:
                self._check_remark(position, self.date, is_footer=position > last)
            self._note_title([position for position in remarks if position < last], self.date)
        return is_data

    def _note_title(self, remarks: list[int], date: int) -> None:
        """Quote the first remark among the data, which may be the title of another series."""
        for position in remarks:
            cell = tidy(self.body.columns[date][position])
            if cell and cell != self.table.layout.columns[date].name:
                self.notes.append(
                    f"Read on past row {self.body.numbers[position]}, {quoted(cell)}; "
                    "if another series starts there, split the file."
                )
                return

    def _check_remark(self, position: int, date: int, is_footer: bool) -> None:
        """Refuse a row with no date, if dropping it might lose a value."""
        cell = self.body.columns[date][position]
        filled = any(self._is_filled(column, position) for column in self._columns)
        # A footer's label has few digits, and a damaged date many.
        damaged = len(re.findall(r"\d", cell)) >= 4 and len(re.findall(r"[^\W\d]", cell)) <= 4
        wrongly_parted = damaged and re.search(r"\d[,;\t| ]+\W*\d", cell)
        if wrongly_parted or (filled and (damaged or not is_footer)):
            problem = "is no date" if cell.strip() else "should be a date"
            complaint = f"{problem}; write it as 2024-01-31, or delete the row"
            raise ValueError(self.complaint(position, date, complaint))

    def _is_filled(self, column: Column, position: int) -> bool:
        cell = self.body.columns[column.index][position]
        if isinstance(cell, float):
            return not np.isnan(cell)
        # A header that comes again, where two files were joined, is no value.
        return not is_missing(cell) and tidy(cell) not in (column.name, column.series)

    def _undated_data(self) -> np.ndarray:
        """With no dates to go by, all is data but the prose and totals at the end."""
        is_data = np.ones(len(self.body.numbers), bool)
        for position in range(len(is_data) - 1, 0, -1):
            cells = [str(column[position]).strip() for column in self.body.columns.values()]
            prose = not any(is_number(cell) or NEARLY_A_NUMBER.search(cell) for cell in cells)
            # One word in a column of numbers is a fault, and is reported as one.
            prose = prose and any(re.search(r"\s|:|^```", cell) for cell in cells)
            if not prose and not any(folded(cell) in _SUMMARIES for cell in cells):
                break
            is_data[position] = False
        return is_data

    def _check_widths(self, is_data: np.ndarray, one_series: bool) -> None:
        """Refuse a row whose cells may have slid into the wrong columns."""
        widths, table = self.body.widths, self.table
        if widths is None:
            return
        header = table.layout.header
        expected = len(header.cells) if header else table.width
        for position in np.flatnonzero(is_data & (widths != expected)).tolist():
            cells = table.rows[position].cells
            if len(cells) > expected:
                # A separator at the end of a row is harmless, unless a cell slid into a gap.
                gap = len(cells) > table.width and not table.sample[0].cell(expected - 1)
                wrong = gap or bool("".join(cells[expected:]).strip())
            else:
                filled = any(self._is_filled(column, position) for column in self._columns)
                figures = table.layout.columns[len(cells) : table.width]
                wrong = one_series and filled and any(c.role == Role.FIGURE for c in figures)
            if wrong:
                raise ValueError(
                    f"row {self.body.numbers[position]} has {len(cells)} cells where {expected} "
                    "are expected; correct it, and put a number that holds the separator in quotes"
                )

    def numbers(self, column: Column, is_data: np.ndarray) -> Numbers:
        """Return a column's numbers in the data rows, and NaN elsewhere."""
        table, cells = self.table, self.body.columns[column.index]
        if not is_data.all():
            cells = np.where(is_data, cells, np.nan if cells.dtype.kind == "f" else "")
        with self._within(column.index):
            numbers = parse_numbers(
                cells, table.options.decimal, table.decimal_hint, table.grid.separator
            )
        if numbers.assumed_point:
            self.notes.append(
                f"Took the points in {quoted(column.label)} for decimal marks; "
                f"{DECIMAL_OPTION} says which they are."
            )
        return numbers

    def refuse(self, bad: np.ndarray, column: Column, complaint: str) -> None:
        """Raise for the first of the bad cells, if there is one."""
        if bad.any():
            raise ValueError(self.complaint(int(np.argmax(bad)), column.index, complaint))
