"""The four figures by which any levels are judged, as expected ahead or as replayed on the history."""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, ratio
from spfc_udfs.engine.stock import simulation
from spfc_udfs.engine.stock.shelf import Demands, Measures
from spfc_udfs.planning.inputs.catalogue import Catalogue, periods_in


class Outcome(NamedTuple):
    availability: float  # of all demands, the share served in full from the shelf; NaN with no demand
    value_filled: float  # of the demanded value, the share served from the shelf
    average_value: float
    orders: float


def outcome_weights(catalogue: Catalogue, demands: Demands, parts: Flags, counted: Flags) -> Measures:
    """What each measure of each part adds to the expected Outcome of `parts`. Orders are per year.

    Only the demands of `counted` parts count, unless there are none.
    """
    asked = parts & counted if demands.chance @ (parts & counted) else parts
    shares = (each * asked for each in (demands.chance, demands.pace * catalogue.worth))
    by_count, by_value = (ratio(each, each.sum()) for each in shares)
    return Measures(by_count, by_value, catalogue.worth * parts, catalogue.year * parts.astype(float))


def expected(measures: Measures, weights: Measures) -> Outcome:
    return Outcome(*(float(values @ each) for values, each in zip(measures, weights, strict=True)))


def replay_settled(
    catalogue: Catalogue, parts: Flags, minimum: Floats, maximum: Floats, periods: range, review: float
) -> simulation.Replay:
    """The levels run for up to two years before `periods`, since a shelf that starts full would flatter them."""
    longest = int(np.ceil(catalogue.lead_time.max()))
    settling = min(periods.start, max(periods_in(catalogue.table, 24), longest))
    demand = catalogue.demand[parts, periods.start - settling : periods.stop]
    terms = (catalogue.lead_time, minimum, maximum, catalogue.min_order, catalogue.pack)
    lead_time, low, high, min_order, pack = (term[parts] for term in terms)
    return simulation.replay(demand, lead_time, low, high, min_order, pack, None, settling, review)


def replayed(catalogue: Catalogue, parts: Flags, done: simulation.Replay, periods: range) -> Outcome:
    worth, demands = catalogue.worth[parts], np.count_nonzero(catalogue.demand[parts, periods.start : periods.stop])
    return Outcome(
        1 - done.stock_outs.sum() / demands if demands else np.nan,
        float(ratio(worth @ done.served, worth @ done.demanded)),
        float(worth @ done.average_stock),
        int(done.orders.sum()),
    )
