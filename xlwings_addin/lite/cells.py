"""Runs inside Lite, between its conversions and ours. Lite gives rows of cells, with errors as their text."""

from typing import Any

from spfc_udfs import FUNCTIONS, CellError
from spfc_udfs.cells.errors import DIV0, NA, NUM, VALUE

# Lite turns these texts into error values. Any other, such as #SPILL!, would stay text, which SUM skips.
_KNOWN_ERRORS = (DIV0, NA, NUM, VALUE, "#NAME?", "#NULL!", "#REF!")


def call(name: str, *cells: Any) -> list[list[Any]]:
    return [[_sent(cell) for cell in row] for row in _rows(FUNCTIONS[name](*cells))]


def why(name: Any, *cells: Any) -> list[list[str]]:
    function = FUNCTIONS.get(str(name).strip().upper())
    if function is None:
        return [[f"spfc has no function {str(name)[:40]!r}. Check the name."]]
    if len(cells) > len(function.arguments):
        return [[f"{function.name} takes at most {len(function.arguments)} arguments. Remove the others."]]
    return [[cell.reason if isinstance(cell, CellError) else "" for cell in row] for row in _rows(function(*cells))]


def blanks(*empty: Any) -> str:
    """Some builds of Excel hand an add-in 0 for an empty cell, and nothing that arrives can tell the two apart."""
    cells = [cell for each in empty for row in _rows(each) for cell in row]
    if any(cell not in (None, "", 0) for cell in cells):
        return "Give it cells that are empty."
    if 0 in cells:
        return 'FAIL: an empty cell arrives as 0. Where B2 may be empty, pass IF(B2="","",B2), and so for a range.'
    return "PASS: an empty cell arrives as empty."


def _rows(result: Any) -> list[list[Any]]:
    return result if isinstance(result, list) else [[result]]


def _sent(cell: Any) -> Any:
    if isinstance(cell, CellError):
        return str(cell) if cell in _KNOWN_ERRORS else VALUE
    # A large int would reach JavaScript as a BigInt, which no cell takes.
    return cell if isinstance(cell, str | bool) else float(cell)
