"""Where the table lies in a grid, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._group_cells import is_error, is_missing
from ._match_names import Role, Vocabulary, folded, tidy, words
from ._parse_dates import is_date, is_time
from ._parse_numbers import CURRENCY, decimal_shown, is_number, rough_numbers
from ._recognize_date_numbers import DateCode, date_code, is_ordered, unlabelled_code
from ._split_rows import Grid, Row, is_value

# This matches a damaged number, which a column's name is unlikely to resemble.
NEARLY_A_NUMBER = re.compile(r"\d[.,]\d|^#[A-Z]|^[-+]?inf(inity)?$", re.IGNORECASE)
_REMARK = re.compile("#|```")
_BARE_TIME = re.compile(r"\d{1,9}|\d{5,6}\.\d+")
_UNIT = re.compile(rf"[(\[].*[)\]]|%|(?:in )?(?:{CURRENCY})|")
# The date column, its first row, and its code if it holds plain numbers.
_Start = tuple[int | None, int, DateCode | None]


@dataclass(frozen=True)
class Column:
    """A column with its heading."""

    index: int
    name: str  # empty if it has none
    role: Role
    series: str  # the series that the heading names beside the quantity, if any

    @property
    def title(self) -> str:
        """Its name, or its position if it has none."""
        return self.name or f"column {self.index + 1}"

    @property
    def label(self) -> str:
        """The name by which messages call it, and a user can ask for it."""
        return self.title if self.series in self.name else f"{self.title} {self.series}"


@dataclass(frozen=True)
class Layout:
    """The parts of a table."""

    start: int  # the position of the first data row in the grid
    header: Row | None
    columns: list[Column]
    date: int | None
    time: int | None
    other_dates: list[int]
    codes: dict[int, DateCode]  # of the dates that are written as plain numbers
    numeric: list[int]  # the columns that start with numbers


def find_layout(known: Vocabulary, grid: Grid, need_dates: bool) -> Layout:
    """Find the table among the first rows. `need_dates` makes numbers likelier to be dates."""
    head = grid.head
    if not head:
        raise ValueError("the file is empty; export it again")
    date, start, code = (
        _written_dates(known, head)
        or _headed_date_numbers(known, head, need_dates)
        or _other_date_numbers(known, head, need_dates, grid.header_rows)
    )
    sample = head[start : start + 40]
    width = max(len(row.cells) for row in sample)
    numeric = [i for i in range(width) if i != date and _mostly(is_number, sample, i)]
    while start > grid.header_rows and _is_damaged_data(known, head, start - 1, date, numeric):
        start -= 1
    above = head[:start]
    if above and _lacks_row_names(known, above[-1], sample, date, grid.separator):
        above[-1] = Row(above[-1].number, ["", *above[-1].cells])
    header, owners = _header(known, above, date, numeric)

    columns = []
    for index in range(max(width, len(header.cells) if header else 0)):
        name = tidy(header.cell(index)) if header else ""
        role, series = known.meaning(name)
        columns.append(Column(index, name, role, tidy(owners.get(index) or series)))
    if date is None:
        return Layout(start, header, columns, None, None, [], {}, numeric)

    others = [column for column in columns if column.index != date]
    times = [column for column in others if _holds_times(column, sample, date)]
    time = min(times, key=lambda column: column.role != Role.TIME).index if times else None
    other_dates = [c.index for c in others if _mostly(is_date, sample, c.index)]
    codes = {date: code} if code else {}
    for column in others:
        roles = {column.role, *map(known.role, words(column.name))}
        if roles & {Role.DATE, Role.TIME} and column.index not in (time, *other_dates):
            values = _numbers(sample, column.index)
            if is_ordered(values) and (found := date_code(values)):
                codes[column.index] = found
                other_dates.append(column.index)
    return Layout(start, header, columns, date, time, other_dates, codes, numeric)


def _mostly(test: Callable[[str], bool], rows: list[Row], index: int) -> bool:
    cells = [cell for row in rows if not is_missing(cell := row.cell(index))]
    # Once half the cells agree, the rest cannot change the answer.
    half = len(cells) // 2 + 1
    passed = sum(map(test, cells[:half]))
    if 0 < passed < half:
        passed += sum(map(test, cells[half:]))
    return passed >= half


def _numbers(rows: list[Row], index: int) -> np.ndarray:
    # A spreadsheet may have written 202.101 for January 2021, beside 0,87.
    decimal = decimal_shown(cell for row in rows[:10] for cell in row.cells[:20])
    return rough_numbers([row.cell(index) for row in rows], decimal)


def _holds_times(column: Column, sample: list[Row], date: int) -> bool:
    index = column.index
    if _mostly(is_time, sample, index):
        return True
    if column.role == Role.TIME:
        return _mostly(lambda cell: bool(_BARE_TIME.fullmatch(cell)), sample, index)
    if column.name or index != date + 1:
        return False
    # With no heading, times are told from codes by how they run within a day.
    cells = [row.cell(index) for row in sample]
    if not all(re.fullmatch(r"([01]?\d|2[0-3])([0-5]\d){1,2}|0+|[1-5]?\d", c) for c in cells):
        return False
    times, days = np.array(list(map(int, cells))), np.array([row.cell(date) for row in sample])
    steps = np.diff(times)[days[1:] == days[:-1]]
    regular = (times % 5 == 0).all() or len(set(times)) >= 10
    return bool(steps.any() and regular and ((steps >= 0).all() or (steps <= 0).all()))


def _written_dates(known: Vocabulary, head: list[Row]) -> _Start | None:
    """Find a column that is spelled as dates."""
    found: dict[int, list[int]] = {}
    numbered = 0
    for position, row in enumerate(head):
        numbered += any(map(is_number, row.cells))
        for index, cell in enumerate(row.cells):
            if len(cell) > 5 and is_date(cell):
                found.setdefault(index, []).append(position)
        if max(map(len, found.values()), default=0) >= 40:
            break

    def heading(index: int) -> int | None:
        for position, row in enumerate(head[: found[index][-1]]):
            named = known.role(row.cell(index)) == Role.DATE
            if named and not any(map(is_date, row.cells)):
                return position
        return None

    def is_merged(index: int) -> bool:
        """Tell whether this is a date column with gaps from merged cells, beside a key column."""
        first, last = found[index][0], found[index][-1]
        filled = sum(bool(row.cell(index)) for row in head[first : last + 2])
        has_key = Role.KEY in map(known.role, head[first - 1].cells)
        return has_key and heading(index) == first - 1 and filled == len(found[index])

    # A date in a title, or a volume that happens to be 20240102, makes no date column.
    found = {i: rows for i, rows in found.items() if 2 * len(rows) > numbered} or {
        i: rows for i, rows in found.items() if is_merged(i)
    }
    if not found:
        return None

    def preference(index: int) -> tuple[bool, bool]:
        varies = len({head[position].cell(index) for position in found[index]}) > 1
        return varies, heading(index) is not None

    date = max(sorted(found), key=preference)
    rows, top = found[date], heading(date) or 0
    # Dates above the heading are details of the export, unless they are the bulk of the table.
    below = [position for position in rows if position > top]
    return date, below[0] if top and len(rows) - len(below) <= 5 else rows[0], None


def _headed_date_numbers(known: Vocabulary, head: list[Row], need_dates: bool) -> _Start | None:
    """Find the first column of numbers whose heading calls them dates."""
    headings = [
        (index, position)
        for position, row in enumerate(head[:-1])
        for index, name in enumerate(row.cells if len(row.cells) > 1 else ())
        if name and not is_number(name) and known.role(name) in (Role.DATE, Role.TIME)
    ]
    for index, position in sorted(headings)[:20]:
        values = _numbers(head[position + 1 :], index)
        code = date_code(values)
        # Among measurements, a column headed "data" or "time" need not hold dates.
        if code and (need_dates or code.is_distinctive or is_ordered(values)):
            first = np.argmax(~np.isnat(code.decode(values)))
            return index, position + 1 + int(first), code
    return None


def _other_date_numbers(known: Vocabulary, head: list[Row], need_dates: bool, top: int) -> _Start:
    """Find the first row of numbers, and a column among them that runs as dates do."""
    start = top + _first_numbers(head[top:])
    rows = head[start:]
    numeric = [i for i in range(min(len(rows[0].cells), 12)) if _mostly(is_number, rows[:40], i)]
    found = []
    for index in numeric if len(numeric) > 1 else ():
        heading = head[start - 1].cell(index) if start else ""
        if known.role(heading) in (Role.FIGURE, Role.KEY):
            continue
        values = _numbers(rows, index)
        if code := unlabelled_code(values):
            size = np.log10(np.nanmax(np.abs(values))).round()
            is_first = index == 0 or "year" in folded(heading)
            if is_first or (len(rows) > 5 and (code.is_distinctive or (need_dates and size >= 9))):
                first = int(np.argmax(~np.isnat(code.decode(values))))
                # A trade's number can look like Unix seconds, so prefer a column with more digits.
                found.append((-max(size, 10), index, start + first, code))
    return min(found)[1:] if found else (None, start, None)


def _first_numbers(head: list[Row]) -> int:
    """Return the first row that has numbers where most rows have them."""
    patterns = [tuple(i for i, cell in enumerate(row.cells) if is_number(cell)) for row in head]
    if not any(patterns):
        raise ValueError("there are no rows of numbers; the table needs a column of them")
    counts = Counter(reversed([pattern for pattern in patterns if pattern]))
    usual = counts.most_common(1)[0][0]
    return next(at for at, pattern in enumerate(patterns) if set(usual) <= set(pattern))


def _is_damaged_data(
    known: Vocabulary, head: list[Row], position: int, date: int | None, numeric: list[int]
) -> bool:
    """Tell whether a row just above the data belongs to it, and not to the header."""
    row = head[position]
    cells = [row.cell(index) for index in numeric]
    if date is None:
        # pandas heads unnamed columns 0, 1, 2.
        if row.cells == ["", *map(str, range(len(row.cells) - 1))]:
            return False
        return any(
            is_number(cell) or NEARLY_A_NUMBER.search(cell) or (cell and is_missing(cell))
            for cell in cells
        )
    if not any(map(is_number, cells)):
        return False
    label = row.cell(date)
    if is_error(label):
        return True
    if known.role(label) in (Role.DATE, Role.KEY):
        return False
    if not all(is_number(cell) or is_missing(cell) for cell in cells):
        return False
    # Whole numbers may be the names of series, such as 7203.
    under_header = position > 0 and known.role(head[position - 1].cell(date)) == Role.DATE
    whole = all(cell.isdigit() or not cell for cell in cells)
    return under_header or not whole or bool(re.search(r"\d", label))


def _header(
    known: Vocabulary, above: list[Row], date: int | None, numeric: list[int]
) -> tuple[Row | None, dict[int, str]]:
    """Return the row of column names, and the series that another row puts over the columns."""
    rows = [row for row in above[-12:] if len(row.cells) > 1 or not _REMARK.match(row.cell(0))]
    for position in range(len(rows) - 1, 0, -1):
        # An empty line ends the title.
        if rows[position].number - rows[position - 1].number > 1 and _filled_count(
            rows[position], numeric
        ):
            rows = rows[position:]
            break

    def preference(row: Row) -> tuple[int, int, bool, bool, int]:
        names = [row.cell(index) for index in numeric]
        figures = sum(known.role(name) == Role.FIGURE for name in names)
        dated = date is not None and known.role(row.cell(date)) == Role.DATE
        units = all(map(_UNIT.fullmatch, names))
        distinct = not units and len(set(names)) == len(names)
        return (
            _filled_count(row, numeric),
            figures * (2 * figures > len(names)),
            dated,
            distinct,
            row.number,
        )

    near = [row for row in rows if row in above[-4:]]
    header = max(near, key=preference, default=None)
    if header is None or (numeric and not _filled_count(header, numeric)):
        return None, {}
    stamps = [row for row in rows if numeric and all(is_date(row.cell(i)) for i in numeric)]
    if header in stamps and date is not None and known.role(header.cell(date)) != Role.DATE:
        # The time of the last update ends a block of details, whose first full row has the names.
        rows = [
            row for row in rows if row not in stamps and _filled_count(row, numeric) == len(numeric)
        ]
        header = next(
            (row for row in rows if len(set(map(row.cell, numeric))) == len(numeric)), None
        )
        if header is None:
            return None, {}
    # With a single column of numbers, rows far above it are details of the export.
    others = [row for row in (rows if len(numeric) > 1 else near) if row is not header]
    others = [row for row in others if not any(is_error(row.cell(index)) for index in numeric)]
    others.sort(key=lambda row: (abs(row.number - header.number), -row.number))
    return _with_series(known, header, others, date or 0, numeric)


def _with_series(
    known: Vocabulary, header: Row, others: list[Row], label: int, numeric: list[int]
) -> tuple[Row, dict[int, str]]:
    """Find a second row of headings, which says whose figures the columns hold."""
    names = [header.cell(index) for index in numeric]
    width = max([len(header.cells), *(index + 1 for index in numeric)])

    def spread(row: Row) -> list[str]:
        """Let a merged cell also name the columns to its right."""
        filled = [row.cell(0)]
        for index in range(1, width):
            filled.append(row.cell(index) or filled[-1])
        return filled

    def distinct(row: Row) -> int:
        filled = spread(row)
        return len({(header.cell(index), filled[index]) for index in numeric})

    keys = [
        row
        for row in others
        if known.role(row.cell(label)) == Role.KEY and _filled_count(row, numeric) == len(numeric)
    ]
    if keys:
        # Short codes go before long names, if they tell as many columns apart.
        row = min(keys, key=lambda row: (-distinct(row), sum(len(row.cell(i)) for i in numeric)))
        return header, dict(enumerate(spread(row)))
    # Where few names repeat, the rows above are the first lines of long headings.
    repeated = sum(count for count in Counter(names).values() if count > 1)
    for row in sorted(others, key=lambda row: any("." in c and is_value(c) for c in row.cells)):
        if distinct(row) > len(set(names)) and 2 * repeated >= len(names):
            filled = spread(row)
            if all(known.role(filled[index]) == Role.FIGURE for index in numeric):
                # The merged cells are the quantities, and the full row is the series.
                return Row(header.number, filled), dict(enumerate(header.cells))
            return header, dict(enumerate(filled))
    # One name may stand alone over the first figure.
    if numeric and label < numeric[0] and any(known.role(name) == Role.FIGURE for name in names):
        for row in others:
            name = row.cell(numeric[0])
            alone = row.number < header.number and "".join(row.cells).strip() == name
            plain = not (_UNIT.fullmatch(name) or is_date(name) or known.role(name) == Role.FIGURE)
            if alone and plain and not any(known.meaning(name)[1] for name in names):
                return header, dict(enumerate(spread(row)))
    return header, {}


def _filled_count(row: Row, numeric: list[int]) -> int:
    return sum(bool(row.cell(index)) for index in numeric)


def _lacks_row_names(
    known: Vocabulary, header: Row, sample: list[Row], date: int | None, separator: str
) -> bool:
    """Tell whether the header is R's, which has no name for the first column."""
    rows = [row for row in sample if is_value(row.cell(date or 0))] or sample
    short = all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in rows)
    if not (short and separator):
        return False
    if date != 0:
        return separator in " \t"
    # With commas, "Date,Close" over "2024-01-02,12,5" is a broken file instead.
    role = known.role(header.cell(0))
    return role == Role.FIGURE or (separator == " " and role != Role.DATE)
