"""Rank the γ-order law against its rivals, and test how well each one fits."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from gammagn._estimation import Estimate, Sample, estimate, maximum
from gammagn._kernels import maximise, values_for_one_shape

from .._arguments import checked_count
from .._reporting import strict_json
from .._series import as_record
from ._fit import FEWEST_RESAMPLES
from ._goodness import anderson_darling
from ._model import CLEAR_AIC_GAP, Model, has_maximum, information_criteria, law
from ._resample import resample
from ._student import fit_student

OURS, SKEWED = "gamma-GN", "skewed gamma-GN"
_MODELS = {OURS: Model(), SKEWED: Model(xi=None)}
# The statistic's null distribution has all but reached its limit at this size, so a longer
# series need not make the resamples any longer.
LONGEST_RESAMPLE = 2000
REJECTION_LEVEL = 0.05
_NORMAL_ENTROPY = math.log(2 * math.pi * math.e) / 2


class Candidate(NamedTuple):
    """A fitted law as SciPy takes it; its log-likelihood is NaN if there is no maximum."""

    family: Any
    args: tuple[float, ...]
    loglik: float
    warnings: tuple[str, ...] = ()


class Comparison(pd.DataFrame):
    """The table that `fitting.compare` returns: a DataFrame that prints its verdict.

    Examples
    --------
    >>> import fitting, gammagn
    >>> table = fitting.compare(gammagn.rvs(-1, size=2000, random_state=0), resamples=0)
    >>> table.best.endswith("gamma-GN")
    True
    """

    @property
    def best(self) -> str:
        """The model with the lowest AIC."""
        return self["aic"].idxmin()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the comparison."""
        return self.attrs.get("warnings", ())

    @property
    def verdict(self) -> str:
        """Which model fits best, and whether it fits at all, in words."""
        best, gap = self.best, self.loc[OURS, "delta_aic"]
        text = f"The best model by AIC is {best}"
        if gap > CLEAR_AIC_GAP:
            text += f", which fits better than {OURS} by {gap:.1f}"
        elif gap > 0:
            text += f", but {OURS} is about as good ({gap:.1f} behind)"
        text += "."
        if (by_bic := self["bic"].idxmin()) != best:
            text += f" BIC prefers {by_bic}."
        if (pvalue := self.loc[best, "pvalue"]) <= REJECTION_LEVEL:
            text += f" Even {best} fails the goodness-of-fit test (p = {pvalue:.2g})."
        return text

    def to_list(self) -> list[dict[str, Any]]:
        """Return the rows as strict JSON data, with None for whatever is not finite."""
        return strict_json(self.reset_index().to_dict("records"))

    def __repr__(self) -> str:
        return "\n".join([self.to_string(float_format="{:.3f}".format), *self._remarks()])

    def _repr_html_(self) -> str | None:
        table = pd.DataFrame(self)._repr_html_()
        return table and table + "".join(f"<p>{text}</p>" for text in self._remarks())

    def _remarks(self) -> list[str]:
        # A table edited in place must still print.
        whole = OURS in self.index and {"aic", "bic", "delta_aic", "pvalue"} <= set(self.columns)
        return [self.verdict] if whole else []


