import importlib
import sys

import pytest

from gammagn._extras import requires


def test_a_missing_package_names_the_install_command():
    with pytest.raises(ImportError, match=r'pip install "\.\[dask\]"') as caught, requires("dask"):
        importlib.import_module("no_such_package")
    assert caught.value.name == "no_such_package"
    assert "\n" not in str(caught.value)


def test_a_broken_installation_keeps_its_own_message():
    with pytest.raises(ImportError, match=r"^cannot import name"), requires("dask"):
        from math import no_such_function  # noqa: F401


@pytest.mark.parametrize("extra", ["arch", "pymc"])
def test_an_adapter_without_its_host_names_the_extra(extra, monkeypatch):
    hosts = {extra, "pytensor"}
    for name in list(sys.modules):
        if name.startswith(f"gammagn.{extra}"):
            monkeypatch.delitem(sys.modules, name)
        elif name.partition(".")[0] in hosts:
            monkeypatch.setitem(sys.modules, name, None)
    for name in hosts:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=rf'pip install "\.\[{extra}\]"'):
        importlib.import_module(f"gammagn.{extra}")
