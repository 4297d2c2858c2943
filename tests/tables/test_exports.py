"""Exports in the layouts of ERP systems: each is understood, or the reader asks and the answer works."""

import base64
from datetime import date

import pytest

from spfc_udfs.tables.model import ReadError
from tests.tables.files import cured, demand, noted, read, refusal, write_text, write_xlsx
from tests.tables.ledgers import export

TRUTH = {"A1": [2, 3], "B2": [0, 1]}
MOVES = [("A1", "2025-01-14", 2), ("A1", "2025-02-19", 3), ("B2", "2025-02-20", 1)]
YEAR = "|".join(["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"])
ONES, TWOS = "|1" * 12, "|2" * 12


def lines(header, issue, *others, sign=""):
    """The three issues, each followed by these cells, and then other lines."""
    issues = [f"{part}|{day}|{sign}{used}|{issue}" for part, day, used in MOVES]
    return "\n".join([f"Part|Date|Qty|{header}", *issues, *(f"A1|2025-02-03|{other}" for other in others)])


def test_a_random_ledger_is_read_right_or_refused(tmp_path):
    refused = 0
    for seed in range(300):
        made = export(seed)
        try:
            table = read(write_text(tmp_path / "export.csv", made.rows, ";"))
        except ReadError:
            refused += 1
        else:
            assert demand(table) == made.demand, seed
    assert refused <= 30


@pytest.mark.parametrize(
    "text",
    [
        lines("Kod", "261", "9|101", "4|311"),
        lines("Kod", "201", "9|101", sign="-"),
        lines("Dok", "II", "9|OV", "-4|IT", sign="-"),
        lines("Kod", "-", "9|+"),
        lines("D/C|Kod", "H|261", "4|H|311", "4|S|311"),
        lines("Entry Type", "Sale", "9|Purchase", "-1|Negative Adjmt.", "5|Output", sign="-"),
        lines("Voucher Type", "Stock Entry", "9|Stock Entry", "-4|Stock Reconciliation", sign="-"),
        lines("Source Warehouse|Target Warehouse", "Main|", "9||Main", "4|Main|Van"),
        lines("From|To", "WH/Stock|Virtual Locations/Production", "4|WH/Stock|WH/Pre-Production"),
        lines("From|To", "WH/Stock|Partners/Customers", "4|WH/Stock|Virtual Locations/Scrap"),
        lines("Z|Do", "Main store|Customers", "9|Vendors|Main store"),
        lines("From|To", "Leeds|Smith & Co"),
        lines("Reference", "WH/OUT/0001", "9|WH/IN/0002", "4|WH/INT/0003"),
        lines("Voucher|Warehouse", "V1|Main", "-4|V2|Main", "4|V2|Van", sign="-"),
        lines("D/C|Voucher|Warehouse", "H|V1|Main", "4|H|V2|Main", "4|S|V2|Van"),
        lines("Status", "Done", "9|Cancelled", "4|Draft", "1|Waiting Availability"),
        lines("Stand", "Gebucht", "9|Storniert"),
        lines("Is Cancelled", "0", "9|1"),
        lines("docstatus", "1", "9|0", "9|2"),
        lines("Country", "USA", "0|CAN"),
        lines("Unit", "Boiler 1", "0|Boiler 2"),
        "Date|Qty \n Item: A1 Seal \n 2025-01-14|2 \n 2025-02-19|3 \n Total|5 \n Item: B2 Nut \n 2025-02-20|1",
        "Item|A1 \n Date|Qty \n 2025-01-14|2 \n 2025-02-19|3 \n Item|B2 \n Date|Qty \n 2025-02-20|1",
        "Date|Doc|Qty \n A1|Seal \n 2025-01-14|7|2 \n 2025-02-19|8|3 \n B2|Nut \n 2025-02-20|9|1",
        "Part|Jr|Month|Qty \n A1|2024|12|2 \n A1|2025|1|3 \n B2|2025|1|1",
    ],
)
def test_what_decides_the_demand_is_used(text):
    assert demand(read(text)) == TRUTH


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (lines("Kod", "201", "9|101"), ["201"]),
        (lines("Kod", "261", "9|101", "4|311", "2|Z51"), ["261"]),
        (lines("Kod", "S", "9|E"), ["S"]),
        (lines("Type|Movement", "x|Used, planned", "9|x|Zukauf"), ["Used"]),
        (lines("Type", "WO", "20|PO"), ["WO"]),
        (lines("Zz", "Q1", "-4|T7", "4|T7", "1|P2", sign="-"), ["Q1"]),
        (lines("Za|Zb", "Main|Line 3", "9|Acme|Main"), ["Line 3"]),
        (lines("Status", "40", "9|98"), ["40"]),
        (lines("From|To", "Main store|Line 3", "9|Supplier|Main store", "4|Main store|Van"), ["Line 3"]),
        (lines("UoM", "EA", "1|BOX"), ["Leave out"]),
        (lines("Kod", "EA", "0|BOX"), ["Sum them"]),
        (lines("Note", "", "30|", "40|", sign="-"), ["negative ones are issues, and the others are receipts"]),
        (lines("Note", "") + "\n Mean|1970-01-01|1.4 \n Wait|1970-01-01|9", ["before 2025-01-01"]),
        (lines("Note", "") + "\n A1|2099-12-31|1 \n A1|2099-12-31|9", ["after 2025-02-28"]),
        ("Part|Date|Qty \n A1|01/02/2025|2 \n A1|02/03/2025|3 \n B2|02/04/2025|1", ["month, day"]),
        (
            "Part|Date|Qty ordered|Qty shipped \n A1|2025-01-14|2|1 \n A1|2025-02-19|3|3 \n B2|2025-02-20|1|0",
            ["ordered"],
        ),
        ("Part|Then|Now \n A1|3|2 \n B2|1|0", ["newest"]),
        ("Part|2025-01|2025-02 \n A1|2|3 \n B2|none|1", ["blank"]),
    ],
)
def test_the_answer_to_a_question_gives_the_right_table(text, answers):
    assert "--" in refusal(text)
    assert demand(cured(text, *answers)) == TRUTH


