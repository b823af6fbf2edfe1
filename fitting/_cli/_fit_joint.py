"""`gammagn fit --joint`: several series as one vector, and a portfolio of them."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gammagn._problem import worded

from .._arguments import checked_gamma
from .._inference import PortfolioFit, fit_portfolio, loss_figures
from .._reporting import progress_bar, strict_json
from .._series import as_record
from .._tables import listed
from ._inputs import Input, Source, weighted_series
from ._loss_table import LossRequest, clustering_notes, show_independent_losses
from ._output import check_plot, complain, figure, number, say, show_json, show_table
from ._words import FIT, Words


def run(
    source: Source,
    gamma: float | None,
    beta: float | None,
    weights: str | None,
    losses: LossRequest,
    as_json: bool,
    plot: Path | None,
) -> int:
    """Fit the multivariate distribution, and print it with the portfolio's risk."""
    check_plot(plot)
    gamma = checked_gamma(gamma, beta)
    inputs = source.load()
    returns, shares, notes = weighted_series(inputs, source.returns, weights, "--joint")
    doubts = [text for item in inputs for text in _doubts(item, returns[item.name], gamma)]
    words = Words(FIT, x=listed(list(returns)))
    with progress_bar("Fitting"):
        try:
            fit = fit_portfolio(returns, shares, gamma)
        except ValueError as error:
            raise ValueError(worded(error, words)) from None
    doubts += [worded(text, words) for text in fit.warnings]
    estimates = fit.to_dict()
    if not as_json:
        _show_estimates(fit, estimates, notes)
    for text in doubts:
        complain("warning", text)

    rows, risk_notes, period = [], [], Input("portfolio", returns).period
    if fit.converged:
        with progress_bar("Simulating losses"):
            rows = losses.rows(partial(loss_figures, fit.projected, fit.expected_shortfall))
        risk_notes = clustering_notes(fit.weighted_returns, period, " --weights")
    if as_json:
        ending = {"risk": rows, "warnings": doubts, "notes": notes + risk_notes}
        show_json([strict_json({"name": "joint"} | estimates | ending)])
    else:
        show_independent_losses(rows, period)
        for text in risk_notes:
            say(text)
    if plot:
        from .._inference._plots import plot_portfolio  # Matplotlib is slow to import.

        with figure(plot, 1, 1) as axes:
            plot_portfolio(axes[0, 0], fit.weighted_returns, fit.projected)
    return 0


def _doubts(item: Input, returns: pd.Series, gamma: float | None) -> list[str]:
    """Return the warnings that a univariate fit of this series would give."""
    try:
        record = as_record(returns, shape_is_free=gamma is None)
    except ValueError as error:
        raise ValueError(item.named(worded(error, FIT))) from None
    return [item.named(worded(text, FIT)) for text in (*item.warnings, *record.warnings)]


def _show_estimates(fit: PortfolioFit, estimates: dict[str, Any], notes: list[str]) -> None:
    names = estimates["series"]
    say(
        f"Joint fit of {len(names)} series: {estimates['nobs']:,} observations, tail exponent beta "
        f"{estimates['beta']:.4g} (gamma {estimates['gamma']:.4g}), "
        f"log-likelihood {estimates['loglik']:.3f}",
        "bold",
    )
    for note in notes:
        say(note)
    columns = fit.weights, estimates["loc"], fit.deviations
    show_table(
        ("", "weight", "loc", "std dev", *(f"corr {name}" for name in names)),
        [
            (name, *(number(column[i], ".4g") for column in columns), *(f"{r:.3f}" for r in row))
            for i, (name, row) in enumerate(zip(names, fit.correlations, strict=True))
        ],
    )
    say("The risk figures are those of the weighted sum of the series' returns.")
