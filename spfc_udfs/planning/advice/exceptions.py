"""The parts that need a planner's attention, ranked by the money at stake."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Labels, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.classify import surge
from spfc_udfs.engine.clean import warning_signs
from spfc_udfs.engine.scores import tracking
from spfc_udfs.engine.stock.ceiling import HIGH
from spfc_udfs.planning.advice.spikes import Spikes
from spfc_udfs.planning.advice.to_confirm import level_cuts, likely_obsolete, to_confirm
from spfc_udfs.planning.evidence.backtest import Backtest
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity, periods_in
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.planning.supply.spend import LIKELY_SHORT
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
UNKNOWN, LAST_BUY, CONFIRM, LEVEL_CUT = "Unknown part", "Last-time buy", "Confirm the order", "Level cut"
UNUSED_OVERRIDE, UNPLANNED_JOB = "Override not used", "Job after the last use"
SHARE_LISTED, FEWEST_LISTED = 0.1, 20  # of the parts: a list that someone can work through
VITAL_SHORT = 0.2  # the chance of running short from which a vital part's order is more than routine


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
    before, (used, expected) = catalogue.demand[:, : -test.periods], _since_backtest(catalogue, test)
    miss = used - expected
    # Variance over mean, of one period's demand; the forecast's own error adds to it.
    lumpiness = ratio(by_rows(lambda rows: rows.var(axis=1), before), before.mean(axis=1), 0) * (
        1 + test.periods / before.shape[1]
    )
    unusual = tracking.beyond(test.signal) & (miss**2 > 2.58**2 * lumpiness * np.maximum(expected, expected + miss / 2))
    unusual &= np.abs(miss) > 0.1 * expected
    return np.where(unusual, np.where(miss > 0, "Ran low", "Ran high"), "")


def _since_backtest(catalogue: Catalogue, test: Backtest) -> tuple[Floats, Floats]:
    """What was used, and what had been forecast for the days that the history has."""
    ahead = catalogue.today - len(catalogue.table.periods)
    time = test.periods + (min(ahead, 0) if catalogue.requests is None else ahead)
    return catalogue.used[:, -test.periods :].sum(axis=1), test.forecast * time


def findings(
    shelves: Shelves,
    wanted: Floats,
    risk: Floats,
    typed: "pd.DataFrame",
    test: Backtest | None,
    alerts: Labels,
    on_orders: list[Finding],
) -> list[Finding]:
    """`wanted` is each part's order, and `risk` the chance that its position does not last a lead time."""
    catalogue, levels = shelves.catalogue, shelves.levels
    found = [
        *on_orders,
        *_in_stock(shelves, risk),
        *_to_decide(shelves, wanted, typed),
        *_in_history(catalogue, levels),
    ]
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


def _to_decide(shelves: Shelves, wanted: Floats, typed: "pd.DataFrame") -> Iterator[Finding]:
    catalogue, levels, life = shelves.catalogue, shelves.levels, shelves.life
    reasons = to_confirm(shelves)
    yield Finding(
        CONFIRM,
        reasons != "",
        np.nan_to_num(wanted),
        lambda part: f"{reasons[part]}. Check that it is needed before you order {quantity(wanted[part])}.",
    )
    low, high = levels.options.today
    yield Finding(
        LEVEL_CUT,
        *level_cuts(shelves),
        lambda part: (
            f"With little or no history, today's {quantity(low[part])} and {quantity(high[part])} become "
            f"{quantity(levels.minimum[part])} and {quantity(levels.maximum[part])}. Ask the engineer before you cut."
        ),
    )
    shelved = np.fmax(typed.override.to_numpy(float), typed.override_max.to_numpy(float))
    yield Finding(
        UNUSED_OVERRIDE,
        life.is_closed & (shelved > 0),
        shelved,
        lambda part: (
            f"{life.closed[part]}, so its override of {quantity(shelved[part])} is not used. Clear it"
            + ("." if catalogue.in_use[part] else f", or type it for {catalogue.table.parts[catalogue.current[part]]}.")
        ),
        always=True,
    )
    jobs = shelves.known.after_the_end
    units = np.bincount(jobs.rows, jobs.quantities, len(wanted)).astype(float)
    yield Finding(
        UNPLANNED_JOB,
        units > 0,
        units,
        lambda part: (
            f"{quantity(units[part])} are planned after its Needed until date, and left out. Correct one date."
        ),
        always=True,
    )


