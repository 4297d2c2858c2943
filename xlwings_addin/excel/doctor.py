"""Follows the path from Excel to Python as the add-in does, and gives a cure for each break in it."""

import subprocess
from importlib import metadata

from spfc_udfs import __version__
from spfc_udfs.engine.errors import SpfcError
from xlwings_addin.common.protocol import SERVER_ARGUMENTS
from xlwings_addin.excel.addin import is_current
from xlwings_addin.excel.computer import Computer, this_computer
from xlwings_addin.excel.server import CHECK
from xlwings_addin.excel.settings import Settings, read_settings
from xlwings_addin.finding import Finding

OTHER_PYTHON = "Double-click install-windows.cmd, which finds or fetches a Python that suits."
_REINSTALL = "Close Excel, and run: spfc install"
_PATIENCE = 120  # seconds; as long as xlwings' DLL waits

# Excel's security settings that stop an unsigned add-in in XLSTART: the key, the value's name, and what it means.
_BLOCKS = (
    ("Excel\\Security", "DisableAllAddins", "All application add-ins are disabled."),
    ("Excel\\Security", "RequireAddinSig", "Add-ins must be signed by a trusted publisher."),
    ("Excel\\Security\\Trusted Locations", "AllLocationsDisabled", "Trusted locations, XLSTART too, are disabled."),
    ("Common", "VbaOff", "VBA is switched off."),
)
_OFFICE_KEYS = (
    "HKEY_CURRENT_USER\\Software\\Policies\\Microsoft\\Office\\16.0",
    "HKEY_LOCAL_MACHINE\\Software\\Policies\\Microsoft\\Office\\16.0",
    "HKEY_CURRENT_USER\\Software\\Microsoft\\Office\\16.0",
)


def diagnose(computer: Computer | None = None) -> list[Finding]:
    computer = computer or this_computer()
    try:
        settings = read_settings(computer.settings)
        found = Finding("Settings", True, str(computer.settings))
    except SpfcError as problem:
        # The other checks then say whether installing from this Python would work.
        settings = Settings(computer.interpreter, computer.dll_folder() or computer.interpreter.parent)
        found = Finding("Settings", False, str(problem), _REINSTALL)
    return [_addin(computer), found, *_python(settings), _dll(computer, settings), _security(computer)]


def dll_cure(computer: Computer) -> str:
    if computer.unsuited:
        return f"{computer.unsuited} {OTHER_PYTHON}"
    return (
        "Antivirus programs sometimes remove it: have it allowed, then run: "
        f'"{computer.interpreter}" -m pip install --force-reinstall --no-deps xlwings=={metadata.version("xlwings")}'
    )


def _addin(computer: Computer) -> Finding:
    if not computer.addin.is_file():
        return Finding("Add-in file", False, f"{computer.addin} is missing.", _REINSTALL)
    if not is_current(computer.addin):
        return Finding("Add-in file", False, f"{computer.addin} is damaged, or from another version.", _REINSTALL)
    return Finding("Add-in file", True, str(computer.addin))


def _python(settings: Settings) -> list[Finding]:
    """Starts it with the add-in's own command line."""
    command = [str(settings.interpreter), *SERVER_ARGUMENTS, CHECK]
    try:
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE)
    except FileNotFoundError:
        return [Finding("Python", False, f"{settings.interpreter} is missing.", _REINSTALL)]
    except (OSError, subprocess.TimeoutExpired) as problem:
        cure = "Ask your IT department to allow this program, then run spfc doctor again."
        return [Finding("Python", False, f"{settings.interpreter} did not run: {problem}", cure)]
    versions = run.stdout.split()[-2:]
    if run.returncode or len(versions) != 2:
        said = (run.stderr.strip().splitlines() or ["It gave no reason."])[-1]
        cure = "Install spfc into it again with pip, or double-click install-windows.cmd."
        return [Finding("Python", False, f"{settings.interpreter} cannot serve Excel. {said}", cure)]
    ours = [__version__, metadata.version("xlwings")]
    detail = "spfc {} with xlwings {}".format(*versions)
    if versions != ours:
        detail = "Excel would use {}, but this is spfc {} with xlwings {}.".format(detail, *ours)
    return [
        Finding("Python", True, str(settings.interpreter)),
        Finding("Versions", versions == ours, detail, "" if versions == ours else _REINSTALL),
    ]


def _dll(computer: Computer, settings: Settings) -> Finding:
    path = settings.dll_folder / computer.dll
    if path.is_file():
        return Finding("xlwings DLL", True, str(path))
    cure = _REINSTALL if computer.dll_folder() else dll_cure(computer)
    return Finding("xlwings DLL", False, f"{path} is missing.", cure)


def _security(computer: Computer) -> Finding:
    blocks = []
    for key, name, meaning in _BLOCKS:
        # A policy, even one that allows, overrides the user's own choice.
        values = (computer.registry(f"{office}\\{key}", name) for office in _OFFICE_KEYS)
        if next((value for value in values if value is not None), 0):
            blocks.append(meaning)
    if not blocks:
        return Finding("Excel's security", True, "No setting that blocks the add-in was found.")
    cure = (
        "Ask your IT department to allow or sign the add-in; spfc build-addin exports its code for review. "
        "spfc plan works without it."
    )
    return Finding("Excel's security", False, " ".join(blocks), cure)
