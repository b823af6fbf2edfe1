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
        ("fit", 1, "--example"),
        ("fit --example --gamma 0.5", 1, "gamma = -1"),
        ("fit --example --gamma four", 2, "--gamma"),
        ("fit --example --gamma 2 --beta 2", 1, "--gamma and --beta both fix the shape"),
        ("fit --example --beta -1", 1, "beta must be positive"),
        ("fit --example --censor 1,-1", 1, "--censor takes a lower and a higher limit"),
        ("fit --example --truncate 3", 1, "as in -7,7 or 0,inf"),
        ("fit --example --truncate -0.01,0.01", 1, "--truncate"),
        ("fit a.csv b.csv --joint --censor -1,1", 1, "only --gamma or --beta"),
        ("sample --gamma 2 --beta 2 --size 3", 1, "--gamma and --beta both fix the shape"),
        ("fit --example --level 99", 1, "use 0.99"),
        ("fit --example --level 0.999999", 1, "--horizon 1"),
        ("fit --example --resamples 3", 1, "--resamples"),
        ("fit --example --returns", 1, "for files"),
        ("fit --example --column Open", 1, "need a FILE"),
        ("fit --example --start 01/02/2005", 1, "year first"),
        ("fit --example --start 2020-01-01", 1, "runs from 2004-08-19"),
        ("fit --example --plot nowhere/a.png", 1, "does not exist"),
        ("fit --example --plot a.docx", 1, ".png"),
        ("fit --example --weights 1", 1, "--joint"),
        ("fit --example --joint", 1, "at least two"),
        ("fit a.csv b.csv --joint --skew", 1, "only --gamma"),
        ("fit a.csv b.csv --joint --weights 1,2,3", 1, "3 numbers for 2 series"),
        ("fit a.csv --example --joint", 1, "overlap"),
        ("fit --exampel", 2, "--example"),
        ("study --prices nowhere", 1, "does not exist"),
        ("paper --output a.csv", 1, "is a file"),
        ("sample --size 3", 2, "--gamma"),
        ("sample --gamma 1 --size 3", 1, "gamma must be above 1"),
        ("sample --gamma 2 --size 2.5", 1, "whole number"),
        ("sample --gamma 2 --size 3 --scale -1", 1, "scale"),
        ("sample --gamma 2 --size 3 --output a.xlsx", 1, ".csv, .npy"),
        ("fit nope.csv", 1, "error: nope.csv: there is no such file"),
        ("fit AAPL", 1, "use --ticker AAPL"),
        ("fit .", 1, "this is a folder"),
        ("fit returns.csv", 1, "not prices; read returns with --returns"),
        ("fit a.csv a.csv --joint", 1, "columns of 'a', 'a (2)' are linearly dependent"),
        ("fit a.csv b.csv --joint --weights 0.6 0.4", 1, "with commas between"),
        ("fit returns.csv a.csv --joint", 1, "error: returns.csv: it holds returns"),
        ("sample --gamma 4 -n 1,000", 1, "such as 1000 or 1e9, got 1,000"),
    ],
)
def test_a_mistake_gets_one_line(run, files, line, status, words):
    result = run(line)
    assert (result.status, result.out) == (status, "")
    assert result.err.startswith("error: ")
    assert result.err.count("\n") == 1
    assert words in result.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("split.csv", "on 2023-03-01. If that is a split"),
        ("gap.csv", "no prices between 2022-05-20 and 2023-07-17"),
        ("T.csv", "warning: T: There are no prices"),
        ("stacked.csv", "--table chooses among 1 (row 1, 'Date, Close'), 2 (row 303, 'MSFT')"),
        ("ratios.csv --returns", "A negative loss is a gain"),
        ("even.csv --returns", "There are no risk figures"),
        ("a.csv --gamma 2", "above keep the shape fixed"),
        ("both.csv --returns --joint", "A: The values look like prices"),
        ("short.csv b.csv --joint", "With only 20 observations"),
        ("a.csv b.csv --joint --weights 60,40", "The weights sum to 100"),
    ],
)
def test_a_doubt_is_named(run, files, line, words):
    result = run(f"fit {line} {QUICK}")
    assert result.status == 0
    assert words in result.out + result.err


def test_the_standard_deviation_stands_beside_the_scale(run, files):
    (fit,) = run(f"fit a.csv --json {QUICK}").json
    deviation = gammagn.std(fit["gamma"], scale=fit["scale"])
    assert f"standard deviation is {deviation:.5g}." in run(f"fit a.csv {QUICK}").out


def test_version(run):
    result = run("--version")
    assert (result.status, result.out) == (0, f"gammagn {gammagn.__version__}\n")
