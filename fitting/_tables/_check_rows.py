"""The rows of chosen columns: each is read, dropped with a reason, or marked as bad."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gammagn._problem import Problem

from ._fill_merged_cells import filled_down
from ._find_missing_codes import is_letter_code
from ._find_table import NEARLY_A_NUMBER, Column
from ._group_cells import UNSAVED_FORMULA, BadCells, CellError, is_error, is_missing
from ._match_names import Role, folded, tidy
from ._parse_dates import Dates, is_time, parse_dates, with_times
from ._parse_numbers import DECIMAL_OPTION, Numbers, is_number, parse_numbers
from ._recognize_date_numbers import SERIAL_NUMBERS
from ._report_bad_rows import BadRows
from ._table import Table
from ._word_messages import counted, listed, quoted

# Traditional Chinese characters whose forms are specific to Taiwan.
_TAIWANESE = re.compile("[國盤價數]")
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
        self.wanted = np.ones(len(self.body.numbers), bool)  # Faults in other rows do not count.
        self.undated = np.zeros_like(self.wanted)  # values that are dropped for want of a date
        self._columns = columns
        self._bad_cells: list[tuple[BadCells, int | None]] = []
        labels = {i: self.body.columns[i] for i in (date, self.time, key) if i is not None}
        for index in (key, date) if date is not None and len(labels) > 1 else ():
            if index is not None and (filled := filled_down(labels, index)) is not None:
                self.body.columns[index] = labels[index] = filled
                name = quoted(table.layout.columns[index].label)
                self.notes.append(f"Read the empty cells of {name} as merged with the one above.")

    def mark(self, flaw: BadCells, index: int | None) -> None:
        """Record bad cells in a column, or with no column, bad rows."""
        if len(flaw.positions):
            self._bad_cells.append((flaw, index))

    def bad(self) -> np.ndarray:
        """Tell which rows have been marked."""
        bad = np.zeros(len(self.wanted), bool)
        for flaw, _ in self._bad_cells:
            bad[flaw.positions] = True
        return bad

    def faults(self) -> list[BadRows]:
        """Return what is wrong with the rows that are wanted."""
        faults = []
        for flaw, index in self._bad_cells:
            if (at := flaw.positions[self.wanted[flaw.positions]]).size:
                example = self._complaint(at[0], index, flaw.complaint)
                unsaved = index is not None and UNSAVED_FORMULA in example
                weight = np.inf if unsaved else 1
                faults.append(BadRows(self.body.numbers[at], example, flaw.remedy, weight))
        return faults

    def _complaint(self, position: int, index: int | None, complaint: str) -> str:
        """Return a message that names a cell's row, column and content."""
        row = f"row {self.body.numbers[position]}"
        if index is None:
            return f"{row} {complaint}"
        cell = self.body.columns[index][position]
        label = self.table.layout.columns[index].label.removeprefix("column ")
        shown = quoted(f"{cell:.12g}" if isinstance(cell, float) else cell)
        return f"{row}, column {quoted(label)}: {shown} {complaint}"

    @contextmanager
    def _within(self, index: int) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            cause = self._complaint(error.position, index, str(error))
            raise ValueError(Problem(cause, error.remedy)) from None

    def dates(self, dayfirst: bool | None) -> Dates:
        """Return each row's date, without marking any row as bad."""
        assert self.date is not None
        table, cells = self.table, self.body.columns[self.date]
        with self._within(self.date):
            if code := table.layout.codes.get(self.date):
                numbers = parse_numbers(
                    cells, None, table.decimal_hint or ".", table.grid.separator
                )
                values = numbers.values + (table.serial_shift if code is SERIAL_NUMBERS else 0)
                return Dates(code.decode(values), None, (f"Read the dates as {code.name}.",))
            text = "".join(cell for row in table.above for cell in row.cells)
            return parse_dates(cells, dayfirst, from_taiwan=bool(_TAIWANESE.search(text)))

    def timed(self, dates: Dates) -> Dates:
        """Mark the impossible dates, and add the times if they have a column of their own."""
        for flaw in dates.bad_cells:
            self.mark(self._where_filled(flaw), self.date)
        if self.time is not None:
            dates = with_times(dates, self.body.columns[self.time])
            self.mark(self._where_filled(dates.bad_cells[0]), self.time)
        return dates

    def _where_filled(self, flaw: BadCells) -> BadCells:
        filled = [at for at in flaw.positions.tolist() if self._has_value(at)]
        return flaw._replace(positions=np.array(filled, int))

    def data_rows(self, dates: Dates | None, one_series: bool) -> np.ndarray:
        """Tell which rows are data. The others are bad, undated, or footers and other remarks."""
        is_data = self._undated_data() if dates is None else ~np.isnat(dates.local)
        if self.date is not None and not is_data.all():
            self._check_remarks(is_data, self.date)
        return is_data & ~self._misaligned(is_data, one_series)

    def _check_remarks(self, is_data: np.ndarray, date: int) -> None:
        """Mark the rows with no date, where dropping them might lose a value of the series."""
        first, last = np.argmax(is_data), len(is_data) - 1 - np.argmax(is_data[::-1])
        bad, remarks = [], []
        for position in np.flatnonzero(~is_data & ~self.bad()).tolist():
            cell, filled = self.body.columns[date][position], self._has_value(position)
            # A footer's label has few digits, and a damaged date many. A live quote has a time.
            damaged = len(re.findall(r"\d", cell)) >= 4 and len(re.findall(r"[^\W\d]", cell)) <= 4
            damaged = (damaged and not is_time(cell)) or cell == UNSAVED_FORMULA
            has_other_separator = damaged and re.search(r"\d[,;\t| ]+\W*\d", cell)
            if filled and (is_error(cell) or (position < first and not damaged)):
                self.undated[position] = True
            elif has_other_separator or (filled and (damaged or position < last)):
                bad.append(position)
            elif position < last:
                remarks.append(position)
        self.mark(BadCells(np.array(bad, int), "is not a date such as 2024-01-31"), date)
        self._note_title(remarks, date)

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

    def _has_value(self, position: int) -> bool:
        return any(self._is_filled(column, position) for column in self._columns)

    def _is_filled(self, column: Column, position: int) -> bool:
        cell = self.body.columns[column.index][position]
        if isinstance(cell, float):
            return not np.isnan(cell)
        # A header that comes again, where two files were joined, is not a value.
        return not is_missing(cell) and tidy(cell) not in (column.name, column.series)

    def _undated_data(self) -> np.ndarray:
        """Without dates, take every row for data, except for text and totals at the end."""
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

    def _misaligned(self, is_data: np.ndarray, one_series: bool) -> np.ndarray:
        """Mark the rows whose cells may have moved into the wrong columns, and tell which."""
        widths, table = self.body.widths, self.table
        misaligned = np.zeros(len(is_data), bool)
        if widths is None:
            return misaligned
        header = table.layout.header
        expected = len(header.cells) if header else table.width
        for position in np.flatnonzero(is_data & (widths != expected)).tolist():
            cells = table.rows[position].cells
            if len(cells) > expected:
                # A separator at the end of a row is harmless, unless a cell moved into a gap.
                gap = len(cells) > table.width and not table.sample[0].cell(expected - 1)
                misaligned[position] = gap or bool("".join(cells[expected:]).strip())
            elif one_series and self._has_value(position):
                figures = table.layout.columns[len(cells) : table.width]
                misaligned[position] = any(column.role == Role.FIGURE for column in figures)
        for width in np.unique(widths[misaligned]).tolist():
            complaint = f"has {counted(width, 'cell')} where {expected} are expected"
            remedy = ("put a number that holds the separator in quotes",) * (width > expected)
            self.mark(
                BadCells(np.flatnonzero(misaligned & (widths == width)), complaint, remedy), None
            )
        return misaligned

    def numbers(self, column: Column, is_data: np.ndarray) -> Numbers:
        """Return a column's numbers in the data rows, and NaN elsewhere and for missing codes."""
        table, cells = self.table, self.body.columns[column.index]
        if not is_data.all():
            cells = np.where(is_data, cells, np.nan if cells.dtype.kind == "f" else "")
        with self._within(column.index):
            numbers = parse_numbers(
                cells, table.options.decimal, table.decimal_hint, table.grid.separator
            )
        if numbers.assumed_point:
            cause = f"Read the points in {quoted(column.label)} as decimal marks"
            self.notes.append(Problem(cause, [*DECIMAL_OPTION, " says which they are."]))
        return self._without_codes(column, cells, numbers)

    def _without_codes(self, column: Column, cells: np.ndarray, numbers: Numbers) -> Numbers:
        codes, values, unreadable = self.table.missing, numbers.values, numbers.unreadable
        coded = np.zeros(len(cells), bool)
        for code in codes.numbers:
            coded |= values == np.where(numbers.percent, code / 100, code)
        # A column of letters alone is not a column of numbers.
        lettered = unreadable.any() and not np.isnan(values).all()
        for position in np.flatnonzero(unreadable).tolist():
            cell = str(cells[position]).strip()
            coded[position] |= cell.casefold() in codes.words or (lettered and is_letter_code(cell))
        if not coded.any():
            return numbers
        found = Counter(
            f"{cell:.12g}" if isinstance(cell, float) else cell.strip()
            for cell in cells[coded & self.wanted]
        )
        if found:
            self.notes.append(
                f"Left out {counted(found.total(), 'missing value')} in {quoted(column.label)}, "
                f"written {listed(found)}."
            )
        return numbers._replace(
            values=np.where(coded, np.nan, values), unreadable=unreadable & ~coded
        )