def compare(
    x: Any,
    *,
    skew: bool = True,
    step: Any = None,
    weights: Any = None,
    resamples: int = 199,
    rng: Any = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Rank the normal, Laplace, Student's t and the γ-order laws on one series.

    Parameters
    ----------
    x : Series, one-column DataFrame or array_like
        Returns or other independent measurements. Missing values are dropped.
    skew : bool
        Include the skewed γ-order law.
    step, weights : optional
        As for `fitting.fit`. With `step`, every model has the rounded likelihood, and its
        resamples are rounded too.
    resamples : int
        The number of samples drawn from each fitted law and refitted, so that its p-value allows
        for estimation. No p-value is below 1/(resamples + 1). Zero skips the p-values.
    rng : int, Generator or None
        The seed of the resamples; None gives a fresh one.
    progress : callable, optional
        Given (models done, models in all) after each model.

    Returns
    -------
    DataFrame
        One model a row, lowest AIC first, with the columns `nparams`, `loglik`, `aic`, `bic`,
        `delta_aic` and `delta_bic` (the gaps to the best), `ad` (the Anderson-Darling statistic)
        and its `pvalue`. It also has `best`, `verdict`, `warnings` and `to_list()`.

    Warns
    -----
    RuntimeWarning
        For each reason to doubt the comparison. A model with no maximum is left unranked.

    Examples
    --------
    >>> import fitting, numpy as np
    >>> returns = 0.01 * np.random.default_rng(0).standard_t(3, size=5000)
    >>> fitting.compare(returns, resamples=0).best
    "Student's t"
    """
    sample = as_record(x, weights=weights, step=step)
    if resamples != 0:
        checked_count("resamples, unless 0,", resamples, FEWEST_RESAMPLES)
    models: dict[str, tuple[int, Callable[[Sample], Candidate]]] = {
        "normal": (2, _normal),
        "Laplace": (2, _laplace),
        "Student's t": (3, _student),
        OURS: (3, partial(_gamma_order, _MODELS[OURS])),
    }
    if skew:
        models[SKEWED] = (4, partial(_gamma_order, _MODELS[SKEWED]))

    values, rng = sample.observed(), np.random.default_rng(rng)
    for kernel in (maximise, values_for_one_shape):  # Each is called on every resample.
        kernel.expect(resamples * min(values.n, LONGEST_RESAMPLE))
    rows: dict[str, tuple[float, ...]] = {}
    doubts = list(sample.warnings)
    for name, (nparams, fitter) in models.items():
        if name in (OURS, SKEWED):  # The data, unlike a resample, is checked for faults.
            fitted = _candidate(estimate(values, _MODELS[name], sample.place))
        else:
            fitted = fitter(values)
        if name == SKEWED and math.isnan(rows[OURS][1]):
            # It contains the symmetric law, so whatever the search stopped at is no maximum.
            fitted = fitted._replace(loglik=math.nan)
        ad = pvalue = math.nan
        if math.isnan(fitted.loglik):
            doubts.append(f"The likelihood of {name} has no maximum here, so it is not ranked.")
        else:
            ad = anderson_darling(values, fitted.family, fitted.args)
            pvalue = _pvalue(ad, values, fitted, fitter, resamples, rng)
        if name == OURS:
            doubts += fitted.warnings
        aic, bic = information_criteria(fitted.loglik, nparams, values.n)
        rows[name] = (nparams, fitted.loglik, aic, bic, ad, pvalue)
        if progress:
            progress(len(rows), len(models))

    columns = ["nparams", "loglik", "aic", "bic", "ad", "pvalue"]
    table = pd.DataFrame(rows.values(), pd.Index(list(rows), name="model"), columns)
    table.insert(4, "delta_aic", table["aic"] - table["aic"].min())
    table.insert(5, "delta_bic", table["bic"] - table["bic"].min())
    comparison = Comparison(table.sort_values("aic", kind="stable"))
    comparison.attrs["warnings"] = tuple(doubts)
    for message in doubts:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return comparison


def _normal(x: Sample) -> Candidate:
    if x.counts.size:
        fitted = maximum(x, Model(c=0.5))
        return Candidate(stats.norm, (fitted.loc, fitted.scale), fitted.loglik)
    # Dividing first keeps the squares in range whatever the units.
    unit = np.ptp(x.x)
    scale = unit * (x.x / unit).std()
    return Candidate(stats.norm, (x.x.mean(), scale), -x.n * (np.log(scale) + _NORMAL_ENTROPY))


def _laplace(x: Sample) -> Candidate:
    # Our law at γ = inf, because SciPy's Laplace log-density underflows on a far outlier.
    if x.counts.size:
        return _gamma_order(Model(c=1.0), x)
    family, shapes = law(1.0, 1.0)
    loc = np.median(x.x)
    scale = np.abs(x.x - loc).mean()
    return Candidate(family, (*shapes, loc, scale), -x.n * (np.log(2 * scale) + 1))


def _student(x: Sample) -> Candidate:
    fitted = fit_student(x)
    return Candidate(stats.t, fitted[:3], fitted.loglik if fitted.has_maximum else math.nan)


def _gamma_order(model: Model, x: Sample) -> Candidate:
    return _candidate(maximum(x, model))


def _candidate(fitted: Estimate) -> Candidate:
    family, shapes = law(fitted.c, fitted.xi)
    loglik = fitted.loglik if has_maximum(fitted) else math.nan
    return Candidate(family, (*shapes, fitted.loc, fitted.scale), loglik, fitted.warnings)


def _pvalue(
    observed: float,
    sample: Sample,
    fitted: Candidate,
    fitter: Callable[[Sample], Candidate],
    resamples: int,
    rng: np.random.Generator,
) -> float:
    """Return the parametric-bootstrap p-value, among resamples that have a maximum as x does."""
    size, as_large = min(round(sample.n), LONGEST_RESAMPLE), []
    for _ in range(resamples):
        x = resample(sample, fitted.family, fitted.args, size, rng)
        if x and not math.isnan((again := fitter(x)).loglik):
            as_large.append(anderson_darling(x, again.family, again.args) >= observed)
    return (1 + sum(as_large)) / (1 + len(as_large)) if as_large else math.nan
