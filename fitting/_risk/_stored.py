"""Open the results that release 0.2.0 pickled. Their forecasts use the model's own tails.

Those pickles hold objects of private classes. `fitting._moved` sends each such class to one of the
two stand-ins here, and the functions below turn their contents into today's attributes.
"""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from gammagn._estimation import Verdict

from .._series import TieTreatment, as_dates, period_of, tie_notes
from ._coverage import shortfall_scores
from ._dataset import Dataset, remarks_on_missing
from ._estimation import GarchEstimate, Scaling
from ._innovations import TwoPiece
from ._kernels import SIZE
from ._specification import Specification

# The place in today's `theta` of each of that release's parameters, and its row of variances.
_STORED = ("mu", "omega", "arch", "leverage", "garch", "beta", "xi")
_PLACES = [Specification().names.index(name) for name in _STORED]
_VARIANCES = 7


class StoredTuple(tuple[Any, ...]):
    """Stands in for the named tuples `Cells`, `Point` and `Process`."""

    def __new__(cls, *fields: Any) -> Self:
        return super().__new__(cls, fields)


class StoredObject:
    """Stands in for `Model` and `Surface`, and takes their attributes."""


def garch_state(state: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes of a `GarchResult` of any release in today's form."""
    if "_surface" not in state:
        return state
    record, surface = state["_sample"], state["_surface"]
    steps, traded, tie, is_stale, _ = state["_cells"]
    old_theta, loglik, converged, (mean, deviation, downside), work = state["_point"]
    c, xi = state["_process"][6:8]

    theta, model = np.zeros(SIZE), surface.model
    theta[_PLACES] = old_theta
    estimate = GarchEstimate(
        Specification(model.skew, model.leverage, model.c, tail="model"),
        Scaling(surface.centre, surface.unit),
        theta,
        TwoPiece(c, xi, mean, deviation),
        downside,
        loglik,
        converged,
        work[_VARIANCES].copy(),
    )
    verdict = Verdict(tie, "stale" if is_stale else "rounded") if tie else None
    treatment = TieTreatment(steps, traded, verdict)
    notes = (*remarks_on_missing(record, None)[1], *tie_notes(record, treatment))
    steps = steps if steps.any() else None
    dataset = Dataset(record, record.period, traded, steps, None, (), notes)

    new = {name: value for name, value in state.items() if not name.startswith("_")}
    new |= {"_dataset": dataset, "_estimate": estimate, "_fitted": new["nobs"], "_notes": notes}
    if "_covariance" in state:
        new["_covariance"] = np.full((SIZE, SIZE), np.nan)
        new["_covariance"][np.ix_(_PLACES, _PLACES)] = state["_covariance"]
    return new


def backtest_state(state: dict[str, Any], setting: Callable[..., Any]) -> dict[str, Any]:
    """Return the attributes of a `BacktestResult` of any release in today's form."""
    if "_setting" in state:
        return state
    forecasts = state["forecasts"]
    scores = shortfall_scores(forecasts, 1 - state["level"])
    period = period_of(as_dates(forecasts.index))
    return state | {
        "_setting": setting(period, tail="model" if state["model"] == "garch" else None),
        "_ratio_interval": scores.interval,
        "shortfall_ratio": scores.ratio,
        "fz_loss": scores.fz_loss,
    }
