"""The one way from tables and options to a plan: for Python, the command, the ribbon and the page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from spfc.inherited import SHAPING, differences, last_options, lost_stores
from spfc.inherited import with_previous as with_previous
from spfc.result import Plan
from spfc.sources import Table, as_source
from spfc_udfs.planning.files import Inputs
from spfc_udfs.planning.options import OPTIONS, Given, among, understood
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings, asked_settings
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import READ_OPTIONS, ReadOptions


def plan(
    demand: Table,
    parts: Table | Sequence[Table] | None = None,
    *,
    availability: float | Literal["current"] | None = None,
    service: float | None = None,
    budget: float | Literal["current"] | None = None,
    criticality: Mapping[str, float] | Sequence[str] | None = None,
    lead_time: float | None = None,
    review: float | None = None,
    cover: float | None = None,
    order_cost: float | None = None,
    holding_rate: float | None = None,
    method: str | None = None,
    overhauls: Table | None = None,
    previous: str | PathLike[str] | None = None,
    planned: Table | None = None,
    orders: Table | None = None,
    progress: Progress = no_progress,
    origin: Mapping[str, str] | None = None,
    inherit: bool = True,
    **reading: Any,
) -> Plan:
    """Plans every part. Tables are DataFrames or paths, and the options are those of `spfc plan --help`.

    `reading` takes every other option, such as receipts="receipts.csv", spend=50_000 or by="Plant". With `previous`,
    that plan's options hold unless they are given anew, or as "none", or `inherit` is False. `origin` is kept in the
    workbook as it is. Input that cannot be used raises SpfcError, with the cause and the cure.
    """
    typed = among(OPTIONS, locals()) | reading
    progress("Reading", 0)
    earlier, given, tables = read_as_before(typed, inherit)
    inputs, _, settings = understood(given)
    notes = differences(typed, earlier, given, tables[0], tables[2])
    made = _planned(tables, settings, progress)
    return Plan(replace(made, notes=notes + made.notes, options=given, origin=origin or {}), inputs.files)


def read_as_before(typed: Given, inherit: bool = True) -> tuple[Given, Given, tuple[Any, ...]]:
    """The last plan's options, those that hold for this one, and the tables of `read_from`."""
    earlier = last_options(typed)
    given = with_previous(typed, earlier if inherit else {})
    try:
        tables = read_from(*understood(given)[:2])
    except ReadError as refusal:
        # How last month's files were read may not suit this month's.
        kept = {name: value for name, value in earlier.items() if name not in READ_OPTIONS or name in SHAPING}
        if not inherit or (anew := with_previous(typed, kept)).keys() == given.keys():
            raise
        try:
            given, tables = anew, read_from(*understood(anew)[:2])
        except ReadError:
            raise refusal from None
    if (inherit or not earlier.get("by")) and (by := lost_stores(typed, given, tables[0], tables[2])):
        given, earlier = given | {"by": by}, earlier | {"by": by}
        tables = read_from(*understood(given)[:2])
    return earlier, given, tables


def demo(*, progress: Progress = no_progress, **settings: Any) -> Plan:
    """The plan of a simulated plant. `settings` are those of `plan`, such as availability=0.9."""
    from spfc_udfs.planning.plan import make_plan
    from spfc_udfs.planning.simulated_plant import dated_plant

    table, calendar, receipts = dated_plant()
    return Plan(make_plan(table, asked_settings(**settings), calendar, progress, receipts=receipts))


def plan_from(inputs: Inputs, options: ReadOptions, settings: PlanSettings, progress: Progress = no_progress) -> Plan:
    progress("Reading", 0)
    return Plan(_planned(read_from(inputs, options), settings, progress), inputs.files)


def _planned(tables: tuple[Any, ...], settings: PlanSettings, progress: Progress) -> Any:
    from spfc_udfs.planning.plan import make_plan

    table, calendar, *others = tables
    return make_plan(table, settings, calendar, progress, *others)


def read_from(inputs: Inputs, options: ReadOptions) -> tuple[Any, ...]:
    """The demand table, the overhaul calendar, the previous plan, planned demand, open orders and receipts."""
    from spfc_udfs.tables.read import read_dated, read_inputs
    from workbook_templates.plan.reading import read_plan

    def source(name: str) -> Any:
        return None if (table := getattr(inputs, name)) is None else as_source(table, name)

    parts: Any = [as_source(each, "parts") for each in inputs.parts]
    parts = parts[0] if len(parts) == 1 else parts or None
    tables = as_source(inputs.demand, "demand"), options, parts, source("overhauls")
    table, calendar = read_inputs(*tables)
    previous = None if inputs.previous is None else read_plan(Path(inputs.previous), options)
    planned = None if inputs.planned is None else read_dated(source("planned"), table, options, "planned")
    if planned and planned.unknown and table.only_in_parts_table:  # A shutdown may need a part for the first time.
        table, calendar = read_inputs(*tables, frozenset(part for part, _, _ in planned.unknown))
        planned = read_dated(source("planned"), table, options, "planned")
    orders = None if inputs.orders is None else read_dated(source("orders"), table, options, "orders")
    receipts = None
    if inputs.receipts is not None:
        from spfc_udfs.tables.read import read_receipts

        receipts = read_receipts(source("receipts"), table, options)
    return table, calendar, previous, planned, orders, receipts
