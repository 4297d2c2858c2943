"""The one way from tables and options to a plan: for Python, the command, the ribbon and the page."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from spfc.result import Plan
from spfc.sources import Table, as_source
from spfc_udfs.planning.files import Inputs
from spfc_udfs.planning.options import OPTIONS, among, understood
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings, asked_settings
from spfc_udfs.tables.options import ReadOptions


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
    **reading: Any,
) -> Plan:
    """Plans every part. Tables are DataFrames or paths, and the options are those of `spfc plan --help`.

    `reading` takes every other option, such as receipts="receipts.csv", spend=50_000 or by="Plant". Input that cannot
    be used raises SpfcError, with the cause and the cure.
    """
    given = among(OPTIONS, locals()) | reading
    return plan_from(*understood(given), progress)


def demo(*, progress: Progress = no_progress, **settings: Any) -> Plan:
    """The plan of a simulated plant. `settings` are those of `plan`, such as availability=0.9."""
    from spfc_udfs.planning.plan import make_plan
    from spfc_udfs.planning.simulated_plant import simulated_plant

    table, calendar = simulated_plant()
    return Plan(make_plan(table, asked_settings(**settings), calendar, progress))


def plan_from(inputs: Inputs, options: ReadOptions, settings: PlanSettings, progress: Progress = no_progress) -> Plan:
    progress("Reading", 0)
    from spfc_udfs.planning.plan import make_plan

    table, calendar, *others = read_from(inputs, options)
    return Plan(make_plan(table, settings, calendar, progress, *others), inputs.files)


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
