"""A list of parts, dates and quantities that lie ahead: planned demand, or open purchase orders."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.demand.line_quantities import EACH_IS_ONE
from spfc_udfs.tables.demand.lists import DATE_WORDS, list_part_column, texts_of, the_list
from spfc_udfs.tables.demand.status import void_lines
from spfc_udfs.tables.demand.units import is_base_quantity, to_table_units
from spfc_udfs.tables.layout.columns import Columns, check_overflow, chosen_rows
from spfc_udfs.tables.layout.layout import date_columns
from spfc_udfs.tables.layout.line_columns import line_dates
from spfc_udfs.tables.layout.other_rows import below_headers, note_repeats, part_rows
from spfc_udfs.tables.model import BLANK_BAD_CELLS, Choice, DatedQuantities, DemandTable, Question, ReadError
from spfc_udfs.tables.options import Reading, is_none
from spfc_udfs.tables.parts.part_numbers import match_parts, name_parts, with_names
from spfc_udfs.tables.parts.stores import find_store, warehouses
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.files.sheets import Sheet
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import check_quantities, mostly_numbers, read_figures
from spfc_udfs.tables.values.systems import systems
from spfc_udfs.tables.values.timeline import EARLIEST, LATEST, Timeline
from spfc_udfs.tables.values.words import PERIOD_ROLES, header_words, role, squeezed

# The likeliest first: what the supplier confirmed goes before what was asked.
_DUE = [
    re.compile(r"\b(confirmed|promised|revised|bestatigt\w*)\b"),
    re.compile(r"\b(due|eta|expected|deliv\w*|arrival|liefer\w+|livraison|entrega|consegna|lever\w+|fallig\w*)\b"),
    re.compile(r"\b(need\w*|requi\w+|requested|bedarf\w+|besoin|termin)\b"),
    re.compile(r"\b(planned|sched\w*|start|\w+start\w*)\b"),
]
_PLACED = re.compile(r"\b(order(ed)?|po|creat\w+|doc\w*|entry|entered|report\w*|bestell\w+|beleg\w+|commande)\b")
_DONE = re.compile(r"\b(received|delivered|issued|withdrawn|used|consumed|actual|geliefert\w*|entnommen\w*)\b")
_BILLED = re.compile(r"\b(invoiced?|bill(ed)?|fakturiert\w*)\b")
_AMOUNT = re.compile(r"(planned|required|needed)( qty| quantity)?|(qty|quantity) (planned|required|needed)|amount")


def read_listed(sheets: list[Sheet], name: str, table: DemandTable, kind: str, reading: Reading) -> DatedQuantities:
    columns, header = the_list(sheets, name, kind, lambda cell: due_rank(cell) is not None, reading)
    grid, start = columns.grid, header + 1
    if start == grid.height:
        return DatedQuantities.empty(f"{name} has no lines.")
    rules = tuple(rule for rule in reading.stores_chosen if _names_a_store(columns, rule))
    part, when = list_part_column(columns, start, table, reading), _date_column(columns, start, kind, reading)
    quantity, done, base = _quantity_columns(columns, start, kind, reading)
    grid = columns.grid
    stores = table.details["store"].tolist() if "store" in table.details else None
    store = find_store(columns, start, stores, reading) if stores else None

    body = chosen_rows(below_headers(grid, header, start, part, reading), columns, reading)
    for rule in rules:  # a store may well have nothing on order
        try:
            body = chosen_rows(body, columns, replace(reading, options=replace(reading.options, only=(rule,))))
        except ReadError:
            return DatedQuantities.empty(f"{name} has no line with {rule}.")
    own, stamps, dated = line_dates(body, columns, [when], reading)
    labelled = replace(columns, used=columns.used - {when})
    body, keep = part_rows(body, labelled, part, read_figures(body, [quantity], reading), reading, dated)
    check_overflow(body, columns)
    tells_status = any(map(columns.with_role, ("status", "cancelled", "closed"))) or bool(reading.options.only)
    live = ~void_lines(body, columns, part, reading, kind)
    body, stamps, dated = body.take(live), stamps[keep][live], dated[keep][live]
    amounts = _open_quantities(body, columns, quantity, done, reading)
    keep = _datable(body, when, own, stamps, dated, amounts > 0, table, reading)
    body, stamps, amounts = body.take(keep), stamps[keep], amounts[keep]

    note_repeats(body, reading)
    names, rows = _table_rows(body, part, store, table, reading)
    amounts = _in_own_units(body, columns, (quantity, done, base), rows, amounts, table, reading)
    if kind == "orders" and done is not None and not tells_status and live.all():
        _check_all_open(body, columns, (part, when), rows, amounts, table, reading)
    if own.dated and own.unit != "day" and table.last_day:  # what is due this month is still to come
        today = table.last_day.toordinal() + 1
        stamps = np.where(own.periods(stamps) == own.period(today), today, stamps)
    timeline, first = Timeline.of(table)
    ahead = timeline.positions(stamps) - first - len(table.periods)
    dates = [date.fromordinal(stamp) if timeline.dated else None for stamp in stamps.tolist()]
    found = np.flatnonzero((rows >= 0) & (amounts > 0))
    unknown = [(names[at], dates[at], float(amounts[at])) for at in np.flatnonzero(rows < 0).tolist()]
    if unknown:
        strangers = listed(list(dict.fromkeys(line[0] for line in unknown)), 20)
        reading.note(f"In {name}, but not in the demand table: {counted(len(unknown), 'line')} ({strangers}).")
    references = texts_of(body.take(found), columns, ("reference", "document", "part"))
    suppliers = texts_of(body.take(found), columns, ("supplier",))
    columns.note_unused(reading)
    summary = (
        f"{name}: {counted(len(found), 'open line')}, with parts in {columns.title(part)}, dates in "
        f"{columns.title(when)} and quantities in {columns.title(quantity) if columns.headers[quantity] else 'ones'}"
        f"{'' if done is None else f', less {columns.title(done)}'}."
    )
    notes, days = [summary, *reading.notes], [dates[at] for at in found]
    return DatedQuantities(rows[found], ahead[found], days, amounts[found], references, unknown, notes, suppliers)


def _names_a_store(columns: Columns, rule: str) -> bool:
    """Of the demand's --only, a choice of plants holds here too, but not one of movements or states."""
    name = rule.partition("=")[0]
    return role(name.strip())[0] == "location" and columns.find(name) is not None


