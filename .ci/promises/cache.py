"""A price cache that the release wrote, through the real yfinance, serves with no connection."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np

import figures
import fitting
import inputs
import offline
from program import attempt, root, run

ZONES = {"7203.T": "Asia/Tokyo", "TRN.MI": "Europe/Rome", "SPM.MI": "Europe/Rome"}
# The last is the symbol under which Yahoo now lists ELET3.SA.
SYMBOLS = (*ZONES, "^GSPC", "EURUSD=X", "BRK-B", "AXIA3.SA")
TICKERS = [*SYMBOLS[:-1], "ELET3.SA"]
REQUESTS = (
    f"fitting.download_prices({TICKERS}, '2022-01-01', '2025-06-01')",
    "fitting.download_prices(['7203.T', 'brk-b'], '2023-03-01', '2023-04-01', adjusted=False)",
    "fitting.download_prices('^GSPC')",
    "fitting.download_prices('ELET3.SA', start='2025-01-01')",
    "fitting.read_prices(cache / 'yahoo_TRN.MI.csv')",
    "[(s.error, s.mle.data) for s in fitting.study().stocks]",
    "fitted('--ticker EURUSD=X --start 2024-01-01 --resamples 0 --horizon 1')['nobs']",
)
# A copy under an hour old is served without a try at the connection; an older one must do too.
AGES = ("as written", "long ago")


def record(folder):
    shutil.copy(offline.server_source(root()), folder / "server.py")
    yahoo = offline.serve(folder / "server.py")
    for seed, symbol in enumerate(SYMBOLS):
        close = inputs.closes(seed)
        adjusted = close * np.linspace(0.9, 1, len(close))
        if symbol == "BRK-B":
            adjusted["2023-03-15"] = np.nan
        yahoo.add(symbol, close, adjusted, ZONES.get(symbol, "America/New_York"))
    os.environ["GAMMAGN_CACHE_DIR"] = str(folder / AGES[0])
    fitting.download_prices(TICKERS)

    (folder / AGES[1]).mkdir()
    for file in (folder / AGES[0]).glob("*.csv"):
        text, rows = re.subn(r"[\d-]{10}T[\d:]{8}Z", "2025-06-11T09:00:00Z", file.read_text())
        if not rows:
            raise ValueError(f"{file.name} does not say when it was fetched")
        (folder / AGES[1] / file.name).write_text(text)
    yahoo.offline = True
    answers = {}
    for age in AGES:
        cache = _use_a_copy(folder / age)
        answers[age] = {request: _answer(request, cache) for request in REQUESTS}
    figures.save(folder / "cache.json", answers)


def check(folder):
    offline.serve(folder / "server.py").offline = True
    for age, answers in figures.load(folder / "cache.json").items():
        cache = _use_a_copy(folder / age)
        for request, old in answers.items():
            yield f"cached {age}: {request}", attempt(_faults, request, cache, old)


def _use_a_copy(original):
    cache = shutil.copytree(original, Path(original.name).resolve())
    os.environ["GAMMAGN_CACHE_DIR"] = str(cache)
    return cache


def _fitted(options):
    return json.loads(run("fit", *options.split(), "--json"))[0]


def _answer(request, cache):
    return figures.plain(eval(request, {"fitting": fitting, "fitted": _fitted, "cache": cache}))


def _faults(request, cache, old):
    return figures.differences(old, _answer(request, cache))
