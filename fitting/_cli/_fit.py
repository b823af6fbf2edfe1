"""`gammagn fit`: each series on its own."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gammagn._estimation import Rounded
from gammagn._problem import worded

from .._inference import Comparison, FitResult, compare
from .._inference._fit import FEWEST_RESAMPLES, Plan, plan
from .._prices import log_returns
from .._reporting import strict_json
from .._series import FEWEST
from . import _risk
from ._inputs import Input, Source
from ._output import (
    WORDS,
    check_plot,
    complain,
    figure,
    number,
    progress,
    say,
    show_json,
    show_table,
)

MOST_PLOTTED = 20
_NOT_A_TICK = "--step is taken as the spacing of the log returns. For a tick, use --step auto."
_ROUNDED = (
    "The values are rounded, and their ties leave the plain fit with no estimate, so the rounded "
    "likelihood was used, as by --step auto. --step 0 shows the plain fit."
)


@dataclass
class Report:
    """What became of one series."""

    series: Input
    fit: FitResult | None = None
    comparison: Comparison | None = None
    risk: list[dict[str, Any]] = field(default_factory=list)
    risk_notes: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """Every reason for doubt, once."""
        parts = self.series, self.fit, self.comparison
        texts = (w for part in parts if part is not None for w in part.warnings)
        return list(dict.fromkeys(worded(text, WORDS) for text in texts))

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object. A series that failed has the main keys too, as nulls."""
        if self.fit is None:
            nulls = dict.fromkeys(("gamma", "beta", "loc", "scale"))
            body = {"nobs": 0, **nulls, "se": nulls, "loglik": None, "converged": False}
        else:
            models = [] if self.comparison is None else self.comparison.to_list()
            body = self.fit.to_dict() | {"models": models, "risk": self.risk}
        notes = [*self.series.notes, *(self.fit.notes if self.fit else ()), *self.risk_notes]
        ending = {"warnings": self.warnings, "notes": notes, "error": self.series.error}
        return strict_json({"name": self.series.name} | body | ending)


def run(
    source: Source,
    model: dict[str, Any],
    step: str | None,
    resamples: int,
    risk: _risk.Request,
    as_json: bool,
    plot: Path | None,
) -> int:
    """Fit, print and plot every series; return 1 if any failed."""
    check_plot(plot)
    if resamples and resamples < FEWEST_RESAMPLES:
        raise ValueError(f"--resamples must be 0 or at least {FEWEST_RESAMPLES}, got {resamples}")
    checked, spacing = plan(**model, rng=risk.seed), _spacing(step)
    reports = [Report(series) for series in source.load()]
    if plot and len(reports) > MOST_PLOTTED:
        raise ValueError(
            f"--plot draws up to {MOST_PLOTTED} series, not {len(reports)}; pick some with --column"
        )
    with progress("Fitting") as update:
        for done, report in enumerate(reports):
            update(done, len(reports), f"Fitting {report.series.name}")
            if report.series.error is None:
                try:
                    _analyse(report, source.returns, checked, spacing, resamples, risk)
                except ValueError as error:
                    report.series.error = worded(error, WORDS)

    if as_json:
        show_json([report.to_dict() for report in reports])
    for report in reports:
        if not as_json:
            _show(report, "values" if source.returns else "log returns")
        for text in report.warnings:
            complain("warning", report.series.named(text))
        if report.series.error:
            complain("error", report.series.named(report.series.error))
    fits = [report.fit for report in reports if report.fit]
    if plot and fits:
        with figure(plot, *((2, 2) if len(fits) == 1 else (len(fits), 4))) as axes:
            for fit, row in zip(fits, axes.reshape(-1, 4), strict=True):
                fit.plot("all", row)
    return int(any(report.series.error for report in reports))


def _spacing(step: str | None) -> float | str | None:
    if step is None or step == "auto":
        return step
    with suppress(ValueError):
        if 0 <= float(step) < math.inf:
            return float(step)
    raise ValueError(f"--step takes auto, a positive number such as 1, or 0 for none, got {step!r}")


def _analyse(
    report: Report,
    is_returns: bool,
    checked: Plan,
    step: float | str | None,
    resamples: int,
    risk: _risk.Request,
) -> None:
    series = report.series
    values = series.values if is_returns else log_returns(series.values)
    values = values.rename(series.name)
    if isinstance(step, float) and step and not is_returns:
        series.warnings = [*series.warnings, _NOT_A_TICK]
    fit = checked.run(values, step=step)
    if step is None and any(isinstance(text, Rounded) for text in fit.warnings):
        step = "auto"
        fit = checked.run(values, step=step)
        series.notes = [*series.notes, _ROUNDED]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # The report has them.
        if fit.nobs >= FEWEST:  # With gamma fixed, a fit takes fewer than the comparison does.
            report.comparison = compare(values, step=step, resamples=resamples, rng=risk.seed)
        if fit.converged:
            report.risk = risk.figures(fit.dist, fit.expected_shortfall)
            report.risk_notes = _risk.clustering_notes(fit.data)
    report.fit = fit


def _show(report: Report, noun: str) -> None:
    if (fit := report.fit) is None:
        return
    say(f"{fit.name}: {fit.nobs:,} {noun}, log-likelihood {fit.llf:.3f}", "bold")
    for note in report.series.notes:
        say(note)

    show_table(
        ("", "estimate", "std error", "95% from", "to"),
        [(name, *map(number, values)) for name, values in fit._estimates(0.05).items()],
    )
    for text in (*fit._reading_aids(0.05), *fit.notes):
        say(text)
    if len(fit.tests):
        tests = (f"{name} p = {number(p, '.2g')}" for name, p in fit.tests["pvalue"].items())
        say(f"Likelihood-ratio tests: {', '.join(tests)}.")

    if report.comparison is not None:
        _show_models(report.comparison, fit)
    _risk.show(report.risk, _risk.period_of(report.series.values.index))
    for note in report.risk_notes:
        say(note)
    say()


def _show_models(comparison: Comparison, fit: FitResult) -> None:
    show_table(
        ("model", "log-likelihood", "AIC", "BIC", "fit p-value"),
        [
            (
                row.Index,
                *(number(v, ".2f") for v in (row.loglik, row.aic, row.bic)),
                number(row.pvalue, ".3f"),
            )
            for row in comparison.itertuples()
        ],
    )
    say(comparison.verdict)
    if fit.fixed:
        held = " and ".join(fit.fixed)
        say(f"Those models are fitted freely; the estimates and the risk keep {held} fixed.")
