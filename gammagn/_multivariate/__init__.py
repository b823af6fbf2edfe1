"""The elliptical law in any number of dimensions: equation (1) of the paper."""

from ._generic import multivariate_gammagn

__all__ = ["multivariate_gammagn"]
