"""Tables that stand one below the other in a grid.

Text or an empty line among the values is a break. A new table starts there if it has a header or a
title of its own, or gives other values for dates that came before. Otherwise the break is a remark,
a new page or the seam of two files, and the table goes on.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from gammagn._problem import Problem, Term

from ._find_table import Layout, find_layout
from ._group_cells import is_error, is_missing
from ._match_names import Role, Vocabulary, tidy
from ._parse_numbers import is_number
from ._split_rows import HEAD_ROWS, Grid, Row, is_value
from ._word_messages import counted, quoted

# What changes in a title from one page or month to the next.
_DATE_OR_PAGE = re.compile(
    r"\d+ ?[-/.:年] ?\d[-/.:\d月日]*|(?:page|seite|p[aá]gina) \d+", re.IGNORECASE
)
_DIGIT = re.compile(r"\d")


class _Block(NamedTuple):
    """Rows of values, with the text above them."""

    start: int
    text: list[Row]
    values: list[Row]
    after_gap: bool


class _LayoutFinder(NamedTuple):
    """The settings for finding a table in some of a grid's rows."""

    known: Vocabulary
    need_dates: bool
    separator: str

    def layout(self, rows: list[Row]) -> Layout | None:
        try:
            return find_layout(self.known, Grid(rows[:HEAD_ROWS], self.separator), self.need_dates)
        except ValueError:
            return None


def choose_table(
    grid: Grid, known: Vocabulary, need_dates: bool, wanted: int | str | None
) -> tuple[Grid, list[str]]:
    """Return the table that is wanted, by default the first, and a note if there are others."""
    starts, finder = [0], _LayoutFinder(known, need_dates, grid.separator)
    if wanted != "all" and (grid.has_late_break() or _starts(grid.head, finder)[1:]):
        starts = _starts(grid.rows, finder)
    if len(starts) == 1 and wanted in (None, "all", 1):
        return grid, []
    tables = [grid.rows[start:end] for start, end in pairwise([*starts, None])]
    titles = [_title(rows, known, grid.separator) for rows in tables]
    if isinstance(wanted, str):
        fits = [at for at, title in enumerate(titles) if wanted.casefold() in title.casefold()]
    else:
        fits = [at for at in range(len(tables)) if at + 1 == (1 if wanted is None else wanted)]
    choices = ", ".join(
        f"{at + 1} (row {rows[0].number}, {quoted(title)})"
        for at, (rows, title) in enumerate(zip(tables[:12], titles, strict=False))
    ) + " and so on" * (len(tables) > 12)
    if len(fits) != 1:
        cause = f"{'more than one' if fits else 'no'} table is called {quoted(wanted)}"
        raise ValueError(Problem(cause, ["pass ", Term("table="), f" with one of {choices}"]))
    note = Problem(
        f"Read table {fits[0] + 1} of {counted(len(tables), 'table')} in the file.",
        [Term("table="), f" chooses among {choices}, and ", Term('table="all"'), " joins them."],
    )
    return Grid(tables[fits[0]], grid.separator), [note] * (len(tables) > 1)


def _title(rows: list[Row], known: Vocabulary, separator: str) -> str:
    """Return the line above a table's header, or else its first line."""
    text = next(_blocks(rows[:HEAD_ROWS], known), _Block(0, [], [], False)).text
    cells = filter(None, map(tidy, (text[-2:] or rows)[0].cells))
    return (" " if separator == " " else ", ").join(cells)


def _starts(rows: list[Row], finder: _LayoutFinder) -> list[int]:
    """Return the position at which each table starts. What is above the first belongs to it."""
    blocks = list(_blocks(rows, finder.known))
    if len(blocks) < 2:
        return [0]
    footer = rows[_end(blocks[-1]) :]
    whole = finder.layout(rows)
    starts, table = [0], None
    for block in blocks:
        if table is None:
            if block.start > HEAD_ROWS:
                break
            if whole and _is_first_table(block, whole, finder):
                table = _TableSoFar(rows[: _end(block)], footer, finder)
        elif table.ends_at(block):
            starts.append(block.start)
            table = _TableSoFar([*block.text, *block.values], footer, finder)
    return starts


def _end(block: _Block) -> int:
    return block.start + len(block.text) + len(block.values)


