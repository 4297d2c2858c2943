"""Last month's plan, and the overrides and comments that are carried forward from it."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.planning.inputs.catalogue import names, numbers, plan_start, texts
from spfc_udfs.planning.inputs.rule import Overrides
from spfc_udfs.tables.model import DemandTable
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.phrases import counted, listed, quantity
from spfc_udfs.tables.values.timeline import day_at

if TYPE_CHECKING:
    import pandas as pd

TYPED = ("override", "override_max", "override_until", "comment")  # the planner's own columns
FROM_TABLE = {column: f"table_{column}" for column in TYPED}  # what the parts table said of them at the time


@dataclass(frozen=True)
class PreviousPlan:
    name: str
    parts: "pd.DataFrame"  # the Plan sheet under its CSV names, with `store` and TYPED always there
    kept: "pd.DataFrame"  # part, store and TYPED, for parts that had gone from the history already
    record: "pd.DataFrame"  # how the plans before it did
    last_period: str | None  # of its history, as the History sheet heads it
    promised: float  # availability; NaN where it stated none
    notes: list[str]
    has_workings: bool  # so that it tells what was typed from what the parts table said

    def of(self, table: DemandTable) -> "pd.DataFrame":
        """A row for each of the table's; `part` is NaN for one that is new."""
        return _aligned(self.parts, table)[0]


@dataclass(frozen=True)
class Carried:
    typed: "pd.DataFrame"  # TYPED, a row a part
    from_table: "pd.DataFrame"  # the FROM_TABLE columns
    gone: "pd.DataFrame"  # part, store and TYPED, for parts that are no longer in the table


def carried(table: DemandTable, previous: PreviousPlan | None, notes: list[str]) -> Carried:
    """What was typed in the last plan stands. Where nothing was, the parts table has the word."""
    import pandas as pd

    days = [None if np.isnan(at) else day_at(table, at) for at in numbers(table, "override_until").tolist()]
    own = (
        numbers(table, "override"),
        numbers(table, "override_max"),
        pd.Series(days, dtype=object),
        texts(table, "comment"),
    )
    given = pd.DataFrame(dict(zip(TYPED, own, strict=True)))
    from_table = given[[column for column in TYPED if column in table.details]].rename(columns=FROM_TABLE)
    if previous is None:
        return Carried(given, from_table, pd.DataFrame(columns=["part", "store", *TYPED]))

    earlier = pd.concat([previous.parts, previous.kept], ignore_index=True) if len(previous.kept) else previous.parts
    old, gone = _aligned(earlier, table)
    typed, clashes = given.copy(), []
    for column in TYPED:
        was, now = _plain(old[column]), _plain(given[column])
        if previous.has_workings and column in table.details:
            said = _plain(old[FROM_TABLE[column]]) if FROM_TABLE[column] in old else np.full(len(was), "", object)
            stands, is_news = was != said, now != said
        else:
            stands, is_news = now == "", now != ""
        typed[column] = old[column].where(stands & old.part.notna(), given[column])
        clashing = (was != now) & (was != "") & (now != "") & is_news & (stands | (not previous.has_workings))
        each = zip(names(table, clashing), was[clashing], now[clashing], strict=True) if clashing.any() else ()
        clashes += [f"{name} ({_shown(ours)} against {_shown(theirs)})" for name, ours, theirs in each]
    typed = typed.astype({"override": float, "override_max": float}).assign(comment=typed.comment.fillna(""))

    gone = gone.loc[_is_typed(gone), ["part", "store", *TYPED]].reset_index(drop=True)
    notes += previous.notes
    notes.append(f"From {previous.name}: the overrides and comments of {counted(_is_typed(old).sum(), 'part')}.")
    if clashes:
        used = "last plan's" if previous.has_workings else "parts table's"
        notes.append(f"The last plan and the parts table differ, and the {used} word is used: {listed(clashes, 50)}.")
    if len(gone):
        notes.append(
            f"No longer in the history, but with an override or a comment: {listed(gone.part.tolist())}. They are on "
            "the sheet Overrides kept, and apply again if the part comes back."
        )
    return Carried(typed, from_table, gone)


def in_force(typed: "pd.DataFrame", start: date | int) -> Overrides:
    """The overrides that have not ended before the plan's first day."""

    def has_ended(until: Any) -> bool:
        if isinstance(until, date):
            return until < (start if isinstance(start, date) else date.today())
        return until is not None and isinstance(start, int) and until < start

    ended = np.array([has_ended(until) for until in typed.override_until.tolist()], bool)
    return Overrides(*(np.where(ended, np.nan, typed[column].to_numpy(float)) for column in TYPED[:2]))


def overrides_now(table: DemandTable, typed: "pd.DataFrame", notes: list[str]) -> Overrides:
    overrides = in_force(typed, plan_start(table))
    ended = (typed.override.notna() | typed.override_max.notna()).to_numpy() & ~overrides.given
    if ended.any():
        notes.append(f"Past their end date, so shown but not used: the overrides of {listed(names(table, ended))}.")
    if (crossed := overrides.maximum < overrides.minimum).any():
        notes.append(
            f"The override max is below the override, and was raised to it, for {listed(names(table, crossed))}."
        )
    return overrides


def held_levels(old: "pd.DataFrame") -> tuple[Floats, Floats]:
    """The model's min and max in the last plan; NaN for a new part."""
    return old.reorder_point.to_numpy(float), old.order_up_to.to_numpy(float)


def _aligned(earlier: "pd.DataFrame", table: DemandTable) -> tuple["pd.DataFrame", "pd.DataFrame"]:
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


def _is_typed(rows: "pd.DataFrame") -> np.ndarray:
    return np.asarray(np.any([_plain(rows[column]) != "" for column in TYPED], axis=0))
