"""What a column's first values look like, where its heading does not say."""

from itertools import combinations, groupby

import numpy as np

from .._tables import USUAL_CODES, Column, Table, is_currency, is_number, rough_numbers
from ._classify_headings import is_identifier

# This bounds the median absolute change in log |x| between rows. That median is 0.88 for
# independent normal draws, and 0.19 for monthly prices with a volatility of 100% a year.
_ERRATIC = 0.25


def is_erratic(values: np.ndarray) -> bool:
    """Tell whether consecutive values differ in size by more than prices do."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    sizes = sizes[~np.isin(sizes, list(USUAL_CODES))]
    return len(sizes) > 1 and bool(np.median(np.abs(np.diff(np.log(sizes)))) > _ERRATIC)


def are_returns(values: np.ndarray) -> bool:
    """Tell returns from prices that have negative values among them, such as codes."""
    values = values[np.isfinite(values) & ~np.isin(values, list(USUAL_CODES))]
    return bool(10 * np.count_nonzero(values < 0) > len(values)) and is_erratic(values)


def signs_are_marks(values: np.ndarray) -> bool:
    """Tell whether the absolute values change smoothly, as prices do.

    A price that is truly negative passes through zero, and so changes in size as it changes sign.
    """
    values = values[np.isfinite(values) & (values != 0) & ~np.isin(values, list(USUAL_CODES))]
    moves = np.abs(np.diff(np.log(np.abs(values))))[np.diff(np.sign(values)) != 0]
    return not is_erratic(values) and not (moves.size and np.median(moves) > _ERRATIC)


def are_in_mixed_units(prices: np.ndarray) -> bool:
    """Tell whether over a tenth of the moves, and more than two, are by about a power of ten."""
    powers = np.abs(np.diff(np.log10(prices)))
    count = np.count_nonzero((powers > 0.5) & (np.abs(powers - powers.round()) < 0.1))
    return bool(count > max(2, len(powers) / 10))


def is_nearly_constant(values: np.ndarray) -> bool:
    """Tell whether values seldom change, as identifiers, share counts and factors do."""
    moves = int(np.count_nonzero(np.diff(values)))
    return len(values) > max(4, 4 * moves) and bool((values * 4 % 1 == 0).all())


def are_unlike_prices(values: np.ndarray) -> bool:
    """Tell whether the values look like returns, volumes, identifiers or factors."""
    volumes = len(values) > 4 and (values % 1 == 0).all() and is_erratic(values)
    return bool(volumes) or are_returns(values) or is_nearly_constant(values)


def is_one_stock(table: Table, columns: list[Column]) -> bool:
    """Recognize open, high, low and close by their values, whatever their language."""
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
    """Return the columns of names that divide the rows into blocks, under an unknown heading."""
    columns = []
    for column in table.candidates if table.key is None else ():
        cells = table.cells(column)
        blocks = len(list(groupby(cells)))
        in_blocks = fewest <= blocks == len(set(cells)) <= len(cells) / 2
        is_text = not any(is_number(cell) or is_currency(cell) for cell in set(cells))
        if in_blocks and (is_text or (blocks > 1 and is_identifier(column))):
            columns.append(column)
    return columns


def is_long(table: Table) -> bool:
    """Tell whether each row is about one stock, so that the columns are not stocks."""
    places = [index for index in (table.layout.date, table.layout.time) if index is not None]
    dates = [date for row in table.sample if any((date := tuple(map(row.cell, places)))[:1])]
    labelled = any(
        2 * len(table.cells(column)) > len(dates) for column in possible_tickers(table, fewest=1)
    )
    return table.key is not None or labelled or 3 * len(set(dates)) < 2 * len(dates) - 2
