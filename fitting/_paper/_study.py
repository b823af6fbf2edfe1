"""The paper's stock-return study: Table 5 as printed, recomputed, and by maximum likelihood."""

import datetime
import io
import os
import tomllib
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gammagn import gammagn
from gammagn._problem import Problem, Term, problem_of
from gammagn.theory import scale_estimate

from .._inference import FitResult, RatioTest, plan, student_remark
from .._prices import (
    VOCABULARY,
    checked_period,
    unchecked_download,
    unchecked_prices,
    unchecked_returns,
    warn_of,
)
from .._reporting import strict_json
from .._resources import data_path
from .._tables import Options
from .._yahoo import DateSpan, one_visit


class Cells(NamedTuple):
    """One stock's column of Table 5.

    Examples
    --------
    >>> import fitting
    >>> print(fitting.Cells(mu=0.0, sigma=0.02, gamma=2.0, sigma_gamma=0.02).dist.median())
    0.0
    """

    mu: float
    sigma: float
    gamma: float
    sigma_gamma: float

    @property
    def dist(self) -> Any:
        """The distribution that these cells describe."""
        return gammagn(self.gamma, self.mu, self.sigma_gamma)


@dataclass(frozen=True)
class Stock:
    """One stock's results. If it could not be had, `error` says why and only `printed` is set.

    Attributes
    ----------
    name, ticker : str
        The company, and its symbol at Yahoo Finance.
    printed, reproduced : Cells
        Table 5 as printed, and by the authors' recipe.
    reproduced_loglik : float
        The log-likelihood of `reproduced`.
    mle : FitResult
        The joint maximum-likelihood fit.
    gamma_test : RatioTest
        The likelihood-ratio test of the printed γ, with `loc` and `scale` refitted.
    warnings, notes : tuple of str
        Reasons to doubt these results, and what else a reader should know.

    Examples
    --------
    >>> import fitting, tempfile, warnings
    >>> with tempfile.TemporaryDirectory() as empty, warnings.catch_warnings(action="ignore"):
    ...     stock = fitting.study(empty).stocks[0]
    >>> stock.name, stock.printed.gamma, stock.mle
    ('Eletrobras', 2.6, None)
    """

    name: str
    ticker: str
    printed: Cells
    reproduced: Cells | None = None
    reproduced_loglik: float | None = None
    mle: FitResult | None = None
    gamma_test: RatioTest | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    error: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as strict JSON data, with None for whatever is missing."""
        parts = {
            name: value._asdict() if isinstance(value, Cells | RatioTest) else value
            for name, value in vars(self).items()
        }
        return strict_json(parts | {"mle": self.mle and self.mle.to_dict()})


@dataclass(frozen=True, repr=False)
class Study:
    """What `fitting.study` returns. It prints as the table and the remarks on each stock.

    Attributes
    ----------
    stocks : tuple of Stock
        All four, in the paper's order.
    adjusted : bool
        Whether the closes were adjusted for dividends.

    Examples
    --------
    >>> import fitting, tempfile, warnings
    >>> with tempfile.TemporaryDirectory() as empty, warnings.catch_warnings(action="ignore"):
    ...     table = fitting.study(empty).to_frame()
    >>> table.loc["printed", "gamma"].tolist()
    [2.6, 3.8, 4.7, 8.0]
    """

    stocks: tuple[Stock, ...]
    adjusted: bool

    @property
    def errors(self) -> dict[str, str]:
        """Why each stock that is missing could not be had, by ticker."""
        return {stock.ticker: stock.error for stock in self.stocks if stock.error is not None}

    def to_frame(self) -> pd.DataFrame:
        """Return a column a stock, with rows labelled (source, quantity)."""
        columns = {stock.name: _column(stock) for stock in self.stocks}
        rows = list(dict.fromkeys(row for column in columns.values() for row in column))
        index = pd.MultiIndex.from_tuples(rows, names=["source", "quantity"])
        cells = {name: [column.get(row) for row in rows] for name, column in columns.items()}
        return pd.DataFrame(cells, index, dtype=float)

    def to_list(self) -> list[dict[str, Any]]:
        """Return each stock's `to_dict()`."""
        return [stock.to_dict() for stock in self.stocks]

    def plot(self, axes: Any = None) -> Any:
        """Draw Figure 10 on four `axes`, or on a new figure, and return the array of axes."""
        from .._reporting._axes import four_axes  # Matplotlib is slow to import.
        from ._study_figure import draw_missing, draw_stock

        axes = four_axes(axes)
        for letter, stock, ax in zip("abcd", self.stocks, axes.flat, strict=True):
            ax.set_title(f"({letter}) {stock.name} ({stock.ticker})")
            if stock.mle is None or stock.reproduced is None:
                draw_missing(ax)
            else:
                draw_stock(ax, stock.mle.data, stock.reproduced.dist, stock.mle.dist)
        return axes

    def __repr__(self) -> str:
        lines = [self.to_frame().to_string(float_format="{:.5g}".format, na_rep="-")]
        for stock in self.stocks:
            remarks = [stock.error] if stock.error else [*stock.warnings, *stock.notes]
            lines += [f"{stock.name}: {text}" for text in remarks]
        return "\n".join(lines)


