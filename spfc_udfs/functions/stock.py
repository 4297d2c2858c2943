"""How many to hold, and how many to order."""

from typing import Annotated

import numpy as np

from spfc_udfs.cells.arguments import Choice, Levels, Number, PerPart
from spfc_udfs.cells.errors import NUM, CellError
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.outlook import DEFAULT_METHOD, METHOD_NAMES, USE_OVERHAULS, method_name, outlook
from spfc_udfs.engine.pooled.facts import Facts
from spfc_udfs.engine.stock import budget as budgets
from spfc_udfs.engine.stock import fill_rate as fill_rates
from spfc_udfs.engine.stock import ordering, simulation
from spfc_udfs.functions.declare import (
    OVERHAULS,
    SAMPLE_HISTORY,
    SAMPLE_TABLE,
    STOCK,
    HistoryArg,
    LeadTimeArg,
    TableArg,
    worksheet_function,
)

SMALLEST_LOT = 1e-6
NO_DEMAND = "The history has no demand, so there is no share of it to serve."

MethodArg = Annotated[
    str, Choice('How demand is forecast: "POOLED", "MARKOV", "IFM", "CLUSTER", "AUTO" or e.g. "SBA".', METHOD_NAMES)
]
ServiceArg = Annotated[Floats, Levels("Cycle service: the chance of getting through a lead time with no shortage.")]
ReviewArg = Annotated[
    Floats | float, PerPart("Periods between looks at the stock; 0 if it is watched.", 0, MAX_LEAD_TIME, blank=0)
]
OverhaulsArg = Annotated[Floats | None, OVERHAULS]
LotArg = Annotated[Floats, PerPart("The quantity that is ordered each time.", low=SMALLEST_LOT)]
MinOrderArg = Annotated[Floats | float, PerPart("The least that the supplier accepts.", low=0, blank=0)]
PackArg = Annotated[Floats | float, PerPart("Orders are multiples of this.", low=SMALLEST_LOT, blank=1)]


