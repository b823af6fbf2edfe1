"""`gammagn risk`: the risk of the periods just ahead, and how such forecasts have fared."""

import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gammagn._problem import worded

from .._inference import completed
from .._prices import log_returns, portfolio_returns, side_by_side
from .._reporting import progress_bar, strict_json
from .._risk import SHORTEST_WINDOW, BacktestResult, GarchResult, backtest, fit_garch, risk_figures
from ._inputs import Input, Source, all_read, notes_of, sum_to_one, weighted_series
from ._loss_table import NO_FIGURES, LossRequest
from ._output import check_plot, complain, figure, show_json
from ._risk_screen import Units, show_risk
from ._words import RISK

_REFITS_FOR_A_POOL = (
    20_000  # This is about ten seconds of work, which makes it worth starting several processes.
)


@dataclass(frozen=True)
class RiskRequest:
    """What is asked of every series."""

    losses: LossRequest
    tail: str
    window: int | None
    refit: int

    def __post_init__(self) -> None:
        if self.window is not None and self.window < (shortest := SHORTEST_WINDOW["garch"]):
            raise ValueError(
                f"--window {self.window} is too few returns to fit; use at least {shortest}"
            )


@dataclass(frozen=True)
class Returns:
    """The series to analyse, their units, and the JSON keys that describe a portfolio."""

    series: list[Input]
    units: Units
    portfolio: dict[str, Any] = field(default_factory=dict)


@dataclass
class RiskReport:
    """One series' JSON object, and the results behind it if they are to be plotted."""

    data: dict[str, Any]
    fit: GarchResult | None = None
    backtests: list[BacktestResult] = field(default_factory=list)


def load(
    source: Source, with_ranges: bool, weights: str | None, holdings: dict[str, float] | None
) -> Returns:
    """Read the returns of each series, or those of the portfolio."""
    if holdings and weights is not None:
        raise ValueError("--holdings and --weights both describe the portfolio; give one of them")
    if source.returns and (holdings or with_ranges):
        flag = "--holdings" if holdings else "--range"
        raise ValueError(f"{flag} needs prices, and --returns says that the files hold returns")
    if with_ranges and (weights is not None or len(holdings or ()) > 1):
        raise ValueError(
            "the high and low of a portfolio do not follow from those of its parts; "
            "leave out --range"
        )
    inputs = source.load(with_ranges)
    if holdings:
        return _held_portfolio(inputs, holdings)
    if weights is not None:
        return _weighted_portfolio(inputs, weights, source.returns)
    if source.returns:
        return Returns(inputs, Units.OF_THE_FILE)
    for item in inputs:
        if item.error is None:
            try:
                item.values = log_returns(item.values)
            except ValueError as error:
                item.error = worded(error, RISK)
    return Returns(inputs, Units.LOG_RETURNS)


def _held_portfolio(inputs: list[Input], holdings: dict[str, float]) -> Returns:
    # A source that could not be read may contain any name, but a series that is not held is
    # free to lack ranges.
    all_read([item for item in inputs if item.values is None or item.name in holdings])
    prices = side_by_side({item.name: item.values for item in inputs})
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        gains = portfolio_returns(prices, holdings)
    held = [item for item in inputs if holdings.get(item.name)]
    terms = ", ".join(f"{amount:,.12g} in {name}" for name, amount in holdings.items())
    notes = [*notes_of(held), *gains.attrs["notes"]]
    notes.append(f"The portfolio holds {terms}, and is rebalanced to that after every return.")
    doubts = [item.named(text) for item in held for text in item.warnings]
    doubts += [worded(each.message, RISK) for each in caught]
    portfolio = Input("portfolio", gains, notes, doubts, ranges=held[0].ranges)
    return Returns([portfolio], Units.MONEY, {"holdings": holdings})


def _weighted_portfolio(inputs: list[Input], text: str, is_returns: bool) -> Returns:
    returns, weights, notes = weighted_series(inputs, is_returns, text, "--weights")
    named = dict(zip(returns, weights, strict=True))
    terms = ", ".join(f"{weight:g} {name}" for name, weight in named.items())
    notes.append(f"The portfolio's return is the weighted sum of the series' returns: {terms}.")
    # Only for such weights is the sum near the portfolio's log return, and never above it.
    is_log_return = not is_returns and min(weights) >= 0 and sum_to_one(weights)
    if not (is_returns or is_log_return):
        notes.append(
            "Losses are given in percent only for positive weights that sum to 1. For the exact "
            "losses of any positions, use --holdings."
        )
    doubts = [item.named(text) for item in inputs for text in item.warnings]
    units = Units.LOG_RETURNS if is_log_return else Units.OF_THE_SUM
    return Returns(
        [Input("portfolio", returns @ weights, notes, doubts)], units, {"weights": named}
    )


def run(
    returns: Returns, request: RiskRequest, workers: int | None, as_json: bool, plot: Path | None
) -> int:
    """Analyse, print and plot every series; return 1 if any failed."""
    check_plot(plot, len(returns.series))
    reports = _analyse_all(returns, request, workers, keeps_results=plot is not None)
    if as_json:
        show_json([report.data | returns.portfolio for report in reports])
    for item, report in zip(returns.series, reports, strict=True):
        data = report.data
        for text in data[
            "warnings"
        ]:  # Warnings come first, since they may invalidate every figure.
            complain("warning", item.named(text))
        if not (as_json or data["garch"] is None):
            show_risk(data, item.period, returns.units)
        if data["error"]:
            complain("error", item.named(data["error"]))
    if plot:
        _plot(reports, plot)
    return int(any(report.data["error"] for report in reports))


