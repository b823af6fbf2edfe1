"""Lazy samples equal local ones, also on a cluster that loses a worker."""

import os
import signal
import subprocess
import sys
import time
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fitting
from gammagn import gammagn, multivariate_gammagn

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
lazy = import_module("gammagn.dask")  # A fault in our own adapter must fail, not skip.

DIST = ([1, 2, 3], np.eye(3) + 0.4, -3)


@pytest.mark.parametrize(
    ("size", "chunks"),
    [
        ((), "auto"),
        (0, "auto"),
        (700, 99),
        (5000, 1234),
        (300_001, 65_536),
        (300_001, ((1, 70_000, 0, 230_000),)),
        ((500, 400), (130, -1)),
        ((500, 400), (300, 150)),
        ((30, 40, 120), (7, 11, -1)),
        ((500, 400), "auto"),
    ],
)
def test_equal_to_the_local_sample_whatever_the_chunks(size, chunks):
    x = lazy.rvs(4, 1, 2, size, random_state=0, chunks=chunks)
    assert_array_equal(x.compute(), gammagn.rvs(4, 1, 2, size, random_state=0), strict=True)


@pytest.mark.parametrize(
    ("size", "chunks"),
    [(1, "auto"), (50, 7), (70_000, 9999), (70_000, (30_000, 2)), ((200, 300), (70, 110))],
)
def test_multivariate_equal_to_the_local_sample(size, chunks):
    x = lazy.multivariate_rvs(*DIST, size, random_state=0, chunks=chunks)
    assert_array_equal(x.compute(), multivariate_gammagn(*DIST).rvs(size, 0), strict=True)


def test_an_array_is_one_sample_and_two_are_two():
    rng = np.random.default_rng(0)
    a, b = lazy.rvs(4, size=99, random_state=rng), lazy.rvs(4, size=99, random_state=rng)
    assert_array_equal(a.compute(), a.compute())
    assert (a != b).all().compute()


def test_the_far_end_of_a_huge_array_is_cheap():
    end = lazy.rvs(2, size=10**11, random_state=0, chunks=10**7)[-(10**5) :].compute()
    assert end.std() == pytest.approx(1, abs=0.02)


def test_mistakes_are_named_before_any_work():
    with pytest.raises(ValueError, match="gamma must be above 1"):
        lazy.rvs(0.5, size=10)
    with pytest.raises(ValueError, match="single numbers"):
        lazy.rvs(2, loc=[0, 1], size=2)


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", silence_logs=50, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def kill_a_worker(client, pids):
    """Kill, without warning, one of this cluster's workers that holds finished work."""
    deadline = time.monotonic() + 120
    while not (busy := [worker for worker, keys in client.has_what().items() if keys]):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    os.kill(pids[busy[0]], signal.SIGKILL)
    return pids[busy[0]]


@pytest.mark.filterwarnings("ignore:Port .* is already in use:UserWarning")
def test_samples_survive_a_killed_worker(client):
    def slowly(chunk):
        time.sleep(0.05)
        return chunk

    pids, n = client.run(os.getpid), 2_000_000
    single = lazy.rvs(4, size=n, random_state=0, chunks=50_001)
    joint = lazy.multivariate_rvs(*DIST, n // 4, random_state=0, chunks=50_001)
    futures = client.compute([x.map_blocks(slowly, meta=x._meta) for x in (single, joint)])
    killed = kill_a_worker(client, pids)
    assert not all(future.done() for future in futures)
    assert_array_equal(futures[0].result(), gammagn.rvs(4, size=n, random_state=0))
    assert_array_equal(futures[1].result(), multivariate_gammagn(*DIST).rvs(n // 4, 0))
    assert killed not in client.run(os.getpid).values()


@pytest.mark.filterwarnings("ignore:Port .* is already in use:UserWarning")
def test_fit_many_survives_a_killed_worker(client, tmp_path):
    frame = pd.DataFrame(gammagn.rvs(3, size=(400, 12), random_state=0))
    marker = str(tmp_path / "killed")

    class DiesOnItsThirdTask(distributed.WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **kwargs):
            self.started += finish == "executing"
            if self.started == 3:
                try:
                    os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DiesOnItsThirdTask())
    results = fitting.fit_many(frame, executor=client.get_executor())
    assert os.path.exists(marker)
    for name in frame:
        assert_array_equal(results[name].params, fitting.fit(frame[name]).params)


def test_query_planning_gives_the_same_samples():
    code = (
        "import numpy as np, dask.array as da, gammagn as g, gammagn.dask as d\n"
        "assert da.array_expr_enabled()\n"
        "for size in [(), 1, 50, (1, 40), (30, 40)]:\n"
        "    same = np.testing.assert_array_equal\n"
        "    x = d.rvs(4, size=size, random_state=0, chunks=7)\n"
        "    same(x.compute(), g.rvs(4, size=size, random_state=0), strict=True)\n"
        "    for loc in ([0], [0, 1]):\n"
        "        x = d.multivariate_rvs(loc, 1, 4, size, random_state=0, chunks=7)\n"
        "        same(x.compute(), g.multivariate_gammagn.rvs(loc, 1, 4, size, 0), strict=True)\n"
    )
    if not hasattr(lazy.da, "array_expr_enabled"):
        pytest.skip("this Dask has no query planning for arrays")
    env = os.environ | {"DASK_ARRAY__QUERY_PLANNING": "True"}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
