"""Every method side by side: each forecasts once from the earlier periods, and is scored on the held-back ones."""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.errors import OutOfRange, Undefined
from spfc_udfs.engine.forecast.methods import METHODS, ZERO
from spfc_udfs.engine.forecast.search import CRITERIA, TRACKING
from spfc_udfs.engine.lead_time import markov
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.phrases import counted
from spfc_udfs.engine.pooled import model as pooled
from spfc_udfs.engine.scores import measures, tracking

MARKOV, POOLED = "MARKOV_LTD", "POOLED_FORECAST"
USUAL_HOLDOUT = 12
MAX_NETWORK_PARTS = 10
REWARD_ZEROS = ("MAD", "MAPE", "AMAPE", "MASE")


@dataclass(frozen=True)
class Entry:
    method: str
    scores: dict[str, float]  # by each of CRITERIA; empty where the method was not run
    note: str = ""
    rank: int | None = None


@dataclass(frozen=True)
class Comparison:
    criterion: str
    holdout: int
    entries: list[Entry]  # the best first


def compare(demand: Floats, criterion: str | None = None, holdout: int | None = None) -> Comparison:
    """The criterion defaults to RMSSE, or to RMSE where no history varies. Methods use their default settings."""
    holdout = _holdout(demand.shape[1], holdout)
    known, actual = demand[:, :-holdout], demand[:, -holdout:]
    entries = []
    for method in (*METHODS, MARKOV, POOLED, ZERO):
        forecast, note = _forecast(method, known, holdout)
        scores = {} if forecast is None else table_scores(actual, np.repeat(forecast[:, None], holdout, 1), known)
        entries.append(Entry(method, scores, note))

    defined = {name for name, score in entries[-1].scores.items() if not np.isnan(score)}
    criterion = criterion or ("RMSSE" if "RMSSE" in defined else "RMSE")
    if criterion not in defined:
        raise Undefined(f"{criterion} has no value for any part in the last {counted(holdout, 'period')}. Try RMSE.")
    if criterion in REWARD_ZEROS:
        entries[-1] = Entry(ZERO, entries[-1].scores, f"{criterion} rewards forecasting nothing: choose by RMSSE.")
    return Comparison(criterion, holdout, _ranked(entries, criterion))


def table_scores(actual: Floats, forecast: Floats, known: Floats) -> dict[str, float]:
    """Each of CRITERIA as the mean over the parts for which it has a value, with the exceptions below."""
    scores = {name: _mean(measures.measure(name, actual, forecast, known)) for name in measures.MEASURES}
    # Roots are taken last: over a few periods a part's own RMSE is nearly its MAD, which rewards zeros.
    with np.errstate(over="ignore"):
        scores["RMSSE"] = _mean(measures.rmsse(actual, forecast, known) ** 2) ** 0.5
        scores["AMAPE"] = float(ratio(np.array(scores["MAD"]), np.array(actual.mean())))
    scores["RMSE"] = scores["MSE"] ** 0.5
    scores[TRACKING] = float(tracking.out_of_control(actual, forecast).mean())
    return {name: scores[name] for name in CRITERIA}


def _holdout(periods: int, asked: int | None) -> int:
    if periods < 2:
        raise Undefined("One period leaves nothing to hold back. Give a history of two periods or more.")
    most = min(periods - 1, MAX_LEAD_TIME)
    if asked is not None and not 1 <= asked <= most:
        raise OutOfRange(f"holdout is {asked:,}, but must be from 1 to {most:,} for this history. Try leaving it out.")
    return asked or min(max(periods // 4, 1), USUAL_HOLDOUT)


def _forecast(method: str, known: Floats, holdout: int) -> tuple[Floats | None, str]:
    """Demand per period over the holdout, or None; and what the reader should know of it."""
    if method == ZERO:
        return np.zeros(len(known)), "Forecasts nothing: the mark to beat."
    if method in METHODS and METHODS[method].slow and len(known) > MAX_NETWORK_PARTS:
        return None, f"Not run: networks are slow. Select at most {MAX_NETWORK_PARTS} parts to include them."
    try:
        if method == MARKOV:
            return markov.lead_time_demand(known, holdout).mean / holdout, ""
        if method == POOLED:
            model = pooled.fit(known)
            return model.forecast(holdout), "" if model.is_pooled else model.note
        forecast = METHODS[method].forecast(known)
    except OutOfRange as too_large:
        return None, f"Not run. {too_large}"
    untrained = METHODS[method].slow and np.array_equal(forecast, METHODS["SBA"].forecast(known))
    return forecast, "Too little history to train on: SBA stands in." if untrained else ""


def _ranked(entries: list[Entry], criterion: str) -> list[Entry]:
    """A tie goes to the lower RMSE; methods that tie on that too share a rank."""

    def loss(entry: Entry) -> tuple[float, ...]:
        return tuple(float(f"{abs(entry.scores[name]):.10g}") for name in (criterion, "RMSE"))

    run = sorted((entry for entry in entries if entry.scores), key=loss)
    losses = [loss(entry) for entry in run]
    ranked = [Entry(entry.method, entry.scores, entry.note, losses.index(loss(entry)) + 1) for entry in run]
    return ranked + [entry for entry in entries if not entry.scores]


def _mean(values: Floats) -> float:
    defined = values[~np.isnan(values)]
    with np.errstate(over="ignore", invalid="ignore"):
        return float(defined.mean()) if len(defined) else np.nan
