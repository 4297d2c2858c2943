"""Explain this error: the reason behind a function's error value, with the bad cell's real address."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from spfc_udfs import CellError
from spfc_udfs.cells.boundary import WorksheetFunction
from xlwings_addin.common.vba_names import argument_names

Corner = tuple[str, int, int]  # a range's sheet, and its first row and column


def reason_behind(
    function: WorksheetFunction, cells: Sequence[Any], corners: Sequence[Corner | None], row: int, column: int
) -> str:
    """For the error at `row` and `column` (from 0) of the result; "" where the result has none."""
    result = function(*cells)
    rows = result if isinstance(result, list) else [[result]]
    # Inside a larger formula, such as SUM(...), the place in the result says nothing: take the first error.
    here = rows[row][column : column + 1] if row < len(rows) else []
    error = next((cell for cell in chain(here, *rows) if isinstance(cell, CellError)), None)
    if error is None:
        return ""

    reason = error.reason
    for argument, shown, corner in zip(function.arguments, argument_names(function), corners, strict=False):
        if corner and argument.name == error.argument and error.row and error.column:
            sheet, top, left = corner
            place = f"{address(sheet, top + error.row - 1, left + error.column - 1)} ({shown})"
            rest = re.sub(rf"^{argument.name}(, row \d+, column \d+,)?", "", reason)
            reason = f"{place}: {reason}" if rest == reason else place + rest
        elif reason.startswith((f"{argument.name} ", f"{argument.name},")):
            reason = shown + reason.removeprefix(argument.name)
    return f"{function.name} gives {error}. {reason}"


def address(sheet: str, row: int, column: int) -> str:
    from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

    return f"{quote_sheetname(sheet)}!{xl_rowcol_to_cell(row - 1, column - 1)}"
