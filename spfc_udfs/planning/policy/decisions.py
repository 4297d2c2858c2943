"""Parts whose levels follow from a decision of their own: new equipment, insurance, a repair pool, a last-time buy."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.outlook import Outlook
from spfc_udfs.engine.stock import lifecycle
from spfc_udfs.engine.stock.min_max import HOLDING_RATE, Store
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers, periods_in
from spfc_udfs.planning.inputs.rule import Rule
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.phrases import counted, listed, percent, quantity
from spfc_udfs.tables.values.timeline import day_at

BUY_WITHIN_MONTHS = 3  # a last order that is due this soon is placed now


@dataclass
class Decisions:
    """A value a part. NaN where there is no such decision."""

    unit: Floats
    hold: Floats  # the max, with the min just below it
    at_least: Floats  # the same, where the plan's own levels are lower
    at_most: Floats
    last_buy: Floats  # what must be there once the supplier has stopped
    reasons: dict[int, str] = field(default_factory=dict)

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
    made = Decisions(store.terms.supply.unit, *np.full((4, len(catalogue.demand)), np.nan))
    _new_equipment(catalogue, settings, outlook, made)
    _insurance(catalogue, settings, store, made, notes)
    _repair_pool(catalogue, store, outlook, made)
    if over:
        _end_of_life(catalogue, over, made, notes)
    return made


def _new_equipment(catalogue: Catalogue, settings: PlanSettings, outlook: Outlook, made: Decisions) -> None:
    if (rates := outlook.rates) is None or not (parts := rates.untried).any():
        return
    horizon = (catalogue.lead_time + settings.review)[parts]
    made.at_least[parts] = lifecycle.initial_spares(
        np.ones(parts.sum()), rates.rate[parts], horizon, catalogue.service[parts]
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
    made.hold = np.where(store.steady, np.nan, level)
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
            f"It is repaired, and is away for {counted(round(catalogue.lead_time[part], 1), catalogue.table.unit)} "
            "on average: the max is the whole pool, with those in repair."
        ),
    )


def _end_of_life(catalogue: Catalogue, over: Callable[[Floats], Outlook], made: Decisions, notes: list[str]) -> None:
    table, now = catalogue.table, len(catalogue.table.periods)
    last, until = (numbers(table, name) for name in ("last_order_date", "needed_until"))
    if (open_ended := ~np.isnan(last) & np.isnan(until) & catalogue.in_use).any():
        notes.append(
            f"A last-time buy needs a Needed until date, which is missing for: {listed(names(table, open_ended))}."
        )
    if not (parts := ~np.isnan(until) & catalogue.in_use).any():
        return
    left = np.nan_to_num(until - now).clip(0)
    if (left > MAX_LEAD_TIME).any():
        notes.append(
            f"Planned for {counted(MAX_LEAD_TIME, table.unit)} only: {listed(names(table, left > MAX_LEAD_TIME))}."
        )
    # Of a repairable part, only the scrapped units are gone for good.
    ahead = over((left * catalogue.consumed).clip(max=MAX_LEAD_TIME)).demand
    need = lifecycle.last_time_buy(ahead, catalogue.demand, catalogue.service, 0)
    need = np.where(left > 0, need + np.nan_to_num(made.hold) * (catalogue.consumed < 1), 0)
    ending = parts & ~np.isnan(last)
    need = np.where(ending & (left > 0), np.fmax(need, made.hold), need)
    due, past = ending & (last >= now) & (last < now + periods_in(table, BUY_WITHIN_MONTHS)), ending & (last < now)
    made.last_buy[ending], made.hold[due] = need[ending], need[due]
    made.at_most[parts] = np.where(past, 0, need)[parts]

    def reason(part: int) -> str:
        chance = percent(catalogue.service[part])
        lasting = f"{quantity(need[part])} last until {day_at(table, until[part])}, with a chance of {chance}"
        if not ending[part]:
            return f"It is being retired: {lasting}, so no more are held."
        day = day_at(table, last[part])
        if past[part]:
            return f"It could be ordered only until {day}; {lasting}."
        when = "now" if due[part] else "then, less what is used meanwhile"
        return f"The last order is due by {day}: {lasting}, so buy up to that {when}."

    made.say(ending | (parts & (left < 2 * catalogue.year)), reason)