def test_several_answers_are_joined():
    text = lines("Movement", "X1", "1|X2", "9|X3")
    assert demand(cured(text, "X1", "X2"))["A1"] == [2, 4]


@pytest.mark.parametrize(
    "style",
    ["1%y%j", "%y%m%d", "%d%m%y", "1%y%m%d", "%Y%j", "%y%j", "%Y-%m-%d-10.22.05.000000", "%d-%b-%y 10.22.05.000000 AM"],
)
def test_days_as_databases_write_them(style):
    days = [date(2025, 1, 4), date(2025, 1, 29), date(2025, 2, 19), date(2025, 3, 22)]
    table = read([["Part", "Date", "Qty"], *(["A1", day.strftime(style), 1] for day in days)])
    assert (table.periods[0], demand(table)) == (date(2025, 1, 1), {"A1": [2, 1, 1]})


def test_mhtml_in_base_64(tmp_path):
    page = "<table><tr><td>Teil<td>2025-01<td>2025-02<tr><td>Öl<td>2<td>3</table>".encode("cp1252")
    head = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
    head += "Content-Type: text/html; charset=windows-1252\nContent-Transfer-Encoding: base64\n\n"
    (tmp_path / "t.xls").write_bytes(head.encode() + base64.b64encode(page) + b"\n--b--\n")
    assert demand(read(tmp_path / "t.xls")) == {"Öl": [2, 3]}


@pytest.mark.parametrize(
    "text",
    [
        f"Part|Rk|{YEAR} \n A1|2024{TWOS} \n A1|2023{ONES}",
        f"Rk|Kod|{YEAR} \n 2023|A1{ONES} \n 2024|A1{TWOS}",
        f"Usage 2023 \n Part|{YEAR} \n A1{ONES} \n Total{ONES} \n Usage 2024 \n Part|{YEAR} \n A1{TWOS}",
        f"2023|{YEAR} \n A1{ONES} \n 2024|{YEAR} \n A1{TWOS}",
        f"|2023 \n Part|{YEAR} \n A1{ONES} \n |2024 \n Part|{YEAR} \n A1{TWOS}",
    ],
)
def test_years_are_never_summed_into_one(text):
    table = read(text)
    assert (table.periods[0], demand(table)) == (date(2023, 1, 1), {"A1": [1] * 12 + [2] * 12})
    assert demand(read(text, since=date(2024, 1, 1))) == {"A1": [2] * 12}


def test_years_that_are_in_doubt(tmp_path):
    assert demand(cured(f"Part|Rk|{YEAR} \n A1|23{ONES} \n A1|24{TWOS}", "Rk"))["A1"] == [1] * 12 + [2] * 12
    assert "does not say which" in refusal(
        f"Last year \n Part|{YEAR} \n A1{ONES} \n This year \n Part|{YEAR} \n A1{TWOS}"
    )
    assert "not demand" in refusal(f"Usage 2024 \n Part|{YEAR} \n A1{ONES} \n Budget 2025 \n Part|{YEAR} \n A1{TWOS}")
    sheets = {str(year): [["Part", *YEAR.split("|")], ["A1", *[year - 2022] * 12]] for year in (2023, 2024)}
    assert demand(cured(write_xlsx(tmp_path / "t.xlsx", sheets), "joined"))["A1"] == [1] * 12 + [2] * 12


