"""The unfrozen interface of the multivariate distribution, which carries its documentation."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._fit import estimate_elliptical
from ._frozen import Seeded
from ._frozen import multivariate_gammagn_frozen as Frozen

Parameter = ArrayLike | None


class multivariate_gammagn_gen(Seeded):
    """The multivariate γ-order generalized normal distribution.

    With c = 1 - 1/γ and Q = (x - loc)' shape⁻¹ (x - loc), the density is proportional to
    ``exp(-c * Q ** (1 / (2 * c)))``. Call the object to freeze the parameters, or pass them to a
    method, as with `scipy.stats.multivariate_t`.

    Parameters
    ----------
    loc : array_like, optional
        The center; zero by default.
    shape : array_like, optional
        A symmetric positive definite matrix, its diagonal, or a multiple of the identity.
        It is the covariance only at γ = 2; see `cov`.
    gamma : float, optional
        Above 1, below 0, or infinite. The default, 2, is the normal.
    seed : None, int, Generator or RandomState, optional
        The generator or seed that `rvs` uses when it is given no `random_state`.

    Examples
    --------
    >>> from gammagn import multivariate_gammagn
    >>> dist = multivariate_gammagn([0, 0], [[1, 0.5], [0.5, 1]], gamma=4)
    >>> print(f"{dist.cdf([1, 1]):.4f}")
    0.6873
    """

    def __call__(
        self, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2, seed: Any = None
    ) -> Frozen:
        """Freeze the parameters, so that they are checked and factorized once."""
        return Frozen(loc, shape, gamma, seed)

    def mean(self, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2) -> np.ndarray:
        """Return the mean, which is `loc`.

        Examples
        --------
        >>> multivariate_gammagn.mean([1, 2], gamma=4)
        array([1., 2.])
        """
        return Frozen(loc, shape, gamma).mean()

    def cov(self, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2) -> np.ndarray:
        """Return the covariance, shape × c^(-2c) Γ((p + 2)c) / (p Γ(pc)) in p dimensions.

        Examples
        --------
        >>> multivariate_gammagn.cov([0, 0], gamma=4).round(3)
        array([[1.737, 0.   ],
               [0.   , 1.737]])
        """
        return Frozen(loc, shape, gamma).cov()

    def entropy(self, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2) -> float:
        """Return the differential entropy, in nats.

        Examples
        --------
        >>> print(f"{multivariate_gammagn.entropy([0, 0], gamma=2):.4f}")
        2.8379
        """
        return Frozen(loc, shape, gamma).entropy()

    def logpdf(
        self, x: ArrayLike, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2
    ) -> Any:
        """Return the log density at points whose last axis holds the coordinates.

        Examples
        --------
        >>> multivariate_gammagn.logpdf([[0, 0], [3, 4]], [0, 0], gamma=float("inf")).round(4)
        array([-1.8379, -6.8379])
        """
        return Frozen(loc, shape, gamma).logpdf(x)

    def pdf(
        self, x: ArrayLike, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2
    ) -> Any:
        """Return the density at points whose last axis holds the coordinates.

        Examples
        --------
        >>> print(f"{multivariate_gammagn.pdf([0, 0], [0, 0], gamma=2):.4f}")
        0.1592
        """
        return Frozen(loc, shape, gamma).pdf(x)

    def cdf(
        self,
        x: ArrayLike,
        loc: Parameter = None,
        shape: Parameter = 1,
        gamma: float = 2,
        *,
        lower_limit: Parameter = None,
        abseps: float = 1e-4,
        maxpts: int | None = None,
        random_state: Any = None,
    ) -> Any:
        """Return the probability of the box from `lower_limit` to `x`.

        One and two dimensions use quadrature, to a relative error of 1e-8, and ignore the last
        three parameters. More dimensions use quasi-Monte Carlo.

        Parameters
        ----------
        x : array_like
            Upper limits, with the coordinates on the last axis. They may be infinite.
        loc, shape, gamma
            The parameters of the distribution.
        lower_limit : array_like, optional
            Broadcast against `x`; -inf by default. As in SciPy, each pair of limits in the
            wrong order changes the sign of the result.
        abseps : float, optional
            The absolute error to reach.
        maxpts : int, optional
            The largest number of points to use for one box. The default is two million for each
            dimension, up to 20 million.
        random_state : int, Generator or RandomState, optional
            The seed that scrambles the points. Without it, every call gives the same result.

        Returns
        -------
        float or ndarray
            One probability for each box.

        Warns
        -----
        RuntimeWarning
            If the estimated error is still above `abseps` at `maxpts`.

        Examples
        --------
        >>> inside = multivariate_gammagn.cdf([1, 1, 1], [0, 0, 0], gamma=2, lower_limit=-1)
        >>> print(f"{inside:.3f}")
        0.318
        """
        return Frozen(loc, shape, gamma)._cdf(x, lower_limit, abseps, maxpts, random_state)

    def rvs(
        self,
        loc: Parameter = None,
        shape: Parameter = 1,
        gamma: float = 2,
        size: Any = 1,
        random_state: Any = None,
        workers: int = 1,
    ) -> Any:
        """Draw by the radial decomposition.

        Parameters
        ----------
        loc, shape, gamma
            The parameters of the distribution.
        size : int or tuple of int, optional
            How many vectors to draw.
        random_state : None, int, Generator or RandomState, optional
            The source of randomness.
        workers : int, optional
            The number of threads. A seed gives the same draws for any number of them.

        Returns
        -------
        ndarray or float
            Of shape `size` + (dim,), without any axis of length one, as in SciPy.

        Examples
        --------
        >>> multivariate_gammagn.rvs([0, 0, 0], gamma=4, size=5, random_state=0).shape
        (5, 3)
        """
        return Frozen(loc, shape, gamma, self._random_state).rvs(size, random_state, workers)

    def affine(
        self,
        A: ArrayLike,
        b: Parameter = None,
        loc: Parameter = None,
        shape: Parameter = 1,
        gamma: float = 2,
    ) -> Frozen:
        """Return the frozen distribution of ``A @ X + b``, for a square invertible `A`.

        Examples
        --------
        >>> multivariate_gammagn([0, 0], gamma=4).affine([[1, 1], [0, 2]], [5, 0]).shape
        array([[2., 2.],
               [2., 4.]])
        """
        return Frozen(loc, shape, gamma).affine(A, b)

    def marginal(
        self, dimensions: ArrayLike, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2
    ) -> Frozen:
        """Return the exact distribution of some of the coordinates.

        Parameters
        ----------
        dimensions : int or array_like of int
            The positions of the coordinates to keep, in the order wanted.
        loc, shape, gamma
            The parameters of the joint distribution.

        Returns
        -------
        frozen distribution
            It has every method of a frozen `multivariate_gammagn`. It is elliptical, but it is
            γ-order only if γ = 2. For the quantiles of one coordinate, use `project`.

        Examples
        --------
        >>> first = multivariate_gammagn([0, 0], gamma=4).marginal(0)
        >>> print(f"{first.cov().item():.3f} {multivariate_gammagn.cov(0, gamma=4).item():.3f}")
        1.737 1.423
        """
        return Frozen(loc, shape, gamma).marginal(dimensions)

    def project(
        self, weights: ArrayLike, loc: Parameter = None, shape: Parameter = 1, gamma: float = 2
    ) -> Any:
        """Return the exact distribution of ``weights @ X``, as a frozen SciPy distribution.

        It is a `gammagn` distribution only if γ = 2 or there is one dimension. The weights are
        matched by position, with a warning if their labels contradict those of `loc` or `shape`.

        Examples
        --------
        >>> portfolio = multivariate_gammagn([0, 0], gamma=2).project([0.6, 0.8])
        >>> print(f"{portfolio.ppf(0.01):.4f}")
        -2.3263
        """
        return Frozen(loc, shape, gamma).project(weights)

    def fit(
        self,
        x: ArrayLike,
        fix_loc: Parameter = None,
        fix_shape: Parameter = None,
        fix_gamma: float | None = None,
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """Estimate the parameters by maximum likelihood.

        Parameters
        ----------
        x : array_like
            The data, with observations in rows and dimensions in columns.
        fix_loc, fix_shape, fix_gamma : optional
            Values to hold fixed; at least one parameter must stay free.

        Returns
        -------
        loc : ndarray
            The center.
        shape : ndarray
            The shape matrix, which is not the covariance.
        gamma : float
            The order; negative for tails heavier than Laplace's.

        Warns
        -----
        RuntimeWarning
            If γ ends on a bound of the search, or the search does not converge.

        Examples
        --------
        >>> x = multivariate_gammagn.rvs([1, 2], gamma=2, size=50_000, random_state=0)
        >>> loc, shape, gamma = multivariate_gammagn.fit(x)
        >>> print(loc.round(1), f"{gamma:.1f}")
        [1. 2.] 2.0
        """
        loc, shape, gamma, messages = estimate_elliptical(x, fix_loc, fix_shape, fix_gamma)
        for message in messages:
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return loc, shape, gamma


multivariate_gammagn = multivariate_gammagn_gen()
