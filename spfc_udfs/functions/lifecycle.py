"""The four decisions on parts that history cannot speak for."""

from typing import Annotated

import numpy as np

from spfc_udfs.cells.arguments import PerPart
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.limits import MAX_FAILURE_RATE, MAX_INSTALLED, MAX_LEAD_TIME
from spfc_udfs.engine.outlook import DEFAULT_METHOD, outlook
from spfc_udfs.engine.stock import lifecycle
from spfc_udfs.functions.declare import SAMPLE_HISTORY, STOCK, HistoryArg, LeadTimeArg, worksheet_function

IN_PERIODS = "Give it in the same periods as the rate, such as months."


def _chance(text: str) -> PerPart:
    return PerPart(text, low=0, high=1, above=True, below=True, cure="For 95%, type 0.95 or 95%.")


RateArg = Annotated[Floats, PerPart("Units needed per period: 0.1 is one in ten periods.", low=0, high=1e6)]


@worksheet_function(STOCK, (40, 0.01, 6, 0.95))
def INITIAL_SPARES(
    installed: Annotated[Floats, PerPart("How many of the part are in use.", low=0, high=MAX_INSTALLED)],
    failure_rate: Annotated[
        Floats,
        PerPart(
            "Failures of one installed unit per period: 1 / MTBF.",
            low=0,
            high=MAX_FAILURE_RATE,
            cure="If that is the MTBF, give 1 divided by it, in periods.",
        ),
    ],
    L: LeadTimeArg,
    service_level: Annotated[Floats, _chance("The chance that the spares last through the lead time.")],
) -> Floats:
    """The spares to buy with new equipment: the smallest stock that covers its failures over the lead time."""
    return lifecycle.initial_spares(installed, failure_rate, L, service_level)


@worksheet_function(STOCK, (0.5, 2, 0.95, 0.2, 10))
def REPAIRABLE_SPARES(
    demand_rate: RateArg,
    repair_time: Annotated[
        Floats, PerPart("Periods until a failed unit is back on the shelf.", low=0, high=MAX_LEAD_TIME, cure=IN_PERIODS)
    ],
    availability: Annotated[Floats, _chance("The chance that a demand finds a spare.")],
    scrap_share: Annotated[
        Floats | float,
        PerPart("The share of failed units that is beyond repair.", low=0, high=1, blank=0, cure="For 20%, type 0.2."),
    ] = 0,
    L: Annotated[
        Floats | float, PerPart("Periods to buy a scrapped unit anew.", low=0, high=MAX_LEAD_TIME, cure=IN_PERIODS)
    ] = 0,
) -> Floats:
    """The smallest pool of repairable units, on the shelf or away, with which a demand finds a spare."""
    return lifecycle.repairable_spares(demand_rate, lifecycle.turnaround(repair_time, scrap_share, L), availability)


@worksheet_function(STOCK, (0.01, 12, 20_000, 30_000, 0.01))
def INSURANCE_SPARES(
    demand_rate: RateArg,
    L: LeadTimeArg,
    price: Annotated[Floats, PerPart("The price of one unit.", low=0, above=True)],
    downtime_cost: Annotated[Floats, PerPart("What each period of waiting for one unit costs.", low=0)],
    holding_rate: Annotated[
        Floats,
        PerPart(
            "The cost of holding stock for one period, as a share of its price.",
            low=0,
            high=1,
            above=True,
            cure="For 24% a year and monthly periods, type 0.02.",
        ),
    ],
) -> Floats:
    """The stock with the least cost of holding plus downtime. 0 means that a spare is not worth holding."""
    return lifecycle.insurance_spares(demand_rate, L, holding_rate * price, downtime_cost)


@worksheet_function(STOCK, (SAMPLE_HISTORY, 24, 0.9))
def LAST_TIME_BUY(
    history: HistoryArg,
    periods_left: Annotated[
        Floats, PerPart("Periods for which the part is still needed.", low=0, high=MAX_LEAD_TIME, cure=IN_PERIODS)
    ],
    service_level: Annotated[Floats, _chance("The chance that the stock lasts to the end.")],
    decline: Annotated[
        Floats | float,
        PerPart("The share by which use falls each period.", 0, 1, below=True, blank=0, cure="For 2%, type 0.02."),
    ] = 0,
    on_hand: Annotated[Floats | float, PerPart("Stock on hand and on order.", low=0, blank=0)] = 0,
) -> Floats:
    """What to buy now, once, so that the stock lasts for as long as the part is needed.

    The rate itself is in doubt, and demands can come in lumps. Give the whole table in one formula: the model then
    learns from all parts how far demand drifts over such a time.
    """
    periods = lifecycle.periods_at_todays_pace(np.asarray(periods_left), decline)
    return lifecycle.last_time_buy(outlook(DEFAULT_METHOD, history, periods).demand, history, service_level, on_hand)
