"""The Backtest sheet: what was promised against what was reached, on the planner's own last periods."""

from spfc_udfs.planning.output.summary import GROUPS
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.policy.outcome import Outcome
from spfc_udfs.tables.phrases import counted
from workbook_templates.plan.columns import write_columns
from workbook_templates.style import FIRST_ROW, GREY, WHOLE, Book, series_look

_CHART, _CHART_ROWS = (530, 340), 18
_COLUMNS = ["rule", "availability", "availability_promised", *Outcome._fields[1:], "parts", "fill_rate"]
_OF_SERVICE = ["promised", "reached", "demanded_served", "stock_value"]
_GLOSSARY = (
    "Availability: of all demands (a request, or else a part in a period), the share served in full from the shelf.",
    "Value filled: of the value that was asked for, the share served from the shelf.",
    "Each rule runs for up to two years before the replay, so it starts from a settled store, not full shelves.",
    "Fill rate: the share of a part's units served from the shelf, averaged over the parts with demand.",
    "Textbook rule: an SBA forecast with a normal safety stock. Overrides are left out of every rule.",
)
_ON_SERVICE = (
    "Service reached: the share of parts whose min covered all demand in the first lead time, asked for or not.",
    "Demanded parts served in full: the same, among the parts that had demand in that lead time.",
)
_ON_CURRENT = (
    "Your min/max is today's, so it may have been set with hindsight. The plan learns from it, and shares that.",
)
_ON_MATCHED = (
    "Same availability or money: as near to yours as the plan could foresee. Steady and vital parts stay stocked.",
)
_ON_SAME_MINS = (
    "Same money: your mins' total value, placed by this plan, with your order sizes. It favours cheap parts.",
)


def write_backtest(book: Book, plan: Plan) -> None:
    test, table = plan.backtest, plan.catalogue.table
    if test is None:
        book.sheet("Backtest", "Backtest", "The history is too short to hold back a lead time and replay it.")
        return
    explanation = (
        f"Planned without the last {counted(test.periods, table.unit)}, whose every demand was then replayed"
        f"{' by the day' * bool(plan.catalogue.requests)}, for {counted(test.parts, 'part')}."
        + f" But {test.caveat}."
        * bool(test.caveat)
    )
    sheet = book.sheet("Backtest", "Backtest", explanation, landscape=False)
    sheet.fit_to_pages(1, 1)
    of_service = plan.settings.availability is None
    groups = [name for name in GROUPS if name in test.rules and test.rules[name].notna().any()]
    columns = [*_COLUMNS[:2], *groups, *_COLUMNS[2:], *_OF_SERVICE * of_service]
    sheet.set_column(0, 0, 27)
    sheet.set_column(1, len(columns), 18 if len(columns) < 10 else 14)

    def heading(row: int, text: str) -> int:
        sheet.write_string(row, 0, text, book.format("heading"))
        return row + 1

    row = write_columns(
        book, sheet, plan, test.rules[columns], heading(FIRST_ROW, "Against the textbook rule"), main=False
    )
    if test.against_current is not None:
        row = heading(row + 1, "Against your current min/max, on the parts that have one")
        row = write_columns(book, sheet, plan, test.against_current[columns], row, main=False)
    lines = _GLOSSARY + _ON_SERVICE * of_service
    if test.against_current is not None:
        lines += _ON_CURRENT + (_ON_SAME_MINS if of_service else _ON_MATCHED)
    if plan.catalogue.requests:
        lines += ("Slow parts are asked for less than monthly, and busy parts more often.",)
    if test.first_demands:
        lines += (
            f"Parts not used before: they had {test.first_demands:.1%} of the demands, which count like all others.",
        )
    for line in lines:
        row += 1
        sheet.write_string(row, 0, line, book.format("note", font_size=9))

    charts_row = row + 2
    first = heading(charts_row + _CHART_ROWS, "At other targets") + 1
    by_level = test.by_level if of_service else test.by_level.rename(columns={"promised": "asked"})
    last = write_columns(book, sheet, plan, by_level, first - 1, main=False) - 1

    shares = {
        "num_format": "0%",
        "max": 1,
        "min": min(0.5 if of_service else 0.7, test.by_level.filter(like="reached").min().min() // 0.1 / 10),
    }
    honesty = book.chart(
        "scatter", "Is the promise kept?", "Promised", "Reached", size=_CHART, x_axis=shares, y_axis=shares
    )
    measure = "Stock value" if plan.catalogue.priced else "Stock units"
    money = {"num_format": WHOLE, "min": 0}
    what = "service" if of_service else "availability"
    cost = book.chart("scatter", f"What {what} costs", "Reached", measure, size=_CHART, x_axis=shares, y_axis=money)
    for chart, name, across, up, look in (
        (honesty, "This plan", 0, 1, series_look("line", 0)),
        (honesty, "Textbook rule", 0, 3, series_look("line", 1)),
        (honesty, "As promised", 0, 0, series_look("line", GREY, dashed=True)),
        (cost, "This plan", 1, 2, series_look("line", 0)),
        (cost, "Textbook rule", 3, 4, series_look("line", 1)),
    ):
        categories, values = (["Backtest", first, at, last, at] for at in (across, up))
        chart.add_series({"name": name, "categories": categories, "values": values} | look)
    sheet.insert_chart(charts_row, 0, honesty)
    sheet.insert_chart(charts_row, 0, cost, {"x_offset": _CHART[0] + 10})
