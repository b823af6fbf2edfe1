"""Present a fit as statsmodels presents its own."""

import math
import textwrap
from typing import TYPE_CHECKING

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from ._student import student_remark

if TYPE_CHECKING:
    from ._results import FitResult

WIDTH = 78


def summarise(result: "FitResult", alpha: float) -> Summary:
    """Build the tables of the fit, its parameters and its tests, and the remarks below them."""
    summary = Summary()
    summary.tables = [_overview(result), _parameters(result, alpha)]
    if len(result.tests):
        rows = [
            [_number(test.statistic, ".2f"), str(test.df), _number(test.pvalue, ".3g")]
            for test in result.tests.itertuples()
        ]
        headers = ["LR statistic", "df", "p-value"]
        summary.tables.append(_table(rows, headers, [f"Test of {n}" for n in result.tests.index]))

    remarks = [f"Warning: {text}" for text in result.warnings]
    remarks += [*reading_aids(result, alpha), *result.notes]
    if not result.fixed and (remark := student_remark(result.data, result.aic)):
        remarks.append(f"{remark} See fitting.compare.")
    if remarks:
        summary.add_extra_txt([line for text in remarks for line in textwrap.wrap(text, WIDTH)])
    return summary


def estimates(result: "FitResult", alpha: float) -> dict[str, tuple[float, float, float, float]]:
    """Return the estimate, standard error and interval of β and of each parameter."""
    intervals = result.conf_int(alpha)
    values = {"beta": (result.beta, result.beta_se, *result.beta_interval(alpha))}
    for name, estimate in result.params.items():
        values[name] = (estimate, result.bse[name], *intervals.loc[name])
    return values


def reading_aids(result: "FitResult", alpha: float) -> list[str]:
    """Return sentences on what a reader of `estimates` could take amiss."""
    aids = []
    if result.converged:
        aids.append(f"The fitted law's standard deviation is {result.dist.std():.5g}.")
    low, high = result.beta_interval(alpha)
    if low < 1 < high:
        aids.append("The interval for gamma passes through infinity, which is Laplace.")
    return aids


def _overview(result: "FitResult") -> SimpleTable:
    name = "-" if result.name is None else str(result.name)
    rows = [
        [name, "Log-Likelihood:", f"{result.llf:.3f}"],
        [str(result.nobs), "AIC:", f"{result.aic:.3f}"],
        [str(result.converged), "BIC:", f"{result.bic:.3f}"],
        [result.cov_type, "Fixed:", ", ".join(result.fixed) or "none"],
    ]
    stubs = ["Series:", "No. Observations:", "Converged:", "Covariance Type:"]
    kind = "Skewed gamma-order" if "xi" in result.params else "Gamma-order"
    return _table(rows, None, stubs, f"{kind} generalized normal fit")


def _parameters(result: "FitResult", alpha: float) -> SimpleTable:
    values = estimates(result, alpha)
    rows = [[_number(value, ".5g") for value in row] for row in values.values()]
    headers = ["estimate", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    return _table(rows, headers, list(values))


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
