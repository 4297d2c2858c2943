"""Order lines that a formula gives as three ranges."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.demand.lines import read_lines
from spfc_udfs.tables.layout.layout import Layout
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading, ReadOptions
from spfc_udfs.tables.source.grid import as_text, build_grid
from spfc_udfs.tables.values.figures import is_number
from spfc_udfs.tables.values.labels import any_label, label, without_time
from spfc_udfs.tables.values.timeline import EARLIEST, LATEST

_NAMES = ("parts", "dates", "quantities")
_ARGUMENTS = ("period", "as-of", "date-order", "issues", "returns")


def sum_lines(ranges: list[list[list[Any]]], options: ReadOptions) -> tuple[list[str], list[date | int], Floats]:
    """The parts, each period's start, and the demand with returns netted."""
    columns = [_cells(name, rows) for name, rows in zip(_NAMES, ranges, strict=True)]
    if len(set(map(len, columns))) > 1:
        sizes = ", ".join(f"{name} {len(cells):,}" for name, cells in zip(_NAMES, columns, strict=True))
        raise SpfcError(f"The ranges differ in length ({sizes}). Select the same rows, with no cell left blank.")
    grid = replace(build_grid([_NAMES, *zip(*columns, strict=True)], "The table", first_row=0), arguments=_NAMES)
    if grid.height > 1 and not any_label(grid.cell(1, 1)) and _is_header(grid.cell(1, 2)):
        grid = grid.take(grid.rows != grid.rows[1])
    if grid.height == 1:
        raise SpfcError("The ranges hold no order line. Select the cells that hold the data.")
    if not any((found := any_label(cell)) and found.year for cell in grid.sample(1, start=1)):
        raise SpfcError(f"{grid.holds(1, 1)} where a date belongs. Select the parts, the dates, then the quantities.")
    reading = Reading(
        replace(options, part_column="parts", date_column="dates", quantity_column="quantities", trust=_NAMES)
    )
    try:
        ledger = read_lines(Layout("lines", grid, 0), reading)
    except ReadError as problem:
        raise type(problem)(_for_a_formula(str(problem))) from None
    return ledger.parts, [ledger.timeline.start(period) for period in ledger.periods], ledger.netted(reading)


def as_day(name: str, rows: list[list[Any]]) -> date | None:
    """None for 0, which is how Calc passes a blank cell."""
    grid = build_grid(rows[:2], name)
    cell = grid.cell(0, 0) if grid.codes.size == 1 == len(rows) == len(rows[0]) else "a range"
    if cell == 0:
        return None
    readings = {label(without_time(cell), order) for order in ("dmy", "mdy")} - {None}
    found = readings.pop() if len(readings) == 1 else None
    if not found or found.unit != "day" or found.year is None or not EARLIEST <= found.number <= LATEST:
        raise SpfcError(f"{name} is '{as_text(cell)[:40]}'. Give a day from 1950 to 2099, such as DATE(2025,3,31).")
    return date.fromordinal(found.number)


def _cells(name: str, rows: list[list[Any]]) -> list[Any]:
    if len(rows) > 1 and len(rows[0]) > 1:
        raise SpfcError(f"{name} has several rows and columns. Select one column.")
    return [cell for row in rows for cell in row]


def _is_header(cell: Any) -> bool:
    return isinstance(cell, str) and not is_number(cell)


def _for_a_formula(message: str) -> str:
    """The command line's options become the formula's arguments; advice on others is left out."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
    kept = [text for text in sentences[1:] if set(re.findall(r"--([a-z-]+)", text)) <= set(_ARGUMENTS)]
    return re.sub(r"--([a-z-]+)", lambda option: option[1].replace("-", "_"), " ".join([sentences[0], *kept]))
