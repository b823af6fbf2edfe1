"""Each remedy is given in the command's own flags, and following it works."""

import pandas as pd
import pytest

QUICK = "--resamples 0 --horizon 1 --json"


def test_bad_rows(run, prices):
    close = prices(1, 100)
    close.mask(close.index == "2022-05-02", 0).to_csv("a.csv")
    assert "or pass --bad-rows drop to leave it out" in run("fit a.csv").err
    assert run(f"fit a.csv --bad-rows drop {QUICK}").json[0]["nobs"] == 98
    assert run(f"fit a.csv --end 2022-05-02 {QUICK}").json[0]["nobs"] == 84
    assert "change --start and --end" in run("fit a.csv --start 2030-01-01").err


def test_missing_codes_and_tables(run, prices):
    returns = prices(1, 100).pct_change().fillna(-99.99).rename("x")
    with open("a.csv", "w") as file:
        file.write(f"{returns.to_csv()}\nAgain\n{returns[10:].to_csv()}")
    (fit,) = run(f"fit a.csv --returns {QUICK}").json
    assert "declare it with --missing" in fit["warnings"][0]
    assert "--table chooses among" in fit["notes"][1]
    assert run(f"fit a.csv --returns --missing -99.99 {QUICK}").json[0]["nobs"] == 99
    assert run(f"fit a.csv --returns --table 2 {QUICK}").json[0]["nobs"] == 90


@pytest.mark.parametrize("joint", ["", "--joint"])
def test_a_jump_is_named_once_and_for_its_own_stock(run, prices, joint):
    a, b = prices(1, 100), prices(2, 100)
    a.to_frame("A").assign(B=b.mask(b.index >= "2022-03-01", b / 2)).to_csv("two.csv")
    result = run(f"fit two.csv {joint} {QUICK}")
    (line,) = [line for line in result.err.splitlines() if "The price goes" in line]
    assert line.startswith("warning: B: The price goes")
    assert line.endswith("with --start and --end.")


@pytest.mark.parametrize("line", ["fit " + " ".join(f"--ticker T{n}" for n in range(10)), "study"])
def test_the_command_stops_asking_once_rate_limited(run, fake_yahoo, line):
    fake_yahoo.rate_limited = True
    result = run(line)
    assert result.status == 1
    assert "was not asked for" in result.err
    assert fake_yahoo.waits == [1, 3, 9]
    assert len({url.partition("?")[0] for url in fake_yahoo.requests if "/chart/" in url}) == 1


def test_the_ticker_column(run, prices):
    stocks = pd.concat({101: prices(1, 100), 102: prices(2, 80)}, names=["Konto"])
    stocks.to_csv("funds.csv")
    assert "--ticker-column" in run("fit funds.csv").err
    fits = run(f"fit funds.csv --ticker-column Konto {QUICK}").json
    assert [(fit["name"], fit["nobs"]) for fit in fits] == [("101", 99), ("102", 79)]
