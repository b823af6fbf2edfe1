"""A kernel is compiled when that repays, and still runs when compiling fails."""

import numba
import numpy as np
import pytest

from gammagn._jit import _cache, _internals, _kernel, filling_the_cache


def double(x):
    return 2 * x[0]


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Make kernels that have an empty cache, and a clock that each reading moves by 0.01 s."""
    ticks = iter(np.arange(10**5) / 100)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(_kernel, "PATIENCE", 0.6)
    monkeypatch.setattr(_kernel, "perf_counter", lambda: next(ticks))
    return lambda: _kernel.Kernel(double, pace=1e-3)


def test_a_loop_of_small_calls_ends_up_compiled(fresh):
    kernel, ways = fresh(), []
    for _ in range(100):
        assert kernel(np.ones(1)) == 2
        ways.append(kernel.is_compiled)
    assert not any(ways[:50])
    assert all(ways[70:])


def test_a_large_job_is_compiled_at_once_and_then_any_job_is(fresh):
    kernel = fresh()
    assert kernel(np.ones(1000)) == 2
    assert kernel.is_compiled
    assert _cache.stored(_cache.folders()[0]) == {kernel.name}
    again = fresh()
    assert again(np.ones(1)) == 2
    assert again.is_compiled


@_kernel.kernel
def halve(x):
    return x / 2


def half_of_first(x):
    return halve(x[0])


def broken(*args, **kwargs):
    raise AttributeError("moved in this release")


@pytest.fixture
def first_failure(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(_kernel, "_failures", [])


@pytest.mark.parametrize(
    ("owner", "name"),
    [(_internals, "entry_point"), (_internals.CompileResult, "_reduce"), (_internals, "_cache")],
    ids=["on setting up", "on saving", "on loading"],
)
def test_broken_internals_give_way_to_the_public_interface(first_failure, monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, broken)
    kernels = [_kernel.Kernel(half_of_first), _kernel.Kernel(double)]
    with pytest.warns(RuntimeWarning, match="could not compile half_of_first") as said:
        results = [kernel(np.ones(1)) for kernel in kernels]
    assert (results, len(said)) == ([0.5, 2], 1)
    assert all(numba.extending.is_jitted(kernel.run) for kernel in kernels)


def test_a_broken_numba_gives_way_to_plain_python(first_failure, monkeypatch):
    monkeypatch.setattr(numba, "njit", broken)
    kernel = _kernel.Kernel(half_of_first)
    with pytest.warns(RuntimeWarning, match="moved in this release") as said:
        results = [kernel(np.ones(1)), kernel(np.ones(1))]
    assert (results, len(said)) == ([0.5, 0.5], 1)
    with pytest.raises(OSError, match="older Numba"), filling_the_cache():
        kernel(np.ones(1))


def test_a_failure_on_a_later_type_of_argument_is_caught_too(first_failure):
    kernel = _kernel.Kernel(double)
    assert kernel(np.ones(1)) == 2
    with pytest.warns(RuntimeWarning, match="TypingError"):
        assert kernel(np.array([3], dtype=object)) == 6


def refuse(x):
    x[0] += 1
    raise ValueError("refused")


def test_an_error_at_run_time_is_not_taken_for_the_compilers(first_failure):
    x = np.zeros(1)
    with pytest.raises(ValueError, match="refused"):
        _kernel.Kernel(refuse)(x)
    assert x[0] == 1
