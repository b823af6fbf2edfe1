"""`gammagn fit`: each series on its own. Each table is printed as soon as it is known."""

import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gammagn._estimation import Rounded
from gammagn._problem import worded

from .._inference import FEWEST_RESAMPLES, Comparison, FitResult, Plan, compare, loss_figures, plan
from .._prices import log_returns
from .._reporting import progress_bar, strict_json
from .._series import FEWEST
from ._inputs import Input, Source
from ._loss_table import LossRequest, LossRows, clustering_notes, show_independent_losses
from ._output import check_plot, complain, figure, number, say, show_json, show_table
from ._words import FIT

_STEP_IS_NO_TICK = (
    "--step is taken as the spacing of the log returns, and not of the prices. For a tick size, "
    "use --step auto."
)
_ROUNDED = (
    "The values are rounded, and have too many ties to be fitted as exact, so the rounded "
    "likelihood was used, as with --step auto. --step 0 treats them as exact."
)


@dataclass(frozen=True)
class FitRequest:
    """What is asked of every series. `model` and `limits` hold arguments of `fitting.fit`."""

    model: dict[str, Any]
    step: float | str | None
    limits: dict[str, Any]
    resamples: int
    losses: LossRequest


@dataclass
class FitReport:
    """What has been found for one series so far."""

    series: Input
    fit: FitResult | None = None
    comparison: Comparison | None = None
    risk: LossRows = field(default_factory=list)
    risk_notes: list[str] = field(default_factory=list)
    shown_warnings: int = 0

    @property
    def warnings(self) -> list[str]:
        """All the warnings so far, without repeats."""
        parts = self.series, self.fit, self.comparison
        texts = (text for part in parts if part is not None for text in part.warnings)
        return list(dict.fromkeys(worded(text, FIT) for text in texts))

    def show_new_warnings(self) -> None:
        """Print the warnings that have come up since the last call."""
        for text in self.warnings[self.shown_warnings :]:
            complain("warning", self.series.named(text))
            self.shown_warnings += 1

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object. A series that failed has the main keys too, as nulls."""
        if self.fit is None:
            nulls = dict.fromkeys(("gamma", "beta", "loc", "scale"))
            body = {"nobs": 0, **nulls, "se": nulls, "loglik": None, "converged": False}
        else:
            models = [] if self.comparison is None else self.comparison.to_list()
            body = self.fit.to_dict() | {"models": models, "risk": self.risk}
        notes = [*self.series.notes, *(self.fit.notes if self.fit else ()), *self.risk_notes]
        notes = [worded(note, FIT) for note in notes]
        ending = {"warnings": self.warnings, "notes": notes, "error": self.series.error}
        return strict_json({"name": self.series.name} | body | ending)


def run(source: Source, request: FitRequest, as_json: bool, plot: Path | None) -> int:
    """Fit, print and plot every series; return 1 if any failed."""
    check_plot(plot)
    if request.resamples and request.resamples < FEWEST_RESAMPLES:
        raise ValueError(
            f"--resamples must be 0 or at least {FEWEST_RESAMPLES}, got {request.resamples}"
        )
    checked = plan(**request.model, **request.limits, rng=request.losses.seed)
    reports = [FitReport(series) for series in source.load()]
    check_plot(plot, len(reports))
    for position, report in enumerate(reports, 1):
        series = report.series
        if series.error is None:
            title = series.name + f" ({position} of {len(reports)})" * (len(reports) > 1)
            try:
                _analyse(report, title, source.returns, checked, request, shown=not as_json)
            except ValueError as error:
                series.error = worded(error, FIT)
        report.show_new_warnings()
        if series.error:
            complain("error", series.named(series.error))

    if as_json:
        show_json([report.to_dict() for report in reports])
    fits = [report.fit for report in reports if report.fit]
    if plot and fits:
        with figure(plot, *((2, 2) if len(fits) == 1 else (len(fits), 4))) as axes:
            for fit, row in zip(fits, axes.reshape(-1, 4), strict=True):
                fit.plot("all", row)
    return int(any(report.series.error for report in reports))


def _analyse(
    report: FitReport, title: str, is_returns: bool, checked: Plan, request: FitRequest, shown: bool
) -> None:
    """Fill in the report in three stages, and print each stage's table if it is to be `shown`."""
    series = report.series
    values = (series.values if is_returns else log_returns(series.values)).rename(series.name)
    if isinstance(request.step, float) and request.step and not is_returns:
        series.warnings = [*series.warnings, _STEP_IS_NO_TICK]

    with progress_bar(f"Fitting {title}"):
        fit, step = _fit_with_step(checked, values, request.step)
    report.fit = fit
    if step != request.step:
        series.notes = [*series.notes, _ROUNDED]
    if shown:
        _show_estimates(fit, "values" if is_returns else "log returns", series.notes)
    report.show_new_warnings()

    with warnings.catch_warnings(
        action="ignore", category=RuntimeWarning
    ):  # The report keeps the warnings.
        if fit.converged:
            with progress_bar(f"Simulating losses of {title}"):
                figures = partial(loss_figures, fit.dist, fit.expected_shortfall)
                report.risk = request.losses.rows(figures)
            report.risk_notes = clustering_notes(fit.data, series.period)
        if shown:
            show_independent_losses(report.risk, series.period)
            for note in report.risk_notes:
                say(note)
        if fit.nobs >= FEWEST:  # With the shape fixed, a fit needs fewer values than this.
            with progress_bar(f"Comparing models for {title}") as update:
                options = {"step": step, "resamples": request.resamples, **request.limits}
                report.comparison = compare(
                    values, **options, rng=request.losses.seed, progress=update
                )
            if shown:
                _show_models(report.comparison, fit)
    if shown:
        say()


