"""Exports that a real Odoo 19 made for tests/odoo/two_months.py, whose STORE gives the expected values."""

from pathlib import Path

import numpy as np
import pytest

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import ReadOptions, answered
from spfc_udfs.tables.read import read_dated, read_demand, read_receipts
from tests.tables.files import cells, demand, noted

FOLDER = Path(__file__).parent.parent / "odoo" / "exports"
ISSUED = {
    "[0071] Lip seal": [2, 0, 3, 1, 0, 2],
    "[B-9] Drive belt": [1, 1, 0, 2, 0, 1],
    "[F-2] Air filter": [4, 12, 0, 5, 3, 6],
    "Split pin": [10, 0, 20, 5, 0, 15],
}


def without(name, *headers):
    rows = [line.split(",") for line in (FOLDER / name).read_text(encoding="utf-8").splitlines()]
    kept = [at for at, header in enumerate(rows[0]) if header not in headers]
    return cells("\n".join("|".join(row[at] for at in kept) for row in rows), name)


def on_order(table, source, options=None):
    found = read_dated(source, table, options or ReadOptions(), "orders")
    return dict(zip([table.parts[row] for row in found.rows], found.quantities, strict=True))


@pytest.mark.parametrize("language", ["en", "de", "fr"])
def test_each_language_gives_the_store(language):
    table = read_demand(FOLDER / f"moves_{language}.csv", parts=FOLDER / f"products_{language}.csv")
    assert (demand(table), table.doubts) == (ISSUED, [])
    assert table.details[["price", "on_hand", "on_order", "min_order"]].to_numpy().tolist() == [
        [4.5, 2, 0, 0],
        [30, 0, 0, 6],
        [8, 2, 12, 0],
        [0.2, 3, 4, 0],
    ]
    assert (table.details.lead_time * 365.25 / 12).tolist() == pytest.approx([20, 10, 15, 5])
    assert set(table.details.supplier) == {"Seals and Belts Ltd"}
    assert on_order(table, FOLDER / f"orders_{language}.csv") == {"[F-2] Air filter": 12, "Split pin": 4}
    past = read_receipts(FOLDER / f"orders_{language}.csv", table)
    assert (past.rows.tolist(), np.nan_to_num(past.received - past.ordered).tolist()) == ([0, 2, 3], [25, 0, 0])


def test_a_dozen_is_twelve_in_the_demand_and_in_its_requests():
    table = read_demand(FOLDER / "moves_as_entered.csv")
    assert demand(table) == ISSUED
    assert table.requests.quantities[table.requests.rows == 2].tolist() == [4, 12, 5, 3, 6]


@pytest.mark.parametrize("lacking", [("Unit",), ("Incoming",), ("Unit", "Incoming")])
def test_an_order_in_dozens_is_converted_or_asked_about(lacking):
    table = read_demand(FOLDER / "moves_en.csv", parts=without("products_en.csv", *lacking))
    orders, options = without("orders_en.csv", "Order Lines/Total Quantity"), ReadOptions()
    if len(lacking) == 2:
        with pytest.raises(ReadError, match="Dozens") as asked:
            on_order(table, orders)
        options = answered(options, asked.value.question, asked.value.question.choices[0])
    assert on_order(table, orders, options) == {"[F-2] Air filter": 12, "Split pin": 4}


def test_orders_with_no_status_are_asked_about():
    table = read_demand(FOLDER / "moves_en.csv", parts=FOLDER / "products_en.csv")
    with pytest.raises(ReadError, match="no column Status"):
        on_order(table, without("orders_en.csv", "Status"))


def test_warehouses_are_stores_and_their_shelves_are_not():
    moves, tables = FOLDER / "moves_two_warehouses.csv", [FOLDER / "rules.csv", FOLDER / "products_en.csv"]
    summed = read_demand(moves, parts=tables)
    assert noted(summed, "WH/Bestand, YARD/", "--by")
    (doubt,) = summed.doubts
    assert read_demand(moves, answered(ReadOptions(), doubt, doubt.choices[-1]), tables).doubts == []
    apart = read_demand(moves, answered(ReadOptions(), doubt, doubt.choices[0]), tables)
    rows = zip(apart.parts, apart.details.store, apart.demand[:, -1], apart.details.erp_id, strict=True)
    assert {(part, store.split("/")[0]): (used, bool(rule)) for part, store, used, rule in rows if used} == {
        ("Split pin", "WH"): (80, True),
        ("[0071] Lip seal", "YARD"): (3, False),
    }
