"""The open workbooks and their ranges."""

from __future__ import annotations

import os
import re
from typing import Any

import uno

from .office import Refused, desktop, properties

_DATE, _ERROR_RESULT = 2, 4  # NumberFormat.DATE and FormulaResult.ERROR
_ADDRESS = re.compile(
    r"(?:\$?(?:'?(?P<quoted>.+)'|(?P<sheet>.+?))[!.])?"
    r"(?P<cells>\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3})",
    re.IGNORECASE,
)


def is_book(component: Any) -> bool:
    return hasattr(component, "Sheets")


def full_name(book: Any) -> str:
    return uno.fileUrlToSystemPath(book.URL) if book.URL.startswith("file:") else book.URL or book.Title


def open_books(active: Any) -> list[Any]:
    return sorted(filter(is_book, desktop().Components), key=lambda book: book != active)


def book_named(name: str) -> Any:
    return next((book for book in open_books(None) if full_name(book) == name), None)


def described(book: Any, stamp: str) -> tuple[str, str, tuple[str, ...]]:
    own = book.DocumentProperties.UserDefinedProperties
    kind = own.getPropertyValue(stamp) if own.PropertySetInfo.hasPropertyByName(stamp) else ""
    return full_name(book), kind, book.Sheets.ElementNames


def opened(name: str) -> Any:
    book = book_named(name)
    if book is None:
        url = "private:factory/scalc" if not name else name if "://" in name else uno.systemPathToFileUrl(name)
        book = desktop().loadComponentFromURL(url, "_blank", 0, ())
    if not is_book(book):
        raise Refused(f"{name} could not be opened as a workbook.")
    frame = book.CurrentController.Frame
    frame.activate()
    frame.ContainerWindow.toFront()
    return book


def copy_of(book: Any, folder: str) -> str:
    path = os.path.join(folder, os.path.splitext(os.path.basename(full_name(book)))[0] + ".xlsx")
    book.calculate()
    book.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName="Calc MS Excel 2007 XML"))
    return path


def sheet_named(book: Any, name: str) -> Any:
    return next((sheet for sheet in book.Sheets if sheet.Name.casefold() == name.casefold()), None)


def range_named(book: Any, typed: str) -> Any:
    """A sheet, a database range, a defined name, or an address as Excel or Calc writes it; else None."""
    sheet = sheet_named(book, typed)
    if sheet is not None:
        return _used(sheet)
    for names in (book.DatabaseRanges, book.NamedRanges):
        if names.hasByName(typed):
            return names.getByName(typed).ReferredCells
    found = _ADDRESS.fullmatch(typed)
    if not found:
        return None
    name = found["quoted"].replace("''", "'") if found["quoted"] else found["sheet"]
    sheet = sheet_named(book, name) if name else book.CurrentController.ActiveSheet
    return None if sheet is None else sheet.getCellRangeByName(found["cells"])


def place_of(book: Any, area: Any) -> tuple[str, str, str, str] | None:
    pieces = list(area) if hasattr(area, "RangeAddresses") else [area] if hasattr(area, "RangeAddress") else []
    if not pieces:
        return None
    sheet = pieces[0].Spreadsheet
    around = sheet.createCursorByRange(pieces[0].getCellByPosition(0, 0))
    around.collapseToCurrentRegion()
    address = ",".join(map(_address, pieces))
    return full_name(book), sheet.Name, address if set(address) & set(":,") else _address(around), _address(around)


def cells_of(book: Any, sheet_name: str, address: str) -> dict[str, Any]:
    """A date is a number like any other, so `dated` has the blocks that are formatted as dates."""
    if "," in address:
        raise Refused(f"{address} is in several pieces. Select one block of cells.")
    sheet = sheet_named(book, sheet_name)
    asked, used = sheet.getCellRangeByName(address).RangeAddress, _used(sheet).RangeAddress
    left, top = asked.StartColumn, asked.StartRow
    right = asked.EndColumn if asked.EndColumn + 1 < sheet.Columns.Count else max(used.EndColumn, left)
    area = sheet.getCellRangeByPosition(left, top, right, min(asked.EndRow, max(used.EndRow, top)))
    rows = [list(row) for row in area.getDataArray()]
    for cell in area.queryFormulaCells(_ERROR_RESULT).Cells:
        rows[cell.CellAddress.Row - top][cell.CellAddress.Column - left] = {"error": cell.String}
    dated = [
        (block.StartRow - top, block.EndRow - top, block.StartColumn - left, block.EndColumn - left)
        for alike in area.getUniqueCellFormatRanges()
        if book.NumberFormats.getByKey(alike.NumberFormat).Type & _DATE
        for block in alike.RangeAddresses
    ]
    zero = book.NullDate.Year, book.NullDate.Month, book.NullDate.Day
    return {"corner": (sheet.Name, top + 1, left + 1), "rows": rows, "dated": dated, "zero": zero}


def _used(sheet: Any) -> Any:
    cursor = sheet.createCursor()
    cursor.gotoStartOfUsedArea(False)
    cursor.gotoEndOfUsedArea(True)
    return cursor


def _address(area: Any) -> str:
    return area.AbsoluteName.rpartition(".")[2].replace("$", "")