def due_rank(header: Cell) -> int | None:
    text = as_text(header)
    for system in systems():
        if (own := squeezed(text.rpartition("/")[2])) in (known := list(map(squeezed, system.due_dates))):
            return known.index(own) - 100
    return next((rank for rank, pattern in enumerate(_DUE) if pattern.search(header_words(text))), None)


def _date_column(columns: Columns, start: int, kind: str, reading: Reading) -> int:
    if reading.options.date_column:
        return columns.take(columns.named(reading.options.date_column, "--date-column"))
    grid, free = columns.grid, columns.free()
    plainly = date_columns(grid, start)
    dates = [at for at in free if columns.role(at) in PERIOD_ROLES or at in plainly]
    coded = [at for at in free if (due_rank(columns.headers[at]) or 0) < 0 and at not in dates]
    filled = [at for at in dates + coded if grid.codes[start:, at].any()] or dates
    ranks = {at: rank for at in filled if (rank := due_rank(columns.headers[at])) is not None}
    if ranks:
        first, *others = sorted(ranks, key=ranks.__getitem__)
        # Until the supplier confirms a line, the date asked for stands.
        for at in others:
            blank = grid.codes[:, first] == 0
            grid.codes[blank, first] = grid.codes[blank, at]
        return columns.take(first)
    plain = [at for at in filled if not _PLACED.search(columns.words(at))]
    if len(plain) != 1:
        has = f"has {columns.titles(filled)}, but does not say" if filled else "has no column that says"
        raise ReadError(
            f"{grid.name} {has} when each line is due. Head that column {DATE_WORDS[kind]}.",
            columns.which("date_column", [*plain, *(at for at in filled if at not in plain)]) if filled else None,
        )
    return columns.take(plain[0])


