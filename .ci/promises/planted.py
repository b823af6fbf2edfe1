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


def _editing_json(statement):
    """Return code that applies a statement to the `row` of the first series that is printed."""
    return f"""
        import json as _json
        def _edited(value, _dumps=_json.dumps, **options):
            if isinstance(value, list) and value and isinstance(row := value[0], dict):
                {statement}
            return _dumps(value, **options)
        _json.dumps = _edited
        """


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
        Break(
            "gammagn",
            "ggd.sf no longer takes x as argument 1",
            """
            import inspect as _inspect
            type(ggd).sf.__signature__ = _inspect.signature(lambda self, alpha, x: None)
            """,
        ),
        Break("gammagn", "to_gennorm now requires unit", "def to_gennorm(*args, unit): pass"),
        Break(
            "fitting",
            "fitting.fit_garch had leverage=True, and has leverage=False",
            """
            from fitting import fit_garch as _fit_garch
            def fit_garch(returns, skew=True, leverage=False, *args, **kwds):
                return _fit_garch(returns, skew, leverage, *args, **kwds)
            """,
        ),
        Break(
            "fitting",
            "<backtest>.zone is gone",
            """
            from fitting import BacktestResult as _Backtest
            _Backtest.zone = property(lambda self: self._renamed, lambda self, zone: None)
            _Backtest.to_dict = _Backtest.summary = lambda self: None
            """,
        ),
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
            _editing_json("row.get('se', {}).pop('beta', None)"),
        ),
        Break(
            "fitting",
            "gammagn risk --refit had the default 1, and has 5",
            """
            import typer.core as _core
            _init = _core.TyperOption.__init__
            def _other_default(self, **settings):
                _init(self, **settings)
                if "--refit" in self.opts:
                    self.default = 5
            _core.TyperOption.__init__ = _other_default
            """,
        ),
        Break(
            "fitting",
            "no longer prints [].garch.volatility.next",
            _editing_json("row.get('garch', {}).get('volatility', {}).pop('next', None)"),
        ),
    ],
    "examples": [
        Break(
            "gammagn", "raises TypeError: 'NoneType' object is not callable", "gammagn.fit = None"
        ),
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
            "2-variate distribution: opening raises",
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
        Break(
            "fitting",
            "fit_garch(daily): x.simulate(3, 4, rng=1) [0][0] was",
            """
            import numpy as _np
            from fitting import GarchResult as _Garch
            _simulate = _Garch.simulate
            _Garch.simulate = lambda *args, **kwds: _np.nextafter(_simulate(*args, **kwds), 1)
            """,
        ),
        Break(
            "fitting",
            "fit_garch(stale), used: x.expected_shortfall(0.975)",
            """
            _shortfall = _Garch.expected_shortfall
            _Garch.expected_shortfall = lambda *args, **kwds: _shortfall(*args, **kwds) + 1e-9
            """,
        ),
        Break(
            "fitting",
            "fit_garch(rounded): x.cov_params()",
            """
            _cov_params = _Garch.cov_params
            _Garch.cov_params = lambda self: _cov_params(self) * (1 + 1e-4)
            """,
        ),
        Break(
            "fitting",
            "expected_shortfall=1.3 * own): opening raises AttributeError",
            """
            from fitting import BacktestResult as _Backtest
            _Backtest.added = property(lambda self: self._never_stored)
            """,
        ),
    ],
    "results": [
        Break(
            "gammagn",
            "ggd.fit(integers, step=1): x [0] was",
            """
            _fit = ggd.fit
            ggd.fit = lambda data, step=None, **kwds: _fit(data, step=step and step / 2, **kwds)
            """,
        ),
        Break(
            "gammagn",
            "gammagn.fit(sample, weights=1 + np.arange(400) % 3): x [0] was",
            """
            _weighted = gammagn.fit
            gammagn.fit = lambda data, weights=None, **kwds: _weighted(data, **kwds)
            """,
        ),
        Break(
            "gammagn",
            "ggd.fit(table, axis=-1): x [0][0][0] was",
            """
            _in_order = ggd.fit
            ggd.fit = lambda data, **kwds: _in_order(data[::-1] if data.ndim > 2 else data, **kwds)
            """,
        ),
        # Where a correction excuses the default, the calls with its option must show these.
        Break(
            "fitting",
            "x.expected_shortfall(0.95, 5, paths=10**4, rng=1) [0] was",
            """
            from fitting import GarchResult as _Garch
            _shortfall = _Garch.expected_shortfall
            _Garch.expected_shortfall = lambda *args, **kwds: _shortfall(*args, **kwds) * 1.001
            """,
        ),
        Break(
            "fitting",
            "x.simulate(3, 4, rng=1) [0][0] was",
            """
            _simulate = _Garch.simulate
            _Garch.simulate = lambda *args, **kwds: _simulate(*args, **kwds)[::-1]
            """,
        ),
        Break(
            "fitting",
            "x.forecasts [value_at_risk][values][0] was",
            """
            from fitting import backtest as _backtest
            def backtest(returns, *args, **kwds):
                return _backtest(returns * (1.02 if "garch" in args else 1), *args, **kwds)
            """,
        ),
        Break(
            "fitting",
            "x['risk'] [1][expected_shortfall_percent] was",
            _editing_json("if row.get('risk'): row['risk'][-1]['expected_shortfall_percent'] = 1"),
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
