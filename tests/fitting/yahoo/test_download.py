from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from fitting import download_prices, download_ranges, read_prices

DAYS = pd.bdate_range("2024-01-02", "2024-03-28")
CLOSE = pd.Series(100 + np.random.default_rng(0).random(len(DAYS)), index=DAYS)
PERIOD = "2024-01-01", "2024-04-01"

# As release 0.1.0 wrote it. Never change this; add a sample for each new format.
FORMAT_1 = """\
Date,Close,Adj Close,Symbol,Fetched,Format
2024-01-04,4688.68,4600.125,^GSPC,2024-02-01T09:30:00Z,1
2024-01-05,4697.24,,^GSPC,2024-02-01T09:30:00Z,1
2024-01-08,4763.54,4700.5,^GSPC,2024-02-01T09:30:00Z,1
"""
# As release 0.3.0 writes it.
FORMAT_2 = """\
Date,Close,Adj Close,High,Low,Symbol,Fetched,Format
2024-01-04,100.0,98.0,101.0,99.0,ACME,2024-02-01T09:30:00Z,2
2024-01-05,102.0,99.96,104.0,101.0,ACME,2024-02-01T09:30:00Z,2
"""


@pytest.fixture
def yahoo(fake_yahoo):
    fake_yahoo.add("ACME", CLOSE, CLOSE * 0.9)
    return fake_yahoo


@pytest.fixture
def set_clock(monkeypatch):
    return lambda time: monkeypatch.setattr("fitting._yahoo._fetch.now", lambda: pd.Timestamp(time))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("ticker", "timezone", "file"),
    [
        ("7203.T", "Asia/Tokyo", "yahoo_7203.T.csv"),
        ("^GSPC", "America/New_York", "yahoo_%5EGSPC.csv"),
        ("EURUSD=X", "Europe/London", "yahoo_EURUSD%3DX.csv"),
        ("M&M.NS", "Asia/Kolkata", "yahoo_M%26M.NS.csv"),
        ("con.de", "Europe/Berlin", "yahoo_CON.DE.csv"),
    ],
)
def test_prices_keep_the_exchanges_dates(fake_yahoo, ticker, timezone, file):
    fake_yahoo.add(ticker.upper(), CLOSE, CLOSE * 0.9, timezone)
    frame = download_prices(ticker, *PERIOD)
    assert frame[ticker].to_dict() == (CLOSE * 0.9).to_dict()
    assert download_prices([ticker], *PERIOD, adjusted=False)[ticker].to_dict() == CLOSE.to_dict()
    assert list(contents(fake_yahoo.cache)) == [file]
    from_file = read_prices(fake_yahoo.cache / file)
    pd.testing.assert_frame_equal(from_file.set_axis([ticker], axis=1), frame, check_exact=True)
    assert from_file.attrs.keys() == frame.attrs.keys()


def test_a_column_a_ticker_and_an_exclusive_end(yahoo):
    yahoo.add("B", CLOSE.mask(DAYS == "2024-01-03"))
    frame = download_prices(["B", "ACME"], end="2024-01-05")
    assert frame.index.tolist() == DAYS[:3].tolist()
    assert list(frame.count().items()) == [("B", 2), ("ACME", 3)]


def test_the_cache_serves_any_past_period_offline(yahoo):
    first = download_prices("ACME", *PERIOD)
    yahoo.offline = True
    again = download_prices("ACME", "2024-02-01", "2024-03-01")
    pd.testing.assert_frame_equal(again, first.loc["2024-02"], check_exact=True)
    assert "from the cache" in again.attrs["notes"][0]


def test_refresh_replaces_the_whole_history(yahoo):
    download_prices("ACME", *PERIOD)
    yahoo.add("ACME", CLOSE, CLOSE * 0.8)
    assert download_prices("ACME", *PERIOD)["ACME"].tolist() == (CLOSE * 0.9).tolist()
    download_prices("ACME", "2024-03-01", "2024-04-01", refresh=True)
    assert download_prices("ACME", *PERIOD)["ACME"].tolist() == (CLOSE * 0.8).tolist()


def test_prices_up_to_today_expire_and_still_serve_offline(yahoo, set_clock):
    for time, downloads in [("22:10", 1), ("22:40", 1), ("23:30", 2)]:
        set_clock(f"2024-03-28 {time}")
        download_prices("ACME")
        assert len(yahoo.charts) == downloads
    set_clock("2024-06-01")
    yahoo.offline = True
    with pytest.warns(
        UserWarning, match="cache of 2024-03-28 and may be out of date.*: no connect"
    ):
        assert len(download_prices("ACME")) == len(DAYS)


