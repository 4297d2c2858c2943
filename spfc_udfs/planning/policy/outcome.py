"""The four figures by which any levels are judged, as expected ahead or as replayed on the history."""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.stock import by_day, simulation
from spfc_udfs.engine.stock.shelf import Demands, Measures
from spfc_udfs.planning.inputs.by_day import day_after, first_days, period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue, periods_in


class Outcome(NamedTuple):
    availability: float  # of all demands, the share served in full from the shelf; NaN with no demand
    value_filled: float  # of the demanded value, the share served from the shelf
    average_value: float
    orders: float


def outcome_weights(catalogue: Catalogue, demands: Demands, parts: Flags) -> Measures:
    """What each measure of each part adds to the expected Outcome of `parts`. Orders are per year."""
    shares = (each * parts for each in (demands.chance, demands.pace * catalogue.worth))
    by_count, by_value = (ratio(each, each.sum()) for each in shares)
    return Measures(by_count, by_value, catalogue.worth * parts, catalogue.year * parts.astype(float))


def expected(measures: Measures, weights: Measures) -> Outcome:
    return Outcome(*(float(values @ each) for values, each in zip(measures, weights, strict=True)))


def replay_settled(
    catalogue: Catalogue,
    parts: Flags,
    minimum: Floats,
    maximum: Floats,
    periods: range,
    review: float,
    opening: Floats | None = None,
    slower: float = 1,
) -> simulation.Replay:
    """The levels run for up to two years before `periods`, since a shelf that starts full would flatter them.

    With an `opening` stock for every part, they start from that instead, and what is due is ordered at once. Each
    delivery takes `slower` times as long as it should.
    """
    longest = int(np.ceil(catalogue.lead_time.max()))
    settling = min(periods.start, max(periods_in(catalogue.table, 24), longest)) * (opening is None)
    low, high, min_order, pack = (term[parts] for term in (minimum, maximum, catalogue.min_order, catalogue.pack))
    deliveries = (catalogue.deliveries or Deliveries.about(catalogue.lead_time)).of(parts).times(slower)
    stock = high if opening is None else opening[parts]
    if catalogue.requests is None:
        demand = catalogue.demand[slice(None) if parts.all() else parts, periods.start - settling : periods.stop]
        if opening is not None:  # An empty period places the orders.
            demand, settling = np.pad(demand, ((0, 0), (1, 0))), 1
        rule = low, high, min_order, pack
        return simulation.replay(demand, deliveries.mean, *rule, stock, settling, review, deliveries.spread)
    days, span = period_days(catalogue.table), _days(catalogue, periods, settling)
    asked = _requests(catalogue, parts, span.first, span.end)
    return by_day.replay(asked, span, deliveries.times(days), (low, high, min_order, pack), stock, review * days)


def demands_in(catalogue: Catalogue, parts: Flags, periods: range) -> Ints:
    """For each of these parts: its requests, or else its periods with demand."""
    if catalogue.requests is None:
        return np.count_nonzero(catalogue.demand[parts, periods.start : periods.stop], axis=1)
    span = _days(catalogue, periods, 0)
    return _requests(catalogue, parts, span.first, span.end).counts(int(parts.sum()))


def replayed(catalogue: Catalogue, parts: Flags, done: simulation.Replay, periods: range) -> Outcome:
    worth = catalogue.worth[parts]
    return Outcome(
        served(done),
        float(ratio(worth @ done.served, worth @ done.demanded)),
        float(worth @ done.average_stock),
        int(done.orders.sum()),
    )


def served(done: simulation.Replay, among: Flags | slice = slice(None)) -> float:
    """The availability; NaN with no demand."""
    return 1 - float(ratio(done.stock_outs[among].sum(), done.demands[among].sum()))


def _days(catalogue: Catalogue, periods: range, settling: int) -> by_day.Days:
    table, starts = catalogue.table, first_days(catalogue.table).tolist()
    end = min(starts[periods.stop], day_after(table, len(table.periods)))
    return by_day.Days(starts[periods.start - settling], starts[periods.start], end)


def _requests(catalogue: Catalogue, parts: Flags, first: int, end: int) -> Requests:
    every = catalogue.requests
    assert every is not None
    return every.take(parts[every.rows] & (every.days >= first) & (every.days < end)).moved(parts.cumsum() - 1)
