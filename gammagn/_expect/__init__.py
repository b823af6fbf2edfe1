"""The method `expect` of the univariate distributions, accurate for any scale, loc and bounds."""

from ._method import Integrable
from ._side import Profile

__all__ = ["Integrable", "Profile"]
