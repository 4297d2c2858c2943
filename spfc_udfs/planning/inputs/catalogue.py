"""The parts as a plan sees them: every gap in the parts table filled by a stated rule."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.clean.warning_signs import first_demand
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.stock.lifecycle import turnaround
from spfc_udfs.engine.stock.min_max import usual_prices
from spfc_udfs.engine.stock.thin import Stated
from spfc_udfs.planning.inputs.service_targets import service_targets
from spfc_udfs.planning.inputs.succession import current_parts
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.model import PERIOD_DAYS, DemandTable
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.values.timeline import Timeline, day_at

LIKELY_DELIVERY = 0.9  # the share of deliveries that a job or a Hurry allows for
ASSUMED = NO_LEAD_TIME, ZERO_LEAD_TIME = "Lead time missing", "Lead time 0"  # as a flag, and at the start of a note


@dataclass(frozen=True)
class Catalogue:
    """A value a part, in the table's order."""

    table: DemandTable
    demand: Floats  # with each replaced part's history moved to its successor
    current: Ints  # the row that takes over a part's history; its own, unless it is replaced
    start: Ints
    lead_time: Floats
    lead_time_flag: np.ndarray  # why the lead time was assumed, or ""
    price: Floats  # NaN where there is none to trust
    service: Floats
    min_order: Floats
    pack: Floats
    tells_traits: bool = False  # to the model. A cycle-service plan does not, and so agrees with REORDER_POINT
    bought_in: Floats | None = None  # the supplier's lead time, where `lead_time` is a repairable part's turnaround
    listed: Flags | None = None  # parts x future periods: where there is planned demand
    requests: Requests | None = None  # by the row that takes over the history; only in a plan that is made by the day
    deliveries: Deliveries | None = None  # where lead times vary; `lead_time` and `bought_in` then follow their mean
    review: float = 0
    stated: Stated | None = None  # the engineer's levels and set sizes

    @property
    def in_use(self) -> Flags:
        return self.current == np.arange(len(self.current))

    @cached_property
    def used(self) -> Floats:
        """The demand, with any requests after the last whole period added to that one."""
        if self.requests is None or self.today <= len(self.table.periods):
            return self.demand
        timeline, first = Timeline.of(self.table)
        after = self.requests.take(self.requests.days >= timeline.stamp(first + len(self.table.periods)))
        used = self.demand.copy()
        np.add.at(used[:, -1], after.rows, after.quantities)
        return used

    @property
    def year(self) -> int:
        return periods_in(self.table, 12)

    @property
    def priced(self) -> bool:
        return bool((self.price > 0).any())

    @property
    def worth(self) -> Floats:
        """What a unit adds to a total: its price, 0 with none, or 1 where no part has a price, so that units count."""
        return np.nan_to_num(self.price) if self.priced else np.ones(len(self.price))

    @property
    def usual_worth(self) -> Floats:
        """For choices and rankings, from which a part with no price cannot be left out."""
        return usual_prices(self.price)

    @property
    def consumed(self) -> Floats:
        """The share of the demand that must be bought: of a repairable part, only what is scrapped."""
        return np.where(
            np.isnan(numbers(self.table, "repair_time")), 1, np.nan_to_num(numbers(self.table, "scrap_share"))
        )

    @property
    def today(self) -> float:
        """In periods from the start of the history."""
        return position_of(self.table, plan_start(self.table))

    @property
    def horizon(self) -> Floats:
        """The time that the min must cover."""
        return self.lead_time + self.review

    @property
    def supplier_time(self) -> Floats:
        """How long a new order takes, on average."""
        return self.lead_time if self.bought_in is None else self.bought_in

    @property
    def delivery_time(self) -> Floats:
        """How long a new order may well take."""
        if self.deliveries is None:
            return self.supplier_time
        return np.maximum(self.deliveries.within(LIKELY_DELIVERY), self.supplier_time)

    @property
    def window(self) -> Floats:
        """The time until the next plan's order would be there. Only a plan knows of jobs, even where the store
        orders every night."""
        return self.delivery_time + max(self.review, 1)


def numbers(table: DemandTable, detail: str) -> Floats:
    if detail not in table.details:
        return np.full(len(table.parts), np.nan)
    return table.details[detail].to_numpy(float, na_value=np.nan)


def texts(table: DemandTable, detail: str) -> list[str]:
    return table.details[detail].fillna("").tolist() if detail in table.details else [""] * len(table.parts)


def identity(table: DemandTable, rows: Ints) -> dict[str, np.ndarray]:
    """The columns that say which parts these are."""
    stores = {"store": texts(table, "store")} if "store" in table.details else {}
    columns = {"part": table.parts, **stores, "description": texts(table, "description")}
    return {name: np.array(values, object)[rows] for name, values in columns.items()}


def names(table: DemandTable, parts: Flags) -> list[str]:
    stores = texts(table, "store")
    return [table.parts[row] + f" ({stores[row]})" * bool(stores[row]) for row in np.flatnonzero(parts).tolist()]


def plan_start(table: DemandTable) -> date | int:
    """Today: the day after the data ends, or the next period's number."""
    return day_at(table, len(table.periods)) if table.last_day is None else table.last_day + timedelta(1)


