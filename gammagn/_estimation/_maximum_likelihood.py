"""One sample's maximum-likelihood estimate, and the checks that it must pass."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from . import _diagnosis, _exact, _incomplete, _intervals, _tails, _ties
from ._classify import Verdict, classify_ties
from ._estimate import Estimate
from ._limits import NO_LIMITS
from ._model import Model
from ._sample import Sample, observe

_IMPLAUSIBLE = 1e-6  # An outlier has less chance than this under the fit to the other values.


def maximum(sample: Sample, model: Model) -> Estimate:
    """Maximize the likelihood. Nothing is checked."""
    return (_exact if sample.is_plain else _intervals).maximum(sample, model)


def estimate(
    sample: Sample, model: Model, place: Callable[[int], str] = str, is_dated: bool = False
) -> Estimate:
    """Return the `maximum` with its warnings.

    `place` names a position in the data as given, and `is_dated` says that it is a time series.
    """
    fitted, seen = maximum(sample, model), sample.uncensored()
    verdicts: list[Verdict] = []
    outliers = []
    if seen.x.size > 1:
        crowd = _ties.crowding(seen.sketch[None])
        if model.c is None:
            verdicts = [v for v in classify_ties(seen, crowd) if not _is_beside_a_limit(sample, v)]
        is_blurred = verdicts and verdicts[0].tie.radius and verdicts[0].cause != "cluster"
        if is_blurred and sample.is_plain:
            fitted = _as_exact_ties(sample, model, verdicts[0].tie, fitted)
        if seen.sketch is not seen.x or _tails.has_leap(crowd.distances).any():
            outliers = _outliers(seen, model, place)

    is_degenerate = fitted.is_degenerate
    tails = (
        _contradiction(sample, model, fitted) if sample.is_complete and not is_degenerate else []
    )
    is_useless = is_degenerate or bool(tails and not outliers)
    piles = [verdict.tie for verdict in verdicts if verdict.cause == "clipped"]
    notes: list[str] = [
        _diagnosis.of_ties(seen, verdict, fitted, is_useless, is_dated)
        for verdict in verdicts
        if verdict.cause != "clipped" and _needs_a_warning(seen, verdict, bool(outliers))
    ]
    notes += [_diagnosis.of_piles(sample, piles, fitted)] if piles else []
    is_unexplained = is_degenerate and not notes
    if is_unexplained:
        notes = [_diagnosis.of_degenerate_maximum(seen, fitted, bool(outliers))]
    if not notes and seen.steps.size and seen.x.size > 2 and model.c is None and not fitted.bound:
        notes = _abrupt_ends(sample, model, fitted)
    notes += [*outliers, *tails, *_diagnosis.of_bound(fitted, sample.n, not sample.is_complete)]

    if not sample.is_plain and sample.x.size <= (free := int(model.free.sum())):
        notes.append(_diagnosis.of_too_few_cells(sample.x.size, free))
        fitted = replace(fitted, converged=False)
    elif not sample.is_complete:
        # Under truncation the likelihood of the other values tends to a power law's as β falls, so
        # that it does not hold the search back from the degenerate maximum.
        is_adrift = is_unexplained and not outliers and sample.truncate != NO_LIMITS
        if is_adrift or _incomplete.is_undetermined(sample, model, fitted):
            notes.insert(0, _diagnosis.of_undetermined(sample, model))
            fitted = replace(fitted, converged=False)
        if edges := _incomplete.truncation_at_edges(sample, model, fitted):
            notes.insert(0, _diagnosis.of_cut_cells(edges))
    return replace(fitted, warnings=tuple(notes)) if notes else fitted


def _is_beside_a_limit(sample: Sample, verdict: Verdict) -> bool:
    """Tell whether a limit hides some of the five cells on each side by which a tie is judged."""
    if sample.is_complete or not sample.steps.size or verdict.cause == "clipped":
        return False
    distances = np.abs(sample.x[[0, -1]] - verdict.tie.centre)
    return bool((_incomplete.limited_sides(sample) & (distances <= 5 * sample.steps.max())).any())


def _abrupt_ends(sample: Sample, model: Model, fitted: Estimate) -> list[str]:
    """Name the ends at which rounded data stops, although the fit expects many more values."""
    counts = np.where(_incomplete.limited_sides(sample), 0.0, sample.counts[[0, -1]])
    if counts.max() < _incomplete.FULL_END:
        return []
    low, high = sample.intervals()
    edges = np.array([low.min(), high.max()])
    c, xi, loc, scale = fitted.parameters
    parameters = c, xi, loc, scale / _exact.deviation(c, model)
    missing = _incomplete.missing_values(edges[:, None], counts[:, None], sample.n, parameters)[
        :, 0
    ]
    return [_diagnosis.of_abrupt_ends(sample, edges, missing)] if missing.any() else []


def _as_exact_ties(sample: Sample, model: Model, tie: _ties.Tie, fitted: Estimate) -> Estimate:
    """Keep near-ties from passing off the degenerate maximum, which they only blunt, as a fit."""
    snapped = np.where(np.abs(sample.x - tie.centre) <= tie.radius, tie.centre, sample.x)
    other = maximum(observe(snapped, sample.counts if sample.counts.size else None), model)
    if other.is_degenerate:
        return other
    # A change in log β of under 0.3, five standard errors at n = 1,000, is no sign of degeneracy.
    # If the other fit has its peak elsewhere, the cluster is a sharp mode that it has missed.
    if math.log(fitted.c / other.c) < 0.3 or abs(other.loc - tie.centre) > other.scale / 2:
        return fitted
    there = replace(model, c=other.c, xi=other.xi, loc=other.loc, scale=other.scale)
    return replace(other, loglik=maximum(sample, there).loglik)


def _needs_a_warning(sample: Sample, verdict: Verdict, has_outliers: bool) -> bool:
    """Pass over a tie that the fit's step accounts for, and a few codes named as outliers."""
    if verdict.cause == "rounded":
        return verdict.has_excess or not sample.steps.size
    are_few = verdict.tie.size < _ties.WORTH_NAMING * sample.n
    return not (verdict.cause == "code" and are_few and has_outliers)


