"""Compiled kernels. They trust their input: validation belongs to their callers."""
