"""A sheet's cells, stored as codes into its distinct values, so that each value is interpreted only once."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, count, islice
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.cells.errors import COM_MISSING, NUM, error_text
from spfc_udfs.engine.arrays import Flags, Ints
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.limits import MAX_CELLS, SHEET_COLUMNS
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.phrases import clipped, listed
from spfc_udfs.tables.writing import unguarded

Cell = str | float | date | None
Codes = NDArray[np.int32]

MAX_ROWS = 10_000_000
_SPACES = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a\0"
_UNTIDY = _SPACES + "='"
_PLAIN = {str, float, int, date, datetime, type(None)}


class BeyondLimit(ReadError, OutOfRange):
    """Input larger than a stated limit: #NUM! in a cell."""


@dataclass(frozen=True)
class Grid:
    """Empty rows and columns are gone; `rows` and `columns` keep the sheet's own numbers, counted from 1."""

    codes: Codes  # 0 is a blank
    values: list[Cell]
    name: str
    rows: Ints
    columns: Ints
    turned: bool = False  # the rows here are the sheet's columns
    delimiter: str = ""  # of a text file
    arguments: tuple[str, ...] = ()  # of a formula: the name of each column

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    @property
    def row_word(self) -> str:
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    def cell(self, row: int, column: int) -> Cell:
        return self.values[self.codes[row, column]]

    def row(self, row: int) -> list[Cell]:
        return [self.values[code] for code in self.codes[row].tolist()]

    def sample(self, column: int, start: int = 0, most: int = 300) -> list[Cell]:
        """The first filled cells of a column."""
        codes = self.codes[start:, column]
        return [self.values[code] for code in codes[codes != 0][:most].tolist()]

    def take(self, rows: slice | Ints | Flags) -> "Grid":
        return replace(self, codes=self.codes[rows], rows=self.rows[rows])

    def take_columns(self, columns: slice | Ints | Flags) -> "Grid":
        return replace(self, codes=self.codes[:, columns], columns=self.columns[columns])

    def turn(self) -> "Grid":
        return replace(self, codes=self.codes.T, rows=self.columns, columns=self.rows, turned=not self.turned)

    def with_column(self, cells: list[Cell], positions: Ints) -> "Grid":
        """With one more column, which has no letter. Its rows hold the cells at these positions."""
        new = np.array([0 if cell is None else len(self.values) + at for at, cell in enumerate(cells)], dtype=np.int32)
        codes, numbers = np.column_stack([self.codes, new[positions]]), np.append(self.columns, 0)
        return replace(self, codes=codes, values=[*self.values, *cells], columns=numbers)

    def with_cells(self, row: int, cells: dict[int, Cell]) -> "Grid":
        """With other values in these columns of one row."""
        codes = self.codes.copy()
        codes[row, list(cells)] = [
            0 if cell is None else len(self.values) + at for at, cell in enumerate(cells.values())
        ]
        return replace(self, codes=codes, values=[*self.values, *cells.values()])

    def distinct(self, codes: Codes) -> tuple[list[Cell], Codes]:
        """The values that occur in `codes`, and each cell's position among them."""
        used = np.zeros(len(self.values), dtype=bool)
        used[codes] = True
        positions = np.cumsum(used, dtype=np.int32) - 1
        return list(map(self.values.__getitem__, np.flatnonzero(used).tolist())), positions[codes]

    def mapped(self, column: int, function: Callable[[Cell], Any], kind: type = bool) -> NDArray[Any]:
        cells, positions = self.distinct(self.codes[:, column])
        return np.array([function(cell) for cell in cells], dtype=kind)[positions]

    def row_name(self, row: int) -> str:
        return letters(self.rows[row]) if self.turned else str(self.rows[row])

    def column_name(self, column: int) -> str:
        return str(self.columns[column]) if self.turned else letters(self.columns[column])

    def name_rows(self, which: Flags) -> str:
        rows = np.flatnonzero(which)
        return f"{self.row_word}{'s' * (len(rows) > 1)} {listed(list(map(self.row_name, rows[:6])), total=len(rows))}"

    def address(self, row: int, column: int) -> str:
        names = self.column_name(column) or "in row ", self.row_name(row)
        return "".join(names[::-1] if self.turned else names)

    def place(self, row: int, column: int) -> str:
        if self.arguments:
            return f"{self.arguments[self.columns[column] - 1]}, row {self.rows[row]},"
        return f"{self.name}, cell {self.address(row, column)},"

    def holds(self, row: int, column: int) -> str:
        """How most messages begin."""
        cell = self.cell(row, column)
        if cell is None:
            return f"{self.place(row, column)} is blank"
        shown = f"the error {cell}" if error_text(cell) else f"'{clipped(as_text(cell))}'"
        return f"{self.place(row, column)} holds {shown}"


