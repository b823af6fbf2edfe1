"""Breaks of each kind, planted in the temporary copy to show that the check can fail.

Each is text appended to a package's __init__.py, and relies on public names alone.
"""

from contextlib import contextmanager
from textwrap import dedent
from typing import NamedTuple


class Break(NamedTuple):
    """Code to append to a package, and a text that the check must then report."""

    package: str
    sign: str
    code: str


BREAKS = {
    "names": [
        Break("gammagn", "gammagn.nnlf is gone", "del nnlf"),
        Break(
            "gammagn",
            "Ziggurat had layers=1024, and has layers=256",
            "Ziggurat.__init__.__defaults__ = (256,)",
        ),
        Break(
            "gammagn",
            "Ziggurat.sample no longer takes rng as argument 3",
            "Ziggurat.sample = lambda self, size=None, loc=0, rng=None: None",
        ),
        Break("gammagn", "to_gennorm now requires unit", "def to_gennorm(*args, unit): pass"),
    ],
    "commands": [
        Break(
            "fitting",
            "gammagn fit no longer has --paper-range",
            """
            import typer as _typer
            _option = _typer.Option
            _typer.Option = lambda *names, **settings: _option(
                *("--range" if name == "--paper-range" else name for name in names), **settings
            )
            """,
        ),
        Break(
            "fitting",
            "no longer prints [].se.beta",
            """
            import json as _json
            _dumps = _json.dumps
            def _renamed(value, **options):
                if isinstance(value, list) and value and isinstance(value[0], dict):
                    value[0].get("se", {}).pop("beta", None)
                return _dumps(value, **options)
            _json.dumps = _renamed
            """,
        ),
    ],
    "examples": [
        Break("gammagn", "README.md, example 2, raises TypeError", "gammagn.fit = None"),
    ],
    "draws": [
        Break(
            "gammagn",
            "gammagn.rvs(4, size=5, random_state=0) in a fresh process changes the draws",
            """
            import numpy as _np
            _rvs = gammagn.rvs
            gammagn.rvs = lambda *args, **kwds: _np.nextafter(_rvs(*args, **kwds), _np.inf)
            """,
        ),
        Break(
            "gammagn",
            "changes the generator's state afterwards",
            """
            _exact = gammagn.rvs
            def _wasteful(*args, random_state=None, **kwds):
                draws = _exact(*args, random_state=random_state, **kwds)
                if hasattr(random_state, "random"):
                    random_state.random()
                return draws
            gammagn.rvs = _wasteful
            """,
        ),
        Break(
            "gammagn",
            "ggd.rvs(3, 0.3, 1.7, size=100, random_state=0) as the first job changes the draws",
            """
            _usual, _calls = ggd.rvs, []
            def _first_is_other(*args, **kwds):
                _calls.append(args)
                return _usual(*args, **kwds) if _calls[1:] else _np.zeros(kwds["size"])
            ggd.rvs = _first_is_other
            """,
        ),
    ],
    "pickles": [
        Break(
            "gammagn",
            "Ziggurat(4, 1024): opening raises AttributeError",
            "Ziggurat.added = property(lambda self: self._never_stored)",
        ),
        Break(
            "gammagn",
            "2-variate law: opening raises",
            """
            import sys as _sys
            _frozen = type(multivariate_gammagn([0, 0]))
            for _name, _module in list(_sys.modules.items()):
                if _name.startswith("gammagn."):
                    vars(_module).pop(_frozen.__name__, None)
            """,
        ),
        Break(
            "gammagn",
            "gammagn(4): x.cdf([-3, 0.1, 0.7, 9]) [0] was",
            """
            _cdf = type(gammagn).cdf
            type(gammagn).cdf = lambda *args, **kwds: _cdf(*args, **kwds) * (1 + 1e-9)
            """,
        ),
    ],
    "cache": [
        Break(
            "fitting",
            "raises ConnectionError",
            """
            import os as _os
            from fitting import download_prices as _download
            def download_prices(*args, **kwargs):
                _os.environ["GAMMAGN_CACHE_DIR"] += "-format-2"
                return _download(*args, **kwargs)
            """,
        ),
    ],
}


@contextmanager
def breaks(root, kind):
    """Plant a kind's breaks in the tree at `root`, and take them out afterwards."""
    files = {plant.package: root / plant.package / "__init__.py" for plant in BREAKS[kind]}
    originals = {file: file.read_bytes() for file in files.values()}
    try:
        for plant in BREAKS[kind]:
            with files[plant.package].open("a", encoding="utf-8") as file:
                file.write(f"\n{dedent(plant.code)}\n")
        yield
    finally:
        for file, original in originals.items():
            file.write_bytes(original)
