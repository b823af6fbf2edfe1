import math

import mpmath as mp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

from gammagn import beta_to_gamma, from_gennorm, gamma_to_beta, theory, to_gennorm

GAMMAS = [1.05, 1.5, 2, 4, 50, np.inf, -3, -1]


def exponent(gamma):
    return 1.0 if np.isinf(gamma) else gamma / (gamma - 1)


def peer(gamma, loc=0.0, scale=1.0):
    beta = exponent(gamma)
    return stats.gennorm(beta, loc, scale * beta ** (1 / beta))


@pytest.mark.parametrize("gamma", GAMMAS)
def test_inverse_density_inverts_the_density(gamma):
    dist = peer(gamma, 3, 0.2)
    heights = dist.pdf(3) * np.array([1e-200, 1e-6, 0.3, 0.999])
    left, right = theory.inverse_density(heights, gamma, 3, 0.2)
    assert_allclose(dist.pdf(right), heights, rtol=1e-10)
    assert_allclose(3 - left, right - 3)
    assert (left < right).all()


def test_inverse_density_at_and_beyond_its_ends():
    peak = stats.norm.pdf(0)
    _, right = theory.inverse_density([0, np.nextafter(peak, 1), 1.001 * peak, -1, np.nan], 2)
    assert_allclose(right, [np.inf, 0, np.nan, np.nan, np.nan], atol=1e-7)


@pytest.mark.parametrize("gamma", [1.05, 1.5, 2, 4, 50])
def test_concave_radius_is_where_the_density_is_steepest(gamma):
    beta = mp.mpf(gamma) / (gamma - 1)

    def curvature(x):
        return mp.diff(lambda t: mp.exp(-((t / 2) ** beta) / beta), x, 2)

    radius = theory.concave_radius(gamma, scale=2)
    assert curvature(radius * (1 - 1e-9)) < 0 < curvature(radius * (1 + 1e-9))


def test_a_cusped_density_has_no_concave_region():
    assert [theory.concave_radius(gamma) for gamma in (np.inf, -np.inf, -1)] == [0, 0, 0]


def test_the_widest_concave_region_is_the_papers():
    best = theory.optimal_gamma()
    assert best == pytest.approx(1.27846, abs=5e-6)
    root = mp.findroot(lambda g: g + mp.log(g - 1), 1.3)
    diameter = 2 * theory.concave_radius(best)
    assert diameter == pytest.approx(float(2 * (root - 1) ** ((1 - root) / root)), rel=1e-14)
    # The paper's 2.6423 is one too high in its last digit.
    assert round(2.6423 - diameter, 4) == 0.0001
    search = optimize.minimize_scalar(lambda g: -theory.concave_radius(g), bounds=(1.01, 9))
    assert search.x == pytest.approx(best, abs=1e-4)


def test_section_2_5_prints_the_second_derivative_too_small_by_c_squared():
    c, z = 0.75, 1.3
    printed = math.exp(-c * z ** (1 / c)) * (
        c**2 * z ** (2 / c - 2) - c * (1 - c) * z ** (1 / c - 2)
    )
    assert printed / c**2 == pytest.approx(mp.diff(lambda t: mp.exp(-c * t ** (1 / c)), z, 2))


@pytest.mark.parametrize(
    ("beta", "expected"),
    [(0.5, 0), (1.01, 1), (2, np.inf), (2.000001, 2), (3, 2), (4, np.inf), (6, np.inf), (7, 6)],
)
def test_smoothness(beta, expected):
    assert theory.smoothness(beta / (beta - 1)) == expected


def test_smoothness_at_the_edges():
    assert [theory.smoothness(gamma) for gamma in (np.inf, 1e300, -1e300)] == [0, 1, 0]
    assert theory.smoothness(1.001) == 1000
    assert theory.smoothness(100 / 99) == np.inf


@pytest.mark.parametrize("a", [0.3, 1, 2, 4.5, 101])
@pytest.mark.parametrize("x", [1e-9, 0.4, 1.0, 3.0])
def test_generalized_erf_is_its_integral(a, x):
    integral = mp.gammainc(1 / mp.mpf(a), 0, mp.mpf(x) ** a) / a
    expected = float(mp.gamma(a + 1) / mp.sqrt(mp.pi) * integral)
    assert_allclose(theory.generalized_erf([-x, 0, x], a), [-expected, 0, expected], rtol=1e-12)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_equation_5_gives_the_cdf(gamma):
    beta, z = exponent(gamma), np.array([-2, -0.5, 0, 1.0, np.inf])
    c = 1 / beta
    factor = math.sqrt(math.pi) / (2 * special.gamma(c) * special.gamma(beta))
    cdf = 0.5 + factor * theory.generalized_erf(c**c * z, beta)
    assert_allclose(cdf, peer(gamma).cdf(z), atol=1e-13)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_equation_6_gives_the_density(gamma):
    m, r, s = theory.kotz_parameters(gamma)
    power, q = (2 * m - 1) / (2 * s), 0.8**2
    kotz = s * r**power / special.gamma(power) * q ** (m - 1) * math.exp(-r * q**s)
    assert kotz == pytest.approx(peer(gamma).pdf(0.8), rel=1e-12)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_scale_estimate_maximises_the_likelihood(gamma):
    x = np.random.default_rng(0).normal(1, 2, 50)
    scale = theory.scale_estimate(x, gamma, 1)
    below, at, above = (peer(gamma, 1, scale * k).logpdf(x).sum() for k in (0.99999, 1, 1.00001))
    assert below < at > above


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_scale_estimate_in_extreme_units(unit):
    assert theory.scale_estimate([-unit, 7 * unit], 2) / unit == pytest.approx(5)
    assert theory.scale_estimate([-unit, 7 * unit], 1 + 1e-12) / unit == pytest.approx(7)
    assert theory.scale_estimate([unit, unit], 2, loc=unit) == 0


