"""Frames in place of a path, and the calls that errors give for the formats that are not read."""

import json
import re
import sqlite3
import struct
from contextlib import closing
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import fitting
from fitting import read_prices, read_returns

DAYS = pd.bdate_range("2024-03-25", periods=6, name="Date")
TEXT = DAYS.strftime("%Y-%m-%d").tolist()
CLOSE = [10.5, 10.65, 10.6, 10.9, 11.15, 11.0]
FRAME = pd.DataFrame({"Open": 10.25, "Close": CLOSE}, DAYS)
FLAT = FRAME.reset_index()
RECORDS = [{"date": day, "close": close} for day, close in zip(TEXT, CLOSE, strict=True)]
FRAMES = {
    "dates as the index": FRAME,
    "newest first": FLAT[::-1],
    "a series": FRAME["Close"],
    "an index with no name": FRAME.rename_axis(None),
    "a zone with daylight saving": FRAME.tz_localize("Europe/London"),
    "periods": FRAME.to_period("D"),
    "day first": FLAT.assign(Date=DAYS.strftime("%d/%m/%Y")),
    "date objects": FLAT.assign(Date=DAYS.date),
    "numbers as dates": FRAME.set_axis(DAYS.strftime("%Y%m%d").astype(int).rename(None)),
    "Unix times": FLAT.assign(Date=DAYS.as_unit("s").asi8),
    "prices as text": FRAME.assign(Close=[f"${close}" for close in CLOSE]),
    "decimals": FRAME.assign(Close=[Decimal(str(close)) for close in CLOSE]),
    "nullable types": FLAT.convert_dtypes(),
    "an empty row": FLAT.reindex([9, 0, 1, 2, 8, 3, 4, 5]),
    "other objects": FRAME.assign(tags=[[1]] * 6, flag=True, symbol=b"ACME"),
    "two levels of columns": pd.concat({"A": FRAME}, axis=1).swaplevel(axis=1),
    "two levels of rows": pd.concat({"A": FRAME}, names=["Ticker"]),
}


def check(prices):
    assert prices.shape == (6, 1)
    assert prices.iloc[:, 0].to_dict() == dict(zip(DAYS, CLOSE, strict=True))


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_a_frame_is_read_as_a_file_is(frame):
    before = frame.copy()
    check(read_prices(frame))
    assert frame.equals(before)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_polars(zone):
    pl = pytest.importorskip("polars")
    times = pl.Series(list(DAYS.to_pydatetime())).dt.replace_time_zone(zone)
    check(read_prices(pl.DataFrame({"when": times, "close": CLOSE}).reverse()))


def test_several_stocks_keep_every_bit():
    days = pd.bdate_range("2020-01-01", periods=400, name="Date")
    wide = pd.DataFrame(100 + np.random.default_rng(0).random((400, 2)), days, [7203, 6758])
    levels = pd.concat({"Close": wide, "Open": wide + 1}, axis=1, names=["Price", "Ticker"])
    long = wide.rename_axis(columns="Code").stack().rename("Close")
    for frame in (wide, levels, levels.reset_index(), long, long.reset_index()):
        prices = read_prices(frame)
        assert list(prices) == ["7203", "6758"]
        np.testing.assert_array_equal(prices, wide)


def test_a_frame_gets_the_checks_of_a_file():
    frame = FLAT.assign(Close=[10.5, 10.6, 0, 10.9, np.nan, 11])
    with pytest.raises(ValueError, match=r"^1 bad row: row 2, column 'Close'"):
        read_prices(frame)
    assert read_prices(frame, bad_rows="drop").attrs["dropped_rows"] == 2
    assert len(read_prices(frame, start="2024-03-28")) == 2
    with pytest.raises(ValueError, match="the frame is empty"):
        read_prices(FRAME[:0])
    with pytest.raises(TypeError, match="or a DataFrame, not list"):
        read_prices(CLOSE)


def test_the_numbers_of_a_frames_rows_are_no_returns():
    frame = pd.DataFrame({"x": [0.5, -0.25, 0.125]}, [3, 17, 40])
    assert read_returns(frame).to_dict("list") == frame.to_dict("list")
    assert read_returns(pd.DataFrame([0.5, -0.25])).iloc[:, 0].tolist() == [0.5, -0.25]


def advised(source, kind, **options):
    """Run the call with which the error ends."""
    with pytest.raises(ValueError, match=kind) as caught:
        read_prices(source, **options)
    call = re.search(r"(pandas|fitting)\.\w+\(.*", str(caught.value))[0]
    with closing(sqlite3.connect(source if "sqlite3" in call else ":memory:")) as connection:
        names = {"pandas": pd, "fitting": fitting, "frame": source, "connection": connection}
        return eval(call.replace(f"sqlite3.connect({str(source)!r})", "connection"), names)


