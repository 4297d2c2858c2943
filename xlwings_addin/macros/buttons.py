"""What each button does, from the click to the result: the same on Excel's ribbon and in Calc's menu."""

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.options import EXPORT_OPTIONS, OPTIONS, Given, among, export_keywords, in_words
from spfc_udfs.planning.output.erp_levels import system_named
from spfc_udfs.tables.model import Question
from xlwings_addin.common.questions import Choose, Unanswered, settling
from xlwings_addin.macros import destination, plans, tables
from xlwings_addin.macros.actions import ACTIONS, Request, explained
from xlwings_addin.macros.cancel import Cancelled
from xlwings_addin.macros.options import NotUnderstood, file_from
from xlwings_addin.macros.settings_sheet import SHEET_FORMAT, SettingsSheet, settings_of
from xlwings_addin.macros.spreadsheet import (
    Book,
    Dismissed,
    Host,
    Place,
    Talk,
    active_book,
    file_name,
    given_or_dismissed,
    open_books,
    opened,
    pick,
    place,
)

_TABLES = {"plan": [name for name in FILES if name not in ("demand", "previous")], "table": []}
_OF_OTHER_TABLES = ("column", "parts_sheet", "overhauls_sheet")


def clicked(tag: str, host: Host) -> Talk[None]:
    """A tag is a button's action, then a colon and its subject where it has one. No failure escapes."""
    action, _, subject = tag.partition(":")
    with tempfile.TemporaryDirectory(prefix="spfc-", ignore_cleanup_errors=True) as scratch:
        click = _Click(action, subject, host, Path(scratch))
        try:
            yield from getattr(click, _METHODS.get(action, action))()
        except (Dismissed, Unanswered):
            return
        except Cancelled:
            yield ("tell", "Stopped. Nothing was written.", True)
            return
        except Exception as problem:
            said = explained(problem).replace(str(Path(scratch, "x"))[:-1], "")
            yield ("tell", said if isinstance(problem, NotUnderstood) else in_words(said), True)
            return
        if click.notes:
            yield ("tell", in_words("\n\n".join(click.notes)), False)


_METHODS = {
    **dict.fromkeys(("plan", "table", "workflow"), "from_demand"),
    **dict.fromkeys(("point", "browse"), "choose_table"),
    **dict.fromkeys(("help", "self-test"), "from_nothing"),
}


