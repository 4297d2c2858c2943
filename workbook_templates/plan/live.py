"""The Plan sheet, which follows a typed override or stock figure in ordinary formulas.

The formulas say what `inputs.rule.Overrides.applied` and `supply.shelf.Shelves.order` say.
"""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.columns import COLUMNS
from spfc_udfs.planning.inputs.previous import OWN
from spfc_udfs.planning.inputs.seal import sealed
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.report import Progress
from spfc_udfs.planning.supply.shelf import POSITION
from workbook_templates.plan.columns import filled, write_columns
from workbook_templates.style import FIRST_ROW, INPUT_FILL, INPUT_INK, TEXT, Book

PLAN_AGAIN = "Plan again"


class LivePlan:
    """The Plan sheet's table, and where its columns are."""

    def __init__(self, plan: Plan) -> None:
        own, self.plan = plan.carried.own, plan
        parts = filled(plan.parts.drop(columns=list(own)), keep=["order_value"] * plan.catalogue.priced)
        parts = parts.assign(
            **plan.workings,
            number=np.arange(len(parts)) + 1,
            written_min=parts["min"],
            written_max=parts["max"],
            written_share=parts.availability_expected,
            seal=sealed(parts),
        ).join([plan.carried.from_table, own.add_prefix(OWN)])
        places = {name: at for at, name in enumerate(COLUMNS)} | dict.fromkeys(
            own.add_prefix(OWN), list(COLUMNS).index("one_off")
        )
        self.table = parts[sorted(parts, key=places.__getitem__)]

    def at(self, column: str) -> int:
        return list(self.table).index(column)

    def cells(self, column: str) -> str:
        return f"Plan!{xl_range_abs(FIRST_ROW + 1, self.at(column), FIRST_ROW + len(self.table), self.at(column))}"

    def placed(self, place: str) -> list[str]:
        return [name for name, column in COLUMNS.items() if column.place == place and name in self.table]

    def write_plan(self, book: Book, progress: Progress) -> None:
        sheet = book.sheet(
            "Plan",
            "Plan",
            "Order up to the max when the free stock, with what is on order, is at or below the min. Type in the "
            "yellow columns: Override sets the min, and 0 there alone holds none. The + at the right opens more.",
        )
        looks: dict[str, dict[str, Any]] = {name: {} for name in self.table}
        for name, look in looks.items():
            column = COLUMNS.get(name)
            if column is None or column.typed:
                look |= {"bg_color": INPUT_FILL, "font_color": INPUT_INK}
            # One line each, or the rows would be too tall to scroll through. The Part sheet shows them whole.
            look |= {"text_wrap": False, "bold": name in ("min", "max")}
        looks["one_off"]["num_format"] = TEXT  # or Excel would turn a month into its first day
        widths = {name: column.width for name, column in COLUMNS.items()}
        by_column: dict[str, Any] = {"formulas": self._formulas(), "looks": looks, "widths": widths}
        unseen = self.placed("hidden"), self.placed("folded")
        write_columns(book, sheet, self.plan, self.table, FIRST_ROW, True, progress, *unseen, **by_column)
        sheet.freeze_panes(FIRST_ROW + 1, 1 + ("store" in self.table))
        sheet.print_area(0, 0, FIRST_ROW + len(self.table), self.at(self.placed("printed")[-1]))
        sheet.fit_to_pages(1, 0)
        self._guard(book, sheet)

    def _not_in_force(self, cell: dict[str, str]) -> str:
        ended = f"AND(ISNUMBER({cell['override_until']}),{cell['override_until']}<PlanStart)"
        return f'OR({cell["closed"]}<>"",{ended})' if "closed" in cell else ended

    def _formulas(self) -> dict[str, str]:
        c = {column: f"{xl_col_to_name(at)}#" for at, column in enumerate(self.table)}
        low, high, model, up_to = c["override"], c["override_max"], c["reorder_point"], c["order_up_to"]
        minimum, maximum, stock, unused = c["min"], c["max"], c["position"], self._not_in_force(c)
        terms = (f"{'+' if sign > 0 else '-'}{c[name]}" for name, sign in POSITION.items() if name in c)
        top = maximum
        if room := c.get("headroom"):
            top = f'IF({room}="",{maximum},MAX(0,MIN({maximum},MAX({minimum}+{room},{maximum}-{c["due_later"]}))))'
        need = f"MAX({top}-{stock},{c['min_order']})" if "min_order" in c else f"({top}-{stock})"
        order = f"ROUND(ROUNDUP(ROUND({need}/{c['order_step']},9),0)*{c['order_step']},9)"
        is_open = f',{c["closed"]}=""' if "closed" in c else ""
        own_max = f"IF({minimum}>{up_to},{minimum}+{c['lot']},{up_to})"  # The min may have been typed over.
        as_written = f"AND({minimum}={c['written_min']},{maximum}={c['written_max']})"
        formulas = {
            # +0 turns a number that was pasted as text into one, and other text into an error.
            "min": f'IF({unused},{model},IF({low}<>"",{low}+0,IF({high}="",{model},MIN({model},MAX({high}-1,0)))))',
            "max": f'IF({unused},{own_max},IF({high}<>"",MAX({high}+0,{minimum}),'
            f'IF({low}="",{own_max},({minimum}+{c["lot"]})*({minimum}>0))))',
            "position": f'IF({c["on_hand"]}="","",ROUND({"".join(terms)[1:]},9))',
            "order_now": f'IF({stock}="","",IF(AND({stock}<={minimum},{stock}<{top}{is_open}),{order},0))',
            "availability_expected": f'IF({c["written_share"]}="","",'
            f'IF({as_written},{c["written_share"]},IF({maximum}=0,0,"{PLAN_AGAIN}")))',
        }
        if wanted := c.get("wanted"):
            formulas["wanted"] = formulas["order_now"]
            formulas["order_now"] = f'IF({wanted}="","",MIN({wanted},{c["afforded"]}))'
            formulas["waiting"] = f'IF({wanted}="","",ROUND({wanted}-{c["order_now"]},9))'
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
            return {"error_title": title, "error_message": cure, "validate": "decimal", "criteria": ">="} | rule

        by_kind = {
            "quantity": refusing("Not a quantity", "Type a number, 0 or more, or clear the cell.", value=0),
            "signed": refusing("Not a quantity", "Type a number.", value=-1e15),
            "day": refusing("Not a date", "Type the override's last day, or clear the cell.", value=1),
        }
        for name, declared in COLUMNS.items():
            if declared.typed and declared.kind in by_kind and name in self.table:
                sheet.data_validation(*column(name), by_kind[declared.kind])
        cure = "Type your figure under Override or Override max."
        worked_out = refusing("This is worked out", cure, validate="custom", value="=FALSE")
        sheet.data_validation(top, self.at("min"), last, self.at("max"), worked_out)
        hint = "Type x for the part's largest demand, or a demand's month or day: 2025-08. The next plan leaves it out."
        sheet.data_validation(*column("one_off"), {"validate": "any", "input_message": hint})

        c = {name: f"${xl_col_to_name(at)}{top + 1}" for at, name in enumerate(self.table)}
        overrides = top, self.at("override"), last, self.at("override_max")
        for cells, rule, look in (
            (overrides, f"={self._not_in_force(c)}", book.highlight("note", font_strikeout=True)),
            (overrides, f'={c["override"][1:]}<>""', book.highlight("warning")),
            (column("order_now"), f"=N({c['order_now']})>0", book.highlight("good")),
            (column("tracking_alert"), f'={c["tracking_alert"]}<>""', book.highlight("warning")),
        ):
            sheet.conditional_format(
                *cells, {"type": "formula", "criteria": rule, "format": look, "stop_if_true": True}
            )
