"""Calc's end of the pipe, with workers that misbehave. None of this needs LibreOffice."""

import ast
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from tests.calc.processes import has_ended, needs_proc, wait_until
from xlwings_addin.calc import bridge
from xlwings_addin.calc.bridge import Worker, reasons, results
from xlwings_addin.calc.extension import worker_command

MEAN = ("MOVING_AVG", (((1.0, 2.0, 6.0),),))
NOT_AVAILABLE = 32767


def code_of(rows):
    ((error,),) = rows
    assert error != error
    return struct.unpack("<Q", struct.pack("<d", error))[0] & 0xFFFF


def command_after(prelude):
    *python, start, root = worker_command()
    return [*python, f"{prelude}\n{start}", root]


@pytest.fixture
def start():
    started = []
    yield lambda command: started.append(Worker(command)) or started[-1]
    for worker in started:
        worker.stop()


def test_a_missing_python_is_named(start, tmp_path):
    worker = start([str(tmp_path / "python")])
    assert code_of(results(worker, *MEAN)) == NOT_AVAILABLE
    ((reason,),) = reasons(worker, *MEAN)
    assert str(tmp_path / "python") in reason
    assert "spfc doctor" in reason


def test_a_missing_library_is_named(start):
    assert "No module named 'lost'" in reasons(start(command_after("import lost")), *MEAN)[0][0]


def test_a_worker_that_always_dies_is_tried_twice_and_then_left_alone(start, tmp_path):
    log = tmp_path / "starts"
    worker = start(
        [sys.executable, "-c", f"open({str(log)!r}, 'a').write('x'); print('\"ready\"', flush=True); input()"]
    )
    assert [code_of(results(worker, *MEAN)) for _ in range(20)] == [NOT_AVAILABLE] * 20
    assert "stopped twice" in reasons(worker, *MEAN)[0][0]
    assert log.read_bytes() == b"xx"


def test_it_is_tried_again_after_the_pause(start, tmp_path, monkeypatch):
    monkeypatch.setattr(bridge, "PAUSE_SECONDS", 0)
    worker = start(command_after(f"open({str(tmp_path / 'mended')!r})"))
    assert code_of(results(worker, *MEAN)) == NOT_AVAILABLE
    (tmp_path / "mended").touch()
    assert results(worker, *MEAN) == ((3,),)


def test_what_a_library_prints_is_not_taken_for_a_result(start):
    noisy = """
import numpy, spfc_udfs
print("Welcome", end="", flush=True)
spfc_udfs.FUNCTIONS["MOVING_AVG"].compute = lambda history: print([[99]], flush=True) or history.mean(1)"""
    assert results(start(command_after(noisy)), *MEAN) == ((3,),)


def test_an_error_inside_an_array_does_not_become_a_blank(start):
    (division_by_zero,) = struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 | 532))
    assert code_of(results(start(worker_command()), "MOVING_AVG", (((1.0, division_by_zero),),))) == 532


@needs_proc
def test_a_busy_worker_ends_with_its_parent():
    endless = """
import os, time, spfc_udfs
spfc_udfs.FUNCTIONS["ADI"].compute = lambda history: os.kill(os.getppid(), 9) or time.sleep(100)"""
    parent = f"""
from subprocess import DEVNULL, PIPE, Popen
worker = Popen({command_after(endless)!r}, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL)
print(worker.pid, flush=True)
worker.communicate(b'["ADI", [1]]')"""
    run = subprocess.run([sys.executable, "-c", parent], capture_output=True, timeout=60)
    assert run.returncode == -9
    wait_until(lambda: has_ended(int(run.stdout)), seconds=30)


MENU = ("books", "click", "dialogs", "formulas", "office", "settings")


@pytest.mark.parametrize("name", ["bridge.py", "component.py", *(f"menu/{name}.py" for name in MENU)])
def test_what_runs_inside_calc_suits_its_python(name):
    tree = ast.parse(Path(bridge.__file__).parent.joinpath(name).read_bytes(), feature_version=(3, 9))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and not node.level}
    imported |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    packages = {module.partition(".")[0] for module in imported}
    assert packages <= sys.stdlib_module_names | {"uno", "unohelper", "com", "spfc_calc_bridge", "spfc_calc_menu"}
