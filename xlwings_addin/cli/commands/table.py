"""spfc table: a file as the reader understands it."""

from pathlib import Path
from typing import Annotated

import typer

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import Given, answer, as_flags
from spfc_udfs.planning.output.table_report import table_report
from spfc_udfs.tables.model import DemandTable, Question
from spfc_udfs.tables.options import READ_OPTIONS
from spfc_udfs.tables.phrases import clipped
from spfc_udfs.tables.writing import demand_frame, write_csv
from xlwings_addin.cli.flags import files_in, read_tables, with_flags
from xlwings_addin.cli.terminal import Force, app, check_output, show_notes
from xlwings_addin.common.questions import label_of


@app.command()
@with_flags("parts", "overhauls", *READ_OPTIONS)
def table(
    file: Annotated[Path, typer.Argument(help="Demand by part and period, or order lines.")],
    given: Given,
    out: Annotated[Path | None, typer.Option(help="Save the table as this .csv or .xlsx file.")] = None,
    force: Force = False,
) -> None:
    """Show how a file is understood, or save it as a clean table."""
    if out:
        if out.suffix.lower() not in (".csv", ".xlsx"):
            raise SpfcError(f"--out is {out}. Give a name that ends in .csv or .xlsx.")
        check_output(out, force, [file, *files_in(given)])
    understood, calendar = read_tables(file, given)
    notes = understood.notes + (calendar.notes if calendar else [])
    show_notes([*notes, *(_offered(doubt) for doubt in understood.doubts)])
    if out is None:
        print(f"\n{_corner(understood)}\n\nTo save the whole table, add --out demand.csv or --out demand.xlsx.")
        return
    if out.suffix.lower() == ".csv":
        write_csv(demand_frame(understood), out)
    else:
        from workbook_templates.report import write_report

        write_report(table_report(understood, notes), out)
    print(f"Wrote {out}")


def _offered(doubt: Question) -> str:
    flags = (as_flags(answer({}, doubt, choice)) for choice in doubt.choices)
    return "\n    ".join([doubt.text, *(f"{label_of(c)}: {f}" for c, f in zip(doubt.choices, flags, strict=True))])


def _corner(table: DemandTable) -> str:
    """The first parts, in the first and the last periods."""
    frame = demand_frame(table).head(8)
    frame["part"] = frame["part"].map(clipped)
    return frame.to_string(index=False, max_cols=7, float_format=lambda quantity: f"{quantity:.10g}")
