"""The regression's speed and coverage: `python -m benchmarks.regression [TABLE...] [--samples N]`.

The tables are `speed`, `methods`, `model`, `departures` and `failures`, and the default is all.
Times are ratios to a peer in the same run, warm and on one thread.
"""

import argparse
import io
import time
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel

import gammagn
from fitting import GammaGNRegression
from gammagn._jit import _kernel


def table(corner, columns, rows):
    """Print a table from (label, cells) pairs."""
    print(f"| {corner} | " + " | ".join(map(str, columns)) + " |")
    print("|---" * (len(columns) + 1) + "|")
    for label, cells in rows:
        print(f"| {label} | " + " | ".join(cells) + " |", flush=True)
    print()


def generalized_normal(beta):
    return lambda rng, rows: gammagn.rvs(gammagn.beta_to_gamma(beta), size=rows, random_state=rng)


def sample(rng, errors, rows, columns=3):
    """Return a response and normal regressors with an intercept. All the coefficients are zero."""
    exog = np.column_stack([np.ones(rows), rng.standard_normal((rows, columns - 1))])
    return errors(rng, rows), exog


# Speed


def processor_times(*calls, rounds):
    """Return the least processor time of each call, taken in turn with the others."""
    times = np.empty((rounds, len(calls)))
    for i, j in np.ndindex(times.shape):
        start = time.process_time()
        calls[j]()
        times[i, j] = time.process_time() - start
    return times.min(axis=0)


def build_and_fit(model, *data):
    return model(*data).fit()


def speed(_):
    """Time whole fits on several samples, since QuantReg takes from 50 to 1,000 iterations."""

    def cells(beta, rows, samples, rounds):
        times = []
        for seed in range(samples):
            data = sample(np.random.default_rng(seed), generalized_normal(beta), rows, 11)
            calls = (partial(build_and_fit, m, *data) for m in (GammaGNRegression, sm.QuantReg))
            times.append(processor_times(*calls, rounds=rounds))
        ours, theirs = 1e3 * np.array(times).T
        ratios = theirs / ours
        yield from (f"{ours.mean():.1f} ms", f"{theirs.mean():.1f} ms")
        yield f"{theirs.sum() / ours.sum():.2f}x"
        yield f"{ratios.min():.2f}, {np.median(ratios):.2f}, {ratios.max():.2f}"

    table(
        "fit, 11 coefficients",
        ["ours", "QuantReg", "ratio of the means", "least, median and greatest ratio"],
        (
            (f"{rows:,} rows, β = {beta}", cells(beta, rows, samples, rounds))
            for rows, samples, rounds in ((1000, 16, 2), (100_000, 2, 1))
            for beta in (0.8, 1.3, 3)
        ),
    )


class ByHand(GenericLikelihoodModel):
    """The same likelihood, as a user of statsmodels would write it."""

    def __init__(self, endog, exog, **_):
        super().__init__(endog, exog, extra_params_names=["scale", "beta"])

    def loglikeobs(self, params):
        *coefficients, scale, beta = params
        width = scale * beta ** (1 / beta)
        return stats.gennorm.logpdf(self.endog, beta, self.exog @ coefficients, width)


def methods(_):
    """Time the other public methods, on 1,000 rows by 11 at β = 1.3."""
    y, exog = sample(np.random.default_rng(1), generalized_normal(1.3), 1000, 11)
    frame = pd.DataFrame(exog[:, 1:]).add_prefix("x").assign(y=y)
    formula = "y ~ " + " + ".join(frame.columns[:-1])
    ours, median, ols = (m(y, exog).fit() for m in (GammaGNRegression, sm.QuantReg, sm.OLS))
    nested = {type(r): type(r.model)(y, exog[:, :-1]).fit() for r in (ours, ols)}
    by_hand = ByHand(y, exog).fit(ours.params, disp=False)
    params, slope = ours.params, lambda r: np.eye(len(r.params))[1]
    jobs = {
        "the constructor": (median, lambda r: type(r.model)(y, exog)),
        "from_formula": (median, lambda r: r.model.from_formula(formula, frame)),
        'fit(cov_type="HC1")': (median, lambda r: r.model.fit(cov_type="HC1")),
        "predict": (median, lambda r: r.predict(exog)),
        "get_prediction": (median, lambda r: r.get_prediction(exog).summary_frame()),
        "conf_int": (median, lambda r: r.conf_int()),
        "t_test": (median, lambda r: r.t_test(slope(r))),
        "wald_test": (median, lambda r: r.wald_test(slope(r), scalar=True)),
        "summary": (median, lambda r: str(r.summary())),
        "save": (median, lambda r: r.save(io.BytesIO())),
        "compare_lr_test": (ols, lambda r: r.compare_lr_test(nested[type(r)])),
        "loglike": (by_hand, lambda r: r.model.loglike(params)),
        "score": (by_hand, lambda r: r.model.score(params)),
        "hessian": (by_hand, lambda r: r.model.hessian(params)),
        "bootstrap": (by_hand, lambda r: r.bootstrap(2)),
    }

    def cells(peer, job):
        rounds = 1 if job is jobs["bootstrap"][1] else 7
        mine, theirs = processor_times(partial(job, ours), partial(job, peer), rounds=rounds)
        return f"{1e3 * mine:.3g} ms", type(peer.model).__name__, f"{theirs / mine:.2f}x"

    table("method", ["ours", "peer", "ratio"], ((name, cells(*job)) for name, job in jobs.items()))


