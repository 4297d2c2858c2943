"""The stock plan as a template. It follows the rules of spfc_udfs.planning, and a test holds the two together."""

import dataclasses

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.stock.min_max import DEFAULT_AVAILABILITY
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, periods_in, prepare, texts
from spfc_udfs.planning.inputs.service_targets import HIGH, HIGH_SERVICE, LOW, LOW_SERVICE, MEDIUM
from spfc_udfs.planning.policy.levels import CURVE_LEVELS
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.simulated_plant import simulated_plant
from spfc_udfs.tables.phrases import counted, listed
from workbook_templates.kit import (
    Between,
    Capacity,
    Chart,
    Column,
    Example,
    Extent,
    Field,
    Figure,
    Formulas,
    Kit,
    OneOf,
    Series,
    Spill,
    TemplateData,
    sentence,
    template,
)
from workbook_templates.kit.calendar import overhaul_calendar
from workbook_templates.kit.rules import position_of
from workbook_templates.style import DECIMAL, MONEY, PERCENT, WHOLE

UNITS = "General"
GOALS = BY_AVAILABILITY, BY_SERVICE = "Availability", "Cycle service"
CURVE_AVAILABILITIES = (0.8, 0.9, 0.95, 0.98)
CRITICALITY = dict.fromkeys(HIGH, "High") | dict.fromkeys(MEDIUM, "Medium") | dict.fromkeys(LOW, "Low")


def sample() -> TemplateData:
    return TemplateData(simulated_plant(60)[0])


@template("stock-plan", "Stock plan", sample, Capacity(parts=300, periods=120, most_parts=2000))
def build(kit: Kit, data: TemplateData) -> None:
    """Gives each part's min, max and order, and shows what stock each level of availability or service costs."""
    kit.start_here(
        [
            "Paste your history on the Demand sheet: the more parts, the more the model learns.",
            "Paste prices, lead times and stock on the Parts sheet, in any order. Only the part number is required.",
            "Choose the target on Settings. Summary shows what a higher or lower one costs.",
            "Read the levels on Plan, and what to order now on Orders. To overrule them, type your own min or max on "
            "Parts: a min of 0 alone holds none, and with a max of 1 it holds one.",
        ],
        source="The pooled model, with the rules of the command spfc plan. That command adds an exception list, a "
        "budget and a backtest, and takes any number of parts. It also learns from criticality, so levels can differ.",
    )
    catalogue = prepare(data.table, PlanSettings(), [])
    _settings(kit, catalogue, data.calendar is not None)
    parts = _inputs(kit, catalogue, data)
    _summary(kit)
    _plan(kit, parts)
    _orders(kit, parts)
    _details_used(kit, parts)
    _worked_example(kit)


def _settings(kit: Kit, catalogue: Catalogue, has_calendar: bool) -> None:
    level, time, table = Between(0.01, 0.9999), Between(0, MAX_LEAD_TIME), catalogue.table
    goal = BY_SERVICE if "ServiceLevel" in kit.chosen else BY_AVAILABILITY  # as with spfc plan --service
    kit.setting("Goal", "Plan for", goal, OneOf(GOALS), "Which of the next two is the target.")
    note = "Of all demands, the share that is served in full from the shelf."
    kit.setting("Availability", "Availability", DEFAULT_AVAILABILITY, level, note, PERCENT)
    note = "The chance that the min covers a lead time. A rarely used part can meet it with an empty shelf."
    kit.setting("ServiceLevel", "Cycle service", PlanSettings.service, level, note, PERCENT)
    kit.working("ByAvailability", "The plan is for availability", f'Goal="{BY_AVAILABILITY}"')
    kit.working("UsualTarget", "The target", "IF(ByAvailability,Availability,ServiceLevel)")
    kit.setting("HighService", "For high criticality", HIGH_SERVICE, level, "Never below the target.", PERCENT)
    kit.setting("LowService", "For low criticality", LOW_SERVICE, level, "Never above the target.", PERCENT)
    given = numbers(table, "lead_time")
    usual = float(np.median(given[given > 0])) if (given > 0).any() else periods_in(table, 3)
    note = "In the history's periods. A lead time of 0 is planned as one period."
    kit.setting("UsualLeadTime", "Lead time for parts with none", usual, time, note)
    note = "Periods between looks at the stock, covered on top of the lead time; 0 if the stock is watched."
    kit.setting("Review", "Review period", 0, time, note)
    note = "For cycle service: the max is the min plus this much demand. For availability, order sizes follow price."
    kit.setting("Cover", "Periods that an order lasts", periods_in(table, 3), time, note)
    note = "12 for months, 52 for weeks."
    kit.setting("PeriodsAYear", "Periods in a year", periods_in(table, 12), Between(1, 366, whole=True), note)
    note = "Yes, once the Overhauls sheet holds your past and planned overhauls."
    kit.setting("UseCalendar", "Use the overhaul calendar", "Yes" if has_calendar else "No", OneOf(("Yes", "No")), note)


