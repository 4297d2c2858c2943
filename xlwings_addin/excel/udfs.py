"""The xlwings functions that the add-in calls, one for each declaration in `spfc_udfs.FUNCTIONS`.

They take and give raw values. xlwings' own conversion would turn an error cell into a blank, and spends a Python call
on every cell.
"""

import inspect
from collections.abc import Callable
from typing import Any

import xlwings as xw

from spfc_udfs import FUNCTIONS, CellError
from spfc_udfs.cells.boundary import WorksheetFunction
from spfc_udfs.cells.errors import ERROR_NUMBERS
from xlwings_addin.common.protocol import ERROR_MARK
from xlwings_addin.macros.explain import reason_behind

# Excel shows #VALUE! for a VBA function's whole result if a text in it is longer.
_TEXT_IN_ARRAY, _TEXT_ALONE = 255, 32_767


def raw_udf(function: Callable[..., Any]) -> Callable[..., Any]:
    """Registers `function` with xlwings. It gets values as COM delivers them, and must return a list of rows."""
    for name in inspect.signature(function).parameters:
        function = xw.arg(name, "raw")(function)
    return xw.func(xw.ret("raw")(function))


def as_sent(result: Any) -> list[list[Any]]:
    """Lists, because pywin32 takes a tuple for several return values."""
    if not isinstance(result, list):
        return [[_sent(result, _TEXT_ALONE)]]
    return [[cell if type(cell) is float else _sent(cell, _TEXT_IN_ARRAY) for cell in row] for row in result]


def _sent(cell: Any, longest: int) -> Any:
    if isinstance(cell, CellError):
        return f"{ERROR_MARK}{ERROR_NUMBERS[cell]}"
    if isinstance(cell, str):
        text = str(cell) if len(cell) <= longest else cell[: longest - 3] + "..."
        return ERROR_MARK + text if text.startswith(ERROR_MARK) else text
    # A large int would arrive as a LongLong, which neither a cell nor 32-bit VBA takes.
    return cell if isinstance(cell, bool) else float(cell)


def _udf(function: WorksheetFunction) -> Callable[..., Any]:
    def call(*cells: Any) -> list[list[Any]]:
        return as_sent(function(*cells))

    call.__name__, call.__doc__, call.__annotations__ = function.name, function.help, {}
    call.__signature__ = function.__signature__  # type: ignore[attr-defined]
    return raw_udf(call)


@raw_udf
def explain(name: str, cells: Any, corners: Any, row: int, column: int) -> list[list[str]]:
    return [[reason_behind(FUNCTIONS[name], cells, corners, row, column)]]


globals().update({name: _udf(function) for name, function in FUNCTIONS.items()})
