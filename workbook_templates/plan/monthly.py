"""The sheets of the monthly routine: purchases, transfers, and what has changed and happened since the last plan."""

import pandas as pd

from spfc_udfs.planning.plan import Plan
from workbook_templates.plan.columns import filled, write_columns, write_list
from workbook_templates.style import FIRST_ROW, WHOLE, Book, series_look

RECORD_SHEET, KEPT_SHEET, CHANGES_SHEET, JUDGING_SHEET = "Track record", "Overrides kept", "Changes", "Still judged"
SHORT_SHEET, OVERRIDES_SHEET = "Ran short", "Overrides"
RECORD_NOTES = (
    "Availability: the plan's min and max, overrides included, replayed on what was then asked for.",
    "Every demand counts. First demands are those for parts that had never been used.",
    "One month is a small sample: judge by several. One that is unfinished is judged again once it is whole.",
    "From your stock: the same, starting from the stock on hand and on order that the plan was given.",
    "The sheets Ran short and Overrides name the parts, for the last plan.",
)


def write_transfers(book: Book, plan: Plan) -> None:
    if plan.transfers is not None:
        write_list(
            book, plan, "Transfers", "Stock to move before anything is bought. The orders allow for it.", plan.transfers
        )


def write_waiting(book: Book, plan: Plan) -> None:
    if "waiting" in plan.parts:
        waiting = plan.parts[plan.parts.waiting > 0].assign(waiting_value=lambda rows: rows.waiting * rows.price)
        columns = ("part", "store", "description", "supplier", "urgency", "order_now", "waiting", "waiting_value")
        table = waiting.filter(columns).sort_values(["urgency", "waiting_value"], ascending=[True, False])
        write_list(book, plan, "Waiting", "What the sum to spend does not reach, most urgent first.", table)


def write_cuts(book: Book, plan: Plan) -> None:
    if len(plan.cuts):
        explanation = (
            "For the engineer: lower levels than today's, on little or no history. To keep one, type an Override."
        )
        write_list(book, plan, "Level cuts", explanation, plan.cuts)


def write_since_last_plan(book: Book, plan: Plan) -> None:
    if plan.changes is not None:
        write_list(
            book, plan, CHANGES_SHEET, "Levels that differ from the last plan's, largest sum first.", plan.changes
        )
    if record := plan.track_record:
        explanation = "What each plan promised, and what then happened."
        sheet = book.sheet(
            RECORD_SHEET, RECORD_SHEET, explanation if len(record.plans) else "No plan has been judged yet."
        )
        sheet.set_column(0, record.plans.shape[1] - 1, 17)
        plans = record.plans if record.plans.judged_to.any() else record.plans.drop(columns="judged_to")
        end = write_columns(book, sheet, plan, plans, main=False, widths=dict.fromkeys(plans, 17))
        for row, line in enumerate(RECORD_NOTES, start=end + 1):
            sheet.write_string(row, 0, line, book.format("note", font_size=9))
        if record.ran_short is not None:
            write_list(
                book, plan, SHORT_SHEET, "Parts whose demand the last plan did not serve in full.", record.ran_short
            )
        if record.overrides is not None and len(record.overrides):
            explanation = (
                "The last plan's overrides against its own reorder point and order-up-to level, on the demand since."
            )
            write_list(book, plan, OVERRIDES_SHEET, explanation, record.overrides)
        if record.judging is not None:
            sheet = book.sheet(JUDGING_SHEET, JUDGING_SHEET, "The levels that stood when the unfinished period began.")
            write_columns(book, sheet, plan, record.judging)
            sheet.hide()
    if len(gone := plan.carried.gone):
        sheet = book.sheet(
            KEPT_SHEET,
            KEPT_SHEET,
            "For parts that are no longer in the history. Each is kept until you delete its row.",
        )
        write_columns(book, sheet, plan, gone if gone.store.any() else gone.drop(columns="store"))


def write_purchases(book: Book, plan: Plan) -> None:
    measure = "value" if plan.catalogue.priced else "units"
    explanation = (
        "What these levels are expected to buy in 12 months, by when the order goes out. The first includes today's."
    )
    sheet = book.sheet("Purchases", "Purchase forecast", explanation)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 2, 18)
    sheet.set_column(3, 3, 92)
    months = plan.purchases.rename(columns={"purchase_value": "new_order_value", "open_value": "open_order_value"})
    end = write_columns(book, sheet, plan, months, main=False, widths=dict.fromkeys(months, 18))
    sheet.write_string(end, 0, "Total", book.format("total"))
    for at, column in enumerate(months.columns[1:], start=1):
        sheet.write_number(end, at, months[column].sum(), book.format("total", num_format=WHOLE))
    chart = book.chart("column", f"New orders: {measure}", legend=False, y_axis={"num_format": WHOLE, "min": 0})
    names, values = (["Purchases", FIRST_ROW + 1, at, end - 1, at] for at in (0, 1))
    chart.add_series({"categories": names, "values": values} | series_look("column", 0))
    sheet.insert_chart(FIRST_ROW, 3, chart, {"x_offset": 15})

    parts = filled(plan.parts)
    for column in ("supplier", "store"):
        if column in parts and plan.catalogue.priced:
            sums = (
                parts.groupby(parts[column].replace("", "Not given")).purchase_value.sum().sort_values(ascending=False)
            )
            totals = pd.DataFrame({column: sums.index, "new_order_value": sums.to_numpy()})
            end = write_columns(book, sheet, plan, totals, end + 2, main=False, widths=dict.fromkeys(totals, 18))