FAILURES = [
    ("offline", True, ConnectionError, "no connection"),
    ("rate_limited", True, OSError, "rate limit"),
    ("down", True, OSError, "may be down"),
    ("stocks", {}, ValueError, "unknown ticker 'ACME'"),
]


@pytest.mark.parametrize(("switch", "value", "error", "message"), FAILURES)
def test_each_failure_has_its_message_and_spares_the_cache(yahoo, switch, value, error, message):
    import yfinance

    working = getattr(yahoo, switch)
    setattr(yahoo, switch, value)
    with pytest.raises(error, match=message):
        download_prices("ACME", *PERIOD)
    assert not yahoo.cache.exists()
    assert yfinance.config.debug.hide_exceptions is True

    setattr(yahoo, switch, working)
    download_prices("ACME", *PERIOD)
    before = contents(yahoo.cache)
    setattr(yahoo, switch, value)
    with pytest.raises(error, match=f"{message}.*intact.*refresh=True"):
        download_prices("ACME", *PERIOD, refresh=True)
    assert contents(yahoo.cache) == before


def test_retries_are_bounded(yahoo):
    yahoo.rate_limited = 4  # yfinance itself asks twice
    assert len(download_prices("ACME", *PERIOD)) == len(DAYS)
    assert yahoo.waits == [1, 3]
    yahoo.rate_limited = True
    with pytest.raises(OSError, match="4 times"):
        download_prices("ACME", *PERIOD, refresh=True)
    assert yahoo.waits[2:] == [1, 3, 9]


@pytest.mark.parametrize("period", [("2023-01-01", "2024-04-01"), ("2024-01-01", "2024-06-01")])
def test_a_short_history_is_reported(yahoo, period):
    with pytest.warns(UserWarning, match="shorter than asked.*2024-01-02 to 2024-03-28") as caught:
        frame = download_prices("ACME", *period)
    assert str(caught[0].message) in frame.attrs["notes"]


def test_a_period_with_no_prices(yahoo):
    with pytest.raises(ValueError, match=r"no prices from 2020-01-01 to 2021-01-01.*2024-01-02"):
        download_prices("ACME", "2020-01-01", "2021-01-01")


def test_a_negative_price(yahoo):
    yahoo.add("CL=F", CLOSE.mask(DAYS == "2024-01-03", -37.63))
    with pytest.raises(ValueError, match=r"-37\.63.*2024-01-03"):
        download_prices("CL=F", *PERIOD)


def test_a_shorter_download_does_not_replace_a_longer(yahoo):
    download_prices("ACME", *PERIOD)
    before = contents(yahoo.cache)
    yahoo.add("ACME", CLOSE[-5:])
    with pytest.warns(UserWarning, match="cached copy .* was kept"):
        assert len(download_prices("ACME", *PERIOD, refresh=True)) == len(DAYS)
    assert contents(yahoo.cache) == before


@pytest.mark.parametrize("old_symbol_has_a_stub", [False, True])
def test_eletrobras_under_its_new_symbol(yahoo, old_symbol_has_a_stub):
    yahoo.add("AXIA3.SA", CLOSE, timezone="America/Sao_Paulo")
    if old_symbol_has_a_stub:
        yahoo.add("ELET3.SA", CLOSE[-2:], timezone="America/Sao_Paulo")
    for _ in ("downloaded", "cached"):
        frame = download_prices("ELET3.SA", *PERIOD)
        assert frame["ELET3.SA"].to_dict() == CLOSE.to_dict()
        assert "AXIA3.SA" in frame.attrs["notes"][1]


def test_a_new_symbol_without_the_old_history(yahoo):
    with pytest.raises(ValueError, match=r"unknown ticker 'ELET3\.SA'.*AXIA3\.SA"):
        download_prices("ELET3.SA", *PERIOD)
    yahoo.add("AXIA3.SA", CLOSE)
    with pytest.raises(ValueError, match=r"history of AXIA3\.SA runs from 2024-01-02"):
        download_prices("ELET3.SA", "2022-01-01", "2023-01-01")


