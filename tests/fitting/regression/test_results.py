import inspect
import io
import pickle
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import integrate, stats
from statsmodels.tools.sm_exceptions import InvalidTestWarning

from fitting import GammaGNRegression
from fitting._regression._calibration import resolved_variance
from gammagn import beta_to_gamma, gammagn, theory


def fit(formula, table, cov_type="auto", **shape):
    return GammaGNRegression.from_formula(formula, table, **shape).fit(cov_type=cov_type)


def simulated(beta, n, rng):
    exog = sm.add_constant(rng.normal(size=(n, 2)))
    return gammagn.rvs(beta_to_gamma(beta), size=n, random_state=rng), exog


# The calibrated covariance


@pytest.mark.parametrize("beta", [0.3, 0.6, 1, 1.99, 20, 1e4])
def test_the_resolved_shift_has_its_hellinger_distance(beta):
    level, errors = (80 + 15 * 2) / 400, gammagn(beta_to_gamma(beta))
    shift = np.sqrt(resolved_variance(1 / beta, 400, 2) * level)
    ends = np.r_[shift / 2, shift, np.maximum(errors.isf(10.0 ** -np.arange(1, 14, 2)), shift)]
    affinity = 2 * sum(
        integrate.quad(lambda x: np.sqrt(errors.pdf(x) * errors.pdf(x - shift)), a, b)[0]
        for a, b in pairwise(ends)
    )
    assert -8 * np.log(affinity) == pytest.approx(level, rel=1e-3)


@pytest.mark.parametrize("beta", [0.9, 1.5, 8])
def test_it_tends_to_the_inverse_information(beta):
    information = theory.fisher_information(beta_to_gamma(beta))[1, 1]
    assert resolved_variance(1 / beta, 10**11, 2) * information == pytest.approx(1, rel=1e-3)


@pytest.mark.filterwarnings("ignore:The errors look uniform:RuntimeWarning")
@pytest.mark.parametrize("beta", [0.6, 20])
@pytest.mark.parametrize("samples", [60, pytest.param(600, marks=pytest.mark.slow)])
def test_the_default_intervals_cover_and_are_not_wide(beta, samples):
    rng = np.random.default_rng(0)
    fits = (GammaGNRegression(*simulated(beta, 400, rng)).fit() for _ in range(samples))
    errors = np.abs([result.tvalues[:3] for result in fits])
    assert np.mean(errors < 1.96) > 0.94 - 3 * np.sqrt(0.05 * 0.95 / errors.size)
    assert np.mean(errors < 1) < 0.88


def test_the_default_covers_when_the_fixed_shape_is_wrong():
    rng = np.random.default_rng(0)
    errors = [
        GammaGNRegression(*simulated(2, 300, rng), beta=1).fit().tvalues[:3] for _ in range(80)
    ]
    assert 0.9 < np.mean(np.abs(errors) < 1.96) < 0.99


def test_an_outlier_does_not_swell_the_errors_of_median_regression(table):
    clean, spoiled = (
        fit("y ~ x", table.assign(y=table.y + size * (table.index == 0)), beta=1)
        for size in (9, 1e6)
    )
    assert np.all(spoiled.bse[:2] < 2 * clean.bse[:2])


def test_ties_do_not_shrink_them_to_nothing(table):
    counts = GammaGNRegression(np.round(table.y / 6), beta=1)
    assert counts.fit().bse.iloc[0] >= counts.fit(cov_type="nonrobust").bse.iloc[0]


# What is inherited


@pytest.mark.parametrize("beta", [0.8, 1, 1.2, 4])
def test_the_inherited_covariances_estimate_the_true_one(beta):
    y, exog = simulated(beta, 3000, np.random.default_rng(0))
    model = GammaGNRegression(y, exog + [0, 1e9, 0])  # noqa: RUF005
    result = model.fit()
    assert_allclose(result.bsejhj, model.fit(cov_type="HC0").bse, rtol=1e-3)
    for errors in (result.bsejhj, result.bsejac):
        assert_allclose(errors, result.bse, rtol=0.3)


@pytest.mark.filterwarnings("ignore:Below beta:RuntimeWarning")
def test_residuals_that_rounding_moves_off_a_cusp_do_not_swell_them():
    y, exog = simulated(1, 200, np.random.default_rng(0))
    model = GammaGNRegression(np.round(3 * y) + exog @ [0, 1, 2], exog, beta=0.6)
    assert_allclose(model.fit().bsejhj, model.fit(cov_type="HC0").bse, rtol=1e-6)


def test_at_the_normal_they_are_the_textbook_ones(table):
    result = fit("y ~ x", table, gamma=2)
    outer, inverse = result.score_obsv.T @ result.score_obsv, np.linalg.inv(result.hessv)
    assert_allclose(result.covjac, np.linalg.inv(outer))
    assert_allclose(result.covjhj, inverse @ outer @ inverse)


