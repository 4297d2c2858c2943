"""Which examples the model learns from, and in what order.

Each example's luck is a hash of the part's history up to it, not a draw from one stream. So a new period or a corrected
cell leaves the other examples' luck alone, training takes nearly the same path, and stock levels move little.
"""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.luck import Keys, mixed, uniform

MAX_EXAMPLES, MAX_EXAMPLE_CELLS = 90_000, 10_000_000
MAX_CANDIDATES = 2_000_000
RECENCY = 0.5  # an example this share of the history ago counts half
UNUSED_SHARE = 0.25  # of the examples with no demand yet, which are all alike, this share is enough


class Sample(NamedTuple):
    """A row an example, in order of origin."""

    part: Ints
    origin: Ints  # how many periods are known
    weight: Floats
    key: Keys
    possible: int  # how many there were to choose from

    def visits(self, count: int, seed: int) -> tuple[Ints, Floats]:
        """That many rows, in shuffled passes; and two numbers from 0 to 1 for each, to take its other chances."""
        passes = range(count // len(self.key) + 1)
        keys = [mixed(self.key + np.uint64(1000 * seed + number + 1)) for number in passes]
        orders = [each.argsort(kind="stable") for each in keys]
        first = mixed(np.concatenate([each[order] for each, order in zip(keys, orders, strict=True)])[:count])
        return np.concatenate(orders)[:count], np.stack((uniform(first), uniform(mixed(first))))


def choose(units: Floats) -> Sample:
    """`units` is sorted, so that parts with the same past are neighbours."""
    parts, periods = units.shape
    earliest, rows = int(np.clip(periods // 6, 1, 12)), np.arange(0, parts, 1 + units.size // MAX_CANDIDATES)
    history, place = np.ascontiguousarray(units[rows].T), np.arange(len(rows))
    keys, past = np.zeros(history.shape, np.uint64), np.zeros(len(rows), np.uint64)
    for period, demand in enumerate(history[:-1], start=1):
        past = mixed(past + demand.view(np.uint64))
        twins = place - np.maximum.accumulate(place * (past != np.roll(past, 1)))
        keys[period] = mixed(past + twins.astype(np.uint64))

    recency = 0.5 ** (np.arange(periods - earliest, 0, -1) / (RECENCY * periods))
    used = np.logical_or.accumulate(history > 0)[earliest - 1 : -1]
    chance = recency[:, None] * np.where(used, 1, UNUSED_SHARE)
    chance = np.minimum(chance * (min(MAX_EXAMPLES, MAX_EXAMPLE_CELLS // periods) / chance.sum()), 1)
    origin, part = (uniform(keys[earliest:]) < chance).nonzero()
    weight = recency[origin] / chance[origin, part]
    origin += earliest
    return Sample(rows[part], origin, weight / weight.mean(), keys[origin, part], parts * (periods - earliest))
