"""The search for the maximum likelihood: minimize Σ|r|^β, refit β, and repeat.

General optimizers stall here, because the objective has kinks at β = 1, cusps below it and nearly
vertical walls at large β.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gammagn._estimation import Estimate, Model, maximum, observe

from ._long_samples import is_long, minimize_long
from ._newton import minimize_convex, newton, typical_size
from ._vertices import minimize_concave

# By this exponent the coefficients are the minimax ones to about seven digits.
_MINIMAX_BETA = 1e8


class Solution(NamedTuple):
    """Residuals, the distribution fitted to them, and how the search ended."""

    resid: np.ndarray
    errors: Estimate
    converged: bool
    iterations: int


def solve(basis: np.ndarray, starts: list[np.ndarray], c: float | None, maxiter: int) -> Solution:
    """Return the best maximum reached from the residuals `starts`, which begin with least squares.

    Median regression is one more start, wherever there may be several local maxima.
    """
    search = _Search(basis, starts[0], c, maxiter)
    if c is not None and c <= 1:
        return search.alternate(search.least_squares)
    found = [search.alternate(start / search.unit) for start in starts]
    if not search.is_only_maximum(found[0]):
        found.append(search.alternate(search.median))
    # The likelihood is unbounded at a degenerate maximum, so any other maximum is preferred to it.
    return max(found, key=lambda one: (one.errors.bound != "spike", one.errors.loglik))


class _Search:
    """One regression's search. It works in units of the residuals, so that no square overflows."""

    def __init__(self, basis: np.ndarray, resid: np.ndarray, c: float | None, maxiter: int) -> None:
        self.unit = 2.0 ** math.frexp(typical_size(resid))[1]  # A power of 2 divides exactly.
        self.basis, self.least_squares = basis, resid / self.unit
        self.model, self.maxiter = Model(c, loc=0.0), maxiter
        self._successors: dict[bytes, np.ndarray] = {}

    @cached_property
    def median(self) -> np.ndarray:
        """The residuals of median regression."""
        return minimize_convex(self.basis, self.least_squares, 1.0)[0]

    def is_only_maximum(self, solution: Solution) -> bool:
        """Tell whether the start from median regression would lead to this maximum too.

        Another way of fitting k coefficients to the same errors moves c = 1/β by a few times k/n.
        A second maximum is possible if that can take c to 1 or to 0, or if a rough median
        regression moves it further, as when a part of the sample follows another line. In 1,300
        simulated samples, a third of them of that kind, this said yes to 667 and was never wrong.
        """
        n, k = self.basis.shape
        margin, c = 10 * (k + 2) / n, solution.errors.c
        # Below β = 1, a long sample has restarts of its own.
        if not solution.converged or c < margin or (c > 1 - margin and not is_long(self.basis)):
            return False
        resid = solution.resid / self.unit
        size = typical_size(resid)
        rough, _ = newton(self.basis, resid, 1.0, 0.1, size, lambda r: typical_size(r) / 2)
        # A move of 1/√n is within the standard error of c, and stays at the same maximum.
        return abs(self._fit_errors(rough).c - c) < max(margin / 2, n**-0.5)

    def alternate(self, resid: np.ndarray) -> Solution:
        """Refit the coefficients and the shape in turn.

        The two are orthogonal when the errors are symmetric, so a few rounds are enough.
        """
        errors, previous = self._fit_errors(resid), None
        for iteration in range(1, self.maxiter + 1):
            beta = min(1 / errors.c, _MINIMAX_BETA)
            if beta < 1:
                resid, settled = self._concave(resid, beta, previous), True
            else:
                resid, settled = minimize_convex(self.basis, resid, beta, previous)
            before, errors, previous = errors, self._fit_errors(resid), beta
            gain = abs(errors.loglik - before.loglik)
            if abs(math.log(errors.c / before.c)) < 1e-6 or gain < 1e-10:
                return Solution(resid * self.unit, errors, settled and errors.converged, iteration)
        return Solution(resid * self.unit, errors, False, self.maxiter)

    def _fit_errors(self, resid: np.ndarray) -> Estimate:
        return maximum(observe(resid * self.unit), self.model)

    def _concave(self, resid: np.ndarray, beta: float, previous: float | None) -> np.ndarray:
        if is_long(self.basis):
            return minimize_long(self.basis, resid, beta, previous)
        # A start that outliers have dragged away would misjudge what counts as zero.
        if typical_size(resid) >= 10 * typical_size(self.median):
            return minimize_concave(self.basis, self.median, beta)
        if previous is None or previous >= 1:
            return minimize_concave(self.basis, resid, beta)
        # Starts often meet at a vertex. It decides the next β, so they share the rest of the way.
        vertex = np.flatnonzero(resid == 0).tobytes()
        if vertex not in self._successors:
            self._successors[vertex] = minimize_concave(self.basis, resid, beta)
        return self._successors[vertex]
