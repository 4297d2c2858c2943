"""Advice on the purchase orders that are open."""

from collections.abc import Iterator

import numpy as np

from spfc_udfs.planning.advice.exceptions import CANCEL, HURRY, LATE, PUT_OFF, Finding
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.tables.model import DatedQuantities
from spfc_udfs.tables.phrases import quantity


def order_findings(shelves: Shelves) -> Iterator[Finding]:
    """The open orders that are late, or should come sooner, later or not at all."""
    orders, advice = shelves.known.orders, dict[str, dict[int, list[tuple[int, str]]]]()
    for flow, kind, text in _advice(shelves):
        part, line = int(shelves.flows.rows[flow]), int(shelves.flows.line[flow])
        advice.setdefault(kind, {}).setdefault(part, []).append((line, text))
    for kind in (LATE, HURRY, PUT_OFF, CANCEL):
        units, reasons = np.zeros(len(shelves.window)), {}
        for part, each in advice.get(kind, {}).items():
            units[part] = sum(orders.quantities[line] for line, _ in each)
            reasons[part] = " ".join(f"{_named(orders, line)} {text}" for line, text in each[:4])
            reasons[part] += f" The same for {len(each) - 4} more." * (len(each) > 4)
        yield Finding(kind, units > 0, units, reasons.__getitem__, always=True)


def _advice(shelves: Shelves) -> Iterator[tuple[int, str, str]]:
    """A flow, the kind of advice, and its words."""
    flows, levels, life, delay = shelves.flows, shelves.levels, shelves.life, shelves.delay[shelves.flows.rows]
    rows, pace = flows.rows, levels.store.demands.pace * shelves.catalogue.consumed
    is_order = flows.line >= 0
    is_overdue = is_order & (np.append(shelves.known.orders.when, 0)[flows.line] < 0)
    is_useless = is_order & ~is_overdue & (flows.when > life.ends[rows])
    is_due = is_order & ~is_overdue & ~is_useless
    before = shelves.after_flows - flows.units
    runs_out = is_due & flows.counts & (before < np.floor(pace[rows] * life.in_use_for(flows.when + delay, rows)))
    # A job may fall between its due date and the day on which it may really come.
    for flow in np.flatnonzero(is_due & flows.counts & (delay > 0) & ~runs_out).tolist():
        end = rows.searchsorted(rows[flow], "right")
        meanwhile = flows.units[flow:end].clip(max=0) @ (flows.when[flow:end] < flows.when[flow] + delay[flow])
        runs_out[flow] = before[flow] + meanwhile < 0
    # The position, with the later orders before this one.
    later = (flows.units * (is_due & ~flows.counts)).cumsum() - flows.units * (is_due & ~flows.counts)
    reached = shelves.position[rows] + later - later[rows.searchsorted(rows)]
    is_missed = is_due & ~flows.counts & (reached <= levels.minimum[rows]) & (reached < levels.maximum[rows])

    for flow in np.flatnonzero(is_overdue).tolist():
        yield flow, LATE, "is overdue. Chase it, or close it: the plan counts on it."
    for flow in np.flatnonzero(is_useless).tolist():
        yield flow, CANCEL, "comes after the part's last use."
    for flow in np.flatnonzero(is_missed).tolist():
        yield flow, HURRY, "comes too late to count. Bring it forward, and buy that much less now."
    for flow in np.flatnonzero(runs_out).tolist():
        cause = "the planned demand needs it" if before[flow] < 0 else "the shelf is likely to be empty"
        comes = "may well, by the supplier's record, come" if delay[flow] and before[flow] >= 0 else "comes"
        yield flow, HURRY, f"{comes} after {cause}. Ask for it sooner."

    decisions = levels.decisions
    for_a_year = np.fmin(levels.minimum + shelves.catalogue.year * pace, decisions.need)
    enough, with_all = np.fmax(for_a_year, decisions.kept), shelves.final_position + shelves.planned_later
    for flow in np.flatnonzero(is_order & ~is_useless)[::-1].tolist():
        part = rows[flow]
        rest, low, high = with_all[part] - flows.units[flow], levels.minimum[part], levels.maximum[part]
        if is_missed[flow] or runs_out[flow] or not (with_all[part] > high and rest >= low + (high > 0) * 1e-9):
            with_all[part] = np.nan  # The earlier ones are needed all the more.
            continue
        if rest - shelves.planned_later[part] >= enough[part]:
            yield (
                flow,
                CANCEL,
                f"is not needed: without it there are {quantity(rest)}, against a max of {quantity(high)}.",
            )
        elif flows.counts[flow] and shelves.window[part] < np.inf:
            yield flow, PUT_OFF, f"can wait: without it there are {quantity(rest)}, against a min of {quantity(low)}."
        with_all[part] = rest


def _named(orders: DatedQuantities, line: int) -> str:
    name = f"Order {orders.references[line]}" if orders.references[line] else "The order"
    return f"{name} for {quantity(orders.quantities[line])}" + (f", due {day}," if (day := orders.dates[line]) else "")