def _inputs(kit: Kit, catalogue: Catalogue, data: TemplateData) -> Extent:
    table, kept = catalogue.table, catalogue.in_use
    names = np.array(table.parts, object)
    if not kept.all():
        kit.notes.append(
            f"The history of {counted((~kept).sum(), 'replaced part')} was added to the part that is current, and "
            f"these were left out: {listed(names[~kept].tolist())}."
        )
    parts, _ = kit.demand(dataclasses.replace(table, parts=names[kept].tolist(), demand=catalogue.demand[kept]))

    labels = texts(table, "criticality")
    if unknown := sorted({label for label in labels if label and label.strip().casefold() not in CRITICALITY}):
        kit.notes.append(f"Criticality {listed(unknown)} was left empty. Choose High, Medium or Low for these parts.")
    criticality = np.array([CRITICALITY.get(label.strip().casefold(), "") for label in labels])
    own = numbers(table, "service")
    service = np.where(own >= 1, 0.999, np.where(own > 0, own, np.nan))
    amount = Between(optional=True)
    on_order, in_repair = numbers(table, "on_order"), numbers(table, "in_repair")
    if (in_repair > 0).any():
        on_order = np.where(in_repair > 0, np.nan_to_num(on_order) + in_repair, on_order)
        kit.notes.append("Units in repair are counted under On order.")

    def field(header: str, name: str, values: Floats, rule: Between = amount, number_format: str = UNITS) -> Field:
        return Field(header, name, values[kept].tolist(), rule, number_format)

    kit.input_list(
        "Parts",
        "What you know of each part. Empty cells are allowed.",
        Extent("Listed", kit.capacity.parts),
        "parts",
        Field("Part", "ListedPart", names[kept].tolist()),
        Field("Description", "ListedDescription", np.array(texts(table, "description"))[kept].tolist(), width=44),
        field("Price", "ListedPrice", catalogue.price, number_format=MONEY),
        field(
            "Lead time in periods",
            "ListedLeadTime",
            numbers(table, "lead_time"),
            Between(0, MAX_LEAD_TIME, optional=True),
        ),
        Field(
            "Criticality",
            "ListedCriticality",
            criticality[kept].tolist(),
            OneOf(("High", "Medium", "Low"), True),
            width=12,
        ),
        field("Own cycle service", "ListedService", service, Between(0.0001, 0.999999, optional=True), PERCENT),
        field("On hand", "ListedOnHand", numbers(table, "on_hand"), Between(-1e9, 1e9, optional=True)),
        field("On order", "ListedOnOrder", on_order),
        field("Minimum order", "ListedMinOrder", numbers(table, "min_order")),
        field("Pack", "ListedPack", numbers(table, "pack")),
        field("Your own min", "ListedOverride", numbers(table, "override")),
        field("Your own max", "ListedOverrideMax", numbers(table, "override_max")),
    )
    overhaul_calendar(kit, data, ahead=60, used='UseCalendar="Yes"')
    kit.working("Unlisted", "Parts that are not on the Parts sheet", "SUM(1*(ListedRow=0))")
    kit.working("Unused", "Rows of the Parts sheet that are not used", "ListedCount-PartCount+Unlisted")
    kit.warn("Unlisted>0", "Parts missing from the Parts sheet: {Unlisted}.")
    kit.warn("Unused>0", "Rows of the Parts sheet that are repeated or not on the Demand sheet: {Unused}.")
    kit.define("UsedOverhauls", 'IF(UseCalendar="Yes",Overhauls,"")')
    return parts


