"""The Help button's workbook, made from the declarations so that it needs no connection and is never out of date."""

from collections.abc import Sequence
from pathlib import Path

from spfc_udfs import FUNCTIONS, __version__
from spfc_udfs.cells.boundary import WorksheetFunction
from spfc_udfs.functions import CATEGORIES
from workbook_templates.style import FIRST_ROW, LINE_HEIGHT, Book, new_workbook
from workbook_templates.table import lines_needed
from xlwings_addin.common.ribbon import groups
from xlwings_addin.common.vba_names import argument_names
from xlwings_addin.macros.options import known_options


def write_help(path: Path) -> None:
    functions = sorted(FUNCTIONS.values(), key=lambda function: (CATEGORIES.index(function.category), function.name))
    buttons = [
        (f"{control.label} > {item.label}" if control.items else item.label, item.help)
        for controls in groups().values()
        for control in controls
        for item in control.items or [control]
    ]
    arguments = [
        (function.name, name, argument.kind.help)
        for function in functions
        for argument, name in zip(function.arguments, argument_names(function), strict=True)
    ]
    with new_workbook(path, "help") as book:
        _sheet(
            book,
            "Functions",
            "A history is demand per period, oldest first. For many parts, give one formula a part per row.",
            {"Topic": 22, "Formula": 50, "What it gives": 80},
            [(function.category, _usage(function), function.help) for function in functions],
        )
        _sheet(
            book,
            "Arguments",
            "Those in square brackets on the Functions sheet may be left out.",
            {"Function": 26, "Argument": 22, "What to give": 100},
            arguments,
        )
        _sheet(
            book,
            "Buttons",
            "Select a table with its headers, or one cell in it, before you click.",
            {"Button": 50, "What it does": 100},
            buttons,
        )
        _sheet(
            book,
            "Settings",
            "Click Settings for a row for each. The last column is for VBA and the command.",
            {"Setting": 26, "What it says": 80, "As an option": 46},
            known_options(),
        )


def _usage(function: WorksheetFunction) -> str:
    names = zip(function.arguments, argument_names(function), strict=True)
    return f"{function.name}({', '.join(f'[{name}]' if argument.optional else name for argument, name in names)})"


def _sheet(book: Book, name: str, note: str, widths: dict[str, int], rows: Sequence[tuple[str, ...]]) -> None:
    sheet = book.sheet(name, f"spfc {__version__}: {name}", note)
    for column, (header, width) in enumerate(widths.items()):
        sheet.set_column(column, column, width)
        sheet.write_string(FIRST_ROW, column, header, book.format("header", align="left"))
    for row, texts in enumerate(rows, start=FIRST_ROW + 1):
        sheet.set_row(row, LINE_HEIGHT * max(map(lines_needed, texts, widths.values())) + 4)
        for column, text in enumerate(texts):
            sheet.write_string(row, column, text, book.format("cell", text_wrap=True))
    sheet.autofilter(FIRST_ROW, 0, FIRST_ROW + len(rows), len(widths) - 1)
    sheet.repeat_rows(FIRST_ROW)
    sheet.freeze_panes(FIRST_ROW + 1, 0)
