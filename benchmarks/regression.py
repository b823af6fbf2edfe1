"""Coverage and failures of the regression: `python -m benchmarks.regression [SAMPLES]`."""

import sys
import warnings
from functools import cache

import numpy as np
from scipy import stats

import gammagn
from fitting import GammaGNRegression

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 400
BETAS = [0.4, 0.6, 0.75, 0.9, 1, 1.5, 4, 8, 20]


@cache
def models(beta, rows, columns=3):
    """Return regressions on an intercept and normal regressors, whose coefficients are all zero."""
    rng, found = np.random.default_rng([rows, round(100 * beta)]), []
    for _ in range(SAMPLES):
        exog = np.column_stack([np.ones(rows), rng.standard_normal((rows, columns - 1))])
        errors = gammagn.rvs(gammagn.beta_to_gamma(beta), size=rows, random_state=rng)
        found.append(model := GammaGNRegression(errors, exog))
        model._maximise = cache(model._maximise)  # One search serves every covariance.
    return found


@cache
def fits(beta, rows=500, columns=3, cov_type="calibrated"):
    return [model.fit(cov_type=cov_type) for model in models(beta, rows, columns)]


def coverage(results, alpha=0.05, which=slice(-2), truth=0):
    """Return how often an interval holds the truth; NaN counts as a miss."""
    ends = np.array([result.conf_int(alpha)[which] for result in results])
    return f"{np.mean((ends[..., 0] <= truth) & (ends[..., 1] >= truth)):.0%}"


def width(results):
    """Return the median half-width over the one that would have covered exactly 95%."""
    errors, bse = np.array([(result.params[:-2], result.bse[:-2]) for result in results]).swapaxes(
        0, 1
    )
    return f"{stats.norm.isf(0.025) * np.nanmedian(bse) / np.quantile(abs(errors), 0.95):.2f}"


def rejections(results):
    """Return how often the likelihood-ratio test, at 5%, rejects the last coefficient's zero."""
    smaller = (GammaGNRegression(result.endog, result.exog[:, :-1]).fit() for result in results)
    pvalues = [
        full.compare_lr_test(nested)[1] for full, nested in zip(results, smaller, strict=True)
    ]
    return f"{np.mean(np.array(pvalues) < 0.05):.0%}"


def failures(beta):
    """Return the row of how often the shape runs to 0 or to infinity."""
    return lambda rows: f"{np.mean([not result.converged for result in fits(beta, rows)]):.0%}"


def table(corner, columns, rows):
    print(f"| {corner} | " + " | ".join(map(str, columns)) + " |")
    print("|---" * (len(columns) + 1) + "|")
    for label, measure in rows.items():
        print(f"| {label} | " + " | ".join(map(measure, columns)) + " |", flush=True)
    print()


INTERVALS = {
    "default": lambda beta: coverage(fits(beta)),
    '`"HC1"`': lambda beta: coverage(fits(beta, cov_type="HC1")),
    '`"nonrobust"`': lambda beta: coverage(fits(beta, cov_type="nonrobust")),
    "default, 100 rows": lambda beta: coverage(fits(beta, 100)),
    "default, 12 coefficients": lambda beta: coverage(fits(beta, columns=12)),
    "default, 99% interval": lambda beta: coverage(fits(beta), alpha=0.01),
    "default, for `scale`": lambda beta: coverage(fits(beta), which=-2, truth=1),
    "default, for `beta`": lambda beta: coverage(fits(beta), which=-1, truth=beta),
    "default's width / the width needed": lambda beta: width(fits(beta)),
    "`compare_lr_test` rejects a true zero at 5%": lambda beta: rejections(fits(beta)),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table("β", BETAS, INTERVALS)
    table("rows", [25, 50, 100, 200], {f"β = {beta}": failures(beta) for beta in (1, 2, 4, 8)})
