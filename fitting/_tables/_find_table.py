"""Where the table lies in a grid, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._group_cells import is_missing
from ._match_names import Role, Vocabulary, tidy
from ._parse_dates import from_numbers, is_date, is_time
from ._parse_numbers import CURRENCY, is_number
from ._split_rows import Grid, Row

# A damaged number, which a column's name is unlikely to resemble.
NEARLY_A_NUMBER = re.compile(r"\d[.,]\d|^#[A-Z]|^[-+]?inf(inity)?$", re.IGNORECASE)
_REMARK = re.compile("#|```")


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
    numeric_dates: bool


def find_layout(known: Vocabulary, grid: Grid, need_dates: bool) -> Layout:
    """Find the table among the grid's first rows."""
    head = grid.head
    if not head:
        raise ValueError("the file is empty; export it again")
    dated = _written_dates(known, head) or _numeric_dates(known, head, need_dates)
    if dated is None and need_dates:
        raise ValueError(_no_table(head))
    date, start = dated or (None, _first_numbers(head))
    numeric_dates = date is not None and not is_date(head[start].cell(date))

    sample = head[start : start + 40]
    width = max(len(row.cells) for row in sample)
    numeric = [i for i in range(width) if i != date and _mostly(is_number, sample, i)]
    while start and _is_damaged_data(known, head, start - 1, date, numeric):
        start -= 1
    header, owners = _header(known, head[:start], date, numeric)
    if header and _lacks_row_names(known, header, sample, date, grid.separator):
        header = Row(header.number, ["", *header.cells])

    columns = []
    for index in range(max(width, len(header.cells) if header else 0)):
        name = tidy(header.cell(index)) if header else ""
        role, series = known.meaning(name)
        columns.append(Column(index, name, role, tidy(owners.get(index) or series)))
    others = [column for column in columns if date is not None and column.index != date]
    times = [
        column.index
        for column in others
        if _mostly(is_time, sample, column.index)
        or (column.role == Role.TIME and _mostly(_is_bare_time, sample, column.index))
    ]
    times.sort(key=lambda index: columns[index].role != Role.TIME)
    other_dates = [c.index for c in others if _mostly(is_date, sample, c.index)]
    return Layout(start, header, columns, date, next(iter(times), None), other_dates, numeric_dates)


def _mostly(test: Callable[[str], bool], rows: list[Row], index: int) -> bool:
    cells = [row.cell(index) for row in rows if not is_missing(row.cell(index))]
    return 2 * sum(map(test, cells)) > len(cells)


def _is_bare_time(cell: str) -> bool:
    return cell.isdigit() and len(cell) <= 6


def _no_table(head: list[Row]) -> str:
    if not any(is_number(cell) for row in head for cell in row.cells):
        return "the file has no rows of numbers; it needs a column of dates and one of prices"
    return (
        "no column holds dates such as 2024-01-31 or 31/01/2024; add one (serial numbers need "
        "the heading Date), or for returns or other measurements use `gammagn fit --returns`"
    )


def _written_dates(known: Vocabulary, head: list[Row]) -> tuple[int, int] | None:
    """Return the date column and its first row."""
    found: dict[int, list[int]] = {}
    numbered = 0
    for position, row in enumerate(head):
        numbered += any(map(is_number, row.cells))
        for index, cell in enumerate(row.cells):
            if len(cell) > 5 and is_date(cell):
                found.setdefault(index, []).append(position)
        if max(map(len, found.values()), default=0) >= 40:
            break
    # A date in a title, or a volume that happens to be 20240102, makes no date column.
    found = {index: rows for index, rows in found.items() if 2 * len(rows) > numbered}
    if not found:
        return None

    def heading(index: int) -> int | None:
        for position, row in enumerate(head[: found[index][-1]]):
            named = known.role(row.cell(index)) == Role.DATE
            if named and not any(map(is_date, row.cells)):
                return position
        return None

    def merit(index: int) -> tuple[bool, bool]:
        varies = len({head[position].cell(index) for position in found[index]}) > 1
        return varies, heading(index) is not None

    date = max(sorted(found), key=merit)
    rows, top = found[date], heading(date) or 0
    # Dates above the heading are details of the export, unless they are the bulk of the table.
    below = [position for position in rows if position > top]
    return date, below[0] if top and len(rows) - len(below) <= 5 else rows[0]


