"""The tail-adaptive Ziggurat as an object: its table, and sampling into any array."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from . import _sampling, _shape
from ._kernels._drawing._layers import EDGE, HEIGHT

_MAX_LAYERS = 4096  # The layer takes the 12 bits of a word that the 52-bit position leaves.


class Ziggurat:
    """Exact sampler for one γ, on equal-area layers closed by an automatically solved cut-off.

    Layer ``i`` is the rectangle ``[0, x[i]] × [y[i], y[i + 1]]`` over the right half of the
    standard density. Layer 0 is the base strip, whose part beyond the cut-off stands for the tail.

    Parameters
    ----------
    gamma : float
        The order: above 1, below 0, or infinite.
    layers : int, optional
        From 2 to 4096. A power of two wastes no proposals.

    Attributes
    ----------
    gamma : float
    layers : int

    Notes
    -----
    Below β = 0.002 the table does not fit in double precision. `sample` then draws without one,
    and the attributes that describe the table raise `ValueError`.

    Examples
    --------
    >>> from gammagn import Ziggurat
    >>> z = Ziggurat(2, layers=256)
    >>> print(f"{z.cutoff:.12f} {z.rejection_rate:.2%}")
    3.654152885361 0.67%
    >>> z.sample((2, 3), rng=0).shape
    (2, 3)
    """

    def __init__(self, gamma: float, layers: int = _sampling.LAYERS) -> None:
        self._c = _shape.checked_c(gamma)
        if not isinstance(layers, int | np.integer) or not 2 <= layers <= _MAX_LAYERS:
            raise ValueError(f"layers must be an integer from 2 to {_MAX_LAYERS}, got {layers!r}")
        self._gamma, self._layers = float(gamma), operator.index(layers)

    def __repr__(self) -> str:
        return f"Ziggurat(gamma={self.gamma!r}, layers={self.layers})"

    @property
    def gamma(self) -> float:
        """The order γ."""
        return self._gamma

    @property
    def layers(self) -> int:
        """The number of layers, the base strip among them."""
        return self._layers

    def _row(self, row: int) -> np.ndarray:
        if self._c > _sampling.MAX_TABLE_C:
            raise ValueError(
                f"gamma = {self.gamma} has no table: its layers do not fit in double precision. "
                "sample() still works, and draws without one."
            )
        return _sampling.table_for(self._c, self.layers)[row, : self.layers + 1]

    @property
    def x(self) -> np.ndarray:
        """The ``layers + 1`` right edges: the base strip's, the cut-off, and so on down to 0."""
        return self._row(EDGE).copy()

    @property
    def y(self) -> np.ndarray:
        """The ``layers + 1`` heights: 0, then the density at each of ``x[1:]``."""
        return self._row(HEIGHT) * math.exp(-_shape.log_normaliser(self._c))

    @property
    def cutoff(self) -> float:
        """Where the tail begins."""
        return float(self._row(EDGE)[1])

    @property
    def area(self) -> float:
        """The area of every layer."""
        return float(self.x[0] * self.y[1])

    @property
    def rejection_rate(self) -> float:
        """The probability that a proposal is rejected."""
        return max(1 - 0.5 / (self.layers * self.area), 0.0)

    def sample(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: Any = None,
        loc: float = 0.0,
        scale: float = 1.0,
        out: np.ndarray | None = None,
        dtype: DTypeLike | None = None,
        workers: int = 1,
    ) -> Any:
        """Draw random variates.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default that of `out`, or a single number.
        rng : int, Generator, RandomState or None, optional
            As SciPy's `random_state`; None is NumPy's global state.
        loc, scale : float, optional
            As in `gammagn`: `scale` is not the standard deviation.
        out : ndarray, optional
            A float64 or float32 array to fill and return.
        dtype : {numpy.float64, numpy.float32}, optional
            By default that of `out`, or float64. Single precision rounds the same draws.
        workers : int, optional
            Threads to use, or -1 for every core. The result does not depend on it.

        Returns
        -------
        ndarray or float
            The draws.

        Examples
        --------
        >>> import numpy as np
        >>> from gammagn import Ziggurat
        >>> out = np.empty(10**6, dtype=np.float32)
        >>> print(f"{Ziggurat(4).sample(rng=0, out=out, workers=2).var():.1f}")
        1.4
        """
        loc, scale = _sampling.checked_loc_scale(loc, scale)
        usual = out is dtype is None and type(workers) is int and workers == 1
        if usual and type(size) is int and size >= 0 and self._c <= _sampling.MAX_TABLE_C:
            return _sampling.from_table(size, rng, self._c, self._layers, loc, scale)
        result = _output(size, out, dtype)
        layers = self._layers if self._c <= _sampling.MAX_TABLE_C else 0
        fill = _sampling.filler(_sampling.new_key(rng), self._c, layers, 1.0, loc, scale)
        _sampling.fill_array(result, fill, workers)
        return result[()] if out is None and not result.ndim else result


def _output(size: Any, out: np.ndarray | None, dtype: DTypeLike | None) -> np.ndarray:
    shape = None if size is None else _sampling.shape_of(size)
    if out is None:
        out = np.empty(shape or (), dtype)
    elif not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, got {type(out).__name__}")
    elif not out.flags.writeable:
        raise ValueError("out is read-only; pass a writable array")
    elif shape not in (None, out.shape):
        raise ValueError(f"size is {shape} but out has shape {out.shape}; leave size out")
    elif dtype is not None and out.dtype != np.dtype(dtype):
        raise TypeError(f"dtype is {np.dtype(dtype)} but out is {out.dtype}; leave dtype out")
    if out.dtype not in (np.float64, np.float32):
        raise TypeError(f"draws are float64 or float32, not {out.dtype}")
    return out
