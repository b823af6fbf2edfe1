"""The two distributions from which a forecast can take its innovations z.

Each has `ppf`, `rvs` and `lower_tail`, which gives a quantile and the mean below it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from gammagn._kernels import fill_from_table

from .._inference import distribution, standard_tail
from .._series import Array

_TAIL_SHARE = 10  # A tail is a tenth of the residuals, as in McNeil and Frey (2000).
# The worst tenth of Student's t with 8, 5 and 3 degrees of freedom, which spans daily residuals,
# has the shapes -0.01, 0.09 and 0.26. That spread is about the standard error from 100 excesses,
# so the prior counts as so many. Its centre is on the heavy side, because new days are wilder than
# the residuals of a fit: with 0.1, real shortfalls were 4% to 6% above their forecasts.
_PRIOR_SHAPE, _PRIOR_EXCESSES = 0.15, 100
_MAX_SHAPE = 0.45  # Innovations have a variance, which is infinite from 1/2 on.


class TwoPiece(NamedTuple):
    """The model's own: z = (u - mean)/deviation, where u is two-piece with loc 0 and scale 1."""

    c: float
    xi: float
    mean: float = 0.0
    deviation: float = 1.0

    def frozen(self) -> Any:
        """Return it as a SciPy distribution."""
        family, arguments = self._arguments()
        return family(*arguments)

    def ppf(self, probabilities: Array) -> Array:
        """Return quantiles."""
        family, arguments = self._arguments()
        return family.ppf(probabilities, *arguments)

    def rvs(self, size: int, random_state: np.random.Generator) -> Array:
        """Return draws."""
        family, arguments = self._arguments()
        return family.rvs(*arguments, size=size, random_state=random_state)

    def expect_draws(self, count: int) -> None:
        """Have the sampler compiled at once if so many draws, made in parts, would repay it."""
        fill_from_table.expect(count)

    def lower_tail(self, probability: float) -> tuple[float, float]:
        """Return the quantile at this probability, and the mean below it."""
        quantile, below = standard_tail(self.c, self.xi, probability)
        return (quantile - self.mean) / self.deviation, (below - self.mean) / self.deviation

    def _arguments(self) -> tuple[Any, tuple[float, ...]]:
        family, shapes = distribution(self.c, self.xi)
        return family, (*shapes, -self.mean / self.deviation, 1 / self.deviation)


class ParetoTail(NamedTuple):
    """A generalized Pareto distribution (GPD) of the values beyond a threshold."""

    threshold: float
    shape: float
    scale: float
    exceedances: int

    @classmethod
    def fitted(cls, largest: Array) -> "ParetoTail":
        """Fit values in ascending order, of which the first is the threshold.

        The shape is Hosking and Wallis's (1987) estimate by probability-weighted moments, pulled
        toward a prior so that a short series gets a sensible one. The scale matches the mean.
        """
        excesses, count = largest[1:] - largest[0], largest.size - 1
        mean = float(excesses.sum()) / count
        weighted = float(excesses @ np.arange(count - 1.0, -1, -1)) / (count * (count - 1))
        # The second L-moment is mean - 2 weighted, and it is 0 only if the excesses are equal.
        estimate = 2 - mean / max(mean - 2 * weighted, mean / 3) if mean > 0 else -1.0
        shape = (count * estimate + _PRIOR_EXCESSES * _PRIOR_SHAPE) / (count + _PRIOR_EXCESSES)
        shape = min(shape, _MAX_SHAPE)
        return cls(float(largest[0]), shape, mean * (1 - shape), count)

    def isf(self, share: Any) -> Any:
        """Return the value that this share of the tail exceeds."""
        return self.threshold + self.scale * special.boxcox(1 / share, self.shape)

    def mean_beyond(self, value: float) -> float:
        """Return the mean of the tail beyond a value that lies in it."""
        return value + (self.scale + self.shape * (value - self.threshold)) / (1 - self.shape)

    @property
    def mean_square(self) -> float:
        """The mean of the squared values in the tail."""
        excess = self.scale / (1 - self.shape)
        return (self.threshold + excess) ** 2 + excess**2 / (1 - 2 * self.shape)


class Semiparametric(NamedTuple):
    """The standardized residuals' own distribution, with a `ParetoTail` in place of each end.

    Of n residuals in ascending order, the i-th is the quantile at i/(n + 1), which is the expected
    probability below it. Quantiles are linear in between, and the tails start from two of these
    points, so the quantile function is continuous and never falls.
    """

    ordered: Array

    @property
    def losses(self) -> ParetoTail:
        """The tail of -z."""
        return ParetoTail.fitted(-self.ordered[self._in_tail :: -1])

    @property
    def gains(self) -> ParetoTail:
        """The tail of z."""
        return ParetoTail.fitted(self.ordered[-self._in_tail - 1 :])

    @property
    def tail_probability(self) -> float:
        """The probability of each tail."""
        return (self._in_tail + 1) / (self.ordered.size + 1)

    @property
    def mean_squares(self) -> tuple[float, float]:
        """E[z²; z < 0] and E[z²; z > 0]. Their sum is near 1, but is not held there."""
        body = self.ordered[self._in_tail : self.ordered.size - self._in_tail]

        def of_side(z: Array, tail: ParetoTail) -> float:
            a, b = z[:-1], z[1:]  # The mean square along a line from a to b is (a² + ab + b²)/3.
            inside = float(a @ a + a @ b + b @ b) / (3 * (self.ordered.size + 1))
            return inside + self.tail_probability * tail.mean_square

        return of_side(body.clip(max=0), self.losses), of_side(body.clip(min=0), self.gains)

    @property
    def _in_tail(self) -> int:
        return self.ordered.size // _TAIL_SHARE

    def ppf(self, probabilities: Array) -> Array:
        """Return quantiles."""
        ordered, edge = self.ordered, self.tail_probability
        places = probabilities * (ordered.size + 1) - 1
        below = places.astype(np.intp)
        places -= below
        places *= np.diff(ordered).take(below, mode="clip")
        z = places + ordered.take(below, mode="clip")
        low, high = np.flatnonzero(probabilities < edge), np.flatnonzero(probabilities > 1 - edge)
        z[low] = -self.losses.isf(probabilities[low] / edge)
        z[high] = self.gains.isf((1 - probabilities[high]) / edge)
        return z

    def rvs(self, size: int, random_state: np.random.Generator) -> Array:
        """Return draws, by inversion."""
        return self.ppf(np.maximum(random_state.random(size), 2.0**-53))

    def expect_draws(self, count: int) -> None:
        """Do nothing, since these draws need no compiled code."""

    def lower_tail(self, probability: float) -> tuple[float, float]:
        """Return the quantile at a probability of at most 1/2, and the mean below it."""
        losses, edge = self.losses, self.tail_probability
        if probability <= edge:
            loss = float(losses.isf(probability / edge))
            return -loss, -losses.mean_beyond(loss)
        # The trapezoidal rule is exact for a quantile function that is linear between its points.
        spacing = 1 / (self.ordered.size + 1)
        ranks = np.arange(self._in_tail + 1, math.ceil(probability / spacing))
        points: Array = np.append(ranks * spacing, probability)
        z = self.ppf(points)
        body = float(np.diff(points) @ (z[1:] + z[:-1])) / 2
        return float(z[-1]), (body - edge * losses.mean_beyond(losses.threshold)) / probability
