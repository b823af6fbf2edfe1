"""Docstring examples of an adapter are collected only where its library is installed."""

from importlib.util import find_spec

ADAPTERS = {"pymc": "gammagn/pymc", "arch": "gammagn/arch.py", "dask": "gammagn/dask.py"}
collect_ignore = [path for library, path in ADAPTERS.items() if not find_spec(library)]
