import json
import pickle

import numpy as np
import pytest
from scipy import stats

import fitting
from fitting._inference._student import fit_student
from gammagn._estimation import observe


@pytest.mark.parametrize("df", [0.7, 3, 30])
def test_students_t_reaches_scipys_maximum(df):
    x = 5 + 0.01 * np.random.default_rng(0).standard_t(df, 850)
    ours = fit_student(observe(x))
    assert ours.has_maximum
    assert ours.loglik == pytest.approx(stats.t.logpdf(x, *ours[:3]).sum())
    assert ours.loglik >= stats.t.logpdf(x, *stats.t.fit(x, df, loc=5, scale=0.01)).sum() - 1e-6


def test_students_t_becomes_the_normal_on_light_tails(draw):
    x = draw(4)
    normal = stats.norm.logpdf(x, x.mean(), x.std()).sum()
    assert fit_student(observe(x)).loglik == pytest.approx(normal, abs=0.01)


def test_the_table_agrees_with_separate_fits(draw):
    x = draw(1.4)
    table = fitting.compare(x, resamples=0)
    assert table["aic"].is_monotonic_increasing
    assert table["pvalue"].isna().all()
    for name, options in [
        ("normal", {"gamma": 2}),
        ("Laplace", {"gamma": np.inf}),
        ("gamma-GN", {}),
        ("skewed gamma-GN", {"skew": True}),
    ]:
        res = fitting.fit(x, **options)
        expected = [res.llf, res.aic, res.bic]
        assert table.loc[name, ["loglik", "aic", "bic"]].tolist() == pytest.approx(expected)
    assert len(fitting.compare(x, skew=False, resamples=0)) == 4


def test_pvalues_allow_for_estimation_as_scipys_do():
    # Evenly spaced quantiles of a mildly wrong shape put the p-value mid-range, where it tells.
    x = stats.gennorm.ppf((np.arange(100) + 0.5) / 100, 1.25)
    row = fitting.compare(x, skew=False, resamples=399).loc["normal"]
    known = {"loc": x.mean(), "scale": x.std()}
    naive = stats.goodness_of_fit(stats.norm, x, known_params=known, n_mc_samples=999, rng=0)

    # SciPy refits a normal with n - 1, so its own statistic is a slightly different one.
    def refitted(_, data, axis):
        z = stats.zscore(np.sort(data, axis), axis)
        logs = stats.norm.logcdf(z) + stats.norm.logsf(z[..., ::-1])
        return -100 - np.mean(np.arange(1, 200, 2) * logs, axis)

    peer = stats.goodness_of_fit(stats.norm, x, statistic=refitted, rng=0)
    assert row["ad"] == pytest.approx(naive.statistic)
    assert row["pvalue"] == pytest.approx(peer.pvalue, abs=0.08)
    assert row["pvalue"] < naive.pvalue - 0.1


def test_it_says_when_another_model_fits_better():
    x = np.random.default_rng(0).standard_t(2.5, 10_000)
    steps = []
    table = fitting.compare(x, resamples=39, progress=lambda *step: steps.append(step))
    assert table.best == "Student's t"
    assert "Student's t, which fits better than gamma-GN" in table.verdict
    assert table.verdict in repr(table)
    assert table.verdict in table._repr_html_()
    assert table["pvalue"].iloc[0] > 0.025
    assert (table["pvalue"].iloc[1:] == 0.025).all()
    assert steps == [(i, 5) for i in range(1, 6)]


def test_it_says_when_nothing_fits(draw):
    x = np.concatenate([draw(1, 400, loc=-0.05), draw(1, 100, seed=1, loc=0.3)])
    assert "fails the goodness-of-fit test" in fitting.compare(x, resamples=19).verdict


def test_skewed_data_pick_the_skewed_distribution_and_the_table_travels(draw):
    table = fitting.compare(draw(1.3, xi=1.4), resamples=19)
    assert table.best == "skewed gamma-GN"
    assert table.equals(fitting.compare(draw(1.3, xi=1.4), resamples=19))
    assert pickle.loads(pickle.dumps(table)).verdict == table.verdict
    rows = json.loads(json.dumps(table.to_list(), allow_nan=False))
    assert [row["model"] for row in rows] == list(table.index)
    assert "best model" not in repr(table[["aic"]])


def test_an_unbounded_likelihood_does_not_win(draw):
    x = np.where(np.arange(850) % 3, 0, draw(1.3, loc=0))
    with pytest.warns(RuntimeWarning):
        table = fitting.compare(x, resamples=19)
    assert list(table.dropna().index) == ["Laplace", "normal"]
    assert sum("not ranked" in text for text in table.warnings) == 3
    assert table.verdict.startswith("The best model by AIC is Laplace.")


def test_too_few_resamples_are_refused(draw):
    with pytest.raises(ValueError, match="at least 19"):
        fitting.compare(draw(1.5), resamples=5)
