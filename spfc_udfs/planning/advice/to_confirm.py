"""Orders and cuts that rest on so little that someone should confirm them."""

from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Labels
from spfc_udfs.engine.clean import warning_signs
from spfc_udfs.planning.advice.spikes import Spikes
from spfc_udfs.planning.inputs.catalogue import identity, texts
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.tables.phrases import counted, quantity

if TYPE_CHECKING:
    import pandas as pd


def likely_obsolete(shelves: Shelves) -> tuple[Flags, Floats]:
    """The parts that are likely obsolete, and every part's periods with no demand."""
    catalogue = shelves.catalogue
    quiet = np.minimum(warning_signs.silence(catalogue.used), len(catalogue.table.periods) - catalogue.start)
    unused = warning_signs.has_stopped(catalogue.used, catalogue.year) | (quiet >= 4 * catalogue.year)
    has_grounds = shelves.levels.overrides.given | (shelves.levels.decisions.hold > 0) | (shelves.life.starts > 0)
    return unused & ~has_grounds & (shelves.term("planned") + shelves.planned_later == 0), quiet


def to_confirm(shelves: Shelves) -> Labels:
    """Why an order for the part should be confirmed first, or "". A known job needs no confirming."""
    catalogue, (unused, quiet) = shelves.catalogue, likely_obsolete(shelves)
    reasons, buys_stock = np.full(len(quiet), "", object), shelves.levels.maximum > 0
    for part in np.flatnonzero(unused & buys_stock).tolist():
        reasons[part] = f"Likely obsolete: no demand for {counted(quiet[part], catalogue.table.unit)}"
    reasons[~catalogue.used.any(axis=1) & buys_stock] = "Never used so far"
    is_too_many = shelves.levels.store.terms.supply.lot(0) > shelves.levels.decisions.need
    reasons[is_too_many & buys_stock] = "The smallest lot outlasts its use"
    return reasons


def on_order_lines(shelves: Shelves) -> Labels:
    """The same, and the levels that rest on a spike. Exceptions lists those as spikes, so only the buyer needs it."""
    reasons, spikes, levels = to_confirm(shelves), Spikes(shelves.catalogue).units, shelves.levels
    rests = (spikes > 0) & (2 * levels.maximum > spikes) & ~levels.overrides.given & (reasons == "")
    reasons[rests] = [f"Rests on one demand of {quantity(units)}" for units in spikes[rests].tolist()]
    return reasons


def level_cuts(shelves: Shelves) -> tuple[Flags, Floats]:
    """The parts whose levels fall below today's on little or no history, and every part's fall in units."""
    catalogue, levels, options = shelves.catalogue, shelves.levels, shelves.levels.options
    fall = np.maximum(options.today[1] - levels.maximum, options.today[0] - levels.minimum)
    # A min at the max only says "replace what is used", as one that is a unit lower does.
    is_cut = (options.today[1] > levels.maximum) | (
        np.minimum(options.today[0], options.today[1] - levels.store.terms.supply.unit) > levels.minimum
    )
    has_grounds = levels.overrides.given | shelves.life.is_closed | shelves.life.is_early
    return is_cut & warning_signs.is_thin(catalogue.used) & ~has_grounds, fall


def list_cuts(shelves: Shelves) -> "pd.DataFrame":
    """For the engineer, who may know what the history does not. Largest sum first."""
    import pandas as pd

    catalogue, levels, (parts, fall) = shelves.catalogue, shelves.levels, level_cuts(shelves)
    columns = {
        "criticality": np.array(texts(catalogue.table, "criticality"), object),
        "periods_with_demand": np.count_nonzero(catalogue.used, axis=1),
        "current_min": levels.options.today[0],
        "current_max": levels.options.today[1],
        "min": levels.minimum,
        "max": levels.maximum,
        "units": fall,
        "money": fall * catalogue.price,
    }
    frame = pd.DataFrame(
        identity(catalogue.table, np.flatnonzero(parts)) | {name: each[parts] for name, each in columns.items()}
    )
    return frame.sort_values(["money", "units"], ascending=False, ignore_index=True)