def _pooled(levels: str = "") -> str:
    return f"POOLED_LTD(History,LeadTime+Review,{levels},UsedOverhauls)"


def _min_max(availability: str, targets: str = "") -> str:
    """An order that falls due waits half a review period for the next look, on average."""
    supply = "MinOrder,Pack,PeriodsAYear"
    return f"MIN_MAX(History,LeadTime+Review/2,Price,{availability},,{supply},{targets},UsedOverhauls)"


def _listed(name: str, otherwise: str = '""') -> str:
    """A number from the part's row on the Parts sheet."""
    cell = f"INDEX({name},MAX(1,[@ListedRow]),1)"
    return f"IF(AND([@ListedRow]>0,ISNUMBER({cell})),{cell},{otherwise})"


def _listed_text(name: str) -> str:
    return f'IF([@ListedRow]>0,INDEX({name},[@ListedRow],1),"")'


def _summary(kit: Kit) -> None:
    page = kit.page(
        "Summary", "Stock value and service", "What the plan holds, and what one target for all parts would cost."
    )
    kit.working("Priced", "Parts with a price", 'COUNTIF(Price,">0")')
    unpriced = sentence("Parts with no price are left out of the sums: {PartCount-Priced}.")
    note = f'=IF(Priced=0,"No part has a price, so these sums count units.",IF(Priced<PartCount,{unpriced},""))'
    page.figures(
        Figure("Target", "UsualTarget", PERCENT, "=Goal"),
        Figure("Stock value at the min", "SUMPRODUCT(Worth,PlanMin)", WHOLE, note),
        Figure("Stock value at the max", "SUMPRODUCT(Worth,PlanMax)", WHOLE),
        Figure("Parts to order now", 'COUNTIF(OrderNow,">0")', WHOLE, "=" + sentence("of {PartCount}")),
        Figure("Value of these orders", "SUMPRODUCT(Worth,OrderNow)", WHOLE),
    )

    def chart(measure: str, x: str, level: str, values: str, least: float) -> Chart:
        return Chart(
            f"What {measure.lower()} costs",
            x,
            [Series(f"Stock value at the {level}", values, "line")],
            along="numbers",
            x_title=measure,
            y_title=f"Stock value at the {level}",
            x_axis={"num_format": "0%", "min": least, "max": 1},
            y_axis={"num_format": WHOLE, "min": 0},
        )

    page.charts(
        chart(BY_AVAILABILITY, "CurveAvailability", "max", "CurveMaxValue", CURVE_AVAILABILITIES[0]),
        chart(BY_SERVICE, "CurveService", "min", "CurveValue", CURVE_LEVELS[0]),
    )
    values = Formulas(f"SUM(Worth*INDEX({_min_max(str(level))},0,2))" for level in CURVE_AVAILABILITIES)
    page.table(
        len(CURVE_AVAILABILITIES),
        Column(BY_AVAILABILITY, CURVE_AVAILABILITIES, PERCENT, name="CurveAvailability"),
        Column("Value at the max", values, WHOLE, name="CurveMaxValue"),
    )
    page.table(
        len(CURVE_LEVELS),
        Column(BY_SERVICE, CURVE_LEVELS, PERCENT, name="CurveService"),
        Column("Value at the min", "MMULT(TRANSPOSE(CurveStock),Worth)", WHOLE, name="CurveValue"),
    )


