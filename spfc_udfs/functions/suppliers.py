"""Lead times from past purchase orders."""

from functools import cache
from typing import Annotated, Any

import numpy as np

from spfc_udfs.cells.arguments import Cells, Number
from spfc_udfs.cells.results import Gives
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.requests.receipts import Orders, faults, learn
from spfc_udfs.functions.declare import STOCK, worksheet_function

Range = list[list[Any]]
EXAMPLE = (
    [["Seal"], ["Bearing"], ["Seal"], ["Bearing"], ["Seal"]],
    [["2025-01-06"], ["2025-01-20"], ["2025-03-03"], ["2025-04-14"], ["2025-05-05"]],
    [["2025-02-17"], ["2025-02-03"], ["2025-04-28"], ["2025-05-02"], ["2025-06-23"]],
)


@worksheet_function(STOCK, EXAMPLE, gives=Gives.TABLE)
def LEAD_TIME(
    parts: Annotated[Range, Cells("The column with each past purchase order's part number.")],
    ordered: Annotated[Range, Cells("The column with the day of each order.")],
    received: Annotated[Range, Cells("The column with the day on which each came. Blank: it is still open.")],
    level: Annotated[
        float | None,
        Number(
            "A share of the deliveries, such as 0.9. Omit it for the expected lead time.",
            low=0,
            high=1,
            above=True,
            below=True,
            cure="For 90%, give 0.9.",
        ),
    ] = None,
    suppliers: Annotated[Range | None, Cells("The column with each order's supplier.")] = None,
    as_of: Annotated[Range | None, Cells("The day of the list. Omit it for the last date in it.")] = None,
) -> Range:
    """Each part's name and lead time in days, learned from past purchase orders: the expected one, or that within which
    a share of the deliveries comes.

    A part with few orders is drawn towards its supplier's record and the whole list's. Recent orders count more, and an
    open one counts as taking at least as long as it has so far. Left out are orders received before or on their own
    day, and those that took over three years, or over 120 days and eight times the usual; a plan with these receipts
    lists them. The ranges may include their headers.
    """
    from spfc_udfs.tables.demand.from_ranges import as_day
    from spfc_udfs.tables.source.grid import as_text

    ranges = {"parts": parts, "ordered": ordered, "received": received} | (
        {"suppliers": suppliers} if suppliers else {}
    )
    names, placed, came, *firms = _columns(ranges)
    names = [as_text(name).strip() for name in names]
    has_header = isinstance(placed[0], str) and not any(map(str.isdigit, placed[0])) and len(placed) > 1
    placed_on, came_on = _days("ordered", placed, has_header), _days("received", came, has_header)
    is_named = np.array(names) != ""
    kept = np.flatnonzero((is_named | ~np.isnan(placed_on) | ~np.isnan(came_on))[has_header:]) + has_header
    if not len(kept):
        raise SpfcError("The ranges hold no order. Select the cells that hold the data.")
    for name, is_blank in (("parts", ~is_named), ("ordered", np.isnan(placed_on))):
        if is_blank[kept].any():
            raise SpfcError(f"{name} is blank in row {kept[is_blank[kept]][0] + 1}. Fill it in, or clear that row.")

    day = None if as_of is None else as_day("as_of", as_of)
    today = day.toordinal() if day else float(np.fmax(placed_on, came_on)[kept].max())
    numbers = {name: at for at, name in enumerate(dict.fromkeys(names[row] for row in kept))}
    firm = np.unique([as_text(firms[0][row]).strip().casefold() if firms else "" for row in kept], return_inverse=True)[
        1
    ]
    orders = Orders.on(today, np.array([numbers[names[row]] for row in kept]), firm, placed_on[kept], came_on[kept])
    unknown = np.full(len(numbers), np.nan)
    found = learn(orders.take(faults(orders, unknown) == ""), unknown, np.full(len(numbers), -1))
    if np.isnan(found.median).any():
        raise SpfcError("No order was received after its own day. Select the order dates, then the receipt dates.")
    days = found.mean if level is None else found.within(level)
    return [[name, each] for name, each in zip(numbers, days.round(1).tolist(), strict=True)]


def _columns(ranges: dict[str, Range]) -> list[list[Any]]:
    """A whole column stops at its last filled cell, so one may be shorter than the parts."""
    if wide := [name for name, rows in ranges.items() if len(rows) > 1 and len(rows[0]) > 1]:
        raise SpfcError(f"{wide[0]} has several rows and columns. Select one column.")
    columns = {name: [cell for row in rows for cell in row] for name, rows in ranges.items()}
    length = len(columns["parts"])
    if any(len(cells) > length or (len(cells) < length and name == "ordered") for name, cells in columns.items()):
        sizes = ", ".join(f"{name} {len(cells):,}" for name, cells in columns.items())
        raise SpfcError(f"The ranges differ in length ({sizes}). Select the same rows.")
    return [cells + [None] * (length - len(cells)) for cells in columns.values()]


def _days(name: str, cells: list[Any], has_header: bool) -> Floats:
    """Ordinals; NaN for a blank, which some hosts pass as 0."""
    from spfc_udfs.tables.demand.from_ranges import as_day

    @cache
    def read(cell: Any) -> float:
        day = None if cell is None or (isinstance(cell, str) and not cell.strip(" -")) else as_day(name, [[cell]])
        return day.toordinal() if day else np.nan

    days = np.full(len(cells), np.nan)
    for row in range(has_header, len(cells)):
        try:
            days[row] = read(cells[row])
        except SpfcError as problem:
            raise SpfcError(str(problem).replace(name, f"{name}, in row {row + 1},", 1)) from None
    return days
