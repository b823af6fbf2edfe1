"""The names under which series are returned."""

from collections import Counter

from .._tables import Column, quoted
from ._choose_columns import ask_for_column
from ._classify_headings import Kind, kind_of, may_be_ticker
from ._reading import Reading


def series_names(reading: Reading, stem: str) -> list[str]:
    """Name each series after its stock, or after the file if only its kind of price is known."""
    columns = {found.column for found in reading.found}
    stocks = [column.series for column in columns]
    # "T. Rowe Price" among other companies is a name, not the price of "T. Rowe".
    by_stock = all(stocks) and len(set(stocks)) == len(stocks)
    names = []
    for found in reading.found:
        column = found.column
        name = column.series if by_stock else column.label
        if found.stock:
            name = found.stock if len(columns) == 1 else f"{found.stock} {name}"
        elif len(columns) == 1 and not by_stock and _is_generic(column):
            name = stem or name
        names.append(name)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        alike = [found.column for found in reading.found if found.column.label == repeated[0]]
        cause = f"more than one column is named {quoted(repeated[0])}"
        raise ask_for_column(cause, alike or list(columns))
    return names


def _is_generic(column: Column) -> bool:
    return column.name in ("", "0") or (
        kind_of(column) <= Kind.RETURN and not may_be_ticker(column)
    )
