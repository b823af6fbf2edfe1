"""How a kernel comes to run: as plain Python, or compiled by Numba and kept on disk.

Numba is imported only by `_compiler`, `_instructions` and `_tracer`, once something is compiled.
"""
