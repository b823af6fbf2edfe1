"""Where the classes that released pickles name have gone. Every such alias is here.

Importing `fitting` is the first step of opening any saved result, and installs them all.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

# For each module that a release wrote into its pickles, today's "module:name" of each class.
MOVED = {
    "gammagn._estimate": {
        name: f"gammagn._estimation._estimate:{name}" for name in ("Estimate", "Start")
    },
    "fitting._study": {
        name: f"fitting._paper._study:{name}" for name in ("Cells", "Stock", "Study", "study")
    },
    "fitting._inference._sample": {"Sample": "fitting._series._record:Record"},
    "fitting._inference._location": {
        "LocationLaw": "fitting._inference._conditional:LocationDistribution"
    },
    "fitting._risk._ties": {"Cells": "fitting._risk._stored:StoredTuple"},
    "fitting._risk._model": {
        "Model": "fitting._risk._stored:StoredObject",
        "Process": "fitting._risk._stored:StoredTuple",
    },
    "fitting._risk._search": {
        "Surface": "fitting._risk._stored:StoredObject",
        "Point": "fitting._risk._stored:StoredTuple",
    },
}


def install_aliases() -> None:
    """Make each old module importable, without importing anything until a class is asked for."""
    for old in MOVED:
        alias = ModuleType(old)
        vars(alias)["__getattr__"] = partial(_find, old)
        sys.modules.setdefault(old, alias)


def _find(old: str, name: str) -> Any:
    if name not in MOVED[old]:
        raise AttributeError(f"module {old!r} has no attribute {name!r}")
    module, _, new_name = MOVED[old][name].partition(":")
    return getattr(import_module(module), new_name)
