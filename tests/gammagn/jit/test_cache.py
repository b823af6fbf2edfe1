"""Nothing about the cache, or about how the package is installed, stops a call."""

import logging
import os
import platform
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import gammagn
from gammagn._jit import _cache, _kernel

ROOT = Path(gammagn.__file__).parent.parent
SMALL_JOBS = """
import sys, gammagn
x = gammagn.rvs(4, size=1000, random_state=0)
print(gammagn.pdf(x, 4).sum(), gammagn.ppf(gammagn.cdf(x, 4), 4).sum(), gammagn.fit(x))
"""
AT_ONCE = "import gammagn._jit._kernel as jit; jit.PATIENCE = 0\n"


def python(code, cwd=ROOT, **variables):
    variables = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=cwd, env=variables, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def triple(x):
    return 3 * x[0]


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return _cache.folders()[0]


@pytest.fixture
def compiles(caplog):
    """Call a kernel as a new process would, and tell whether it had to be compiled."""

    def call():
        caplog.clear()
        with caplog.at_level(logging.INFO, "gammagn.compiler"):
            assert _kernel.Kernel(triple)(np.ones(1)) == 3
        return bool(caplog.records)

    return call


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:900] + bytes(64) + b[964:] + b"!"],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_file_is_replaced(folder, compiles, damage):
    assert compiles()
    assert not compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_a_folder_that_cannot_be_made(monkeypatch, tmp_path, compiles):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert compiles()
    assert compiles()


def test_a_full_disk_leaves_nothing_behind(folder, compiles, monkeypatch):
    def fill_up(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert compiles()
    assert list(folder.iterdir()) == []


def test_a_later_folder_is_used_where_the_first_is_unwritable(tmp_path, monkeypatch, compiles):
    (tmp_path / "file").touch()
    monkeypatch.setattr(_cache, "folders", lambda: [tmp_path / "file", tmp_path / "mine"])
    assert compiles()
    assert not compiles()


def test_old_files_do_not_pile_up(folder, compiles, monkeypatch):
    folder.mkdir()
    numbas = f"_draw.fill_1a2b3c4d-9.py{sys.version_info.major}{sys.version_info.minor}"
    others = {"notes.txt", "k.cpython-399.abc.0.1.def.nbc"}
    for name in (f"{numbas}.nbi", f"{numbas}.1.nbc", *others):
        (folder / name).touch()
    for source in ("aaa", "bbb", "ccc"):
        monkeypatch.setattr(_cache, "_SOURCE", source)
        assert compiles()
    (kept,) = {file.name for file in folder.iterdir()} - others
    assert ".ccc." in kept
    assert len(list(folder.iterdir())) == 3


def test_a_kernel_of_another_package_follows_that_packages_source(folder, tmp_path, monkeypatch):
    package = tmp_path / "models" / "_kernels"
    (package / "inner").mkdir(parents=True)
    monkeypatch.setattr(_cache, "files", lambda top: tmp_path / top)
    monkeypatch.setattr(_cache, "_fingerprint", _cache._fingerprint.__wrapped__)
    monkeypatch.setattr(triple, "__module__", "models._kernels.inner.formulas")
    _cache.write("another.kernel-0", "1.0", "", b"kept")
    for edit in ("A = 1", "A = 2"):
        (package / "constants.py").write_text(edit)
        name = _cache.name_of(triple)
        assert _cache.read(name, "1.0", "") is None
        _cache.write(name, "1.0", "", b"code")
    assert _cache.stored(folder) == {"another.kernel-0", name}


@pytest.mark.skipif(os.name != "posix", reason="needs Unix permissions")
@pytest.mark.parametrize("opened", ["file", "folder", "parent"])
def test_nothing_is_loaded_from_where_anyone_may_write(folder, opened):
    _cache.write("kernel-0", "1.0", "", b"code")
    assert _cache.read("kernel-0", "1.0", "") == b"code"
    {"file": next(folder.iterdir()), "folder": folder, "parent": folder.parent}[opened].chmod(0o777)
    assert _cache.read("kernel-0", "1.0", "") is None


@pytest.mark.skipif(os.name != "posix", reason="needs Unix permissions")
def test_a_shared_temporary_folder_serves_whatever_the_umask(folder):
    folder.parent.chmod(0o1777)
    before = os.umask(0)
    try:
        _cache.write("kernel-0", "1.0", "", b"code")
    finally:
        os.umask(before)
    assert _cache.read("kernel-0", "1.0", "") == b"code"


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can give files away")
def test_another_users_folder_is_neither_read_nor_written(folder, monkeypatch):
    monkeypatch.setattr(_cache, "unsaved", set())
    _cache.write("kernel-0", "1.0", "", b"code")
    os.chown(folder, 54321, -1)
    assert _cache.read("kernel-0", "1.0", "") is None
    _cache.write("other-0", "1.0", "", b"code")
    assert (_cache.unsaved, _cache.stored(folder)) == ({"other-0"}, set())


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(
    "advice",
    [{"NUMBA_CPU_NAME": "generic"}, {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}],
)
def test_the_manuals_settings_carry_the_cache_to_another_processor(tmp_path, advice):
    job = AT_ONCE + "import gammagn; print(gammagn.pdf([0.3], 4)[0])"
    other = "import numba.core.codegen as c; c.get_host_cpu_features = lambda: '+sse2'\n"
    for code in (job, other + job):
        assert float(python(code, NUMBA_CACHE_DIR=tmp_path, **advice)) == gammagn.pdf(0.3, 4)
    assert len(list(tmp_path.glob("*/*.nbc"))) == 1


def test_small_jobs_import_no_compiler_and_agree_with_compiled_code(tmp_path, capsys):
    exec(SMALL_JOBS, {})
    plain = python(SMALL_JOBS + "assert 'numba' not in sys.modules", NUMBA_CACHE_DIR=tmp_path)
    assert plain == capsys.readouterr().out


def test_with_numba_switched_off(capsys):
    exec(SMALL_JOBS, {})
    assert python(AT_ONCE + SMALL_JOBS, NUMBA_DISABLE_JIT=1) == capsys.readouterr().out


def test_from_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in (*ROOT.glob("gammagn/**/*.py"), *ROOT.glob("fitting/**/*.py")):
            archive.write(file, file.relative_to(ROOT))
        for file in ROOT.glob("data/*"):
            archive.write(file, f"fitting/_data/{file.name}")
    code = """
import fitting, gammagn, warnings
assert "all.zip" in gammagn.__file__
with warnings.catch_warnings(action="ignore"):
    print(f"{gammagn.pdf(0, 2):.4f}", fitting.study(".").stocks[0].printed.gamma)
"""
    out = python(AT_ONCE + code, tmp_path, PYTHONPATH="all.zip", NUMBA_CACHE_DIR=tmp_path / "kept")
    assert out == "0.3989 2.6\n"
    assert len(list(tmp_path.glob("kept/*/*.nbc"))) == 1


def test_a_frozen_application_has_no_source_and_keeps_its_cache(monkeypatch, tmp_path, folder):
    monkeypatch.setattr(_cache, "files", lambda package: tmp_path / "gone")
    fingerprint = partial(_cache._fingerprint.__wrapped__, "gammagn._kernels")
    assert fingerprint() != fingerprint()  # Unknown code is never trusted.
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    before = fingerprint(), _cache.folders()
    monkeypatch.setattr(_cache, "_KERNELS", tmp_path / "unpacked elsewhere")
    assert (fingerprint(), _cache.folders()) == before
