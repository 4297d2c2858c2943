"""A list of parts, dates and quantities that lie ahead: planned demand, or open purchase orders."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.demand.status import void_lines
from spfc_udfs.tables.layout.columns import Columns, check_overflow, chosen_rows
from spfc_udfs.tables.layout.layout import HEADER_DEPTH, date_columns
from spfc_udfs.tables.layout.line_columns import line_dates
from spfc_udfs.tables.layout.other_rows import below_headers, part_rows
from spfc_udfs.tables.model import BLANK_BAD_CELLS, DatedQuantities, DemandTable, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.part_numbers import match_parts, name_parts
from spfc_udfs.tables.parts.stores import find_store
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
_AMOUNT = re.compile(r"(planned|required|needed)( qty| quantity)?|(qty|quantity) (planned|required|needed)|amount")
_SHEETS = {
    "planned": r"plan|work|shutdown|reserv|job",
    "orders": r"purchas|\bpos?\b|^(open )?orders|bestell",
    "receipts": r"receipt|deliver|purchas|\bpos?\b|eingang",
}


def read_listed(sheets: list[Sheet], name: str, table: DemandTable, kind: str, reading: Reading) -> DatedQuantities:
    grid, header = the_list(sheets, name, kind, lambda cell: _due_rank(cell) is not None)
    columns, start = Columns(grid, grid.row(header)), header + 1
    if start == grid.height:
        return DatedQuantities.empty(f"{name} has no lines.")
    rules = tuple(rule for rule in reading.stores_chosen if _names_a_store(columns, rule))
    part, when = list_part_column(columns, start, table), _date_column(columns, start, kind)
    quantity, done = _quantity_columns(columns, start)
    stores = table.details["store"].tolist() if "store" in table.details else None
    store = find_store(columns, start, stores, reading) if stores else None

    body = below_headers(grid, header, start, part, reading)
    for rule in rules:  # a store may well have nothing on order
        try:
            body = chosen_rows(body, columns, replace(reading, options=replace(reading.options, only=(rule,))))
        except ReadError:
            return DatedQuantities.empty(f"{name} has no line with {rule}.")
    own, stamps, dated = line_dates(body, columns, [when], reading)
    labelled = replace(columns, used=columns.used - {when})
    body, keep = part_rows(body, labelled, part, read_figures(body, [quantity], reading), reading, dated)
    check_overflow(body, columns)
    live = ~void_lines(body, columns, part, reading, kind)
    body, stamps, dated = body.take(live), stamps[keep][live], dated[keep][live]
    amounts = _open_quantities(body, columns, quantity, done, reading)
    keep = _datable(body, when, own, stamps, dated, amounts > 0, table, reading)
    body, stamps, amounts = body.take(keep), stamps[keep], amounts[keep]

    names, rows = _table_rows(body, part, store, table, reading)
    timeline, first = Timeline.of(table)
    ahead = timeline.positions(stamps) - first - len(table.periods)
    dates = [date.fromordinal(stamp) if timeline.dated else None for stamp in stamps.tolist()]
    found = np.flatnonzero(rows >= 0)
    unknown = [(names[at], dates[at], float(amounts[at])) for at in np.flatnonzero(rows < 0).tolist()]
    if unknown:
        strangers = listed(list(dict.fromkeys(line[0] for line in unknown)), 20)
        reading.note(f"In {name}, but not in the demand table: {counted(len(unknown), 'line')} ({strangers}).")
    references = texts_of(body.take(found), columns, ("reference", "document", "part"))
    suppliers = texts_of(body.take(found), columns, ("supplier",))
    columns.note_unused(reading)
    summary = (
        f"{name}: {counted(len(found), 'open line')}, with parts in {columns.title(part)}, dates in "
        f"{columns.title(when)} and quantities in {columns.title(quantity)}"
        f"{'' if done is None else f', less {columns.title(done)}'}."
    )
    notes, days = [summary, *reading.notes], [dates[at] for at in found]
    return DatedQuantities(rows[found], ahead[found], days, amounts[found], references, unknown, notes, suppliers)


def _names_a_store(columns: Columns, rule: str) -> bool:
    """Of the demand's --only, a choice of plants holds here too, but not one of movements or states."""
    name = rule.partition("=")[0]
    return role(name.strip())[0] == "location" and columns.find(name) is not None


def _due_rank(header: Cell) -> int | None:
    text = as_text(header)
    for system in systems():
        if squeezed(text) in (known := list(map(squeezed, system.due_dates))):
            return known.index(squeezed(text)) - 100
    return next((rank for rank, pattern in enumerate(_DUE) if pattern.search(header_words(text))), None)


