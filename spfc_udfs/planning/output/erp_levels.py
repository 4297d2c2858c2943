"""A min and a max as each ERP system needs them stated. docs/erp-systems.md gives each system's rule and its source.

spfc orders at or below the min, up to the max. A system that orders only *below* its min needs that one unit higher.
A system that orders a fixed quantity needs the gap between min and max. A file holds the levels and nothing else, since
the planning method, the vendor and the like are the planner's choices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.lead_time.grid import units_in_one
from spfc_udfs.engine.stock.ordering import order_quantity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Levels:
    """A value a part, with the max above the min unless both are 0."""

    part: np.ndarray
    store: np.ndarray  # "" where none is known
    minimum: Floats
    maximum: Floats
    unit: Floats
    site: str
    lot: Floats  # the gap between min and max, as the supplier delivers it
    rule: np.ndarray  # the system's own ID of the part's rule, or ""

    @classmethod
    def of(cls, parts: "pd.DataFrame", store: str, site: str) -> "Levels":
        low, high = parts["min"].to_numpy(float), parts["max"].to_numpy(float)
        unit = 1 / units_in_one(np.column_stack((low, high))) if len(parts) else np.zeros(0)
        # With the max at the min, spfc orders only below it.
        low = np.where(high > low, low, high - unit).clip(0).round(9)
        pack = parts.pack.to_numpy(float)
        lot = order_quantity(high - low, parts.min_order.fillna(0).to_numpy(float), np.where(pack > 0, pack, unit))
        stores = parts.store.replace("", store).to_numpy()
        return cls(parts.part.to_numpy(), stores, low, high, unit, site, lot, parts.erp_id.to_numpy())

    @property
    def stocked(self) -> np.ndarray:
        return self.maximum > 0

    @property
    def below(self) -> Floats:
        """The min of a system that orders only below it."""
        return (self.minimum + self.unit * self.stocked).round(9)


@dataclass(frozen=True)
class System:
    title: str
    columns: Callable[[Levels], dict[str, Any]]
    store: str  # its word for a store
    how: str  # to load the file
    needs_store: bool = True
    first_line: str = ""  # above the headers
    orders_below: bool = False
    whole_parts: bool = False  # a part's rows replace those of all its stores
    updates: Callable[[Levels], dict[str, Any]] | None = None  # for rules with an ID, where `columns` makes new ones
    needs_site: bool = False
    tried: bool = False  # the real system has loaded such files

    def stated(self, levels: Levels) -> tuple[Floats, Floats]:
        """The min and max that it would show."""
        return levels.below if self.orders_below else levels.minimum, levels.maximum


def _plain(levels: Levels) -> dict[str, Any]:
    stores = {"store": levels.store} if any(levels.store) else {}
    return {"part": levels.part, **stores, "min": levels.minimum, "max": levels.maximum}


def _sap(levels: Levels) -> dict[str, Any]:
    return {"MATNR": levels.part, "WERKS": levels.store, "MINBE": levels.below, "MABST": levels.maximum}


def _maximo(levels: Levels) -> dict[str, Any]:
    # It orders whole lots to get above the reorder point, so 0 would hold one: -1 holds none.
    return {
        "ITEMNUM": levels.part,
        "SITEID": levels.site,
        "LOCATION": levels.store,
        "MINLEVEL": np.where(levels.stocked, levels.minimum, -1.0),
        "ORDERQTY": np.where(levels.stocked, levels.lot, 1.0),
        "MAXLEVEL": levels.maximum,
    }


def _business_central(levels: Levels) -> dict[str, Any]:
    keys = {"Location Code": levels.store, "Item No.": levels.part, "Variant Code": ""}
    return (keys if any(levels.store) else {"No.": levels.part}) | {
        "Reorder Point": levels.minimum,
        "Maximum Inventory": levels.maximum,
    }


def _odoo(levels: Levels) -> dict[str, Any]:
    return {
        "product_id": levels.part,
        **({"location_id": levels.store} if any(levels.store) else {}),
        "product_min_qty": levels.below,
        "product_max_qty": levels.maximum,
        "trigger": "auto",  # an imported rule is otherwise Manual, and buys nothing
    }


def _odoo_updates(levels: Levels) -> dict[str, Any]:
    return {"id": levels.rule, "product_min_qty": levels.below, "product_max_qty": levels.maximum}


def _erpnext(levels: Levels) -> dict[str, Any]:
    # An item's further warehouses are rows with no ID. The rows of one item must therefore stand together.
    is_first = np.append(True, levels.part[1:] != levels.part[:-1])[: len(levels.part)]
    return {
        "ID": np.where(is_first, levels.part, ""),
        "reorder_levels.warehouse": levels.store,
        "reorder_levels.warehouse_reorder_level": levels.minimum,
        "reorder_levels.warehouse_reorder_qty": levels.lot,
        "reorder_levels.material_request_type": "Purchase",
    }


SYSTEMS = {
    "sap": System(
        "SAP",
        _sap,
        "plant",
        "Load it into the material master's MRP 1 view, with MASS, MM17 or LSMW. The levels act only on parts with a "
        "reorder point MRP type and the lot size HB. V1 takes reservations off the stock, as spfc does; VB does not.",
        orders_below=True,
    ),
    "maximo": System(
        "Maximo",
        _maximo,
        "storeroom",
        "Import it as a flat file under External Systems. Its first line names the system and the enterprise service: "
        "change those if yours differ.",
        first_line="EXTSYS1,MXINVENTORYInterface,Change,EN",
        needs_site=True,
    ),
    "business-central": System(
        "Business Central",
        _business_central,
        "location",
        "Paste it into a configuration package for the table Item or, with locations, Stockkeeping Unit. The levels "
        "act only on parts whose Reordering Policy is Maximum Qty.",
        needs_store=False,
    ),
    "odoo": System(
        "Odoo",
        _odoo,
        "location",
        "Import it under Inventory, Operations, Replenishment, with Import records.",
        updates=_odoo_updates,
        tried=True,
        orders_below=True,
        needs_store=False,
    ),
    "erpnext": System(
        "ERPNext",
        _erpnext,
        "warehouse",
        "Load it with Data Import, for Item, as Update Existing Records. ERPNext orders nothing unless Stock "
        "Settings has Raise Material Request When Stock Reaches Re-order Level ticked.",
        whole_parts=True,
    ),
    "csv": System(
        "any system",
        _plain,
        "store",
        "Order up to the max at or below the min; 0 and 0 is none.",
        needs_store=False,
        tried=True,
    ),
}


def system_named(name: str) -> System:
    if (system := SYSTEMS.get(name.strip().lower().replace(" ", "-").replace("_", "-"))) is None:
        raise SpfcError(f"There is no export for {name!r}. Choose one of: {', '.join(SYSTEMS)}.")
    return system