# Coverage

# The default's constants were chosen on other seeds. Change this one whenever they are changed.
SEED = 2


class Simulation:
    """Fits of many samples, in which one search serves every covariance."""

    def __init__(self, samples, **shape):
        self.models = [GammaGNRegression(*data, **shape) for data in samples]
        for model in self.models:
            found = model._maximize(model._factorize())
            model._maximize = lambda *_, found=found: found
        self.fits = cache(lambda cov_type: [model.fit(cov_type=cov_type) for model in self.models])

    def coverage(self, cov_type="auto", alpha=0.05, which=slice(-2), truth=0):
        """Return how often an interval holds the truth. NaN counts as a miss."""
        ends = np.array([result.conf_int(alpha)[which] for result in self.fits(cov_type)])
        return f"{np.mean((ends[..., 0] <= truth) & (ends[..., 1] >= truth)):.0%}"

    def width(self, which=slice(-2)):
        """Return the median half-width over the one that would have covered exactly 95%."""
        errors = np.array([result.params[which] for result in self.fits("auto")])
        half_widths = 1.96 * np.array([result.bse[which] for result in self.fits("auto")])
        return f"{np.nanmedian(half_widths) / np.quantile(abs(errors), 0.95):.2f}"

    def share(self, condition):
        return f"{np.mean([bool(condition(result)) for result in self.fits('auto')]):.1%}"


def of_the_model(samples, beta, rows=500, columns=3):
    rng = np.random.default_rng([SEED, rows, round(100 * beta)])
    return Simulation(sample(rng, generalized_normal(beta), rows, columns) for _ in range(samples))


def rejects_a_true_zero(result):
    nested = GammaGNRegression(result.endog, result.exog[:, :-1]).fit(cov_type="nonrobust")
    return result.compare_lr_test(nested).pvalue < 0.05


