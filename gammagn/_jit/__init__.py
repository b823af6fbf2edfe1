"""How a kernel comes to run: as plain Python, or compiled by Numba and kept on disk.

This package knows no statistics. It imports Numba only once something is compiled.
"""

from ._intrinsics import ONE_BITS, fma, from_bits, lowest_set_bit, to_bits
from ._kernel import Kernel, Operation, as_input, bulk, filling_the_cache, inlined, kernel
from ._lanes import (
    at_least,
    at_most,
    exp,
    log_ratio,
    mapped,
    moderate_exp,
    moderate_expm1,
    polynomial,
    summed,
)

__all__ = [
    "ONE_BITS",
    "Kernel",
    "Operation",
    "as_input",
    "at_least",
    "at_most",
    "bulk",
    "exp",
    "filling_the_cache",
    "fma",
    "from_bits",
    "inlined",
    "kernel",
    "log_ratio",
    "lowest_set_bit",
    "mapped",
    "moderate_exp",
    "moderate_expm1",
    "polynomial",
    "summed",
    "to_bits",
]
