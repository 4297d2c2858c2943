"""The xlwings functions behind the macros and the ribbon: VBA's values in, one row out."""

import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Any

import xlwings as xw

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.options import OPTIONS, Given, among, export_keywords
from spfc_udfs.planning.report import Progress
from xlwings_addin.common.questions import Choose, chosen_by, how_to_choose, numbered
from xlwings_addin.excel.udfs import raw_udf
from xlwings_addin.macros import destination
from xlwings_addin.macros.actions import ACTIONS, Request, explained
from xlwings_addin.macros.buttons import clicked
from xlwings_addin.macros.cancel import Cancelled, stopped_by_escape
from xlwings_addin.macros.options import arguments, file_from
from xlwings_addin.macros.selection import cell_range
from xlwings_addin.macros.settings_layout import LAST
from xlwings_addin.macros.spreadsheet import Host, Talk

_BOX_LETTERS, _BOX_CHOICES = 1000, 12  # VBA's boxes cut their text off at about 1,024 letters
_under_way: list[Talk[None]] = []  # one click at a time


@raw_udf
def step(tag: str, reply: Any, failure: str) -> list[list[Any]]:
    """The ribbon's next request. A click starts with its `tag`; each later call has the last request's outcome."""
    if tag:
        _under_way[:] = [_in_boxes(clicked(tag, Host(_status_bar(), stopped_by_escape)))]
    try:
        if not _under_way:
            return [["end", "spfc's Python was started anew. Click again."]]
        talk = _under_way[0]
        request = talk.throw(SpfcError(failure)) if failure else talk.send(None if tag else reply)
    except (StopIteration, SpfcError):
        _under_way.clear()
        return [["end", failure]]
    return [[*(float(each) if type(each) is int else each for each in request), ""]]  # never a single cell


def _in_boxes(talk: Talk[None]) -> Talk[None]:
    """VBA has a list only in a form, whose binary could not be tested here. So a list is numbered, in an input box."""
    with suppress(StopIteration):
        request = next(talk)
        while True:
            try:
                reply = yield from _choose(request) if isinstance(request, Choose) else _passed_on(request)
            except SpfcError as failure:
                request = talk.throw(failure)
            else:
                request = talk.send(reply)


def _passed_on(request: tuple[Any, ...]) -> Talk[Any]:
    if request[0] != "tell":
        return (yield request)
    for page in textwrap.wrap(request[1], _BOX_LETTERS, replace_whitespace=False, break_on_hyphens=False):
        yield ("tell", page, request[2])


def _choose(choose: Choose) -> Talk[list[int]]:
    text, pages = textwrap.shorten(choose.text, _BOX_LETTERS // 2), [[""]]
    for line in numbered(choose):
        if len(pages[-1]) > _BOX_CHOICES or len("\n".join([text, *pages[-1], line[:120]])) > _BOX_LETTERS - 150:
            pages.append([""])
        pages[-1].append(line[:120])
    at, how = 0, how_to_choose(choose) + ", or + for more choices" * (len(pages) > 1)
    while True:
        typed = yield ("ask", "\n".join([text, *pages[at % len(pages)], "", f"{how}:"]))
        if (chosen := chosen_by(typed, choose)) is not None:
            return chosen
        at += typed.strip() == "+"


@raw_udf
def run(
    action: str,
    subject: Any,
    demand: Any,
    parts: Any,
    overhauls: Any,
    service: Any,
    lead_time: Any,
    options: Any,
    save_as: Any,
    source: str,
    open_names: str,
) -> list[list[Any]]:
    """For VBA's callers, who see no dialog. One row: the path ("" on failure), and the message."""
    subject, (action, _, system) = str(subject or ""), action.partition(":")
    notes: list[str] = []
    try:
        given = arguments(options, service, lead_time)
        if action == "export":
            given = export_keywords(given, lambda name, typed: file_from(source, name, typed))
        else:
            given = _with_tables(action, among(OPTIONS, given), source, notes, demand, parts, overhauls)
        suffix = Path(subject).suffix.lower() if action == "freeze" else destination.suffix_for(action)
        if save_as:
            path = destination.chosen(str(save_as), suffix)
        else:
            path = destination.new_file(action, system or subject, source, open_names.split("|"), suffix)
        try:
            with stopped_by_escape():
                said = ACTIONS[action](Request(subject, given, _status_bar(), system), path)
        except Cancelled:
            path.unlink(missing_ok=True)  # The key may have come just after it was written. It was a new file.
            return [["", "Stopped with Esc. Nothing was written."]]
    except Exception as problem:
        copy = Path(subject).name if action == "export" else "\0"  # The planner has never seen its name.
        return [["", explained(problem).replace(copy, "This workbook")]]
    return [[str(path), " ".join([said, *notes])]]


def _with_tables(action: str, typed: Given, source: str, notes: list[str], *ranges: Any) -> Given:
    given = {name: value for name, value in typed.items() if name not in FILES}
    for name in typed.keys() & (FILES if action == "plan" else {"parts", "overhauls"}):
        if name == "previous" and typed[name].lower() == LAST:
            given[name] = destination.last_plan(source)
            notes += ["No earlier plan was found, so no overrides were carried on."] * (given[name] is None)
        elif FILES[name].repeated:
            given[name] = [file_from(source, name, each) for each in typed[name]]
        else:
            given[name] = file_from(source, name, typed[name])
    demand, parts, overhauls = map(cell_range, ranges)
    given |= {"demand": demand, "overhauls": overhauls or given.get("overhauls")}
    given["parts"] = [*[parts] * bool(parts), *given.get("parts", ())] or None
    return {name: value for name, value in given.items() if value is not None}


def _status_bar() -> Progress:
    shown = ""

    def show(step: str, done: float) -> None:
        nonlocal shown
        if (text := f"spfc: {step} ({done:.0%}). Esc stops it.") != shown:
            shown = text
            with suppress(Exception):  # An Excel too busy to show progress must not cost the result.
                xw.Book.caller().app.status_bar = text

    return show
