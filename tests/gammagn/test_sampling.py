"""Seeds, threads, output arrays and the places a sampler has to run."""

import hashlib
import multiprocessing
import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gammagn import Ziggurat, gammagn, ggd, skew_gammagn
from gammagn._kernels._drawing import _bits
from gammagn._sampling import table_for

N = 3 * 2**16 + 77


def test_the_bits_are_numpys_sfc64():
    key = np.array([0.1, 0.2, 0.3])
    state, lanes = np.empty(4, np.uint64), np.empty(_bits.LANE_WORDS, np.uint64)
    _bits.open_stream(state, key, 9, 5)
    _bits.open_lanes(lanes, key, 9)
    peer = np.random.SFC64()
    peer.state = {**peer.state, "state": {"state": state.copy()}}
    words = peer.random_raw(4)
    _bits.next_batch(lanes)
    assert_array_equal(lanes[5 : _bits.BATCH : _bits.LANES], words)
    assert [_bits.next_word(state) for _ in words] == list(words)


def test_seeds_are_read_as_scipy_reads_them():
    z = Ziggurat(4)
    assert_array_equal(z.sample(9, 7), z.sample(9, np.random.RandomState(7)))
    np.random.seed(7)  # noqa: NPY002
    assert_array_equal(z.sample(9), z.sample(9, 7))
    rng = np.random.default_rng(7)
    assert_array_equal(z.sample(9, rng), z.sample(9, np.random.default_rng(7)))
    assert not np.isin(z.sample(9, rng), z.sample(9, np.random.default_rng(7))).any()


def test_rvs_is_the_ziggurat():
    assert_array_equal(gammagn.rvs(4, 1, 2, N, random_state=0), Ziggurat(4).sample(N, 0, 1, 2))


@pytest.mark.parametrize(
    "dist",
    [gammagn(4, 1, 2), ggd(0.5), skew_gammagn(-3, 0.5), gammagn(np.linspace(2, 9, N)), ggd(1e-3)],
)
def test_workers_do_not_change_the_result(dist):
    alone = dist.rvs(N, 0)
    for workers in (2, 3, -1):
        assert_array_equal(dist.rvs(N, 0, workers=workers), alone)


def test_a_shorter_sample_is_the_start_of_a_longer_one():
    z = Ziggurat(4, 8)
    whole = z.sample(N, 0)
    for size in (0, 1, 255, 256, 257, 2**16, 2**16 + 1):
        assert_array_equal(z.sample(size, 0), whole[:size])


def test_the_cache_does_not_change_the_result():
    first = gammagn.rvs(3.3, size=500, random_state=0)
    gammagn.rvs(3.3, size=N)
    assert_array_equal(gammagn.rvs(3.3, size=500, random_state=0), first)
    for gamma in np.linspace(2, 3, 200):
        gammagn.rvs(gamma, size=2000)
    assert table_for.cache_info().currsize < 200


def test_loc_and_scale_are_exactly_affine():
    z = Ziggurat(-2, 16)
    assert_array_equal(z.sample(N, 0, loc=0.3, scale=1.7), 0.3 + 1.7 * z.sample(N, 0))
    assert_array_equal(gammagn.rvs(4, 3, 0, size=2), [3, 3])


@pytest.mark.parametrize("workers", [1, 2])
def test_out_of_any_layout_and_precision(workers):
    z, shape = Ziggurat(4), (500, 300)
    wanted = z.sample(shape, 0)
    strided = np.empty((500, 600))[:, ::2]
    for out in (np.empty(shape), np.empty(shape, order="F"), strided, np.empty(shape, "f4")):
        assert z.sample(rng=0, out=out, workers=workers) is out
        assert_array_equal(out, wanted.astype(out.dtype))
    assert_array_equal(z.sample(shape, 0, dtype=np.float32), wanted.astype("f4"), strict=True)
    assert isinstance(z.sample(), float)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ziggurat(0.5), "above 1, below 0 or infinite.*gamma = -1"),
        (lambda: Ziggurat([2, 3]), "one number"),
        (lambda: Ziggurat(2, 1), "layers must be an integer from 2 to 4096"),
        (lambda: Ziggurat(2).sample(1e6), r"10\*\*6"),
        (lambda: Ziggurat(2).sample(-1), "negative"),
        (lambda: Ziggurat(2).sample(3, scale=-1), "scale"),
        (lambda: Ziggurat(2).sample(3, loc=[1, 2, 3]), "gammagn.rvs takes arrays"),
        (lambda: Ziggurat(2).sample(3, workers=0), "workers"),
        (lambda: Ziggurat(2).sample(3, dtype=int), "float64 or float32"),
        (lambda: Ziggurat(2).sample(3, out=np.empty(4)), "out has shape"),
        (lambda: Ziggurat(2).sample(out=np.broadcast_to(0.0, 3)), "read-only"),
        (lambda: Ziggurat(2).sample(out=np.empty(3), dtype="f4"), "leave dtype out"),
        (lambda: gammagn.rvs(0.5), "Domain error.*gamma = -1"),
        (lambda: gammagn.rvs([2, 1]), "Domain error.*got 1"),
        (lambda: gammagn.rvs(2, scale=[1, -3]), "scale.*-3"),
        (lambda: gammagn.rvs([2, 3], size=3), "size does not match"),
        (lambda: skew_gammagn.rvs(2, -1), "xi must be positive"),
        (lambda: ggd.rvs(0), "alpha must be positive"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("gamma", [4, np.linspace(2, 9, 2_000_000)], ids=["one", "many"])
def test_memory_is_the_output_and_little_more(gamma):
    gammagn.rvs(gamma, size=np.shape(gamma) or N)
    tracemalloc.start()
    x = gammagn.rvs(gamma, 1, 2, size=2_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - x.nbytes < 4e6


def digest(seed, workers=2):
    return hashlib.sha256(gammagn.rvs(4, size=N, random_state=seed, workers=workers)).hexdigest()


def test_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(digest, range(24))) == [digest(seed, 1) for seed in range(24)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_after_fork():
    wanted, context = digest(0), multiprocessing.get_context("fork")
    child = context.Process(target=lambda: os._exit(digest(0) != wanted))
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


STREAMS = """
import hashlib, numpy as np, gammagn
for x in (
    gammagn.Ziggurat(-2.8, 16).sample(100_000, 0, 0.1, 0.7),
    gammagn.skew_gammagn.rvs(4, 2, size=100, random_state=0),
    gammagn.multivariate_gammagn(np.zeros(5), np.eye(5) + 0.3, 4).rvs(999, 0),
):
    print(hashlib.sha256(x).hexdigest())
"""


def test_without_vector_units(capsys):
    exec(STREAMS, {})
    compile_at_once = "import gammagn._jit._kernel as jit; jit.PATIENCE = 0"
    elsewhere = subprocess.check_output(
        [sys.executable, "-c", compile_at_once + STREAMS],
        env={**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
        text=True,
    )
    assert elsewhere == capsys.readouterr().out
