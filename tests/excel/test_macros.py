"""The macros of Application.Run, from the VBA through xlwings to the workbook that they write."""

import signal
import time
from decimal import Decimal
from pathlib import Path

import pytest
import typer
from pyopenvba.interpreter._values import VBAInt

from spfc_udfs import CellError
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import understood
from tests.excel.com import error_code
from tests.excel.desk import DEMAND, MONTHS, PARTS, set_up, state_of
from tests.plan.stores import type_in
from tests.two_months import exported, planned, saved_rows
from workbook_templates.style import new_workbook
from xlwings_addin.cli.main import app
from xlwings_addin.macros import actions, cancel, destination
from xlwings_addin.macros.options import arguments, known_options
from xlwings_addin.macros.selection import cell_range


def test_a_bad_cell_is_named_by_its_place_on_the_sheet(excel):
    demand = excel.put("B3", DEMAND)
    excel.put("E5", [[CellError("#REF!")]])
    assert isinstance(excel.run("SpfcPlan", demand), CellError)
    assert "E5" in excel.run("SpfcMessage")
    assert "#REF!" in excel.run("SpfcMessage")


def test_vba_passes_everything_as_arguments_and_sees_no_dialog(excel, requests, home):
    desk = set_up(excel, **{"Service level": 0.5})
    tables = [desk.sheet(name).vba_get("UsedRange") for name in ("My parts", "Overhauls")]
    target = str(home / "out.xlsx")
    assert excel.run("SpfcPlan", excel.range("B:AL"), 0.98, VBAInt(3), *tables, "--budget 500", target) == target
    assert excel.run("SpfcMessage") == "Done."
    inputs, _, settings = understood(requests[0].given)
    assert (settings.service, settings.lead_time, settings.budget) == (0.98, 3, 500)
    assert (inputs.demand.first_row, inputs.demand.first_column, len(inputs.demand.rows)) == (1, 2, 6)
    assert (inputs.parts[0].rows, inputs.overhauls.rows[1][0].date()) == (PARTS, MONTHS[0])
    assert not excel.messages


def test_vba_carries_the_last_plan_on_and_exports_it(excel, home):
    demand, options = excel.put("A1", DEMAND), "--method SBA --previous last --planned shutdown.csv"
    (home / "shutdown.csv").write_text("Part,Date,Quantity\n00417,2025-01-20,40\n", encoding="utf-8")
    excel.book.vba_get("SaveAs", [str(home / "stores.xlsx")])
    first = excel.run("SpfcPlan", demand, None, None, None, None, options)
    assert "No earlier plan was found" in excel.run("SpfcMessage")
    type_in(first, "00417", override=77)
    second = excel.run("SpfcPlan", demand, None, None, None, None, options)
    row = planned(saved_rows(second, "Plan"), "00417")[0]
    assert (Path(second).name, row["Min"], row["Planned demand"]) == ("stores plan-2.xlsx", 77, 40)
    levels = excel.run("SpfcExport", excel.open(second), "sap", None, "--store 1000 --all")
    assert [("1000" in line) for line in exported(Path(levels))[-3:]] == [True] * 3


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda demand: ("SpfcRun", "nothing", demand), "Choose one of"),
        (lambda demand: ("SpfcRun", "overhaul-forecast", demand), "needs an overhaul calendar"),
        (lambda demand: ("SpfcPlan", "A1:C9"), "as a Range"),
        (lambda demand: ("SpfcDemandTable", demand, None, "table.xlsx"), "Give a full path"),
        (lambda demand: ("SpfcDemandTable", demand, "--out x.xlsx"), "not understood"),
    ],
)
def test_a_failure_is_a_value_and_excel_is_left_as_it_was(excel, call, reason):
    excel.app.vba_set("StatusBar", "Their own text")
    before = state_of(excel)
    assert isinstance(excel.run(*call(excel.put("A1", DEMAND))), CellError)
    assert reason in excel.run("SpfcMessage")
    assert state_of(excel) == before
    assert not excel.messages


