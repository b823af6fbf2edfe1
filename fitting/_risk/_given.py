"""Line a caller's own forecasts up with the returns."""

from typing import Any

import numpy as np
import pandas as pd

from .._series import Record, label


def given_forecasts(
    sample: Record, value_at_risk: Any, shortfall: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Return the days that have both a return and a forecast, and notes on the rest."""
    table = pd.DataFrame({"returns": sample.values}, sample.index[sample.kept])
    table["value_at_risk"] = sample.aligned(value_at_risk, "value_at_risk")
    table["expected_shortfall"] = (
        np.nan if shortfall is None else sample.aligned(shortfall, "expected_shortfall")
    )
    table = table[table["value_at_risk"].notna().to_numpy()]
    if len(table) < 2:
        raise ValueError(
            f"value_at_risk has a forecast for {len(table)} of the returns' days, which run from "
            f"{label(sample.index[0])} to {label(sample.index[-1])}; label each forecast with the "
            "day that it is for, or pass an array to match by position"
        )
    if (table["value_at_risk"] < 0).mean() > 0.5:
        raise ValueError(
            "value_at_risk is mostly negative, but is a loss written as a positive number; "
            "if these are quantiles of the returns, pass their negatives"
        )
    short = ~(table["expected_shortfall"] >= table["value_at_risk"]).to_numpy()
    if shortfall is not None and short.any():
        raise ValueError(
            "expected_shortfall is missing or below value_at_risk on "
            f"{label(table.index[short.argmax()])}; give it for the same days, as a positive loss"
        )
    left_out = sample.values.size - len(table)
    return table, [f"Returns without a forecast, left out: {left_out:,}."] if left_out else []


def units_doubt(table: pd.DataFrame) -> list[str]:
    """Notice forecasts in percent for returns in fractions, or the reverse."""
    forecast, move = table["value_at_risk"].median(), table["returns"].abs().mean()
    sizes = f"The median value at risk is {forecast:.3g} and the "
    if not move / 10 < forecast < 50 * move:
        sizes += f"mean move {move:.3g}"
    elif (shortfall := table["expected_shortfall"]).gt(20 * forecast).mean() > 0.5:
        sizes += f"expected shortfall {shortfall.median():.3g}"
    else:
        return []
    return [f"{sizes}. Check that both are in the same units, and not one in percent."]
