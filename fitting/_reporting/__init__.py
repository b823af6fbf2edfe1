"""What all results share: summaries, JSON, axes and progress.

Importing this package loads no other library, so that `gammagn --help` stays quick. For that
reason `_axes` (Matplotlib) and `_summary` (statsmodels) are imported by name where they are needed.
"""

from ._json import strict_json
from ._progress import Progress, printable, progress_bar, reporter

__all__ = ["Progress", "printable", "progress_bar", "reporter", "strict_json"]
