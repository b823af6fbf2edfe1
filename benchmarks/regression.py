"""Coverage and failures of the regression: `python -m benchmarks.regression [SAMPLES]`."""

import sys
import warnings

import numpy as np

import gammagn
from fitting import GammaGNRegression

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 200
TRUTH = np.array([1.0, 2.0, -1.0])


def models(beta, rows):
    """Yield regressions on an intercept and two normal regressors, with the shape free."""
    rng = np.random.default_rng([rows, round(100 * beta)])
    for _ in range(SAMPLES):
        exog = np.column_stack([np.ones(rows), rng.standard_normal((rows, 2))])
        errors = gammagn.rvs(gammagn.beta_to_gamma(beta), size=rows, random_state=rng)
        yield GammaGNRegression(exog @ TRUTH + errors, exog)


def coverage(beta, cov_type):
    """Return how often a coefficient's 95% interval holds the truth; NaN counts as a miss."""
    ends = np.array([model.fit(cov_type=cov_type).conf_int()[:3] for model in models(beta, 500)])
    return np.mean((ends[..., 0] <= TRUTH) & (ends[..., 1] >= TRUTH))


def failures(beta, rows):
    """Return how often the shape runs to 0 or to infinity."""
    return np.mean([not model.fit().converged for model in models(beta, rows)])


def table(corner, columns, rows, measure):
    print(f"| {corner} | " + " | ".join(map(str, columns)) + " |")
    print("|---" * (len(columns) + 1) + "|")
    for label, row in rows.items():
        cells = (f"{measure(row, column):.0%}" for column in columns)
        print(f"| {label} | " + " | ".join(cells) + " |", flush=True)
    print()


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    kinds = {"default": "nonrobust", '`"HC1"`': "HC1"}
    table("β", [0.6, 0.75, 0.9, 1, 1.5, 4, 20], kinds, lambda kind, beta: coverage(beta, kind))
    table("rows", [25, 50, 100, 200], {"β = 1": 1, "β = 2": 2, "β = 4": 4, "β = 8": 8}, failures)
