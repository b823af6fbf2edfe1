"""The multivariate distribution and its marginals, frozen with the shape matrix factorized."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .._labels import Labels, agreed, column_labels, is_default, row_labels
from .._sampling import draw_elliptical, shape_of
from .._scipy import check_random_state
from .._shape import checked_c, entropy, log_normaliser, log_radial_moment
from .._univariate import gammagn
from . import _checks, _marginal, _radial
from ._cdf import box_probabilities
from ._projection import gammagn_projection


class Seeded:
    """The owner of the generator that `rvs` uses by default."""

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
    """A frozen multivariate γ-order distribution. `multivariate_gammagn` documents the methods.

    Attributes
    ----------
    loc : ndarray
        The center, of length `dim`.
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

    # Pickles of release 0.1.0 lack these attributes, and take the class's values.
    _labels: Labels = None
    _dropped = 0  # How many coordinates have been integrated out.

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
        self._labels = agreed(
            ("loc", column_labels(loc)), ("shape", _checks.shape_labels(shape, "shape"))
        )
        # An edit in place would leave the factor describing another distribution.
        self.shape.flags.writeable = False

    def __repr__(self) -> str:
        return f"<multivariate_gammagn: dim={self.dim}, gamma={self.gamma:g}>"

    def mean(self) -> np.ndarray:
        """Return the mean, which is `loc`."""
        return self.loc.copy()

    def cov(self) -> np.ndarray:
        """Return the covariance matrix, a multiple of `shape`."""
        log_factor = log_radial_moment(2, self._c, self._joint_dim) - np.log(self._joint_dim)
        # Under very heavy tails the factor alone can overflow where the product does not.
        power, rest = divmod(min(log_factor, 2000.0), np.log(2))
        return np.ldexp(self.shape * np.exp(rest), int(power))

    def entropy(self) -> float:
        """Return the differential entropy, in nats."""
        return self._standard_entropy() + self._log_volume()

    def logpdf(self, x: ArrayLike) -> Any:
        """Return the log density at points whose last axis holds the coordinates."""
        self._check_labels(x=x)
        x = _checks.points(x, self.dim, "x")
        if x.ndim == 1 and not self._dropped and (value := self._logpdf_of_point(x)) is not None:
            return value
        log_radius = _radial.log_distances(x.reshape(-1, self.dim), self.loc, self._inverse)
        result = self._logpdf_at(log_radius)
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
        """Compute the frozen and the unfrozen `cdf`, whose warnings then need one `stacklevel`."""
        self._check_labels(x=x, lower_limit=lower_limit)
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
        result = box_probabilities(
            low, high, correlation, self._c, self._joint_dim, abseps, maxpts, rng
        )
        return result.reshape(upper.shape[:-1]).squeeze()[()]

    def rvs(self, size: Any = 1, random_state: Any = None, workers: int = 1) -> Any:
        """Return draws of shape `size` + (dim,), without any axis of length one."""
        counts = () if size is None else shape_of(size)
        rng = self._random_state if random_state is None else random_state
        draws = self._draw(math.prod(counts), rng, workers)
        return draws.reshape(*counts, self.dim).squeeze()[()]

    def affine(self, A: ArrayLike, b: ArrayLike | None = None) -> "multivariate_gammagn_frozen":
        """Return the distribution of ``A @ X + b``, for a square invertible `A`."""
        matrix = np.atleast_2d(_checks.finite_array(A, "A"))
        if matrix.shape != (self.dim, self.dim):
            raise ValueError(
                f"A must be {self.dim} x {self.dim}, got shape {matrix.shape}: a map to another "
                "dimension leaves the family. For one weighted sum, use project(weights), and for "
                "some of the coordinates, marginal(dimensions)."
            )
        shift = _checks.vector(_checks.points(0 if b is None else b, self.dim, "b"), self.dim, "b")
        factor = matrix @ self._cholesky
        shape = factor @ factor.T
        if _checks.cholesky_or_none(shape, tolerance=1e-14) is None:
            raise ValueError(
                "A must be invertible, but A @ shape @ A.T is singular to rounding (the condition "
                f"number of A is {np.linalg.cond(matrix):.3g}). Give A independent rows."
            )
        self._check_labels(A=A)
        labels = agreed(("A's rows", row_labels(A)), ("b", column_labels(b)))
        return self._derived(matrix @ self.loc + shift, shape, labels)

    def marginal(self, dimensions: ArrayLike) -> "multivariate_gammagn_frozen":
        """Return the exact distribution of the coordinates at these positions, in this order."""
        kept, names = _checks.positions(dimensions, self.dim), self._labels
        labels = tuple(names[i] for i in kept) if names and not is_default(names) else None
        return self._derived(self.loc[kept], self.shape[np.ix_(kept, kept)], labels)

    def project(self, weights: ArrayLike) -> Any:
        """Return the exact distribution of ``weights @ X``, as a frozen SciPy distribution."""
        self._check_labels(weights=weights)
        weights = _checks.vector(weights, self.dim, "weights")
        loc, scale = weights @ self.loc, linalg.norm(weights @ self._cholesky)
        if scale == 0:
            raise ValueError("weights are all zero, so the sum is constant; give a nonzero weight.")
        if self._joint_dim == 1:
            projected = gammagn(self.gamma, loc=loc, scale=scale)
        else:
            projected = gammagn_projection(self.gamma, self._joint_dim, loc=loc, scale=scale)
        projected.random_state = self._random_state
        return projected

    @property
    def _joint_dim(self) -> int:
        """The dimension of the γ-order distribution from which these coordinates come."""
        return self.dim + self._dropped

    @cached_property
    def _inverse(self) -> np.ndarray:
        return _checks.inverse_factor(self._cholesky)

    @cached_property
    def _log_peak(self) -> float:
        return -log_normaliser(self._c, self.dim) - self._log_volume()

    def _derived(
        self, loc: np.ndarray, shape: np.ndarray, labels: Labels
    ) -> "multivariate_gammagn_frozen":
        """Return the distribution of a linear map of full rank, given its `loc` and `shape`."""
        dropped = 0 if self.gamma == 2 else self._joint_dim - len(loc)
        kind = multivariate_gammagn_marginal if dropped else multivariate_gammagn_frozen
        derived = kind(loc, shape, self.gamma, self._random_state)
        derived._dropped, derived._labels = dropped, labels
        return derived

    def _check_labels(self, **given: Any) -> None:
        # In one dimension a Series holds many points, and its index is not about coordinates.
        if self.dim > 1 and (self._labels or len(given) > 1):
            theirs = ((name, column_labels(value)) for name, value in given.items())
            agreed(("the distribution", self._labels), *theirs)

    def _logpdf_of_point(self, x: np.ndarray) -> float | None:
        """Return the log density by quick scalar arithmetic, or None if that could overflow."""
        deviation = x - self.loc
        if not math.hypot(*deviation.tolist()) < 1e100:
            return None
        radius = math.hypot(*self._inverse.dot(deviation).tolist())
        if radius == 0 or (log_power := math.log(radius) / self._c) > 600:
            return None
        return self._log_peak - self._c * math.exp(log_power)

    def _logpdf_at(self, log_radius: np.ndarray) -> np.ndarray:
        """Return the log density at these log distances from `loc`, which it may overwrite."""
        # This is `_radial.log_energy`, in place: new arrays would cost as much as the arithmetic.
        with np.errstate(over="ignore"):
            log_radius /= self._c
            log_radius += math.log(self._c)
            energy = np.exp(log_radius, out=log_radius)
        return np.subtract(self._log_peak, energy, out=energy)

    def _standard_entropy(self) -> float:
        return entropy(self._c, self.dim)

    def _draw(self, rows: int, rng: Any, workers: int) -> np.ndarray:
        return draw_elliptical(self._c, self.loc, self._cholesky, rows, rng, workers)

    def _log_volume(self) -> float:
        """Return log |shape|^(1/2)."""
        return np.log(self._cholesky.diagonal()).sum()


