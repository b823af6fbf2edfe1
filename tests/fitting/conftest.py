"""An in-memory Yahoo Finance behind the real yfinance, a bar on every real host, and files."""

import copy
import io
import json
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import openpyxl
import pandas as pd
import pytest
import requests


class FakeYahoo(requests.adapters.BaseAdapter):
    """Answers yfinance's requests from the prices given to `add`.

    Set `offline` or `down` to True, or `rate_limited` to True or to a number of refusals.
    `charts` lists the symbols whose history was sent, and `waits` the pauses between retries.
    `meta` is added to what each chart says about its listing.
    """

    def __init__(self, cache):
        super().__init__()
        self.cache = cache
        self.stocks, self.extremes, self.meta = {}, {}, {}
        self.offline = self.down = self.rate_limited = False
        self.requests, self.charts, self.waits = [], [], []

    def add(self, symbol, close, adjusted=None, timezone="America/New_York", high=None, low=None):
        """List a stock. The prices are Series indexed by the exchange's dates."""
        self.extremes[symbol] = {} if high is None else {"high": high, "low": low}
        self.stocks[symbol] = close, close if adjusted is None else adjusted, timezone

    def send(self, request, **options):
        self.requests.append(request.url)
        if self.offline:
            raise requests.ConnectionError("the network is unreachable")
        response = requests.Response()
        response.status_code, body = self._answer(urlsplit(request.url))
        response.raw = io.BytesIO((body if isinstance(body, str) else json.dumps(body)).encode())
        response.url, response.request, response.encoding = request.url, request, "utf-8"
        return response

    def close(self):
        pass

    def _answer(self, url):
        if url.path.endswith("/getcrumb"):
            return 200, "crumb"
        if url.path.startswith("/v7/finance/quote"):
            return 200, {"quoteResponse": {"result": [], "error": None}}
        if not url.path.startswith("/v8/finance/chart/"):
            return 200, "<html></html>"
        if self.down:
            return 503, "<html>Will be right back</html>"
        if self.rate_limited:
            if self.rate_limited is not True:
                self.rate_limited -= 1
            return 429, "Too Many Requests"
        symbol = unquote(url.path.rpartition("/")[2])
        if symbol not in self.stocks:
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 404, {"chart": {"result": None, "error": error}}
        if "period1" in parse_qs(url.query):
            self.charts.append(symbol)
        return 200, {"chart": {"result": [self._chart(symbol)], "error": None}}

    def _chart(self, symbol):
        close, adjusted, timezone = self.stocks[symbol]
        opening = (pd.DatetimeIndex(close.index) + pd.Timedelta(hours=9)).tz_localize(timezone)
        close, adjusted = ([None if pd.isna(x) else x for x in s] for s in (close, adjusted))
        quote = dict.fromkeys(["open", "high", "low", "close"], close)
        for name, prices in self.extremes[symbol].items():
            quote[name] = [None if pd.isna(x) else x for x in prices]
        return {
            "meta": {
                "symbol": symbol,
                "currency": "USD",
                "instrumentType": "EQUITY",
                "exchangeTimezoneName": timezone,
                "validRanges": ["1d", "max"],
                **copy.deepcopy(self.meta),
            },
            "timestamp": opening.as_unit("s").asi8.tolist(),
            "indicators": {
                "quote": [{**quote, "volume": [x and 1000 for x in close]}],
                "adjclose": [{"adjclose": adjusted}],
            },
        }


@pytest.fixture(autouse=True)
def price_cache(monkeypatch, tmp_path_factory):
    """An empty cache folder, with both of yfinance's ways to a real host closed."""

    def refuse(*args, **kwargs):
        pytest.fail("a test tried to reach a real host; use the fake_yahoo fixture")

    monkeypatch.setattr("requests.adapters.HTTPAdapter.send", refuse)
    monkeypatch.setattr("curl_cffi.requests.Session.request", refuse)
    folder = tmp_path_factory.mktemp("cache") / "prices"
    monkeypatch.setenv("GAMMAGN_CACHE_DIR", str(folder))
    return folder


@pytest.fixture
def fake_yahoo(monkeypatch, price_cache):
    """Serve every `download_prices` call in this process from a `FakeYahoo`."""
    import yfinance
    from yfinance.data import SingletonMeta, YfData

    yahoo = FakeYahoo(price_cache)
    session = requests.Session()
    session.trust_env = False
    session.mount("https://", yahoo)
    session.mount("http://", yahoo)

    # yfinance keeps one session, a memory cache and three disk caches for the whole process.
    monkeypatch.setattr(SingletonMeta, "_instances", {})
    YfData(session=session)
    YfData.cache_get.cache_clear()
    forgetful = SimpleNamespace(lookup=lambda key: None, store=lambda key, value: None)
    for getter in ("get_tz_cache", "get_cookie_cache", "get_isin_cache"):
        monkeypatch.setattr(yfinance.cache, getter, lambda: forgetful)
    monkeypatch.setattr(yfinance.base, "_tz_info_fetch_ctr", 0)
    monkeypatch.setattr("fitting._yahoo._fetch.sleep", yahoo.waits.append)
    yield yahoo
    YfData.cache_get.cache_clear()


@pytest.fixture(params=["row by row", "in bulk"])
def write(request, tmp_path, monkeypatch):
    """Write a file. Each test runs as for a small file and as for a large one."""
    if request.param == "in bulk":
        monkeypatch.setattr("fitting._tables._read_in_bulk.LARGE_BYTES", 0)

    def write(text, encoding="utf-8"):
        path = tmp_path / "acme.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write a workbook from each sheet's rows."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "acme.xlsx")
        return tmp_path / "acme.xlsx"

    return workbook
