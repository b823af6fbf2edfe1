import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fitting


@pytest.fixture(scope="module")
def early(google):
    return fitting.fit_garch(google[:900])


def test_the_variance_moves_and_the_estimates_stay(google, early):
    later, p = early.append(google[900:]), early.params
    variances = [early.next_volatility**2]
    for e in google[900:] - p["mu"]:
        news = (p["arch"] + p["leverage"] * (e < 0)) * e**2
        variances.append(p["omega"] + news + p["garch"] * variances[-1])
    assert_allclose(np.square([*later.volatility[900:], later.next_volatility]), variances)
    assert_allclose(later.volatility[:900], early.volatility, rtol=1e-13)
    assert later.volatility.index.equals(google.index)
    assert later.params.equals(p)
    assert later.bse.equals(early.bse)
    assert later.to_dict()["gpd"] == early.to_dict()["gpd"]
    assert (early.nobs, later.nobs, later.to_dict()["last_day"]) == (900, 1046, "2008-10-14")


def test_day_by_day_is_all_at_once(google, early):
    stepped = early
    for day in range(900, 905):
        stepped = stepped.append(google[day : day + 1])
    assert stepped.value_at_risk() == early.append(google[900:905]).value_at_risk()
    assert early.append(google[:0]).value_at_risk() == early.value_at_risk()


@pytest.mark.parametrize(
    "dress",
    [
        lambda s: s.tolist(),
        lambda s: s.to_frame(),
        lambda s: s.reset_index(drop=True),
        lambda s: s.tz_localize("Asia/Tokyo"),
        lambda s: s.set_axis(s.index.strftime("%Y-%m-%d")),
    ],
)
def test_any_container(google, early, dress):
    new = google[900:910]
    assert early.append(dress(new)).next_volatility == early.append(new).next_volatility


def test_single_numbers_and_missing_ones(google):
    g = fitting.fit_garch(google.to_numpy())
    later = g.append(0.0).append([np.nan, -0.02])
    assert (later.nobs, later.nmissing) == (1048, 1)
    assert later.volatility.index.equals(pd.RangeIndex(1049))


def test_returns_that_do_not_follow_are_refused(google, early):
    with pytest.raises(ValueError, match="fit already runs to"):
        early.append(google[899:])
    with pytest.raises(ValueError, match="order of time"):
        early.append(google[900:][::-1])
    numbered = google.reset_index(drop=True)
    with pytest.raises(ValueError, match="already has a return labelled 890"):
        fitting.fit_garch(numbered[:900]).append(numbered[890:])


def test_a_new_jump_is_named_and_a_new_halt_is_left_out(google, early):
    with pytest.warns(RuntimeWarning, match=f"position 900.*would be {early.value_at_risk():.3g}"):
        early.append(0 * google[900:901] - np.log(2))
    with pytest.warns(RuntimeWarning, match="not moved for 30 days"):
        halted = early.append(0 * google[900:930])
    assert halted.value_at_risk() == pytest.approx(early.value_at_risk())
