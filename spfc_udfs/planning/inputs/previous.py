"""Last month's plan, and what the planner typed there that is carried forward."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.planning.inputs.catalogue import names, numbers, plan_start, texts
from spfc_udfs.planning.inputs.columns import COLUMNS, FROM_TABLE, TYPED
from spfc_udfs.planning.inputs.rule import Overrides
from spfc_udfs.planning.inputs.seal import typed_over
from spfc_udfs.tables.model import DemandTable
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.phrases import counted, listed, quantity
from spfc_udfs.tables.values.timeline import day_at

if TYPE_CHECKING:
    import pandas as pd

OWN = "own: "  # before the header of a column that the planner added, so that it cannot be taken for one of ours


@dataclass(frozen=True)
class PreviousPlan:
    name: str
    parts: "pd.DataFrame"  # the Plan sheet under its CSV names, with the READ columns always there, and the OWN ones
    kept: "pd.DataFrame"  # part, store, TYPED and OWN, for parts that had gone from the history already
    record: "pd.DataFrame"  # how the plans before it did
    last_period: str | None  # of its history, as its own sheet heads it
    promised: float  # availability; NaN where it stated none
    notes: list[str]
    has_workings: bool  # so that it tells what was typed from what the parts table said
    options: Mapping[str, Any] = field(default_factory=dict)  # as they were given, by name, with its files' paths
    origin: Mapping[str, str] = field(default_factory=dict)  # what its host noted of where it came from
    today: date | int | None = None  # when it was made
    first_day: date | int | None = None  # of the first plan in its period: its own, unless it was planned again
    changes: "pd.DataFrame | None" = None  # part, store and reason
    judging: "pd.DataFrame | None" = None  # the plan before it, where that is still being judged on a period
    is_unfinished: bool = False  # its last period
    other_sheets: tuple[str, ...] = ()  # that someone added
    has_memory: bool = False  # of all its options, as from format 3 on
    ran_short: "pd.DataFrame | None" = None  # these two as its Track record listed them
    overrides: "pd.DataFrame | None" = None

    def of(self, table: DemandTable) -> "pd.DataFrame":
        """A row for each of the table's; `part` is NaN for one that is new."""
        return aligned(self.parts, table)[0]


@dataclass(frozen=True)
class Carried:
    typed: "pd.DataFrame"  # TYPED, a row a part
    from_table: "pd.DataFrame"  # the FROM_TABLE columns
    gone: "pd.DataFrame"  # part, store, TYPED and OWN, for parts that are no longer in the table
    own: "pd.DataFrame"  # the planner's own columns under their headers, a row a part


def carried(table: DemandTable, previous: PreviousPlan | None, notes: list[str]) -> Carried:
    """What was typed in the last plan stands. Where nothing was, the parts table has the word."""
    import pandas as pd

    given = pd.DataFrame({column: _from_table(table, column) for column in TYPED})
    from_table = given[[column for column in TYPED if column in table.details]].rename(columns=FROM_TABLE)
    if previous is None:
        return Carried(given, from_table, pd.DataFrame(columns=["part", "store", *TYPED]), given[[]])

    earlier = pd.concat([previous.parts, previous.kept], ignore_index=True) if len(previous.kept) else previous.parts
    old, gone = aligned(earlier, table)
    typed, clashes = given.copy(), []
    for column in TYPED:
        was, now = _plain(old[column]), _plain(given[column])
        if previous.has_workings and column in table.details:
            said = _plain(old[FROM_TABLE[column]]) if FROM_TABLE[column] in old else np.full(len(was), "", object)
            stands, is_news = was != said, now != said
        else:
            stands, is_news = now == "", now != ""
        word = old[column].where(stands & old.part.notna(), given[column])
        kind = COLUMNS[column].kind
        typed[column] = word.fillna("") if kind == "text" else word if kind == "day" else word.astype(float)
        clashing = (was != now) & (was != "") & (now != "") & is_news & (stands | (not previous.has_workings))
        each = zip(names(table, clashing), was[clashing], now[clashing], strict=True) if clashing.any() else ()
        clashes += [f"{name} ({_shown(ours)} against {_shown(theirs)})" for name, ours, theirs in each]

    own = [column for column in earlier if column.startswith(OWN)]
    gone = gone.loc[_is_typed(gone, own), ["part", "store", *TYPED, *own]].reset_index(drop=True)
    notes += previous.notes
    notes.append(f"From {previous.name}: the overrides and comments of {counted(_is_typed(old, []).sum(), 'part')}.")
    if own:
        headers = listed([column.removeprefix(OWN) for column in own], 20)
        notes.append(f"Your own columns are carried forward, as values: {headers}.")
    if clashes:
        used = "last plan's" if previous.has_workings else "parts table's"
        notes.append(f"The last plan and the parts table differ, and the {used} word is used: {listed(clashes, 50)}.")
    if len(gone):
        notes.append(
            f"No longer in the history, but with an override or a comment: {listed(gone.part.tolist())}. They are on "
            "the sheet Overrides kept, and apply again if the part comes back."
        )
    notes += _dropped(table, previous, old)
    return Carried(typed, from_table, gone, old[own].rename(columns=lambda column: column.removeprefix(OWN)))


