"""Lite keeps its Python in each workbook, so installing is writing two files for the user to paste."""

from pathlib import Path

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.writing import written_whole
from xlwings_addin.lite.module import MARK, REQUIREMENTS, lite_module

TRY_IT = "On an empty sheet, =CROSTON(6) should give 6, and =SPFC_BLANKS(Z1, Z1:Z2) says whether blanks are safe."
REMOVING = "Lite keeps spfc in each workbook. To remove it, empty main.py in that workbook's xlwings Lite pane."


def install(out: Path) -> list[str]:
    files = {out / "main.py": lite_module(), out / "requirements.txt": REQUIREMENTS}
    if out.exists() and not out.is_dir():
        raise SpfcError(f"{out} is a file. Give --out a folder.")
    for path in files:
        if path.exists() and not path.read_bytes().startswith(MARK.encode()):
            raise SpfcError(f"{path} exists already, and is not spfc's. Choose another --out.")
    out.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        with written_whole(path) as temporary:
            temporary.write_text(text, encoding="ascii")
    module, requirements = files
    return [
        f"Wrote {module} and {requirements}. In the workbook that is to have the functions:",
        "1. Choose Home > Add-ins, search for xlwings, add xlwings Lite, and open its pane.",
        f"2. In its requirements.txt, keep the lines that are there, and add those of {requirements}.",
        f"3. Replace all of its main.py with all of {module}.",
        "4. Restart xlwings Lite from its menu. If it asks whether you trust the workbook, say yes.",
        f"5. {TRY_IT}",
        "The workbook now carries spfc, so a colleague needs only xlwings Lite, and to trust the workbook.",
        "This has not been run in xlwings Lite itself, only in the Python that Lite uses.",
    ]
