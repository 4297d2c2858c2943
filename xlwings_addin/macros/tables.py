"""The tables that the settings name, as cells or files; and choosing one by pointing or browsing."""

from pathlib import Path
from typing import Any, TypeVar, cast

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.model import CellRange
from spfc_udfs.tables.phrases import counted
from xlwings_addin.common.protocol import SETTINGS_SHEET
from xlwings_addin.macros.options import file_from
from xlwings_addin.macros.selection import cell_range
from xlwings_addin.macros.settings_layout import SETTINGS
from xlwings_addin.macros.settings_sheet import SettingsSheet
from xlwings_addin.macros.spreadsheet import Book, Place, Talk, given_or_dismissed, pick, place

Table = TypeVar("Table", bound=Place | Path)


def selected_table() -> Talk[Place | None]:
    found = yield from place("selection")
    return found if found and found.is_table and found.sheet.casefold() != SETTINGS_SHEET else None


def located(sheet: SettingsSheet, name: str, typed: str) -> Talk[Place | Path]:
    """A sheet, table or range of the workbook comes before a file of the same name."""
    if found := (yield from place("find", sheet.book.full_name, typed.removeprefix("="))):
        return found
    if Path(typed).suffix and (path := file_from(sheet.book.full_name, name, typed)).is_file():
        return path
    raise SpfcError(
        f"{sheet.where(name)}, is {typed}, but no sheet, table, range or file has that name. Correct it, or choose it "
        "again with Point at a table or Browse for a file."
    )


def whole(table: Table, name: str) -> Talk[Table]:
    """An address that was right last month would silently leave out this month's lines."""
    if isinstance(table, Place) and table.rows_below:
        more = counted(table.rows_below, "more row")
        text = f"“{SETTINGS[name].label}” is {table.reference}, but the table there has {more}."
        if (yield from pick(text, f"Read the whole table, {table.around}", f"Read only {table.address}")) == 0:
            return cast(Table, table._replace(address=table.around))
    return table


def loaded(table: Place | Path) -> Talk[CellRange | Path | None]:
    return table if isinstance(table, Path) else cell_range((yield ("cells", *table[:3])))


def headers_of(table: Place) -> Talk[list[str]]:
    """For a drop-down. Where the first row holds no headers, they are only poor suggestions."""
    first, _, last = table.around.partition(":")
    row = first[len(first.rstrip("0123456789")) :]
    *_, rows = yield ("cells", table.book, table.sheet, f"{first}:{last.rstrip('0123456789')}{row}" if last else first)
    return [cell for cell in (rows[0] if isinstance(rows, tuple) else ()) if isinstance(cell, str) and cell.strip()]


def pointed(book: Book, name: str) -> Talk[str]:
    text = f"{SETTINGS[name].label}: click a cell in it"
    found = Place(*(yield from given_or_dismissed("point", text)))
    if found.book != book.full_name:
        raise SpfcError(f"That table is not in {book.name}. Save its workbook, and choose it with Browse for a file.")
    if not found.is_table or found.sheet.casefold() == SETTINGS_SHEET:
        raise SpfcError(f"There is no table at {found.reference}. Click a filled cell of the table.")
    return found.reference


def browsed(book: Book, name: str) -> Talk[str]:
    """From the workbook's folder where it lies within that, so that the two can be moved together."""
    path, folder = Path((yield from given_or_dismissed("browse", SETTINGS[name].label))), Path(book.full_name).parent
    return str(path.relative_to(folder) if folder.is_absolute() and path.is_relative_to(folder) else path)


def with_another(name: str, held: Any, chosen: str) -> Talk[Any]:
    """The setting's new value."""
    if not SETTINGS[name].repeated:
        return chosen
    others = [each for each in held or () if each != chosen]
    text = f"“{SETTINGS[name].label}” is {' and '.join(others)} already."
    if others and (yield from pick(text, f"Use {chosen} as well", f"Use {chosen} instead")) == 0:
        return [*others, chosen]
    return [chosen]
