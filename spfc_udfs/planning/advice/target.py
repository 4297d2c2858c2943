"""What the planner is told of the target: how the levels were steered to it, and why they may fall short of it."""

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.planning.inputs.catalogue import names, numbers, texts
from spfc_udfs.planning.policy.availability import Budget
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.planning.policy.outcome import Outcome, expected
from spfc_udfs.planning.settings import CURRENT
from spfc_udfs.tables.phrases import counted, listed, percent

NOTICED = 0.0005  # a smaller gap does not show in a figure with one decimal
SHORT = 2  # periods; beside the demand of a longer lead time, one period's total is little
_CAPPED = "The budget caps the stock at the max, and goes where it serves most. Lots may be smaller than usual."
_BUDGET = {
    None: [],
    Budget.ENOUGH: ["The budget is enough for the targets, so it changes nothing."],
    Budget.SHARED: [_CAPPED],
    Budget.VITAL_FIRST: [_CAPPED, "Vital parts get their full target first."],
    Budget.VITAL_SHORT: [_CAPPED, "The budget does not reach the vital parts' target. They count for more instead."],
}


def target_notes(levels: StockLevels) -> list[str]:
    catalogue, settings = levels.options.catalogue, levels.options.settings
    if settings.availability is None:
        has_sets = (numbers(catalogue.table, "set_size") > 1).any()
        return ["A cycle-service plan does not use the set sizes. Leave out --service to hold whole sets."] * bool(
            has_sets
        )
    said = []
    if settings.order_cost is not None and not catalogue.priced:
        said.append("The order cost is not used, since there are no prices to set it against.")
    if CURRENT in (settings.availability, settings.budget):
        said.append(_matched(levels))
    else:
        said += _out_of_reach(levels)
    return said + _BUDGET[levels.budget] + _evidence(levels) + _as_totals(levels)


def _matched(levels: StockLevels) -> str:
    options = levels.options
    parts, today = counted(options.compared.sum(), "part"), options.of_today(options.compared)
    least = Outcome(*options.climb(options.compared).totals[:, 0].tolist())
    if options.settings.budget == CURRENT and least.average_value > today.average_value * 1.01:
        return (
            f"The plan needs more than today's average stock on the {parts} with levels: steady and vital parts are "
            "stocked whatever they cost, and overrides stand. To cap the stock, give --budget a sum."
        )
    if options.settings.budget != CURRENT and least.availability > today.availability + 0.05:
        return (
            f"The plan serves more than today's levels do on the {parts} that have them: steady and vital parts are "
            "stocked whatever they cost, and overrides stand."
        )
    return (
        f"The plan matches today's levels on the {parts} that have them. The criticality classes keep their order, "
        "but not their targets."
    )


def by_group(levels: StockLevels) -> dict[str, tuple[int, Outcome]]:
    """For each group that has demand ahead: its number of parts, and what is expected of them."""
    return {
        name: (int(members.sum()), expected(levels.expected, levels.options.weights(members)))
        for name, members in levels.options.groups.items()
        if levels.store.demands.chance @ members
    }


def below_target(levels: StockLevels) -> str:
    """Each cause with the points that it costs, the largest first; "" for a plan that shows its target."""
    options, catalogue, settings = levels.options, levels.options.catalogue, levels.options.settings
    lacking = np.nan_to_num(options.weights().availability) * (settings.target - levels.expected.availability)
    if settings.availability is None or CURRENT in (settings.availability, settings.budget) or lacking.sum() < NOTICED:
        return ""
    rest = "the budget" if levels.budget not in (None, Budget.ENOUGH) else "parts that are held near their past use"
    causes: dict[str, Flags] = {
        "your overrides": levels.overrides.given,
        "parts with a target or a decision of their own": options.fixed,
        "first demands for parts that were never used": ~options.counted,
        "the lower target of the less critical parts": catalogue.service < settings.target,
        rest: catalogue.in_use,
    }
    costs = np.bincount(np.argmax(list(causes.values()), axis=0), lacking, len(causes))
    named = [
        f"{cause} ({100 * cost:.1f} points)"
        for cost, cause in sorted(zip(costs.tolist(), causes, strict=True), reverse=True)
        if cost >= min(NOTICED, costs.max())
    ]
    won_back = " The other parts make up some of that." * bool(costs.min() <= -NOTICED)
    return (
        f"The plan expects {settings.target - lacking.sum():.1%}, not {percent(settings.target)}, because of "
        f"{', and '.join(named)}.{won_back}"
    )


def _out_of_reach(levels: StockLevels) -> list[str]:
    options, catalogue, said = levels.options, levels.options.catalogue, []
    labels = texts(catalogue.table, "criticality")
    availability = options.reached
    for number in np.unique(options.classes[options.classes >= 0]):
        members = options.classes == number
        first, asked = int(members.argmax()), members & options.counted
        reached = availability @ options.weights(asked if asked.any() else members).availability
        if reached < catalogue.service[first] - 0.001:
            pace = "" if catalogue.requests is None else "busy " if levels.store.busy[first] else "slow "
            of_class = f" of criticality {labels[first]}" * bool(labels[first] and len(set(labels)) > 1)
            said.append(
                f"The {pace}parts{of_class} reach {reached:.1%}, not {percent(catalogue.service[first])}. The rest "
                "would take dear stock far above any use so far. Where you want that, give the part its own service "
                "target or an override."
            )
    return said


def _evidence(levels: StockLevels) -> list[str]:
    stated = levels.options.catalogue.stated
    if stated is None or not (np.fmax(stated.minimum, stated.maximum) > 0).any():
        return []
    if not stated.trust:
        return ["Today's levels did not foretell the size of your parts' first demands, so they count as no evidence."]
    if stated.is_worked_out:
        return ["Today's levels follow this history closely, so they count as evidence only for parts never used."]
    return [
        "Today's levels count as evidence, above all of how many are taken at once where a part has few demands or "
        "none. How far is learned from your other parts."
    ]


def _as_totals(levels: StockLevels) -> list[str]:
    """The parts whose period totals are probably several requests, and must still be on the shelf at once."""
    catalogue, demands = levels.options.catalogue, levels.store.demands
    table = catalogue.table
    if catalogue.requests is not None or table.unit == "day":
        return []
    parts = (demands.chance > 0.5) & (demands.size >= 3 * levels.store.terms.supply.unit) & (levels.maximum > 0)
    parts &= catalogue.lead_time <= SHORT
    if not parts.any():
        return []
    dearest = (-levels.expected.stock * catalogue.usual_worth * parts).argsort(kind="stable")[: min(parts.sum(), 6)]
    shown = [names(table, np.arange(len(parts)) == row)[0] for row in dearest]
    cure = (
        "Leave out --period" if table.last_day and "order_lines" in table.details else "Give the dated issues instead"
    )
    return [
        f"A {table.unit}'s total is planned as one demand, which must be on the shelf at once. {cure}, and the levels "
        f"will be lower for {counted(parts.sum(), 'busy part')} with a short lead time: "
        f"{listed(shown, total=int(parts.sum()))}."
    ]