def test_format_1_still_opens(price_cache):
    price_cache.mkdir()
    (price_cache / "yahoo_%5EGSPC.csv").write_text(FORMAT_1)
    period = "2024-01-01", "2024-01-09"
    closes = download_prices("^GSPC", *period, adjusted=False)["^GSPC"]
    assert closes.to_dict() == {
        pd.Timestamp("2024-01-04"): 4688.68,
        pd.Timestamp("2024-01-05"): 4697.24,
        pd.Timestamp("2024-01-08"): 4763.54,
    }
    adjusted = download_prices("^GSPC", *period)
    assert adjusted["^GSPC"].tolist() == [4600.125, 4700.5]
    assert adjusted.attrs["dropped_rows"] == 1


def test_format_2_is_written_and_opens(fake_yahoo, set_clock):
    days = pd.to_datetime(["2024-01-04", "2024-01-05"])
    close, adjusted = pd.Series([100.0, 102.0], days), pd.Series([98.0, 99.96], days)
    fake_yahoo.add("ACME", close, adjusted, high=[101.0, 104.0], low=[99.0, 101.0])
    set_clock("2024-02-01 09:30")
    download_prices("ACME", end="2024-01-06")
    assert (fake_yahoo.cache / "yahoo_ACME.csv").read_text() == FORMAT_2
    fake_yahoo.offline = True
    set_clock("2025-01-01")
    assert download_ranges("ACME", end="2024-01-06")["ACME"].tolist() == pytest.approx(
        [np.log(104 / 100)]
    )


def test_format_1_serves_closes_offline_and_is_replaced_for_ranges(fake_yahoo):
    fake_yahoo.cache.mkdir()
    path = fake_yahoo.cache / "yahoo_%5EGSPC.csv"
    path.write_text(FORMAT_1)
    fake_yahoo.offline = True
    with pytest.raises(ConnectionError, match=r"no connection.*cached copy has closes only"):
        download_ranges("^GSPC", "2024-01-01", "2024-01-09")
    with pytest.warns(UserWarning, match="may be out of date|shorter than asked"):
        assert download_prices("^GSPC")["^GSPC"].tolist() == [4600.125, 4700.5]
    assert path.read_text() == FORMAT_1

    fake_yahoo.offline = False
    fake_yahoo.add("^GSPC", CLOSE, high=CLOSE * 1.02, low=CLOSE / 1.02)
    ranges = download_ranges("^GSPC", "2024-01-01", "2024-01-09")["^GSPC"]
    assert ranges.to_dict() == pytest.approx(dict.fromkeys(DAYS[1:5], 2 * np.log(1.02)))
    assert path.read_text().endswith(",2\n")


def test_a_missing_high_costs_no_close(fake_yahoo):
    fake_yahoo.add("ACME", CLOSE, high=(CLOSE + 1).mask(DAYS == "2024-01-10"), low=CLOSE - 1)
    ranges = download_ranges("ACME", *PERIOD)
    assert ranges.loc["2024-01-10", "ACME"] == pytest.approx(
        abs(np.log(CLOSE).diff()["2024-01-10"])
    )
    assert "1 row of 62 (2024-01-10)" in ranges.attrs["notes"][-1]
    assert download_prices("ACME", *PERIOD)["ACME"].to_dict() == CLOSE.to_dict()


def test_an_isin_is_known_unknown_or_not_to_be_looked_up(yahoo):
    answer = yahoo._answer
    searches = {
        "US0000000001": (200, {"quotes": [{"symbol": "ACME"}]}),
        "US0000000002": (200, {"quotes": [], "news": []}),
        "US0000000003": (502, "<html>Bad gateway</html>"),
    }
    yahoo._answer = lambda url: (
        next((found for isin, found in searches.items() if f"q={isin}" in url.query), None)
        or answer(url)
    )
    assert len(download_prices("US0000000001", *PERIOD)) == len(DAYS)
    with pytest.raises(ValueError, match="unknown ticker 'US0000000002'"):
        download_prices("US0000000002")
    with pytest.raises(OSError, match="try again later"):
        download_prices("US0000000003")
    searches["US0000000003"] = searches["US0000000001"]
    assert len(download_prices("US0000000003", *PERIOD)) == len(DAYS)


def test_days_that_leave_the_cache_are_named_whatever_the_period(yahoo, set_clock):
    download_prices("ACME", *PERIOD)
    yahoo.add("ACME", CLOSE.drop(DAYS[5:7]))
    notes = download_prices("ACME", "2024-03-01", "2024-04-01", refresh=True).attrs["notes"]
    assert "lost 2 days (2024-01-09 to 2024-01-10), because Yahoo Finance has withdrawn" in notes[1]

    set_clock(DAYS[20] + pd.Timedelta(days=99 * 365))
    yahoo.add("ACME", CLOSE[20:])
    with pytest.warns(UserWarning, match="cached copy .* was kept"):
        assert len(download_prices("ACME", end="2024-01-05", refresh=True)) == 3
    notes = download_prices("ACME", "2024-03-01", "2024-04-01", refresh=True).attrs["notes"]
    assert "lost 18 days (2024-01-02 to 2024-01-29), because only the last 99 years" in notes[1]