@worksheet_function(STOCK, (SAMPLE_HISTORY, 3, 0.95))
def REORDER_POINT(
    history: HistoryArg,
    L: LeadTimeArg,
    service_level: ServiceArg,
    method: MethodArg = DEFAULT_METHOD,
    review: ReviewArg = 0,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """The smallest stock that covers all demand in the lead time and review period with the given chance.

    This is cycle service; FILL_RATE is the share of units served. POOLED learns from all rows of `history`, so give it
    the whole table in one formula.
    """
    return _ahead(method, history, L + review, overhauls).quantile(service_level)


@worksheet_function(STOCK, (SAMPLE_HISTORY, 3, 0.95, "MARKOV"))
def SAFETY_STOCK(
    history: HistoryArg,
    L: LeadTimeArg,
    service_level: ServiceArg,
    method: MethodArg = DEFAULT_METHOD,
    review: ReviewArg = 0,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """The reorder point less the expected demand in the lead time and review period; never below 0."""
    ahead = _ahead(method, history, L + review, overhauls)
    return (ahead.quantile(service_level) - ahead.mean[:, None]).round(9).clip(0)


@worksheet_function(STOCK, (SAMPLE_HISTORY, 3, 4, 2, "MARKOV"), undefined=NO_DEMAND)
def FILL_RATE(
    history: HistoryArg,
    L: LeadTimeArg,
    reorder_point: Annotated[Floats, PerPart("Order when stock on hand plus on order is at or below this.", low=0)],
    order_qty: LotArg,
    method: MethodArg = DEFAULT_METHOD,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """The share of units served straight from the shelf, given a reorder point and an order quantity.

    It allows for a lump of demand taking the stock far below the reorder point before the order goes out.
    """
    return fill_rates.fill_rate(history, _ahead(method, history, L, overhauls), reorder_point, order_qty)


@worksheet_function(STOCK, (SAMPLE_HISTORY, 3, 0.95, 2, "MARKOV"))
def STOCK_FOR_FILL_RATE(
    history: HistoryArg,
    L: LeadTimeArg,
    fill_rate: Annotated[Floats, Levels("The share of units to serve straight from the shelf, such as 0.95.")],
    order_qty: LotArg,
    method: MethodArg = DEFAULT_METHOD,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """The smallest reorder point at which FILL_RATE reaches the target. It is not the stock to hold: 0 means "order
    when the shelf is empty", which still keeps order_qty on it.

    To use it in a plan, enter it as the part's Override, and it plus order_qty as its Override max. An Override of 0
    with no Override max means "hold none".
    """
    return fill_rates.stock_for_fill_rate(history, _ahead(method, history, L, overhauls), fill_rate, order_qty)


@worksheet_function(STOCK, (7, 10, 4))
def ORDER_QTY(
    need: Annotated[Floats, PerPart("The units needed: one number, or a column with one per part.", blank=0)],
    min_order: MinOrderArg = 0,
    pack: PackArg = 1,
) -> Floats:
    """What to order: 0 where nothing is needed, else the need raised to the minimum order and to whole packs."""
    return ordering.order_quantity(need, min_order, pack)


@worksheet_function(STOCK, (SAMPLE_TABLE, 2, [[40], [15], [3], [8]], 400))
def STOCK_FOR_BUDGET(
    table: TableArg,
    L: LeadTimeArg,
    prices: Annotated[Floats, PerPart("The price of one unit: a column with one per part.", low=0)],
    budget: Annotated[float, Number("The most that the stock may be worth.", low=0)],
    weights: Annotated[
        Floats | None, PerPart("How much each part matters: 10 counts as ten ordinary parts.", low=0, blank=1)
    ] = None,
    method: MethodArg = DEFAULT_METHOD,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """Stock levels within the budget that meet the lead-time demand of the most parts in full, counting weights.

    Money goes first where it buys most, which favours cheap parts. To protect a vital part that costs 100 times the
    usual, give it a weight of 100 or more. No part is stocked beyond a 99.5% chance of covering its lead time (more
    with a weight above 1), so money may be left over.
    """
    demand = _ahead(method, table, L, overhauls, Facts.of_prices(prices, L))
    return budgets.allocate(demand, prices, budget, weights, budgets.enough_for(weights))


@worksheet_function(STOCK, (SAMPLE_HISTORY, 2, 2, 5), undefined=NO_DEMAND)
def SIMULATE_STOCK(
    history: HistoryArg,
    L: LeadTimeArg,
    min: Annotated[Floats, PerPart("Order when stock on hand plus on order is at or below this.", low=0)],
    max: Annotated[Floats, PerPart("Order up to this.", low=0)],
    min_order: MinOrderArg = 0,
    pack: PackArg = 1,
    opening_stock: Annotated[Floats | None, PerPart("The stock before period 1. Default: max.", low=0)] = None,
) -> np.ndarray:
    """Replays a min/max rule over the history. Four columns: fill rate, periods short, average stock, orders.

    Orders go out at the end of a period and arrive L whole periods later. Demand that is not served waits.
    """
    done = simulation.replay(history, L, min, max, min_order, pack, opening_stock)
    result = np.column_stack((done.fill_rate, done.stock_outs, done.average_stock, done.orders)).astype(object)
    for part in np.flatnonzero(max < min):
        reason = f"max is {max[part]:g}, below the min of {min[part]:g}. Raise the max, or swap the two."
        result[part] = [CellError(NUM, reason)] * result.shape[1]
    return result


def _ahead(
    method: str, demand: Floats, lead_time: Floats, overhauls: Floats | None, facts: Facts | None = None
) -> LeadTimeDemand:
    if overhauls is not None and method_name(method) not in USE_OVERHAULS:
        raise SpfcError(f"{method} cannot use overhauls. Choose {' or '.join(USE_OVERHAULS)}, or leave them out.")
    return outlook(method, demand, lead_time, overhauls, facts=facts).demand
