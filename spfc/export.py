"""A plan's changed levels, overrides included, as a file for the ERP system."""

from pathlib import Path

import numpy as np
import pandas as pd

from spfc_udfs.planning.output.erp_levels import Levels, system_named
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.writing import write_csv
from workbook_templates.plan.reading import read_plan


def export_levels(
    plan: Path, name: str, out: Path, everything: bool = False, store: str = "", site: str = ""
) -> list[str]:
    """`store` is for a plan without stores, and `site` is Maximo's. Returns what the planner should know."""
    system, read = system_named(name), read_plan(plan)
    parts = read.parts.dropna(subset=["min", "max"]).sort_values("part", kind="stable")
    stated = system.stated(Levels.of(parts, store, site))
    # The parts table's levels came from the system, so they are in its own terms.
    is_known = parts.current_min.notna()
    differs = (stated[0] != parts.current_min) | (parts.current_max.notna() & (stated[1] != parts.current_max))
    moved = (
        (parts["min"] != parts.old_min)
        | (parts["max"] != parts.old_max)
        | parts.override.notna()
        | parts.override_max.notna()
    )
    changed = np.where(is_known, differs, moved) | everything
    if system.whole_parts:
        changed = parts.part.isin(parts.part[changed]).to_numpy()

    levels = Levels.of(parts[changed], store, site)
    frame = pd.DataFrame(system.columns(levels), index=range(len(levels.part)))
    write_csv(frame, out, "utf-8-sig" if name.lower() == "csv" else "utf-8", system.first_line)
    said = [*read.notes, f"Wrote the levels of {counted(len(frame), 'part')} for {system.title} to {out}."]
    if not changed.all():
        against = "the parts table's" if is_known.any() else "the last plan's"
        said.append(f"Left out: {(~changed).sum():,} that are the same as {against}. --all writes every part.")
    if system.needs_store and not all(levels.store):
        said.append(f"The {system.store} is blank: fill it in, or give --store.")
    if "SITEID" in frame and not site:
        said.append("SITEID is blank: fill it in, or give --site.")
    untried = "No real system has loaded such a file yet, so try a few rows in a test system first."
    return [*said, system.how, *[untried] * (name.lower() != "csv")]
