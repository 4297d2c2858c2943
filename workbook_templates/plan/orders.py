"""The Orders sheet, which follows the Plan sheet, and the hidden Workings sheet behind it.

Workings keeps the parts in the order of the Orders sheet and counts those to order, so each line there is one binary
search, and the Plan sheet can be sorted. A line goes by its place, so a filter would hide the wrong ones: the supplier
is chosen from a list instead.
"""

from datetime import date

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.by_day import period_days
from spfc_udfs.planning.inputs.catalogue import period_labels, plan_start
from spfc_udfs.planning.inputs.columns import COLUMNS
from workbook_templates.plan.columns import write_columns
from workbook_templates.plan.live import LivePlan
from workbook_templates.style import DAY, FIRST_ROW, PERCENT, RED, TEXT, Book
from workbook_templates.table import write_table

WORKINGS = "Workings"
STARTS, HISTORY_ENDS, PROMISED = "The plan starts", "The history ends", "Availability promised"
ALL_SUPPLIERS, NO_SUPPLIER = "All suppliers", "Not given"
SPARE_LINES, PRINTED_SPARE_LINES = 1000, 20  # for orders that typing adds
_WORKINGS_ROW = FIRST_ROW + 4


def write_orders(book: Book, live: LivePlan) -> None:
    parts, listing = live.table, _listing(live)
    due = listing[parts.order_now.to_numpy()[listing] > 0]
    lines = min(len(parts), len(due) + SPARE_LINES)
    declared = sorted((each for each in COLUMNS.values() if each.on_orders), key=lambda each: each.on_orders)
    columns = [each.name for each in declared if each.name in parts]
    table = parts[columns].iloc[due].assign(plan_row=due + 1.0).reset_index(drop=True).reindex(range(lines))
    row, line = f"${xl_col_to_name(len(columns))}#", f"ROW()-ROW($A${FIRST_ROW + 1})"
    formulas = {"plan_row": f'IF({line}>OrderCount,"",INDEX(ListedRows,MATCH({line}-0.5,OrdersBefore,1)))'}
    for column in columns:
        found = f"INDEX({live.cells(column)},{row})"
        formulas[column] = f'IF({row}="","",IF({found}="","",{found}))'
    if live.plan.catalogue.requests is not None:  # A buyer does not think of three days as 0.10 months.
        days = period_days(live.plan.catalogue.table)
        del formulas["lead_time"]
        formulas["lead_days"] = f'IF({row}="","",IFERROR(ROUND(INDEX({live.cells("lead_time")},{row})*{days},0),""))'
        table = table.assign(lead_time=(table.lead_time * days).round()).rename(columns={"lead_time": "lead_days"})

    sheet = book.sheet("Orders", "Orders")
    _write_top(book, sheet, live, lines, len(due))
    texts = [column for column in columns if COLUMNS[column].kind == "text"]
    widths = {column: COLUMNS[column].width for column in columns} | {
        column: np.clip(3 + 1.1 * parts[column].str.len().max(), 14, 45)
        for column in texts
        if not COLUMNS[column].width
    }
    widths["lead_days"] = 12
    looks = {column: {"text_wrap": False} for column in texts}
    by_column = {"formulas": formulas, "widths": widths, "looks": looks}
    write_columns(book, sheet, live.plan, table, FIRST_ROW, True, None, ["plan_row"], (), False, **by_column)
    sheet.print_area(0, 0, FIRST_ROW + min(lines, len(due) + PRINTED_SPARE_LINES), len(columns) - 1)
    if "confirm" in columns:
        rule = f'=${xl_col_to_name(columns.index("confirm"))}{FIRST_ROW + 2}<>""'
        for at in map(columns.index, ("order_now", "confirm")):
            look = {"type": "formula", "criteria": rule, "format": book.highlight("warning")}
            sheet.conditional_format(FIRST_ROW + 1, at, FIRST_ROW + lines, at, look)


def _write_top(book: Book, sheet: Worksheet, live: LivePlan, lines: int, due: int) -> None:
    order = "by supplier, then" if "supplier" in live.table else "with the"
    usual = f"What to order now, in whole packs, {order} largest value first. It follows the Plan sheet."
    none = "There are none. A part needs its stock on hand, on the Plan sheet, to be ordered."
    full = "Not all orders fit here. Filter the Plan sheet by Order now, or plan again."
    errors = (
        '"Parts missing here: "&OrderErrors&". Their Order now on the Plan sheet is an error: correct the stock or the '
        'override there."'
    )
    said = f'=IF(OrderErrors>0,{errors},IF(OrderCount>{lines},"{full}",IF(OrderCount=0,"{none}","{usual}")))'
    sheet.write_formula(1, 0, said, book.format("note"), usual if due else none)
    alarm = book.highlight(font_color=RED, bold=True)
    sheet.conditional_format(1, 0, 1, 0, {"type": "formula", "criteria": "=OrderErrors>0", "format": alarm})
    if "supplier" in live.table:
        sheet.set_row(2, 22)
        sheet.write_string(2, 0, "Supplier", book.format("heading"))
        sheet.write_string(2, 1, ALL_SUPPLIERS, book.format("input", num_format=TEXT, bold=True))
        refusal = {"error_title": "No such supplier", "error_message": "Choose a supplier from the list."}
        sheet.data_validation(2, 1, 2, 1, {"validate": "list", "source": "=SupplierList"} | refusal)


