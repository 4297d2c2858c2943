"""A part's quantities must all count the same thing: they are converted, or asked about."""

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, DemandTable, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.ledger import Details
from spfc_udfs.tables.parts.own_units import NOT_THE_PARTS, which_size
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import read_figures
from spfc_udfs.tables.values.systems import headers_of
from spfc_udfs.tables.values.unit_sizes import asked_sizes, is_unit, ratio, unit_of
from spfc_udfs.tables.values.words import folded, header_words, squeezed


def is_base_quantity(columns: Columns, at: int, of_orders: bool = False) -> bool:
    known = headers_of("base_quantities") + headers_of("order_base_quantities") * of_orders
    header = as_text(columns.headers[at])
    return squeezed(header.rpartition("/")[2]) in known or "base" in header_words(header).split()


def _as_entered(columns: Columns, at: int) -> bool:
    words = columns.words(at)
    return bool(NOT_THE_PARTS.search(words.replace("order", "")) or words.endswith(" un e") or words == "qty in une")


def in_own_unit(columns: Columns, quantities: list[int]) -> list[int]:
    """Those in the part's own unit, where a file gives the same quantity in two."""
    base = [at for at in quantities if is_base_quantity(columns, at)]
    return base or [at for at in quantities if not _as_entered(columns, at)] or quantities


def _unit_column(body: Grid, columns: Columns, quantity: int) -> int | None:
    """Of several, as for the entry and the base unit: one that goes with the quantity, the first after it."""
    entered = _as_entered(columns, quantity)
    for at in sorted(columns.free(), key=lambda at: (_as_entered(columns, at) != entered, at < quantity)):
        meaning, sample = columns.role(at), set(body.sample(at))
        if meaning not in ("unit", "part", "") or not sample or (not meaning and len(sample) > 40):
            continue
        # Unit may also be the plant's unit that the part went to.
        known = [is_unit(unit_of(cell)) for cell in sample]
        if all(known) or (meaning == "unit" and (any(known) or folded(as_text(columns.headers[at])) != "unit")):
            return at
    return None


def to_one_unit(
    body: Grid, columns: Columns, parts: list[str], owners: Ints, reading: Reading, quantity: int = 0
) -> tuple[Floats | float, Details]:
    """What turns each row's quantities into the unit that its part mostly has, and each part's unit."""
    at = _unit_column(body, columns, quantity)
    if at is None or is_base_quantity(columns, quantity):
        return 1.0, {}
    if squeezed(as_text(columns.headers[at])) in headers_of("idle_units"):
        return 1.0, {}
    # A plain Quantity beside a unit of entry may be in either unit.
    belongs = _as_entered(columns, at) == _as_entered(columns, quantity)
    if not belongs and any(_as_entered(columns, other) for other in columns.with_role("quantity")):
        return 1.0, {}
    if belongs and (stated := _stated_factors(body, columns, reading)) is not None:
        return stated, {}
    cells, positions = body.distinct(body.codes[:, at])
    names, same = np.unique([unit_of(cell) for cell in cells], return_inverse=True)
    pairs, rows, counts = np.unique(owners * len(names) + same[positions], return_inverse=True, return_counts=True)
    holders, units = pairs // len(names), names.astype(object)[pairs % len(names)]
    factors = np.ones(len(pairs))
    if sizes := asked_sizes(reading):
        for pair, (holder, unit) in enumerate(zip(holders.tolist(), units, strict=True)):
            if size := sizes.get((parts[holder], unit)) or sizes.get(("", unit)):
                factors[pair], units[pair] = size, ""
    usual, by_count = np.full(len(parts), "", dtype=object), np.argsort(counts, kind="stable")
    by_count = by_count[units[by_count] != ""]
    usual[holders[by_count]] = units[by_count]
    odd = np.flatnonzero((units != "") & (units != usual[holders]))
    factors[odd] = [(belongs and ratio(units[pair], usual[holders[pair]])) or np.nan for pair in odd]
    if (unknown := np.isnan(factors)).any():
        row = int(unknown[rows].argmax())
        choices = [Choice("Sum them as they stand", (columns.handle(at),))]
        if not set(units[unknown]) & set(usual):
            kept = ",".join(as_text(cell) for cell in cells if unit_of(cell) not in units[unknown])
            choices.append(
                Choice("Leave out the lines in other units", (), (("only", (f"{columns.handle(at)}={kept}",)),))
            )
        raise ReadError(
            f"{body.holds(row, at)}, but {parts[owners[row]]} is otherwise counted in {usual[owners[row]]}, so "
            f"{columns.title(at)} has several units for {listed([parts[x] for x in np.unique(holders[unknown])])}. "
            "Export the quantities in each part's own unit (in Odoo: Quantity in Product UoM). "
            f'Or say how many one holds, as in --unit-size "{as_text(body.cell(row, at))}=10". '
            f"To sum them as they stand, give --ignore-column {body.column_name(at)}.",
            Question("ignore_column", choices),
        )
    columns.take(at)
    if (factors == 1).all():
        return 1.0, {"unit": usual} if belongs else {}
    changed = [f"{parts[holders[pair]]} (times {factors[pair]:g})" for pair in np.flatnonzero(factors != 1)]
    lines = counted(int(counts[factors != 1].sum()), body.row_word)
    reading.note(f"By {columns.title(at)}, {lines} in other units were converted to the part's own: {listed(changed)}.")
    return factors[rows], {"unit": usual}


