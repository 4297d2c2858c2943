"""Levels for a cycle-service target: the min covers a lead time's demand, and the max adds a fixed cover."""

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.stock.budget import allocate
from spfc_udfs.planning.inputs.catalogue import Catalogue, periods_in
from spfc_udfs.planning.inputs.rule import Overrides, Rule, money_left
from spfc_udfs.planning.policy.decisions import Decisions
from spfc_udfs.planning.settings import PlanSettings


def for_service(
    catalogue: Catalogue,
    settings: PlanSettings,
    ahead: LeadTimeDemand,
    wanted: Floats,
    overrides: Overrides,
    decisions: Decisions,
    notes: list[str],
) -> Rule:
    """`wanted` is the reorder point at each part's target."""
    forecast = ahead.mean / (catalogue.lead_time + settings.review)
    lot = _lot(forecast, cover_periods(catalogue, settings))
    rule = decisions.applied(Rule(wanted, wanted + lot * (wanted > 0), lot))
    if settings.cap is None:
        return rule
    if catalogue.worth @ overrides.applied(rule)[1] <= settings.cap:
        notes.append("The budget is enough for every part's service target, so it changes nothing.")
        return rule
    lot = lot * np.isnan(catalogue.price)
    # Decisions are paid first, as overrides are.
    overrides = Overrides(*np.where(decisions.parts, overrides.applied(rule), overrides))
    left = money_left(settings.cap, catalogue.worth * overrides.given @ overrides.applied(Rule(wanted, wanted, lot))[1])
    minimum = _within_budget(catalogue, settings, ahead, wanted, overrides, left, notes)
    return Rule(minimum, minimum + lot * (minimum > 0), lot).where(decisions.parts, rule)


def cover_periods(catalogue: Catalogue, settings: PlanSettings) -> float:
    return periods_in(catalogue.table, 3) if settings.cover is None else settings.cover


def order_up_to(minimum: Floats, forecast: Floats, cover: float) -> Floats:
    """The max: the min plus the demand in `cover` periods."""
    return minimum + _lot(forecast, cover) * (minimum > 0)


def _lot(forecast: Floats, cover: float) -> Floats:
    """Rounded down, so that a slow part is replaced one for one."""
    return np.floor((forecast * cover).round(9))


def _within_budget(
    catalogue: Catalogue,
    settings: PlanSettings,
    ahead: LeadTimeDemand,
    wanted: Floats,
    overrides: Overrides,
    left: float,
    notes: list[str],
) -> Floats:
    price = catalogue.worth
    notes.append("To stay within the budget, each priced part's max equals its min.")
    if price @ (wanted * ~overrides.given) <= left:
        return wanted

    # Weights alone would still starve a vital part that costs a thousand times the usual.
    fixed = overrides.given | np.isnan(catalogue.price)
    vital = (catalogue.service > settings.service) & ~fixed
    if vital.any() and price @ (wanted * vital) <= left:
        fixed, left = fixed | vital, left - float(price @ (wanted * vital))
        notes.append("Parts with a higher service target than the plan's get their full reorder point first.")
    elif vital.any():
        notes.append("The budget does not reach the targets of the most critical parts. They count for more instead.")
    notes.append("The budget goes where it meets most parts' lead-time demand in full, so service differs by part.")
    weights = np.where(fixed, 0, (1 - settings.service) / (1 - catalogue.service))
    return np.where(fixed, wanted, allocate(ahead, price, left, weights))
