"""The Plan and Orders sheets, which follow a typed override or stock figure in ordinary formulas.

The formulas say what `planning.rule.Overrides.applied` and `ordering.order_now` say. The hidden Workings sheet keeps
the parts in the order of the Orders sheet and counts those to order, so each line there is one binary search, and the
Plan sheet can be sorted.
"""

from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.catalogue import period_labels, plan_start
from spfc_udfs.planning.inputs.previous import FROM_TABLE, TYPED
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.report import Progress
from workbook_templates.plan.columns import filled, write_columns
from workbook_templates.style import DAY, FIRST_ROW, INPUT_FILL, INPUT_INK, PERCENT, Book
from workbook_templates.table import write_table

WORKINGS = "Workings"
STARTS, HISTORY_ENDS, PROMISED = "The plan starts", "The history ends", "Availability promised"
SPARE_LINES, PRINTED_SPARE_LINES = 1000, 20  # on the Orders sheet, for orders that typing adds

_PRINTED = (
    "part store description criticality min max order_now order_value override override_max override_until comment "
    "on_hand on_order in_repair due_later planned transfer_in transfer_out price availability_expected"
)
_NEXT = "attention why supplier reorder_point order_up_to current_min current_max class forecast lead_time"
_HIDDEN = ("lot", "order_step", "number", *FROM_TABLE.values())
_ORDER_COLUMNS = (
    "part store description supplier criticality order_now price order_value on_hand on_order min max lead_time comment"
)
_INPUTS = (*TYPED, "on_hand", "on_order", "in_repair")
_WORKINGS_ROW = FIRST_ROW + 4


