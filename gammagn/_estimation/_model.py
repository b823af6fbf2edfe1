"""Which parameters a fit leaves free."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._estimate import C_MAX, Estimate, Start


@dataclass(frozen=True)
class Model:
    """The values held fixed; None marks a free parameter.

    `guess` = (loc, c) is one more start, in which loc may be NaN. With `unit_variance`, scales are
    standard deviations.
    """

    c: float | None = None
    xi: float | None = 1.0
    loc: float | None = None
    scale: float | None = None
    c_max: float = C_MAX
    unit_variance: bool = False
    guess: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.loc is not None and not math.isfinite(self.loc):
            raise ValueError(f"a fixed loc must be finite, got {self.loc}")
        for name, value in (("scale", self.scale), ("xi", self.xi)):
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"a fixed {name} must be positive and finite, got {value}")

    @property
    def free(self) -> NDArray[np.bool_]:
        """Whether each of c, xi, loc and scale is estimated."""
        return np.array([value is None for value in (self.c, self.xi, self.loc, self.scale)])

    def result(self, end: Start, converged: bool, starts: tuple[Start, ...] = ()) -> Estimate:
        """Return the estimate that a search ended at, with each fixed value exactly as given."""
        return Estimate(
            self.c or end.c,
            end.loc,
            self.scale or end.scale,
            self.xi or end.xi,
            end.loglik,
            converged and end.bound in (None, "laplace"),
            end.bound,
            (),
            starts,
        )