class multivariate_gammagn_marginal(multivariate_gammagn_frozen):
    """A marginal distribution, as `marginal` returns it. It is elliptical, but not γ-order.

    It has the methods and attributes of a frozen `multivariate_gammagn`. Its `gamma` is that of the
    joint distribution, so passing its attributes to `multivariate_gammagn` does not reproduce it.

    Examples
    --------
    >>> from gammagn import multivariate_gammagn
    >>> multivariate_gammagn([0, 0, 0], gamma=4).marginal([0, 2])
    <marginal of multivariate_gammagn: dim=2 of 3, gamma=4>
    """

    def __repr__(self) -> str:
        return (
            f"<marginal of multivariate_gammagn: dim={self.dim} of {self._joint_dim}, "
            f"gamma={self.gamma:g}>"
        )

    def _logpdf_at(self, log_radius: np.ndarray) -> np.ndarray:
        standard = _marginal.log_density(log_radius, self._c, self._joint_dim, self.dim)
        return standard - self._log_volume()

    def _standard_entropy(self) -> float:
        return _marginal.entropy(self._c, self._joint_dim, self.dim)

    def _draw(self, rows: int, rng: Any, workers: int) -> np.ndarray:
        rng = check_random_state(rng)
        normal = gammagn.rvs(2, size=(self.dim, rows), random_state=rng, workers=workers)
        standard = _marginal.from_normals(normal, self._c, self._joint_dim, rng)
        return self.loc + standard.T @ self._cholesky.T
