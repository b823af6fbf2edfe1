"""SciPy's `fit` interface: its arguments, and the cases that the estimator does not cover."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

from ._estimate import C_MAX, C_MIN, Estimate, check_fixed, estimate, sorted_sample

Parameters = tuple[float, ...]
_Fixed = list[float | None]  # The shapes, loc and scale; None where free.


def fit(family: Any, data: Any, guesses: tuple[Any, ...], options: dict[str, Any]) -> Parameters:
    """Do `family.fit(data, *guesses, **options)`."""
    rest = dict(options)
    fixed = _pop_fixed(family, rest)
    method = str(rest.pop("method", "mle")).lower()
    loc_guess, optimizer = rest.pop("loc", None), rest.pop("optimizer", None)
    rest.pop("scale", None)  # The scale is profiled out, so it needs no guess.
    if rest:
        raise TypeError(f"Unknown arguments: {rest}.")
    if len(guesses) > family.numargs:
        raise TypeError(f"Too many input arguments: the shapes are {family.shapes}.")
    if method not in ("mle", "mm"):
        raise ValueError(f"method must be 'MLE' or 'MM', got {options['method']!r}")
    if all(value is not None for value in fixed):
        raise ValueError("All parameters fixed. There is nothing to optimize.")

    censored = isinstance(data, stats.CensoredData) and data.num_censored() > 0
    if censored and method != "mle":
        raise ValueError("For censored data, the method must be 'MLE'.")
    sample = _sample(data)
    guess = None
    if guesses or loc_guess is not None:
        c_guess = _fixed_law(family, [*guesses, *[None] * (len(fixed) - len(guesses))])[0]
        guess = np.median(sorted_sample(sample)) if loc_guess is None else loc_guess, c_guess or 0.5
    result = _estimate(family, sample, fixed, guess)
    best, notes = _parameters(family, result, fixed), list(result.warnings)

    if censored or method == "mm":
        # Values censored at one limit look like ties, and send the plain estimate to the spike.
        starts = [_normal_fit(family, sample, fixed), *([] if result.bound else [result])]
        if censored:
            cost = _censored_cost(family, data)
        else:
            cost = _moment_cost(family, sorted_sample(sample), fixed)
        ends = [_minimise(family, cost, start, fixed) for start in starts]
        best, notes = min(ends, key=lambda end: (bool(end[1]), cost(end[0])))
        if not censored and cost(best) > 1e-8:
            notes = ["No law of this family has the sample's moments; this is the nearest."]
    if optimizer is not None:
        *shapes, loc, scale = best
        shapes = [*guesses, *np.clip(shapes, -1e6, 1e6)[len(guesses) :]]
        options = {"loc": loc, "scale": scale, **options}
        best = tuple(stats.rv_continuous.fit(family, data, *shapes, **options))
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=3)
    return tuple(np.float64(value) for value in best)


def first_guess(family: Any, data: Any) -> Parameters:
    """Return finite starting values for SciPy's generic optimisers."""
    free: _Fixed = [None] * (family.numargs + 2)
    sample = _sample(data)
    plain = _estimate(family, sample, free)
    start = _normal_fit(family, sample, free) if plain.bound else plain
    *shapes, loc, scale = _parameters(family, start, free)
    return *np.clip(shapes, -1e6, 1e6), loc, scale


def _normal_fit(family: Any, sample: Any, fixed: _Fixed) -> Estimate:
    """Fit with any free shapes held at the normal's, which gives a start that is on no bound."""
    shape, *xi, loc, scale = fixed
    return _estimate(family, sample, [shape or 2.0, *(value or 1.0 for value in xi), loc, scale])


def _sample(data: Any) -> Any:
    """Return the data, with each censored value at its limit or the middle of its interval."""
    return data._uncensor() if isinstance(data, stats.CensoredData) else data


def _pop_fixed(family: Any, options: dict[str, Any]) -> _Fixed:
    fixed: _Fixed = []
    for position, name in enumerate(family.shapes.split(", ")):
        keys = (f"f{position}", f"f{name}", f"fix_{name}")
        given = {key: value for key in keys if (value := options.pop(key, None)) is not None}
        if len(given) > 1:
            raise ValueError(
                f"fit method got multiple keyword arguments to specify the same fixed parameter: "
                f"{', '.join(given)}"
            )
        fixed.append(next(iter(given.values()), None))
    return [*fixed, options.pop("floc", None), options.pop("fscale", None)]


