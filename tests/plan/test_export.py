"""Each file is replayed under its own system's rule, written here from the vendor's description."""

import math

import numpy as np
import pandas as pd
import pytest

import spfc
from spfc.export import export_levels, export_needs
from spfc_udfs.engine.stock.simulation import replay
from tests.command import assert_refused
from tests.command import spfc as command
from tests.plan.stores import NONE, STEADY, frame, type_in

LEVELS = {"00417": (0, 1), "NONE": (0, 0), "LOT": (3, 8), "SINGLY": (2, 3), "LEVEL": (4, 4)}


def sap(row, stock):
    return row["MABST"] - stock if stock < row["MINBE"] else 0


def maximo(row, stock):
    return (
        math.ceil((row["MINLEVEL"] + 1 - stock) / row["ORDERQTY"]) * row["ORDERQTY"] if stock <= row["MINLEVEL"] else 0
    )


def business_central(row, stock):
    return row["Maximum Inventory"] - stock if stock <= row["Reorder Point"] else 0


def odoo(row, stock):
    return max(row["product_min_qty"], row["product_max_qty"]) - stock if stock < row["product_min_qty"] else 0


def erpnext(row, stock):
    level, lot = row["reorder_levels.warehouse_reorder_level"], row["reorder_levels.warehouse_reorder_qty"]
    if not (level or lot):
        return max(-stock, 0)  # by hand, when it is asked for
    return max(lot, level - stock) if stock <= level else 0


RULES = {
    "sap": ("MATNR", sap),
    "maximo": ("ITEMNUM", maximo),
    "business-central": ("No.", business_central),
    "odoo": ("product_id", odoo),
    "erpnext": ("ID", erpnext),
    "csv": ("part", lambda row, stock: row["max"] - stock if stock <= row["min"] else 0),
}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    spfc.plan(frame([STEADY] * len(LEVELS), list(LEVELS)), method="SES").to_excel(path)
    for part, (low, high) in LEVELS.items():
        type_in(path, part, override=low, override_max=high)
    return path


def exported(plan, system, out, **options):
    export_levels(plan, system, out, **options)
    key = RULES[system][0]
    return pd.read_csv(out, dtype={key: str}, skiprows=int(system == "maximo"), encoding="utf-8-sig")


@pytest.mark.parametrize("system", RULES)
def test_the_systems_own_rule_orders_what_the_plan_would(plan, tmp_path, system):
    key, rule = RULES[system]
    rows = exported(plan, system, tmp_path / "out.csv").set_index(key)
    demand = (np.random.default_rng(0).random(200) < 0.4).astype(float)
    for part, (low, high) in LEVELS.items():
        stock, held, orders = high, 0, 0
        for wanted in demand:
            stock -= wanted
            held += max(stock, 0)
            order = rule(rows.loc[part], stock)
            stock, orders = stock + order, orders + (order > 0)
        ours = replay(demand[None], 0, np.array([low]), np.array([high]))
        assert (orders, held / 200) == (ours.orders[0], pytest.approx(ours.average_stock[0])), part


def test_only_changes_are_written_in_the_systems_own_terms(tmp_path):
    today = {"current_min": [2, 3, NONE], "current_max": [5, 5, NONE], "override": [2] * 3, "override_max": [5] * 3}
    spfc.plan(frame([STEADY] * 3, **today)).to_excel(tmp_path / "plan.xlsx")
    for system, parts in (("csv", ["P1", "P2"]), ("sap", ["P0", "P2"])):
        assert exported(tmp_path / "plan.xlsx", system, tmp_path / "out.csv").iloc[:, 0].tolist() == parts
    assert len(exported(tmp_path / "plan.xlsx", "sap", tmp_path / "out.csv", everything=True)) == 3


