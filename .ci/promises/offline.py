"""Keep yfinance from every real host, and put a release's in-memory server in their place."""

import runpy
from types import SimpleNamespace

import requests


def close_real_hosts():
    """Make both of yfinance's ways out fail as a dead connection does."""
    from curl_cffi.requests import Session

    def refuse(*args, **kwargs):
        raise requests.ConnectionError("the check of the promises reaches no real host")

    requests.adapters.HTTPAdapter.send = Session.request = refuse


def server_source(tree):
    """Return the file of a tree's tests that defines the server."""
    tests = sorted((tree / "tests").rglob("*.py"))
    return next(path for path in tests if "class FakeYahoo(" in path.read_text("utf-8"))


def serve(source):
    """Answer the real yfinance from the `FakeYahoo` of the file `source`, and return that."""
    import yfinance

    yahoo = runpy.run_path(str(source))["FakeYahoo"](None)
    session = requests.Session()
    session.trust_env = False
    session.mount("https://", yahoo)
    session.mount("http://", yahoo)
    yfinance.data.YfData(session=session)
    forgetful = SimpleNamespace(lookup=lambda key: None, store=lambda key, value: None)
    for getter in ("get_tz_cache", "get_cookie_cache", "get_isin_cache"):
        setattr(yfinance.cache, getter, lambda: forgetful)
    return yahoo
