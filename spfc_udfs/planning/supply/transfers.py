"""Excess in one store is moved to another that would otherwise buy."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.planning.inputs.catalogue import texts
from spfc_udfs.planning.supply.shelf import Shelves

if TYPE_CHECKING:
    import pandas as pd


def with_transfers(shelves: Shelves) -> tuple[Shelves, "pd.DataFrame"]:
    """Vital stores get theirs first, and then those that are shortest."""
    import pandas as pd

    catalogue, levels, spare = shelves.catalogue, shelves.levels, _spare(shelves)
    table, need = catalogue.table, shelves.need(levels.minimum, levels.maximum)
    # What cannot be bought any more can still come from another store.
    lacking = np.nan_to_num(levels.decisions.need) - shelves.position
    need = np.where(shelves.life.is_closed, lacking * catalogue.in_use, need)

    givers = defaultdict(list)
    for row in sorted(np.flatnonzero(spare > 0).tolist(), key=lambda row: -spare[row]):
        givers[table.parts[row]].append(row)
    stores, descriptions = texts(table, "store"), texts(table, "description")
    (received, given), moves = np.zeros((2, len(need))), []
    takers = np.flatnonzero(need > 1e-9)
    turns = np.lexsort(((shelves.position - levels.ahead.mean)[takers], ~levels.store.vital[takers]))
    for taker in takers[turns].tolist():
        stocked = givers.get(table.parts[taker], [])
        if stocked and not _helps(shelves, taker, need[taker], (spare[stocked] - given[stocked]).sum()):
            continue
        for giver in stocked:
            if (units := round(min(need[taker] - received[taker], spare[giver] - given[giver]), 9)) > 0:
                received[taker] += units
                given[giver] += units
                value = units * catalogue.price[taker]
                moves.append((table.parts[taker], descriptions[taker], stores[giver], stores[taker], units, value))
    frame = pd.DataFrame(moves, columns=["part", "description", "from_store", "to_store", "quantity", "value"])
    frame = frame.astype({"quantity": float, "value": float}).sort_values(
        ["value", "quantity"], ascending=False, ignore_index=True
    )
    return shelves.with_transfers(received, given), frame


def _helps(shelves: Shelves, taker: int, need: float, units: float) -> bool:
    """Not where they make up no set, and the order is as large with them as without."""
    catalogue, store = shelves.catalogue, shelves.levels.store
    if (sets := store.sets[taker]) <= store.terms.supply.unit[taker] or shelves.life.closed[taker] or units >= need:
        return True
    without, after = order_quantity(
        np.array([need, need - units]), catalogue.min_order[[taker]], catalogue.pack[[taker]]
    )
    stock = shelves.stock[taker]
    return bool(after < without or shelves.lowest[taker] < 0 or (stock + units) // sets > stock // sets)


def _spare(shelves: Shelves) -> Floats:
    """What lies above the max after all planned demand, as far as the shelf can do without it until orders come."""
    levels, store = shelves.levels, shelves.levels.store
    unit = store.terms.supply.unit
    kept = np.fmax(levels.maximum, levels.decisions.kept)
    # The min covers a lead time's use only with a demand on top.
    meanwhile = np.minimum(levels.minimum + np.maximum(store.demands.size, unit), levels.maximum)
    longest = np.zeros(len(unit))
    arrives = shelves.flows.counts & (shelves.flows.units > 0)
    np.maximum.at(longest, shelves.flows.rows[arrives], shelves.flows.when[arrives])
    waiting = shelves.life.in_use_for(longest + shelves.delay * (longest > 0))
    beyond = store.demands.pace * (waiting - shelves.catalogue.lead_time).clip(0)
    # A part that is not bought again has no min to go by.
    meanwhile = np.where(shelves.life.is_closed, np.minimum(kept, levels.by_level[:, -1]), meanwhile) + beyond
    # Whatever its levels, it keeps what it will soon use itself.
    meanwhile = np.maximum(meanwhile, np.floor(store.demands.pace * shelves.life.in_use_for(shelves.catalogue.window)))
    spare = np.min(
        [shelves.terms["on_hand"], shelves.lowest - meanwhile, shelves.position - shelves.planned_later - kept], axis=0
    )
    return np.floor((spare / unit).round(6)) * unit
