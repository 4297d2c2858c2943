"""install, uninstall and doctor, on a folder that stands for a Windows PC; and the process that Excel starts."""

import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from pyopenvba import ExcelFile

from spfc_udfs import __version__
from spfc_udfs.engine.errors import SpfcError
from tests.command import assert_refused, spfc
from xlwings_addin.cli.main import app
from xlwings_addin.common.protocol import SERVER_ARGUMENTS
from xlwings_addin.excel import doctor, server
from xlwings_addin.excel.addin import is_current
from xlwings_addin.excel.computer import Computer, windows_computer
from xlwings_addin.excel.install import install, uninstall
from xlwings_addin.excel.server import conda_folders
from xlwings_addin.excel.settings import read_settings

DLL = "xlwings64-0.37.8.dll"
POLICIES = "HKEY_CURRENT_USER\\Software\\Policies\\Microsoft\\Office\\16.0\\Excel\\Security"


@pytest.fixture
def pc(tmp_path):
    profile = tmp_path / "Zoë Ørsted"
    venv = profile / "my tools" / "venv"
    (venv / "Scripts").mkdir(parents=True)
    (venv / DLL).touch()
    python = venv / "Scripts" / "python.exe"
    return Computer(
        profile, profile / "AppData", python, (python.parent, venv), code_page="cp1252", registry=lambda *_: None
    )


@pytest.fixture
def python_says(monkeypatch):
    """Stands in for starting the interpreter."""
    said = {"returncode": 0, "stdout": f"{__version__} 0.37.8\n", "stderr": ""}
    monkeypatch.setattr(doctor.subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, **said))
    return said


def faults(pc):
    failed = {finding.check: finding for finding in doctor.diagnose(pc) if not finding.ok}
    assert all(finding.cure for finding in failed.values())
    return failed


def make_old(addin):
    with ExcelFile(addin) as file:
        file.set_module("SpfcFunctions", "Public Function OLD()\r\nEnd Function\r\n")
        file.save()


def test_install_repeat_upgrade_and_uninstall(pc, python_says):
    assert set(faults(pc)) == {"Add-in file", "Settings"}
    assert install(pc)[0].startswith("Wrote")
    assert pc.addin == pc.profile / "AppData/Microsoft/Excel/XLSTART/spfc.xlam"
    assert faults(pc) == {}
    assert "up to date" in install(pc)[0]

    make_old(pc.addin)
    assert set(faults(pc)) == {"Add-in file"}
    assert install(pc)[0].startswith("Replaced")
    assert is_current(pc.addin)

    theirs = pc.addin.with_name("PERSONAL.XLSB")
    theirs.touch()
    assert len(uninstall(pc)) == 2
    assert list(pc.addin.parent.iterdir()) == [theirs]
    assert not pc.settings.parent.exists()
    assert uninstall(pc) == ["The Excel add-in was not installed."]


def test_a_file_that_vbas_editor_has_respelled_is_kept(pc):
    install(pc)
    with ExcelFile(pc.addin) as file:
        file.set_module("SpfcMacros", file.get_module("SpfcMacros").replace("saveAs", "SaveAs"))
        file.save()
    assert "up to date" in install(pc)[0]


def test_the_settings_keep_spaces_and_accents_and_state_their_format(pc):
    install(pc)
    lines = pc.settings.read_text(encoding="utf-16").splitlines()
    assert lines[1:] == ["format=1", f"interpreter={pc.interpreter}", f"dll_folder={pc.interpreter.parent.parent}"]


def test_conda_has_the_dll_beside_python_and_its_libraries_below(pc, tmp_path):
    env = tmp_path / "miniconda3" / "envs" / "stores"
    (env / "Library" / "bin").mkdir(parents=True)
    assert conda_folders(env) == []
    (env / "conda-meta").mkdir()
    (env / DLL).touch()
    install(replace(pc, interpreter=env / "python.exe", dll_folders=(env, env.parent)))
    assert read_settings(pc.settings).dll_folder == env
    assert conda_folders(env) == [env, env / "Library" / "bin"]


def test_this_pc_is_found_from_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "venv" / "Scripts" / "pythonw.exe"))
    found = windows_computer()
    assert found.interpreter.name == "python.exe"
    assert found.dll_folders[:2] == (tmp_path / "venv" / "Scripts", tmp_path / "venv")
    assert (found.settings, found.addin.parents[3]) == (tmp_path / ".spfc" / "excel.conf", tmp_path / "Roaming")
    assert not found.from_store
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12_x64")
    assert windows_computer().from_store


def test_a_path_beyond_the_code_page_is_shortened_or_refused(pc, tmp_path):
    polish = replace(pc, interpreter=tmp_path / "Łukasz" / "python.exe")
    install(replace(polish, shorten=lambda folder: tmp_path / "UKASZ~1"))
    assert read_settings(pc.settings).interpreter == tmp_path / "UKASZ~1" / "python.exe"
    with pytest.raises(SpfcError, match="plain name"):
        install(replace(polish, shorten=lambda folder: folder))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"from_store": True}, "Microsoft Store"),
        ({"dll_folders": ()}, "force-reinstall"),
        ({"registry": lambda key, name: "x86"}, "xlwings32-0.37.8.dll"),
    ],
)
def test_an_installation_that_could_not_work_writes_nothing(pc, change, reason):
    with pytest.raises(SpfcError, match=reason):
        install(replace(pc, **change))
    assert not pc.addin.exists()
    assert not pc.settings.exists()


