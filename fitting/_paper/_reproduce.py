"""Run every computation of the paper and write the results to a folder."""

import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from . import _curves, _departures, _figures, _report, _simulation, _tables

Progress = Callable[[int, int, str], object]
"""Called as progress(done, total, task) before each step, and last with done == total."""

_SEED = 2025
_SUMMARY = "summary.txt"
_STEPS = 6 + len(_simulation.FITTED_GAMMAS) + len(_curves.SURFACES)


def reproduce(folder: str | os.PathLike[str], progress: Progress | None = None) -> list[Path]:
    """Write the tables, the figures, the study and a report, and return the files' paths.

    The folder is created if need be, and files of the same names in it are replaced. The draws
    are seeded, so that a release always writes the same numbers.
    """
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; name a folder for the paper's results")
    folder.mkdir(parents=True, exist_ok=True)
    done = itertools.count()

    def begin(task: str) -> None:
        if progress is not None:
            progress(next(done), _STEPS, task)

    study_rng, figure_rng = np.random.default_rng(_SEED).spawn(2)
    results = _compute(study_rng, begin)
    tables = [folder / f"{name}.csv" for name in results]
    for path, frame in zip(tables, results.values(), strict=True):
        frame.to_csv(path, index=False)

    begin("Figures 1-3")
    gaussian = _curves.sample(2, figure_rng)
    figures = []
    for name, figure in _draw(results, gaussian, figure_rng, begin):
        figures.append(folder / f"{name}.png")
        figure.savefig(figures[-1], dpi=110)

    findings = _report.summarise(results, gaussian)
    texts = {
        folder / "report.md": _report.report(results, findings, [path.name for path in figures]),
        folder / _SUMMARY: "\n".join(findings) + "\n",
    }
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")
    begin("Done")
    return [*texts, *tables, *figures]


def summary(folder: str | os.PathLike[str]) -> list[str]:
    """Return the findings of the run that `reproduce` wrote to `folder`, one sentence each."""
    return (Path(folder) / _SUMMARY).read_text(encoding="utf-8").splitlines()


def _compute(rng: np.random.Generator, begin: Callable[[str], None]) -> dict[str, pd.DataFrame]:
    begin("Tables 1-4")
    results = {"tables": _tables.compare_tables()}
    begin("Goodness of fit")
    results["goodness_of_fit"] = _simulation.goodness_of_fit(rng)
    begin("Rejection rates")
    results["rejection_rates"] = _simulation.rejection_rates(rng)
    begin("Departures from the paper")
    results["cutoffs"] = _departures.cutoffs()
    results["bivariate_checks"] = _departures.bivariate_checks(rng)
    estimates = []
    for gamma in _simulation.FITTED_GAMMAS:
        begin(f"Estimates at gamma = {gamma:g}")
        estimates.append(_simulation.estimation_errors(gamma, rng))
    return results | {"estimates": pd.concat(estimates, ignore_index=True)}


def _draw(
    results: _report.Results,
    gaussian: _curves.CheckedDraws,
    rng: np.random.Generator,
    begin: Callable[[str], None],
) -> Iterator[tuple[str, Figure]]:
    yield "figure1", _figures.draw_layers(_curves.layers())
    yield "figure2", _figures.draw_gaussian_check(gaussian)
    yield "figure3", _figures.draw_shapes([_curves.sample(gamma, rng) for gamma in _curves.SHAPES])
    for number, (gamma, rho) in _curves.SURFACES.items():
        begin(f"Figure {number}")
        yield f"figure{number}", _figures.draw_surface(number, _curves.surface(gamma, rho))
    begin("Wicklin's densities and the report")
    yield "wicklin", _figures.draw_wicklin(*_curves.wicklin_densities())
    pooled = _simulation.pooled_over_scales(results["estimates"])
    tests, rates = results["goodness_of_fit"], results["rejection_rates"]
    yield "simulation", _figures.draw_simulation(tests, rates, pooled)