def letters(column: int) -> str:
    return letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    return "" if cell is None else str(cell)


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > SHEET_COLUMNS or rows * columns > MAX_CELLS:
        raise BeyondLimit(
            f"{name} reaches row {rows:,} and column {columns:,}. The limits are {MAX_ROWS:,} rows, "
            f"{SHEET_COLUMNS:,} columns and {MAX_CELLS:,} cells. Delete stray cells far from the table, or split it."
        )


def build_grid(
    rows: Iterable[Sequence[Any]], name: str, first_row: int = 1, first_column: int = 1, delimiter: str = ""
) -> Grid:
    """Rows may differ in length. With a `delimiter`, every cell is known to be text."""
    known: dict[Any, int] = defaultdict(count(1).__next__, {None: 0, "": 0})
    blocks, height, width, remaining = [], 0, 0, iter(rows)
    # Larger batches would wake the garbage collector, which then walks all of `known`.
    while batch := list(islice(remaining, 250)):
        cells = list(chain.from_iterable(batch))
        if not delimiter and not set(map(type, cells)) <= _PLAIN:
            cells = list(map(_plain, cells))
        lengths = np.fromiter(map(len, batch), int, len(batch))
        check_size(name, len(batch), int(lengths.max()))
        block = np.zeros((len(batch), lengths.max()), dtype=np.int32)
        block[np.arange(lengths.max()) < lengths[:, None]] = np.fromiter(map(known.__getitem__, cells), np.int32)
        blocks.append(block[:, : np.flatnonzero(block.any(axis=0)).max(initial=-1) + 1].copy())
        height, width = height + len(batch), max(width, blocks[-1].shape[1])
        check_size(name, height, width)

    values, same = _tidied(known)
    codes, top = np.zeros((height, width), dtype=np.int32), 0
    for block in blocks:
        codes[top : top + len(block), : block.shape[1]] = same[block]
        top += len(block)
    numbers = np.arange(height) + first_row, np.arange(width) + first_column
    grid = Grid(codes, values, name, *numbers, delimiter=delimiter)
    return grid.take(np.flatnonzero(codes.any(axis=1))).take_columns(np.flatnonzero(codes.any(axis=0)))


def _tidied(known: dict[Any, int]) -> tuple[list[Cell], Codes]:
    """The values by code, and for each code the one that stands for it: "417 " and "417" are one value."""
    values = list(known)[1:]
    values[0] = None
    same, size = np.arange(len(values), dtype=np.int32), 50_000
    for code in [first + at for first in range(1, len(values), size) for at in _untidy(values[first : first + size])]:
        if (tidy := _tidy(values[code])) is not values[code]:
            values[code], same[code] = tidy, known.setdefault(tidy, code)
    return values, same


def _untidy(cells: list[Any]) -> Iterable[int]:
    """The positions of those that may need tidying. Most text needs nothing, and there may be millions of values."""
    if set(map(type, cells)) != {str}:
        return [
            at
            for at, x in enumerate(cells)
            if type(x) is not str or not x.isascii() or x[0] in _UNTIDY or x[-1] in _SPACES
        ]
    signs = np.frombuffer("".join(cells).encode("ascii", "replace"), np.uint8)  # a ? for each other sign
    ends = np.fromiter(map(len, cells), np.intp, len(cells)).cumsum()
    first, last = signs[np.append(0, ends[:-1])], signs[ends - 1]
    untidy = (first <= ord(" ")) | (first == ord("=")) | (first == ord("'")) | (last <= ord(" "))
    untidy[ends.searchsorted(np.flatnonzero(signs == ord("?")), "right")] = True
    return list(np.flatnonzero(untidy).tolist())


def _tidy(cell: Any) -> Cell:
    if isinstance(cell, str):
        # A Mac stores ü as two characters, and a web page has its own kind of space.
        text = cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
        text = text.strip(_SPACES)
        if text[:1] in "='":
            # ="00417" is how exports stop Excel from dropping the zeros.
            text = text[2:-1].strip(_SPACES) if text.startswith('="') and text.endswith('"') else unguarded(text)
        return text or None
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, int | float):
        if cell != cell or cell == COM_MISSING:
            return None
        if isinstance(cell, int) and abs(cell) > 2**53:
            return str(cell) if abs(cell) < 1e100 else NUM
        return error_text(cell) or (NUM if math.isinf(cell) else float(cell))
    return cell


def _plain(cell: Any) -> Any:
    """TRUE becomes text, since as a key it would equal 1."""
    if type(cell) in _PLAIN:
        return cell
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]")
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, bool):
        return str(cell).upper()
    if cell is None or repr(cell) in ("NaT", "<NA>", "Decimal('sNaN')"):
        return None
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    if isinstance(cell, int):
        return cell
    return float(cell) if isinstance(cell, Real | Decimal) else str(cell)
