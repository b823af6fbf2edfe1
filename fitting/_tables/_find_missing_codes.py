"""Codes for a missing value: those that a file or a user declares, and those that we suspect."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple

import numpy as np

from ._group_cells import plain
from ._split_rows import Row, is_value

Missing = float | str | Iterable[float | str] | None

_ABOUT_MISSING = re.compile(
    r"missing|unavailable|not available|no[ _-]?data|no value|fill[ _]?value|\bn/?a\b|\bnull\b|"
    r"fehlend|fehlwert|manquant|faltant|ausente|mancant|ontbrekend|欠損|欠測|缺失|결측",
    re.IGNORECASE,
)
_NUMBER = r"(?<![\w.-])-?\d+(?:[.,]\d+)?(?![\w/-]|[.,]\d)"
_CODE = rf"""(?:{_NUMBER}|"[^"]{{1,12}}"|'[^']{{1,12}}'|\b[A-Z]{{1,3}}\b)"""
_DECLARED = re.compile(
    rf"\b(?:by|as|with|set to) +({_CODE}(?:(?:,? or |,? and |, ?){_CODE})*) *(?:[.;,)]|$)"
)
# Runs of nines, CRSP's codes from -44 on, and the ends of the range of short integers.
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(1, 10) for part in range(7)]
USUAL_CODES = frozenset(
    [*_NINES, *(-code for code in _NINES), -44, -55, -66, -77, -88, -888, -998, -8888, -32768]
) - {9}


class Codes(NamedTuple):
    """The codes for a missing value in one file, besides standard spellings such as N/A."""

    numbers: frozenset[float] = frozenset()
    words: frozenset[str] = frozenset()


def given_codes(missing: Missing) -> Codes:
    """Return the codes that a user has given."""
    one = isinstance(missing, str) or not isinstance(missing, Iterable)
    codes = [] if missing is None else [missing] if one else list(missing)  # type: ignore[arg-type]
    numbers, words = set(), set()
    for code in codes:
        if not isinstance(code, str | Real) or isinstance(code, bool):
            raise TypeError(f"missing must be a number, a word or a list of them, not {code!r}")
        try:
            numbers.add(float(plain(str(code)).replace(",", ".")))
        except ValueError:
            words.add(str(code).strip().casefold())
    return Codes(frozenset(numbers), frozenset(words))


def declared_codes(above: list[Row], last: list[Row]) -> list[str]:
    """Return the codes that the text above a table, or among the file's last rows, declares."""
    below = [
        row
        for row in last
        if _ABOUT_MISSING.search(row.cells[0])
        or len(row.cells) == 1
        or not any(map(is_value, row.cells))
    ]
    # A sentence may run on into the next line, and a separator may have cut it into cells.
    lines = [", ".join(filter(None, map(str.strip, row.cells))) for row in (*above, *below)]
    text = re.sub(r"(?<=\b(?:by|as|or))\n|(?<=[a-z])\n(?=[a-z])", " ", plain("\n".join(lines)))
    codes = []
    for sentence in filter(_ABOUT_MISSING.search, re.split(r"\n|(?<=\.) +(?=[A-Z])", text)):
        for number in re.findall(_NUMBER, sentence):
            value = float(number.replace(",", "."))
            # A small positive number is more likely a count of the missing values.
            if value <= -1 or (value > 99 and value in USUAL_CODES):
                codes.append(number)
        for declared in _DECLARED.findall(sentence):
            codes += [code.strip("\"'") for code in re.findall(_CODE, declared)]
    return codes


def is_letter_code(cell: str) -> bool:
    """Tell whether the cell is a missing value as SAS, Stata and CRSP write it: C or .c."""
    return bool(re.fullmatch(r"\s*(\.?[A-Z]|\.[a-z_])\s*", cell))


def suspected_codes(values: np.ndarray) -> list[float]:
    """Return the usual codes that lie far outside all the other values."""
    if not {float(values.min()), float(values.max())} & USUAL_CODES:
        return []
    is_code = np.isin(values, list(USUAL_CODES))
    others = values[~is_code]
    if len(others) < 3:
        return [code for code in np.unique(values[is_code]).tolist() if code < -40]
    center = np.median(others)
    reach = 5 * np.mean(np.abs(others - center))
    low, high = min(others.min(), center - reach), max(others.max(), center + reach)
    return [code for code in np.unique(values[is_code]).tolist() if not low <= code <= high]
