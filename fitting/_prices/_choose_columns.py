"""Which columns to read."""

from collections.abc import Sequence
from itertools import combinations, groupby, pairwise

import numpy as np

from gammagn._problem import Problem, Term

from .._tables._find_table import Column
from .._tables._group_cells import CellError
from .._tables._match_names import folded
from .._tables._open_table import Table
from .._tables._parse_numbers import is_number, parse_numbers
from .._tables._word_messages import listed, quoted
from ._classify_headings import Kind, kind_of, may_be_ticker, meaning

Wanted = str | Sequence[str] | None
COLUMN_OPTION = "column=... (--column)"


def numeric_columns(table: Table) -> list[Column]:
    """Return the columns that hold numbers, or may further down."""
    columns = []
    for column in table.candidates:
        cells = table.cells(column)
        if column is table.key or (table.layout.header and not column.name and not cells):
            continue
        numeric = any(map(is_number, cells)) or kind_of(column) <= Kind.CLOSE
        if (numeric or not cells) and not _counts_rows(column, cells):
            columns.append(column)
    return columns


def _counts_rows(column: Column, cells: list[str]) -> bool:
    if (column.name and kind_of(column) != Kind.COUNTER) or len(cells) < 2:
        return False
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    # A short or unnamed column 100, 101, 102 could be the prices themselves.
    return steps in ({1}, {-1}) and (column.index == 0 or (bool(column.name) and len(cells) > 9))


def price_choices(table: Table) -> list[list[Column]]:
    """Return for each stock the columns that could give its prices, the best first."""
    columns = numeric_columns(table)
    if table.layout.header and any(column.name for column in columns):
        columns = [column for column in columns if column.name]
    if not columns:
        raise ValueError(
            f"no column holds numbers among {listed(c.label for c in table.layout.columns)}; "
            "a price is a plain number, with a currency sign at most"
        )
    fields = _fields(columns)
    prices = sorted((c for c in fields if kind_of(c) <= Kind.LAST), key=kind_of)
    if any(not column.series for column in prices):
        prices = [column for column in prices if not column.series]
    if prices:
        stocks: dict[str, list[Column]] = {c.series: [] for c in columns if c in prices}
        for column in prices:
            stocks[column.series].append(column)
        for best, *others in stocks.values():
            if rivals := [column for column in others if kind_of(column) == kind_of(best)]:
                raise _unclear([best, *rivals])
        return list(stocks.values())

    if all(kind_of(column) == Kind.RETURN for column in columns):
        raise ValueError(
            f"it holds returns ({listed(_labels(columns))}), not prices; "
            "use `gammagn fit --returns`, or pass them to fitting.fit as they are"
        )
    unknown = [column for column in columns if column not in fields]
    filled = [column for column in unknown if table.cells(column)]
    several = len(filled) > 1 and bool(
        fields or not unknown[0].name or _is_one_stock(table, filled)
    )
    if several or not unknown or any(kind_of(column) == Kind.OTHER_PRICE for column in fields):
        raise _unclear(columns)
    return [[column] for column in unknown]


def _fields(columns: list[Column]) -> list[Column]:
    """Return the columns named for a kind of figure, and not for LOW or T. Rowe Price."""
    known = [column for column in columns if kind_of(column) <= Kind.OTHER]
    if len(known) == 1 and kind_of(known[0]) == Kind.OTHER_PRICE and len(columns) > 2:
        return []
    unmistakable = any(not meaning(c.name)[1] and not may_be_ticker(c) for c in known)
    stocks = [column.series for column in known if column.series]
    convincing = unmistakable or 2 * len(known) > len(columns) or len(set(stocks)) < len(stocks)
    return known if convincing else []


def _is_one_stock(table: Table, columns: list[Column]) -> bool:
    """Recognise open, high, low and close by their values, whatever their language."""
    if not 4 <= len(columns) <= 10:
        return False
    try:
        values = [
            parse_numbers(
                np.array([row.cell(column.index) for row in table.sample], object),
                table.options.decimal,
                table.decimal_hint or ".",
            ).values
            for column in columns
        ]
    except CellError:
        return False
    for four in map(np.array, combinations(values, 4)):
        four = four[:, np.isfinite(four).all(axis=0)]
        if four.shape[1] >= 5:
            low, one, other, high = four[np.argsort(four.sum(axis=1))]
            within = (low == four.min(axis=0)).all() and (high == four.max(axis=0)).all()
            if within and (one < other).any() and (one > other).any():
                return bool(np.median(high - 1.1 * low) < 0)
    return False


def possible_tickers(table: Table) -> list[Column]:
    """Return the columns of text that part the rows into blocks, under no heading that we know."""
    columns = []
    for column in table.candidates if table.key is None else ():
        cells = table.cells(column)
        blocks = len(list(groupby(cells)))
        if 1 < blocks == len(set(cells)) <= len(cells) / 2 and not any(map(is_number, cells)):
            columns.append(column)
    return columns


def _unclear(columns: list[Column]) -> ValueError:
    return _choose("it is not clear which column holds the closing prices", columns)


def _choose(cause: str, columns: list[Column]) -> ValueError:
    choices = f" with one of {listed(_labels(columns))}"
    return ValueError(Problem(cause, ["pass ", Term("column="), choices]))


def _labels(columns: list[Column]) -> list[str]:
    labels = [column.label for column in columns]
    return [
        column.label if labels.count(column.label) == 1 else f"column {column.index + 1}"
        for column in columns
    ]


def requested(table: Table, wanted: str) -> list[list[Column]]:
    """Return the choices for a column, a kind of price or a stock that the user has named."""
    columns, key = table.candidates, folded(wanted)
    kind, stock = meaning(wanted)
    # A file's only "Price" or "Último" is its close.
    kinds = (
        {Kind.ADJUSTED: [kind], Kind.CLOSE: [kind, Kind.LAST]}.get(kind, []) if not stock else []
    )
    fields = _fields(numeric_columns(table))
    for found in (
        [c for c in columns if wanted.strip() in (c.name, c.label)],
        [c for c in columns if key and key in (folded(c.name), folded(c.label))],
        *([c for c in fields if kind_of(c) == kind] for kind in kinds),
        [
            c
            for c in fields
            if c.series and folded(c.name) in (key + folded(c.series), folded(c.series) + key)
        ],
        [c for c in columns if key in (f"column{c.index + 1}", str(c.index + 1))],
    ):
        if len({column.series for column in found}) < len(found):
            raise _choose(f"{quoted(wanted)} fits more than one column", found)
        if found:
            return [[column] for column in found]
    named = [c for c in fields if key and folded(c.series) == key and kind_of(c) <= Kind.LAST]
    return [sorted(named, key=kind_of)] if named else []


def no_such_column(table: Table, wanted: str) -> ValueError:
    """Return the complaint for a name that fits nothing."""
    return _choose(
        f"there is no column {quoted(wanted)}", numeric_columns(table) or table.candidates
    )


def value_choices(table: Table) -> list[list[Column]]:
    """Return every column of measurements, or only the returns if prices stand beside them."""
    columns = numeric_columns(table)
    if not columns:
        # A lone column 1, 2, 3 is the data after all.
        columns = [c for c in table.candidates if any(map(is_number, table.cells(c)))]
    if not columns:
        raise ValueError("no column holds numbers; the file needs one")
    returns = [column for column in columns if kind_of(column) == Kind.RETURN]
    if returns and any(kind_of(column) <= Kind.LAST for column in columns):
        columns = returns
    return [[column] for column in columns]
