"""What the columns beside a price say about it: split factors, adjusted closes and returns.

A factor whose meaning is documented is applied. Any other column can only be suspected, so each is
turned into the returns that it would imply, and is named in a warning if those correct the price's.
"""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._series import label
from .._tables import Column, Table, counted, folded, quoted
from ._choose_columns import READ_RETURNS, numeric_columns
from ._classify_headings import Kind, kind_of, mentions_adjustment
from ._reading import FoundSeries, Reading

# Compustat and CRSP define these as the cumulative factors by which a price is to be divided.
_DIVISORS = {"ajexdi", "ajexm", "ajex", "cfacpr", "dlycumfacpr", "mthcumfacpr"}
# This is a log return. The smallest common split is 5 for 4, and the day's move may offset a part.
_SPLIT = np.log(1.2)
# A stated return may include a dividend, and few ordinary dividends are 5% of the price.
_DIVIDEND = 0.05
# Rounding to cents changes the return of a price above 5 by less than this.
_ROUNDING = 0.002
# Implied returns have a median relative error of 0 but for rounding, and near 1 if unrelated.
_CLOSE_FIT = 0.2
_MOST_COLUMNS = 30


class _Implied(NamedTuple):
    """The log returns that a column implies, if it is a "price", a "factor", and so on."""

    role: str
    returns: np.ndarray


def adjust(table: Table, reading: Reading, names: list[str]) -> list[Problem]:
    """Apply any split factor to prices in date order, and warn of columns that contradict them."""
    prices = {found.column for found in reading.found}
    stocks = {column.series for column in prices}
    if len(stocks) < len(prices):  # Nothing says which of the prices another column is about.
        return []
    numeric = set(numeric_columns(table))
    others = [
        column
        for column in table.candidates
        if (column in numeric or kind_of(column) == Kind.FACTOR)
        and column not in prices
        and (
            kind_of(column) >= Kind.RETURN
            or (kind_of(column) <= Kind.LAST and column.series not in stocks)
        )
    ]
    first = reading.found[0].column
    chosen = [
        c for c in others if _is_announced(c) or (len(stocks) == 1 and _tracks(table, c, first))
    ]
    if others and any(_may_have_split(found.values) for found in reading.found):
        chosen += [column for column in others if column not in chosen][:_MOST_COLUMNS]
    if not chosen:
        return []
    row_numbers, columns = table.all_numbers(chosen)
    problems = []
    for name, found in zip(names, reading.found, strict=True):
        if len(found.values) < 2 or Kind.LAST < kind_of(found.column) < Kind.TICKER:
            continue
        at = np.searchsorted(row_numbers, found.rows)
        own = {
            column: values[at]
            for column, values in columns.items()
            if column.series == found.column.series or (len(stocks) == 1)
        }
        if not reading.is_named and kind_of(found.column) != Kind.ADJUSTED:
            _divide(found, own, reading.notes)
        problems += list(_contradictions(name, found, own, reading.is_named))[:1]
    return problems


def _is_announced(column: Column) -> bool:
    """Tell whether the heading alone suggests a factor, an adjusted price or a return."""
    return kind_of(column) in (Kind.RETURN, Kind.FACTOR) or mentions_adjustment(column.name)


def _tracks(table: Table, column: Column, price: Column) -> bool:
    """Tell whether a column's first values move in proportion to the price's."""
    values, prices = table.numbers(column), table.numbers(price)
    if len(values) != len(prices) or not (np.append(values, prices) > 0).all():
        return False
    return _misfit(np.diff(np.log(values)), np.diff(np.log(prices))) < _CLOSE_FIT


def _may_have_split(prices: np.ndarray) -> bool:
    return bool((np.abs(np.diff(np.log(prices))) > _SPLIT).any())


def _divide(found: FoundSeries, columns: dict[Column, np.ndarray], notes: list[str]) -> None:
    """Divide by the split factor, unless that would create jumps instead of removing them."""
    column = next((c for c in columns if folded(c.name) in _DIVISORS), None)
    if column is None:
        return
    given = pd.Series(columns.pop(column))
    factors = given.where(given > 0).ffill().bfill().to_numpy()
    steps, returns = np.diff(np.log(factors)), np.diff(np.log(found.values))
    if not (np.abs(steps) > 0).any():
        return
    splits, price, factor = np.abs(steps) > _SPLIT, quoted(found.column.label), quoted(column.label)
    if np.abs(returns - steps)[splits].sum() > np.abs(returns)[splits].sum():
        notes.append(f"Did not apply {factor} to prices that do not jump where it changes.")
    else:
        found.values = found.values / factors
        notes.append(f"Divided {price} by the split factor {factor}.")