@pytest.mark.parametrize("formula", [True, False])
@pytest.mark.parametrize("removed", [True, False])
def test_everything_public_works_or_says_why_not(table, formula, removed, tmp_path):
    model = GammaGNRegression.from_formula("y ~ x + group", table, beta=1.2)
    result = (model if formula else GammaGNRegression(model.endog, model.exog, beta=1.2)).fit()
    restricted, params = fit("y ~ x", table, beta=1.2), np.array(result.params)
    if removed:
        result.remove_data()
    result.save(tmp_path / "saved")
    given = {"params": params, "r_matrix": np.eye(5)[1], "term_name": "group", "fun": np.exp}
    given |= {"restricted": restricted, "fname": tmp_path / "saved", "model": result.model}
    given |= {"formula": "y ~ x", "data": table, "nrep": 3, "rng": 0, "scalar": True}

    refusals = {}
    for owner in (result.model, result._results):
        for name in sorted(set(dir(owner)) - {"remove_data"}):
            try:
                if not name.startswith("_") and inspect.ismethod(member := getattr(owner, name)):
                    wanted = inspect.signature(member).parameters
                    member(**{key: given[key] for key in wanted if key in given})
            except (ValueError, NotImplementedError) as error:
                refusals[name] = str(error)
    assert "Use hessian" in refusals.pop("hessian_factor")
    assert "bootstrap" in refusals.pop("get_nlfun")
    assert formula or "from_formula" in refusals.pop("t_test_pairwise")
    assert all(removed and "remove_data" in message for message in refusals.values()), refusals
    assert not {"summary", "aic", "conf_int", "t_test", "wald_test_terms"} & set(refusals)


def test_the_warning_filters_are_left_alone(table, monkeypatch):
    model = GammaGNRegression(table.y.to_numpy(), np.c_[np.ones(150), table.x])
    model.fit()
    with monkeypatch.context() as patch:
        patch.delattr(warnings, "catch_warnings")
        result = model.fit()
        assert np.isfinite([result.pvalues, result.bootstrap(3, rng=0)[0]]).all()


# Removing the data


def saved_without_data(result):
    file = io.BytesIO()
    result.save(file, remove_data=True)
    return file.getvalue()


@pytest.mark.parametrize(
    "formula", [None, "y ~ x + group", "y ~ center(x) * C(group, Sum) + bs(np.log(count), df=4)"]
)
def test_saving_without_data_keeps_no_row_and_every_figure(table, formula):
    sizes = []
    for copies in (2, 20):
        data = pd.concat([table] * copies).set_axis(np.arange(150 * copies) * 1.5)
        x = data.x.to_numpy()  # A formula's environment holds this too.
        model = GammaGNRegression(data.y, data[["x"]], beta=1.5)
        if formula:
            model = GammaGNRegression.from_formula(
                formula, data.assign(y=data.y.mask(x == x[0])), beta=1.5
            )
        groups = np.arange(len(model.endog)) // 3
        result = model.fit(cov_type="cluster", cov_kwds={"groups": groups})
        new = table[1:4] if formula else table[["x"]][1:4]
        frame, summary = result.get_prediction(new).summary_frame(), result.summary()
        assert len(result.score_obsv) == len(result.resid)

        saved = saved_without_data(result)
        sizes.append(len(saved))
        assert table.y[1:2].to_numpy().tobytes() not in saved
        loaded = pickle.loads(pickle.dumps(pickle.loads(saved)))
        pd.testing.assert_frame_equal(loaded.get_prediction(new).summary_frame(), frame)
        assert loaded.summary().tables[1].as_text() == summary.tables[1].as_text()
        assert loaded.aic == model.fit().aic
        assert loaded.resid is loaded.model.endog is None
    assert sizes[1] < sizes[0] + 100


def test_a_formula_that_cannot_be_saved_says_how_to_predict(table):
    def double(x):
        return 2 * x

    result = GammaGNRegression.from_formula("y ~ double(x)", table).fit()
    loaded = pickle.loads(saved_without_data(result))
    with pytest.raises(ValueError, match="transform=False"):
        loaded.predict(table)
    row = [1, double(table.x[0])]
    assert_allclose(loaded.predict(row, transform=False), result.predict(table[:1]))


# The likelihood-ratio test


def test_at_the_normal_the_ratio_test_is_that_of_least_squares(table):
    formulas = "y ~ x + group", "y ~ I(2 * x + 1)"
    full, restricted = (sm.OLS.from_formula(formula, table).fit() for formula in formulas)
    ours = fit(formulas[0], table, gamma=2)
    for nested in (restricted, fit(formulas[1], table, gamma=2)):
        assert_allclose(ours.compare_lr_test(nested), full.compare_lr_test(restricted))


def test_the_ratio_test_of_the_shape_has_its_level():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(80):
        data = simulated(2, 300, rng)
        pvalues.append(GammaGNRegression(*data).fit().compare_lr_test(sm.OLS(*data).fit()).pvalue)
    assert stats.kstest(pvalues, "uniform").pvalue > 1e-3


def test_models_that_are_not_nested_are_refused(table):
    full = fit("y ~ x + group", table, beta=1.5)
    for restricted, message in [
        (fit("y ~ x + group", table), "on the larger model"),
        (fit("y ~ 1", table), "fixes beta = 1.5"),
        (fit("y ~ x", table, beta=2), "fixes beta = 1.5"),
        (fit("y ~ count", table, beta=1.5), "lacks the regressor 'count'"),
        (fit("y ~ x", table[1:], beta=1.5), "same rows"),
        (fit("I(2 * y) ~ x", table, beta=1.5), "same rows"),
    ]:
        with pytest.raises(ValueError, match=message):
            full.compare_lr_test(restricted)
    with pytest.raises(TypeError, match="results"):
        full.compare_lr_test(full.model)


@pytest.mark.parametrize(("beta", "cov_type"), [(2, "HC1"), (0.6, "calibrated")])
def test_a_doubtful_ratio_test_warns(table, beta, cov_type):
    full, restricted = (fit(f, table, cov_type, beta=beta) for f in ("y ~ x", "y ~ 1"))
    with pytest.warns(InvalidTestWarning, match="wald_test"):
        full.compare_lr_test(restricted)
