"""Numbers as people write them: 1,234.5 and 1.234,5 and $12 and (0.5%)."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gammagn._problem import Term

from ._group_cells import (
    BadCells,
    CellError,
    StoredNumber,
    TextColumn,
    is_missing,
    plain,
    raise_if_common,
    shape_of,
)

CURRENCY = (
    r"[A-Z]{0,3}\$|[€£¥￥₩￦₹₽₺₪₫₴₱฿¢円元원]|kr\.?|zł|Kč|Ft|lei|Fr\.|Rs\.?|Rp\.?|RM|TL|R|p|руб\.?|"
    r"USD|EUR|GB[PpX]|JPY|CHF|CAD|AUD|NZD|CN[YH]|RMB|HKD|SGD|TWD|KRW|INR|IDR|THB|MYR|PHP|VND|BRL|"
    r"MXN|ARS|CLP|COP|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|ILS|ZAR|SAR|AED|USDT"
)
_NUMBER = re.compile(
    rf"\s*(?P<open>\()?(?P<sign>[-+])?\s*(?P<before>{CURRENCY})?\s*(?P<inner>[-+(])?"
    r"(?P<digits>[.,]?0(?:[0.,' ]*0)?[.,]?)(?P<exponent>[eE][-+]?0{1,3})?"
    rf"(?P<trailing>-)?\s*(?P<after>%|{CURRENCY})?(?P<close>\))?(?P<percent>\s*%)?\s*"
)
# Groups of two are India's lakhs and crores.
_DIGITS = {
    point: re.compile(rf"(0*|0{{1,3}}([{comma}' ])(0{{2,3}}\2)*000)(\{point}0*)?")
    for point, comma in (".,", ",.")
}
_PLAIN_NUMBERS = re.compile(r"(?:-?[0-9]{1,30}(?:\.[0-9]+)?\n)*")
DECIMAL_OPTION = Term('decimal="."'), " or ", Term('decimal=","')


class Spelling(NamedTuple):
    """How the numbers of one shape are written."""

    digits: tuple[int, int]
    exponent: tuple[int, int]
    marks: str  # the decimal marks under which it is a number
    has_mark: bool
    negative: bool
    unit: str  # a currency, "%" or nothing


@lru_cache(maxsize=4096)
def _spelling(shape: str) -> Spelling | None:
    match = _NUMBER.fullmatch(shape) if len(shape) < 100 else None
    if not match:
        return None
    signs = [match[part] for part in ("open", "sign", "inner", "trailing") if match[part]]
    units = [match[part].strip() for part in ("before", "after", "percent") if match[part]]
    marks = "".join(mark for mark, form in _DIGITS.items() if form.fullmatch(match["digits"]))
    if not marks or len(signs) > 1 or len(units) > 1 or (signs == ["("]) != bool(match["close"]):
        return None
    has_mark = bool(set(match["digits"]) & set(".,"))
    negative = signs in (["-"], ["("])
    return Spelling(
        match.span("digits"), match.span("exponent"), marks, has_mark, negative, "".join(units)
    )


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number under either decimal mark."""
    return _spelling(shape_of(cell)) is not None


def is_currency(cell: str) -> bool:
    """Tell whether the cell is a currency's sign or code."""
    return bool(re.fullmatch(CURRENCY, cell))


