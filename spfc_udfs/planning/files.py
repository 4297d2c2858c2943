"""The tables that a plan is made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias, Union

from spfc_udfs.option import FILE, FIRST, MONTHLY, TABLE, Option, options_of
from spfc_udfs.tables.model import CellRange

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = Union["pd.DataFrame", str, PathLike[str], CellRange]


@dataclass(frozen=True)
class Inputs:
    demand: Annotated[
        Table, Option("Demand history", "Stock issues, or a table of parts by month.", TABLE, FIRST, common=True)
    ]
    parts: Annotated[
        Sequence[Table],
        Option("Parts table", "Prices, lead times, stock, today's min and max.", TABLE, FIRST, common=True),
    ] = ()
    overhauls: Annotated[
        Table | None, Option("Overhaul calendar", "Past and planned overhauls.", TABLE, MONTHLY, common=True)
    ] = None
    previous: Annotated[
        str | PathLike[str] | None,
        Option("Last plan", "The last plan, whose overrides and levels are carried on.", FILE, MONTHLY, True, True),
    ] = None
    planned: Annotated[
        Table | None,
        Option("Planned demand", "Demand that is known ahead: part, date, quantity.", TABLE, MONTHLY, common=True),
    ] = None
    orders: Annotated[
        Table | None,
        Option("Open orders", "Open purchase orders: part, due date, quantity.", TABLE, MONTHLY, common=True),
    ] = None
    receipts: Annotated[
        Table | None,
        Option("Receipts", "Past purchase orders: part, order date, receipt date.", TABLE, MONTHLY, common=True),
    ] = None

    @property
    def files(self) -> list[Path]:
        given = (getattr(self, name) for name in FILES)
        tables = (table for each in given for table in (each if isinstance(each, list | tuple) else [each]))
        return [Path(table) for table in tables if isinstance(table, str | PathLike)]


FILES = options_of(Inputs)
