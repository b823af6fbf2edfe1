"""Time read_prices on a million rows, as a ratio to pandas.read_csv with date parsing.

Run as: python -m benchmarks.read_prices [ROWS [REPEATS]]

pandas is told each file's separator, decimal mark and date order; read_prices finds them itself.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from fitting import read_prices


def cases(rows):
    """Yield each case's name, its prices, the text of its file and pandas' options for it."""
    rng = np.random.default_rng(0)
    close = (100 * np.exp(np.cumsum(rng.normal(0, 2e-4, rows)))).round(4)
    dates = pd.date_range("2020-01-01", periods=rows, freq="min")
    iso = pd.Series(np.datetime_as_string(dates.to_numpy(), "s")).str.replace("T", " ")
    plain = pd.DataFrame({"Date": iso, "Close": close})
    full = plain.assign(Open=close, High=close, Low=close, Volume=rng.integers(10**6, size=rows))
    day_first = iso.str[8:10] + "/" + iso.str[5:7] + "/" + iso.str[:4] + iso.str[10:]

    yield "date and close", close, plain.to_csv(index=False), {}
    yield "open, high, low, close, volume", close, full.to_csv(index=False), {}
    yield "time zone", close, plain.assign(Date=iso + "+09:00").to_csv(index=False), {}
    yield "newest first", close, plain[::-1].to_csv(index=False), {}
    yield (
        "title and footer",
        close,
        f"ACME prices\n\n{plain.to_csv(index=False)}\nSource: the exchange\n",
        {"skiprows": 2, "nrows": rows},
    )
    gaps = plain.assign(Close=plain["Close"].mask(np.arange(rows) % 50 == 7))
    yield "null rows", gaps["Close"].dropna(), gaps.to_csv(index=False, na_rep="null"), {}
    dollars = plain.assign(Close="$" + plain["Close"].astype(str))
    yield "currency signs", close, dollars.to_csv(index=False), {}
    stacked = plain.assign(Ticker=np.where(np.arange(rows) < rows // 2, "A", "B"))
    yield "ticker column", close, stacked.to_csv(index=False), {}
    with_returns = plain.assign(Return=plain["Close"].pct_change().round(6))
    yield "returns beside the prices", close, with_returns.to_csv(index=False), {}
    yield (
        "day first, decimal commas",
        close,
        plain.assign(Date=day_first).to_csv(index=False, sep=";", decimal=","),
        {"sep": ";", "decimal": ",", "dayfirst": True},
    )


def seconds(read, path, **options):
    start = time.process_time()
    read(path, **options)
    return time.process_time() - start


def main(rows=1_000_000, repeats=5):
    print(f"{rows:,} rows, pandas {pd.__version__}, processor seconds, best of {repeats}")
    print(f"{'file':32}{'read_prices':>12}{'read_csv':>10}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        for name, prices, text, options in cases(rows):
            path.write_text(text, newline="")
            np.testing.assert_allclose(read_prices(path).sum(axis=1), prices, rtol=1e-15)
            # Taking turns exposes both to the same load on the machine.
            turns = [
                (
                    seconds(read_prices, path),
                    seconds(pd.read_csv, path, parse_dates=["Date"], **options),
                )
                for _ in range(repeats)
            ]
            ours, theirs = np.min(turns, axis=0)
            print(f"{name:32}{ours:12.2f}{theirs:10.2f}{ours / theirs:7.2f}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
