"""What people have said of each part's size: today's min and max, unless they are our own, and its set size."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.stock.thin import Stated
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers
from spfc_udfs.tables.phrases import counted

if TYPE_CHECKING:
    import pandas as pd


def with_engineer(catalogue: Catalogue, old: "pd.DataFrame | None", has_memory: bool, notes: list[str]) -> Catalogue:
    """Levels that we exported come back as today's. The engineer's own are then carried on from the last plan.

    `old` is that plan, row for row. One from before these columns knows only the levels that were today's at its time.
    """
    low, high = (numbers(catalogue.table, name) for name in ("current_min", "current_max"))
    if old is not None:

        def then(prefix: str) -> tuple[Floats, Floats]:
            return old[f"{prefix}min"].to_numpy(float), old[f"{prefix}max"].to_numpy(float)

        is_ours = _came_back(low, high, *then("")) | _came_back(low, high, *then("old_"))
        before = np.array(then("current_"))
        is_same = np.isclose([low, high], before, equal_nan=True).all(axis=0) | np.isnan([low, high]).all(axis=0)
        theirs = np.array(then("engineer_"))
        if not has_memory and np.isnan(theirs).all():
            theirs = np.where(_came_back(*then("current_"), *then("old_")), np.nan, before)
        low, high = np.where((is_ours | is_same) & old.part.notna().to_numpy(), theirs, (low, high))
        if returned := int((is_ours & ~is_same).sum()):
            notes.append(
                f"Today's levels of {counted(returned, 'part')} are the last plan's own, so they count as no evidence."
            )
    return replace(catalogue, stated=Stated(low, high, numbers(catalogue.table, "set_size")))


def engineer_columns(catalogue: Catalogue) -> dict[str, Floats]:
    """For the next plan."""
    if (stated := catalogue.stated) is None or np.isnan([stated.minimum, stated.maximum]).all():
        return {}
    return {"engineer_min": stated.minimum, "engineer_max": stated.maximum}


def _came_back(low: Floats, high: Floats, our_min: Floats, our_max: Floats) -> Flags:
    """A system that orders only below its min has ours one higher, and one that orders a fixed lot has no max."""
    return (low >= our_min - 1e-9) & (low <= our_min + 1 + 1e-9) & (np.isclose(high, our_max) | np.isnan(high))
