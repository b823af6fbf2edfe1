"""Find the maximum of the GARCH likelihood, afresh or from the window before."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._series import Array
from ._kernels._likelihood import GARCH, LOG_C, LOG_XI, MU, ROWS, SIZE, VARIANCE
from ._kernels._search import MOST_PERSISTENT, climb
from ._model import Model, Process

# The likelihood can have a maximum for each length of memory, so one climb starts in each: a month,
# a day or two, and half a year. The columns are those of the kernel.
_STARTS = np.array(
    [
        [0, 0.03, 0.04, 0.05, 0.9, -0.3, 0],
        [0, 0.4, 0.15, 0.1, 0.4, -0.3, 0],
        [0, 0.005, 0.01, 0.015, 0.977, -0.3, 0],
    ]
)
_OF_LAW = [MU, LOG_C, LOG_XI]
# From near Laplace on, the density's peak puts a crease in the likelihood at every return. So the
# climbs see it blurred, and the blur is then taken away in stages.
_BLUR, _SHARPER, _CREASED = 0.01, (1e-3, 1e-4, 1e-6, 1e-9), -math.log(1.15)
# Gains in log-likelihood that are still in sight, when a climb may stop and when it has failed.
_SCOUTING, _ROUGHLY, _FINELY, _STALLED = 8e-3, 1e-4, 1e-11, 1e-2
_ITERATIONS = 200
_APART, _WITHIN_REACH = 0.02, 5.0  # Of two maxima: in garch, and in log-likelihood
_ON_EDGE = 1e-7


class Point(NamedTuple):
    """Where a climb ended, in the kernel's parameters."""

    theta: Array
    loglik: float
    converged: bool
    errors: tuple[float, float, float]  # The last three fields of a `Process`
    work: Array

    @property
    def variances(self) -> Array:
        """Those of each day and of the day after the last."""
        return self.work[VARIANCE]

    @property
    def scores(self) -> Array:
        """Each day's derivatives, a row a parameter."""
        return self.work[:SIZE, :-1]


class Surface:
    """The likelihood of returns that are not all equal. It works in their standard deviations."""

    def __init__(self, values: Array, steps: Array, model: Model) -> None:
        self.model, self.centre = model, float(values.mean())
        y = values - self.centre
        reach = float(np.abs(y).max())
        y /= reach
        deviation = math.sqrt((y * y).mean())
        self.unit = reach * deviation
        self.y, self.steps = y / deviation, steps / self.unit

    def at(self, theta: Array, blur: float = 0.0) -> Point:
        """Evaluate without moving."""
        return self._climb(theta, blur, 0.0, 0)

    def search(self, known: Sequence[Point] = ()) -> list[Point]:
        """Return the `contenders` among `known` blurred maxima and those from every start."""
        ends = [self._climb(_STARTS[0], _BLUR, _SCOUTING)]
        for start in _STARTS[1:].copy():
            if self.is_sound(ends[0]):  # The law of the errors hardly depends on the memory.
                start[_OF_LAW] = ends[0].theta[_OF_LAW]
            ends.append(self._climb(start, _BLUR, _SCOUTING))
        best, *others = self.contenders(ends)
        return self.contenders([self._climb(best.theta, _BLUR, _ROUGHLY), *others, *known])

    def contenders(self, ends: list[Point]) -> list[Point]:
        """Return the best end, then the other sound maxima that a few more days could make best."""
        if len(ends) < 2:
            return ends
        best, *others = sorted(ends, key=lambda end: (self.is_sound(end), end.loglik), reverse=True)
        kept = [best]
        for end in others:
            is_new = all(abs(end.theta[GARCH] - each.theta[GARCH]) > _APART for each in kept)
            if is_new and end.loglik > best.loglik - _WITHIN_REACH and self.is_sound(end):
                kept.append(end)
        return kept

    def resume(self, last: Process) -> Point:
        """Climb to the blurred maximum that is nearest to another window's."""
        mu, omega = (last.mu - self.centre) / self.unit, last.omega * (last.unit / self.unit) ** 2
        start = mu, omega, last.arch, last.leverage, last.garch, math.log(last.c), math.log(last.xi)
        return self._climb(np.array(start), _BLUR, _ROUGHLY)

    def sharpen(self, point: Point) -> Point:
        """Go from a blurred maximum to the exact one."""
        theta = point.theta
        if theta[LOG_C] > _CREASED:
            for blur in (_BLUR, *_SHARPER):
                theta = self._climb(theta, blur, 1e-9, 40).theta
        end = self._climb(theta, 0.0, _FINELY, 60)
        # On a crease the gradient does not vanish, so it is the blurred climb that can tell.
        return end._replace(converged=point.converged and math.isfinite(end.loglik))

    def process(self, point: Point) -> Process:
        """Return the parameters in the terms of the returns."""
        mu, omega, arch, leverage, garch, log_c, log_xi = point.theta.tolist()
        variance = omega, arch, leverage, garch
        shape = self.model.c or math.exp(log_c), math.exp(log_xi)
        return Process(self.centre + self.unit * mu, self.unit, *variance, *shape, *point.errors)

    def on_bounds(self, point: Point) -> np.ndarray:
        """Return, for the lower and the upper end of each free parameter, whether it is there."""
        return (np.abs(self.model.bounds - point.theta) < _ON_EDGE) & self.model.free

    def is_sound(self, point: Point) -> bool:
        """Tell whether this is a maximum, with a shape inside its range."""
        return point.converged and not self.on_bounds(point)[:, LOG_C:].any()

    def _climb(
        self, start: Array, blur: float, tolerance: float, iterations: int = _ITERATIONS
    ) -> Point:
        theta, work = start.copy(), np.empty((ROWS, self.y.size + 1))
        loglik, promise, errors = climb(
            self.y, self.steps, theta, self.model.bounds, blur, tolerance, iterations, work
        )
        if not math.isfinite(loglik):
            return Point(theta, -math.inf, False, errors, work)
        return Point(theta, loglik, promise < _STALLED, errors, work)


def is_integrated(process: Process) -> bool:
    """Tell whether the persistence is as high as the search allows."""
    usual = process.arch + process.leverage / 2 + process.garch
    return max(process.persistence, usual) > MOST_PERSISTENT - _ON_EDGE


def falls_are_ignored(process: Process) -> bool:
    """Tell whether arch + leverage is on its bound of 0."""
    return process.arch + process.leverage < _ON_EDGE


def is_deaf(process: Process) -> bool:
    """Tell whether no return moves the variance."""
    return process.arch < _ON_EDGE and falls_are_ignored(process)
