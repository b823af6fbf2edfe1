"""Reasons to doubt an estimate, in words."""

import math
from collections.abc import Callable

import numpy as np

from .._problem import Problem, Term
from ._classify import Verdict
from ._estimate import Estimate
from ._limits import NO_LIMITS, Limits
from ._model import Model
from ._sample import STEP, Sample
from ._ties import Tie

AUTO = Term('step="auto"')
CENSOR_AT, TRUNCATE_AT = Term("censor=(low, high)"), Term("truncate=(low, high)")


class Rounded(Problem):
    """The warning that rounding has made a plain fit useless, so that it needs a step."""


def of_ties(
    sample: Sample, verdict: Verdict, fitted: Estimate, is_useless: bool, is_dated: bool
) -> Problem:
    """Name a tie, with the remedy for its cause.

    `is_useless` means that the fit is of no use. Only data that `is_dated` is told about holidays.
    """
    tie, cause = verdict.tie, verdict.cause
    kind = f"near-ties, within {tie.radius:.2g} of" if tie.radius else "ties at"
    found = f"{tie.size:.12g} of the {sample.n:.12g} values ({percent(tie, sample.n)}) are "
    found += f"{kind} {tie.centre:g}"
    origin = "as on days without trading" if is_dated else "filled in or repeated, not measured"
    if cause == "weight":
        found = f"The value {tie.centre:g} carries {percent(tie, sample.n)} of the total weight."
        remedy = [
            "Weights count as repeated observations. If this one counts stale values, set it to 0; "
            "if the weights are not counts, fix the shape."
        ]
    elif cause == "cluster":
        found += ", far more crowded than the values around them."
        remedy = [
            "If they are real, the sample is a mixture, which one distribution of this family "
            f"cannot describe. Drop them only if they are stale ({origin})."
        ]
    elif cause == "code":
        found += ", far out in a tail, as a code for a missing value would be."
        remedy = ["Drop them."]
    elif sample.steps.size:
        found += ", more than rounding by this step explains."
        remedy = [f"Drop those that are stale ({origin}), or check ", STEP, "."]
    elif cause == "rounded":
        found += ", and the gap around them shows that the values are rounded."
        remedy = ["Fit with ", AUTO, ", or give the step. Dropping the ties would bias the shape."]
    else:
        found += f", with no gap around them, so they are stale ({origin})."
        recipe = ": from prices, delete each row that repeats the price before it" * is_dated
        remedy = [f"Drop them{recipe}."]
        if tie.radius:
            remedy += [" If they are real values, the sample is a mixture: fit its parts apart."]
    if fitted.is_degenerate:
        found = f"{_no_maximum(fitted)} {found}"
    else:
        found += " That biases the shape."
    needs_a_step = cause == "rounded" and is_useless and not sample.steps.size
    return (Rounded if needs_a_step else Problem)(found, remedy)


def of_piles(sample: Sample, piles: list[Tie], fitted: Estimate) -> Problem:
    """Name the piles at the ends of the data, with the limits that would censor them."""
    middle, limits = (sample.x[0] + sample.x[-1]) / 2, list(sample.censor)
    for pile in piles:
        limits[int(pile.centre > middle)] = (
            pile.centre + np.sign(middle - pile.centre) * pile.radius
        )
    first, *others = piles
    found = f"{first.size:.12g} of the {sample.n:.12g} values ({percent(first, sample.n)}) are "
    found += f"ties at {first.centre:g}"
    for pile in others:
        found += f", and {pile.size:.12g} ({percent(pile, sample.n)}) at {pile.centre:g}"
    found += f", at {'both ends' if others else 'one end'} of the data, which looks clipped there."
    if fitted.is_degenerate:
        found = f"{_no_maximum(fitted)} {found}"
    else:
        found += " That biases the shape."
    return Problem(found, ["Fit with ", CENSOR_AT, f", {_where(*limits)}."])


def of_abrupt_ends(sample: Sample, edges: np.ndarray, missing: np.ndarray) -> Problem:
    """Say that rounded data stops where its fit goes on. Each array has a value for each end."""
    is_abrupt = missing > 0
    places = " and ".join(f"{end:g}" for end in sample.x[[0, -1]][is_abrupt])
    cause = (
        f"The data ends abruptly at {places}: the fit expects {missing.sum():.0f} values further "
        "out, and there are none. That biases the shape."
    )
    censor = np.where(is_abrupt, sample.x[[0, -1]], sample.censor)
    truncate = np.where(is_abrupt, edges, sample.truncate)
    remedy = ["If such values were left out, fit with ", TRUNCATE_AT, f", {_where(*truncate)}. "]
    remedy += ["If they were counted at the end, fit with ", CENSOR_AT, f", {_where(*censor)}."]
    return Problem(cause, remedy)


def of_cut_cells(edges: Limits) -> Problem:
    """Say that the limits of truncation seem to be rounded values, not the edges of their cells."""
    cause = (
        "A limit of truncation cuts through a rounded value's cell, but the counts show that "
        "the data stops at the edge of a cell. That biases the shape."
    )
    advice = "If values were dropped after they were rounded, fit with "
    return Problem(cause, [advice, TRUNCATE_AT, f", {_where(*edges)}."])


