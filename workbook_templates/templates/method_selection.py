"""Hemeimat's choice of a forecasting method as a template."""

from dataclasses import replace

from spfc_udfs.engine.classify import fsn
from spfc_udfs.engine.forecast.methods import METHODS
from spfc_udfs.engine.forecast.search import SEARCHED
from spfc_udfs.engine.forecast.tuning import HEADERS
from spfc_udfs.engine.scores import tracking
from spfc_udfs.planning.simulated_plant import simulated_plant
from workbook_templates.kit import (
    Between,
    Capacity,
    Chart,
    Column,
    Example,
    Extent,
    Kit,
    OneOf,
    Page,
    Series,
    Spill,
    TemplateData,
    sentence,
    template,
)
from workbook_templates.kit.order_lines import AS_TEXTS, order_lines
from workbook_templates.style import BLUE, DECIMAL, GREY, ORANGE, PERCENT, RED, TEAL, TEXT, WHOLE

SAMPLE_PARTS, SAMPLE_MONTHS = 60, 24
RULES = {"Error": "Least error", "Signal": "Fewest signals"}  # by the word that starts their names
GROUPS = dict(zip(("Fast", "Slow", "Still"), fsn.CLASSES, strict=True))
FIELDS = ("Method", "First", "Second", "Bias", "Absolute", "Root", "Beyond")  # names for the columns under HEADERS
SCORE = "#,##0.000"
FORMATS = (TEXT, "General", "General", SCORE, SCORE, SCORE, DECIMAL)

# The paper's Tables 4 to 7 and the scores in its text, in the order of SEARCHED: two settings, then the score.
PUBLISHED: dict[tuple[str, str], list[tuple[float | str, ...]]] = {
    ("Signal", "Fast"): [(1, "", 1.691), (0.8, "", 1.836), (0.9, 0.7, 4.507), (0.9, 0.4, 4.066), (0.9, 0.9, 1.868)],
    ("Error", "Fast"): [(10, "", ""), (0.2, "", ""), (0.1, 0.9, 6.661), (0.2, 0.9, 6.385), (0.2, 0.3, 6.460)],
    ("Error", "Slow"): [(10, "", ""), (0.2, "", 1.139), (0.1, 0.7, ""), (0.2, 0.9, 0.889), (0.1, 0.4, 0.867)],
    ("Error", "Still"): [(10, "", 0.345), (0.2, "", ""), (0.1, 0.9, 0.396), (0.1, 0.9, ""), (0.1, 0.5, 0.328)],
}
PUBLISHED_HISTORY = (2, 1, 5, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1)  # Venkitachalam et al., Table 1


def sample() -> TemplateData:
    table, _ = simulated_plant(SAMPLE_PARTS)
    return TemplateData(replace(table, periods=table.periods[-SAMPLE_MONTHS:], demand=table.demand[:, -SAMPLE_MONTHS:]))


@template("method-selection", "Method selection", sample, Capacity(parts=200, periods=120, most_parts=1500))
def build(kit: Kit, data: TemplateData) -> None:
    """Sorts parts into fast, slow and non-moving, and finds each class's best forecasting method and constants."""
    kit.start_here(
        [
            "Paste part numbers, dates and quantities on the Order lines sheet. They are summed on Demand, which holds "
            f"{kit.capacity.parts:,} parts by {kit.capacity.periods} periods.",
            "Read each class's best method on Choice: by least error, and by fewest out-of-control signals as the "
            "paper proposes. By error and By signals show every method at its best.",
            "On Settings, say which of the two the forecasts on Parts should follow.",
            "On One part, pick a part to see its tracking signal against the limits.",
        ],
        source="Hemeimat, Al-Qatawneh, Arafeh and Masoud, Forecasting Spare Parts Demand Using Statistical Analysis "
        "(2016).",
    )
    parts, periods = order_lines(kit, data.table)
    _settings(kit)
    _choice(kit)
    _by_error(kit)
    _by_signals(kit)
    _parts(kit, parts, periods)
    _one_part(kit, periods, data.table.parts[(data.table.demand > 0).sum(axis=1).argmax()])
    _worked_example(kit)
    _methods_used(kit, parts)