def _quantity_columns(columns: Columns, start: int, kind: str, reading: Reading) -> tuple[int, int | None, int | None]:
    """What is open, or else the whole quantity; what has been received or issued of that; it in the part's unit."""
    grid, asked = columns.grid, reading.options.quantity_column
    if is_none(asked):
        return with_names(columns, [1.0], np.zeros(grid.height, dtype=int)), None, None
    chosen = [columns.named(asked, "--quantity-column")] if asked else []
    numeric = [at for at in columns.free() if mostly_numbers(grid.sample(at, start))]
    still_open = [at for at in columns.with_role("open_quantity") if at in (chosen or numeric)]
    if still_open:
        return columns.take(max(still_open, key=lambda at: is_base_quantity(columns, at))), None, None
    words = {at: columns.words(at) for at in columns.free()}
    roles = {at: columns.role(at) for at in words}
    done = [
        at
        for at in numeric
        if roles[at] in ("received", "withdrawn") or (roles[at] == "quantity" and _DONE.search(words[at]))
    ]
    done = [at for at in done if at not in chosen]
    base = [at for at in numeric if is_base_quantity(columns, at, kind == "orders") and at not in chosen + done]
    whole = [at for at in words if at not in done + base and roles[at] in ("quantity", "on_order", "reserved")]
    whole = [at for at in whole if at in numeric and not _BILLED.search(words[at])] or base or whole
    whole = chosen or whole or [at for at in numeric if _AMOUNT.fullmatch(words[at])]
    if not whole or any((grid.codes[start:, at] != grid.codes[start:, whole[0]]).any() for at in whole[1:]):
        has = f"several quantities: {columns.titles(whole)}" if whole else "no column of quantities"
        raise ReadError(
            f"{grid.name} has {has}. Head the one that counts Open quantity.",
            Question("quantity_column", [*map(columns.choice, whole or numeric[:30]), EACH_IS_ONE]),
        )
    done, base = [columns.take(at) for at in done[:1]], [columns.take(at) for at in base[:1] if at != whole[0]]
    return columns.take(whole[0]), next(iter(done), None), next(iter(base), None)


def _in_own_units(
    body: Grid,
    columns: Columns,
    places: tuple[int, int | None, int | None],
    rows: Ints,
    amounts: Floats,
    table: DemandTable,
    reading: Reading,
) -> Floats:
    """What was received is in the order's unit, even beside a quantity in the part's."""
    quantity, done, base = places

    def numbers(at: int) -> Floats:
        return np.abs(np.nan_to_num(read_figures(body, [at], reading).numbers[:, 0]))

    if not body.height:
        return amounts
    if base is not None:
        return amounts * np.where(numbers(base) > 0, numbers(base) / numbers(quantity), 1)
    if not is_base_quantity(columns, quantity, of_orders=True):
        return to_table_units(body, columns, quantity, rows, amounts, table, reading)
    if done is None:
        return amounts
    came = numbers(done)
    return numbers(quantity) - to_table_units(body, columns, done, np.where(came > 0, rows, -1), came, table, reading)


def _check_all_open(
    body: Grid,
    columns: Columns,
    places: tuple[int, int],
    rows: Ints,
    amounts: Floats,
    table: DemandTable,
    reading: Reading,
) -> None:
    """In a list of all orders with no status, a cancelled one looks open. What is on order may show that none is."""
    part, when = places
    listed_open = np.bincount(rows[rows >= 0], amounts[rows >= 0], len(table.parts))
    stated = (
        table.details["on_order"].to_numpy(float) if "on_order" in table.details else np.full(len(table.parts), np.nan)
    )
    more, unknown = listed_open > stated + 1e-6, (listed_open > 0) & np.isnan(stated)
    due = squeezed(as_text(columns.headers[when]).rpartition("/")[2])
    keeps_cancelled = any(
        due in map(squeezed, system.due_dates) for system in systems() if "not_ordered" in system.status
    )
    if part in columns.trusted(reading) or not (more.any() or (keeps_cancelled and unknown.any())):
        return
    row = int((more if more.any() else unknown).argmax())
    beside = f", where the parts table has {stated[row]:g} on order" * bool(more.any())
    raise ReadError(
        f"{body.name} has no column Status, so cancelled and draft orders would count as open. It lists "
        f"{listed_open[row]:g} of {table.parts[row]}{beside}. Export it with its Status.",
        Question("trust", [Choice("None of its lines is cancelled or a draft", (columns.handle(part),))]),
    )


