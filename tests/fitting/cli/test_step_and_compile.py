"""`--step`, the switch to the rounded likelihood, and `gammagn compile`."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gammagn._jit import _cache, _kernel

QUICK = "fit x.txt --returns --resamples 0 --horizon 1 --json"


@pytest.mark.parametrize("rate", [0, 0.02])
def test_an_exact_fit_spoilt_by_ties_gives_way_to_the_rounded_one(run, ticked_returns, rate):
    np.savetxt("x.txt", ticked_returns() - rate * np.linspace(1, 1.05, 2499) / 252)
    (chosen,), (asked,) = run(QUICK).json, run(QUICK, "--step", "auto").json
    assert (chosen["converged"], chosen["warnings"]) == (True, [])
    assert chosen["beta"] == pytest.approx(1.24, abs=0.1)
    assert (chosen["models"], chosen["risk"]) == (asked["models"], asked["risk"])
    assert any("rounded likelihood was used" in note for note in chosen["notes"])
    (plain,) = run(QUICK, "--step", "0").json
    assert not plain["converged"]
    assert "--step auto" in plain["warnings"][0]


def test_stale_zeros_are_not_fitted_as_rounded(run, prices):
    x = np.diff(np.log(prices(0, 2000)))
    x[::4] = 0
    np.savetxt("x.txt", x)
    (result,) = run(QUICK).json
    assert not result["converged"]
    assert "Drop them" in result["warnings"][0]


def test_mistaken_steps(run):
    assert "--step takes auto" in run("fit --example --step fine").err
    assert "For a tick" in run("fit --example --step 0.01 --resamples 0 --horizon 1").err


def test_the_command_says_once_that_it_compiles(run, monkeypatch, tmp_path):
    def sample(*_):
        for function in (one, two):
            _kernel.Kernel(function)(np.ones(1))

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("fitting._cli._sample.run", sample)
    assert run("sample --gamma 4 --size 1").compilations == 1
    assert run("sample --gamma 4 --size 1").compilations == 0


def one(x):
    return x[0]


def two(x):
    return 2 * x[0]


def test_compile_fails_where_it_can_keep_nothing(run, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(_cache, "unsaved", set())
    job = {"one": lambda: _kernel.Kernel(one)(np.ones(1))}
    monkeypatch.setattr("fitting._cli._compile.jobs", lambda: job)
    result = run("compile")
    assert result.status == 1
    assert "set NUMBA_CACHE_DIR" in result.err


EVERYTHING = """
import contextlib, logging, warnings, numpy as np, fitting
from fitting._cli import main
from gammagn import *
from gammagn._jit import _kernel
_kernel.PATIENCE = 0
warnings.simplefilter("ignore")
logging.basicConfig()
logging.getLogger("gammagn.compiler").setLevel("INFO")
x = skew_gammagn.rvs(-3, 2, np.float32(1), 2, size=(300, 100), random_state=0, workers=2)
for points in (x, x[0], x[:, 0].astype("int8"), 1):
    ggd.logpdf(points, 1), ggd.isf(points, 1, 0, [[[2]]]), gammagn.sf(points, [[[2]], [[4]]])
ggd.rvs(x[0] ** 2), ggd.rvs([1, 2], size=(9000, 2)), Ziggurat(4).sample(out=x[:, 0])
ggd.fit(x, axis=0), ggd.fit(x[0], weights=x[1] ** 2), skew_gammagn.fit(x.round(), step="auto")
fitting.fit(x.ravel(), skew=True).summary(), fitting.fit(x[0], step=1, cov_type="sandwich")
ggd.fit(x[:9], axis=1, censor=(-2, 9)), ggd.fit(x[0], method="MM"), ggd.ppf(x[0] % 1, 1.3)
fitting.fit(x[0], truncate=(-1e3, np.inf)).summary(), fitting.fit(x[0]).expected_shortfall()
fitting.GammaGNRegression(x[0], x[1]).fit(), multivariate_gammagn.fit(x[:3].T)
fitting.fit_garch(x[:4].ravel(), realized=abs(x[4:8].ravel())).append(x[9], abs(x[8])).summary()
for line in ("fit --example --resamples=19", "risk --example --range --refit=200 --level=0.9"):
    with contextlib.suppress(SystemExit):
        main(line.split())
"""


@pytest.mark.slow
def test_after_compile_nothing_is_left_to_compile(tmp_path):
    def python(code):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        options = {"capture_output": True, "text": True, "cwd": Path(__file__).parents[3]}
        return subprocess.run([sys.executable, "-c", code], env=variables, check=True, **options)

    assert str(tmp_path) in python("from fitting._cli import main; main(['compile'])").stdout
    assert python(EVERYTHING).stderr == ""
