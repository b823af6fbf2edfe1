"""The multivariate law with its parameters fixed and its shape matrix factorised."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .._sampling import draw_elliptical, shape_of
from .._scipy import check_random_state
from .._shape import checked_c, entropy, log_normaliser, log_radial_moment
from .._univariate import gammagn
from . import _checks, _radial
from ._cdf import box_probabilities
from ._projection import gammagn_projection


class Seeded:
    """Holds the generator that `rvs` falls back on."""

    def __init__(self, seed: Any = None) -> None:
        self.random_state = seed

    @property
    def random_state(self) -> Any:
        """The generator used when `rvs` is given none; assign a seed or a generator to it."""
        return check_random_state(self._random_state)

    @random_state.setter
    def random_state(self, seed: Any) -> None:
        # None stays None, so that pickled copies do not all replay NumPy's global state.
        self._random_state = None if seed is None else check_random_state(seed)


class multivariate_gammagn_frozen(Seeded):
    """A multivariate γ-order law; `multivariate_gammagn` documents the methods in full.

    Attributes
    ----------
    loc : ndarray
        The centre, of length `dim`.
    shape : ndarray
        The shape matrix, which is the covariance only at γ = 2.
    gamma : float
        The order.
    dim : int
        The number of dimensions.

    Examples
    --------
    >>> from gammagn import multivariate_gammagn
    >>> multivariate_gammagn([0, 0, 0], gamma=4).dim
    3
    """

    def __init__(
        self,
        loc: ArrayLike | None = None,
        shape: ArrayLike | None = 1,
        gamma: float = 2,
        seed: Any = None,
    ) -> None:
        super().__init__(seed)
        self._c = checked_c(gamma)
        self.gamma = float(gamma)
        self.loc, self.shape, self._cholesky = _checks.parameters(loc, shape)
        self.dim = len(self.loc)
        # An edit in place would leave the factor describing another law.
        self.shape.flags.writeable = False

    def __repr__(self) -> str:
        return f"<multivariate_gammagn: dim={self.dim}, gamma={self.gamma:g}>"

    def mean(self) -> np.ndarray:
        """Return the mean, which is `loc`."""
        return self.loc.copy()

    def cov(self) -> np.ndarray:
        """Return the covariance matrix, a multiple of `shape`."""
        log_factor = log_radial_moment(2, self._c, self.dim) - np.log(self.dim)
        # Under very heavy tails the factor alone can overflow where the product does not.
        power, rest = divmod(min(log_factor, 2000.0), np.log(2))
        return np.ldexp(self.shape * np.exp(rest), int(power))

    def entropy(self) -> float:
        """Return the differential entropy, in nats."""
        return entropy(self._c, self.dim) + self._log_volume()

    def logpdf(self, x: ArrayLike) -> Any:
        """Return the log density at points whose last axis holds the coordinates."""
        x = _checks.points(x, self.dim, "x")
        rows = x.reshape(-1, self.dim) - self.loc
        z = linalg.solve_triangular(self._cholesky, rows.T, lower=True, check_finite=False)
        log_radius = _radial.log_norm(z.T)
        # An infinite coordinate leaves inf - inf in the solve.
        lost = np.flatnonzero(~(log_radius < np.inf))
        log_radius[lost] = np.where(np.isnan(rows[lost]).any(axis=1), np.nan, np.inf)
        with np.errstate(over="ignore"):
            energy = np.exp(_radial.log_energy(log_radius, self._c))
        result = -energy - log_normaliser(self._c, self.dim) - self._log_volume()
        return result.reshape(x.shape[:-1]).squeeze()[()]

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density at points whose last axis holds the coordinates."""
        return np.exp(self.logpdf(x))

    def cdf(
        self,
        x: ArrayLike,
        lower_limit: ArrayLike | None = None,
        *,
        abseps: float = 1e-4,
        maxpts: int | None = None,
        random_state: Any = None,
    ) -> Any:
        """Return the probability of the box from `lower_limit` to `x`."""
        return self._cdf(x, lower_limit, abseps, maxpts, random_state)

    def _cdf(
        self, x: ArrayLike, lower_limit: Any, abseps: float, maxpts: int | None, random_state: Any
    ) -> Any:
        """Serve both forms of `cdf` at one depth, so that a warning points at the caller."""
        upper = _checks.points(x, self.dim, "x")
        lower = _checks.points(
            -np.inf if lower_limit is None else lower_limit, self.dim, "lower_limit"
        )
        try:
            lower, upper = np.broadcast_arrays(lower, upper)
        except ValueError:
            raise ValueError(
                f"lower_limit of shape {lower.shape} does not broadcast against x of shape "
                f"{upper.shape}; give one lower limit, or one for each point."
            ) from None
        units = np.sqrt(np.diag(self.shape))
        with np.errstate(over="ignore"):
            low, high = ((v.reshape(-1, self.dim) - self.loc) / units for v in (lower, upper))
        correlation = self.shape / units / units[:, None]
        rng = None if random_state is None else check_random_state(random_state)
        result = box_probabilities(low, high, correlation, self._c, abseps, maxpts, rng)
        return result.reshape(upper.shape[:-1]).squeeze()[()]

    def rvs(self, size: Any = 1, random_state: Any = None, workers: int = 1) -> Any:
        """Return draws of shape `size` + (dim,), less any axis of length one."""
        counts = () if size is None else shape_of(size)
        rng = self._random_state if random_state is None else random_state
        draws = draw_elliptical(self._c, self.loc, self._cholesky, math.prod(counts), rng, workers)
        return draws.reshape(*counts, self.dim).squeeze()[()]

    def affine(self, A: ArrayLike, b: ArrayLike | None = None) -> "multivariate_gammagn_frozen":
        """Return the law of ``A @ X + b``, for a square invertible `A`."""
        matrix = np.atleast_2d(_checks.finite_array(A, "A"))
        if matrix.shape != (self.dim, self.dim):
            raise ValueError(
                f"A must be {self.dim} x {self.dim}, got shape {matrix.shape}: a map to another "
                "dimension leaves the family. For one weighted sum, use project(weights)."
            )
        shift = _checks.vector(_checks.points(0 if b is None else b, self.dim, "b"), self.dim, "b")
        factor = matrix @ self._cholesky
        shape = factor @ factor.T
        if _checks.cholesky_or_none(shape, tolerance=1e-14) is None:
            raise ValueError(
                "A must be invertible, but A @ shape @ A.T is singular to rounding (the condition "
                f"number of A is {np.linalg.cond(matrix):.3g}). Give A independent rows."
            )
        return type(self)(matrix @ self.loc + shift, shape, self.gamma, self._random_state)

    def project(self, weights: ArrayLike) -> Any:
        """Return the exact law of ``weights @ X``, as a frozen SciPy distribution."""
        weights = _checks.vector(weights, self.dim, "weights")
        loc, scale = weights @ self.loc, linalg.norm(weights @ self._cholesky)
        if scale == 0:
            raise ValueError("weights are all zero, so the sum is constant; give a nonzero weight.")
        if self.dim == 1:
            law = gammagn(self.gamma, loc=loc, scale=scale)
        else:
            law = gammagn_projection(self.gamma, self.dim, loc=loc, scale=scale)
        law.random_state = self._random_state
        return law

    def _log_volume(self) -> float:
        """Return log |shape|^(1/2)."""
        return np.log(np.diag(self._cholesky)).sum()
