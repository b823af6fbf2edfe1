"""Every example of the README and the manual runs, and all that is public is documented."""

import doctest
import inspect
import re
import shlex
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import gammagn
from fitting._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXTRAS = ("pymc", "arch", "dask")


def examples(page):
    return re.findall(r"^```(python|pycon|sh)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace, missing = {"__name__": "example"}, set()
    for language, code in examples(page):
        if language == "sh":
            for command in re.findall(r"(?:^|&& )gammagn (.*)", code, re.M):
                with pytest.raises(SystemExit) as stop:
                    main(shlex.split(command, comments=True))
                assert stop.value.code == 0, command
        elif absent := {e for e in EXTRAS if f"gammagn.{e}" in code and not find_spec(e)}:
            missing |= absent
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(code, namespace, page.name, None, 0)
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            namespace = session.globs
        else:
            exec(compile(code, page.name, "exec"), namespace)
    plt.close("all")
    if missing:
        pytest.skip(f"some examples need {', '.join(sorted(missing))}")


@pytest.mark.parametrize("name", ["gammagn", "fitting", "gammagn.theory"])
def test_the_reference_has_every_public_name(name):
    # .ci/reference.py checks the built pages too, method by method.
    reference = "".join(
        page.read_text("utf-8") for page in PAGES if "api" in page.parts[-2] + page.stem
    )
    for public in import_module(name).__all__:
        assert f"::: {name}\n" in reference or re.search(
            rf"::: {name}\.\S*\b{public}(_gen)?\n", reference
        )


@pytest.mark.parametrize("name", ["gammagn", "ggd", "skew_gammagn"])
def test_help_names_every_parameter_of_every_method(name):
    distribution = getattr(gammagn, name)
    for method in ("pdf", "ppf", "stats", "moment", "interval", "rvs", "fit", "expect"):
        bound = getattr(distribution, method)
        documented = re.findall(r"^(\S.*?)(?: : .*)?\n    ", inspect.getdoc(bound), re.M)
        assert set(inspect.signature(bound).parameters) <= set(re.findall(r"\w+", str(documented)))
    options = inspect.signature(distribution.fit).parameters
    assert {"step", "weights", "axis", "censor", "truncate"} <= set(options)

    # The signature that help shows is one that the method takes, by keyword too.
    shapes = dict.fromkeys(distribution.shapes.split(", "), 2)
    for method, first in (("pdf", 0.3), ("isf", 0.3), ("moment", 3), ("interval", 0.3)):
        bound = getattr(distribution, method)
        call = inspect.signature(bound).bind(first, **shapes, loc=1, scale=2)
        assert bound(**call.arguments) == bound(*call.args)