def _settings(kit: Kit) -> None:
    share = Between(0, 1)
    kit.setting(
        "FastFrom", "Fast from", fsn.FAST, share, "The share of periods with demand that makes a part fast.", PERCENT
    )
    kit.setting("SlowFrom", "Slow from", fsn.SLOW, share, "Below this share, a part is non-moving.", PERCENT)
    kit.require("SlowFrom<=FastFrom", "On the Settings sheet, Slow from must be no more than Fast from.")
    note = "What least error means. ME is the bias nearest to 0."
    kit.setting("Measure", "Error measure", "RMSE", OneOf(("RMSE", "MAD", "ME")), note)
    kit.warn('Measure="MAD"', "MAD rewards forecasts near zero on rarely used parts. For stock levels, go by RMSE.")
    note = "A tracking signal beyond this, on either side, is out of control."
    kit.setting("Limit", "Control limit", tracking.LIMIT, Between(0.5, 50), note)
    note = "Beta is the original SBA. Alpha is the form that the paper prints."
    kit.setting("Deflator", "SBA is deflated by", "beta", OneOf(("beta", "alpha")), note)
    note = "Fewest signals is the paper's rule, but favours forecasts that chase the last value."
    kit.setting("Followed", "Forecasts follow", RULES["Error"], OneOf(tuple(RULES.values())), note)


def _choice(kit: Kit) -> None:
    explanation = "Scores are means over a class's parts, on the periods that also chose the constants."
    page = kit.page("Choice", "The best method for each class", explanation)
    page.worksheet.fit_to_pages(1, 1)
    for rule, heading in (("Error", '="By least "&Measure'), ("Signal", "By fewest out-of-control signals")):
        results = f"CHOOSE([#row],{','.join(rule + group for group in GROUPS)})"
        best = f'MATCH("Best",INDEX({results},0,{len(FIELDS) + 1})&"",0)'
        picks = [f"INDEX({results},{best},{at})" for at in range(1, len(FIELDS) + 1)]
        picks[0] += '&""'  # or Calc would not match the method's name
        columns = [
            Column(header, f'IF([@{rule}Size]=0,"",{pick})', form, rule + field)
            for header, pick, field, form in zip(HEADERS, picks, FIELDS, FORMATS, strict=True)
        ]
        page.heading(heading)
        page.table(
            len(GROUPS),
            Column("Class", fsn.CLASSES, name=f"{rule}Class"),
            Column("Parts", f"COUNTIF(Classes,[@{rule}Class])", WHOLE, f"{rule}Size"),
            *columns,
            Column("RMSE of all zeros", f"INDEX({results},{len(SEARCHED) + 1},6)", SCORE, width=13),
        )
    page.charts(
        *(
            Chart(title, "ErrorClass", [Series(words, rule + field) for rule, words in RULES.items()], "categories")
            for title, field in (("Periods out of control, per part", "Beyond"), ("RMSE", "Root"))
        )
    )
    page.note("Few signals do not mean small errors: a forecast that repeats the last period is never biased for long.")


def _searches(page: Page, rule: str, criterion: str) -> None:
    for group, name in GROUPS.items():
        page.heading("=" + sentence(f'{name} parts: {{COUNTIF(Classes,"{name}")}}'))
        columns = [
            Column(header, format=form, name=rule + group + field, width=20 if form == TEXT else 16)
            for header, field, form in zip(HEADERS, FIELDS, FORMATS, strict=True)
        ]
        search = f'TUNE_METHODS(History,{criterion},1*(Classes="{name}"),Limit,Deflator)'
        choice = Column("Choice", marks={"Best": "good"}, width=12)
        page.table(len(SEARCHED) + 1, Spill(search, [*columns, choice], skip=1, name=rule + group))


def _by_error(kit: Kit) -> None:
    explanation = "Each method with the constants that give the least error. ME above 0 means that it runs low."
    page = kit.page("By error", "Best constants by error", explanation)
    scores = (("ME", "Bias", GREY), ("MAD", "Absolute", TEAL), ("RMSE", "Root", BLUE))
    charts = [
        Chart(
            f"{name} parts",
            f"Error{group}Method",
            [Series(label, f"Error{group}{field}", colour=colour) for label, field, colour in scores],
            "categories",
        )
        for group, name in GROUPS.items()
    ]
    _searches(page, "Error", "Measure")
    page.charts(*charts)


def _by_signals(kit: Kit) -> None:
    explanation = "Each method with the constants that leave a part out of control in the fewest periods."
    page = kit.page("By signals", "Best constants by tracking signal", explanation)
    _searches(page, "Signal", '"TRACKING"')
    series = [Series(name, f"Signal{group}Beyond") for group, name in GROUPS.items()]
    page.charts(Chart("Periods out of control, per part", "SignalFastMethod", series, "categories"))