def write_workings(book: Book, live: LivePlan) -> None:
    table, sheet = live.plan.catalogue.table, book.sheet(WORKINGS, WORKINGS, "For the formulas, and for the next plan.")
    start, promised, orders = plan_start(table), live.plan.expected.availability, live.cells("order_now")
    facts = (
        (STARTS, start, DAY if isinstance(start, date) else "General"),
        (HISTORY_ENDS, period_labels(table)[-1], "General"),
        (PROMISED, "" if np.isnan(promised) else promised, PERCENT),
    )
    for row, (label, value, number_format) in enumerate(facts, start=FIRST_ROW):
        sheet.write_string(row, 0, label, book.format("label"))
        sheet.write(row, 1, value, book.format("cell", num_format=number_format))
    sheet.write_string(FIRST_ROW, 2, "Orders with an error", book.format("label"))
    sheet.write_formula(FIRST_ROW, 3, f"=SUMPRODUCT(1*ISERROR({orders}))", book.format("cell"), 0)

    listing, numbers = _listing(live), live.cells("number")
    is_due = live.table.order_now.to_numpy()[listing] > 0
    counts = pd.DataFrame(
        {"Number": listing + 1, "Plan row": listing + 1, "Before": is_due.cumsum() - is_due, "So far": is_due.cumsum()}
    )
    counted, end = f"SIGN(N(INDEX({orders},B#)))", _WORKINGS_ROW + len(counts)
    names = {
        "PlanStart": xl_range_abs(FIRST_ROW, 1, FIRST_ROW, 1),
        "OrderErrors": xl_range_abs(FIRST_ROW, 3, FIRST_ROW, 3),
        "ListedRows": xl_range_abs(_WORKINGS_ROW + 1, 1, end, 1),
        "OrdersBefore": xl_range_abs(_WORKINGS_ROW + 1, 2, end, 2),
        "OrderCount": xl_range_abs(end, 3, end, 3),
    }
    if "supplier" in live.table:
        suppliers = live.table.supplier.iloc[listing].replace("", NO_SUPPLIER)
        suppliers = suppliers[~suppliers.str.casefold().duplicated()].reset_index(drop=True)
        counts[ALL_SUPPLIERS] = suppliers
        names["SupplierList"] = xl_range_abs(_WORKINGS_ROW, 4, _WORKINGS_ROW + len(suppliers), 4)
        # Worked out once, for the rows to compare with: * is all, and "" is the parts with no supplier.
        chosen = f'=IF(OR(Orders!$B$3="",Orders!$B$3="{ALL_SUPPLIERS}"),"*",IF(Orders!$B$3="{NO_SUPPLIER}","",'
        sheet.write_string(FIRST_ROW + 1, 2, "Supplier chosen", book.format("label"))
        sheet.write_formula(FIRST_ROW + 1, 3, f'{chosen}LOWER(Orders!$B$3&"")))', book.format("cell"), "*")
        cell = f"$D${FIRST_ROW + 2}"
        counted += f'*IF(EXACT({cell},"*"),1,1*EXACT({cell},LOWER(INDEX({live.cells("supplier")},B#))))'
    formulas = {
        # Only a sorted sheet needs the search.
        "Plan row": f"IF(IFERROR(INDEX({numbers},A#),0)=A#,A#,IFERROR(MATCH(A#,{numbers},0),0))",
        "Before": "N(D^)",
        "So far": f"C#+IF(B#=0,0,IFERROR({counted},0))",
    }
    write_table(book, sheet, counts, _WORKINGS_ROW, formulas=formulas, widths=dict.fromkeys(counts, 22))
    for name, cells in names.items():
        book.define_name(name, f"={WORKINGS}!{cells}")
    sheet.hide()


def _listing(live: LivePlan) -> np.ndarray:
    """The parts in the order of the Orders sheet: by supplier, then the largest first."""
    parts, suppliers = live.plan.parts, []
    if "supplier" in parts:
        suppliers = [pd.factorize(parts.supplier.str.casefold(), sort=True)[0], parts.supplier == ""]
    return np.lexsort((-parts.order_now.fillna(0), -parts.order_value.fillna(0), *suppliers))
