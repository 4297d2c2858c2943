"""Parts whose levels follow from a decision of their own: new equipment, insurance, a repair pool, a last-time buy."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.outlook import Outlook
from spfc_udfs.engine.stock import lifecycle
from spfc_udfs.engine.stock.min_max import HOLDING_RATE, Store
from spfc_udfs.planning.inputs.by_day import duration
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers
from spfc_udfs.planning.inputs.life import PAST_LAST_ORDER, Life
from spfc_udfs.planning.inputs.rule import Rule
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.phrases import counted, listed, percent, quantity
from spfc_udfs.tables.values.timeline import day_at


@dataclass
class Decisions:
    """A value a part. NaN where there is no such decision."""

    unit: Floats
    hold: Floats  # the max, with the min just below it
    at_least: Floats  # the same, where the plan's own levels are lower
    at_most: Floats
    last_buy: Floats  # what must be there once the supplier has stopped
    need: Floats  # what the rest of its life needs
    from_start: Floats  # the max of a part that is not in use yet, once it is
    kept: Floats  # what is no excess, though it lies above the max
    reasons: dict[int, str] = field(default_factory=dict)
    rest_of_life: LeadTimeDemand | None = None  # the demand in it; in a year, for a part with no end date

    @property
    def parts(self) -> Flags:
        return np.asarray(~np.isnan([self.hold, self.at_least, self.at_most]).all(axis=0))

    def applied(self, rule: Rule) -> Rule:
        def singly(level: Floats) -> Rule:
            return Rule((level - self.unit).clip(0).round(9), level, self.unit)

        lowest = singly(self.at_least).minimum
        raised = Rule(lowest, np.maximum(lowest + rule.lot, self.at_least), rule.lot)
        rule = rule.where((rule.minimum < lowest) | (rule.maximum < self.at_least), raised)
        rule = rule.where(~np.isnan(self.hold), singly(self.hold))
        return rule.where(rule.maximum > self.at_most, singly(self.at_most))

    def say(self, parts: Flags, reason: Callable[[int], str]) -> None:
        for part in np.flatnonzero(parts).tolist():
            self.reasons[part] = f"{self.reasons.get(part, '')} {reason(part)}".strip()


def decide(
    catalogue: Catalogue,
    settings: PlanSettings,
    store: Store,
    outlook: Outlook,
    over: Callable[[Floats], Outlook] | None,
    notes: list[str],
) -> Decisions:
    """`over` forecasts for other stretches of time. A backtest has none, since the end dates are today's."""
    made = Decisions(store.terms.supply.unit, *np.full((7, len(catalogue.demand)), np.nan))
    _new_equipment(catalogue, settings, store, outlook, made)
    _insurance(catalogue, settings, store, made, notes)
    _repair_pool(catalogue, store, outlook, made)
    if over:
        life = Life.of(catalogue)
        _end_of_life(catalogue, life, over, made, notes)
        _not_started(catalogue, life, store, outlook, made)
    return made


def _new_equipment(
    catalogue: Catalogue, settings: PlanSettings, store: Store, outlook: Outlook, made: Decisions
) -> None:
    if (rates := outlook.rates) is None or not (parts := rates.untried).any():
        return
    made.at_least[parts] = lifecycle.initial_spares(
        np.ones(parts.sum()), rates.rate[parts], catalogue.horizon[parts], catalogue.service[parts]
    )
    if settings.availability is None:
        return
    # With only its rate to go by, a seldom-used part gets the answer of INITIAL_SPARES and of the template.
    alone = parts & (rates.weight == 1) & ~store.steady & np.isnan(numbers(catalogue.table, "repair_time"))
    at_once = np.fmax(numbers(catalogue.table, "set_size"), 1)
    made.hold[alone] = (np.ceil(np.maximum(made.at_least, store.vital) / at_once) * at_once)[alone]
    made.say(
        alone & ~(numbers(catalogue.table, "downtime_cost") >= 0),
        lambda part: (
            f"By its failure rate, {quantity(made.at_least[part])} last through a lead time with a chance of at least "
            f"{percent(catalogue.service[part])}."
        ),
    )


def _in_batches(store: Store, parts: Flags) -> tuple[Floats, Floats]:
    """Demands per period, and the units in each. A steady part's withdrawals are not known, so they count singly."""
    size = np.where(store.steady, 1, np.maximum(store.demands.size.round(), 1))[parts]
    return store.demands.pace[parts] / size, size


def _insurance(catalogue: Catalogue, settings: PlanSettings, store: Store, made: Decisions, notes: list[str]) -> None:
    table, downtime = catalogue.table, numbers(catalogue.table, "downtime_cost")
    given = (downtime >= 0) & catalogue.in_use
    if (unpriced := given & np.isnan(catalogue.price)).any():
        notes.append(f"The downtime cost is not used without a price, for: {listed(names(table, unpriced))}.")
    if not (parts := given & ~unpriced).any():
        return
    rate, size = _in_batches(store, parts)
    # No demand so far is no proof that there will be none.
    rate = np.where(rate > 0, rate, 0.5 / np.maximum(len(table.periods) - catalogue.start[parts], catalogue.year))
    holding = catalogue.price * (settings.holding_rate or HOLDING_RATE) / catalogue.year
    level = np.full(len(parts), np.nan)
    level[parts] = size * lifecycle.insurance_spares(
        rate, catalogue.lead_time[parts], holding[parts] * size, downtime[parts]
    )
    level = np.maximum(level, store.vital)
    made.hold = np.where(parts, np.where(store.steady, np.nan, level), made.hold)
    made.at_least = np.where(store.steady, np.fmax(made.at_least, level), np.where(parts, np.nan, made.at_least))
    made.say(
        parts & ~store.steady,
        lambda part: (
            f"Waiting costs {quantity(downtime[part])} a {table.unit}, and holding one {quantity(holding[part])}: "
            + (f"it pays to hold {quantity(level[part])}." if level[part] else "a spare does not pay.")
        ),
    )


