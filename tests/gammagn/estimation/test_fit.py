"""`fit` against SciPy's optimisers, brute force and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from gammagn import _estimation, beta_to_gamma, gamma_to_beta, gammagn, ggd, skew_gammagn
from gammagn._estimation import _moments
from gammagn._estimation._sorting import radix_sorted, sorting_order
from gammagn._kernels._fitting._groups import Data, node_weights, range_sums, scratch_for
from gammagn._kernels._fitting._powers import power_sums

NONE = np.empty(0)


def estimate(x, **model):
    return _estimation.estimate(_estimation.observe(x), _estimation.Model(**model))


def sample(beta, n=850, seed=0):
    return stats.gennorm.rvs(beta, 3, 2, size=n, random_state=seed)


def polished(family, x, fitted, free):
    """The log-likelihood that Nelder-Mead reaches from `fitted`, moving the `free` places."""
    start = np.array(fitted)

    def cost(values):
        start[free] = values
        return family.nnlf(start, x)

    options = {"xatol": 1e-9, "fatol": 1e-10}
    return -optimize.minimize(cost, start[free], method="Nelder-Mead", options=options).fun


@pytest.mark.parametrize("beta", [0.02, 0.7, 2, 300])
def test_power_sums_against_numpy(beta):
    d = np.r_[np.geomspace(1e-40, 1, 500), np.linspace(0.01, 1, 503)]
    wanted = [np.sum(d**beta), np.sum(d ** (beta - 1)), np.sum(d**beta * np.log(d))]
    assert_allclose(
        power_sums(-4 * d, NONE, np.empty(d.size), False, 0, d.size, 0.0, 4.0, float(beta)),
        wanted,
        rtol=1e-13,
    )


@pytest.mark.parametrize("beta", [0.02, 0.7, 1, 3.2, 40, 1e4])
@pytest.mark.parametrize("kind", ["plain", "far from 0", "tied", "heavy", "a tight cluster"])
def test_sums_over_groups_against_numpy(beta, kind):
    x = sample(0.3 if kind == "heavy" else 1.5, 50_000)
    x = {"far from 0": x + 1e9, "tied": x.round(2)}.get(kind, x)
    if kind == "a tight cluster":
        x[:20_000] = 4 + 1e-9 * x[:20_000]
    x = np.sort(x)
    data = Data(x, NONE, node_weights(x, NONE), float(x.size), scratch_for(x.size))
    for loc in x[[300, 25_000, 35_001, -300]]:
        for start, stop in ((0, np.sum(x < loc)), (np.sum(x <= loc), x.size)):
            reach = abs(x[start:stop] - loc).max()
            d = abs(x[start:stop] - loc) * (1 / reach)
            wanted = np.sum(d**beta), np.sum(d ** (beta - 1)), np.sum(d**beta * np.log(d))
            sums = range_sums(data, start, stop, loc, reach, float(beta), False)
            assert_allclose(sums, wanted, rtol=1e-13, atol=1e-200)  # Exponents reach 460.


@pytest.mark.parametrize("beta", [0.3, 0.6, 0.9, 1, 1.1, 1.5, 2, 4, 12])
@pytest.mark.parametrize("n", [150, 850, 6000])
def test_never_below_gennorm(beta, n):
    x = sample(beta, n, seed=n)
    result = estimate(x)
    fitted = 1 / (1 - result.c), result.loc, result.scale
    assert result.loglik == pytest.approx(-gammagn.nnlf(fitted, x), abs=1e-5)
    assert result.loglik >= -stats.gennorm.nnlf(stats.gennorm.fit(x), x) - 1e-8


@pytest.mark.parametrize("beta", [0.4, 0.7, 0.9])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("xi", [1.0, None])
def test_beyond_laplace_no_observation_is_a_better_loc(beta, seed, xi):
    x = sample(beta, 200, seed)
    rivals = (estimate(x, loc=loc, xi=xi) for loc in x)
    best = max(rival.loglik for rival in rivals if rival.bound != "spike")
    assert estimate(x, xi=xi).loglik >= best - 1e-9


@pytest.mark.parametrize("beta", [0.7, 1.05, 1.6, 5])
@pytest.mark.parametrize(("shift", "unit"), [(0, 1e-200), (0, 1e200), (1e5, 1), (-7, -0.01)])
def test_same_answer_in_any_units(beta, shift, unit):
    x = sample(beta)
    gamma, loc, scale = gammagn.fit(shift + unit * x)
    wanted = gammagn.fit(x)
    assert gamma_to_beta(gamma) == pytest.approx(gamma_to_beta(wanted[0]), rel=1e-6)
    assert_allclose([(loc - shift) / unit, scale / abs(unit)], wanted[1:], rtol=1e-6)


@pytest.mark.parametrize("kind", ["plain", "huge", "tied", "integers", "sorted", "not finite"])
def test_long_samples_are_sorted_as_numpy_sorts_them(kind):
    x = sample(0.4, 20_011)
    x = {"huge": 1e200 * x, "tied": x.round(), "integers": x.astype(int), "sorted": np.sort(x)}.get(
        kind, x
    )
    if kind == "not finite":
        x[:3] = np.nan, np.inf, -np.inf
    assert_array_equal(radix_sorted(x), np.sort(x))
    assert_array_equal(x[sorting_order(x)], np.sort(x))


def test_closed_forms():
    x = sample(1.5, 851)
    assert_allclose(gammagn.fit(x, fgamma=2), (2, x.mean(), x.std()), rtol=1e-8)
    assert_allclose(gammagn.fit(x, f0=np.inf), (np.inf, *stats.laplace.fit(x)), rtol=1e-12)
    assert_allclose(ggd.fit(x, fix_alpha=2), (2, x.mean(), x.std()), rtol=1e-8)


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        (gammagn, (3, 1, 2)),
        (gammagn, (-2, 1, 2)),
        (ggd, (1.4, 1, 2)),
        (ggd, (0.6, 1, 2)),
        (skew_gammagn, (3, 1.6, 1, 2)),
        (skew_gammagn, (-3, 0.6, 1, 2)),
    ],
)
def test_every_choice_of_fixed_parameters_reaches_a_maximum(family, truth):
    x = family.rvs(*truth, size=600, random_state=1)
    names = np.array([f"f{name}" for name in family.shapes.split(", ")] + ["floc", "fscale"])
    held = np.array(truth) * 1.1
    for pattern in list(np.ndindex((2,) * len(truth)))[1:]:
        free = np.array(pattern, bool)
        fitted = family.fit(x, **dict(zip(names[~free], held[~free], strict=True)))
        assert np.all(np.array(fitted)[~free] == held[~free])
        assert -family.nnlf(fitted, x) >= polished(family, x, fitted, free) - 1e-7, pattern


@pytest.mark.parametrize(("gamma", "xi"), [(1.5, 2), (10, 0.5), (-1.5, 1.3)])
def test_skewed_fit_recovers_the_truth(gamma, xi):
    fitted = skew_gammagn.fit(skew_gammagn.rvs(gamma, xi, 5, 2, size=40_000, random_state=2))
    assert_allclose([gamma_to_beta(fitted[0]), *fitted[1:]], [gamma_to_beta(gamma), xi, 5, 2], 0.05)


def test_guesses_do_not_trap_the_fit():
    x = gammagn.rvs(-1.5, size=2000, random_state=0)
    assert gammagn.fit(x)[0] == pytest.approx(-1.5, abs=0.3)
    assert_allclose(gammagn.fit(x, 1.1, loc=50, scale=1e-3), gammagn.fit(x), rtol=1e-6)


def test_an_optimizer_works_in_the_named_parameters():
    x, seen = sample(0.8), []

    def optimizer(func, x0, args=(), disp=0):
        seen.append(x0)
        return optimize.fmin(func, x0, args, disp=disp)

    assert_allclose(gammagn.fit(x, optimizer=optimizer), gammagn.fit(x), rtol=1e-3)
    assert_allclose(seen, [gammagn.fit(x)])


@pytest.mark.parametrize("family", [gammagn, ggd, skew_gammagn])
@pytest.mark.parametrize("beta", [0.8, 3])
def test_method_of_moments(family, beta):
    x = sample(beta, 5000)
    mean, variance, skewness, kurtosis = family.stats(*family.fit(x, method="MM"), moments="mvsk")
    assert_allclose([mean, variance, kurtosis], [x.mean(), x.var(), stats.kurtosis(x)], rtol=1e-4)
    assert skewness == pytest.approx(stats.skew(x) if family is skew_gammagn else 0, abs=1e-4)


@pytest.mark.parametrize("beta", [0.7, 1.6])
def test_censored_data(beta):
    x = sample(beta, 1500)
    seen = x[(x > -1) & (x <= 4)]
    middle = np.tile([4.0, 5.0], (np.sum((x > 4) & (x <= 5)), 1))
    data = stats.CensoredData(
        seen, left=np.full(np.sum(x <= -1), -1), right=np.full(np.sum(x > 5), 5), interval=middle
    )
    fitted, theirs = gammagn.fit(data), stats.gennorm.fit(data)
    assert gamma_to_beta(fitted[0]) == pytest.approx(beta, rel=0.15)
    ours = gammagn._penalized_nnlf(fitted, data)
    assert ours <= stats.gennorm._penalized_nnlf(theirs, data) + 1e-6
    assert gammagn.fit(stats.CensoredData(x)) == gammagn.fit(x)


@pytest.mark.parametrize("limit", [0.2, -0.5])
@pytest.mark.parametrize("family", [gammagn, skew_gammagn])
def test_heavy_censoring_is_not_taken_for_ties(family, limit):
    x = np.random.default_rng(0).normal(size=1000)
    data = stats.CensoredData.right_censored(np.minimum(x, limit), x > limit)
    theirs = stats.gennorm._penalized_nnlf(stats.gennorm.fit(data), data)
    assert family._penalized_nnlf(family.fit(data), data) <= theirs + 1e-6


@pytest.mark.parametrize("xi", [0.3, 1, 1.1, 5])
def test_the_moments_of_any_shape_can_be_matched(xi):
    for beta in np.geomspace(0.3, 40, 12):
        skewness, excess = skew_gammagn.stats(beta_to_gamma(beta), xi, moments="sk")
        for fixed in (xi, None):
            c, found_xi, _ = _moments._shapes(skewness, excess + 3, _estimation.Model(xi=fixed))
            found = skew_gammagn.stats(beta_to_gamma(1 / c), found_xi, moments="sk")
            assert_allclose(found, [skewness, excess], rtol=1e-7, atol=1e-9)


def test_moments_with_fixed_parameters_and_beyond_the_family():
    x = sample(1.2)
    fitted = skew_gammagn.fit(x, method="MM", fxi=1.5, floc=0)
    assert fitted[1:3] == (1.5, 0)
    assert_allclose(skew_gammagn.stats(*fitted, moments="vk"), [x.var(), stats.kurtosis(x)])
    assert_allclose(ggd.fit(x, method="MM", falpha=3), [3, x.mean(), x.std()])
    with pytest.warns(RuntimeWarning, match="this is the nearest"):
        beta, loc, deviation = ggd.fit([-1, -1, -0.9, 0.9, 1, 1], method="MM")
    assert beta > 1000
    assert (loc, deviation) == pytest.approx((0, np.sqrt(2.81 / 3)))


def test_moments_are_matched_despite_ties():
    x = np.r_[np.zeros(500), np.random.default_rng(0).normal(0.5, 1, 500)]
    assert_allclose(gammagn.stats(*gammagn.fit(x, method="MM")), [x.mean(), x.var()], rtol=1e-4)


@pytest.mark.parametrize("gamma", [1.001, 1.01])
@pytest.mark.parametrize("xi", [1.0, 2.0, None])
def test_a_steep_distribution_with_its_scale_fixed(gamma, xi):
    truth = gamma, xi or 1.5, 0, 1
    for seed in range(20):
        x = skew_gammagn.rvs(*truth, size=200, random_state=seed)
        fitted = estimate(x, c=(gamma - 1) / gamma, scale=1, xi=xi)
        assert fitted.loglik >= -skew_gammagn.nnlf(truth, x)


@pytest.mark.parametrize("seed", range(6))
def test_a_sharp_mode_away_from_the_median(seed):
    rng = np.random.default_rng(seed)
    x = np.r_[rng.normal(0, 0.05, 400), rng.uniform(-1, 10, 600)]
    assert estimate(x).loglik >= estimate(x, loc=x[np.argmin(abs(x))], c=5).loglik


def test_a_skewed_fit_finds_the_best_of_several_modes():
    for seed in range(35, 45):
        x = sample(6, 100, np.random.default_rng(seed))
        rivals = [estimate(x, c=1 / 1.05, xi=None, loc=loc).loglik for loc in x]
        assert estimate(x, c=1 / 1.05, xi=None).loglik >= max(rivals) - 0.01


def with_zeros(share):
    x = gammagn.rvs(beta_to_gamma(1.3), size=1000, random_state=0)
    x[: int(share * x.size)] = 0
    return x


def test_ties_are_named_and_the_interior_maximum_is_kept():
    with pytest.warns(RuntimeWarning, match=r"80 of the 1000 values \(8%\) are ties at 0"):
        gamma, _, _ = gammagn.fit(with_zeros(0.08))
    assert 0.6 < gamma_to_beta(gamma) < 1.3


def test_without_an_interior_maximum_the_ties_are_blamed():
    with pytest.warns(RuntimeWarning, match="no interior maximum.*300 of the 1000 values"):
        gammagn.fit(with_zeros(0.3))
    with pytest.warns(RuntimeWarning, match="no interior maximum.*670 of the 1000 values"):
        skew_gammagn.fit(with_zeros(0.67))


@pytest.mark.parametrize("share", np.arange(0.09, 0.16, 0.005))
def test_an_interior_maximum_is_found_whenever_the_profile_has_one(share):
    x, betas = with_zeros(share), np.geomspace(0.1, 2, 300)
    scales = np.mean(abs(x)[:, None] ** betas, axis=0) ** (1 / betas)
    profile = ggd.logpdf(x[:, None], betas, 0, gammagn.std(beta_to_gamma(betas), 0, scales)).sum(0)
    has_peak = np.any(np.diff(np.sign(np.diff(profile))) < 0)
    assert (estimate(x).bound is None) == has_peak


def test_uniform_data_ends_on_the_other_bound():
    x = np.linspace(2, 4, 500)
    with pytest.warns(RuntimeWarning, match="uniform bound"):
        fitted = gammagn.fit(x)
    assert_allclose(fitted, (1, 3, 1), rtol=1e-8)
    assert -gammagn.nnlf(fitted, x) == pytest.approx(-500 * np.log(2), abs=1e-4)


def test_one_sided_data_is_named():
    with pytest.warns(RuntimeWarning, match="one side of loc"):
        skew_gammagn.fit(stats.expon.ppf(np.arange(1, 400) / 400))


def test_the_papers_range():
    held = estimate(sample(0.7), c_max=1)
    assert (held.c, held.bound, held.converged) == (1, "laplace", True)
    assert estimate(sample(1.5), c_max=1).c == pytest.approx(estimate(sample(1.5)).c, rel=1e-6)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "empty"),
        ([3, 3, 3], {}, "constant"),
        ([np.nan, 1, 2], {}, r"non-finite values \(1 of 3\)"),
        ([1, 2, -np.inf], {}, "non-finite"),
        (["a", "b"], {}, "real numbers"),
        ([1j, 2], {}, "real numbers"),
        ([1, 2, 4], {"fgamma": 0.5}, "gamma must be above 1"),
        ([1, 2, 4], {"fscale": 0}, "positive"),
        ([1, 2, 4], {"floc": np.nan}, "finite"),
        ([1, 2, 4], {"f0": 2, "fgamma": 2}, "same fixed parameter"),
        ([1, 2, 4], {"f0": 2, "floc": 0, "fscale": 1}, "nothing to optimize"),
        ([1, 2, 4], {"method": "best"}, "'MLE' or 'MM'"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(ValueError, match=message):
        gammagn.fit(data, **options)


@pytest.mark.parametrize("family", [gammagn, ggd, skew_gammagn])
def test_the_keyword_that_fixes_beta_in_gennorm_is_translated(family):
    x = np.random.default_rng(0).laplace(size=200)
    advice = "falpha=beta" if family is ggd else r"fgamma=beta_to_gamma\(beta\)"
    with pytest.raises(TypeError, match=f"Unknown arguments.*{advice}"):
        family.fit(x, fbeta=1.5)
    fixed = {"falpha": 1.5} if family is ggd else {"fgamma": beta_to_gamma(1.5)}
    assert family.fit(x, **fixed)[0] == pytest.approx(1.5 if family is ggd else 3)
