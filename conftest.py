"""What the tests and the docstring examples share."""

from importlib.util import find_spec

from gammagn._jit import _kernel

# Compiled from the first call, so that no test depends on the clock. tests/gammagn/kernels/ holds
# plain Python to the same bits.
_kernel.PATIENCE = 0

# Docstring examples of an adapter are collected only where its library is installed.
ADAPTERS = {"pymc": "gammagn/pymc", "arch": "gammagn/arch.py", "dask": "gammagn/dask.py"}
collect_ignore = [path for library, path in ADAPTERS.items() if not find_spec(library)]
