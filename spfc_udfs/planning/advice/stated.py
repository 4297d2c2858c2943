"""A plan's settings, as sentences."""

from spfc_udfs.engine.stock.min_max import HOLDING_RATE, LONGEST_LOT
from spfc_udfs.planning.inputs.by_day import period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue, period_label
from spfc_udfs.planning.policy.cycle_service import cover_periods
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.planning.settings import CURRENT, PlanSettings
from spfc_udfs.tables.phrases import counted, percent, quantity


def stated(catalogue: Catalogue, settings: PlanSettings, levels: StockLevels) -> list[str]:
    table, review = catalogue.table, counted(settings.review, catalogue.table.unit)
    if settings.availability is None:
        target = (
            f"Service target: {percent(settings.service)}. This is cycle service: the chance that the reorder point "
            "covers all demand in a lead time. It is not the availability, the share of demands served from the shelf."
        )
        waiting = f"Review period: {review}, covered on top of the lead time."
    else:
        asked, demands, together = percent(settings.target), f"demands (a part in a {table.unit})", "the parts together"
        if catalogue.requests is not None:
            demands, together = (
                "requests",
                "the parts asked for less than monthly together, and for the others together",
            )
            review = counted(round(settings.review * period_days(table)), "day") if settings.review else "every night"
        if CURRENT in (settings.availability, settings.budget):
            asked = "that of today's levels" if settings.availability == CURRENT else "as high as today's money allows"
        target = (
            f"Availability target: {asked}. That is the share of all {demands} served in full from the shelf. It holds "
            f"for {together}: cheap ones get more, and dear ones less."
        )
        waiting = (
            f"Review period: {review}."
            + " An order waits half of it on average, on top of the lead time." * bool(settings.review)
        )
    if settings.availability is None or settings.cover is not None:
        lots = f"the min plus the demand of {counted(cover_periods(catalogue, settings), table.unit)}, rounded down"
    else:
        cost = quantity(float(f"{levels.store.order_cost:.3g}")) + ("" if catalogue.priced else " units")
        lots = (
            f"chosen with the min, for an order cost of {cost} (--order-cost) and a holding cost of "
            f"{percent(settings.holding_rate or HOLDING_RATE)} a year (--holding-rate). A lot is at most "
            f"{counted(LONGEST_LOT, 'year')}' use, unless the supplier asks for more"
        )
    budget = "the average stock of today's levels" if settings.budget == CURRENT else "none"
    return [
        f"Demand: {table.source or 'the table'}, {counted(len(table.parts), 'part')} over "
        f"{counted(len(table.periods), table.unit)}, {period_label(table, table.periods[0])} to "
        f"{period_label(table, table.periods[-1])}.",
        f"Method: {settings.method}.",
        target,
        waiting,
        f"Max: {lots}. An order is due when the Plan's Position is at or below the min; it fills up to the "
        "max, raised to the minimum order and to whole packs.",
        f"Budget: {budget if settings.cap is None else quantity(settings.cap)}.",
    ]
