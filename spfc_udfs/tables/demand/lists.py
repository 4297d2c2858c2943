"""What the lists beside the demand have in common: planned demand, open orders and past orders."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.layout import HEADER_DEPTH, date_columns, first_broad_row, row_numbered
from spfc_udfs.tables.model import DemandTable, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.files.sheets import Sheet, which_sheet
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.systems import headers_of
from spfc_udfs.tables.values.words import PERIOD_ROLES, role, squeezed

DATE_WORDS = {"orders": "Due date", "planned": "Date needed", "receipts": "Order date, Receipt date"}
_SHEETS = {
    "planned": r"plan|work|shutdown|reserv|job",
    "orders": r"purchas|\bpos?\b|^(open )?orders|bestell",
    "receipts": r"receipt|deliver|purchas|\bpos?\b|eingang",
}


def the_list(
    sheets: list[Sheet], name: str, kind: str, is_date: Callable[[Cell], bool], reading: Reading
) -> tuple[Columns, int]:
    """Its columns, and the row of their headers."""
    found = {}
    for sheet in [sheet for sheet in sheets if not sheet.hidden] or sheets:
        grid = sheet.load()
        scores = [_score(grid.row(row)[:300], is_date) for row in range(min(grid.height, HEADER_DEPTH))]
        if reading.options.header_row:
            found[sheet] = grid, row_numbered(grid, reading.options.header_row), 0
        elif max(scores, default=0) > 1:
            found[sheet] = grid, int(np.argmax(scores)), max(scores)
        elif (
            grid.height > 1 and date_columns(grid, (top := first_broad_row(grid)) + 1) and top not in _dated_rows(grid)
        ):
            found[sheet] = grid, top, 0  # its columns will be asked for
    if not found:
        raise ReadError(f"{name} has no list under headers such as Part, {DATE_WORDS[kind]} and Quantity. Add them.")
    best = [sheet for sheet in found if found[sheet][2] == max(score for *_, score in found.values())]
    best = [sheet for sheet in best if re.search(_SHEETS[kind], sheet.name.lower())] or best
    if len(best) > 1:
        names = listed([sheet.name for sheet in best])
        raise ReadError(f"{name} has such a list on several sheets: {names}.", which_sheet("sheet", best))
    grid, header, _ = found[best[0]]
    grid = _with_order_on_each_line(grid, header)
    columns = Columns(grid, grid.row(header))
    columns.ignore(reading)
    return columns, header


def _score(cells: list[Cell], is_date: Callable[[Cell], bool]) -> int:
    roles = {role(cell)[0] for cell in cells}
    timed = bool(roles & set(PERIOD_ROLES)) or any(map(is_date, cells))
    counts = bool(roles & {"quantity", "open_quantity", "on_order"})
    return (("part" in roles) + timed + counts) * (len(cells) - cells.count(None) > 2)


def _dated_rows(grid: Grid) -> list[int]:
    return [row for row in range(min(grid.height, HEADER_DEPTH)) if date_columns(grid.take(slice(row, row + 1)), 0)]


def _with_order_on_each_line(grid: Grid, header: int) -> Grid:
    """Odoo exports an order's own columns on its first line only, beside Order Lines/Product and the like.

    So does ERPNext, beside Item Code (Items).
    """
    records = [as_text(cell).partition("/") for cell in grid.row(header)]
    of_lines = np.array([bool(own) and squeezed(record) in headers_of("within", "lines") for record, _, own in records])
    of_lines |= [as_text(cell).endswith("(Items)") for cell in grid.row(header)]
    if not of_lines.any() or of_lines.all():
        return grid
    known = ~of_lines & np.array([role(cell)[0] in ("reference", "status", "supplier") for cell in grid.row(header)])
    further = ~grid.codes[:, known if known.any() else ~of_lines].any(axis=1) & (np.arange(grid.height) > header + 1)
    firsts = np.maximum.accumulate(np.where(further, 0, np.arange(grid.height)))
    return replace(grid, codes=np.where(of_lines | (grid.codes != 0), grid.codes, grid.codes[firsts]))


def list_part_column(columns: Columns, start: int, table: DemandTable, reading: Reading) -> int:
    """An order's Item may be its line number, so the column that holds most of the table's parts decides."""
    if reading.options.part_column:
        return columns.take(columns.named(reading.options.part_column, "--part-column"))
    titled, parts = columns.with_role("part"), list(dict.fromkeys(table.parts))
    others = [at for at in columns.free() if columns.role(at) in ("", "description")]
    samples = {at: list({as_text(cell) for cell in columns.grid.sample(at, start, 2000)}) for at in titled + others}
    matches = {at: len(match_parts(names, parts)) for at, names in samples.items()}
    # Under another header, small numbers match parts 1, 2 and 3 by chance.
    named = [at for at in others if not titled or not all(name.isdigit() and len(name) < 4 for name in samples[at])]
    best = max(titled if any(matches[at] for at in titled) else titled + named, key=matches.__getitem__, default=None)
    if best is None or not (titled or matches[best]):
        raise ReadError(
            f"{columns.grid.name} has no column with the demand table's part numbers. Head it Part.",
            columns.which("part_column", others) if others else None,
        )
    return columns.take(best)


def texts_of(body: Grid, columns: Columns, roles: tuple[str, ...]) -> list[str]:
    """From the first column with one of these roles."""
    for at in (at for name in roles for at in columns.with_role(name)):
        if columns.role(at) != "part" or columns.words(at).startswith("ref"):
            return list(body.mapped(columns.take(at), as_text, object))
    return [""] * body.height
