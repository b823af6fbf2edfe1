"""The series that have been read from a table, and the account of what was left out."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import Problem

from .._tables import (
    BadRows,
    Column,
    Dates,
    bad_row_count,
    counted,
    described,
    extended,
    listed,
    refusal,
)
from .._yahoo import DateSpan
from ._join_series import joined
from ._judge_values import are_in_mixed_units


@dataclass
class FoundSeries:
    """One stock's numbers, at first in the order of the file."""

    stock: str  # from a ticker column, if there is one
    column: Column
    values: np.ndarray
    rows: np.ndarray  # their row numbers
    dates: Dates | None
    gaps: np.ndarray  # the dates of the stock's rows that gave no value

    @property
    def owner(self) -> tuple[str, str]:
        """What identifies the stock, whether the rows or the headings name it."""
        return self.stock, self.column.series

    def keep(self, at: Any) -> None:
        """Keep the values at these positions, in that order."""
        self.values, self.rows = self.values[at], self.rows[at]
        self.dates = self.dates and self.dates.at(at)


@dataclass
class Reading:
    """What was read, and what was not."""

    of_prices: bool
    period: DateSpan
    tickers: list[str]  # the stocks that are wanted from a ticker column, if not all
    is_named: bool = False  # whether the user has named the columns
    found: list[FoundSeries] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[BadRows] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    repeated: set[int] = field(default_factory=set)
    outside_period: dict[str, np.ndarray] = field(default_factory=dict)  # each such series' dates
    ambiguous_dates: pd.Series | None = None  # as written, by row number
    is_garbled: bool = False  # whether the bad cells are the only ones that kept their decimals

    @property
    def noun(self) -> str:
        """What messages call a value."""
        return "price" if self.of_prices else "value"

    @property
    def dropped_rows(self) -> int:
        """How many rows were left out, of those that were asked for."""
        return self.dropped.total() + len(self.repeated) + bad_row_count(self.faults)

    def settle(self, bad_rows: str) -> None:
        """Raise an error for the bad rows, or note that they were dropped."""
        if not self.faults:
            return
        rows = np.concatenate([[], *(found.rows for found in self.found)])
        if not (rows.size and bad_rows == "drop"):
            good_rows = np.setdiff1d(rows, np.concatenate([fault.rows for fault in self.faults]))
            raise refusal(self.faults, len(good_rows), self._likelier_cause())
        self.notes.insert(0, f"Dropped {described(self.faults)}.")
        if cause := self._likelier_cause():
            self.notes.insert(1, extended(cause, after="."))

    def _likelier_cause(self) -> Problem | None:
        mixed = self.of_prices and any(are_in_mixed_units(found.values) for found in self.found)
        if not (mixed or self.is_garbled):
            return None
        return Problem(
            f"The other {self.noun}s look wrong too: they are off by powers of ten, as when a "
            "spreadsheet has taken decimal marks for thousands separators",
            "export the file again from its source",
        )

    def as_frame(self, series: dict[str, pd.Series], source: str) -> pd.DataFrame:
        """Join a named series for each one that was found, and attach this account."""
        columns = {name: f.column.title for name, f in zip(series, self.found, strict=True)}
        return joined(
            series,
            source=source,
            columns=columns,
            dropped_rows=self.dropped_rows,
            notes=self._notes(),
        )

    def _notes(self) -> list[str]:
        """Return the sentences that say what was taken and dropped."""
        labels = list(
            dict.fromkeys(found.column.name or found.column.index + 1 for found in self.found)
        )
        count = counted(sum(len(found.values) for found in self.found), self.noun)
        taken = f"Took {count} from column{'s' * (len(labels) > 1)} {listed(labels)}"
        if self.period.is_bounded:
            taken += " in the period"
        dropped = {
            **self.dropped,
            "given twice": len(self.repeated),
            "with a fault": bad_row_count(self.faults),
        }
        reasons = ", ".join(f"{counted(n, 'row')} {why}" for why, n in dropped.items() if n)
        return [f"{taken}; dropped {reasons or 'no rows'}.", *self.notes]
