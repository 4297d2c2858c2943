"""The tracking signal (Hemeimat et al. 2016): cumulative error / mean absolute error.

Error is actual minus forecast, so a positive signal means that the forecast runs low. A period whose forecast is NaN
is skipped.
"""

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.errors import OutOfRange

LIMIT = 4.0


def path(actual: Floats, forecast: Floats) -> Floats:
    """The signal at each period, NaN where there is no forecast."""
    return np.where(np.isnan(forecast), np.nan, _running(actual, forecast))


def signal(actual: Floats, forecast: Floats) -> Floats:
    """The signal at the last period, NaN for a part with no forecast at all."""
    return np.where(np.isnan(forecast).all(axis=1), np.nan, _running(actual, forecast)[:, -1])


def out_of_control(actual: Floats, forecast: Floats, limit: float = LIMIT) -> Ints:
    """How many periods' signals lie beyond the limit, on either side."""
    if limit <= 0:
        raise OutOfRange(f"limit is {limit:g}, but must be above 0. Try 4.")
    return beyond(path(actual, forecast), limit).sum(axis=1)


def beyond(signals: Floats, limit: float = LIMIT) -> np.ndarray:
    # Four errors of one sign give exactly 4, which rounding must not push over the limit.
    return np.abs(signals) > limit + 1e-9


def _running(actual: Floats, forecast: Floats) -> Floats:
    errors = np.nan_to_num(actual - forecast)
    # The signal has no scale, so rounding noise on a perfect forecast would read as bias.
    errors[np.abs(errors) <= 1e-12 * np.abs(actual)] = 0
    counted = (~np.isnan(forecast)).cumsum(axis=1)
    return ratio(errors.cumsum(axis=1) * counted, np.abs(errors).cumsum(axis=1), 0)
