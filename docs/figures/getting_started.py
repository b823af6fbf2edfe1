"""Draw getting-started.png: python docs/figures/getting_started.py."""

from pathlib import Path

import fitting
from gammagn import gammagn

x = gammagn.rvs(5, loc=0, scale=2, size=5000, random_state=0)
figure = fitting.fit(x).plot("all")[0, 0].figure
figure.savefig(Path(__file__).with_name("getting-started.png"), dpi=70)
