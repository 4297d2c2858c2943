"""The sheet on which a workbook keeps its settings: a label in column A, and its value in B, down to the row Format.

Format 1 had five settings and no hidden columns. Their labels and meanings are unchanged, so it is read as it stands,
and laid out anew when it is first shown or written to.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from spfc_udfs.cells.errors import error_text
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.option import COLUMN, TABLE, Option
from spfc_udfs.planning.options import Given, as_texts, overruled
from xlwings_addin.common.protocol import NAME_COLUMN, SETTINGS_SHEET
from xlwings_addin.macros.options import typed_options
from xlwings_addin.macros.settings_layout import FORMAT, SETTINGS, TYPED, Row, has_semicolons, lines, row_for
from xlwings_addin.macros.spreadsheet import Book, Talk, place

SHEET_FORMAT = 2
_BY_LABEL = {option.label.casefold(): name for name, option in SETTINGS.items()}
_FORMAT_1 = ("service", "lead_time", "parts", "overhauls", "options")
# How the texts start that format 1 had in columns A and C. Any other is the planner's own.
_FORMAT_1_TEXTS = (
    *("Settings for the spfc ribbon", "Fill in what you need", "Leave blank to plan", "In the table's periods"),
    *("Prices, lead times and stock by", "Past and planned overhauls, named", "Such as --", "Leave this. It tells"),
    "The chance of",
)


@dataclass
class SettingsSheet:
    book: Book
    version: int = 0  # while the workbook has none
    rows: dict[str, int] = field(default_factory=dict)
    cells: dict[str, Any] = field(default_factory=dict)  # those that are filled
    old_texts: list[str] = field(default_factory=list)  # addresses

    def given(self) -> tuple[Given, list[str]]:
        """The options, with tables as they are named; and what the planner should know."""
        own = {name: self._value(SETTINGS[name]) for name in self.cells if name not in (TYPED.name, FORMAT.name)}
        typed = typed_options(self.cells.get(TYPED.name))
        twice = [name for name in typed if name in own and not SETTINGS[name].repeated]
        notes = [
            f"{self.where(name)}, was not used, since “{TYPED.label}” has it too. Clear one of them."
            for name in twice
            if own[name] != SETTINGS[name].value(typed[name])
        ]
        joined = {name: [*dict.fromkeys([*own[name], *typed[name]])] for name in typed.keys() & own.keys() - {*twice}}
        return overruled(own, typed | joined), notes

    def held(self, name: str) -> Any:
        return self._value(SETTINGS[name]) if name in self.cells else None

    def where(self, name: str) -> str:
        if name not in self.cells:
            return f"“{SETTINGS[name].label}”"
        return f"“{SETTINGS[name].label}”, in cell B{self.rows[name]} of the sheet {SETTINGS_SHEET}"

    def _value(self, option: Option) -> Any:
        cell = self.cells[option.name]
        text = str(cell.date()) if isinstance(cell, datetime) else as_texts(cell)[0].strip()
        separator = ";" if has_semicolons(option) and "\n" not in text and self.version > 1 else "\n"
        typed = [each.strip() for each in text.split(separator) if each.strip()] if option.repeated else text
        try:
            option.check(value := option.value(typed))
        except SpfcError as problem:
            cause = str(problem).partition(" is ")[2]
            raise SpfcError(f"{self.where(option.name)}, is {cause}") from None
        return value

    def save(self, values: Mapping[str, Any]) -> Talk[None]:
        """None clears a setting."""
        if self.version < SHEET_FORMAT or values.keys() - self.rows.keys():
            yield from self.lay_out()
        for name, value in values.items():
            self.cells[name] = _as_cell(SETTINGS[name], value)
            is_day = SETTINGS[name].kind.type == "day"  # as text to be parsed, since a workbook may count from 1904
            yield ("set", self.book.full_name, f"B{self.rows[name]}", self.cells[name], is_day)
            if value is None:
                del self.cells[name]

    def lay_out(self, headers: Sequence[str] = (), show: bool = False) -> Talk[None]:
        """Makes the sheet, or brings it up to date with the options and the workbook's sheets. No value changes."""
        book, wanted = self.book.full_name, lines(only_export=self.book.kind == "plan")
        yield ("sheet", book, show)
        if self.version < SHEET_FORMAT:
            yield from self._begin(wanted)
        elif missing := [each.name for each in wanted if isinstance(each, Option) and each.name not in self.rows]:
            end = self.rows[FORMAT.name]
            yield ("insert", book, end, len(missing))
            self.rows |= {name: end + at for at, name in enumerate([*missing, FORMAT.name])}
        sheets = [name for name in self.book.sheets if name.casefold() != SETTINGS_SHEET]
        for name, number in self.rows.items():
            suggestions = {TABLE: sheets, COLUMN: headers}.get(SETTINGS[name].kind, ())
            yield from self._dress(number, row_for(SETTINGS[name], number, suggestions))

    def _begin(self, wanted: list[Row | Option]) -> Talk[None]:
        """Format 1's cells are moved, so that formulas in them and on them hold. Other cells end up below."""
        book, old, down = self.book.full_name, self.rows, len(wanted) + 1
        self.rows = {each.name: number for number, each in enumerate(wanted, 1) if isinstance(each, Option)}
        if self.version:
            yield ("insert", book, 1, down)
            for name in old.keys() & self.rows.keys():
                yield ("move", book, f"B{old[name] + down}", f"B{self.rows[name]}")
                yield ("move", book, f"A{old[name] + down}", "")
            for address in self.old_texts:
                yield ("move", book, f"{address[0]}{int(address[1:]) + down}", "")
        for number, each in enumerate(wanted, 1):
            if isinstance(each, Row):
                yield from self._dress(number, each)
        yield ("set", book, f"B{self.rows[FORMAT.name]}", SHEET_FORMAT, False)
        self.version = SHEET_FORMAT

    def _dress(self, number: int, row: Row) -> Talk[None]:
        yield ("row", self.book.full_name, number, *row[:-1], *row.choices)


