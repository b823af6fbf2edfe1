"""Student's t by maximum likelihood, fast enough to refit hundreds of resamples."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ._model import CLEAR_AIC_GAP, information_criteria
from ._sample import Array

DF_RANGE = (0.1, 1e5)
LOG_SCALE_RANGE = (-20.0, 20.0)


class StudentFit(NamedTuple):
    """The estimates, and whether they are a maximum: ties can make the likelihood unbounded."""

    df: float
    loc: float
    scale: float
    loglik: float
    has_maximum: bool


def fit_student(x: Array) -> StudentFit:
    """Fit with analytic gradients; `scipy.stats.t.fit` uses a simplex on unscaled data."""
    centre = np.median(x)
    distance = np.abs(x - centre)
    unit = np.median(distance[distance > 0])
    # In 1/df the normal is an ordinary end point, where in df it is a plateau.
    found = optimize.minimize(
        _objective,
        [0.25, 0.0, 0.3],
        args=((x - centre) / unit,),
        jac=True,
        method="L-BFGS-B",
        bounds=[(1 / DF_RANGE[1], 1 / DF_RANGE[0]), (None, None), LOG_SCALE_RANGE],
        options={"ftol": 1e-13, "gtol": 1e-7},
    )
    inverse_df, loc, log_scale = found.x
    return StudentFit(
        df=float(1 / inverse_df),
        loc=float(centre + unit * loc),
        scale=float(unit * np.exp(log_scale)),
        loglik=float(-x.size * (found.fun + np.log(unit))),
        has_maximum=bool(log_scale > LOG_SCALE_RANGE[0] and abs(found.jac[2]) < 1e-3),
    )


def student_remark(x: Array, aic: float) -> str | None:
    """Say so if Student's t clearly beats a fit of `x` that reached `aic`."""
    student = fit_student(x)
    gap = aic - information_criteria(student.loglik, 3, x.size)[0]
    if not student.has_maximum or gap <= CLEAR_AIC_GAP:
        return None
    return f"Student's t (df = {student.df:.3g}) fits better: its AIC is lower by {gap:.1f}."


def _objective(theta: Array, x: Array) -> tuple[float, Array]:
    """Return minus the mean log-density, and its gradient in (1/df, loc, log scale)."""
    df, scale = 1 / theta[0], np.exp(theta[2])
    z = (x - theta[1]) / scale
    mean_log = np.log1p(z * z / df).mean()
    pull = (df + 1) * z / (df + z * z)
    spread = (pull * z).mean()
    value = special.betaln(df / 2, 0.5) + np.log(df) / 2 + theta[2] + (df + 1) / 2 * mean_log
    by_df = special.digamma(df / 2) - special.digamma((df + 1) / 2) + mean_log + (1 - spread) / df
    return value, np.array([-(df**2) * by_df / 2, -pull.mean() / scale, 1 - spread])
