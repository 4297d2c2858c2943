"""Advice on the purchase orders that are open."""

from collections.abc import Iterator

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.planning.advice.exceptions import CANCEL, HURRY, LATE, PUT_OFF, Finding
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers
from spfc_udfs.planning.inputs.known_demand import Known
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.tables.model import DatedQuantities
from spfc_udfs.tables.phrases import quantity


def order_findings(catalogue: Catalogue, levels: StockLevels, known: Known) -> Iterator[Finding]:
    """The open orders that are late, or should come sooner, later or not at all."""
    orders, parts = known.orders, len(known.window)
    advice: dict[str, dict[int, list[tuple[int, str]]]] = {kind: {} for kind in (LATE, HURRY, PUT_OFF, CANCEL)}
    needs = _lines_by_part(known.planned)
    on_hand, position = numbers(catalogue.table, "on_hand"), catalogue.position
    for part, lines in _lines_by_part(orders).items():
        own_needs = needs.get(part, np.zeros(0, np.intp))
        for line, kind, text in _advice(
            catalogue, levels, known, part, lines, own_needs, on_hand[part], position[part]
        ):
            advice[kind].setdefault(part, []).append((line, text))
    for kind, found in advice.items():
        units, reasons = np.zeros(parts), {}
        for part, each in found.items():
            units[part] = sum(orders.quantities[line] for line, _ in each)
            reasons[part] = " ".join(f"{_named(orders, line)} {text}" for line, text in each[:4])
            reasons[part] += f" The same for {len(each) - 4} more." * (len(each) > 4)
        yield Finding(kind, units > 0, units, reasons.__getitem__, always=True)


def _advice(
    catalogue: Catalogue,
    levels: StockLevels,
    known: Known,
    part: int,
    lines: Ints,
    needs: Ints,
    on_hand: float,
    position: float,
) -> Iterator[tuple[int, str, str]]:
    orders, planned, pace = known.orders, known.planned, levels.options.store.demands.pace[part]
    minimum, maximum, stock, hurried = levels.minimum[part], levels.maximum[part], on_hand, set()
    with_all = position
    for line in lines.tolist():
        when, amount = orders.when[line], orders.quantities[line]
        wanted = planned.quantities[needs][planned.when[needs] < when].sum()
        too_late = when >= known.window[part] - 1e-9
        if when < 0:
            yield line, LATE, "is overdue. Chase it, or close it: the plan counts on it."
        elif too_late and with_all <= minimum and with_all < maximum:
            hurried.add(line)
            yield line, HURRY, "comes too late to count. Bring it forward, and buy that much less now."
        elif not too_late and stock - wanted < np.floor(pace * when):
            hurried.add(line)
            cause = f"the {quantity(wanted)} that are planned" if stock < wanted else "the shelf is likely to be empty"
            yield line, HURRY, f"comes after {cause}. Ask for it sooner."
        stock += amount
        with_all += amount * too_late

    later = planned.quantities[needs][planned.when[needs] >= known.window[part] - 1e-9].sum()
    year = catalogue.year * pace
    for line in lines[::-1].tolist():
        rest, wait = with_all - orders.quantities[line], max(orders.when[line] - known.window[part], 0)
        if line in hurried or not (with_all > maximum and rest >= minimum + (maximum > 0) * 1e-9):
            break
        if rest - later >= minimum + year:
            yield (
                line,
                CANCEL,
                f"is not needed: without it there are {quantity(rest)}, against a max of {quantity(maximum)}.",
            )
        elif not wait:
            yield (
                line,
                PUT_OFF,
                f"can wait: without it there are {quantity(rest)}, against a min of {quantity(minimum)}.",
            )
        with_all = rest


def _lines_by_part(lines: DatedQuantities) -> dict[int, Ints]:
    """Earliest first."""
    order = np.lexsort((lines.when, lines.rows))
    parts, starts = np.unique(lines.rows[order], return_index=True)
    return dict(zip(parts.tolist(), np.split(order, starts[1:]), strict=False))


def _named(orders: DatedQuantities, line: int) -> str:
    name = f"Order {orders.references[line]}" if orders.references[line] else "The order"
    return f"{name} for {quantity(orders.quantities[line])}" + (f", due {day}," if (day := orders.dates[line]) else "")
