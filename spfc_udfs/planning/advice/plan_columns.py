"""The plan's row for each part. docs/columns.md describes the columns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.classify.demand_pattern import demand_class
from spfc_udfs.planning.advice.to_confirm import on_order_lines
from spfc_udfs.planning.evidence.backtest import Backtest
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, texts
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.planning.supply.spend import urgency

if TYPE_CHECKING:
    import pandas as pd


def plan_columns(
    shelves: Shelves, order: Floats, typed: "pd.DataFrame", covered: Floats, test: Backtest | None, alerts: Labels
) -> dict[str, Any]:
    """Those of the first releases, in their order, since programs may read the CSV by position."""
    catalogue, levels, table = shelves.catalogue, shelves.levels, shelves.catalogue.table

    def given(*details: str) -> dict[str, Any]:
        return {detail: table.details[detail].to_numpy() for detail in details if detail in table.details}

    ordering = {"order_now": order, "order_value": order * catalogue.price}
    moving = ("planned", "due_later", "transfer_in", "transfer_out")
    return {
        "part": table.parts,
        **given("description", "criticality"),
        "class": _classes(catalogue),
        "method": levels.methods,
        "forecast": levels.forecast,
        "lead_time": catalogue.supplier_time,
        "lead_time_demand": levels.ahead.mean,
        "service_target": catalogue.service,
        "reorder_point": levels.reorder_point,
        **given("override"),
        "min": levels.minimum,
        "max": levels.maximum,
        "service_expected": covered,
        "price": catalogue.price,
        "stock_value": catalogue.price * levels.minimum,
        **given("current_min", "current_max", "on_hand", "on_order", "min_order", "pack"),
        **(ordering if "on_hand" in table.details else {}),
        "tracking_signal": test.signal if test else np.full(len(covered), np.nan),
        "tracking_alert": alerts,
        "flags": _flags(catalogue),
        **given("comment", "store", "supplier", "in_repair"),
        **{name: typed[name].to_numpy() for name in ("override", "override_max", "override_until", "comment")},
        **{name: numbers(table, name) for name in ("on_hand", "on_order")},
        **{name: shelves.terms[name] for name in moving if name in shelves.terms},
        **ordering,
        **_expectations(shelves),
    }


def later_columns(
    shelves: Shelves, wanted: Floats, order: Floats | None, risk: Floats, typed: "pd.DataFrame"
) -> dict[str, Any]:
    """They follow all others; add new ones at the end. `order` is given where a sum to spend limits it."""
    table = shelves.catalogue.table
    return {
        "one_off": typed.one_off.to_numpy(),
        "urgency": urgency(shelves, wanted, risk),
        "confirm": on_order_lines(shelves),
        "closed": shelves.life.closed,
        "position": shelves.position,
        **({"taken_over": shelves.terms["taken_over"]} if "taken_over" in shelves.terms else {}),
        **({} if order is None else {"waiting": (wanted - order).round(9)}),
        **({"erp_id": texts(table, "erp_id")} if "erp_id" in table.details else {}),
    }


def workings(shelves: Shelves, wanted: Floats, order: Floats | None) -> dict[str, Floats]:
    """What only the sheet's formulas need."""
    return {
        "order_step": shelves.catalogue.pack,
        **({} if np.isnan(shelves.headroom).all() else {"headroom": shelves.headroom}),
        **({} if order is None else {"wanted": wanted, "afforded": np.nan_to_num(order)}),
    }


def _expectations(shelves: Shelves) -> dict[str, Any]:
    catalogue, levels, life = shelves.catalogue, shelves.levels, shelves.life
    is_asked = (levels.store.demands.chance > 0) & ~life.is_early & (life.ends > 0)
    asked, held, bought = (np.where(flags, 1, np.nan) for flags in (is_asked, levels.maximum > 0, ~life.is_closed))
    return {
        "order_up_to": levels.rule.maximum,
        "lot": levels.rule.lot,
        "availability_expected": levels.expected.availability * asked,
        "average_value": levels.expected.stock * catalogue.price,
        "one_more": levels.one_more.availability * asked * bought,
        "one_more_value": (levels.one_more.stock - levels.expected.stock) * catalogue.price * bought,
        "one_fewer": levels.one_fewer.availability * asked * held,
        "one_fewer_value": (levels.expected.stock - levels.one_fewer.stock) * catalogue.price * held,
    }


def _classes(catalogue: Catalogue) -> np.ndarray:
    classes = np.empty(len(catalogue.start), object)
    for start in np.unique(catalogue.start):
        rows = catalogue.start == start
        classes[rows] = by_rows(lambda demand, kept: demand_class(demand[kept]), catalogue.used[:, start:], rows)
    classes[~catalogue.in_use] = demand_class(catalogue.table.demand[~catalogue.in_use])
    return classes


def _flags(catalogue: Catalogue) -> list[str]:
    table = catalogue.table
    inherits = np.bincount(catalogue.current, minlength=len(table.parts)) > 1
    flags = (
        catalogue.lead_time_flag.tolist(),
        np.where(np.isnan(catalogue.price) & catalogue.priced, "No price", "").tolist(),
        [f"Replaced by {successor}" if successor else "" for successor in texts(table, "replaced_by")],
        np.where(inherits, "Inherits history", "").tolist(),
    )
    return ["; ".join(filter(None, found)) for found in zip(*flags, strict=True)]
