"""Densities, distribution functions and quantiles."""
