"""What an estimator returns, and the range of shapes that it searches."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

C_MIN, C_MAX = 1e-10, 50.0

# "spike" is the degenerate maximum at β = 0. Saved results and `starts` tables hold these words.
Bound = Literal["uniform", "spike", "laplace", "one-sided"] | None
BOUNDS: tuple[Bound, ...] = (None, "uniform", "spike", "laplace", "one-sided")  # In kernels' order


class Start(NamedTuple):
    """Where one search began, and what it reached."""

    start_c: float
    start_loc: float
    c: float
    loc: float
    scale: float
    xi: float
    loglik: float
    bound: Bound


@dataclass(frozen=True)
class Estimate:
    """The chosen maximum. `converged` is False on any bound that the caller did not ask for."""

    c: float
    loc: float
    scale: float
    xi: float
    loglik: float
    converged: bool
    bound: Bound
    warnings: tuple[str, ...]
    starts: tuple[Start, ...]

    @property
    def parameters(self) -> tuple[float, float, float, float]:
        """c, xi, loc and scale."""
        return self.c, self.xi, self.loc, self.scale

    @property
    def is_degenerate(self) -> bool:
        """Whether the search ran to β = 0, where the likelihood of exact values is unbounded."""
        return self.bound == "spike"
