"""A demand table and settings to a stock plan: what to hold, what to order, and what to look at."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.outlook import USE_OVERHAULS
from spfc_udfs.engine.pooled import model as pooled
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.planning.advice.exceptions import attention, findings, shortlist, tracking_alerts
from spfc_udfs.planning.advice.open_orders import order_findings
from spfc_udfs.planning.advice.plan_columns import later_columns, plan_columns, workings
from spfc_udfs.planning.advice.stated import stated
from spfc_udfs.planning.advice.target import below_target, by_group, target_notes
from spfc_udfs.planning.advice.to_confirm import list_cuts
from spfc_udfs.planning.advice.why import explain
from spfc_udfs.planning.alongside import alongside
from spfc_udfs.planning.evidence.backtest import Backtest, backtest
from spfc_udfs.planning.evidence.changes import first_day, levels_before, list_changes
from spfc_udfs.planning.evidence.suppliers import Suppliers, if_slower, suppliers
from spfc_udfs.planning.evidence.track_record import TrackRecord, periods_since, track_record
from spfc_udfs.planning.inputs.by_day import with_requests
from spfc_udfs.planning.inputs.catalogue import Catalogue, prepare
from spfc_udfs.planning.inputs.engineer import engineer_columns, with_engineer
from spfc_udfs.planning.inputs.known_demand import with_known
from spfc_udfs.planning.inputs.life import Life
from spfc_udfs.planning.inputs.one_offs import without_one_offs
from spfc_udfs.planning.inputs.previous import Carried, PreviousPlan, carried, held_levels, overrides_now
from spfc_udfs.planning.inputs.suppliers import with_suppliers
from spfc_udfs.planning.policy import comparing
from spfc_udfs.planning.policy.levels import CURVE_LEVELS, NOT_GIVEN, StockLevels, stock_levels
from spfc_udfs.planning.policy.outcome import Outcome, expected
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.supply.purchases import months_ahead
from spfc_udfs.planning.supply.run_down import with_stock_left
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.planning.supply.spend import within_spend
from spfc_udfs.planning.supply.transfers import with_transfers
from spfc_udfs.tables.model import DatedQuantities, DemandTable, OverhaulCalendar, Receipts
from spfc_udfs.tables.phrases import counted, percent

if TYPE_CHECKING:
    import pandas as pd

FILL_RATE_GAP = 0.15  # a fill rate this far below the cycle service is pointed out


@dataclass(frozen=True)
class Plan:
    catalogue: Catalogue
    settings: PlanSettings
    parts: "pd.DataFrame"  # a row a part; docs/columns.md describes the columns
    exceptions: "pd.DataFrame"
    value_by_service: "pd.DataFrame"  # service, stock_value: with one target for all parts
    backtest: Backtest | None
    chosen: list[str]  # the settings, as sentences
    notes: list[str]  # what was assumed in reading and planning
    expected: Outcome = NOT_GIVEN  # of the min and max, with orders per year
    curve: "pd.DataFrame" = NOT_GIVEN  # the same figures for other availabilities
    choices: "pd.DataFrame | None" = None  # today's levels and their alternatives, where the parts table has today's
    purchases: "pd.DataFrame" = NOT_GIVEN  # expected, by month
    transfers: "pd.DataFrame | None" = None  # with several stores
    carried: Carried = NOT_GIVEN
    changes: "pd.DataFrame | None" = None  # these two with a previous plan
    track_record: TrackRecord | None = None
    season: Season | None = None  # in units per period, not as factors; NaN for a part with none worth showing
    months: "pd.DataFrame" = NOT_GIVEN  # stock and purchases for three years, also with today's levels
    cuts: "pd.DataFrame" = NOT_GIVEN  # in the levels of parts with little or no history
    workings: Mapping[str, Floats] = field(default_factory=dict)  # columns that only the sheet's formulas need
    first_day: date | int | None = None  # of the first plan in this period
    options: Mapping[str, Any] = field(default_factory=dict)  # as they were given, by name
    origin: Mapping[str, str] = field(default_factory=dict)  # what the host notes of where the tables came from
    groups: Mapping[str, tuple[int, Outcome]] = field(default_factory=dict)  # each one's parts, and what is expected
    below_target: str = ""  # why
    suppliers: Suppliers | None = None  # with receipts
    if_slower: float = np.nan  # without: the availability that deliveries half as long again would lose


def make_plan(
    table: DemandTable,
    settings: PlanSettings | None = None,
    calendar: OverhaulCalendar | None = None,
    progress: Progress = no_progress,
    previous: PreviousPlan | None = None,
    planned: DatedQuantities | None = None,
    orders: DatedQuantities | None = None,
    receipts: Receipts | None = None,
) -> Plan:
    import pandas as pd

    settings, notes = settings or PlanSettings(), list(table.notes)
    whole, typed = prepare(table, settings, notes), carried(table, previous, notes)
    marked, marks = without_one_offs(whole, typed.typed, notes)
    typed, old = replace(typed, typed=marks), previous.of(table) if previous else None
    catalogue = with_suppliers(with_requests(marked, settings, notes), settings, receipts, notes)
    catalogue = with_engineer(catalogue, old, bool(previous and previous.has_memory), notes)
    overhauls, life = _overhauls(calendar, settings, notes), Life.of(catalogue)
    catalogue, known = with_known(catalogue, life, planned, orders, notes)
    overrides = overrides_now(table, marks, life.is_closed, notes)

    # Other methods cannot be stopped midway, and some set Python's warning filters, which all threads share.
    if is_thread_safe := settings.method == "POOLED":
        pooled.load()  # Ctrl+C in an import can leave Python's import lock held, and a second thread waiting for ever.
    progress("Forecasting", 0.1)
    with alongside(partial(backtest, catalogue, settings, overhauls), is_thread_safe) as finish_backtest:

        def shortfall() -> float:
            return test.shortfall if (test := finish_backtest()) else 1.0

        held = None if old is None else held_levels(old)
        levels = stock_levels(
            catalogue, settings, overhauls, overrides.minimum, len(table.periods), overrides.maximum, held, shortfall
        )
        notes += levels.notes + target_notes(levels)
        shelves, transfers = Shelves.of(catalogue, levels, life, known), None
        if "store" in table.details:
            shelves, transfers = with_transfers(shelves)
        levels = replace(levels, expected=with_stock_left(shelves))
        shelves = replace(shelves, levels=levels)
        curve = comparing.curve(levels)
        late = suppliers(catalogue, settings, overhauls, levels)
        covered, lasts = levels.ahead.covered(np.column_stack((levels.minimum, np.nan_to_num(shelves.position)))).T
        wanted = shelves.order(levels.minimum, levels.maximum)
        afforded = None if settings.spend is None else within_spend(shelves, wanted, settings.spend, notes)
        order = wanted if afforded is None else afforded
        ahead = months_ahead(shelves, order, marks.override_until)

        progress("Replaying the last periods", 0.4)
        test, choices = finish_backtest(), comparing.choices(levels)
    if test is None:
        notes.append("There is no backtest and no tracking alert: the history is too short for these lead times.")
    elif settings.availability is None:
        notes += _low_fill_rate(test)
    changes = record = before = None
    if previous and old is not None:
        new_periods, before = periods_since(table, previous, notes), levels_before(table, levels, previous, old)
        changes = list_changes(catalogue, levels, previous, old, before, new_periods)
        # A one-off is a demand like any other to the one who asked for it.
        every = replace(catalogue, demand=whole.demand)
        if marked is not whole:
            every = replace(every, requests=with_requests(whole, settings, []).requests)
        record = track_record(every, previous, old, new_periods)

    progress("Listing orders and exceptions", 0.7)
    alerts = tracking_alerts(catalogue, test)
    found = findings(shelves, wanted, 1 - lasts, marks, test, alerts, list(order_findings(shelves)))
    columns = plan_columns(shelves, order, marks, covered, test, alerts) | {
        "purchase_value": ahead.bought * catalogue.price,
        "attention": attention(found),
        "why": explain(catalogue, settings, levels),
    }
    if previous:
        columns |= dict(zip(("old_min", "old_max"), before or np.full((2, len(order)), np.nan), strict=True))
    columns |= later_columns(shelves, wanted, afforded, 1 - lasts, marks)
    columns |= (late.columns if late else {}) | engineer_columns(catalogue)
    if unknown := int(np.isnan(shelves.position).sum()):
        notes.append(f"Stock on hand is not given for {counted(unknown, 'part')}, so no order is proposed for them.")
    return Plan(
        catalogue=catalogue,
        settings=settings,
        parts=pd.DataFrame(columns).join(typed.own) if typed.own.shape[1] else pd.DataFrame(columns),
        exceptions=shortlist(catalogue, found, known.planned.unknown + known.orders.unknown),
        value_by_service=pd.DataFrame({"service": CURVE_LEVELS, "stock_value": catalogue.worth @ levels.by_level}),
        backtest=test,
        chosen=stated(catalogue, settings, levels),
        notes=notes,
        expected=expected(levels.expected, levels.options.weights()),
        curve=curve,
        choices=choices,
        purchases=ahead.purchases,
        transfers=transfers,
        carried=typed,
        changes=changes,
        track_record=record,
        season=_in_units(levels, catalogue.horizon),
        months=ahead.months,
        cuts=list_cuts(shelves),
        workings=workings(shelves, wanted, afforded),
        first_day=first_day(table, previous),
        groups=by_group(levels),
        below_target=below_target(levels),
        suppliers=late,
        if_slower=test.if_slower if test else if_slower(catalogue, levels),
    )


def _in_units(levels: StockLevels, horizon: Floats) -> Season | None:
    if (season := levels.outlook.season) is None or not season.notable.any():
        return None
    average = np.where(season.notable, ratio(levels.ahead.mean, season.in_average_periods(horizon), 0), np.nan)
    return Season(*(factors * average[:, None] for factors in season))


def _overhauls(calendar: OverhaulCalendar | None, settings: PlanSettings, notes: list[str]) -> Floats | None:
    if calendar is None:
        return None
    notes += calendar.notes
    if settings.method not in USE_OVERHAULS:
        notes.append(f"{settings.method} cannot use the overhaul calendar; {' and '.join(USE_OVERHAULS)} can.")
        return None
    return calendar.overhauls


def _low_fill_rate(test: Backtest) -> list[str]:
    """Rarely used parts reach their cycle service with nothing on the shelf, which the headline figure hides."""
    ours = test.rules.iloc[0]
    if not ours.fill_rate < ours.reached - FILL_RATE_GAP:
        return []
    return [
        f"In the backtest only {percent(round(ours.fill_rate, 2))} of a demanded part's units came straight from the "
        "shelf, on average. A part that is rarely needed within its lead time meets the service target with little or "
        "no stock. Leave out --service to plan for availability instead."
    ]
