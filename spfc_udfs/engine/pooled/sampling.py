"""Which examples the model learns from, and in what order.

Each example's luck is a hash of the part's history up to it, not a draw from one stream. So a new period or a corrected
cell leaves the other examples' luck alone, training takes nearly the same path, and stock levels move little.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.engine.arrays import Floats, Ints

MAX_EXAMPLES, MAX_EXAMPLE_CELLS = 90_000, 10_000_000
MAX_CANDIDATES = 2_000_000
RECENCY = 0.5  # an example this share of the history ago counts half
UNUSED_SHARE = 0.25  # of the examples with no demand yet, which are all alike, this share is enough

Keys = NDArray[np.uint64]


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
        keys = [_mixed(self.key + np.uint64(1000 * seed + number + 1)) for number in passes]
        orders = [each.argsort(kind="stable") for each in keys]
        first = _mixed(np.concatenate([each[order] for each, order in zip(keys, orders, strict=True)])[:count])
        return np.concatenate(orders)[:count], np.stack((_uniform(first), _uniform(_mixed(first))))


def choose(units: Floats) -> Sample:
    """`units` is sorted, so that parts with the same past are neighbours."""
    parts, periods = units.shape
    earliest, rows = int(np.clip(periods // 6, 1, 12)), np.arange(0, parts, 1 + units.size // MAX_CANDIDATES)
    history, place = np.ascontiguousarray(units[rows].T), np.arange(len(rows))
    keys, past = np.zeros(history.shape, np.uint64), np.zeros(len(rows), np.uint64)
    for period, demand in enumerate(history[:-1], start=1):
        past = _mixed(past + demand.view(np.uint64))
        twins = place - np.maximum.accumulate(place * (past != np.roll(past, 1)))
        keys[period] = _mixed(past + twins.astype(np.uint64))

    recency = 0.5 ** (np.arange(periods - earliest, 0, -1) / (RECENCY * periods))
    used = np.logical_or.accumulate(history > 0)[earliest - 1 : -1]
    chance = recency[:, None] * np.where(used, 1, UNUSED_SHARE)
    chance = np.minimum(chance * (min(MAX_EXAMPLES, MAX_EXAMPLE_CELLS // periods) / chance.sum()), 1)
    origin, part = (_uniform(keys[earliest:]) < chance).nonzero()
    weight = recency[origin] / chance[origin, part]
    origin += earliest
    return Sample(rows[part], origin, weight / weight.mean(), keys[origin, part], parts * (periods - earliest))


def _mixed(keys: Keys) -> Keys:
    """One step of the SplitMix64 generator (Steele, Lea and Flood 2014)."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(factor)
    return keys ^ (keys >> np.uint64(31))


def _uniform(keys: Keys) -> Floats:
    return (keys >> np.uint64(11)).astype(float) / 2.0**53


def luck(keys: Keys) -> Floats:
    """A number between 0 and 1 for each key, always the same."""
    return _uniform(_mixed(keys)).clip(1e-9, 1 - 1e-9)
