"""Draw risk-volatility.png and risk-backtest.png, the figures of the walk-through."""

from pathlib import Path

from matplotlib.figure import Figure

import fitting

returns = fitting.log_returns(fitting.example_prices())["GOOG"]
results = {
    "volatility": [fitting.fit_garch(returns)],
    "backtest": [fitting.backtest(returns, model=model) for model in ("garch", "independent")],
}
for name, panels in results.items():
    figure = Figure(figsize=(9, 3 * len(panels)), layout="constrained")
    for result, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
        result.plot(ax=ax)
    figure.savefig(Path(__file__).with_name(f"risk-{name}.png"), dpi=100)
