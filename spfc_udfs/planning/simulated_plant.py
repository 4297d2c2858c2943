"""A simulated plant for the demo and the templates: no real company's data."""

from dataclasses import replace
from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.planning.inputs.by_day import first_days
from spfc_udfs.tables.model import PERIOD_DAYS, DemandTable, OverhaulCalendar, Receipts

MONTHS, PLANNED_MONTHS, FIRST_YEAR = 60, 18, 2021
PLANT_OVERHAULS = (4, 16, 28, 40, 52, 64, 76)
COMPRESSOR_OVERHAULS = (2, 9, 18, 25, 33, 42, 49, 56, 62, 70)

# Description, typical price, typical size of a demand, typical chance of demand in a month, pack.
KINDS = (
    ("Ball bearing", 85, 2, 0.25, 1),
    ("Mechanical seal", 640, 1, 0.14, 1),
    ("Spiral gasket", 14, 8, 0.4, 10),
    ("O-ring", 2.5, 15, 0.6, 25),
    ("Filter element", 48, 5, 0.8, 6),
    ("Pump impeller", 1900, 1, 0.07, 1),
    ("Valve seat", 260, 2, 0.15, 1),
    ("Drive belt", 32, 3, 0.3, 1),
    ("Pressure transmitter", 980, 1, 0.09, 1),
    ("Shaft coupling", 410, 1, 0.1, 1),
    ("Stud bolt", 4.2, 24, 0.3, 20),
    ("Piston ring", 150, 4, 0.1, 4),
)
# Name, usual lead time over the quoted one, and the spread of its log.
SUPPLIERS = (
    ("Supplier A", 0.95, 0.08),
    ("Supplier B", 1.0, 0.15),
    ("Supplier C", 1.1, 0.25),
    ("Supplier D", 1.5, 0.3),
    ("Supplier E", 0.9, 0.1),
)
EQUIPMENT = ("feed pump", "compressor", "cooling tower", "boiler", "reactor", "conveyor", "heat exchanger")


