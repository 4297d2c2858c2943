"""Which sheet of a workbook holds the demand."""

import re

from spfc_udfs.tables.demand.lines import read_lines
from spfc_udfs.tables.demand.wide import read_wide
from spfc_udfs.tables.layout.layout import Layout, find_layout
from spfc_udfs.tables.layout.stacked import year_named, yearly_tables
from spfc_udfs.tables.model import Choice, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.ledger import Ledger, joined
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.files.sheets import Sheet, which_sheet
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.timeline import OutsideDates
from spfc_udfs.tables.values.words import DEMAND_SHEET, NOT_DEMAND, OVERHAUL_SHEET, folded, role

_UNNAMED = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|table|page|part|data|[qhw]) ?[0-9]*")
_SHAPES = (
    "It takes a part per row with a period per column, the same turned, or order lines with part, date and quantity."
)


def read_ledger(sheets: list[Sheet], name: str, reading: Reading) -> Ledger:
    """Every sheet given, where the planner named them; else the one that holds the demand."""
    if reading.options.sheet or len(sheets) == 1:
        return _read_all([(_layout(x, reading), x.name * (len(sheets) > 1)) for x in sheets], name, reading)

    layouts, problems = {}, []
    for sheet in sheets:
        try:
            if layout := find_layout(sheet.load(), reading.options):
                layouts[sheet] = layout
        except ReadError as problem:
            problems.append((sheet, problem))
    standing = {sheet: _standing(sheet, layout) for sheet, layout in layouts.items()}
    best = max(standing.values(), default=(False,))
    # A sheet that could not be looked into may be the very one.
    for sheet, refusal in problems:
        if not best[0] or not (sheet.hidden or best[-1]):
            raise ReadError(
                f"{refusal} If the demand is on another sheet, give --sheet.",
                which_sheet("sheet", list(layouts)) if layouts else None,
            ) from refusal
    if not layouts:
        raise ReadError(f"No sheet of {name} has a table of demand ({listed([s.name for s in sheets])}). {_SHAPES}")

    rivals = [sheet for sheet in layouts if standing[sheet] == best]
    chosen = rivals[0] if len(rivals) == 1 else _among_equals({s: layouts[s] for s in rivals}, name, reading)
    ledger = _read(layouts[chosen], reading)
    others = listed([sheet.name for sheet in sheets if sheet is not chosen], 12)
    reading.note(f"Other sheets, not read as demand: {others}. For one of them, give --sheet.")
    return ledger


def _layout(sheet: Sheet, reading: Reading) -> Layout:
    grid = sheet.load()
    if layout := find_layout(grid, reading.options):
        return layout
    problem = "is empty" if not grid.height else "has only one row" if grid.height == 1 else "has no table of demand"
    hint = " If its columns were not told apart, give --delimiter." if grid.delimiter and grid.width == 1 else ""
    raise ReadError(f"{grid.name} {problem}. {_SHAPES}{hint}")


def _read(layout: Layout, reading: Reading) -> Ledger:
    return _read_all([(layout, "")], layout.grid.name, reading)


def _read_all(sheets: list[tuple[Layout, str]], name: str, reading: Reading) -> Ledger:
    """Each sheet with its name, which may give its year or, as on a stock card, its part."""
    ledgers: list[Ledger] = []
    outside = None
    for layout, tab in sheets:
        own: list[Ledger] = []
        year, period = year_named([tab]), any_label(tab)
        part = "" if year or (period and period.sure) or _UNNAMED.fullmatch(folded(tab)) else tab
        for table in yearly_tables(layout, year):
            try:
                ledger = read_lines(table, reading, part) if table.kind == "lines" else read_wide(table, reading)
            except OutsideDates as problem:
                outside = problem
                continue
            if any(x.periods != ledger.periods and set(x.periods) & set(ledger.periods) for x in own):
                raise ReadError(
                    f"{table.grid.name} has a second table in row {table.grid.row_name(table.header)}, with some of "
                    "the same periods as the one above. Put each table on a sheet of its own."
                )
            own.append(ledger)
        if len(own) > 1:
            reading.note(f"{layout.grid.name} has {len(own)} tables above each other. They were joined.")
        ledgers += own
    if outside and not ledgers:
        raise outside
    return joined(ledgers, name, reading)


def _standing(sheet: Sheet, layout: Layout) -> tuple[bool, ...]:
    name = folded(sheet.name)
    headers = layout.grid.row(layout.header) if layout.header >= 0 else []
    counted = layout.kind != "lines" or any(role(cell)[0] == "quantity" for cell in headers)
    is_demand = bool(DEMAND_SHEET.match(name))
    is_other = bool(OVERHAUL_SHEET.match(name) or NOT_DEMAND.match(name))
    return layout.likely, counted, not sheet.hidden, not is_other, is_demand


def _among_equals(layouts: dict[Sheet, Layout], name: str, reading: Reading) -> Sheet:
    """A pivot table beside its source says the same, and a small summary says less; anything else is a choice."""
    by_size = sorted(layouts, key=lambda sheet: -layouts[sheet].grid.codes.size)
    if not layouts[by_size[0]].likely:
        return by_size[0]
    largest = _read(layouts[by_size[0]], Reading(reading.options))
    for sheet in by_size[1:]:
        try:
            other = _read(layouts[sheet], Reading(reading.options))
        except ReadError:
            if layouts[sheet].grid.codes.size * 4 < layouts[by_size[0]].grid.codes.size:
                continue
        else:
            if _adds_nothing(other, largest):
                continue
        names = [sheet.name for sheet in layouts]
        question = which_sheet("sheet", list(layouts))
        if not any("," in each for each in names):
            question.choices.append(Choice("All of them, joined", ",".join(names)))
        raise ReadError(
            f'{name} has demand on several sheets: {listed(names, 12)}. Choose one with --sheet "{names[0]}", '
            f'or join them with --sheet "{",".join(names[:2])}".',
            question,
        )
    return by_size[0]


def _adds_nothing(other: Ledger, main: Ledger) -> bool:
    alongside = (other.timeline, other.periods) == (main.timeline, main.periods)
    if alongside and abs(other.amounts.sum(axis=0) - main.amounts.sum(axis=0)).max() < 1e-6:
        return True
    elsewhere = other.timeline == main.timeline and not set(other.periods) <= set(main.periods)
    return 10 * len(other.parts) <= len(main.parts) and not (elsewhere and set(other.parts) & set(main.parts))
