"""The parts that need a planner's attention, ranked by the money at stake."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Labels, ratio
from spfc_udfs.engine.classify import surge
from spfc_udfs.engine.clean import warning_signs
from spfc_udfs.engine.scores import tracking
from spfc_udfs.engine.stock.ceiling import HIGH
from spfc_udfs.planning.evidence.backtest import Backtest
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity, numbers, periods_in
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.tables.phrases import counted, percent, quantity

if TYPE_CHECKING:
    import pandas as pd

KINDS = STOCK_OUT, EXCESS, OBSOLETE, SURGE, SPIKE, BIAS, THIN, HIGH_LEVEL = (
    "Stock-out risk",
    "Excess",
    "Likely obsolete",
    "Surge",
    "Spike",
    "Biased forecast",
    "Thin history",
    "High level",
)
ORDER_KINDS = LATE, HURRY, PUT_OFF, CANCEL = "Late order", "Hurry the order", "Put off the order", "Cancel the order"
UNKNOWN, LAST_BUY = "Unknown part", "Last-time buy"
SHARE_LISTED, FEWEST_LISTED = 0.1, 20  # of the parts: a list that someone can work through
LIKELY_SHORT, VITAL_SHORT = 0.5, 0.2  # the chance of running short from which an order is more than routine


class Finding(NamedTuple):
    kind: str
    parts: Flags
    units: Floats  # at stake
    reason: Callable[[int], str]
    urgent: Flags | bool = False  # listed before larger sums
    always: bool = False  # listed however long the list


def tracking_alerts(catalogue: Catalogue, test: Backtest | None) -> Labels:
    """A signal beyond the limit, from a miss that the part's own lumpiness would cause less than 1 time in 100.

    The signal alone would flag most slow parts, since any run of zeros drives it past the limit.
    """
    if test is None:
        return np.full(len(catalogue.demand), "")
    before, expected = catalogue.demand[:, : -test.periods], test.forecast * test.periods
    miss = catalogue.demand[:, -test.periods :].sum(axis=1) - expected
    # Variance over mean, of one period's demand; the forecast's own error adds to it.
    lumpiness = ratio(before.var(axis=1), before.mean(axis=1), 0) * (1 + test.periods / before.shape[1])
    unusual = tracking.beyond(test.signal) & (miss**2 > 2.58**2 * lumpiness * np.maximum(expected, expected + miss / 2))
    unusual &= np.abs(miss) > 0.1 * expected
    return np.where(unusual, np.where(miss > 0, "Ran low", "Ran high"), "")


def find_exceptions(
    catalogue: Catalogue, levels: StockLevels, covered_now: Floats, test: Backtest | None, alerts: Labels
) -> "pd.DataFrame":
    """`covered_now` is the chance that stock on hand and on order covers the lead time."""
    return shortlist(catalogue, findings(catalogue, levels, covered_now, test, alerts, []))


def findings(
    catalogue: Catalogue,
    levels: StockLevels,
    covered_now: Floats,
    test: Backtest | None,
    alerts: Labels,
    on_orders: list[Finding],
) -> list[Finding]:
    found = [*on_orders, *_in_stock(catalogue, levels, covered_now), *_in_history(catalogue, levels)]
    # A surge or a spike already says why the forecast missed, or why the level is high.
    explained = np.any([each.parts for each in found if each.kind in (SURGE, SPIKE)], axis=0)
    if test:
        found.append(_bias(catalogue, test, (alerts != "") & ~explained))
    found.append(_high_level(levels, ~explained & ~levels.options.fixed))
    return [each._replace(parts=each.parts & (each.units > 0)) for each in found]


def shortlist(
    catalogue: Catalogue, found: list[Finding], unknown: Sequence[tuple[str, date | None, float]] = ()
) -> "pd.DataFrame":
    """The findings on the parts with most at stake, urgent ones first. The Plan's Attention column has them all.

    `unknown` holds the planned demand and open orders for parts that are not in the plan.
    """
    import pandas as pd

    stake = np.max([np.where(each.parts, each.units, 0) for each in found], axis=0) * catalogue.usual_worth
    urgent = np.any([each.parts & each.urgent for each in found], axis=0)
    listed = np.zeros(len(stake), bool)
    listed[np.lexsort((-stake, ~urgent))[: max(FEWEST_LISTED, round(SHARE_LISTED * len(stake)))]] = True

    rows, places = [], []
    for kind, parts, units, reason, _, always in found:
        places += (shown := np.flatnonzero(parts & (listed | always)).tolist())
        rows += [(kind, units[part] * catalogue.price[part], units[part], reason(part)) for part in shown]
    who = {name: values.tolist() for name, values in identity(catalogue.table, np.array(places, np.intp)).items()}
    for part, day, amount in unknown:
        rows.append((UNKNOWN, np.nan, amount, f"Listed for {day or 'later'}, but not in the history: plan it by hand."))
        for name, values in who.items():
            values.append(part if name == "part" else "")
    frame = pd.DataFrame(who).join(pd.DataFrame(rows, columns=["exception", "money", "units", "reason"]))
    return frame.astype({"money": float, "units": float}).sort_values(
        ["money", "units"], ascending=False, ignore_index=True
    )


def attention(found: list[Finding]) -> list[str]:
    """Each part's kinds of finding."""
    kinds = [np.where(each.parts, each.kind, "").tolist() for each in found]
    return ["; ".join(filter(None, of_part)) for of_part in zip(*kinds, strict=True)]


