"""Writes the settings sheet as spfc lays it out."""

from __future__ import annotations

from typing import Any

import uno
from com.sun.star.lang import Locale
from com.sun.star.table import BorderLine2

from .books import full_name, opened, sheet_named
from .office import Refused

_CONTENTS, _EVERYTHING = 1 | 2 | 4 | 16, 1023  # CellFlags
_WIDTHS = (4800, 7800, 20000)  # in hundredths of a millimetre
_RULES = {"list": "LIST", "formula": "CUSTOM", "whole": "WHOLE", "number": "DECIMAL", "day": "DATE", "": "ANY"}
_ENGLISH = Locale("en", "US", "")


class SettingsSheet:
    def __init__(self, book: Any, name: str, name_column: int, choice_columns: int) -> None:
        self.book, self.name, self.hidden = book, name, (name_column - 1, name_column - 1 + choice_columns)
        self.cells = sheet_named(book, name)

    def sheet(self, show: bool) -> None:
        if self.cells is None:
            self.book.Sheets.insertNewByName(self.name, self.book.Sheets.Count)
            self.cells = sheet_named(self.book, self.name)
        if self.cells is None:
            raise Refused("No sheet can be added.")
        if show:
            self.cells.IsVisible = True
            opened(full_name(self.book)).CurrentController.setActiveSheet(self.cells)
        if self.cells.isProtected() or self.book.isReadonly():
            raise Refused(f"The sheet {self.name} is protected.")
        for column, width in enumerate(_WIDTHS):
            self.cells.Columns[column].Width = width
        self.cells.getCellRangeByPosition(self.hidden[0], 0, self.hidden[1], 0).Columns.IsVisible = False

    def insert(self, row: int, count: int) -> None:
        self.cells.Rows.insertByIndex(row - 1, count)

    def move(self, source: str, target: str) -> None:
        cell = self.cells.getCellRangeByName(source)
        if target:
            self.cells.moveRange(self.cells.getCellRangeByName(target).CellAddress, cell.RangeAddress)
        else:
            cell.clearContents(_EVERYTHING)

    def set(self, address: str, value: Any, as_if_typed: bool) -> None:
        _enter(self.cells.getCellRangeByName(address), value, as_if_typed)

    def row(self, number: int, style: str, label: str, *more: Any) -> None:
        line = self.cells.getCellRangeByPosition(0, number - 1, 2, number - 1)
        first = line.getCellByPosition(0, 0)
        first.String = label
        if style == "title":
            first.CharHeight, first.CharWeight = 14, 150
        elif style == "heading":
            first.CharWeight, first.CharColor, line.CellBackColor = 150, 0xFFFFFF, 0x1F3A5F
        elif style == "setting":
            self._setting(line, *more)

    def _setting(self, line: Any, said: str, name: str, number_format: str, *more: Any) -> None:
        cell, note, row = line.getCellByPosition(1, 0), line.getCellByPosition(2, 0), line.RangeAddress.StartRow
        note.String, note.CharColor, line.VertJustify = said, 0x5B6673, 1  # at the top
        key = self.book.NumberFormats.queryKey(number_format.upper(), _ENGLISH, False)
        key = self.book.NumberFormats.addNew(number_format, _ENGLISH) if key < 0 and number_format != "General" else key
        # In the workbook's own language, so that numbers are shown and typed as everywhere else.
        cell.NumberFormat = self.book.NumberFormats.getFormatForLocale(max(key, 0), self.book.CharLocale)
        cell.CellBackColor, cell.IsTextWrapped, note.IsTextWrapped = 0xFFFBE6, True, True
        cell.HoriJustify = uno.Enum("com.sun.star.table.CellHoriJustify", "LEFT")
        cell.TopBorder2 = cell.BottomBorder2 = BorderLine2(Color=0xD9DEE4, LineWidth=18)
        hidden = self.cells.getCellRangeByPosition(self.hidden[0], row, self.hidden[1], row)
        hidden.clearContents(_CONTENTS)
        for at, entry in enumerate([name, *more[5:]]):
            hidden.getCellByPosition(at, 0).NumberFormat = cell.NumberFormat
            _enter(hidden.getCellByPosition(at, 0), entry)
        _validate(cell, *more[:5])


def _enter(cell: Any, value: Any, as_if_typed: bool = False) -> None:
    if not isinstance(value, str):
        cell.Value = value
    elif as_if_typed or not value:
        cell.Formula = value
    else:
        cell.String = value


def _validate(cell: Any, rule: str, first: str, second: str, alert: str, complaint: str) -> None:
    check = cell.Validation
    check.Type = uno.Enum("com.sun.star.sheet.ValidationType", _RULES[rule])
    operator = {"formula": "FORMULA", "list": "EQUAL", "": "NONE"}.get(rule, "BETWEEN")
    check.setOperator(uno.Enum("com.sun.star.sheet.ConditionOperator", operator))
    check.setFormula1(first)
    check.setFormula2(second)
    check.ErrorAlertStyle = uno.Enum(
        "com.sun.star.sheet.ValidationAlertStyle", "WARNING" if alert == "warn" else "STOP"
    )
    check.ShowErrorMessage, check.ErrorTitle, check.ErrorMessage = bool(alert), "spfc", complaint
    cell.Validation = check
