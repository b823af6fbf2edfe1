"""Rank the γ-order distribution against its rivals, and test how well each one fits."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gammagn._estimation import Sample, estimate
from gammagn._kernels import maximize

from .._arguments import checked_count
from .._reporting import strict_json
from .._series import Censoring, as_record
from ._fit import FEWEST_RESAMPLES
from ._goodness import anderson_darling
from ._model import CLEAR_AIC_GAP, information_criteria
from ._resample import resample
from ._rivals import OUR_MODELS, OURS, RIVALS, SKEWED, Candidate, Fitter, as_candidate

# The statistic's null distribution has all but reached its limit at this size, so a longer
# series need not make the resamples any longer.
LONGEST_RESAMPLE = 2000
REJECTION_LEVEL = 0.05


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
    censor: Any = None,
    truncate: Any = None,
    resamples: int = 199,
    rng: Any = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Rank the normal, Laplace, Student's t and the γ-order distributions on one series.

    Parameters
    ----------
    x : Series, one-column DataFrame, array_like or scipy.stats.CensoredData
        Returns or other independent measurements. Missing values are dropped.
    skew : bool
        Include the skewed γ-order distribution.
    step, weights, censor, truncate : optional
        As for `fitting.fit`. Every model has that likelihood, and its resamples are rounded,
        censored and truncated as the data were.
    resamples : int
        The number of samples drawn from each fitted model and refitted, so that its p-value
        allows for estimation. No p-value is below 1/(resamples + 1). Zero skips the p-values.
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
    record = as_record(x, weights=weights, step=step, censoring=Censoring.checked(censor, truncate))
    if resamples != 0:
        checked_count("resamples, unless 0,", resamples, FEWEST_RESAMPLES)
    models = {name: rival for name, rival in RIVALS.items() if skew or name != SKEWED}

    sample, rng = record.observed(), np.random.default_rng(rng)
    if sample.is_plain:  # The search is about to run on every resample.
        maximize.expect(resamples * min(sample.n, LONGEST_RESAMPLE))
    rows: dict[str, tuple[float, ...]] = {}
    doubts = list(record.warnings)
    for name, (nparams, fitter) in models.items():
        if name in OUR_MODELS:  # The data, unlike a resample, are checked for faults.
            fitted = as_candidate(estimate(sample, OUR_MODELS[name], record.place, record.is_dated))
        else:
            fitted = fitter(sample)
        if name == SKEWED and math.isnan(rows[OURS][1]):
            # It contains the symmetric model, so wherever the search stopped is no maximum.
            fitted = fitted._replace(loglik=math.nan)
        ad = pvalue = math.nan
        if math.isnan(fitted.loglik):
            doubts.append(f"The likelihood of {name} has no maximum here, so it is not ranked.")
        else:
            ad = anderson_darling(sample, fitted.family, fitted.args)
            pvalue = _pvalue(ad, sample, fitted, fitter, resamples, rng)
        if name == OURS:
            doubts += fitted.warnings
        aic, bic = information_criteria(fitted.loglik, nparams, sample.n)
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


def _pvalue(
    observed: float,
    sample: Sample,
    fitted: Candidate,
    fitter: Fitter,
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
