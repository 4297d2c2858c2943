"""A part with a stated failure rate starts from that rate. Its own history takes over as it comes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, ratio
from spfc_udfs.engine.clean.warning_signs import first_demand
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece

STATED_FAILURES = 2  # the stated rate counts as much as a record of this many
OWN_DEMANDS = 6  # after this many periods with demand, the part is forecast like any other
POINTS = 96


class Rates(NamedTuple):
    """A value a part."""

    rate: Floats  # units per period: the stated rate, drawn towards the part's own record
    weight: Floats  # of that rate against the forecast; 0 for a part with none
    untried: Flags  # the stated rate still counts for more than the record

    @classmethod
    def of(cls, stated: Floats, demand: Floats, start: Floats) -> "Rates":
        """NaN where a part has no stated rate, or no start. With no start, it came shortly before its first demand."""
        periods, known, first = demand.shape[1], stated > 0, first_demand(demand)
        between = ratio(np.ones(len(stated)), np.where(known, stated, 0), 0)
        guessed = np.where(first < periods, first - between, periods)
        age = periods - np.minimum(np.where(np.isnan(start), guessed, start), first).clip(0)
        rate = ratio(STATED_FAILURES + demand.sum(axis=1), STATED_FAILURES * between + age, 0)
        weight = known * (1 - np.count_nonzero(demand, axis=1) / OWN_DEMANDS).clip(0)
        return cls(rate * known, weight, (weight > 0) & (age < STATED_FAILURES * between))

    def mixed(self, forecast: LeadTimeDemand, periods: Floats) -> LeadTimeDemand:
        """`forecast` is for so many periods."""
        mean = self.rate * periods

        def pieces() -> Iterator[Piece]:
            for piece in forecast.pieces():
                rated = self.weight[piece.parts] > 0
                if not rated.all():
                    yield piece.rows(~rated)
                if rated.any():
                    own = piece.rows(rated)
                    weight = self.weight[own.parts, None]
                    yield Piece.mixed((own, _poisson(own, mean[own.parts])), (1 - weight, weight))

        return LeadTimeDemand(forecast.mean + self.weight * (mean - forecast.mean), pieces)


def _poisson(like: Piece, mean: Floats) -> Piece:
    from scipy.special import pdtr

    spread = 7 * np.sqrt(mean) + 7
    lowest, step = np.floor(mean - spread).clip(0), np.ceil((np.minimum(mean, spread) + spread) / (POINTS - 1))
    quantities = lowest[:, None] + step[:, None] * np.arange(POINTS)
    return Piece(like.parts, quantities, np.diff(pdtr(quantities, mean[:, None]), prepend=0))
