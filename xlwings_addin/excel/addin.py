"""Builds spfc.xlam, on any system, from the add-in that the installed xlwings ships as a starting point."""

import re
import tempfile
import zipfile
from importlib import metadata, resources
from pathlib import Path

from pyopenvba import ExcelFile

from spfc_udfs import __version__
from spfc_udfs.tables.writing import written_whole
from xlwings_addin.common.ribbon import ribbon_xml
from xlwings_addin.excel import wrappers

_RIBBON_PART = "customUI/customUI.xml"
_UNWANTED_MODULES = ("Dictionary", "RibbonMyAddin")


def vba_sources() -> dict[str, str]:
    """Every module by its file name, with Windows line ends."""
    folder = resources.files(__package__) / "vba"
    sources = {file.name: file.read_text("ascii") for file in folder.iterdir() if file.name.endswith((".bas", ".cls"))}
    sources["xlwings.bas"] = _xlwings_declarations() + sources["xlwings.bas"]
    sources["SpfcConstants.bas"] = wrappers.constants_module()
    sources["SpfcFunctions.bas"] = wrappers.functions_module()
    sources["SpfcWizard.bas"] = wrappers.wizard_module()
    return {name: "\r\n".join(source.splitlines()) + "\r\n" for name, source in sorted(sources.items())}


def build_addin(path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with_vba = Path(scratch) / "addin.xlam"
        with ExcelFile(_starting_point()) as addin:
            project = addin.vba_project()
            for name in _UNWANTED_MODULES:
                project.delete_module(name)
            for file_name, source in vba_sources().items():
                name = Path(file_name).stem
                if name in addin.module_names():
                    addin.set_module(name, source)
                else:
                    project.add_module(name, source)
            addin.save(with_vba)
        with (
            written_whole(path) as partial,
            zipfile.ZipFile(with_vba) as old,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for part in old.namelist():
                new.writestr(part, _made_ours(part, old.read(part)))


def source_files() -> dict[str, bytes]:
    return {name: source.encode("ascii") for name, source in vba_sources().items()} | {"customUI.xml": ribbon_xml()}


def export_sources(folder: Path) -> None:
    """For whoever must read the code before allowing it."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in source_files().items():
        with written_whole(folder / name) as partial:
            partial.write_bytes(content)


def is_current(path: Path) -> bool:
    """Whether the file has this spfc's code and ribbon. A signature on it makes no difference."""
    try:
        with ExcelFile(path) as addin, zipfile.ZipFile(path) as package:
            found, ribbon = addin.vba_modules(), package.read(_RIBBON_PART)
    except Exception:  # A damaged file can fail in any way, and the answer is the same.
        return False
    wanted = {Path(name).stem: _code(source) for name, source in vba_sources().items()}
    return ribbon == ribbon_xml() and {name: code for name in found if (code := _code(found[name]))} == wanted


def _code(source: str) -> list[str]:
    """Signing takes the file through VBA's editor, which respells names and respaces lines."""
    lines = (line for line in source.splitlines() if line.strip() and not line.startswith("Attribute "))
    return ["".join(line.lower().split()) for line in lines]


def _starting_point() -> Path:
    # Found without importing xlwings, whose exit handler on Windows ends every Excel that has no window.
    return Path(str(metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")))


def _xlwings_declarations() -> str:
    """The top of xlwings' module: its licence notice, and the declarations of this version's DLL."""
    with ExcelFile(_starting_point()) as addin:
        top = addin.get_module("xlwings").partition("Public Function RunPython")[0]
    name, *lines = [line for line in top.splitlines() if not line.startswith(("#Const", "Public Const PROJECT_NAME"))]
    return "\n".join([name, "Option Explicit", "Option Private Module", *lines, ""])


def _made_ours(part: str, content: bytes) -> bytes:
    """Puts in our ribbon and name, and takes out xlwings' settings sheet and its author's details."""
    if part == _RIBBON_PART:
        return ribbon_xml()
    changes = {
        # xlwings has the relationship of customUI14.xml here, and ours is in the older namespace.
        "_rels/.rels": {"/2007/relationships/ui/extensibility": "/2006/relationships/ui/extensibility"},
        "xl/workbook.xml": {r"<mc:AlternateContent.*</mc:AlternateContent>": "", r"_myaddin\.conf": "spfc"},
        "xl/worksheets/sheet1.xml": {r"<sheetData>.*</sheetData>": "<sheetData/>"},
        "docProps/core.xml": {
            r"<dc:title ?/>": f"<dc:title>spfc {__version__}</dc:title>",
            r"(<dc:creator>|<cp:lastModifiedBy>)[^<]*": r"\1spfc",
        },
    }
    for old, new in changes.get(part, {}).items():
        content = re.sub(old.encode(), new.encode(), content, flags=re.DOTALL)
    return content
