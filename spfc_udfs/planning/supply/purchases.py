"""What the levels are expected to buy in the next twelve months, for the budget round."""

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.stock.ordering import order_now
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, period_label
from spfc_udfs.planning.inputs.known_demand import Known
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.tables.model import DatedQuantities
from spfc_udfs.tables.values.timeline import day_at

if TYPE_CHECKING:
    import pandas as pd

DRAWN_PERIODS, MOST_YEARS = 3_000_000, 400  # a large catalogue averages out its own luck, so it needs fewer years


def purchase_forecast(catalogue: Catalogue, levels: StockLevels, known: Known) -> tuple["pd.DataFrame", Floats]:
    """By the month of the order; and each part's units. A part with no stock figure starts at its max."""
    import pandas as pd

    table, demands, year = catalogue.table, levels.options.store.demands, catalogue.year
    parts = len(demands.pace)
    years, rng = int(np.clip(DRAWN_PERIODS // (parts * year), 1, MOST_YEARS)), np.random.default_rng(0)
    position = np.tile(
        np.where(np.isnan(catalogue.position), levels.maximum - catalogue.planned, catalogue.position), (years, 1)
    )

    def entering(lines: DatedQuantities, period: int) -> Floats:
        return known.by_part(lines, np.floor(lines.when - known.window[lines.rows] + 1e-9) + 1 == period)

    season = levels.outlook.season
    chance, last_buy = demands.chance * catalogue.consumed, levels.options.decisions.last_buy
    last_order = np.where(np.isnan(last_buy), np.inf, np.floor(numbers(table, "last_order_date")) - len(table.periods))
    last_order[(levels.maximum >= last_buy) & (last_order > 0)] = 0  # It is in today's order.
    money, units = np.zeros(year), np.zeros(parts)
    for period in range(year):
        if period:
            sizes = demands.small_size + (demands.size - demands.small_size) * rng.standard_exponential(position.shape)
            sizes *= 1 if season is None else season.factors[:, (period - 1) % season.factors.shape[1]]
            position -= sizes * (rng.random(position.shape) < chance)
            position += entering(known.orders, period) - entering(known.planned, period)
        final = (last_buy - demands.pace * catalogue.consumed * period).clip(0)
        rule = (
            np.where((period == last_order) & (period > 0), final, level) for level in (levels.minimum, levels.maximum)
        )
        order = order_now(position, next(rule), next(rule), catalogue.min_order, catalogue.pack) * (
            period <= last_order
        )
        position += order
        units += order.mean(axis=0)
        money[period] = order.mean(axis=0) @ catalogue.worth

    month = np.arange(year) * 12 // year
    months, firsts = np.unique(month, return_index=True)
    starts = [day_at(table, len(table.periods) + first) for first in firsts.tolist()]
    frame = pd.DataFrame(
        {"from": [period_label(table, start) if isinstance(start, date) else f"Period {start}" for start in starts]}
    )
    frame["purchase_value"] = np.bincount(month, money)[months]
    if len(known.orders.rows):
        within = known.orders.when < year
        arrives = month[known.orders.when[within].clip(0).astype(int)]
        value = (known.orders.quantities * catalogue.worth[known.orders.rows])[within]
        frame["open_value"] = np.bincount(arrives, value, 12)[months]
    return frame, units
