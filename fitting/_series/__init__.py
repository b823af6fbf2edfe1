"""The one way in for a user's data: any library's container becomes a checked `Record`."""

from ._labels import as_dates, label
from ._order import holds_dates, oldest_first
from ._period import Period, period_of
from ._polars import as_pandas, dated, is_polars
from ._record import FEWEST, Array, Record, as_record
from ._returns import FEW_RETURNS, FEWEST_RETURNS, NO_LOSSES, as_returns
from ._ties import Cells, cells_of, find_tie, is_explained

__all__ = [
    "FEWEST",
    "FEWEST_RETURNS",
    "FEW_RETURNS",
    "NO_LOSSES",
    "Array",
    "Cells",
    "Period",
    "Record",
    "as_dates",
    "as_pandas",
    "as_record",
    "as_returns",
    "cells_of",
    "dated",
    "find_tie",
    "holds_dates",
    "is_explained",
    "is_polars",
    "label",
    "oldest_first",
    "period_of",
]
