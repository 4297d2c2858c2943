"""Bhosale's demand normalization as a template."""

from dataclasses import replace

import numpy as np

from spfc_udfs.engine.accuracy.spike_trial import MIN_HISTORY, TEST_PERIODS, treat
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.classify import movers
from spfc_udfs.engine.clean import spikes
from spfc_udfs.engine.forecast.weighted_average import RECENT, SPAN, WEIGHT
from spfc_udfs.planning.inputs.catalogue import numbers
from spfc_udfs.planning.simulated_plant import simulated_plant
from workbook_templates.kit import (
    PERIOD,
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
    Page,
    Series,
    TemplateData,
    sentence,
    template,
)
from workbook_templates.style import BLUE, DECIMAL, GREY, MONEY, ORANGE, PERCENT, TEAL, WHOLE

LONGEST_SPAN = 60
UNITS, TENTHS = "General", "#,##0.0"
AVERAGE = "WEIGHTED_AVG({},RecentPeriods,RecentWeight,Span)"

PAPER_DEMAND = (5, 5, 50, 0, 0, 40, 0, 95, 20, 50, 60, 5, 5, 5543, 20, 45, 1865, 0, 25, 0, 0, 0, 110, 0)
PAPER_MEANS, PAPER_RATIOS = (331, 114, 41, 29), (3.5, 3.3, 1.7, 1.2)


def sample() -> TemplateData:
    """A distributor's parts, unlike a plant's: many order lines, and a one-off order for one part in three."""
    parts, months = 60, SPAN + TEST_PERIODS
    table, _ = simulated_plant(parts)
    rng = np.random.default_rng(0)
    lines = rng.poisson(rng.lognormal(0.5, 0.9, (parts, 1)), (parts, months))
    demand = rng.poisson(lines * rng.uniform(1, 4, (parts, 1))).astype(float)
    for part in range(0, parts, 3):
        demand[part, rng.integers(SPAN, size=rng.integers(1, 3))] += round(demand[part].mean() * rng.uniform(15, 40))
    details = table.details[["price"]].assign(order_lines=lines[:, :SPAN].sum(axis=1).astype(float))
    return TemplateData(replace(table, periods=table.periods[-months:], demand=demand, details=details))


@template("spike-normalization", "Spike normalization", sample, Capacity(parts=200, periods=120))
def build(kit: Kit, data: TemplateData) -> None:
    """Takes one-off spikes out of the history of often-used parts, and shows what that saves and what it costs."""
    kit.start_here(
        [
            "Paste your history on the Demand sheet, and any prices and counts of order lines on Part details.",
            "Read on Before and after what normalizing would have done in the last periods. Mind the availability.",
            "On Forecasts, see which parts have spikes now. One part shows each pass of the rule.",
            "Use the forecast after normalizing only where you know that the spike will not come again.",
        ],
        source="Bhosale, New developed method of demand normalization improves spare part forecasting, Journal of "
        "Management Research and Analysis 6 (2019), 101-105.",
    )
    _settings(kit)
    parts, _ = kit.demand(data.table)
    _windows(kit)
    prices, order_lines = numbers(data.table, "price"), numbers(data.table, "order_lines")
    _details(kit, parts, data.table.parts, prices, order_lines)
    _before_and_after(kit)
    _test(kit, parts)
    _forecasts(kit, parts)
    latest = kit.extent("Latest", "MIN(Span,PeriodCount)", LONGEST_SPAN, "latest periods")
    treatment = treat(data.table.demand, order_lines)
    _one_part(kit, latest, data.table.parts[np.argmax(treatment.before - treatment.after)])
    _normalized(kit, parts, latest)
    _worked_example(kit)


