"""The highest min that a buyer would sign for.

Now and then some part is asked for in ten times its usual quantity. The model knows that, and a high target would have
it stock every dear part for such a freak. So a min stays near what the part has ever needed, or is likely to need.
"""

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.batches import by_rows

# Judged, not fitted. Four times the small change gained the refinery under 0.1 points on its months 21 to 44.
HIGH = 2  # times the most ever used in a lead time
LIKELY_SHORTFALL = 2  # what is likely may be exceeded this many times as often as the plan's target allows
SMALL_CHANGE = 0.05  # over the shortfall that a part's target allows: the usual demands' worth that it may add


def most_used(demand: Floats, periods: Floats) -> Floats:
    """The most that each part ever used within so many periods, rounded up to whole ones."""
    return by_rows(_most_used, demand, periods)


def _most_used(demand: Floats, periods: Floats) -> Floats:
    most, lengths = np.zeros(len(demand)), np.ceil(periods).clip(1, demand.shape[1]).astype(int)
    for length in np.unique(lengths):
        running = np.pad(demand[lengths == length].cumsum(axis=1), ((0, 0), (1, 0)))
        most[lengths == length] = (running[:, length:] - running[:, :-length]).max(axis=1)
    return most.round(9)


def likely_level(availability: float) -> float:
    return max(0.9, 1 - LIKELY_SHORTFALL * (1 - availability))


def ceiling(most: Floats, likely: Floats, price: Floats, target: Floats) -> Floats:
    """`price` is in usual demands: for a cheap part, more stock is small change."""
    return np.maximum(HIGH * most, likely) + SMALL_CHANGE / (1 - target) / price
