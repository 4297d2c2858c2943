import pandas as pd
import xlsxwriter

from spfc_udfs.planning.plan import make_plan
from spfc_udfs.planning.settings import PlanSettings
from tests.tables.files import demand, read, refusal
from workbook_templates.plan.workbook import write_plan

SOURCE = """
Part|Price|LT (days)|On hand|Reserved|VED|Override|Comment|Max|Service|Replaced by|Start|2025-01|2025-02|2025-03
00417|10|45|3|5|A|7|keep|1||||1|2|0
B2|4||0||B|||2|0.9||2025-02|0|1|0
C3|3|20|2||B|||2||B2||4|0|0
"""


def test_a_plan_is_read_back_whole(tmp_path):
    table = read(SOURCE)
    write_plan(make_plan(table, PlanSettings(method="MARKOV")), tmp_path / "plan.xlsx")
    again = read(tmp_path / "plan.xlsx")
    assert demand(again) == {"00417": [1, 2, 0], "B2": [4, 1, 0], "C3": [0, 0, 0]}
    pd.testing.assert_frame_equal(again.details[list(table.details)], table.details)
    beside = read("Part|2025-01|2025-02 \n 00417|1|1", tmp_path / "plan.xlsx")
    assert beside.details.loc[0, ["override", "current_max", "price"]].tolist() == [7, 1, 10]


def stamped(path, version):
    sheets = {
        "Plan": [
            ["Part", "Store", "Min", "Max", "Override max", "Why"],
            ["K1", "S", 1, 2],
            ["K1", "N", 3, 9, 9, "Busy"],
        ],
        "History": [["Part", "Store", "2025-01", "2025-02"], ["K1", "N", 2], ["K1", "S", 1]],
    }
    with xlsxwriter.Workbook(path) as book:
        book.set_custom_property("spfc kind", "plan")
        book.set_custom_property("spfc format", version)
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows, 3):
                sheet.write_row(row, 0, cells)
    return path


def test_a_sorted_plan_with_stores(tmp_path):
    table = read(stamped(tmp_path / "plan.xlsx", 2))
    assert table.demand.tolist() == [[2, 0], [1, 0]]
    assert table.details.fillna(-1).to_dict("list") == {"store": ["N", "S"], "override_max": [9, -1]}


def test_a_plan_from_a_later_version_is_refused(tmp_path):
    assert "newer spfc" in refusal(stamped(tmp_path / "plan.xlsx", 4))
