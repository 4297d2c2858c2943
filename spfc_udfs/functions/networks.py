"""The neural networks of Nasiri Pour et al., their test on held-back periods, and the measures that judge it."""

from typing import Annotated, Any

import numpy as np

from spfc_udfs.cells.arguments import Choice, Number, Numbers
from spfc_udfs.cells.edges import periods_past, stray_period
from spfc_udfs.cells.results import Gives
from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.forecast.networks import elman, grnn, hybrid, mlp
from spfc_udfs.engine.forecast.networks.holdout import COMPARED, Blocks, holdout
from spfc_udfs.engine.limits import MAX_PERIODS
from spfc_udfs.engine.scores import across
from spfc_udfs.functions.declare import (
    ACCURACY,
    FORECASTS,
    SAMPLE_FORECAST,
    SAMPLE_HISTORY,
    ActualArg,
    ForecastArg,
    HistoryArg,
    worksheet_function,
)

Hidden = Annotated[float | None, Number("Hidden units, 1 to 15. Omit it to have it chosen from the history.")]
Seed = Annotated[int, Number("Picks the starting weights; the same seed gives the same answer.", low=0, whole=True)]
Compared = Annotated[str, Choice(f"One of: {', '.join(COMPARED)}.", COMPARED)]
TestPeriods = Annotated[
    int | None,
    Number("How many last periods to hold back. Default: 12, or a quarter if less.", 1, MAX_PERIODS, whole=True),
]
FirstPeriods = Annotated[
    int | None,
    Number("How many first periods SBA starts up on. Default: 12, or a quarter if less.", 1, MAX_PERIODS, whole=True),
]

# Demand in every third period, and the next one is due.
RHYTHMIC_HISTORY = [[0, 0, 6, 0, 0, 2, 0, 0, 9, 0, 0, 4, 0, 0, 12, 0, 0, 3, 0, 0, 7, 0, 0, 5, 0, 0]]


@worksheet_function(FORECASTS, example=(RHYTHMIC_HISTORY, 0.2, 3))
def HYBRID_NN(
    history: HistoryArg,
    alpha: Annotated[float | None, Number("How fast the size adapts, above 0 and up to 1. Omit to choose it.")] = None,
    hidden: Hidden = None,
    seed: Seed = 0,
) -> Floats:
    """Next period's demand: 0, or the smoothed demand size if a neural network finds demand more likely than not.

    It calls the timing of a part with a rhythm. It is not an average rate, so do not set stock by it. Networks are
    retrained every 12 periods; until one has had 12 periods and two demands to learn from, the result is SBA's.
    """
    return hybrid.forecast(history, alpha, hidden, seed)


@worksheet_function(FORECASTS, example=(RHYTHMIC_HISTORY,))
def MLP_FORECAST(
    history: HistoryArg, hidden: Annotated[float, Number("Hidden units, 1 to 15.")] = 3, seed: Seed = 0
) -> Floats:
    """Next period's demand from a small neural network that sees the last demand and the last interval between two.

    With under 12 periods or two demands to learn from, the result is SBA's.
    """
    return mlp.forecast(history, hidden, seed)


@worksheet_function(FORECASTS, example=(RHYTHMIC_HISTORY, 0.5))
def GRNN_FORECAST(
    history: HistoryArg,
    spread: Annotated[
        float | None, Number("From 0 (copy the most alike period) to 50 (average them all). Omit to choose it.")
    ] = None,
) -> Floats:
    """Next period's demand as a weighted mean of what followed similar periods: a generalized regression network.

    With under 12 periods or two demands to learn from, the result is SBA's.
    """
    return grnn.forecast(history, spread)


@worksheet_function(FORECASTS, example=(RHYTHMIC_HISTORY, 4))
def ELMAN_FORECAST(history: HistoryArg, hidden: Hidden = None, seed: Seed = 0) -> Floats:
    """Next period's demand from a recurrent neural network, which carries a memory from period to period.

    With under 12 periods or two demands to learn from, the result is SBA's.
    """
    return elman.forecast(history, hidden, seed)


@worksheet_function(ACCURACY, example=(RHYTHMIC_HISTORY, "GRNN_FORECAST", 6))
def LUMPY_HOLDOUT(
    history: HistoryArg, method: Compared, test: TestPeriods = None, initialise: FirstPeriods = None, seed: Seed = 0
) -> Floats:
    """Forecasts for the last periods, each one period ahead, from a method trained and tuned only on those before.

    It gives a row for each part and a column for each test period, ready for FORECAST_ERROR.
    """
    return holdout(history, method, Blocks.of(history.shape[1], test, initialise), seed).forecasts


@worksheet_function(ACCURACY, example=(RHYTHMIC_HISTORY, "GRNN_FORECAST", 6))
def LUMPY_SETTINGS(
    history: HistoryArg, method: Compared, test: TestPeriods = None, initialise: FirstPeriods = None, seed: Seed = 0
) -> Labels:
    """In words, the settings that LUMPY_HOLDOUT chose for each part, such as "alpha 0.15, hidden 4"."""
    return np.array(holdout(history, method, Blocks.of(history.shape[1], test, initialise), seed).described())


@worksheet_function(ACCURACY, example=(SAMPLE_HISTORY, [*SAMPLE_FORECAST, [0] * 15]), gives=Gives.TABLE)
def PERCENT_BEST(
    actual: Annotated[Floats, Numbers("The demand that occurred: a row, a column, or a part per row.")],
    forecasts: Annotated[
        Floats, Numbers("A row (or column) for each method. For many parts, the methods' blocks one under another.")
    ],
) -> list[list[Any]]:
    """For each method, the share of periods in which no other came closer to the demand: 0.25 is 25%.

    Methods that tie all count, so the shares can add up to more than 1. A period with a blank forecast is skipped.
    """
    upright = actual.shape[1] == 1 and len(actual) == len(forecasts) > 1
    demand, stacked = (actual.T, forecasts.T) if upright else (actual, forecasts)
    if stacked.shape[1] != demand.shape[1] or len(stacked) % len(demand):
        raise SpfcError(
            f"actual has {len(actual):,} by {actual.shape[1]:,} cells, but forecasts has "
            f"{len(forecasts):,} by {forecasts.shape[1]:,}. Give each method a range in the shape of actual."
        )
    past = periods_past(demand)
    demand, stacked = np.fmax(demand[:, :past], 0), stacked[:, :past]
    if stray := stray_period(demand, None, {}):
        raise SpfcError(f"actual, at position {stray.period + 1}, {stray.problem}")
    shares = across.percent_best(demand, stacked.reshape(-1, *demand.shape))
    return [shares.tolist()] if upright else shares[:, None].tolist()


@worksheet_function(ACCURACY, example=(SAMPLE_HISTORY, SAMPLE_FORECAST), gives=Gives.TABLE)
def GMAMAE(actual: ActualArg, forecast: ForecastArg) -> float:
    """One error figure for many parts: the geometric mean of their mean absolute errors, so big parts do not dominate.

    A part with no forecast is left out. One part forecast without any error makes the result 0.
    """
    return across.gmamae(actual, forecast)
