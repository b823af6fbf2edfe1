"""From the files, tickers and example that a command names to series of numbers."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gammagn._problem import worded

from .._prices import download_prices, example_prices, read_prices, read_values
from .._prices._check_prices import suspect_returns
from .._prices._download_prices import checked_day
from ._output import WORDS, progress

_FILES = (".csv", ".tsv", ".txt", ".xlsx")


@dataclass
class Input:
    """One series of prices, or of values under `--returns`, or why it could not be had."""

    name: str
    values: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None

    def named(self, text: str) -> str:
        """Put the series' name before a message that does not start with it."""
        has_name = text.startswith((f"{self.name}:", f"{self.name} "))
        return text if has_name else f"{self.name}: {text}"


@dataclass(frozen=True)
class Source:
    """Where the data comes from, and the options for reading it."""

    files: list[Path]
    tickers: list[str]
    example: bool
    start: str | None
    end: str | None
    adjusted: bool
    refresh: bool
    returns: bool
    reading: dict[str, Any]

    def __post_init__(self) -> None:
        if not (self.files or self.tickers or self.example):
            raise ValueError("nothing to fit; name a FILE, a --ticker, or try --example")
        if self.returns and (self.tickers or self.example):
            raise ValueError("--returns is for files; --ticker and --example give prices")
        if not self.tickers and (self.refresh or not self.adjusted):
            raise ValueError("--refresh and --unadjusted are for --ticker; a file takes --column")
        if not self.files and any(value is not None for value in self.reading.values()):
            raise ValueError("--column and the other options for reading need a FILE")
        checked_day(self.start, "--start")
        checked_day(self.end, "--end")

    def load(self) -> list[Input]:
        """Return every series under a name of its own. One bad source does not stop the rest."""
        inputs: list[Input] = []
        loaders = list(self._loaders())
        with progress("Reading") as update:
            for done, (label, loader) in enumerate(loaders):
                update(done, len(loaders), f"Reading {label}")
                inputs += self._series(label, loader)
        taken: set[str] = set()
        for item in inputs:
            name, copy = item.name, 1
            while item.name in taken:
                copy += 1
                item.name = f"{name} ({copy})"
            taken.add(item.name)
        return inputs

    def _loaders(self) -> Iterator[tuple[str, Callable[[], pd.DataFrame]]]:
        for path in self.files:
            yield (
                str(path),
                partial(read_values if self.returns else read_prices, path, **self.reading),
            )
        for ticker in self.tickers:
            period = self.start, self.end
            yield (
                ticker,
                partial(download_prices, ticker, *period, self.adjusted, refresh=self.refresh),
            )
        if self.example:
            yield "GOOG", example_prices

    def _series(self, label: str, loader: Callable[[], pd.DataFrame]) -> list[Input]:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                frame = self._within_period(loader(), label)
        except FileNotFoundError as error:
            hint = (
                ""
                if Path(label).suffix.lower() in _FILES
                else f", or for a symbol use --ticker {label}"
            )
            return [Input(label, error=f"{error}{hint}")]
        except (ValueError, OSError) as error:
            return [Input(label, error=worded(error, WORDS))]
        doubts = [worded(item.message, WORDS) for item in caught if item.category is UserWarning]
        notes = [worded(note, WORDS) for note in frame.attrs["notes"]]
        notes = [note for note in notes if note not in doubts]
        columns = {str(name): column.dropna() for name, column in frame.items()}
        return [
            Input(name, values, notes, doubts + ([] if self.returns else suspect_returns(values)))
            for name, values in columns.items()
        ]

    def _within_period(self, frame: pd.DataFrame, label: str) -> pd.DataFrame:
        if self.start is None and self.end is None:
            return frame
        if not isinstance(frame.index, pd.DatetimeIndex):
            raise ValueError(f"{label} has no dates, so --start and --end cannot apply")
        start = checked_day(self.start, "--start") or frame.index[0]
        end = checked_day(self.end, "--end") or frame.index[-1] + pd.Timedelta(days=1)
        kept = frame[(frame.index >= start) & (frame.index < end)]
        if kept.empty:
            raise ValueError(
                f"{label} runs from {frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}, "
                "outside the period of --start and --end"
            )
        if len(kept) < len(frame):
            kept.attrs["notes"] = [
                *frame.attrs["notes"],
                f"Kept the {len(kept)} rows in the period.",
            ]
        return kept
