"""One side of a distribution, in terms of the log distance from loc, which suits every scale.

The distance r is measured relative to a reference point, called the anchor: u = log(r / anchor).
Likewise the power c r^β in the density's exponent is measured by its rise, which is its excess over
its value at the anchor. This keeps full precision in a narrow interval and in a far tail, where
working with x and the density would lose it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

# Panels end at these distances in u from the mode, and where the power has risen by these amounts.
# Near the uniform distribution, the latter bracket the steep fall at the edge of the support.
_STEPS = np.outer(2.0 ** np.arange(-1, 24), [1, 1.5]).ravel()
_LOG_RISES = np.r_[-30.0, -12.0, -4.0, 0.0, 1.0, np.arange(2.0, 20.0, 0.4)]
# A tail that starts where log r^β exceeds this is narrower than the spacing of doubles, so it is
# treated as a single point.
_LOG_POINT = 600.0


class Profile(NamedTuple):
    """A density proportional to exp(-c r^β + log_factor(log r)).

    Here r is the distance from loc, divided by the width of that half of the distribution. The
    width is `xi` on the right and 1/`xi` on the left, times exp(`log_stretch`). The expression
    integrates to exp(`log_area`) over the whole line, and the mode of log r is near `log_mode`.
    """

    c: float
    log_area: float
    xi: float = 1.0
    log_stretch: float = 0.0
    log_mode: float = 0.0
    log_factor: Callable[[np.ndarray], Any] = np.zeros_like


class Side:
    """The range from `inner` to `outer`, which lie in that order on one side of `loc`."""

    def __init__(
        self, profile: Profile, loc: float, scale: float, inner: float, outer: float
    ) -> None:
        self._profile, self._loc, self._ends = profile, loc, sorted([inner, outer])
        self._sign, self._scale = math.copysign(1, outer - inner), scale
        width = profile.xi**self._sign
        self._log_width = math.log(width) + profile.log_stretch

        log_inner, log_outer = self._log_radius(inner), self._log_radius(outer)
        log_mode = min(max(profile.log_mode, log_inner), log_outer)
        self.is_point = log_inner > _LOG_POINT * profile.c
        self._anchor = self._choose_anchor(inner, log_mode)
        self._log_anchor = log_mode if self._anchor is None else self._log_radius(self._anchor)
        self._log_power = math.log(profile.c) + self._log_anchor / profile.c
        self._first, self._last = self._position(inner), self._position(outer)
        self._mode = min(max(profile.log_mode - self._log_anchor, self._first), self._last)

        self._log_top = self._log_height(np.array([self._mode]))[0]
        log_share = math.log(2 * width / (profile.xi + 1 / profile.xi))
        self.log_unit = (
            self._log_top
            + self._log_anchor
            - np.exp(self._log_power)
            + log_share
            - profile.log_area
        )

    def log_weights(self, u: np.ndarray) -> np.ndarray:
        """Return the log density of u, less `log_unit`."""
        return self._log_height(u) - self._log_top

    def break_points(self, points: Sequence[float]) -> Iterator[np.ndarray]:
        """Yield the ends of the panels from the mode inwards, and from the mode outwards."""
        c = self._profile.c
        log_power = self._log_power + self._mode / c
        offsets = np.r_[-_STEPS, 0, _STEPS, c * np.logaddexp(0, _LOG_RISES - log_power)]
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
        """Return x = 0 if it is in range, or else the inner bound, or None to anchor at the mode.

        Zero is preferred because func may be singular there, and doubles are dense enough near zero
        to resolve that. Neither point is used if it is far from where the probability lies.
        """
        if self._ends[0] <= 0 <= self._ends[1] and self._loc != 0:
            log_zero = self._log_radius(0.0)
            zero, mode = self._profile.c * np.exp(np.array([log_zero, log_mode]) / self._profile.c)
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
        exponent = u / self._profile.c
        larger = np.exp(self._log_power + np.maximum(exponent, 0))
        rise = np.sign(u) * larger * -np.expm1(-abs(exponent))
        if self._log_power < 0:
            # Near the uniform limit, both terms of the log of `larger` can overflow.
            power = self._profile.c * np.exp((self._log_anchor + u) / self._profile.c)
            rise = np.where(abs(exponent) > 700, power - np.exp(self._log_power), rise)
        return u - rise + self._profile.log_factor(self._log_anchor + u)


def _between_doubles(
    func: Callable[[float], Any], base: np.ndarray, offset: np.ndarray, low: float, high: float
) -> np.ndarray:
    """Return `func` at the exact sums base + offset, from doubles between `low` and `high`.

    Far from zero the doubles are sparse, so rounding moves a node noticeably. Quadratic
    interpolation through three neighbouring doubles gives the value at the exact node.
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
