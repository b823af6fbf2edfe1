"""Where the classes that released pickles name have gone. Every such alias is here.

Importing `fitting` is the first step of opening any saved result, and installs them all.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

# The module that a release wrote into its pickles: today's module, and the classes concerned.
MOVED = {
    "gammagn._estimate": ("gammagn._estimation._estimate", ("Estimate", "Start")),
    "fitting._study": ("fitting._paper._study", ("Cells", "Stock", "Study", "study")),
}


def install_aliases() -> None:
    """Make each old module importable, without importing anything until a class is asked for."""
    for old in MOVED:
        alias = ModuleType(old)
        vars(alias)["__getattr__"] = partial(_find, old)
        sys.modules.setdefault(old, alias)


def _find(old: str, name: str) -> Any:
    new, names = MOVED[old]
    if name not in names:
        raise AttributeError(f"module {old!r} has no attribute {name!r}")
    return getattr(import_module(new), name)
