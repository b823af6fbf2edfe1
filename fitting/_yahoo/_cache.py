"""Downloaded histories on disk, in one plain CSV file for each ticker.

The format is set out in docs/downloads.md. Every release must still open the earlier versions.
"""

import os
import uuid
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import platformdirs

FORMAT = 2
CLOSES = ["Close", "Adj Close"]
PRICE_COLUMNS = {1: CLOSES, 2: [*CLOSES, "High", "Low"]}  # by format


@dataclass(frozen=True)
class PriceHistory:
    """The prices that one download returned, and where and when they came from."""

    prices: pd.DataFrame  # indexed by the exchange's own dates, oldest first
    symbol: str  # the symbol that answered, which differs from the ticker after a renaming
    fetched: pd.Timestamp  # in UTC, with no zone attached
    # Days that this download lacks, each with the reason. They are not stored.
    omitted: tuple[tuple[pd.Timestamp, str], ...] = ()
    # What the user is told whatever period was asked for. It is not stored either.
    notes: tuple[str, ...] = ()

    @property
    def has_highs_and_lows(self) -> bool:
        """Whether it has highs and lows. A file in format 1 has only closes."""
        return "High" in self.prices


class NewerFormatError(ValueError):
    """The file belongs to a later release, and must not be overwritten."""


def cache_path(ticker: str) -> Path:
    """Return the file that holds a ticker's history."""
    folder = os.environ.get("GAMMAGN_CACHE_DIR") or platformdirs.user_cache_dir("gammagn", False)
    # Windows reserves CON.DE and PRN whatever their extension; the prefix avoids that.
    return Path(folder).expanduser() / f"yahoo_{quote(ticker.upper(), safe='')}.csv"


def load(path: Path) -> PriceHistory:
    """Read a cache file; raise ValueError if it is damaged."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        version = int(table["Format"].iloc[0])
        if version <= FORMAT:
            return _history_in(table, version)
    except (LookupError, TypeError, ValueError):
        raise ValueError(f"the cache file {path} is damaged") from None
    raise NewerFormatError(f"the cache file {path} has format {version}, from a later release")


def _history_in(table: pd.DataFrame, version: int) -> PriceHistory:
    dates = pd.DatetimeIndex(pd.to_datetime(table["Date"], format="%Y-%m-%d"))
    # Format comes last, so a row that was cut short lacks it.
    whole = (table["Format"] == str(version)).all()
    if not (whole and dates.is_unique and dates.is_monotonic_increasing):
        raise ValueError("rows are cut short or out of order")
    columns = PRICE_COLUMNS[version]
    prices = {name: [float(cell or "nan") for cell in table[name]] for name in columns}
    fetched = pd.Timestamp(table["Fetched"].iloc[0]).tz_convert(None)
    return PriceHistory(pd.DataFrame(prices, index=dates), table["Symbol"].iloc[0], fetched)


def store(path: Path, history: PriceHistory) -> None:
    """Replace a cache file in one step, so that a reader sees the old file or the new."""
    table = history.prices.assign(
        Symbol=history.symbol, Fetched=f"{history.fetched:%Y-%m-%dT%H:%M:%SZ}", Format=FORMAT
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            table.to_csv(file, index_label="Date", date_format="%Y-%m-%d", lineterminator="\n")
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
