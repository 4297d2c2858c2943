"""What users stored with a release still opens whole. The release's own code, taken from git, writes the files."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import spfc
from tests.command import ROOT
from tests.plan.stores import type_on
from tests.released.interface import write_inputs
from tests.templates.workbooks import cached, differences
from xlwings_addin.excel.settings import Settings, read_settings
from xlwings_addin.macros.freeze import freeze

RELEASES = sorted(path.stem for path in Path(__file__).parent.glob("*.json"))
TEMPLATES = (
    "lumpy-demand",
    "method-selection",
    "overhaul-forecast",
    "shortage-excess",
    "spike-normalization",
    "stock-plan",
)
# Of stock-plan: those that follow from a learned model, which may improve.
LEARNED_SHEETS = ("Summary", "Plan", "Orders", "Details used", "Levels", "By service", "Chart data", "Checks")
WRITE = """
from pathlib import Path
from xlwings_addin.cli.main import app
from xlwings_addin.excel.settings import Settings, write_settings
app("template all --data demand.csv --parts parts.csv --out .".split(), standalone_mode=False)
app("plan demand.csv --parts parts.csv --out plan.xlsx".split(), standalone_mode=False)
write_settings(Settings(Path.cwd() / "Zoë" / "python.exe", Path.cwd()), Path("excel.conf"))
"""


def written_by(release, folder):
    archive = subprocess.run(["git", "-C", ROOT, "archive", "--format=zip", release], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy has no commit {release}; git fetch --unshallow brings it")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder / "source")
    write_inputs(folder)
    environment = os.environ | {"PYTHONPATH": str(folder / "source")}
    subprocess.run([sys.executable, "-c", WRITE], cwd=folder, env=environment, check=True, capture_output=True)


# One test, since each of pytest's workers would otherwise write all the files again.
@pytest.mark.parametrize("release", RELEASES)
def test_workbooks_and_settings_of_a_release(release, tmp_path, request):
    written_by(release, tmp_path)
    assert read_settings(tmp_path / "excel.conf") == Settings(tmp_path / "Zoë" / "python.exe", tmp_path)

    saved = {name: cached(tmp_path / f"{name}.xlsx") for name in (*TEMPLATES, "plan")}
    for name, values in saved.items():
        freeze(tmp_path / f"{name}.xlsx", tmp_path / "frozen.xlsx")
        assert cached(tmp_path / "frozen.xlsx") == values, name

    # A plan of format 1 had no Override column unless the parts table did, so a planner would add one.
    old = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    type_on(old, "00410", override=77)
    type_on(old, "00411", comment="Ask")
    old.save(tmp_path / "typed.xlsx")
    made = spfc.plan(tmp_path / "demand.csv", tmp_path / "parts.csv", service=0.95, previous=tmp_path / "typed.xlsx")
    assert (made.parts["min"][0], made.parts.comment[1], made.parts.override.count()) == (77, "Ask", 1)
    assert made.parts.override_max.count() == 0 and made.details.carried.own.columns.empty
    assert len(spfc.plan(tmp_path / "plan.xlsx", method="SBA").parts) == 6

    calc = request.getfixturevalue("calc")
    for name in TEMPLATES:
        with calc.open(tmp_path / f"{name}.xlsx") as book:
            book.recalculate()
            assert book.value("Live"), name
            assert book.value("Ready"), name
            assert book.errors()[:5] == [], name
            assert differences(book, saved[name], LEARNED_SHEETS if name == "stock-plan" else ())[:5] == [], name
