"""A plan's lists and its parts, whole, under the workbook's headers. The page sorts, searches and formats them."""

from typing import Any

import numpy as np
import pandas as pd

from spfc_udfs.planning.inputs.catalogue import period_labels
from spfc_udfs.planning.inputs.columns import COLUMNS
from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.plan import Plan
from workbook_templates.plan import suppliers
from workbook_templates.plan.columns import header, number_format
from workbook_templates.plan.monthly import RECORD_NOTES
from workbook_templates.plan.part_view import steps_ahead
from workbook_templates.style import PERCENT, WHOLE

_WHO = ("part", "store", "description")
_ORDERS = (*_WHO, "urgency", "order_now", "order_value", "waiting", "confirm", "supplier", "on_hand", "on_order")
_PARTS = (*_WHO, "min", "max", "current_min", "current_max", "on_hand", "order_now", "availability_expected")
_LEVELS = ("min", "max", "on_hand", "order_now")  # these stand out in a part's view
_FURTHER_FACTS = (
    *("current_min", "current_max", "override_max", "override_until", "comment", "urgency", "waiting", "confirm"),
    *("planned", "transfer_in", "transfer_out", "supplier", "criticality"),
)


def lists(plan: Plan) -> list[dict[str, Any]]:
    parts, record = plan.parts, plan.track_record
    by_urgency = parts.sort_values(["urgency", "order_value", "order_now"], ascending=[True, False, False])
    found = [_list(plan, "Parts", "", parts.filter([*_PARTS, "attention"]))]

    def add(name: str, lead: str, table: pd.DataFrame | None, **more: Any) -> None:
        if table is not None:
            found.append(_list(plan, name, lead if len(table) else "There are none.", table) | more)

    add("Orders", "What to order now, most urgent first.", by_urgency[by_urgency.order_now > 0].filter(_ORDERS))
    if parts.on_hand.isna().all():
        found[-1]["lead"] = "There are none. A part needs its stock on hand, in a parts table, to be ordered."
    if "waiting" in parts:
        waiting = parts[parts.waiting > 0].assign(waiting_value=lambda rows: rows.waiting * rows.price)
        waiting = waiting.sort_values(["urgency", "waiting_value"], ascending=[True, False])
        names = (*_WHO, "urgency", "waiting", "waiting_value", "order_now", "confirm", "supplier")
        add("Waiting", "What the sum to spend does not reach, most urgent first.", waiting.filter(names))
    add("Transfers", "Stock to move before anything is bought. The orders allow for it.", plan.transfers)
    add("Exceptions", "The parts with most at stake. Under Parts, Attention marks the smaller cases.", plan.exceptions)
    add("Changes", "Levels that differ from the last plan's, largest sum first.", plan.changes)
    if record:
        add("Track record", "What each plan promised, and what then happened.", record.plans, notes=RECORD_NOTES)
        if not len(record.plans):
            found[-1] |= {"lead": "No plan has been judged yet.", "notes": []}
        add("Ran short", "Parts whose demand the last plan did not serve in full.", record.ran_short)
        if record.overrides is not None and len(record.overrides):
            add("Overrides", "The last plan's overrides against its own levels, on the demand since.", record.overrides)
    if plan.suppliers:
        table = plan.suppliers.table
        lead = "Quoted and real lead times. The last column is the stock that deliveries as quoted would save."
        columns = [
            _column(suppliers.HEADERS.get(name) or header(plan, name), values, PERCENT if name == "on_time" else WHOLE)
            for name, values in table.items()
        ]
        add("Suppliers", lead, table, columns=columns)
    if len(plan.cuts):
        add("Level cuts", "For the engineer: lower levels than today's, on little or no history.", plan.cuts)
    return found


def parts(plan: Plan) -> dict[str, Any]:
    """All that one part's view shows, for every part, so that opening one needs no Python."""
    table, demand, steps = plan.catalogue.table, plan.catalogue.demand, steps_ahead(plan)
    facts = [name for name, each in COLUMNS.items() if each.on_part or name in _FURTHER_FACTS]
    rows, periods = np.nonzero(demand)
    seasonal = np.flatnonzero(~np.isnan(plan.season.factors[:, 0])).tolist() if plan.season else []
    return {
        "texts": {name: _values(plan.parts[name]) for name in (*_WHO, "why") if name in plan.parts},
        "levels": _columns(plan, plan.parts.filter(_LEVELS)),
        "facts": _columns(plan, plan.parts.filter([name for name in facts if name not in (*_WHO, *_LEVELS)])),
        "periods": period_labels(table),
        "ahead": [f"+{step + 1}" for step in range(steps)],
        # Most of a history is 0, so only the rest is sent.
        "history": {
            "starts": np.searchsorted(rows, np.arange(len(demand) + 1)).tolist(),
            "periods": periods.tolist(),
            "units": demand[rows, periods].round(4).tolist(),
        },
        "forecast": _values(plan.parts.forecast),
        "seasons": {
            row: [_values(pd.Series(np.resize(line[row], steps))) for line in plan.season or ()] for row in seasonal
        },
    }


def _list(plan: Plan, name: str, lead: str, table: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": name,
        "lead": lead,
        "size": len(table),
        "columns": _columns(plan, table),
        "parts": _rows(plan, table),
    }


def _rows(plan: Plan, table: pd.DataFrame) -> list[int | None] | None:
    """Each line's row among the parts. That of a transfer is the store that receives."""
    if "part" not in table:
        return None
    table = table.rename(columns={"to_store": "store"})
    keys = [key for key in ("part", "store") if key in table and key in plan.parts]
    rows = {key: row for row, key in enumerate(zip(*(plan.parts[key] for key in keys), strict=True))}
    return list(map(rows.get, zip(*(table[key] for key in keys), strict=True)))


def _columns(plan: Plan, table: pd.DataFrame) -> list[dict[str, Any]]:
    """Without those that are empty."""
    filled = ((str(name), values) for name, values in table.items() if (values.notna() & (values != "")).any())
    return [_column(header(plan, name), values, number_format(name)) | {"name": name} for name, values in filled]


def _column(head: str, values: pd.Series, cell_format: str) -> dict[str, Any]:
    """`format` is for the browser's Intl.NumberFormat, and None for text."""
    decimals = len(cell_format.split(";")[0].partition(".")[2].rstrip("%"))
    shown = {
        "style": "percent" if "%" in cell_format else "decimal",
        "minimumFractionDigits": decimals,
        "maximumFractionDigits": 3 if cell_format == "General" else decimals,
        "signDisplay": "exceptZero" if cell_format.startswith("+") else "negative",
    }
    values = values.infer_objects()
    return {"head": head, "values": _values(values), "format": shown if values.dtype.kind in "fiu" else None}


def _values(values: pd.Series) -> list[Any]:
    if values.dtype.kind in "fiu":
        numbers = values.to_numpy(float, na_value=np.nan)
        return list(np.where(np.isfinite(numbers), numbers.round(6).astype(object), None))
    if values.name in ("reason", "why"):  # ours, which may name a flag
        return [in_words(text) if "--" in text else text for text in values.fillna("")]
    return [None if pd.isna(value) else str(value) for value in values]