class LivePlan:
    """The Plan sheet's table, and where its columns are."""

    def __init__(self, plan: Plan) -> None:
        catalogue, self.plan = plan.catalogue, plan
        parts = filled(plan.parts, keep=["comment", *["order_value"] * catalogue.priced])
        parts = parts.assign(position=catalogue.position, order_step=catalogue.pack, number=np.arange(len(parts)) + 1)
        parts = parts.join(plan.carried.from_table)
        first = [column for column in f"{_PRINTED} {_NEXT}".split() if column in parts]
        rest = [column for column in parts if column not in first]
        self.table = parts[first + sorted(rest, key=lambda column: column in _HIDDEN)]

    def at(self, column: str) -> int:
        return list(self.table).index(column)

    def cells(self, column: str) -> str:
        return f"Plan!{xl_range_abs(FIRST_ROW + 1, self.at(column), FIRST_ROW + len(self.table), self.at(column))}"

    @cached_property
    def listing(self) -> np.ndarray:
        """The parts in the order of the Orders sheet: by supplier, then the largest first."""
        parts = self.plan.parts
        suppliers = (
            [pd.factorize(parts.supplier.str.casefold(), sort=True)[0], parts.supplier == ""]
            if "supplier" in parts
            else []
        )
        return np.lexsort((-parts.order_now.fillna(0), -parts.order_value.fillna(0), *suppliers))

    def write_plan(self, book: Book, progress: Progress) -> None:
        sheet = book.sheet(
            "Plan",
            "Plan",
            "Order up to the max when stock on hand plus on order is at or below the min. Type in the yellow columns: "
            "Override sets the min, and 0 there alone holds none.",
        )
        typed = {"bg_color": INPUT_FILL, "font_color": INPUT_INK}
        looks: dict[str, dict[str, Any]] = dict.fromkeys(_INPUTS, typed) | {
            "min": {"bold": True},
            "max": {"bold": True},
        }
        # One line each, or the rows would be too tall to scroll through. The Part sheet shows them whole.
        looks |= {column: looks.get(column, {}) | {"text_wrap": False} for column in ("why", "comment", "description")}
        widths = {"why": 60, "comment": 30, "override_until": 13}
        by_column: dict[str, Any] = {"formulas": self._formulas(), "looks": looks, "widths": widths}
        write_columns(book, sheet, self.plan, self.table, FIRST_ROW, True, progress, _HIDDEN, **by_column)
        sheet.freeze_panes(FIRST_ROW + 1, 1 + ("store" in self.table))
        sheet.print_area(0, 0, FIRST_ROW + len(self.table), self.at("availability_expected"))
        sheet.fit_to_pages(1, 0)
        self._guard(book, sheet)

    def write_orders(self, book: Book) -> None:
        due = self.listing[self.table.order_now.to_numpy()[self.listing] > 0]
        lines = min(len(self.table), len(due) + SPARE_LINES)
        columns = [column for column in _ORDER_COLUMNS.split() if column in self.table]
        table = self.table[columns].iloc[due].assign(plan_row=due + 1.0).reset_index(drop=True).reindex(range(lines))
        row, line = f"${xl_col_to_name(len(columns))}#", f"ROW()-ROW($A${FIRST_ROW + 1})"
        formulas = {"plan_row": f'IF({line}>OrderCount,"",INDEX(ListedRows,MATCH({line}-0.5,OrdersBefore,1)))'}
        for column in columns:
            found = f"INDEX({self.cells(column)},{row})"
            formulas[column] = f'IF({row}="","",IF({found}="","",{found}))'

        order = "by supplier, then" if "supplier" in table else "with the"
        usual = f"What to order now, in whole packs, {order} largest value first. It follows the Plan sheet."
        none = "There are none. A part needs its stock on hand, on the Plan sheet, to be ordered."
        full = "Not all orders fit here. Filter the Plan sheet by Order now, or plan again."
        sheet = book.sheet("Orders", "Orders")
        said = f'=IF(OrderCount>{lines},"{full}",IF(OrderCount=0,"{none}","{usual}"))'
        sheet.write_formula(1, 0, said, book.format("note"), usual if len(due) else none)
        widths = {
            column: min(45, 3 + 1.1 * self.table[column].str.len().max())
            for column in ("part", "store", "description", "supplier")
            if column in table
        }
        widths = {column: max(width, 14) for column, width in widths.items()} | {"comment": 30, "order_value": 12}
        looks = {column: {"text_wrap": False} for column in widths}
        write_columns(book, sheet, self.plan, table, hidden=["plan_row"], formulas=formulas, widths=widths, looks=looks)
        sheet.print_area(0, 0, FIRST_ROW + min(lines, len(due) + PRINTED_SPARE_LINES), len(columns) - 1)

    def write_workings(self, book: Book) -> None:
        table, sheet = (
            self.plan.catalogue.table,
            book.sheet(WORKINGS, WORKINGS, "For the formulas, and for the next plan."),
        )
        start, promised = plan_start(table), self.plan.expected.availability
        facts = (
            (STARTS, start, DAY if isinstance(start, date) else "General"),
            (HISTORY_ENDS, period_labels(table)[-1], "General"),
            (PROMISED, "" if np.isnan(promised) else promised, PERCENT),
        )
        for row, (label, value, number_format) in enumerate(facts, start=FIRST_ROW):
            sheet.write_string(row, 0, label, book.format("label"))
            sheet.write(row, 1, value, book.format("cell", num_format=number_format))

        is_due = self.table.order_now.to_numpy()[self.listing] > 0
        numbers, orders = self.cells("number"), self.cells("order_now")
        counts = {
            "Number": self.listing + 1,
            "Plan row": self.listing + 1,
            "Before": is_due.cumsum() - is_due,
            "So far": is_due.cumsum(),
        }
        formulas = {
            # Only a sorted sheet needs the search.
            "Plan row": f"IF(IFERROR(INDEX({numbers},A#),0)=A#,A#,IFERROR(MATCH(A#,{numbers},0),0))",
            "Before": "N(D^)",
            "So far": f"C#+IF(B#=0,0,IFERROR(SIGN(N(INDEX({orders},B#))),0))",
        }
        end = (
            write_table(
                book, sheet, pd.DataFrame(counts), _WORKINGS_ROW, formulas=formulas, widths=dict.fromkeys(counts, 22)
            )
            - 1
        )
        for name, cells in (
            ("PlanStart", xl_range_abs(FIRST_ROW, 1, FIRST_ROW, 1)),
            ("ListedRows", xl_range_abs(_WORKINGS_ROW + 1, 1, end, 1)),
            ("OrdersBefore", xl_range_abs(_WORKINGS_ROW + 1, 2, end, 2)),
            ("OrderCount", xl_range_abs(end, 3, end, 3)),
        ):
            book.define_name(name, f"={WORKINGS}!{cells}")
        sheet.hide()

    def _formulas(self) -> dict[str, str]:
        c = {column: f"{xl_col_to_name(at)}#" for at, column in enumerate(self.table)}
        low, high, until = c["override"], c["override_max"], c["override_until"]
        ended, model, up_to = f"AND(ISNUMBER({until}),{until}<PlanStart)", c["reorder_point"], c["order_up_to"]
        minimum, maximum, stock = c["min"], c["max"], c["position"]
        signs = {
            "on_order": "+",
            "in_repair": "+",
            "due_later": "-",
            "planned": "-",
            "transfer_in": "+",
            "transfer_out": "-",
        }
        position = c["on_hand"] + "".join(sign + c[column] for column, sign in signs.items() if column in c)
        need = f"{maximum}-{stock}"
        wanted = f"MAX({need},{c['min_order']})" if "min_order" in c else f"({need})"
        order = f"ROUND(ROUNDUP(ROUND({wanted}/{c['order_step']},9),0)*{c['order_step']},9)"
        formulas = {
            # +0 turns a number that was pasted as text into one, and other text into an error.
            "min": f'IF({ended},{model},IF({low}<>"",{low}+0,IF({high}="",{model},MIN({model},MAX({high}-1,0)))))',
            "max": f'IF({ended},{up_to},IF({high}<>"",MAX({high}+0,{minimum}),'
            f'IF({low}="",{up_to},({minimum}+{c["lot"]})*({minimum}>0))))',
            "position": f'IF({c["on_hand"]}="","",ROUND({position},9))',
            "order_now": f'IF({stock}="","",IF(AND({stock}<={minimum},{stock}<{maximum}),{order},0))',
        }
        if price := c.get("price"):
            formulas["order_value"] = f'IF(OR({c["order_now"]}="",{price}=""),"",{c["order_now"]}*{price})'
            formulas["stock_value"] = f'IF({price}="","",{c["min"]}*{price})'
        return formulas

    def _guard(self, book: Book, sheet: Worksheet) -> None:
        """What may be typed where, and what stands out."""
        top, last = FIRST_ROW + 1, FIRST_ROW + len(self.table)

        def column(name: str) -> tuple[int, int, int, int]:
            return top, self.at(name), last, self.at(name)

        def refusing(title: str, cure: str, **rule: object) -> dict[str, object]:
            return {"error_title": title, "error_message": cure} | rule

        quantity = refusing(
            "Not a quantity", "Type a number, 0 or more, or clear the cell.", validate="decimal", criteria=">=", value=0
        )
        day = refusing(
            "Not a date", "Type the override's last day, or clear the cell.", validate="decimal", criteria=">", value=0
        )
        worked_out = refusing(
            "This is worked out", "Type your figure under Override or Override max.", validate="custom", value="=FALSE"
        )
        for name in ("override", "override_max", "on_order"):
            sheet.data_validation(*column(name), quantity)
        sheet.data_validation(*column("on_hand"), quantity | {"value": -1e15, "error_message": "Type a number."})
        sheet.data_validation(*column("override_until"), day)
        sheet.data_validation(top, self.at("min"), last, self.at("max"), worked_out)

        until, order = (f"${xl_col_to_name(self.at(name))}{top + 1}" for name in ("override_until", "order_now"))
        alert, typed = (
            f"${xl_col_to_name(self.at('tracking_alert'))}{top + 1}",
            f"{xl_col_to_name(self.at('override'))}{top + 1}",
        )
        overrides = top, self.at("override"), last, self.at("override_max")
        for cells, rule, look in (
            (overrides, f"=AND(ISNUMBER({until}),{until}<PlanStart)", book.highlight("note", font_strikeout=True)),
            (overrides, f'={typed}<>""', book.highlight("warning")),
            (column("order_now"), f"=N({order})>0", book.highlight("good")),
            (column("tracking_alert"), f'={alert}<>""', book.highlight("warning")),
        ):
            sheet.conditional_format(
                *cells, {"type": "formula", "criteria": rule, "format": look, "stop_if_true": True}
            )
