import tempfile
from pathlib import Path, PureWindowsPath

import pytest

from tests.excel.host import Excel
from xlwings_addin.common.protocol import SETTINGS_FILE
from xlwings_addin.excel.addin import build_addin
from xlwings_addin.excel.settings import Settings, write_settings
from xlwings_addin.macros import actions, destination

VENV = PureWindowsPath(r"C:\Users\Zoë Ørsted\my tools\venv")
SETTINGS = Settings(VENV / "Scripts" / "python.exe", VENV)


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "spfc.xlam"
    build_addin(path)
    return path


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user's profile, with spfc's settings and folders for documents and temporary files."""
    write_settings(SETTINGS, tmp_path.joinpath(*SETTINGS_FILE))
    for folder in ("Documents", "Temp"):
        (tmp_path / folder).mkdir()
    monkeypatch.setattr(destination, "user_documents_path", lambda: tmp_path / "Documents")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Temp"))
    return tmp_path


@pytest.fixture
def excel(addin, home):
    return Excel(addin, home)


@pytest.fixture(scope="session")
def shared_excel(addin, tmp_path_factory):
    """For the many cases that need no fresh start."""
    home = tmp_path_factory.mktemp("home")
    write_settings(SETTINGS, home.joinpath(*SETTINGS_FILE))
    return Excel(addin, home)


@pytest.fixture
def opened(excel, monkeypatch):
    """The files that the ribbon opens. The workbook in front stays there."""
    paths = []
    spec = type(excel.app.workbooks_)._vba_members["open"]
    monkeypatch.setattr(spec, "getter", lambda books, name: paths.append(Path(name)) or excel.book)
    return paths


@pytest.fixture
def requests(monkeypatch):
    """What reaches Python, with the work itself left out."""
    seen = []
    for name in actions.ACTIONS:
        monkeypatch.setitem(actions.ACTIONS, name, lambda request, path: seen.append(request) or "Done.")
    return seen
