"""What the levels are expected to buy and to hold, month by month, beside what today's levels would."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.planning.inputs.catalogue import Catalogue, period_label, position_of
from spfc_udfs.planning.supply.projection import MONTHS, YEAR, Levels, project
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.tables.values.timeline import day_at

if TYPE_CHECKING:
    import pandas as pd


class Ahead(NamedTuple):
    purchases: "pd.DataFrame"  # the first year: from, purchase_value, and open_value where orders are listed
    months: "pd.DataFrame"  # from, stock_value at its start, purchase_value; and both as today_..., with today's levels
    bought: Floats  # each part's units in the first year


def months_ahead(shelves: Shelves, order: Floats, override_until: "pd.Series") -> Ahead:
    """`order` is what is ordered today. The last of the months holds only the stock at the end."""
    import pandas as pd

    catalogue, levels, options = shelves.catalogue, shelves.levels, shelves.levels.options
    until, ending = np.full(len(order), np.inf), np.flatnonzero(override_until.notna() & levels.overrides.given)
    until[ending] = [position_of(catalogue.table, day) - catalogue.today for day in override_until.iloc[ending]]
    choices = [Levels(levels.minimum, levels.maximum, order, until)]
    # A last order and a start are no matter of levels, so they are the same under both.
    if (theirs := options.compared & ~shelves.life.is_last_order & ~shelves.life.is_early).any():
        today = np.where(theirs, options.today, (levels.minimum, levels.maximum))
        choices.append(Levels(today[0], today[1], shelves.order(*today), np.where(theirs, np.inf, until)))
    courses = project(shelves, choices)

    months = pd.DataFrame({"from": _labels(catalogue)})
    # Today's value is the one in the books: a transfer or a successor has not yet moved a unit to another price.
    moved = np.nan_to_num(shelves.stock.clip(0) - shelves.terms["on_hand"].clip(0)) @ catalogue.worth
    for prefix, course in zip(("", "today_"), courses, strict=False):
        months[f"{prefix}stock_value"] = np.append(course.stock[0] - moved, course.stock[1:])
        months[f"{prefix}purchase_value"] = np.append(course.purchases, np.nan)
    purchases = months.loc[: YEAR - 1, ["from", "purchase_value"]].copy()
    if len((orders := shelves.known.orders).rows):
        month = (orders.when.clip(0) * YEAR / catalogue.year + 1e-9).clip(max=YEAR).astype(np.intp)
        purchases["open_value"] = np.bincount(month, orders.quantities * catalogue.worth[orders.rows], YEAR)[:YEAR]
    return Ahead(purchases, months, courses[0].bought)


def _labels(catalogue: Catalogue) -> list[str]:
    table = catalogue.table
    times = catalogue.today + np.arange(MONTHS + 1) * catalogue.year / YEAR
    if table.unit == "month" and catalogue.today % 1 == 0:
        starts = [day_at(table, time) for time in times.round().tolist()]
        return [period_label(table, start) if isinstance(start, date) else f"Period {start}" for start in starts]
    if not isinstance(today := day_at(table, catalogue.today), date):
        return [f"Month {month + 1}" for month in range(MONTHS + 1)]
    months = (np.datetime64(today, "M") + np.arange(MONTHS + 1)).astype(str)
    return [f"{month}-{min(today.day, 28):02}" if at else today.isoformat() for at, month in enumerate(months)]
