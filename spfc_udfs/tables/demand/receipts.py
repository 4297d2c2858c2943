"""Past purchase orders: the day on which each line was placed, and the day on which it came."""

import re
from dataclasses import replace

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.tables.demand.lists import list_part_column, texts_of, the_list
from spfc_udfs.tables.demand.status import void_lines
from spfc_udfs.tables.layout.columns import Columns, check_overflow, chosen_rows, split_pair
from spfc_udfs.tables.layout.layout import date_columns, unsure_date_columns
from spfc_udfs.tables.layout.line_columns import line_dates
from spfc_udfs.tables.layout.other_rows import below_headers, part_rows
from spfc_udfs.tables.model import BLANK_BAD_CELLS, DemandTable, Question, ReadError, Receipts
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.part_numbers import match_parts, name_parts
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.source.files.sheets import Sheet
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.day_codes import code_readings
from spfc_udfs.tables.values.figures import Figures, plain_numbers
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.patterns import mentioning
from spfc_udfs.tables.values.systems import headers_of, systems
from spfc_udfs.tables.values.timeline import EARLIEST, LATEST
from spfc_udfs.tables.values.words import folded, header_words, squeezed

_AHEAD = (
    r"due eta expected promised? planned sched\w* requ\w+ need\w* confirmed estimated target geplant\w* erwartet\w* "
    r"wunsch\w* \w*termin soll prevue? previst[ao] verwacht\w*"
)
_RECEIVED = (
    r"receipt received? recd rcvd grn? arrived arrival delivered actual we \w*eingang\w* geliefert erhalten "
    r"reception recue? livree? recepcion recibid[oa] ricevimento ricezione ricevuto arrivo ontvang\w+ recebi\w+"
)
_DELIVERY = r"deliv\w* liefer\w+ livraison entrega consegna lever\w+"
_ORDERED = r"order(ed)? po placed purchased? bestel\w+ commandee? pedido ordine ordinato encomenda"
# The likeliest first.
_WORDS = {
    "ordered": [
        mentioning(_ORDERED, but=f"{_AHEAD} {_RECEIVED} {_DELIVERY}"),
        mentioning(r"doc(ument)? belegdatum creat\w+ approv\w+ issued? sent", but=f"{_AHEAD} {_RECEIVED}"),
    ],
    "received": [mentioning(_RECEIVED, but=_AHEAD), mentioning(f"{_DELIVERY} post(ing|ed)", but=_AHEAD)],
}
_STILL_OPEN = re.compile(
    r"|[0 ]+|open|pending|outstanding|on order|not( yet)? received|n a|na|none|null|nat|false|offen"
)


def date_rank(header: Cell, which: str) -> int | None:
    """How likely the header is to name the day on which a line was "ordered" or "received": the lower, the likelier."""
    whole = as_text(header)
    for text in (whole, whole.rpartition("/")[2]):
        for system in systems():
            known = list(map(squeezed, system.order_dates if which == "ordered" else system.receipt_dates))
            if squeezed(text) in known:
                return known.index(squeezed(text)) - 100
    words = header_words(whole)
    return next((rank for rank, pattern in enumerate(_WORDS[which]) if re.fullmatch(pattern, words)), None)


def _names_a_date(header: Cell) -> bool:
    return any(date_rank(header, which) is not None for which in _WORDS)


def read_past_orders(sheets: list[Sheet], name: str, table: DemandTable, reading: Reading) -> Receipts:
    columns, header = the_list(sheets, name, "receipts", _names_a_date, reading)
    grid, start = columns.grid, header + 1
    if start == grid.height:
        return Receipts(np.zeros(0, np.intp), [], np.zeros(0), np.zeros(0), [], [], [f"{name} has no lines."], name)
    part = list_part_column(columns, start, table, reading)
    when = [_date_column(columns, start, which, reading) for which in _WORDS]
    body = chosen_rows(below_headers(grid, header, start, part, reading), columns, reading)
    days = _days(body, columns, when, reading)
    dated = np.asarray(~np.isnan(days).all(axis=1))
    lines = Figures(np.where(dated, 1.0, np.nan)[:, None], np.zeros((body.height, 1), dtype=bool))
    skipping = replace(reading, options=replace(reading.options, blank_parts=reading.options.blank_parts or "skip"))
    body, keep = part_rows(body, columns, part, lines, skipping, dated)
    check_overflow(body, columns)
    live = ~void_lines(body, columns, part, reading, "receipts")
    body, days = body.take(live), days[keep][live]
    keep = _usable(body, when, days, reading) & ~_not_awaited(body, columns, part, days, reading)
    body, days = body.take(keep), days[keep]

    written, owners = name_parts(body, part, reading)
    spelling = match_parts(written, list(dict.fromkeys(table.parts)), once=False)
    first_rows = {each: row for row, each in reversed(list(enumerate(table.parts)))}
    rows = np.array([first_rows.get(spelling.get(each, ""), -1) for each in written], dtype=np.intp)[owners]
    suppliers = texts_of(body, columns, ("supplier",))
    columns.note_unused(reading)
    summary = (
        f"{name}: {counted(len(rows), 'order line')}, {int(np.isnan(days[:, 1]).sum()):,} of them open, with parts in "
        f"{columns.title(part)}, order dates in {columns.title(when[0])} and receipt dates in {columns.title(when[1])}."
    )
    parts = [spelling.get(written[at], written[at]) for at in owners.tolist()]
    places = [f"row {number}" for number in body.rows.tolist()]
    return Receipts(rows, parts, days[:, 0], days[:, 1], suppliers, places, [summary, *reading.notes], name)


