"""The plan's row for each part. docs/plan.md describes the columns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.classify.demand_pattern import demand_class
from spfc_udfs.engine.stock.ordering import order_now
from spfc_udfs.planning.evidence.backtest import Backtest
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, texts
from spfc_udfs.planning.policy.levels import StockLevels

if TYPE_CHECKING:
    import pandas as pd


def plan_columns(
    catalogue: Catalogue,
    levels: StockLevels,
    typed: "pd.DataFrame",
    covered: Floats,
    test: Backtest | None,
    alerts: Labels,
) -> dict[str, Any]:
    """New columns go at the end, since programs may read the CSV by position."""
    table, position = catalogue.table, catalogue.position

    def given(*details: str) -> dict[str, Any]:
        return {detail: table.details[detail].to_numpy() for detail in details if detail in table.details}

    order = order_now(position, levels.minimum, levels.maximum, catalogue.min_order, catalogue.pack)
    order[np.isnan(position)] = np.nan
    ordering = {"order_now": order, "order_value": order * catalogue.price}
    moving = ("planned", "due_later", "transfer_in", "transfer_out")
    return {
        "part": table.parts,
        **given("description", "criticality"),
        "class": _classes(catalogue),
        "method": levels.methods,
        "forecast": levels.forecast,
        "lead_time": catalogue.lead_time if catalogue.bought_in is None else catalogue.bought_in,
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
        **{name: values.to_numpy() for name, values in typed.items()},
        **{name: numbers(table, name) for name in ("on_hand", "on_order")},
        **{name: getattr(catalogue, name) for name in moving if np.ndim(getattr(catalogue, name))},
        **ordering,
        **_expectations(catalogue, levels),
    }


def _expectations(catalogue: Catalogue, levels: StockLevels) -> dict[str, Any]:
    asked, held = (
        np.where(flags, 1, np.nan) for flags in (levels.options.store.demands.chance > 0, levels.maximum > 0)
    )
    return {
        "order_up_to": levels.rule.maximum,
        "lot": levels.rule.lot,
        "availability_expected": levels.expected.availability * asked,
        "average_value": levels.expected.stock * catalogue.price,
        "one_more": levels.one_more.availability * asked,
        "one_more_value": (levels.one_more.stock - levels.expected.stock) * catalogue.price,
        "one_fewer": levels.one_fewer.availability * asked * held,
        "one_fewer_value": (levels.expected.stock - levels.one_fewer.stock) * catalogue.price * held,
    }


def _classes(catalogue: Catalogue) -> np.ndarray:
    classes = np.empty(len(catalogue.start), object)
    for start in np.unique(catalogue.start):
        rows = catalogue.start == start
        classes[rows] = demand_class(catalogue.demand[rows, start:])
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
