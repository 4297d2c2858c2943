"""The usual measures of forecast error."""

from typing import Annotated

from spfc_udfs.cells.arguments import Choice, History
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.scores import measures
from spfc_udfs.functions.declare import (
    ACCURACY,
    SAMPLE_FORECAST,
    SAMPLE_HISTORY,
    ActualArg,
    ForecastArg,
    worksheet_function,
)

UNDEFINED = (
    "The measure has no value here. MAPE and MPE need demand in every period, AMAPE needs some demand, MASE and RMSSE "
    "need a history that varies, and all need a forecast. Try RMSE."
)


@worksheet_function(ACCURACY, (SAMPLE_HISTORY, SAMPLE_FORECAST, "RMSE"), undefined=UNDEFINED)
def FORECAST_ERROR(
    actual: ActualArg,
    forecast: ForecastArg,
    measure: Annotated[str, Choice(f"One of {', '.join(measures.MEASURES)}.", measures.MEASURES)],
    history: Annotated[
        Floats | None, History("The earlier demand that scales MASE and RMSSE. Default: actual.", any_length=True)
    ] = None,
) -> Floats:
    """How far a forecast was from the demand, by a measure such as RMSE or ME (bias). Error is actual minus forecast.

    MPE, MAPE and AMAPE are shares: 0.25 is 25%. On parts that are rarely used, MAD, MAPE, AMAPE and MASE reward
    forecasting nothing, so choose a method by RMSE or RMSSE.
    """
    return measures.measure(measure, actual, forecast, history)