def _chosen(rule: str, row: str) -> dict[str, str]:
    """A class's method and two settings, and the factor that turns our SBA into the form chosen."""
    method, first, second = (f"INDEX({rule}{field},{row},1)" for field in FIELDS[:3])
    factor = f'IF(AND(Deflator="alpha",{method}="SBA"),(2-{first})/(2-{second}),1)'
    # A class with no parts has no method, and any will do.
    return {"Method": f'IF({method}="","SES",{method})', "First": first, "Second": second, "Factor": factor}


def _methods_used(kit: Kit, parts: Extent) -> None:
    explanation = "The method and constants that each part takes from its class, and the next forecast by each class's."
    page = kit.page("Methods used", "The method of each part", explanation)
    page.worksheet.set_tab_color(GREY)
    listed = ",".join(f'"{name}"' for name in SEARCHED)
    forecasts = []
    for row, (group, name) in enumerate(GROUPS.items(), start=1):
        chosen = _chosen("Used", str(row))
        kit.working(f"{group}Pick", f"{name}: the method's number", f"MATCH({chosen['Method']},{{{listed}}},0)")
        settings = [f"{group}A", f"{group}B"]
        for setting, field in zip(settings, FIELDS[1:3], strict=True):
            kit.working(setting, f"{name}: {field.lower()} constant", chosen[field])
        calls = (f"{method}(History,{','.join(settings[: len(METHODS[method].settings)])})" for method in SEARCHED)
        forecast = f"CHOOSE({group}Pick,{','.join(calls)})"
        forecasts.append(Column(f"Next forecast as {name.lower()}", forecast, SCORE, f"NextAs{group}", 16))
    own = _chosen("Used", "[@PartGroup]")
    page.table(
        parts,
        Column("Part", "Parts"),
        Column("Class number", "MATCH([@Classes],ErrorClass,0)", WHOLE, "PartGroup"),
        Column("Method", own["Method"], name="PartMethod", width=16),
        Column(HEADERS[1], own["First"], "General", "PartFirst"),
        Column(HEADERS[2], own["Second"], "General", "PartSecond"),
        Column("Factor for the form of SBA", own["Factor"], SCORE, "PartFactor"),
        *forecasts,
    )


def _parts(kit: Kit, parts: Extent, periods: Extent) -> None:
    page = kit.page("Parts", "Forecast and record of each part", "Each part is forecast with its class's method.")
    for field in FIELDS[:3]:
        kit.define(f"Used{field}", f'IF(Followed="{RULES["Error"]}",Error{field},Signal{field})')
    forecast = f"CHOOSE([@PartGroup],{','.join(f'[@NextAs{group}]' for group in GROUPS)})*[@PartFactor]"
    page.heading("=" + sentence("Chosen by: {Followed}"))
    page.table(
        parts,
        Column("Part", "Parts"),
        Column("Share of periods with demand", 'COUNTIF([@History],">0")/PeriodCount', "0%"),
        Column("Class", f"FSN_CLASS(History,FastFrom,SlowFrom){AS_TEXTS}", name="Classes", width=13),
        Column("Method", "[@PartMethod]", width=16),
        Column("Next forecast", forecast, SCORE, name="NextForecast"),
        *(Column(measure, f'FORECAST_ERROR(History,Fitted,"{measure}")', SCORE) for measure in ("ME", "MAD", "RMSE")),
        Column("Periods out of control", "OUT_OF_CONTROL(History,Fitted,Limit)", WHOLE),
        Column("Tracking signal now", "TRACKING_SIGNAL(History,Fitted)", "0.0", name="SignalNow"),
        Column(
            "The forecast",
            'IF(ROUND(ABS([@SignalNow]),8)>Limit,IF([@SignalNow]>0,"Runs low","Runs high"),"In control")',
            marks={"Runs low": "bad", "Runs high": "warning"},
            width=14,
        ),
    )
    explanation = "What each part's method would have forecast for each period, from the earlier periods only."
    page = kit.page("Past forecasts", "Past forecasts", explanation)
    # Period 1 has no forecast, and its empty text cannot be multiplied.
    fitted = 'IFERROR(DEMAND_FITTED([@History],[@PartMethod],[@PartFirst],[@PartSecond])*[@PartFactor],"")'
    page.grid(parts, periods, fitted, name="Fitted", by_row=True)
    for column in range(1, periods.capacity + 1):
        page.widen(column, 11.5)


