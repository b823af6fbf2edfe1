"""The time that one observation covers, as its dates show it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# The usual number of calendar days between observations, with room for holidays. A day's closing
# time moves with daylight saving, and a short daily series can be mostly weekends.
_SPACINGS = {
    "bar": (0, 20 / 24),
    "day": (20 / 24, 3.2),
    "week": (6, 8),
    "month": (27, 33),
    "quarter": (85, 95),
    "year": (360, 370),
}


@dataclass(frozen=True)
class Period:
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
    if dates is None:
        return Period()
    moments = (dates if dates.tz is None else dates.tz_localize(None)).values
    gaps = np.diff(np.sort(moments, kind="stable")) / np.timedelta64(1, "D")
    if not (gaps := gaps[gaps > 0]).size:  # This drops repeated and missing dates.
        return Period()
    days = float(np.median(gaps))
    units = (unit for unit, (least, most) in _SPACINGS.items() if least <= days < most)
    return Period(next(units, "period"), True)
