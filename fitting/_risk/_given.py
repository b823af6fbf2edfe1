"""Check a caller's own forecasts, and line them up with the returns."""

from typing import Any

import numpy as np

from .._series import Array, Record, label


def given_forecasts(record: Record, value_at_risk: Any, shortfall: Any) -> Array:
    """Return a row of each figure with a column for each return, and NaN where there is none."""
    figures = np.full((2, record.values.size), np.nan)
    figures[0] = record.aligned(value_at_risk, "value_at_risk")
    if (count := np.count_nonzero(given := ~np.isnan(figures[0]))) < 2:
        raise ValueError(
            f"value_at_risk has a forecast for {count} of the returns, which run from "
            f"{label(record.index[0])} to {label(record.index[-1])}; label each forecast with the "
            "date that it is for, or pass an array to match by position"
        )
    if (figures[0, given] < 0).sum() > (figures[0, given] > 0).sum():
        raise ValueError(
            "value_at_risk is mostly negative, but is a loss written as a positive number; "
            "if these are quantiles of the returns, pass their negatives"
        )
    if shortfall is not None:
        figures[1] = record.aligned(shortfall, "expected_shortfall")
        if (short := given & ~(figures[1] >= figures[0])).any():
            raise ValueError(
                "expected_shortfall is missing or below value_at_risk on "
                f"{label(record.labels[short.argmax()])}; give it for the same dates, as a "
                "positive loss"
            )
    return figures


def units_doubt(returns: Array, value_at_risk: Array, shortfall: Array) -> list[str]:
    """Notice forecasts in percent for returns in fractions, or the reverse.

    A right value at risk is 0.5 to 10 times the mean move at the usual levels, and its shortfall is
    at most twice as large. A factor of 100 takes either well beyond the limits used here.
    """
    forecast, move = np.median(value_at_risk), np.abs(returns).mean()
    sizes = f"The median value at risk is {forecast:.3g} and the "
    if not move / 10 < forecast < 50 * move:
        sizes += f"mean move {move:.3g}"
    elif np.mean(shortfall > 20 * forecast) > 0.5:
        sizes += f"expected shortfall {np.median(shortfall):.3g}"
    else:
        return []
    return [f"{sizes}. Check that both are in the same units, and not one in percent."]
