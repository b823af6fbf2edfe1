"""Which rows belong to which stock, where a table has several below one another."""

from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Term

from .._tables import Column, Rows, Table, folded, is_number, plain, quoted, tidy
from ._choose_columns import no_such_column
from ._classify_headings import is_identifier
from ._reading import Reading

# The positions of each stock's rows, or the slice of all rows. None has those that name no stock.
Stocks = dict[str | None, Any]
TICKER_COLUMN = Term("ticker_column=")


def kept(at: Any, keep: np.ndarray) -> Any:
    """Narrow positions, or the slice of all rows, to those that a mask keeps."""
    if keep.all():
        return at
    return np.flatnonzero(keep) if isinstance(at, slice) else at[keep[at]]


def adopt_code_column(table: Table) -> None:
    """Split the rows by a column such as "fund_code", if that tells repeated dates apart."""
    if table.key is None and (codes := list(filter(is_identifier, table.candidates))):
        table.keys = _separating(table, codes)[:1]


def ticker_remedy(table: Table) -> tuple[str, ...]:
    """Return the advice for repeated dates, if some column tells their rows apart."""
    columns = _separating(table, [c for c in table.candidates if c not in table.keys[:1]])
    if not columns:
        return ()
    return f"if {quoted(columns[0].title)} names different stocks, pass it as ", TICKER_COLUMN


def _separating(table: Table, columns: list[Column]) -> list[Column]:
    """Return those columns of names or codes that tell apart nine in ten rows of the same date."""
    layout = table.layout
    columns = [
        c
        for c in columns
        if all(x.removesuffix(".0").isdigit() or not is_number(x) for x in table.cells(c))
    ]
    if layout.date is None or not columns:
        return []
    when = [index for index in (layout.date, layout.time) if index is not None]
    body = table.body([], [*when, *(column.index for column in columns[:20])], layout.date)
    cells = pd.DataFrame(body.columns)
    repeats = cells.duplicated(when).sum()
    return [
        column
        for column in columns[:20]
        if 10 * cells.duplicated([*when, column.index]).sum() < repeats
        # A volume or the number of a trade also tells rows apart, and seldom comes twice.
        and (2 * cells[column.index].nunique() <= len(cells) or not table.numbers(column).size)
    ]


def rows_by_stock(rows: Rows, is_data: np.ndarray, reading: Reading) -> Stocks:
    """Split the rows by the ticker column, and ignore those of stocks that were not asked for."""
    ticker = rows.table.key
    if ticker is None:
        return {"": slice(None)}
    at = np.flatnonzero(is_data)
    cells = rows.body.columns[ticker.index]
    codes, names = pd.factorize(cells if is_data.all() else cells[at])
    spellings: dict[str, str] = {}  # "aapl" and "AAPL." are AAPL, if that comes first.
    names = [spellings.setdefault(plain(n).casefold().rstrip("."), n) for n in map(tidy, names)]
    merged, names = pd.factorize(np.array(names, object))
    wanted, known = set(map(folded, reading.tickers)), set(map(folded, names))
    for name in reading.tickers:
        if folded(name) not in known:
            raise no_such_column(rows.table, name, [name for name in names if name])
    if len(set(names) - {""}) <= 1:
        return {"".join(names): slice(None)}
    asked = wanted or rows.table.options.ticker_column is not None
    if not (reading.of_prices or asked) and 2 * len(names) > len(at):
        return {"": slice(None)}  # a name for each measurement, not for each series

    reading.notes.append(f"Split the rows by column {quoted(ticker.label)}.")
    codes = merged.astype(np.min_scalar_type(-len(names)))[codes]  # Short integers sort fastest.
    parts = np.split(at[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    stocks = {name or None: part for name, part in zip(names, parts, strict=True)}
    if wanted:
        stocks = {name: part for name, part in stocks.items() if not name or folded(name) in wanted}
        others = [cell for cell in pd.unique(cells) if folded(cell) in known - wanted - {""}]
        rows.wanted &= ~pd.Series(cells).isin(others).to_numpy()
    return stocks