def simulated_plant(parts: int = 300, seed: int = 0) -> tuple[DemandTable, OverhaulCalendar]:
    """Five years of months with overhauls, spikes, and new, dying and replaced parts."""
    import pandas as pd

    rng = np.random.default_rng(seed)
    kind = rng.integers(len(KINDS), size=parts)
    names, price, size, chance, pack = (np.array(column)[kind] for column in zip(*KINDS, strict=True))
    price = (price * rng.lognormal(0, 0.4, parts)).round(2)
    size = 1 + (size - 0.9) * rng.lognormal(0, 0.4, parts)
    chance = (chance * rng.lognormal(0, 0.4, parts)).clip(0.02, 0.97)

    months = np.arange(1, MONTHS + PLANNED_MONTHS + 1)
    overhauls = np.column_stack([np.isin(months, due) for due in (PLANT_OVERHAULS, COMPRESSOR_OVERHAULS)]).astype(float)
    story = rng.choice(
        ["plain", "plant", "compressor", "spike", "new", "dying", "surge"],
        parts,
        p=[0.52, 0.14, 0.12, 0.06, 0.06, 0.07, 0.03],
    )
    start = np.where(story == "new", rng.integers(38, 55, parts), 0)
    demand = _demand(rng, story, start, chance, size, overhauls[:MONTHS])

    numbers = [f"{10 + k}-{1000 + row}" for row, k in enumerate(kind)]
    equipment = np.where(story == "compressor", "compressor", rng.choice(EQUIPMENT, parts))
    lead_time = rng.choice([1.0, 2, 3, 4, 6, 9], parts, p=[0.2, 0.25, 0.25, 0.15, 0.1, 0.05])
    # The stores' own levels are a rule of thumb from the first years, never revised.
    current_min = np.ceil(demand[:, :24].mean(axis=1) * (lead_time + 2) * rng.lognormal(0.3, 0.6, parts))
    current_max = current_min + np.ceil(size * rng.uniform(0.5, 2, parts))
    details = pd.DataFrame(
        {
            "description": [f"{name}, {unit}" for name, unit in zip(names, equipment, strict=True)],
            "price": price,
            "lead_time": lead_time,
            "criticality": rng.choice(["High", "Medium", "Low"], parts, p=[0.15, 0.6, 0.25]),
            "on_hand": np.floor(current_max * rng.uniform(0.3, 1.3, parts)),
            "on_order": np.where(rng.random(parts) < 0.15, np.ceil(size / pack) * pack, 0.0),
            "min_order": np.where(price < 10, 2.0 * pack, np.nan),
            "pack": pack.astype(float),
            "current_min": current_min,
            "current_max": current_max,
            "start": np.where(story == "new", start, np.nan),
            "replaced_by": "",
            "override": np.nan,
            "comment": "",
        }
    )
    for old, new in zip(np.flatnonzero(story == "dying")[:3], np.flatnonzero(story == "new"), strict=False):
        demand[new] = np.where(np.arange(MONTHS) >= start[new], _draw(rng, chance[[old]], size[[old]])[0], 0)
        demand[old, start[new] :] = 0
        details.loc[old, "replaced_by"] = numbers[new]
        details.loc[new, "description"] = f"{details.description[old]}, new design"
        for column in ("price", "pack", "min_order"):
            details.loc[new, column] = details[column][old]
    details.loc[price.argmax(), ["override", "comment"]] = [2.0, "Insurance spare: the plant stops without it"]

    periods = [date(FIRST_YEAR + month // 12, month % 12 + 1, 1) for month in range(MONTHS)]
    notes = ["The plant, its parts and its demand are simulated."]
    table = DemandTable(numbers, periods, "month", demand, details, notes, "a simulated plant")
    return table, OverhaulCalendar(["Plant overhaul", "Compressor overhaul"], overhauls)


def dated_plant(parts: int = 300, seed: int = 0) -> tuple[DemandTable, OverhaulCalendar, Receipts]:
    """The same plant as its ERP system would export it: dated issues, and past purchase orders."""
    (table, calendar), rng = simulated_plant(parts, seed), np.random.default_rng([seed, 1])
    starts, (rows, months) = first_days(table), table.demand.nonzero()
    # Small parts in steady use are drawn a few at a time, and the others all at once.
    is_drawn = ((table.demand > 0).mean(axis=1) > 0.5)[rows]
    totals = table.demand[rows, months].astype(np.int64)
    counts = 1 + rng.binomial(np.minimum(totals - 1, 12), 0.45 * is_drawn).astype(np.intp)
    month, number = (
        np.repeat(np.arange(len(rows)), counts),
        np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts),
    )
    sizes = totals[month] // counts[month] + (number < totals[month] % counts[month])
    days = rng.integers(starts[months[month]], starts[months[month] + 1]).astype(np.intp)
    requests = Requests(rows[month], days, sizes.astype(float)).in_order()

    supplier = rng.integers(len(SUPPLIERS), size=parts)
    names, late, spread = (np.array(column)[supplier] for column in zip(*SUPPLIERS, strict=True))
    bought = np.repeat(np.arange(parts), np.minimum(np.count_nonzero(table.demand[:, -36:], axis=1) // 3, 8))
    ordered = rng.integers(starts[-37], starts[-1], len(bought)).astype(float)
    quoted = table.details.lead_time.to_numpy() * PERIOD_DAYS["month"]
    received = ordered + np.ceil((quoted * late)[bought] * rng.lognormal(0, spread[bought]))
    receipts = Receipts(
        *(bought, [table.parts[row] for row in bought], ordered, np.where(received < starts[-1], received, np.nan)),
        *(names[bought].tolist(), [f"line {line + 1}" for line in range(len(bought))], [], "its purchase orders"),
    )
    details, last_day = table.details.assign(supplier=names.tolist()), date.fromordinal(int(starts[-1]) - 1)
    return replace(table, details=details, requests=requests, last_day=last_day), calendar, receipts


def _demand(
    rng: np.random.Generator, story: np.ndarray, start: np.ndarray, chance: Floats, size: Floats, overhauls: Floats
) -> Floats:
    month = np.arange(MONTHS)
    chances = np.repeat(chance[:, None], MONTHS, axis=1)
    for driver, name in enumerate(("plant", "compressor")):
        chances[story == name] = np.where(overhauls[:, driver] > 0, 0.9, chances[story == name] / 4)
    chances[month < start[:, None]] = 0
    chances[(story == "dying")[:, None] & (month >= rng.integers(24, 44, (len(story), 1)))] = 0
    surging = (story == "surge")[:, None] & (month >= MONTHS - 6)
    chances[surging] = 0.85
    demand = _draw(rng, chances, size) * np.where(surging, 3, 1)
    for part in np.flatnonzero(story == "spike"):
        demand[part, rng.integers(30, MONTHS)] = np.ceil(size[part] * rng.uniform(10, 25))
    return demand


def _draw(rng: np.random.Generator, chances: Floats, size: Floats) -> Floats:
    shape = (len(size), MONTHS)
    sizes = 1 + rng.poisson((size[:, None] - 1) * rng.gamma(1.5, 1 / 1.5, shape))
    return (sizes * (rng.random(shape) < chances.reshape(len(size), -1))).astype(float)