def _settings(kit: Kit) -> None:
    share = Between(0.01, 1)
    note = "A history is normalized while its standard deviation / mean is above this."
    kit.setting("Threshold", "Spike threshold", spikes.THRESHOLD, Between(0.1, 100), note)
    note = "Each pass replaces the largest demand by the mean."
    kit.setting("Passes", "Passes, at most", spikes.PASSES, Between(1, 10, whole=True), note)
    note = "The busiest parts, with this share of all order lines."
    kit.setting("FastShare", "Fast movers", movers.FAST, share, note, "0%")
    note = "The others are slow movers, and are never normalized."
    kit.setting("MediumShare", "Fast and medium movers", movers.MEDIUM, share, note, "0%")
    note = "Older periods are not used."
    kit.setting("Span", "Periods to forecast from", SPAN, Between(MIN_HISTORY, LONGEST_SPAN, whole=True), note)
    note = "The latest of those."
    kit.setting("RecentPeriods", "Recent periods", RECENT, Between(1, LONGEST_SPAN, whole=True), note)
    note = "The mean of the older periods gets the rest."
    kit.setting("RecentWeight", "Weight on the recent mean", WEIGHT, Between(0, 1), note, "0%")
    note = "The last periods of the history, hidden from the forecasts that are tested."
    kit.setting("TestPeriods", "Periods to test on", TEST_PERIODS, Between(2, 24, whole=True), note)
    note = "In the test, each period starts with this many periods' forecast in stock, raised to whole units."
    kit.setting("Cover", "Stock, in periods of forecast", 1, Between(0.1, 60), note)
    kit.require("FastShare<=MediumShare", "On Settings, Fast movers must not be above Fast and medium movers.")
    kit.require("RecentPeriods<=Span", "On Settings, Recent periods must not be above Periods to forecast from.")


def _windows(kit: Kit) -> None:
    """Earlier is what the test learns from, Actual what it is scored on, and Latest what the next forecast uses."""
    kit.require(
        f"PeriodCount>=TestPeriods+{MIN_HISTORY}",
        f"This needs {MIN_HISTORY} periods to learn from and {{TestPeriods}} to test on, but has {{PeriodCount}}.",
    )
    for name, first, last in (
        ("Earlier", "PeriodCount-TestPeriods-Span+1", "PeriodCount-TestPeriods"),
        ("Actual", "PeriodCount-TestPeriods+1", "PeriodCount"),
        ("Latest", "PeriodCount-Span+1", "PeriodCount"),
    ):
        kit.define(name, f"INDEX(History,1,MAX(1,{first})):INDEX(History,PartCount,{last})")
    kit.define("LatestPeriods", "INDEX(Periods,1,MAX(1,PeriodCount-Span+1)):INDEX(Periods,1,PeriodCount)")


def _details(kit: Kit, parts: Extent, names: list[str], prices: Floats, order_lines: Floats) -> None:
    kit.input_list(
        "Part details",
        "Each part once, in any order. Price and order lines may be empty.",
        Extent("Detail", parts.capacity),
        "parts",
        Field("Part", "DetailParts", names),
        Field("Price", "DetailPrices", list(prices), Between(optional=True), MONEY),
        Field("Order lines", "DetailLines", list(order_lines), Between(optional=True), WHOLE),
    )
    kit.working("Priced", "Parts with a price", "COUNT(Price)")
    kit.warn("AND(Priced>0,Priced<PartCount)", "Parts with no price add no inventory value: {PartCount-Priced}.")
    kit.warn(
        "AND(COUNT(GivenLines)>0,COUNT(GivenLines)<PartCount)",
        "For parts with no order lines, periods with demand are counted: {PartCount-COUNT(GivenLines)}.",
    )


def _looked_up(column: str) -> str:
    cell = f"INDEX({column},[@DetailRow],1)"
    return f'IF(ISNUMBER([@DetailRow]),IF(ISNUMBER({cell}),{cell},""),"")'


