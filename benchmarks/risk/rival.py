"""The forecasts to beat: arch's GJR-GARCH(1,1) with skewed Student's t innovations."""

from pathlib import Path

import numpy as np
import pandas as pd

WINDOW, LEVELS = 1000, (0.99, 0.975)


def forecasts(name: str, returns: pd.Series, refit: int, folder: Path | None) -> np.ndarray:
    """Return an array by level, then VaR or ES, then day. It is kept in `folder`, being slow."""
    if folder is None:
        return _rolled(returns, refit)
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / f"{name}-{len(returns)}-{refit}.npy").exists():
        np.save(path, _rolled(returns, refit))
    return np.load(path)


def _rolled(returns: pd.Series, refit: int) -> np.ndarray:
    """Refit every so many days. A failed fit keeps the last good parameters."""
    from arch import arch_model

    y, rows, params = 100 * returns.to_numpy(), [], None
    for first in range(WINDOW, y.size, refit):
        model = arch_model(y[first - WINDOW : first], o=1, dist="skewt", rescale=False)
        fit = model.fit(disp="off", show_warning=False)
        if params is None or fit.convergence_flag == 0:
            params = fit.params.to_numpy()
            variance = fit.forecast(horizon=1, reindex=False).variance.iloc[-1, 0]
            tails = np.array([_tail(model.distribution, params[5:], 1 - p) for p in LEVELS])
        mu, omega, arch, leverage, garch = params[:5]
        for shock in y[first : first + refit] - mu:
            rows.append(-(mu + tails * variance**0.5) / 100)
            variance = omega + (arch + leverage * (shock < 0)) * shock**2 + garch * variance
    return np.moveaxis(rows, 0, -1)


def _tail(distribution, shapes: np.ndarray, probability: float) -> tuple[float, float]:
    quantile = distribution.ppf(probability, shapes)
    return quantile, distribution.partial_moment(1, quantile, shapes) / probability
