"""A plan that spfc wrote, read back after people have worked in it. Columns go by their headers, in any order.

Format 1 had no formulas, no Override max and no Workings sheet; its min and max are then taken as the model's.
"""

import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spfc_udfs.planning.evidence.track_record import RECORD
from spfc_udfs.planning.inputs.previous import FROM_TABLE, TYPED, PreviousPlan, in_force
from spfc_udfs.planning.inputs.rule import Rule
from spfc_udfs.tables.demand.own_plan import is_stamped_plan
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading, ReadOptions
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.files.sheets import open_sheets
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.dates import read_labels
from spfc_udfs.tables.values.figures import read_figures
from spfc_udfs.tables.values.labels import SERIAL_ZERO
from workbook_templates.plan.columns import header_for
from workbook_templates.plan.live import HISTORY_ENDS, PROMISED, STARTS, WORKINGS
from workbook_templates.plan.monthly import KEPT_SHEET, RECORD_SHEET

_TEXTS = (
    "part",
    "store",
    "description",
    "supplier",
    "comment",
    "table_comment",
    "first_period",
    "last_period",
    "method",
)
_SIGNED = ("on_hand", "demands_saved", "override_value")
_KEPT = ("part", "store", *TYPED)
_PLAN = (
    *(*_KEPT, "description", "supplier", "min", "max", "reorder_point", "order_up_to", "lot", "on_hand", "on_order"),
    *("current_min", "current_max", "min_order", "pack", "price", "forecast", "lead_time", "service_target"),
    *("old_min", "old_max", "method"),
)
_LAST_PERIOD_NUMBER = 20_000  # a larger number is a date that has lost its format


def read_plan(path: Path, options: ReadOptions | None = None) -> PreviousPlan:
    """A workbook or a CSV. Its min and max are those that its overrides give, even if it was not calculated since."""
    reading = Reading(ReadOptions(date_order=options.date_order if options else None))
    sheets = {sheet.name: sheet for sheet in open_sheets(path, reading)}
    is_stamped_plan(list(sheets.values()), path.name)  # for its refusal of a newer format
    refusal = ReadError(
        f"{path.name} is not a plan that spfc wrote: it needs a sheet named Plan, with the columns Part, Reorder "
        "point, Min and Max. Give the file that spfc plan made, or restore those names."
    )
    if (sheet := sheets.get("Plan") or sheets.get("")) is None:
        raise refusal
    parts = _table(sheet.load(), "part", (*_PLAN, *FROM_TABLE.values()), reading)
    if not {"part", "reorder_point", "min", "max"} <= set(parts):
        raise refusal
    if (twice := parts.duplicated([key for key in ("part", "store") if key in parts])).any():
        raise ReadError(
            f"{path.name} has {listed(parts.part[twice].tolist())} on more than one row of the Plan. Delete one."
        )

    if "method" in parts:
        # A row that someone added has no levels of ours. If it adds up the others, it is no part either.
        parts = parts[(parts.method != "") | ~parts.part.str.match(r"(?i)(grand |sub ?)?(total|sum)")].copy()
        parts.loc[parts.method == "", ["reorder_point", "order_up_to", "min", "max"]] = np.nan

    facts = {}
    if WORKINGS in sheets:
        grid = sheets[WORKINGS].load()
        facts = {grid.cell(row, 0): grid.cell(row, 1) for row in range(min(grid.height, 8))}
    elif "History" in sheets and (head := _header(grid := sheets["History"].load(), "part")) is not None:
        facts = {HISTORY_ENDS: grid.row(head)[-1]}
    kept, record = (
        _table(sheets[name].load(), columns[0], columns, reading) if name in sheets else pd.DataFrame()
        for name, columns in ((KEPT_SHEET, _KEPT), (RECORD_SHEET, RECORD))
    )
    parts = _completed(parts, (*_PLAN, *(column for column in FROM_TABLE.values() if column in parts)))
    notes = _settle_levels(parts, _day(facts.get(STARTS)) or date.min, path.name)
    record = _completed(record, RECORD).dropna(subset="demands")
    promised = promise if isinstance(promise := facts.get(PROMISED), float) else np.nan
    return PreviousPlan(
        path.name,
        parts,
        _completed(kept, _KEPT),
        record,
        as_text(facts.get(HISTORY_ENDS)) or None,
        promised,
        notes,
        STARTS in facts,
    )


