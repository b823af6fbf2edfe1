"""Student's t by maximum likelihood, fast enough to refit hundreds of resamples."""

from typing import NamedTuple

import numpy as np
from scipy import special

from gammagn._estimation import Sample, ascend

from .._series import Array
from ._model import CLEAR_AIC_GAP, information_criteria

DF_RANGE = (0.1, 1e5)
LOG_SCALE_RANGE = (-20.0, 20.0)
_NARROW = 1e-4  # The mean density over a narrower cell is that at its middle, to 1e-9.


class StudentFit(NamedTuple):
    """The estimates, and whether they are a maximum: ties can make the likelihood unbounded."""

    df: float
    loc: float
    scale: float
    loglik: float
    has_maximum: bool


def fit_student(sample: Sample) -> StudentFit:
    """Fit with analytic scores; `scipy.stats.t.fit` uses a simplex on unscaled data."""
    centre = sample.sketch[sample.sketch.size // 2]
    distances = np.abs((sample.sketch if np.ptp(sample.sketch) else sample.x) - centre)
    unit = np.median(distances[distances > 0])
    x, steps, shares = (
        (sample.x - centre) / unit,
        sample.steps / unit,
        sample.frequencies() / sample.n,
    )

    def scores(point: Array) -> Array:
        # In 1/df the normal is an ordinary end point, where in df it is a plateau.
        df, scale = 1 / point[0], np.exp(point[2])
        z = (x - point[1]) / scale
        rows = _density_scores(z, df)
        if (wide := steps > _NARROW * scale).any():
            rows[:, wide] = _cell_scores(z[wide], steps[wide] / scale, df)
        rows[0] -= point[2]
        rows[2] /= scale
        return rows

    low, high = np.array([(1 / DF_RANGE[1], 1 / DF_RANGE[0]), (-np.inf, np.inf), LOG_SCALE_RANGE]).T
    start, free = np.array([0.25, 0.0, 0.3]), np.ones(3, bool)
    point, value, _ = ascend(scores, shares, start, free, low, high, max(sample.n, x.size))
    with np.errstate(all="ignore"):
        is_level = abs(scores(point)[3] @ shares) < 1e-3
    return StudentFit(
        df=float(1 / point[0]),
        loc=float(centre + unit * point[1]),
        scale=float(unit * np.exp(point[2])),
        loglik=float(sample.n * (value - np.log(unit))),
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
    pull = (df + 1) * z / (df + z * z)
    by_scale = pull * z - 1
    value = -special.betaln(df / 2, 0.5) - np.log(df) / 2 - (df + 1) / 2 * log_term
    by_df = special.digamma((df + 1) / 2) - special.digamma(df / 2) - log_term + by_scale / df
    return np.array([value, -(df**2) / 2 * by_df, pull, by_scale])


def _cell_scores(z: Array, widths: Array, df: float) -> Array:
    """Return the same for the mean density over each cell, taken on the left to keep its digits."""
    ends = -np.abs(z) + np.array([[-0.5], [0.5]]) * widths
    nudge = min(1e-5, 0.5 / df)
    mass, less, more = (
        np.diff(special.stdtr(1 / (1 / df + step), ends), axis=0)[0] for step in (0, -nudge, nudge)
    )
    low, high = np.exp(_density_scores(ends, df)[0]) / mass
    by_inverse_df = np.log(more / less) / (2 * nudge)
    by_loc, by_scale = np.sign(z) * (high - low), ends[0] * low - ends[1] * high
    return np.array([np.log(mass / widths), by_inverse_df, by_loc, by_scale])
