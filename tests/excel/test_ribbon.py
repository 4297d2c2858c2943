"""The ribbon's buttons, from the VBA through xlwings to the dialogs and the workbooks."""

import re
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from python_calamine import CalamineWorkbook

import spfc
from spfc_udfs import FUNCTIONS
from spfc_udfs.planning.workflows import WORKFLOWS
from tests.command import ROOT
from tests.excel.desk import DEMAND, PARTS, Desk, set_up, state_of
from tests.plan.stores import type_in
from tests.two_months import SETTINGS, exported, planned, saved_rows, setting, two_months
from workbook_templates.templates import TEMPLATES
from xlwings_addin.cli.main import app
from xlwings_addin.macros import actions, plans

LINES = [["Part", "Date", "Quantity"], ["A", "03/02/2025", 2], ["A", "07/03/2025", 5], ["B", "02/04/2025", 1]]
AFRESH = "Start afresh"


def cells_of(path):
    with CalamineWorkbook.from_path(path) as book:
        return [cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row]


def as_file(path, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return path


def test_two_months(excel, home):
    two_months(Desk(excel), home)
    assert list((home / "Temp").iterdir()) == []


def test_plan_from_selection_is_the_command_lines_plan(excel, opened, home):
    desk = set_up(excel, **{"Service level": 0.9, "Parts table": "My parts", "Last plan": "none", "Method": "SBA"})
    desk.save_as(home / "stores.xlsx")
    before, rows = state_of(excel), excel.rows()
    assert excel.click("plan") == []
    assert opened == [home / "stores plan.xlsx"]
    assert (state_of(excel), excel.rows()) == (before, rows)
    assert "spfc: Reading (0%). Esc stops it." in excel.status_texts

    files = [as_file(home / "demand.csv", DEMAND), "--parts", as_file(home / "parts.csv", PARTS)]
    options = ["--out", home / "command.xlsx", "--service", "0.9", "--method", "SBA"]
    app(["plan", *map(str, files + options)], standalone_mode=False)
    ours, theirs = saved_rows(opened[0], "Plan"), saved_rows(home / "command.xlsx", "Plan")
    assert ours[2:] == theirs[2:]
    assert {"00417", "=A1", "12E3"} <= {row[0] for row in ours}


def test_an_empty_workbook_plans_from_files_that_are_browsed_for(excel, opened, home):
    demand, parts = as_file(home / "use.csv", DEMAND), as_file(home / "parts.csv", PARTS)
    packs = as_file(home / "packs.csv", [["Part", "Pack"], ["00417", 6]])
    excel.click("browse:parts", parts)
    excel.click("browse:parts", packs, "as well")
    excel.click("plan", "Browse", demand, AFRESH)
    assert opened == [home / "use plan.xlsx"]
    row = planned(saved_rows(opened[0], "Plan"), "00417")[0]
    assert (row["Price"], row["Pack"]) == (12.5, 6)


def test_the_tutorial_needs_no_other_click_than_it_names(excel, home):
    tutorial = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    desk = Desk(excel)
    desk.save_as(home / "stores.xlsx")
    files = re.findall(r"as `(\S+)`:\n\n```csv\n(.*?)```", tutorial, re.DOTALL)
    for name, (file, content) in zip(("demand", "parts"), files, strict=True):
        (home / file).write_text(content, encoding="utf-8")
        excel.click(f"browse:{name}", home / file)
    assert len(excel.click("plan", AFRESH)) == 1
    excel.click("settings")
    assert setting(desk, "Parts table")[0] == "parts.csv"
    desk.put(setting(desk, "Availability")[1], [[0.98]])
    assert len(excel.click("plan", AFRESH)) == 1
    assert f"rises to {planned(saved_rows(home / desk.title(), 'Plan'), '00417')[0]['Min']:g}." in " ".join(
        tutorial.split()
    )
    excel.click("settings")
    assert excel.click("table") == []
    assert [len(row) for row in saved_rows(home / desk.title(), "Demand")[4:]] == [25] * 3  # B5:Y7


def test_the_last_plan_is_found_after_the_workbook_is_renamed_and_its_settings_are_offered(excel, opened, home):
    spfc.plan(as_file(home / "use.csv", DEMAND), method="SBA", review=1).to_excel(home / "old name plan.xlsx")
    type_in(home / "old name plan.xlsx", "00417", override=77)
    shutil.copy(home / "use.csv", home / "not a plan.xlsx")
    desk = set_up(excel)
    desk.save_as(home / "new name.xlsx")
    which, offer = excel.click("plan", "old name plan.xlsx", "Keep them")
    assert "not a plan" not in which and "“Review period” is 1" in offer
    assert planned(saved_rows(opened[0], "Plan"), "00417")[0]["Min"] == 77
    assert [setting(desk, label)[0] for label in ("Method", "Review period")] == ["SBA", 1]

    desk.put(setting(desk, "Review period")[1], [[None]])
    excel.click("plan", "new name plan.xlsx", "Plan without")
    assert "review" not in spfc.inherited.last_options({"previous": opened[1]})


def test_a_last_plan_that_is_named_does_not_hide_a_later_one(excel, opened, home, monkeypatch):
    set_up(excel, **{"Last plan": "last", "Method": "SBA"}).save_as(home / "stores.xlsx")
    assert excel.click("plan", AFRESH)[0].startswith("No earlier plan")
    excel.click("browse:previous", opened[0])
    Desk(excel).select("Use!D4")
    assert excel.click("plan") == []
    monkeypatch.setattr(plans, "_made", lambda path: 1 + opened.index(path))  # Both may be of the same second.
    assert "is stores plan.xlsx, but there is a later one" in excel.click("plan", None)[0]


def test_a_plan_of_the_command_keeps_its_export_answers_and_is_planned_again_from_its_files(excel, home):
    spfc.plan(as_file(home / "use.csv", DEMAND), method="SBA").to_excel(home / "plan.xlsx")
    excel.open(home / "plan.xlsx")
    excel.click("export:maximo", "CENTRAL", "BEDFORD")
    excel.click("export:maximo")
    assert {"CENTRAL", "BEDFORD"} <= set(exported(home / "plan for maximo-2.csv")[-1])
    excel.click("plan", "Plan again from use.csv")
    assert excel.book.name == "use plan.xlsx"


def test_a_plan_whose_source_has_gone_asks_for_it(excel, home, requests, opened):
    made = spfc.plan(as_file(home / "use.csv", DEMAND), method="SBA", origin={"workbook": str(home / "gone.xlsx")})
    made.to_excel(home / "plan.xlsx")
    source = set_up(excel).title()
    excel.open(home / "plan.xlsx")
    assert "gone.xlsx was not found" in excel.click("settings", source)[0]
    assert (excel.book.name, excel.sheet.name) == (source, SETTINGS)


@pytest.mark.parametrize("name", WORKFLOWS)
def test_every_workflow_runs_from_the_ribbon(excel, opened, home, name):
    set_up(excel, **{"Lead time": 2, "Overhaul calendar": "Overhauls"})
    assert excel.click(f"workflow:{name}") == []
    assert opened == [home / "Documents" / f"{excel.book.name} {name}.xlsx"]
    assert any(WORKFLOWS[name].title.split()[0].lower() in str(cell).lower() for cell in cells_of(opened[0]))


def test_every_template_gets_the_selection_and_the_other_tables(excel, opened, monkeypatch):
    written = {}

    def write(name, path, table, calendar):
        written[name] = table and (table.parts, list(table.details["price"]), calendar.drivers)
        return SimpleNamespace(warning="")

    monkeypatch.setattr(actions, "write_template", write)
    excel.click("template:stock-plan")  # Nothing is selected, so nothing is asked.
    assert written == {"stock-plan": None}
    set_up(excel, **{"Parts table": "My parts", "Overhaul calendar": "Overhauls"})
    for name in TEMPLATES:
        excel.click(f"template:{name}", "Your demand in B3:AL6")
    assert written == dict.fromkeys(TEMPLATES, (["00417", "=A1", "12E3"], [12.5, 3, 80], ["Kiln"]))
    excel.click("template:stock-plan", "sample")
    excel.click("template:lumpy-demand", None)
    assert [name for name in written if not written[name]] == ["stock-plan"]


def test_a_question_is_asked_until_it_is_answered_and_then_never_again(excel, opened, home):
    excel.put("A1", LINES)
    excel.click("table", None)
    assert (opened, list((home / "Documents").iterdir()), len(excel.book.sheets_)) == ([], [], 1)
    assert len(excel.click("table", "sideways", "7", "1,2", "day, month")) == 4
    assert excel.click("table") == []
    assert [cell for cell in cells_of(opened[1]) if "--" in str(cell)] == []
    assert saved_rows(opened[1], "Demand")[-2:] == [["A", 2, 5, 0], ["B", 0, 0, 1]]


def test_a_long_list_has_pages_and_takes_several_choices(excel, opened):
    kinds = [f"X{chr(65 + at)}" for at in range(20)]
    lines = [["P", f"2025-0{month}-28", 1 + at, kind] for month in (1, 2) for at, kind in enumerate(kinds)]
    excel.put("A1", [["Part", "Date", "Quantity", "Movement type"], *lines])
    first, second = excel.click("table", "+", "1, 20")
    assert "\n1. " in first and "\n20. " in second and "\n20. " not in first
    assert len(setting(Desk(excel), "Rows that count")[0].split(",")) == 2


def test_a_doubt_is_offered_and_its_answer_kept(excel, opened, home):
    months = [f"2025-0{month}" for month in (1, 2, 3, 4)]
    excel.put("A1", [["Part", "Plant", *months], ["A", "North", 1, 0, 2, 1], ["A", "South", 0, 3, 0, 1]])
    assert "North, South" in excel.click("plan", AFRESH, "each store")[1]
    assert list((home / "Documents").iterdir()) == opened
    assert {"North", "South"} <= set(cells_of(opened[0]))
    assert setting(Desk(excel), "Store column")[0] == "Plant"


def test_a_protected_workbook_still_gets_its_result(excel, opened):
    excel.put("A1", LINES)
    excel.book.vba_get("Protect", ["", True])
    assert "could not be kept" in excel.click("table", "day, month")[1]
    assert opened[0].exists()


def test_an_address_that_the_table_has_outgrown_is_questioned(excel, opened, requests):
    set_up(excel, **{"Parts table": "'My parts'!A1:C3"})
    assert "1 more row" in excel.click("plan", "whole table", AFRESH)[0]
    assert requests[0].given["parts"][0].rows == PARTS


def test_a_selection_that_is_not_the_named_demand_is_questioned(excel, opened, requests):
    desk = set_up(excel, **{"Demand history": "Use", "Last plan": "none"})
    assert excel.click("plan") == []
    desk.select("Overhauls!A2")
    excel.click("plan", "as in the settings")
    assert [request.given["demand"].name for request in requests] == ["Use", "Use"]


def test_a_selection_that_is_no_table(excel):
    desk = set_up(excel)
    desk.select("Use!Z99")
    assert "no table at Use!Z99" in excel.click("table", "Point", desk.range("Use!Z99"))[-1]
    desk.select("Use!B3:C6,E3:F6")
    assert "several pieces" in excel.click("table")[0]


@pytest.mark.parametrize(
    "tag", ["plan", "table", "settings", "point:parts", "export:sap", "explain", "repair", "freeze"]
)
def test_buttons_with_no_workbook_open(excel, tag):
    excel.app.active_book = None
    assert excel.click(tag)[0].startswith(("Open a workbook first", "Select cells first"))


def test_help_and_the_self_test_list_every_function(excel, opened):
    excel.click("help")
    excel.click("self-test")
    assert [path.parent for path in opened] == [Path(tempfile.gettempdir())] * 2
    for path in opened:
        assert set(FUNCTIONS) <= {str(cell).split("(")[0] for cell in cells_of(path)}
    assert {"Date order", "--date-order dmy|mdy|ymd"} <= set(cells_of(opened[0]))
