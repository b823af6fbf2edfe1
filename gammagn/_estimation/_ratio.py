"""The moment-ratio estimator of image statistics, solved exactly, for many samples at once."""

from functools import cache
from typing import Any

import numpy as np
from scipy import special

from .._shape import log_radial_moment
from ._estimate import BOUNDS, C_MAX, C_MIN
from ._model import Model

_MAX_XI = 1e4  # The likelihood's searches have the same bound.


def estimates(
    rows: np.ndarray, model: Model, weights: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return c, xi, loc and scale as four rows, and each fit's place in `BOUNDS`.

    A row that is constant or not finite gives NaN. `weights` are those of a single row.
    """

    def total(terms: np.ndarray) -> np.ndarray:
        return terms.sum(axis=1) if weights is None else terms @ weights

    def squares(d: np.ndarray) -> np.ndarray:
        return np.vecdot(d, d if weights is None else d * weights)

    with np.errstate(all="ignore"):
        n = rows.shape[1] if weights is None else weights.sum()
        loc = total(rows) / n if model.loc is None else np.full(len(rows), float(model.loc))
        d = rows if model.loc == 0 else rows - loc[:, None]
        unit = total(np.abs(d)) / n
        if not np.all((unit > 1e-100) & (unit < 1e100)):  # Squares could leave the range.
            d, first = d / unit[:, None], np.ones(len(rows))
        else:
            unit, first = np.ones(len(rows)), unit
        second = squares(d) / n
        xi: Any = model.xi
        if xi is None:
            left, right = (squares(f(d, 0)) / total(np.sign(f(d, 0)) ** 2) for f in _SIDES)
            xi = np.clip((np.nan_to_num(right) / np.nan_to_num(left)) ** 0.25, 1 / _MAX_XI, _MAX_XI)
        g = 1 / xi**2
        ratio = first**2 / second * (g**3 + 1) * (g + 1) / (g**2 + 1) ** 2
        c = _solve(ratio) if model.c is None else np.full(len(rows), model.c)
        spread = 0.0 if model.unit_variance else log_radial_moment(2, c)
        scale = unit * np.sqrt(second / (g + 1 / g - 1)) * np.exp(-spread / 2)

    found = np.array([c, xi + 0 * c, loc, scale])
    # Only a constant row has a ratio as high as 1, unless rounding in its mean has hidden that.
    doubtful = np.flatnonzero(~(first**2 / second < 0.999))
    constant = doubtful[~(np.ptp(rows[doubtful], axis=1) > 0)]
    found[:, constant] = found[:, ~np.isfinite(second)] = np.nan
    bound = np.zeros(len(rows), int)
    if model.xi is None:
        bound[(xi <= 1 / _MAX_XI) | (xi >= _MAX_XI)] = BOUNDS.index("one-sided")
    if model.c is None:
        bound[c <= C_MIN] = BOUNDS.index("uniform")
    return found, bound


_SIDES = np.minimum, np.maximum


def _solve(ratio: np.ndarray) -> np.ndarray:
    """Return the c at which Γ(2c)²/(Γ(c) Γ(3c)) = `ratio`. It falls from 3/4 at the uniform."""
    target = np.sqrt(np.maximum(np.log(0.75 / ratio), 0))
    c = np.interp(target, *_table())
    for _ in range(2):  # Newton's method takes the table's 1e-6 to rounding.
        slope = special.psi(1 + c) + 3 * special.psi(1 + 3 * c) - 4 * special.psi(1 + 2 * c)
        c = np.where(c > 1e-5, c - (_shortfall(c) - target**2) / slope, c)
    return np.clip(c, C_MIN, None)


def _shortfall(c: np.ndarray) -> np.ndarray:
    """Return log(3/4) less the log of the ratio."""
    return special.gammaln(1 + c) + special.gammaln(1 + 3 * c) - 2 * special.gammaln(1 + 2 * c)


@cache
def _table() -> tuple[np.ndarray, np.ndarray]:
    c = np.r_[0, np.geomspace(1e-5, 2 * C_MAX, 4000)]
    return np.sqrt(_shortfall(c)), c
