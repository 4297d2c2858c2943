"""The settings sheet: its rows and their rules, what it means, and format 1."""

import re
from datetime import date

import pytest

from spfc_udfs import CellError
from spfc_udfs.planning.options import OPTIONS, understood
from tests.excel.desk import PARTS, set_up
from tests.two_months import SETTINGS, setting

# As both releases wrote it, and as it was filled in.
FORMAT_1 = [
    ["Settings for the spfc ribbon", None, None],
    ["Fill in what you need. Then select your demand table, and click Plan from selection.", None, None],
    [None, None, None],
    ["Service level", 0.9, "Leave blank to plan for 95% availability. A figure here plans for that cycle service."],
    ["Lead time", None, "Ask Purchasing"],
    ["Parts table", "My parts", "Prices, lead times and stock by part: the name of a sheet, table or range."],
    ["Overhaul calendar", None, "Past and planned overhauls, named in the same way."],
    ["Options", "--previous none --criticality A=99% --lead-time-unit months", "Such as --availability 0.97."],
    [None, None, None],
    ["Format", 1, "Leave this. It tells later versions how to read the sheet."],
    ["Weeks", 8, None],
]


def test_every_option_has_a_row_that_takes_what_it_may_be(excel):
    desk = set_up(excel, Budget=1)
    labels = [row[0] for row in desk.rows(SETTINGS)]
    assert {option.label for option in OPTIONS.values()} <= set(labels)
    assert setting(desk, "Format")[0] == 2
    assert re.fullmatch(r"[^\[\]:*?/\\']{1,31}", SETTINGS) and SETTINGS != "history"  # Excel's rules for a name
    cases = {
        "Availability": ([0.98, "current"], [98, "high"]),
        "Budget": ([0, 50_000.5, "current"], [-1, "lots"]),
        "Holding rate": ([0.25], [25, "x"]),
        "Header row": ([0, 3], [1.5]),
        "Last day of the data": ([date(2025, 3, 31)], ["March"]),
        "Date order": (["dmy"], ["sideways"]),
        "Parts table": (["My parts"], []),
        "Store column": (["Part"], []),
    }
    for label, (good, bad) in cases.items():
        where = setting(desk, label)[1]
        for value in good + bad:
            desk.put(where, [[value]])
            assert desk.range(where).vba_get("Validation").vba_get("Value") == (value in good), (label, value)
    assert not desk.range(setting(desk, "Parts table")[1]).vba_get("Validation").vba_get("ShowError")


def test_the_rows_and_the_options_cell_are_read_together(excel, opened, requests):
    typed = {"Options": "--only Type=Issue --budget 7", "Rows that count": "Plant=A;B\nLine=1", "Budget": 5}
    others = {"Criticality targets": "A=99%; B=0.9", "Store column": 2024, "First day": date(2023, 1, 1)}
    set_up(excel, **typed, **others, **{"Last plan": "none"})
    (said,) = excel.click("plan")
    assert said.startswith("“Budget”, in cell B") and "was not used" in said
    _, options, settings = understood(requests[0].given)
    assert (options.only, options.by, options.since) == (
        ("Plant=A;B", "Line=1", "Type=Issue"),
        "2024",
        date(2023, 1, 1),
    )
    assert (settings.budget, settings.criticality) == (7, {"A": 0.99, "B": 0.9})


def test_the_ways_to_name_a_table(excel, opened, requests):
    desk = set_up(excel, **{"Last plan": "none"})
    excel.book.vba_get("Names").vba_get("Add", ["prices", "='My parts'!$A$1:$C$4"])
    listed = desk.sheet("My parts").vba_get("ListObjects").vba_get("Add", [1, desk.range("My parts!A1:C4"), False, 1])
    listed.vba_set("Name", "PartsTable")
    excel.click("point:parts", None)
    excel.click("point:parts", desk.range("My parts!B3"))
    pointed, where = setting(desk, "Parts table")
    assert pointed == "'My parts'!A1"
    for typed in (pointed, "my PARTS", "My parts'!A1:C4", "='My parts'!B2", "prices", "PartsTable"):
        desk.put(where, [[typed]])
        desk.select("Use!D4")
        assert excel.click("plan") == []
        assert [(each.name, each.rows) for each in requests.pop().given["parts"]] == [("My parts", PARTS)]


def test_bad_settings_are_named_by_label_and_cell(excel, opened):
    desk = set_up(excel, **{"Last plan": "none", "Service level": 0.9})
    for label, value, reason in [
        ("Parts table", "Nowhere", "is Nowhere, but no sheet"),
        ("Holding rate", "high", "is 'high'. Give a share"),
        ("Holding rate", 25, "For 25%, give 0.25"),
        ("Lead time", CellError("#DIV/0!"), "shows an error"),
    ]:
        where = setting(desk, label)[1]
        desk.put(where, [[value]])
        (said,) = excel.click("plan")
        assert said.startswith(f"“{label}”, in cell {where.partition('!')[2]} of the sheet") and reason in said
        desk.put(where, [[None]])
    for label, value, reason in [
        ("Availability", 0.9, "one target: “Availability”, or “Service level”"),
        ("Options", "dmy", "there is no option dmy"),
        ("Format", 3, "from a newer spfc"),
    ]:
        desk.put(setting(desk, label)[1], [[value]])
        assert reason in excel.click("plan")[0]
    assert not opened


def test_a_row_that_is_deleted_comes_back_and_one_that_is_unknown_is_refused(excel):
    desk = set_up(excel, Budget=5)
    desk.range(setting(desk, "Cover")[1]).vba_get("EntireRow").vba_get("Delete")
    excel.click("settings")
    assert [setting(desk, label)[0] for label in ("Cover", "Budget", "Format")] == [None, 5, 2]
    desk.range(f"{SETTINGS}!A5").vba_get("EntireRow").vba_get("Insert")
    desk.put(f"{SETTINGS}!A5", [["Covr", 3]])
    assert "B5" in excel.click("plan")[0]


@pytest.mark.parametrize("options", ["", " --availability 0.97"])
def test_format_1_means_the_same_before_and_after_it_is_laid_out_anew(excel, opened, requests, options):
    desk = set_up(excel)
    desk.put(f"{SETTINGS}!A1", FORMAT_1)
    desk.put(f"{SETTINGS}!B8", [[FORMAT_1[7][1] + options]])
    desk.range(f"{SETTINGS}!B5").vba_set("Formula", "=B11/4")
    desk.range("Use!A20").vba_set("Formula", f"='{SETTINGS}'!B4")
    for version in (1, 2):
        assert setting(desk, "Format")[0] == version
        desk.select("Use!D4")
        assert excel.click("plan") == excel.click("settings") == []
        inputs, reading, settings = understood(requests.pop().given)
        assert (settings.target, settings.availability) == ((0.97, 0.97) if options else (0.9, None))
        assert (settings.lead_time, settings.criticality, reading.lead_time_unit) == (2, {"A": 0.99}, "months")
        assert inputs.parts[0].rows == PARTS

    desk.put(setting(desk, "Weeks")[1], [[12]])
    assert [desk.range(where).vba_get("Value2") for where in (setting(desk, "Lead time")[1], "Use!A20")] == [3, 0.9]
    below = desk.rows(SETTINGS)[int(setting(desk, "Format")[1].rpartition("B")[2]) :]
    assert [cell for row in below for cell in row if cell is not None] == ["Ask Purchasing", "Weeks", 12]
