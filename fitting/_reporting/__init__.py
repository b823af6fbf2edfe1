"""What all results share: summaries, JSON, axes and progress.

`_axes` and `_summary` are imported by name where they are needed, because Matplotlib and
statsmodels are slow to load.
"""

from ._json import strict_json
from ._progress import Progress, reporter

__all__ = ["Progress", "reporter", "strict_json"]
