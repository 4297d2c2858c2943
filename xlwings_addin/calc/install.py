"""`spfc install`, `uninstall` and `doctor` for LibreOffice Calc."""

import re
import sys
import tempfile
from pathlib import Path

from spfc_udfs.engine.errors import SpfcError
from xlwings_addin.calc import uno_link
from xlwings_addin.calc.bridge import Worker, WorkerFailed
from xlwings_addin.calc.extension import IDENTIFIER, build_extension, extension_version, worker_command
from xlwings_addin.calc.office import OLDEST_VERSION, Office, find_office, is_root
from xlwings_addin.finding import Finding

OLDEST = ".".join(map(str, OLDEST_VERSION))
GET_LIBREOFFICE = (
    f"Install LibreOffice {OLDEST} or newer, not as a Snap or Flatpak. "
    "If it is in an unusual place, set SPFC_SOFFICE to the path of its soffice program."
)
INSTALL = "Run: spfc install --host calc"


def install() -> list[str]:
    """Lines that say what was done."""
    office = find_office()
    if not office:
        raise SpfcError(f"LibreOffice was not found. {GET_LIBREOFFICE}")
    for finding in (_parts(office), _worker()):
        if not finding.ok:
            raise SpfcError(f"{finding.check}: {finding.detail}. {finding.cure}")
    with tempfile.TemporaryDirectory() as folder:
        _unopkg(office, "add", "--force", str(build_extension(Path(folder))))
    lines = [f"Installed the spfc extension in {_name(office)} for {_users()}.", f"It computes with {sys.executable}."]
    if link := uno_link.add_link(office):
        lines.append(f"Wrote {link}, so that Calc also works when started from this environment.")
    if not (version := _version(office)).ok:
        lines.append(f"Warning: {version.detail}. {version.cure}")
    return [*lines, "Restart LibreOffice. To check it, choose Self-test in Calc's spfc menu."]


def uninstall() -> list[str]:
    office, lines = find_office(), []
    if office and _installed(office):
        _unopkg(office, "remove", IDENTIFIER)
        lines.append(f"Removed the spfc extension from {_name(office)} for {_users()}.")
    lines += [f"Removed {link}." for link in uno_link.remove_links()]
    return lines or [f"The spfc extension is not installed in LibreOffice for {_users()}."]


def diagnose() -> list[Finding]:
    office = find_office()
    if not office:
        return [Finding("LibreOffice", False, "not found", GET_LIBREOFFICE), _worker()]
    return [_version(office), _parts(office), _extension(office), _worker(), _terminal(office)]


def _version(office: Office) -> Finding:
    if office.version >= OLDEST_VERSION:
        return Finding("LibreOffice", True, f"{_name(office)} at {office.soffice}")
    detail = f"{_name(office)} is too old for shared workbooks: spfc formulas in an .xlsx may show #NAME?"
    return Finding("LibreOffice", False, detail, f"Upgrade to LibreOffice {OLDEST} or newer.")


def _parts(office: Office) -> Finding:
    check = "Calc and its Python scripting"
    if office.has_calc and office.has_python:
        return Finding(check, True, "present")
    cure = "Install the packages libreoffice-calc and python3-uno (on Fedora, libreoffice-pyuno)."
    return Finding(check, False, f"{'Python scripting' if office.has_calc else 'Calc'} is missing", cure)


def _extension(office: Office) -> Finding:
    try:
        listing = _installed(office)
    except SpfcError as problem:
        return Finding("Extension", False, "LibreOffice did not list its extensions", str(problem))
    if not listing:
        return Finding("Extension", False, f"not installed for {_users()}", INSTALL)
    if f"Version: {extension_version()}" not in map(str.strip, listing.splitlines()):
        return Finding("Extension", False, "installed from another version of spfc, or from another Python", INSTALL)
    if re.search(r"is registered: (no|unknown)", listing):
        return Finding("Extension", False, "switched off", "In Calc, choose Tools > Extensions, and enable spfc.")
    return Finding("Extension", True, f"installed for {_users()}, and up to date")


def _worker() -> Finding:
    """Starts it just as Calc does."""
    worker = Worker(worker_command())
    try:
        answer = worker.call("MOVING_AVG", [[[1, 2, 6]], 3])
    except WorkerFailed as failure:
        answer = [[failure.cause]]
    finally:
        worker.stop()
    if answer == [[3]]:
        return Finding("Python", True, f"{sys.executable} computes")
    cure = "Install spfc and its libraries into that Python with pip. Calc ignores PYTHONPATH."
    return Finding("Python", False, str(answer[0][0]), cure)


def _terminal(office: Office) -> Finding:
    check = "Starting Calc from this terminal"
    environment = uno_link.environment_in_the_way(office)
    if not environment:
        return Finding(check, True, "nothing is in the way")
    cure = "Start LibreOffice from the desktop, or deactivate that environment first."
    if environment == Path(sys.prefix):
        cure = f"{cure} Or run: spfc install --host calc"
    return Finding(check, False, f"the Python environment {environment} hides LibreOffice's own modules", cure)


def _installed(office: Office) -> str:
    """What unopkg lists about our extension; empty if it is not there."""
    entries = _unopkg(office, "list").split("Identifier: ")
    return next((entry for entry in entries if entry.split()[:1] == [IDENTIFIER]), "")


def _unopkg(office: Office, *arguments: str) -> str:
    worked, said = office.unopkg(*arguments)
    if not worked:
        raise SpfcError(f"Close LibreOffice and try again. Its extension manager said: {' '.join(said.split())}")
    return said


def _name(office: Office) -> str:
    return f"LibreOffice {'.'.join(map(str, office.version))}"


def _users() -> str:
    return "all users" if is_root() else "this user"
