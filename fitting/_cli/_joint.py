"""`gammagn fit --joint`: several series as one vector, and a portfolio of them."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gammagn import gamma_to_beta, multivariate_gammagn
from gammagn._problem import worded

from .._prices._log_returns import unchecked_returns
from .._reporting import strict_json
from .._series import as_record
from .._tables._word_messages import listed
from . import _risk
from ._inputs import Input, Source
from ._output import check_plot, complain, figure, number, progress, say, show_json, show_table


def run(
    source: Source,
    gamma: float | None,
    weights: str | None,
    risk: _risk.Request,
    as_json: bool,
    plot: Path | None,
) -> int:
    """Fit the multivariate law, and print it with the portfolio's risk."""
    check_plot(plot)
    inputs = source.load()
    returns, note = aligned(inputs, source.returns, "--joint")
    w = parsed_weights(weights, list(returns))
    notes = [*dict.fromkeys(text for item in inputs for text in item.notes), note]
    if not np.isclose(w.sum(), 1):
        notes.append(f"The weights sum to {w.sum():g}, not 1, and are used as given.")
    data_doubts = [text for item in inputs for text in _doubts(item, returns[item.name], gamma)]
    words = {"fix_gamma": "--gamma", "x": listed(list(returns))}
    with progress("Fitting"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            law = multivariate_gammagn(*multivariate_gammagn.fit(returns, fix_gamma=gamma))
        except ValueError as error:
            raise ValueError(worded(error, words)) from None
        doubts = [worded(item.message, words) for item in caught if item.category is RuntimeWarning]
        portfolio = law.project(w)
        # A fit that warns has found no proper maximum, and its risk figures would mislead.
        figures = (
            [] if doubts else risk.figures(portfolio, lambda level: _shortfall(portfolio, level))
        )

    result = {
        "name": "joint",
        "series": list(returns),
        "nobs": len(returns),
        "gamma": law.gamma,
        "beta": gamma_to_beta(law.gamma),
        "loc": law.loc.tolist(),
        "shape": law.shape.tolist(),
        "cov": law.cov().tolist(),
        "loglik": law.logpdf(returns.to_numpy()).sum(),
        "converged": not doubts,
        "weights": w.tolist(),
        "risk": figures,
        "warnings": [*data_doubts, *doubts],
        "notes": notes,
    }
    risk_notes = _risk.clustering_notes(returns @ w, " --weights") if figures else []
    if as_json:
        show_json([strict_json(result | {"notes": notes + risk_notes})])
    else:
        _show(result, _risk.period_of(returns.index))
        for text in risk_notes:
            say(text)
    for text in result["warnings"]:
        complain("warning", text)
    if plot:
        from .._inference._plots import plot_portfolio  # Matplotlib is slow to import.

        with figure(plot, 1, 1) as axes:
            plot_portfolio(axes[0, 0], returns.to_numpy() @ w, portfolio)
    return 0


def aligned(inputs: list[Input], is_returns: bool, option: str) -> tuple[pd.DataFrame, str]:
    """Keep the shared dates and only then take returns, so that all span the same days."""
    for item in inputs:
        if item.error:
            raise ValueError(item.named(item.error))
    if len(inputs) < 2:
        raise ValueError(f"{option} needs at least two series; name more files or tickers")
    if len({item.values.index.dtype.kind for item in inputs}) > 1:
        raise ValueError("some series have dates and some have none; put them in one file")
    every = pd.concat({item.name: item.values for item in inputs}, axis=1, sort=True)
    common = every.dropna()
    if len(common) < 2:
        raise ValueError(f"the series share {len(common)} dates; {option} needs them to overlap")
    note = f"Kept the {len(common):,} rows that all series share, of {len(every):,}."
    return common if is_returns else unchecked_returns(common), note


def _doubts(item: Input, returns: pd.Series, gamma: float | None) -> list[str]:
    """Check one series as a fit of it alone would."""
    try:
        sample = as_record(returns, shape_is_free=gamma is None)
    except ValueError as error:
        raise ValueError(item.named(str(error))) from None
    return [item.named(text) for text in (*item.warnings, *sample.warnings)]


def parsed_weights(text: str | None, names: list[str]) -> np.ndarray:
    """Return the numbers of `--weights`, which are equal by default."""
    if text is None:
        return np.full(len(names), 1 / len(names))
    try:
        weights = np.array([float(part) for part in text.split(",")])
    except ValueError:
        raise ValueError(f"--weights takes numbers with commas between, got {text!r}") from None
    if weights.size != len(names):
        raise ValueError(
            f"--weights has {weights.size} numbers for {len(names)} series; "
            f"give one for each of {', '.join(names)}"
        )
    if not (np.isfinite(weights).all() and weights.any()):
        raise ValueError(f"--weights must be finite and not all 0, as 0.6,0.4, got {text!r}")
    return weights


def _shortfall(law: Any, level: float) -> float:
    return -law.expect(ub=law.ppf(1 - level), conditional=True)


def _show(result: dict[str, Any], period: str) -> None:
    names, cov = result["series"], np.array(result["cov"])
    say(
        f"Joint fit of {len(names)} series: {result['nobs']:,} observations, gamma "
        f"{result['gamma']:.4g} (beta {result['beta']:.4g}), log-likelihood {result['loglik']:.3f}",
        "bold",
    )
    for note in result["notes"]:
        say(note)
    deviations = np.sqrt(np.diag(cov))
    columns = result["weights"], result["loc"], deviations
    correlations = cov / np.outer(deviations, deviations)
    show_table(
        ("", "weight", "loc", "std dev", *(f"corr {name}" for name in names)),
        [
            (name, *(number(column[i], ".4g") for column in columns), *(f"{r:.3f}" for r in row))
            for i, (name, row) in enumerate(zip(names, correlations, strict=True))
        ],
    )
    say("The portfolio's return is the weighted sum of the series' returns.")
    _risk.show(result["risk"], period)
