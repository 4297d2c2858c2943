"""The Suppliers sheet: quoted against real lead times, and the receipts that were left out."""

from spfc_udfs.planning.plan import Plan
from workbook_templates.plan.columns import header
from workbook_templates.style import DAY, FIRST_ROW, PERCENT, WHOLE, Book
from workbook_templates.table import write_table

HEADERS = {
    "supplier": "Supplier",
    "parts": "Parts",
    "received": "Orders received",
    "still_open": "Still open",
    "quoted_days": "Quoted, days",
    "real_days": "Real, days",
    "late_days": "Nine in ten: days late, at most",
    "on_time": "On time",
}


def write_suppliers(book: Book, plan: Plan) -> None:
    if plan.suppliers is None:
        return
    explanation = (
        "Lead times are averages over the orders received. The last column is the stock that is held because "
        "deliveries are not as quoted; below 0, early ones save stock."
    )
    sheet, cost = book.sheet("Suppliers", "Suppliers", explanation), header(plan, "lateness_value")
    table = plan.suppliers.table.rename(columns=HEADERS | {"lateness_value": cost})
    formats = dict.fromkeys(table.columns[1:], WHOLE) | {"On time": PERCENT}
    write_table(book, sheet, table, FIRST_ROW, formats=formats, widths=dict.fromkeys(table.columns[1:], 18))
    if len(left_out := plan.suppliers.left_out):
        name = "Receipts left out"
        sheet = book.sheet(name, name, "These say nothing of a lead time. Correct their dates, or close the orders.")
        named = left_out.set_axis(["In the file", "Part", "Ordered", "Received", "Left out, as"], axis=1)
        write_table(book, sheet, named, formats=dict.fromkeys(("Ordered", "Received"), DAY))
