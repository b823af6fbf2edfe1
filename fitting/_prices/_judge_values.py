"""What a column's first values look like, where its heading does not say."""

from itertools import combinations, groupby

import numpy as np

from .._tables import USUAL_CODES, Column, Table, is_currency, is_number, rough_numbers


def is_jumpy(values: np.ndarray) -> bool:
    """Tell whether each value's size is far from the last one's, as no price's is."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    sizes = sizes[~np.isin(sizes, list(USUAL_CODES))]
    return len(sizes) > 1 and bool(np.median(np.abs(np.diff(np.log(sizes)))) > 0.25)


def are_returns(values: np.ndarray) -> bool:
    """Tell returns from prices that have negative values among them, such as codes."""
    values = values[np.isfinite(values) & ~np.isin(values, list(USUAL_CODES))]
    return bool(10 * np.count_nonzero(values < 0) > len(values)) and is_jumpy(values)


def is_steady(values: np.ndarray) -> bool:
    """Tell whether the values stand still, as identifiers, counts of shares and factors do."""
    moves = int(np.count_nonzero(np.diff(values)))
    return len(values) > max(4, 4 * moves) and bool((values * 4 % 1 == 0).all())


def are_no_prices(values: np.ndarray) -> bool:
    """Tell whether the values look like returns, volumes, identifiers or factors."""
    volumes = len(values) > 4 and (values % 1 == 0).all() and is_jumpy(values)
    return bool(volumes) or are_returns(values) or is_steady(values)


def is_one_stock(table: Table, columns: list[Column]) -> bool:
    """Recognise open, high, low and close by their values, whatever their language."""
    if not 4 <= len(columns) <= 10:
        return False
    decimal = table.options.decimal or table.decimal_hint
    values = [rough_numbers([row.cell(c.index) for row in table.sample], decimal) for c in columns]
    for four in map(np.array, combinations(values, 4)):
        four = four[:, np.isfinite(four).all(axis=0)]
        if four.shape[1] >= 5:
            low, one, other, high = four[np.argsort(four.sum(axis=1))]
            within = (low == four.min(axis=0)).all() and (high == four.max(axis=0)).all()
            if within and (one < other).any() and (one > other).any():
                return bool(np.median(high - 1.1 * low) < 0)
    return False


def possible_tickers(table: Table, fewest: int = 2) -> list[Column]:
    """Return the columns of text that part the rows into blocks, under no heading that we know."""
    columns = []
    for column in table.candidates if table.key is None else ():
        cells = table.cells(column)
        blocks = len(list(groupby(cells)))
        in_blocks = fewest <= blocks == len(set(cells)) <= len(cells) / 2
        if in_blocks and not any(is_number(cell) or is_currency(cell) for cell in set(cells)):
            columns.append(column)
    return columns


def is_long(table: Table) -> bool:
    """Tell whether each row is about one stock, so that the columns are not stocks."""
    places = [index for index in (table.layout.date, table.layout.time) if index is not None]
    dates = [date for row in table.sample if (date := tuple(map(row.cell, places)))[0]]
    labelled = any(
        2 * len(table.cells(column)) > len(dates) for column in possible_tickers(table, fewest=1)
    )
    return table.key is not None or labelled or 3 * len(set(dates)) < 2 * len(dates) - 2
