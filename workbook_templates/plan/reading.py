"""A plan that spfc wrote, read back after people have worked in it. Columns go by their headers, in any order.

Format 1 had no formulas, no Override max and no Workings sheet; its min and max are then taken as the model's. Format 2
had no memory of its options, and did not keep its levels as they were written.
"""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spfc_udfs.planning.evidence.track_record import JUDGING, OVERRIDES, RAN_SHORT, RECORD
from spfc_udfs.planning.inputs.columns import COLUMNS, FROM_TABLE, READ, TYPED, blank
from spfc_udfs.planning.inputs.previous import OWN, PreviousPlan, in_force
from spfc_udfs.planning.inputs.rule import Overrides, Rule
from spfc_udfs.tables.demand.own_plan import HISTORY_SHEETS, is_stamped_plan
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading, ReadOptions
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.files.sheets import Sheet, open_sheets
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.dates import read_labels
from spfc_udfs.tables.values.figures import read_figures
from spfc_udfs.tables.values.labels import SERIAL_ZERO
from workbook_templates.plan.columns import header_for
from workbook_templates.plan.memory import read_memory
from workbook_templates.plan.monthly import (
    CHANGES_SHEET,
    JUDGING_SHEET,
    KEPT_SHEET,
    OVERRIDES_SHEET,
    RECORD_SHEET,
    SHORT_SHEET,
)
from workbook_templates.plan.orders import HISTORY_ENDS, PROMISED, STARTS, WORKINGS

_TEXTS: tuple[str, ...] = ("first_period", "last_period", "judged_to", "reason", "verdict")
_TEXTS += tuple(name for name, column in COLUMNS.items() if column.kind == "text")
_SIGNED: tuple[str, ...] = ("demands_saved", "override_value")
_SIGNED += tuple(name for name, column in COLUMNS.items() if column.kind == "signed")
_KEPT, _CHANGES = ("part", "store", *TYPED), ("part", "store", "reason")
_LAST_PERIOD_NUMBER = 20_000  # a larger number is a date that has lost its format


