"""What the planner already knows, by date: planned demand, and purchase orders that are open."""

from dataclasses import dataclass, replace

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers, plan_start
from spfc_udfs.planning.inputs.life import Life
from spfc_udfs.tables.model import DatedQuantities
from spfc_udfs.tables.phrases import counted, listed


@dataclass(frozen=True)
class Known:
    """Here `when` counts from today."""

    planned: DatedQuantities  # a replaced part's are its successor's
    orders: DatedQuantities
    after_the_end: DatedQuantities  # planned demand that is left out, since the part's use ends before it


def with_known(
    catalogue: Catalogue, life: Life, planned: DatedQuantities | None, orders: DatedQuantities | None, notes: list[str]
) -> tuple[Catalogue, Known]:
    table = catalogue.table
    passed = catalogue.today - len(table.periods)
    jobs, coming = (
        replace(lines, when=(lines.when - passed).round(9))
        for lines in (planned or DatedQuantities.empty(), orders or DatedQuantities.empty())
    )
    notes += jobs.notes + coming.notes
    if past := int((jobs.when < 0).sum()):
        notes.append(
            f"Left out: {counted(past, 'line')} of planned demand dated before {plan_start(table)}, which the history "
            "should hold by now. If the work is still to come, give it a new date."
        )
    jobs = _only(replace(jobs, rows=catalogue.current[jobs.rows]), jobs.when >= 0)
    too_late = jobs.when > life.ends[jobs.rows]
    known = Known(_only(jobs, ~too_late), coming, _only(jobs, too_late))
    if planned:
        periods = np.floor(jobs.when + passed + 1e-6).clip(max=MAX_LEAD_TIME).astype(np.intp)
        in_period = np.zeros((len(table.parts), periods.max(initial=0) + 1), bool)
        in_period[jobs.rows[periods >= 0], periods[periods >= 0]] = True
        catalogue = replace(catalogue, listed=in_period)
    if orders:
        stated, in_list = numbers(table, "on_order"), np.bincount(orders.rows, orders.quantities, len(table.parts))
        if (unlisted := (stated > 0) & (in_list == 0)).any():
            notes.append(
                f"On order by the parts table, but not in the list of orders, and counted: "
                f"{listed(names(table, unlisted))}."
            )
        notes.append(
            "A part's listed orders take the place of its On order. Where one is due only after the next order could "
            "arrive, just enough is bought to last until then."
        )
        on_order = np.where(in_list > 0, in_list.round(9), stated)
        catalogue = replace(catalogue, table=replace(table, details=table.details.assign(on_order=on_order)))
    return catalogue, known


def _only(lines: DatedQuantities, which: Flags) -> DatedQuantities:
    kept = np.flatnonzero(which).tolist()
    dates, references = [lines.dates[at] for at in kept], [lines.references[at] for at in kept]
    rows, when, quantities = lines.rows[which], lines.when[which], lines.quantities[which]
    return DatedQuantities(rows, when, dates, quantities, references, lines.unknown, [])
