"""What the reader understood: the types that planning, workbooks and commands share."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.requests.lines import Requests

if TYPE_CHECKING:
    import pandas as pd

# "period" is for plain numbers, whose length the file does not say. Numbered periods can have a unit too: "Week 7".
PeriodUnit = Literal["day", "week", "month", "quarter", "year", "period"]
PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}

PLAN_FORMAT_VERSION = 3  # of the plan workbook, which is read back as well as written


@dataclass(frozen=True)
class Choice:
    """`value` is for the question's field. `also` holds other fields that the answer sets, with their values."""

    label: str
    value: Any
    also: tuple[tuple[str, Any], ...] = ()
    samples: tuple[str, ...] = ()  # a few values of the column or sheet that it stands for


@dataclass(frozen=True)
class Question:
    """What would settle a refusal. `options.answered` turns the chosen answers into the next reading's options."""

    field: str  # of ReadOptions
    choices: list[Choice]
    several: bool = False  # more than one may be chosen
    text: str = ""  # as it is put to the planner, with no flag in it


class ReadError(SpfcError):
    """Input that cannot be read or decided. The message names the file, the cell, the cause and the cure."""

    def __init__(self, message: str, question: Question | None = None, *more: Question) -> None:
        super().__init__(message)
        # All that the file raises, to be asked at once.
        self.questions = [_worded(each, message) for each in (question, *more)] if question else []
        self.question = self.questions[0] if question else None


_PROMPTS = {
    "part_column": "Which column names the parts?",
    "date_column": "Which column holds the dates?",
    "quantity_column": "Which column holds the quantities?",
    "by": "Which column names the stores?",
    "only": "Which of them count?",
    "date_order": "How are the dates written?",
    "decimal": "Which number is meant?",
    "period_order": "In which order do the periods stand?",
    "lead_time_unit": "Which unit is meant?",
    "time_unit": "Which unit is meant?",
    "encoding": "In which letters is it written?",
} | dict.fromkeys(("sheet", "parts_sheet", "overhauls_sheet"), "Which sheet is it?")


def without_flags(message: str) -> str:
    """The sentences that name no option."""
    first, *others = re.split(r"(?<=[.?])\s(?=[A-Z])", message)
    return " ".join([first, *(sentence for sentence in others if not re.search(r"(?<![\w-])--[a-z]", sentence))])


def _worded(question: Question, message: str) -> Question:
    prompt = _PROMPTS.get(question.field, "How shall it be read?")
    return question if question.text else replace(question, text=f"{without_flags(message)} {prompt}")


def ask(field: str, **labels: str) -> Question:
    """A question whose answers are words: ask("decimal", point="1.5", comma="1,5")."""
    return Question(field, [Choice(label, value.replace("_", "-")) for value, label in labels.items()])


BLANK_BAD_CELLS = ask("bad_cells", blank="Take such cells as blank")


@dataclass(frozen=True)
class CellRange:
    """Cells from an open workbook, read like a file. The first row and column (1-based) place them for messages."""

    rows: list[list[Any]]
    name: str = "the selection"
    first_row: int = 1
    first_column: int = 1


@dataclass(frozen=True)
class DemandTable:
    """Demand per part and period, with whatever else is known of the parts.

    `details` has a row for each part, in order, NaN or "" where a part has no value. Its columns are those of
    `values.part_columns.DETAILS` that were found, with `store` and `order_lines`. What is reserved has been taken off
    `on_hand`, which can therefore be negative.

    With a store, a row is a part in a store, and `parts` repeats.
    """

    parts: list[str]
    periods: list[date] | list[int]  # each period's first day, or its number; oldest first, with no gap
    unit: PeriodUnit
    demand: Floats  # parts x periods, returns netted, never negative or NaN
    details: "pd.DataFrame"
    notes: list[str] = field(default_factory=list)  # every assumption, as a sentence for the planner
    source: str = ""  # the file's name, without its folder
    not_in_parts_table: list[str] = field(default_factory=list)  # the notes name only the first few of these
    only_in_parts_table: list[str] = field(default_factory=list)
    requests: Requests | None = None  # the dated issues up to `last_day`, returns netted, unless --period sums them
    last_day: date | None = None  # of the data; None where that is the last period's own last day
    doubts: list[Question] = field(default_factory=list)  # which did not stop the reading, such as a missing price
    units: list[str] = field(default_factory=list)  # what each row is counted in, "" where unknown; or none at all


@dataclass(frozen=True)
class OverhaulCalendar:
    """Overhauls from the demand table's first period to its last at least, and on as far as they are planned."""

    drivers: list[str]
    overhauls: Floats  # periods x drivers
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class DatedQuantities:
    """Planned demand or open orders: an entry for each line that is still open and whose part is in the table."""

    rows: Ints  # in the demand table
    when: Floats  # periods after the end of the history: 0 is the next period's first day
    dates: list[date | None]  # None for numbered periods
    quantities: Floats  # above 0
    references: list[str]  # the work order or purchase order, or ""
    unknown: list[tuple[str, date | None, float]]  # part, date and quantity of the lines with no row in the table
    notes: list[str]
    suppliers: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, *notes: str) -> "DatedQuantities":
        return cls(np.zeros(0, np.intp), np.zeros(0), [], np.zeros(0), [], [], list(notes))


@dataclass(frozen=True)
class Receipts:
    """Past purchase orders: an entry for each line with an order date. Days are ordinals."""

    rows: Ints  # in the demand table: the part's first row, or -1 for a part that is not there
    parts: list[str]
    ordered: Floats
    received: Floats  # NaN while the order is open; as written, so it may be before the order
    suppliers: list[str]  # "" where none is given
    places: list[str]  # where each line stands in its file, such as "row 12"
    notes: list[str]
    source: str = ""
