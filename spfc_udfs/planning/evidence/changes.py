"""The levels that differ from the last plan's, each with its money and its reason."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.planning.inputs.by_day import period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity, plan_start, position_of
from spfc_udfs.planning.inputs.previous import PreviousPlan, aligned
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.tables.model import DemandTable
from spfc_udfs.tables.phrases import counted, quantity

if TYPE_CHECKING:
    import pandas as pd


def first_day(table: DemandTable, previous: PreviousPlan | None) -> date | int:
    """The day of the first plan in this period. Its changes may not have been exported yet, so they stay."""
    today = plan_start(table)
    if previous is None or (first := previous.first_day) is None or type(first) is not type(today):
        return today
    if isinstance(first, date) and isinstance(today, date):
        # Planned in the same period, or on data that ends in the same one.
        pairs = ((first - timedelta(back), today - timedelta(back)) for back in (0, 1))
        return first if any(position_of(table, a) // 1 == position_of(table, b) // 1 for a, b in pairs) else today
    return today


def levels_before(
    table: DemandTable, levels: StockLevels, previous: PreviousPlan, old: "pd.DataFrame"
) -> tuple[Floats, Floats] | None:
    """The min and max that the ERP system may still have. None where even this period's first plan had none before."""
    last = old[["min", "max"]].to_numpy(float).T
    if first_day(table, previous) == previous.first_day:
        before = old[["old_min", "old_max"]].to_numpy(float).T
        if np.isnan(before).all():
            return None
        # Where this plan goes back to them, the one in between may have been exported.
        last = np.where((before == (levels.minimum, levels.maximum)).all(axis=0), last, before)
    return last[0], last[1]


def list_changes(
    catalogue: Catalogue,
    levels: StockLevels,
    previous: PreviousPlan,
    old: "pd.DataFrame",
    before: tuple[Floats, Floats] | None,
    new_periods: int,
) -> "pd.DataFrame":
    """`old` is the last plan, row for row. The money is the change in the stock's value at the max."""
    import pandas as pd

    old_min, old_max = before or (old[column].to_numpy(float) for column in ("min", "max"))
    earlier = old.assign(reason="")
    if previous.changes is not None and first_day(catalogue.table, previous) == previous.first_day:
        earlier["reason"] = aligned(previous.changes, catalogue.table)[0].reason.fillna("")
    rows = np.flatnonzero((np.nan_to_num(old_min) != levels.minimum) | (np.nan_to_num(old_max) != levels.maximum))
    units = (levels.maximum - np.nan_to_num(old_max))[rows]
    used = catalogue.demand[:, catalogue.demand.shape[1] - new_periods :].sum(axis=1)
    when = f"in the last {counted(new_periods, catalogue.table.unit)}".replace("last 1 ", "last ")
    if catalogue.requests is not None and isinstance(previous.today, date):
        new = catalogue.requests.take(catalogue.requests.days >= previous.today.toordinal())
        used, when = np.bincount(new.rows, new.quantities, len(used)).round(9), "since the last plan"
    by_day = catalogue.requests is not None and previous.has_workings and not previous.has_memory
    columns = {
        "old_min": old_min[rows],
        "old_max": old_max[rows],
        "min": levels.minimum[rows],
        "max": levels.maximum[rows],
        "change_value": units * catalogue.price[rows],
        "reason": [
            _reason(catalogue, levels, row, was, used, when, by_day)
            for row, was in zip(rows.tolist(), earlier.iloc[rows].itertuples(), strict=True)
        ],
    }
    moved = np.maximum(np.abs(units), np.abs(levels.minimum - np.nan_to_num(old_min))[rows])
    order = np.lexsort((-moved * catalogue.usual_worth[rows], -np.abs(units) * catalogue.worth[rows]))
    return pd.DataFrame(identity(catalogue.table, rows) | columns).iloc[order].reset_index(drop=True)


def _reason(
    catalogue: Catalogue, levels: StockLevels, row: int, was: Any, used: Floats, when: str, by_day: bool
) -> str:
    """`by_day` says that this is the first plan by the day, after one that was made from totals."""
    table = catalogue.table
    if not isinstance(was.part, str):
        return "New in the plan."
    if levels.overrides.given[row]:
        return "Your override."
    if not catalogue.in_use[row]:
        return f"Replaced by {table.parts[catalogue.current[row]]}."
    if (was.min, was.max) == (levels.minimum[row], levels.maximum[row]):
        return str(was.reason) or f"Changed earlier in this {table.unit}."
    if (was.min, was.max) != (was.reorder_point, was.order_up_to) and levels.decisions.at_most[row] != 0:
        return "The override has ended."
    if row in levels.decisions.reasons:
        return levels.decisions.reasons[row]
    if by_day:
        return "It is planned request by request. The last plan took a month's total for one demand."
    lead_times, unit = np.array([was.lead_time, catalogue.supplier_time[row]]), f" {table.unit}s"
    if catalogue.requests is not None:
        lead_times, unit = (lead_times * period_days(table)).round(), " days"
    terms = (
        ("lead time", lead_times[0], lead_times[1], 0.01, unit),
        ("target", 100 * was.service_target, 100 * catalogue.service[row], 1e-6, "%"),
        ("price", was.price, catalogue.price[row], 0.1, ""),
    )
    reasons = [
        _went(name, before, now, unit)
        for name, before, now, margin, unit in terms
        if abs(now - before) > margin * before
    ]
    # Only what points the way that the level has moved.
    rose = (levels.maximum[row], levels.minimum[row]) > (was.max, was.min)
    if rose and used[row]:
        reasons.append(f"{quantity(used[row])} used {when}.")
    if (levels.forecast[row] - was.forecast) * (1 if rose else -1) > 0.05 * was.forecast:
        reasons.append(_went("forecast", was.forecast, levels.forecast[row], f" a {table.unit}"))
    if not rose and was.one_off:
        reasons.append("A one-off is left out.")
    if (season := levels.outlook.season) is not None and season.of(np.array([row])).notable[0]:
        reasons.append("Its season has moved on.")
    if reasons:
        return " ".join(reasons)
    if not rose:
        return "The money now serves more demands in other parts."
    return "More of this part is now among the cheapest ways to the target."


def _went(name: str, before: float, now: float, unit: str) -> str:
    """With as many digits as it takes to tell the two apart."""
    for digits in range(3, 13):
        first, second = (np.format_float_positional(each, digits, False, False, trim="-") for each in (before, now))
        if first != second:
            break
    return f"The {name} went from {first}{unit * (unit == '%')} to {second}{unit}."
