import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_prices():
    """The folder of vendor price files, which may not be redistributed with the project."""
    if folder := os.environ.get("GAMMAGN_TEST_PRICES"):
        return Path(folder)
    beside_the_checkout = Path(__file__).resolve().parents[2] / "shared" / "prices"
    if not beside_the_checkout.is_dir():
        pytest.skip("set GAMMAGN_TEST_PRICES to a folder of real prices to run this test")
    return beside_the_checkout
