"""The first page of a plan: its key figures and charts, with the sheet that holds the charts' numbers."""

from typing import Any

import pandas as pd
from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.engine.classify.demand_pattern import CLASSES
from spfc_udfs.planning.inputs.catalogue import period_labels
from spfc_udfs.planning.output.summary import Comparison, outcome_of, summary
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.policy.outcome import Outcome
from workbook_templates.plan.columns import header, number_format
from workbook_templates.plan.live import LivePlan
from workbook_templates.plan.part_view import label_spacing
from workbook_templates.style import FIRST_ROW, GREY, LINE_HEIGHT, PALE, PERCENT, WHITE, WHOLE, Book, series_look
from workbook_templates.table import lines_needed, write_table

_DATA = "Chart data"
_TILES, _TILE_PIXELS, _LINE_CHARACTERS = 6, 205, 190
_CHART = (_TILES * _TILE_PIXELS // 2 - 6, 300)


def write_summary(book: Book, plan: Plan, live: LivePlan | None = None) -> None:
    said, live = summary(plan), live or LivePlan(plan)
    sheet = book.sheet("Summary", "Stock plan", landscape=False)
    _write_sentences(book, sheet, 1, [said.lead], "note")
    sheet.set_column_pixels(0, _TILES - 1, _TILE_PIXELS)
    sheet.fit_to_pages(1, 1)
    changed = "+".join(f"({live.cells(level)}<>{live.cells(f'written_{level}')})" for level in ("min", "max"))
    stale = "Levels have been typed since. The six totals follow them; plan again for the other figures."
    sheet.write_formula(2, 0, f'=IF(IFERROR(SUMPRODUCT({changed}),1)>0,"{stale}","")', book.format("heading"), "")

    row = _write_sentences(book, sheet, FIRST_ROW, said.doubts, "warning")
    for comparison in said.comparisons:
        row = _write_lines(book, sheet, plan, row, comparison) + 1
    formulas, edge = _tile_formulas(live), {"align": "center", "right": 5, "right_color": WHITE}
    sheet.set_row(row, 22)
    sheet.set_row(row + 1, 30)
    for at, (key, (name, figure)) in enumerate(said.tiles.items()):
        sheet.write_string(row, at, name, book.format("note", bg_color=PALE, **edge))
        look = book.format("figure", num_format=WHOLE, **edge)
        if key in formulas:
            sheet.write_formula(row + 1, at, formulas[key], look, figure)
        else:
            sheet.write_number(row + 1, at, figure, look)
    row = _write_sentences(book, sheet, row + 3, said.remarks, "wrap")
    for number, chart in enumerate(_charts(book, plan)):
        place = {"x_offset": 3 * (number % 2), "y_offset": (_CHART[1] + 10) * (number // 2)}
        sheet.insert_chart(row, number % 2 * _TILES // 2, chart, place)


def _write_sentences(book: Book, sheet: Worksheet, row: int, sentences: list[str], role: str) -> int:
    """Returns the row for what comes next."""
    for line, sentence in enumerate(sentences, start=row):
        sheet.set_row(line, LINE_HEIGHT * lines_needed(sentence, _LINE_CHARACTERS) + 4)
        sheet.merge_range(line, 0, line, _TILES - 1, "", book.format(role))
        sheet.write_string(line, 0, sentence, book.format(role, text_wrap=True))
    return row + len(sentences) + bool(sentences)


def write_chart_data(book: Book, plan: Plan) -> None:
    sheet = book.sheet(_DATA, _DATA, "The numbers behind the Summary's charts.", landscape=False)
    sheet.set_column(0, 4, 24)
    for row, data in chart_tables(plan):
        formats = {name: PERCENT if "vailability" in name else WHOLE for name in data if data[name].dtype.kind in "fi"}
        write_table(book, sheet, data, row, formats=formats, widths=dict.fromkeys(data, 24), main=False)


def _write_lines(book: Book, sheet: Worksheet, plan: Plan, row: int, comparison: Comparison) -> int:
    """Returns the first free row."""
    title, remarks, lines, main = comparison
    headers = [title, *(header(plan, name) for name in Outcome._fields[:-1]), "Orders a year", remarks]
    sheet.set_row(row, 20)
    for at, text in enumerate(headers):
        sheet.write_string(row, at, text, book.format("header", align="right" if at else "left"))
    for line, (name, figures, remark) in enumerate(lines, start=row + 1):
        role = "figure" if name == main else "cell"
        sheet.set_row(line, 24 if name == main else 18)
        sheet.write_string(line, 0, name, book.format(role, font_size=10))
        for at, (column, figure) in enumerate(figures._asdict().items(), start=1):
            sheet.write(
                line,
                at,
                "-" if pd.isna(figure) else figure,
                book.format(role, num_format=number_format(column), align="right"),
            )
        sheet.write_string(line, _TILES - 1, remark, book.format(role, "note", font_size=10, bold=False, align="right"))
    return row + 1 + len(lines)


def _tile_formulas(live: LivePlan) -> dict[str, str]:
    """By which they follow the Plan sheet."""
    total = f"=SUMPRODUCT({{}},{live.cells('price')})" if live.plan.catalogue.priced else "=SUM({})"
    totals = {column: total.format(live.cells(column)) for column in ("min", "max", "order_now")}
    counts = {"stocked": "max", "ordered": "order_now"}
    return totals | {key: f'=COUNTIF({live.cells(column)},">0")' for key, column in counts.items()}


def _charts(book: Book, plan: Plan) -> list[Chart]:
    table, measure = plan.catalogue.table, "value" if plan.catalogue.priced else "units"
    (curve, marks, *others, ahead), money = chart_tables(plan), {"num_format": WHOLE, "min": 0}
    lowest = pd.concat([data.iloc[:, -2] for _, data in (curve, marks)]).fillna(1).min()
    shares = {"num_format": "0%", "min": min(lowest, 0.8) // 0.1 / 10, "max": 1, "major_unit": 0.1}
    plain: dict[str, Any] = {"size": _CHART, "y_axis": money}

    def series(top: int, rows: int, left: int = 0) -> dict[str, Any]:
        return {
            name: [_DATA, top + 1, left + at, top + rows, left + at] for at, name in enumerate(("categories", "values"))
        }

    trade = book.chart("scatter", f"Average stock {measure} against availability", x_axis=shares, **plain)
    trade.add_series({"name": "Best use of the money"} | series(curve[0], len(curve[1])) | series_look("line", 0))
    for number, name in enumerate(marks[1]["Levels"]):
        look = series_look("points", 2 - number)
        look["marker"] |= {"size": 10}
        trade.add_series({"name": name} | series(marks[0] + number, 1, 1) | look)
    charts = [trade]
    if plan.parts.on_hand.notna().any():
        titles = [f"Stock {measure} from today's shelf", f"Purchases so far, {measure}"]
        charts = [book.chart("line", title, x_axis={"interval_unit": 6}, **plain) for title in titles] + charts
        for at in range(1, ahead[1].shape[1]):
            is_ours, values = at < 3, [_DATA, ahead[0] + 1, at, ahead[0] + len(ahead[1]), at]
            look = series_look("line", 0) if is_ours else series_look("line", GREY, dashed=True)
            named = {"name": "This plan" if is_ours else "Today's levels", "values": values}
            charts[1 - at % 2].add_series(series(ahead[0], len(ahead[1])) | named | look)
    titles = ["Parts by demand pattern", f"Exceptions: {measure} at stake", f"Demand {measure} per {table.unit}"]
    looks = _labelled(2), _labelled(1), series_look("column", 0)
    for title, look, axis, (row, data) in zip(titles, looks, ({}, {}, label_spacing(table)), others, strict=True):
        charts.append(book.chart("column", title, x_axis=axis, legend=False, **plain))
        charts[-1].add_series({"name": [_DATA, row, 1]} | series(row, len(data)) | look)
    return charts


def chart_tables(plan: Plan) -> list[tuple[int, pd.DataFrame]]:
    """Each with its header's row. The second marks points on the first."""
    catalogue, curve = plan.catalogue, plan.curve
    measure = "Value" if catalogue.priced else "Units"
    marks = {"This plan": plan.expected}
    if plan.choices is not None:
        marks = {each.choice: outcome_of(each) for each in plan.choices.iloc[[-1, 0]].itertuples()}
    classes = plan.parts["class"].value_counts().reindex(CLASSES, fill_value=0)
    at_stake = plan.exceptions.groupby("exception")["money" if catalogue.priced else "units"].sum().nlargest(7)
    tables = [
        pd.DataFrame({"Availability": curve.availability, measure: curve.average_value}),
        pd.DataFrame(
            [(name, each.availability, each.average_value) for name, each in marks.items()],
            columns=["Levels", "Availability", measure],
        ),
        pd.DataFrame({"Demand pattern": CLASSES, "Parts": classes.to_numpy()}),
        pd.DataFrame({"Exception": list(at_stake.index) or ["None"], measure: list(at_stake) or [0]}),
        pd.DataFrame({"Period": period_labels(catalogue.table), measure: catalogue.worth @ catalogue.demand}),
        pd.DataFrame({"At the start of": plan.months["from"]}),
    ]
    for prefix, name in (("", "This plan"), ("today_", "Today's levels")):
        if f"{prefix}stock_value" in plan.months:
            tables[-1][f"{name}: stock"] = plan.months[f"{prefix}stock_value"]
            tables[-1][f"{name}: bought so far"] = plan.months[f"{prefix}purchase_value"].cumsum().shift(fill_value=0)
    rows = [FIRST_ROW + sum(len(earlier) + 2 for earlier in tables[:number]) for number in range(len(tables))]
    return list(zip(rows, tables, strict=True))


def _labelled(colour: int) -> dict[str, object]:
    labels = {"value": True, "num_format": WHOLE, "font": {"size": 9}}
    return series_look("column", colour) | {"data_labels": labels}