def study(
    prices: str | os.PathLike[str] | None = None,
    adjusted: bool = False,
    *,
    refresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Reproduce the paper's Table 5, and set the maximum-likelihood estimates beside it.

    Parameters
    ----------
    prices : path, optional
        A folder with ELET3.SA.csv, TRN.MI.csv, 7203.T.csv and SPM.MI.csv. By default the prices
        are downloaded.
    adjusted : bool
        Use the column "Adj Close", as the paper's text says. The default is "Close", which the
        authors' script reads and which gives the printed table.
    refresh : bool
        Download even what the cache holds.
    progress : callable, optional
        Given (stocks done, stocks in all) after each stock.

    Returns
    -------
    Study
        With `stocks`, `errors`, `to_frame()`, `to_list()` and `plot()`. A stock that cannot be
        had is listed in `errors`, and the others still run.

    Warns
    -----
    RuntimeWarning
        For each stock that cannot be had, and each reason to doubt one that can.

    Examples
    --------
    With only one file in the folder, three stocks are reported missing.

    >>> import tempfile, warnings
    >>> import fitting, gammagn, numpy as np, pandas as pd
    >>> days = pd.bdate_range("2022-01-03", periods=867, name="Date")
    >>> walk = gammagn.rvs(4, scale=0.01, size=867, random_state=0).cumsum()
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
    ...     pd.DataFrame({"Close": np.exp(walk)}, days).to_csv(f"{folder}/TRN.MI.csv")
    ...     result = fitting.study(folder)
    >>> list(result.errors)
    ['ELET3.SA', '7203.T', 'SPM.MI']
    >>> result.stocks[1].printed.gamma, result.stocks[1].mle.nobs
    (3.8, 866)
    """
    folder = _checked_folder(prices)
    definition = tomllib.loads(data_path("study.toml").read_text(encoding="utf-8"))
    printed = pd.read_csv(io.BytesIO(data_path("table5.csv").read_bytes()), index_col="name")
    period = definition["start"], definition["end"] + datetime.timedelta(days=1)

    stocks = []
    with one_visit():
        for entry in definition["stocks"]:
            stock = Stock(
                entry["name"], entry["ticker"], Cells(**printed.loc[entry["name"]].to_dict())
            )
            try:
                if folder is None:
                    closes, problems = unchecked_download(
                        [stock.ticker], checked_period(*period), adjusted, refresh
                    )
                    warn_of(problems, closes)
                else:
                    closes = _read(folder / f"{stock.ticker}.csv", *period, adjusted)
                stock = _analyse(stock, closes, entry["returns"])
            except (OSError, ValueError) as error:
                stock = replace(stock, error=_why_missing(error, stock.ticker))
            stocks.append(stock)
            if progress:
                progress(len(stocks), len(definition["stocks"]))

    for stock in stocks:
        for text in [f"left out: {stock.error}"] if stock.error else stock.warnings:
            warnings.warn(f"{stock.name} ({stock.ticker}): {text}", RuntimeWarning, stacklevel=2)
    return Study(tuple(stocks), adjusted)


def _why_missing(error: Exception, ticker: str) -> str:
    """Return the error's message. Where it advises reading a file, say which and how."""
    if (problem := problem_of(error)) is None:
        return str(error)
    own_file = [f"the file {ticker}.csv in a folder given as ", Term("prices=")]
    pieces = (own_file if piece == "a file" else [piece] for piece in problem.remedy)
    return Problem(problem.cause, [piece for part in pieces for piece in part])


def _checked_folder(prices: Any) -> Path | None:
    if prices is None:
        return None
    wanted = "prices must be a folder of <ticker>.csv files"
    if not isinstance(prices, str | os.PathLike):
        raise TypeError(f"{wanted}, or None to download them, got {type(prices).__name__}")
    folder = Path(prices).expanduser()
    if not folder.exists():
        raise FileNotFoundError(f"{wanted}, but {folder} does not exist")
    if not folder.is_dir():
        raise NotADirectoryError(f"{wanted}, but {folder} is a file")
    return folder


def _read(path: Path, start: datetime.date, end: datetime.date, adjusted: bool) -> pd.DataFrame:
    try:
        column = "Adj Close" if adjusted else "Close"
        closes, _ = unchecked_prices(path, column, Options(VOCABULARY), DateSpan(None, None))
    except ValueError as error:
        # The reader's remedies for bad rows and a missing column are options that the study lacks.
        problem = problem_of(error)
        if problem and 'bad_rows="drop"' in problem.remedy:
            raise ValueError(Problem(problem.cause, "correct the file")) from error
        if problem is None or "column=" not in problem.remedy:
            raise
        remedy = [f"add it, or run {'without' if adjusted else 'with'} ", Term("adjusted=True")]
        raise ValueError(Problem(problem.cause, remedy)) from error
    if closes.shape[1] != 1:
        raise ValueError(f"{path} holds {closes.shape[1]} stocks; the study needs one a file")
    within = closes[(closes.index >= pd.Timestamp(start)) & (closes.index < pd.Timestamp(end))]
    if within.empty:
        raise ValueError(
            f"{path} runs from {closes.index[0]:%Y-%m-%d} to {closes.index[-1]:%Y-%m-%d}; "
            f"the study needs prices from {start} to {end - datetime.timedelta(days=1)}"
        )
    return within


def _analyse(stock: Stock, closes: pd.DataFrame, expected: int) -> Stock:
    # Saipem halved in a day in July 2022, which is no fault of the prices.
    mle = plan().run(unchecked_returns(closes.iloc[:, 0]).rename(stock.name))
    x, gamma = mle.data, stock.printed.gamma
    # The authors' recipe: the sample's moments, γ as given, and section 2.7's scale at that γ.
    mean = float(x.mean())
    reproduced = Cells(mean, float(x.std(ddof=1)), gamma, scale_estimate(x, gamma, mean))

    doubts = list(mle.warnings)
    if mle.nobs != expected:
        doubts.append(
            f"These prices give {mle.nobs} returns from {closes.index[0]:%Y-%m-%d} to "
            f"{closes.index[-1]:%Y-%m-%d}, where the paper's period has {expected}, so the results "
            "may differ from its table."
        )
    remark = student_remark(mle._observed(), mle.aic)
    return replace(
        stock,
        reproduced=reproduced,
        reproduced_loglik=float(reproduced.dist.logpdf(x).sum()),
        mle=mle,
        gamma_test=mle.lr_test(gamma),
        warnings=tuple(doubts),
        notes=(*closes.attrs.get("notes", ()), *mle.notes, *([remark] if remark else ())),
    )


def _column(stock: Stock) -> dict[tuple[str, str], Any]:
    parts: dict[str, dict[str, Any]] = {"printed": stock.printed._asdict()}
    if stock.reproduced and stock.mle and stock.gamma_test:
        mle = stock.mle
        low, high = mle.beta_interval()
        parts["reproduced"] = {**stock.reproduced._asdict(), "loglik": stock.reproduced_loglik}
        parts["mle"] = {"nobs": mle.nobs}
        for name, value in mle.params.items():
            parts["mle"] |= {name: value, f"{name}_se": mle.bse[name]}
        parts["mle"] |= {"beta": mle.beta, "beta_low": low, "beta_high": high, "loglik": mle.llf}
        parts["gamma_test"] = stock.gamma_test._asdict()
    return {(source, name): cell for source, part in parts.items() for name, cell in part.items()}
