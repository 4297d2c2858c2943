"""A macro's options: typed as on the command line, so that a refusal's advice holds in both places."""

import re
import shlex
from pathlib import Path
from typing import Any

from spfc_udfs.cells.grid import all_numbers, is_omitted
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.options import OPTIONS, among, read_options
from spfc_udfs.planning.settings import SETTINGS, PlanSettings, asked_settings
from spfc_udfs.tables.options import ReadOptions
from xlwings_addin.macros.destination import last_plan

# A macro gets ranges, so these have nothing to choose.
_FOR_FILES = ("--sheet", "--parts-sheet", "--overhauls-sheet", "--delimiter", "--encoding")
_FILES = [name for name in FILES if name not in ("demand", "parts", "overhauls")]
_FLAGS = {each.flag: each for name, each in OPTIONS.items() if name in _FILES or name not in FILES}


def parse_options(typed: Any, service: Any = None, lead_time: Any = None) -> tuple[ReadOptions, PlanSettings]:
    """`service` and `lead_time` are cell values, which an option of the same name overrides."""
    chosen = _parsed(typed)
    cells = {"service": _number("The service level", service), "lead_time": _number("The lead time", lead_time)}
    if "availability" in chosen:
        del cells["service"]
    return read_options(chosen), asked_settings(**cells | among(SETTINGS, chosen))


def named_files(typed: Any, source: str) -> dict[str, Path]:
    """The files among the options, found from the folder of the workbook whose full name is `source`.

    `--previous last` is the newest plan that the ribbon has made from that workbook, if there is one.
    """
    files, folder = {name: value for name, value in _parsed(typed).items() if name in _FILES}, Path(source).parent
    if files.get("previous", "").lower() == "last":
        files["previous"] = last_plan(source)
    files = {name: Path(value) for name, value in files.items() if value}
    for name, path in files.items():
        if not path.is_absolute() and not folder.is_absolute():
            raise SpfcError(f"This workbook has no folder on this computer, so give --{name} a full path.")
    return {name: folder / path for name, path in files.items()}


def _parsed(typed: Any) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    words = iter(_words("" if typed is None else str(typed)))
    for word in words:
        flag, equals, value = word.partition("=")
        if (option := _FLAGS.get(flag)) is None:
            raise SpfcError(f"The options {typed} were not understood: there is no option {flag}.")
        if not equals and not (value := next(words, "")):
            raise SpfcError(f"The options {typed} were not understood: {flag} needs a value.")
        chosen[option.name] = [*chosen.get(option.name, []), value] if option.repeated else value
    return chosen


def known_options() -> list[tuple[str, str]]:
    """Each option with its kind of value, and its help."""
    options = [each for flag, each in _FLAGS.items() if flag not in _FOR_FILES]
    return [(f"{each.flag} {each.kind.shown or '|'.join(each.choices)}", each.help) for each in options]


def names_an_option(message: str) -> bool:
    return any(re.search(rf"{option.split()[0]}(?![\w-])", message) for option, _ in known_options())


def _words(typed: str) -> list[str]:
    """Only double quotes group, as on Windows: headers hold apostrophes, backslashes and #."""
    words = shlex.shlex(typed.replace("“", '"').replace("”", '"'), posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    try:
        return list(words)
    except ValueError:
        raise SpfcError(f"The options {typed} have a double quote that is not closed. Close it.") from None


def _number(name: str, cell: Any) -> float | None:
    if is_omitted(cell):
        return None
    numbers = all_numbers(name, cell)
    if numbers.size > 1:
        raise SpfcError(f"{name} has {numbers.size:,} cells, but takes one number. Give a single cell.")
    return numbers.item()
