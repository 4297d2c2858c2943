"""`spfc plan` and `spfc demo`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import spfc
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.option import FIRST, GROUPS, MONTHLY, READING
from spfc_udfs.planning.options import OPTIONS, Given, as_flags, overruled
from spfc_udfs.tables.model import Question
from spfc_udfs.tables.writing import free_name
from xlwings_addin.cli.asking import asked, next_time
from xlwings_addin.cli.flags import files_in, with_flags
from xlwings_addin.cli.terminal import Force, app, check_output, progress_bar, show_notes

Out = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The .xlsx or .csv to write. Default: a free name in this folder.")
]

_OWN_GROUPS = {"file": FIRST, "out": FIRST, "force": FIRST, "help": FIRST, "save_job": MONTHLY}


class _Grouped(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[Any]] = {title: [] for title in GROUPS}
        for each in sorted(self.get_params(ctx), key=lambda each: each.name in _OWN_GROUPS and each.name != "file"):
            groups[_OWN_GROUPS.get(str(each.name)) or OPTIONS[str(each.name)].group].append(each.get_help_record(ctx))
        for title, lines in groups.items():
            if lines:
                with formatter.section(title + " (spfc asks when it needs one)" * (title == READING)):
                    formatter.write_dl([line for line in lines if line], col_max=26)


@app.command(cls=_Grouped, short_help="Plan every part: how many to hold, and what to order now.")
@with_flags(*(name for name in OPTIONS if name != "demand"))
def plan(
    file: Annotated[Path, typer.Argument(help="The demand history, as a table or as order lines. Or a job's .toml.")],
    given: Given,
    out: Out = None,
    force: Force = False,
    save_job: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Keep these files and options, to run again.")
    ] = None,
) -> None:
    """Plan every part: how many to hold, and what to order now.

    \b
    The first time:  spfc plan issues.csv --parts parts.csv --save-job stores.toml
    Each month:      spfc plan stores.toml
    """
    from xlwings_addin.cli import job as jobs

    job, typed = file if file.suffix.lower() == ".toml" else None, given
    kept, notes = jobs.read_job(job) if job else ({"demand": file}, [])
    given = overruled(kept, typed)
    series = given.pop("out", None) or out or (job.parent if job else Path()) / "plan.xlsx"
    out = _output(out, series, force, *files_in(given))
    if save_job:
        if save_job.suffix.lower() != ".toml":
            raise SpfcError(f"--save-job is {save_job}, but must end in .toml.")
        if not save_job.parent.is_dir():
            raise SpfcError(f"The folder {save_job.parent} does not exist. Create it, or choose another --save-job.")
        if save_job.exists() and not force:
            raise SpfcError(f"{save_job} exists already. Choose another --save-job, or add --force to replace it.")

    made, answers = asked(_planned, given)
    with progress_bar() as progress:
        _write(made, out, progress)
    given, typed = given | answers, typed | answers
    # A CSV is for another system; the workbook is what people type in.
    carried_on = out.suffix.lower() == ".xlsx" or Path(given.get("previous", out)).suffix.lower() == ".csv"
    if save_job:
        jobs.save_job(save_job, given | {"out": series} | ({"previous": out} if carried_on else {}))
        notes.append(f"Next month, save the new exports under the same names, and run: spfc plan {save_job}")
    elif job:
        # The next plan carries this one on, so the job must describe it. Answers are kept in any case.
        changed = {name: value for name, value in typed.items() if name != "previous"}
        lasting = {name: value for name, value in changed.items() if carried_on and not OPTIONS[name].once} | answers
        if jobs.remember(job, lasting):
            notes.append(f"{job.name} now holds {as_flags(lasting)}, for the next plans too.")
        if passing := {name: value for name, value in changed.items() if name not in lasting}:
            notes.append(f"For this plan only, and not kept in {job.name}: {as_flags(passing)}.")
        if carried_on:
            jobs.remember_plan(job, out)
            notes.append(f"{job.name} will take {out.name} as the previous plan, so type your overrides there.")
    else:
        notes += next_time(answers)
    _tell(made, out, notes)


def _planned(given: Given) -> tuple[spfc.Plan, list[Question]]:
    with progress_bar() as progress:
        made = spfc.plan(**given, progress=progress)
    return made, made.details.catalogue.table.doubts


@app.command()
def demo(out: Out = None, force: Force = False) -> None:
    """Plan a simulated plant of 300 parts, to show what a plan looks like."""
    out = _output(out, Path("spfc-demo.xlsx"), force)
    with progress_bar() as progress:
        made = spfc.demo(progress=progress)
        _write(made, out, progress)
    _tell(made, out, [])


def _output(out: Path | None, series: Path, force: bool, *inputs: Path) -> Path:
    out = out or free_name(series)
    check_output(out, force, inputs)
    if out.suffix.lower() not in (".xlsx", ".csv"):
        raise SpfcError(f"{out} must end in .xlsx or .csv.")
    return out


def _write(made: spfc.Plan, out: Path, progress: Any) -> None:
    (made.to_csv if out.suffix.lower() == ".csv" else made.to_excel)(out, progress)


def _tell(made: spfc.Plan, out: Path, notes: list[str]) -> None:
    show_notes(made.notes + notes)
    print(*made.headlines, f"Wrote {out}", sep="\n")
