"""Owners' own files: each is read right, or asked about and then read right."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import ReadOptions, answered
from spfc_udfs.tables.read import read_dated, read_demand, read_receipts
from tests.tables.files import as_source, cured, demand, noted, read, refusal, write_xlsx

NAMES = ["Oil seal", "Fan belt", "Brake hose", "Air filter", "Gasket", "Bearing", "Wiper", "Bulb"]


def workshop_log():
    """Sixty simulated lines, each with all that a file might say of it."""
    rng, lines, meters, job, line = random.Random(1), [], Counter(), 5000, 0
    for number, day in enumerate(sorted(rng.sample(range(540), 60)), 1):
        part, used, bus = rng.randrange(8), rng.choice([1, 1, 2, 3, 6]), f"B {rng.randrange(5)}7 KL"
        meters[bus] += rng.randrange(2000, 9000)
        job, line = (job + 1, 1) if rng.random() < 0.6 else (job, line + 1)
        price = 3.17 + 11.4 * part
        lines.append(
            {"day": date(2024, 1, 1) + timedelta(day), "code": f"KX-{100 + part}", "name": NAMES[part], "used": used}
            | {"bus": bus, "meter": meters[bus], "job": f"WO-{job}", "line": line, "number": number, "price": price}
            | {"amount": round(price * used, 2), "created": date(2019, 1, 1 + part), "steel": "AB"[part % 2]}
            | {"machine": f"M-{rng.randrange(100, 110)}", "hours": rng.choice([0.5, 1, 2]), "one": 1}
        )
    return lines


LOG = workshop_log()


def log_as(layout):
    columns = dict(pair.split("=") for pair in layout.split(","))
    return [list(columns), *([line[field] for field in columns.values()] for line in LOG)]


def totals(table):
    return dict(zip(table.parts, table.demand.sum(axis=1), strict=True))


def expected(part, quantity):
    return {each: sum(line[quantity] for line in LOG if line[part] == each) for each in {line[part] for line in LOG}}


def questions(source, parts=None, **options):
    with pytest.raises(ReadError) as refused:
        read(source, parts, **options)
    return refused.value.questions


@pytest.mark.parametrize(
    ("layout", "part"),
    [
        ("Date=day,Ref=job,Item name=name,Qty=used", "name"),
        ("Item No=number,Date=day,Stock code=code,Qty=used", "code"),
        ("Item no.=line,Date=day,Material=code,Qty=used", "code"),
        ("Tanggal=day,Kode Barang=code,Nama Barang=name,Jumlah=used", "code"),
        ("Date=day,Equipment tag=machine,Spares used=name,Qty=used", "name"),
        ("Date=day,Part=code,Min=line,Taken=used", "code"),
    ],
)
def test_values_settle_what_headers_leave_open(layout, part):
    assert totals(read(log_as(layout))) == expected(part, "used")


@pytest.mark.parametrize(
    ("layout", "answers", "part", "quantity"),
    [
        ("Date=day,Bus=bus,Part replaced=name,Zz=meter", ["Each line is one"], "name", "one"),
        ("Date=day,Component=name,Downtime=hours", ["Each line is one"], "name", "one"),
        ("Date=day,Part=code,Amount=amount", ["Each line is one"], "code", "one"),
        ("Date=day,Part=code", ["Each line is one"], "code", "one"),
        ("Item=line,Date=day,Description=name,Qty=used", ["Description"], "name", "used"),
        ("Date=day,Gate pass=job,Name=name,Qty=used", ["Name"], "name", "used"),
        ("Date=day,Code=machine,Name=name,Qty=used", ["Name"], "name", "used"),
        ("Date=day,Material=steel,Item=code,Qty=used", ["Item"], "code", "used"),
        ("Date=created,Fitted=day,Part=code,Qty=used", ["Fitted"], "code", "used"),
        ("Tarih=day,Makine=machine,Parca=name,Km=meter", ["Parca", "Each line is one"], "name", "one"),
    ],
)
def test_all_doubts_are_asked_at_once_with_samples(layout, answers, part, quantity):
    rows, options = log_as(layout), ReadOptions()
    for question, answer in zip(questions(rows), answers, strict=True):
        assert question.text.endswith("?") and "--" not in question.text
        choice = next(choice for choice in question.choices if answer in choice.label)
        assert choice.value == "none" or choice.samples[0] == str(rows[1][rows[0].index(answer)])
        options = answered(options, question, choice)
    table = read_demand(as_source(rows), options)
    assert (totals(table), len(table.periods)) == (expected(part, quantity), 18)


def test_a_cure_is_tested_like_a_guess_until_it_is_confirmed():
    rows = log_as("Date=day,Part=code,Zz=meter")
    assert "--trust C" in refusal(rows, quantity_column="Zz")
    assert totals(cured(rows, "Zz")) == expected("code", "meter")
    rows = log_as("Date=day,Za=job,Zb=code,Qty=used")
    assert totals(cured(rows, "Zb", part_column="Za")) == expected("code", "used")


@pytest.mark.parametrize("money", ["Cost=amount", "Amount in LC=amount", "Price=price,Total=amount", "Value=amount"])
def test_the_price_is_that_of_one(money):
    table = read(log_as(f"Date=day,Part=code,Qty=used,{money}"))
    assert dict(zip(table.parts, table.details.price, strict=True)) == pytest.approx(
        {x["code"]: x["price"] for x in LOG}
    )


MONTHS = "|".join(f"2025-0{month}" for month in range(1, 7))
A, B = "2|3|0|5|0|2", "1|0|2|0|1|4"
TRUTH = {"A1": [2, 3, 0, 5, 0, 2], "B2": [1, 0, 2, 0, 1, 4]}
WIDE = f"Part|{MONTHS} \n A1|{A} \n B2|{B}"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("410|417|424|431|438|445", "88|88|90|90|91|92"),
        ("20|30|0|50|0|20", "7|0|14|0|7|28"),
        ("28|25|25|20|20|18", "9|9|7|7|6|2"),
    ],
    ids=["price", "value", "stock"],
)
def test_rows_of_another_kind_are_not_summed(first, second):
    labelled = f"Part|Za|{MONTHS} \n A1|Db|{A} \n |Xy|{first} \n B2|Db|{B} \n |Xy|{second}"
    assert demand(cured(labelled, "Db")) == TRUTH
    assert "several rows" in refusal(f"Part|{MONTHS} \n A1|{A} \n |{first} \n B2|{B} \n |{second}", blank_parts="above")


@pytest.mark.parametrize(
    "text",
    [
        f"Part|Za|{MONTHS} \n A1|Цена, руб.{'|9' * 6} \n |Кол-во|{A} \n B2|Цена, руб.{'|7' * 6} \n |Кол-во|{B}",
        f"Part|Unit|{MONTHS} \n A1|PC|{A} \n B2|KG|{B} \n |PC|{A} \n |KG|{B}",
        f"Part|Unit|{MONTHS} \n A1|PC|{A} \n B2|KG|{B} \n Total PC|PC|{A} \n Total KG|KG|{B}",
        f"Item no|Part no|{MONTHS} \n 1|A1|{A} \n 2|B2|{B}",
        f"Part|Res 1|Res 2|{'|'.join(f'Use value {n}' for n in range(1, 7))} \n A1|7|8|{A} \n B2|9|9|{B}",
    ],
)
def test_what_is_no_demand_is_left_out(text):
    assert demand(read(text)) == TRUTH


def test_years_that_stand_newest_first():
    year = "|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
    text = f"|{{}}{'|' * 12}{{}} \n Part{year}{year} \n A1|5{'|2' * 11}|4{'|1' * 11}"
    oldest_first = {"A1": [4, *[1] * 11, 5, *[2] * 11]}
    assert demand(read(text.format("2025 год", "2024 год"))) == oldest_first
    assert demand(cured(text.format("This year", "Last year"), "newest")) == oldest_first


@pytest.mark.parametrize("headers", ["rec_qty|iss_qty|balance", "Za|Zb|Zc", "Qty|Taken|Left", "Debit|Credit|Balance"])
def test_a_stock_card_gives_its_issues_as_requests(headers):
    lines = ["01-02|20||20", "01-14||2|18", "02-14||3|15", "02-17|10||25", "02-19||4|21", "02-25|5||26"]
    table = read("\n".join(["Item: A1", f"Ref|Date|{headers}", *(f"V{n}|2025-{x}" for n, x in enumerate(lines))]))
    assert (demand(table), table.requests.quantities.tolist()) == ({"A1": [2, 7]}, [2, 3, 4])
    assert table.last_day == date(2025, 2, 25)


def test_totals_for_a_period_are_no_requests():
    table = read("Part|Plant|Date|Qty" + "".join(f"\n A1|{x}|2025-{day}|3" for x in "NS" for day in ("01-31", "02-28")))
    assert (demand(table), table.requests, table.last_day) == ({"A1": [6, 6]}, None, None)


def test_units_are_converted_or_asked_about():
    lines = "Part|Date|Qty|UoM|Price \n A1|2025-01-14|500|{0}|0.01 \n A1|2025-01-18|250|{0}|0.01"
    table = read(lines.format("g") + "\n A1|2025-02-12|2|kg|10", "Part|Unit|Stock \n A1|kg|4")
    assert (table.requests.quantities.tolist(), demand(table)) == ([0.5, 0.25, 2], {"A1": [0.75, 2]})
    assert table.details.price[0] == pytest.approx(10)
    assert "--unit-size" in refusal(lines.format("Box"), "Part|Unit|Stock \n A1|EA|4")
    assert demand(read(lines.format("Box"), "Part|Unit|Stock \n A1|EA|4", unit_size=("box=2",))) == {"A1": [1500]}
    both = "Part|Date|Qty in unit of entry|Unit of Entry|Quantity \n A1|2025-01-14|1|BOX|10 \n A1|2025-01-15|2|EA|2"
    assert demand(read(both)) == {"A1": [12]}


def test_a_vendor_who_sells_by_the_dozen():
    table = read(WIDE, "Part|Unit|Vendors/Quantity|Vendors/Unit \n A1|Units|2|Dozens \n B2|Units|5|Units")
    assert table.details[["min_order", "pack"]].fillna(0).to_numpy().tolist() == [[24, 12], [5, 0]]


def test_reversed_returns_and_project_usage_are_demand():
    sap = "Material|MvT|Posting Date|Quantity \n A1|601|2025-01-14|10- \n A1|653|2025-01-20|4 \n A1|654|2025-01-21|4-"
    assert demand(read(sap)) == {"A1": [10]}
    entries = ["Negative Adjmt.|-5|J1", "Negative Adjmt.|-7|", "Sale|-1|", "Purchase|20|"]
    ledger = "Item No.|Posting Date|Entry Type|Quantity|{}" + "".join(f"\n A1|2025-01-14|{x}" for x in entries)
    assert demand(read(ledger.format("Project No."))) == {"A1": [6]}
    assert "Project No." in refusal(ledger.format("Zz"))


def test_unused_columns_are_offered_for_what_is_missing():
    parts = "Part|Stock|Min|Max|Zp|Zd \n A1|3|1|2|14.25|30 \n B2|0|1|2|15.75|0"
    table = read(WIDE, parts)
    offered = [[choice.value for choice in doubt.choices] for doubt in table.doubts]
    assert offered == [[("price=Zp",), ("price=none",)], [("lead_time=Zd",), ("lead_time=none",)]]
    table = read(WIDE, parts, column=("price=Zp", "lead_time=none"))
    assert (table.details.price.tolist(), table.doubts) == ([14.25, 15.75], [])
    assert len(questions(WIDE, "Za|Zp|Zd \n A1|14.25|30 \n B2|15.75|14")) == 4


def test_the_parts_table_shows_which_column_names_the_parts():
    lines = "Code|Date|Zz|Qty \n M1|2025-01-14|A1|2 \n M1|2025-02-13|B2|1 \n M2|2025-02-14|A1|2"
    assert demand(cured(lines, "Zz", parts="Part|Price \n A1|4 \n B2|5")) == {"A1": [2, 2], "B2": [0, 1]}
    assert noted(read(WIDE, "Item Code|Actual Qty|Requested Qty|Ordered Qty \n A1|1|60|5"), "'Ordered Qty' (D) and")


def settled(read_with, *answers):
    with pytest.raises(ReadError) as refused:
        read_with(ReadOptions())
    options = ReadOptions()
    for question, answer in zip(refused.value.questions, answers, strict=True):
        options = answered(options, question, next(x for x in question.choices if answer in x.label))
    assert options == ReadOptions(file_option=options.file_option)
    return read_with(options)


def test_answers_about_other_files_hold_for_them_only():
    table, lines = read(WIDE), as_source("Za|Zb|Zc|Zd|Ze \n A1|01/07/2025|03/08/2025|5|70")
    orders = settled(lambda options: read_dated(lines, table, options, "orders"), "Zc", "Zd", "day, month")
    assert (orders.dates, orders.quantities.tolist()) == ([date(2025, 8, 3)], [5])
    past = settled(lambda options: read_receipts(lines, table, options), "Zb", "Zc", "day, month")
    assert (past.received - past.ordered).tolist() == [33]
    tables = [as_source("Part|Lead time (days) \n A1|5"), as_source("Part|MTBF \n A1|6")]
    assert settled(lambda options: read_demand(as_source(WIDE), options, tables), "years").details.mtbf[0] == 72
    assert "orders.date_column=Due" in refusal(WIDE, file_option=("order.date=Due",))


def test_slow_parts_that_never_come_back_raise_no_question():
    rows = [[f"KX-{n // 2}00", line["day"], 1, line["machine"]] for n, line in enumerate(LOG)]
    assert len(read([["Part number", "Date", "Qty", "Zz"], *rows]).parts) == 30


def test_an_empty_export_among_the_parts_tables_is_named():
    table = read_demand(as_source(WIDE), parts=[as_source("Part|Price \n A1|4"), as_source("ID|Product|Min")])
    assert table.details.price[0] == 4 and noted(table, "no rows")


def test_a_stock_card_on_each_sheet_is_a_part_each(tmp_path):
    def card(*lines):
        return [["Date", "Received", "Issued"], *([date(2025, *day), came, went] for day, came, went in lines)]

    cards = {
        "A1": card(((1, 2), 9, None), ((1, 14), None, 2), ((2, 20), None, 3)),
        "B2": card(((1, 5), 4, None), ((2, 11), None, 1), ((2, 13), None, 1)),
    }
    table = cured(write_xlsx(tmp_path / "cards.xlsx", cards), "joined")
    assert (demand(table), table.last_day) == ({"A1": [2, 3], "B2": [0, 2]}, date(2025, 2, 20))
    assert (table.requests.rows.tolist(), table.requests.quantities.tolist()) == ([0, 0, 1, 1], [2, 3, 1, 1])
