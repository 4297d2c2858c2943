"""Watching a forecast for bias."""

from typing import Annotated

from spfc_udfs.cells.arguments import Number
from spfc_udfs.cells.results import Gives
from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.scores import tracking
from spfc_udfs.functions.declare import (
    ACCURACY,
    SAMPLE_FORECAST,
    SAMPLE_HISTORY,
    ActualArg,
    ForecastArg,
    worksheet_function,
)

EXAMPLE = (SAMPLE_HISTORY, SAMPLE_FORECAST)


@worksheet_function(ACCURACY, EXAMPLE, undefined="Every forecast is blank. Select the cells that hold the forecasts.")
def TRACKING_SIGNAL(actual: ActualArg, forecast: ForecastArg) -> Floats:
    """Cumulative error over mean absolute error, at the last period. Above 4 the forecast runs low; below -4, high.

    Error is actual minus forecast. The signal is 0 where there is no error.
    """
    return tracking.signal(actual, forecast)


@worksheet_function(ACCURACY, EXAMPLE, gives=Gives.PER_PERIOD)
def TRACKING_PATH(actual: ActualArg, forecast: ForecastArg) -> Floats:
    """The tracking signal at each period; empty where there is no forecast."""
    return tracking.path(actual, forecast)


@worksheet_function(ACCURACY, (*EXAMPLE, 2))
def OUT_OF_CONTROL(
    actual: ActualArg,
    forecast: ForecastArg,
    limit: Annotated[float, Number("The largest signal that is still in control.")] = tracking.LIMIT,
) -> Ints:
    """How many periods have a tracking signal beyond the limit, on either side."""
    return tracking.out_of_control(actual, forecast, limit)