@pytest.mark.parametrize(
    ("text", "message", "replaced"),
    [
        ("", "damaged", True),
        (FORMAT_1[:-30], "damaged", True),
        (FORMAT_1.replace("4688.68", "x"), "damaged", True),
        (FORMAT_1.replace("Z,1", "Z,3"), "format 3, from a later release", False),
    ],
    ids=["empty", "cut short", "no number", "newer"],
)
def test_a_cache_file_that_cannot_be_used(yahoo, text, message, replaced):
    yahoo.cache.mkdir()
    path = yahoo.cache / "yahoo_ACME.csv"
    path.write_text(text)
    with pytest.warns(UserWarning, match=message):
        assert len(download_prices("ACME", *PERIOD)) == len(DAYS)
    assert (path.read_text() != text) == replaced


def test_a_full_disk_spares_the_cache_and_the_prices(yahoo, monkeypatch):
    download_prices("ACME", *PERIOD)
    before = contents(yahoo.cache)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    yahoo.add("ACME", CLOSE * 2)
    with pytest.warns(UserWarning, match="No space left.*GAMMAGN_CACHE_DIR"):
        frame = download_prices("ACME", *PERIOD, refresh=True)
    assert frame["ACME"].tolist() == (CLOSE * 2).tolist()
    assert contents(yahoo.cache) == before


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ([[]], ValueError, "no ticker"),
        (["prices/acme.csv"], ValueError, "not a ticker"),
        ([[7203]], TypeError, "must be a string"),
        (["ACME", "01/02/2024"], ValueError, "start must be a date"),
        (["ACME", None, 2024], TypeError, "end must be a date"),
        (["ACME", "2024-02-01", "2024-01-01"], ValueError, "end must come after start"),
    ],
)
def test_mistakes_are_caught_before_any_request(yahoo, arguments, error, message):
    with pytest.raises(error, match=message):
        download_prices(*arguments)
    assert not yahoo.requests


def test_the_rolling_window_does_not_freeze_the_cache(fake_yahoo, set_clock):
    close = pd.Series(100.0, pd.bdate_range("1925-12-30", "2025-03-31"))
    for today in (pd.Timestamp("2024-12-18"), pd.Timestamp("2025-03-31")):
        served = close[today - pd.Timedelta(days=99 * 365) : today]
        fake_yahoo.add("^GSPC", served)
        set_clock(today + pd.Timedelta(hours=23))
        frame = download_prices("^GSPC")
        assert frame.index.tolist() == served.index.tolist()
    assert "only the last 99 years" in frame.attrs["notes"][1]
    fake_yahoo.offline = True
    assert download_prices("^GSPC").index[-1] == today


@pytest.mark.parametrize("early", [CLOSE[:-1], CLOSE.mask(DAYS[-1] == DAYS)], ids=["absent", "NaN"])
@pytest.mark.parametrize("later", ["2024-03-29 02:00", "2025-06-01"])
def test_a_close_that_was_not_yet_filled_is_asked_for_again(yahoo, set_clock, early, later):
    yahoo.add("ACME", early)
    set_clock("2024-03-29 00:30")
    frame = download_prices("ACME", end="2024-03-29")
    assert ("no close for 2024-03-28 yet" in frame.attrs["notes"][-1]) == early.hasnans
    yahoo.add("ACME", CLOSE)
    set_clock(later)
    assert download_prices("ACME", end="2024-03-29").index[-1] == DAYS[-1]
    set_clock("2026-01-01")
    download_prices("ACME", end="2024-03-29")
    assert len(yahoo.charts) == 2


def test_a_weekend_is_no_missing_close(yahoo, set_clock):
    yahoo.add("ACME", CLOSE[:"2024-03-22"])
    for time in ("2024-03-25 01:00", "2025-01-01"):
        set_clock(time)
        download_prices("ACME", end="2024-03-25")
    assert len(yahoo.charts) == 1


