"""SciPy's `fit` interface: its arguments, and which estimator they ask for."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from .._labels import matched_to
from .._sampling import thread_count
from . import _diagnosis, _moments, _ratio
from ._batch import fit_along
from ._classify import observe_rounded
from ._estimate import BOUNDS, Estimate, Start
from ._limits import checked_limits, is_censored
from ._maximum_likelihood import estimate, maximum
from ._model import Model
from ._sample import checked_weights, observe

_OURS = ("weights", "step", "axis", "censor", "truncate")

Parameters = tuple[float, ...]
Fixed = list[float | None]  # The shapes, loc and scale; None where free.


def fit(family: Any, data: Any, guesses: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Do `family.fit(data, *guesses, **options)`."""
    rest = dict(options)
    fixed = _pop_fixed(family, rest)
    method = str(rest.pop("method", "mle")).lower()
    loc_guess, optimizer = rest.pop("loc", None), rest.pop("optimizer", None)
    rest.pop("scale", None)  # The scale is profiled out, so it needs no guess.
    weights, step, axis, censor, truncate = ours = [rest.pop(name, None) for name in _OURS]
    workers = thread_count(rest.pop("workers", 1))
    if rest:
        raise TypeError(f"Unknown arguments: {rest}.{_how_to_fix_beta(family, rest)}")
    if len(guesses) > family.numargs:
        raise TypeError(f"Too many input arguments: the shapes are {family.shapes}.")
    if method not in ("mle", "mm", "ratio"):
        raise ValueError(f"method must be 'MLE' or 'MM', or 'ratio', got {options['method']!r}")
    if all(value is not None for value in fixed):
        raise ValueError("All parameters fixed. There is nothing to optimize.")
    used = [name for name, value in zip(_OURS, ours, strict=True) if value is not None]
    _check_combination(method, used, is_censored(data), optimizer is not None)
    limits = checked_limits(censor, "censor"), checked_limits(truncate, "truncate")
    if isinstance(data, stats.CensoredData) and not is_censored(data):
        data = data._uncensored

    weights, step = matched_to(data, weights, "weights", axis), matched_to(data, step, "step", axis)
    model = _model(family, fixed, guesses, loc_guess)
    fit_one = partial(_fit_one, model, method, limits)
    if axis is not None:
        found, notes = fit_along(data, axis, model, method, weights, step, fit_one, workers, limits)
        parameters = _parameters_of(family, found, fixed)
        best: Any = tuple(np.where(np.isnan(found[0]), np.nan, v)[()] for v in parameters)
    else:
        result = fit_one(data, weights, step)
        best, notes = _parameters_of(family, result.parameters, fixed), list(result.warnings)
        if optimizer is not None:
            best = _by_scipy(family, data, best, guesses, options)
        best = tuple(map(np.float64, best))
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=3)
    return best


def first_guess(family: Any, data: Any) -> Parameters:
    """Return finite starting values for SciPy's generic optimisers."""
    free: Fixed = [None] * (family.numargs + 2)
    sample, model = observe(data), _model(family, free)
    start = maximum(sample, model)
    if start.bound:  # With its shapes held at the normal's, a fit is on no bound.
        start = maximum(sample, replace(model, c=0.5, xi=1.0))
    *shapes, loc, scale = _parameters_of(family, start.parameters, free)
    return *np.clip(shapes, -1e6, 1e6), loc, scale


def _how_to_fix_beta(family: Any, unknown: dict[str, Any]) -> str:
    """Return the counterpart of the keywords that fix the shape of SciPy's `gennorm`, if used."""
    if unknown.keys().isdisjoint(("fbeta", "fix_beta")):
        return ""
    keyword = "falpha=beta" if family.shapes == "alpha" else "fgamma=beta_to_gamma(beta)"
    return f" To fix the exponent beta, pass {keyword}."


