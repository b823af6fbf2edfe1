"""A history of returns as a GARCH model takes it: its days with trading, steps and measures."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._series import (
    FEWEST_RETURNS,
    Array,
    Period,
    Record,
    TieTreatment,
    as_dates,
    as_returns,
    is_labelled,
    numbers,
    one_series,
    tie_notes,
    tie_warnings,
    treat_ties,
)
from ._estimation import Observations

REALIZED = Term("realized")
# Each missing measure is replaced by a far noisier one, which pulls the coefficient toward 0.
_MANY_MISSING = 0.05


class Dataset(NamedTuple):
    """A record, with one entry of each array for each of its values, and what was noticed."""

    record: Record
    period: Period
    traded: np.ndarray
    steps: Array | None
    measures: Array | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, record: Record, treatment: TieTreatment, measures: Array | None) -> "Dataset":
        """Gather a record's parts."""
        doubts, notes = remarks_on_missing(record, measures)
        return cls(
            record,
            record.period,
            treatment.traded,
            treatment.steps if treatment.steps.any() else None,
            measures,
            (*tie_warnings(record, treatment), *record.warnings, *doubts),
            (*notes, *tie_notes(record, treatment)),
        )

    @property
    def observations(self) -> Observations:
        """The days with trading."""
        values = self.record.values
        steps = np.zeros(values.size) if self.steps is None else self.steps
        return Observations(values, steps, self.measures).select(self.traded)

    def extended(self, returns: Any, realized: Any, fitted: int) -> "Dataset":
        """Add later returns. The first `fitted` days with trading are taken as they were."""
        old = self.record
        if (realized is None) != (self.measures is None):
            has, remedy = ("a", "give it for the new returns too")
            if self.measures is None:
                has, remedy = "no", "leave it out, or fit again with it"
            raise ValueError(Problem([f"this model has {has} term for ", REALIZED], remedy))
        returns = [returns] if np.isscalar(returns) else returns
        series = one_series(returns, "pass the one that continues this series")
        values, has_labels = numbers(series), is_labelled(returns, series)
        known = ~np.isnan(values)
        new = Record(values[known], None, 0, (), None, None, series.index, known, has_labels)

        earlier = np.full(old.kept.size, np.nan)
        earlier[old.kept] = old.values
        index = _continued(old.index, series.index)
        step = old.step
        if np.ndim(step):  # The new returns take the last step.
            step = np.full(old.kept.size + values.size, step[-1])
            step[np.flatnonzero(old.kept)] = old.step
        whole = pd.Series(np.concatenate([earlier, values]), index, name=old.name)
        record = as_returns(whole, step, FEWEST_RETURNS, "a GARCH model")

        measures = self.measures
        if measures is not None and values.size:
            measures = np.concatenate([measures, _not_negative(new, realized)])
        treatment = treat_ties(record.values, record.step)
        settled = slice(np.flatnonzero(self.traded)[fitted - 1] + 1)
        treatment.traded[settled] = self.traded[settled]
        treatment.steps[settled] = 0 if self.steps is None else self.steps[settled]
        dataset = Dataset.of(record, treatment, measures)._replace(period=self.period)
        if index is None and old.is_dated:
            note = "The appended returns have no dates, so all are numbered by position."
            dataset = dataset._replace(notes=(*dataset.notes, note))
        return dataset


def _continued(old: pd.Index, new: pd.Index) -> pd.Index | None:
    """Return the labels of both parts, or None if they are to be numbered by position."""
    if not len(new):
        return old
    earlier, later = as_dates(old), as_dates(new)
    if earlier is not None and later is not None:
        if later.tz != earlier.tz:  # A day is the same day in any time zone.
            is_instant = later.tz and earlier.tz and (later != later.normalize()).any()
            zone = earlier.tz
            later = (
                later.tz_convert(zone) if is_instant else later.tz_localize(None).tz_localize(zone)
            )
        if later.min() <= earlier.max():
            raise ValueError(
                f"the new returns start at {new[0]}, and the fit already runs to {old[-1]}; pass "
                "only the returns after that"
            )
        return old.append(new) if old.dtype == new.dtype else earlier.append(later)
    if earlier is not None or later is not None or new.equals(pd.RangeIndex(len(new))):
        return None
    if new.isin(old).any():
        raise ValueError(
            f"the fit already has a return labelled {new[new.isin(old)][0]}; pass only later "
            "returns, or an array if the labels mean nothing"
        )
    return old.append(new)


def checked_measures(record: Record, realized: Any) -> Array | None:
    """Return the realized measure that belongs to each return, with NaN where there is none."""
    if realized is None:
        return None
    if np.isscalar(realized):
        raise TypeError(
            f"realized must hold one measure of volatility for each return, got {realized!r}; "
            "fitting.read_ranges gives the high-low range"
        )
    measures = _not_negative(record, realized)
    if 2 * (known := np.count_nonzero(measures > 0)) < measures.size:
        cause = [REALIZED, f" is positive for only {known:,} of {measures.size:,} returns"]
        raise ValueError(
            Problem(cause, "use the stretch that it covers, labelled as the returns are")
        )
    return measures


def _not_negative(record: Record, realized: Any) -> Array:
    measures = record.aligned(realized, "realized")
    if (negative := measures < 0).any():
        cause = [REALIZED, f" is negative at position {record.place(int(negative.argmax()))}"]
        remedy = "give a range or a realized volatility, not its logarithm, and NaN if unknown"
        raise ValueError(Problem(cause, remedy))
    return measures


def remarks_on_missing(record: Record, measures: Array | None) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes about missing returns and missing measures."""
    notes = [f"Missing values dropped: {record.missing}."] if record.missing else []
    if measures is None or not (missing := np.isnan(measures)).any():
        return [], notes
    text = (
        f"The realized measure is missing for {missing.sum():,} of {missing.size:,} returns, "
        f"last at position {record.place(int(np.flatnonzero(missing)[-1]))}. The size of each "
        "such return stands in for it."
    )
    return (
        ([text], notes) if missing[-1] or missing.mean() > _MANY_MISSING else ([], [*notes, text])
    )


def fittable(values: Array, treatment: TieTreatment, measures: Array | None) -> Observations:
    """Return the days with trading, or say why they cannot be fitted."""
    observations = Observations(values, treatment.steps, measures)
    if treatment.left_out:
        observations = observations.select(treatment.traded)
    returns, steps, measures = observations
    if returns.size < FEWEST_RETURNS // 2 or not (span := returns.max() - returns.min()):
        raise ValueError(
            f"only {np.count_nonzero(returns)} of {values.size} returns show a move in the price, "
            "too few to fit; use a longer history, or returns over longer periods"
        )
    if steps[0] >= span and steps.min() >= span:
        cause = [f"the returns span {span:g}, which is within one ", Term("step")]
        raise ValueError(Problem(cause, "give it in the units of the returns, as tick/price"))
    if measures is not None and np.count_nonzero(measures > 0) < FEWEST_RETURNS // 4:
        cause = [REALIZED, " is missing or 0 for nearly every return"]
        raise ValueError(Problem(cause, "use the stretch that it covers"))
    return observations
