"""Explain this error, and Repair formulas."""

from __future__ import annotations

from typing import Any

from .office import Refused

_ERROR_RESULT = 4  # FormulaResult.ERROR
_CALCS_OWN = {
    502: "An argument is left out or of the wrong kind.",
    504: "An argument is left out, or a range holds an error. Mend that cell first.",
    525: "Calc does not know a name in it. Check the spelling; if it is right, choose Repair formulas.",
}


def explain(book: Any, worker: Any) -> str:
    """Calculates the formula again, and listens to what spfc answers."""
    area = book.CurrentSelection
    if not hasattr(area, "RangeAddress"):
        raise Refused("Select one cell first.")
    cell = area.getCellByPosition(0, 0)
    if not cell.getError():
        return "This cell shows no error."
    was_changed, worker.heard = book.isModified(), []
    try:
        whole = _enter_again(book, cell)
    finally:
        heard, worker.heard = worker.heard, None
        book.setModified(was_changed)
    down, across = cell.CellAddress.Row - whole.StartRow, cell.CellAddress.Column - whole.StartColumn
    for rows in heard:
        row = rows[min(down, len(rows) - 1)]
        for result in (row[min(across, len(row) - 1)], *(each for row in rows for each in row)):
            if isinstance(result, list):
                return str(result[1])
    return _CALCS_OWN.get(cell.getError(), "No spfc function gave this error.")


def repair(book: Any) -> str:
    def failing() -> list[Any]:
        return [cell for sheet in book.Sheets for cell in sheet.queryFormulaCells(_ERROR_RESULT).Cells]

    before = failing()
    for cell in before:
        if cell.getError():  # An array formula is entered once for all of its cells.
            _enter_again(book, cell)
    book.calculateAll()
    left = len(failing())
    more = " Explain this error gives the reason for each." * bool(left)
    return f"All formulas were calculated again. Cells with an error: {len(before):,} before, {left:,} now.{more}"


def _enter_again(book: Any, cell: Any) -> Any:
    """Gives the address of all the formula's cells."""
    whole = cell.Spreadsheet.createCursorByRange(cell)
    whole.collapseToCurrentArray()
    book.UndoManager.lock()
    try:
        if whole.ArrayFormula:
            whole.ArrayFormula = whole.ArrayFormula[1:-1]  # without its braces
        else:
            cell.Formula = cell.Formula
        cell.getError()  # which calculates it
    finally:
        book.UndoManager.unlock()
    return whole.RangeAddress
