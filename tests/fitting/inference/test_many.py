import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import fitting


@pytest.fixture
def frame(draw):
    frame = pd.DataFrame({"Milan": draw(1.5), "empty": np.nan, "Tokyo": draw(0.8, seed=1)})
    frame.loc[::50, "Tokyo"] = np.nan
    return frame


@contextmanager
def dask_executor():
    distributed = pytest.importorskip("distributed")
    # Loopback TCP, so that tasks and results are really serialised.
    options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(
        n_workers=1, processes=False, scheduler_kwargs={"dashboard": False}, **options
    ) as client:
        yield client.get_executor()


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(2),
        lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
        dask_executor,
    ],
    ids=["threads", "processes", "dask"],
)
def test_every_executor_gives_what_fit_gives(frame, pool):
    options = {"cov_type": "bootstrap", "resamples": 19}
    with pool() as executor, pytest.warns(RuntimeWarning, match="'empty' was not fitted"):
        fits = fitting.fit_many(frame, executor, **options)
    assert list(fits) == ["Milan", "Tokyo"]
    for name, res in fits.items():
        assert res.to_dict() == fitting.fit(frame[name], **options).to_dict()


def test_a_bad_column_is_reported_in_its_place(frame):
    steps = []
    with pytest.warns(RuntimeWarning, match="too few observations"):
        fits = fitting.fit_many(frame.assign(text="a"), progress=lambda *step: steps.append(step))
    assert list(fits.errors) == ["empty", "text"]
    assert steps == [(1, 4), (2, 4), (3, 4), (4, 4)]
    table = pickle.loads(pickle.dumps(fits)).to_frame()
    assert table["nobs"].to_dict() == {"Milan": 850, "empty": 0, "Tokyo": 833, "text": 0}
    assert table.loc["Tokyo", "beta"] == fits["Tokyo"].beta
    assert "not a number" in table.loc["text", "error"]
    with pytest.raises(KeyError, match="too few observations"):
        fits["empty"]


def test_many_failures_make_one_short_warning():
    with pytest.warns(RuntimeWarning, match="for 95 more") as caught:
        fits = fitting.fit_many(np.zeros((20, 100)))
    assert (len(caught), len(fits), len(fits.to_frame())) == (1, 0, 100)


def test_holidays_cause_no_warning_and_the_bar_needs_a_terminal(frame, capsys, monkeypatch):
    frame = frame.drop(columns="empty")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    assert fitting.fit_many(frame)["Tokyo"].nmissing == 17
    assert capsys.readouterr() == ("", "")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    fitting.fit_many(frame, progress=False)
    assert capsys.readouterr() == ("", "")
    fitting.fit_many(frame)
    assert "100%" in capsys.readouterr().err


def test_mistakes_in_the_call_are_raised_at_once(frame):
    with pytest.raises(ValueError, match="use gamma = -1"):
        fitting.fit_many(frame, gamma=0.5)
    with pytest.raises(TypeError, match="skewed"):
        fitting.fit_many(frame, skewed=True)
    with pytest.raises(TypeError, match="get_executor"):
        fitting.fit_many(frame, 4)
    with pytest.raises(TypeError, match="DataFrame"):
        fitting.fit_many("prices.csv")
    with pytest.raises(ValueError, match="named 'a'"):
        fitting.fit_many(frame.set_axis(["a", "b", "a"], axis=1))
    with pytest.raises(ValueError, match="no columns"):
        fitting.fit_many(pd.DataFrame())