def position_of(table: DemandTable, day: date | int) -> float:
    """The reverse of `day_at`. A date has no place among numbered periods, so it is never reached there."""
    timeline, first = Timeline.of(table)
    if isinstance(day, date) != timeline.dated:
        return np.inf
    return float(timeline.positions(np.array([day.toordinal() if isinstance(day, date) else day]))[0] - first)


def period_labels(table: DemandTable) -> list[str]:
    return [period_label(table, period) for period in table.periods]


def period_label(table: DemandTable, period: date | int) -> str:
    if isinstance(period, int):
        return str(period)
    shorter = {"month": f"{period:%Y-%m}", "quarter": f"{period.year} Q{(period.month + 2) // 3}"}
    return shorter.get(table.unit, period.isoformat())


def periods_in(table: DemandTable, months: int) -> int:
    """Numbered periods are taken for months."""
    return max(1, round(months * PERIOD_DAYS["month"] / PERIOD_DAYS.get(table.unit, PERIOD_DAYS["month"])))


def prepare(table: DemandTable, settings: PlanSettings, notes: list[str]) -> Catalogue:
    current = current_parts(table.parts, texts(table, "replaced_by"), texts(table, "store"))
    demand, start = _inherited(table, current, notes)
    lead_time, flag = _lead_times(table, settings, notes)
    service = service_targets(numbers(table, "service"), texts(table, "criticality"), settings, notes)
    # With no pack size, a part that is used in fractions is ordered in fractions.
    smallest = np.where(by_rows(lambda rows: (rows == rows.round()).all(axis=1), demand), 1.0, 1e-6)
    pack, min_order = numbers(table, "pack"), np.nan_to_num(numbers(table, "min_order"))
    price = _prices(table, notes)
    pack, tells_traits = np.where(pack > 0, pack, smallest), settings.availability is not None
    away = turnaround(numbers(table, "repair_time"), np.nan_to_num(numbers(table, "scrap_share")), lead_time)
    away = np.where(np.isnan(away), lead_time, away.clip(0.01, MAX_LEAD_TIME - settings.review))
    terms = away, flag, price, service, min_order, pack, tells_traits, lead_time
    return Catalogue(table, demand, current, start, *terms, review=settings.review)


def _inherited(table: DemandTable, current: Ints, notes: list[str]) -> tuple[Floats, Ints]:
    demand, given = table.demand, np.nan_to_num(numbers(table, "start")).clip(0, len(table.periods) - 1)
    start = np.minimum(given.astype(np.intp), first_demand(demand))
    if given.any():
        notes.append("Periods before a part's start date are not part of its history.")
    if early := [table.parts[row] for row in np.flatnonzero(start < given)]:
        notes.append(f"Demand before the start date is kept, and the history starts with it, for: {listed(early)}.")
    replaced = np.flatnonzero(current != np.arange(len(current)))
    if len(replaced):
        demand = demand.copy()
        np.add.at(demand, current[replaced], demand[replaced])
        np.minimum.at(start, current[replaced], start[replaced])
        demand[replaced] = 0
        notes.append(
            f"The history of {counted(len(replaced), 'replaced part')} is added to the last part in the chain. "
            "Replaced parts are not reordered. Their stock counts towards the successor's only with a yes under Use up."
        )
    return demand, start


def _lead_times(table: DemandTable, settings: PlanSettings, notes: list[str]) -> tuple[Floats, np.ndarray]:
    given = numbers(table, "lead_time")
    missing, zero = np.isnan(given), given == 0
    if settings.lead_time is not None:
        usual, why = settings.lead_time, "the lead time that you set"
    elif (given > 0).any():
        usual, why = float(np.median(given[given > 0])), "the median of the other parts (--lead-time sets another)"
    else:
        usual, why = periods_in(table, 3), "the default (--lead-time sets another)"
    if not usual:
        usual, why = 1, "since a lead time of 0 is planned as one period"
    if missing.any():
        notes.append(
            f"{NO_LEAD_TIME} for {counted(missing.sum(), 'part')}: planned with {counted(usual, table.unit)}, {why}."
        )
    elif settings.lead_time is not None:
        notes.append("The lead time that you set is not used, because every part has its own.")
    if zero.any():
        notes.append(
            f"{ZERO_LEAD_TIME} for {counted(zero.sum(), 'part')}: planned with 1 {table.unit}, since 0 is usually a "
            "placeholder and would mean holding nothing. The Plan's Flags column marks them."
        )
    lead_time = np.where(missing, usual, np.where(zero, 1, given))
    if len(late := np.flatnonzero(lead_time + settings.review > MAX_LEAD_TIME)):
        raise OutOfRange(
            f"Part {table.parts[late[0]]} has a lead time of {counted(lead_time[late[0]], table.unit)}; with the "
            f"review period, the limit is {MAX_LEAD_TIME:,}. Check the lead time and its unit."
        )
    return lead_time, np.select([missing, zero], ASSUMED, "")


def _prices(table: DemandTable, notes: list[str]) -> Floats:
    price, suspect = numbers(table, "price"), numbers(table, "price_suspect") > 0
    usable = (price > 0) & ~suspect
    if not usable.any():
        notes.append("No part has a price, so totals and rankings count units. Give prices in a parts table (--parts).")
    elif not usable.all():
        notes.append(
            f"No usable price (missing, 0 or marked as suspect) for {counted((~usable).sum(), 'part')}. They are "
            "planned like the rest, but left out of every sum of money."
        )
    return np.where(usable, price, np.nan)
