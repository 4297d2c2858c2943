"""Run by `run` inside Odoo's shell: a simulated store, two plans, two imports, and what Odoo then buys.

Exports and imports go through the methods that Odoo's Export and Import screens call, with the labels that they show.
"""

import csv
import os
import subprocess
from datetime import datetime
from pathlib import Path

EXPORTS, PLANS = Path(os.environ["SPFC_EXPORTS"]), Path(os.environ["SPFC_PLANS"])
env = globals()["env"]
env = env(user=env.ref("base.user_admin"), context={"lang": "en_US", "tracking_disable": True})
env["res.config.settings"].create({"group_stock_multi_locations": True, "group_uom": True}).execute()
UNITS, DOZENS = env.ref("uom.product_uom_unit"), env.ref("uom.product_uom_dozen")
DOZENS.active = True
MAIN = env["stock.warehouse"].search([], limit=1).lot_stock_id
VENDORS = env.ref("stock.stock_location_suppliers")
WORKSHOP = env["stock.location"].search([("usage", "=", "production")], limit=1)
VENDOR = env["res.partner"].create({"name": "Seals and Belts Ltd"})

# Reference, cost, lead time in days, the vendor's minimum, stock at the end, and the issues of January to June.
STORE = {
    "Lip seal": ("0071", 4.5, 20, 0, 1, [2, 0, 3, 1, 0, 2]),
    "Drive belt": ("B-9", 30, 10, 6, 0, [1, 1, 0, 2, 0, 1]),
    "Air filter": ("F-2", 8, 15, 0, 2, [4, 12, 0, 5, 3, 6]),
    "Split pin": (False, 0.2, 5, 0, 3, [10, 0, 20, 5, 0, 15]),
}
MOVES = ["date", "reference", "product_id", "location_id", "location_dest_id", "quantity_product_uom", "state"]
PRODUCTS = ["default_code", "name", "standard_price", "qty_available", "incoming_qty", "outgoing_qty", "uom_id"]
PRODUCTS += [f"seller_ids/{name}" for name in ("partner_id", "delay", "min_qty", "product_uom_id")]
RULES = ["id", "product_id", "location_id", "product_min_qty", "product_max_qty"]
LINES = ["product_id", "product_qty", "product_uom_id", "product_uom_qty", "qty_received", "date_planned"]
ORDERS = ["name", "partner_id", "state", "date_approve", "effective_date", *(f"order_line/{name}" for name in LINES)]


def move(product, quantity, source, target, month, day, unit=UNITS):
    places = {"product_id": product.id, "location_id": source.id, "location_dest_id": target.id}
    made = env["stock.move"].create(places | {"product_uom_qty": quantity, "product_uom": unit.id})
    made._action_confirm(merge=False)
    made.move_line_ids.unlink()
    made.move_line_ids.create(places | {"move_id": made.id, "quantity": quantity, "product_uom_id": unit.id})
    made.picked = True
    made._action_done()
    made.date = made.move_line_ids.date = datetime(2025, month, day, 10)


def purchase(placed, *lines):
    due = datetime(2025, 7, 10, 10)
    rows = [{"product_id": p.id, "product_qty": n, "product_uom_id": u.id, "date_planned": due} for p, n, u in lines]
    order = env["purchase.order"].create({"partner_id": VENDOR.id, "order_line": [(0, 0, row) for row in rows]})
    order.button_confirm()
    order.date_approve = placed
    return order


def export(name, model, fields, language="en_US", domain=()):
    env.invalidate_all()
    records = env[model].with_context(lang=language, import_compat=False).search(list(domain), order="id")

    def label(holder, path):
        field, _, rest = path.partition("/")
        about = holder.fields_get([field])[field]
        return about["string"] + (f"/{label(holder[field], rest)}" if rest else "")

    with (EXPORTS / name).open("w", encoding="utf-8", newline="") as file:
        rows = [["" if cell is False else cell for cell in row] for row in records.export_data(fields)["datas"]]
        csv.writer(file, lineterminator="\n").writerows([[label(records.browse(), x) for x in fields], *rows])
    return EXPORTS / name


def load(path):
    wizard = env["base_import.import"].create(
        {"res_model": "stock.warehouse.orderpoint", "file": path.read_bytes(), "file_type": "text/csv"}
    )
    options = {"has_headers": True, "quoting": '"', "separator": ","}
    seen = wizard.parse_preview(options)
    fields = ["/".join(seen["matches"][at]) for at in range(len(seen["headers"]))]
    result = wizard.execute_import(fields, seen["headers"], seen["options"])
    holds(f"Odoo takes {path.name}", result["messages"], [])


def spfc(*words):
    subprocess.run(["spfc", *map(str, words)], check=True, env=os.environ | {"PYTHONPATH": ""})


