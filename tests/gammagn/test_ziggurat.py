"""The table, and the distribution of the draws on every path."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gammagn import Ziggurat, beta_to_gamma, gammagn, ggd, skew_gammagn, to_gennorm
from gammagn._kernels._drawing._layers import SLACK
from gammagn._sampling import measured_rejection_rate, table_for

GAMMAS = [1 + 1e-12, 1.001, 1.3, 2, 4, 50, np.inf, -2.8, -0.43, -0.02]
SIGNIFICANCE = 1e-4  # Under two hundred such tests, a sound sampler passes all on 98% of seeds.


def assert_follows(x, dist):
    """Chi-square on equal bins in the body and halving bins in both tails."""
    halving = 2.0 ** -np.arange(int(np.log2(x.size / 20)), 7, -1)
    p = np.r_[0, halving, np.arange(1, 128) / 128, 1 - halving[::-1], 1]
    counts = np.diff(np.searchsorted(np.sort(x, axis=None), dist.ppf(p)))
    assert stats.chisquare(counts, x.size * np.diff(p)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("gamma", "cutoff"), [(2, 3.654152885361009), (4, 5.452187793851889)])
def test_known_cutoffs(gamma, cutoff):
    assert Ziggurat(gamma, 256).cutoff == pytest.approx(cutoff, rel=1e-15)


@pytest.mark.parametrize("gamma", [*GAMMAS, -1 / 498])
@pytest.mark.parametrize("layers", [2, 3, 10, 256, 1024, 4096])
def test_layers_have_equal_areas_and_close_at_the_peak(gamma, layers):
    z = Ziggurat(gamma, layers)
    assert z.x.size == z.y.size == layers + 1
    assert z.x[-1] == z.y[0] == 0
    assert z.y[-1] == pytest.approx(gammagn.pdf(0, gamma), rel=1e-12)
    # Rounding grows with the layers under a height, and with c, which multiplies every logarithm.
    rounding = 4e-16 * layers * max(1 - 1 / gamma, 1) ** 2 * 30
    assert_allclose(z.x[:-1] * np.diff(z.y), z.area, rtol=rounding)


@pytest.mark.parametrize("gamma", [1.01, 2, 4, -2.8])
def test_table_against_mpmath(gamma, exact_dist):
    z, exact = Ziggurat(gamma, 64), exact_dist(mp.mpf(gamma) / (mp.mpf(gamma) - 1))
    assert_allclose(z.y[1:], [float(mp.exp(exact.logpdf(x))) for x in z.x[1:]], rtol=1e-12)
    assert z.area == pytest.approx(z.cutoff * z.y[1] + float(exact.beyond(z.cutoff)), rel=1e-13)


@pytest.mark.parametrize("gamma", GAMMAS[1:])
@pytest.mark.parametrize("layers", [4, 16, 1024])
def test_the_wedge_shortcut_never_overrules_the_density(gamma, layers):
    z, across = Ziggurat(gamma, layers), np.linspace(0, 1, 33)[:, None]
    x = z.x[1:-1] + across * np.diff(z.x[1:])
    height = (gammagn.pdf(x, gamma) - z.y[1:-1]) / np.diff(z.y[1:])
    assert np.all(abs(height - across) <= table_for(z._c, layers)[SLACK, 1:layers] + 1e-9)


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("layers", [2, 5, 8, 1024])
def test_draws_follow_the_distribution(gamma, layers):
    assert_follows(Ziggurat(gamma, layers).sample(300_000, rng=layers), gammagn(gamma))


@pytest.mark.parametrize("gamma", [1.05, 2, 4, -2.8, -0.43])
def test_the_tail_alone_follows_scipys_distribution(gamma):
    z, dist = Ziggurat(gamma, 4), stats.gennorm(*to_gennorm(gamma))
    x = abs(z.sample(200_000, rng=1))
    tail = x[x > z.cutoff]
    assert stats.binomtest(tail.size, x.size, 2 * dist.sf(z.cutoff)).pvalue > SIGNIFICANCE
    assert stats.kstest(dist.sf(tail) / dist.sf(z.cutoff), "uniform").pvalue > SIGNIFICANCE


@pytest.mark.parametrize("gamma", [1.001, 4, -2.8])
@pytest.mark.parametrize("xi", [0.1, 1, 1.5])
@pytest.mark.parametrize("size", [1000, 20_000, 200_000], ids=["no table", "small", "full"])
def test_every_path_of_rvs(gamma, xi, size):
    dist, rng = skew_gammagn(gamma, xi, 3, 0.5), np.random.default_rng(2)
    assert_follows(np.concatenate([dist.rvs(size, rng) for _ in range(200_000 // size)]), dist)


@pytest.mark.parametrize("size", [(40_000,), (30_000, 3), (3, 20_000), (300, 300)])
def test_arrays_of_shapes(size):
    rng = np.random.default_rng(3)
    shape = (3, 1) if size[0] == 3 else size[-1]
    beta, xi, loc = 10 ** rng.uniform(-1, 4, shape), rng.uniform(0.3, 3, shape), rng.random(shape)
    for dist in (skew_gammagn(beta_to_gamma(beta), xi, loc / 1e9, 2 + loc), ggd(beta, 0, 2 + loc)):
        x = dist.rvs(size, rng)
        assert x.shape == size
        assert_follows(dist.cdf(x), stats.uniform)


def test_shapes_too_heavy_for_a_table():
    z = Ziggurat(-1 / 2000)
    assert_follows(z.sample(50_000, rng=4), gammagn(z.gamma))
    with pytest.raises(ValueError, match="still works"):
        _ = z.cutoff


def test_draws_at_the_ends_of_double_precision():
    x = abs(gammagn.rvs(-1e-300, size=2000, random_state=0))
    assert set(x) == {0, np.inf}
    assert stats.binomtest(np.sum(x == 0), x.size).pvalue > SIGNIFICANCE
    x = abs(ggd.rvs(8e-4, size=20_000, random_state=0))
    above = 2 * ggd.sf(1e-315, 8e-4)
    assert stats.binomtest(np.sum(x > 1e-315), x.size, above).pvalue > SIGNIFICANCE
    assert_follows(ggd.rvs(1e300, size=50_000, random_state=0), stats.uniform(-(3**0.5), 12**0.5))
    assert_follows(gammagn.rvs(1.01, 0, 1e308, 50_000, random_state=0) / 1e308, gammagn(1.01))


def test_no_draw_underflows_near_the_uniform():
    assert np.all(gammagn.rvs(beta_to_gamma(1000), size=1000, random_state=0) != 0)


@pytest.mark.parametrize(("gamma", "layers"), [(2, 256), (-2.8, 10), (1.2, 4)])
def test_rejection_rate_is_what_happens(gamma, layers):
    z, n = Ziggurat(gamma, layers), 10**6
    rejected = round(n * measured_rejection_rate(z._c, layers, n, 5))
    assert stats.binomtest(rejected, n, z.rejection_rate).pvalue > SIGNIFICANCE