def _contradictions(
    name: str, found: FoundSeries, columns: dict[Column, np.ndarray], is_named: bool
) -> Iterator[Problem]:
    """Yield a warning for each column that corrects the price's returns, announced ones first."""
    assert found.dates is not None
    returns, dates = np.diff(np.log(found.values)), found.dates.local
    # After a row with no price, a stated return covers a shorter time than the price's does.
    is_adjacent = np.diff(np.searchsorted(np.sort(found.gaps), dates)) == 0
    # A user who names the price, or has an adjusted one, is not warned about dividends.
    seeks_dividends = not is_named and kind_of(found.column) != Kind.ADJUSTED
    for column, values in columns.items():
        with np.errstate(all="ignore"):
            implied = _implied_returns(column, values, returns, is_adjacent)
        if kind_of(column) == Kind.RETURN and column.series in ("", found.column.series):
            stated = _stated_returns(implied, returns)
            if (differs := np.abs(stated.returns - returns) > _DIVIDEND).any():
                yield _warning(name, found, column, stated, differs)
            continue
        is_announced = _is_announced(column)
        is_lower = not (values > found.values * (1 + _ROUNDING)).any()
        for each in implied:
            differs = _explains_jump(
                each.returns, returns, _DIVIDEND / 2 if is_announced else _SPLIT
            )
            # An adjustment for dividends lowers the earlier prices, and never a return.
            looks_adjusted = (
                each.role == "price" and is_lower and not (each.returns < returns - _ROUNDING).any()
            )
            if seeks_dividends and (is_announced or looks_adjusted):
                differs |= _shows_dividend(each, returns)
            # With no ordinary move to judge by, the misfit is NaN and the heading decides.
            if (
                differs.any()
                and np.nan_to_num(_misfit(each.returns, returns), nan=not is_announced) < _CLOSE_FIT
            ):
                yield _warning(name, found, column, each, differs)
                break


def _implied_returns(
    column: Column, values: np.ndarray, returns: np.ndarray, is_adjacent: np.ndarray
) -> list[_Implied]:
    steps = np.diff(np.log(values))
    implied = [_Implied("factor", returns + sign * steps) for sign in (1, -1)]
    if kind_of(column) == Kind.FACTOR:  # It may give a ratio on the date of each split alone.
        ratios = np.log(np.where(values[1:] > 0, values[1:], 1))
        implied = [*(_Implied("split", returns + sign * ratios) for sign in (1, -1)), *implied]
    else:
        stated = np.where(is_adjacent, values[1:], np.nan)
        # Simple returns, log returns, both in percent, and gross returns.
        forms = np.log1p(stated), stated, np.log1p(stated / 100), stated / 100, np.log(stated)
        implied = [_Implied("price", steps), *(_Implied("return", r) for r in forms), *implied]
    for each in implied:
        each.returns[np.isinf(each.returns)] = np.nan
    return implied


def _misfit(implied: np.ndarray, returns: np.ndarray) -> float:
    """Return the median relative error of implied returns on the price's ordinary moves."""
    ordinary = (returns != 0) & (np.abs(returns) < _SPLIT)
    return _median(np.abs(implied[ordinary] / returns[ordinary] - 1))


def _stated_returns(implied: list[_Implied], returns: np.ndarray) -> _Implied:
    """Return the way to read a column of returns, or a total return index, that fits the price.

    The typical error finds the unit. Only large moves tell simple returns from log returns.
    """
    forms = [each for each in implied if each.role in ("return", "price")]
    typical = np.array([_median(np.abs(each.returns[:5000] - returns[:5000])) for each in forms])
    # Keep the forms that fit about as well as the best, allowing for rounding to 0.01%.
    close = list(compress(forms, typical <= 2 * np.fmin.reduce(typical) + 1e-4)) or forms[1:2]
    return min(close, key=lambda each: np.nansum(np.abs(each.returns - returns)))


def _median(errors: np.ndarray) -> float:
    """Return the lower median of the errors that are known, so that one good row of two counts."""
    errors = errors[~np.isnan(errors)]
    return float(np.quantile(errors, 0.5, method="lower")) if errors.size else np.nan


def _explains_jump(implied: np.ndarray, returns: np.ndarray, least: float) -> np.ndarray:
    return (np.abs(returns) > least) & (np.abs(implied) < np.abs(returns) / 3)


def _shows_dividend(implied: _Implied, returns: np.ndarray) -> np.ndarray:
    """Tell where a price or a cumulative factor makes a step that is too small for a split."""
    change = np.abs(implied.returns - returns)
    return (change > _ROUNDING) & (change < _SPLIT) & (implied.role in ("price", "factor"))


def _warning(
    name: str, found: FoundSeries, column: Column, implied: _Implied, differs: np.ndarray
) -> Problem:
    assert found.dates is not None
    changes = np.abs(implied.returns - np.diff(np.log(found.values)))
    at = int(np.argmax(np.where(differs, changes, 0)))
    before, after = found.values[at : at + 2]
    other, when = quoted(column.label), label(pd.Timestamp(found.dates.local[at + 1]))
    count = np.count_nonzero(differs)
    remedy: tuple[str, ...]
    if implied.role in ("factor", "split"):
        cause = f"{other} looks like an adjustment factor, and was not applied"
        remedy = ("Apply it in a DataFrame, call the result 'Adj Close', and read that frame.",)
    else:
        cause = f"{other} implies {np.expm1(implied.returns[at]):+.1%}"
        remedy = f"If {other} is the adjusted price, choose it with ", Term("column="), "."
    if implied.role == "return":
        remedy = (
            "If the prices are not adjusted for splits and dividends, ",
            *READ_RETURNS,
            f", and name {other} with ",
            Term("column="),
            ".",
        )
    return Problem(
        [
            f"{name}: ",
            f"The price moves by {after / before - 1:+.1%} on {when}, from {before:g} to "
            f"{after:g}, where {cause}. They disagree on {counted(count, 'date')}.",
        ],
        remedy,
    )
