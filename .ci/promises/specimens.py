"""One of each object that a user can hold, and might have pickled."""

import numpy as np
import pandas as pd

import calls
import fitting
import gammagn
import inputs

SHAPE = [[2.0, 0.6, 0.1], [0.6, 1.0, -0.3], [0.1, -0.3, 1.5]]


def distributions():
    """Yield the sort, the name and the object for each distribution and sampler."""
    from gammagn.arch import GammaGN, SkewGammaGN

    for name in ("gammagn", "ggd", "skew_gammagn"):
        yield "family", name, getattr(gammagn, name)
    for gamma in (4, -1.5, np.inf):
        yield "distribution", f"gammagn({gamma})", gammagn.gammagn(gamma, 0.5, 2)
    yield "distribution", "ggd(0.7)", gammagn.ggd(alpha=0.7, loc=0.5, scale=2)
    yield "distribution", "skew_gammagn(4, 0.8)", gammagn.skew_gammagn(4, 0.8, scale=2)
    seeded = gammagn.gammagn(3)
    seeded.random_state = np.random.default_rng(1)
    yield "seeded", "seeded distribution", seeded

    many = gammagn.multivariate_gammagn
    yield "multivariate family", "multivariate_gammagn", many
    for dim, gamma in ((2, 4), (3, -2)):
        frozen = many(np.arange(dim) / 2, np.array(SHAPE)[:dim, :dim], gamma)
        yield "multivariate", f"{dim}-variate distribution", frozen
        yield "projection", f"{dim}-variate projection", frozen.project(np.arange(1, dim + 1))
    yield "seeded", "seeded multivariate distribution", many(None, SHAPE, 4, seed=1)

    for gamma, layers in ((4, 1024), (-1, 37), (-0.001, 256)):
        yield "Ziggurat", f"Ziggurat({gamma}, {layers})", gammagn.Ziggurat(gamma, layers)
    yield "arch", "arch.GammaGN", GammaGN(seed=1)
    yield "arch", "arch.SkewGammaGN", SkewGammaGN(seed=np.random.RandomState(1))


def fits():
    """Yield fits of every sort, and what holds fits."""
    x = pd.Series(inputs.returns(1), name="ACME")
    for cov_type in ("auto", "expected", "sandwich", "bootstrap"):
        for skew in (False, True):
            options = {"cov_type": cov_type, "skew": skew, "resamples": 19}
            name = f"{'skewed ' * skew}fit, {cov_type}"
            yield "fit", name, fitting.fit(x, **options)
            used = fitting.fit(x, **options)
            used.to_dict()  # Fills the caches of the tests and the interval.
            yield "fit", f"{name}, used", used
    yield "fit", "fit below beta 1", fitting.fit(inputs.returns(2, df=2))
    yield "fit", "fit with gaps", fitting.fit(x.mask(x.index % 50 == 0))
    yield "fit", "fit with loc fixed", fitting.fit(x, loc=0, xi=0.9)
    yield "fixed fit", "fit with gamma fixed", fitting.fit(x, gamma=4, scale=0.01)
    bounded = fitting.fit(inputs.returns(2, df=2), paper_range=True)
    bounded.to_dict()  # Its test of Laplace compares a fit with itself: redone, it is all rounding.
    yield "fixed fit", "fit on the bound", bounded

    frame = pd.DataFrame({"A": x, "B": inputs.returns(3), "flat": 0.0})
    yield "fits", "fit_many", fitting.fit_many(frame, progress=False)
    yield "comparison", "comparison", fitting.compare(x, resamples=19)
    yield "comparison", "bare comparison", fitting.compare(x, skew=False, resamples=0)
    study = fitting.study(inputs.price_folder("three", inputs.STUDY[:3]))  # One stock fails.
    yield "study", "study", study
    yield "stock", "stock", study.stocks[0]
    yield "cells", "cells", study.stocks[0].reproduced
    yield "test", "ratio test", study.stocks[0].gamma_test


def regressions():
    """Yield regressions from arrays and formulas, with each sort of covariance."""
    x = np.random.default_rng(4).normal(size=200)
    frame = pd.DataFrame({"x": x, "y": 1 + 2 * x + 100 * inputs.returns(5, size=200)})
    exog, model = np.column_stack([np.ones(200), x]), fitting.GammaGNRegression
    formula = model.from_formula("y ~ x", frame)
    yield "model", "regression model", formula
    yield "regression", "regression", formula.fit()
    yield "regression", "regression, HC1", formula.fit(cov_type="HC1", use_t=True)
    yield "regression", "regression, HAC", formula.fit(cov_type="HAC", cov_kwds={"maxlags": 2})
    clusters = {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(200) // 10}}
    yield "regression", "regression, clusters", formula.fit(**clusters)
    yield "regression", "regression on arrays", model(frame.y.to_numpy(), exog).fit()
    yield "regression", "regression, gamma fixed", model(frame.y, exog, gamma=4).fit()
    heavy = 2 * x + 100 * inputs.returns(6, df=2, size=200)
    yield "regression", "regression below beta 1", model(heavy, exog).fit()
    yield "prediction", "prediction", formula.fit().get_prediction(frame.head(3))


def later_results():
    """Yield the results that 0.2.0 added, as they are made and after their figures were used."""
    for sort, call in (*calls.RESULTS, *calls.STORED_ONLY) if calls.are_released() else ():
        sort = "multivariate" if sort == "marginal" else sort
        result = calls.evaluate(call)
        yield sort, call, result
        if sort != "multivariate":
            result.to_dict(), result.summary()
            yield sort, f"{call}, used", result


def everything():
    """Yield them all. Each must be pickled before the next is asked for, which may change it."""
    yield from distributions()
    yield from later_results()
    yield from fits()
    yield from regressions()