def _stated_factors(body: Grid, columns: Columns, reading: Reading) -> Floats | None:
    for at in columns.with_role("factor")[:1]:
        factors = read_figures(body, [at], reading).numbers[:, 0]
        reading.note(f"The quantities in {body.name} were multiplied by {columns.title(columns.take(at))}.")
        return np.where(factors > 0, factors, 1.0)
    return None


def to_table_units(
    body: Grid, columns: Columns, quantity: int, rows: Ints, amounts: Floats, table: DemandTable, reading: Reading
) -> Floats:
    """Open orders or planned demand in the unit of the table's row."""
    if (stated := _stated_factors(body, columns, reading)) is not None:
        return amounts * stated
    if (at := _unit_column(body, columns, quantity)) is None:
        return amounts
    units, sizes, factors = body.mapped(columns.take(at), unit_of, object), asked_sizes(reading), np.ones(len(rows))
    lines_of: dict[int, list[int]] = {}
    for line, row in enumerate(rows.tolist()):
        lines_of.setdefault(row, []).append(line)
    lines_of.pop(-1, None)
    for row, lines in lines_of.items():
        part = table.parts[row]
        given = {line: sizes.get((part, units[line])) or sizes.get(("", units[line])) for line in lines}
        open_lines = [line for line in lines if units[line] and not given[line]]
        own = (table.units[row] if table.units else "") or _likely_unit(
            units[open_lines], amounts[open_lines], table, row
        )
        for line in lines:
            unit, factor = units[line], given[line] or (ratio(units[line], own) if units[line] and own else None)
            if factor is None and unit and (not own or (is_unit(unit) and is_unit(own))):
                written, singly = as_text(body.cell(line, at)), ratio(unit, "ea")
                known = f"{part} is counted in {own}" if own else f"no table says what {part} is counted in"
                converting = (
                    [Choice(f"In single units: one is {singly:g}", (f"{part}:{written}={singly:g}",))]
                    if singly and not own
                    else []
                )
                rule = f"{part}:{written}" if converting else written
                raise which_size(f"{body.holds(line, at)}, but {known}.", rule, *converting)
            factors[line] = factor or 1
    if (factors != 1).any():
        reading.note(
            f"Converted to the part's own unit by {columns.title(at)}: {body.name}, {body.name_rows(factors != 1)}."
        )
    return amounts * factors


def _likely_unit(units: np.ndarray, amounts: Floats, table: DemandTable, row: int) -> str:
    """Where no table states it, what the parts table has on order may show it. Else a plain unit is believed."""
    on_order = table.details["on_order"][row] if "on_order" in table.details else np.nan
    for own in dict.fromkeys([*units, "ea"]):
        if np.isclose(amounts @ [ratio(unit, own) or np.nan for unit in units], on_order):
            return str(own)
    if len(set(units)) != 1:
        return ""
    packed = units[0] != "ea" and on_order > amounts.sum() and on_order % amounts.sum() == 0
    return "" if packed or (ratio(units[0], "ea") or 1) > 2 else str(units[0])