def _treatment(window: str) -> list[Column]:
    """The columns from order lines to both forecasts, named after their window."""
    lines = f'IF(ISNUMBER([@GivenLines]),[@GivenLines],COUNTIF(INDEX({window},[#row],0),">0"))'
    spiky = f'({window}Mover<>"Slow")*(ROUND({window}Ratio,12)>Threshold)'
    calm, yes = AVERAGE.format(f"NORMALIZE_DEMAND({window},Threshold,Passes)"), f'({window}Treated="Yes")'
    return [
        Column("Part", "Parts"),
        Column("Order lines", lines, WHOLE, f"{window}Lines"),
        Column("Mover", f'MOVER_CLASS({window}Lines,FastShare,MediumShare)&{{""}}', name=f"{window}Mover", width=11),
        Column("SD / mean", f"SPIKE_RATIO({window})", DECIMAL, f"{window}Ratio"),
        Column("Normalized", f'IF({spiky},"Yes","")', name=f"{window}Treated", width=14, marks={"Yes": "warning"}),
        Column("Forecast before", AVERAGE.format(window), DECIMAL, f"{window}Before"),
        Column("Forecast after", f"{yes}*{calm}+(1-{yes})*{window}Before", DECIMAL, f"{window}After"),
    ]


def _mse(forecast: str) -> str:
    return f'FORECAST_ERROR(Actual,{forecast}+0*Actual,"MSE")'


def _stock(forecast: str) -> str:
    return f"ROUNDUP(ROUND(Cover*{forecast},9),0)"


def _met(stock: str, column: int = 2) -> str:
    """Times {1}, a single part's value is still an array, which Calc needs."""
    return f"INDEX(FIRST_FILL(Actual,{stock}),0,{column})*{{1}}"


def _before_and_after(kit: Kit) -> None:
    explanation = (
        "How the forecasts did in the test periods. Availability is the share of demands met at once, in full."
    )
    page = kit.page("Before and after", "What normalizing saves, and what it costs", explanation)
    page.worksheet.fit_to_pages(1, 1)
    treated = '(EarlierTreated="Yes")'
    page.figures(
        Figure("Parts normalized", f"SUM(1*{treated})", WHOLE, "=" + sentence("of {PartCount}")),
        Figure(
            "Rarely used among them",
            f"SUM({treated}*(MMULT(1*(Earlier>0),TRANSPOSE(1+0*INDEX(Earlier,1,0)))<COLUMNS(Earlier)/2))",
            WHOLE,
            "They have demand in under half of their periods. On such parts the rule mostly erases real demand.",
        ),
    )

    def chart(title: str, values: str, colour: str, axis: dict[str, object]) -> Chart:
        series = [Series(title, values, colour=colour)]
        return Chart(f"{title} of the normalized parts", "TreatedName", series, "categories", y_axis={"min": 0} | axis)

    page.charts(
        chart("Inventory", "TreatedValue", BLUE, {"num_format": WHOLE}),
        chart("Availability", "TreatedFill", TEAL, {"num_format": "0%", "max": 1}),
    )
    plain = "MOVING_AVG(Earlier,Span)"
    forecasts = {
        "Before": ("MseBefore", "StockBefore", "MetBefore"),
        "After": ("MseAfter", "StockAfter", "MetAfter"),
        "Plain average": (_mse(plain), _stock(plain), _met(_stock(plain))),
        "Zero forecast": (_mse("0"), "0", "0"),
    }
    errors, stocks, met = zip(*forecasts.values(), strict=True)
    price = "IF(Priced=0,1,IFERROR(Price+0,0))"
    for group, heading, chosen in (("Treated", "The normalized parts", treated), ("All", "All parts", "(Wanted>=0)")):
        change = f'IF([#row]=1,"",IFERROR([@{group}{{0}}]/INDEX({group}{{0}},1,1)-1,""))'
        points = f'IF([#row]=1,"",IFERROR(100*([@{group}Fill]-INDEX({group}Fill,1,1)),""))'
        page.heading(heading)
        page.highlight(page.area(page.row + 2, 0, 1, 7), "TRUE", "total")
        page.table(
            len(forecasts),
            Column("Forecast", list(forecasts), name=f"{group}Name"),
            Column(
                "MSE",
                Formulas(f'IF(SUM(1*{chosen})=0,"",SUM({chosen}*{mse})/SUM(1*{chosen}))' for mse in errors),
                DECIMAL,
                f"{group}Mse",
            ),
            Column(
                '=IF(Priced=0,"Inventory (units)","Inventory value")',
                Formulas(f"SUM({chosen}*{price}*{stock})" for stock in stocks),
                WHOLE,
                f"{group}Value",
                18,
            ),
            Column(
                "Availability",
                Formulas(f'IF(SUM({chosen}*Wanted)=0,"",SUM({chosen}*{n})/SUM({chosen}*Wanted))' for n in met),
                PERCENT,
                f"{group}Fill",
                15,
            ),
            Column("Change in MSE", change.format("Mse"), "+0.0%;-0.0%;0.0%", width=17),
            Column("Change in inventory", change.format("Value"), "+0.0%;-0.0%;0.0%", width=21),
            Column("Change in availability (points)", points, "+0.0;-0.0;0.0", width=21),
        )


