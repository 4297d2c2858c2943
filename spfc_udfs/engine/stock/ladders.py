"""Marginal analysis: the least cost of a total gain, where each part has a ladder of options.

Minimizing the sum of the costs for a given sum of the gains splits, with a Lagrange multiplier L, into one problem a
part: minimize cost - L x gain. Its answer is on the upper hull of the part's options, at the last step whose money per
gain is within L. So raising L passes through the best plan for every total gain.
(Everett 1963, Generalized Lagrange multiplier method; for spares, Sherbrooke, Optimal Inventory Modeling of Systems.)

Money per gain is counted in *rungs* of its logarithm. The steps of all ladders then need no sorting, since each batch
of parts adds its own to a tally by rung; and equal parts are treated alike.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.batches import Batches
from spfc_udfs.engine.stock.shelf import Measures
from spfc_udfs.engine.stopping import stop_if_unwanted

RUNGS = 1024  # to a doubling: 0.07% each
FIRST = -(2**29)  # the rung of a part's cheapest option, which is always taken
NEVER = FIRST + 1  # a limit that takes no step
BATCH_OPTIONS = 2**16


class Options(NamedTuple):
    """Pairs of levels, an entry each. In a ladder they are by part, then by cost."""

    part: Ints
    minimum: Floats
    maximum: Floats
    availability: Floats
    filled: Floats
    stock: Floats
    orders: Floats
    rung: Ints  # of the step up to each

    @classmethod
    def joined(cls, lists: Iterable["Options"]) -> "Options":
        return cls(*map(np.concatenate, zip(*lists, strict=True)))

    @property
    def measures(self) -> Measures:
        return Measures(self.availability, self.filled, self.stock, self.orders)

    @property
    def firsts(self) -> Ints:
        return np.flatnonzero(self.rung == FIRST)

    def take(self, which: np.ndarray) -> "Options":
        return Options(*(each[which] for each in self))


def rung_of(money_per_gain: Floats) -> Ints:
    return np.ceil(np.log2(money_per_gain.clip(1e-30, 1e38)) * RUNGS - 1e-4).astype(np.intp)


def money_per_gain(rung: Ints) -> Floats:
    return np.exp2(rung.clip(-1000 * RUNGS) / RUNGS)


class Climb(NamedTuple):
    """Totals over the parts, before any step and then at each height at which some step is taken."""

    heights: Ints  # in rungs; the first is below all steps
    totals: Floats  # a row for each measure that was asked for


class Ladders:
    """Every part's ladder, in batches."""

    def __init__(self, parts: int, ladders: Iterable[Options]) -> None:
        self.parts, self.batches = parts, Batches(_merged(ladders))

    def up_to(self, limit: Ints) -> Options:
        """Each part's option, in the parts' order, when it takes every step up to its own limit."""
        chosen = []
        for batch in self._each():
            taken = np.add.reduceat(batch.rung <= limit[batch.part], firsts := batch.firsts, dtype=np.intp)
            chosen.append(batch.take(firsts + taken.clip(1) - 1))
        return _in_order(Options.joined(chosen))

    def climb(self, base: Ints, *weights: Floats) -> Climb:
        """A step's height is its rung less its part's `base`. A part whose base is NEVER stays at its first option.

        There is a weight a part for the first measure, and for as many of the others as are wanted.
        """
        start, tallies = np.zeros((len(weights), 1)), []
        for batch in self._each():
            firsts, steps = batch.firsts, np.flatnonzero((batch.rung != FIRST) & (base[batch.part] > NEVER))
            parts, gains = batch.part[steps], []
            for at, (values, weight) in enumerate(zip(batch.measures, weights, strict=False)):
                start[at] += values[firsts] @ weight[batch.part[firsts]]
                gains.append((values[steps] - values[steps - 1]) * weight[parts])
            tallies.append(_tallied(batch.rung[steps] - base[parts], gains))
        heights, summed = _tallied(
            np.concatenate([each for each, _ in tallies]), np.hstack([each for _, each in tallies])
        )
        return Climb(
            np.append(heights[:1] - RUNGS if len(heights) else 0, heights), np.hstack((start, summed)).cumsum(axis=1)
        )

    def stock_for(self, availability: Floats) -> Floats:
        """The average stock with which each part reaches its availability, between the options either side of it."""
        stock = np.zeros(self.parts)
        for batch in self._each():
            firsts, reached, wanted = batch.firsts, batch.availability, availability[batch.part]
            short = np.add.reduceat(reached < wanted, firsts, dtype=np.intp)
            above = np.minimum(firsts + short, np.append(firsts[1:], len(reached)) - 1)
            below = np.maximum(above - 1, firsts)
            share = ((wanted[firsts] - reached[below]) / (reached[above] - reached[below]).clip(1e-9)).clip(0, 1)
            stock[batch.part[firsts]] = batch.stock[below] + share * (batch.stock[above] - batch.stock[below])
        return stock

    def within(self, limit: Ints, goes_first: np.ndarray, prices: Floats, money: float) -> Options:
        """As far towards the limits as the money for the stock at the max goes, every part climbing in step.

        A step that does not fit ends its own part's climb, not the others'.
        """
        options = Options.joined(batch.take(batch.rung <= limit[batch.part]) for batch in self._each())
        part, firsts, queue = options.part, options.firsts, np.flatnonzero(options.rung != FIRST)
        queue = queue[np.lexsort((options.rung[queue] - limit[part[queue]], ~goes_first[part[queue]]))]
        money = money * (1 + 1e-14) - float(options.maximum[firsts] @ prices[part[firsts]])
        taken = np.zeros(self.parts, np.intp)
        for _ in range(50):
            cost = (options.maximum[queue] - options.maximum[queue - 1]) * prices[part[queue]]
            over = cost.cumsum() > money
            fitting = int(over.argmax()) if over.any() else len(queue)
            taken += np.bincount(part[queue[:fitting]], minlength=self.parts)
            money -= cost[:fitting].sum()
            queue, cost = queue[fitting:], cost[fitting:]
            barred = np.full(self.parts, len(part))
            np.minimum.at(barred, part[queue[cost > money]], queue[cost > money])
            queue = queue[queue < barred[part[queue]]]
            if not len(queue):
                break
        return _in_order(options.take(firsts + taken[part[firsts]]))

    def _each(self) -> Iterator[Options]:
        for batch in self.batches:
            stop_if_unwanted()
            yield batch


def _merged(ladders: Iterable[Options]) -> Iterator[Options]:
    waiting: list[Options] = []
    for each in ladders:
        waiting.append(each)
        if sum(len(one.part) for one in waiting) >= BATCH_OPTIONS:
            yield Options.joined(waiting)
            waiting = []
    if waiting:
        yield Options.joined(waiting)


def _in_order(chosen: Options) -> Options:
    return chosen.take(chosen.part.argsort())


def _tallied(heights: Ints, gains: Iterable[Floats]) -> tuple[Ints, Floats]:
    """Each height once, rising, with the sum of each row of gains there."""
    lowest = heights.min(initial=0)
    found = np.flatnonzero(np.bincount(heights - lowest))
    return found + lowest, np.array([np.bincount(heights - lowest, each)[found] for each in gains], float)