def settings_of(book: Book) -> Talk[SettingsSheet]:
    sheet = SettingsSheet(book)
    if not (used := (yield from place("find", book.full_name, SETTINGS_SHEET))):
        return sheet
    last_row = used.address.rpartition(":")[2].lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    *_, rows = yield ("cells", book.full_name, used.sheet, f"A1:Z{last_row}")
    filled = [
        (number, (*row, *[None] * NAME_COLUMN)) for number, row in enumerate(rows, 1) if any(map(_is_filled, row))
    ]
    labels = {number: _BY_LABEL.get(str(row[0]).strip().casefold(), row[NAME_COLUMN - 1]) for number, row in filled}
    end, version = next(((number, row[1]) for number, row in filled if labels[number] == FORMAT.name), (0, 1))
    if not filled:
        return sheet
    if version not in range(1, SHEET_FORMAT + 1) or (not end and any(row[NAME_COLUMN - 1] for _, row in filled)):
        if isinstance(version, float) and version > SHEET_FORMAT:
            raise SpfcError(f"The sheet {SETTINGS_SHEET} has format {version:g}, from a newer spfc. Upgrade spfc.")
        raise SpfcError(f"The sheet {SETTINGS_SHEET} must end in a row with Format and {SHEET_FORMAT}. Put that back.")
    sheet.version = int(version)
    for number, row in filled:
        name, value = labels[number], row[1]
        if version == 1:
            texts = {"A": row[0], "C": row[2]}
            sheet.old_texts += [f"{at}{number}" for at in texts if str(texts[at]).startswith(_FORMAT_1_TEXTS)]
            if name not in (*_FORMAT_1, FORMAT.name) or name in sheet.rows:
                continue
        elif number > end:
            break
        if name in SETTINGS and name not in sheet.rows:
            sheet.rows[name] = number
            if _is_filled(value):
                sheet.cells[name] = value
            if error_text(value):
                raise SpfcError(f"{sheet.where(name)}, shows an error. Correct it, or clear it.")
        elif _is_filled(value):
            raise SpfcError(
                f"Cell B{number} of the sheet {SETTINGS_SHEET} is filled, but its row "
                f"{'repeats a' if name in SETTINGS else 'is no'} setting. Clear it, or move it below the row Format."
            )
    if version == 1 and (missing := [SETTINGS[name].label for name in _FORMAT_1 if name not in sheet.rows]):
        raise SpfcError(
            f"“{missing[0]}” is missing from column A of the sheet {SETTINGS_SHEET}. Delete the sheet, and click "
            "Settings for a new one."
        )
    return sheet


def _is_filled(cell: Any) -> bool:
    return cell is not None and bool(str(cell).strip())


def _as_cell(option: Option, value: Any) -> str | float:
    if value is None or (option.kind.is_number and not isinstance(value, str)):
        return "" if value is None else float(value)
    texts = as_texts(value)
    if has_semicolons(option) and not any(";" in text for text in texts):
        return "; ".join(texts)
    return "\n".join(texts)
