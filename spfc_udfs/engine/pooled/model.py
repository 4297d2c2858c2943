"""The pooled model's public face: fit once, then ask for any lead time. docs/methods/pooled.md explains the method."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.lead_time.distribution import KeptDemand, LeadTimeDemand, lead_times
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.pooled.cache import Cache, fingerprint
from spfc_udfs.engine.pooled.facts import Facts
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.engine.pooled.threads import one_thread

if TYPE_CHECKING:
    from spfc_udfs.engine.pooled.catalogue import Catalogue

_FITS: Cache["Catalogue"] = Cache(16, 300, lambda catalogue: catalogue.bytes)
_ANSWERS: Cache[KeptDemand] = Cache(32, 300, lambda demand: demand.bytes)
CACHED_PARTS = 10  # A smaller table is fitted at once, and a sheet of one-part formulas must not push out a real fit.


@dataclass(frozen=True)
class PooledModel:
    is_pooled: bool  # False where the table is too small to learn from, and each part stands alone
    note: str  # which model was used and why, in the planner's words
    _catalogue: "Catalogue"
    _key: Hashable

    @property
    def season(self) -> Season | None:
        """None where no part has one. Daily demand may follow both the week and the year: this is then the year."""
        return self._catalogue.seasons[-1] if self._catalogue.seasons else None

    @property
    def trend(self) -> Floats:
        """Each part's sustained change per period, such as 0.02 for a rise of 2%; 0 where there is none."""
        return self._catalogue.trend

    def without_overhauls(self, listed: Flags) -> "PooledModel":
        """With only routine demand where `listed` (parts x future periods) is set."""
        key = None if self._key is None else (self._key, fingerprint(np.argwhere(listed).astype(float)))
        return replace(self, _catalogue=self._catalogue.without_overhauls(listed), _key=key)

    def for_peak_after(self, lead_time: Floats) -> tuple["PooledModel", Floats]:
        """With the season of `Season.peak_after`; and by how much that raises each part's average."""
        if (season := self.season) is None:
            return self, np.ones(len(lead_time))
        factors = season.peak_after(lead_time)
        catalogue = replace(self._catalogue, seasons=[*self._catalogue.seasons[:-1], season._replace(factors=factors)])
        key = None if self._key is None else (self._key, "peak", fingerprint(lead_time))
        return replace(self, _catalogue=catalogue, _key=key), factors.mean(axis=1) / season.factors.mean(axis=1)

    def overhaul_due(self, lead_time: Floats) -> Flags:
        """The parts with an overhaul that they follow within their lead time."""
        return self._catalogue.overhaul_due(lead_time)

    def lead_time_demand(self, lead_time: float | Floats) -> LeadTimeDemand:
        """The total over the next `lead_time` periods: one number, or one a part."""
        lead = lead_times(lead_time, self._catalogue.parts)
        return self._answer(fingerprint(lead), lambda: self._catalogue.over_lead_times(lead))

    def period_demand(self, horizon: int = 1) -> LeadTimeDemand:
        """The demand of one period, picked at random from the next `horizon`."""
        return self._answer(_checked(horizon), lambda: self._catalogue.in_one_period(int(horizon)))

    def forecast(self, horizon: int = 1) -> Floats:
        """The mean demand per period over the next `horizon`."""
        return self.lead_time_demand(_checked(horizon)).mean / horizon

    def _answer(self, question: Hashable, compute: Callable[[], KeptDemand]) -> LeadTimeDemand:
        with one_thread():
            demand = compute() if self._key is None else _ANSWERS.get((self._key, question), compute)
        return LeadTimeDemand(demand.mean.copy(), demand.pieces)


def fit(
    demand: Floats, overhauls: Floats | None = None, *, pool: bool = True, facts: Facts | None = None
) -> PooledModel:
    """`overhauls` is periods x drivers, from the history's first period on; past its end there are none.

    With `pool` off, a table of any size gets the per-part fallback.
    """
    from spfc_udfs.engine.pooled.catalogue import fit_catalogue  # It loads SciPy.

    facts = facts or Facts()
    key = (fingerprint(demand), fingerprint(overhauls), pool, facts.key) if len(demand) >= CACHED_PARTS else None
    compute = partial(fit_catalogue, demand, overhauls, pool, facts)
    with one_thread():
        catalogue = compute() if key is None else _FITS.get(key, compute)
    return PooledModel(catalogue.is_pooled, catalogue.note, catalogue, key)


def load() -> None:
    """Imports now what the first fit would."""
    import_module("spfc_udfs.engine.pooled.catalogue")
    with one_thread():  # It loads threadpoolctl.
        pass


def forget() -> None:
    """Drops every cached fit and answer."""
    _FITS.clear()
    _ANSWERS.clear()


def _checked(horizon: int) -> int:
    if not 1 <= horizon <= MAX_LEAD_TIME or horizon % 1:
        raise OutOfRange(f"horizon is {horizon:g}, but must be a whole number from 1 to {MAX_LEAD_TIME:,}. Correct it.")
    return horizon
