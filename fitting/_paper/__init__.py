"""All of the paper, recomputed: the stock study, and offline its other tables and figures.

`_reproduce` is imported by name where it is needed, because Matplotlib is slow to load.
"""

from ._study import Cells, Stock, Study, study

__all__ = ["Cells", "Stock", "Study", "study"]
