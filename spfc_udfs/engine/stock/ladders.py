"""Marginal analysis: the least cost of a total gain, where each part has a ladder of options.

Minimizing the sum of the costs for a given sum of the gains splits, with a Lagrange multiplier L, into one problem a
part: minimize cost - L x gain. Its answer is on the upper hull of the part's options, at the last step whose money per
gain is within L. So taking all parts' steps in order of money per gain passes through the best plan for every L.
(Everett 1963, Generalized Lagrange multiplier method; for spares, Sherbrooke, Optimal Inventory Modeling of Systems.)
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.stock.shelf import Measures


@dataclass(frozen=True)
class Ladders:
    """Options sorted by part, then by cost."""

    part: Ints
    minimum: Floats
    maximum: Floats
    measures: Measures
    money_per_gain: Floats  # of the step up to each option; 0 for a part's first

    @cached_property
    def first(self) -> Ints:
        return np.flatnonzero(np.diff(self.part, prepend=-1))

    def up_to(self, limit: Floats) -> Ints:
        """Each part's option when it takes every step whose money per gain is within its limit."""
        return self.first + np.add.reduceat(
            (self.money_per_gain > 0) & (self.money_per_gain <= limit[self.part]), self.first, dtype=np.intp
        )

    def of(self, options: Ints) -> Measures:
        return Measures(*(values[options] for values in self.measures))


class Climb:
    """The steps of all ladders in order of `rank`, lowest first. Steps ranked infinite are never taken."""

    def __init__(self, ladders: Ladders, rank: Floats) -> None:
        steps = np.flatnonzero((ladders.money_per_gain > 0) & (rank < np.inf))
        self.ladders, self.steps = ladders, steps[rank[steps].argsort(kind="stable")]
        self.rank = rank[self.steps]

    def running(self, values: Floats, weights: Floats) -> Floats:
        """The sum of a value an option, times a weight a part, after 0, 1, 2... steps."""
        gains = (values[self.steps] - values[self.steps - 1]) * weights[self.ladders.part[self.steps]]
        return np.concatenate(([values[self.ladders.first] @ weights], gains)).cumsum()

    def reaching(self, availability: float, demands: Floats) -> int:
        """The fewest steps that serve this share of the demands; all, if none do. Equal parts are treated alike."""
        enough = self.running(self.ladders.measures.availability, demands) >= (availability - 1e-7) * demands.sum()
        steps = int(enough.argmax()) if enough.any() else len(self.steps)
        return int(self.rank.searchsorted(self.rank[steps - 1], side="right")) if steps else 0

    def after(self, steps: int) -> Ints:
        return self._options(self.steps[:steps])

    def within(self, values: Floats, prices: Floats, money: float) -> Ints:
        """As far as the money goes. A step that does not fit ends its own part's climb, not the others'."""
        ladders, queue = self.ladders, self.steps
        money, taken = money * (1 + 1e-14) - float(values[ladders.first] @ prices), [queue[:0]]
        for _ in range(50):
            cost = (values[queue] - values[queue - 1]) * prices[ladders.part[queue]]
            over = cost.cumsum() > money
            fitting = int(over.argmax()) if over.any() else len(queue)
            taken.append(queue[:fitting])
            money -= cost[:fitting].sum()
            queue, cost = queue[fitting:], cost[fitting:]
            barred = np.full(len(ladders.first), len(values))
            np.minimum.at(barred, ladders.part[queue[cost > money]], queue[cost > money])
            queue = queue[queue < barred[ladders.part[queue]]]
            if not len(queue):
                break
        return self._options(np.concatenate(taken))

    def _options(self, steps: Ints) -> Ints:
        return self.ladders.first + np.bincount(self.ladders.part[steps], minlength=len(self.ladders.first))
