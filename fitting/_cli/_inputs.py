"""From the files, tickers and example that a command names to series of numbers."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gammagn._problem import worded

from .. import _prices
from .._reporting import progress_bar
from .._series import Period, as_dates, period_of
from .._yahoo import one_visit
from ._parsing import parse_weights
from ._words import READING

_FILE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip")
_NO_RANGES = "it has no usable high and low prices; leave out --range"


@dataclass
class Input:
    """One series of prices, or of values under `--returns`, or why it could not be read."""

    name: str
    values: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    ranges: pd.Series | None = None

    @property
    def period(self) -> Period:
        """The time from one value to the next."""
        return period_of(as_dates(self.values.index))

    def named(self, text: str) -> str:
        """Put the series' name before a message that does not start with it."""
        has_name = text.startswith((f"{self.name}:", f"{self.name} "))
        return text if has_name else f"{self.name}: {text}"


class _Reader(NamedTuple):
    """One file, ticker or example, and the library's calls that read it."""

    label: str
    values: Callable[[], pd.DataFrame]
    ranges: Callable[[], pd.DataFrame]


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
            raise ValueError("no data was given; name a FILE or a --ticker, or try --example")
        if self.returns and (self.tickers or self.example):
            raise ValueError("--returns is for files; --ticker and --example give prices")
        if not self.tickers and (self.refresh or not self.adjusted):
            raise ValueError(
                "--refresh and --unadjusted apply to --ticker; to choose a file's prices, use "
                "--column"
            )
        if not self.files and any(value is not None for value in self.reading.values()):
            raise ValueError("--column and the other options for reading files need a FILE")
        _prices.checked_day(self.start, "--start")
        _prices.checked_day(self.end, "--end")

    def load(self, with_ranges: bool = False) -> list[Input]:
        """Return every series under a name of its own. One bad source does not stop the rest."""
        inputs: list[Input] = []
        readers = list(self._readers(with_ranges))
        with progress_bar("Reading") as update, one_visit():
            for done, reader in enumerate(readers):
                update(done, len(readers), f"Reading {reader.label}")
                inputs += _read(reader, with_ranges)
        taken: set[str] = set()
        for item in inputs:
            name, copy = item.name, 1
            while item.name in taken:
                copy += 1
                item.name = f"{name} ({copy})"
            taken.add(item.name)
        return inputs

    def _readers(self, with_ranges: bool) -> Iterator[_Reader]:
        period: dict[str, Any] = {"start": self.start, "end": self.end}
        options = {name: value for name, value in self.reading.items() if value is not None}
        read = _prices.read_returns if self.returns else _prices.read_prices
        for path in self.files:
            calls = (partial(f, path, **period, **options) for f in (read, _prices.read_ranges))
            yield _Reader(str(path), *calls)
        for ticker in self.tickers:
            asked = ticker, self.start, self.end, self.adjusted
            # The ranges are read first, and the closes then come from that same download.
            yield _Reader(
                ticker,
                partial(_prices.download_prices, *asked, refresh=self.refresh and not with_ranges),
                partial(_prices.download_ranges, *asked, refresh=self.refresh),
            )
        if self.example:
            yield _Reader(
                "GOOG",
                partial(_prices.example_prices_between, **period),
                partial(_prices.example_ranges_between, **period),
            )


def _read(reader: _Reader, with_ranges: bool) -> list[Input]:
    """Read one source, and give each of its series the notes and warnings that concern it."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            ranges = reader.ranges() if with_ranges else pd.DataFrame()
            frame = reader.values()
    except FileNotFoundError as error:
        return [Input(reader.label, error=f"{error}{_other_meaning(reader.label)}")]
    except (ValueError, OSError) as error:
        return [Input(reader.label, error=worded(error, READING))]
    doubts = [worded(each.message, READING) for each in caught if each.category is UserWarning]
    notes = [
        worded(note, READING) for note in (*frame.attrs["notes"], *ranges.attrs.get("notes", ()))
    ]
    notes = [note for note in notes if note not in doubts]
    prefixes = tuple(f"{name}: " for name in frame)

    def about(name: str, texts: list[str]) -> list[str]:
        """Leave out the messages that start with the name of another series."""
        own = (t for t in texts if t.startswith(f"{name}: ") or not t.startswith(prefixes))
        return list(dict.fromkeys(own))

    inputs = []
    for name, column in frame.items():
        item = Input(str(name), column.dropna(), about(name, notes), about(name, doubts))
        if name in ranges:
            item.ranges = ranges[name].dropna()
        elif with_ranges:
            item.error = _NO_RANGES
        inputs.append(item)
    return inputs


def _other_meaning(label: str) -> str:
    """Suggest what the user may have meant by a FILE argument that names no file."""
    if re.fullmatch(r"[\d,]*\.\d+", label):
        return ", or for --weights put commas between them, as 0.6,0.4"
    if re.fullmatch(r".+=[-+]?[\d.]+", label):
        return ", or for --holdings put commas between them, as A=10000,B=-4000"
    if Path(label).suffix.lower() in _FILE_SUFFIXES:
        return ""
    return f", or for a symbol use --ticker {label}"


def all_read(inputs: list[Input]) -> dict[str, pd.Series]:
    """Return the series by name, for a job that cannot do without any of them."""
    for item in inputs:
        if item.error:
            raise ValueError(item.named(item.error))
    return {item.name: item.values for item in inputs}


def notes_of(inputs: list[Input]) -> list[str]:
    """Return the notes of several series, each once."""
    return list(dict.fromkeys(note for item in inputs for note in item.notes))


def weighted_series(
    inputs: list[Input], is_returns: bool, weights: str | None, flag: str
) -> tuple[pd.DataFrame, list[float], list[str]]:
    """Return the returns on the shared dates, the numbers of `--weights`, and notes on both."""
    series = all_read(inputs)
    if len(series) < 2:
        raise ValueError(f"{flag} needs at least two series; name more files or tickers")
    returns, note = _prices.shared_returns(series, are_prices=not is_returns)
    shares, notes = parse_weights(weights, list(returns)), [*notes_of(inputs), note]
    if not sum_to_one(shares):
        notes.append(f"The weights sum to {sum(shares):g}, not 1, and are used as given.")
    return returns, shares, notes


def sum_to_one(weights: list[float]) -> bool:
    """Tell whether the weights sum to 1, allowing for thirds written as 0.333333."""
    return math.isclose(sum(weights), 1, rel_tol=1e-5)
