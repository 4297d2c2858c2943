"""The critical-spares template's four lists of parts, in an engineer's units, and its sample."""

import dataclasses
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers, texts
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.simulated_plant import MONTHS, simulated_plant
from spfc_udfs.tables.model import PERIOD_DAYS
from spfc_udfs.tables.phrases import listed
from workbook_templates.kit import Between, Extent, Field, Kit, TemplateData
from workbook_templates.style import MONEY, PERCENT, WHOLE


class Input(NamedTuple):
    header: str
    low: float
    high: float
    format: str = "General"


# By the end of their names in formulas. What lies outside these limits is a slip, most often of the unit.
INPUTS = {
    "Installed": Input("Units installed", 0, 1e6),
    "Hours": Input("MTBF in hours", 100, 1e9, WHOLE),
    "Years": Input("or MTBF in years", 0.01, 2000),
    "Failures": Input("or failures a year, of all units", 0, 1e5),
    "Lead": Input("Lead time in days", 0, 3650),
    "Repair": Input("Repair time in days", 0, 3650),
    "Scrap": Input("Share scrapped", 0, 1, PERCENT),
    "Downtime": Input("Downtime cost per day", 0, 1e12, WHOLE),
    "Needed": Input("Years still needed", 0, 90),
    "Fall": Input("Fall in use each year", 0, 0.99, PERCENT),
    "Stock": Input("On hand and on order", 0, 1e12),
    "Deadline": Input("Days until the last order", -1e5, 1e5),
    "Price": Input("Price", 0.0001, 1e12, MONEY),
    "Own": Input("Own target", 0.01, 0.9999, PERCENT),
}


class PartList(NamedTuple):
    key: str  # starts each of its names
    sheet: str
    explanation: str
    inputs: tuple[str, ...]
    chosen_by: str  # the columns of a parts table that put a part on it


_MTBF = ("Installed", "Hours", "Years")
NEW = PartList(
    "New",
    "New parts",
    "Parts of new equipment. Give the MTBF of one unit; price and target may be empty.",
    (*_MTBF, "Lead", "Price", "Own"),
    "Failure rate or MTBF",
)
INSURED = PartList(
    "Insured",
    "Insurance parts",
    "Parts whose failure stops the plant. Give units and MTBF, or failures a year.",
    (*_MTBF, "Failures", "Lead", "Price", "Downtime"),
    "Downtime cost",
)
POOL = PartList(
    "Pool",
    "Repairable parts",
    "Give units and MTBF, or failures a year. The lead time is for replacing scrapped units.",
    (*_MTBF, "Failures", "Repair", "Scrap", "Lead", "Price", "Own"),
    "Repair time",
)
LAST = PartList(
    "Last",
    "Ending parts",
    "Parts that the supplier is ending. Each needs its history on the Demand sheet. Days below 0 have passed.",
    ("Needed", "Fall", "Stock", "Price", "Own", "Lead", "Deadline"),
    "Last order date or Needed until",
)


def write_list(kit: Kit, catalogue: Catalogue, which: PartList) -> tuple[Extent, str]:
    """Returns its extent, and its first part."""
    table, rows = catalogue.table, Extent(which.key, kit.capacity.parts)
    members, figures = _members(catalogue)[which] & catalogue.in_use, _figures(catalogue)
    if not members.any():
        kit.notes.append(f"{which.sheet} is empty, as no part has a {which.chosen_by}. You can type parts in there.")
    parts, descriptions = (
        np.array(each, object)[members].tolist() for each in (table.parts, texts(table, "description"))
    )
    fields = [
        Field("Part", f"{which.key}Part", parts),
        Field("Description", f"{which.key}Text", descriptions, width=34),
    ]
    for name in which.inputs:
        header, low, high, number_format = INPUTS[name]
        if (absurd := members & ((figures[name] < low) | (figures[name] > high))).any():
            kit.notes.append(f"{header} is out of range, and was left empty for: {listed(names(table, absurd))}.")
        values = np.where(absurd, np.nan, figures[name])[members].tolist()
        fields.append(Field(header, which.key + name, values, Between(low, high, optional=True), number_format))
    kit.input_list(which.sheet, which.explanation, rows, "parts", *fields, optional=True)
    return rows, parts[0] if parts else ""


def _members(catalogue: Catalogue) -> dict[PartList, Flags]:
    def has(*details: str) -> Flags:
        return np.asarray(~np.isnan([numbers(catalogue.table, detail) for detail in details]).all(axis=0))

    return {
        NEW: has("failure_rate", "mtbf") & ~has("downtime_cost", "repair_time"),
        INSURED: has("downtime_cost"),
        POOL: has("repair_time"),
        LAST: has("last_order_date", "needed_until"),
    }


