"""Set forecasts of risk against what happened."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Problem, Term

from .._arguments import checked_count
from .._inference import tail_probability
from .._reporting import Progress, reporter
from .._series import FEW_RETURNS, FEWEST_RETURNS, Array, Record, as_returns, treat_ties
from . import _rolling
from ._backtest_result import BacktestResult, Setting
from ._dataset import checked_measures, remarks_on_missing
from ._given import given_forecasts, units_doubt
from ._schedule import Schedule, spaced
from ._specification import Specification, checked_specification

WINDOW = 1000
SHORTEST_WINDOW = {"garch": FEWEST_RETURNS, "independent": 20, "historical": 20}
_WINDOW, _HORIZON = Term("window"), Term("horizon")


def backtest(
    returns: Any,
    level: float = 0.99,
    window: int | None = None,
    refit: int = 1,
    model: str = "garch",
    *,
    value_at_risk: Any = None,
    expected_shortfall: Any = None,
    skew: bool = True,
    leverage: bool = True,
    gamma: float | None = None,
    step: Any = "auto",
    progress: bool | Progress = True,
    beta: float | None = None,
    horizon: int = 1,
    tail: str = "gpd",
    realized: Any = None,
) -> BacktestResult:
    """Forecast each day's risk from earlier days only, and test the forecasts.

    Days without trading, and days on which both the return and a given value at risk are 0, are
    left out of the test and counted. A "day" is whatever period one return covers.

    Parameters
    ----------
    returns : Series, one-column DataFrame or array_like
        Returns or profits in any units, oldest first. Missing values are dropped and counted.
    level : float
        The confidence level, from 0.5 to below 1.
    window : int, optional
        The number of days in each fit. The default is 1,000, or half of a shorter series.
    refit : int
        The number of days between fits. A GARCH variance is updated every day all the same.
    model : {"garch", "independent", "historical"}
        The model of `fit_garch`, that of `fit`, or the window's own quantile.
    value_at_risk, expected_shortfall : Series, array_like or float, optional
        Test these forecasts instead of a model's. They are positive losses, each labelled with the
        first day that it covers. A Series is aligned by its index, and an array by position.
    skew, leverage, gamma, beta, tail, realized
        As in `fit_garch`, for ``model="garch"``.
    step : "auto", float, array_like or None
        As in `fit_garch`, with each window finding its own "auto" step. With None, no day is left
        out as one without trading.
    progress : bool or callable
        True shows a bar when standard error is a terminal, and in a notebook. A callable is
        given (windows done, windows in all) about a hundred times.
    horizon : int
        The number of days that each forecast covers. The periods tested do not overlap, and the
        return of each is the sum of its days'.

    Returns
    -------
    BacktestResult
        The forecasts, their tests and a verdict.

    Warns
    -----
    RuntimeWarning
        For each reason to doubt the backtest, such as windows that could not be fitted. Those keep
        the last good parameters.

    Examples
    --------
    >>> import fitting
    >>> bt = fitting.backtest(fitting.log_returns(fitting.example_prices()), refit=20)
    >>> bt.tests.index.tolist()
    ['kupiec', 'independence', 'conditional_coverage', 'shortfall']
    """
    target = _rolling.Target(tail_probability(level), checked_count("horizon", horizon, 1))
    if not isinstance(model, str) or model not in SHORTEST_WINDOW:
        raise ValueError(
            f"model must be one of {', '.join(SHORTEST_WINDOW)}, got {model!r}; to test any other, "
            "pass its forecasts as value_at_risk="
        )
    garch = checked_specification(skew, leverage, gamma, beta, realized, tail)
    refit, is_garch = checked_count("refit", refit, 1), model == "garch" and value_at_risk is None
    if garch != Specification(tail=tail) and not is_garch:
        raise ValueError(
            'skew, leverage, gamma, beta and realized describe model="garch"; leave them out'
        )
    if value_at_risk is not None:
        if (window, refit, model) != (None, 1, "garch"):
            raise ValueError("value_at_risk= is tested as it is; leave out window, refit and model")
        record = as_returns(returns, step, 3, "a backtest")
        trial = _given(record, value_at_risk, expected_shortfall, target.horizon)
    elif expected_shortfall is not None:
        raise ValueError("expected_shortfall= needs the value_at_risk= that goes with it")
    else:
        shortest = SHORTEST_WINDOW[model]
        fewest = 2 * shortest if window is None else shortest + 2
        record = as_returns(returns, step, fewest, "a backtest")
        traded = _traded(record.values, record.step)
        plan = _checked_window(window, shortest, target.horizon, record, traded), refit
        with reporter(progress) as report:
            measures = checked_measures(record, realized)
            trial = _rolled(record, traded, measures, plan, report, target, model, garch)
    result = _result(record, trial, level, tail if is_garch else None)
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result


class _Trial(NamedTuple):
    """Forecasts that are ready to be tested, and what was noticed in making them."""

    model: str
    periods: np.ndarray  # The positions of each period's days, with a row a period
    figures: Array  # Each period's value at risk and expected shortfall
    counts: np.ndarray  # Whether each of the record's days counts in the statistics
    untraded: int  # Days that would have been tested but for that
    warnings: list[str]
    notes: list[str]
    without_position: int = 0
    schedule: tuple[int | None, int | None] = (None, None)
    failed_fits: int = 0


def _traded(values: Array, step: Any) -> np.ndarray:
    """Tell whether each day had trading. Without a step, every return is taken as it stands."""
    return treat_ties(values, None if step is None else "auto").traded


def _periods(record: Record, counts: np.ndarray, can_start: np.ndarray, horizon: int) -> np.ndarray:
    """Cut the days that count into periods that do not overlap, each starting where it can.

    At a horizon of one day, the days that do not count get a row too.
    """
    days = np.flatnonzero(counts)
    starts = spaced(np.flatnonzero(can_start[days]), horizon)
    starts = starts[starts + horizon <= days.size]
    if starts.size < 2:
        left = f"{record.period.count(int(np.sum(counts & can_start)))} with trading"
        remedy = ["use a longer history", *[", or a shorter ", _HORIZON] * (horizon > 1)]
        raise ValueError(Problem(f"the backtest would have only {left} to test", remedy))
    if horizon == 1:
        return np.flatnonzero(can_start)[:, None]
    return days[starts[:, None] + np.arange(horizon)]


def _given(record: Record, value_at_risk: Any, shortfall: Any, horizon: int) -> _Trial:
    figures, values = given_forecasts(record, value_at_risk, shortfall), record.values
    given, held = ~np.isnan(figures[0]), (values != 0) | (figures[0] != 0)
    counts = held.copy()
    if held.any():
        counts[held] = _traded(values[held], record.step)
    periods = _periods(record, counts, given, horizon)
    figures, covered = figures[:, periods[:, 0]], given.copy()
    covered[periods] = True
    doubts, notes = remarks_on_missing(record, None)
    doubts += units_doubt(
        *np.vstack([values[periods].sum(axis=1), figures])[:, counts[periods[:, 0]]]
    )
    if uncovered := np.count_nonzero(~covered & counts):
        notes.append(f"Returns without a forecast, left out: {uncovered:,}.")
    untraded, flat = (int(np.count_nonzero(days)) for days in (covered & held & ~counts, ~held))
    return _Trial("given", periods, figures.T, counts, untraded, doubts, notes, flat)


def _checked_window(
    window: Any, shortest: int, horizon: int, record: Record, traded: np.ndarray
) -> int:
    size = traded.size - int(traded[::-1].argmax())  # A halt at the end has nothing to test.
    default = max(min(WINDOW, size // 2), shortest)
    window = default if window is None else checked_count("window", window, 1)
    if window < (shortest := max(shortest, horizon + 1)):
        cause = [_WINDOW, f" is {record.period.count(window)}, too few to fit"]
        remedy = [f"use at least {shortest}", *[", or a shorter ", _HORIZON] * (window <= horizon)]
        raise ValueError(Problem(cause, remedy))
    if window > size - 2:
        length = record.period.count(window)
        cause = [_WINDOW, f" is {length}, which leaves too few of {size:,} returns to test"]
        remedy = ["use a longer history" if window == shortest else "use a shorter one"]
        raise ValueError(Problem(cause, remedy))
    return window


def _rolled(
    record: Record,
    traded: np.ndarray,
    measures: Array | None,
    plan: tuple[int, int],
    report: Progress,
    target: _rolling.Target,
    model: str,
    garch: Specification,
) -> _Trial:
    values, window, period = record.values, plan[0], record.period
    tested = np.arange(values.size) >= window
    periods = _periods(record, traded, tested, target.horizon)
    origins = periods[:, 0]
    schedule = Schedule(values, record.step, measures, origins, *plan, report)
    if model == "garch":
        figures, failed = _rolling.garch(schedule, target, garch)
    else:
        figures, failed = getattr(_rolling, model)(schedule, target)

    doubts, notes = remarks_on_missing(record, measures)
    if failed == (fits := schedule.fits.size):
        cause = f"none of the {fits:,} windows of {period.count(window)} could be fitted"
        name = Term("fitting.fit_garch" if model == "garch" else "fitting.fit")
        remedy = ["use a longer ", _WINDOW, ", or see what ", name, " says"]
        raise ValueError(Problem(cause, remedy))
    if failed:
        doubts.append(
            f"{failed:,} of {fits:,} windows could not be fitted, and kept the last good "
            "parameters."
        )
    if (unserved := np.isnan(figures[:, 0])).any():
        quietly = schedule._replace(origins=origins[unserved], report=lambda done, total: None)
        figures[unserved] = _rolling.historical(quietly, target)[0]
        doubts.append(
            f"The {unserved.sum():,} forecasts before the first good fit are those of historical "
            "simulation. To leave them out, start the returns later."
        )
    needed = {"garch": FEW_RETURNS, "historical": round(target.horizon / target.tail)}.get(model, 0)
    if window < needed:
        cause = f"Windows of {period.count(window)} say little about this model's tail."
        lower_level = ", or a lower level" if model == "historical" else ""
        remedy = ["Use a ", _WINDOW, f" of {needed:,} or more{lower_level}."]
        if needed > values.size - 2:
            remedy = [f"Use a longer history: a window should have {period.count(needed)} here."]
        doubts.append(Problem(cause, remedy))
    untraded = int(np.count_nonzero(tested & ~traded))
    return _Trial(model, periods, figures, traded, untraded, doubts, notes, 0, plan, failed)


def _result(record: Record, trial: _Trial, level: float, tail: str | None) -> BacktestResult:
    period, doubts, notes = record.period, [*record.warnings, *trial.warnings], trial.notes
    table = pd.DataFrame(
        np.column_stack([record.values[trial.periods].sum(axis=1), trial.figures]),
        record.labels[trial.periods[:, 0]],
        ["returns", "value_at_risk", "expected_shortfall"],
    )
    if trial.untraded:
        doubts.append(
            f"{period.count(trial.untraded)} without trading, as stale prices or halts show, could "
            "hold no breach and did not count in the tests."
        )
    if trial.without_position:
        notes.append(
            f"{period.count(trial.without_position)} without a position, with a return and a value "
            "at risk of 0, did not count in the tests."
        )
    counted = trial.counts[trial.periods[:, 0]]
    if unscored := np.count_nonzero(trial.figures[counted, 1] <= 0):
        doubts.append(
            f"The expected shortfall is zero or a gain in {unscored:,} of {counted.sum():,} "
            "forecasts. The shortfall test, the shortfall ratio and the FZ0 loss divide by it, and "
            "leave those out."
        )
    left_out = trial.untraded + trial.without_position
    setting = Setting(period, trial.periods.shape[1], tail, left_out, counted)
    fits = trial.schedule, trial.failed_fits
    return BacktestResult(table, record.name, level, trial.model, *fits, doubts, notes, setting)
