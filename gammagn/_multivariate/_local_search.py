"""A quasi-Newton search for a local maximum of the likelihood.

The search measures each parameter in standard errors from its starting value. In those units the
expected Hessian is the identity, so the first step is one of Fisher scoring, and a large sample
needs only a few passes over its rows.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

from . import _checks
from ._likelihood import Iterate, Likelihood

_MAX_STEPS = 2000
# Up to this many parameters, dense BFGS is affordable. Near the uniform distribution, where a few
# rows on the boundary decide the fit, it needs far fewer steps than the limited-memory form.
_DENSE_LIMIT = 300
# A gradient g promises a decrease of g²/2 in the loss, and below this g that decrease would be
# lost in the rounding error of the loss.
_GRADIENT_TOLERANCE = 1e-6
# A search has converged if the squared Newton decrement of the whole log-likelihood, which is
# twice the gain that is left, is below this. The estimates are then within 0.03 standard errors.
_DECREMENT_TOLERANCE = 1e-3
# The curvature grows as 1/c, so the units are chosen again once c has fallen by this factor.
_RESCALING_FACTOR = 2.0


def local_maximum(problem: Likelihood, start: Iterate) -> Iterate:
    """Return the local maximum over the free parameters that BFGS reaches from `start`."""
    if not (problem.free_loc or problem.free_shape or problem.free_c):
        return replace(start, loss=problem.loss(start)[0], converged=True)
    while True:
        found = _search(_Coordinates(problem, start))
        if found.c >= start.c / _RESCALING_FACTOR:
            return found
        start = found


class _Coordinates:
    """The free parameters as one vector, which is zero at `start`.

    The full vector holds a shift of ``inverse @ loc``, the lower triangle of a matrix that
    multiplies `inverse` (with the logarithms of its diagonal), and a change in log c.
    """

    def __init__(self, problem: Likelihood, start: Iterate) -> None:
        self.problem, self.start = problem, start
        self.dim = dim = len(start.loc)
        self.factor = _checks.inverse_factor(start.inverse)
        self.lower = np.nonzero(np.tri(dim))
        self.diagonal = dim + np.flatnonzero(self.lower[0] == self.lower[1])
        counts = [dim, len(self.lower[0]), 1]
        self.free = np.repeat([problem.free_loc, problem.free_shape, problem.free_c], counts)
        units = np.repeat(problem.standard_errors(start), counts)
        units[self.diagonal] /= np.sqrt(2)  # A diagonal entry has twice the information.
        self.units = units[self.free]

    def candidate(self, values: np.ndarray) -> tuple[Iterate, bool]:
        """Return the parameters, and whether c lies within its range."""
        start, dim, (low, high) = self.start, self.dim, self.problem.c_range
        full = np.zeros(self.free.size)
        full[self.free] = values * self.units
        full[self.diagonal] = np.exp(full[self.diagonal].clip(-100, 100))
        multiplier = np.zeros((dim, dim))
        multiplier[self.lower] = full[dim:-1]
        c = start.c * float(np.exp(min(full[-1], 100)))
        point = Iterate(
            start.loc + self.factor @ full[:dim],
            multiplier @ start.inverse,
            min(max(c, low), high) if self.problem.free_c else start.c,
        )
        return point, low * (1 - 1e-12) <= c <= high * (1 + 1e-12)

    def objective(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the loss and its gradient in these coordinates."""
        point, inside = self.candidate(values)
        loss, by = self.problem.loss(point)
        by_multiplier = (by.inverse @ self.start.inverse.T)[self.lower]
        # BFGS takes no bounds, so beyond one c stays on it and the loss stays level.
        gradient = np.concatenate([by.loc @ self.factor, by_multiplier, [by.log_c * inside]])
        gradient[self.diagonal] *= point.inverse.diagonal() / self.start.inverse.diagonal()
        return loss, gradient[self.free] * self.units


def _search(coordinates: _Coordinates) -> Iterate:
    def stop_to_rescale(values: np.ndarray) -> None:
        if coordinates.candidate(values)[0].c < coordinates.start.c / _RESCALING_FACTOR:
            raise StopIteration

    origin = np.zeros(coordinates.units.size)
    options: dict[str, Any] = {"gtol": _GRADIENT_TOLERANCE, "maxiter": _MAX_STEPS}
    is_dense = origin.size <= _DENSE_LIMIT
    if not is_dense:
        options |= {"gtol": _GRADIENT_TOLERANCE / 10, "ftol": 1e-14, "maxcor": 20}
    found = optimize.minimize(
        coordinates.objective,
        origin,
        jac=True,
        method="BFGS" if is_dense else "L-BFGS-B",
        callback=stop_to_rescale if coordinates.problem.free_c else None,
        options=options,
    )
    values = found.x
    if is_dense and found.success and found.nit:
        values = values - found.hess_inv @ found.jac  # This last step needs no line search.
    decrement = len(coordinates.problem.rows) * (found.jac @ found.jac)
    converged = bool(decrement < _DECREMENT_TOLERANCE)
    return replace(coordinates.candidate(values)[0], loss=float(found.fun), converged=converged)
