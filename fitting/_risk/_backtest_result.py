"""The result of a backtest, and its verdict."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd
from scipy import stats

from .._reporting import strict_json
from .._series import label
from . import _coverage

SIGNIFICANCE = 0.05
FEWEST_EXPECTED = 5  # The usual rule for a chi-squared test of counts
_FEW_EXPECTED = 10  # With fewer, Kupiec's test finds a doubled rate less than three times in four.
MODELS = {
    "garch": "GARCH",
    "independent": "independent returns",
    "historical": "historical simulation",
    "given": "given forecasts",
}


class BacktestResult:
    """One-day forecasts set against what happened, as `fitting.backtest` returns them.

    Attributes
    ----------
    forecasts : DataFrame
        A row a forecast day: `returns`, `value_at_risk`, `expected_shortfall` and `breach`.
    tests : DataFrame
        The `statistic` and `pvalue` of `kupiec`, `independence`, `conditional_coverage` and
        `shortfall`. The last is NaN without forecasts of the shortfall.
    breach_rate, quantile_loss : float
        The share of days whose loss exceeded the forecast, and the mean pinball loss.
    zone : {"green", "yellow", "red"} or None
        Basel's zone of the last 250 days; None with fewer.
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
    ) -> None:
        """Test the first three columns of `forecasts`."""
        self.name, self.level, self.model, self.failed_fits = name, float(level), model, failed_fits
        self.window, self.refit = schedule
        self.warnings, self.notes = tuple(warnings), tuple(notes)
        returns, value_at_risk, shortfall = forecasts.to_numpy().T
        breaches, tail = -returns > value_at_risk, 1 - self.level
        self.forecasts = forecasts.assign(breach=breaches)
        self._days, self._breaches = breaches.size, int(breaches.sum())
        self._expected = round(breaches.size * tail, 9)
        self.breach_rate = self._breaches / self._days
        self.quantile_loss = _coverage.quantile_loss(-returns, value_at_risk, tail)
        self.zone = _coverage.zone(breaches, tail)

        rate, runs = _coverage.kupiec(breaches, tail), _coverage.independence(breaches)
        tests = {
            "kupiec": (rate, stats.chi2.sf(rate, 1)),
            "independence": (runs, stats.chi2.sf(runs, 1)),
            "conditional_coverage": (rate + runs, stats.chi2.sf(rate + runs, 2)),
            "shortfall": _coverage.shortfall(-returns, value_at_risk, shortfall, tail),
        }
        self.tests = pd.DataFrame(tests.values(), list(tests), ["statistic", "pvalue"])
        self.passed, self.verdict = self._judged()

    def summary(self) -> Any:
        """Return the counts, tests and verdict as a statsmodels `Summary`."""
        from .._reporting._summary import summarise_tests  # statsmodels is slow to import.

        first, last = map(label, self.forecasts.index[[0, -1]])
        overview = [
            ("Series:", "-" if self.name is None else str(self.name)),
            ("Forecast days:", str(self._days)),
            ("From:", first),
            ("Breaches:", f"{self._breaches} ({self.breach_rate:.2%})"),
            ("To:", last),
            ("Expected:", f"{self._expected:.1f}"),
            ("Window, refit:", "-" if self.window is None else f"{self.window}, {self.refit}"),
            ("Basel zone:", self.zone or "-"),
            ("Failed fits:", str(self.failed_fits)),
            ("Quantile loss:", f"{self.quantile_loss:.4g}"),
        ]
        title = f"Backtest of the {100 * self.level:g}% value at risk: {MODELS[self.model]}"
        remarks = [self.verdict, *(f"Warning: {text}" for text in self.warnings), *self.notes]
        return summarise_tests(title, overview, self.tests, remarks)

    def plot(self, ax: Any = None) -> Any:
        """Draw the returns, the forecasts and the breaches on `ax` or a new figure; return it."""
        from ._plots import plot_backtest  # Matplotlib is slow to import.

        return plot_backtest(self.forecasts, self.level, MODELS[self.model], self.name, ax)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the daily forecasts as strict JSON data."""
        first, last = map(label, self.forecasts.index[[0, -1]])
        return strict_json(
            {
                "name": None if self.name is None else str(self.name),
                "model": self.model,
                "level": self.level,
                "window": self.window,
                "refit": self.refit,
                "first_day": first,
                "last_day": last,
                "nobs": self._days,
                "breaches": self._breaches,
                "expected_breaches": self._expected,
                "breach_rate": self.breach_rate,
                "quantile_loss": self.quantile_loss,
                "zone": self.zone,
                "tests": self.tests.to_dict("index"),
                "passed": self.passed,
                "verdict": self.verdict,
                "failed_fits": self.failed_fits,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )

    def __repr__(self) -> str:
        return f"<BacktestResult of {MODELS[self.model]}. {self.verdict}>"

    def _judged(self) -> tuple[bool | None, str]:
        tail, expected = 1 - self.level, self._expected
        count = (
            f"{self._breaches:,} breach{'es' * (self._breaches != 1)} in {self._days:,} days, "
            f"against {expected:.1f} expected"
        )
        too_low = "It is too low"
        if expected < FEWEST_EXPECTED:
            # Too short a record cannot clear a forecast, but the exact count can still condemn it.
            if stats.binom.sf(self._breaches - 1, self._days, tail) < SIGNIFICANCE / 5:
                return False, f"The value at risk fails: {count}. {too_low}."
            if self.tests.loc["independence", "pvalue"] < 1e-4:  # Beyond its approximation's error
                return False, f"The value at risk fails: {count}. Breaches come in runs."
            return None, (
                f"Too few expected breaches to judge: {count}. It takes "
                f"{FEWEST_EXPECTED / tail:,.0f} forecast days at this level, or a lower level."
            )
        rejects = self.tests["pvalue"] < SIGNIFICANCE
        faults = []
        if rejects["kupiec"]:
            faults.append(too_low if self._breaches > expected else "It is too high")
        if rejects["independence"]:
            breach = self.forecasts["breach"].to_numpy()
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
