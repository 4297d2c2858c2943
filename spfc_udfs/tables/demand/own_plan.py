"""A plan that spfc wrote, read back: the demand from its history sheet, and the parts from its Plan."""

import re
from dataclasses import replace

import numpy as np

from spfc_udfs.tables.demand.wide import read_wide
from spfc_udfs.tables.layout.layout import Layout
from spfc_udfs.tables.model import PLAN_FORMAT_VERSION, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.details import DETAILS
from spfc_udfs.tables.parts.joining import join_parts
from spfc_udfs.tables.parts.ledger import Ledger
from spfc_udfs.tables.parts.parts_table import PartsTable, read_parts_grid
from spfc_udfs.tables.source.files.sheets import Sheet
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import both_ways
from spfc_udfs.tables.values.words import role

HISTORY_SHEETS = HISTORY, _ = "Demand history", "History"  # the second in formats 1 and 2
_RESULTS = ("Service ", "Parts table's", "Old stock", "Not bought", "Waiting", "Confirm", "Urgency", "One-off")
_PERCENT = r"([0-9.]+)%"


def is_stamped_plan(sheets: list[Sheet], name: str) -> bool:
    """One from a newer spfc is refused."""
    kind, version = sheets[0].stamp if sheets else ("", 0)
    if kind == "plan" and version > PLAN_FORMAT_VERSION:
        raise ReadError(f"{name} is a plan in format {version}, from a newer spfc. Upgrade spfc to read it.")
    return kind == "plan"


def is_own_plan(sheets: list[Sheet], name: str) -> bool:
    """By its stamp; or by its sheets, since saving as .xls or .ods hides the stamp."""
    names, stamped = {sheet.name for sheet in sheets}, is_stamped_plan(sheets, name)
    has_both = "Plan" in names and not names.isdisjoint(HISTORY_SHEETS)
    return has_both and (stamped or {"Summary", "Orders", "Notes"} <= names)


def read_plan(sheets: list[Sheet], name: str, reading: Reading) -> Ledger:
    grid, header = _table(sheets, next(sheet.name for sheet in sheets if sheet.name in HISTORY_SHEETS), name)
    stores = "Store" in grid.row(header)
    own = replace(reading, options=replace(reading.options, by=reading.options.by or ("Store" if stores else None)))
    # A blank is 0 there, also in the last periods.
    counted = np.array([role(cell)[0] == "" for cell in grid.row(header)])
    codes = np.where((grid.codes == 0) & counted, np.int32(len(grid.values)), grid.codes)
    ledger = read_wide(Layout("rows", replace(grid, codes=codes, values=[*grid.values, 0.0]), header), own)
    for table in plan_parts(sheets, name, ledger, own):
        ledger = join_parts(ledger, table, own).ledger
    reading.note(
        f"{name} is a plan, so its history and the parts on its Plan were read, with their overrides. "
        "Its settings, lists and receipts were not: give them again. The history is that of period totals."
    )
    return ledger


def plan_parts(sheets: list[Sheet], name: str, ledger: Ledger, reading: Reading) -> list[PartsTable]:
    """The Plan comes last, since what was typed there counts."""
    reading, tables = replace(reading, own_plan=True), []
    for tab in [tab for tab in ("Parts", "Plan") if any(sheet.name == tab for sheet in sheets)]:
        grid, header = _table(sheets, tab, name)
        grid = _as_given(grid, sheets) if tab == "Plan" else _with_start_dates(grid, ledger)
        wanted = list(map(_was_given, grid.row(0)))
        tables.append(read_parts_grid(grid.take_columns(np.array(wanted)), header, ledger, reading))
    return tables


def _was_given(header: Cell) -> bool:
    """The plan's own levels and targets are results, though their headers are those of a parts table."""
    name, text = role(header)[0], as_text(header)
    if name in ("current_min", "current_max"):
        return text.startswith("Current")
    return name in ("part", "location", *DETAILS) and not text.startswith(_RESULTS)


def _with_start_dates(grid: Grid, ledger: Ledger) -> Grid:
    if "Periods before first use" not in grid.row(0):
        return grid
    counts = grid.mapped(grid.row(0).index("Periods before first use"), lambda cell: both_ways(cell)[0], float)[1:]
    periods = ledger.periods
    starts = [str(ledger.timeline.start(periods[int(n)])) if 0 <= n < len(periods) else None for n in counts]
    return grid.with_column(["Start date", *starts], np.arange(grid.height))


def _table(sheets: list[Sheet], tab: str, name: str) -> tuple[Grid, int]:
    grid = next(sheet for sheet in sheets if sheet.name == tab).load()
    header = next((row for row in range(min(grid.height - 1, 30)) if "Part" in grid.row(row)[:3]), None)
    if header is None:
        raise ReadError(f"{name}, sheet {tab}, has lost its header Part. Put it back, or use the original files.")
    return grid.take(slice(header, None)), 0


def _as_given(grid: Grid, sheets: list[Sheet]) -> Grid:
    """Undoes what the plan assumed, so that it is not taken for a fact the next time."""
    headers, rows = grid.row(0), np.arange(grid.height)

    def column(title: str) -> list[Cell]:
        return [grid.values[code] for code in grid.codes[1:, headers.index(title)].tolist()] if title in headers else []

    flags = list(map(as_text, column("Flags")))
    added: dict[str, list[Cell]] = {}
    if flags:
        times = {as_text(cell): at for at, cell in enumerate(headers) if role(cell)[0] == "lead_time"}
        grid = grid.with_cells(0, dict.fromkeys(times.values()))
        # With receipts, Lead time is what was learned from them.
        for title in sorted(times, key=lambda title: not title.startswith("Quoted"))[:1]:
            added[title] = [
                None if re.search("Lead time (missing|from receipts)", flag) else 0.0 if "Lead time 0" in flag else time
                for flag, time in zip(flags, column(title), strict=True)
            ]
    if "Replaced by" not in headers:
        added["Replaced by"] = [found[1] if (found := re.search("Replaced by ([^;]+)", x)) else None for x in flags]
    if "Own service" not in headers and "Service target" in headers:
        added["Own service"] = _own_targets(column("Service target"), column("Criticality"), sheets)
    for title, cells in added.items():
        if any(cell is not None for cell in cells):
            grid = grid.with_column([title, *cells], rows)
    return grid


def _own_targets(targets: list[Cell], classes: list[Cell], sheets: list[Sheet]) -> list[Cell]:
    """Format 1 does not mark a part's own target, but its Notes give the targets of all the others."""
    notes = "\n".join(as_text(cell) for sheet in sheets if sheet.name == "Notes" for cell in sheet.load().values)
    usual = re.search(f"Service target: {_PERCENT}", notes)
    if not usual or "own service target is used" not in notes:
        return []
    listing = re.search("Service targets by criticality: (.*)", notes)
    by_class = dict(re.findall(rf"(?:^|, )(.+?) {_PERCENT}", listing[1])) if listing else {}
    theirs = [float(by_class.get(as_text(cell)) or usual[1]) / 100 for cell in classes or [None] * len(targets)]
    return [None if abs(both_ways(own)[0] - other) < 1e-5 else own for own, other in zip(targets, theirs, strict=True)]