def series(header, *columns):
    return [["Month", *header.split("|")], *zip([date(2025, n, 1) for n in range(1, 10)], *columns, strict=True)]


USED, RARE = [0, 2, 0, 5, 1, 0, 0, 3, 1], [0, 1, 0, 0, 0, 1, 0, 0, 0]


def test_measurements_and_marks_are_no_parts():
    assert demand(read(series("Demand|Temp", USED, [3, 5, 5, 9, 14, 20, 20, 19, 14]))) == {"Demand": USED}
    assert demand(read(series("Demand|Strike", USED, RARE))) == {"Demand": USED}
    assert demand(read(series("Qty K1|Qty K2|Deal K1", USED, USED, RARE))) == {"Qty K1": USED, "Qty K2": USED}
    assert demand(read(series("K1|K2", USED, RARE))) == {"K1": USED, "K2": RARE}
    assert demand(cured(series("K1|K2|K1 deal|K2 deal", USED, USED, RARE, RARE), "Leave")) == {"K1": USED, "K2": USED}
    assert demand(cured(series("Demand|Sky", USED, ["sun", "rain", "fog"] * 3), "no parts")) == {"Demand": USED}


def test_a_deep_header_above_numbered_weeks():
    table = read("""
        Part|Price|Lead time|Week
        |per 100|days
        |EUR|
        |last year's list|as the supplier says
        |||1|2|3|4|5|6
        A1|250|14|0|2|0|0|1|3
        B2|100|21|1|0|0|4|0|1""")
    assert (table.unit, demand(table)) == ("week", {"A1": [0, 2, 0, 0, 1, 3], "B2": [1, 0, 0, 4, 0, 1]})
    assert table.details.to_dict("list") == {"price": [2.5, 1], "lead_time": [2, 3]}


@pytest.mark.parametrize("option", ["date_column", "quantity_column", "part_column", "by"])
@pytest.mark.parametrize("text", ["Part|2025-01|2025-02 \n A1|2|3", series("K1|K2", USED, RARE), lines("Note", "")])
def test_an_option_that_names_a_column_is_never_ignored(option, text):
    assert "Nowhere" in refusal(text, **{option: "Nowhere"})


def test_options_that_name_a_column_are_obeyed_or_refused():
    assert demand(read(series("K1|K2", USED, RARE), quantity_column="K2")) == {"K2": RARE}
    assert "cannot be followed" in refusal("Part|Made|2025-01|2025-02 \n A1|2020|2|3", date_column="Made")
    unknown = "Xa|Xb|Xc \n" + "\n".join("|".join(map(str, move)) for move in MOVES)
    assert demand(read(unknown, part_column="A", date_column="B", quantity_column="C")) == TRUTH


def test_results_are_checked_against_the_files_own_figures():
    ledger = [f"A1|2025-01-{day}|-1|{stock}" for day, stock in enumerate([20, 19, 18, 17, 12, 11], 10)]
    assert noted(read("\n".join(["Part|Date|Qty|Balance", *ledger])), "Lines may be missing", "row 6")
    assert noted(read("Part|2025-01|2025-02|Total \n A1|2|3|5 \n B2||1|8"), "not the sum", "row 3")


@pytest.mark.parametrize(
    ("header", "times", "days"),
    [("Lead time", (5, 7, 14), 1), ("DELIVERYTIME", (2, 3, 4), 1), ("Lead time", (1, 3, 6), 365.25 / 12)],
)
def test_lead_times_with_no_unit(header, times, days):
    rows = [["Part", header, "2025-01", "2025-02"], *([f"A{time}", time, 1, 2] for time in times)]
    assert (read(rows).details["lead_time"] * 365.25 / 12).tolist() == pytest.approx([time * days for time in times])


def test_times_and_rates_in_real_doubt_are_asked_for():
    text = "Part|{}|2025-01|2025-02 \n A1|6|1|2 \n B2|11|0|1"
    assert cured(text.format("Lead time"), "months").details["lead_time"].tolist() == [6, 11]
    assert cured(text.format("Failure rate"), "per year").details["failure_rate"][0] == pytest.approx(0.5)
    assert cured(text.format("MTBF"), "in years").details["mtbf"][0] == pytest.approx(72)


def test_a_lines_own_reference_is_no_part():
    rows = [["Date", "Reference", "Qty"], *([f"2025-01-{day}", f"T{day}", 1] for day in range(13, 31, 2))]
    assert demand(cured(rows, "no parts")) == {"Qty": [9]}


def test_a_code_in_brackets_matches_the_parts_table():
    table = read("Product|2025-01|2025-02 \n [K1] Seal|1|2", "Internal Reference|Cost \n K1|5")
    assert table.details["price"].tolist() == [5]
