"""New levels written into ERPNext's own export of its items' reorder rows.

An import replaces all of an item's rows, so those of the other warehouses must go back as they came.
"""

import re
from pathlib import Path
from typing import Any

from spfc_udfs.planning.output.erp_levels import Levels
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.source.files.sheets import open_sheets
from spfc_udfs.tables.source.grid import Cell, as_text
from spfc_udfs.tables.values.words import folded

# By label, as in "Request for (Reorder level based on Warehouse)", or by field, as in "reorder_levels.warehouse".
_COLUMNS = {
    "ID": r"id|name",
    "Request for": r"(request for|warehouse)( reorder .*)?|reorder levels warehouse",
    "Re-order Level": r"re order level\b.*|reorder levels warehouse reorder level",
    "Re-order Qty": r"re order qty\b.*|reorder levels warehouse reorder qty",
    "Material Request Type": r"material request type\b.*|reorder levels material request type",
}


def with_new_levels(path: Path, levels: Levels) -> tuple[list[str], list[list[Any]]]:
    """The headers, and all the rows of each item that has new levels."""
    grid = open_sheets(path, Reading())[0].load()
    headers = list(map(as_text, grid.row(0))) if grid.height else []
    places = {}
    for label, pattern in _COLUMNS.items():
        if (at := next((at for at, text in enumerate(headers) if re.fullmatch(pattern, folded(text))), None)) is None:
            raise ReadError(
                f"{path.name} has no column {label}. Export the items with all fields of their reorder rows."
            )
        places[label] = at
    item, warehouse, level, lot, request = places.values()
    items: dict[str, list[list[Cell]]] = {}
    name = ""
    for row in map(grid.row, range(1, grid.height)):
        name = as_text(row[item]) or name
        items.setdefault(name, []).append(row)
    spelling = match_parts(list(dict.fromkeys(levels.part)), list(items))
    for part, store, minimum, quantity in zip(levels.part, levels.store, levels.minimum, levels.lot, strict=True):
        if part not in spelling:
            raise ReadError(f"{part} is not in {path.name}, so its reorder rows are unknown. Export all the items.")
        rows = items[spelling[part]]
        stores = [as_text(row[warehouse]) for row in rows]
        if not store and (len(rows) > 1 or not stores[0]):
            raise ReadError(f"{path.name} does not give {part} just one warehouse. Give --store, or plan with --by.")
        at = stores.index(store) if store in stores else 0 if not store or stores == [""] else len(rows)
        if at == len(rows):
            rows.append([None] * len(headers))
        row = rows[at]
        row[warehouse], row[request] = row[warehouse] or store, row[request] or "Purchase"
        row[level], row[lot] = float(minimum), float(quantity)
    return headers, [list(map(as_text, row)) for name in spelling.values() for row in items[name]]
