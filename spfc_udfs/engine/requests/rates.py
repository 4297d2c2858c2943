"""From a forecast of monthly totals to a rate of requests, and the doubt about that rate.

The rate is the forecast's units over the size of a request. Its doubt is whatever of the forecast's variance the
requests' own number and sizes do not explain. A slow part's forecast owes most of its variance to the odd large
request, which says nothing of the rate, so there the doubt is kept low.

The constants were chosen on simulated stores, on the retail lines' months before those that docs/accuracy.md reports,
and on earlier years of the refinery and the air force with each month's total as one request.
"""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand

PEERS = 1  # what a part's peers count for, in its own requests
FREAKS = 0.01  # of a forecast's totals; they come of a freak size
SLOW_DOUBT, BUSY_DOUBT = 0.3, 1.5  # at most; between them by the square of the chance of demand in a month


class Forecast(NamedTuple):
    total: LeadTimeDemand  # over the next `months`
    months: Floats
    one_month: LeadTimeDemand  # picked at random from the next year
    pace: Floats  # units a month, over that year


class Rates(NamedTuple):
    """A value a part."""

    soon: Floats  # requests a month, in the forecast's months
    usual: Floats  # over the year
    doubt: Floats  # their squared coefficient of variation


def request_rates(forecast: Forecast, sizes: LeadTimeDemand, bunches: Floats, seen: Ints) -> Rates:
    """`seen` is each part's number of requests so far."""
    total, months, one_month, pace = forecast
    chance = 1 - one_month.covered(np.zeros((1, 1)))[:, 0]
    # With m requests of the size X, the total's variance is m (E[X^2] + 2 b E[X]^2) + c (m E[X])^2. Solved for c:
    first, second = _moments(total, 1 - FREAKS)
    by_chance = total.mean / sizes.mean * (_moments(sizes, 1)[1] + 2 * bunches * sizes.mean**2)
    most = SLOW_DOUBT + chance**2 * (BUSY_DOUBT - SLOW_DOUBT)
    doubt = np.minimum(ratio(second - first**2 - by_chance, total.mean**2, 0), most)
    # A count of n gives a gamma posterior with c = 1 / n, and no forecast knows the rate better than that.
    doubt = np.maximum(doubt, 1 / (seen + PEERS))
    return Rates(total.mean / months / sizes.mean, pace / sizes.mean, doubt.round(6))


def _moments(demand: LeadTimeDemand, share: float) -> Floats:
    """The mean and the mean square, with what is above this share's quantile brought down to it."""
    found = np.zeros((2, len(demand.mean)))
    for piece in demand.pieces():
        capped = np.minimum(piece.quantities, piece.quantile(np.full((len(piece.parts), 1), share)))
        found[:, piece.parts] = [(capped**power * piece.probabilities).sum(axis=1) for power in (1, 2)]
    return found
