"""The spfc menu in a real LibreOffice, whose dialogs are answered as a person would."""

import sys
from datetime import date

import pytest

from tests.libreoffice import FILTERS, Calc, add_extension, require_libreoffice
from tests.two_months import SETTINGS, planned, saved_rows, setting, two_months
from xlwings_addin.calc.extension import MENU_SERVICE, build_extension
from xlwings_addin.common.ribbon import groups

pytestmark = [
    pytest.mark.libreoffice,
    pytest.mark.skipif(sys.platform != "linux", reason="needs LibreOffice's windows without a screen"),
]


class Desk:
    def __init__(self, calc):
        self.calc = calc

    def ask(self, action, *arguments):
        return self.calc.ask(action, self.calc.ask("in_front")[0], *arguments)

    def click(self, tag, *replies):
        said, left = self.calc.ask("click", f"service:{MENU_SERVICE}?{tag}", replies)
        assert not left, said
        return said

    def put(self, where, rows):
        if (sheet := where.partition("!")[0]) not in self.ask("sheets"):
            self.ask("add_sheet", sheet)
        if isinstance(rows[0][0], date):
            self.ask("enter", where, str(rows[0][0]), False)
        else:
            self.ask("set", where, rows)

    def rows(self, sheet):
        return self.ask("values")[sheet]

    def select(self, where):
        self.ask("select", where)

    def save_as(self, path):
        self.ask("save_as", path.as_uri(), FILTERS[path.suffix])

    def title(self):
        return self.calc.ask("in_front")[1]


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    require_libreoffice()
    folder = tmp_path_factory.mktemp("office")
    add_extension(folder, build_extension(folder))
    with Calc(folder, dialogs=True) as calc:
        yield calc


@pytest.fixture
def desk(office):
    office.ask("select", office.ask("open", "private:factory/scalc", False), "A1")
    return Desk(office)


def test_the_menu_has_the_ribbons_buttons(office):
    buttons = [item for group in groups().values() for control in group for item in control.items or [control]]
    entries = [entry for entry in office.ask("menu") if entry[0]]
    assert entries == [[each.label, f"service:{MENU_SERVICE}?{each.tag}"] for each in buttons]


def test_two_months(desk, tmp_path):
    source = desk.calc.ask("in_front")[0]
    two_months(desk, tmp_path)

    # Calc offers to save in its own format, which leaves the .xlsx without the override.
    desk.put(planned(desk.rows("Plan"), "31050")[1], [[9]])
    desk.save_as(tmp_path / "stores plan-3.ods")
    desk.ask("close")
    desk.calc.ask("select", source, "Issues!B2")
    assert desk.click("plan", "plan-3.ods")[0].splitlines()[1].startswith("stores plan-3.ods, made on")
    assert planned(saved_rows(tmp_path / "stores plan-4.xlsx", "Plan"), "31050")[0]["Min"] == 9


def test_dates_are_dates_and_an_error_is_named_by_its_cell(desk, tmp_path):
    desk.put("Use!B3", [["Part", "", "", ""], ["007", 1, 0, 4], ["A", 0, 2, 0]])
    for column, month in zip("CDE", (1, 2, 3), strict=True):
        desk.put(f"Use!{column}3", [[date(2025, month, 1)]])
    desk.ask("enter", "Use!D5", "=1/0", False)
    desk.save_as(tmp_path / "use.ods")
    desk.select("Use!B:E")
    (asked,) = desk.click("table", "blank")
    assert "D5" in asked and "#DIV/0!" in asked
    headers, first, _ = saved_rows(tmp_path / "use demand table.xlsx", "Demand")[-3:]
    assert (headers[1:], first) == (["2025-01-01", "2025-02-01", "2025-03-01"], ["007", 1, 0, 4])


def test_a_settings_sheet_of_format_1_keeps_its_formulas_and_notes(desk):
    labels = ["Service level", "Lead time", "Parts table", "Overhaul calendar", "Options", "", "Format", "", "Mine"]
    desk.put(
        f"{SETTINGS}!A4",
        [[label, value] for label, value in zip(labels, [0.9, "", "", "", "--by X", "", 1, "", 5], strict=True)],
    )
    desk.ask("enter", f"{SETTINGS}!B5", "=B12-3", False)
    assert desk.click("settings") == []
    wanted = {"Service level": 0.9, "Lead time": 2, "Options": "--by X", "Format": 2, "Mine": 5}
    assert {label: setting(desk, label)[0] for label in wanted} == wanted


def test_explain_repair_and_freeze(desk, tmp_path):
    desk.put("Sheet1!A1", [[1, 0, 3], [0, "x", 2]])
    desk.ask("enter", "D1:D2", "=SES(A1:C2)", True)
    desk.ask("enter", "E1", "=CROSTON(A1:C1;7)", False)
    desk.save_as(tmp_path / "mine.ods")
    for cell, reason in {"E1": "alpha is 7", "D2": "'x'", "D1": "no error"}.items():
        desk.select(cell)
        assert reason in desk.click("explain")[0]
    assert "2 before, 2 now" in desk.click("repair")[0]
    assert "mine frozen.xlsx" in desk.click("freeze")[0]
    assert saved_rows(tmp_path / "mine frozen.xlsx", "Sheet1")[0][3] == pytest.approx(desk.rows("Sheet1")[0][3])
