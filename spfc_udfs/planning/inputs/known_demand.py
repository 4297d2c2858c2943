"""What the planner already knows, by date: planned demand, and purchase orders that are open.

Today's order must last until the next one could arrive. What falls due before then counts in the position.
"""

from dataclasses import dataclass, replace

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers, plan_start
from spfc_udfs.tables.model import DatedQuantities
from spfc_udfs.tables.phrases import counted, listed


@dataclass(frozen=True)
class Known:
    planned: DatedQuantities
    orders: DatedQuantities
    window: Floats  # each part's periods until the next order could arrive

    def due(self, lines: DatedQuantities) -> Flags:
        return lines.when < self.window[lines.rows] - 1e-9

    def by_part(self, lines: DatedQuantities, which: Flags) -> Floats:
        return np.bincount(lines.rows[which], lines.quantities[which], len(self.window)).astype(float).round(9)


def with_known(
    catalogue: Catalogue,
    review: float,
    planned: DatedQuantities | None,
    orders: DatedQuantities | None,
    notes: list[str],
) -> tuple[Catalogue, Known]:
    table, window, start = catalogue.table, catalogue.lead_time + max(review, 1), plan_start(catalogue.table)
    known = Known(_ahead(catalogue, planned, notes), orders or DatedQuantities.empty(), window)
    if planned:
        due = known.due(known.planned)
        needed, later = (known.by_part(known.planned, which) for which in (due, ~due))
        periods = known.planned.when.clip(max=MAX_LEAD_TIME).astype(int)
        in_period = np.zeros((len(window), periods.max(initial=0) + 1), bool)
        in_period[known.planned.rows, periods] = True
        catalogue = replace(catalogue, planned=needed, planned_later=later, listed=in_period)
        notes.append(
            f"Of the planned demand, {counted(due.sum(), 'line')} must be ordered for by {start}, on top of the min, "
            f"and {(~due).sum():,} can wait."
        )
    if orders:
        notes += orders.notes
        listed_here, stated = np.isin(np.arange(len(window)), orders.rows), numbers(table, "on_order")
        due = known.due(orders)
        late = known.by_part(orders, ~due)
        on_order = np.where(listed_here, known.by_part(orders, due) + late, stated)
        if (unlisted := (stated > 0) & ~listed_here).any():
            notes.append(
                f"On order by the parts table, but not in the list of orders, and counted: "
                f"{listed(names(table, unlisted))}."
            )
        notes.append(
            "A part's listed orders take the place of its On order. One that is due "
            "after the next order could arrive does not count yet."
        )
        catalogue = replace(
            catalogue, table=replace(table, details=table.details.assign(on_order=on_order)), due_later=late
        )
    return catalogue, known


def _ahead(catalogue: Catalogue, planned: DatedQuantities | None, notes: list[str]) -> DatedQuantities:
    """Demand for a replaced part is its successor's."""
    if planned is None:
        return DatedQuantities.empty()
    notes += planned.notes
    kept = np.flatnonzero(planned.when >= 0)
    if past := len(planned.when) - len(kept):
        notes.append(
            f"Left out: {counted(past, 'line')} of planned demand dated within the history, which should hold it by "
            "now. If the work is still to come, give it a new date."
        )
    dates, references = [planned.dates[at] for at in kept], [planned.references[at] for at in kept]
    rows = catalogue.current[planned.rows[kept]]
    return DatedQuantities(rows, planned.when[kept], dates, planned.quantities[kept], references, planned.unknown, [])
