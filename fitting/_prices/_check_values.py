"""Which of a column's numbers can be prices or measurements, and why the others cannot."""

import re
from collections import Counter
from typing import Any

import numpy as np

from gammagn._problem import Term

from .._tables import (
    USUAL_CODES,
    BadCells,
    Column,
    Numbers,
    Rows,
    counted,
    folded,
    quoted,
    rough_numbers,
)
from ._choose_columns import READ_RETURNS
from ._classify_headings import Kind, kind_of
from ._judge_values import are_returns, is_erratic, signs_are_marks
from ._reading import Reading
from ._separate_stocks import Stocks, kept

_DECLARE = "declare it as a missing-value code with ", Term("missing=")
_REMOVE_SIGNS = ("if the minus signs only mark estimated prices, remove them",)


def usable_values(
    rows: Rows, column: Column, numbers: Numbers, stocks: Stocks, reading: Reading
) -> np.ndarray:
    """Mark a column's bad cells, and return its values with NaN in their place."""
    values, cells = numbers.values, rows.body.columns[column.index]
    words = set(cells[numbers.unreadable])
    is_code = len(words) == 1 and not re.search(r"[\d#=]|inf", str(next(iter(words))))
    unreadable = np.flatnonzero(numbers.unreadable)
    bad_cells = [*numbers.bad_cells, BadCells(unreadable, "is not a number", _DECLARE * is_code)]
    if reading.of_prices:
        values = _without_marks(rows, column, values, stocks, reading)
        bad_cells += _impossible_prices(values, numbers, stocks)
        reading.is_garbled |= any(
            _lost_decimals(values, cells[f.positions]) for f in numbers.bad_cells
        )
    elif (numbers.percent & ~np.isnan(values)).any():
        reading.notes.append(f"Divided the percentages in {quoted(column.label)} by 100.")
    if numbers.currencies is not None:
        signed = (numbers.currencies != "") & rows.wanted
        bad_cells += [
            _in_other_currency(numbers.currencies, kept(at, signed)) for at in stocks.values()
        ]
    for flaw in bad_cells:
        rows.mark(flaw, column.index)
    if (bad := np.concatenate([flaw.positions for flaw in bad_cells])).size:
        values = values.copy()
        values[bad] = np.nan
    return values


def _without_marks(
    rows: Rows, column: Column, values: np.ndarray, stocks: Stocks, reading: Reading
) -> np.ndarray:
    """Remove the minus by which CRSP marks a bid-ask midpoint on a day with no trade.

    Some prices are truly negative. So the table must also have CRSP's headings, or returns against
    which the prices will be checked.
    """
    headings = [folded(other.name) for other in rows.table.layout.columns]
    is_crsp = "permno" in headings or re.search("prc$|bidask", folded(column.name))
    has_returns = any(kind_of(other) == Kind.RETURN for other in rows.table.candidates)
    if not ((is_crsp or has_returns) and (values < 0).any()):
        return values
    marked = np.zeros(len(values), bool)
    for at in stocks.values():
        own = values[at]
        if not (own < 0).any():
            continue
        if signs_are_marks(own) or (is_crsp and (len(own) < 4 or not is_erratic(own))):
            # A code such as -99 is a price only if the stock has others of that size.
            is_code = np.isin(own, list(USUAL_CODES))
            sizes = np.abs(own[~is_code])
            codes = [c for c in np.unique(own[is_code]) if not (abs(sizes + c) < -c / 4).any()]
            marked[at] = (own < 0) & ~np.isin(own, codes)
    if count := np.count_nonzero(marked & rows.wanted):
        reading.notes.append(
            f"Removed the minus sign from {counted(count, 'negative price')} in "
            f"{quoted(column.label)}, as CRSP marks a bid-ask midpoint with one."
        )
    return np.where(marked, -values, values)


def _impossible_prices(values: np.ndarray, numbers: Numbers, stocks: Stocks) -> list[BadCells]:
    percent = np.flatnonzero(numbers.percent)
    low = np.flatnonzero((values <= 0) & ~(numbers.percent | numbers.unreadable))
    returns = READ_RETURNS if (percent.size or low.size) and are_returns(values[:1000]) else ()
    distinct = set(values[low].tolist())
    remedy: tuple[str, ...] = returns
    if distinct and not returns:
        if distinct <= USUAL_CODES | {0} and (values > 0).any():
            remedy = _DECLARE
        elif min(distinct) < 0 and all(signs_are_marks(values[at]) for at in stocks.values()):
            remedy = _REMOVE_SIGNS
    return [
        BadCells(percent, "is a percentage, not a price", returns),
        BadCells(low, "is zero or negative, which no price can be", remedy),
    ]


def _lost_decimals(values: np.ndarray, misfits: np.ndarray) -> bool:
    """Tell whether the values with the other decimal mark are under 1/500 of all the others."""
    sizes = [rough_numbers([str(cell)])[0] for cell in misfits[:20]]
    return bool(sizes) and all(0 < 500 * size < np.fmin.reduce(values) for size in sizes)


def _in_other_currency(currencies: np.ndarray, at: Any) -> BadCells:
    """Find the rows of a stock that are not in its usual currency."""
    positions = np.arange(len(currencies))[at]
    usual = next(iter(Counter(currencies[at]).most_common(1)), ("",))[0]
    complaint = f"is not in {usual}, and a series has one currency"
    return BadCells(positions[currencies[at] != usual], complaint)