def _figures(catalogue: Catalogue) -> dict[str, Floats]:
    """A value for every part of the table, which counts in periods."""
    table, year = catalogue.table, catalogue.year
    days = PERIOD_DAYS.get(table.unit, PERIOD_DAYS["year"] / year)
    installed, rate = numbers(table, "installed"), numbers(table, "failure_rate")
    mtbf = np.where(rate > 0, 1 / np.where(rate > 0, rate, 1), numbers(table, "mtbf")) * days
    years = mtbf / PERIOD_DAYS["year"]
    in_years = np.isclose(years, years.round(1), atol=0)
    # As in the plan, a part that was never used is given half a demand.
    used, periods = catalogue.demand.sum(axis=1), np.maximum(len(table.periods) - catalogue.start, 1)
    from_history = np.where(used > 0, used / periods, 0.5 / np.maximum(periods, year)) * year
    return {
        "Installed": installed,
        "Hours": np.where(in_years, np.nan, (24 * mtbf).round(2)),
        "Years": np.where(in_years, years.round(1), np.nan),
        "Failures": np.where(np.isnan(installed * mtbf), from_history.round(4), np.nan),
        "Lead": (numbers(table, "lead_time") * days).round(1),
        "Repair": (numbers(table, "repair_time") * days).round(1),
        "Scrap": numbers(table, "scrap_share"),
        "Downtime": (numbers(table, "downtime_cost") / days).round(4),
        "Needed": ((numbers(table, "needed_until") - catalogue.today).clip(0) / year).round(3),
        "Deadline": np.floor(((numbers(table, "last_order_date") - catalogue.today) * days).round(6)),
        "Fall": np.full(len(used), np.nan),
        "Stock": (
            numbers(table, "on_hand") + np.nansum([numbers(table, "on_order"), numbers(table, "in_repair")], 0)
        ).clip(0),
        "Price": catalogue.price,
        "Own": np.where(catalogue.service == PlanSettings.service, np.nan, catalogue.service),
    }


def sample() -> TemplateData:
    """A plant's ordinary parts, four of which are ending, after a dozen with no history."""
    import pandas as pd

    day, hour, year = 1 / PERIOD_DAYS["month"], 1 / 24 / PERIOD_DAYS["month"], 12
    columns = ["description", "installed", "mtbf", "lead_time", "price", "downtime_cost", "repair_time", "scrap_share"]
    special = pd.DataFrame(
        [
            ("Servo drive, new packing line", 24, 40_000 * hour, 120 * day, 2_150, None, None, None),
            ("Turbine rotor", 1, 25 * year, 420 * day, 380_000, 60_000 / day, None, None),
            ("Gearbox, conveyor", 18, 4 * year, 180 * day, 14_500, None, 60 * day, 0.1),
            ("Photo sensor, new packing line", 160, 90_000 * hour, 45 * day, 85, None, None, None),
            ("Main transformer", 1, 60 * year, 300 * day, 520_000, 4_000 / day, None, None),
            ("Motor 55 kW", 40, 60_000 * hour, 90 * day, 6_200, None, 35 * day, 0.15),
            ("Safety relay, new packing line", 12, 30 * year, 30 * day, 310, None, None, None),
            ("Kiln drive pinion", 2, 12 * year, 240 * day, 46_000, 25_000 / day, None, None),
            ("Control valve", 65, 5 * year, 150 * day, 3_900, None, 21 * day, 0.05),
            ("Touch panel, new packing line", 4, 50_000 * hour, 90 * day, 1_480, None, None, None),
            ("Boiler feed pump cartridge", 3, 6 * year, 180 * day, 72_000, 9_000 / day, None, None),
            ("Hydraulic cylinder", 12, 20_000 * hour, 100 * day, 2_700, None, 28 * day, 0.2),
        ],
        columns=columns,
    )
    plant = simulated_plant(30)[0]
    ordinary = plant.details[["description", "price", "lead_time", "on_hand"]].copy()
    ending = np.flatnonzero((ordinary.price > 200) & plant.demand[:, :12].any(1) & plant.demand[:, -12:].any(1))[:4]
    ordinary.loc[ending, "needed_until"] = MONTHS + year * np.array([5.0, 3, 8, 4])
    table = dataclasses.replace(
        plant,
        parts=[*(f"50-{2001 + row}" for row in range(len(special))), *plant.parts],
        demand=np.vstack([np.zeros((len(special), MONTHS)), plant.demand]),
        details=pd.concat([special, ordinary], ignore_index=True),
    )
    return TemplateData(table)
