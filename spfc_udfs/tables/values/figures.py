"""Numbers as people and programs write them: 1.200,50 and 1,200.50, 3- and (3), and a dash for zero."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.limits import MAX_QUANTITY
from spfc_udfs.tables.model import BLANK_BAD_CELLS, ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import BeyondLimit, Cell, Codes, Grid

BAD = math.inf  # no cell holds infinity, so it can mark text and errors
_SIGNS = str.maketrans("−–—‐‑\xa0\u202f\u2009’０１２３４５６７８９．", "-----   '0123456789.")
_CENTS = re.compile(r"[0-9]+[.,][0-9][0-9]?")
_PIECES = re.compile(r" ?(ea|each|pcs?|pieces?|st|stk|units?|uds?|pz)\.?$", re.IGNORECASE)


def _pattern(thousands: str, decimal: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+|[1-9][0-9]?(?:{thousands}[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(rf"(?:(?:{grouped}|[0-9]+)(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")


_POINT, _COMMA = _pattern(",", r"\."), _pattern(r"\.", ",")


@dataclass(frozen=True)
class Figures:
    numbers: Floats  # NaN where blank or bad
    bad: Flags

    def take(self, rows: Flags) -> "Figures":
        return self if rows.all() else Figures(self.numbers[rows], self.bad[rows])


def both_ways(cell: Cell) -> tuple[float, float]:
    """The number with a decimal point and with a decimal comma: NaN for a blank, BAD where it cannot be read so."""
    if isinstance(cell, str):
        if len(cell) > 60:
            return BAD, BAD
        if _CENTS.fullmatch(cell):  # there may be a different price on every line
            return (float(cell), BAD) if "." in cell else (BAD, float(cell.replace(",", ".")))
        return (float(cell),) * 2 if cell.isascii() and cell.isdigit() else _written(cell)
    number = math.nan if cell is None else cell if isinstance(cell, float) else BAD
    return number, number


@lru_cache(maxsize=4096)
def _written(text: str) -> tuple[float, float]:
    text, sign = _PIECES.sub("", text.translate(_SIGNS)).removeprefix("'"), 1
    if text in ("-", "--"):
        return 0, 0
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1], -1
    elif text.endswith("-"):
        text, sign = text[:-1], -1
    elif text.startswith(("-", "+")):
        text, sign = text[1:], -1 if text[0] == "-" else 1
    text = text.strip()
    digits = text.replace(" ", "").replace("'", "")
    point = sign * float(digits.replace(",", "")) + 0.0 if _POINT.fullmatch(text) else BAD
    comma = sign * float(digits.replace(".", "").replace(",", ".")) + 0.0 if _COMMA.fullmatch(text) else BAD
    return point, comma


def is_number(cell: Cell) -> bool:
    return cell is not None and min(map(abs, both_ways(cell))) < BAD


def mostly_numbers(cells: list[Cell]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def plain_numbers(lines: Grid, column: int) -> Floats:
    """NaN for what is no number."""
    numbers = lines.mapped(column, lambda cell: min(both_ways(cell), key=abs), float)
    return np.where(np.isinf(numbers), np.nan, numbers)


def read_figures(grid: Grid, columns: list[int], reading: Reading) -> Figures:
    cells, positions = grid.distinct(grid.codes[:, columns])
    numbers = as_numbers(cells, positions, grid, columns, reading, reading.options.decimal)
    bad = np.isinf(numbers)
    return Figures(np.where(bad, np.nan, numbers)[positions], bad[positions])


def as_numbers(
    cells: list[Cell], positions: Codes, grid: Grid, columns: list[int], reading: Reading, mark: str | None = None
) -> Floats:
    """Distinct cells that share one decimal mark. The other arguments serve to name a cell that leaves it in doubt."""
    point, comma = np.array([both_ways(cell) for cell in cells], dtype=float).reshape(-1, 2).T
    mark = mark or _shown_mark(point, comma) or reading.options.decimal
    doubtful = np.isfinite(point) & np.isfinite(comma) & (point != comma)
    if mark is None and doubtful.any():
        row, column = np.argwhere(doubtful[positions])[0]
        first = positions[row, column]
        mark = _likely_mark(grid, [str(cells[at]) for at in np.flatnonzero(doubtful)], cells)
        if mark is None:
            raise ReadError(
                f"{grid.holds(row, columns[column])}, which is {point[first]:g} or {comma[first]:g}, depending on the "
                "decimal mark. Store it as a number. Or give --decimal point or --decimal comma.",
                ask("decimal", point=f"{point[first]:g}", comma=f"{comma[first]:g}"),
            )
        number = (point if mark == "point" else comma)[first]
        reading.note(f"'{cells[first]}' in {grid.name} was read as {number:g}. If that is wrong, give --decimal.")
    return comma if mark == "comma" else point


def _shown_mark(point: Floats, comma: Floats) -> str | None:
    """The mark that most of the numbers which can be read in only one way have."""
    points, commas = (np.isfinite(point) & np.isinf(comma)).sum(), (np.isfinite(comma) & np.isinf(point)).sum()
    return None if not points + commas else "point" if points >= commas else "comma"


def _likely_mark(grid: Grid, doubtful: list[str], cells: list[Cell]) -> str | None:
    """For numbers such as 1,200 where no other among them shows the mark."""
    has_comma = {"," in text for text in doubtful}
    if len(has_comma) > 1:
        return None
    if grid.delimiter == ",":
        return "point"
    # Decimals without a fixed length do not end in 0, and with a fixed length every number has them.
    whole = any(isinstance(cell, str) and re.fullmatch(r"[-(]?[1-9][0-9]{0,2}[-)]?", cell) for cell in cells)
    if whole and any(text.rstrip("-) ").endswith("0") for text in doubtful):
        return "point" if True in has_comma else "comma"
    # Prices elsewhere in the file; two decimals, since 1.2 may be a part number or a version.
    prices = [cell for cell in grid.values[:20_000] if isinstance(cell, str) and re.fullmatch(r"\d+[.,]\d\d", cell)]
    marks = {"comma" if "," in price else "point" for price in prices}
    return marks.pop() if len(marks) == 1 else None


def check_quantities(grid: Grid, columns: list[int], figures: Figures, reading: Reading) -> None:
    """Refuses text and errors, unless they are to be taken as blanks."""
    if figures.bad.any():
        cells = np.argwhere(figures.bad)
        if reading.options.bad_cells == "refuse":
            more = f" So do {len(cells) - 1:,} more cells." if len(cells) > 2 else ""
            raise ReadError(
                f"{grid.holds(cells[0, 0], columns[cells[0, 1]])} where a quantity belongs.{more} Type a number "
                "there, or clear it. To take such cells as blank, give --bad-cells blank.",
                BLANK_BAD_CELLS,
            )
        addresses = listed([grid.address(row, columns[column]) for row, column in cells[:6]], total=len(cells))
        reading.note(f"Taken as blank, as asked: {counted(len(cells), 'cell')} with text or an error ({addresses}).")
    if (huge := (figures.numbers > MAX_QUANTITY) | (figures.numbers < -MAX_QUANTITY)).any():
        row, column = np.argwhere(huge)[0]
        raise BeyondLimit(
            f"{grid.holds(row, columns[column])}, beyond the limit of {MAX_QUANTITY:g}. "
            "Check the value, or count in a larger unit."
        )
