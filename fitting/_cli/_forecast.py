"""`gammagn risk`: the next days' risk of each series, and how such forecasts have fared."""

import multiprocessing
import os
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gammagn._problem import worded

from .._inference._many import completed
from .._prices import log_returns
from .._reporting import strict_json
from .._risk import BacktestResult, GarchResult, backtest, fit_garch
from .._risk._backtest import SHORTEST_WINDOW
from . import _forecast_screen, _joint, _risk
from ._inputs import Input, Source
from ._output import WORDS, check_plot, complain, figure, progress, show_json

MOST_PLOTTED = 20
_REFITS_FOR_A_POOL = 20_000  # Some ten seconds of work, which repays starting processes.
_WORDS = WORDS | {
    "window": "--window",
    "fitting.fit": "`gammagn fit`",
    "fitting.fit_garch": "the fit of the whole series",
    "pass fitting.log_returns(prices)": "leave out --returns",
}
_LAGUERRE = np.polynomial.laguerre.laggauss(24)


@dataclass(frozen=True)
class Options:
    """What is asked of every series. `in_percent` means that they are a holding's log returns."""

    risk: _risk.Request
    window: int | None
    refit: int
    in_percent: bool
    keeps_results: bool


@dataclass
class Outcome:
    """One series' JSON object, and the results behind it if they are to be plotted."""

    data: dict[str, Any]
    fit: GarchResult | None = None
    backtests: list[BacktestResult] = field(default_factory=list)


def run(
    source: Source,
    risk: _risk.Request,
    window: int | None,
    refit: int,
    weights: str | None,
    workers: int | None,
    as_json: bool,
    plot: Path | None,
) -> int:
    """Analyse, print and plot every series; return 1 if any failed."""
    check_plot(plot)
    if window is not None and window < (shortest := SHORTEST_WINDOW["garch"]):
        raise ValueError(f"--window {window} is too few days to fit; use at least {shortest}")
    inputs = source.load()
    if weights is not None:
        inputs, holdings = _portfolio(inputs, weights, source.returns)
    elif not source.returns:
        inputs = [_with_returns(item) for item in inputs]
    if plot and len(inputs) > MOST_PLOTTED:
        raise ValueError(
            f"--plot draws up to {MOST_PLOTTED} series, not {len(inputs)}; pick some with --column"
        )
    in_percent = not source.returns and (weights is None or _are_shares([*holdings.values()]))
    options = Options(risk, window, refit, in_percent, plot is not None)
    outcomes = _analyse_all(inputs, options, workers)
    if weights is not None:
        outcomes[0].data["weights"] = holdings

    if as_json:
        show_json([outcome.data for outcome in outcomes])
    for item, outcome in zip(inputs, outcomes, strict=True):
        if not (as_json or outcome.data["garch"] is None):
            _forecast_screen.show(outcome.data, _risk.period_of(item.values.index))
        for text in outcome.data["warnings"]:
            complain("warning", item.named(text))
        if outcome.data["error"]:
            complain("error", item.named(outcome.data["error"]))
    if plot:
        _plot(outcomes, plot)
    return int(any(outcome.data["error"] for outcome in outcomes))


def _with_returns(item: Input) -> Input:
    if item.error is None:
        try:
            item.values = log_returns(item.values)
        except ValueError as error:
            item.error = worded(error, _WORDS)
    return item


def _portfolio(
    inputs: list[Input], text: str, is_returns: bool
) -> tuple[list[Input], dict[str, float]]:
    returns, note = _joint.aligned(inputs, is_returns, "--weights")
    weights = _joint.parsed_weights(text, list(returns))
    holdings = dict(zip(returns, weights.tolist(), strict=True))
    notes = [*dict.fromkeys(text for item in inputs for text in item.notes), note]
    terms = ", ".join(f"{weight:g} {name}" for name, weight in holdings.items())
    notes.append(f"The portfolio's return is the weighted sum of the series' returns: {terms}.")
    if not np.isclose(weights.sum(), 1):
        notes.append(f"The weights sum to {weights.sum():g}, not 1, and are used as given.")
    if not (is_returns or _are_shares(weights.tolist())):
        notes.append("Only shares of one holding, as in 0.6,0.4, give losses in percent.")
    doubts = [item.named(text) for item in inputs for text in item.warnings]
    return [Input("portfolio", returns @ weights, notes, doubts)], holdings


def _are_shares(weights: list[float]) -> bool:
    """Tell whether a weighted sum of log returns is near the portfolio's, and never above it."""
    return bool(min(weights) >= 0 and np.isclose(sum(weights), 1))


