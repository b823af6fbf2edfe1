import numpy as np
import pandas as pd
import pytest

import gammagn

QUICK = "--resamples 0 --horizon 1"


@pytest.fixture
def files(run, prices):
    a, b = prices(1), prices(2)
    a.to_csv("a.csv")
    b.to_csv("b.csv")
    a[:21].to_csv("short.csv")
    a.drop(a.index[100:400]).to_csv("gap.csv")
    a.mask(a.index >= "2023-03-01", a / 2).to_csv("split.csv")
    a.drop(a.index[100:400]).to_csv("T.csv")
    a.pct_change().rename("Return").to_csv("returns.csv")
    (a / a.shift()).rename("Ratio").to_csv("ratios.csv")
    pd.DataFrame({"A": a, "B": b}).to_csv("both.csv")
    pd.Series(np.linspace(-1, 1, 60), name="x").to_csv("even.csv", index=False)
    with open("stacked.csv", "w") as file:
        file.write(f"{a[:300].to_csv()}\nMSFT\n{b[300:].to_csv()}")


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("nope.csv", 1, "error: nope.csv: there is no such file"),
        ("AAPL", 1, "use --ticker AAPL"),
        (".", 1, "this is a folder"),
        ("returns.csv", 1, "not prices; use `gammagn fit --returns`"),
        ("split.csv", 0, "on 2023-03-01. If that is a split"),
        ("gap.csv", 0, "no prices between 2022-05-20 and 2023-07-17"),
        ("T.csv", 0, "warning: T: There are no prices"),
        ("stacked.csv", 0, "Read on past row 303, 'MSFT'"),
        ("ratios.csv --returns", 0, "A negative loss is a gain"),
        ("even.csv --returns", 0, "There are no risk figures"),
        ("a.csv --gamma 2", 0, "the risk keep gamma fixed"),
        ("both.csv --returns --joint", 0, "A: The values look like prices"),
        ("short.csv b.csv --joint", 0, "With only 20 observations"),
        ("a.csv a.csv --joint", 1, "columns of 'a', 'a (2)' are linearly dependent"),
        ("a.csv b.csv --joint --weights 60,40", 0, "The weights sum to 100"),
        ("a.csv b.csv --joint --weights 0.6 0.4", 1, "with commas between"),
        ("returns.csv a.csv --joint", 1, "error: returns.csv: it holds returns"),
    ],
)
def test_a_mistake_is_named(run, files, line, status, words):
    result = run(f"fit {line} {QUICK}")
    assert result.status == status
    assert words in result.out + result.err


def test_the_standard_deviation_stands_beside_the_scale(run, files):
    (fit,) = run(f"fit a.csv --json {QUICK}").json
    deviation = gammagn.std(fit["gamma"], scale=fit["scale"])
    assert f"standard deviation is {deviation:.5g}." in run(f"fit a.csv {QUICK}").out


def test_a_size_with_a_thousands_mark(run):
    assert "such as 1000 or 1e9, got 1,000" in run("sample --gamma 4 -n 1,000").err


def test_version(run):
    result = run("--version")
    assert (result.status, result.out) == (0, f"gammagn {gammagn.__version__}\n")