def test_excel_is_restored_when_python_fails(excel, monkeypatch):
    before, demand = state_of(excel), excel.put("A1", DEMAND)
    monkeypatch.setitem(actions.ACTIONS, "plan", lambda request, path: 1 / 0)
    excel.run("SpfcPlan", demand)
    assert "ZeroDivisionError" in excel.run("SpfcMessage")
    assert "Traceback" not in excel.run("SpfcMessage")

    excel.windows.server.alive, excel.windows.start_failure = False, "Blocked."
    assert isinstance(excel.run("SpfcPlan", demand), CellError)
    assert "Blocked." in excel.run("SpfcMessage")
    assert state_of(excel) == before


@pytest.mark.parametrize("when", ["writing", "written", "importing"])
def test_esc_stops_a_macro_and_leaves_nothing(excel, home, monkeypatch, when):
    keys, imported = [], home / "library" / f"slow_{when}.py"
    imported.parent.mkdir()
    imported.write_text("import time\nfor _ in range(20): time.sleep(0.01)\nWHOLE = True", encoding="ascii")
    monkeypatch.syspath_prepend(imported.parent)
    monkeypatch.setattr(cancel, "escape_is_down", lambda: bool(keys and keys.pop()))

    def press_and_work():
        keys.append("Esc")
        if when == "importing":
            keys.insert(0, not __import__(imported.stem).WHOLE)
        for _ in range(3000):
            time.sleep(0.01)

    def plan(request, path):
        with new_workbook(path, "plan"):
            if when != "written":
                press_and_work()
        press_and_work()

    monkeypatch.setitem(actions.ACTIONS, "plan", plan)
    before, handler = state_of(excel), signal.getsignal(signal.SIGINT)
    assert isinstance(excel.run("SpfcPlan", excel.put("A1", DEMAND)), CellError)
    assert excel.run("SpfcMessage") == "Stopped with Esc. Nothing was written."
    assert [*(home / "Documents").iterdir(), *(home / "Temp").iterdir()] == []
    assert (state_of(excel), signal.getsignal(signal.SIGINT)) == (before, handler)
    assert keys == [False] * (when == "importing")


def test_a_formula_cannot_run_a_macro(excel):
    excel.app.vba_set("Caller", excel.range("A1"))
    for call in (("SpfcHelp",), ("SpfcFreeze", excel.book), ("SpfcRepair", excel.book)):
        assert isinstance(excel.run(*call), CellError)
        assert "cannot run in a formula" in excel.run("SpfcMessage")
    assert not excel.windows.calls


def test_a_new_file_takes_no_name_that_exists_or_is_open(home):
    (home / "stores plan.xlsx").touch()
    source = str(home / "stores.xlsm")
    assert destination.beside(source, "plan", ".xlsx", ["STORES plan-2.xlsx"]) == home / "stores plan-3.xlsx"
    for elsewhere in ("https://example.org/sites/stores.xlsx", str(home / "gone" / "stores.xlsx"), "stores"):
        assert destination.beside(elsewhere, "plan", ".xlsx", []) == home / "Documents" / "stores plan.xlsx"


def test_options_are_typed_as_on_the_command_line():
    typed = """--part-column "Maker's #" --only Type=Issue --only "Plant=A 1" --criticality A=99% --service 0.8"""
    _, options, settings = understood(arguments(typed, "90%", 2.0) | {"demand": "d.csv"})
    assert (options.part_column, options.only) == ("Maker's #", ("Type=Issue", "Plant=A 1"))
    assert (settings.service, settings.lead_time, settings.criticality) == (0.8, 2, {"A": 0.99})
    for wrong in ('--part-column "Part', "--help", "dmy", "--budget lots", "--criticality A"):
        with pytest.raises(SpfcError):
            understood(arguments(wrong, None, None) | {"demand": "d.csv"})


def test_every_option_of_the_commands_can_be_given_in_excel():
    commands = typer.main.get_command(app).commands
    flags = {flag.opts[0] for name in ("plan", "export") for flag in commands[name].params}
    assert flags - {"file", "--for", "--out", "--force", "--save-job"} == {
        each[2].split()[0] for each in known_options()
    }


def test_cells_as_com_delivers_them():
    cells = cell_range(("Data", 2, 3, ((Decimal("1.25"), error_code("#N/A"), None, True),)))
    assert cells.rows == [[1.25, "#N/A", None, True]]
    with pytest.raises(SpfcError, match="is empty"):
        cell_range(("Data", 1, 1, ()))