@dataclass
class _Click:
    action: str
    subject: str
    host: Host
    scratch: Path
    notes: list[str] = field(default_factory=list)  # to tell at the end

    def settings(self) -> Talk[None]:
        sheet = yield from self._settings()
        demand, named = (yield from tables.selected_table()), sheet.cells.get("demand")
        if isinstance(named, str):
            demand = yield from place("find", sheet.book.full_name, named)
        yield from sheet.lay_out((yield from tables.headers_of(demand)) if demand else (), show=True)

    def choose_table(self) -> Talk[None]:
        sheet, name = (yield from self._settings()), self.subject
        chosen = yield from (tables.pointed if self.action == "point" else tables.browsed)(sheet.book, name)
        yield from sheet.save({name: (yield from tables.with_another(name, sheet.held(name), chosen))})
        yield ("sheet", sheet.book.full_name, True)

    def template(self) -> Talk[None]:
        books = yield from open_books()
        demand: Any = None
        if books and books[0].kind != "plan":
            selected = yield from tables.selected_table()
            demand = selected.address if selected else (yield from settings_of(books[0])).cells.get("demand")
        text = "What is the template to hold?"
        if demand and (yield from pick(text, f"Your demand in {demand}", "Simulated sample data")) == 0:
            yield from self.from_demand()
        else:
            yield from self.from_nothing()

    def from_nothing(self) -> Talk[None]:
        path = yield from self._new_file("")
        self._run(Request(self.subject, {}), path)
        yield from opened(path)

    def from_demand(self) -> Talk[None]:
        book, selected, previous = yield from self._workplace()
        sheet = yield from settings_of(book)
        given, self.notes = sheet.given()
        given = among(OPTIONS, given)
        places: dict[str, list[Place | Path]] = {}
        for name in (name for name in _TABLES.get(self.action, ["parts", "overhauls"]) if name in given):
            places[name] = []
            for typed in given[name] if FILES[name].repeated else [given[name]]:
                found = yield from tables.located(sheet, name, typed)
                places[name].append((yield from tables.whole(found, name)))
        demand = yield from self._demand(sheet, selected, [each for found in places.values() for each in found])
        home = str(demand) if isinstance(demand, Path) and not Path(book.full_name).is_absolute() else book.full_name

        if self.action == "plan" and previous is None:
            previous = yield from plans.last_plan(home, book, given.get("previous"))
        unread = _OF_OTHER_TABLES if self.action == "table" and "parts" in given else ()
        given = {name: value for name, value in given.items() if name not in (*FILES, *unread)}
        if previous:
            given["previous"] = yield from plans.as_it_stands(previous, self.scratch)
            changes = yield from plans.carried_on(sheet, given, given["previous"])
            yield from self._keep(sheet, changes)
            given = {name: value for name, value in (given | changes).items() if value is not None}
        for name, named in ({"demand": [demand]} | places).items():
            read = []
            for table in named:
                read.append((yield from tables.loaded(table)))
            given[name] = read if FILES[name].repeated else read[0]

        origin = {"workbook": book.full_name, "selection": demand.reference if demand is selected and selected else ""}
        path = yield from self._new_file(home)
        yield from self._settled(sheet, Request(self.subject, given, origin=origin), path)
        yield from opened(path)

    def export(self) -> Talk[None]:
        from spfc.export import export_needs

        plan = yield from active_book()
        if plan.kind != "plan" and "Plan" not in plan.sheets:
            if not (known := (yield from plans.known_plans(plan.full_name))):
                raise SpfcError(f"{plan.name} is not a plan. Make or open one, and click Export levels there.")
            plan = yield from opened([*known][(yield from pick("Which plan is to be exported?", *known.values()))])
        copy = yield from plans.as_it_stands(plan.full_name, self.scratch)
        # The source lasts from month to month, so it keeps the answers. A plan with no source keeps its own.
        keeper = (yield from plans.named_source(plans.read_origin(copy)[1])) or plan._replace(kind="plan")
        sheet = yield from settings_of(keeper)
        given, answers = among(EXPORT_OPTIONS, sheet.given()[0]), {}
        yield from opened(plan.full_name)
        for name in (name for name in export_needs(copy, self.subject) if name not in given):
            option, system = EXPORT_OPTIONS[name], system_named(self.subject)
            if option.is_file:
                if (yield from pick(f"{option.label}: {option.help}", "Browse for it", "Go on without it")) == 0:
                    given[name] = yield from tables.browsed(keeper, name)
                continue
            text = f"Which {system.store if name == 'store' else option.label.lower()} are these levels for? Type it as"
            text += f" it is in {system.title}.\n\nIt is kept as “{option.label}” in the settings of {keeper.name}."
            answers[name] = (yield from given_or_dismissed("ask", text)).strip()
        yield from self._keep(sheet, answers)
        given = export_keywords(given | answers, lambda name, typed: file_from(keeper.full_name, name, typed))
        path = yield from self._new_file(plan.full_name)
        self.notes.insert(0, self._run(Request(str(copy), given, system=self.subject), path))

    def freeze(self) -> Talk[None]:
        book = yield from active_book()
        copy = yield ("copy", book.full_name, str(self.scratch))
        path = yield from self._new_file(book.full_name, Path(copy).suffix.lower())
        self.notes.append(self._run(Request(copy, {}), path))

    def _settings(self) -> Talk[SettingsSheet]:
        book = yield from active_book()
        if book.kind == "plan":
            book = yield from plans.source_of(book, *(yield from plans.origin_of(book, self.scratch)))
        return (yield from settings_of(book))

    def _workplace(self) -> Talk[tuple[Book, Place | None, str | None]]:
        """The workbook to work from, its selected table, and the last plan: "" for none, None while it is not known."""
        plan = yield from active_book()
        if plan.kind != "plan":
            return plan, (yield from tables.selected_table()), None
        options, origin = yield from plans.origin_of(plan, self.scratch)
        source = file_name(origin.get("workbook") or str(options.get("demand") or "its source"))
        labels = [f"Plan again from {source}, and keep what is typed here", f"Plan afresh from {source}"]
        labels = labels if self.action == "plan" else [f"Use the demand in {source}"]
        carry_on = (yield from pick(f"{plan.name} is a plan, not a demand history.", *labels)) == 0
        book = yield from plans.source_of(plan, options, origin)
        selected = (yield from place("find", book.full_name, origin["selection"])) if origin.get("selection") else None
        selected = (yield from tables.whole(selected, "demand")) if selected and selected.is_table else None
        return book, selected, plan.full_name if carry_on and self.action == "plan" else ""

    def _demand(self, sheet: SettingsSheet, selected: Place | None, others: list[Place | Path]) -> Talk[Place | Path]:
        def is_selected(table: Place | Path) -> bool:
            if selected is None or isinstance(table, Path):
                return False
            return table.sheet == selected.sheet and selected.around in (table.address, table.around)

        # The cursor is often left in a table that has just been pasted in.
        selected = None if any(map(is_selected, others)) else selected
        if not (typed := sheet.held("demand")):
            if selected:
                return selected
            text = "Where is your demand history? No table is selected."
            how = yield from pick(text, "Point at it in this workbook", "Browse for its file")
            typed = yield from (tables.pointed, tables.browsed)[how](sheet.book, "demand")
            yield from self._keep(sheet, {"demand": typed})
        named = yield from tables.located(sheet, "demand", typed)
        if selected:
            labels = f"{typed}, as in the settings", f"The selection, {selected.sheet}!{selected.address}"
            if is_selected(named) or (yield from pick("Which is the demand history?", *labels)):
                return selected
        return (yield from tables.whole(named, "demand"))

    def _settled(self, sheet: SettingsSheet, request: Request, path: Path) -> Talk[None]:
        def work(given: Given) -> tuple[None, list[Question]]:
            path.unlink(missing_ok=True)  # from before a doubt was settled
            self._run(attempt := replace(request, given=given, doubts=[]), path)
            return None, attempt.doubts

        answers: Given = {}
        talk = settling(work, request.given, answers)
        try:
            choose = next(talk)
            while True:
                choose = talk.send((yield Choose(in_words(choose.text), *choose[1:])))
        except StopIteration:
            yield from self._keep(sheet, answers)
        except (SpfcError, Cancelled):
            yield from self._keep(sheet, answers)
            raise

    def _keep(self, sheet: SettingsSheet, values: Given) -> Talk[None]:
        """A workbook that cannot take an answer still gets its plan."""
        if not values:
            return
        if sheet.version < SHEET_FORMAT and sheet.book.name.lower().endswith((".csv", ".txt")):
            self.notes.append(f"Your answers are on a new sheet of {sheet.book.name}. Save it as .xlsx to keep them.")
        try:
            yield from sheet.save(values)
        except SpfcError as problem:
            self.notes.append(f"Your answers could not be kept in {sheet.book.name}, which may be protected: {problem}")

    def _new_file(self, home: str, suffix: str = "") -> Talk[Path]:
        names = [book.name for book in (yield from open_books())]
        return destination.new_file(self.action, self.subject, home, names, suffix)

    def _run(self, request: Request, path: Path) -> str:
        try:
            with self.host.stoppable():
                return ACTIONS[self.action](replace(request, progress=self.host.progress), path)
        except Cancelled:
            path.unlink(missing_ok=True)  # The key may have come just after it was written. It was a new file.
            raise
