"""Every kind of file that spfc writes, against the schemas. tests/templates does the same for each template."""

import zipfile

import pytest

from spfc_udfs.planning.output.table_report import table_report
from spfc_udfs.planning.plan import make_plan
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.simulated_plant import simulated_plant
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from tests.command import spfc
from tests.excel_files import excel_objections, in_r1c1
from workbook_templates.plan.workbook import write_plan
from workbook_templates.report import write_report
from workbook_templates.self_test import write_self_test
from workbook_templates.style import new_workbook
from xlwings_addin.macros.freeze import freeze
from xlwings_addin.macros.help import write_help


def test_the_add_in(addin):
    assert excel_objections(addin) == []


def test_the_default_plan(tmp_path):
    assert spfc("demo", "--out", "a.xlsx", cwd=tmp_path).returncode == 0
    assert excel_objections(tmp_path / "a.xlsx") == []


def test_the_plan_for_a_service_level_and_a_demand_table(tmp_path):
    table, calendar = simulated_plant(8)
    write_plan(make_plan(table, PlanSettings(0.9), calendar), tmp_path / "plan.xlsx")
    write_report(table_report(table, table.notes), tmp_path / "table.xlsx")
    assert [excel_objections(path) for path in tmp_path.iterdir()] == [[], []]


@pytest.mark.parametrize("name", WORKFLOWS)
def test_each_workflows_report(tmp_path, name):
    write_report(WORKFLOWS[name].run(WorkflowInput(*simulated_plant(3))), tmp_path / "a.xlsx")
    assert excel_objections(tmp_path / "a.xlsx") == []


def test_the_help_the_self_test_and_a_frozen_copy(tmp_path):
    write_help(tmp_path / "help.xlsx")
    write_self_test(tmp_path / "self-test.xlsx")
    freeze(tmp_path / "self-test.xlsx", tmp_path / "frozen.xlsx")
    assert [excel_objections(path) for path in tmp_path.iterdir()] == [[], [], []]


@pytest.mark.parametrize(
    ("part", "right", "wrong"),
    [
        ("xl/worksheets/sheet1.xml", "<sheetData>", "<pageSetup/><sheetData>"),
        ("xl/worksheets/sheet1.xml", 'orientation="landscape"', 'orientation="sideways"'),
        ("xl/worksheets/sheet1.xml", "<v>1</v>", "<v>True</v>"),
        ("xl/worksheets/sheet1.xml", ' t="str"><v>text', ' t="s"><v>0'),
        ("xl/worksheets/sheet1.xml", ' t="str"><v>text', "><v>"),
        ("xl/worksheets/sheet1.xml", "SES(Z9)", "SES(Z9" + "+Z9" * 30 + ")"),
        ("xl/styles.xml", "<fonts", "<fonds/><fonts"),
        ("xl/charts/chart1.xml", '<c:barDir val="col"/>', '<c:barDir val="up"/>'),
        ("xl/_rels/workbook.xml.rels", "worksheets/sheet1.xml", "worksheets/gone.xml"),
    ],
)
def test_the_check_finds_planted_faults(tmp_path, part, right, wrong):
    with new_workbook(tmp_path / "good.xlsx", "test") as book:
        sheet, chart = book.sheet("A", "Title"), book.chart("column", "Chart")
        sheet.write_dynamic_array_formula("A2:A3", "=SES(Z9)", None, True)
        sheet.write("A3", "text")
        chart.add_series({"values": "=A!$A$2:$A$3"})
        sheet.insert_chart("C3", chart)
    with zipfile.ZipFile(tmp_path / "good.xlsx") as good, zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name).decode().replace(right, wrong if name == part else right))
    assert excel_objections(tmp_path / "good.xlsx") == []
    assert excel_objections(tmp_path / "bad.xlsx")


def test_r1c1():
    assert in_r1c1("=SES($B$2:C9,A$1)+LOG10(B5)", 5, 1) == "=SES(R2C2:R[4]C[2],R1C)+LOG10(RC[1])"