def _settle_levels(parts: pd.DataFrame, start: date | int, name: str) -> list[str]:
    """Works out each min and max anew. A figure that was typed over one becomes an override."""
    low, high, model = (parts[column].to_numpy(float, copy=True) for column in ("min", "max", "reorder_point"))
    plain = (parts.override.isna() & parts.override_max.isna()).to_numpy()
    typed_min = plain & (np.abs(low - model) > 1e-6)
    if parts.order_up_to.isna().all():
        written = np.where(plain, model, low)  # the min that the max was made for
        parts["lot"] = (high - written).clip(0)
        parts["order_up_to"] = np.where(plain, high, model + parts.lot * (model > 0))
    rule = Rule(model, parts.order_up_to.to_numpy(float), parts.lot.fillna(0).to_numpy(float))
    parts.loc[typed_min, "override"] = low[typed_min]
    follows = np.abs(high - in_force(parts, date.min).applied(rule)[1]) <= 1e-6
    typed_max = plain & ~follows & (np.abs(high - rule.maximum) > 1e-6)
    parts.loc[typed_max, "override_max"] = high[typed_max]
    parts["min"], parts["max"] = in_force(parts, start).applied(rule)
    if not (typed := typed_min | typed_max).any():
        return []
    return [
        f"A min or max that was typed over in {name} is taken as an override: {listed(parts.part[typed].tolist())}."
    ]


def _table(grid: Grid, key: str, columns: tuple[str, ...], reading: Reading) -> pd.DataFrame:
    """Those of the columns that the sheet has, in the rows that have a `key`."""
    if (head := _header(grid, key)) is None:
        return pd.DataFrame()
    places: dict[str, int] = {}
    for at, cell in enumerate(grid.row(head)):
        places.setdefault(_simple(as_text(cell)), at)
    body = grid.take(slice(head + 1, None))
    body, found = body.take(body.codes[:, places[_simple(key)]] != 0), {}
    for column in columns:
        spellings = (column, *(header_for(column, "period", priced) for priced in (True, False)))
        if (place := next((places[name] for name in map(_simple, spellings) if name in places), None)) is not None:
            found[column] = _values(body, place, column, reading)
    return pd.DataFrame(found)


def _header(grid: Grid, key: str) -> int | None:
    rows = range(min(grid.height, 30))
    return next((row for row in rows if _simple(key) in (_simple(as_text(cell)) for cell in grid.row(row))), None)


def _simple(header: str) -> str:
    """Without the period's unit, or the difference between a CSV's name and a sheet's."""
    return re.sub(r" \(\w+s\)$| per \w+$", "", header.casefold()).replace("_", " ")


def _values(body: Grid, at: int, column: str, reading: Reading) -> np.ndarray:
    if column in _TEXTS:
        return body.mapped(at, as_text, object)
    if column.endswith("override_until"):
        return _days(body, at, reading)
    figures = read_figures(body, [at], reading)
    numbers, bad = figures.numbers[:, 0], figures.bad[:, 0]
    if column in ("override", "override_max"):
        # A dash reads as 0, which here would empty the shelf.
        numbers = np.where(
            body.mapped(at, lambda cell: isinstance(cell, str) and not cell.strip("-–— ")), np.nan, numbers
        )
        if (wrong := bad | (numbers < 0) | (numbers > 1e15)).any():
            raise ReadError(
                f"{body.holds(int(wrong.argmax()), at)} where an override belongs. Type a number there, 0 or more, or "
                "clear it; words belong under Comment."
            )
    return numbers if column in _SIGNED else np.where(numbers < 0, np.nan, numbers)


def _days(body: Grid, at: int, reading: Reading) -> np.ndarray:
    cells = body.mapped(at, lambda cell: cell, object)
    days = np.array([_day(cell) for cell in cells], object)
    written = [row for row, cell in enumerate(cells) if isinstance(cell, str)]
    labels = read_labels(cells[written].tolist(), lambda number: body.holds(written[number], at), reading)
    for row, label in zip(written, labels, strict=True):
        if label is None or label.unit != "day" or label.year is None:
            raise ReadError(
                f"{body.holds(row, at)} where the override's last day belongs. Type a date such as 2026-06-30, "
                "or clear it."
            )
        days[row] = date.fromordinal(label.number)
    return days


def _day(cell: Any) -> date | int | None:
    if isinstance(cell, float):
        return date.fromordinal(SERIAL_ZERO + int(min(cell, 2e6))) if cell > _LAST_PERIOD_NUMBER else int(cell)
    return cell if isinstance(cell, date) else None


def _completed(table: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    blanks = {
        name: "" if name in _TEXTS else None if name.endswith("until") else np.nan
        for name in columns
        if name not in table
    }
    return table.assign(**blanks)[list(columns)]