def model(samples):
    """Measure the intervals on samples of the model itself."""

    def column(beta):
        fits = of_the_model(samples, beta)
        return {
            "default": fits.coverage(),
            '`"HC1"`': fits.coverage("HC1"),
            '`"nonrobust"`': fits.coverage("nonrobust"),
            "default, 100 rows": of_the_model(samples // 2, beta, 100).coverage(),
            "default, 12 coefficients": of_the_model(samples // 8, beta, columns=12).coverage(),
            "default, 99% interval": fits.coverage(alpha=0.01),
            "default, for `scale`": fits.coverage(which=-2, truth=1),
            "default, for `beta`": fits.coverage(which=-1, truth=beta),
            "default's width / the width needed": fits.width(),
            "a test finds a departure": fits.share(lambda result: any(result._widened_for)),
            "`fit` warns": fits.share(lambda result: result.warnings),
            "`compare_lr_test` rejects a true zero at 5%": fits.share(rejects_a_true_zero),
        }

    columns = pd.DataFrame({beta: column(beta) for beta in (0.4, 0.6, 0.8, 1, 1.5, 4, 8, 20)})
    table("β", [f"{beta:g}" for beta in columns], columns.iterrows())


def lognormal(rng, rows):
    return rng.lognormal(size=rows)


def exponential(rng, rows):
    return rng.exponential(size=rows)


def contaminated(rng, rows):
    return rng.normal(size=rows) * np.where(rng.random(rows) < 0.05, 10, 1)


def dummy(rows):
    return lambda x: np.arange(len(x)) < rows


def case(errors, rows=300, regressor=None, spread=None, **shape):
    """Return a maker of simulations. The last regressor is transformed, and sets the spread."""

    def draw(rng):
        y, exog = sample(rng, errors, rows)
        if regressor:
            exog[:, -1] = regressor(exog[:, -1])
        return y * spread(exog[:, -1]) if spread else y, exog

    def simulate(rng, samples):
        count = samples if rows <= 300 else samples // 2
        return Simulation((draw(rng) for _ in range(count)), **shape)

    return simulate


NORMAL = generalized_normal(2)
DEPARTURES = {
    "lognormal errors": case(lognormal),
    "lognormal errors, 100 rows": case(lognormal, 100),
    "lognormal errors, 2,000 rows": case(lognormal, 2000),
    "exponential errors": case(exponential),
    "exponential errors, 2,000 rows": case(exponential, 2000),
    "chi-squared errors, one degree of freedom": case(lambda rng, rows: rng.chisquare(1, rows)),
    "Student's t errors, three degrees of freedom": case(lambda rng, rows: rng.standard_t(3, rows)),
    "normal errors, 5% of them ten times as large": case(contaminated),
    "β = 8, a dummy on 5 rows": case(generalized_normal(8), regressor=dummy(5)),
    "β = 8, a dummy on 5 of 2,000 rows": case(generalized_normal(8), 2000, dummy(5)),
    "β = 8, a dummy on 1 row": case(generalized_normal(8), regressor=dummy(1)),
    "β = 8, a lognormal regressor": case(
        generalized_normal(8), regressor=lambda x: np.exp(1.5 * x)
    ),
    "β = 0.7, a dummy on 5 rows": case(generalized_normal(0.7), regressor=dummy(5)),
    "β = 0.7, a dummy on 2 rows": case(generalized_normal(0.7), regressor=dummy(2)),
    "exponential errors, a dummy on 5 rows": case(exponential, regressor=dummy(5)),
    "normal errors with the spread exp(x/4)": case(NORMAL, spread=lambda x: np.exp(x / 4)),
    "the spread exp(x/2)": case(NORMAL, spread=lambda x: np.exp(x / 2)),
    "the spread exp(x/2), 2,000 rows": case(NORMAL, 2000, spread=lambda x: np.exp(x / 2)),
    "the spread 0.2 + abs(x)": case(NORMAL, spread=lambda x: 0.2 + abs(x)),
    "the spread x, which is lognormal": case(NORMAL, 300, lambda x: np.exp(0.7 * x), lambda x: x),
    "a tenth of the rows with thrice the spread": case(NORMAL, 300, dummy(30), lambda x: 1 + 2 * x),
    "10 rows with thrice the spread": case(NORMAL, 300, dummy(10), lambda x: 1 + 2 * x),
    "5 rows with thrice the spread": case(NORMAL, 300, dummy(5), lambda x: 1 + 2 * x),
    "β = 8 with the spread exp(x/4)": case(generalized_normal(8), spread=lambda x: np.exp(x / 4)),
    "`beta=2` with lognormal errors": case(lognormal, beta=2),
    "`beta=2` with the spread exp(x/2)": case(NORMAL, spread=lambda x: np.exp(x / 2), beta=2),
}


def departures(samples):
    """Measure the interval of the last slope where the model is wrong, or the design is awkward."""

    def cells(seed, name):
        fits = DEPARTURES[name](np.random.default_rng([SEED, seed]), samples)
        yield from (fits.coverage(cov_type, which=2) for cov_type in ("auto", "calibrated"))
        ends = np.array([sm.OLS(m.endog, m.exog).fit().conf_int()[2] for m in fits.models])
        yield f"{np.mean(ends.prod(axis=1) <= 0):.0%}"
        yield from (fits.width(2), fits.share(lambda result: result.warnings))
        if fits.models[0].beta == 2:
            remedies.append(f"For {name}, HC3 covers {fits.coverage('HC3', which=2)}.")

    remedies = []
    table(
        "300 rows",
        ["default", '`"calibrated"`', "OLS", "default's width / the width needed", "`fit` warns"],
        ((name, cells(seed, name)) for seed, name in enumerate(DEPARTURES)),
    )
    print(*remedies, sep="\n", end="\n\n")


def failures(samples):
    """Count how often the shape runs to 0 or to infinity."""

    def cell(beta, rows):
        fits = of_the_model(samples, beta, rows).fits("nonrobust")
        return f"{np.mean([not result.converged for result in fits]):.0%}"

    sizes = [25, 50, 100, 200]
    table("rows", sizes, ((f"β = {b}", [cell(b, rows) for rows in sizes]) for b in (1, 2, 4, 8)))


TABLES = {each.__name__: each for each in (speed, methods, model, departures, failures)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES))
    parser.add_argument("--samples", type=int, default=400)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    _kernel.PATIENCE = 0
    for name in arguments.tables:
        TABLES[name](arguments.samples)