def of_undetermined(sample: Sample, model: Model) -> str:
    """Say that censoring or truncation has left too little to estimate from."""
    causes = ["censoring"] * bool(sample.kinds.size)
    causes += ["truncation"] * (sample.truncate != NO_LIMITS)
    *names, last = np.array(["the shape", "xi", "loc", "the scale"])[model.free].tolist() or [""]
    has_shares = sample.weights is not None and bool((sample.weights % 1).any())
    return (
        f"What is left after {' and '.join(causes)} cannot determine the parameters: very "
        "different values fit it about as well, so these are no estimate. Use more data or "
        "wider limits"
        + (f", or fix what you know of {', '.join(names)} and {last}." if names else ".")
        + " If the weights are shares or densities, give the counts instead." * has_shares
    )


def _where(low: float, high: float) -> str:
    """Write two limits with all their digits, since a rounded limit could miss its pile."""
    low_text, high_text = (repr(float(end) + 0.0).removesuffix(".0") for end in (low, high))
    return f"where low is {low_text} and high is {high_text}"


def percent(tie: Tie, n: float) -> str:
    """Write the share of `n` observations that a tie holds, with decimals if it is under 1%."""
    share = tie.size / n
    decimals = math.ceil(-math.log10(100 * share)) if 0 < share < 0.01 else 0
    return f"{share:.{decimals}%}"


def of_degenerate_maximum(sample: Sample, fitted: Estimate, has_outliers: bool) -> str:
    """Explain a search that ran to β = 0 where no tie is worth naming."""
    if has_outliers or sample.truncate != NO_LIMITS:  # Another warning names the cause.
        return _no_maximum(fitted)
    count = sample.count_between(fitted.loc, fitted.loc)
    ties = f"{count:.12g} of the values are ties there" if count > 1 else "There are no ties there"
    return (
        f"{_no_maximum(fitted)} {ties}, {'among' if count > 1 else 'but'} only {sample.n:.12g} "
        "observations. Use more data, or fix the shape."
    )


def _no_maximum(fitted: Estimate) -> str:
    return (
        f"The likelihood has no interior maximum: it keeps growing as beta falls to 0 with loc at "
        f"{fitted.loc + 0.0:g}, so these values (beta = {1 / fitted.c:.3g}) are no estimate."
    )


def of_bound(fitted: Estimate, n: float, has_limits: bool = False) -> list[str]:
    """Explain any other end of the search than an interior or the degenerate maximum."""
    if fitted.bound == "uniform" and has_limits:
        return [
            f"The estimate is on the uniform bound (beta = {1 / fitted.c:g}, gamma near 1): within "
            "its limits the data is too flat to show a shape, and the fit says nothing of the "
            "tails beyond them. Use more data or wider limits, or fix the shape."
        ]
    if fitted.bound == "uniform":
        return [
            f"The estimate is on the uniform bound (beta = {1 / fitted.c:g}, gamma near 1): the "
            f"data has no tails that {n:.12g} observations can show. Use a uniform distribution, "
            "more data, or fix the shape."
        ]
    if fitted.bound == "laplace":
        return [
            "The maximum is on the bound of the range gamma > 1, at Laplace (gamma = inf): the "
            "data's tails are heavier than that. Lift the restriction to fit them."
        ]
    if fitted.bound == "one-sided":
        return [
            f"The estimate is on a bound of xi ({fitted.xi:g}): the data lies on one side of loc. "
            "Use a one-sided distribution, more data, or fix xi."
        ]
    if fitted.bound is None and not fitted.converged:
        return ["The search stopped at its iteration limit; try another guess or fix loc."]
    return []


def of_too_few_cells(cells: int, free: int) -> str:
    """Say that rounding has left too little to tell the parameters apart."""
    return (
        f"The data has only {cells} different values, which cannot determine {free} "
        "parameters, so these are no estimate. Use finer data, or fix the shape."
    )


def of_outliers(
    values: np.ndarray, positions: np.ndarray, rest: np.ndarray, place: Callable[[int], str]
) -> str:
    """Name the values that stand far apart, and where they are."""
    named = ", ".join(
        f"{value:g} at position {place(at)}"
        for value, at in zip(values[:3], positions[:3], strict=True)
    )
    if values.size == 1:
        subject, it = f"The value {named} is an outlier", "it"
    else:
        subject, it = f"{values.size} values are outliers: {named}", "them"
        subject += ", and more" * (values.size > 3)
    return (
        f"{subject}. The rest lie from {rest.min():.4g} to {rest.max():.4g}, and an outlier "
        f"distorts the whole fit. Correct or drop {it} if that is an error or a missing-value "
        "code."
    )


def of_tails(level: float, fitted: float, observed: float, is_free: bool) -> str:
    """Say that the sample contradicts the fitted tails."""
    remedy = "Look at the data for ties, outliers or a mixture of regimes"
    return (
        f"The sample contradicts the fitted tails: the fit has {level:.0%} of values more than "
        f"{fitted:.3g} from loc, where the sample's own figure is {observed:.3g}. Do not rely on "
        f"its quantiles. {remedy}{'.' if is_free else ', or free the fixed parameters.'}"
    )