def the_list(sheets: list[Sheet], name: str, kind: str, is_date: Callable[[Cell], bool]) -> tuple[Grid, int]:
    found = {}
    for sheet in [sheet for sheet in sheets if not sheet.hidden] or sheets:
        grid, scores = sheet.load(), []
        for row in range(min(grid.height, HEADER_DEPTH)):
            cells = grid.row(row)[:300]
            roles = {role(cell)[0] for cell in cells}
            timed = bool(roles & set(PERIOD_ROLES)) or any(map(is_date, cells))
            counts = bool(roles & {"quantity", "open_quantity", "on_order"})
            scores.append((("part" in roles) + timed + counts) * (len(cells) - cells.count(None) > 2))
        if max(scores, default=0) > 1:
            found[sheet.name] = grid, int(np.argmax(scores)), max(scores)
    if not found:
        raise ReadError(f"{name} has no list under headers such as Part, {_date_word(kind)} and Quantity. Add them.")
    best = [tab for tab in found if found[tab][2] == max(score for *_, score in found.values())]
    best = [tab for tab in best if re.search(_SHEETS[kind], tab.lower())] or best
    if len(best) > 1:
        raise ReadError(f"{name} has such a list on several sheets: {listed(best)}. Save the right one on its own.")
    return found[best[0]][:2]


def _date_word(kind: str) -> str:
    return {"orders": "Due date", "planned": "Date needed", "receipts": "Order date, Receipt date"}[kind]


def list_part_column(columns: Columns, start: int, table: DemandTable) -> int:
    """An order's Item may be its line number, so the column that holds most of the table's parts decides."""
    titled, parts = columns.with_role("part"), list(dict.fromkeys(table.parts))
    candidates = titled or [at for at in columns.free() if role(columns.headers[at])[0] in ("", "description")]
    samples = {at: list({as_text(cell) for cell in columns.grid.sample(at, start, 2000)}) for at in candidates}
    matches = {at: len(match_parts(names, parts)) for at, names in samples.items()}
    if not titled and not any(matches.values()):
        raise ReadError(f"{columns.grid.name} has no column with the demand table's part numbers. Head it Part.")
    return columns.take(max(candidates, key=matches.__getitem__))


def _date_column(columns: Columns, start: int, kind: str) -> int:
    grid, free = columns.grid, columns.free()
    plainly = date_columns(grid, start)
    dates = [at for at in free if role(columns.headers[at])[0] in PERIOD_ROLES or at in plainly]
    coded = [at for at in free if (_due_rank(columns.headers[at]) or 0) < 0 and at not in dates]
    filled = [at for at in dates + coded if grid.codes[start:, at].any()] or dates
    ranks = {at: rank for at in filled if (rank := _due_rank(columns.headers[at])) is not None}
    if ranks:
        first, *others = sorted(ranks, key=ranks.__getitem__)
        # Until the supplier confirms a line, the date asked for stands.
        for at in others:
            blank = grid.codes[:, first] == 0
            grid.codes[blank, first] = grid.codes[blank, at]
        return columns.take(first)
    plain = [at for at in filled if not _PLACED.search(header_words(as_text(columns.headers[at])))]
    if len(plain) != 1:
        has = f"has {columns.titles(filled)}, but does not say" if filled else "has no column that says"
        raise ReadError(f"{grid.name} {has} when each line is due. Head that column {_date_word(kind)}.")
    return columns.take(plain[0])


def _quantity_columns(columns: Columns, start: int) -> tuple[int, int | None]:
    """What is open; or else the whole quantity, and what has been received or issued of it."""
    grid = columns.grid
    numeric = [at for at in columns.free() if mostly_numbers(grid.sample(at, start))]
    if still_open := [at for at in columns.with_role("open_quantity") if at in numeric]:
        return columns.take(still_open[0]), None
    words = {at: header_words(as_text(columns.headers[at])) for at in columns.free()}
    roles = {at: role(columns.headers[at])[0] for at in words}
    done = [
        at
        for at in numeric
        if roles[at] in ("received", "withdrawn") or (roles[at] == "quantity" and _DONE.search(words[at]))
    ]
    whole = [at for at in words if at not in done and roles[at] in ("quantity", "on_order", "reserved")]
    whole = [at for at in whole if at in numeric] or whole or [at for at in numeric if _AMOUNT.fullmatch(words[at])]
    if not whole or any((grid.codes[start:, at] != grid.codes[start:, whole[0]]).any() for at in whole[1:]):
        has = f"several quantities: {columns.titles(whole)}" if whole else "no column of quantities"
        raise ReadError(f"{grid.name} has {has}. Head the one that counts Open quantity.")
    return columns.take(whole[0]), columns.take(done[0]) if done else None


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
        reading.note(f"{body.name} gives {own.unit}s, so each line was put on the first day of its {own.unit}.")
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
    sites = [""] * body.height if store is None else body.mapped(store, as_text, object).tolist()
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


def texts_of(body: Grid, columns: Columns, roles: tuple[str, ...]) -> list[str]:
    for at in (at for name in roles for at in columns.with_role(name)):
        if role(columns.headers[at])[0] != "part" or header_words(as_text(columns.headers[at])).startswith("ref"):
            return list(body.mapped(columns.take(at), as_text, object))
    return [""] * body.height
