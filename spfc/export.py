"""A plan's changed levels, overrides included, as a file for the ERP system."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.output.erp_levels import SYSTEMS, Levels, System, system_named
from spfc_udfs.planning.output.reorder_rows import with_new_levels
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.writing import free_name, write_csv
from workbook_templates.plan.reading import read_plan


def export_needs(plan: Path, name: str) -> list[str]:
    """The keywords of `export_levels` without which the file would have blanks, or would do harm."""
    system = system_named(name)
    no_store = system.needs_store and not read_plan(plan).parts.store.all()
    return ["store"] * no_store + ["site"] * system.needs_site + ["rules"] * system.whole_parts


def export_levels(
    plan: Path,
    name: str,
    out: Path,
    everything: bool = False,
    store: str = "",
    site: str = "",
    rules: Path | None = None,
) -> list[str]:
    """Returns what the planner should know.

    `store` is for a plan without stores, `site` is Maximo's, and `rules` is ERPNext's export of its reorder rows. Where
    Odoo has rules for only some of the parts, the others go to a second file beside `out`.
    """
    system, read = system_named(name), read_plan(plan)
    if rules and not system.whole_parts:
        raise SpfcError(f"The export for {system.title} takes no file of rules. Leave out --rules.")
    parts = read.parts.dropna(subset=["min", "max"]).sort_values("part", kind="stable")
    changed = _changed(parts, system.stated(Levels.of(parts, store, site))) | everything
    if system.whole_parts:
        changed = parts.part.isin(parts.part[changed]).to_numpy()
    left_out = []
    if not changed.all():
        against = "the parts table's" if parts.current_min.notna().any() else "the last plan's"
        left_out = [f"Left out: {(~changed).sum():,} that are the same as {against}. --all writes every part."]
    write = _rules_by_id if system.updates else _whole_parts if system.whole_parts else _one_file
    said = write(_Job(system, parts[changed], out, store, site, Path(rules) if rules else None))
    untried = "No real system has loaded such a file yet, so try a few rows in a test system first."
    return [*read.notes, *said, *left_out, system.how, *[untried] * (not system.tried)]


@dataclass(frozen=True)
class _Job:
    system: System
    parts: pd.DataFrame
    out: Path
    store: str
    site: str
    rules: Path | None

    @property
    def levels(self) -> Levels:
        return Levels.of(self.parts, self.store, self.site)

    def write(self, columns: Callable[[Levels], dict[str, Any]], what: str = "the levels") -> str:
        frame = pd.DataFrame(columns(self.levels), index=range(len(self.parts)))
        write_csv(frame, self.out, "utf-8-sig" if self.system is SYSTEMS["csv"] else "utf-8", self.system.first_line)
        return f"Wrote {what} of {counted(len(frame), 'part')} for {self.system.title} to {self.out}."


def _changed(parts: pd.DataFrame, stated: tuple[Floats, Floats]) -> Flags:
    """The parts table's levels came from the system, so they are in its own terms."""
    differs = (stated[0] != parts.current_min) | (parts.current_max.notna() & (stated[1] != parts.current_max))
    moved = (parts["min"] != parts.old_min) | (parts["max"] != parts.old_max)
    return np.where(parts.current_min.notna(), differs, moved | parts.override.notna() | parts.override_max.notna())


def _one_file(job: _Job) -> list[str]:
    said = [job.write(job.system.columns)]
    if job.system.needs_store and not all(job.levels.store):
        said.append(f"The {job.system.store} is blank: fill it in, or give --store.")
    if job.system.needs_site and not job.site:
        said.append("SITEID is blank: fill it in, or give --site.")
    return said


def _whole_parts(job: _Job) -> list[str]:
    if not job.rules:
        return [
            *_one_file(job),
            f"Take care: the file replaces all reorder rows of its items, so any {job.system.store} that is not in it "
            "loses its row, and every request becomes a Purchase. To change nothing but the levels, export the items "
            "with their reorder rows, and give that file as --rules.",
        ]
    headers, rows = with_new_levels(job.rules, job.levels)
    write_csv(pd.DataFrame(rows, columns=headers), job.out, "utf-8")
    return [
        f"Wrote the levels of {counted(len(job.parts), 'part')} for {job.system.title} to {job.out}, with all else as "
        f"it stands in {job.rules.name}."
    ]


def _rules_by_id(job: _Job) -> list[str]:
    """A rule is changed by its ID. In the same file, a new rule's columns would blank those of the others."""
    assert job.system.updates
    ids, said = job.parts.erp_id, []
    several = ids.str.contains(" ")
    known, new = job.parts[(ids != "") & ~several], job.parts[ids == ""]
    if len(known):
        said.append(replace(job, parts=known).write(job.system.updates, "the new levels in the rules"))
    if len(new) or not len(known):
        out = free_name(job.out.with_stem(f"{job.out.stem} new rules")) if len(known) else job.out
        said.append(replace(job, parts=new, out=out).write(job.system.columns, "new rules with the levels"))
    if len(new) and not len(known):
        said.append(
            f"{job.system.title} refuses a new rule for a product that has one there. To change those in place, export "
            "the reordering rules with their ID, and plan with that file as a further parts table."
        )
    if len(new) and not job.store and not new.store.all():
        said.append(f"New rules go to the first warehouse. For another, give --store with its {job.system.store}.")
    if several.any():
        said.append(
            f"Not written, as each has rules in several places and this plan sums them: "
            f"{listed(job.parts.part[several].tolist(), 20)}. Plan each store apart, with --by."
        )
    return said
