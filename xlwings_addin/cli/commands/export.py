"""`spfc export`."""

from pathlib import Path
from typing import Annotated

import typer

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.output.erp_levels import SYSTEMS, system_named
from spfc_udfs.tables.writing import free_name
from xlwings_addin.cli.terminal import Force, app, check_output


@app.command()
def export(
    file: Annotated[Path, typer.Argument(help="A plan, saved with your overrides.")],
    system: Annotated[
        str, typer.Option("--for", metavar="|".join(SYSTEMS), help="The system that will load it.")
    ] = "csv",
    out: Annotated[Path | None, typer.Option(help="The .csv to write. Default: a free name beside the plan.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every part, not only those that have changed.")] = False,
    store: Annotated[str, typer.Option(help="The plant, storeroom or warehouse, for a plan without stores.")] = "",
    site: Annotated[str, typer.Option(help="Maximo's site.")] = "",
    force: Force = False,
) -> None:
    """Write a plan's changed min and max in the import layout of an ERP system."""
    from spfc.export import export_levels

    system_named(system)
    out = out or free_name(file.with_name(f"{file.stem} for {system.lower()}.csv"))
    check_output(out, force, [file])
    if out.suffix.lower() != ".csv":
        raise SpfcError(f"{out} must end in .csv.")
    print(*export_levels(file, system, out, everything, store, site), sep="\n")
