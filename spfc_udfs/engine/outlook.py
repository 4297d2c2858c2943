"""Every way to a lead-time distribution, by name: what `method` means in the stock functions and in a plan."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, Labels
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.forecast.choice import best_methods
from spfc_udfs.engine.forecast.methods import METHODS
from spfc_udfs.engine.lead_time import cluster, from_forecast, ifm, markov
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, lead_times
from spfc_udfs.engine.lead_time.failure_rates import Rates
from spfc_udfs.engine.pooled import model as pooled
from spfc_udfs.engine.pooled.facts import Facts
from spfc_udfs.engine.pooled.season import Season

DEFAULT_METHOD = "POOLED"
_DISTRIBUTIONS = ("POOLED", "MARKOV", "IFM", "CLUSTER")
# A method also answers to the name of its worksheet function.
METHOD_NAMES = (*_DISTRIBUTIONS, "AUTO", *METHODS, *(f"{name}_LTD" for name in _DISTRIBUTIONS))
USE_OVERHAULS = ("POOLED", "IFM")


@dataclass(frozen=True)
class Outlook:
    """What a method expects over each part's lead time."""

    demand: LeadTimeDemand
    methods: Labels  # the method that each part got
    note: str = ""
    # For the next so many periods: the demand of one of them, and the mean per period.
    typical: Callable[[int], tuple[LeadTimeDemand, Floats]] | None = None
    season: Season | None = None  # None where no part has one
    trend: Floats | None = None  # the sustained change per period, such as 0.02; None where the method has no trends
    borrowed: Labels | None = None  # "like" or "family" where a new part's past is taken from there, else ""
    overhaul_due: Flags | None = None  # the part follows an overhaul in its lead time; None where the method cannot say
    rates: Rates | None = None  # None where no part has a stated failure rate


def method_name(typed: str) -> str:
    name = typed.strip().upper()
    if name not in METHOD_NAMES:
        raise SpfcError(f"There is no method {typed!r}. Choose one of: {', '.join(METHOD_NAMES)}.")
    return name.removesuffix("_LTD")


def outlook(
    method: str,
    demand: Floats,
    lead_time: float | Floats,
    overhauls: Floats | None = None,
    start: Ints | None = None,
    facts: Facts | None = None,
    listed: Flags | None = None,
) -> Outlook:
    """`start` is each part's first period in use. Methods that learn across parts allow for late starters unaided.

    `listed` (parts x future periods) marks where planned demand stands in for what an overhaul would use.
    """
    method, parts = method_name(method), len(demand)
    lead = lead_times(lead_time, parts)
    if method == "POOLED":
        model = pooled.fit(demand, overhauls, facts=facts)
        model = model if listed is None else model.without_overhauls(listed)
        used, typical_period = (
            np.full(parts, method if model.is_pooled else "PER_PART"),
            partial(_pooled_period, model, lead),
        )
        found = Outlook(model.lead_time_demand(lead), used, model.note, typical_period, model.season, model.trend)
        return replace(found, overhaul_due=model.overhaul_due(lead))

    methods = best_methods(demand) if method == "AUTO" else np.full(parts, method)
    start = np.zeros(parts, np.intp) if start is None else start

    def over(lead: Floats) -> LeadTimeDemand:
        if method == "CLUSTER":
            return cluster.lead_time_demand(demand, lead)
        groups = []
        for calendar, alike in _calendars(overhauls, listed, demand):
            for name in np.unique(methods[alike]):
                for first in np.unique(start[alike & (methods == name)]):
                    rows = np.flatnonzero(alike & (methods == name) & (start == first))
                    per_part = _per_part(str(name), None if calendar is None else calendar[first:])
                    groups.append((rows, per_part(demand[rows, first:], lead_time=lead[rows])))
        return LeadTimeDemand.joined(parts, groups)

    def typical(periods: int) -> tuple[LeadTimeDemand, Floats]:
        pace = over(np.full(parts, float(periods))).mean / periods
        return from_forecast.lead_time_demand(demand, pace, 1), pace

    return Outlook(over(lead), methods, "", typical)


def _calendars(overhauls: Floats | None, listed: Flags | None, demand: Floats) -> Iterator[tuple[Floats | None, Flags]]:
    """Each calendar that is left when the listed periods are taken out, with the parts that it holds for."""
    if overhauls is None or listed is None:
        yield overhauls, np.ones(len(demand), bool)
        return
    ahead = overhauls[demand.shape[1] :][: listed.shape[1]].sum(axis=1) > 0
    patterns, of_part = np.unique(listed[:, : len(ahead)] & ahead, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        calendar = overhauls.copy()
        calendar[demand.shape[1] + np.flatnonzero(pattern)] = 0
        yield calendar, of_part.ravel() == number


def _pooled_period(model: pooled.PooledModel, lead: Floats, periods: int) -> tuple[LeadTimeDemand, Floats]:
    """Stock is sized for a peak that is near. It is not cut for a trough, since levels are often left as they are."""
    in_peak, busier = model.for_peak_after(lead)
    one_period = in_peak.period_demand(periods)
    return one_period, one_period.mean / busier


def _per_part(method: str, overhauls: Floats | None) -> Callable[..., LeadTimeDemand]:
    if method == "MARKOV":
        return markov.lead_time_demand
    if method != "IFM":
        return lambda demand, lead_time: from_forecast.lead_time_demand(
            demand, METHODS[method].forecast(demand), lead_time
        )
    if overhauls is None:
        raise SpfcError("The method IFM needs an overhaul calendar. Give the overhauls, or choose another method.")
    return partial(ifm.lead_time_demand, overhauls=overhauls)
