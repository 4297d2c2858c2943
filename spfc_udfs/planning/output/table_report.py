"""A demand table as the reader understood it, as sheets of a report."""

from spfc_udfs.planning.report import Report, ReportSheet
from spfc_udfs.tables.model import DemandTable
from spfc_udfs.tables.values.part_columns import DAYS, RATES, TIMED
from spfc_udfs.tables.values.timeline import day_at
from spfc_udfs.tables.writing import demand_frame


def table_report(table: DemandTable, notes: list[str]) -> Report:
    demand = demand_frame(table)
    explanation = f"Demand per {table.unit}, oldest first, with returns netted."
    sheets = [ReportSheet("Demand", explanation, demand, dict.fromkeys(demand.columns[1:], "General"))]
    sheets += filter(None, (parts_sheet(table, list(table.details)), unmatched_parts(table)))
    return Report(f"{table.source} as understood", sheets, notes)


def parts_sheet(table: DemandTable, names: list[str]) -> ReportSheet | None:
    """These details, under headers that the reader knows again."""
    if not names:
        return None
    headers = {name: f"{name.replace('_', ' ')} ({table.unit}s)" for name in TIMED}
    headers |= {name: f"{name.replace('_', ' ')} per {table.unit}" for name in RATES}
    headers["start"] = "periods before first use"
    details = table.details[[name for name in table.details if name in names or name == "store"]].copy()
    for name in set(DAYS) & set(details):
        details[name] = [str(day_at(table, at)) if at == at else "" for at in details[name]]
    details = details.rename(columns=lambda name: headers.get(name, name.replace("_", " ")))
    details.insert(0, "part", table.parts)
    return ReportSheet("Parts", "What was found about each part.", details, {"service": "0.0%"})


def unmatched_parts(table: DemandTable) -> ReportSheet | None:
    """All of them, where the notes name only the first few."""
    import pandas as pd

    rows = [(part, "the parts table") for part in table.not_in_parts_table]
    rows += [(part, "the demand table") for part in table.only_in_parts_table]
    frame = pd.DataFrame(rows, columns=["Part", "Missing from"])
    return ReportSheet("Unmatched", "Parts that are in only one of the two files.", frame) if rows else None