def _fixed_law(family: Any, fixed: _Fixed) -> tuple[float | None, float | None]:
    """Return the fixed c and xi. A law with one shape has xi fixed at 1."""
    shapes = fixed[:-2]
    if all(value is None for value in shapes):
        return None, 1.0 if len(shapes) == 1 else None
    c, xi = family._checked_law(*(2.0 if value is None else value for value in shapes))
    return None if shapes[0] is None else float(c), None if shapes[-1] is None else float(xi)


def _estimate(
    family: Any, sample: Any, fixed: _Fixed, guess: tuple[float, float] | None = None
) -> Estimate:
    c, xi = _fixed_law(family, fixed)
    loc, scale = fixed[-2:]
    check_fixed(loc, scale, xi)
    return estimate(
        sample, c=c, loc=loc, scale=scale, xi=xi, guess=guess, unit_variance=family._unit_variance
    )


def _parameters(family: Any, result: Estimate, fixed: _Fixed) -> Parameters:
    found = *family._shapes(result.c, result.xi), result.loc, result.scale
    return tuple(new if old is None else old for old, new in zip(fixed, found, strict=True))


def _censored_cost(family: Any, data: stats.CensoredData) -> Callable[[Parameters], float]:
    def cost(parameters: Parameters) -> float:
        low, high = data._interval.T
        # An interval's mass is taken in the tail that it lies in, where it keeps its digits.
        upper = low > parameters[-2]
        near = np.where(upper, family.logsf(low, *parameters), family.logcdf(high, *parameters))
        far = np.where(upper, family.logsf(high, *parameters), family.logcdf(low, *parameters))
        return -float(
            family.logpdf(data._uncensored, *parameters).sum()
            + family.logcdf(data._left, *parameters).sum()
            + family.logsf(data._right, *parameters).sum()
            + (near + np.log(-np.expm1(far - near))).sum()
        )

    return cost


def _moment_cost(family: Any, x: np.ndarray, fixed: _Fixed) -> Callable[[Parameters], float]:
    """Match one moment for each free parameter. The raw third moment says nothing of the shape."""
    mean, deviation = x.mean(), x.std()
    z = (x - mean) / deviation
    skewness, kurtosis = np.mean(z**3), np.mean(z**4)
    shape, *xi, loc, scale = (value is None for value in fixed)
    used = np.array([shape, any(xi), loc, scale])

    def cost(parameters: Parameters) -> float:
        m, v, s, k = family.stats(*parameters, moments="mvsk")
        misses = [np.log((k + 3) / kurtosis), s - skewness, (m - mean) / deviation]
        return float(np.sum(np.square([*misses, np.log(v / deviation**2)])[used]))

    return cost


def _minimise(
    family: Any, cost: Callable[[Parameters], float], start: Estimate, fixed: _Fixed
) -> tuple[Parameters, list[str]]:
    """Minimise `cost` in log c, log xi, loc and log scale, where Laplace is no barrier."""
    free = np.array([value is None for value in fixed])
    skewed = family.numargs == 2
    origin = np.array([math.log(np.clip(start.c, 0.05, 5)), *[math.log(start.xi)] * skewed, 0, 0])
    unit = start.scale

    def parameters(moving: np.ndarray) -> Parameters:
        point = origin.copy()
        point[free] = moving
        c, xi = math.exp(point[0]), math.exp(point[1]) if skewed else 1.0
        found = *family._shapes(c, xi), start.loc + unit * point[-2], unit * np.exp(point[-1])
        return tuple(new if old is None else old for old, new in zip(fixed, found, strict=True))

    def objective(moving: np.ndarray) -> float:
        value = cost(parameters(moving))
        return value if math.isfinite(value) else 1e300

    low, high = math.log(C_MIN), math.log(C_MAX)
    bounds = np.array([(low, high), *[(-9.0, 9.0)] * skewed, *[(-np.inf, np.inf)] * 2])[free]
    moving = np.clip(origin[free], *bounds.T)
    with np.errstate(all="ignore"):
        for size in (0.3, 0.02):  # A restart frees a simplex that has collapsed on a cusp.
            simplex = np.vstack([moving, moving + size * np.eye(moving.size)])
            settings = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9, "maxfev": 4000}
            found = optimize.minimize(
                objective, moving, method="Nelder-Mead", bounds=bounds, options=settings
            )
            moving = found.x

    notes = []
    if free[0] and not math.log(1e-5) < moving[0] < high - 1e-3:
        notes.append(
            f"The fit ended on a bound of the shape (beta = {math.exp(-moving[0]):g}), so it is no "
            "estimate: the data is near uniform or has many ties. Use more data or fix the shape."
        )
    elif not found.success:
        notes.append(f"The fit did not converge ({found.message}) Fix a parameter to help it.")
    return parameters(moving), notes
