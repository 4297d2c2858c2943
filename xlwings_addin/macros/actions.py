"""Each macro's work, through the same reader, planner and writers as the command line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from spfc.planner import Inputs, plan_from
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.output.table_report import table_report
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from spfc_udfs.tables.model import CellRange, DemandTable, OverhaulCalendar
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.read import read_inputs
from workbook_templates.report import write_report
from workbook_templates.self_test import write_self_test
from workbook_templates.templates import TEMPLATES, write_template
from xlwings_addin.macros.freeze import freeze
from xlwings_addin.macros.help import write_help

Named = TypeVar("Named")


@dataclass(frozen=True)
class Request:
    subject: str  # the workflow's or template's name, or the file to freeze
    demand: CellRange | None
    parts: CellRange | None
    overhauls: CellRange | None
    options: ReadOptions
    settings: PlanSettings
    progress: Progress = no_progress
    files: Mapping[str, Path] = field(default_factory=dict)  # previous, planned and orders
    system: str = ""  # to export for

    def selection(self) -> CellRange:
        if self.demand is None:
            raise SpfcError("The demand is missing. Pass the range that holds it, with its headers.")
        self.progress("Reading the selection", 0)
        return self.demand

    def read(self) -> tuple[DemandTable, OverhaulCalendar | None]:
        return read_inputs(self.selection(), self.options, self.parts, self.overhauls)


def _plan(request: Request, path: Path) -> str:
    inputs = Inputs(request.selection(), [request.parts] if request.parts else [], request.overhauls, **request.files)
    made = plan_from(inputs, request.options, request.settings, request.progress)
    made.to_excel(path, request.progress)
    return " ".join([f"The plan is in {path}.", *made.headlines])


def _table(request: Request, path: Path) -> str:
    table, _ = request.read()
    write_report(table_report(table, table.notes), path, request.progress)
    return f"The demand of {counted(len(table.parts), 'part')} is in {path}."


def _workflow(request: Request, path: Path) -> str:
    workflow = _named(WORKFLOWS, request.subject, "workflow")
    if workflow.needs_calendar and request.overhauls is None:
        raise SpfcError(
            f"{workflow.title} needs an overhaul calendar. Name it under Settings; from VBA, pass overhauls."
        )
    table, calendar = request.read()
    settings = request.settings
    report = workflow.run(WorkflowInput(table, calendar, settings.lead_time, settings.service, request.progress))
    write_report(report, path, request.progress)
    return f"{workflow.title} is in {path}."


def _template(request: Request, path: Path) -> str:
    template = _named(TEMPLATES, request.subject, "template")
    table, calendar = request.read() if request.demand else (None, None)
    request.progress("Writing the template", 0.5)
    warning = write_template(template.name, path, table, calendar).warning
    return f"{template.title} is in {path}. {warning}".strip()


def _freeze(request: Request, path: Path) -> str:
    request.progress("Turning formulas into values", 0)
    return " ".join(freeze(Path(request.subject), path))


def _export(request: Request, path: Path) -> str:
    from spfc.export import export_levels

    try:
        return " ".join(export_levels(Path(request.subject), request.system, path))
    except SpfcError as problem:  # The planner has never seen the copy's name.
        raise SpfcError(str(problem).replace(Path(request.subject).name, "This workbook")) from None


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