def decimal_shown(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that some of these cells require, if none requires the other."""
    proved = set()
    for cell in cells:
        spelling = None if isinstance(cell, StoredNumber) else _spelling(shape_of(cell))
        if spelling and spelling.has_mark:
            digits = plain(cell)[slice(*spelling.digits)]
            if len(spelling.marks) == 1:
                proved.add(spelling.marks)
            elif digits[0] == "0" or spelling.exponent[0] > 0:
                proved.add("." if "." in digits else ",")
    return proved.pop() if len(proved) == 1 else None


class Numbers(NamedTuple):
    """A column of numbers."""

    values: np.ndarray  # NaN where the cell is empty or is no number
    unreadable: np.ndarray
    percent: np.ndarray
    assumed_point: bool = False
    bad_cells: tuple[BadCells, ...] = ()
    currencies: np.ndarray | None = None  # of each cell, if the column has more than one


def parse_numbers(
    cells: np.ndarray, decimal: str | None = None, hint: str | None = None, separator: str = ""
) -> Numbers:
    """Read a column under one decimal mark.

    The mark is `decimal` if given, or else the one that the column proves, or else `hint`, which
    the file's other columns prove.
    """
    unreadable, percent = np.zeros((2, len(cells)), bool)
    if cells.dtype.kind == "f":
        return Numbers(cells, np.isinf(cells), percent)
    values = np.full(len(cells), np.nan)
    if not separator:
        stored = np.array([isinstance(cell, StoredNumber) for cell in cells], bool)
        values[stored] = cells[stored].astype(float)
        cells = np.where(stored, "", cells)

    column, groups = TextColumn(cells), []
    for shape, rows in column.shapes():
        if spelling := _spelling(shape):
            groups.append((shape, spelling, rows, column.characters(rows, len(shape))))
        elif not is_missing(shape):
            unreadable[rows] = True
    mark, assumed = (decimal, False) if decimal else _decimal(groups, hint, separator)
    wrong = np.zeros(len(cells), bool)
    for shape, spelling, rows, characters in groups:
        wrong[rows] = ~_fits(mark, shape, spelling, characters)
        if mark in spelling.marks:
            values[rows] = _convert(mark, shape, spelling, characters)
        percent[rows] = spelling.unit == "%"
    values[wrong] = np.nan
    complaint = f"is not a number with {mark!r} as the decimal mark"
    flaw = BadCells(np.flatnonzero(wrong), complaint, ("pass ", *DECIMAL_OPTION))
    bad_cells = (raise_if_common(flaw, len(cells)),)
    unreadable |= np.isinf(values)
    return Numbers(values, unreadable, percent, assumed, bad_cells, _currencies(groups, len(cells)))


def rough_numbers(cells: list[str], decimal: str | None = None) -> np.ndarray:
    """Read a few cells to judge what they are, with NaN for whatever is in doubt."""
    if decimal != "," and _PLAIN_NUMBERS.fullmatch("".join(f"{cell}\n" for cell in cells)):
        return np.array([float(cell) for cell in cells])
    try:
        values = parse_numbers(np.array([*cells, ""], object), hint=decimal or ".").values[:-1]
    except CellError:
        return np.full(len(cells), np.nan)
    return np.where(np.isinf(values), np.nan, values)


_Group = tuple[str, Spelling, np.ndarray, np.ndarray]


def _fits(mark: str, shape: str, spelling: Spelling, characters: np.ndarray) -> np.ndarray:
    """Tell for each cell whether it can be read with this decimal mark."""
    if mark not in spelling.marks:
        return np.zeros(len(characters), bool)
    if spelling.has_mark and mark not in shape[slice(*spelling.digits)]:
        # Its marks would separate thousands, which 0,125 and 1,250e3 never do.
        return (characters[:, spelling.digits[0]] != ord("0")) & (spelling.exponent[0] < 0)
    return np.ones(len(characters), bool)


def _decimal(groups: list[_Group], hint: str | None, separator: str) -> tuple[str, bool]:
    """Return the decimal mark, and whether it had to be assumed."""
    misfits = {
        mark: sum(np.count_nonzero(~_fits(mark, s, how, chars)) for s, how, _, chars in groups)
        for mark in ".,"
    }
    if any(misfits.values()):
        return min(misfits, key=misfits.__getitem__), False
    marked = [group for group in groups if group[1].has_mark]
    if hint or not marked:
        return hint or ".", False
    # Every mark has three digits after it, as in 1.234. Where all cells have a point, taking it
    # wrongly changes the unit but no return.
    if all("." in shape[slice(*spelling.digits)] for shape, spelling, _, _ in marked):
        if separator == ",":
            return ".", False
        if separator != ";" and len(marked) == len(groups):
            return ".", True
    raise CellError(
        marked[0][2][0],
        "is ambiguous, as its mark may separate decimals or thousands",
        "name the decimal mark with ",
        *DECIMAL_OPTION,
    )


def _convert(mark: str, shape: str, spelling: Spelling, characters: np.ndarray) -> np.ndarray:
    places = [place for place in range(*spelling.digits) if shape[place] in ("0", mark)]
    digits = [place for place in places if shape[place] == "0"]
    if len(digits) <= 15 and spelling.exponent[0] < 0:
        # Both numbers are exact as floats, so their quotient is rounded as a parser would.
        decimals = sum(place > shape.find(mark, *spelling.digits) >= 0 for place in digits)
        values = np.zeros(len(characters))
        for place in digits:
            values *= 10
            values += characters[:, place] - ord("0")
        values /= 10**decimals
    else:
        text = np.ascontiguousarray(characters[:, [*places, *range(*spelling.exponent)]])
        text[text == ord(",")] = ord(".")
        with np.errstate(over="ignore"):
            values = text.view(f"S{text.shape[1]}").ravel().astype(float)
    return values / (100 if spelling.unit == "%" else 1) * (-1 if spelling.negative else 1)


def _currencies(groups: list[_Group], count: int) -> np.ndarray | None:
    signed = [(how.unit, rows) for _, how, rows, _ in groups if how.unit not in ("", "%")]
    if len({unit for unit, _ in signed}) < 2:
        return None
    currencies = np.full(count, "", object)
    for unit, rows in signed:
        currencies[rows] = unit
    return currencies
