"""A DataFrame as a filterable table."""

import math
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.limits import SHEET_COLUMNS, SHEET_ROWS
from workbook_templates.bulk_rows import BulkSheet, batches
from workbook_templates.style import DAY, DECIMAL, FIRST_ROW, LINE_HEIGHT, WHOLE, Book

WIDEST = 70  # characters; longer text wraps
_FILTER_BUTTON = 3


def write_table(
    book: Book,
    sheet: Worksheet,
    table: pd.DataFrame,
    row: int = FIRST_ROW,
    column: int = 0,
    formats: Mapping[str, str] | None = None,
    widths: Mapping[str, float] | None = None,
    main: bool = True,
    progress: Callable[[float], None] | None = None,
    formulas: Mapping[str, str] | None = None,
    looks: Mapping[str, Mapping[str, Any]] | None = None,
    hidden: Collection[str] = (),
    folded: Collection[str] = (),
    filtered: bool = True,
) -> int:
    """Writes the header at `row` and the values under it, and returns the first free row.

    `formats`, `widths` and `looks` (XlsxWriter's format properties) go by column name; the rest are chosen from the
    values. Text stays text, and NaN is an empty cell. The sheet's `main` table is its last: it sets the column widths,
    gets the filter, and keeps its header in view and on every printed page. Only it can have `hidden` columns,
    `folded` ones, and `formulas`, in which # stands for the row's number. `progress` is told the share of rows saved.
    """
    check_size(sheet.name, row + 1 + len(table), column + table.shape[1])
    formats, widths, formulas, looks = formats or {}, widths or {}, formulas or {}, looks or {}
    columns, header_lines = [], 1
    for at, (name, values) in enumerate(table.items(), start=column):
        header = name.isoformat() if isinstance(name, date) else str(name)
        numeric = values.dtype.kind in "fiu"
        number_format = formats.get(header) or _number_format(values)
        needed = _content_width(values, number_format)
        width = widths.get(header) or max(min(needed, WIDEST), header_width(header) + _FILTER_BUTTON)
        align = {"align": "right"} if numeric else {"align": "left", "indent": int(at > column)}
        wrap = {"text_wrap": True} if needed > width and not numeric else {}
        look = book.format("cell", **{"num_format": number_format} | align | wrap | dict(looks.get(header, {})))
        look._get_xf_index()  # The styles must know it before the rows are saved.
        columns.append((at, look, formulas.get(header, "")))
        if main:
            is_folded = header in folded
            state = {"hidden": is_folded or header in hidden, "level": int(is_folded)}
            # The button stands on the column before the group.
            is_next_folded = any(str(each) in folded for each in table.columns[at - column + 1 :][:1])
            sheet.set_column(at, at, width, None, state | {"collapsed": is_next_folded and not is_folded})
        header_lines = max(header_lines, lines_needed(header, width))
        sheet.write_string(row, at, header, book.format("header", valign="top", **align))
    # The filter buttons get a line of their own, where they hide no word.
    sheet.set_row(row, LINE_HEIGHT * (header_lines + (main and filtered)) + 5)

    rows = range(row + 1, row + 1 + len(table))

    def cells() -> Iterator[str]:
        for positions, lines in batches(rows):
            by_column = [
                sheet.column_cells(at, lines, _plain(values), look, formula)
                for (at, look, formula), (_, values) in zip(columns, table.iloc[positions].items(), strict=True)
            ]
            yield from map("".join, zip(*by_column, strict=True))
            if progress:
                progress((lines.stop - rows.start) / len(rows))

    if main and columns and isinstance(sheet, BulkSheet) and not sheet.constant_memory:
        sheet.end_with(rows, columns[-1][0], cells)
    else:
        for line, record in zip(rows, zip(*(_plain(values) for _, values in table.items()), strict=True), strict=False):
            for (at, look, _), value in zip(columns, record, strict=True):
                _write_any(sheet, line, at, value, look)

    if main and columns:
        if filtered:
            sheet.autofilter(row, column, row + len(table), column + len(columns) - 1)
        if folded:
            sheet.outline_settings(symbols_right=False)
        sheet.freeze_panes(row + 1, column + 1 if len(columns) > 8 else 0)
        sheet.repeat_rows(row)
        if len(columns) > 24:  # one page wide would be too small to read
            sheet.fit_to_pages(math.ceil(len(columns) / 20), 0)
            sheet.repeat_columns(column)
    return row + 1 + len(table)


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > SHEET_ROWS or columns > SHEET_COLUMNS:
        raise SpfcError(
            f"The sheet {name} needs {rows:,} rows and {columns:,} columns, but a sheet holds {SHEET_ROWS:,} and "
            f"{SHEET_COLUMNS:,}. Split the parts over several files, or use longer periods."
        )


def header_width(header: str) -> float:
    """Wide enough for the header in bold, on two lines."""
    return max(7, 1.15 * max([len(header) / 2, *map(len, header.split())]))


def lines_needed(text: str, width: float) -> int:
    """How many lines `text` wraps to in a column of that width."""
    return sum(max(1, len(textwrap.wrap(line, max(1, int(width - 1))))) for line in text.split("\n"))


def _number_format(values: pd.Series) -> str:
    if values.dtype.kind in "fiu":
        numbers = values.to_numpy(float, na_value=np.nan)
        return DECIMAL if (numbers[np.isfinite(numbers)] % 1).any() else WHOLE
    filled = values.dropna()
    if not len(filled) or not isinstance(filled.iloc[0], date):
        return "General"
    return "General" if any(isinstance(value, float) for value in filled) else DAY


def _content_width(values: pd.Series, number_format: str) -> float:
    if values.dtype.kind not in "fiu":
        longest = 10 if number_format == DAY else max(map(len, map(str, values.dropna().tolist())), default=0)
        return min(1.25 * longest, longest + 5) + 2  # part numbers are short, but all capitals
    numbers = np.abs(values.to_numpy(float, na_value=np.nan))
    largest = numbers[np.isfinite(numbers)].max(initial=0) * (100 if "%" in number_format else 1)
    return len(f"{largest:,.0f}") + len(number_format.split(";")[0].partition(".")[2]) + 4


def _plain(values: pd.Series) -> list[Any]:
    """Python values, with None for what is missing."""
    plain = values.to_numpy(object, copy=True)
    plain[values.isna().to_numpy()] = None
    if values.dtype.kind not in "fiu":
        plain[plain == ""] = None
    return plain.tolist()


def _write_any(sheet: Worksheet, row: int, column: int, value: Any, look: Any) -> None:
    if value is None:
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, bool | np.bool_):
        sheet.write_string(row, column, "Yes" if value else "No", look)
    elif isinstance(value, int | float | np.number):
        sheet.write_number(row, column, value, look)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, look)
    else:
        sheet.write_string(row, column, str(value), look)