def _one_part(kit: Kit, periods: Extent, first: str) -> None:
    explanation = "Above the upper limit the forecast has run low; below the lower limit, high."
    page = kit.page("One part", "Tracking signal of one part", explanation)
    kit.choose_part(page, first)
    kit.define("ShownHistory", "INDEX(History,ShownRow,0)")
    kit.working("ShownGroup", "Class of the part shown", "MATCH(INDEX(Classes,ShownRow,1),ErrorClass,0)")
    methods = ", ".join(f"{{INDEX({rule}Method,ShownGroup,1)}} by {words.lower()}" for rule, words in RULES.items())
    page.heading("=" + sentence(f"Part {{ShownPart}} ({{INDEX(Classes,ShownRow,1)}}): {methods}"))

    def lines(name: str) -> list[Series]:
        return [
            Series(RULES[rule], name + rule, "line", colour) for rule, colour in zip(RULES, (BLUE, ORANGE), strict=True)
        ]

    limits = [Series(f"{side} limit", f"{side}Limit", "line", RED, dashed=True) for side in ("Upper", "Lower")]
    demand = Series("Demand", "ShownDemand", colour=GREY)
    page.charts(
        Chart("Tracking signal", "ShownPeriod", [*lines("Path"), *limits], x_title="Period"),
        Chart("Demand and forecasts", "ShownPeriod", [demand, *lines("Past")], x_title="Period", y_title="Units"),
    )
    columns: list[Column] = []
    for rule, words in RULES.items():
        # Set before the table's own ruling, for Calc applies only the first rule that holds.
        path = page.area(page.row + 1, 4 + len(columns), periods)
        page.highlight(path, f"ROUND(ABS(N({path.cell(0, 0).cells.replace('$', '')})),8)>Limit", "bad")
        for field, formula in _chosen(rule, "ShownGroup").items():
            kit.working(f"Shown{rule}{field}", f"Part shown, by {words.lower()}: {field.lower()}", formula)
        fitted = "DEMAND_FITTED(ShownHistory,{0}Method,{0}First,{0}Second)*{0}Factor".format(f"Shown{rule}")
        past = f'IFERROR(TRANSPOSE({fitted}),"")'
        columns += [
            Column(f"Forecast by {words.lower()}", past, DECIMAL, f"Past{rule}", 20),
            Column("Its signal", f"TRACKING_PATH(ShownDemand,Past{rule})", DECIMAL, f"Path{rule}"),
        ]
    page.table(
        periods,
        Column("Period", "TRANSPOSE(Periods)"),
        Column("Number", "PeriodNumbers", WHOLE, name="ShownPeriod"),
        Column("Demand", "TRANSPOSE(ShownHistory)", "General", name="ShownDemand"),
        *columns,
        Column("Upper limit", "0*PeriodNumbers+Limit", "General", name="UpperLimit", width=13),
        Column("Lower limit", "0*PeriodNumbers-Limit", "General", name="LowerLimit", width=13),
    )


def _worked_example(kit: Kit) -> None:
    explanation = "The paper mill's data is not public, so its results stand beside those for your parts."
    page = kit.page("Worked example", "The paper's results beside yours", explanation)
    page.worksheet.set_portrait()
    page.note("A score is left empty where the paper's text does not give it.")
    for (rule, group), published in PUBLISHED.items():
        field, score = ("Beyond", "out of control") if rule == "Signal" else ("Root", "RMSE")
        page.heading(f"{GROUPS[group]} parts, by {RULES[rule].lower()}")
        headers, formats = ("alpha or periods", "beta", score), ("General", "General", SCORE)
        theirs, ours = zip(*published, strict=True), (*FIELDS[1:3], field)
        page.table(
            len(SEARCHED),
            Column("Method", SEARCHED),
            *(
                Column(f"Paper: {h}", values, form, width=16)
                for h, values, form in zip(headers, theirs, formats, strict=True)
            ),
            *(
                Column(f"Yours: {h}", f"INDEX({rule}{group}{own},[#row],1)", form, width=16)
                for h, own, form in zip(headers, ours, formats, strict=True)
            ),
        )
    history = ",".join(map(str, PUBLISHED_HISTORY))
    page.heading("The paper's equations 1 and 2 on a published history")
    page.note(f"Venkitachalam and others score periods 4 to 15 of the history {history.replace(',', ', ')}.")
    scored, periods = ",".join(map(str, PUBLISHED_HISTORY[3:])), ",".join(map(str, range(4, 16)))

    def mad(method: str) -> str:
        return f'FORECAST_ERROR({{{scored}}},INDEX(DEMAND_FITTED({{{history}}},{method}),1,{{{periods}}}),"MAD")'

    page.examples(
        Example("MAD of the 3-period average", 0.86, mad('"MOVING_AVG",3'), DECIMAL, 0.005),
        Example("MAD of SES at 0.2", 0.99, mad('"SES",0.2'), DECIMAL, 0.005),
        expected="Published",
    )