def plan(name, *words):
    """The rows of the plan, which is also saved as a workbook."""
    for suffix in ("xlsx", "csv"):
        spfc("plan", *words, "--out", PLANS / f"{name}.{suffix}")
    with (PLANS / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def holds(what, found, expected):
    if found != expected:
        raise SystemExit(f"FAILED: {what}: {found}, not {expected}")
    print("ok:", what)


def first_month():
    made = {}
    for number, (name, (reference, cost, days, least, stock, issues)) in enumerate(STORE.items()):
        terms = {"partner_id": VENDOR.id, "delay": days, "min_qty": least, "price": cost}
        about = {"name": name, "default_code": reference, "is_storable": True, "standard_price": cost}
        product = made[name] = env["product.product"].create(about | {"seller_ids": [(0, 0, terms)]})
        move(product, sum(issues) + stock, VENDORS, MAIN, 1, 2)
        for month, used in enumerate(issues, 1):
            if used:
                quantity, unit = (1, DOZENS) if used == 12 else (used, UNITS)
                move(product, quantity, MAIN, WORKSHOP, month, 5 + 3 * number + 2 * month, unit)
    came = purchase(datetime(2025, 6, 2, 10), (made["Lip seal"], 1, UNITS))
    came.picking_ids.button_validate()
    came.picking_ids.date_done = came.picking_ids.move_ids.move_line_ids.date = datetime(2025, 6, 27, 10)
    purchase(datetime(2025, 6, 25, 10), (made["Air filter"], 1, DOZENS), (made["Split pin"], 4, UNITS))
    purchase(datetime(2025, 6, 26, 10), (made["Drive belt"], 9, UNITS), (made["Lip seal"], 7, UNITS)).button_cancel()

    done = [("state", "=", "done")]
    export("moves_as_entered.csv", "stock.move.line", [*MOVES[:5], "quantity", "product_uom_id"], domain=done)
    for language in ("fr_FR", "de_DE", "en_US"):
        moves = export(f"moves_{language[:2]}.csv", "stock.move.line", MOVES, language, done)
        products = export(f"products_{language[:2]}.csv", "product.template", PRODUCTS, language)
        orders = export(f"orders_{language[:2]}.csv", "purchase.order", ORDERS, language)
    rows = plan("june", moves, "--parts", products, "--orders", orders, "--as-of", "2025-06-30")
    spfc("export", PLANS / "june.xlsx", "--for", "odoo", "--out", PLANS / "june levels.csv")
    load(PLANS / "june levels.csv")
    env["stock.rule"].run_scheduler()
    drafts = env["purchase.order.line"].search([("state", "=", "draft")])
    wanted = {row["part"]: float(row["order_now"]) for row in rows if float(row["order_now"] or 0)}
    holds("Odoo buys what the plan orders", {x.product_id.display_name: x.product_uom_qty for x in drafts}, wanted)
    drafts.order_id.button_cancel()
    return made


def second_month(made):
    shelf = env["stock.location"].create({"name": "Shelf A", "location_id": MAIN.id})
    yard = env["stock.warehouse"].create({"name": "Yard", "code": "YARD"}).lot_stock_id
    move(made["Split pin"], 90, VENDORS, shelf, 7, 3)
    move(made["Split pin"], 80, shelf, WORKSHOP, 7, 14)
    move(made["Lip seal"], 5, VENDORS, yard, 7, 4)
    move(made["Lip seal"], 3, yard, WORKSHOP, 7, 21)
    rules = env["stock.warehouse.orderpoint"].search([])
    rules[0].write({"supplier_id": rules[0].product_id.seller_ids.id, "trigger": "manual"})
    rules[1].replenishment_uom_id = DOZENS
    choices = rules.read(["trigger", "supplier_id", "replenishment_uom_id"])

    moves = export("moves_two_warehouses.csv", "stock.move.line", MOVES, domain=[("state", "=", "done")])
    tables = export("rules.csv", "stock.warehouse.orderpoint", RULES), EXPORTS / "products_en.csv"
    rows = plan("july", moves, "--parts", tables[0], "--parts", tables[1], "--by", "From", "--as-of", "2025-07-31")
    spfc("export", PLANS / "july.xlsx", "--for", "odoo", "--all", "--out", PLANS / "july levels.csv")
    load(PLANS / "july levels.csv")
    load(PLANS / "july levels new rules.csv")
    holds("the buyer's choices stay", rules.read(["trigger", "supplier_id", "replenishment_uom_id"]), choices)
    found = {(x.product_id.display_name, x.location_id.complete_name): x.product_max_qty for x in rules.search([])}
    holds("each warehouse has its levels", found, {(row["part"], row["store"]): float(row["max"]) for row in rows})


second_month(first_month())
print("The round trip holds.")
