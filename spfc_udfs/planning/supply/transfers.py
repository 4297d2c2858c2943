"""Excess in one store is moved to another that would otherwise buy."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, texts
from spfc_udfs.planning.policy.levels import StockLevels

if TYPE_CHECKING:
    import pandas as pd


def with_transfers(catalogue: Catalogue, levels: StockLevels) -> tuple[Catalogue, "pd.DataFrame"]:
    """A store gives only what is on its shelf and above its max, after all its planned demand. The neediest get it."""
    import pandas as pd

    table, position, store = catalogue.table, catalogue.position, levels.options.store
    spare = np.minimum(
        numbers(table, "on_hand") - catalogue.planned,
        position - catalogue.planned_later - np.fmax(levels.maximum, levels.options.decisions.last_buy),
    )
    spare = np.floor((spare / store.terms.supply.unit).round(6)) * store.terms.supply.unit
    need = np.where(position <= levels.minimum + 1e-9, levels.maximum - position, 0)

    givers = defaultdict(list)
    for row in sorted(np.flatnonzero(spare > 0).tolist(), key=lambda row: -spare[row]):
        givers[table.parts[row]].append(row)
    stores, descriptions = texts(table, "store"), texts(table, "description")
    (received, given), moves = np.zeros((2, len(need))), []
    takers = np.flatnonzero(need > 1e-9)
    for taker in takers[np.lexsort(((position - levels.ahead.mean)[takers], ~store.vital[takers]))].tolist():
        for giver in givers.get(table.parts[taker], ()):
            if (units := round(min(need[taker] - received[taker], spare[giver] - given[giver]), 9)) > 0:
                received[taker] += units
                given[giver] += units
                value = units * catalogue.price[taker]
                moves.append((table.parts[taker], descriptions[taker], stores[giver], stores[taker], units, value))
    frame = pd.DataFrame(moves, columns=["part", "description", "from_store", "to_store", "quantity", "value"])
    frame = frame.astype({"quantity": float, "value": float}).sort_values(
        ["value", "quantity"], ascending=False, ignore_index=True
    )
    return replace(catalogue, transfer_in=received, transfer_out=given), frame
