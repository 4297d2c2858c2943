"""Kinds of fault that owners' public files showed, in simulated files of the same shapes."""

import random
from collections import Counter
from datetime import date

import pytest

from spfc_udfs.tables.options import ReadOptions, answered
from spfc_udfs.tables.read import read_dated, read_demand, read_receipts
from tests.tables.files import as_source, cured, demand, noted, read, refusal
from tests.tables.test_asking import LOG, expected, log_as, questions, totals

MONTHS = [f"2025-{month:02}" for month in range(1, 13)]
USED = {f"KX-{part}": random.Random(part).choices([0, 0, 1, 2, 5], k=12) for part in range(100, 106)}
THREE = "Part|2025-01|2025-02 \n K1|1|0 \n K2|0|2 \n K3|1|1"


def with_receipts(out, came):
    lines = [[line["day"], line["code"], out, line["used"]] for line in LOG]
    return [["Date", "Part", "Type", "Qty"], *lines, *([day, part, came, 2] for day, part, *_ in lines[::3])]


def two_rows(labels, second):
    rows = ([[part, labels[0], *used], [part, labels[1], *map(second, used)]] for part, used in USED.items())
    return [["Part", "Row", *MONTHS], *(row for pair in rows for row in pair)]


@pytest.mark.parametrize("words", [("Salida", "Ingreso"), ("Remove", "Add"), ("Used", "Restock"), ("出库", "入库")])
def test_small_receipts_are_known_by_their_words(words):
    assert totals(read(with_receipts(*words))) == expected("code", "used")


def test_two_unknown_kinds_are_a_doubt_that_each_answer_ends():
    source = as_source(with_receipts("Baja", "Alta"))
    (doubt,) = read_demand(source).doubts
    answers = {each.label: read_demand(source, answered(ReadOptions(), doubt, each)) for each in doubt.choices}
    assert totals(answers["Only Baja"]) == expected("code", "used")
    assert not any(table.doubts for table in answers.values())


@pytest.mark.parametrize(
    ("label", "second"), [("USD", lambda n: n + 7), ("Hours", lambda n: 9), ("B", lambda n: 40 * bool(n))]
)
def test_a_row_of_another_figure_is_not_summed(label, second):
    assert demand(cured(two_rows(("A", label), second), "A")) == USED


