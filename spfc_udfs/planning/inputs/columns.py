"""Each column of the Plan, declared once, in the order of the sheet. `advice.plan_columns` works out the values."""

from dataclasses import dataclass
from typing import Literal

# quantity: shown as typed, 0 or more. signed: the same, of either sign. value: a sum of money, or of units.
Kind = Literal["text", "quantity", "signed", "decimal", "signal", "price", "value", "share", "day"]
# Folded columns open with a click. Hidden ones are for the formulas and the next plan.
Place = Literal["printed", "shown", "folded", "hidden"]


@dataclass(frozen=True)
class Column:
    name: str  # in the CSV
    kind: Kind = "quantity"
    place: Place = "folded"
    title: str = ""  # its header, where that is not its name; {unit} is the period
    width: float = 0  # in characters; 0 goes by the values
    typed: bool = False  # yellow: the formulas follow it, or the next plan takes it
    carried: bool = False  # the planner's word, which the next plan takes
    given: bool = False  # comes from the parts table, so the next plan names what was typed over it
    read: bool = False  # by the next plan and the export, as carried and given columns are
    optional: bool = False  # left off a sheet where it is empty for every part
    on_orders: int = 0  # its place on the Orders sheet
    on_part: bool = False  # on the Part sheet

    @property
    def header(self) -> str:
        return self.title or self.name.replace("_", " ").capitalize()


_DECLARED = (
    Column("part", "text", "printed", read=True, on_orders=1),
    Column("store", "text", "printed", read=True, on_orders=2),
    Column("description", "text", "printed", given=True, optional=True, on_orders=3, on_part=True),
    Column("criticality", "text", "printed", given=True, optional=True, on_orders=5),
    Column("current_min", place="printed", given=True),
    Column("current_max", place="printed", given=True),
    Column("min", place="printed", read=True, on_orders=12, on_part=True),
    Column("max", place="printed", read=True, on_orders=13, on_part=True),
    Column("order_now", place="printed", on_orders=6, on_part=True),
    Column("order_value", "value", "printed", width=12, optional=True, on_orders=8),
    Column("waiting", place="printed", title="Waiting for money", on_orders=9),
    Column("override", place="printed", typed=True, carried=True, on_part=True),
    Column("override_max", place="printed", typed=True, carried=True),
    Column("override_until", "day", "printed", width=13, typed=True, carried=True),
    Column("comment", "text", "printed", width=30, typed=True, carried=True, on_orders=16),
    Column("on_hand", "signed", "printed", typed=True, given=True, on_orders=10, on_part=True),
    Column("on_order", place="printed", typed=True, given=True, on_orders=11, on_part=True),
    Column("in_repair", place="printed", typed=True, given=True),
    Column("due_later", place="printed", title="Of that, due later", read=True),
    Column("planned", place="printed", title="Planned demand", read=True),
    Column("transfer_in", place="printed", read=True),
    Column("transfer_out", place="printed", read=True),
    Column("taken_over", "signed", "printed", "Old stock taken over", read=True),
    Column("price", "price", "printed", given=True, optional=True, on_orders=7, on_part=True),
    Column("availability_expected", "share", "printed", on_part=True),
    Column("one_off", "text", "shown", "One-off in", 14, typed=True, carried=True),
    Column("attention", "text", "shown", on_part=True),
    Column("why", "text", "shown", width=60),
    Column("supplier", "text", "shown", given=True, optional=True, on_orders=4),
    Column("urgency", "text", optional=True, on_orders=5),
    Column("confirm", "text", title="Confirm first", width=36, optional=True, on_orders=15),
    Column("closed", "text", title="Not bought, since", width=36, read=True, optional=True),
    Column("position", "signed"),
    Column("reorder_point", read=True, on_part=True),
    Column("order_up_to", read=True, on_part=True),
    Column("one_more", "share", title="Availability with one more", on_part=True),
    Column("one_more_value", "value", title="Stock value of one more", optional=True, on_part=True),
    Column("one_fewer", "share", title="Availability with one fewer", on_part=True),
    Column("one_fewer_value", "value", title="Stock value of one fewer", optional=True, on_part=True),
    Column("class", "text", on_part=True),
    Column("method", "text", read=True, on_part=True),
    Column("forecast", "decimal", title="Forecast per {unit}", read=True, on_part=True),
    Column("lead_time", "decimal", title="Lead time ({unit}s)", given=True, on_orders=14, on_part=True),
    Column("lead_time_demand", "decimal", title="Lead-time demand", on_part=True),
    Column("service_target", "share", read=True, on_part=True),
    Column("service_expected", "share"),
    Column("stock_value", "value", optional=True, on_part=True),
    Column("average_value", "value", title="Average stock value", optional=True),
    Column("purchase_value", "value", title="Purchase value, 12 months", optional=True),
    Column("min_order", given=True),
    Column("pack", given=True),
    Column("tracking_signal", "signal"),
    Column("tracking_alert", "text", on_part=True),
    Column("flags", "text", on_part=True),
    Column("old_min", read=True),
    Column("old_max", read=True),
    Column("lead_time_quoted", "decimal", title="Quoted lead time ({unit}s)", on_part=True),
    Column("lead_time_likely", "decimal", title="Nine in ten come within ({unit}s)", on_part=True),
    Column("lateness_value", "value", title="Stock value for lateness", optional=True),
    Column("engineer_min", title="Engineer's lower level", read=True),
    Column("engineer_max", title="Engineer's upper level", read=True),
    Column("erp_id", "text", title="ERP ID", read=True),
    Column("lot", place="hidden", read=True),
    Column("order_step", place="hidden"),
    Column("headroom", "signed", "hidden"),
    Column("wanted", place="hidden"),
    Column("afforded", place="hidden"),
    Column("number", place="hidden"),
    Column("written_min", place="hidden", title="Lower, as written", read=True),
    Column("written_max", place="hidden", title="Upper, as written", read=True),
    Column("written_share", "share", "hidden", "Share, as written"),
    Column("seal", "text", "hidden", read=True),
)

TYPED = tuple(column.name for column in _DECLARED if column.carried)
GIVEN = tuple(column.name for column in _DECLARED if column.given)
FROM_TABLE = {name: f"table_{name}" for name in TYPED}  # what the parts table said of them at the time
COLUMNS = {column.name: column for column in _DECLARED} | {
    FROM_TABLE[each.name]: Column(FROM_TABLE[each.name], each.kind, "hidden", f"Parts table's {each.header.lower()}")
    for each in _DECLARED
    if each.carried
}
READ = tuple(column.name for column in _DECLARED if column.read or column.carried or column.given)


def blank(name: str) -> object:
    """What stands for an empty cell of the column."""
    return {"text": "", "day": None}.get(COLUMNS[name].kind, float("nan"))