BARS = [{"t": f"{r['date']}T05:00:00Z", "o": 10.25, "c": r["close"]} for r in RECORDS]
DOCUMENTS = {
    "records": json.dumps(RECORDS, indent=2),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "under a key": json.dumps({"bars": BARS, "symbol": "A", "next": None}),
    "deep": json.dumps({"meta": {"n": 6}, "data": [{"errors": [], "rows": RECORDS}]}),
    "by date": json.dumps(
        {"Meta": {"a": "b"}, "Daily": {r["date"]: {"4. close": str(r["close"])} for r in RECORDS}}
    ),
    "prices by date": json.dumps(dict(zip(TEXT, CLOSE, strict=True))),
    "arrays": json.dumps({"status": "ok", "date": TEXT, "close": CLOSE}),
    "pairs": json.dumps(
        {"prices": list(zip(DAYS.as_unit("ms").asi8.tolist(), CLOSE, strict=True))}
    ),
    **{
        o: FRAME.to_json(orient=o, date_format="iso")
        for o in ("columns", "index", "split", "table")
    },
    "numbered rows": FLAT.to_json(date_format="iso"),
    "dates apart": json.dumps({"result": [{"time": TEXT, "quote": [{"close": CLOSE}]}]}),
    "headings apart": json.dumps(
        {
            "set": {
                "names": ["Date", "Open", "Close"],
                "rows": [[r["date"], 10.25, r["close"]] for r in RECORDS],
            }
        }
    ),
}


@pytest.mark.parametrize("text", DOCUMENTS.values(), ids=DOCUMENTS)
def test_the_call_for_json(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    check(read_prices(advised(tmp_path / "a.json", "is JSON")))


def test_numbered_columns_beside_numbered_dates_are_no_stocks():
    with pytest.raises(ValueError, match="column="):
        read_prices(FLAT.set_axis(range(3), axis=1))
    check(read_prices(FLAT.set_axis(range(3), axis=1), column="2"))


def test_zeros_in_a_quarter_of_the_rows_are_declared_and_not_dropped():
    frame = pd.DataFrame({"Close": [10.5, 10.6, 0, 10.4] * 10}, pd.bdate_range("2024", periods=40))
    with pytest.raises(ValueError, match=r"too many to leave out.*missing=$"):
        read_prices(frame)
    assert len(read_prices(frame, missing=0)) == 30


@pytest.mark.parametrize("version", [114, 118])
def test_the_call_for_stata(tmp_path, version):
    FRAME.to_stata(tmp_path / "a.dta", version=version, convert_dates={"Date": "td"})
    check(read_prices(advised(tmp_path / "a.dta", "Stata")))


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_the_call_for_sqlite(tmp_path, journal):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.execute(f"PRAGMA journal_mode={journal}")
        FLAT[:1].to_sql("about", database)
        FLAT.to_sql("daily prices", database, index=False)
    check(read_prices(advised(tmp_path / "a.db", "SQLite")))


def test_the_call_for_sas_counts_days_from_1960(tmp_path):
    def lines(*parts):
        return b"".join(part.ljust(-(-len(part) // 80) * 80) for part in parts)

    def header(name, digits="0" * 30):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{digits}".encode()

    def variable(number, name, shown):
        about = 1, 0, 8, number + 1, name.ljust(8), b" " * 40, shown.ljust(8), 8 * number
        return struct.pack(">4h8s40s8s20xl52x", *about)

    def hexadecimal_float(value):
        power = int(np.log2(value) // 4) + 1
        return bytes([64 + power]) + int(value / 16**power * 2**56).to_bytes(7)

    stamp, days = b"01JAN24:00:00:00", (DAYS - pd.Timestamp("1960-01-01")).days
    (tmp_path / "a.xpt").write_bytes(
        lines(header("LIBRARY"), b"SAS     SAS     SASLIB".ljust(64) + stamp, stamp)
        + lines(header("MEMBER", "000000000000000001600000000140"), header("DSCRPTR"))
        + lines(b"SAS     PRICES  SASDATA".ljust(64) + stamp, stamp)
        + lines(header("NAMESTR", "0000000002" + "0" * 20))
        + lines(variable(0, b"CALDT", b"YYMMDDN") + variable(1, b"CLOSE", b""), header("OBS"))
        + lines(b"".join(map(hexadecimal_float, np.column_stack([days, CLOSE]).ravel())))
    )
    check(read_prices(advised(tmp_path / "a.xpt", "SAS transport")))
    (tmp_path / "a.bin").write_bytes(bytes(12) + bytes.fromhex("c2ea8160b31411cf") + bytes(99))
    with pytest.raises(ValueError, match=r"SAS data set.*read_sas\(.*format='sas7bdat'\)$"):
        read_prices(tmp_path / "a.bin")


def test_the_call_for_prices_without_dates(tmp_path, workbook):
    table = FRAME.reset_index(drop=True)
    sources = [
        table,
        pd.DataFrame(CLOSE),
        workbook(A=[["ACME"], list(table), *table.to_numpy().tolist()]),
    ]
    for at, text in enumerate(
        [
            table.to_csv(),
            "Prices\n\n" + table.to_csv(sep=";", decimal=",", index=False),
            table["Close"].to_csv(header=False, index=False),
            table["Close"].to_csv(sep=" "),
        ]
    ):
        sources.append(tmp_path / f"{at}.csv")
        sources[-1].write_text(text)
    for source in sources:
        returns = advised(source, "no column holds dates")
        np.testing.assert_allclose(returns.to_numpy().ravel(), np.diff(np.log(CLOSE)), atol=1e-14)
