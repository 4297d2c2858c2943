"""How a plan's columns are headed and formatted in the workbook."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.previous import FROM_TABLE
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.report import Progress
from workbook_templates.style import DAY, DECIMAL, FIRST_ROW, MONEY, PERCENT, WHOLE, Book
from workbook_templates.table import write_table

_HEADERS = {
    "forecast": "Forecast per {unit}",
    "lead_time": "Lead time ({unit}s)",
    "lead_time_demand": "Lead-time demand",
    "money": "Money at stake",
    "units": "Units at stake",
    "promised": "Service promised",
    "reached": "Service reached",
    "demanded_served": "Demanded parts served in full",
    "average_value": "Average stock value",
    "ours_reached": "This plan: reached",
    "ours_value": "This plan: stock value",
    "textbook_reached": "Textbook: reached",
    "textbook_value": "Textbook: stock value",
    "planned": "Planned demand",
    "due_later": "Of that, due later",
    "one_more": "Availability with one more",
    "one_more_value": "Stock value of one more",
    "one_fewer": "Availability with one fewer",
    "one_fewer_value": "Stock value of one fewer",
    "purchase_value": "Purchase value, 12 months",
    "change_value": "Change in value at the max",
    "from_your_stock": "Availability from your stock",
    "demands_saved": "Demands saved by overrides",
    "override_value": "Stock value added by overrides",
    **{column: f"Parts table's {typed.replace('_', ' ')}" for typed, column in FROM_TABLE.items()},
}
_SHARES = (
    *("service", "service_target", "service_expected", "promised", "reached", "demanded_served", "fill_rate", "asked"),
    *("ours_reached", "textbook_reached", "availability", "availability_promised", "availability_expected"),
    *("value_filled", "one_more", "one_fewer", "from_your_stock"),
)
_FORMATS = (
    dict.fromkeys(_SHARES, PERCENT)
    | dict.fromkeys(("forecast", "lead_time", "lead_time_demand"), DECIMAL)
    | dict.fromkeys(("money", "value", "orders"), WHOLE)
    | {"price": MONEY, "tracking_signal": "0.0", "change_value": "+#,##0;-#,##0;0"}
    # A typed 2.5 must not show as 3.
    | dict.fromkeys(
        ("min", "max", "order_now", "override", "override_max", "on_hand", "on_order", "position"), "General"
    )
)
_OPTIONAL = ("description", "criticality", "supplier", "price", "money", "value", "comment", "opening_stock")


def header(plan: Plan, column: str) -> str:
    return header_for(column, plan.catalogue.table.unit, plan.catalogue.priced)


def header_for(column: str, unit: str, priced: bool) -> str:
    text = _HEADERS.get(column, column.replace("_", " ").capitalize()).format(unit=unit)
    return text if priced or column == "value" else text.replace("value", "units").replace("Value", "Units")


def number_format(column: str) -> str:
    return _FORMATS.get(column, WHOLE if column.endswith("_value") and column != "value_filled" else "General")


def write_columns(
    book: Book,
    sheet: Worksheet,
    plan: Plan,
    table: pd.DataFrame,
    row: int = FIRST_ROW,
    main: bool = True,
    progress: Progress | None = None,
    hidden: Collection[str] = (),
    **by_column: Mapping[str, Any],
) -> int:
    """Writes one of the plan's tables under its headers, and returns the first free row.

    `by_column` is `write_table`'s widths, formulas and looks, by the plan's own column names.
    """
    headers = {column: header(plan, column) for column in table}
    formats = {column: number_format(column) for column in table if column in _FORMATS or column.endswith("_value")}
    days = DAY if not isinstance(plan.catalogue.table.periods[0], int) else None
    formats |= {column: days for column in table if days and column.endswith("override_until")}
    named: dict[str, Any] = {
        name: {headers[column]: value for column, value in each.items() if column in headers}
        for name, each in (by_column | {"formats": formats}).items()
    }
    told = (lambda done: progress("Saving", 0.8 + 0.15 * done)) if progress else None
    shown, unseen = table.rename(columns=headers), [headers[column] for column in hidden if column in headers]
    return write_table(book, sheet, shown, row, main=main, progress=told, hidden=unseen, **named)


def filled(table: pd.DataFrame, keep: Collection[str] = ()) -> pd.DataFrame:
    """Without the optional columns that are empty for every part."""
    optional = (column for column in table if (column in _OPTIONAL or column.endswith("_value")) and column not in keep)
    return table.drop(columns=[column for column in optional if (table[column].isna() | (table[column] == "")).all()])


def write_list(book: Book, plan: Plan, name: str, explanation: str, table: pd.DataFrame) -> None:
    """A sheet that is one table."""
    sheet = book.sheet(name, name, explanation if len(table) else "There are none.")
    write_columns(book, sheet, plan, filled(table))
