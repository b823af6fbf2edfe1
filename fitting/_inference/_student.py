"""Student's t by maximum likelihood, fast enough to refit hundreds of resamples."""

from typing import NamedTuple

import numpy as np
from scipy import special

from gammagn._estimation import Sample, ascend

from .._series import Array
from ._model import CLEAR_AIC_GAP, information_criteria

DF_RANGE = (0.1, 1e5)
LOG_SCALE_RANGE = (-20.0, 20.0)
_NARROW = 1e-4  # The mean density over a narrower interval is that at its middle, to 1e-9.
# At a maximum the mean slope in log scale is zero. On the way to a degenerate maximum on a tie it
# is (df + 1) × the untied share - 1, which is this small only on the boundary between the two.
_LEVEL = 1e-3


class StudentFit(NamedTuple):
    """The estimates, and whether they are a maximum: ties can make the likelihood unbounded."""

    df: float
    loc: float
    scale: float
    loglik: float
    has_maximum: bool


def fit_student(sample: Sample) -> StudentFit:
    """Maximize the same likelihood as `fit` does, with analytic scores and on standardized data."""
    centre = sample.sketch[sample.sketch.size // 2]
    distances = np.abs((sample.sketch if np.ptp(sample.sketch) else sample.x) - centre)
    unit = np.median(distances[distances > 0])
    ends = (np.array(sample.intervals()) - centre) / unit
    truncate = (np.array(sample.truncate)[:, None] - centre) / unit
    middles, widths = (sample.x - centre) / unit, ends[1] - ends[0]
    # Every term is a mean density here, but for a half-line's, which is a probability.
    log_widths = np.log(np.where((widths > 0) & (widths < np.inf), widths, 1))
    shares, is_truncated = sample.frequencies() / sample.n, np.isfinite(truncate).any()

    def scores(point: Array) -> Array:
        # In 1/df the normal is an ordinary end point, where in df it is a plateau.
        df, loc, scale = 1 / point[0], point[1], np.exp(point[2])
        rows = _density_scores((middles - loc) / scale, df)
        rows[0] -= point[2]
        if (wide := widths > _NARROW * scale).any():
            rows[:, wide] = _interval_scores((ends[:, wide] - loc) / scale, df)
            rows[0, wide] -= log_widths[wide]
        if is_truncated:
            rows -= _interval_scores((truncate - loc) / scale, df)
        rows[2] /= scale
        return rows

    low, high = np.array([(1 / DF_RANGE[1], 1 / DF_RANGE[0]), (-np.inf, np.inf), LOG_SCALE_RANGE]).T
    start, free = np.array([0.25, 0.0, 0.3]), np.ones(3, bool)
    point, value, _ = ascend(scores, shares, start, free, low, high, max(sample.n, shares.size))
    with np.errstate(all="ignore"):
        is_level = abs(scores(point)[3] @ shares) < _LEVEL
    in_data_units = value + shares @ np.where(widths > 0, log_widths, -np.log(unit))
    return StudentFit(
        df=float(1 / point[0]),
        loc=float(centre + unit * point[1]),
        scale=float(unit * np.exp(point[2])),
        loglik=float(sample.n * in_data_units - sample.log_steps()),
        has_maximum=bool(point[2] > LOG_SCALE_RANGE[0] and is_level),
    )


def student_remark(sample: Sample, aic: float) -> str | None:
    """Say so if Student's t clearly beats a fit that reached `aic`."""
    student = fit_student(sample)
    gap = aic - information_criteria(student.loglik, 3, sample.n)[0]
    if not student.has_maximum or gap <= CLEAR_AIC_GAP:
        return None
    return f"Student's t (df = {student.df:.3g}) fits better: its AIC is lower by {gap:.1f}."


def _density_scores(z: Array, df: float) -> Array:
    """Return the standard log-density, and its derivatives by 1/df, loc and log scale."""
    log_term = np.log1p(z * z / df)
    by_loc = (df + 1) * z / (df + z * z)
    by_scale = by_loc * z - 1
    value = -special.betaln(df / 2, 0.5) - np.log(df) / 2 - (df + 1) / 2 * log_term
    by_df = special.digamma((df + 1) / 2) - special.digamma(df / 2) - log_term + by_scale / df
    return np.array([value, -(df**2) / 2 * by_df, by_loc, by_scale])


def _interval_scores(ends: Array, df: float) -> Array:
    """Return the same for the log-probability of each interval, of which an end may be infinite."""
    # An interval on the right is mirrored to the left, where the distribution function is small.
    mirrored = ends[1] > -ends[0]
    ends = np.where(mirrored, -ends[::-1], ends)
    step = min(1e-5, 0.5 / df)
    mass, less, more = (
        np.diff(special.stdtr(1 / (1 / df + move), ends), axis=0)[0] for move in (0, -step, step)
    )
    finite = np.where(np.isinf(ends), 0, ends)
    low, high = np.exp(_density_scores(finite, df)[0]) * np.isfinite(ends) / mass
    by_loc, by_scale = np.where(mirrored, -1, 1) * (low - high), finite[0] * low - finite[1] * high
    return np.array([np.log(mass), np.log(more / less) / (2 * step), by_loc, by_scale])
