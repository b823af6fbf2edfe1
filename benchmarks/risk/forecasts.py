"""How good the forecasts are on real returns: beside arch's, over ten days, and between refits."""

from pathlib import Path

import numpy as np
import pandas as pd

import fitting
from fitting._risk._rolling import RollingGarch
from fitting._risk._schedule import Schedule
from fitting._risk._specification import Specification

from . import rival
from .report import show
from .rival import LEVELS, WINDOW
from .series import History


def table(series: dict[str, History], refit: int, rival_refit: int, folder: Path | None) -> None:
    """Score one-day forecasts at both levels, for each group of series and for all."""
    ours, alike = f"GARCH, every {refit}", f"every {rival_refit}"
    ranged, theirs, rows = f"with the range, every {refit}", f"arch's skewed t, {alike}", []
    for name, (group, returns, ranges) in series.items():
        figures = {
            theirs: rival.forecasts(name, returns, rival_refit, folder),
            f"GARCH, {alike}": _garch(returns, None, rival_refit),
            f'tail="model", {alike}': _garch(returns, None, rival_refit, "model"),
        }
        if refit != rival_refit:
            figures[ours] = _garch(returns, None, refit)
        if ranges is not None:
            figures[ranged] = _garch(returns, ranges, refit)
        for model, by_level in figures.items():
            for level, (var, shortfall) in zip(LEVELS, by_level, strict=True):
                result = fitting.backtest(
                    returns.iloc[WINDOW:], level, value_at_risk=var, expected_shortfall=shortfall
                )
                rows.append({"name": name, "group": group, "model": model} | _scores(result))
    scores = pd.DataFrame(rows).set_index(["level", "name"])
    bar = scores[scores["model"] == theirs].reindex(scores.index)
    scores["fz"] -= bar["fz"].to_numpy()
    scores["loss"] /= bar["loss"].to_numpy()
    scores = scores.reset_index()
    with_range = scores["name"].isin(scores.loc[scores["model"] == ranged, "name"])
    without = scores[scores["model"] != ranged]
    parts = [without.assign(group="all"), without, scores[with_range].assign(group="has a range")]
    for level, rows_of_level in pd.concat(parts).groupby("level", sort=False):
        print(f"\nOne day, {100 * level:g}%, window {WINDOW:,}:\n")
        groups = rows_of_level.groupby(["group", "model"])
        show(
            {"series": f"{group} ({len(own)})", "model, days between fits": model}
            | _summary(own)
            | {
                "mean FZ0 less arch's": f"{own['fz'].mean():+.4f}",
                "its median": f"{own['fz'].median():+.4f}",
                "its lowest": f"{own['fz'].min():+.3f} ({own['name'].iloc[own['fz'].argmin()]})",
                "quantile loss / arch's": f"{np.exp(np.log(own['loss']).mean()):.3f}",
            }
            for (group, model), own in groups
        )


def horizon(series: dict[str, History], days: int = 10) -> None:
    """Score 99% forecasts of several days, with a fit before each period."""
    rows = []
    for _, returns, ranges in series.values():
        models = {"GARCH": None} | ({} if ranges is None else {"with the range": ranges})
        for model, realized in models.items():
            result = fitting.backtest(returns, horizon=days, realized=realized, progress=False)
            rows.append({"model": model} | _scores(result))
    groups = pd.DataFrame(rows).groupby("model")
    show({"model": f"{model} ({len(own)})"} | _summary(own) for model, own in groups)


def refits(series: dict[str, History], seed: int, days: int = 100, every: int = 4) -> None:
    """Compare daily refits with fresh fits, on a random stretch of each series."""
    rng, rows = np.random.default_rng(seed), []
    for window in (250, 500, 1000):
        gaps = []
        for _, returns, _ in series.values():
            start = rng.integers(len(returns) - window - days)
            y = returns.to_numpy()[start : start + window + days]
            rolled = fitting.backtest(y, window=window, progress=False).forecasts["value_at_risk"]
            for day in range(every - 1, days, every):
                if (fresh := fitting.fit_garch(y[day : day + window])).converged:
                    gaps.append(abs(rolled.iloc[day] / fresh.value_at_risk() - 1))
        rows.append(
            {
                "window": window,
                "days compared": len(gaps),
                "within 5%": f"{np.mean(np.array(gaps) < 0.05):.2%}",
                "median gap": f"{np.median(gaps):.2%}",
                "largest gap": f"{max(gaps):.1%}",
            }
        )
    show(rows)


def _garch(returns: pd.Series, ranges: pd.Series | None, refit: int, tail: str = "gpd"):
    """Return what `fitting.backtest` forecasts at each level, from a single pass of fits."""
    measures, origins = (
        None if ranges is None else ranges.to_numpy(),
        np.arange(WINDOW, len(returns)),
    )
    schedule = Schedule(
        returns.to_numpy(), "auto", measures, origins, WINDOW, refit, lambda *_: None
    )
    rolling = RollingGarch(schedule, Specification(realized=ranges is not None, tail=tail))
    rows, last = [], None
    for forecast in rolling:
        if forecast is None:  # No fit has succeeded yet, so the day is not scored.
            rows.append(np.full((len(LEVELS), 2), np.nan))
            continue
        if forecast.innovations is not last:
            last = forecast.innovations
            tails = np.array([last.lower_tail(1 - level) for level in LEVELS])
        rows.append(-forecast.mu - forecast.volatility * tails)
    return np.moveaxis(rows, 0, -1)


def _scores(result: fitting.BacktestResult) -> dict[str, float]:
    passes = result.tests["pvalue"] >= 0.05
    return {
        "level": result.level,
        "rate": result.breach_rate,
        "coverage": passes["conditional_coverage"],
        "z2": passes["shortfall"],
        "ratio": result.shortfall_ratio,
        "fz": result.fz_loss,
        "loss": result.quantile_loss,
    }


def _summary(scores: pd.DataFrame) -> dict[str, object]:
    return {
        "mean breach rate": f"{scores['rate'].mean():.2%}",
        "pass coverage": scores["coverage"].sum(),
        "pass Z2": scores["z2"].sum(),
        "median shortfall ratio": f"{scores['ratio'].median():.3f}",
    }
