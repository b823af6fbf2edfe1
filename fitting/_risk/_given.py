"""Line a caller's own forecasts up with the returns."""

from typing import Any

import numpy as np
import pandas as pd

from .._inference._sample import Array, Sample, _numbers, _one_series
from .._prices._from_polars import dated, is_polars
from ._returns import as_dates, label


def given_forecasts(
    sample: Sample, value_at_risk: Any, shortfall: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Return the days that have both a return and a forecast, and notes on the rest."""
    table = pd.DataFrame({"returns": sample.values}, sample.index[sample.kept])
    table["value_at_risk"] = _aligned(value_at_risk, sample, "value_at_risk")
    table["expected_shortfall"] = (
        np.nan if shortfall is None else _aligned(shortfall, sample, "expected_shortfall")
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


def _aligned(forecasts: Any, sample: Sample, name: str) -> Array:
    """Return a forecast or NaN for each return: by label if it has labels, else by position."""
    index = sample.index
    forecasts = dated(forecasts) if is_polars(forecasts, "DataFrame") else forecasts
    if np.ndim(forecasts) == 0 and not isinstance(forecasts, str):
        forecasts = np.full(len(index), forecasts)
    if np.ndim(forecasts) == 2 and np.shape(forecasts)[1] > 1:
        raise ValueError(f"{name} has {np.shape(forecasts)[1]} columns; pass one forecast a day")
    series = _one_series(forecasts)
    values = _numbers(series)
    if np.isinf(values).any():
        at = label(series.index[np.isinf(values).argmax()])
        raise ValueError(f"{name} is infinite at {at}; use NaN for a day without a forecast")
    if isinstance(forecasts, pd.Series | pd.DataFrame) and not series.index.equals(index):
        theirs, ours = _days(series.index), _days(index)
        numbered = theirs.dtype.kind in "iu" and ours.dtype.kind in "iu"
        if numbered and len(theirs) == len(ours) and not theirs.isin(ours).all():
            raise ValueError(
                f"{name} is numbered from {theirs[0]} and the returns from {ours[0]}, so a "
                "forecast could meet the wrong day; give both one index, or pass an array to match "
                "by position"
            )
        if not (theirs.is_unique and ours.is_unique):
            raise ValueError(
                f"{name} cannot be aligned with the returns, because a label is repeated; keep one "
                "row a day, or pass an array to match by position"
            )
        values = pd.Series(values, theirs).reindex(ours).to_numpy()
    elif values.size != len(index):
        raise ValueError(
            f"{name} has {values.size} values for {len(index)} returns; give one for each, with "
            "NaN where there is none, or pass Series that are indexed by date"
        )
    return values[sample.kept]


def _days(index: pd.Index) -> pd.Index:
    """Put dates in one form. A day is the same day in any time zone, but a time of day is not."""
    if (dates := as_dates(index)) is None:
        return index
    return dates.tz_localize(None) if (dates == dates.normalize()).all() else dates
