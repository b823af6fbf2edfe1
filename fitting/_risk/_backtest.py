"""Set one-day forecasts of risk against what happened."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from gammagn._estimation import WORTH_NAMING
from gammagn._problem import Problem, Term

from .._arguments import checked_count
from .._inference._risk import tail_probability
from .._reporting import Progress, reporter
from .._series import FEW_RETURNS, FEWEST_RETURNS, Record, as_returns, cells_of
from . import _rolling
from ._backtest_result import BacktestResult
from ._diagnosis import DROP_STALE
from ._given import given_forecasts, units_doubt
from ._model import Model, checked_model

WINDOW = 1000
SHORTEST_WINDOW = {"garch": FEWEST_RETURNS, "independent": 20, "historical": 20}
_WINDOW = Term("window")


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
) -> BacktestResult:
    """Forecast each day's risk from earlier days only, and test the forecasts.

    Parameters
    ----------
    returns : Series, one-column DataFrame or array_like
        Oldest first. Missing values are dropped and counted.
    level : float
        The confidence level, from 0.5 to below 1.
    window : int, optional
        How many days each fit sees. By default 1,000, or half of the series if that is less.
    refit : int
        Days between fits. A GARCH variance is updated every day all the same.
    model : {"garch", "independent", "historical"}
        That of `fit_garch`, that of `fit`, or the window's own quantile.
    value_at_risk, expected_shortfall : Series, array_like or float, optional
        Test these forecasts instead of a model's: positive losses, each labelled with the day that
        it is for. A Series is aligned by its index, and an array by position.
    skew, leverage, gamma, step
        As in `fit_garch`. Each window finds its own "auto" step. "independent" takes only `step`,
        and under "auto" uses it where ties defeat the plain fit.
    progress : bool or callable
        True shows a bar when standard error is a terminal, and in a notebook. A callable is
        given (windows done, windows in all) about a hundred times.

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
    tail_probability(level)
    if not isinstance(model, str) or model not in SHORTEST_WINDOW:
        raise ValueError(
            f"model must be one of {', '.join(SHORTEST_WINDOW)}, got {model!r}; to test any other, "
            "pass its forecasts as value_at_risk="
        )
    garch, refit = checked_model(skew, leverage, gamma), checked_count("refit", refit, 1)
    if garch != Model(True, True, None) and (model != "garch" or value_at_risk is not None):
        raise ValueError('skew, leverage and gamma describe model="garch"; leave them out')
    if value_at_risk is not None:
        if (window, refit, model) != (None, 1, "garch"):
            raise ValueError("value_at_risk= is tested as it is; leave out window, refit and model")
        sample = as_returns(returns, None, 3, "a backtest")
        table, notes = given_forecasts(sample, value_at_risk, expected_shortfall)
        doubts, notes = [*sample.warnings, *units_doubt(table)], [*_dropped(sample), *notes]
        result = BacktestResult(table, sample.name, level, "given", warnings=doubts, notes=notes)
    elif expected_shortfall is not None:
        raise ValueError("expected_shortfall= needs the value_at_risk= that goes with it")
    else:
        shortest = SHORTEST_WINDOW[model]
        fewest = 2 * shortest if window is None else shortest + 2
        sample = as_returns(returns, step, fewest, "a backtest")
        window = _checked_window(window, shortest, sample.values.size)
        with reporter(progress) as report:
            schedule = _rolling.Schedule(sample.values, sample.step, window, refit, report)
            result = _roll(sample, schedule, level, model, garch)
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result


def _checked_window(window: Any, shortest: int, size: int) -> int:
    if window is None:
        return min(WINDOW, size // 2)
    if checked_count("window", window, 1) < shortest:
        cause = [_WINDOW, f" is {window} days, too few to fit"]
        raise ValueError(Problem(cause, f"use at least {shortest}"))
    if window > size - 2:
        cause = [_WINDOW, f" is {window:,} days, which leaves too few of {size:,} returns to test"]
        raise ValueError(Problem(cause, "use a shorter one, or leave it out"))
    return int(window)


def _roll(
    sample: Record, schedule: _rolling.Schedule, level: float, model: str, garch: Model
) -> BacktestResult:
    tail, window, fits = 1 - float(level), schedule.window, len(schedule.firsts)
    doubts = list(sample.warnings)
    if model == "garch":
        found = _rolling.garch(schedule, tail, garch)
    else:
        found = getattr(_rolling, model)(schedule, tail)
    if found.failed == fits:
        cause = f"none of the {fits:,} windows of {window:,} days could be fitted"
        name = Term("fitting.fit_garch" if model == "garch" else "fitting.fit")
        raise ValueError(
            Problem(cause, ["use a longer ", _WINDOW, ", or see what ", name, " says"])
        )
    figures = np.array(found[:2])
    if found.failed:
        text = f"{found.failed:,} of {fits:,} windows could not be fitted, and kept the last good "
        doubts.append(f"{text}parameters.")
    if (unserved := np.isnan(figures[0])).any():
        fallback = _rolling.historical(schedule._replace(report=lambda done, total: None), tail)
        figures = np.where(unserved, fallback[:2], figures)
        doubts.append(
            f"The {unserved.sum():,} days before the first good fit have the forecasts of "
            "historical simulation. To leave them out, start the returns later."
        )
    if found.stale:
        doubts.append(
            f"In {found.stale:,} of {fits:,} windows, tied returns that rounding cannot explain "
            "were left out of the fit. They still count as days without a breach, which lowers "
            f"the breach rate. {DROP_STALE}"
        )
    needed = {"garch": FEW_RETURNS, "historical": round(1 / tail)}.get(model, 0)
    if window < needed:
        cause = f"Windows of {window} days say little about this model's tail."
        remedy = ["Use a ", _WINDOW, f" of {needed:,} or more, or a lower level."]
        if needed > sample.values.size - 2:
            remedy = [f"Use a longer history: a window should have {needed:,} days at this level."]
        doubts.append(Problem(cause, remedy))
    table = pd.DataFrame(
        np.column_stack([sample.values[window:], *figures]),
        sample.index[sample.kept][window:],
        ["returns", "value_at_risk", "expected_shortfall"],
    )
    plan = window, schedule.refit
    result = BacktestResult(
        table, sample.name, level, model, plan, found.failed, doubts, _dropped(sample)
    )
    idle = np.count_nonzero(~cells_of(sample.values, sample.step).traded[window:])
    if idle > WORTH_NAMING * len(table):
        result.verdict += (
            f" But {idle:,} of the days seem to have had no trading, which flatters it: drop them "
            "and test again."
        )
    return result


def _dropped(sample: Record) -> list[str]:
    return [f"Missing values dropped: {sample.missing}."] if sample.missing else []