def two_piece_logpdf(x, beta, xi, loc, scale):
    z = (x - loc) / scale
    w = np.where(z > 0, z / xi, -z * xi)
    return np.log(2 / (xi + 1 / xi) / scale) + stats.gennorm.logpdf(w, beta, 0, beta ** (1 / beta))


@pytest.mark.parametrize("beta", [0.7, 1, 1.4, 2, 6])
@pytest.mark.parametrize("xi", [0.6, 1, 1.5])
def test_information_is_the_covariance_of_numerical_scores(beta, xi):
    theta = np.array([beta, xi, 0, 1.7])
    t = np.linspace(-70, math.log(200 * beta) / beta + 1, 12001)
    expected = 0
    for x in (np.exp(t), -np.exp(t)):
        scores = []
        for i, unit in enumerate(np.eye(4)):
            step = 1e-5 * (np.abs(x) if i == 2 else np.ones(1))
            shift = unit[:, None] * step
            if i == 2:
                # So near the cusp, only the exponent shows so small a step.
                w = np.abs(x + [[-1], [1]] * step) / 1.7 * xi ** -np.sign(x)
                up, down = -(w**beta) / beta
            else:
                up, down = (two_piece_logpdf(x, *(theta[:, None] + k * shift)) for k in (1, -1))
            scores.append((up - down) / (2 * step))
        scores = np.array(scores)
        weight = np.exp(two_piece_logpdf(x, *theta) + t)
        expected += integrate.trapezoid(scores * scores[:, None] * weight, t)
    gamma = np.inf if beta == 1 else beta / (beta - 1)
    got = theory.fisher_information(gamma, 1.7, xi=xi, shape="beta")
    assert_allclose(got, expected, rtol=1e-6, atol=1e-8)


def test_information_in_gamma_and_without_xi():
    full = theory.fisher_information(4, 2, xi=1, shape="beta")
    slopes = np.array([-1 / 9, 1, 1])
    expected = full[np.ix_([0, 2, 3], [0, 2, 3])] * np.outer(slopes, slopes)
    assert_allclose(theory.fisher_information(4, 2), expected)
    assert_allclose(theory.fisher_information(np.inf), np.diag([0, 1, 1]))


@pytest.mark.parametrize("gamma", [-1, -0.3])
def test_only_the_information_on_loc_is_infinite_from_beta_one_half_down(gamma):
    information = theory.fisher_information(gamma, xi=1.2)
    assert np.argwhere(~np.isfinite(information)).tolist() == [[2, 2]]
    assert information[2, 2] == np.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.smoothness(0.5), "use gamma = -1"),
        (lambda: theory.concave_radius(2, scale=0), "scale must be"),
        (lambda: theory.generalized_erf(1, -2), "a must be"),
        (lambda: theory.scale_estimate([], 2), "empty"),
        (lambda: theory.scale_estimate([1, np.nan], 2), "1 NaN"),
        (lambda: theory.scale_estimate([1], 2, np.inf), "loc must be"),
        (lambda: theory.fisher_information(2, xi=-1), "xi must be"),
        (lambda: theory.fisher_information(2, shape="c"), "shape must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


GAPPED = [
    pd.Series([100, None, 2], dtype="Int8"),
    pd.Series([100, pd.NA, 2], dtype=object),
    pl.Series([100, None, 2], dtype=pl.Int8),
    np.ma.masked_equal(np.array([100, 7, 2], "int8"), 7),
]


@pytest.mark.parametrize("values", GAPPED)
@pytest.mark.parametrize(
    "function",
    [
        gamma_to_beta,
        beta_to_gamma,
        lambda v: to_gennorm(v, v, v),
        lambda v: from_gennorm(v, v, v),
        lambda v: to_gennorm(2, v)[1] * 100,
        lambda v: theory.generalized_erf(v, np.int8(127)),
        lambda v: theory.inverse_density(v, np.int8(-128), np.uint8(200), 1e-4),
    ],
)
def test_any_kind_of_data_is_taken_as_floats(function, values):
    got, expected = np.array(function(values)), function(np.array([100, np.nan, 2]))
    np.testing.assert_array_equal(got, expected, strict=True)
    assert np.isnan(got[..., 1]).all()


def test_the_converters_keep_the_labels_of_loc_and_scale():
    values = pd.Series([1, 2], ["a", "b"], name="x")
    _, loc, scale = to_gennorm(2, values, values)
    pd.testing.assert_series_equal(loc, values * 1.0)
    pd.testing.assert_series_equal(scale, values * math.sqrt(2))


def test_the_scale_estimate_leaves_out_what_is_masked_and_names_what_is_missing():
    *missing, masked = GAPPED
    assert theory.scale_estimate(masked, 2, np.int8(-100)) == pytest.approx(
        math.hypot(200, 102) / math.sqrt(2)
    )
    for values in missing:
        with pytest.raises(ValueError, match="1 NaN, missing"):
            theory.scale_estimate(values, 2)


@pytest.mark.parametrize("gamma", [np.int8(127), np.float32(1.1)])
def test_a_narrow_gamma_loses_no_digits(gamma):
    for function in (theory.concave_radius, theory.fisher_information, theory.smoothness):
        assert_allclose(function(gamma), function(float(gamma)), rtol=1e-15)
