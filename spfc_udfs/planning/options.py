"""All options in one table. A host gathers what was `given`, by option name, and hands that to `spfc.plan`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.option import EXPORT, FILE, NAME, SWITCH, Option, options_of, values_of
from spfc_udfs.planning.files import FILES, Inputs
from spfc_udfs.planning.settings import SETTINGS, PlanSettings, asked_settings
from spfc_udfs.tables.model import Choice, Question
from spfc_udfs.tables.options import READ_OPTIONS, REPEATED, ReadOptions, answered, asked_options

Given = dict[str, Any]


@dataclass(frozen=True)
class _Export:
    store: Annotated[
        str, Option("Plant or store", "The plant, storeroom or warehouse, for a plan without stores.", NAME, EXPORT)
    ]
    site: Annotated[str, Option("Site", "Maximo's site.", NAME, EXPORT)]
    rules: Annotated[
        str,
        Option("Reorder rows", "ERPNext's export of the items with their reorder rows, which are kept.", FILE, EXPORT),
    ]
    all: Annotated[bool, Option("Unchanged parts too", "Every part, not only those that have changed.", SWITCH, EXPORT)]


OPTIONS = FILES | SETTINGS | READ_OPTIONS
EXPORT_OPTIONS = options_of(_Export)
ALL_OPTIONS = OPTIONS | EXPORT_OPTIONS
_BY_FLAG = {option.flag: option for option in ALL_OPTIONS.values()}


def understood(given: Mapping[str, Any]) -> tuple[Inputs, ReadOptions, PlanSettings]:
    values = values_of(OPTIONS, given)
    if "demand" not in values:
        raise SpfcError("The demand history is missing. Give its table or its file.")
    return Inputs(**among(FILES, values)), read_options(values), asked_settings(**among(SETTINGS, values))


def among(options: Mapping[str, Option], given: Mapping[str, Any]) -> Given:
    return {name: value for name, value in given.items() if name in options}


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    return asked_options(**among(READ_OPTIONS, given))


def export_keywords(given: Mapping[str, Any], found: Callable[[str, Any], Path] = lambda _, file: Path(file)) -> Given:
    """For `export_levels`. `found` gives the path of the file that an option names."""
    values = values_of(EXPORT_OPTIONS, among(EXPORT_OPTIONS, given))
    values |= {name: found(name, value) for name, value in values.items() if EXPORT_OPTIONS[name].is_file}
    return {"everything" if name == "all" else name: value for name, value in values.items()}


def overruled(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> Given:
    """Both together. A plan has one target, so a later one takes the earlier one's place."""
    later = {name: value for name, value in later.items() if value is not None}
    gone = {"service", "availability"} if {"service", "availability"} & set(later) else set()
    if later.get("budget") == "current":
        gone |= {"service", "availability"}
    if earlier.get("budget") == "current" and gone:
        gone.add("budget")
    return {name: value for name, value in earlier.items() if name not in gone} | later


def answer(given: Mapping[str, Any], question: Question, *chosen: Choice) -> Given:
    """The options that the answer changes, with their new values."""
    # Only the repeated ones can matter, and another may hold the word that ends an inherited option.
    before = read_options({name: given[name] for name in REPEATED if name in given})
    after = answered(before, question, *chosen)
    return {name: value for name in READ_OPTIONS if (value := getattr(after, name)) != getattr(before, name)}


def as_texts(value: Any) -> list[str]:
    """An option's value or values, as a person would type them."""
    if isinstance(value, Mapping):
        return [f"{label}={level:g}" for label, level in value.items()]
    values = value if isinstance(value, list | tuple) else [value]
    return [f"{each:.15g}" if isinstance(each, float) else str(each) for each in values]


def as_flags(given: Mapping[str, Any]) -> str:
    pairs = ((OPTIONS[name].flag, text) for name, value in given.items() for text in as_texts(value))
    return " ".join(
        f"{flag} {text}" if re.fullmatch(r"[\w.%/=-]+", text) else f'{flag} "{text}"' for flag, text in pairs
    )


_FLAG = re.compile(
    r"(?:\b(?P<verb>[Gg]ive|[Aa]dd|[Ll]eave out) (?:its |an? )?)?(?<![\w-])(?P<flag>--[a-z][a-z-]*)(?!\w)"
)
_VALUE = r'"[^"]*"|[\w-]+=(?:"[^"]*"|[^\s;]*[^\s;.,])?|\d[\d.:-]*(?<![.:])%?|[A-Z]{1,3}\b|one of'
_VERBS = {"give": "set", "add": "set", "leave out": "clear"}


def in_words(message: str) -> str:
    """For those who never see a command: 'Give --date-order dmy' becomes 'Set “Date order” to dmy'."""
    said, at, last = "", 0, None
    for found in _FLAG.finditer(message):
        if found.start() < at or (option := _BY_FLAG.get(found["flag"])) is None:
            continue
        words = "".join(rf"|{re.escape(choice)}(?![\w-])" for choice in option.choices)
        value = re.compile(rf" (?:FILE\b|with(?= )|({_VALUE}{words}))").match(message, found.end())
        between, text = message[at : found.start()], f"“{option.label}”"
        if verb := found["verb"]:
            plain = _VERBS[verb.lower()]
            text = f"{plain.capitalize() if verb[0].isupper() else plain} {text}"
        if value and value[1] and option is last and between in (" or ", ", or ") and not verb:
            text = f"to {value[1]}"
        elif value and value[1]:
            text += f" to {value[1]}" if verb else f" set to {value[1]}"
        elif value and value[0] == " with":
            text += " to" if verb else " with"
        said, at, last = said + between + text, (value or found).end(), option
    return said + message[at:]
