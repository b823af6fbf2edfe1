"""Benchmarks of `fitting.fit_garch` and `fitting.backtest`."""
