"""The time that one observation covers, as its dates show it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

# The most calendar days between the observations of each period, with room for holidays.
_LONGEST = {"day": 4.5, "week": 10, "period": 25, "month": 35, "quarter": 100, "year": 380}
_SHORTEST = {"quarter": 80, "year": 350}
_SHORTEST_DAY = 20 / 24  # A day's closing time moves with daylight saving and on half days.


class Period(NamedTuple):
    """A "bar" within a day, a "day", "week", "month", "quarter" or "year", or else a "period"."""

    unit: str = "period"
    is_dated: bool = False

    @property
    def plural(self) -> str:
        """Such as "months"."""
        return f"{self.unit}s"

    @property
    def may_be_daily(self) -> bool:
        """Whether rules for daily data, such as Basel's, apply. Undated data is taken on trust."""
        return self.unit == "day" or not self.is_dated

    def count(self, number: int) -> str:
        """Return such words as "1 day" or "1,200 months"."""
        return f"{number:,} {self.unit if number == 1 else self.plural}"


def period_of(dates: pd.DatetimeIndex | None) -> Period:
    """Name the period by the median time between consecutive dates."""
    moments = np.unique(dates.dropna().values) if dates is not None else np.empty(0)
    if moments.size < 2:
        return Period()
    days = float(np.median(np.diff(moments) / np.timedelta64(1, "D")))
    if days < _SHORTEST_DAY:
        return Period("bar", True)
    fitting = (unit for unit, most in _LONGEST.items() if _SHORTEST.get(unit, 0) <= days <= most)
    return Period(next(fitting, "period"), True)
