"""Telling what a file is, whichever box it was dropped on."""

from datetime import date, timedelta

import pytest

from tests.command import ROOT
from xlwings_addin.web.kinds import kinds_of

END = date(2024, 12, 31)


def lines(header, row, first=-700, step=20, count=30):
    """{part} runs through ten parts, and {day} starts `first` days after the history's end."""
    days = [END + timedelta(first + step * at) for at in range(count)]
    rows = [
        row.format(part=f"P-{at % 10}", own=f"P-{at}", day=day, later=day + timedelta(40), n=at % 4 + 1)
        for at, day in enumerate(days)
    ]
    return "\n".join([header, *rows])


def ahead(header, row):
    return lines(header, row, 10, 9, 8)


MONTHS = ",".join(f"2024-{month:02}" for month in range(1, 13))
PLAIN = [
    ("demand", f"Part,{MONTHS}\nA,1,0,0,4,0,0,2,0,0,0,1,0\nB,0,0,0,0,0,0,1,0,0,0,1,0"),
    ("demand", lines("Part,Date,Quantity", "{part},{day},{n}")),
    ("demand", lines("Part,Date,Quantity,Work order,Unit price", "{part},{day},{n},W{n},9.5")),
    (
        "demand",
        lines("Material,Movement type,Posting Date,Document Date,Quantity,Vendor", "{part},261,{day},{day},{n},V"),
    ),
    ("demand", lines("Item,Date,Out Qty,Balance Qty", "{part},{day},{n},50")),
    ("demand", lines("Part,Date,Quantity", "{part},{day},{n}", step=0.02, count=30_000)),
    ("parts", lines("Part,Description,Price", "{own},Seal,{n}")),
    ("parts", lines("MATNR,PLIFZ,LABST,MINBE", "{own},30,{n},2")),
    ("parts", lines("Part,On hand,Lead time (days),Supplier,Start date", "{own},{n},30,Acme,{day}")),
    ("orders", ahead("Part,Due date,Quantity", "{part},{day},{n}")),
    (
        "orders",
        ahead("PO,Supplier,Part,Order date,Delivery date,Quantity,Price", "45,Acme,{part},{day},{later},{n},3.5"),
    ),
    ("orders", ahead("EBELN,MATNR,EINDT,MENGE,WEMNG", "45,{part},{day},{n},0")),
    ("planned", ahead("Part,Date needed,Quantity", "{part},{day},{n}")),
    ("planned", ahead("Work order,Part,Due date,Quantity", "W1,{part},{day},{n}")),
    ("planned", ahead("RSNUM,MATNR,BDTER,BDMNG,BWART", "7,{part},{day},{n},261")),
    ("receipts", lines("Part,Order date,Receipt date", "{part},{day},{later}")),
    ("receipts", lines("Part,Supplier,Order date,Receipt date,Quantity,Price", "{own},Acme,{day},{later},{n},2")),
    ("receipts", lines("MATNR,LIFNR,BEDAT,BUDAT", "{part},77,{day},{later}")),
    ("receipts", lines("ITEMNUM,VENDOR,ORDERDATE,ACTUALDATE", "{part},V,{day},{later}")),
    ("overhauls", "Month,Plant\n" + "\n".join(f"2024-{month:02},{float(month == 4)}" for month in range(1, 13))),
    ("overhauls", f"Unit,{MONTHS}\nBoiler,,,x,,,,,,,x,,"),
    ("overhauls", "Overhaul,Start date,End date\nBoiler,2024-03-01,2024-03-20\nKiln,2025-04-01,2025-04-09"),
    ("previous", "part,method,reorder_point,min,max,order_now\nA,POOLED,1,1,2,0"),
]
EITHER = [
    (["demand", "parts"], f"Part,Price,On hand,{MONTHS}\nA,9.5,3,1,0,0,4,0,0,2,0,0,0,1,0"),
    (["planned", "orders", "demand"], ahead("Part,Date,Quantity", "{part},{day},{n}")),
    (
        ["receipts", "orders"],
        lines("Part,Vendor,Order date,Due date,Receipt date,Quantity", "{part},V,{day},{later},{later},{n}"),
    ),
    (["demand", "overhauls"], "Calendar month,A-1,B-2\n" + "\n".join(f"2024-{at:02},{at},0" for at in range(1, 13))),
    ([], "Dear Sir,\nplease find the list attached."),
    ([], ""),
]


@pytest.mark.parametrize(
    ("kinds", "text"), [([kind], text) for kind, text in PLAIN] + EITHER, ids=lambda each: str(each)[:30]
)
def test_a_file_shows_what_it_is_without_its_name(kinds, text, tmp_path):
    (tmp_path / "export.csv").write_text(text, encoding="utf-8")
    assert kinds_of(tmp_path / "export.csv", END) == kinds


@pytest.mark.parametrize(("name", "kind"), [("planned", "planned"), ("Open orders", "orders"), ("issues", "demand")])
def test_a_name_settles_what_the_headers_leave_open(name, kind, tmp_path):
    (tmp_path / f"{name}.csv").write_text(ahead("Part,Date,Quantity", "{part},{day},{n}"), encoding="utf-8")
    assert kinds_of(tmp_path / f"{name}.csv", END) == [kind]


@pytest.mark.parametrize("language", ["en", "de", "fr"])
def test_a_real_systems_exports(language, tmp_path):
    for name, kinds in {"moves": ["demand"], "products": ["parts"], "orders": ["receipts", "orders"]}.items():
        (tmp_path / "export.csv").write_bytes((ROOT / "tests/odoo/exports" / f"{name}_{language}.csv").read_bytes())
        assert kinds_of(tmp_path / "export.csv") == kinds
