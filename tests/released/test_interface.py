"""What was written against a release keeps working. Each JSON file here records one, and is never edited."""

import functools
import importlib
import importlib.util
import json
from pathlib import Path

import pytest

from tests.command import spfc
from tests.released import interface

RECORDS = sorted(Path(__file__).parent.glob("*.json"))
NOT_IMPORTED = ("__main__", "calc.component")  # The one runs the command, and the other needs LibreOffice's Python.
SIZE_LIMITS = ("SIDE_BY_SIDE", "KEPT_PERIOD_PARTS")  # numbers that chose how to use memory, and never a result


@pytest.fixture(scope="module", params=RECORDS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def extends(old, new, optional):
    """New arguments go at the end, and may be left out. An old one may have become optional."""
    if len(new) > len(old) and old[-1:] == new[-1:] and "=" not in old[-1]:  # **options stays last
        old, new = old[:-1], new[:-1]
    kept = all(now == then or now.startswith(f"{then}=") for then, now in zip(old, new, strict=False))
    return len(new) >= len(old) and kept and all(map(optional, new[len(old) :]))


def test_every_module_can_be_imported(released):
    for module in released["modules"]:
        load = importlib.util.find_spec if module.endswith(NOT_IMPORTED) else importlib.import_module
        assert load(module), module


def test_names_keep_their_arguments_and_defaults(released):
    broken = {}
    for path, old in released["names"].items():
        module, name = path.split(":")
        try:
            new = interface.described(functools.reduce(getattr, name.split("."), importlib.import_module(module)))
        except AttributeError:
            broken |= {} if name in SIZE_LIMITS else {path: "gone"}
        else:
            if not extends(old, new, lambda argument: "=" in argument):
                broken[path] = old, new
    assert broken == {}


def test_commands_keep_their_options(released):
    now = interface.options()
    assert {name: lost for name, old in released["options"].items() if (lost := {*old} - {*now[name]})} == {}


def test_vba_keeps_its_macros_and_functions(released):
    now = interface.macros()
    for name, old in released["macros"].items():
        assert extends(old, now[name], lambda argument: argument.startswith("Optional ")), name


def test_formulas_keep_their_results(released):
    for name, old in released["results"].items():
        new = interface.result(name, old["example"])
        assert new["shape"] == old["shape"], name
        # A trained network's last digits depend on the processor.
        tolerance = 0.005 if name in ("HYBRID_NN", "MLP_FORECAST", "ELMAN_FORECAST") else 1e-6
        near = [was if isinstance(was, str) else pytest.approx(was, tolerance, tolerance) for was in old["cells"]]
        assert name.startswith(interface.LEARNED) or new["cells"] == near, name


def test_a_plan_for_a_service_level_keeps_its_columns_and_levels(released):
    def run(words, folder):
        done = spfc(*words, cwd=folder)
        assert done.returncode == 0, done.stderr

    for command, new in interface.planned(run).items():
        assert set(released["plans"][command]["columns"]) <= set(new["columns"])
        assert new["levels"] == released["plans"][command]["levels"]
