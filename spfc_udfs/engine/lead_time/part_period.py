"""A lead time that ends part of the way through a period. The one rule for every method.

A period's demand comes in a number of equal withdrawals, and each falls within the lead time with the chance of the
fraction. A rare part has one withdrawal, so the fraction scales its chance. A busy part has many, so it scales its
quantity. What the last period adds is the gap between equal quantiles of the whole lead times either side, so the
result lies between those two, rises with the fraction, and has its mean in proportion.
"""

from collections.abc import Callable, Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.lead_time.grid import units_in_one

MAX_WITHDRAWALS = 30  # period totals cannot show that use is any more even than this
RECENT, SHORTEST = 24, 6  # periods that show how busy a part is
BATCH = 128
ROUND_NUMBERS = np.unique((1.01 ** np.arange(6000)).round())  # every unit up to 100, then steps of 1%

Spread = tuple[Floats, Floats]  # one part's rising quantities, and their chances


class Usage(NamedTuple):
    """How each part's demand is spread within a period."""

    withdrawals: Ints  # in a period that has demand
    scale: Floats  # the smallest units to 1 of the table's quantities

    @classmethod
    def of(cls, demand: Floats) -> "Usage":
        """Withdrawals come at random, so few empty periods, or totals that vary little, both mean many of them."""
        scale = units_in_one(demand)
        return cls(by_rows(cls._withdrawals, demand, scale), scale)

    @staticmethod
    def _withdrawals(demand: Floats, scale: Floats) -> Ints:
        recent = demand[:, -RECENT:]
        periods = (demand.shape[1] - (demand > 0).argmax(axis=1)).clip(SHORTEST).clip(max=recent.shape[1])
        hits, total = np.count_nonzero(recent, axis=1), recent.sum(axis=1)
        by_gaps = np.log((periods + 1) / (periods - hits + 0.5))
        # Changes from one period to the next leave out a trend or a season. The quarter is doubt, for short histories.
        changes = np.diff(ratio(recent * periods[:, None], total[:, None], 0))
        changes *= np.arange(changes.shape[1], 0, -1) < periods[:, None]
        rate = np.maximum(by_gaps, periods / ((changes**2).sum(axis=1) / 2 + 0.25))
        most = ratio(total * scale, hits, 1).round().clip(1, MAX_WITHDRAWALS)
        return np.minimum(rate / -np.expm1(-rate), most).astype(np.intp)


def with_part_periods(
    usage: Callable[[], Usage], lead: Floats, by_chance: Callable[[Ints, Floats], LeadTimeDemand]
) -> LeadTimeDemand:
    """`by_chance(rows, lead)` is a method's result for some parts, where a fraction scales the last period's chance."""
    parts, fraction = len(lead), lead % 1
    if not fraction.any():
        return by_chance(np.arange(parts), lead)
    withdrawals, scale = usage()
    is_busy = (fraction > 0) & (withdrawals > 1)
    if not is_busy.any():
        return by_chance(np.arange(parts), lead)

    def between(rows: Ints) -> LeadTimeDemand:
        shorter, longer = (by_chance(rows, np.floor(lead[rows]) + more) for more in (0, 1))

        def pieces() -> Iterator[Piece]:
            low, high = (_spreads(demand) for demand in (shorter, longer))
            each = enumerate(zip(fraction[rows], withdrawals[rows], scale[rows], strict=True))
            yield _as_piece([_between(low[at], high[at], *part) for at, part in each])

        return LeadTimeDemand(shorter.mean + fraction[rows] * (longer.mean - shorter.mean), pieces)

    busy, rare = np.flatnonzero(is_busy), np.flatnonzero(~is_busy)
    groups = [(rows, between(rows)) for rows in np.split(busy, range(BATCH, len(busy), BATCH))]
    return LeadTimeDemand.joined(parts, [*groups, *([(rare, by_chance(rare, lead[rare]))] if len(rare) else [])])


def _spreads(demand: LeadTimeDemand) -> dict[int, Spread]:
    rows = (row for piece in demand.pieces() for row in zip(*piece, strict=True))
    return {part: (quantities[chances > 0], chances[chances > 0]) for part, quantities, chances in rows}


def _between(shorter: Spread, longer: Spread, fraction: float, withdrawals: int, scale: float) -> Spread:
    cumulative = [chances.cumsum() / chances.sum() for _, chances in (shorter, longer)]
    levels = np.unique(np.concatenate(([0.0], *cumulative)))
    low, high = (
        quantities[upto[:-1].searchsorted(levels[1:])]
        for (quantities, _), upto in zip((shorter, longer), cumulative, strict=True)
    )
    within = np.arange(withdrawals + 1)
    ways = np.array([comb(withdrawals, count) for count in within])
    chances = np.outer(ways * fraction**within * (1 - fraction) ** within[::-1], np.diff(levels)).ravel()
    totals = (low + np.outer(within / withdrawals, high - low)).ravel()

    # A total is shared between its neighbours on a grid that holds both ends, which keeps the mean and the order.
    first, last = ROUND_NUMBERS.searchsorted((low[0] * scale, high[-1] * scale))
    grid = np.unique(np.concatenate((low, high, ROUND_NUMBERS[first:last] / scale)))
    position = np.interp(totals, grid, np.arange(len(grid), dtype=float)).round(9)
    below = position.astype(np.intp)
    raised = chances * (position - below)
    summed = np.bincount(below, chances - raised, len(grid)) + np.bincount(below + 1, raised, len(grid) + 1)[:-1]
    return grid[summed > 1e-14], summed[summed > 1e-14].astype(float)


def _as_piece(spreads: list[Spread]) -> Piece:
    quantities, chances = np.zeros((2, len(spreads), max(len(each) for each, _ in spreads)))
    for row, (own, of_own) in enumerate(spreads):
        quantities[row, : len(own)], quantities[row, len(own) :], chances[row, : len(own)] = own, own[-1], of_own
    return Piece(np.arange(len(spreads)), quantities, chances)
