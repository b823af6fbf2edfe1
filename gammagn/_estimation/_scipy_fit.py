"""SciPy's `fit` interface: its arguments, and which estimator they ask for."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from ._checks import check_fixed, sorted_sample
from ._estimate import Estimate
from ._maximum import estimate
from ._simplex import Fixed, Parameters, censored_cost, minimise, moment_cost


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
            cost = censored_cost(family, data)
        else:
            cost = moment_cost(family, sorted_sample(sample), fixed)
        ends = [minimise(family, cost, start, fixed) for start in starts]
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
    free: Fixed = [None] * (family.numargs + 2)
    sample = _sample(data)
    plain = _estimate(family, sample, free)
    start = _normal_fit(family, sample, free) if plain.bound else plain
    *shapes, loc, scale = _parameters(family, start, free)
    return *np.clip(shapes, -1e6, 1e6), loc, scale


def _normal_fit(family: Any, sample: Any, fixed: Fixed) -> Estimate:
    """Fit with any free shapes held at the normal's, which gives a start that is on no bound."""
    shape, *xi, loc, scale = fixed
    return _estimate(family, sample, [shape or 2.0, *(value or 1.0 for value in xi), loc, scale])


def _sample(data: Any) -> Any:
    """Return the data, with each censored value at its limit or the middle of its interval."""
    return data._uncensor() if isinstance(data, stats.CensoredData) else data


def _pop_fixed(family: Any, options: dict[str, Any]) -> Fixed:
    fixed: Fixed = []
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


def _fixed_law(family: Any, fixed: Fixed) -> tuple[float | None, float | None]:
    """Return the fixed c and xi. A law with one shape has xi fixed at 1."""
    shapes = fixed[:-2]
    if all(value is None for value in shapes):
        return None, 1.0 if len(shapes) == 1 else None
    c, xi = family._checked_law(*(2.0 if value is None else value for value in shapes))
    return None if shapes[0] is None else float(c), None if shapes[-1] is None else float(xi)


def _estimate(
    family: Any, sample: Any, fixed: Fixed, guess: tuple[float, float] | None = None
) -> Estimate:
    c, xi = _fixed_law(family, fixed)
    loc, scale = fixed[-2:]
    check_fixed(loc, scale, xi)
    return estimate(
        sample, c=c, loc=loc, scale=scale, xi=xi, guess=guess, unit_variance=family._unit_variance
    )


def _parameters(family: Any, result: Estimate, fixed: Fixed) -> Parameters:
    found = *family._shapes(result.c, result.xi), result.loc, result.scale
    return tuple(new if old is None else old for old, new in zip(fixed, found, strict=True))
