"""Results as strict JSON data."""

import math
from typing import Any


def strict_json(value: Any) -> Any:
    """Return nested data in plain Python types, with None for NaN and infinity."""
    if isinstance(value, dict):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    if getattr(value, "shape", None) == ():  # A NumPy scalar
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
