"""The default plan's levels, in a cell."""

from typing import Annotated

import numpy as np

from spfc_udfs.cells.arguments import Number, PerPart
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.lead_time.grid import units_in_one
from spfc_udfs.engine.outlook import DEFAULT_METHOD, outlook
from spfc_udfs.engine.pooled.facts import Facts
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.stock.ceiling import most_used
from spfc_udfs.engine.stock.min_max import DEFAULT_AVAILABILITY, Store, Terms, usual_prices
from spfc_udfs.engine.stock.shelf import Supply
from spfc_udfs.engine.stock.thin import judge
from spfc_udfs.functions.declare import SAMPLE_TABLE, STOCK, LeadTimeArg, TableArg, worksheet_function
from spfc_udfs.functions.stock import SMALLEST_LOT, MinOrderArg, OverhaulsArg


@worksheet_function(STOCK, (SAMPLE_TABLE, 2, [[40], [15], [3], [8]]))
def MIN_MAX(
    table: TableArg,
    L: LeadTimeArg,
    prices: Annotated[
        Floats,
        PerPart("The price of one unit: a column with one per part. A blank counts as the median.", low=0, blank=0),
    ],
    availability: Annotated[
        float,
        Number(
            "The share of all demands to serve in full from the shelf.",
            low=0,
            high=1,
            above=True,
            below=True,
            cure="For 95%, give 0.95.",
        ),
    ] = DEFAULT_AVAILABILITY,
    weights: Annotated[
        Floats | None, PerPart("How much each part matters: 10 counts as ten ordinary parts.", low=0, blank=1)
    ] = None,
    min_order: MinOrderArg = 0,
    pack: Annotated[Floats | float, PerPart("Orders are multiples of this.", low=0, blank=0)] = 0,
    periods_a_year: Annotated[float, Number("12 for months, 52 for weeks.", low=1, high=366, whole=True)] = 12,
    targets: Annotated[
        Floats | float,
        PerPart("Another availability for some parts, such as 0.99 for vital ones.", 0, 1, below=True, blank=0),
    ] = 0,
    overhauls: OverhaulsArg = None,
) -> Floats:
    """Each part's min and max, in two columns: the least stock that gives the availability over the whole table.

    Order up to the max when stock on hand plus on order is at or below the min. 0 and 1 is "hold one"; 0 and 0 is
    "hold none". These are the levels of `spfc plan`, so give it the whole table in one formula. Parts with the same
    target meet it together, and one with a target above `availability` is never left unstocked.
    """
    table = table.round(9)  # less is left over from rounding, and too fine to count stock in
    parts, year = len(table), int(periods_a_year)
    # As in a plan: a lead time of 0 is usually a placeholder.
    lead_time, unit = np.where(L > 0, L, 1.0) * np.ones(parts), 1 / units_in_one(table)
    pack = np.where(np.asarray(pack) >= SMALLEST_LOT, pack, np.where(unit == 1, 1, SMALLEST_LOT))
    supply = Supply(unit, min_order * np.ones(parts), pack)
    target = np.where(np.asarray(targets) > 0, targets, np.full(parts, availability))
    thin = judge(Requests.of_totals(table), unit, usual_prices(prices))
    terms = Terms(
        usual_prices(prices),
        supply,
        target,
        availability,
        most_used(table, lead_time),
        year,
        weights,
        vital=target > availability,
        thin=thin,
    )
    facts = Facts.of_prices(prices, lead_time)
    ahead = outlook(DEFAULT_METHOD, table, lead_time, overhauls, facts=facts)
    assert ahead.typical is not None
    store = Store(*thin.applied(ahead.demand, *ahead.typical(year)), terms)
    ladders = store.ladders()
    classes = np.unique(target, return_inverse=True)[1]
    chosen = ladders.up_to(store.limits(ladders, classes, table.sum(axis=1) > 0))
    return np.column_stack((chosen.minimum, chosen.maximum))