def _analyse_all(
    returns: Returns, request: RiskRequest, workers: int | None, keeps_results: bool
) -> list[RiskReport]:
    inputs, reports = returns.series, {}
    with _pool(inputs, request.refit, workers) as pool, progress_bar("Backtesting") as update:

        def advance(position: int, model: str, done: int, total: int) -> None:
            task = f"Backtesting {inputs[position].name}, {model}"
            update(position + done / total, len(inputs), task)

        analyse = partial(_analyse, request, returns.units, keeps_results)
        jobs = [
            partial(analyse, position, item, None if pool else partial(advance, position))
            for position, item in enumerate(inputs)
        ]
        with closing(completed(jobs, pool)) as finished:
            for position, report in finished:
                reports[position] = report
                update(len(reports), len(inputs))
    return [reports[position] for position in range(len(inputs))]


@contextmanager
def _pool(inputs: list[Input], refit: int, workers: int | None) -> Iterator[Executor | None]:
    if workers is None:
        refits = sum(len(item.values) for item in inputs if not item.error) / refit
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        workers = min(cores or 1, int(2 * refits / _REFITS_FOR_A_POOL))
    if (workers := min(workers, len(inputs))) < 2:
        yield None
        return
    # Forking is not safe while the progress bar's thread runs.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield pool


def _analyse(
    request: RiskRequest,
    units: Units,
    keeps_results: bool,
    position: int,
    item: Input,
    advance: Callable[..., None] | None,
) -> tuple[int, RiskReport]:
    """Do all the work for one series. What has been found is kept if a later part fails."""
    data: dict[str, Any] = {
        "name": item.name,
        "nobs": 0,
        "garch": None,
        "risk": [],
        "window_value_at_risk": None,
        "backtests": [],
        "horizon_backtest": None,
        "warnings": [*item.warnings],
        "notes": [*item.notes],
    }
    report, error = RiskReport(data), item.error
    if error is None:
        # The results keep their warnings.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            try:
                _add_forecast(report, item, request, units)
                _add_backtests(report, item, request, advance)
            except ValueError as problem:
                error = worded(problem, RISK)
    report.data = strict_json(data | {"error": error})
    return position, report if keeps_results else RiskReport(report.data)


def _add_forecast(report: RiskReport, item: Input, request: RiskRequest, units: Units) -> None:
    data, returns = report.data, item.values.rename(item.name)
    report.fit = fit = fit_garch(returns, tail=request.tail, realized=item.ranges)
    data["nobs"], data["garch"] = len(returns), _described(fit)
    data["warnings"] += data["garch"]["warnings"]
    data["notes"] += data["garch"]["notes"]
    if not fit.converged:
        raise ValueError(NO_FIGURES)
    data["risk"] = request.losses.rows(partial(risk_figures, fit))
    if units is not Units.LOG_RETURNS:
        for row in data["risk"]:
            row.update(value_at_risk_percent=None, expected_shortfall_percent=None)


def _add_backtests(
    report: RiskReport, item: Input, request: RiskRequest, advance: Callable[..., None] | None
) -> None:
    data, returns, level = report.data, item.values.rename(item.name), request.losses.level
    garch: dict[str, Any] = {"tail": request.tail, "realized": item.ranges}
    said = set(data["garch"]["warnings"])

    def tested(model: str, title: str, **options: Any) -> tuple[BacktestResult, dict[str, Any]]:
        bar = partial(advance, title) if advance else False
        result = backtest(
            returns, level, request.window, request.refit, model, progress=bar, **options
        )
        described = _described(result)
        new = [text for text in described["warnings"] if text not in said]
        said.update(new)
        data["warnings"] += [f"Backtest ({title}): {text}" for text in new]
        return result, described

    for model in SHORTEST_WINDOW:
        result, described = tested(model, model, **(garch if model == "garch" else {}))
        report.backtests.append(result)
        data["backtests"].append(described)

    first, horizon = data["backtests"][0], request.losses.horizon
    with suppress(ValueError):  # This is the backtest's own forecast, one period further on.
        if (latest := fit_garch(returns.iloc[-first["window"] :], **garch)).converged:
            data["window_value_at_risk"] = latest.value_at_risk(level)
    # The longer periods do not overlap, so this asks for at least one expected breach among them.
    if 1 < horizon <= first["expected_breaches"]:
        title = f"garch, {item.period.count(horizon)}"
        data["horizon_backtest"] = tested("garch", title, horizon=horizon, **garch)[1]


def _described(result: GarchResult | BacktestResult) -> dict[str, Any]:
    return result.to_dict() | {
        "warnings": [worded(text, RISK) for text in result.warnings],
        "notes": [worded(text, RISK) for text in result.notes],
    }


def _plot(reports: list[RiskReport], path: Path) -> None:
    """Draw one series' volatility and three backtests, or for several their GARCH backtests."""
    fitted = [(report.fit, report.backtests) for report in reports if report.fit]
    panels: list[GarchResult | BacktestResult] = []
    for fit, backtests in fitted:
        panels += [fit, *backtests] if len(fitted) == 1 else backtests[:1] or [fit]
    if panels:
        with figure(path, len(panels), 1, (10.0, 2.8)) as axes:
            for result, ax in zip(panels, axes.flat, strict=True):
                result.plot(ax=ax)
