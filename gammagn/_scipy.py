"""The private names of SciPy that a full `rv_continuous` needs, imported in this one place."""

from scipy._lib._util import check_random_state
from scipy.stats._distn_infrastructure import _ShapeInfo as ShapeInfo
from scipy.stats._distn_infrastructure import rv_continuous_frozen

__all__ = ["ShapeInfo", "check_random_state", "rv_continuous_frozen"]
