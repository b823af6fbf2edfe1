"""Fit every column of a frame."""

import warnings
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gammagn._estimation import checked_steps

from .._reporting import Progress, reporter
from .._series import in_pandas, indexed_by_date
from ._fit import Plan, fit, plan
from ._results import FitResult

NAMED_IN_A_WARNING = 5


class FitCollection(Mapping[Hashable, FitResult]):
    """The results of `fitting.fit_many`, by column name and in the frame's order.

    Attributes
    ----------
    errors : dict
        Why each of the other columns could not be fitted.

    Examples
    --------
    >>> import fitting, gammagn
    >>> fits = fitting.fit_many({"a": gammagn.rvs(4, size=500, random_state=0)})
    >>> fits["a"].nobs, fits.errors
    (500, {})
    """

    def __init__(self, outcomes: dict[Hashable, FitResult | str]) -> None:
        """Sort each column's result from each column's error."""
        self._outcomes = outcomes
        self._fits = {name: fit for name, fit in outcomes.items() if isinstance(fit, FitResult)}
        self.errors = {name: text for name, text in outcomes.items() if isinstance(text, str)}

    def __getitem__(self, name: Hashable) -> FitResult:
        if name in self.errors:
            raise KeyError(f"{name!r} could not be fitted: {self.errors[name]}")
        return self._fits[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return repr(self.to_frame())

    def to_frame(self) -> pd.DataFrame:
        """Return a row for every column, with the reason under `error` for one that failed."""
        rows = [
            {
                "nobs": fit.nobs,
                "beta": fit.beta,
                "beta_se": fit.beta_se,
                **fit.params,
                "loglik": fit.llf,
                "converged": fit.converged,
                "warnings": " ".join(fit.warnings),
            }
            if isinstance(fit, FitResult)
            else {"nobs": 0, "converged": False, "warnings": ""}
            for fit in self._outcomes.values()
        ]
        table = pd.DataFrame(rows, list(self._outcomes), list(max(rows, key=len)))
        return table.assign(error=[self.errors.get(name, "") for name in self._outcomes])


def fit_many(
    returns: Any,
    executor: Executor | None = None,
    *,
    progress: bool | Progress = True,
    **options: Any,
) -> FitCollection:
    """Fit each column of a frame; one that cannot be fitted does not stop the rest.

    Parameters
    ----------
    returns : DataFrame, mapping of series or two-dimensional array
        One series a column. Each column drops its own missing values. A mapping may hold
        `scipy.stats.CensoredData`.
    executor : concurrent.futures.Executor, optional
        A thread pool, a process pool or a Dask client's `get_executor()`. It is left open, and
        the results do not depend on it.
    progress : bool or callable
        True shows a bar when standard error is a terminal, and in a notebook. A callable is
        given (columns done, columns in all) after each column.
    **options
        Passed to `fitting.fit`. `step` and `weights` serve every column, or are tables or
        mappings like `returns`. `censor` and `truncate` serve every column.

    Returns
    -------
    FitCollection
        A mapping from column name to result, with `errors` and `to_frame()`.

    Warns
    -----
    RuntimeWarning
        Once, naming the columns that failed or have warnings.

    Examples
    --------
    >>> import fitting, gammagn
    >>> fits = fitting.fit_many(gammagn.rvs(4, size=(500, 3), random_state=0))
    >>> fits.to_frame()["nobs"].tolist()
    [500, 500, 500]
    """
    if unknown := options.keys() - (fit.__kwdefaults__ or {}).keys():
        raise TypeError(f"fit_many got {sorted(unknown)}, which fitting.fit does not take")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            "for a Dask client pass client.get_executor()"
        )
    weights, step = options.pop("weights", None), options.pop("step", None)
    checked, series = plan(**options), _columns(returns)
    shares = _for_each(weights, series, "weights"), _for_each(step, series, "step")
    if np.ndim(step) == 0 and not isinstance(step, Mapping) and step not in (None, "auto"):
        checked_steps(step, ())
    columns = {name: (x, shares[0][name], shares[1][name]) for name, x in series.items()}
    outcomes = {}
    jobs = [partial(_fit_column, checked, *item) for item in columns.items()]
    with reporter(progress) as report, closing(completed(jobs, executor)) as finished:
        for name, outcome in finished:
            outcomes[name] = outcome
            report(len(outcomes), len(columns))
    fits = FitCollection({name: outcomes[name] for name in columns})

    remarks = [f"{name!r} was not fitted: {text}." for name, text in fits.errors.items()]
    remarks += [f"{name!r}: {text}" for name, result in fits.items() for text in result.warnings]
    if (more := len(remarks) - NAMED_IN_A_WARNING) > 0:
        remarks[NAMED_IN_A_WARNING:] = [f"See to_frame() for {more} more."]
    if remarks:
        warnings.warn(" ".join(remarks), RuntimeWarning, stacklevel=2)
    return fits


def _columns(returns: Any) -> dict[Hashable, Any]:
    # An array of xarray is taken as one of NumPy, so its columns are known by their numbers.
    returns = returns if hasattr(returns, "ndim") else in_pandas(returns)
    # A column of numbers is a series to be fitted, even if its numbers could be dates.
    if isinstance(returns, pd.DataFrame) and any(t.kind not in "iuf" for t in returns.dtypes):
        returns = indexed_by_date(returns)
    if isinstance(returns, Mapping):
        columns = dict(returns)
    elif np.ndim(returns) in (1, 2):
        frame = pd.DataFrame(returns)
        if frame.columns.has_duplicates:
            repeated = frame.columns[frame.columns.duplicated()][0]
            raise ValueError(f"more than one column is named {repeated!r}; rename one")
        columns = dict(frame.items())
    else:
        raise TypeError(f"expected a DataFrame of returns, got {type(returns).__name__}")
    if not columns:
        raise ValueError("there are no columns to fit; pass a frame with one series a column")
    return columns


def _for_each(values: Any, columns: dict[Hashable, Any], option: str) -> dict[Hashable, Any]:
    """Share out an option that is one for all columns, or a table with a column for each."""
    if not isinstance(values, Mapping) and np.ndim(values) < 2:
        return dict.fromkeys(columns, values)
    given = _columns(values)
    if isinstance(values, np.ndarray | list) and len(given) == len(columns):
        return dict(zip(columns, map(np.asarray, given.values()), strict=True))
    if absent := [name for name in columns if name not in given]:
        raise ValueError(f"{option} has no column {absent[0]!r}; give it one for each series")
    return given


def _fit_column(checked: Plan, name: Hashable, column: Any) -> tuple[Hashable, FitResult | str]:
    try:
        result = checked.run(*column)
    except (ValueError, TypeError) as error:
        return name, str(error)
    result.name = name
    return name, result


def completed(
    jobs: Sequence[Callable[[], Any]], executor: Executor | None
) -> Generator[Any, None, None]:
    """Yield each job's result as it is ready. Closing the generator cancels the rest."""
    if executor is None:
        yield from (job() for job in jobs)
        return
    futures = [executor.submit(job) for job in jobs]
    try:
        yield from (future.result() for future in as_completed(futures))
    finally:
        # After an interrupt, the caller's pool should not grind through the remaining columns.
        for future in futures:
            future.cancel()
