"""The one way in for a user's data: any library's container becomes a checked `Record`."""

from ._censoring import COMPLETE, Censoring
from ._containers import Array, in_pandas, indexed_by_date, is_labelled, numbers, one_series
from ._labels import as_dates, label
from ._order import counts_down, holds_dates, oldest_first
from ._period import Period, period_of
from ._plausibility import FEW_RETURNS, FEWEST, FEWEST_RETURNS, NO_LOSSES
from ._polars import as_pandas, is_polars
from ._record import Record, as_record, as_returns
from ._timeline import repeated_labels
from ._trading import TieTreatment, tie_notes, tie_warnings, treat_ties

__all__ = [
    "COMPLETE",
    "FEWEST",
    "FEWEST_RETURNS",
    "FEW_RETURNS",
    "NO_LOSSES",
    "Array",
    "Censoring",
    "Period",
    "Record",
    "TieTreatment",
    "as_dates",
    "as_pandas",
    "as_record",
    "as_returns",
    "counts_down",
    "holds_dates",
    "in_pandas",
    "indexed_by_date",
    "is_labelled",
    "is_polars",
    "label",
    "numbers",
    "oldest_first",
    "one_series",
    "period_of",
    "repeated_labels",
    "tie_notes",
    "tie_warnings",
    "treat_ties",
]