def _by_scipy(
    family: Any, data: Any, start: Parameters, guesses: tuple[Any, ...], options: dict[str, Any]
) -> Parameters:
    """Hand our estimate to the caller's optimizer, as the start of SciPy's own fit."""
    *shapes, loc, scale = start
    shapes = [*guesses, *np.clip(shapes, -1e6, 1e6)[len(guesses) :]]
    theirs = {key: value for key, value in options.items() if key not in (*_OURS, "workers")}
    return stats.rv_continuous.fit(family, data, *shapes, **{"loc": loc, "scale": scale, **theirs})


def _check_combination(method: str, used: list[str], censored: bool, has_optimizer: bool) -> None:
    if censored and method != "mle":
        raise ValueError("For censored data, the method must be 'MLE'.")
    if censored and "axis" in used:
        raise ValueError(
            "CensoredData is one sample, and takes no axis; to fit many, pass an array with "
            "censor=(low, high)"
        )
    if has_optimizer and (used or method == "ratio"):
        culprit = used[0] if used else "method='ratio'"
        raise ValueError(f"SciPy's optimizers know nothing of {culprit}; leave optimizer out")
    for name in ("step", "censor", "truncate"):
        if name in used and method != "mle":
            raise ValueError(
                f"{name} belongs to the likelihood; use method='MLE', or leave {name} out"
            )


def _fit_one(
    model: Model, method: str, limits: tuple[Any, Any], data: Any, weights: Any, step: Any
) -> Estimate:
    if weights is not None and not is_censored(data):
        weights = checked_weights(weights, np.shape(data)).reshape(np.shape(data))
        # Shares give the same estimate as counts, but the checks would see no observations.
        weights = weights * max(np.count_nonzero(weights) / (weights.sum() or 1), 1)
    sample = observe_rounded(data, weights, step, *limits)
    if method == "mle":
        return estimate(sample, model)
    if method == "mm":
        return _moments.estimate(sample, model)
    counts = sample.counts if sample.counts.size else None
    found, bound = _ratio.estimates(sample.x[None], model, counts)
    c, xi, loc, scale = found[:, 0].tolist()
    result = model.result(Start(c, loc, c, loc, scale, xi, math.nan, BOUNDS[bound[0]]), True)
    return replace(result, warnings=tuple(_diagnosis.of_bound(result, sample.n)))


def _parameters_of(family: Any, found: Any, fixed: Fixed) -> Parameters:
    """Return the family's parameters for (c, xi, loc, scale), with the fixed ones as given."""
    c, xi, loc, scale = found
    parameters = *family._shapes(c, xi), loc, scale
    return tuple(new if old is None else old for old, new in zip(fixed, parameters, strict=True))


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
    fixed += [options.pop("floc", None), options.pop("fscale", None)]
    if any(np.size(value) != 1 for value in fixed if value is not None):
        raise ValueError(
            "a fixed parameter must be one number; for a loc that differs between samples, "
            "subtract it from the data and use floc=0"
        )
    return [None if value is None else float(np.asarray(value).item()) for value in fixed]


def _model(
    family: Any, fixed: Fixed, guesses: tuple[Any, ...] = (), loc_guess: Any = None
) -> Model:
    c, xi = _c_and_xi(family, fixed[:-2])
    guess = None
    if guesses or loc_guess is not None:
        c_guess = _c_and_xi(family, [*guesses, *[None] * (family.numargs - len(guesses))])[0]
        guess = math.nan if loc_guess is None else float(loc_guess), c_guess or 0.5
    return Model(c, xi, fixed[-2], fixed[-1], unit_variance=family._unit_variance, guess=guess)


def _c_and_xi(family: Any, shapes: Fixed) -> tuple[float | None, float | None]:
    """Return the c and xi that these shapes fix. A family with one shape has xi fixed at 1."""
    if all(value is None for value in shapes):
        return None, 1.0 if len(shapes) == 1 else None
    c, xi = family._checked_c_xi(*(2.0 if value is None else value for value in shapes))
    return None if shapes[0] is None else float(c), None if shapes[-1] is None else float(xi)
