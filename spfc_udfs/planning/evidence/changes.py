"""The levels that differ from the last plan's, each with its money and its reason."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.tables.phrases import counted, percent, quantity

if TYPE_CHECKING:
    import pandas as pd


def list_changes(catalogue: Catalogue, levels: StockLevels, old: "pd.DataFrame", new_periods: int) -> "pd.DataFrame":
    """`old` is the last plan, row for row. The money is the change in the stock's value at the max."""
    import pandas as pd

    old_min, old_max = (old[column].to_numpy(float) for column in ("min", "max"))
    rows = np.flatnonzero((np.nan_to_num(old_min) != levels.minimum) | (np.nan_to_num(old_max) != levels.maximum))
    units = (levels.maximum - np.nan_to_num(old_max))[rows]
    used = catalogue.demand[:, catalogue.demand.shape[1] - new_periods :].sum(axis=1)
    columns = {
        "old_min": old_min[rows],
        "old_max": old_max[rows],
        "min": levels.minimum[rows],
        "max": levels.maximum[rows],
        "change_value": units * catalogue.price[rows],
        "reason": [
            _reason(catalogue, levels, row, was, used, new_periods)
            for row, was in zip(rows.tolist(), old.iloc[rows].itertuples(), strict=True)
        ],
    }
    moved = np.maximum(np.abs(units), np.abs(levels.minimum - np.nan_to_num(old_min))[rows])
    order = np.lexsort((-moved * catalogue.usual_worth[rows], -np.abs(units) * catalogue.worth[rows]))
    return pd.DataFrame(identity(catalogue.table, rows) | columns).iloc[order].reset_index(drop=True)


def _reason(catalogue: Catalogue, levels: StockLevels, row: int, was: Any, used: Floats, new_periods: int) -> str:
    table = catalogue.table
    if not isinstance(was.part, str):
        return "New in the plan."
    if levels.options.overrides.given[row]:
        return "Your override."
    if (was.min, was.max) != (was.reorder_point, was.order_up_to):
        return "The override has ended."
    if row in levels.options.decisions.reasons:
        return levels.options.decisions.reasons[row]
    if not catalogue.in_use[row]:
        return f"Replaced by {table.parts[catalogue.current[row]]}."
    lead_time = catalogue.lead_time if catalogue.bought_in is None else catalogue.bought_in
    terms = (
        ("lead time", was.lead_time, lead_time[row], 0.01, lambda time: counted(time, table.unit)),
        ("target", was.service_target, catalogue.service[row], 1e-6, percent),
        ("price", was.price, catalogue.price[row], 0.1, quantity),
    )
    reasons = [
        f"The {name} went from {show(before)} to {show(now)}."
        for name, before, now, margin, show in terms
        if abs(now - before) > margin * before
    ]
    # Only what points the way that the level has moved.
    rose = (levels.maximum[row], levels.minimum[row]) > (was.max, was.min)
    if rose and used[row]:
        reasons.append(
            f"{quantity(used[row])} used in the last {counted(new_periods, table.unit)}.".replace("last 1 ", "last ")
        )
    if (levels.forecast[row] - was.forecast) * (1 if rose else -1) > 0.05 * was.forecast:
        before, now = (quantity(float(f"{each:.3g}")) for each in (was.forecast, levels.forecast[row]))
        reasons.append(f"The forecast went from {before} to {now} a {table.unit}.")
    if (season := levels.outlook.season) is not None and season.of(np.array([row])).notable[0]:
        reasons.append("Its season has moved on.")
    if reasons:
        return " ".join(reasons)
    if not rose:
        return "The money now serves more demands in other parts."
    return "More of this part is now among the cheapest ways to the target."