def _blocks(rows: list[Row], known: Vocabulary) -> Iterator[_Block]:
    gaps = [False, *(after.number - before.number > 1 for before, after in pairwise(rows))]
    if 2 * sum(gaps[:HEAD_ROWS]) > len(gaps[:HEAD_ROWS]):  # The file is double-spaced.
        gaps = [False] * len(rows)
    block = _Block(0, [], [], False)
    for position, (row, gap) in enumerate(zip(rows, gaps, strict=False)):
        is_text = _is_text(row, known, at_break=gap or not block.values)
        if block.values and (gap or is_text):
            yield block
            block = _Block(position, [], [], gap)
        (block.text if is_text else block.values).append(row)
    if block.values:
        yield block


def _is_text(row: Row, known: Vocabulary, at_break: bool) -> bool:
    if not any(map(is_value, row.cells)):
        return not all(is_missing(cell) or is_error(cell) for cell in row.cells)
    first = row.cells[0].strip()
    if _DIGIT.search(first) or not (known.role(first) == Role.DATE if first else at_break):
        return False
    # A header may give series numbers for names.
    values = filter(is_value, row.cells)
    return all(cell.strip().isdigit() and len(cell.strip()) < 8 for cell in values)


def _is_first_table(block: _Block, whole: Layout, finder: _LayoutFinder) -> bool:
    """Tell a table from the details of an export, which may hold dates and numbers too."""
    if len(block.values) < 2:
        return False
    layout = finder.layout([*block.text, *block.values])
    if layout is None or not layout.numeric or (layout.date is None and whole.date is not None):
        return False
    is_main = _end(block) > whole.start
    return is_main or (layout.date is not None and bool(layout.header or block.values[5:]))


def _comparable_text(row: Row) -> str:
    return _DATE_OR_PAGE.sub("", tidy(" ".join(row.cells)).casefold())


class _TableSoFar:
    """The rows that are known to belong to one table, which the next block may continue."""

    def __init__(self, rows: list[Row], footer: list[Row], finder: _LayoutFinder) -> None:
        self._finder = finder
        self._layout = layout = finder.layout(rows)
        start = layout.start if layout else 0
        self._familiar = set(map(_comparable_text, [*rows[:start], *footer]))
        self._header = _comparable_text(layout.header) if layout and layout.header else None
        self._keys = [c.index for c in layout.columns if c.role == Role.KEY] if layout else []
        self._seen: dict[tuple[str, ...], list[str]] = {}
        self._unseen = rows[start:]

    def ends_at(self, block: _Block) -> bool:
        """Tell whether another table starts with this block; if not, take the block in."""
        texts = list(map(_comparable_text, block.text))
        dated = self._layout is not None and self._layout.date is not None
        if self._header in texts:
            heading = texts[max(texts.index(self._header) - 1, 0) :]
            if not self._keys and not (dated and self._familiar.issuperset(heading)):
                return True
        elif block.text and self._has_own_header(block, dated):
            return True
        return dated and self._contradicted_by(block.values)

    def _has_own_header(self, block: _Block, dated: bool) -> bool:
        cells = [cell for row in block.text for cell in row.cells]
        # With nothing to set it apart, a row of words is a bad row.
        named = any(self._finder.known.role(cell) in (Role.DATE, Role.FIGURE) for cell in cells)
        if not (named or block.after_gap or len(block.text) > 1):
            return False
        if not dated:
            return sum(any(map(is_number, row.cells)) for row in block.values[:9]) > 1
        if all(len(list(filter(str.strip, row.cells))) < 2 for row in block.text):
            return False
        layout = self._finder.layout([*block.text, *block.values])
        if layout is None or layout.header is None or not layout.numeric:
            return False
        return layout.date is not None or len(block.values) > 1

    def _contradicted_by(self, rows: list[Row]) -> bool:
        """Tell whether the rows go over the same dates again, with other values."""
        assert self._layout is not None
        places = [i for i in (self._layout.date, self._layout.time, *self._keys) if i is not None]
        self._seen |= {tuple(map(row.cell, places)): row.cells for row in self._unseen}
        self._unseen = rows
        new = {tuple(map(row.cell, places)): row.cells for row in rows}
        shared = new.keys() & self._seen.keys()
        differ = sum(new[key] != self._seen[key] for key in shared)
        return differ > 1 and 2 * differ > len(shared)
