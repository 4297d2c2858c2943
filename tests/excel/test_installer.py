"""Each way through install-windows.cmd, and through the Python that it hands over to."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.command import ROOT
from tests.excel.batch import HERE, LOCAL, PROFILE, SCRIPT, Pc
from xlwings_addin.installer import __main__ as installer

FOLDER, WHEEL = f"{HERE}xlwings_addin\\installer", f"{HERE}wheels\\spfc-1.2.0-py3-none-any.whl"
UNPACKED = [f"{FOLDER}\\__main__.py", "C:\\Program Files\\Python312"]
EARLIER, FETCHED = f"{LOCAL}\\spfc\\venv\\Scripts\\python.exe", f"{LOCAL}\\spfc\\python\\python.exe"


def handed_to(python, folder=FOLDER):
    return f'{python} -I "{folder}" "{HERE}." "{LOCAL}\\spfc\\venv"'


def test_the_script_has_windows_line_ends_and_each_label_once():
    assert SCRIPT.count("\n") == SCRIPT.count("\r\n")
    assert sorted(set(re.findall(r"(?:goto|call) :(\w+)", SCRIPT))) == sorted(re.findall(r"^:(\w+)", SCRIPT, re.M))


@pytest.mark.parametrize(
    ("pythons", "taken"),
    [
        ({"py -3": True, "python": True}, "py -3"),
        ({"py -3": False, "python": True}, "python"),
        (
            {"python": False, "C:\\Program Files\\Python312\\python.exe": True},
            '"C:\\Program Files\\Python312\\python.exe"',
        ),
        ({f"{PROFILE}\\miniconda3\\python.exe": True}, f'"{PROFILE}\\miniconda3\\python.exe"'),
        ({EARLIER: True, "py -3": True}, f'"{EARLIER}"'),
        ({EARLIER: False, FETCHED: True, "py -3": True}, f'"{FETCHED}"'),
    ],
)
def test_the_first_python_that_suits_installs(pythons, taken):
    pc = Pc(UNPACKED, pythons)
    assert (pc.double_click(), pc.ran, pc.said) == (0, [handed_to(taken), "pause"], "")


@pytest.mark.parametrize("pythons", [{}, {"py -3": False, "python": False}])
def test_with_none_that_suits_one_is_fetched(pythons):
    pc = Pc(UNPACKED, dict(pythons))
    assert pc.double_click() == 0
    assert pc.ran == ["choice", "curl.exe", "certutil", "start", "del", handed_to(f'"{FETCHED}"'), "pause"]


@pytest.mark.parametrize(
    ("pc", "ran", "said"),
    [
        (Pc([]), "", "extract all of it"),
        (Pc(UNPACKED, key=2), "choice", "Install Python with"),
        (Pc(UNPACKED, key=0), "choice", "Install Python with"),
        (Pc(UNPACKED, fails=("curl.exe",)), "choice curl.exe", "Install Python with"),
        (Pc(UNPACKED, fails=("certutil",)), "choice curl.exe certutil del", "so it was not run"),
        (Pc(UNPACKED, fails=("start",)), "choice curl.exe certutil start del", "Install Python with"),
        (Pc(UNPACKED, {"python": True}, ("installer",)), handed_to("python"), "not complete"),
    ],
)
def test_a_failure_stays_on_the_screen(pc, ran, said):
    assert (pc.double_click(), " ".join(pc.ran)) == (1, f"{ran} pause".strip())
    assert said in pc.said


def test_offline_the_script_and_the_wheels_are_enough(tmp_path):
    pc = Pc([WHEEL], {"python": True})
    assert (pc.double_click(), pc.ran[0]) == (0, handed_to("python", f"{WHEEL}\\xlwings_addin\\installer"))

    # For real: from inside a wheel, with no library, as far as a refusal.
    (tmp_path / "wheels").mkdir()
    (tmp_path / "pyproject.toml").write_text('[project]\nversion = "9.0"', encoding="utf-8")
    with zipfile.ZipFile(wheel := tmp_path / "wheels" / "spfc-1.2.0-py3-none-any.whl", "w") as package:
        package.write(ROOT / "xlwings_addin/installer/__main__.py", "xlwings_addin/installer/__main__.py")
    command = [sys.executable, "-I", "-S", wheel / "xlwings_addin" / "installer", tmp_path, tmp_path / "venv"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, "does not hold this version of spfc, 9.0" in run.stdout) == (1, True)


@pytest.mark.parametrize(
    ("posing", "refused"),
    [
        ("", False),
        ("sysconfig.get_platform = lambda: 'win-arm64'", True),
        ("sysconfig.get_platform = lambda: 'win32'", True),
        ("sys.version_info = (3, 10, 9)", True),
        ("sys.base_prefix = 'C:/WindowsApps/PythonSoftwareFoundation.Python.3.12_x64'", True),
    ],
)
def test_which_pythons_suit(posing, refused):
    suits = re.search(r'set "SUITS=(.*)"', SCRIPT)[1]
    code = f"import sys, sysconfig; sysconfig.get_platform = lambda: 'win-amd64'\n{posing}\n{suits}"
    run = subprocess.run([sys.executable, "-I", "-S", "-c", code], capture_output=True)
    assert (run.returncode, run.stderr) == (refused, b"")


@pytest.fixture
def steps(monkeypatch):
    """The modules that are run, with their arguments. One that is named in the list's first entry fails."""
    ran = [""]

    def run(command):
        ran.append(" ".join(Path(word).name for word in command[3:]))
        return subprocess.CompletedProcess(command, bool(ran[0]) and ran[-1].startswith(ran[0]))

    monkeypatch.setattr(installer.subprocess, "run", run)
    return ran


ADD_IN = ["xlwings_addin.cli install --host excel", "xlwings_addin.cli doctor --host excel"]


def test_a_fresh_install_makes_the_environment_and_an_upgrade_keeps_it(steps, tmp_path, monkeypatch, capsys):
    source, venv = tmp_path / "spfc", tmp_path / "venv"
    assert installer.main(str(source), str(venv)) == 0
    assert steps[1:] == ["venv --clear venv", "pip install --upgrade spfc", *ADD_IN]
    assert "Done." in capsys.readouterr().out

    venv.mkdir()
    monkeypatch.setattr(sys, "prefix", str(venv))
    monkeypatch.setattr(installer, "find_spec", lambda name: None)
    (source / "wheels").mkdir(parents=True)
    assert installer.main(str(source), str(venv)) == 0
    assert steps[5:] == [
        "ensurepip",
        "pip install --upgrade --no-index --find-links wheels --force-reinstall spfc",
        *ADD_IN,
    ]


@pytest.mark.parametrize(("failing", "cure"), [("venv", "may write to"), ("pip", "connection"), (ADD_IN[1], "above")])
def test_a_step_that_fails_is_the_last_and_has_its_cure(steps, tmp_path, capsys, failing, cure):
    steps[0] = failing
    assert installer.main(str(tmp_path), str(tmp_path / "venv")) == 1
    said = capsys.readouterr().out
    assert steps[-1].startswith(failing) and cure in said and "Done" not in said
