"""Plans that were made before: which is the last one, and what a plan was made from."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from spfc.planner import with_previous
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import OPTIONS, Given, as_texts
from spfc_udfs.tables.source.files.survey import stamp
from workbook_templates.plan.reading import read_origin
from workbook_templates.style import KIND_PROPERTY
from xlwings_addin.common.protocol import SETTINGS_SHEET
from xlwings_addin.macros import destination
from xlwings_addin.macros.options import file_from
from xlwings_addin.macros.settings_layout import AFRESH, LAST
from xlwings_addin.macros.settings_sheet import SettingsSheet, settings_of
from xlwings_addin.macros.spreadsheet import (
    Book,
    Talk,
    among_open,
    file_name,
    given_or_dismissed,
    open_books,
    opened,
    pick,
)

_OFFERED = 4  # of the plans in a folder


def as_it_stands(plan: str | Path, scratch: Path) -> Talk[Path]:
    """A plan that is open is copied, with what has been typed in it since it was saved."""
    book = yield from among_open(plan)
    return Path((yield ("copy", book.full_name, str(scratch))) if book else plan)


def last_plan(home: str, book: Book, setting: str | None) -> Talk[str | None]:
    """`home` is the file beside which, and after which, plans are named."""
    newest = destination.last_plan(home)
    if setting and setting.lower() == AFRESH:
        return None
    if setting and setting.lower() != LAST:
        named = file_from(book.full_name, "previous", setting)
        if newest and (made := _made(named)) and made < (_made(newest) or made):
            text = f"“{OPTIONS['previous'].label}” is {setting}, but there is a later one. Which is to be carried on?"
            return str((newest, named)[(yield from pick(text, newest.name, named.name))])
        return str(named)
    if setting and newest:
        return str(newest)
    plans, afresh = (yield from known_plans(home)), "Start afresh, with no overrides"
    if plans:
        text = "Which is the last plan? Its overrides, comments and levels are carried on."
        chosen = yield from pick(text, *plans.values(), "Browse for another", afresh)
    else:
        text = f"No earlier plan is open, or in {destination.folder_for(home)}."
        chosen = 1 - (yield from pick(text, afresh, "Browse for the last plan"))
    if chosen == len(plans):
        return (yield from given_or_dismissed("browse", OPTIONS["previous"].label))
    return [*plans][chosen] if chosen < len(plans) else None


def known_plans(home: str) -> Talk[dict[str, str]]:
    """With their labels: the newest of this workbook's own series, those that are open, and the newest beside it."""
    newest = destination.last_plan(home)
    plans: dict[str, str] = {}
    files = (path for path in destination.folder_for(home).iterdir() if path.suffix.lower() in (".xlsx", ".ods"))
    saved = {path: made for path in files if (made := _made(path))}
    on_screen = [book.full_name for book in (yield from open_books()) if book.kind == "plan"]
    latest = sorted(saved, key=lambda path: (saved[path], path.name), reverse=True)[:_OFFERED]
    for path in map(str, [*[newest] * (newest in saved), *on_screen, *latest]):
        book, made = (yield from among_open(path)), saved.get(Path(path))
        label = (
            file_name(path) + (f", made on {made:%Y-%m-%d}" if made else "") + ", as it is on the screen" * bool(book)
        )
        plans.setdefault(book.full_name if book else path, label)
    return plans


def _made(path: Path) -> datetime | None:
    """None for what is not a plan. Saving an old plan again changes the file's date, but not this one."""
    with suppress(OSError, BadZipFile, KeyError, ValueError, SpfcError), ZipFile(path) as package:
        is_ods = "meta.xml" in package.namelist()
        facts = package.read("meta.xml" if is_ods else "docProps/core.xml").decode()
        is_plan = re.search(f'"{KIND_PROPERTY}"[^>]*>plan<', facts) if is_ods else stamp(package)[0] == "plan"
        if is_plan and (created := re.search(r"(?:created|creation-date)[^>]*>([^<]*)", facts)):
            return datetime.fromisoformat(created[1]).astimezone()
    return None


def origin_of(plan: Book, scratch: Path) -> Talk[tuple[Given, dict[str, str]]]:
    saved = Path(plan.full_name)
    return read_origin(saved if saved.is_file() else (yield from as_it_stands(plan.full_name, scratch)))


def named_source(origin: dict[str, str]) -> Talk[Book | None]:
    """The workbook that a plan names as its source, opened if need be."""
    source = origin.get("workbook", "")
    book = (yield from among_open(source)) if source else None
    if book and book.name == source and not origin.get("selection") and SETTINGS_SHEET not in book.sheets:
        return None  # It was never saved, and this is another day's Book1.
    if book or "://" in source or _is_file(source):
        with suppress(SpfcError):
            return (yield from opened(source))
    return None


def source_of(plan: Book, options: Given, origin: dict[str, str]) -> Talk[Book]:
    """The workbook with a plan's settings. One that was made from files gets a new workbook, which names them."""
    if book := (yield from named_source(origin)):
        return book
    files = {name: [*filter(_is_file, as_texts(value))] for name, value in options.items() if OPTIONS[name].is_file}
    others = [book for book in (yield from open_books()) if book.kind != "plan"]
    if origin.get("workbook") or not files.get("demand"):
        lost = f"{file_name(origin['workbook'])} was not found" if origin.get("workbook") else "It does not say which"
        text = f"Which workbook was {plan.name} made from? {lost}."
        chosen = yield from pick(text, *(book.name for book in others), "Browse for it", "None: begin a new workbook")
        if chosen < len(others):
            return (yield from opened(others[chosen].full_name))
        if chosen == len(others):
            return (yield from opened((yield from given_or_dismissed("browse", "The workbook with the demand"))))
    book = yield from opened("")
    kept = {name: value for name, value in (options | files).items() if value not in ([], None) and name != "previous"}
    yield from (yield from settings_of(book)).save(kept)
    return book


def _is_file(path: str) -> bool:
    return Path(path).is_absolute() and Path(path).is_file()


def carried_on(sheet: SettingsSheet, given: Given, previous: Path) -> Talk[Given]:
    """What to change in the settings, with None to clear one. They alone decide, so the last plan's are offered."""
    earlier = read_origin(previous)[0]
    changes: Given = {}
    lost = {name: value for name, value in with_previous(given, earlier).items() if name not in given}
    if lost:
        text = f"{previous.name} was made with settings that are blank here: {_listed(lost)}."
        if (yield from pick(text, "Keep them", "Plan without them")) == 0:
            changes |= lost
    for name in (name for name in sheet.cells if name in earlier and name != "previous" and OPTIONS[name].once):
        if OPTIONS[name].value(given[name]) == OPTIONS[name].value(earlier[name]):
            text = f"A setting for one month is still as in {previous.name}: {_listed({name: given[name]})}."
            if (yield from pick(text, "Clear it", "Keep it")) == 0:
                changes[name] = None
    return changes


def _listed(given: Given) -> str:
    return "; ".join(f"“{OPTIONS[name].label}” is {', '.join(as_texts(value))}" for name, value in given.items())
