"""How an option is declared: once, on the field that holds it.

    order_cost: Annotated[float | None, Option("Order cost", "What it costs to place one order.", MONEY)] = None

The flag, the job file's line, the row of the settings sheet and the page's field are all made from that. Choices come
from the field's Literal, and a field whose default is () may be given many times.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from typing import Any, Literal, get_args, get_origin

from spfc_udfs.engine.errors import OutOfRange, SpfcError
from spfc_udfs.engine.limits import MAX_LEAD_TIME

GROUPS = FIRST, MONTHLY, TARGETS, READING, EXPORT = (
    "What most plans need",
    "Month after month",
    "Targets and money",
    "Reading the tables",
    "Export to the ERP system",
)


@dataclass(frozen=True)
class Kind:
    """What a value is. A number lies from `low` to `high`, and `ends` says whether it may be one of those."""

    shown: str  # what stands for the value in --help
    type: Literal["text", "choice", "whole", "number", "share", "day", "table", "file", "switch"] = "text"
    low: float = 0
    high: float = math.inf
    ends: Literal["[]", "()", "(]"] = "[]"
    unit: str = ""

    @property
    def is_number(self) -> bool:
        return self.type in ("whole", "number", "share")

    @property
    def span(self) -> str:
        if self.high == math.inf:
            return f"{self.low:g} or more"
        words = {"[]": "from {} to {}", "()": "above {} and below {}", "(]": "above {} and at most {}"}[self.ends]
        return f"{words.format(f'{self.low:,g}', f'{self.high:,g}')} {self.unit}".strip()

    def holds(self, number: float) -> bool:
        at_an_end = (number, self.ends[0]) == (self.low, "[") or (number, self.ends[1]) == (self.high, "]")
        return math.isfinite(number) and (self.low < number < self.high or at_an_end)


NAME, COLUMN, CHOICE, SWITCH = Kind("NAME"), Kind("COLUMN"), Kind("", "choice"), Kind("", "switch")
TABLE, FILE = Kind("FILE", "table"), Kind("FILE", "file")  # a table may also be a range or a DataFrame
DAY, ROW, MONEY = Kind("YYYY-MM-DD", "day"), Kind("ROW", "whole"), Kind("MONEY", "number")
SHARE = Kind("SHARE", "share", 0, 1, "()")
PERIODS = Kind("PERIODS", "number", 0, MAX_LEAD_TIME, unit="periods")


@dataclass(frozen=True)
class Option:
    label: str  # as the settings sheet, the page and the Summary name it
    help: str  # with no flag in it
    kind: Kind = CHOICE
    group: str = READING
    common: bool = False  # has a row on every settings sheet; the others get theirs when they are needed
    once: bool = False  # is about one export or one month, so the next plan does not inherit it
    example: float = 0.95  # of a share, for messages
    choices: tuple[str, ...] = ()  # for a number: the words that may stand in its place
    repeated: bool = False
    name: str = ""

    @property
    def flag(self) -> str:
        return spelled(self.name)

    @property
    def is_file(self) -> bool:
        return self.kind.type in ("table", "file")

    def value(self, typed: Any) -> Any:
        """From what a person typed. Its range is for `check`."""
        if isinstance(typed, Mapping):
            return typed
        if self.repeated:
            return tuple(map(self._one, typed if isinstance(typed, list | tuple) else [typed]))
        return self._one(typed)

    def check(self, value: Any) -> None:
        if self.kind.is_number and value is not None and value not in self.choices and not self.kind.holds(value):
            cure = f" For {self.example:.0%}, give {self.example:g}." * (self.kind.type == "share")
            raise OutOfRange(f"The {self.label.lower()} is {value:g}, but must be {self.kind.span}.{cure}")

    def _one(self, typed: Any) -> Any:
        if self.is_file:
            return typed
        text, kind = str(typed.date() if isinstance(typed, datetime) else typed), self.kind.type
        if kind == "text":
            return text
        word = text.strip().lower()
        for choice in self.choices:  # "months" for "month" and "day" for "days" are no mistake
            if choice.lower().removesuffix("s") == word.removesuffix("s"):
                return choice
        try:
            if kind == "day":
                return date.fromisoformat(word)
            if kind == "switch":
                return {"true": True, "yes": True, "false": False, "no": False}[word]
            if kind == "whole":
                return int(word.removesuffix(".0"))
            if kind != "choice":
                return float(word[:-1]) / 100 if kind == "share" and word.endswith("%") else float(word)
        except (ValueError, KeyError):
            pass
        cure = {
            "choice": f"Choose one of: {', '.join(self.choices)}",
            "day": "Give a day as year-month-day: 2025-03-31",
            "switch": "Give yes or no",
            "whole": "Give a whole number",
            "share": f"Give a share such as {self.example:g}",
            "number": "Give a plain number",
        }[kind]
        words = "".join(f", or {choice}" for choice in self.choices if kind != "choice")
        raise SpfcError(f"{self.flag} is {text!r}. {cure}{words}.")


def options_of(holder: type) -> dict[str, Option]:
    """A dataclass's options by name, each completed from its field."""
    found = {}
    for field in fields(holder):
        hint, option = get_args(field.type)
        choices, repeated = option.choices or tuple(_literals(hint)), option.repeated or field.default == ()
        found[field.name] = replace(option, name=field.name, choices=choices, repeated=repeated)
    return found


def values_of(options: Mapping[str, Option], typed: Mapping[str, Any]) -> dict[str, Any]:
    """From options as a person gives them, where None is not given."""
    if unknown := [name for name in typed if name not in options]:
        raise SpfcError(f"There is no option {unknown[0]}. spfc plan --help lists them.")
    return {name: options[name].value(value) for name, value in typed.items() if value is not None}


def spelled(name: str) -> str:
    return "--" + name.replace("_", "-")


def _literals(hint: Any) -> Iterator[str]:
    for member in get_args(hint):
        yield from [member] if get_origin(hint) is Literal else _literals(member)