@pytest.mark.parametrize(
    ("zone", "bell", "time", "live"),
    [
        ("America/New_York", None, "15:00", True),
        ("America/New_York", None, "23:00", False),
        ("America/New_York", "2024-03-28 16:00", "20:10", True),
        ("America/New_York", "2024-03-28 13:00", "18:00", False),
        ("America/New_York", "2024-03-29 16:00", "23:00", False),
        ("Asia/Tokyo", "2024-03-28 15:30", "01:00", True),
        ("Asia/Tokyo", "2024-03-28 15:30", "07:30", False),
        ("UTC", "2024-03-29 00:00", "23:00", True),
    ],
)
def test_a_live_quote_is_no_close(fake_yahoo, set_clock, zone, bell, time, live):
    fake_yahoo.add("ACME", CLOSE, timezone=zone)
    if bell:
        end = int(pd.Timestamp(bell, tz=zone).timestamp())
        session = {"start": end - 3600, "end": end, "gmtoffset": 0, "timezone": ""}
        fake_yahoo.meta = {"currentTradingPeriod": {"regular": session}}
    set_clock(f"2024-03-28 {time}")
    frame = download_prices("ACME")
    assert frame.index[-1] == DAYS[-1 - live]
    assert ("live quote" in frame.attrs["notes"][-1]) == live
    assert read_prices(fake_yahoo.cache / "yahoo_ACME.csv").index.equals(frame.index)


@pytest.mark.parametrize("request_has", ["range", "period1"])
@pytest.mark.parametrize(
    ("status", "key", "reason", "message"),
    [
        (500, "chart", "Internal Server Error", "status 500.*may be down"),
        (200, "chart", "Internal Server Error", "may be down"),
        (502, None, "<html>Bad gateway</html>", "status 502.*may be down"),
        (404, None, "<html>Not Found</html>", "status 404.*may be down"),
        (401, "finance", "Invalid Crumb", "cookie or crumb.*upgrade yfinance"),
        (403, None, "Forbidden", "cookie or crumb"),
    ],
)
def test_a_failing_server_is_no_unknown_ticker(
    yahoo, capsys, caplog, request_has, status, key, reason, message
):
    body = {key: {"result": None, "error": {"code": "", "description": reason}}} if key else reason
    answer = yahoo._answer
    yahoo._answer = lambda url: (status, body) if request_has in url.query else answer(url)
    with pytest.raises(OSError, match=message):
        download_prices("ACME")
    assert (capsys.readouterr().err, caplog.text) == ("", "")


def test_a_damaged_database_of_yfinance(yahoo, monkeypatch, tmp_path):
    from yfinance import cache

    (tmp_path / "tkr-tz.db").write_bytes(b"x" * 5000)
    monkeypatch.setattr(cache._TzDBManager, "_cache_dir", str(tmp_path))
    monkeypatch.setattr(cache._TzDBManager, "_db", None)
    monkeypatch.setattr(cache, "get_tz_cache", cache._TzCache)
    with pytest.raises(OSError, match=r"own database.*delete the \.db files") as caught:
        download_prices("ACME", *PERIOD)
    assert str(tmp_path) in str(caught.value)
    cache._TzDBManager.close_db()
    (tmp_path / "tkr-tz.db").unlink()
    try:
        monkeypatch.setattr(cache, "get_tz_cache", lambda opened=cache._TzCache(): opened)  # noqa: B008
        assert len(download_prices("ACME", *PERIOD)) == len(DAYS)
    finally:
        cache._TzDBManager.close_db()


def test_once_rate_limited_the_other_tickers_come_from_the_cache(yahoo, set_clock):
    yahoo.add("B", CLOSE)
    set_clock("2024-03-29")
    download_prices(["ACME", "B"])
    set_clock("2024-03-30")
    yahoo.rate_limited, yahoo.requests = True, []
    with pytest.warns(UserWarning, match="rate limit refused ACME"):
        assert download_prices(["ACME", "B"]).shape == (len(DAYS), 2)
    assert yahoo.waits == [1, 3, 9]
    assert not [url for url in yahoo.requests if "/chart/B" in url]


def test_yfinance_behaves_as_ever_in_other_threads(yahoo, caplog):
    import yfinance

    answer, seen = yahoo._answer, []

    def with_a_call_of_the_users(url):
        if "ACME" in url.path and "period1" in url.query:
            with ThreadPoolExecutor(1) as pool:
                seen.append(pool.submit(yfinance.Ticker("NOPE").history, period="max").result())
        return answer(url)

    yahoo._answer = with_a_call_of_the_users
    assert len(download_prices("ACME", *PERIOD)) == len(DAYS)
    assert [table.empty for table in seen] == [True]
    assert "$NOPE: possibly delisted" in caplog.text
