"""The four decisions on parts that history cannot speak for, as a template."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from spfc_udfs.engine.stock.min_max import HOLDING_RATE
from spfc_udfs.planning.inputs.catalogue import Catalogue, prepare
from spfc_udfs.planning.settings import PlanSettings
from workbook_templates.kit import (
    Between,
    Capacity,
    Column,
    Example,
    Extent,
    Formulas,
    Kit,
    TemplateData,
    sentence,
    template,
)
from workbook_templates.kit.rules import position_of, quoted
from workbook_templates.style import GREY, PERCENT, PRECISE, WHOLE
from workbook_templates.templates.critical_spares_decisions import (
    LAST_CHANCES,
    NUMBER,
    POINTS,
    Decision,
    insurance,
    last_buy,
    new_equipment,
    repair_pool,
)
from workbook_templates.templates.critical_spares_lists import (
    LAST,
    sample,
    write_list,
)


@template("critical-spares", "Critical spares", sample, Capacity(parts=100, periods=120, most_parts=2000))
def build(kit: Kit, data: TemplateData) -> None:
    """Decides on the parts with too little history: spares for new equipment, insurance spares, a pool of repairable
    units, and a last-time buy."""
    kit.start_here(
        [
            "Each decision has a yellow sheet for its parts, and then a numbered sheet with the answers. Use those "
            "that you need, and clear the rows of the other lists.",
            "List the parts with what you know of them. The MTBF is the mean time between failures of one unit.",
            "On the numbered sheet, read each part's answer. Choose a part there to see what more or fewer would do.",
            "Only the last-time buy needs a history. Paste all your parts on Demand: the more, the more it learns.",
        ],
        source="The first three take failures to come at random, one at a time (Poisson): a part that wears out, or is "
        "changed in sets, needs more. The last-time buy uses the pooled model, and allows for doubt about the rate.",
    )
    catalogue = prepare(data.table, PlanSettings(), [])
    note = "The chance that a spare is there when it is needed, for parts with no target of their own."
    kit.setting("Target", "Target", PlanSettings.service, Between(0.01, 0.9999), note, PERCENT)
    note = "Interest, storage and ageing, as a share of the price. For insurance spares."
    kit.setting("HoldingRate", "Cost of holding, a year", HOLDING_RATE, Between(0.001, 1), note, PERCENT)
    note = "For an MTBF in hours: 8,760 is day and night, 2,000 is one shift."
    kit.setting("RunningHours", "Running hours a year", 8760, Between(1, 8784), note, WHOLE)
    note = "Of the Demand sheet: 12 for months, 52 for weeks."
    kit.setting("PeriodsAYear", "Periods in a year", catalogue.year, Between(1, 366, whole=True), note)

    decisions = new_equipment(), insurance(), repair_pool(), last_buy()
    extents = [_list_and_answers(kit, catalogue, decision) for decision in decisions]
    kept = catalogue.in_use
    in_use = np.array(data.table.parts, object)[kept].tolist()
    parts, _ = kit.demand(dataclasses.replace(data.table, parts=in_use, demand=catalogue.demand[kept]))
    _worked_example(kit)
    _workings(kit, decisions, extents, parts)


def _list_and_answers(kit: Kit, catalogue: Catalogue, decision: Decision) -> Extent:
    parts, key = decision.parts, decision.parts.key
    rows, first = write_list(kit, catalogue, parts)
    page = kit.page(decision.sheet, decision.question, decision.explanation)
    kit.choose_part(page, first, f"{key}Part", key)
    part = '{~ShownPart}{IF(~Text!="",""," ("&~Text!&")")}: '
    unanswered = f'IF(~ShownPart="","List your parts on the {parts.sheet} sheet.",~ShownPart&": "&~Problem!)'
    page.heading(_spelled(f'=IF(~Problem!="",{sentence(part + decision.answer)},{unanswered})', key))
    page.note(_spelled(f'=IF(~Problem!="",{sentence(decision.why)},"")', key))
    series = [
        dataclasses.replace(s, values=_spelled(s.values, key), x=_spelled(s.x, key)) for s in decision.chart.series
    ]
    page.charts(dataclasses.replace(decision.chart, x=_spelled(decision.chart.x, key), series=series))
    page.table(
        rows,
        Column("Part", f"{key}Part", width=16),
        Column("Description", f"{key}Text", width=34),
        *(_column(result, key, '[@~Problem]=""') for result in decision.results),
        Column("What is missing", f'IF([@{key}Part]="","",[@{key}Problem])', width=40),
    )
    open_rows = f'SUM(({key}Part<>"")*({key}Problem<>""))'
    kit.warn(f"{open_rows}>0", f"Parts with no answer yet on {decision.sheet}: {{{open_rows}}}.")
    return rows


def _workings(kit: Kit, decisions: Sequence[Decision], extents: Sequence[Extent], parts: Extent) -> None:
    charted = kit.page("Curves", "The figures behind the charts", "For the part chosen on each numbered sheet.")
    page = kit.page("Workings", "The steps behind the answers", "A table for each decision. Do not edit these cells.")
    for decision, rows in zip(decisions, extents, strict=True):
        key = decision.parts.key
        charted.heading(decision.sheet)
        points = len(LAST_CHANCES) if decision.parts is LAST else POINTS
        charted.table(points, *(_column(column, key, '~Problem!=""') for column in decision.curve))

        problem = '""'
        for test, cure in reversed([('[@~Part]=""', "No part."), *decision.problems]):
            problem = f"IF({test},{quoted(cure)},{problem})"
        steps = [
            Column(header, f'IF([@~Problem]="",{formula},{harmless})', PRECISE, f"~{name}", 16)
            for name, (header, formula, harmless) in decision.steps.items()
        ]
        columns = [Column("Part", "~Part"), Column("Problem", problem, name="~Problem"), *steps, *decision.call]
        page.heading(decision.sheet)
        page.table(rows, *(_column(column, key) for column in columns))

    def of_listed(name: str, otherwise: float = 0) -> str:
        return f"IF([@EndRow]>0,INDEX({name},[@EndRow],1),{otherwise})"

    page.heading("The last-time buy, asked for all parts of the Demand sheet at once")
    page.table(
        parts,
        Column("Part", "Parts"),
        Column("Place on the list", f"IFERROR({position_of('Parts', 'LastPart')},0)", NUMBER, "EndRow"),
        Column("Periods left", of_listed("LastLeft"), PRECISE, "EndPeriods"),
        Column("Fall a period", of_listed("LastDrop"), PRECISE, "EndFall"),
        Column("Target", of_listed("LastGoal", 0.5), PRECISE, "EndGoal"),
        Column("Needed", "LAST_TIME_BUY(History,EndPeriods,EndGoal,EndFall)", NUMBER, "EndNeed"),
    )
    for sheet in (charted, page):
        sheet.worksheet.set_tab_color(GREY)


def _spelled(formula: str, key: str) -> str:
    return re.sub(r"~(?=[A-Z])", key, re.sub(r"(~\w+)!", r"INDEX(\1,~ShownRow,1)", formula))


def _column(column: Column, key: str, only_if: str = "") -> Column:
    content = column.content
    if isinstance(content, Formulas):
        content = Formulas(_spelled(each, key) for each in content)
    elif isinstance(content, str):
        content = _spelled(f'IF({only_if},{content},"")' if only_if else content, key)
    return dataclasses.replace(column, content=content, name=_spelled(column.name, key))


def _worked_example(kit: Kit) -> None:
    explanation = (
        "10 units with an MTBF of 5 years, and half a year to deliver or repair: 1 fails meanwhile, on average."
    )
    page = kit.page("Worked example", "A case to check by hand", explanation)
    page.examples(
        Example("Chance of at most 2 failures", 0.9197, "POISSON(2,1,TRUE)", note="(1 + 1 + 1/2) / e"),
        Example("Chance of at most 3", 0.9810, "POISSON(3,1,TRUE)", note="(1 + 1 + 1/2 + 1/6) / e"),
        Example("Spares for 95%", 3, "INITIAL_SPARES(10,1/5,0.5,0.95)", NUMBER, note="The first to reach 95%."),
        Example(
            "Pool for 95%", 4, "REPAIRABLE_SPARES(2,0.5,0.95)", NUMBER, note="One more than the 3 that may be away."
        ),
        Example(
            "Insurance: price 20,000 at 25%, downtime 100,000 a year",
            3,
            "INSURANCE_SPARES(2,0.5,20000,100000,0.25)",
            NUMBER,
            note="Each costs 5,000. The third saves 8,030, a fourth 1,900.",
        ),
        expected="By hand",
    )
