"""Replaying a min/max rule over a demand history.

The shelf starts at the max, with nothing on order. In each period demand is served, or waits for the next delivery;
then an order is placed if one is due. It arrives after L whole periods: an order at the end of January with L = 2
serves April. With a fractional L, a busy part's order arrives after that fraction of a period's demand, and a rare
part's orders take the shorter and the longer time in turn.
"""

from dataclasses import dataclass, field

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.lead_time.distribution import lead_times
from spfc_udfs.engine.lead_time.part_period import Usage
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.stock.ordering import order_now

GOLDEN = 0.618  # its multiples spread evenly from 0 to 1, so that rounding by them keeps the mean


@dataclass(frozen=True)
class Replay:
    """A value a part."""

    demanded: Floats
    served: Floats  # units served from the shelf when they were asked for
    stock_outs: Ints  # demands that were not served in full
    average_stock: Floats  # on the shelf at the end of a period
    orders: Ints
    demands: Ints = field(default_factory=lambda: np.zeros(0, np.intp))  # how many there were

    @property
    def fill_rate(self) -> Floats:
        """NaN for a part with no demand."""
        return ratio(self.served, self.demanded)


def replay(
    demand: Floats,
    lead_time: float | Floats,
    minimum: Floats,
    maximum: Floats,
    min_order: float | Floats = 0,
    pack: float | Floats = 1,
    opening_stock: Floats | None = None,
    settling: int = 0,
    review: float = 0,
    spread: Floats | None = None,
) -> Replay:
    """The first `settling` periods only bring the store into its stride, and are not counted.

    With a `review` of more than one period, orders go out only that often. With a `spread`, each lead time is lognormal
    about its mean, with that standard deviation of its log.
    """
    parts, periods = demand.shape
    lead, rows = lead_times(lead_time, parts), np.arange(parts)
    early = lead % 1 * (Usage.of(demand).withdrawals > 1) if (lead % 1).any() else np.zeros(parts)
    lead, review = (lead - early).round(9), max(review, 1)
    stock = np.array(maximum if opening_stock is None else opening_stock, float)  # below 0 while demand waits
    position = stock.copy()
    arrivals = np.zeros((periods + 1, parts))  # the last row takes whatever comes after the history
    served, held = np.zeros((2, parts))
    stock_outs, orders, placed = np.zeros((3, parts), np.int64)
    for period, wanted in enumerate(demand.T):
        before = wanted * early
        short = (before - stock.clip(0)).clip(0)
        stock += arrivals[period]
        short = (short + (wanted - before - (stock - before).clip(0)).clip(0)).round(9)
        stock -= wanted

        position -= wanted
        is_look = (period + 1) // review > period // review
        order = order_now(position, minimum, maximum, min_order, pack) * is_look
        position += order
        wait = np.floor((placed + 1) * lead + 0.5) - np.floor(placed * lead + 0.5)
        if spread is not None and spread.any():
            factors = Deliveries(np.exp(-(spread**2) / 2), spread).drawn(rows, np.full(parts, period))
            drawn = np.floor((lead + early) * factors - early + (placed * GOLDEN + 0.5) % 1).clip(0)
            wait = np.where(spread > 0, drawn, wait)
        arrivals[np.minimum(period + 1 + wait, periods).astype(int), rows] += order
        placed += order > 0
        if period >= settling:
            served += (wanted - short).clip(0)
            stock_outs += short > 0
            held += stock.clip(0)
            orders += order > 0
    demanded, demands = demand[:, settling:].sum(axis=1), np.count_nonzero(demand[:, settling:], axis=1)
    return Replay(demanded, np.minimum(served, demanded), stock_outs, held / (periods - settling), orders, demands)
