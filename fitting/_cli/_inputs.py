"""From the files, tickers and example that a command names to series of numbers."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gammagn._problem import worded

from .._prices import download_prices, example_prices, read_prices, read_returns
from .._prices._select_period import checked_day, checked_period, outside
from .._yahoo import one_visit
from ._output import WORDS, progress

_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip")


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
        with progress("Reading") as update, one_visit():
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
        read = read_returns if self.returns else read_prices
        options = {name: value for name, value in self.reading.items() if value is not None}
        for path in self.files:
            yield str(path), partial(read, path, start=self.start, end=self.end, **options)
        for ticker in self.tickers:
            period = self.start, self.end
            yield (
                ticker,
                partial(download_prices, ticker, *period, self.adjusted, refresh=self.refresh),
            )
        if self.example:
            yield "GOOG", self._example

    def _series(self, label: str, loader: Callable[[], pd.DataFrame]) -> list[Input]:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                frame = loader()
        except FileNotFoundError as error:
            hint = f", or for a symbol use --ticker {label}"
            if re.fullmatch(r"[\d,]*\.\d+", label):
                hint = ", or for --weights put commas between them, as 0.6,0.4"
            elif Path(label).suffix.lower() in _FILES:
                hint = ""
            return [Input(label, error=f"{error}{hint}")]
        except (ValueError, OSError) as error:
            return [Input(label, error=worded(error, WORDS))]
        doubts = [worded(item.message, WORDS) for item in caught if item.category is UserWarning]
        notes = [worded(note, WORDS) for note in frame.attrs["notes"]]
        notes = [note for note in notes if note not in doubts]
        # A warning that starts with a series' name is about that series alone.
        names = tuple(f"{name}: " for name in frame)
        shared = [doubt for doubt in doubts if not doubt.startswith(names)]
        return [
            Input(
                str(name), column.dropna(), notes, shared + [d for d in doubts if d.startswith(own)]
            )
            for own, (name, column) in zip(names, frame.items(), strict=True)
        ]

    def _example(self) -> pd.DataFrame:
        prices, period = example_prices(), checked_period(self.start, self.end)
        kept = prices[period.holds(prices.index)]
        if kept.empty:
            raise outside(period, "GOOG", prices.index.to_numpy())
        if len(kept) < len(prices):
            kept.attrs["notes"].append(f"Kept the {len(kept)} rows in the period.")
        return kept