def _date_column(columns: Columns, start: int, which: str, reading: Reading) -> int:
    for rule in reading.options.column:
        if (pair := split_pair(rule, "--column", "received=GR date"))[0].casefold() == which:
            return columns.take(columns.named(pair[1], "--column"))
    grid = columns.grid
    plain = {*date_columns(grid, start), *unsure_date_columns(grid, start)}

    def holds_days(at: int) -> bool:
        cells = [cell for cell in grid.sample(at, start) if not _STILL_OPEN.fullmatch(folded(as_text(cell)))]
        days = sum(bool((found := any_label(cell)) and found.unit == "day" and found.year) for cell in cells)
        headed = columns.role(at) == "date" or (date_rank(columns.headers[at], which) or 0) < 0
        return at in plain or (headed and (2 * days >= len(cells) or bool(code_readings(cells))))

    dates = [at for at in columns.free() if holds_days(at)]
    ranks = {at: rank for at in dates if (rank := date_rank(columns.headers[at], which)) is not None}
    best = [at for at in ranks if ranks[at] == min(ranks.values())]
    if len(best) != 1:
        header = "Order date" if which == "ordered" else "Receipt date"
        choices = [replace(each, value=(f"{which}={each.value}",)) for each in map(columns.choice, best or dates)]
        raise ReadError(
            f"{grid.name} does not say plainly when each line was {which}. Head that column {header}.",
            Question("column", choices, text=f"Which column of {grid.name} says when each line was {which}?")
            if choices
            else None,
        )
    return columns.take(best[0])


def _days(body: Grid, columns: Columns, when: list[int], reading: Reading) -> Floats:
    """Lines x 2 ordinals, NaN where there is none. One column may show whether the other's day comes first."""
    stacked = replace(body, codes=body.codes[:, when].reshape(-1, 1), rows=body.rows.repeat(2))
    try:
        found = [line_dates(stacked, Columns(stacked, [None]), [0], reading)]
    except ReadError:
        found = [line_dates(body, columns, [at], reading) for at in when]
    if any(dated.any() and (own.unit != "day" or not own.dated) for own, _, dated in found):
        raise ReadError(f"{body.name} gives periods in {columns.titles(when)}. Lead times need whole dates.")
    days = np.column_stack([np.where(dated, stamps, np.nan) for _, stamps, dated in found]).reshape(-1, 2)
    # Systems write 1753-01-01, 1900-01-01 or 9999-12-31 for no date.
    return np.where((days >= EARLIEST) & (days <= LATEST), days, np.nan)


def _not_awaited(body: Grid, columns: Columns, part: int, days: Floats, reading: Reading) -> np.ndarray:
    """A closed line with no receipt is not open, and a reversal, an invoice or a line of nothing is no delivery."""
    over = void_lines(body, replace(columns, used=set(columns.used)), part, Reading(reading.options), "orders")
    came = ~np.isnan(days[:, 1])
    out = over & ~came
    for at in columns.with_role("quantity")[:1]:
        signs = np.sign(plain_numbers(body, at))
        out |= ((signs < 0) | ((signs == 0) & came)) & (signs > 0).any()
    for at in columns.with_role("movement")[:1]:
        receipts = body.mapped(at, lambda cell: squeezed(as_text(cell)) in headers_of("movements", "receipt"))
        out |= came & ~receipts & receipts.any()
    if out.any():
        reading.note(f"Left out of {body.name}, as closed with no receipt, or no delivery: {body.name_rows(out)}.")
    return np.asarray(out)


def _usable(body: Grid, when: list[int], days: Floats, reading: Reading) -> np.ndarray:
    def is_none(cell: Cell) -> bool:
        text = folded(as_text(cell))
        return bool(_STILL_OPEN.fullmatch(text) or re.search(r"\b(0001|1753|1899|1900|9999)", text))

    bad = np.isnan(days) & ~np.column_stack([body.mapped(at, is_none) for at in when])
    if bad.any() and reading.options.bad_cells == "refuse":
        row, column = np.argwhere(bad)[0]
        raise ReadError(
            f"{body.holds(row, when[column])} where a date belongs. Type one such as 2025-03-31, or clear it. "
            "To leave such lines out, give --bad-cells blank.",
            BLANK_BAD_CELLS,
        )
    if (out := np.isnan(days[:, 0]) | bad[:, 1]).any():
        reading.note(f"Left out of {body.name}, having no usable date: {body.name_rows(out)}.")
    return np.asarray(~out)
