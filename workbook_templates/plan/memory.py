"""What a plan workbook remembers of how it was made: a hidden sheet with a name and a value, as JSON, in each row."""

import json
import re
from collections.abc import Mapping
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from spfc_udfs.planning.options import OPTIONS
from spfc_udfs.planning.plan import Plan
from spfc_udfs.tables.source.files.sheets import Sheet
from spfc_udfs.tables.source.grid import as_text
from workbook_templates.style import FIRST_ROW, Book

MEMORY = "Made from"
# Format 2 gave its settings only as sentences, on Notes.
_IN_NOTES = {
    "availability": r"Availability target: ([0-9.]+%)",
    "service": r"Service target: ([0-9.]+%)",
    "method": r"Method: (?!POOLED)(\w+)\.",
    "review": r"Review period: (?!0 )([0-9.]+) ",
    "budget": r"Budget: ([0-9,.]*[0-9])\.",
}
_AS_TODAY = {"availability": "target: that of today's levels", "budget": "target: as high as today's money allows"}


def write_memory(book: Book, plan: Plan) -> None:
    """Last, since it lists the other sheets."""
    sheet = book.sheet(MEMORY, MEMORY, "For the next plan. Do not edit it.")
    facts = {
        "options": {name: kept for name, value in plan.options.items() if (kept := _storable(name, value)) is not None},
        "origin": dict(plan.origin),
        "first day": plan.first_day,
        "unfinished": plan.catalogue.today < len(plan.catalogue.table.periods),
        "sheets": list(book.sheetnames),
    }
    sheet.set_column(0, 0, 16)
    for row, (name, value) in enumerate(facts.items(), start=FIRST_ROW):
        sheet.write_string(row, 0, name, book.format("label"))
        sheet.write_string(row, 1, json.dumps(value, default=str), book.format("cell"))
    sheet.hide()


def _storable(name: str, value: Any) -> Any:
    """A file by its full path. A table that was no file has none."""
    if value is None or not OPTIONS[name].is_file:
        return dict(value) if isinstance(value, Mapping) else value
    tables = value if isinstance(value, list | tuple) else [value]
    paths = [fspath(Path(table).resolve()) for table in tables if isinstance(table, str | PathLike)]
    return paths[0] if len(paths) == 1 else paths or None


def read_memory(sheets: Mapping[str, Sheet], has_workings: bool) -> dict[str, Any]:
    """Always with `options` and `origin`. What cannot be read is forgotten."""
    found: dict[str, Any] = {}
    if MEMORY in sheets:
        grid = sheets[MEMORY].load()
        for row in range(grid.height if grid.width > 1 else 0):
            try:
                found[as_text(grid.cell(row, 0))] = json.loads(as_text(grid.cell(row, 1)))
            except ValueError:
                continue
    elif has_workings and "Notes" in sheets:
        notes = "\n".join(map(as_text, sheets["Notes"].load().values))
        said = {name: re.search(f"^{pattern}", notes, re.MULTILINE) for name, pattern in _IN_NOTES.items()}
        found["options"] = {name: words[1].replace(",", "") for name, words in said.items() if words}
        found["options"] |= {name: "current" for name, words in _AS_TODAY.items() if words in notes}
    for name in ("options", "origin"):
        found[name] = found[name] if isinstance(found.get(name), dict) else {}
    found["options"] = {name: value for name, value in found["options"].items() if name in OPTIONS}
    if isinstance(day := found.get("first day"), str):
        found["first day"] = date.fromisoformat(day) if re.fullmatch(r"\d{4}-\d\d-\d\d", day) else None
    return found
