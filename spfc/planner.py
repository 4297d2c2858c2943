"""The one way from tables and options to a plan: for Python, the command, the ribbon and the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from spfc.result import Plan
from spfc.sources import Table, as_source
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings, asked_settings
from spfc_udfs.tables.options import ReadOptions, asked_options


@dataclass(frozen=True)
class Inputs:
    demand: Table
    parts: Table | None = None
    overhauls: Table | None = None
    previous: str | PathLike[str] | None = None
    planned: Table | None = None
    orders: Table | None = None

    @property
    def files(self) -> list[Path]:
        given = (getattr(self, field.name) for field in fields(self))
        return [Path(each) for each in given if isinstance(each, str | PathLike)]


def plan(
    demand: Table,
    parts: Table | None = None,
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
    spend: float | None = None,
    lead_time_spread: float | None = None,
    **reading: Any,
) -> Plan:
    """Plans every part. Tables are DataFrames or paths, and the options are those of `spfc plan --help`.

    `reading` takes the reader's options, such as by="Plant" or as_of="2025-12-31". Input that cannot be used raises
    SpfcError, with the cause and the cure.
    """
    settings = asked_settings(
        availability=availability,
        service=service,
        budget=budget,
        criticality=criticality,
        lead_time=lead_time,
        review=review,
        cover=cover,
        order_cost=order_cost,
        holding_rate=holding_rate,
        method=method,
        spend=spend,
        lead_time_spread=lead_time_spread,
    )
    inputs = Inputs(demand, parts, overhauls, previous, planned, orders)
    return plan_from(inputs, asked_options(**reading), settings, progress)


def demo(*, progress: Progress = no_progress, **settings: Any) -> Plan:
    """The plan of a simulated plant. `settings` are those of `plan`, such as availability=0.9."""
    from spfc_udfs.planning.plan import make_plan
    from spfc_udfs.planning.simulated_plant import simulated_plant

    table, calendar = simulated_plant()
    return Plan(make_plan(table, asked_settings(**settings), calendar, progress))


def plan_from(inputs: Inputs, options: ReadOptions, settings: PlanSettings, progress: Progress = no_progress) -> Plan:
    """For hosts, which have parsed the options already."""
    progress("Reading", 0)
    from spfc_udfs.planning.plan import make_plan

    table, calendar, *others = read_from(inputs, options)
    return Plan(make_plan(table, settings, calendar, progress, *others), inputs.files)


def read_from(inputs: Inputs, options: ReadOptions) -> tuple[Any, ...]:
    """The demand table, the overhaul calendar, the previous plan, the planned demand and the open orders."""
    from spfc_udfs.tables.read import read_dated, read_inputs
    from workbook_templates.plan.reading import read_plan

    def source(name: str) -> Any:
        return None if (table := getattr(inputs, name)) is None else as_source(table, name)

    tables = as_source(inputs.demand, "demand"), options, source("parts"), source("overhauls")
    table, calendar = read_inputs(*tables)
    previous = None if inputs.previous is None else read_plan(Path(inputs.previous), options)
    planned = None if inputs.planned is None else read_dated(source("planned"), table, options, "planned")
    if planned and planned.unknown and table.only_in_parts_table:  # A shutdown may need a part for the first time.
        table, calendar = read_inputs(*tables, frozenset(part for part, _, _ in planned.unknown))
        planned = read_dated(source("planned"), table, options, "planned")
    orders = None if inputs.orders is None else read_dated(source("orders"), table, options, "orders")
    return table, calendar, previous, planned, orders
