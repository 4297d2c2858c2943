"""Measures that compare across methods or sum up across parts. A NaN forecast is skipped."""

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import Undefined
from spfc_udfs.engine.scores.measures import mad


def percent_best(actual: Floats, forecasts: Floats) -> Floats:
    """For each method, the share of periods in which none came closer. `forecasts` is methods x parts x periods.

    Methods that tie all count, so the shares can add up to more than 1. Only periods that all forecast are scored.
    """
    errors = np.abs(actual - forecasts)
    scored = ~np.isnan(errors).any(axis=0)
    if not scored.any():
        raise Undefined("No period has a forecast from every method. Leave empty rows out of forecasts.")
    errors = errors[:, scored]
    # 0.1 and 0.3 are equally far from 0.2, though not in binary.
    return (errors <= errors.min(axis=0) + 1e-12 * actual[scored]).mean(axis=1)


def gmamae(actual: Floats, forecast: Floats) -> float:
    """The geometric mean, across parts, of each part's mean absolute error. One faultless part makes it 0."""
    errors = mad(actual, forecast)
    errors = errors[~np.isnan(errors)]
    if not len(errors):
        raise Undefined("No period has a forecast. Select the forecasts for the same periods as actual.")
    return float(np.exp(np.log(errors).mean())) if errors.all() else 0.0
