"""SciPy's methods for evaluating, drawing and fitting, on the two-piece kernels."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from scipy import stats as scipy_stats

from . import _evaluation, _sampling
from ._arrays import as_floats
from ._estimation import _scipy_fit
from ._jit import as_input
from ._parametrization import NUMBER, Parametrization
from ._scipy import check_random_state, rv_continuous_frozen


def _functions(name: str) -> tuple[Callable[..., Any], ...]:
    """Return SciPy's public method `name`, and the private one that its other tools call.

    SciPy's own wrapper costs twenty times our kernel, and holds several copies of the arguments.
    """
    function, point = _evaluation.FUNCTIONS[name], "q" if name in ("ppf", "isf") else "x"

    @wraps(getattr(scipy_stats.rv_continuous, name))
    def public(self: "Family", *args: Any, **kwds: Any) -> Any:
        if not args and point not in kwds:
            raise TypeError(f"{name}() missing 1 required positional argument: '{point}'")
        x = _numbers(args[0] if args else kwds.pop(point))
        shapes, loc, scale = self._parameters(args[1:], kwds)
        unit_variance = self._unit_variance
        if c_xi := self._scalar_c_xi(shapes, loc, scale):
            return _evaluation.for_numbers(
                function, x, c_xi, unit_variance, float(loc), float(scale)
            )
        *arrays, loc, scale = map(_numbers, (*shapes, loc, scale))
        return _evaluation.for_arrays(function, x, arrays, loc, scale, self._c_xi, unit_variance)

    def private(self: "Family", x: Any, *shapes: Any, **named: Any) -> Any:
        return np.asarray(public(self, x, *shapes, **named))

    return public, private


def _numbers(values: Any) -> np.ndarray:
    """Return an array of real numbers, with NaN for what is missing. NumPy's is not copied."""
    if type(values) is np.ndarray and values.dtype.kind in "biuf":
        return values
    return np.array(float(values)) if isinstance(values, NUMBER) else as_floats(values)


class Frozen(rv_continuous_frozen):
    """A frozen distribution whose `rvs` takes `workers` too."""

    def rvs(self, size: Any = None, random_state: Any = None, workers: int = 1) -> Any:
        """Draw random variates."""
        options = {"size": size, "random_state": random_state, "workers": workers}
        return self.dist.rvs(*self.args, **{**self.kwds, **options})