def _in_stock(catalogue: Catalogue, levels: StockLevels, covered_now: Floats) -> Iterator[Finding]:
    table, position, on_hand = catalogue.table, catalogue.position, numbers(catalogue.table, "on_hand")
    vital = levels.options.store.vital
    # The Orders sheet has every part at or below its min. These are the ones that an ordinary order will not save.
    yield Finding(
        STOCK_OUT,
        (position <= levels.minimum) & (1 - covered_now >= np.where(vital, VITAL_SHORT, LIKELY_SHORT)),
        np.maximum(levels.minimum - position, np.ceil(levels.ahead.mean - position)),
        lambda part: (
            f"{quantity(position[part])} free on hand and on order, against a min of {quantity(levels.minimum[part])}. "
            f"The chance of running short before a new order arrives is {percent(round(1 - covered_now[part], 2))}: "
            "ask for a quicker delivery."
        ),
        urgent=vital,
    )

    decisions = levels.options.decisions
    lacking = decisions.last_buy - np.nan_to_num(position)
    yield Finding(LAST_BUY, lacking > 0, lacking, decisions.reasons.__getitem__, always=True)

    year, quiet = periods_in(table, 12), warning_signs.silence(catalogue.demand)
    age = len(table.periods) - catalogue.start
    unused = warning_signs.has_stopped(catalogue.demand, year) | (np.minimum(quiet, age) >= 4 * year)
    obsolete = (
        unused
        & ~levels.options.overrides.given
        & ~(decisions.hold > 0)
        & (catalogue.planned + catalogue.planned_later == 0)
    ) | ~catalogue.in_use
    yield Finding(
        OBSOLETE,
        obsolete,
        np.where(np.isnan(position), levels.minimum, position),
        lambda part: (
            f"No demand for {counted(min(quiet[part], age[part]), table.unit)}. Check that its equipment still runs, "
            "and whether it is an insurance spare."
            if catalogue.current[part] == part
            else f"Replaced by {table.parts[catalogue.current[part]]}. Use up the stock, return it or write it off."
        ),
    )

    # A full pack or minimum order on top of the max is no excess, nor is what the highest service level would hold.
    lot = np.maximum(catalogue.pack, catalogue.min_order)
    justified = np.maximum(levels.maximum + np.where(lot > 1, lot, 0), levels.by_level[:, -1])
    justified = np.fmax(justified, decisions.last_buy)
    yield Finding(
        EXCESS,
        (position - catalogue.planned_later > justified) & ~obsolete,
        position - catalogue.planned_later - np.fmax(levels.maximum, decisions.last_buy),
        lambda part: (
            f"{quantity(position[part])} on hand and on order, against a max of {quantity(levels.maximum[part])}. "
            + ("Cancel or delay the open order." if position[part] > on_hand[part] else "Let it run down or return it.")
        ),
    )


def _in_history(catalogue: Catalogue, levels: StockLevels) -> Iterator[Finding]:
    table, demand = catalogue.table, catalogue.demand
    recent = periods_in(table, 6)
    lately, surging = demand[:, -recent:].sum(axis=1), surge.is_surge(demand, recent)
    # A new part's first demands are no surge.
    surging &= len(table.periods) - catalogue.start >= 2 * recent
    yield Finding(
        SURGE,
        surging,
        lately,
        lambda part: (
            f"{quantity(lately[part])} used in the last {counted(recent, table.unit)}, far more than in any such "
            "stretch before. Find out why, and whether it will last."
        ),
    )

    spike, largest = warning_signs.spike_period(demand), demand.max(axis=1)
    yield Finding(
        SPIKE,
        (spike >= 0) & ~surging,
        levels.minimum,
        lambda part: (
            f"{quantity(largest[part])} used in the {table.unit} {_named(table.periods[spike[part]])}, far above the "
            "other demands. If it was a one-off or a typing error, correct the history: it raises the min."
        ),
    )

    demands = (demand > 0).sum(axis=1)
    yield Finding(
        THIN,
        warning_signs.is_thin(demand) & catalogue.in_use & ~surging,
        levels.minimum,
        lambda part: (
            f"Only {counted(demands[part], table.unit)} with demand. Check the min against what you know."
            if demands[part]
            else "Never used, so its history cannot show how many are needed at a time. Check the min."
        ),
    )


def _bias(catalogue: Catalogue, test: Backtest, biased: Flags) -> Finding:
    used, expected = catalogue.demand[:, -test.periods :].sum(axis=1), test.forecast * test.periods
    return Finding(
        BIAS,
        biased,
        np.ceil(np.abs(used - expected)),
        lambda part: (
            f"{quantity(used[part])} used in the last {counted(test.periods, catalogue.table.unit)}, where "
            f"{quantity(round(expected[part], 1))} had been forecast. Check whether its use has changed."
        ),
    )


def _high_level(levels: StockLevels, parts: Flags) -> Finding:
    most_used = levels.options.store.terms.most_used
    return Finding(
        HIGH_LEVEL,
        parts & (levels.minimum > HIGH * most_used) & (most_used > 0),
        levels.minimum - most_used,
        lambda part: (
            f"The min of {quantity(levels.minimum[part])} is over twice the {quantity(most_used[part])} that were the "
            "most ever used in a lead time. If you know that no more can be needed at once, override it."
        ),
    )


def _named(period: object) -> str:
    return f"numbered {period}" if isinstance(period, int) else f"from {period}"
