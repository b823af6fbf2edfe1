import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table():
    """A response on a number, a small count and a factor, with Laplace errors."""
    rng = np.random.default_rng(0)
    x, count, group = rng.normal(size=150), rng.integers(1, 120, 150), np.resize(list("cab"), 150)
    y = 1 + 2 * x + (group == "b") + rng.laplace(size=150)
    return pd.DataFrame({"y": y, "x": x, "count": count, "group": group})
