"""A demand table and settings to a stock plan: what to hold, what to order, and what to look at."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.outlook import USE_OVERHAULS
from spfc_udfs.engine.pooled import model as pooled
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.planning.advice.exceptions import attention, findings, shortlist, tracking_alerts
from spfc_udfs.planning.advice.open_orders import order_findings
from spfc_udfs.planning.advice.plan_columns import plan_columns
from spfc_udfs.planning.advice.stated import stated
from spfc_udfs.planning.advice.why import explain
from spfc_udfs.planning.alongside import alongside
from spfc_udfs.planning.evidence.backtest import Backtest, backtest
from spfc_udfs.planning.evidence.changes import list_changes
from spfc_udfs.planning.evidence.track_record import TrackRecord, periods_since, track_record
from spfc_udfs.planning.inputs.by_day import with_requests
from spfc_udfs.planning.inputs.catalogue import Catalogue, prepare
from spfc_udfs.planning.inputs.known_demand import with_known
from spfc_udfs.planning.inputs.previous import Carried, PreviousPlan, carried, held_levels, overrides_now
from spfc_udfs.planning.inputs.suppliers import with_suppliers
from spfc_udfs.planning.policy.levels import CURVE_LEVELS, NOT_GIVEN, StockLevels, stock_levels
from spfc_udfs.planning.policy.outcome import Outcome, expected
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.supply.purchases import purchase_forecast
from spfc_udfs.planning.supply.transfers import with_transfers
from spfc_udfs.tables.model import DatedQuantities, DemandTable, OverhaulCalendar, Receipts
from spfc_udfs.tables.phrases import counted, percent

if TYPE_CHECKING:
    import pandas as pd

SIDE_BY_SIDE = 100_000  # parts; a larger backtest is finished first, since both at once take twice the memory
FILL_RATE_GAP = 0.15  # a fill rate this far below the cycle service is pointed out


@dataclass(frozen=True)
class Plan:
    catalogue: Catalogue
    settings: PlanSettings
    parts: "pd.DataFrame"  # a row a part; docs/plan.md describes the columns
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
    catalogue = with_requests(prepare(table, settings, notes), settings, notes)
    catalogue = with_suppliers(catalogue, settings, receipts, notes)
    overhauls = _overhauls(calendar, settings, notes)
    catalogue, known = with_known(catalogue, settings.review, planned, orders, notes)
    typed = carried(table, previous, notes)
    overrides = overrides_now(table, typed.typed, notes)
    old = previous.of(table) if previous else None

    # Other methods cannot be stopped midway, and some set Python's warning filters, which all threads share.
    if is_thread_safe := settings.method == "POOLED":
        pooled.load()  # Ctrl+C in an import can leave Python's import lock held, and a second thread waiting for ever.
    progress("Forecasting", 0.1)
    replay, has_room = partial(backtest, catalogue, settings, overhauls), len(table.demand) <= SIDE_BY_SIDE
    with alongside(replay, has_room, is_thread_safe) as finish_backtest:
        held = None if old is None else held_levels(old)
        levels = stock_levels(
            catalogue, settings, overhauls, overrides.minimum, len(table.periods), overrides.maximum, held
        )
        notes += levels.notes
        # Early, since these take the most memory while they are worked out.
        curve, choices = levels.options.curve(), levels.options.choices(levels.expected)
        transfers = None
        if "store" in table.details:
            catalogue, transfers = with_transfers(catalogue, levels)
        covered = levels.ahead.covered(np.column_stack((levels.minimum, np.nan_to_num(catalogue.position))))

        progress("Replaying the last periods", 0.4)
        test = finish_backtest()
    if test is None:
        notes.append("There is no backtest and no tracking alert: the history is too short for these lead times.")
    elif settings.availability is None:
        notes += _low_fill_rate(test)
    changes = record = None
    if previous and old is not None:
        new_periods = periods_since(table, previous, notes)
        changes = list_changes(catalogue, levels, old, new_periods)
        record = track_record(catalogue, previous, old, new_periods, settings.review)

    progress("Listing orders and exceptions", 0.7)
    alerts = tracking_alerts(catalogue, test)
    found = findings(catalogue, levels, covered[:, 1], test, alerts, list(order_findings(catalogue, levels, known)))
    purchases, bought = purchase_forecast(catalogue, levels, known)
    columns = plan_columns(catalogue, levels, typed.typed, covered[:, 0], test, alerts) | {
        "purchase_value": bought * catalogue.price,
        "attention": attention(found),
        "why": explain(catalogue, settings, levels),
    }
    if old is not None:
        columns |= {f"old_{level}": old[level].to_numpy(float) for level in ("min", "max")}
    if unknown := int(np.isnan(catalogue.position).sum()):
        notes.append(f"Stock on hand is not given for {counted(unknown, 'part')}, so no order is proposed for them.")
    return Plan(
        catalogue=catalogue,
        settings=settings,
        parts=pd.DataFrame(columns),
        exceptions=shortlist(catalogue, found, known.planned.unknown + known.orders.unknown),
        value_by_service=pd.DataFrame({"service": CURVE_LEVELS, "stock_value": catalogue.worth @ levels.by_level}),
        backtest=test,
        chosen=stated(catalogue, settings, levels),
        notes=notes,
        expected=expected(levels.expected, levels.options.weights()),
        curve=curve,
        choices=choices,
        purchases=purchases,
        transfers=transfers,
        carried=typed,
        changes=changes,
        track_record=record,
        season=_in_units(levels, catalogue.lead_time + settings.review),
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