def test_rows_under_unknown_labels_are_summed_with_a_doubt():
    table = read(two_rows(("North", "South"), lambda n: n // 2))
    assert demand(table)["KX-100"] == [n + n // 2 for n in USED["KX-100"]]
    assert [doubt.field for doubt in table.doubts] == ["only"]


@pytest.mark.parametrize(
    ("layout", "answer", "part", "quantity"),
    [
        ("Item=machine,Date=day,Parts replaced=name,Qty=used", "Parts replaced", "name", "used"),
        ("Date=day,Part=code,Hours used=hours", "Each line is one", "code", "one"),
        ("Date=day,Part=code,Sales=amount", "Each line is one", "code", "one"),
    ],
)
def test_a_likely_header_is_tested_too(layout, answer, part, quantity):
    assert totals(cured(log_as(layout), answer)) == expected(part, quantity)


@pytest.mark.parametrize(
    ("header", "first"), [("Item", lambda at: 10 * at + 10), ("Material", lambda at: "AB"[at % 2])]
)
def test_the_part_of_a_wide_table_is_tested(header, first):
    rows = [[first(at), part, *used] for at, (part, used) in enumerate(USED.items())]
    assert demand(cured([[header, "Drawing", *MONTHS], *rows], "Drawing")) == USED


def test_small_counts_under_a_vague_header_raise_no_question():
    rng = random.Random(0)
    lines = [
        [part, f"{year}{month[4:]}", rng.choice([0, 1, 2])]
        for part in USED
        for year in range(2021, 2026)
        for month in MONTHS
    ]
    assert read([["Part", "Month", "Value"], *lines]).demand.sum() == sum(line[2] for line in lines)


def test_last_rows_that_sum_the_others_are_totals_under_any_name():
    rows = [[part, *used] for part, used in USED.items()]
    sums = [
        [name, *map(sum, zip(*(row[1:] for row in some), strict=True))]
        for name, some in (("EA", rows[:4]), ("KG", rows[4:]))
    ]
    assert demand(read([["Part", *MONTHS], *rows, *sums])) == USED
    total = [date(2025, 7, 1), "Total EA", sum(line["used"] for line in LOG)]
    assert totals(read([*log_as("Date=day,Part=code,Qty=used"), total])) == expected("code", "used")


def test_a_table_with_no_dates_is_not_offered_an_order_of_periods():
    text = "id|request_id|part_id|quantity_used \n 1|3|1|1 \n 2|3|6|1 \n 3|5|1|2"
    assert "has no dates" in refusal(text)
    assert not questions(text)


@pytest.mark.parametrize("layout", ["Part=code,Date=day,Qty=used", "Qty=used,Used on=day,Item=code,Machine=machine"])
def test_requests_are_the_lines_and_end_with_them(layout):
    table = read(log_as(layout))
    asked = zip(table.requests.rows, table.requests.days.tolist(), table.requests.quantities, strict=True)
    assert Counter((table.parts[row], date.fromordinal(day), size) for row, day, size in asked) == Counter(
        (line["code"], line["day"], line["used"]) for line in LOG
    )
    assert (table.last_day, table.doubts) == (LOG[-1]["day"], [])


def test_days_across_end_with_the_last_that_is_filled():
    table = read("Part|2025-01-14|2025-02-03|2025-03-09|2025-03-20 \n K1|1|2|3|")
    assert (table.unit, table.last_day) == ("month", date(2025, 3, 9))


def test_stock_on_several_rows():
    by_batch = "Part|Plant|Batch|Stock \n K1|N|a|2 \n K1|N|b|4 \n K2|N|a|1"
    assert read(THREE, by_batch).details.on_hand.tolist()[:2] == [6, 1]
    parts = as_source("Part|Bin|Stock \n K1|A|2 \n K1|A|4 \n K2|A|1")
    (doubt,) = read_demand(as_source(THREE), parts=parts).doubts
    tables = [read_demand(as_source(THREE), answered(ReadOptions(), doubt, each), parts) for each in doubt.choices]
    assert [(table.details.on_hand[0], table.doubts) for table in tables] == [(6, []), (2, [])]


def test_a_column_of_the_parts_table_can_be_left_out(tmp_path):
    (parts := tmp_path / "parts.csv").write_text("Part,Stock,Vendor\nK1,2,None,see Bo\nK2,1,Acme\nK3,0,Acme\n")
    (question,) = questions(THREE, parts)
    table = read_demand(as_source(THREE), answered(ReadOptions(), question, question.choices[0]), parts)
    assert (table.details.on_hand.tolist(), table.details.supplier[0]) == ([2, 1, 0], "")


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (b'"Part,2025-01,2025-02"\n"""Nut, M8"",2,3"\n', "Nut, M8"),
        ("Part,2025-01,2025-02\n电机轴承,2,3\n".encode("gbk"), "电机轴承"),
        ("Part,2025-01,2025-02\n모터 베어링 오일 필터,2,3\n".encode("cp949"), "모터 베어링 오일 필터"),
    ],
)
def test_text_as_it_was_saved(tmp_path, content, part):
    (path := tmp_path / "used.csv").write_bytes(content)
    assert demand(read_demand(path)) == {part: [2, 3]}


@pytest.mark.parametrize(
    "text",
    [
        "Document Type|No.|Expected Receipt Date|Outstanding Quantity \n Order|K1|2025-04-20|4"
        "\n Return Order|K2|2025-04-20|5 \n Blanket Order|K3|2025-04-20|600",
        "No.|Quantity|Quantity Received|Quantity Invoiced|Expected Receipt Date \n K1|10|6|3|2025-04-20",
        "Item Code|Required By|Qty|Received Qty|Pending Qty|Billed Qty \n K1|2025-04-20|10|6|4|0",
        "ID|Status|Item Code (Items)|Required By (Items)|Quantity (Items) \n P1|To Receive|K1|2025-04-20|4"
        "\n P2|Cancelled|K2|2025-04-20|5 \n ||K3|2025-04-20|6",
        "ITEMNUM|STATUS|VENDELIVERYDATE|ORDERQTY|CONVERSION \n K1|APPR|2025-04-20|2|2 \n K1|REVISD|2025-04-20|3|2",
        "Material|Lieferdatum|Bestellmenge|noch zu liefern (Menge)|Löschkennzeichen \n K1|20.04.2025|10|4|"
        "\n K2|20.04.2025|5|5|L",
    ],
)
def test_only_what_is_still_to_come_is_an_open_order(text):
    orders = read_dated(as_source(text), read(THREE), ReadOptions(), "orders")
    assert (orders.rows.tolist(), orders.quantities.tolist()) == ([0], [4])


def test_a_job_in_this_month_is_still_to_come():
    table = read("Part|Date|Qty \n K1|2025-01-14|1 \n K1|2025-03-05|2")
    jobs = read_dated(as_source("Part|Month|Qty \n K1|2025-03|4 \n K1|2025-04|1"), table, ReadOptions(), "planned")
    assert jobs.dates == [date(2025, 3, 6), date(2025, 4, 1)]
    assert noted(jobs, "first day that is left")


@pytest.mark.parametrize(
    "text",
    [
        "MATNR|BEDAT|BWART|BUDAT \n K1|20250214|101|20250301 \n K1|20250214||20250420 \n K1|20250214|102|20250315",
        "ITEMNUM|ORDERDATE|ACTUALDATE|ISSUETYPE \n K1|2025-02-14|2025-03-01|RECEIPT\n K1|2025-02-14|2025-04-20|INVOICE",
        "No.|Quantity|Order Date|Posting Date \n K1|10|2025-02-14|2025-03-01 \n K2|0|2025-02-14|2025-03-01",
    ],
)
def test_only_a_delivery_shows_a_lead_time(text):
    receipts = read_receipts(as_source(text), read(THREE))
    assert (receipts.received - receipts.ordered).tolist() == [15]


@pytest.mark.parametrize(
    ("days", "are_issues"), [((17, 14, 3, 29), True), ((31, 28, 31, 30), False), ((31, 28, 28, 29), False)]
)
def test_one_line_a_month_is_a_total_only_at_one_end_of_it(days, are_issues):
    table = read([["Part", "Date", "Qty"], *(["K1", date(2025, month, day), 1] for month, day in enumerate(days, 1))])
    assert (table.requests is not None) == are_issues