def test_an_upgrade_while_excel_has_the_file_open_changes_nothing(pc, monkeypatch):
    install(pc)
    make_old(pc.addin)
    before, replace_file = pc.addin.read_bytes(), os.replace

    def locked(source, target):
        if Path(target) == pc.addin:
            raise PermissionError(13, "Access is denied", str(source), 5, str(target))
        replace_file(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(SpfcError, match="Close every Excel window"):
        install(pc)
    assert [path.read_bytes() for path in pc.addin.parent.iterdir()] == [before]


@pytest.mark.parametrize(
    ("damage", "check", "detail"),
    [
        (lambda pc: pc.addin.write_bytes(b"PK"), "Add-in file", "damaged"),
        (lambda pc: pc.settings.write_text("format=2", encoding="utf-16"), "Settings", "format 2"),
        (lambda pc: pc.settings.write_text("format=1\ninterpreter=python", encoding="utf-16"), "Settings", "damaged"),
        (lambda pc: pc.settings.write_bytes(b"odd"), "Settings", "cannot be read"),
        (lambda pc: (pc.dll_folders[1] / DLL).unlink(), "xlwings DLL", "is missing"),
    ],
)
def test_doctor_finds_each_damage(pc, python_says, damage, check, detail):
    install(pc)
    damage(pc)
    assert [(name, detail in finding.detail) for name, finding in faults(pc).items()] == [(check, True)]


def test_doctor_on_the_interpreter(pc, python_says):
    install(pc)
    python_says.update(stdout="0.9 0.30.0\n")
    assert "spfc 0.9 with xlwings 0.30.0" in faults(pc)["Versions"].detail
    python_says.update(returncode=1, stderr="Traceback:\nModuleNotFoundError: No module named 'xlwings'\n")
    assert faults(pc)["Python"].detail.endswith("No module named 'xlwings'")


def test_doctor_on_a_python_that_has_gone(pc):
    install(pc)
    assert faults(pc)["Python"].detail == f"{pc.interpreter} is missing."


def test_doctor_on_a_policy_that_blocks_the_add_in(pc, python_says):
    install(pc)
    blocked = replace(pc, registry=lambda key, name: 1 if (key, name) == (POLICIES, "RequireAddinSig") else None)
    assert "must be signed" in faults(blocked)["Excel's security"].detail
    assert faults(replace(pc, registry=lambda key, name: int("Policies" not in key))) == {}


def test_the_real_server_imports_nothing_from_the_workbooks_folder(tmp_path):
    for name in ("xlwings", "xlwings_addin", "numpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported from the folder')", encoding="ascii")
    command = [sys.executable, *SERVER_ARGUMENTS, "--check"]
    run = subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": "."}, capture_output=True, text=True)
    assert (run.stdout.split(), run.stderr) == ([__version__, "0.37.8"], "")


def test_the_commands_print_what_was_done_and_each_cure(pc, python_says, monkeypatch, capsys):
    for module in ("install", "doctor"):
        monkeypatch.setattr(f"xlwings_addin.excel.{module}.this_computer", lambda: pc)
    codes = [
        app([name, "--host", "excel"], standalone_mode=False) for name in ("install", "doctor", "uninstall", "doctor")
    ]
    assert codes == [None, None, None, 1]
    printed = capsys.readouterr().out
    assert f"ok    Add-in file: {pc.addin}" in printed
    assert f"FAIL  Add-in file: {pc.addin} is missing.\n      Cure: Close Excel, and run: spfc install" in printed


@pytest.mark.skipif(sys.platform == "win32", reason="it would install the add-in")
def test_excel_is_refused_off_windows():
    assert_refused(spfc("install", "--host", "excel"), "Excel for Windows", "--host calc")


def test_build_addin_writes_everything_and_replaces_nothing_unasked(tmp_path):
    out = tmp_path / "für IT"
    app(["build-addin", "--out", str(out)], standalone_mode=False)
    assert {path.name for path in out.iterdir()} == {"spfc.xlam", "spfc.oxt", "spfc-self-test.xlsx", "vba"}
    assert is_current(out / "spfc.xlam")
    assert zipfile.is_zipfile(out / "spfc.oxt")
    assert (
        b"Public Function CROSTON(history, Optional alpha, Optional beta)"
        in (out / "vba/SpfcFunctions.bas").read_bytes()
    )
    with pytest.raises(SpfcError, match="--force"):
        app(["build-addin", "--out", str(out)], standalone_mode=False)


@pytest.mark.parametrize("platform", ["win-arm64", "win32"])
def test_a_python_that_xlwings_has_no_dll_for_is_refused(pc, platform):
    (pc.dll_folders[1] / DLL).unlink()
    with pytest.raises(SpfcError, match=f"for {platform}, but Excel needs"):
        install(replace(pc, platform=platform))
    assert "ntivirus" not in faults(replace(pc, platform=platform))["xlwings DLL"].cure


def test_the_server_mends_a_garbled_environment(monkeypatch):
    true = {"USERPROFILE": "C:\\Users\\Müller", "APPDATA": "C:\\Users\\Łukasz\\AppData", "TMP": "C:\\Temp"}
    for name, value in true.items():
        monkeypatch.setenv(name, value.encode("cp850", "replace").decode("cp1252", "replace"))
    monkeypatch.setenv("TMP", "D:\\Set for Excel")
    monkeypatch.setattr(server, "users_environment", lambda: true)
    server.mend_environment()
    assert {name: os.environ[name] for name in true} == true | {"TMP": "D:\\Set for Excel"}


def test_a_user_site_that_excels_python_would_miss_is_refused(pc):
    with pytest.raises(SpfcError, match=r"pip --user.*install-windows\.cmd"):
        install(replace(pc, in_user_site=True))
