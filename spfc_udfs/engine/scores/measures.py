"""How far forecasts were from the demand: one value a part, from parts x periods.

Error is actual minus forecast. A period whose forecast is NaN is skipped, and a measure with no value is NaN.
Percentage measures are shares: 0.25 is 25%.
"""

from collections.abc import Callable

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio


def me(actual: Floats, forecast: Floats) -> Floats:
    """Mean error, or bias: positive where the forecast runs low."""
    return _mean(actual - forecast)


def mad(actual: Floats, forecast: Floats) -> Floats:
    return _mean(np.abs(actual - forecast))


def mse(actual: Floats, forecast: Floats) -> Floats:
    return _mean((actual - forecast) ** 2)


def rmse(actual: Floats, forecast: Floats) -> Floats:
    return np.sqrt(mse(actual, forecast))


def mpe(actual: Floats, forecast: Floats) -> Floats:
    """Mean of error / actual. One scored period without demand leaves it undefined."""
    return _mean_share(actual - forecast, actual)


def mape(actual: Floats, forecast: Floats) -> Floats:
    """Mean of |error| / actual. One scored period without demand leaves it undefined."""
    return _mean_share(np.abs(actual - forecast), actual)


def amape(actual: Floats, forecast: Floats) -> Floats:
    """Total |error| / total demand. Forecasting nothing scores exactly 1."""
    return _relative(mad(actual, forecast), _mean(np.where(np.isnan(forecast), np.nan, actual)))


def mase(actual: Floats, forecast: Floats, history: Floats | None = None) -> Floats:
    """MAD over that of repeating the previous period, on `history` or else on `actual`."""
    return _relative(mad(actual, forecast), _mean(np.abs(_changes(actual, history))))


def rmsse(actual: Floats, forecast: Floats, history: Floats | None = None) -> Floats:
    """RMSE over that of repeating the previous period, on `history` or else on `actual`."""
    return _relative(rmse(actual, forecast), np.sqrt(_mean(_changes(actual, history) ** 2)))


MEASURES: dict[str, Callable[..., Floats]] = {
    "ME": me,
    "MAD": mad,
    "MSE": mse,
    "RMSE": rmse,
    "MPE": mpe,
    "MAPE": mape,
    "AMAPE": amape,
    "MASE": mase,
    "RMSSE": rmsse,
}
SCALED = ("MASE", "RMSSE")  # these take a history


def measure(name: str, actual: Floats, forecast: Floats, history: Floats | None = None) -> Floats:
    """Any of MEASURES by name; only the scaled ones use `history`."""
    return MEASURES[name](actual, forecast, history) if name in SCALED else MEASURES[name](actual, forecast)


def _mean(values: Floats) -> Floats:
    scored = ~np.isnan(values)
    return ratio(np.where(scored, values, 0).sum(axis=1), scored.sum(axis=1))


def _mean_share(errors: Floats, actual: Floats) -> Floats:
    undefined = ((actual == 0) & ~np.isnan(errors)).any(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(undefined, np.nan, _mean(ratio(errors, actual)))


def _relative(top: Floats, bottom: Floats) -> Floats:
    # Dividing by a demand of 1e-300 may overflow, which a cell then shows as #NUM!.
    with np.errstate(over="ignore"):
        return ratio(top, bottom)


def _changes(actual: Floats, history: Floats | None) -> Floats:
    return np.diff(actual if history is None else history, axis=1)
