"""The likelihood-ratio test of two nested regressions."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.sm_exceptions import InvalidTestWarning

from ._covariance import MODEL_BASED
from ._data import factorize, first_dependent

# Below this β each coefficient gains so much from a cusp that a test at 5% rejects over 7% of
# true hypotheses, as benchmarks/regression.py shows.
_RELIABLE_BETA = 0.9


class LikelihoodRatio(NamedTuple):
    """The test, under the names that statsmodels gives it."""

    statistic: float
    pvalue: float
    df_diff: int


def likelihood_ratio(full: Any, restricted: Any) -> LikelihoodRatio:
    """Test `restricted` against `full`, after checking that it is a special case of it."""
    model = getattr(restricted, "model", None)
    if isinstance(model, OLS):
        beta, count = 2.0, round(restricted.nobs - restricted.df_resid) + 1
    elif isinstance(model, type(full.model)):
        beta, count = model.beta, model.nparams
    else:
        raise TypeError(
            "restricted must be the results of a GammaGNRegression or of OLS, got "
            f"{type(restricted).__name__}."
        )
    df = full.model.nparams - count
    if df < 1:
        raise ValueError(
            f"restricted must have fewer parameters than these results' {full.model.nparams}, got "
            f"{count}. Call compare_lr_test on the larger model."
        )
    if full.model.beta is not None and not np.isclose(beta or np.nan, full.beta, 1e-12, 0):
        raise ValueError(
            f"The models are not nested: the larger one fixes beta = {full.beta:g}. Fix the same "
            "shape in both, or free it in the larger."
        )
    _check_data(full, restricted)

    statistic = 2 * (full.llf - restricted.llf)
    tests_coefficients = df > (full.model.beta is None and beta is not None)
    for doubt in _doubts(full, restricted, statistic, tests_coefficients):
        warnings.warn(doubt, InvalidTestWarning, stacklevel=3)
    return LikelihoodRatio(float(statistic), float(special.chdtrc(df, max(statistic, 0))), df)


def _check_data(full: Any, restricted: Any) -> None:
    ours, theirs = full.model, restricted.model
    known = ours.endog is not None and theirs.endog is not None
    if full.nobs != restricted.nobs or (known and not np.array_equal(ours.endog, theirs.endog)):
        raise ValueError(
            f"The models have different responses, of {full.nobs:.0f} and {restricted.nobs:.0f} "
            "rows. Fit both to the same rows, dropping those that either one misses."
        )
    if not known:
        return
    columns = dict(zip(ours.exog_names, ours.exog.T, strict=False))
    for name, column in zip(theirs.exog_names, theirs.exog.T, strict=False):
        if name in columns and np.array_equal(column, columns[name]):
            continue
        if first_dependent(factorize(np.c_[ours.exog, column])[1]) is None:
            raise ValueError(
                f"The models are not nested: the larger one lacks the regressor {name!r}. Add it, "
                "or compare their aic."
            )


def _doubts(full: Any, restricted: Any, statistic: float, tests_coefficients: bool) -> list[str]:
    doubts = []
    if {full.cov_type, restricted.cov_type} - set(MODEL_BASED):
        doubts.append(
            "The likelihood-ratio test assumes independent errors with one distribution, whatever "
            "cov_type is. For a robust test, use wald_test."
        )
    elif tests_coefficients and any(full._widened_for):
        doubts.append(
            "The residuals depart from the fitted distribution or vary in spread, and the "
            "likelihood-ratio test allows for neither. Use wald_test."
        )
    if not (full.converged and getattr(restricted, "converged", True)):
        doubts.append("A fit reached no maximum, so the test does not apply. See its warnings.")
    elif statistic < -1e-6:
        doubts.append(
            "The larger model stopped at a lower maximum than the restricted one. Refit it with "
            "the restricted coefficients, and zeros for the rest, in start_params."
        )
    if tests_coefficients and full.beta < _RELIABLE_BETA:
        doubts.append(
            f"Below beta = {_RELIABLE_BETA} the likelihood-ratio test of coefficients rejects too "
            "often. Use wald_test."
        )
    return doubts
