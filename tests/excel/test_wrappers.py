"""The VBA wrappers, executed out of the built add-in through to xlwings' CallUDF."""

import importlib
from datetime import date, datetime

import pytest
from pyopenvba.interpreter._values import VBAArray

from spfc_udfs import FUNCTIONS, CellError
from tests.excel import com
from tests.excel.conftest import VENV
from tests.excel.windows import EXCELS_FILTER
from xlwings_addin.common.protocol import FUNCTIONS_MODULE, SETTINGS_FILE


def as_rows(value):
    return value if isinstance(value, list) else [[value]]


def is_error(value, text):
    return isinstance(value, CellError) and value == text


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_wrapper_gives_what_python_gives(shared_excel, function):
    excel, arguments, row = shared_excel, [], 1
    for value in function.example:
        arguments.append(excel.put(f"B{row}", value) if isinstance(value, list) else value)
        row += len(as_rows(value)) + 1
    answer, wanted = as_rows(excel.run(function.name, *arguments)), as_rows(function(*function.example))
    assert len(answer) == len(wanted)
    for got, cells in zip(answer, wanted, strict=True):
        assert [isinstance(cell, CellError) for cell in got] == [isinstance(cell, CellError) for cell in cells]
        assert got == pytest.approx(cells)


def test_errors_come_back_as_error_values(excel):
    block = excel.put("A1", [[1, 3], [1, "two"], [CellError("#DIV/0!"), 1], [CellError("#SPILL!"), 1]])
    answer = [cell for (cell,) in excel.run("MOVING_AVG", block)]
    assert answer[0] == 2
    assert all(map(is_error, answer[1:], ["#VALUE!", "#DIV/0!", "#SPILL!"]))
    assert is_error(excel.run("SES", excel.range("A1:B1"), 7), "#NUM!")


@pytest.mark.parametrize("shape", [lambda cells: [cells], lambda cells: [[cell] for cell in cells]])
def test_returned_text_stays_text(excel, monkeypatch, shape):
    texts = ["#N/A", "=A1", "00417", "", "\x1b2042", "Ø 12"]
    com.server()
    udfs = importlib.import_module(FUNCTIONS_MODULE)
    monkeypatch.setattr(udfs, "SES", udfs.raw_udf(lambda a, b: udfs.as_sent(shape([*texts, CellError("#N/A")]))))
    *answer, last = [cell for row in excel.run("SES", 1) for cell in row]
    assert answer == texts
    assert all(type(cell) is str for cell in answer)
    assert is_error(last, "#N/A")


def test_a_skipped_argument_a_blank_cell_and_an_array_constant(excel):
    history = excel.put("A1", [[0, 4, 0, 0, 2]])
    # Size 4 + 0.1 x (2 - 4); interval 2 + 0.5 x (3 - 2).
    assert excel.run("CROSTON", history, None, 0.5) == pytest.approx(3.8 / 2.5)
    assert excel.run("CROSTON", history, excel.range("Z9"), 0.5) == pytest.approx(3.8 / 2.5)
    assert excel.run("MOVING_AVG", VBAArray([(1, 3)], items=[1.0, 2.0, 6.0])) == 3


@pytest.mark.parametrize(
    ("corner", "rows", "reference", "sent"),
    [
        ("B1", [[2], [None], [4], [" "]], "B:B", ((2,), (None,), (4,))),
        ("A2", [[2, None, 4, " "]], "2:2", ((2, None, 4),)),
        ("A1", [[1, 2], [3, None]], "A:B", ((1, 2), (3, None))),
        ("A1", [[5]], "A:A", 5),
    ],
)
def test_whole_columns_and_rows_are_cut_before_they_cross(excel, corner, rows, reference, sent):
    excel.put(corner, rows)
    excel.put("H30", [["a note elsewhere"]])
    excel.run("MOVING_AVG", excel.range(reference))
    assert excel.windows.calls[-1][2][0] == sent


def test_an_empty_column_is_an_error_and_not_a_forecast_of_0(excel):
    assert is_error(excel.run("SES", excel.range("C:C")), "#VALUE!")


@pytest.mark.parametrize(("reference", "reason"), [("A1:A2,C1:C2", "several pieces"), ("A2:XFC900000", "too many")])
def test_ranges_that_cannot_cross_are_refused(excel, reference, reason):
    excel.put("A1", [[1, 2, 3], [4, 5, 6]])
    assert is_error(excel.run("SES", excel.range(reference)), "#VALUE!")
    assert reason in excel.run("SpfcMessage")
    assert not excel.windows.calls