def _repair_pool(catalogue: Catalogue, store: Store, outlook: Outlook, made: Decisions) -> None:
    repair = numbers(catalogue.table, "repair_time")
    if not (parts := ~np.isnan(repair) & catalogue.in_use).any():
        return
    rate, size = _in_batches(store, parts)
    pool = np.full(len(parts), np.nan)
    pool[parts] = size * lifecycle.repairable_spares(rate, catalogue.lead_time[parts], catalogue.service[parts])
    if (steady := parts & store.steady).any():
        lumps = outlook.demand.quantile(catalogue.service[:, None])[:, 0] + np.ceil(store.demands.size.round(6))
        pool[steady] = np.maximum(pool, lumps)[steady]
    # With a downtime cost too, the larger of the two answers stands.
    made.hold = np.where(parts, np.fmax(np.fmax(pool, store.vital), np.fmax(made.hold, made.at_least)), made.hold)
    made.say(
        parts,
        lambda part: (
            f"It is repaired, and is away for {duration(catalogue, catalogue.lead_time[part])} "
            "on average: the max is the whole pool, with those in repair."
        ),
    )


def _end_of_life(
    catalogue: Catalogue, life: Life, over: Callable[[Floats], Outlook], made: Decisions, notes: list[str]
) -> None:
    table, is_past = catalogue.table, life.closed == PAST_LAST_ORDER
    ending, limited = (catalogue.in_use & (time < np.inf) for time in (life.last_order, life.ends))
    if (open_ended := ending & ~limited).any():
        notes.append(
            f"A last-time buy needs a Needed until date, which is missing for: {listed(names(table, open_ended))}."
        )
    if not (ending | limited).any():
        return
    left = np.where(limited, life.in_use_for(np.inf), catalogue.year * is_past)
    if (left > MAX_LEAD_TIME).any():
        notes.append(
            f"Planned for {counted(MAX_LEAD_TIME, table.unit)} only: {listed(names(table, left > MAX_LEAD_TIME))}."
        )
    # Of a repairable part, only the scrapped units are gone for good.
    made.rest_of_life = over((left * catalogue.consumed).clip(max=MAX_LEAD_TIME)).demand
    need = lifecycle.last_time_buy(made.rest_of_life, catalogue.demand, catalogue.service, 0)
    need = np.where(left > 0, need + np.nan_to_num(made.hold) * (catalogue.consumed < 1), 0)
    need = np.where(ending & (left > 0), np.fmax(need, made.hold), need)
    made.need[limited], made.last_buy[ending & limited] = need[limited], need[ending & limited]
    made.hold = np.where(life.is_last_order & limited, need, made.hold)
    made.at_most = np.where(life.is_closed & catalogue.in_use, 0, made.need)
    made.kept = np.where(is_past & open_ended, np.inf, np.where(life.is_closed, made.need, made.last_buy))

    def day(time: float) -> object:
        return day_at(table, catalogue.today + time + 1e-8)

    def reason(part: int) -> str:
        if open_ended[part]:
            can = "could" if is_past[part] else "can"
            return (
                f"It {can} be ordered only until {day(life.last_order[part])}. Give the date until which it is needed."
            )
        chance, until = percent(catalogue.service[part]), day(life.ends[part])
        lasting = f"{quantity(need[part])} last until {until}, with a chance of {chance}"
        if is_past[part]:
            return f"It could be ordered only until {day(life.last_order[part])}; {lasting}."
        if life.closed[part]:
            return f"It is needed only until {until}, and an order would come too late for that."
        if not ending[part]:
            return f"It is being retired: {lasting}, so no more are held."
        when = "now" if life.is_last_order[part] else "then, less what is used meanwhile"
        return f"The last order is due by {day(life.last_order[part])}: {lasting}, so buy up to that {when}."

    made.say(ending | (limited & ((left < 2 * catalogue.year) | life.is_closed)), reason)


def _not_started(catalogue: Catalogue, life: Life, store: Store, outlook: Outlook, made: Decisions) -> None:
    """Its levels are 0 until an order is due, or the ERP system would buy as soon as it had them."""
    if not (parts := life.is_early & ~life.is_closed).any():
        return
    level = outlook.demand.quantile(catalogue.service[:, None])[:, 0]
    level = np.where(np.isnan(made.hold), np.fmax(np.fmax(level, made.at_least), store.vital), made.hold)
    made.from_start[parts], made.at_most[parts] = np.fmin(level, made.at_most)[parts], 0
    made.kept = np.fmax(made.kept, made.from_start)

    def reason(part: int) -> str:
        start = catalogue.today + life.starts[part]
        first, due = (day_at(catalogue.table, at + 1e-8) for at in (start, start - catalogue.delivery_time[part]))
        return f"Its use starts on {first}: about {quantity(made.from_start[part])} are to be ordered by {due}."

    made.say(parts, reason)
