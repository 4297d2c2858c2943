"""The reader's front door: a file or a range of cells as a demand table or an overhaul calendar."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar, cast

import numpy as np

from spfc_udfs.tables.demand.dated import read_listed
from spfc_udfs.tables.demand.own_plan import is_own_plan, plan_parts, read_plan
from spfc_udfs.tables.demand.receipts import read_past_orders
from spfc_udfs.tables.demand.sheet_choice import read_ledger
from spfc_udfs.tables.model import CellRange, DatedQuantities, DemandTable, OverhaulCalendar, ReadError, Receipts
from spfc_udfs.tables.options import NO_OPTIONS, Reading, ReadOptions, is_none
from spfc_udfs.tables.overhauls.calendar import read_calendar
from spfc_udfs.tables.parts.joining import join_parts
from spfc_udfs.tables.parts.lead_times import asked_units
from spfc_udfs.tables.parts.ledger import Details, Ledger
from spfc_udfs.tables.parts.merging import merged
from spfc_udfs.tables.parts.missing import doubt_missing
from spfc_udfs.tables.parts.part_numbers import note_lookalikes
from spfc_udfs.tables.parts.parts_table import PartsTable, read_parts
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.asking import Files, about_file, asking_all, for_file
from spfc_udfs.tables.source.files.sheets import Sheet, source_name, which_sheet
from spfc_udfs.tables.values.part_columns import DAYS, DETAILS
from spfc_udfs.tables.values.unit_sizes import asked_sizes
from spfc_udfs.tables.values.words import OVERHAUL_SHEET, folded

Source = Path | CellRange
T = TypeVar("T")


def read_inputs(
    source: Source,
    options: ReadOptions,
    parts: Source | Sequence[Source] | None,
    overhauls: Source | None,
    wanted: frozenset[str] = frozenset(),
) -> tuple[DemandTable, OverhaulCalendar | None]:
    """The demand and its calendar. --overhauls-sheet alone means a sheet of the demand's own workbook."""
    table = read_demand(source, options, parts, wanted)
    if overhauls is None and options.overhauls_sheet is None:
        return table, None
    return table, read_overhauls(source if overhauls is None else overhauls, table, options)


def read_demand(
    source: Source,
    options: ReadOptions = NO_OPTIONS,
    parts: Source | Sequence[Source] | None = None,
    wanted: frozenset[str] = frozenset(),
) -> DemandTable:
    """Raises ReadError for what cannot be read or decided. Every assumption is in the table's notes."""
    given = [] if parts is None else list(parts) if isinstance(parts, list | tuple) else [cast(Source, parts)]
    return asking_all(partial(_demand, Files(), source, given, wanted), options)


def _demand(
    files: Files, source: Source, parts: list[Source], wanted: frozenset[str], options: ReadOptions
) -> DemandTable:
    import pandas as pd

    summed, name = is_none(options.by), source_name(source)
    reading = Reading(replace(options, by=None) if summed else options, wanted=wanted, demand=name)
    asked_units(reading)
    asked_sizes(reading)
    for_file(options, "")  # refuses a mistyped one
    sheets = files.sheets(source, reading)
    ledger = (read_plan if is_own_plan(sheets, name) else read_ledger)(sheets, name, reading)
    note_lookalikes(list(dict.fromkeys(ledger.parts)), reading)
    joined = join_parts(ledger, merged(_parts_tables(files, source, parts, ledger, reading), ledger, reading), reading)
    for rule in options.column:
        if rule not in reading.columns_found:
            raise ReadError(f"No table has the column that --column {rule} names. Check its header.")

    ledger = joined.ledger
    timeline, periods = ledger.timeline, ledger.periods
    details = {name: ledger.details[name] for name in ("store", *DETAILS, "order_lines") if name in ledger.details}
    details |= {name: details[name] - periods.start for name in ("start", *DAYS) if name in details}
    _net_reserved(details, reading)
    doubt_missing(details, reading)
    stores = f" in {counted(len(set(details['store'])), 'store')}" if "store" in details else ""
    demand = ledger.netted(reading)
    summary = (
        f"{name}: {counted(len(set(ledger.parts)), 'part')}{stores} over {counted(len(periods), timeline.unit)}, from "
        f"{timeline.name(periods[0])} to {timeline.name(periods[-1])}."
    )
    return DemandTable(
        parts=ledger.parts,
        periods=cast(list[date] | list[int], [timeline.start(period) for period in periods]),
        unit=timeline.unit,
        demand=demand,
        details=pd.DataFrame(details, index=pd.RangeIndex(len(ledger.parts))),
        notes=[summary, *reading.notes],
        source=name,
        not_in_parts_table=joined.not_in_parts_table,
        only_in_parts_table=joined.only_in_parts_table,
        requests=ledger.issued.netted() if ledger.issued and options.period is None else None,
        last_day=options.as_of or ledger.last_day,
        units=ledger.details["unit"].tolist() if "unit" in ledger.details else [],
        doubts=[doubt for doubt in reading.doubts if not (summed and doubt.field == "by")],
    )


