"""What late deliveries cost: by supplier where there are receipts, and as a what-if where there are none."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.planning.inputs.by_day import period_days
from spfc_udfs.planning.inputs.catalogue import LIKELY_DELIVERY, Catalogue
from spfc_udfs.planning.inputs.suppliers import NOT_GIVEN, Learned
from spfc_udfs.planning.policy.expecting import expect
from spfc_udfs.planning.policy.levels import StockLevels, store_for
from spfc_udfs.planning.policy.outcome import replay_settled, served
from spfc_udfs.planning.settings import PlanSettings

if TYPE_CHECKING:
    import pandas as pd

SLOWER = 1.5


class Suppliers(NamedTuple):
    table: "pd.DataFrame"  # a row a supplier, the costliest first
    left_out: "pd.DataFrame"  # the receipts that cannot be right
    columns: dict[str, Floats]  # for the Plan


def suppliers(
    catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None, levels: StockLevels
) -> Suppliers | None:
    """A part's lateness costs the stock above what would give it the same availability, were it delivered as quoted."""
    import pandas as pd

    if not isinstance(learned := catalogue.deliveries, Learned):
        return None
    (orders, names, of_row, quotes, left_out), days = learned.record, period_days(catalogue.table)
    quoted = quotes[: len(of_row)] / days
    on_time = replace(catalogue, lead_time=learned.as_quoted, deliveries=None)
    ladders = store_for(on_time, settings, expect(on_time, settings, overhauls, len(catalogue.table.periods))).ladders()
    extra = levels.expected.stock - ladders.stock_for(levels.expected.availability)
    cost = np.where((quoted > 0) & ~levels.options.fixed & (levels.maximum > 0), extra * catalogue.worth, np.nan)

    names, of_row = [*names, NOT_GIVEN], np.where(of_row < 0, len(names), of_row)
    came, promised = orders.take(~orders.is_open), quotes[orders.part[~orders.is_open]]

    def mean(values: Floats) -> Floats:
        total, count = (
            np.bincount(came.supplier, each, len(names)) for each in (np.nan_to_num(values), ~np.isnan(values))
        )
        return ratio(total, count)

    table = pd.DataFrame(
        {
            "supplier": names,
            "parts": np.bincount(of_row[catalogue.in_use], minlength=len(names)),
            "received": np.bincount(came.supplier, minlength=len(names)),
            "still_open": np.bincount(orders.supplier[orders.is_open], minlength=len(names)),
            "quoted_days": mean(promised).round(),
            "real_days": mean(came.days).round(),
            "late_days": pd.Series((came.days - promised).clip(0))
            .groupby(came.supplier)
            .quantile(LIKELY_DELIVERY)
            .reindex(range(len(names)))
            .round(),
            "on_time": mean(np.where(promised > 0, came.days <= promised + 0.5, np.nan)),
            "lateness_value": np.bincount(of_row, np.nan_to_num(cost), len(names)),
        }
    )
    table = table[table.parts + table.received + table.still_open > 0]
    return Suppliers(
        table.sort_values(["lateness_value", "received"], ascending=False, ignore_index=True),
        pd.DataFrame(left_out, columns=["place", "part", "ordered", "came", "reason"]),
        {"lead_time_quoted": quoted, "lead_time_likely": catalogue.delivery_time, "lateness_value": cost},
    )


def if_slower(catalogue: Catalogue, levels: StockLevels, periods: range | None = None) -> float:
    """The availability that deliveries half as long again would lose, with these levels in these periods.

    Give those of a backtest where there is one. Levels serve the demand that they were fitted to too well to show it.
    """
    if isinstance(catalogue.deliveries, Learned):
        return np.nan
    length, rule = len(catalogue.table.periods), (levels.minimum, levels.maximum)
    periods = periods or range(length // 2, length)
    usual, slower = (
        served(replay_settled(catalogue, catalogue.in_use, *rule, periods, catalogue.review, slower=times))
        for times in (1, SLOWER)
    )
    return usual - slower
