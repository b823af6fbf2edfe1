"""The result of a backtest, and its verdict."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .._reporting import strict_json
from .._series import Period, label
from . import _coverage, _stored

SIGNIFICANCE = 0.05
FEWEST_EXPECTED = 5  # The usual rule for a chi-squared test of counts
_FEW_EXPECTED = 10  # With fewer, Kupiec's test finds a doubled rate less than three times in four.
MODELS = {
    "garch": "GARCH",
    "independent": "independent returns",
    "historical": "historical simulation",
    "given": "given forecasts",
}


class Setting(NamedTuple):
    """What a row of forecasts covers, a GARCH model's `tail`, and what the statistics leave out."""

    period: Period = Period()
    horizon: int = 1
    tail: str | None = None
    left_out: int = 0  # Days
    counted: np.ndarray | None = None  # Whether each row counts; None if all do

    @property
    def rows(self) -> str:
        """Such as "days", "10-day periods" or, without dates, "10-period spans"."""
        if self.horizon == 1:
            return self.period.plural
        unit = self.period.unit
        return f"{self.horizon}-{unit} {'spans' if unit == 'period' else 'periods'}"


class BacktestResult:
    """Forecasts of risk set against what happened, as `fitting.backtest` returns them.

    Attributes
    ----------
    forecasts : DataFrame
        The `returns`, `value_at_risk`, `expected_shortfall` and `breach` of each day with a
        forecast, including those without trading or a position, which no statistic counts. With a
        longer horizon, each row is a period, labelled with its first day.
    tests : DataFrame
        The `statistic` and `pvalue` of `kupiec`, `independence`, `conditional_coverage` and
        `shortfall`. The last is NaN without forecasts of the shortfall.
    breach_rate, quantile_loss : float
        The share of days whose loss exceeded the forecast, and the mean pinball loss.
    shortfall_ratio : float
        The realized shortfall over the forecast one: 1 for right forecasts, and 1.2 if it turned
        out 20% larger. `summary` and `to_dict` give its 95% interval.
    fz_loss : float
        The mean FZ0 loss of the value at risk and the shortfall together. Of two forecasts of the
        same days, the one with the lower loss is better.
    zone : {"green", "yellow", "red"} or None
        Basel's zone of the last 250 days. It is None with fewer, and unless the forecasts are for
        one day.
    passed : bool or None
        Whether none of the three tests of the value at risk rejects at 5%; None with too few
        expected breaches to judge.
    verdict : str
        That finding in plain words, and that of the shortfall test if it rejects.
    name, model, level, window, refit
        What was tested. The model of a caller's forecasts is "given", with no window or refit.
    failed_fits : int
        How many windows could not be fitted.
    warnings, notes : tuple of str
        Reasons to doubt the backtest, and what else a reader should know.

    Examples
    --------
    >>> import fitting
    >>> returns = fitting.log_returns(fitting.example_prices())
    >>> bt = fitting.backtest(returns, model="historical")
    >>> list(bt.forecasts), len(bt.forecasts)
    (['returns', 'value_at_risk', 'expected_shortfall', 'breach'], 523)
    """

    def __init__(
        self,
        forecasts: pd.DataFrame,
        name: Hashable,
        level: float,
        model: str,
        schedule: tuple[int | None, int | None] = (None, None),
        failed_fits: int = 0,
        warnings: Sequence[str] = (),
        notes: Sequence[str] = (),
        _setting: Setting = Setting(),  # noqa: B008 (a tuple cannot be changed)
    ) -> None:
        """Test the first three columns of `forecasts`."""
        self.name, self.level, self.model, self.failed_fits = name, float(level), model, failed_fits
        (self.window, self.refit), self._setting = schedule, _setting
        self.warnings, self.notes = tuple(warnings), tuple(notes)
        self.forecasts = forecasts.assign(breach=-forecasts.iloc[:, 0] > forecasts.iloc[:, 1])
        counted, tail = self._counted(), 1 - self.level
        returns, value_at_risk, _, breaches = (column.to_numpy() for _, column in counted.items())
        self._days, self._breaches = breaches.size, int(breaches.sum())
        self._expected = round(breaches.size * tail, 9)
        self.breach_rate = self._breaches / self._days
        self.quantile_loss = _coverage.quantile_loss(-returns, value_at_risk, tail)
        is_daily = _setting.period.may_be_daily and _setting.horizon == 1
        self.zone = _coverage.zone(breaches, tail) if is_daily else None
        scores = _coverage.shortfall_scores(counted, tail)
        self.shortfall_ratio, self._ratio_interval = scores.ratio, scores.interval
        self.fz_loss = scores.fz_loss

        rate, runs = _coverage.kupiec(breaches, tail), _coverage.independence(breaches)
        tests = {
            "kupiec": (rate, stats.chi2.sf(rate, 1)),
            "independence": (runs, stats.chi2.sf(runs, 1)),
            "conditional_coverage": (rate + runs, stats.chi2.sf(rate + runs, 2)),
            "shortfall": scores.test,
        }
        self.tests = pd.DataFrame(tests.values(), list(tests), ["statistic", "pvalue"])
        self.passed, self.verdict = self._judged()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_stored.backtest_state(state, Setting))

    def summary(self) -> Any:
        """Return the counts, tests and verdict as a statsmodels `Summary`."""
        from .._reporting._summary import summarise_tests  # statsmodels is slow to import.

        first, last = map(label, self.forecasts.index[[0, -1]])
        overview = [
            ("Series:", "-" if self.name is None else str(self.name)),
            ("Forecasts tested:", str(self._days)),
            ("From:", first),
            ("Breaches:", f"{self._breaches} ({self.breach_rate:.2%})"),
            ("To:", last),
            ("Expected:", f"{self._expected:.1f}"),
            ("Window, refit:", "-" if self.window is None else f"{self.window}, {self.refit}"),
            ("Basel zone:", self.zone or "-"),
            ("Failed fits:", str(self.failed_fits)),
            ("Quantile loss:", f"{self.quantile_loss:.4g}"),
        ]
        if not math.isnan(self.shortfall_ratio):
            overview += [
                ("Shortfall ratio:", f"{self.shortfall_ratio:.3f}"),
                ("FZ0 loss:", f"{self.fz_loss:.4f}"),
                ("Its 95% interval:", "{:.2f} to {:.2f}".format(*self._ratio_interval)),
                ("Tails:", self._setting.tail or "-"),
            ]
        title = f"Backtest of the {self._figure()}: {MODELS[self.model]}"
        remarks = [self.verdict, *(f"Warning: {text}" for text in self.warnings), *self.notes]
        return summarise_tests(title, overview, self.tests, remarks)

    def plot(self, ax: Any = None) -> Any:
        """Draw the returns, the forecasts and the breaches on `ax` or a new figure; return it."""
        from ._plots import plot_backtest  # Matplotlib is slow to import.

        words = self._figure(), MODELS[self.model], self.name
        return plot_backtest(self._counted(), self.level, *words, ax)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the table of forecasts as strict JSON data."""
        first, last = map(label, self.forecasts.index[[0, -1]])
        return strict_json(
            {
                "name": None if self.name is None else str(self.name),
                "model": self.model,
                "level": self.level,
                "horizon": self._setting.horizon,
                "tail": self._setting.tail,
                "window": self.window,
                "refit": self.refit,
                "first_day": first,
                "last_day": last,
                "nobs": self._days,
                "left_out": self._setting.left_out,
                "breaches": self._breaches,
                "expected_breaches": self._expected,
                "breach_rate": self.breach_rate,
                "quantile_loss": self.quantile_loss,
                "shortfall_ratio": self.shortfall_ratio,
                "shortfall_ratio_interval": list(self._ratio_interval),
                "fz_loss": self.fz_loss,
                "zone": self.zone,
                "tests": self.tests.to_dict("index"),
                "passed": self.passed,
                "shortfall_passed": self._shortfall_passed(),
                "verdict": self.verdict,
                "failed_fits": self.failed_fits,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )

    def __repr__(self) -> str:
        return f"<BacktestResult of {MODELS[self.model]}. {self.verdict}>"

    def _counted(self) -> pd.DataFrame:
        counted = self._setting.counted
        return self.forecasts if counted is None else self.forecasts[counted]

    def _figure(self) -> str:
        period, horizon, *_ = self._setting
        return f"{horizon}-{period.unit} " * (horizon > 1) + f"{100 * self.level:g}% value at risk"

    def _shortfall_passed(self) -> bool | None:
        pvalue = self.tests.loc["shortfall", "pvalue"]
        if math.isnan(pvalue) or self._expected < FEWEST_EXPECTED:
            return None
        return bool(pvalue >= SIGNIFICANCE)

    def _judged(self) -> tuple[bool | None, str]:
        tail, expected, rows = 1 - self.level, self._expected, self._setting.rows
        count = (
            f"{self._breaches:,} breach{'es' * (self._breaches != 1)} in {self._days:,} {rows}, "
            f"against {expected:.1f} expected"
        )
        too_low = "It is too low"
        if expected < FEWEST_EXPECTED:
            # So short a record cannot clear a forecast, but the exact binomial test can reject it.
            if stats.binom.sf(self._breaches - 1, self._days, tail) < SIGNIFICANCE / 5:
                return False, f"The value at risk fails: {count}. {too_low}."
            # The chi-squared approximation is poor here, so only an extreme p-value counts.
            if self.tests.loc["independence", "pvalue"] < 1e-4:
                return False, f"The value at risk fails: {count}. Breaches come in runs."
            return None, (
                f"Too few expected breaches to judge: {count}. It takes "
                f"{FEWEST_EXPECTED / tail:,.0f} forecast {rows} at this level, or a lower level."
            )
        rejects = self.tests["pvalue"] < SIGNIFICANCE
        faults = []
        if rejects["kupiec"]:
            faults.append(too_low if self._breaches > expected else "It is too high")
        if rejects["independence"]:
            breach = self._counted()["breach"].to_numpy()
            in_runs = breach[1:][breach[:-1]].mean() > self.breach_rate
            faults.append("Breaches come in runs" if in_runs else "Breaches are spaced too evenly")
        if rejects["conditional_coverage"] and not faults:
            faults.append("Their number and their timing together are unlikely")
        if faults:
            least = self.tests["pvalue"].drop("shortfall").min()
            narrowly = " narrowly" * bool(least > SIGNIFICANCE / 5)
            verdict = f"The value at risk fails{narrowly}: {count}. {'. '.join(faults)}."
        else:
            verdict = f"The value at risk passes: {count}, and not in runs."
            verdict += " So short a record shows only gross faults." * (expected < _FEW_EXPECTED)
        if rejects["shortfall"]:
            verdict += " The expected shortfall is too low: losses in the tail add up to more."
        return not faults, verdict