def _test(kit: Kit, parts: Extent) -> None:
    explanation = "Classes and forecasts come from the periods before the test; errors and demands met, from the test."
    page = kit.page("Test", "The test, part by part", explanation)
    sides = ("Before", "After")
    page.table(
        parts,
        *_treatment("Earlier"),
        *(Column(f"MSE {side.lower()}", _mse(f"Earlier{side}"), DECIMAL, f"Mse{side}", 14) for side in sides),
        *(Column(f"Stock {side.lower()}", _stock(f"Earlier{side}"), WHOLE, f"Stock{side}") for side in sides),
        Column("Periods with demand", _met("0", column=1), WHOLE, "Wanted", 14),
        *(Column(f"Met {side.lower()}", _met(f"Stock{side}"), WHOLE, f"Met{side}") for side in sides),
    )


def _forecasts(kit: Kit, parts: Extent) -> None:
    explanation = "From the latest periods. Where a part has no count of order lines, each period with demand is one."
    page = kit.page("Forecasts", "Demand per period, from the next period on", explanation)
    page.table(
        len(movers.CLASSES),
        Column("Mover", movers.CLASSES, name="Classes"),
        Column("Parts", "COUNTIF(LatestMover,[@Classes])", WHOLE),
        Column("Share of lines", "IFERROR(SUMIFS(LatestLines,LatestMover,[@Classes])/SUM(LatestLines),0)", "0%"),
        Column("Normalized", 'COUNTIFS(LatestMover,[@Classes],LatestTreated,"Yes")', WHOLE),
    )
    page.table(
        parts,
        *_treatment("Latest"),
        Column("Row in Part details", 'IFERROR(MATCH(TRUE,EXACT(DetailParts,[@Parts]),0),"")', WHOLE, "DetailRow", 13),
        Column("Price", _looked_up("DetailPrices"), MONEY, "Price"),
        Column("Order lines given", _looked_up("DetailLines"), WHOLE, "GivenLines", 13),
    )


def _mark_changes(page: Page, rows: Extent | int, passes: int) -> None:
    """In the table that follows, marks each demand that differs from the one to its left."""
    page.highlight(page.area(page.row + 1, 2, rows, passes), f"C{page.row + 2}<>B{page.row + 2}", "warning")