def _fit_with_step(
    checked: Plan, values: pd.Series, step: float | str | None
) -> tuple[FitResult, float | str | None]:
    """Return the fit and its step. With none given, follow the fit's own advice on rounding."""
    fit = checked.run(values, step=step)
    if step is None and any(isinstance(text, Rounded) for text in fit.warnings):
        return checked.run(values, step="auto"), "auto"
    return fit, step


def _show_estimates(fit: FitResult, noun: str, notes: list[str]) -> None:
    say(f"{fit.name}: {fit.nobs:,} {noun}, log-likelihood {fit.llf:.3f}", "bold")
    for note in notes:
        say(note)
    show_table(
        ("", "estimate", "std error", "95% from", "to"),
        [(name, *map(number, values)) for name, values in fit._estimates(0.05).items()],
    )
    say(
        "beta is the tail exponent: 2 is the normal, 1 is Laplace, and smaller values have "
        "heavier tails. "
        "gamma = beta/(beta - 1)."
    )
    for text in (*fit._reading_aids(0.05), *fit.notes):
        say(worded(text, FIT))
    if len(fit.tests):
        tests = (
            f"{name} p < 1e-300" if p < 1e-300 else f"{name} p = {number(p, '.2g')}"
            for name, p in fit.tests["pvalue"].items()
        )
        say(f"Likelihood-ratio tests, where a small p rejects: {', '.join(tests)}.")


def _show_models(comparison: Comparison, fit: FitResult) -> None:
    columns = {"loglik": ("log-likelihood", ".2f"), "aic": ("AIC", ".2f"), "bic": ("BIC", ".2f")}
    if comparison["pvalue"].notna().any():
        columns["pvalue"] = "goodness-of-fit p", ".3f"
    show_table(
        ("model", *(title for title, _ in columns.values())),
        [
            (model, *(number(row[key], spec) for key, (_, spec) in columns.items()))
            for model, row in comparison.iterrows()
        ],
    )
    say(comparison.verdict)
    if fit.fixed:
        held = " and ".join("the shape" if name == "gamma" else name for name in fit.fixed)
        say(
            "These models have all their parameters estimated. The estimates and the risk "
            f"figures above keep {held} fixed."
        )