def _net_reserved(details: Details, reading: Reading) -> None:
    """What is promised to a job cannot serve the next demand."""
    reserved = np.nan_to_num(details.pop("reserved", np.zeros(0)))
    if reserved.any() and "on_hand" in details:
        details["on_hand"] = details["on_hand"] - reserved
        reading.note(
            f"Reserved stock was taken off the stock on hand of {counted(int((reserved > 0).sum()), 'part')}. "
            "Below 0, more is reserved than is there."
        )


def _parts_tables(
    files: Files, source: Source, parts: list[Source], ledger: Ledger, reading: Reading
) -> list[PartsTable]:
    """--parts-sheet alone means a sheet of the demand's own workbook."""
    tables = []
    for number, each in enumerate(parts or [source] * (reading.options.parts_sheet is not None), 1):
        file = "parts" if number == 1 else f"parts{number}"
        own = replace(reading, options=for_file(replace(reading.options, ignore_column=()), file, everything=True))
        with about_file(file, () if len(parts) > 1 else ("ignore_column",)):
            sheets, name = files.sheets(each, own, "parts_sheet"), source_name(each)
            if len(parts) > 1 and len(sheets) == 1 and sheets[0].load().height == 1:
                reading.note(f"{name} has no rows under its headers, and was left out.")
                continue
            is_plan = is_own_plan(sheets, name)
            tables.append(plan_parts(sheets, name, ledger, own)[-1] if is_plan else read_parts(sheets, ledger, own))
    return tables


def _other_file(file: str, source: Source, options: ReadOptions, read: Callable[[list[Sheet], Reading], T]) -> T:
    files = Files()

    def once(options: ReadOptions) -> T:
        own = for_file(options, file)
        own = replace(own, by=None if is_none(own.by) else own.by)
        reading = Reading(own, stores_chosen=options.only)
        with about_file(file):
            return read(files.sheets(source, reading), reading)

    return asking_all(once, options)


def read_dated(
    source: Source, table: DemandTable, options: ReadOptions, kind: Literal["planned", "orders"]
) -> DatedQuantities:
    """Planned demand or open purchase orders. Options that name a sheet or a column of the demand do not apply."""
    name = source_name(source)
    return _other_file(kind, source, options, lambda sheets, reading: read_listed(sheets, name, table, kind, reading))


def read_receipts(source: Source, table: DemandTable, options: ReadOptions = NO_OPTIONS) -> Receipts:
    """Past purchase orders, with the days on which they were placed and received."""
    name = source_name(source)
    return _other_file("receipts", source, options, lambda sheets, own: read_past_orders(sheets, name, table, own))


def read_overhauls(source: Source, table: DemandTable, options: ReadOptions = NO_OPTIONS) -> OverhaulCalendar:
    """Of the options, only those on how dates and text are written apply, and `overhauls_sheet`."""
    own = for_file(replace(options, decimal=None, bad_cells="refuse", by=None), "overhauls")
    reading = Reading(replace(own, overhauls_sheet=options.overhauls_sheet))
    sheet = _calendar_sheet(Files().sheets(source, reading, "overhauls_sheet"), source_name(source))
    with about_file("overhauls"):
        return read_calendar(sheet.load(), table, reading)


def _calendar_sheet(sheets: list[Sheet], name: str) -> Sheet:
    named = [sheet for sheet in sheets if OVERHAUL_SHEET.match(folded(sheet.name))]
    candidates = named or [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(candidates) > 1:
        # Notes fill one column.
        grids = {sheet: sheet.load() for sheet in candidates}
        candidates = [s for s in grids if grids[s].width > 1] or [s for s in grids if grids[s].height] or candidates[:1]
    if len(candidates) != 1:
        names = listed([sheet.name for sheet in candidates], 12)
        raise ReadError(
            f"{name} has several sheets that could be the calendar: {names}. Give --overhauls-sheet.",
            which_sheet("overhauls_sheet", candidates),
        )
    return candidates[0]