def _one_part(kit: Kit, latest: Extent, first: str) -> None:
    page = kit.page("One part", "One part, pass by pass", "Its latest history. Each demand that is replaced is marked.")
    kit.choose_part(page, first)
    verdict = 'IF(INDEX(LatestTreated,ShownRow,1)="Yes","normalized","left as it is")'
    page.heading("=" + sentence(f"Part {{ShownPart}}: {{INDEX(LatestMover,ShownRow,1)}} mover, {{{verdict}}}"))
    series = [Series("As it was", "Pass_0", colour=GREY), Series("Normalized", "Pass_4", "line", ORANGE)]
    page.charts(Chart("Demand", "ShownNumber", series, x_title="Period number", y_title="Units"))
    headers = ("As it was", "After pass 1", "After pass 2", "After pass 3", "After all passes")
    measures = f"CHOOSE([#row],AVERAGE(@),STDEVP(@),SPIKE_RATIO(@),{AVERAGE.format('@')})"
    page.table(
        4,
        Column("Measure", ("Mean", "Standard deviation", "SD / mean", "Forecast")),
        *(Column(text, measures.replace("@", f"Pass_{at}"), DECIMAL, width=18) for at, text in enumerate(headers)),
    )
    allowed = '(INDEX(LatestMover,ShownRow,1)<>"Slow")'
    passes = ("0", *(f"{allowed}*MIN({at},Passes)" for at in (1, 2, 3)), f"{allowed}*Passes")
    _mark_changes(page, latest, 4)
    page.table(
        latest,
        Column("Period", "TRANSPOSE(LatestPeriods)", PERIOD),
        *(
            Column(
                text, f"TRANSPOSE(NORMALIZE_DEMAND(INDEX(Latest,ShownRow,0),Threshold,{done}))", TENTHS, f"Pass_{at}"
            )
            for at, (text, done) in enumerate(zip(headers, passes, strict=True))
        ),
        Column("Period number", "LatestNumbers+PeriodCount-LatestCount", WHOLE, "ShownNumber", 16),
    )


def _normalized(kit: Kit, parts: Extent, latest: Extent) -> None:
    explanation = "The latest periods with their spikes replaced, and marked. The Demand sheet stays as it is."
    page = kit.page("Normalized", "The normalized history", explanation)
    yes = '(LatestTreated="Yes")'
    formula = f"{yes}*NORMALIZE_DEMAND(Latest,Threshold,Passes)+(1-{yes})*Latest"
    body = page.area(page.row + 1, 1, parts, latest)
    first = f"B{body.top + 1}"
    was = f"INDEX(Latest,ROW({first})-{body.top},COLUMN({first})-1)"
    page.highlight(body, f"IF(ISNUMBER({first}),{first}<>{was},FALSE)", "warning")
    page.grid(parts, latest, formula, TENTHS, headers="LatestPeriods")


def _worked_example(kit: Kit) -> None:
    page = kit.page("Worked example", "The paper's worked example", "Its Table 2, which rounds the figures shown.")
    page.worksheet.fit_to_pages(1, 1)
    stages = ("as it was", "after pass 1", "after pass 2", "after pass 3")
    after = [f"NORMALIZE_DEMAND(PaperDemand,1.5,{passes})" for passes in range(len(stages))]
    page.examples(
        *(
            example
            for at, stage in enumerate(stages)
            for example in (
                Example(f"Mean {stage}", PAPER_MEANS[at], f"AVERAGE({after[at]})", WHOLE, 0.5),
                Example(f"SD / mean {stage}", PAPER_RATIOS[at], f"SPIKE_RATIO({after[at]})", TENTHS, 0.05),
            )
        ),
        Example("Period 14 at the end", 41, f"INDEX({after[3]},14,1)", WHOLE, 0.5),
        Example("Period 17 at the end", 114, f"INDEX({after[3]},17,1)", WHOLE, 0.5),
    )
    page.figures(
        Figure("Weighted forecast before", "WEIGHTED_AVG(PaperDemand)", DECIMAL),
        Figure("Weighted forecast after", f"WEIGHTED_AVG({after[3]})", DECIMAL),
    )
    _mark_changes(page, len(PAPER_DEMAND), 3)
    page.table(
        len(PAPER_DEMAND),
        Column("Period", range(1, len(PAPER_DEMAND) + 1), WHOLE),
        Column("As it was", PAPER_DEMAND, WHOLE, "PaperDemand"),
        *(Column(f"After pass {at}", after[at], WHOLE, width=14) for at in (1, 2, 3)),
    )