def test_with_no_levels_from_the_system_changes_are_those_since_the_last_plan(tmp_path):
    demand = frame([STEADY] * 4, ["A", "A", "B", "B"], plant=["N", "S"] * 2)
    spfc.plan(demand.iloc[:, :-1], by="plant").to_excel(tmp_path / "old.xlsx")
    spfc.plan(demand, by="plant", previous=tmp_path / "old.xlsx").to_excel(tmp_path / "plan.xlsx")
    assert exported(tmp_path / "plan.xlsx", "odoo", tmp_path / "out.csv").empty
    type_in(tmp_path / "plan.xlsx", "B", override=40)
    assert exported(tmp_path / "plan.xlsx", "sap", tmp_path / "out.csv")[
        ["MATNR", "WERKS", "MINBE"]
    ].to_numpy().tolist() == [["B", "N", 41]]
    # ERPNext replaces all of an item's rows, so the other warehouse must be there too.
    assert exported(tmp_path / "plan.xlsx", "erpnext", tmp_path / "out.csv").ID.fillna("").tolist() == ["B", ""]


def test_the_command_says_what_is_untried_and_refuses_what_it_cannot_do(plan):
    run = command("export", plan, "--for", "maximo", "--store", "CENTRAL")
    assert "No real system has loaded" in run.stdout and "give --site" in run.stdout
    assert plan.with_name("plan for maximo.csv").read_bytes().startswith(b"EXTSYS1,")
    assert_refused(command("export", plan, "--for", "oracle"), "business-central")
    assert_refused(command("export", plan, "--out", plan, "--force"), "never overwritten")


def test_an_export_holds_the_levels_and_nothing_else(plan, tmp_path):
    assert list(exported(plan, "sap", tmp_path / "out.csv")) == ["MATNR", "WERKS", "MINBE", "MABST"]
    assert list(exported(plan, "business-central", tmp_path / "out.csv")) == [
        "No.",
        "Reorder Point",
        "Maximum Inventory",
    ]
    assert export_needs(plan, "maximo") == ["store", "site"]


def test_odoo_rules_are_changed_by_their_id_and_new_ones_buy(tmp_path):
    ids = [f"__export__.stock_warehouse_orderpoint_{number}_ab" for number in range(3)]
    rules = pd.DataFrame({"ID": ids, "Product": ["P0", "P1", "P1"], "Location": ["WH/Stock", "WH/Stock", "NO/Stock"]})
    demand = frame([STEADY] * 3, override=[2] * 3, override_max=[5] * 3)
    spfc.plan(demand, rules.assign(Min=1), method="SES").to_excel(tmp_path / "plan.xlsx")
    said = export_levels(tmp_path / "plan.xlsx", "odoo", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == ["id,product_min_qty,product_max_qty", f"{ids[0]},3,5"]
    assert (tmp_path / "out new rules.csv").read_text().split()[1:] == ["P2,3,5,auto"]
    assert any("several places" in line and "P1" in line for line in said)


def test_erpnext_gets_its_other_rows_back_as_they_came(plan, tmp_path):
    labels = ("ID", "Request for", "Re-order Level", "Re-order Qty", "Material Request Type")
    header = "ID," + ",".join(f"{label} (Reorder level based on Warehouse)" for label in labels)
    rows = ["LOT,a1,Van,7,2,Transfer", ",a2,Main,1,1,Manufacture", "OTHER,a3,Main,4,4,Purchase"]
    (tmp_path / "items.csv").write_text(
        "\n".join([header, *rows, *(f"{part},,,,," for part in LEVELS if part != "LOT")])
    )
    export_levels(plan, "erpnext", tmp_path / "out.csv", store="Main", rules=tmp_path / "items.csv")
    written = (tmp_path / "out.csv").read_text().splitlines()
    at = written.index(rows[0])
    assert written[at + 1] == ",a2,Main,3,5,Manufacture"
    assert (written[0], written[1], len(written)) == (header, "00417,,Main,0,1,Purchase", 7)
    assert any("loses its row" in line for line in export_levels(plan, "erpnext", tmp_path / "out.csv", store="Main"))