def _plan(kit: Kit, parts: Extent) -> None:
    explanation = "Order when stock on hand plus on order is at or below the min, and fill up to the max."
    page = kit.page("Plan", "Stock levels for each part", explanation)
    minimum = 'IF([@OwnMin]<>"",[@OwnMin],IF([@OwnMax]="",[@ReorderPoint],MIN([@ReorderPoint],MAX(0,[@OwnMax]-1))))'
    usual = 'IF(AND([@OwnMin]="",[@PlanMin]=[@TargetMin]),[@TargetMax],([@PlanMin]+[@Lot])*([@PlanMin]>0))'
    maximum = 'IF([@OwnMax]="",' + usual + ",MAX([@OwnMax],[@PlanMin]))"
    page.table(
        parts,
        Column("Part", "Parts", width=16),
        Column("Description", _listed_text("ListedDescription"), name="Description", width=44),
        Column("Class", "DEMAND_CLASS(History)", width=14),
        Column("Forecast per period", "LeadTimeDemand/(LeadTime+Review)", DECIMAL, name="Forecast"),
        Column("Lead-time demand", _pooled(), DECIMAL, name="LeadTimeDemand"),
        Column("Reorder point", "MAX([@TargetMin],[@ServiceMin])", UNITS, name="ReorderPoint"),
        Column("Min", minimum, UNITS, name="PlanMin", width=9),
        Column("Max", maximum, UNITS, name="PlanMax", width=9),
        Column("Value at the max", 'IF([@Price]>0,[@Price]*[@PlanMax],"")', WHOLE, width=13),
        Column("Order now", "ORDER_QTY(Need,MinOrder,Pack)", "General;;", name="OrderNow"),
        Column(
            "Note",
            'IF([@OwnMin]&[@OwnMax]="","","Your own level. ")&IF(AND([@PlanMin]=0,[@PlanMax]=1),"Hold one. ","")'
            f'&IF({_listed("ListedLeadTime", "0")}=0,"Lead time assumed. ","")'
            '&IF([@Position]="","Stock not known.","")',
            width=34,
        ),
    )


def _orders(kit: Kit, parts: Extent) -> None:
    page = kit.page("Orders", "What to order now", "Each quantity is raised to the minimum order and to whole packs.")
    orders = kit.extent("Order", 'COUNTIF(OrderNow,">0")', parts.capacity, "orders")
    page.heading("=" + sentence("Parts to order: {OrderCount}"))

    def of_part(name: str) -> str:
        return f"INDEX({name},MATCH([#row],OrdersSoFar,0),1)"

    page.table(
        orders,
        Column("Part", of_part("Parts")),
        Column("Description", of_part("Description"), width=44),
        Column("On hand and on order", of_part("Position"), UNITS, width=14),
        Column("Min", of_part("PlanMin"), UNITS),
        Column("Max", of_part("PlanMax"), UNITS),
        Column("Order", of_part("OrderNow"), UNITS, name="Ordered"),
        Column("Value", f'IF({of_part("Price")}>0,{of_part("Price")}*[@Ordered],"")', MONEY, width=14),
    )


