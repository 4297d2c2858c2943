"""Choosing a method and its settings."""

from typing import Annotated, Any

import numpy as np

from spfc_udfs.cells.arguments import Choice, Number, PerPart
from spfc_udfs.cells.results import Gives
from spfc_udfs.engine.accuracy import comparison
from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.classify import fsn
from spfc_udfs.engine.forecast import search, tuning
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.scores import tracking
from spfc_udfs.functions.declare import (
    CLASSES,
    FORECASTS,
    SAMPLE_HISTORY,
    SAMPLE_TABLE,
    HistoryArg,
    TableArg,
    worksheet_function,
)

ANY_CRITERION = 'A measure of FORECAST_ERROR, or "TRACKING" for the fewest periods out of control.'
SHOWN_MEASURES = ("RMSSE", "RMSE", "MAD", "ME")


@worksheet_function(
    FORECASTS,
    (SAMPLE_HISTORY, "TSB"),
    undefined="The criterion has no value on this history: MAPE and MPE need demand in every period. Try MSE.",
)
def BEST_PARAMS(
    history: HistoryArg,
    method: Annotated[str, Choice(f"One of {', '.join(search.SEARCHED)}.", search.SEARCHED)],
    criterion: Annotated[str, Choice(ANY_CRITERION, search.CRITERIA)] = "MSE",
) -> Floats:
    """The settings with which a method would have forecast this history best: alpha and beta, alpha, or periods.

    It tries constants from 0.1 to 0.9 and averages of 1 to 10 periods, and scores the one-step errors from period 2 on.
    A part's few demands make its own best settings unsteady; TUNE_METHODS finds one setting for many parts.
    """
    return search.best_per_part(history, method, criterion)


@worksheet_function(FORECASTS, (SAMPLE_TABLE, "TRACKING"), gives=Gives.TABLE)
def TUNE_METHODS(
    table: TableArg,
    criterion: Annotated[
        str, Choice('ME, MAD, MSE, RMSE, or "TRACKING" for the fewest periods out of control.', search.GROUP_CRITERIA)
    ] = "MSE",
    included: Annotated[
        Floats | None,
        PerPart("A column with 1 for each part to count, such as one class. Default: all.", 0, 1, whole=True, blank=0),
    ] = None,
    limit: Annotated[float, Number("The largest tracking signal that is still in control.")] = tracking.LIMIT,
    sba_constant: Annotated[
        str, Choice('The constant that deflates SBA: "beta", as SBA does, or "alpha".', ("beta", "alpha"))
    ] = "beta",
) -> list[list[Any]]:
    """The best settings of MOVING_AVG, SES, CROSTON, SBA and TSB for many parts together, their errors, and the winner.

    The grid is that of BEST_PARAMS. Scores are means over the parts, on the same periods that chose the settings. The
    last row is the all-zero forecast, which is never chosen. With no part included, only the names are shown.
    """
    demand = table if included is None else table[included > 0]
    found = tuning.tune(demand, np.ones((len(demand), 1), bool), limit=limit, printed_sba=sba_constant == "alpha")
    rows = [*(found.best(method, criterion, 0) for method in search.SEARCHED), found.zero(0)]
    winner = found.winner(criterion, 0).method
    return [
        [*tuning.HEADERS, "Choice"],
        *([*row.cells(), "Best" if row.method == winner else ""] if len(demand) else [row.method] for row in rows),
    ]


@worksheet_function(FORECASTS, (SAMPLE_TABLE, "RMSSE", 6), gives=Gives.TABLE)
def COMPARE_METHODS(
    table: TableArg,
    criterion: Annotated[str | None, Choice(f"{ANY_CRITERION} Default: RMSSE.", search.CRITERIA)] = None,
    holdout: Annotated[
        int | None,
        Number(
            "How many of the last periods to hold back. Default: a quarter, up to 12.", 1, MAX_LEAD_TIME, whole=True
        ),
    ] = None,
) -> list[list[Any]]:
    """Every method, ranked by how well it forecast the last periods from the earlier ones, beside forecasting nothing.

    Each method forecasts once, with its default settings. The third column is the one ranked by. The networks are
    slow, and run only on tables of up to 10 parts.
    """
    result = comparison.compare(table, criterion, holdout)
    shown = list(dict.fromkeys((result.criterion, *SHOWN_MEASURES)))
    return [
        ["Rank", "Method", *shown, "Note"],
        *([entry.rank, entry.method, *map(entry.scores.get, shown), entry.note] for entry in result.entries),
    ]


@worksheet_function(CLASSES, (SAMPLE_HISTORY,))
def FSN_CLASS(
    history: HistoryArg,
    fast: Annotated[float, Number("The share of periods with demand from which a part is fast.")] = fsn.FAST,
    slow: Annotated[float, Number("The share of periods with demand below which a part is non-moving.")] = fsn.SLOW,
) -> Labels:
    """Fast, Slow or Non-moving, by the share of periods with demand: fast from 50%, non-moving below 10%."""
    return fsn.fsn_class(history, fast, slow)
