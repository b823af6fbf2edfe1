"""Lay a fit out as statsmodels does its own."""

import math
import textwrap
from collections.abc import Mapping, Sequence

import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

WIDTH = 78


def overview_of(
    name: object, llf: float, nobs: float, aic: float, bic: float, converged: bool, cov_type: str
) -> list[tuple[str, str]]:
    """Return the (label, value) pairs with which every fit's overview starts."""
    return [
        ("Series:", "-" if name is None else str(name)),
        ("Log-Likelihood:", f"{llf:.3f}"),
        ("No. Observations:", str(nobs)),
        ("AIC:", f"{aic:.3f}"),
        ("Converged:", str(converged)),
        ("BIC:", f"{bic:.3f}"),
        ("Covariance Type:", cov_type),
    ]


def summarise(
    title: str,
    overview: Sequence[tuple[str, str]],
    estimates: Mapping[str, Sequence[float]],
    alpha: float,
    remarks: Sequence[str],
    tests: pd.DataFrame | None = None,
) -> Summary:
    """Build the tables of a fit, its parameters and its tests, with the remarks below them.

    `overview` holds (label, value) pairs, which are set two to a line. Each row of `estimates`
    has a value, its standard error and the ends of its interval.
    """
    rows = [[_number(value, ".5g") for value in row] for row in estimates.values()]
    headers = ["estimate", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    summary = _framed(title, overview, _table(rows, headers, list(estimates)), remarks)
    if tests is not None and len(tests):
        rows = [
            [_number(test.statistic, ".2f"), str(test.df), _number(test.pvalue, ".3g")]
            for test in tests.itertuples()
        ]
        headers = ["LR statistic", "df", "p-value"]
        summary.tables.append(_table(rows, headers, [f"Test of {name}" for name in tests.index]))
    return summary


def summarise_tests(
    title: str, overview: Sequence[tuple[str, str]], tests: pd.DataFrame, remarks: Sequence[str]
) -> Summary:
    """Do `summarise` for a result that has tests and no estimates."""
    rows = [[_number(t.statistic, ".3f"), _number(t.pvalue, ".3g")] for t in tests.itertuples()]
    names = [name.replace("conditional_", "cond. ") for name in tests.index]
    return _framed(title, overview, _table(rows, ["statistic", "p-value"], names), remarks)


def _framed(
    title: str, overview: Sequence[tuple[str, str]], body: SimpleTable, remarks: Sequence[str]
) -> Summary:
    summary = Summary()
    left, right = overview[::2], overview[1::2]
    lines = [[value, *beside] for (_, value), beside in zip(left, right, strict=True)]
    summary.tables = [_table(lines, None, [label for label, _ in left], title), body]
    if remarks:
        summary.add_extra_txt([line for text in remarks for line in textwrap.wrap(text, WIDTH)])
    return summary


def _table(
    rows: list[list[str]], headers: list[str] | None, stubs: list[str], title: str = ""
) -> SimpleTable:
    columns = len(rows[0])
    layout = {
        "data_aligns": "r",
        "header_align": "r",
        "colwidths": [18] + [60 // columns - 1] * columns,
    }
    return SimpleTable(rows, headers, stubs, title, txt_fmt=layout)


def _number(value: float, spec: str) -> str:
    return "-" if math.isnan(value) else format(value, spec)
