"""`expect` for every univariate distribution, at any scale, location and bound."""

from ._method import Integrable
from ._side import Profile

__all__ = ["Integrable", "Profile"]