def _contradiction(sample: Sample, model: Model, fitted: Estimate) -> list[str]:
    distances = _tails.sorted_distances(sample.sketch[None], fitted.xi, fitted.loc)
    scale = fitted.scale / _exact.deviation(fitted.c, model)
    expected = scale * _tails.fitted_distances(fitted.c)
    slack = sample.steps.max() / 2 * max(fitted.xi, 1 / fitted.xi) if sample.steps.size else 0.0
    failed = _tails.contradicted(distances, expected, sample.n, slack)[0]
    if not failed.any():
        return []
    level, is_free = _tails.LEVELS[failed.argmax()], bool(model.free[[0, 2, 3]].all())
    observed = float(np.quantile(distances, 1 - level))
    return [_diagnosis.of_tails(level, expected[failed.argmax()], observed, is_free)]


def _outliers(sample: Sample, model: Model, place: Callable[[int], str]) -> list[str]:
    distance = _tails.outlying_distance(sample)
    if distance is None:
        return []
    middle = sample.sketch[sample.sketch.size // 2]
    near = np.abs(sample.x - middle) < distance
    rest = sample.x[near]
    in_wide_bins = sample.steps.size and sample.steps[~near].min() > distance / 2
    if np.ptp(rest) == 0 or in_wide_bins:
        return []
    others = observe(rest, sample.frequencies()[near])
    body = maximum(others, Model())
    if body.is_degenerate:  # Nothing is implausible under such a fit, so ties count once.
        others = observe(np.unique(rest))
        body = maximum(others, Model())
    # The tails are taken as heavy as the rest allows: some four standard errors beyond its fit.
    c = max(body.c, 0.5) * math.exp(6 / math.sqrt(max(others.n, 1)))
    power = c * math.exp(min(math.log(distance / maximum(others, Model(c)).scale) / c, 700))
    if sample.n * special.gammaincc(c, power) > _IMPLAUSIBLE:
        return []
    far = np.abs(sample.given - np.float64(middle)) >= distance
    positions = np.flatnonzero(far if sample.weights is None else far & (sample.weights > 0))
    return [_diagnosis.of_outliers(sample.given[positions], positions, rest, place)]
