"""Options typed as on the command line: VBA's argument, and the Options cell of the settings sheet."""

import shlex
from pathlib import Path
from typing import Any

from spfc_udfs.cells.grid import all_numbers, is_omitted
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import ALL_OPTIONS, Given, overruled

_FLAGS = {each.flag: each for name, each in ALL_OPTIONS.items() if name != "demand"}


class NotUnderstood(SpfcError):
    """Its message quotes flags that were typed, which must not be turned into labels."""


def typed_options(typed: Any) -> Given:
    chosen: Given = {}
    words = iter(_words("" if typed is None else str(typed)))
    for word in words:
        flag, equals, value = word.partition("=")
        if (option := _FLAGS.get(flag)) is None:
            raise NotUnderstood(f"The options {typed} were not understood: there is no option {flag}.")
        if not equals and not (value := "yes" if option.kind.type == "switch" else next(words, "")):
            raise NotUnderstood(f"The options {typed} were not understood: {flag} needs a value.")
        chosen[option.name] = [*chosen.get(option.name, []), value] if option.repeated else value
    return chosen


def arguments(typed: Any, service: Any, lead_time: Any) -> Given:
    """A macro's. `service` and `lead_time` are cell values, which a typed option overrules."""
    cells = {"service": _number("The service level", service), "lead_time": _number("The lead time", lead_time)}
    return overruled({name: cell for name, cell in cells.items() if cell is not None}, typed_options(typed))


def known_options() -> list[tuple[str, str, str]]:
    """Each one's label, help, and flag with its kind of value."""
    return [(o.label, o.help, f"{o.flag} {o.kind.shown or '|'.join(o.choices)}".strip()) for o in _FLAGS.values()]


def file_from(source: str, name: str, typed: str) -> Path:
    """Found from the folder of the workbook whose full name is `source`."""
    if not (path := Path(source).parent / typed).is_absolute():
        raise SpfcError(f"This workbook has no folder on this computer, so --{name} needs a full path, not {typed}.")
    return path


def _words(typed: str) -> list[str]:
    """Only double quotes group, as on Windows: headers hold apostrophes, backslashes and #."""
    words = shlex.shlex(typed.replace("“", '"').replace("”", '"'), posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    try:
        return list(words)
    except ValueError:
        raise NotUnderstood(f"The options {typed} have a double quote that is not closed. Close it.") from None


def _number(name: str, cell: Any) -> float | None:
    if is_omitted(cell):
        return None
    numbers = all_numbers(name, cell)
    if numbers.size > 1:
        raise SpfcError(f"{name} has {numbers.size:,} cells, but takes one number. Give a single cell.")
    return numbers.item()
