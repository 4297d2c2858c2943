"""`spfc export`."""

from pathlib import Path
from typing import Annotated

import typer

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import EXPORT_OPTIONS, Given, export_keywords
from spfc_udfs.planning.output.erp_levels import SYSTEMS, system_named
from spfc_udfs.tables.writing import free_name
from xlwings_addin.cli.flags import files_in, with_flags
from xlwings_addin.cli.terminal import Force, app, check_output


@app.command()
@with_flags(*EXPORT_OPTIONS)
def export(
    file: Annotated[Path, typer.Argument(help="A plan, saved with your overrides.")],
    given: Given,
    system: Annotated[
        str, typer.Option("--for", metavar="|".join(SYSTEMS), help="The system that will load it.")
    ] = "csv",
    out: Annotated[Path | None, typer.Option(help="The .csv to write. Default: a free name beside the plan.")] = None,
    force: Force = False,
) -> None:
    """Write a plan's changed min and max in the import layout of an ERP system."""
    from spfc.export import export_levels

    system_named(system)
    out = out or free_name(file.with_name(f"{file.stem} for {system.lower()}.csv"))
    check_output(out, force, [file, *files_in(given)])
    if out.suffix.lower() != ".csv":
        raise SpfcError(f"{out} must end in .csv.")
    print(*export_levels(file, system, out, **export_keywords(given)), sep="\n")