def _in_stock(shelves: Shelves, risk: Floats) -> Iterator[Finding]:
    catalogue, levels, life, position = shelves.catalogue, shelves.levels, shelves.life, shelves.position
    table, vital, decisions = catalogue.table, levels.store.vital, levels.decisions
    # The Orders sheet has every part at or below its min. These are the ones that an ordinary order will not save.
    is_likely = (position <= levels.minimum) & (risk >= np.where(vital, VITAL_SHORT, LIKELY_SHORT))
    yield Finding(
        STOCK_OUT,
        np.where(life.is_closed | life.is_early, position < 0, is_likely),
        np.maximum(levels.minimum - position, np.ceil(levels.ahead.mean * ~life.is_closed - position)),
        lambda part: _running_short(shelves, part, risk[part]),
        urgent=vital | (life.is_closed & (position < 0)),
    )

    lacking = decisions.last_buy - np.nan_to_num(shelves.final_position)
    is_unsized = catalogue.in_use & (life.last_order < np.inf) & np.isnan(decisions.last_buy)
    lacking = np.where(is_unsized, np.maximum(np.ceil(levels.store.demands.pace * catalogue.year), 1), lacking)
    overruled = " Your override sets the order instead: clear it to buy that."
    is_overruled = levels.overrides.given & ~is_unsized
    yield Finding(
        LAST_BUY,
        lacking > 0,
        lacking,
        lambda part: decisions.reasons[part] + overruled * bool(is_overruled[part]),
        always=True,
    )

    unused, quiet = likely_obsolete(shelves)
    obsolete = unused | ~catalogue.in_use
    yield Finding(
        OBSOLETE,
        obsolete,
        np.where(np.isnan(position), levels.minimum, position),
        lambda part: (
            f"No demand for {counted(quiet[part], table.unit)}. Check that its equipment still runs, and whether it "
            "is an insurance spare."
            if catalogue.current[part] == part
            else f"Replaced by {table.parts[catalogue.current[part]]}. If its stock can serve in that part's place, "
            "say yes under Use up in the parts table. Else return it or write it off."
        ),
    )

    # A full pack or minimum order on top of the max is no excess, nor is what the highest service level would hold.
    lot, free = np.maximum(catalogue.pack, catalogue.min_order), position - shelves.planned_later
    is_coming = shelves.term("on_order") > shelves.term("due_later")
    justified = np.maximum(levels.maximum + np.where(lot > 1, lot, 0), levels.by_level[:, -1] * ~life.is_closed)
    yield Finding(
        EXCESS,
        (free > np.fmax(justified, decisions.kept)) & ~obsolete,
        free - np.fmax(levels.maximum, decisions.kept),
        lambda part: (
            f"{quantity(position[part])} on hand and on order, against "
            + (
                f"the {quantity(decisions.kept[part])} that it still needs. "
                if decisions.kept[part] > levels.maximum[part]
                else f"a max of {quantity(levels.maximum[part])}. "
            )
            + ("Cancel or delay the open order." if is_coming[part] else "Let it run down or return it.")
        ),
    )


def _running_short(shelves: Shelves, part: int, risk: float) -> str:
    position, closed = shelves.position[part], shelves.life.closed[part]
    if position < 0:
        cure = (
            f"{closed}, so none is ordered: find them elsewhere." if closed else "Check that the order comes in time."
        )
        return f"{quantity(-position)} more are planned or reserved than there will be. {cure}"
    chance = f"The chance of running short before a new order arrives is {percent(round(risk, 2))}"
    if not shelves.levels.maximum[part]:
        return f"None is held. {chance}: if that will not do, type an Override."
    return (
        f"{quantity(position)} free on hand and on order, against a min of {quantity(shelves.levels.minimum[part])}. "
        f"{chance}: ask for a quicker delivery."
    )


def _in_history(catalogue: Catalogue, levels: StockLevels) -> Iterator[Finding]:
    table, demand, spikes = catalogue.table, catalogue.used, Spikes(catalogue)
    recent = periods_in(table, 6)
    lately, surging = demand[:, -recent:].sum(axis=1), by_rows(lambda rows: surge.is_surge(rows, recent), demand)
    # A new part's first demands are no surge.
    surging &= len(table.periods) - catalogue.start >= 2 * recent
    yield Finding(
        SURGE,
        surging,
        lately,
        lambda part: (
            f"{quantity(lately[part])} used in the last {counted(recent, table.unit)}, far more than in any such "
            "stretch before. Find out why, and whether it will last. If not, type "
            f"{spikes.mark(part) if spikes.units[part] else f'its {table.unit}s'} under One-off in, on the Plan."
        ),
    )

    yield Finding(
        SPIKE,
        (spikes.units > 0) & ~surging,
        levels.minimum,
        lambda part: (
            f"{spikes.described(part)}, far above the other demands, which can raise the min. If it was a one-off or "
            f"a typing error, type {spikes.mark(part)} under One-off in, on the Plan, and plan again."
        ),
    )

    demands, noun, when = (demand > 0).sum(axis=1), str(table.unit), "with demand"
    if catalogue.requests is not None:
        demands, noun, when = catalogue.requests.counts(len(demand)), "request", "so far"
    yield Finding(
        THIN,
        warning_signs.is_thin(demand) & catalogue.in_use & ~surging,
        levels.minimum,
        lambda part: (
            f"Only {counted(demands[part], noun)} {when}. Check the min against what you know, and "
            "mark a demand that will not come again under One-off in, on the Plan."
            if demands[part]
            else "Never used, so its history cannot show how many are needed at a time. Check the min."
        ),
    )


def _bias(catalogue: Catalogue, test: Backtest, biased: Flags) -> Finding:
    used, expected = _since_backtest(catalogue, test)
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
    most_used = levels.store.terms.most_used
    return Finding(
        HIGH_LEVEL,
        parts & (levels.minimum > HIGH * most_used) & (most_used > 0),
        levels.minimum - most_used,
        lambda part: (
            f"The min of {quantity(levels.minimum[part])} is over twice the {quantity(most_used[part])} that were the "
            "most ever used in a lead time. If you know that no more can be needed at once, override it."
        ),
    )
