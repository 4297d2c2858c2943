"""All that the choice of levels needs to know of each part's demand: from period totals, or from dated requests."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.lead_time.grid import units_in_one
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.outlook import Outlook
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.engine.requests.bunching import bunching
from spfc_udfs.engine.requests.compound import Stretch, totals
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.requests.rates import Forecast, request_rates
from spfc_udfs.engine.requests.sizes import request_sizes
from spfc_udfs.engine.stock.ceiling import most_used
from spfc_udfs.engine.stock.shelf import Looks
from spfc_udfs.engine.stock.thin import Thin, judge
from spfc_udfs.planning.inputs.by_day import day_after, first_days, period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.policy.forecasting import expected_demand, foreseen, lent_sizes
from spfc_udfs.planning.settings import PlanSettings

# Three lead times stand for a lognormal's: Gauss-Hermite quadrature, in standard deviations and their weights.
NODES = {0.0: 2 / 3, -(3**0.5): 1 / 6, 3**0.5: 1 / 6}
FORESEEN = 10  # requests that a failure rate or a borrowed past counts for; its forecast holds its own doubt


class Expected(NamedTuple):
    catalogue: Catalogue  # with the trust that today's levels have earned
    outlook: Outlook  # its demand is that of the lead time and the review period
    waiting: LeadTimeDemand  # from when an order falls due until it is there
    sizes: LeadTimeDemand  # of a period's total, 0 included; or of a request
    pace: Floats  # units per period, over the next year
    most_used: Floats  # ever, within the lead time and the review period
    unit: Floats  # in which the part is counted
    thin: Thin | None = None  # None in a cycle-service plan, which agrees with REORDER_POINT
    looks: Looks | None = None
    forecast: Floats | None = None  # units per period, where the lead time's demand is not spread evenly


def expect(catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None, known: int) -> Expected:
    """From the first `known` periods of the history."""
    return (_by_period if catalogue.requests is None else _by_day)(catalogue, settings, overhauls, known)


def _by_period(catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None, known: int) -> Expected:
    def over(more: float) -> Outlook:
        if (deliveries := catalogue.deliveries) is None:
            return expected_demand(catalogue, settings.method, overhauls, catalogue.lead_time + more, known)
        times = (deliveries.median * np.exp(deliveries.spread * node) + more for node in NODES)
        each = [expected_demand(catalogue, settings.method, overhauls, t.clip(max=MAX_LEAD_TIME), known) for t in times]
        return replace(each[0], demand=LeadTimeDemand.mixed([one.demand for one in each], list(NODES.values())))

    history = catalogue.demand[:, :known]
    unit, most = 1 / units_in_one(history), most_used(history, catalogue.horizon)
    catalogue = _tried(catalogue, Requests.of_totals(history), unit)
    outlook = over(settings.review)
    assert outlook.typical is not None
    # An order that falls due waits half a review period for the next look, on average.
    plain = (over(settings.review / 2) if settings.review else outlook).demand, *outlook.typical(catalogue.year)
    if settings.availability is None:
        return Expected(catalogue, outlook, *plain, most, unit)
    demands = Requests.of_totals(history)  # again, since they would take much room during the fit
    untried = lent_sizes(catalogue, demands, unit)
    thin = judge(demands, unit, catalogue.usual_worth, untried, foreseen(outlook), catalogue.stated)
    waiting, sizes, pace = thin.applied(*plain)
    outlook = replace(outlook, demand=thin.totals(outlook.demand) if settings.review else waiting)
    return Expected(catalogue, outlook, waiting, sizes, pace, most, unit, thin)


def _by_day(catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None, known: int) -> Expected:
    """The method forecasts monthly totals. The lines say in what sizes and bunches those come."""
    assert catalogue.requests is not None
    today, days, lead = day_after(catalogue.table, known), period_days(catalogue.table), catalogue.lead_time
    requests, horizon = catalogue.requests.take(catalogue.requests.days < today), catalogue.horizon
    history, overhauls, ahead, drawn = _months_to_today(catalogue, requests, overhauls, known)
    unit = _units(requests, history)
    catalogue = _tried(catalogue, requests, unit)
    months = np.ceil((horizon + max(ahead, 0) * (overhauls is not None)).round(6)).clip(1, MAX_LEAD_TIME)
    over = partial(expected_demand, replace(catalogue, demand=history), settings.method, overhauls, known=known)
    if overhauls is not None and (due := over((months + 1).clip(max=MAX_LEAD_TIME)).overhaul_due) is not None:
        months = (months + due).clip(max=MAX_LEAD_TIME)  # Next month's plan would order too late for the overhaul.
    outlook = over(months)
    assert outlook.typical is not None

    untried, bunches = lent_sizes(catalogue, requests, unit), bunching(requests, lead * days)
    sizes = request_sizes(requests, unit, untried, today)
    forecast = Forecast(outlook.demand, months, *outlook.typical(catalogue.year))
    seen = requests.counts(len(unit)) + FORESEEN * foreseen(outlook)
    rate, usual_rate, doubt = request_rates(forecast, sizes, bunches, seen)
    thin = judge(requests, unit, catalogue.usual_worth, untried, foreseen(outlook), catalogue.stated)
    sizes = thin.sizes(sizes)
    routine, at_once = rate, np.zeros(len(rate))
    if overhauls is not None and outlook.overhaul_due is not None:
        # An overhaul draws its parts within days, so all of them can fall in one lead time, however short.
        quiet = history[:, ~overhauls[:known].any(axis=1)][:, -2 * catalogue.year :]
        between_overhauls = quiet.mean(axis=1) / sizes.mean if quiet.size else usual_rate
        routine = np.where(outlook.overhaul_due, np.minimum(rate, between_overhauls), rate)
        had = (drawn / sizes.mean - routine * (1 + ahead)).clip(0)
        at_once = (rate - routine) * months - had
        at_once = np.where(at_once > had / 4, at_once, 0)  # A little less than usual leaves nothing to come.
        outlook = replace(outlook, overhaul_due=at_once > 0)

    variance = 0 if catalogue.deliveries is None else (catalogue.deliveries.varies * lead) ** 2
    # An order that falls due waits for the next look: anything up to a whole interval.
    interval = max(settings.review, 1 / days)
    wait = lead + interval / 2
    waiting = Stretch(routine * wait + at_once, doubt, bunches, (variance + interval**2 / 12) / wait**2)
    covered = Stretch(routine * horizon + at_once, doubt, bunches, variance / horizon**2)
    between = Stretch(usual_rate * interval, doubt, bunches)

    def total(stretch: Stretch) -> LeadTimeDemand:
        # An overhaul comes once. Requests at random would allow for two, which the months' own total rules out.
        return totals(sizes, unit, stretch).within(forecast.total, at_once > 0)

    season = outlook.season
    if season is not None and overhauls is None:  # back to the table's own months
        season = Season(*(np.roll(each, round(ahead), axis=1) for each in season))
    return Expected(
        catalogue,
        replace(outlook, demand=total(covered), season=season),
        total(waiting),
        sizes,
        usual_rate * sizes.mean,
        requests.most_within(horizon * days),
        unit,
        thin,
        Looks(total(waiting._replace(is_met=True)), totals(sizes, unit, between), 1 / interval),
        (routine + at_once / months) * sizes.mean,
    )


def _tried(catalogue: Catalogue, demands: Requests, unit: Floats) -> Catalogue:
    if catalogue.stated is None or np.isnan(catalogue.stated[:2]).all():
        return catalogue
    return replace(catalogue, stated=catalogue.stated.tried(demands, unit, catalogue.usual_worth))


class _Months(NamedTuple):
    history: Floats
    overhauls: Floats | None  # the calendar for them
    ahead: float  # the periods by which today is after the table's end (below 0: before it)
    drawn: Floats | float = 0.0  # units so far in a month with an overhaul, where that overhaul still counts as due


def _months_to_today(catalogue: Catalogue, requests: Requests, overhauls: Floats | None, known: int) -> _Months:
    """Whole months, of which the last ends with the data: five days of January must not pass for a quiet month."""
    parts, starts = len(catalogue.demand), first_days(catalogue.table)[: known + 1]
    shift = day_after(catalogue.table, known) - int(starts[-1])
    ahead, history = shift / period_days(catalogue.table), requests.totals(parts, starts[:-1] + shift)
    if overhauls is None or not shift or known < 2:
        if ahead < -0.2 and known > 1:  # The first month then begins well before the data.
            history[:, 0] = requests.take(requests.days < starts[1]).totals(parts, starts[:1])[:, 0]
        return _Months(history, overhauls, ahead)

    # Overhauls go by the calendar's months, so only an unfinished last one is moved.
    by_calendar, drawn = requests.take(requests.days < starts[-1]).totals(parts, starts[:-1]), np.zeros(parts)
    if shift < 0:
        overhauls = np.vstack((overhauls, np.zeros_like(overhauls[:1])))
        if ahead < -0.2:
            before, last = overhauls[known - 2 : known].copy()
            overhauls[known - 1], overhauls[known] = before + last * (ahead > -0.8), overhauls[known] + last
            drawn = by_calendar[:, -1] * last.any()
        by_calendar[:, -1] = history[:, -1]
    return _Months(by_calendar, overhauls, ahead, drawn)


def _units(requests: Requests, history: Floats) -> Floats:
    """Two requests for half a litre can add up to a whole month's total."""
    unit, broken = 1 / units_in_one(history), requests.take(requests.quantities % 1 > 0)
    np.minimum.at(unit, broken.rows, np.maximum(1 / units_in_one(broken.quantities[:, None]), 1e-6))
    return unit
