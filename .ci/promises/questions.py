"""What is asked of each sort of unpickled object `x`, beside all its public attributes."""

# Stored figures and seeded draws must come back exactly.
EXACT = 0.0
# Formulas may be evaluated in another order, or as plain Python. The distribution functions are
# good to about 1e-13, and quantiles and sums of them lose up to two more digits.
FORMULA = 1e-10
# Searches and quadrature stop at a tolerance. Rounding places a smooth maximum only to the square
# root of the precision, 1e-8, and a small p-value multiplies that by its statistic.
SEARCH = 1e-6
# Summaries and plots may be reworded and restyled, so they need only work.
WORKS = None

# Of the attributes that other libraries compute, those that are compared.
INHERITED = ("bse", "tvalues", "pvalues", "llf", "aic", "bic", "use_t", "predicted_mean", "se")
# Attributes that are computed on request, and not by a formula.
COMPUTED = {"tests": SEARCH, "notes": WORKS, "verdict": WORKS}
# The standard errors of a GARCH fit come from differences of its gradient.
COMPUTED_BY_SORT = {"GARCH": {"bse": SEARCH}}

_POINTS = "[-3, 0.1, 0.7, 9]"
_FUNCTIONS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf")
_SHAPES = "*[4, 0.8][:x.numargs]"
_FIT = {
    EXACT: ["x.dist.args", "x.dist.rvs(5, random_state=0)"],
    FORMULA: [
        "x.cov_params()",
        "x.value_at_risk(0.99), x.expected_shortfall(0.975)",
        "x.value_at_risk(0.95, 5, paths=10**4), x.expected_shortfall(0.95, 5, paths=10**4)",
    ],
    SEARCH: [
        "x.conf_int(), x.conf_int(0.1), x.beta_interval(0.2)",
        "x.profile([1.1, 2])",
        "x.to_dict()",
    ],
    WORKS: ["str(x.summary())"],
}

QUESTIONS = {
    "family": {
        EXACT: [f"x.rvs({_SHAPES}, size=5, random_state=0)"],
        FORMULA: [f"x.cdf({_POINTS}, {_SHAPES})", f"x({_SHAPES}, scale=2).var()"],
        SEARCH: ["x.fit(inputs.returns(1))"],
    },
    "distribution": {
        EXACT: ["x.rvs(5, random_state=0)", "x.rvs(2000, random_state=0, workers=2)"],
        FORMULA: [
            *(f"x.{function}({_POINTS})" for function in _FUNCTIONS),
            "x.ppf([0.01, 0.6]), x.isf(1e-9), x.interval(0.9), x.support()",
            "x.stats('mvsk'), x.moment(2), x.entropy()",
        ],
    },
    "seeded": {EXACT: ["x.rvs(3), x.rvs(3)"]},
    "multivariate family": {
        EXACT: ["x.rvs([0, 1], np.eye(2), 4, size=3, random_state=0)"],
        FORMULA: ["x([0, 1], np.eye(2), 4).pdf([1, 1])"],
    },
    "multivariate": {
        EXACT: ["x.rvs(5, random_state=0)"],
        FORMULA: [
            "x.pdf(np.ones(x.dim)), x.logpdf(np.eye(x.dim)), x.mean(), x.cov(), x.entropy()",
            "x.affine(np.tri(x.dim), np.ones(x.dim)).cov(), x.project(np.ones(x.dim)).std()",
        ],
        SEARCH: ["x.cdf(np.ones(2)) if x.dim == 2 else None"],
    },
    "projection": {
        EXACT: ["x.rvs(5, random_state=0)"],
        FORMULA: ["x.mean(), x.var()"],
        SEARCH: [f"x.pdf({_POINTS}), x.cdf({_POINTS}), x.ppf(0.01)"],
    },
    "Ziggurat": {EXACT: ["x.sample(300, 0, 1, 2)"]},
    "arch": {
        EXACT: ["x.parameter_names()", "x.simulate([1.3, 0.9][:x.num_params])(5)"],
        FORMULA: [
            "x.ppf([0.01, 0.6], [1.3, 0.9][:x.num_params])",
            "x.loglikelihood([1.3, 0.9][:x.num_params], inputs.returns(1), np.full(400, 1e-4))",
        ],
    },
    "fit": _FIT | {SEARCH: [*_FIT[SEARCH], "x.lr_test(3)"]},
    "fixed fit": _FIT | {WORKS: [*_FIT[WORKS], "x.plot(), x.plot('tails')"]},
    "GARCH": {
        EXACT: ["x.simulate(3, 4, rng=1)", "x.simulate(2, 40_000)[-2:]"],
        FORMULA: [
            "x.value_at_risk(0.99), x.value_at_risk(0.95, 5, paths=10**4, rng=1)",
            "x.expected_shortfall(0.975), x.expected_shortfall(0.95, 5, paths=10**4, rng=1)",
        ],
        SEARCH: [
            "x.cov_params().to_numpy().diagonal(), x.conf_int(0.1)",
            # A correlation near zero has no relative accuracy, so it is shifted away from there.
            "2 + x.cov_params() / np.outer(x.bse, x.bse)",
            "x.to_dict()",
        ],
        WORKS: ["str(x.summary())", "x.plot('all')"],
    },
    "backtest": {FORMULA: ["x.to_dict()"], WORKS: ["str(x.summary())", "x.plot()"]},
    "fits": {
        EXACT: ["list(x), len(x), x['B'].params"],
        FORMULA: ["x.to_frame()"],
        SEARCH: ["x['A'].to_dict()"],
    },
    "comparison": {EXACT: ["x", "x.to_list()"], WORKS: ["x._repr_html_()"]},
    "study": {SEARCH: ["x.to_frame()", "x.to_list()"], WORKS: ["x.plot()"]},
    "stock": {EXACT: ["x.mle.params"], SEARCH: ["x.to_dict()"]},
    "cells": {EXACT: ["x"], FORMULA: ["x.dist.ppf(0.01)"]},
    "test": {EXACT: ["x"]},
    "model": {
        FORMULA: ["x.loglike([1, 2, 1, 1.5]), x.score([1, 2, 1, 1.5])"],
        SEARCH: ["x.fit(cov_type='HC1').params"],
    },
    "regression": {
        EXACT: ["x.params, x.cov_params(), x.cov_type"],
        FORMULA: [
            "x.conf_int(), x.dist.std(), x.predict()",
            "x.get_prediction().summary_frame().head()",
            "x.t_test(np.eye(len(x.params))[1]).tvalue",
        ],
        WORKS: ["str(x.summary())"],
    },
    "regression without data": {
        EXACT: ["x.params, x.cov_params(), x.cov_type"],
        FORMULA: ["x.conf_int(), x.dist.std(), x.predict({'x': [0.5, 2]})"],
    },
    "prediction": {FORMULA: ["x.summary_frame(), x.conf_int(obs=True, alpha=0.1)"]},
}