class Family(Parametrization):
    """The base of the three univariate distributions. `_docstrings` documents its methods."""

    def freeze(self, *args: Any, **kwds: Any) -> Frozen:
        """Return the distribution with its parameters fixed."""
        return Frozen(self, *args, **kwds)

    # Evaluation

    pdf, _pdf = _functions("pdf")
    logpdf, _logpdf = _functions("logpdf")
    cdf, _cdf = _functions("cdf")
    logcdf, _logcdf = _functions("logcdf")
    ppf, _ppf = _functions("ppf")
    sf, _sf = _functions("sf")
    logsf, _logsf = _functions("logsf")
    isf, _isf = _functions("isf")

    @wraps(scipy_stats.rv_continuous.nnlf)
    def nnlf(self, theta: Any, x: Any) -> Any:
        theta, x = as_floats(theta, "theta"), _numbers(x)
        loc, scale, shapes = self._unpack_loc_scale(theta.tolist())
        if x.ndim and (c_xi := self._scalar_c_xi(shapes, loc, scale)):
            logpdf = _evaluation.FUNCTIONS["logpdf"]
            logs = _evaluation.for_numbers(logpdf, x, c_xi, self._unit_variance, loc, scale)
            total = -logs.sum(axis=0)
            if not math.isnan(total if x.ndim == 1 else total.sum()):
                return total
        return super().nnlf(theta, as_floats(x))  # For NaN and invalid parameters

    # Sampling

    def rvs(self, *args: Any, random_state: Any = None, workers: int = 1, **kwds: Any) -> Any:
        """Draw random variates, given the shapes and then `loc`, `scale` and `size`."""
        random_state = self._random_state if random_state is None else random_state
        size = kwds.pop("size", None)
        if len(args) == self.numargs + 3 and size is None:
            args, size = args[:-1], args[-1]
        shapes, loc, scale = self._parameters(args, kwds)
        size = None if size is None else _sampling.shape_of(size)

        if c_xi := self._scalar_c_xi(shapes, loc, scale):
            out = np.empty(size or ())
            self._fill(out, c_xi, random_state, float(loc), float(scale), workers)
            return out[()]

        *shapes, loc, scale = map(_numbers, (*shapes, loc, scale))
        if not np.min(scale, initial=0) >= 0:
            raise ValueError(
                f"Domain error in arguments: scale cannot be negative or NaN, got {np.min(scale)}."
            )
        *_, size = self._argcheck_rvs(*shapes, loc, scale, size=size)
        out = self._draw(shapes, self._checked_c_xi, size, random_state, workers)
        out *= _within(scale, out)
        out += _within(loc, out)
        return out[()]

    def _rvs(self, *shapes: Any, size: Any = None, random_state: Any = None, **named: Any) -> Any:
        """Draw for SciPy's other tools, which expect NaN where a shape is invalid."""
        return self._draw(self._parse_args(*shapes, **named)[0], self._c_xi, size, random_state, 1)

    def _draw(
        self, shapes: Any, to_c_xi: Callable[..., Any], size: Any, random_state: Any, workers: int
    ) -> np.ndarray:
        """Draw from the standard distributions with arrays of shapes."""
        out = np.empty(() if size is None else size)
        shapes = np.broadcast_arrays(*(_within(shape, out) for shape in shapes))
        generator = check_random_state(random_state)
        if shapes[0].size == 1 or (shapes[0].size and out.size >= shapes[0].size << 12):
            # With so many draws of each shape, a table for each is worth building.
            lengths = (1,) * (out.ndim - shapes[0].ndim) + shapes[0].shape
            for index in np.ndindex(lengths):
                part = (i if n > 1 else slice(None) for i, n in zip(index, lengths, strict=True))
                target = out[(*part, ...)]
                c, xi = to_c_xi(*(shape.reshape(lengths)[index] for shape in shapes))
                if c > 0 and xi > 0:
                    self._fill(target, (float(c), float(xi)), generator, 0.0, 1.0, workers)
                else:
                    target[...] = np.nan
            return out

        spread = [np.broadcast_to(shape, out.shape) for shape in shapes]

        def shapes_between(start: int, stop: int) -> tuple[np.ndarray, ...]:
            c, xi = to_c_xi(*(shape.flat[start:stop] for shape in spread))
            log_stretch = self._log_stretch(c)
            if np.isnan(np.min(c)):  # The kernel would never accept a draw.
                c, log_stretch = np.nan_to_num(c, nan=1.0), log_stretch + 0 * c
            return as_input(c), as_input(xi), as_input(log_stretch)

        fill = _sampling.table_free_filler(_sampling.new_key(generator), shapes_between)
        _sampling.fill_array(out, fill, workers)
        return out

    def _fill(
        self,
        out: np.ndarray,
        c_xi: tuple[float, float],
        random_state: Any,
        loc: float,
        scale: float,
        workers: int,
    ) -> None:
        c, xi = c_xi
        key, layers = _sampling.new_key(random_state), _sampling.layers_for(c, out.size)
        fill = _sampling.filler(key, c, layers, xi, loc, scale, self._log_stretch(c))
        _sampling.fill_array(out, fill, workers)

    # Fitting

    def fit(
        self,
        data: Any,
        *args: Any,
        step: Any = None,
        weights: Any = None,
        censor: Any = None,
        truncate: Any = None,
        axis: Any = None,
        workers: int = 1,
        method: str = "MLE",
        floc: Any = None,
        fscale: Any = None,
        optimizer: Any = None,
        **kwds: Any,
    ) -> tuple[Any, ...]:
        """Estimate the shapes, `loc` and `scale`, by default by multistart maximum likelihood.

        Parameters
        ----------
        data : array_like or scipy.stats.CensoredData
            The sample.
        *args : float
            Guesses of the shapes, tried beside the usual starts.
        step : float, array_like or "auto", optional
            The spacing to which the values are rounded: one number, or one for each value.
        weights : array_like, optional
            Frequencies, so that the fit is that of the values repeated.
        censor : (float, float), optional
            A value at or beyond one of these limits is only known to lie there or further out, as
            in a saturated sensor or an overflow bin. An end may be infinite.
        truncate : (float, float), optional
            Values outside these limits were never recorded. An end may be infinite. If values were
            dropped after rounding, give the outer edges of the last cells that were kept.
        axis : int or tuple of int, optional
            Fit each sample along this axis or these axes. By default all values are pooled.
        workers : int, optional
            Threads that share the samples along `axis`, or -1 for every core.
        method : {"MLE", "MM", "ratio"}, optional
            Maximum likelihood; the method of moments, which matches the mean, variance, kurtosis
            and any skewness; or the moment-ratio estimator, which matches mean(|d|)²/mean(d²) and
            mean(d²) for d = x - loc.
        floc, fscale : float, optional
            Hold `loc` or `scale` at this value.
        optimizer : callable, optional
            As for `scipy.stats.rv_continuous.fit`. It starts from our estimate.
        **kwds
            As in SciPy: the guesses `loc` and `scale`, and a fixed shape as ``f0``, ``fgamma`` or
            ``fix_gamma`` (likewise for the other shapes).

        Returns
        -------
        tuple
            The shapes, `loc` and `scale`. The first shape is the exponent β only for `ggd`, whose
            `scale` is the standard deviation. Otherwise it is γ, which `gamma_to_beta` converts.
            With `axis` they are arrays, with NaN for a sample that cannot be fitted.

        Raises
        ------
        ValueError
            If the data is empty, constant or not finite, or a value lies outside `truncate`.

        Warns
        -----
        RuntimeWarning
            If the data has many ties or an outlier, looks clipped, contradicts the fitted tails,
            cannot determine the parameters, or puts the maximum on a bound.

        Examples
        --------
        >>> from gammagn import gammagn, gamma_to_beta
        >>> x = gammagn.rvs(-2, loc=5, scale=2, size=50_000, random_state=0)
        >>> gamma, loc, scale = gammagn.fit(x)
        >>> print(f"beta {gamma_to_beta(gamma):.1f}, loc {loc:.1f}, scale {scale:.0f}")
        beta 0.7, loc 5.0, scale 2
        >>> gamma, loc, scale = gammagn.fit(x.round().reshape(2, -1), step=1, axis=1)
        >>> gamma_to_beta(gamma).round(1)
        array([0.7, 0.7])
        >>> print(f"{gamma_to_beta(gammagn.fit(x.clip(0, 10), censor=(0, 10))[0]):.1f}")
        0.7
        """
        named = {"step": step, "weights": weights, "censor": censor, "truncate": truncate}
        named |= {"axis": axis, "floc": floc, "fscale": fscale, "optimizer": optimizer}
        kwds |= {name: value for name, value in named.items() if value is not None}
        return _scipy_fit.fit(self, data, args, {**kwds, "method": method, "workers": workers})

    def _fitstart(self, data: Any, args: Any = None) -> tuple[float, ...]:
        return _scipy_fit.first_guess(self, data)


def _within(parameter: Any, out: np.ndarray) -> np.ndarray:
    """Drop the leading axes of length 1 that SciPy lets a parameter have beyond `size`."""
    parameter = np.asarray(parameter)
    return parameter.reshape(parameter.shape[max(parameter.ndim - out.ndim, 0) :])
