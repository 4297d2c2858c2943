"""What is known of each part's shelf from today on, and what the ordering rule makes of it.

Today's order must last until the next one could arrive. What falls due within that window counts in the position.
Where no next order will come, the window has no end.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.planning.inputs.catalogue import LIKELY_DELIVERY, Catalogue, numbers
from spfc_udfs.planning.inputs.known_demand import Known
from spfc_udfs.planning.inputs.life import Life
from spfc_udfs.planning.policy.levels import StockLevels

# The Plan's columns that make up the position, each with its sign. Stock on hand is less what is reserved.
POSITION = {
    **{"on_hand": 1, "on_order": 1, "in_repair": 1, "due_later": -1, "planned": -1},
    **{"transfer_in": 1, "transfer_out": -1, "taken_over": 1},
}


class Flows(NamedTuple):
    """What will arrive (above 0) and leave, by part and then by time. On one day, arrivals come first."""

    rows: Ints
    when: Floats  # periods from today. What is overdue or has no date is given a lead time
    units: Floats
    line: Ints  # in the list of open orders; -1 for the others
    counts: Flags  # in today's position

    def by_part(self, which: Flags, parts: int) -> Floats:
        return np.bincount(self.rows[which], self.units[which], parts).astype(float).round(9)


@dataclass(frozen=True)
class Shelves:
    catalogue: Catalogue
    levels: StockLevels
    life: Life
    known: Known
    flows: Flows
    window: Floats
    terms: dict[str, Floats]  # of POSITION, those that this plan has
    stock_taken_over: Floats  # the part of `taken_over` that is on a shelf already

    @classmethod
    def of(cls, catalogue: Catalogue, levels: StockLevels, life: Life, known: Known) -> "Shelves":
        table, parts = catalogue.table, len(catalogue.current)
        terms = {name: numbers(table, name) for name in ("on_hand", "on_order", "in_repair")}
        on_hand, on_order, in_repair = map(np.nan_to_num, terms.values())
        # What is reserved of a replaced part and not there falls to its successor in any case.
        serves = ~catalogue.in_use & (numbers(table, "use_up") > 0)
        user, own = np.where(serves, catalogue.current, np.arange(parts)), on_hand + on_order + in_repair

        def handed_on(units: Floats) -> Floats:
            units = np.where(serves, units, own.clip(max=0) * ~catalogue.in_use)
            return (np.bincount(catalogue.current, units, parts) - units).round(9)

        window = np.where(life.is_closed | life.is_last_order, np.inf, catalogue.window)
        orders, jobs, lead = known.orders, known.planned, catalogue.supplier_time
        undated = np.flatnonzero((on_order > 0) & (np.bincount(orders.rows, minlength=parts) == 0))
        mended, repair = np.flatnonzero(in_repair > 0), numbers(table, "repair_time")
        rows, when, units, dated = map(
            np.concatenate,
            zip(
                (
                    user[orders.rows],
                    np.where(orders.when < 0, lead[orders.rows], orders.when),
                    orders.quantities,
                    orders.when >= 0,
                ),
                (jobs.rows, jobs.when, -jobs.quantities, jobs.when >= 0),
                (user[undated], lead[undated], on_order[undated], undated < 0),
                (user[mended], np.where(np.isnan(repair), lead, repair)[mended], in_repair[mended], mended < 0),
                strict=True,
            ),
        )
        line = np.where(np.arange(len(rows)) < len(orders.rows), np.arange(len(rows)), -1)
        counts = ~dated | ((when < window[rows] - 1e-9) & (when <= life.ends[rows]))
        order = np.lexsort((units < 0, when, rows))
        flows = Flows(rows[order].astype(np.intp), when[order], units[order], line[order], counts[order])

        if catalogue.listed is not None:
            terms["planned"] = 0 - flows.by_part(flows.counts & (flows.units < 0), parts)
        if len(orders.rows):
            terms["due_later"] = flows.by_part(~flows.counts & (flows.units > 0), parts)
        if (taken_over := handed_on(own)).any():
            terms["taken_over"] = taken_over
        return cls(catalogue, levels, life, known, flows, window, terms, handed_on(on_hand))

    def with_transfers(self, received: Floats, given: Floats) -> "Shelves":
        return replace(self, terms=self.terms | {"transfer_in": received, "transfer_out": given})

    def term(self, name: str) -> Floats:
        return np.nan_to_num(self.terms[name]) if name in self.terms else np.zeros(len(self.window))

    @cached_property
    def position(self) -> Floats:
        """NaN where the stock on hand is not known."""
        total = sum(sign * self.term(name) for name, sign in POSITION.items())
        return np.where(np.isnan(self.terms["on_hand"]), np.nan, np.round(total, 9))

    @cached_property
    def stock(self) -> Floats:
        """On the shelf today and free, once the transfers are made."""
        return self.terms["on_hand"] + self.stock_taken_over + self.term("transfer_in") - self.term("transfer_out")

    @cached_property
    def planned_later(self) -> Floats:
        return 0 - self.flows.by_part(~self.flows.counts & (self.flows.units < 0), len(self.window))

    @cached_property
    def _coming_later(self) -> Flags:
        """The open orders that do not count yet, but come while the part is needed."""
        return ~self.flows.counts & (self.flows.units > 0) & (self.flows.when <= self.life.ends[self.flows.rows])

    @cached_property
    def final_position(self) -> Floats:
        """With everything that is known, however late."""
        return self.position - self.planned_later + self.flows.by_part(self._coming_later, len(self.window))

    @cached_property
    def after_flows(self) -> Floats:
        """The shelf after each flow, if nothing else were used or bought."""
        flows = self.flows
        running = flows.units.cumsum()
        before_part = (running - flows.units)[flows.rows.searchsorted(flows.rows)]
        return (self.stock[flows.rows] + running - before_part).round(6)

    @cached_property
    def lowest(self) -> Floats:
        """The least on the shelf within the window, from what is known alone."""
        lowest, counts = self.stock.copy(), self.flows.counts
        np.fmin.at(lowest, self.flows.rows[counts], self.after_flows[counts])
        return lowest

    @cached_property
    def delay(self) -> Floats:
        """How long after its due date an order may well come, by the supplier's record."""
        if (deliveries := self.catalogue.deliveries) is None:
            return np.zeros(len(self.window))
        quoted = numbers(self.catalogue.table, "lead_time")
        late = deliveries.within(LIKELY_DELIVERY) - np.where(quoted > 0, quoted, deliveries.median)
        return late.clip(0) * np.isnan(numbers(self.catalogue.table, "repair_time"))  # theirs are no deliveries

    @cached_property
    def headroom(self) -> Floats:
        """How far above the min is enough until a later order comes, so that nothing is bought twice; else NaN."""
        store, flows, later = self.levels.store, self.flows, self._coming_later
        first = np.full(len(self.window), np.nan)
        np.fmin.at(first, flows.rows[later], flows.when[later])
        unit, gap = store.terms.supply.unit, first + self.delay - self.catalogue.supplier_time
        bridge = np.maximum(np.ceil((store.demands.pace * gap / unit).round(6)), 1) * unit
        # Of a part whose use ends, no more than can still be used.
        room = self.levels.decisions.need + self.planned_later - flows.by_part(later, len(first))
        return np.where(np.isnan(first), np.nan, np.fmin(bridge, room - self.levels.rule.minimum)).round(9)

    def need(self, minimum: Floats, maximum: Floats) -> Floats:
        """What the ordering rule asks for, before any lot size. The Plan sheet's formulas say the same."""
        enough = np.maximum(minimum + self.headroom, maximum - self.term("due_later")).clip(0)
        return np.where(self.position <= minimum + 1e-9, np.fmin(maximum, enough) - self.position, 0).clip(0)

    def order(self, minimum: Floats, maximum: Floats) -> Floats:
        """NaN where the stock on hand is not known."""
        need = self.need(minimum, maximum) * ~self.life.is_closed
        order = order_quantity(need, self.catalogue.min_order, self.catalogue.pack)
        return np.where(np.isnan(self.position), np.nan, order)
