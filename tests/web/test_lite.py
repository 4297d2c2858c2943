"""The module for xlwings Lite, run in Pyodide with nothing of spfc but what it carries."""

import json
import shutil
from pathlib import Path

import pytest

from spfc_udfs import FUNCTIONS
from tests.command import assert_refused, spfc
from tests.web import lite_stand_in
from tests.web.browser import PYODIDE, hosted
from tests.web.lite_stand_in import error
from xlwings_addin.lite import cells as lite
from xlwings_addin.packing import sources, zipped
from xlwings_addin.web.runtime import BUILD

# No registry has statsmodels for this Pyodide, but its Python files serve our calls.
PURE = ("statsmodels", "patsy")
RUN = """
import importlib, json, pathlib, site, sys, zipfile
for archive in pathlib.Path("/given").iterdir():
    zipfile.ZipFile(archive).extractall(site.getsitepackages()[0])
importlib.invalidate_caches()
import main, xlwings
[xlwings.call(getattr(main, name), sent) for name, sent in json.loads(calls)]
"""
WORKER = """
import { loadPyodide } from "./pyodide.js";
import createPyodideModule from "./pyodide.asm.js";
WebAssembly.instantiateStreaming = async (reply, imports) =>
    WebAssembly.instantiate(await (await reply).arrayBuffer(), imports);
onmessage = async ({ data: { info, archives, calls, code } }) => {
    try {
        const [indexURL, lockFileContents] = [new URL("./", location).href, { info, packages: {} }];
        const python = await loadPyodide({ indexURL, packageBaseUrl: indexURL, lockFileContents, createPyodideModule });
        python.FS.mkdir("/given");
        for (const name of archives) python.FS.writeFile(`/given/${name}`, await (await fetch(name)).bytes());
        python.globals.set("calls", calls);
        postMessage(python.runPython(code).toJs({ dict_converter: Object.fromEntries }));
    } catch (fault) {
        postMessage(String(fault));
    }
};
"""
START = """(job) => new Promise((resolve) => {
    const worker = new Worker("worker.js", { type: "module" });
    worker.onmessage = worker.onerror = (event) => resolve(event.data ?? String(event.message));
    worker.postMessage(job);
})"""

# Croston's forecast is 6 / 4 after a first demand of 6 in period 4.
ROW = [0, "", None, 6, 0, 0]
CELL_RULES = [
    ("CROSTON", [[[6]], None, None], [[6]]),
    ("CROSTON", [[ROW], [[None]], None], [[1.5]]),
    ("CROSTON", [[[cell] for cell in ROW], None, None], [[1.5]]),
    ("CROSTON", [[[0, 0, 0, {"type": "FormattedNumber", "basicValue": 6}]], None, None], [[1.5]]),
    ("CROSTON", [[ROW], [[7]], None], [[error("#NUM!")]]),
    (
        "CROSTON",
        [[[0, 0, 0, 6], [1, error("#N/A"), 0, 1], [1, error("#SPILL!"), 0, 1], [1, True, 0, 1]], None, None],
        [[1.5], [error("#N/A")], [error("#VALUE!")], [error("#VALUE!")]],
    ),
    ("SPFC_WHY", [[["croston"]], [ROW]], [[""]]),
    (
        "SPFC_WHY",
        [[["CROSTON"]], [[1, error("#N/A")]]],
        [["history, row 1, column 2, holds the error #N/A. Mend that cell."]],
    ),
    ("SPFC_WHY", [[["CROSTIN"]]], [["spfc has no function 'CROSTIN'. Check the name."]]),
]


def as_rows(value):
    return value if value is None or isinstance(value, list) else [[value]]


def test_every_example_and_the_cell_rules_in_pyodide(browser, tmp_path):
    assert spfc("install", "--host", "lite", "--out", tmp_path).returncode == 0
    for path in PYODIDE.iterdir():
        if path.suffix != ".whl" or not path.name.startswith(("statsmodels", "python_calamine")):
            shutil.copy(path, tmp_path / path.name.replace(".mjs", ".js"))
    pure = {name: content for name, content in sources(*PURE).items() if name.endswith(".py") and "/tests/" not in name}
    own = {"main.py": (tmp_path / "main.py").read_bytes(), "xlwings.py": Path(lite_stand_in.__file__).read_bytes()}
    (tmp_path / "own.whl").write_bytes(zipped(own | pure))
    (tmp_path / "worker.js").write_text(WORKER, encoding="utf-8")

    examples = [
        (name, [*map(as_rows, each.example), *[None] * (len(each.arguments) - len(each.example))])
        for name, each in FUNCTIONS.items()
    ]
    calls = json.dumps(examples + [(name, sent) for name, sent, _ in CELL_RULES])
    job = {"info": BUILD, "archives": [path.name for path in tmp_path.glob("*.whl")], "calls": calls, "code": RUN}
    with hosted(tmp_path) as host, browser.new_page() as page:
        page.goto(host.address)
        results = page.evaluate(START, job)

    assert isinstance(results, list), results
    assert results[len(examples) :] == [expected for *_, expected in CELL_RULES]
    differing = {}
    for (name, function), result in zip(FUNCTIONS.items(), results, strict=False):
        native = as_rows(function(*function.example))
        if result != [
            [cell if isinstance(cell, str) else pytest.approx(cell, abs=1e-6) for cell in row] for row in native
        ]:
            differing[name] = result, native
    assert differing == {}


@pytest.mark.parametrize(
    ("cell", "cells", "verdict"),
    [
        ([[None]], [[None], [""]], "PASS"),
        ([[0]], [[None], [None]], "FAIL"),
        (None, [[0.0], [0.0]], "FAIL"),
        ([[3]], [[0]], "Give"),
    ],
)
def test_the_check_shows_blanks_that_arrive_as_0(cell, cells, verdict):
    assert lite.blanks(cell, cells).startswith(verdict)


def test_the_manuals_cure_keeps_a_blank_lead_time_from_counting_as_0():
    assert lite.call("MARKOV_LTD", [[1, 0, 2, 0]], [[""]]) == [["#VALUE!"]]


def test_install_writes_the_two_files_with_the_steps_and_may_be_repeated(tmp_path):
    for _ in range(2):
        run = spfc("install", "--host", "lite", cwd=tmp_path)
        assert "has not been run in xlwings Lite itself" in run.stdout
    wanted = (tmp_path / "spfc-lite" / "requirements.txt").read_text("ascii").splitlines()[1:]
    assert wanted == ["numpy", "pandas", "scipy", "scikit-learn", "statsmodels"]


def test_install_never_replaces_the_users_own_module(tmp_path):
    (tmp_path / "main.py").write_text("mine", encoding="utf-8")
    assert_refused(spfc("install", "--host", "lite", "--out", tmp_path), "main.py exists already")
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["mine"]