def read_origin(path: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """A plan's `options` and `origin`, without reading its parts."""
    sheets = _sheets(path, Reading())
    memory = read_memory(sheets, WORKINGS in sheets)
    return memory["options"], memory["origin"]


def read_plan(path: Path, options: ReadOptions | None = None) -> PreviousPlan:
    """A workbook or a CSV. Its min and max are those that its overrides give, even if it was not calculated since."""
    reading = Reading(ReadOptions(date_order=options.date_order if options else None))
    sheets = _sheets(path, reading)
    parts, memory = _parts(sheets, path.name, reading), read_memory(sheets, WORKINGS in sheets)

    def listing(name: str, columns: tuple[str, ...], own: bool = False) -> pd.DataFrame:
        found = _table(sheets[name].load(), columns[0], columns, reading, own) if name in sheets else pd.DataFrame()
        return _completed(found, columns)

    def judged(name: str, columns: tuple[str, ...]) -> pd.DataFrame | None:
        if name not in sheets or RECORD_SHEET not in sheets:
            return None
        return listing(name, columns).drop(columns=[] if parts.store.any() else ["store"])

    facts, history = {}, next((sheets[name] for name in HISTORY_SHEETS if name in sheets), None)
    if WORKINGS in sheets:
        grid = sheets[WORKINGS].load()
        facts = {grid.cell(row, 0): grid.cell(row, 1) for row in range(min(grid.height, 8))}
    elif history and (head := _header(grid := history.load(), "part")) is not None:
        facts = {HISTORY_ENDS: grid.row(head)[-1]}
    start = _day(facts.get(STARTS))
    notes = _settle_levels(parts, start or date.min, path.name)
    return PreviousPlan(
        path.name,
        parts,
        listing(KEPT_SHEET, _KEPT, own=True),
        listing(RECORD_SHEET, RECORD).dropna(subset="demands"),
        as_text(facts.get(HISTORY_ENDS)) or None,
        promise if isinstance(promise := facts.get(PROMISED), float) else np.nan,
        notes,
        STARTS in facts,
        memory["options"],
        memory["origin"],
        start,
        memory.get("first day") or start,
        listing(CHANGES_SHEET, _CHANGES),
        listing(JUDGING_SHEET, JUDGING) if JUDGING_SHEET in sheets else None,
        memory.get("unfinished") is True,
        tuple(name for name in sheets if name not in memory.get("sheets", sheets)),
        "sheets" in memory,
        judged(SHORT_SHEET, RAN_SHORT),
        judged(OVERRIDES_SHEET, OVERRIDES),
    )


def _sheets(path: Path, reading: Reading) -> dict[str, Sheet]:
    sheets = {sheet.name: sheet for sheet in open_sheets(path, reading)}
    is_stamped_plan(list(sheets.values()), path.name)  # for its refusal of a newer format
    return sheets


def _parts(sheets: Mapping[str, Sheet], name: str, reading: Reading) -> pd.DataFrame:
    sheet = sheets.get("Plan") or sheets.get("")
    parts = _table(sheet.load(), "part", (*READ, *FROM_TABLE.values()), reading, True) if sheet else pd.DataFrame()
    if not {"part", "reorder_point", "min", "max"} <= set(parts):
        raise ReadError(
            f"{name} is not a plan that spfc wrote: it needs a sheet named Plan, with the columns Part, Reorder "
            "point, Min and Max. Give the file that spfc plan made, or restore those names."
        )
    if (twice := parts.duplicated([key for key in ("part", "store") if key in parts])).any():
        raise ReadError(
            f"{name} has {listed(parts.part[twice].tolist())} on more than one row of the Plan. Delete one."
        )
    if "method" in parts:
        # A row that someone added has no levels of ours. If it adds up the others, it is no part either.
        parts = parts[(parts.method != "") | ~parts.part.str.match(r"(?i)(grand |sub ?)?(total|sum)")].copy()
        parts.loc[parts.method == "", ["reorder_point", "order_up_to", "min", "max"]] = np.nan
    return _completed(parts, READ)


def _settle_levels(parts: pd.DataFrame, start: date | int, name: str) -> list[str]:
    """Works out each min and max anew. Where a figure was typed over one, overrides give what the sheet shows."""
    low, high, model = (parts[column].to_numpy(float, copy=True) for column in ("min", "max", "reorder_point"))
    plain, closed = (parts.override.isna() & parts.override_max.isna()).to_numpy(), (parts.closed != "").to_numpy()
    if parts.order_up_to.isna().all():
        written = np.where(plain, model, low)  # the min that the max was made for
        parts["lot"] = (high - written).clip(0)
        parts["order_up_to"] = np.where(plain, high, model + parts.lot * (model > 0))
    rule = Rule(model, parts.order_up_to.to_numpy(float), parts.lot.fillna(0).to_numpy(float))
    overrides = in_force(parts, start, closed)
    own_low, own_high = overrides.applied(rule)

    def is_typed(shown: np.ndarray, follows: np.ndarray, column: str) -> np.ndarray:
        """A figure that is still as it was written may just not have been calculated."""
        written = np.where(parts[column].isna() & plain, follows, parts[column])
        return np.asarray((np.abs(shown - follows) > 1e-6) & (np.abs(shown - written) > 1e-6) & ~closed)

    typed_min = is_typed(low, own_low, "written_min")
    low = np.where(typed_min, low, own_low)
    # What the formula under Max makes of a typed min.
    follows = np.where(np.isnan(overrides.minimum), np.where(low > own_high, low + rule.lot, own_high), np.nan)
    follows = np.where(np.isnan(follows), (low + rule.lot) * (low > 0), follows)
    follows = np.where(np.isnan(overrides.maximum), follows, np.maximum(overrides.maximum, low))
    typed_max = is_typed(high, own_high, "written_max") & (np.abs(high - follows) > 1e-6)
    high = np.where(typed_max, high, follows)
    if (typed := typed_min | typed_max).any():
        low = np.where(high < low, (high - 1).clip(0), low)  # nothing is ordered at or above the max
        none = np.full(len(low), np.nan)
        by_min, by_max = (
            np.isclose(each.applied(rule), (low, high), 0, 1e-6).all(axis=0)
            for each in (Overrides(low, none), Overrides(none, high))
        )
        by_min &= typed_min
        parts.loc[typed, "override"] = np.where(by_max & ~typed_min, np.nan, low)[typed]
        parts.loc[typed, "override_max"] = np.where(by_min, np.nan, high)[typed]
        parts.loc[typed & ~overrides.given, "override_until"] = None
    parts["min"], parts["max"] = in_force(parts, start, closed).applied(rule)
    said = f"A min or max that was typed over in {name} is taken as an override: {listed(parts.part[typed].tolist())}."
    return [said] if typed.any() else []


def _table(grid: Grid, key: str, columns: tuple[str, ...], reading: Reading, own: bool = False) -> pd.DataFrame:
    """Those of the columns that the sheet has, in the rows that have a `key`. With `own`, also the planner's."""
    if (head := _header(grid, key)) is None:
        return pd.DataFrame()
    headers = [as_text(cell) for cell in grid.row(head)]
    places: dict[str, int] = {}
    for at, text in enumerate(headers):
        places.setdefault(_simple(text), at)
    body = grid.take(slice(head + 1, None))
    body, found, ours = body.take(body.codes[:, places[_simple(key)]] != 0), {}, set()
    # A CSV is headed by the columns' own names.
    for column in dict.fromkeys((*columns, *(COLUMNS if own else ()))):
        spellings = [column] if key in headers else [header_for(column, "period", priced) for priced in (True, False)]
        if (place := next((places[name] for name in map(_simple, spellings) if name in places), None)) is not None:
            ours.add(place)
            if column in columns:
                found[column] = _values(body, place, column, reading)
    # A header that is one of ours would be taken for that next time.
    taken = {_simple(text) for name, column in COLUMNS.items() for text in (name, column.header)}
    for at, text in enumerate(headers if own else ()):
        if at not in ours and (text or body.codes[:, at].any()):
            text = text or f"Column {grid.column_name(at)}"
            while _simple(text) in taken or OWN + text in found:
                text += " (own)"
            found[OWN + text] = pd.Series(body.mapped(at, lambda cell: cell, object)).infer_objects()
    return pd.DataFrame(found)


def _header(grid: Grid, key: str) -> int | None:
    rows = range(min(grid.height, 30))
    return next((row for row in rows if _simple(key) in (_simple(as_text(cell)) for cell in grid.row(row))), None)


def _simple(header: str) -> str:
    """Without the period's unit, or the difference between a CSV's name and a sheet's."""
    return re.sub(r" \((\w+|{unit})s\)$| per (\w+|{unit})$", "", header.casefold()).replace("_", " ")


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
    """With these columns first, and blank where they were missing."""
    missing = [name for name in columns if name not in table]
    table = table.assign(
        **{name: blank(name) if name in COLUMNS else "" if name in _TEXTS else np.nan for name in missing}
    )
    return table[list(dict.fromkeys((*columns, *table)))]