def _details_used(kit: Kit, parts: Extent) -> None:
    page = kit.page(
        "Details used", "The details that each part is planned with", "The Parts sheet, with its gaps filled."
    )
    criticality = _listed_text("ListedCriticality")
    by_criticality = (
        f'IF({criticality}="High",MAX(HighService,UsualTarget),'
        f'IF({criticality}="Low",MIN(LowService,UsualTarget),UsualTarget))'
    )
    lead_time, pack = _listed("ListedLeadTime", "UsualLeadTime"), _listed("ListedPack", "0")
    # With no pack size, a part that is used in fractions is ordered in fractions.
    smallest = "IF(SUM(MOD([@History]+0,1))=0,1,0.000001)"
    position = f'IF(ISNUMBER({_listed("ListedOnHand")}),{_listed("ListedOnHand")}+{_listed("ListedOnOrder", "0")},"")'
    page.table(
        parts,
        Column("Part", "Parts"),
        Column("Place on Parts", f"IFERROR({position_of('Parts', 'ListedPart')},0)", "0;;", name="ListedRow"),
        Column("Lead time", f"IF({lead_time}=0,1,{lead_time})", DECIMAL, name="LeadTime"),
        Column("Target", _listed("ListedService", by_criticality), PERCENT, name="Target"),
        Column("Price", _listed("ListedPrice", "0"), f"{MONEY};;", name="Price", width=13),
        Column("A unit counts as", "IF(Priced>0,[@Price],1)", MONEY, name="Worth", width=13),
        Column("Minimum order", _listed("ListedMinOrder", "0"), UNITS, name="MinOrder"),
        Column("Pack", f"IF({pack}>0,{pack},{smallest})", UNITS, name="Pack"),
        Column("On hand and on order", position, UNITS, name="Position", width=14),
        Column(
            "Short of the max",
            'IF([@Position]="",0,IF([@Position]<=[@PlanMin]+0.000000001,[@PlanMax]-[@Position],0))',
            UNITS,
            name="Need",
        ),
        Column("Orders so far", "[^OrdersSoFar]+([@OrderNow]>0)", WHOLE, "OrdersSoFar", first="1*([@OrderNow]>0)"),
    )
    _levels(kit, parts)
    page = kit.page("By service", "Reorder points at other service levels", "The figures behind the chart on Summary.")
    levels = _pooled("TRANSPOSE(CurveService)")
    headers = [f"{100 * level:g}%" for level in CURVE_LEVELS]
    page.grid(parts, len(CURVE_LEVELS), levels, UNITS, name="CurveStock", headers=headers)


def _levels(kit: Kit, parts: Extent) -> None:
    explanation = "A part with a cycle service of its own takes the higher of the two mins. Your own levels come first."
    page = kit.page("Levels", "The levels behind the plan", explanation)
    targeted = f"IF(ByAvailability,{_min_max('Availability', 'Target')},PartNumbers*{{0,0}})"
    for_service = f"IF(AND(ByAvailability,{_listed('ListedService', '0')}=0),0,[@AtService])"
    lot = "IF(ByAvailability,IF([@TargetMax]>0,[@TargetMax]-[@TargetMin],1),INT(ROUND([@Forecast]*Cover,9)))"
    page.table(
        parts,
        Column("Part", "Parts"),
        Spill(targeted, [Column(f"{end} for availability", "", UNITS, f"Target{end}", 14) for end in ("Min", "Max")]),
        Column("Min at the target as a cycle service", _pooled("Target"), UNITS, "AtService", 22),
        Column("Where that counts", for_service, UNITS, "ServiceMin", 14),
        Column("From min to max", lot, UNITS, "Lot", 14),
        Column("Your own min", _listed("ListedOverride"), UNITS, "OwnMin"),
        Column("Your own max", _listed("ListedOverrideMax"), UNITS, "OwnMax"),
    )


def _worked_example(kit: Kit) -> None:
    explanation = "This method has no paper, so here is a case to check by hand: 2 units used every month, for a year."
    page = kit.page("Worked example", "A worked example", explanation)
    history = "{" + ",".join(["2"] * 12) + "}"
    page.examples(
        Example("Forecast per month", 2, f"SES({history})", UNITS, note="Demand never varied."),
        Example(
            "Reorder point for 3 months at 95%", 6, f'REORDER_POINT({history},3,0.95,"MARKOV")', UNITS, note="3 x 2."
        ),
        Example("Max, for orders that last 3 months", 12, "C6+INT(ROUND(C5*3,9))", UNITS, note="6 + 3 x 2."),
        Example("Order, with 5 in stock", 7, "ORDER_QTY(C7-5)", UNITS, note="5 is below the min, so 12 - 5."),
        Example("The same in packs of 4", 8, "ORDER_QTY(C7-5,0,4)", UNITS, note="Two packs."),
        Example("And with a minimum order of 10", 12, "ORDER_QTY(C7-5,10,4)", UNITS, note="Three packs."),
        expected="By hand",
    )
    page.note("This is cycle service. The Plan sheet uses the pooled model, which also allows for demand changing.")
