"""How a plan's tables are headed and formatted. The Plan's own columns are declared in `planning.inputs.columns`."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.columns import COLUMNS
from spfc_udfs.planning.inputs.previous import OWN
from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.report import Progress
from workbook_templates.style import DAY, DECIMAL, FIRST_ROW, MONEY, PERCENT, WHOLE, Book
from workbook_templates.table import write_table

_HEADERS = {
    "money": "Money at stake",
    "units": "Units at stake",
    "promised": "Service promised",
    "reached": "Service reached",
    "demanded_served": "Demanded parts served in full",
    "ours_reached": "This plan: reached",
    "ours_value": "This plan: stock value",
    "textbook_reached": "Textbook: reached",
    "textbook_value": "Textbook: stock value",
    "change_value": "Change in value at the max",
    "from_your_stock": "Availability from your stock",
    "demands_saved": "Demands saved by overrides",
    "override_value": "Stock value added by overrides",
    "first_availability": "Availability of first demands",
    "availability_first": "Of parts not used before",
    "availability_busy": "Of busy parts",
    "availability_slow": "Of slow parts",
    "lead_days": "Lead time (days)",
    "judged_to": "Unfinished: judged to",
} | {name: column.header for name, column in COLUMNS.items()}
_SHARES = (
    *("service", "promised", "reached", "demanded_served", "fill_rate", "asked", "ours_reached", "textbook_reached"),
    *("availability", "availability_promised", "value_filled", "from_your_stock", "first_availability"),
    *("availability_first", "availability_busy", "availability_slow"),
)
# Quantities are General, since a typed 2.5 must not show as 3.
_BY_KIND = {"decimal": DECIMAL, "signal": "0.0", "price": MONEY, "value": WHOLE, "share": PERCENT}
_FORMATS = (
    dict.fromkeys(_SHARES, PERCENT)
    | dict.fromkeys(("money", "value", "orders"), WHOLE)
    | {"change_value": "+#,##0;-#,##0;0"}
    | {name: _BY_KIND.get(column.kind, "General") for name, column in COLUMNS.items()}
)
_OPTIONAL = ("money", "value", "opening_stock", *(name for name, column in COLUMNS.items() if column.optional))


def header(plan: Plan, column: str) -> str:
    return header_for(column, plan.catalogue.table.unit, plan.catalogue.priced)


def header_for(column: str, unit: str, priced: bool) -> str:
    if column.startswith(OWN):
        return column.removeprefix(OWN)
    text = _HEADERS.get(column, column.replace("_", " ").capitalize()).format(unit=unit)
    return text if priced or column == "value" else text.replace("value", "units").replace("Value", "Units")


def number_format(column: str) -> str:
    return _FORMATS.get(column, WHOLE if column.endswith("_value") else "General")


def write_columns(
    book: Book,
    sheet: Worksheet,
    plan: Plan,
    table: pd.DataFrame,
    row: int = FIRST_ROW,
    main: bool = True,
    progress: Progress | None = None,
    hidden: Collection[str] = (),
    folded: Collection[str] = (),
    filtered: bool = True,
    **by_column: Mapping[str, Any],
) -> int:
    """Writes one of the plan's tables under its headers, and returns the first free row.

    `by_column` is `write_table`'s widths, formulas and looks, by the plan's own column names.
    """
    headers = {column: header(plan, column) for column in table}
    formats = {column: number_format(column) for column in table if column in _FORMATS or column.endswith("_value")}
    if not isinstance(plan.catalogue.table.periods[0], int):
        formats |= {column: DAY for column in table if column in COLUMNS and COLUMNS[column].kind == "day"}
    named: dict[str, Any] = {
        name: {headers[column]: value for column, value in each.items() if column in headers}
        for name, each in (by_column | {"formats": formats}).items()
    }
    for name, columns in (("hidden", hidden), ("folded", folded)):
        named[name] = [headers[column] for column in columns if column in headers]
    told = (lambda done: progress("Saving", 0.8 + 0.15 * done)) if progress else None
    shown = table.rename(columns=headers)
    return write_table(book, sheet, shown, row, main=main, progress=told, filtered=filtered, **named)


def filled(table: pd.DataFrame, keep: Collection[str] = ()) -> pd.DataFrame:
    """Without the optional columns that are empty for every part."""
    optional = (column for column in table if (column in _OPTIONAL or column.endswith("_value")) and column not in keep)
    return table.drop(columns=[column for column in optional if (table[column].isna() | (table[column] == "")).all()])


def write_list(book: Book, plan: Plan, name: str, explanation: str, table: pd.DataFrame) -> None:
    """A sheet that is one table."""
    sheet = book.sheet(name, name, explanation if len(table) else "There are none.")
    if "reason" in table:
        table = table.assign(reason=[in_words(text) if "--" in text else text for text in table.reason])
    write_columns(book, sheet, plan, filled(table))
