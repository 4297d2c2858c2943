"""Replaying a min/max rule over a demand history.

The shelf starts at the max, with nothing on order. In each period demand is served, or waits for the next delivery;
then an order is placed if one is due. It arrives after L whole periods: an order at the end of January with L = 2
serves April. With a fractional L, a busy part's order arrives after that fraction of a period's demand, and a rare
part's orders take the shorter and the longer time in turn.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.lead_time.distribution import lead_times
from spfc_udfs.engine.lead_time.part_period import Usage
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.engine.stopping import stop_if_unwanted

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
    terms = (lead_times(lead_time, len(demand)), minimum, maximum, min_order, pack)
    opening = maximum if opening_stock is None else opening_stock
    each = (np.broadcast_to(values, len(demand)) for values in (*terms, opening, 0.0 if spread is None else spread))
    served, stock_outs, held, orders = by_rows(
        partial(_run, settling, max(review, 1)), demand, *each, np.arange(len(demand))
    ).T
    demanded, demands = demand[:, settling:].sum(axis=1), np.count_nonzero(demand[:, settling:], axis=1)
    average = held / (demand.shape[1] - settling)
    return Replay(
        demanded, np.minimum(served, demanded), stock_outs.astype(np.intp), average, orders.astype(np.intp), demands
    )


def _run(settling: int, review: float, demand: Floats, *terms: np.ndarray) -> Floats:
    """A row a part: the units served, the demands short, the sum of the stock, and the orders."""
    (parts, periods), (lead, minimum, maximum, min_order, pack, opening, spread, numbers) = demand.shape, terms
    early = lead % 1 * (Usage.of(demand).withdrawals > 1) if (lead % 1).any() else np.zeros(parts)
    lead, factors = (lead - early).round(9), Deliveries(np.exp(-(spread**2) / 2), spread)
    stock = np.array(opening, float)  # below 0 while demand waits
    position = stock.copy()
    arrivals = np.zeros((periods + 1, parts))  # the last row takes whatever comes after the history
    served, stock_outs, held, orders, placed = np.zeros((5, parts))
    for period, wanted in enumerate(np.ascontiguousarray(demand.T)):
        stop_if_unwanted()
        # Demands, of which `early` comes before this period's deliveries.
        asked = np.flatnonzero(wanted)
        units, there = wanted[asked], stock[asked]
        before, delivered = units * early[asked], there + arrivals[period, asked]
        short = ((before - there.clip(0)).clip(0) + (units - before - (delivered - before).clip(0)).clip(0)).round(9)
        stock += arrivals[period]
        stock -= wanted
        position -= wanted

        # Orders.
        is_look = (period + 1) // review > period // review
        due = np.flatnonzero((position <= minimum + 1e-9) & (maximum - position > 1e-9) & is_look)
        order, own, count = (
            order_quantity(maximum[due] - position[due], min_order[due], pack[due]),
            lead[due],
            placed[due],
        )
        wait = np.floor((count + 1) * own + 0.5) - np.floor(count * own + 0.5)
        if spread.any():
            drawn = (own + early[due]) * factors.of(due).drawn(numbers[due], np.full(len(due), period))
            wait = np.where(spread[due] > 0, np.floor(drawn - early[due] + (count * GOLDEN + 0.5) % 1).clip(0), wait)
        arrivals[np.minimum(period + 1 + wait, periods).astype(np.intp), due] += order
        position[due] += order
        placed[due] += 1

        if period >= settling:
            served[asked] += (units - short).clip(0)
            stock_outs[asked] += short > 0
            held += stock.clip(0)
            orders[due] += 1
    return np.column_stack((served, stock_outs, held, orders))