def _open_quantities(body: Grid, columns: Columns, quantity: int, done: int | None, reading: Reading) -> Floats:
    both = [quantity] if done is None else [quantity, done]
    figures = read_figures(body, both, reading)
    check_quantities(body, both, figures, reading)
    numbers = np.nan_to_num(figures.numbers)
    if (negative := numbers[:, 0] < 0).any() and (numbers[:, 0] > 0).any():
        raise ReadError(
            f"{body.holds(int(negative.argmax()), quantity)} among quantities above 0. Remove that line, or take it "
            "off the line that it corrects."
        )
    if negative.any():
        reading.note(f"The quantities in {body.name} are negative, so the signs were turned.")
    amounts = np.abs(numbers[:, 0]) - np.abs(numbers[:, 1:]).sum(axis=1)
    if (nothing := amounts <= 0).any():
        reading.note(f"Left out of {body.name}, with nothing open: {body.name_rows(nothing)}.")
    return amounts


def _datable(
    body: Grid,
    when: int,
    own: Timeline,
    stamps: Ints,
    dated: Flags,
    wanted: Flags,
    table: DemandTable,
    reading: Reading,
) -> Flags:
    has_dates = isinstance(table.periods[0], date)
    if (dated & wanted).any() and own.dated != has_dates:
        theirs, cure = ("dates", "a date") if has_dates else ("numbered periods", "the period's number")
        raise ReadError(f"{body.holds(int(dated.argmax()), when)}, but the demand has {theirs}. Give {cure} here too.")
    bad = wanted & ~(dated & ((stamps >= EARLIEST) & (stamps <= LATEST) | (not has_dates)))
    if bad.any() and reading.options.bad_cells == "refuse":
        raise ReadError(
            f"{body.holds(int(bad.argmax()), when)} where a date up to 2099 belongs. Type one such as 2026-03-31. "
            "To leave such lines out, give --bad-cells blank.",
            BLANK_BAD_CELLS,
        )
    if bad.any():
        reading.note(f"Left out of {body.name}, having no date: {body.name_rows(bad)}.")
    if has_dates and own.unit != "day" and wanted.any():
        reading.note(f"{body.name} gives {own.unit}s, so each line was put on its {own.unit}'s first day that is left.")
    return wanted & ~bad


def _table_rows(
    body: Grid, part: int, store: int | None, table: DemandTable, reading: Reading
) -> tuple[list[str], Ints]:
    """Each line's part as written, and its row in the table, or -1."""
    written, owners = name_parts(body, part, reading)
    spelling = match_parts(written, list(dict.fromkeys(table.parts)), once=False)
    stores = table.details["store"].tolist() if "store" in table.details else [""] * len(table.parts)
    places: dict[str, dict[str, int]] = defaultdict(dict)
    for row, (name, site) in enumerate(zip(table.parts, stores, strict=True)):
        places[name][site] = row
    sites = [""] * body.height if store is None else _stores(body, store)
    matched = match_parts(list(set(sites) - {""}), list(set(stores)), once=False)
    names, rows = [written[at] for at in owners.tolist()], []
    for line, (name, site) in enumerate(zip(names, sites, strict=True)):
        held = places.get(spelling.get(name, ""), {})
        if not site and len(held) > 1:
            raise ReadError(
                f"{body.holds(line, part)}, which is in several stores ({listed(list(held))}). "
                f"Give each line its store, in a column {reading.options.by or 'Store'}."
            )
        rows.append(held.get(matched.get(site, ""), -1) if site else next(iter(held.values()), -1))
    return names, np.array(rows, dtype=np.intp)


def _stores(body: Grid, store: int) -> list[str]:
    cells, positions = body.distinct(body.codes[:, store])
    names = warehouses(cells, body)
    return [names[at] for at in positions.tolist()]
