"""What the critical-spares template asks and works out for each decision. Its formulas count in years."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spfc_udfs.engine.limits import MAX_LEAD_TIME
from workbook_templates.kit import (
    Chart,
    Column,
    Formulas,
    Series,
)
from workbook_templates.kit.rules import position_of
from workbook_templates.style import BLUE, DECIMAL, GREY, ORANGE, PERCENT, WHOLE
from workbook_templates.templates.critical_spares_lists import (
    INPUTS,
    INSURED,
    LAST,
    NEW,
    POOL,
    PartList,
)

POINTS = 9  # on each chart
LAST_CHANCES = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
NUMBER = "General"


class Decision(NamedTuple):
    """In its formulas, ~ stands for the list's key, and ~Name! for that column's value for the part shown."""

    parts: PartList
    sheet: str
    question: str
    explanation: str
    problems: Sequence[tuple[str, str]]  # a test on a row of the list, and what to say. The first that holds is said
    steps: Mapping[
        str, tuple[str, str, float]
    ]  # by name: header, formula, and a harmless value for a row with a problem
    call: Sequence[Column]  # the last is named ~Answer
    results: Sequence[Column]
    answer: str
    why: str
    curve: Sequence[Column]
    chart: Chart


def new_equipment() -> Decision:
    return Decision(
        NEW,
        "1 New equipment",
        "New equipment: what do we buy with it?",
        "The fewest spares that cover the failures until a new order can arrive, with the target's chance.",
        [*_rate_problems(NEW), _missing("Lead")],
        {
            "Units": ("Units", "[@~Installed]", 0),
            "Each": ("Failures of one a year", _ONE_UNIT, 0),
            "Wait": _LEAD_TIME,
            "Mean": ("Failures meanwhile", "[@~Units]*[@~Each]*[@~Wait]", 0),
            "Goal": _GOAL,
        },
        [Column("Spares", "INITIAL_SPARES(~Units,~Each,~Wait,~Goal)", NUMBER, "~Answer")],
        [
            Column("Spares to buy", "[@~Answer]", WHOLE),
            _VALUE,
            Column("Failures a year", "[@~Units]*[@~Each]", DECIMAL, "~Yearly"),
            Column("Chance that they last", _at_most("[@~Answer]", "[@~Mean]"), PERCENT, "~Chance"),
        ],
        'Buy {IF(~Answer!=0,"no spare",FIXED(~Answer!,0))} with the equipment.',
        "Expect {FIXED(~Yearly!,2)} failures a year. That stock lasts the {FIXED(~Lead!,0)} days of a delivery with a "
        f"chance of {_percent('~Chance!')}; the target is {_percent('~Goal!')}.",
        _risk_curve(f"1-{_at_most('[@~Held]', '~Mean!')}"),
        _risk_chart("Risk of running out before a delivery", "Spares bought"),
    )


def insurance() -> Decision:
    def downtime(held: str, mean: str, cost: str) -> str:
        """For each unit that is waited for, on average."""
        waiting = f"({mean}-{held})*(1-{_at_most(held, mean)})+{mean}*{_exactly(held, mean)}"
        return f"ROUND(MAX(0,{waiting})*{cost},2)"

    return Decision(
        INSURED,
        "2 Insurance",
        "Is a spare worth holding at all?",
        "The number with the least cost a year, of holding spares plus standing still while a part is on order.",
        [*_rate_problems(INSURED), _missing("Lead"), _missing("Price"), _missing("Downtime")],
        {
            "Yearly": _ALL_UNITS,
            "Wait": _LEAD_TIME,
            "Mean": _MEANWHILE,
            "Worth": ("Price", "[@~Price]", 1),
            "Loss": ("Downtime cost a year", "365*[@~Downtime]", 0),
        },
        [Column("Spares", "INSURANCE_SPARES(~Yearly,~Wait,~Worth,~Loss,HoldingRate)", NUMBER, "~Answer")],
        [
            Column("Spares to hold", "[@~Answer]", WHOLE),
            _VALUE,
            Column("Holding, a year", "[@~Answer]*[@~Worth]*HoldingRate", WHOLE, "~Holding"),
            Column("Downtime, a year", downtime("[@~Answer]", "[@~Mean]", "[@~Loss]"), WHOLE, "~Risked"),
            Column("Downtime with no spare", "[@~Mean]*[@~Loss]", WHOLE, "~Bare"),
        ],
        '{IF(~Answer!=0,"A spare does not pay: hold none.","It pays to hold "&FIXED(~Answer!,0)&".")}',
        "With no spare, downtime costs {FIXED(~Bare!,0)} in an average year. "
        '{IF(~Answer!=0,"Holding one would cost "&FIXED(~Worth!*HoldingRate,0)&" a year, more than it saves.",'
        '"With "&FIXED(~Answer!,0)&", holding and downtime together cost "&FIXED(~Holding!+~Risked!,0)&".")}',
        [
            _held(below=2),
            Column("Holding", "[@~Held]*~Worth!*HoldingRate", WHOLE, "~CurveHolding"),
            Column("Downtime", downtime("[@~Held]", "~Mean!", "~Loss!"), WHOLE, "~CurveDowntime"),
        ],
        Chart(
            "Cost in an average year: the lowest column is the answer",
            "~Held",
            [Series("Holding", "~CurveHolding", colour=BLUE), Series("Downtime", "~CurveDowntime", colour=ORANGE)],
            along="categories",
            x_title="Spares held",
            stacked=True,
            y_axis={"num_format": WHOLE, "min": 0},
        ),
    )


def repair_pool() -> Decision:
    def found(held: str, mean: str) -> str:
        return f"IF({held}=0,1*({mean}=0),{_at_most(f'{held}-1', mean)})"

    scrapped = ("AND([@~Scrap]>0,NOT(ISNUMBER([@~Lead])))", "Give the lead time, since some units are scrapped.")
    return Decision(
        POOL,
        "3 Repair pool",
        "How large a pool of repairable units?",
        "The fewest spare units, here or away for repair, with which a failure finds one with the target's chance.",
        [*_rate_problems(POOL), _missing("Repair"), scrapped],
        {
            "Yearly": _ALL_UNITS,
            "Mend": ("Repair in years", "[@~Repair]/365", 0),
            "Lost": ("Scrapped", "N([@~Scrap])", 0),
            "Wait": _LEAD_TIME,
            "Mean": ("Units away", "[@~Yearly]*((1-[@~Lost])*[@~Mend]+[@~Lost]*[@~Wait])", 0),
            "Goal": _GOAL,
        },
        [Column("Pool", "REPAIRABLE_SPARES(~Yearly,~Mend,~Goal,~Lost,~Wait)", NUMBER, "~Answer")],
        [
            Column("Units in the pool", "[@~Answer]", WHOLE),
            _VALUE,
            Column("Failures a year", "[@~Yearly]", DECIMAL),
            Column("Away, on average", "[@~Mean]", DECIMAL),
            Column("Chance of finding one", found("[@~Answer]", "[@~Mean]"), PERCENT, "~Chance"),
        ],
        "Keep a pool of {FIXED(~Answer!,0)}, besides those installed.",
        "On average {FIXED(~Mean!,2)} are away for repair or replacement. A failure finds a spare with a chance of "
        f"{_percent('~Chance!')}; the target is {_percent('~Goal!')}.",
        _risk_curve(f"1-{found('[@~Held]', '~Mean!')}"),
        _risk_chart("Risk that a failure finds no spare", "Units in the pool"),
    )


def last_buy() -> Decision:
    def at_chance(chance: float) -> str:
        return f"INDEX(LAST_TIME_BUY(History,EndPeriods,{chance},EndFall),~Row!,1)"

    history = "INDEX(History,[@~Row],0)"
    in_use = f"PeriodCount+1-IFERROR(MATCH(TRUE,{history}>0,0),1)"  # from its first demand on
    return Decision(
        LAST,
        "4 Last-time buy",
        "The supplier is ending it: how many, once?",
        "What to buy now so that, with the stock that you have, it lasts to the end with the target's chance.",
        [
            ("[@~OnDemand]=0", "Add its history to the Demand sheet."),
            ("INDEX(EndRow,MAX(1,[@~OnDemand]),1)<>[#row]", "It is listed twice. Remove this row."),
            _missing("Needed"),
            (f"[@~Needed]*PeriodsAYear>{MAX_LEAD_TIME}", f"Over {MAX_LEAD_TIME:,} periods: use a history in months."),
        ],
        {
            "Row": ("Place used", "[@~OnDemand]", 1),
            "Left": ("Periods left", "[@~Needed]*PeriodsAYear", 0),
            "Drop": ("Fall a period", "1-(1-[@~Fall])^(1/PeriodsAYear)", 0),
            "Have": ("Stock", "N([@~Stock])", 0),
            "Past": ("Last order has passed", "1*(N([@~Deadline])<0)", 0),
            "Late": ("Would come too late", "1*(N([@~Lead])>=365*[@~Needed])", 0),
            "Goal": _GOAL,
        },
        [
            Column("Place on Demand", f"IFERROR({position_of('LastPart', 'Parts')},0)", NUMBER, "~OnDemand"),
            Column("Needed", "INDEX(EndNeed,[@~Row],1)", NUMBER, "~Need"),
            Column("Buy", "ROUND(MAX(0,[@~Need]-[@~Have]),6)*([@~Past]+[@~Late]=0)", NUMBER, "~Answer"),
        ],
        [
            Column("Buy now", "[@~Answer]", NUMBER),
            _VALUE,
            Column("On hand and on order", "[@~Have]", NUMBER),
            Column("Used a year so far", f"SUM({history})*PeriodsAYear/({in_use})", DECIMAL, "~Yearly"),
            Column("Target", "[@~Goal]", PERCENT),
        ],
        '{IF(~Past!=1,"Its last order date has passed.",IF(~Late!=1,"Buy no more: an order would come too late.",'
        'IF(~Answer!=0,"Buy no more: the stock is enough.","Buy "&~Answer!&" now, once.")))}',
        "You have {~Have!}. It takes {~Need!} to last {~Needed!} years with a chance of at least "
        f"{_percent('~Goal!')}. Use so far was {{FIXED(~Yearly!,1)}} a year, but it may drift.",
        [
            Column("Needed", Formulas(map(at_chance, LAST_CHANCES)), NUMBER, "~Bought"),
            Column("Risk", [round(1 - chance, 2) for chance in LAST_CHANCES], PERCENT, "~CurveRisk"),
            Column("Charted", "[@~Bought]", NUMBER, "~Held"),
            Column("For the target", "~Need!+0*[#row]", NUMBER, "~MarkHeld"),
            Column("Its risk", "1-~Goal!+0*[#row]", PERCENT, "~MarkRisk"),
        ],
        Chart(
            "Risk of running out before the end",
            "~Held",
            [
                Series("Risk", "~CurveRisk", "line", BLUE),
                Series("Enough for the target", "~MarkRisk", "points", ORANGE, x="~MarkHeld"),
            ],
            along="numbers",
            x_title="Units in stock after the buy",
            y_axis={"num_format": "0%", "min": 0},
        ),
    )


_ONE_UNIT = "IF(ISNUMBER([@~Hours]),RunningHours/[@~Hours],1/[@~Years])"
_ALL_UNITS = "Failures a year", f"IF(ISNUMBER([@~Failures]),[@~Failures],[@~Installed]*{_ONE_UNIT})", 0
_LEAD_TIME = "Lead time in years", "[@~Lead]/365", 0
_MEANWHILE = "Failures meanwhile", "[@~Yearly]*[@~Wait]", 0
_GOAL = "Target", "IF(ISNUMBER([@~Own]),[@~Own],Target)", 0.5
_VALUE = Column("Value", 'IF(ISNUMBER([@~Price]),[@~Price]*[@~Answer],"")', WHOLE, width=13)


def _missing(name: str) -> tuple[str, str]:
    return f"NOT(ISNUMBER([@~{name}]))", f"Give the {INPUTS[name].header.lower()}."


def _rate_problems(parts: PartList) -> list[tuple[str, str]]:
    direct = "Failures" in parts.inputs
    ways = "+".join(f"ISNUMBER([@~{name}])" for name in ("Hours", "Years", "Failures") if name in parts.inputs)
    by_mtbf = "NOT(ISNUMBER([@~Failures]))" if direct else "TRUE"
    return [
        (f"{ways}=0", "Give the MTBF, or the failures a year." if direct else "Give the MTBF."),
        (f"{ways}>1", f"Give just one MTBF{', or the failures a year' * direct}."),
        (f"AND({by_mtbf},NOT(ISNUMBER([@~Installed])))", "Give the units installed."),
        (f"IF({by_mtbf},[@~Installed]*{_ONE_UNIT},0)>100000", "Over 100,000 failures a year: check the MTBF."),
    ]


def _at_most(count: str, mean: str) -> str:
    return f"POISSON({count},MAX({mean},1E-12),TRUE)"  # Calc refuses a mean of 0


def _exactly(count: str, mean: str) -> str:
    return f"POISSON({count},MAX({mean},1E-12),FALSE)"


def _percent(chance: str) -> str:
    """Never 100%: nothing here is certain."""
    return f"{{MIN(99.99,ROUND(100*{chance},IF({chance}>0.999,2,1)))}}%"


def _held(below: int) -> Column:
    """Stock levels around the answer, in steps that suit the spread."""
    step = "MAX(1,ROUND(SQRT(~Mean!)/2,0))"
    return Column("Held", f"~Answer!+{step}*([#row]-1-MIN({below},INT(~Answer!/{step})))", WHOLE, "~Held")


def _risk_curve(risk: str) -> list[Column]:
    return [
        _held(below=5),
        Column("Risk", f"({risk})*([@~Held]<>~Answer!)", PERCENT, "~CurveRisk"),
        Column("At the answer", f"({risk})*([@~Held]=~Answer!)", PERCENT, "~MarkRisk"),
        Column("Allowed", "1-~Goal!+0*[#row]", PERCENT, "~Allowed"),
    ]


def _risk_chart(title: str, held: str) -> Chart:
    series = [
        Series("Risk", "~CurveRisk", colour=BLUE),
        Series("The answer", "~MarkRisk", colour=ORANGE),
        Series("The risk that the target allows", "~Allowed", "line", GREY, dashed=True),
    ]
    up_to_certain = {"num_format": '[>1]"";0%', "min": 0}
    return Chart(title, "~Held", series, "categories", held, stacked=True, y_axis=up_to_certain)
