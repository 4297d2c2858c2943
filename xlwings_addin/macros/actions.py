"""Each macro's work, through the same reader, planner and writers as the command line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import spfc
from spfc.planner import read_from
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import Given, in_words, understood
from spfc_udfs.planning.output.table_report import table_report
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from spfc_udfs.tables.model import DemandTable, OverhaulCalendar, Question
from spfc_udfs.tables.phrases import counted
from workbook_templates.report import write_report
from workbook_templates.self_test import write_self_test
from workbook_templates.templates import TEMPLATES, write_template
from xlwings_addin.macros.freeze import freeze
from xlwings_addin.macros.help import write_help

Named = TypeVar("Named")


@dataclass(frozen=True)
class Request:
    subject: str  # the workflow's or template's name, or the file to freeze or export
    given: Given
    progress: Progress = no_progress
    system: str = ""  # to export for
    origin: Mapping[str, str] | None = None  # where a button found the demand; its settings sheet alone then decides
    doubts: list[Question] = field(default_factory=list)  # filled by the action

    def read(self) -> tuple[DemandTable, OverhaulCalendar | None]:
        self.progress("Reading", 0)
        table, calendar, *_ = read_from(*understood(self.given)[:2])
        for each in filter(None, (table, calendar)):
            each.notes[:] = map(in_words, each.notes)
        return table, calendar


def explained(problem: Exception) -> str:
    """A planner is never shown a traceback."""
    if isinstance(problem, SpfcError):
        return str(problem)
    if isinstance(problem, OSError):
        return f"{problem.filename or 'A file'} could not be used: {problem.strerror or problem}."
    if isinstance(problem, MemoryError):
        return "There is not enough memory for this table. Close other programs, or split the table."
    return f"spfc failed through no fault of the input ({type(problem).__name__}: {problem}). Please report it."


def _plan(request: Request, path: Path) -> str:
    made = spfc.plan(**request.given, progress=request.progress, origin=request.origin, inherit=not request.origin)
    request.doubts.extend(made.details.catalogue.table.doubts)
    made.to_excel(path, request.progress)
    return " ".join([f"The plan is in {path}.", *made.headlines])


def _table(request: Request, path: Path) -> str:
    table, _ = request.read()
    write_report(table_report(table, table.notes), path, request.progress)
    return f"The demand of {counted(len(table.parts), 'part')} is in {path}."


def _workflow(request: Request, path: Path) -> str:
    workflow = _named(WORKFLOWS, request.subject, "workflow")
    if workflow.needs_calendar and not {"overhauls", "overhauls_sheet"} & set(request.given):
        raise SpfcError(f"{workflow.title} needs an overhaul calendar. Give --overhauls.")
    table, calendar = request.read()
    settings = understood(request.given)[2]
    report = workflow.run(WorkflowInput(table, calendar, settings.lead_time, settings.service, request.progress))
    write_report(report, path, request.progress)
    return f"{workflow.title} is in {path}."


def _template(request: Request, path: Path) -> str:
    template = _named(TEMPLATES, request.subject, "template")
    table, calendar = request.read() if "demand" in request.given else (None, None)
    request.progress("Writing the template", 0.5)
    warning = write_template(template.name, path, table, calendar).warning
    return f"{template.title} is in {path}. {warning}".strip()


def _freeze(request: Request, path: Path) -> str:
    request.progress("Turning formulas into values", 0)
    return " ".join(freeze(Path(request.subject), path))


def _export(request: Request, path: Path) -> str:
    from spfc.export import export_levels

    return "\n".join(export_levels(Path(request.subject), request.system, path, **request.given))


def _help(request: Request, path: Path) -> str:
    write_help(path)
    return f"The help is in {path}."


def _self_test(request: Request, path: Path) -> str:
    request.progress("Writing the self-test", 0)
    write_self_test(path)
    return f"The self-test is in {path}."


def _named(registry: Mapping[str, Named], name: str, kind: str) -> Named:
    if name.lower() not in registry:
        raise SpfcError(f"There is no {kind} named {name!r}. Choose one of: {', '.join(registry)}.")
    return registry[name.lower()]


# Each writes one new file, and says what it did.
ACTIONS: dict[str, Callable[[Request, Path], str]] = {
    "plan": _plan,
    "table": _table,
    "workflow": _workflow,
    "template": _template,
    "freeze": _freeze,
    "export": _export,
    "help": _help,
    "self-test": _self_test,
}
