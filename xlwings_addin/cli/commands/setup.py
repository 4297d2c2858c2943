"""`spfc install`, `uninstall`, `doctor` and `build-addin`, for each host."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from spfc_udfs.engine.errors import SpfcError
from xlwings_addin.cli.terminal import Force, app, check_output
from xlwings_addin.common.protocol import ADDIN_FILE


class Host(StrEnum):
    excel = "excel"
    calc = "calc"
    lite = "lite"


_HOSTS = "Excel for Windows, LibreOffice Calc, or xlwings Lite in Excel for Mac and the web."
HostOption = Annotated[Host, typer.Option(case_sensitive=False, help=_HOSTS)]
USUAL_HOST = Host.excel if sys.platform == "win32" else Host.calc


@app.command()
def install(
    host: HostOption = USUAL_HOST,
    out: Annotated[Path, typer.Option(help="For Lite: the folder for the files to paste.")] = Path("spfc-lite"),
) -> None:
    """Put the functions into your spreadsheet program, for this user. Safe to repeat."""
    if host is Host.lite:
        from xlwings_addin.lite.install import install as write

        print(*write(out), sep="\n")
        return
    if host is Host.excel:
        from xlwings_addin.excel.install import install as run
    else:
        from xlwings_addin.calc.install import install as run  # type: ignore[assignment]
    print(*run(), sep="\n")


@app.command()
def uninstall(host: HostOption = USUAL_HOST) -> None:
    """Take the functions out of your spreadsheet program. Your workbooks are not touched."""
    if host is Host.lite:
        from xlwings_addin.lite.install import REMOVING

        print(REMOVING)
        return
    if host is Host.excel:
        from xlwings_addin.excel.install import uninstall as run
    else:
        from xlwings_addin.calc.install import uninstall as run  # type: ignore[assignment]
    print(*run(), sep="\n")


@app.command()
def doctor(host: HostOption = USUAL_HOST) -> None:
    """Check the installation, and say how to cure each fault. Exits with 1 if there is one."""
    if host is Host.lite:
        from xlwings_addin.lite.install import TRY_IT

        raise SpfcError(f"Lite keeps spfc in each workbook, where it cannot be checked from here. {TRY_IT}")
    if host is Host.excel:
        from xlwings_addin.excel.doctor import diagnose
    else:
        from xlwings_addin.calc.install import diagnose  # type: ignore[assignment]
    findings = diagnose()
    for finding in findings:
        print(f"{'ok' if finding.ok else 'FAIL':<5} {finding.check}: {finding.detail}")
        if not finding.ok:
            print(f"      Cure: {finding.cure}")
    if not all(finding.ok for finding in findings):
        raise typer.Exit(1)


@app.command()
def build_addin(
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path("spfc-addin"), force: Force = False
) -> None:
    """Write the Excel add-in with its VBA sources, the Calc extension and the self-test workbook."""
    from workbook_templates.self_test import write_self_test
    from xlwings_addin.calc.extension import FILE_NAME, build_extension
    from xlwings_addin.excel import addin

    if out.exists() and not out.is_dir():
        raise SpfcError(f"{out} is a file. Give --out a folder.")
    xlam, sources, self_test = out / ADDIN_FILE, out / "vba", out / "spfc-self-test.xlsx"
    for path in (xlam, out / FILE_NAME, self_test, *(sources / name for name in addin.source_files())):
        check_output(path, force)
    out.mkdir(parents=True, exist_ok=True)
    addin.build_addin(xlam)
    addin.export_sources(sources)
    write_self_test(self_test)
    for path in (xlam, sources, build_extension(out), self_test):
        print(f"Wrote {path}")
