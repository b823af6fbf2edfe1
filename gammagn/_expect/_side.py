"""One side of a law, in the variable that resolves it at every scale: the log distance from loc.

Distances are ratios to an anchor, u = log(r / anchor), and energies c r^β are rises above the
anchor's. So a narrow interval and a far tail keep their digits, where x and the density lose them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

# Where panels end: so far in u from the mode, and where the energy has risen by so much. Near the
# uniform the rises bracket the cliff at the rim.
_STEPS = np.outer(2.0 ** np.arange(-1, 24), [1, 1.5]).ravel()
_LOG_RISES = np.r_[-30.0, -12.0, -4.0, 0.0, 1.0, np.arange(2.0, 20.0, 0.4)]
# A tail whose log energy is this high is narrower than any double can show.
_LOG_POINT = 600.0


class Profile(NamedTuple):
    """A law whose density falls as exp(-c r^β + log_factor(log r)), with r in each half's width.

    The widths are `xi` on the right and 1/`xi` on the left, times exp(`log_stretch`). Over the
    whole line in r that expression integrates to exp(`log_area`), and log r is most
    likely near `log_mode`.
    """

    c: float
    log_area: float
    xi: float = 1.0
    log_stretch: float = 0.0
    log_mode: float = 0.0
    log_factor: Callable[[np.ndarray], Any] = np.zeros_like


class Side:
    """The part of a law from `inner` to `outer`, which lie in that order on one side of `loc`."""

    def __init__(self, law: Profile, loc: float, scale: float, inner: float, outer: float) -> None:
        self._law, self._loc, self._ends = law, loc, sorted([inner, outer])
        self._sign, self._scale = math.copysign(1, outer - inner), scale
        width = law.xi**self._sign
        self._log_width = math.log(width) + law.log_stretch

        log_inner, log_outer = self._log_radius(inner), self._log_radius(outer)
        log_mode = min(max(law.log_mode, log_inner), log_outer)
        self.is_point = log_inner > _LOG_POINT * law.c
        self._anchor = self._choose_anchor(inner, log_mode)
        self._log_anchor = log_mode if self._anchor is None else self._log_radius(self._anchor)
        self._log_energy = math.log(law.c) + self._log_anchor / law.c
        self._first, self._last = self._position(inner), self._position(outer)
        self._mode = min(max(law.log_mode - self._log_anchor, self._first), self._last)

        self._log_top = self._log_height(np.array([self._mode]))[0]
        log_share = math.log(2 * width / (law.xi + 1 / law.xi))
        self.log_unit = (
            self._log_top + self._log_anchor - np.exp(self._log_energy) + log_share - law.log_area
        )

    def log_weights(self, u: np.ndarray) -> np.ndarray:
        """Return the log density of u, less `log_unit`."""
        return self._log_height(u) - self._log_top

    def walks(self, points: Sequence[float]) -> Iterator[np.ndarray]:
        """Yield the ends of the panels from the mode inwards, and from the mode outwards."""
        c = self._law.c
        log_energy = self._log_energy + self._mode / c
        offsets = np.r_[-_STEPS, 0, _STEPS, c * np.logaddexp(0, _LOG_RISES - log_energy)]
        given = [self._position(x) for x in points if self._ends[0] < x < self._ends[1]]
        cuts = np.unique(np.clip(np.r_[self._mode + offsets, 0, given], self._first, self._last))
        yield cuts[cuts <= self._mode][::-1]
        yield cuts[cuts >= self._mode]

    def values(self, func: Callable[[float], Any], u: np.ndarray) -> np.ndarray:
        """Return `func` at the points u, without ever calling it at an end."""
        with np.errstate(all="ignore"):
            log_distance = self._log_anchor + self._log_width + u
            base, offset = np.full(u.shape, self._loc), self._sign * self._distance(log_distance)
            if self._anchor is not None:
                near = abs(u) < 0.5
                base[near] = self._anchor
                offset[near] = (self._anchor - self._loc) * np.expm1(u[near])
        return _between_doubles(func, base, offset, *self._ends)

    def _choose_anchor(self, inner: float, log_mode: float) -> float | None:
        """Prefer x = 0, where func may be singular and doubles can follow it, then the bound."""
        if self._ends[0] <= 0 <= self._ends[1] and self._loc != 0:
            log_zero = self._log_radius(0.0)
            zero, mode = self._law.c * np.exp(np.array([log_zero, log_mode]) / self._law.c)
            if zero - mode < 100:
                return 0.0
        return inner if self._log_radius(inner) > log_mode - 1 else None

    def _log_radius(self, x: float) -> float:
        distance = abs(x - self._loc)
        if 1e-300 < distance / self._scale < 1e300:
            return math.log(distance / self._scale) - self._log_width
        return float(np.log(distance)) - math.log(self._scale) - self._log_width

    def _distance(self, log_ratio: np.ndarray) -> np.ndarray:
        half = np.exp(log_ratio / 2)
        return self._scale * half * half

    def _position(self, x: float) -> float:
        if self._anchor is not None:
            growth = (x - self._anchor) / (self._anchor - self._loc)
            if abs(growth) < 0.5:
                return math.log1p(growth)
        return self._log_radius(x) - self._log_anchor

    def _log_height(self, u: np.ndarray) -> np.ndarray:
        power = u / self._law.c
        rise = np.sign(u) * np.exp(self._log_energy + np.maximum(power, 0)) * -np.expm1(-abs(power))
        if self._log_energy < 0:
            # Near the uniform both terms of that exponent can overflow.
            energy = self._law.c * np.exp((self._log_anchor + u) / self._law.c)
            rise = np.where(abs(power) > 700, energy - np.exp(self._log_energy), rise)
        return u - rise + self._law.log_factor(self._log_anchor + u)


def _between_doubles(
    func: Callable[[float], Any], base: np.ndarray, offset: np.ndarray, low: float, high: float
) -> np.ndarray:
    """Return `func` at the exact sums base + offset, from doubles between `low` and `high`.

    Far from zero the doubles are sparse, and func on them is a staircase. A parabola through three
    steps gives its value where the node should have been.
    """
    with np.errstate(all="ignore"):
        first, last = _inside(low, high)
        x = np.clip(base + offset, first, last)
        middle = np.clip(x, *_inside(first, last))
        below, above = np.nextafter(middle, -np.inf), np.nextafter(middle, np.inf)
        steps = (offset - (middle - base)) / (above - middle)
        coarse = abs(offset - (x - base)) > 1e-13 * abs(offset)
        coarse &= (abs(steps) < 5) & (below >= first) & (above <= last)
    values = _apply(func, np.where(coarse, middle, x))
    if not coarse.any():
        return values
    lower, upper = _apply(func, below[coarse]), _apply(func, above[coarse])
    with np.errstate(all="ignore"):
        back, steps = ((middle - below) / (above - middle))[coarse], steps[coarse]
        left, right = (values[coarse] - lower) / back, upper - values[coarse]
        change = steps * (right + (steps - 1) * (right - left) / (1 + back))
    changes = np.zeros(len(values), change.dtype)
    changes[coarse] = np.where(np.isfinite(change), change, 0)
    return values + changes


def _inside(low: float, high: float) -> tuple[float, float]:
    """Move each finite end in by one double, if there is room."""
    first = math.nextafter(low, high) if math.isfinite(low) else low
    last = math.nextafter(high, low) if math.isfinite(high) else high
    return (first, last) if first <= last else (low, high)


def _apply(func: Callable[[float], Any], x: np.ndarray) -> np.ndarray:
    values = np.array([np.asarray(func(point)).item() for point in x.tolist()])
    return values.astype(complex if np.iscomplexobj(values) else float)
