"""A level stays as it was unless changing it is worth real money or availability."""

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.stock.shelf import Measures
from spfc_udfs.planning.inputs.rule import Rule
from spfc_udfs.planning.policy.availability import Options
from spfc_udfs.tables.phrases import counted

WORTH_CHANGING, SHARE_WORTH_CHANGING = 0.5, 0.1  # in usual demands' value of stock; and as a share of the part's cost
MORE_SHORTFALL, MORE_STOCK = 0.05, 0.02  # what steady levels may cost together, as shares of a fresh plan's


def steadied(
    options: Options, ahead: LeadTimeDemand, fresh: Rule, held: tuple[Floats, Floats], notes: list[str]
) -> Rule:
    """`held` is the last plan's min and max, NaN for a new part."""
    catalogue, settings, terms = options.catalogue, options.settings, options.store.terms
    known = ~np.isnan(held[0]) & ~np.isnan(held[1]) & catalogue.in_use
    old = fresh.where(known, Rule(*held, np.where(held[1] > 0, (held[1] - held[0]).round(9), fresh.lot)))
    differs = (old.minimum != fresh.minimum) | (old.maximum != fresh.maximum)
    may_stay = differs & ~options.decisions.parts & (old.maximum <= options.store.highest_max + 1e-9)
    may_stay &= (old.maximum / options.store.sets).round(6) % 1 == 0 if terms.thin else True
    if settings.cover is not None or settings.availability is None:
        may_stay &= np.abs(old.lot - fresh.lot) <= np.maximum(terms.supply.unit, fresh.lot / 3)

    before, after = options.store.shelf.measure(old[:2], fresh[:2])
    if settings.availability is None:
        regret = _service_regret(catalogue.service, ahead, old, fresh)
    else:
        regret = _regret(options, before, after)
        may_stay &= (before.availability >= np.minimum(options.store.owed, after.availability)) | (
            old.maximum > fresh.maximum
        )
        may_stay &= ~(options.store.vital & (old.maximum == 0)) & (
            (options.classes >= 0) | (old.minimum >= fresh.minimum)
        )

    # Many small losses can add up, as when the target has changed. Then fewer levels stay.
    for tolerance in (*(0.7 ** np.arange(16)), -np.inf):
        stays = may_stay & (regret <= tolerance)
        if _is_affordable(options, fresh.where(stays, old), stays & ~options.overrides.given, before, after):
            break
    if stays.any():
        notes.append(f"Levels stay as they were for {counted(stays.sum(), 'part')}, where a change would gain little.")
    return fresh.where(stays, old)


def _regret(options: Options, before: Measures, after: Measures) -> Floats:
    """What keeping the old levels loses, in multiples of what is worth a change."""
    store = options.store
    loss = store.cost(before) - store.cost(after) - options.money_per_gain * (store.gain(before) - store.gain(after))
    return (np.abs(loss) / (WORTH_CHANGING + SHARE_WORTH_CHANGING * store.cost(after))).round(6)


def _service_regret(target: Floats, ahead: LeadTimeDemand, old: Rule, fresh: Rule) -> Floats:
    """The old min may run short a quarter more often than the target allows, or be a tenth (or a unit) too high."""
    short = (target - ahead.covered(old.minimum[:, None])[:, 0]) / (1 - target) * 4
    return np.maximum(short, (old.minimum - fresh.minimum) / np.maximum(1, fresh.minimum / 10)).round(6)


def _is_affordable(options: Options, rule: Rule, stays: Flags, before: Measures, after: Measures) -> bool:
    catalogue, cap = options.catalogue, options.settings.cap
    if cap is not None and catalogue.worth @ options.overrides.applied(rule)[1] > cap:
        return False
    if catalogue.worth @ ((before.stock - after.stock) * stays) > MORE_STOCK * (catalogue.worth @ after.stock):
        return False
    demands = options.store.demands.chance
    lost, short = (after.availability - before.availability) * stays * demands, (1 - after.availability) * demands
    return bool((np.bincount(options.classes + 1, lost - MORE_SHORTFALL * short) <= 1e-12).all())