def _from_table(table: DemandTable, column: str) -> Any:
    import pandas as pd

    if (kind := COLUMNS[column].kind) == "day":
        return pd.Series([None if at != at else day_at(table, at) for at in numbers(table, column).tolist()], dtype="O")
    return texts(table, column) if kind == "text" else numbers(table, column)


def _dropped(table: DemandTable, previous: PreviousPlan, old: "pd.DataFrame") -> list[str]:
    """Stock, prices and the like come anew from the parts table."""
    said = []
    for column, changed in typed_over(old).items():
        is_text = COLUMNS[column].kind == "text"
        was, now = _plain(old[column]), np.array(texts(table, column) if is_text else numbers(table, column), object)
        if (lost := changed & (was != "") & (was != now)).any():
            each = [f"{name} ({_shown(value)})" for name, value in zip(names(table, lost), was[lost], strict=True)]
            said.append(
                f"Typed in {previous.name} under {COLUMNS[column].header.format(unit=table.unit)}, and not carried "
                f"forward: {listed(each, 20)}. To keep such a figure, put it in the parts table."
            )
    if previous.other_sheets:
        said.append(f"Your own sheets stay in {previous.name}, and are not carried: {listed(previous.other_sheets)}.")
    return said


def in_force(typed: "pd.DataFrame", start: date | int, closed: Flags | bool = False) -> Overrides:
    """The overrides that have not ended before the plan's first day, of parts that are still bought."""

    def has_ended(until: Any) -> bool:
        if isinstance(until, date):
            return until < (start if isinstance(start, date) else date.today())
        return until is not None and isinstance(start, int) and until < start

    ended = np.array([has_ended(until) for until in typed.override_until.tolist()], bool) | closed
    return Overrides(*(np.where(ended, np.nan, typed[name].to_numpy(float)) for name in ("override", "override_max")))


def overrides_now(table: DemandTable, typed: "pd.DataFrame", closed: Flags, notes: list[str]) -> Overrides:
    overrides = in_force(typed, plan_start(table), closed)
    unused = (typed.override.notna() | typed.override_max.notna()).to_numpy() & ~overrides.given
    for parts, why in ((unused & ~closed, "Past their end date"), (unused & closed, "No longer bought")):
        if parts.any():
            notes.append(f"{why}, so shown but not used: the overrides of {listed(names(table, parts))}.")
    if (crossed := overrides.maximum < overrides.minimum).any():
        notes.append(
            f"The override max is below the override, and was raised to it, for {listed(names(table, crossed))}."
        )
    return overrides


def held_levels(old: "pd.DataFrame") -> tuple[Floats, Floats]:
    """The model's min and max in the last plan; NaN for a new part, and where they may rest on a one-off."""
    stand = old.one_off.fillna("") == ""
    return old.reorder_point.where(stand).to_numpy(float), old.order_up_to.where(stand).to_numpy(float)


def aligned(earlier: "pd.DataFrame", table: DemandTable) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """The earlier rows in the table's order, and those that have no place in it."""
    rows = {key: row for row, key in enumerate(zip(table.parts, texts(table, "store"), strict=True))}
    # A spreadsheet may have turned 00417 into 417 in a CSV.
    same = match_parts(list(dict.fromkeys(earlier.part)), list(dict.fromkeys(table.parts)))
    places = np.array(
        [rows.get((same.get(part, part), store), -1) for part, store in zip(earlier.part, earlier.store, strict=True)],
        int,
    )
    placed = np.zeros(len(places), bool)
    placed[np.unique(places, return_index=True)[1]] = True
    placed &= places >= 0
    return earlier[placed].set_index(places[placed]).reindex(range(len(table.parts))), earlier[~placed]


def _plain(values: "pd.Series") -> np.ndarray:
    """With "" for every kind of blank, so that blanks are equal."""
    return np.asarray(values.astype(object).where(values.notna(), ""))


def _shown(value: Any) -> str:
    return quantity(value) if isinstance(value, float) else str(value)


def _is_typed(rows: "pd.DataFrame", own: list[str]) -> np.ndarray:
    return np.asarray(np.any([_plain(rows[column]) != "" for column in (*TYPED, *own)], axis=0))
