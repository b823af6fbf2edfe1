import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gammagn import gammagn, skew_gammagn


def test_study_on_the_real_prices(run, real_prices):
    result = run("study --json --prices", real_prices / "study")
    assert (result.status, len(result.json)) == (0, 4)
    for stock in result.json:
        assert stock["reproduced"] == pytest.approx(stock["printed"], abs=1e-4)
    assert result.json[3]["mle"]["beta"] == pytest.approx(0.7367, abs=1e-4)
    assert not list(Path().iterdir())


def test_study_reports_the_stocks_it_cannot_have(run, prices, fake_yahoo):
    fake_yahoo.add("TRN.MI", prices(0, days=880), timezone="Europe/Rome")
    result = run("study")
    assert result.status == 1
    assert result.err.count("was left out") == 3
    assert "Maximum likelihood" in result.out
    assert Path("figure10.png").exists()


def test_study_with_no_connection_invents_nothing(run, fake_yahoo):
    fake_yahoo.offline = True
    result = run("study --json")
    assert result.status == 1
    assert [(stock["mle"], stock["reproduced"]) for stock in result.json] == [(None, None)] * 4
    assert "TRN.MI.csv in a folder given as --prices" in result.err


def test_sample_equals_rvs_in_every_format(run):
    n = 1_200_000
    assert run(f"sample --gamma -2.8 --loc 1 --size {n} --seed 5 --workers 2 -o x.npy").status == 0
    assert_array_equal(np.load("x.npy"), gammagn.rvs(-2.8, 1, size=n, random_state=5))
    wanted = skew_gammagn.rvs(4, 2, 0, 3, size=70_000, random_state=5)
    line = "sample --gamma 4 --xi 2 --scale 3 --size 7e4 --seed 5"
    assert_array_equal(np.array(run(line).out.split(), float), wanted)
    run(f"{line} -o x.csv")
    assert_array_equal(np.loadtxt("x.csv"), wanted)
    assert sorted(path.name for path in Path().iterdir()) == ["x.csv", "x.npy"]


def test_sample_takes_beta(run):
    draws = np.array(run("sample --beta 0.5 --size 5 --seed 1").out.split(), float)
    assert_array_equal(draws, gammagn.rvs(-1, size=5, random_state=1))


def test_sample_holds_one_piece_at_a_time(run):
    run("sample --gamma 4 --size 1e5 -o x.npy")
    tracemalloc.start()
    run("sample --gamma 4 --size 8e6 -o x.npy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16e6 < Path("x.npy").stat().st_size


def test_sample_ends_quietly_on_a_closed_pipe():
    command = [sys.executable, "-c", "from fitting._cli import main; main()", "sample"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "--gamma", "2", "--size", "1e9"], **pipes) as process:
        assert abs(float(process.stdout.readline())) < 10
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
