"""Bhosale's (2019) trial: the weighted forecast before and after normalizing, scored on the periods that follow."""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.accuracy.first_fill import first_fill, stock_for
from spfc_udfs.engine.arrays import Flags, Floats, Labels
from spfc_udfs.engine.classify.movers import mover_class
from spfc_udfs.engine.clean import spikes
from spfc_udfs.engine.forecast import weighted_average
from spfc_udfs.engine.scores.measures import mse

TEST_PERIODS = 3
MIN_HISTORY = 4  # with 3 periods, standard deviation / mean cannot reach the threshold


@dataclass(frozen=True)
class Treatment:
    history: Floats  # the periods that count
    order_lines: Floats
    movers: Labels
    treated: Flags  # fast and medium movers with a spike
    before: Floats  # the forecast per period
    after: Floats


@dataclass(frozen=True)
class Outcome:
    """Of some parts together. NaN where there is nothing to measure."""

    mse: float
    stock_value: float
    availability: float


def treat(demand: Floats, order_lines: Floats | None = None) -> Treatment:
    """Where a part's order lines are not known (NaN), each period with demand counts as one."""
    history = demand[:, -weighted_average.SPAN :]
    lines = (history > 0).sum(axis=1).astype(float)
    if order_lines is not None:
        lines = np.where(np.isnan(order_lines), lines, np.fmax(order_lines, 0))
    movers = mover_class(lines)
    calm = np.where((movers != "Slow")[:, None], spikes.normalize(history), history)
    before, after = weighted_average.forecast(history), weighted_average.forecast(calm)
    return Treatment(history, lines, movers, (calm != history).any(axis=1), before, after)


def squared_error(actual: Floats, forecast: Floats) -> Floats:
    """Each part's MSE, with one forecast for all the periods."""
    return mse(actual, np.broadcast_to(forecast[:, None], actual.shape))


def outcome(actual: Floats, forecast: Floats, prices: Floats) -> Outcome:
    """The stock is one period's forecast."""
    if not len(actual):
        return Outcome(np.nan, np.nan, np.nan)
    stock = stock_for(forecast)
    wanted, met = (count.sum() for count in first_fill(actual, stock))
    return Outcome(squared_error(actual, forecast).mean(), float(stock @ prices), met / wanted if wanted else np.nan)
