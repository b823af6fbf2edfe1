"""The results in words and Markdown tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ._curves import CheckedDraws
from ._simulation import PAPER_LAYERS, pooled_over_scales
from ._tables import MATCH

Results = Mapping[str, pd.DataFrame]


def summarise(results: Results, gaussian: CheckedDraws) -> list[str]:
    """Return the findings, one sentence each."""
    cells, tests, estimates = results["tables"], results["goodness_of_fit"], results["estimates"]
    others = cells["verdict"][cells["verdict"] != MATCH].value_counts()
    rates = results["rejection_rates"]
    rates = rates[(rates["layers"] == PAPER_LAYERS) & (rates["gamma"] > 1)]
    return [
        f"Tables 1-4: {len(cells) - others.sum()} of {len(cells)} cells agree as printed ("
        + "; ".join(f"{name}: {count}" for name, count in others.items())
        + ").",
        f"Gaussian check: D = {gaussian.statistic:.4f}, p = {gaussian.pvalue:.2f} on "
        f"{len(gaussian.draws):,} draws.",
        f"Goodness of fit: {(tests['p'] < 0.05).sum()} of {len(tests)} tests reject at 5%, where "
        f"chance gives {0.05 * len(tests):.1f}.",
        f"Rejection rate at {PAPER_LAYERS} layers: at most {rates['measured'].max():.2%} for "
        "gamma > 1; the paper claims under 2%.",
        f"Estimates: over {estimates['replications'].sum():,} fits, the largest bias in "
        f"c = (gamma - 1)/gamma is {pooled_over_scales(estimates)['c_bias'].abs().max():.3f}.",
    ]


def report(results: Results, findings: list[str], figures: list[str]) -> str:
    """Return the whole report as Markdown."""
    tests = results["goodness_of_fit"]
    smallest = tests.pivot_table(
        values="p", index="gamma", columns="dim", aggfunc="min", sort=False
    )
    sections = [
        "# The paper, recomputed",
        "Kitsos, Oliveira and Nyamsi (2025), doi:10.32372/ChJS.16-01-05. "
        "The CSV files beside this report hold every number in full.",
        "\n".join(f"- {finding}" for finding in findings),
        "## Tables 1-4",
        "Each cell is printed / computed. Cells that differ are in bold, with the verdict.",
        *(_cdf_table(number, cells) for number, cells in results["tables"].groupby("table")),
        "## Goodness of fit",
        "The smallest Kolmogorov-Smirnov p-value at each order and dimension, over three scales "
        "and, beyond one dimension, over the radius and the direction.",
        _frame(smallest.add_prefix("dim ").reset_index()),
        "## Rejection rates",
        _frame(results["rejection_rates"]),
        "## Bias and error of maximum likelihood",
        f"Samples of {results['estimates']['observations'].iloc[0]:,}, pooled over three scales. "
        "The order is judged by c = (γ - 1)/γ, loc in units of the scale, and the scale by its "
        "logarithm. `warned` counts fits that ended with a warning, such as on a bound.",
        _frame(pooled_over_scales(results["estimates"])),
        "## The cut-off",
        f"The share of the density's peak that {PAPER_LAYERS} layers reach from the paper's "
        "cut-off, F(x) = 0.9999, and from the solved one.",
        _frame(results["cutoffs"]),
        "## Coordinates of the bivariate distribution",
        "A coordinate does not have the univariate distribution, and independent coordinates "
        "fail a test of the radius that radial draws pass, unless γ = 2.",
        _frame(results["bivariate_checks"]),
        "## Figures",
        *(f"![{name}]({name})" for name in figures),
    ]
    return "\n\n".join(sections) + "\n"


def _cdf_table(number: int, cells: pd.DataFrame) -> str:
    rho = cells["rho"].iloc[0]
    setting = "one dimension" if pd.isna(rho) else f"two dimensions, ρ = {rho:g}"
    header = ["γ", *(f"x = {x}" for x in cells["x"].unique())]
    rows = (
        [f"{gamma:g}", *map(_cell, row["printed"], row["computed"], row["verdict"])]
        for gamma, row in cells.groupby("gamma")
    )
    return f"### Table {number}: {setting}\n\n{_markdown(header, rows)}"


def _cell(printed: str, computed: float, verdict: str) -> str:
    text = f"{printed} / {computed:.5e}" if "e" in printed else f"{printed} / {computed:.6f}"
    return text if verdict == MATCH else f"**{text}** ({verdict})"


def _frame(frame: pd.DataFrame) -> str:
    def text(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else f"{value:,}"

    rows = (map(text, row) for row in frame.itertuples(index=False))
    return _markdown([name.replace("_", " ") for name in frame.columns], rows)


def _markdown(header: list[str], rows: Iterable[Iterable[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
