import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import fitting

RETURNS = {"ELET3.SA": 850, "TRN.MI": 866, "7203.T": 832, "SPM.MI": 866}
# log-likelihood of the paper's fit; then gamma, beta, its interval, loc, scale and log-likelihood
MAXIMA = [
    (2208.427, 3.170, 1.4609, (1.275, 1.673), 0.000304, 0.015959, 2209.615),
    (2564.137, 5.602, 1.2173, (1.064, 1.391), 0.000192, 0.010319, 2565.424),
    (2118.128, 11.38, 1.0963, (0.968, 1.238), 0.000000, 0.014938, 2120.995),
    (1646.486, -2.798, 0.7367, (0.670, 0.806), 0.001046, 0.022558, 1702.884),
]


@pytest.fixture(scope="module")
def real(real_prices):
    return fitting.study(real_prices / "study")


@pytest.fixture
def histories():
    """Made-up closes for each ticker, with a wild day just outside each end of the period."""
    rng, frames = np.random.default_rng(0), {}
    for ticker, count in RETURNS.items():
        days = pd.bdate_range("2022-01-03", "2025-05-30")
        days = days[np.linspace(0, len(days) - 1, count + 1).astype(int)]
        steps = stats.gennorm.rvs(1.4, 0, 0.02, (count + 1, 2), random_state=rng)
        walks = np.exp(steps.cumsum(axis=0))
        frame = pd.DataFrame(30 * walks, days, ["Close", "Adj Close"])
        for day in ("2021-12-31", "2025-06-02"):
            frame.loc[pd.Timestamp(day)] = 999.0
        frames[ticker] = frame.sort_index().rename_axis("Date")
    return frames


@pytest.fixture
def folder(histories, tmp_path):
    for ticker, frame in histories.items():
        frame.to_csv(tmp_path / f"{ticker}.csv")
    return tmp_path


def test_real_prices_give_the_printed_table(real):
    assert not real.errors
    for stock in real.stocks:
        assert_allclose(stock.reproduced, stock.printed, atol=1e-4, rtol=0)


@pytest.mark.parametrize("i", range(4), ids=list(RETURNS))
def test_real_prices_give_the_known_maxima(real, i):
    stock, (there, gamma, beta, interval, loc, scale, loglik) = real.stocks[i], MAXIMA[i]
    mle = stock.mle
    assert mle.nobs == RETURNS[stock.ticker]
    assert (stock.reproduced_loglik, mle.llf) == pytest.approx((there, loglik), abs=5e-4)
    assert float(f"{mle.params['gamma']:.4g}") == gamma
    assert mle.beta == pytest.approx(beta, abs=5e-5)
    assert mle.beta_interval() == pytest.approx(interval, abs=5e-4)
    assert mle.params.iloc[1:].tolist() == pytest.approx([loc, scale], abs=5e-7)
    inside = interval[0] < stock.printed.gamma / (stock.printed.gamma - 1) < interval[1]
    assert (stock.gamma_test.pvalue > 0.05) == inside


def test_students_t_beats_us_on_saipem_and_the_study_says_so(real):
    saipem = real.stocks[3]
    table = fitting.compare(saipem.mle.data, resamples=0)
    assert table.loc["Student's t", "loglik"] == pytest.approx(1746.85, abs=0.005)
    assert any("Student's t" in note for note in saipem.notes)


@pytest.mark.parametrize(("adjusted", "column"), [(False, "Close"), (True, "Adj Close")])
def test_files_and_downloads_follow_the_recipe(histories, folder, fake_yahoo, adjusted, column):
    from_files = fitting.study(folder, adjusted)
    assert not fake_yahoo.requests
    for ticker, frame in histories.items():
        fake_yahoo.add(ticker, frame["Close"], frame["Adj Close"])
    for result in (from_files, fitting.study(adjusted=adjusted)):
        for stock in result.stocks:
            x = np.diff(np.log(histories[stock.ticker][column].iloc[1:-1]))
            beta = stock.printed.gamma / (stock.printed.gamma - 1)
            scale = np.mean(np.abs(x - x.mean()) ** beta) ** (1 / beta)
            assert_allclose(stock.reproduced, [x.mean(), x.std(ddof=1), stock.printed.gamma, scale])


def test_missing_stocks_are_reported_and_the_rest_still_run(folder, histories):
    (folder / "ELET3.SA.csv").unlink()
    histories["7203.T"].iloc[:1].to_csv(folder / "7203.T.csv")
    steps = []
    with pytest.warns(RuntimeWarning, match="left out"):
        result = fitting.study(str(folder), progress=lambda *step: steps.append(step))
    assert list(result.errors) == ["ELET3.SA", "7203.T"]
    assert "ELET3.SA.csv" in result.errors["ELET3.SA"]
    assert steps == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert result.errors["7203.T"] in repr(result)

    rows = json.loads(json.dumps(result.to_list(), allow_nan=False))
    assert pickle.loads(pickle.dumps(result)).to_list() == rows
    assert (rows[0]["reproduced"], rows[0]["mle"]) == (None, None)
    assert rows[0]["printed"] == {"mu": 3e-4, "sigma": 0.0182, "gamma": 2.6, "sigma_gamma": 0.0167}
    assert (rows[1]["name"], rows[1]["ticker"], rows[1]["mle"]["nobs"]) == ("Terna", "TRN.MI", 866)
    assert result.to_frame().loc["mle"].isna().all().tolist() == [True, False, True, False]
    axes = result.plot(Figure().subplots(2, 2))
    assert [len(ax.lines) for ax in axes.flat] == [0, 4, 0, 4]


def test_no_connection_gives_four_errors_and_no_estimates(fake_yahoo):
    fake_yahoo.offline = True
    with pytest.warns(RuntimeWarning, match="left out"):
        result = fitting.study()
    assert list(result.errors) == list(RETURNS)
    assert set(result.to_frame().index.get_level_values("source")) == {"printed"}


def test_plain_closes_never_stand_in_for_adjusted_ones(folder, histories):
    histories["TRN.MI"][["Close"]].to_csv(folder / "TRN.MI.csv")
    with pytest.warns(RuntimeWarning, match="Adj Close.*run without adjusted"):
        assert list(fitting.study(folder, adjusted=True).errors) == ["TRN.MI"]


def test_a_short_history_warns(folder, histories):
    histories["TRN.MI"].iloc[:302].to_csv(folder / "TRN.MI.csv")
    with pytest.warns(RuntimeWarning, match="300 returns .* has 866"):
        assert not fitting.study(folder).errors


def test_prices_must_be_a_folder(folder):
    with pytest.raises(FileNotFoundError, match="does not exist"):
        fitting.study(folder / "nowhere")
    with pytest.raises(NotADirectoryError, match="is a file"):
        fitting.study(folder / "TRN.MI.csv")
    with pytest.raises(TypeError, match="got DataFrame"):
        fitting.study(pd.DataFrame())
