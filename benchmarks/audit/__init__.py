"""A statistical audit of the samplers: `python -m benchmarks.audit`."""
