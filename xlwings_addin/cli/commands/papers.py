"""`spfc template` and `spfc run`: the papers' methods as live workbooks, and over a whole catalogue."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import Given
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from spfc_udfs.tables.options import READ_OPTIONS
from spfc_udfs.tables.writing import free_name
from xlwings_addin.cli.flags import files_in, read_tables, with_flags
from xlwings_addin.cli.terminal import Force, app, check_output, progress_bar, show_notes

_NAMES = ", ".join(WORKFLOWS)


@app.command()
@with_flags("parts", "overhauls", *READ_OPTIONS)
def template(
    name: Annotated[str, typer.Argument(help=f"stock-plan, critical-spares, {_NAMES}, or all.")],
    given: Given,
    data: Annotated[Path | None, typer.Option(help="Your demand history. Default: a simulated sample.")] = None,
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path(),
    force: Force = False,
) -> None:
    """Write a template: a workbook of live formulas to paste your data into."""
    from workbook_templates.templates import TEMPLATES, capacity_for, write_template

    name = _known(name, [*TEMPLATES, "all"], "template")
    paths = {each: out / f"{each}.xlsx" for each in TEMPLATES if name in (each, "all")}
    if data is None and given:
        raise SpfcError("--parts, --overhauls and the options for reading need your demand history. Add --data FILE.")
    if out.is_file() or (out.suffix.lower() == ".xlsx" and not out.is_dir()):
        raise SpfcError(f"{out} is a file's name, but --out takes a folder. Each template is named after itself.")
    for path in paths.values():
        check_output(path, force, [data, *files_in(given)])

    said, refused = [], []
    table, calendar = read_tables(data, given) if data else (None, None)
    with progress_bar() as progress:
        for done, (each, path) in enumerate(paths.items()):
            progress(f"Writing {each}", done / len(paths))
            try:
                if table:
                    capacity_for(TEMPLATES[each], table)
                out.mkdir(parents=True, exist_ok=True)
                warning = write_template(each, path, table, calendar).warning
                said.append(f"Wrote {path}" + f"\n  {warning}" * bool(warning))
            except SpfcError as problem:  # the other templates may still suit the data
                refused.append(str(problem))
    show_notes([*(table.notes if table else []), *(calendar.notes if calendar else [])])
    for line in said:
        print(line)
    if refused:
        raise SpfcError("\n".join(refused))


@app.command()
@with_flags("parts", "overhauls", *READ_OPTIONS)
def run(
    workflow: Annotated[str, typer.Argument(help=f"{_NAMES}.")],
    file: Annotated[Path, typer.Argument(help="The demand history: a table of parts and periods, or order lines.")],
    given: Given,
    out: Annotated[Path | None, typer.Option(help="The .xlsx to write. Default: a free name in this folder.")] = None,
    lead_time: Annotated[float | None, typer.Option(help="In periods. Default: each part's own.")] = None,
    service: Annotated[float, typer.Option(help="The chance of getting through a lead time with no shortage.")] = 0.95,
    force: Force = False,
) -> None:
    """Run a paper's method over a whole catalogue, and write a report of values."""
    chosen = WORKFLOWS[_known(workflow, WORKFLOWS, "workflow")]
    PlanSettings(service, lead_time)  # refuses what is out of range, before any work is done
    if chosen.needs_calendar and not {"overhauls", "overhauls_sheet"} & set(given):
        raise SpfcError(f"{chosen.name} needs a calendar of past and planned overhauls. Add --overhauls FILE.")
    out = out or free_name(Path(f"{chosen.name}-report.xlsx"))
    check_output(out, force, [file, *files_in(given)])
    if out.suffix.lower() != ".xlsx":
        raise SpfcError(f"{out} must end in .xlsx.")
    table, calendar = read_tables(file, given)
    with progress_bar() as progress:
        from workbook_templates.report import write_report

        inputs = WorkflowInput(table, calendar, lead_time, service, lambda step, done: progress(step, 0.1 + 0.7 * done))
        report = chosen.run(inputs)
        write_report(report, out, lambda step, done: progress(step, 0.8 + 0.2 * done))
    show_notes(report.notes)
    print(f"Wrote {out}")


def _known(typed: str, names: Collection[str], noun: str) -> str:
    name = typed.strip().lower().replace("_", "-").replace(" ", "-")
    if name not in names:
        raise SpfcError(f"There is no {noun} {typed!r}. Choose one of: {', '.join(names)}.")
    return name