def _analyse_all(inputs: list[Input], options: Options, workers: int | None) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    with _pool(inputs, options.refit, workers) as pool, progress("Backtesting") as update:
        jobs = []
        for place, item in enumerate(inputs):

            def report(model: str, done: int, total: int, place: int = place) -> None:
                task = f"Backtesting {inputs[place].name}, {model}"
                update(place + done / total, len(inputs), task)

            jobs.append(partial(_analyse, place, item, options, None if pool else report))
        with closing(completed(jobs, pool)) as finished:
            for place, outcome in finished:
                outcomes[place] = outcome
                update(len(outcomes), len(inputs))
    return [outcomes[place] for place in range(len(inputs))]


@contextmanager
def _pool(inputs: list[Input], refit: int, workers: int | None) -> Iterator[Executor | None]:
    if workers is None:
        refits = sum(len(item.values) for item in inputs if not item.error) / refit
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        workers = min(cores or 1, int(2 * refits / _REFITS_FOR_A_POOL))
    if (workers := min(workers, len(inputs))) < 2:
        yield None
        return
    # Not forked, since the progress bar has a thread.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield pool


def _analyse(place: int, item: Input, options: Options, report: Any) -> tuple[int, Outcome]:
    """Do all the work for one series. What has been found stays if a later part fails."""
    data: dict[str, Any] = {
        "name": item.name,
        "nobs": 0,
        "garch": None,
        "risk": [],
        "window_value_at_risk": None,
        "backtests": [],
        "warnings": [*item.warnings],
        "notes": [*item.notes],
    }
    outcome, error = Outcome(data), item.error
    if error is None:
        # The results keep their warnings.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            try:
                _fill(outcome, item.values.rename(item.name), options, report)
            except ValueError as problem:
                error = worded(problem, _WORDS)
    outcome.data = strict_json(data | {"error": error})
    return place, outcome if options.keeps_results else Outcome(outcome.data)


def _fill(outcome: Outcome, returns: pd.Series, options: Options, report: Any) -> None:
    data, level = outcome.data, options.risk.level
    outcome.fit = fit = fit_garch(returns)
    data["nobs"], data["garch"] = len(returns), _described(fit)
    data["warnings"] += data["garch"]["warnings"]
    data["notes"] += fit.notes
    if not fit.converged:
        raise ValueError("there are no risk figures, because the search found no proper maximum")
    data["risk"] = _figures(fit, options)
    for model in SHORTEST_WINDOW:
        shown = partial(report, model) if report else False
        result = backtest(returns, level, options.window, options.refit, model, progress=shown)
        outcome.backtests.append(result)
        data["backtests"].append(_described(result))
        data["warnings"] += [
            f"Backtest of {model}: {worded(text, _WORDS)}"
            for text in result.warnings
            if text not in fit.warnings
        ]
    # The same recipe as the backtest's, one day further on.
    recent = returns.iloc[-(outcome.backtests[0].window or 0) :]
    with suppress(ValueError):
        if (latest := fit_garch(recent)).converged:
            data["window_value_at_risk"] = latest.value_at_risk(level)


def _described(result: GarchResult | BacktestResult) -> dict[str, Any]:
    return result.to_dict() | {"warnings": [worded(text, _WORDS) for text in result.warnings]}


def _figures(fit: GarchResult, options: Options) -> list[dict[str, Any]]:
    """Return the losses in the returns' units, and as the percentage that a holding would lose."""
    level, horizon, seed = options.risk.level, options.risk.horizon, options.risk.seed
    # The mean percentage is not the percentage of the mean, so it needs the whole tail.
    depths, weights = _LAGUERRE
    tail = -fit._next_law().ppf((1 - level) * np.exp(-depths))
    rows: list[Any] = [
        (1, "exact", fit.value_at_risk(level), fit.expected_shortfall(level), tail, weights)
    ]
    if horizon > 1:
        losses = fit._worst_losses(1 - level, horizon, _risk.PATHS, seed)
        rows.append((horizon, "simulated", losses.min(), losses.mean(), losses, None))

    def percent(losses: Any, weights: Any = None) -> float | None:
        return -100 * np.average(np.expm1(-losses), weights=weights) if options.in_percent else None

    return [
        {
            "level": level,
            "horizon": days,
            "method": method,
            "value_at_risk": value_at_risk,
            "expected_shortfall": shortfall,
            "value_at_risk_percent": percent(value_at_risk),
            "expected_shortfall_percent": percent(*beyond),
        }
        for days, method, value_at_risk, shortfall, *beyond in rows
    ]


def _plot(outcomes: list[Outcome], path: Path) -> None:
    """Draw one series' volatility and three backtests, or for several their GARCH backtests."""
    fitted = [(outcome.fit, outcome.backtests) for outcome in outcomes if outcome.fit]
    panels: list[GarchResult | BacktestResult] = []
    for fit, backtests in fitted:
        panels += [fit, *backtests] if len(fitted) == 1 else backtests[:1] or [fit]
    if panels:
        with figure(path, len(panels), 1, (10.0, 2.8)) as axes:
            for result, ax in zip(panels, axes.flat, strict=True):
                result.plot(ax=ax)