def _numeric_dates(known: Vocabulary, head: list[Row], need_dates: bool) -> tuple[int, int] | None:
    """Return a column of serial numbers or Unix times, which only its name can reveal."""
    for position, row in enumerate(head[:-1]):
        for index, name in enumerate(row.cells):
            named = known.role(name) in (Role.DATE, Role.TIME)
            below = range(position + 1, len(head)) if named and len(row.cells) > 1 else ()
            numbers = [at for at in below if re.fullmatch(r"\d+([.,]\d+)?", head[at].cell(index))]
            values = np.array([float(head[at].cell(index).replace(",", ".")) for at in numbers])
            # Among measurements, "data" or "time" may be just that.
            ordered = need_dates or len(set(np.sign(np.diff(values))) - {0}) == 1
            if numbers and ordered and from_numbers(values):
                return index, numbers[0]
    return None


def _first_numbers(head: list[Row]) -> int:
    """Return the first row that has numbers where most rows have them."""
    patterns = [tuple(i for i, cell in enumerate(row.cells) if is_number(cell)) for row in head]
    if not any(patterns):
        raise ValueError("the file has no rows of numbers; it needs a column of them")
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
    if not any(map(is_number, cells)) or known.role(row.cell(date)) in (Role.DATE, Role.KEY):
        return False
    if not all(is_number(cell) or is_missing(cell) for cell in cells):
        return False
    # Whole numbers may be the names of series, such as 7203.
    under_header = position > 0 and known.role(head[position - 1].cell(date)) == Role.DATE
    whole = all(cell.isdigit() or not cell for cell in cells)
    return under_header or not whole or bool(re.search(r"\d", row.cell(date)))


def _header(
    known: Vocabulary, above: list[Row], date: int | None, numeric: list[int]
) -> tuple[Row | None, dict[int, str]]:
    """Return the row of column names, and the series that another row puts over the columns."""
    rows = [row for row in above[-4:] if len(row.cells) > 1 or not _REMARK.match(row.cell(0))]
    for position in range(len(rows) - 1, 0, -1):
        # An empty line ends the title.
        if rows[position].number - rows[position - 1].number > 1 and _cover(
            rows[position], numeric
        ):
            rows = rows[position:]
            break

    def merit(row: Row) -> tuple[int, int, bool, bool, int]:
        names = [row.cell(index) for index in numeric]
        figures = sum(known.role(name) == Role.FIGURE for name in names)
        dated = date is not None and known.role(row.cell(date)) == Role.DATE
        units = all(re.fullmatch(rf"[(\[].*[)\]]|%|{CURRENCY}|", name) for name in names)
        distinct = not units and len(set(names)) == len(names)
        return (
            _cover(row, numeric),
            figures * (2 * figures > len(names)),
            dated,
            distinct,
            row.number,
        )

    header = max(rows, key=merit, default=None)
    if header is None or (numeric and not _cover(header, numeric)):
        return None, {}
    others = [row for row in rows if row is not header]
    others.sort(key=lambda row: (abs(row.number - header.number), -row.number))
    return _with_series(known, header, others, date or 0, numeric)


def _with_series(
    known: Vocabulary, header: Row, others: list[Row], label: int, numeric: list[int]
) -> tuple[Row, dict[int, str]]:
    """Find a second row of headings that is labelled Ticker, or tells equal names apart."""
    names = [header.cell(index) for index in numeric]
    width = max([len(header.cells), *(index + 1 for index in numeric)])
    for row in others:
        # A merged cell also names the columns to its right.
        filled = [row.cell(0)]
        for index in range(1, width):
            filled.append(row.cell(index) or filled[-1])
        owners = [filled[index] for index in numeric]
        if known.role(row.cell(label)) == Role.KEY and _cover(row, numeric) == len(numeric):
            return header, dict(enumerate(filled))
        if len(set(names)) < len(set(zip(names, owners, strict=True))):
            if all(known.role(name) == Role.FIGURE for name in owners):
                # The merged cells are the quantities, and the full row is the series.
                return Row(header.number, filled), dict(enumerate(header.cells))
            return header, dict(enumerate(filled))
    return header, {}


def _cover(row: Row, numeric: list[int]) -> int:
    return sum(bool(row.cell(index)) for index in numeric)


def _lacks_row_names(
    known: Vocabulary, header: Row, sample: list[Row], date: int | None, separator: str
) -> bool:
    """Tell whether the header is R's, which has no name for the first column."""
    short = all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in sample)
    if not (short and separator):
        return False
    if date != 0:
        return separator in " \t"
    # With commas, "Date,Close" over "2024-01-02,12,5" is a broken file instead.
    role = known.role(header.cell(0))
    return role == Role.FIGURE or (separator == " " and role != Role.DATE)