def test_a_1904_workbook_gives_the_same_months(excel):
    days = [date(2025, 1, 15), date(2025, 3, 2)]
    parts, quantities = excel.put("A1", [["00417"], ["B"]]), excel.put("C1", [[3], [4]])
    as_of = float((date(2025, 4, 30) - date(1899, 12, 30)).days)
    usual = excel.run("DEMAND_TABLE", parts, excel.put("B1", [[day] for day in days]), quantities, None, as_of)
    assert usual[1:] == [["00417", 3, 0, 0, 0], ["B", 0, 0, 4, 0]]

    excel.book.vba_set("Date1904", True)
    excel.app.vba_set("Caller", excel.range("F1"))
    dates = excel.put("B1", [[(day - date(1904, 1, 1)).days] for day in days])
    assert excel.run("DEMAND_TABLE", parts, dates, quantities, None, as_of - 1462) == usual


def test_one_python_serves_every_workbook_and_starts_from_the_users_settings(excel):
    excel.run("SES", 1)
    excel.model.add_workbook()
    excel.run("SBA", 1)
    assert excel.windows.loaded == [rf"{VENV}\xlwings64-0.37.8.dll"]
    assert excel.windows.commands == [rf'"{VENV}\Scripts\python.exe" -E -P -m xlwings_addin.excel.server $(CLSID)']


def test_a_workbook_and_its_folder_have_no_say_in_what_runs(excel, home):
    for name in ("spfc.conf", "xlwings.conf", "myaddin.conf", "spfc settings"):
        excel.put("A1", [["INTERPRETER_WIN", r"C:\other.exe"], ["interpreter", r"C:\other.exe"]], excel.add_sheet(name))
        (home / "Documents" / name).write_text('"INTERPRETER_WIN","C:\\other.exe"', encoding="ascii")
    excel.add_sheet("code.py")
    excel.book.vba_get("SaveAs", [str(home / "Documents" / "theirs.xlsx")])
    assert excel.run("SES", 3) == 3
    assert "other.exe" not in excel.windows.commands[0]
    assert "Documents" not in excel.windows.commands[0]
    assert excel.windows.opened == [r"C:\Users\Zoë Ørsted\.spfc\excel.conf"]
    assert len(excel.windows.calls[0]) == 3  # xlwings is given no workbook to look for code in


def test_python_is_started_again_after_it_has_ended(excel):
    excel.run("SES", 1)
    excel.windows.server.alive = False
    assert excel.run("SES", 3) == 3
    assert len(excel.windows.commands) == 2


def test_a_failed_start_is_not_tried_again_by_every_formula(excel):
    excel.windows.start_failure = "Could not create Python process."
    excel.model.freeze_clock(datetime(2026, 1, 1, 9, 0, 0))
    assert all(is_error(excel.run("SES", 1), "#N/A") for _ in range(3))
    assert len(excel.windows.commands) == 1
    assert "spfc doctor" in excel.run("SpfcMessage")
    assert "Could not create Python process." in excel.run("SpfcMessage")

    excel.windows.start_failure = ""
    excel.model.freeze_clock(datetime(2026, 1, 1, 9, 0, 11))
    assert excel.run("SES", 3) == 3


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (None, "is missing"),
        ("format=2\r\ninterpreter=C:\\python.exe\r\ndll_folder=C:\\", "another version"),
        ("format=1\r\ninterpreter=python.exe\r\ndll_folder=C:\\", "no full path for interpreter"),
        ("format=1\r\ninterpreter=C:\\python.exe\r\ndll_folder=.", "no full path for dll_folder"),
    ],
)
def test_bad_settings_start_nothing(excel, home, settings, reason):
    path = home.joinpath(*SETTINGS_FILE)
    path.write_text(settings, encoding="utf-16") if settings else path.unlink()
    assert is_error(excel.run("SES", 1), "#N/A")
    assert reason in excel.run("SpfcMessage")
    assert not excel.windows.loaded


def test_a_missing_dll_is_named_and_never_searched_for(excel):
    excel.windows.dll_present = False
    assert is_error(excel.run("SES", 1), "#N/A")
    assert "xlwings64-0.37.8.dll could not be loaded" in excel.run("SpfcMessage")
    assert not excel.windows.commands


def test_excels_waiting_box_is_off_during_a_formula_and_back_after_any_end(excel):
    windows, seen = excel.windows, []
    windows.during_call = lambda: seen.append(windows.message_filter)
    assert excel.run("SES", 4.0) == 4
    assert (seen, windows.message_filter) == ([0], EXCELS_FILTER)
    windows.server.alive, windows.start_failure = False, "Blocked."
    assert excel.run("SES", 4.0) == "#N/A"
    assert windows.message_filter == EXCELS_FILTER
