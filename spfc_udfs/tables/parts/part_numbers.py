"""Part numbers: their column, their exact spelling, and the same part in another table."""

import re
import unicodedata
from collections import defaultdict
from datetime import date

import numpy as np

from spfc_udfs.cells.errors import error_text
from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.period_order import holds_years
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import is_number, mostly_numbers
from spfc_udfs.tables.values.words import ROW_NUMBER, folded, is_flag

_NUMERIC = re.compile(r"[0-9]{1,30}(\.[0-9]*)?([eE]\+?[0-9])?")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?E\+[12][0-9]")


def part_column(columns: Columns, body: int, reading: Reading) -> int:
    if (column := find_part_column(columns, body, reading)) is None:
        grid = columns.grid
        raise ReadError(
            f"{grid.name} has no part numbers. Add a {grid.column_word} with them, or give --column part=HEADER."
        )
    return column


def with_names(columns: Columns, names: list[Cell], positions: Ints) -> int:
    """Adds a column that names the parts, and gives its position."""
    columns.grid = columns.grid.with_column(names, positions)
    columns.headers.append(None)
    return columns.take(columns.grid.width - 1)


def with_row_names(columns: Columns, reading: Reading) -> int:
    grid = columns.grid
    reading.note(f"{grid.name} has no part numbers, so each part is named by its {grid.row_word}.")
    names: list[Cell] = [f"{grid.row_word} {grid.row_name(row)}" for row in range(grid.height)]
    return with_names(columns, names, np.arange(grid.height))


def find_part_column(columns: Columns, body: int, reading: Reading) -> int | None:
    """By its header; else, of those left, the column that tells most rows apart without just counting them."""
    grid = columns.grid
    if named := columns.with_role("part"):
        filled = [at for at in named if grid.codes[body:, at].any()] or named
        # Item may only number the rows.
        return columns.take(next((at for at in filled if not _runs_on(grid.sample(at, body))), filled[0]))
    free = [at for at in columns.free() if grid.codes[body:, at].any()]
    unknown = [at for at in free if not columns.role(at) and not _measures(grid.sample(at, body))]
    unknown = [at for at in unknown if not holds_years(None, grid.sample(at, body))] or unknown
    candidates = unknown or [at for at in free if columns.role(at) == "description"]
    candidates = candidates or [at for at in free if columns.role(at) in ("family", "supplier", "other")]
    if not candidates:
        return None
    candidates = [at for at in candidates if not _counts_rows(columns, at, body)] or candidates
    # Totals, prices and the like stand to the right of the part.
    candidates = [at for at in candidates if at == candidates[0] or not mostly_numbers(grid.sample(at, body))]
    kinds = [len(set(grid.sample(at, body, 2000))) for at in candidates]
    chosen = next(at for at, kind in zip(candidates, kinds, strict=True) if kind >= 0.6 * max(kinds))
    if len(candidates) > 1:
        reading.note(f"{columns.title(chosen)} was taken for the part numbers. If that is wrong, give --part-column.")
    return columns.take(chosen)


def _measures(cells: list[Cell]) -> bool:
    """Yes or no, or numbers with decimals. Part numbers such as 1001.01 are long, and all as long."""
    if len(cells) > 2 and is_flag(cells):
        return True
    texts = [as_text(cell) for cell in cells]
    fractions = sum(bool(re.fullmatch(r"-?[0-9]+[.,][0-9]+", text)) for text in texts)
    coded = len(set(map(len, texts))) == 1 and len(texts[0]) > 5
    return len(cells) > 2 and 2 * fractions > len(cells) and all(map(is_number, cells)) and not coded


def _counts_rows(columns: Columns, column: int, body: int) -> bool:
    title = folded(as_text(columns.headers[column]))
    return _runs_on(columns.grid.sample(column, body)) and (not title or bool(ROW_NUMBER.fullmatch(title)))


def _runs_on(cells: list[Cell]) -> bool:
    return any(list(map(as_text, cells)) == [str(number + start) for number in range(len(cells))] for start in (0, 1))


def name_parts(body: Grid, column: int, reading: Reading) -> tuple[list[str], Ints]:
    """The parts in the order in which they first occur, and each row's part."""
    cells, positions = body.distinct(body.codes[:, column])
    first_rows = np.full(len(cells), body.height)
    np.minimum.at(first_rows, positions, np.arange(body.height))
    index: dict[str, int] = {}
    owners, damaged = np.zeros(len(cells), dtype=np.intp), []
    for at in np.argsort(first_rows).tolist():
        cell = cells[at]
        if isinstance(cell, str) and cell[0] == "#" and error_text(cell):
            raise ReadError(f"{body.holds(first_rows[at], column)} where a part number belongs. Mend that cell.")
        if _damaged(cell):
            damaged.append(f"{as_text(cell)} ({body.address(first_rows[at], column)})")
        owners[at] = index.setdefault(as_text(cell), len(index))
    if damaged:
        reading.note(
            f"A spreadsheet seems to have turned part numbers into dates or rounded numbers: {listed(damaged)}. "
            "Different parts may have become one. Export the part numbers as text."
        )
    return list(index), owners[positions]


def _damaged(cell: Cell) -> bool:
    if isinstance(cell, str):
        return "E+" in cell and bool(_ROUNDED.fullmatch(cell))
    return isinstance(cell, date) or (cell is not None and abs(cell) >= 1e15)


def _loose(part: str) -> str:
    """What is left of a part number after a trip through a numeric cell, or through another system."""
    if part.startswith("[") and (code := part[1:].partition("] ")[0]) != part[1:]:  # Odoo's "[K1] Seal"
        return _loose(code)
    if part.isdigit():
        return part.lstrip("0") or "0"
    if _NUMERIC.fullmatch(part):
        return as_text(float(part))
    return " ".join(unicodedata.normalize("NFKC", part).casefold().split())


def _by_loose(parts: list[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for part in parts:
        groups[_loose(part)].append(part)
    return groups


def note_lookalikes(parts: list[str], reading: Reading) -> None:
    if len(set(map(_loose, parts))) < len(parts):
        alike = [" and ".join(group[:3]) for group in _by_loose(parts).values() if len(group) > 1]
        reading.note(f"Kept apart, though they differ only in capitals, spaces or zeros: {listed(alike)}.")


def match_parts(names: list[str], parts: list[str], once: bool = True) -> dict[str, str]:
    """Each name's spelling among `parts`: its own, or else that of the only part like it.

    With `once`, no part is given to two names.
    """
    known = set(parts)
    matched = {name: name for name in names if name in known}
    if len(matched) < len(names):
        candidates = _by_loose([part for part in parts if not (once and part in matched)])
        for key, group in _by_loose([name for name in names if name not in known]).items():
            if len(candidates.get(key, ())) == 1 and (len(group) == 1 or not once):
                matched |= dict.fromkeys(group, candidates[key][0])
    return matched
