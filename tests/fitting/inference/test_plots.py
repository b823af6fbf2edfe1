import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import integrate, stats

import fitting
from gammagn import to_gennorm


@pytest.fixture(scope="module")
def result():
    x = stats.gennorm.rvs(1.3, 0, 0.01, 850, random_state=0)
    return fitting.fit(pd.Series(x, name=r"US$ \nonsense{ A$"))


@pytest.fixture
def ax():
    return Figure().subplots()


def curves(ax):
    return {line.get_label().split(",")[0]: line.get_xydata().T for line in ax.lines}


@pytest.mark.parametrize("kind", ["density", "tails"])
def test_the_curves_are_the_fit_and_the_normal(result, ax, kind):
    assert result.plot(kind, ax) is ax
    x, y = curves(ax)["fit"]
    assert_allclose(y, stats.gennorm.pdf(x, *to_gennorm(*result.params)))
    x, y = curves(ax)["normal"]
    assert_allclose(y, stats.norm.pdf(x, result.data.mean(), result.data.std(ddof=1)))
    assert ax.get_yscale() == ("log" if kind == "tails" else "linear")


def test_the_kernel_estimate_is_a_density(result, ax):
    x, y = curves(result.plot(ax=ax))["kernel estimate"]
    assert integrate.trapezoid(y, x) == pytest.approx(1, abs=0.01)


def test_a_long_series_is_thinned_but_keeps_its_extremes(ax):
    x = np.sort(np.random.default_rng(0).normal(size=50_000))
    res = fitting.fit(x, gamma=2)
    expected, observed = curves(res.plot("qq", ax))["observations"]
    assert observed.size <= 2000
    assert {*x[:20], *x[-20:]} <= set(observed)
    positions = (np.searchsorted(x, observed) + 0.5) / x.size
    assert_allclose(stats.norm.cdf(expected, x.mean(), x.std()), positions, rtol=1e-5)
    grid, kernel = curves(res.plot(ax=Figure().subplots()))["kernel estimate"]
    assert_allclose(kernel, stats.norm.pdf(grid), atol=0.015)


def test_the_profile_crosses_its_limit_at_the_interval(result, ax):
    lines = curves(result.plot("profile", ax))
    heights = np.interp(result.beta_interval(), *lines["profile"])
    assert_allclose(heights, lines["95% limit"][1], atol=0.02)


def test_all_four_render_with_the_name_as_plain_text(result):
    axes = result.plot("all")
    try:
        axes[0, 0].figure.savefig(io.BytesIO(), dpi=30)
    finally:
        plt.close(axes[0, 0].figure)
    assert all(ax.get_title().endswith(result.name) for ax in axes.flat)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:.*test_plots")
@pytest.mark.parametrize(
    ("x", "options"),
    [
        (np.linspace(-1, 1, 100), {}),
        (np.r_[np.zeros(400), -1, 2], {}),
        (np.random.default_rng(0).exponential(size=200), {"skew": True}),
        (np.random.default_rng(0).standard_cauchy(200), {"paper_range": True}),
        ([-1, 0, 3], {"gamma": 2}),
    ],
    ids=["uniform", "ties", "one-sided", "laplace", "fixed"],
)
def test_awkward_fits_still_plot(x, options):
    axes = fitting.fit(x, **options).plot("all", Figure().subplots(2, 2))
    assert all(ax.lines and np.isfinite(ax.axis()).all() for ax in axes.flat)


def test_mistakes_are_explained(result, ax):
    with pytest.raises(ValueError, match="density, tails, qq, profile"):
        result.plot("histogram")
    with pytest.raises(TypeError, match="ax="):
        result.plot(ax)
    with pytest.raises(TypeError, match="one matplotlib Axes"):
        result.plot("qq", ax.figure)
    with pytest.raises(ValueError, match="four axes"):
        result.plot("all", ax)
