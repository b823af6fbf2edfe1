"""Backtests and timings on real returns, beside arch."""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fitting

WINDOW, LEVEL = 1000, 0.99


def load(names: list[str] | None) -> dict[str, pd.Series]:
    from arch.data import nasdaq, sp500, wti

    beside = Path(__file__).resolve().parents[3] / "shared" / "prices"
    path = Path(os.environ.get("GAMMAGN_TEST_PRICES", beside), "panel", "stocks.csv.gz")
    prices = {}
    if path.exists():
        prices = dict(pd.read_csv(path, index_col=0, parse_dates=True).items())
    else:
        print(f"Skipping the 20 stocks: there is no {path}.", file=sys.stderr)
    prices["SP500"], prices["Nasdaq"] = sp500.load()["Adj Close"], nasdaq.load()["Adj Close"]
    prices["WTI"] = wti.load().iloc[:, 0]
    return {name: np.log(prices[name].dropna()).diff().dropna() for name in names or prices}


def student(returns: pd.Series, refit: int) -> np.ndarray:
    """Forecast with arch's GJR and skewed Student's t. A failed fit keeps the last good one."""
    from arch import arch_model

    y, forecasts, params = 100 * returns.to_numpy(), [], None
    for first in range(WINDOW, y.size, refit):
        model = arch_model(y[first - WINDOW : first], o=1, dist="skewt", rescale=False)
        fit = model.fit(disp="off", show_warning=False)
        if params is None or fit.convergence_flag == 0:
            params = fit.params.to_numpy()
            variance = fit.forecast(horizon=1, reindex=False).variance.iloc[-1, 0]
            quantile = model.distribution.ppf(1 - LEVEL, params[5:])
            tail_mean = model.distribution.partial_moment(1, quantile, params[5:]) / (1 - LEVEL)
        mu, omega, arch, leverage, garch = params[:5]
        for shock in y[first : first + refit] - mu:
            forecasts.append([-(mu + z * variance**0.5) / 100 for z in (quantile, tail_mean)])
            variance = omega + (arch + leverage * (shock < 0)) * shock**2 + garch * variance
    return np.transpose(forecasts)


def kept_student(name: str, returns: pd.Series, refit: int, folder: Path | None) -> np.ndarray:
    if folder is None:
        return student(returns, refit)
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / f"{name}-{refit}.npy").exists():
        np.save(path, student(returns, refit))
    return np.load(path)


def table(series: dict[str, pd.Series], rival_refit: int, folder: Path | None) -> None:
    rival, rows = f"arch's skewed t, every {rival_refit} days", []
    print("| series | breaches | coverage p-value | loss against t | failed fits |\n|" + "---|" * 5)
    for name, returns in series.items():
        run = partial(fitting.backtest, returns, LEVEL, progress=False)
        var, shortfall = kept_student(name, returns, rival_refit, folder)
        results = {
            "GARCH, daily": run(WINDOW),
            f"GARCH, every {rival_refit} days": run(WINDOW, rival_refit),
            rival: fitting.backtest(
                returns.iloc[WINDOW:], LEVEL, value_at_risk=var, expected_shortfall=shortfall
            ),
            "independent, daily": run(WINDOW, model="independent"),
            "historical, daily": run(WINDOW, model="historical"),
        }
        figures = [
            (
                model,
                result.breach_rate,
                result.tests.loc["conditional_coverage", "pvalue"],
                result.quantile_loss / results[rival].quantile_loss,
                result.failed_fits,
                result.passed,
                *result.tests.loc["shortfall"],
            )
            for model, result in results.items()
        ]
        print("| {} | {:.2%} | {:.3f} | {:.3f} | {} |".format(name, *figures[0][1:]), flush=True)
        rows += figures
    frame = pd.DataFrame(
        rows, columns=["model", "rate", "pvalue", "loss", "failed", "passed", "z2", "z2_pvalue"]
    )
    print(
        f"\n| model, refitted | mean breach rate | pass conditional coverage, of {len(series)} "
        "| pass all three tests | pass the shortfall test | median Z2 "
        "| quantile loss: median | worst |\n|" + "---|" * 8
    )
    for model, own in frame.groupby("model", sort=False):
        print(
            f"| {model} | {own.rate.mean():.2%} | {(own.pvalue >= 0.05).sum()} "
            f"| {own.passed.sum()} | {(own.z2_pvalue >= 0.05).sum()} | {own.z2.median():.2f} "
            f"| {own.loss.median():.3f} | {own.loss.max():.3f} |"
        )


def seconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def speed(series: dict[str, pd.Series], refits: int = 250) -> None:
    """Time the first, the middle and the last window of each series."""
    from arch import arch_model

    def theirs(window: pd.Series) -> None:
        arch_model(100 * window, o=1, dist="ged", rescale=False).fit(disp="off", show_warning=False)

    rows = []
    for returns in series.values():
        for start in np.linspace(0, len(returns) - WINDOW - refits, 3, dtype=int):
            stretch = returns.iloc[start : start + WINDOW + refits]
            window = stretch.iloc[:WINDOW]
            rolling = partial(fitting.backtest, stretch, window=WINDOW, progress=False)
            rows.append(
                (
                    seconds(partial(theirs, window), 3),
                    seconds(partial(fitting.fit_garch, window), 3),
                    seconds(rolling, 2) / refits,
                )
            )
    arch, *ours = np.transpose(rows)
    print(f"On {len(rows)} windows, arch's GJR-GED takes {1e3 * np.median(arch):.1f} ms.\n")
    print(
        "| job | median time | times as fast as arch: median | in total | worst |\n|" + "---|" * 5
    )
    for job, times in zip(("one fit", "a refit in a backtest"), ours, strict=True):
        ratios = arch / times
        print(
            f"| {job} | {1e3 * np.median(times):.2f} ms | {np.median(ratios):.1f} "
            f"| {arch.sum() / times.sum():.1f} | {ratios.min():.1f} |"
        )
