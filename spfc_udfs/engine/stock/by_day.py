"""Replaying a min/max rule request by request, as an ERP system runs it.

An order goes out at night, and is there on the morning after its lead time. A request that cannot be served in full
takes what there is, and waits for the rest.
"""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.lines import DAYS, Requests
from spfc_udfs.engine.stock.ordering import order_now
from spfc_udfs.engine.stock.simulation import Replay
from spfc_udfs.engine.stopping import stop_if_unwanted


class Days(NamedTuple):
    """Ordinals. The days before `counted` only bring the store into its stride."""

    first: int
    counted: int
    end: int  # the day after the last


def replay(
    requests: Requests,
    days: Days,
    deliveries: Deliveries,
    rule: tuple[Floats, Floats, Floats, Floats],
    opening_stock: Floats,
    review: float = 1,
) -> Replay:
    """`rule` is each part's min, max, minimum order and pack. Lead times and the review period are in days."""
    parts = len(opening_stock)
    asked = requests.take((requests.days >= days.first) & (requests.days < days.end))
    orders = _orders(asked, days, rule, opening_stock, max(review, 1))
    due = orders.days + 1 + np.round(deliveries.of(orders.rows).drawn(orders.rows, orders.days)).astype(np.intp)

    # Every part's movements in order of time: its opening stock, then each day's deliveries before its requests.
    opening = Requests(np.arange(parts), np.full(parts, days.first), opening_stock)
    arriving = Requests(orders.rows, due, orders.quantities).take(due < days.end)
    moves = Requests.joined([opening, arriving, Requests(asked.rows, asked.days, -asked.quantities)])
    order = moves.keys.argsort(kind="stable")
    moves, is_request = moves.take(order), order >= parts + len(arriving.rows)
    stock = _running(moves)
    until = np.where(np.diff(moves.rows, append=-1) != 0, days.end, np.roll(moves.days, -1))
    held = stock.clip(0) * (until.clip(days.counted) - moves.days.clip(days.counted))

    counts = is_request & (moves.days >= days.counted)
    rows, wanted = moves.rows[counts], -moves.quantities[counts]
    short = np.minimum(-stock[counts], wanted).clip(0)
    return Replay(
        np.bincount(rows, wanted, parts).astype(float),
        np.bincount(rows, wanted - short, parts).astype(float),
        np.bincount(rows[short > 0], minlength=parts),
        np.bincount(moves.rows, held, parts) / (days.end - days.counted),
        np.bincount(orders.rows[orders.days >= days.counted], minlength=parts),
        np.bincount(rows, minlength=parts),
    )


def _orders(
    asked: Requests, days: Days, rule: tuple[Floats, Floats, Floats, Floats], opening: Floats, review: float
) -> Requests:
    """They follow from the stock position alone, which only a request lowers. The opening stock is looked at too."""
    parts = len(opening)
    looks = days.first - 1 + np.round(np.ceil(((asked.days - days.first + 1) / review).round(9)) * review)
    keys, look = np.unique(
        np.concatenate((np.arange(parts) * DAYS + days.first - 1, asked.rows * DAYS + looks.astype(np.int64))),
        return_inverse=True,
    )
    taken = np.bincount(look[parts:], asked.quantities, len(keys))
    rows = (keys // DAYS).astype(np.intp)
    counts = np.bincount(rows, minlength=parts)

    # The busiest parts first, so that those with a first, second, third... look are always the leading ones.
    busiest = (-counts).argsort(kind="stable")
    starts, position, terms = (counts.cumsum() - counts)[busiest], opening[busiest], [each[busiest] for each in rule]
    ordered = np.zeros(len(keys))
    for number, among in enumerate((-counts[busiest]).searchsorted(-np.arange(counts.max(initial=0))).tolist()):
        stop_if_unwanted()
        at = starts[:among] + number
        position = (position[:among] - taken[at]).round(9)
        ordered[at] = order = order_now(position, *(each[:among] for each in terms))
        position += order
    placed = Requests(rows, (keys % DAYS).astype(np.intp), ordered)
    return placed.take((ordered > 0) & (placed.days < days.end))


def _running(moves: Requests) -> Floats:
    """Each part's own running total. Its last total is taken off at the next part, so the sum stays small and exact."""
    amounts, firsts = moves.quantities.copy(), np.flatnonzero(moves.earlier == 0)
    amounts[firsts[1:]] -= np.add.reduceat(moves.quantities, firsts)[:-1] if len(firsts) else 0
    return amounts.cumsum().round(6)
