"""The first page of a plan: its key figures and four charts, with the sheet that holds the charts' numbers."""

from typing import Any

import pandas as pd
from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.engine.classify.demand_pattern import CLASSES
from spfc_udfs.planning.inputs.catalogue import period_labels
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.policy.outcome import Outcome
from spfc_udfs.planning.settings import CURRENT
from spfc_udfs.tables.phrases import counted, percent
from workbook_templates.plan.columns import header, number_format
from workbook_templates.plan.live import LivePlan
from workbook_templates.plan.part_view import label_spacing
from workbook_templates.style import FIRST_ROW, PALE, PERCENT, WHITE, WHOLE, Book, series_look
from workbook_templates.table import write_table

_DATA = "Chart data"
_TILES, _TILE_PIXELS = 6, 215
_CHART = (_TILES * _TILE_PIXELS // 2 - 6, 260)
_Line = tuple[str, Outcome, str]  # its name, its figures, and a remark


def write_summary(book: Book, plan: Plan, live: LivePlan | None = None) -> None:
    table, settings = plan.catalogue.table, plan.settings
    labels = period_labels(table)
    target = f"{'Cycle service' if settings.availability is None else 'Availability'} target {percent(settings.target)}"
    if len(set(plan.catalogue.service)) > 1:
        target += ", or the part's own or its criticality's"
    if CURRENT in (settings.availability, settings.budget):
        target = "Matched to today's levels"
    explanation = (
        f"From {table.source or 'the table'}: {counted(len(table.periods), table.unit)}, {labels[0]} to {labels[-1]}. "
        f"{target}. Availability is the share of demands served in full from the shelf."
    )
    sheet = book.sheet("Summary", "Stock plan", explanation)
    sheet.set_column_pixels(0, _TILES - 1, _TILE_PIXELS)
    sheet.fit_to_pages(1, 1)

    row = FIRST_ROW
    if plan.choices is not None:
        compared = int(plan.parts.current_min[plan.catalogue.worth > 0].notna().sum())
        lines = [(each.choice, _outcome(each), each.option) for each in plan.choices.itertuples()]
        row = (
            _write_lines(
                book, sheet, plan, row, f"Your choice ({counted(compared, 'part')})", "To plan it", lines, "This plan"
            )
            + 1
        )
    evidence = _evidence(plan)
    if plan.choices is not None and compared == len(plan.parts):
        evidence = evidence[1:]
    if evidence:
        row = _write_lines(book, sheet, plan, row, "This plan", "Parts", evidence, "Expected") + 1

    tiles, edge = _tiles(plan, live or LivePlan(plan)), {"align": "center", "right": 5, "right_color": WHITE}
    sheet.set_row(row, 22)
    sheet.set_row(row + 1, 30)
    for at, (name, figure, formula) in enumerate(tiles):
        sheet.write_string(row, at, name, book.format("note", bg_color=PALE, **edge))
        look = book.format("figure", num_format=WHOLE, **edge)
        if formula:
            sheet.write_formula(row + 1, at, formula, look, figure)
        else:
            sheet.write_number(row + 1, at, figure, look)
    for number, chart in enumerate(_charts(book, plan)):
        place = {"x_offset": 3 * (number % 2), "y_offset": (_CHART[1] + 10) * (number // 2)}
        sheet.insert_chart(row + 3, number % 2 * _TILES // 2, chart, place)


def write_chart_data(book: Book, plan: Plan) -> None:
    sheet = book.sheet(_DATA, _DATA, "The numbers behind the Summary's charts.", landscape=False)
    sheet.set_column(0, 1, 24)
    for row, data in _chart_tables(plan):
        formats = {name: PERCENT if "vailability" in name else WHOLE for name in data if data[name].dtype.kind in "fi"}
        write_table(book, sheet, data, row, formats=formats, widths=dict.fromkeys(data, 24), main=False)


def _outcome(row: Any) -> Outcome:
    return Outcome(*(getattr(row, name) for name in Outcome._fields))


def _evidence(plan: Plan) -> list[_Line]:
    lines, table = [("Expected", plan.expected, f"{len(plan.parts):,}")], plan.catalogue.table
    if test := plan.backtest:
        a_year = plan.catalogue.year / test.periods
        names = f"Backtest, last {counted(test.periods, table.unit)}", "Textbook rule, same backtest"
        for name, rule in zip(names, test.rules.itertuples(), strict=True):
            lines.append((name, _outcome(rule)._replace(orders=rule.orders * a_year), f"{test.parts:,}"))
    return lines


def _write_lines(
    book: Book, sheet: Worksheet, plan: Plan, row: int, title: str, remarks: str, lines: list[_Line], main: str
) -> int:
    """Returns the first free row."""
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


def _tiles(plan: Plan, live: LivePlan) -> list[tuple[str, float, str]]:
    """Name, figure, and the formula by which it follows the Plan sheet."""
    parts, worth, priced = plan.parts, plan.catalogue.worth, plan.catalogue.priced
    measure = "value" if priced else "units"

    def total(column: str) -> tuple[float, str]:
        formula = (
            f"=SUMPRODUCT({live.cells(column)},{live.cells('price')})" if priced else f"=SUM({live.cells(column)})"
        )
        return float(worth @ parts[column].fillna(0)), formula

    return [
        ("Parts to stock", int((parts["max"] > 0).sum()), f'=COUNTIF({live.cells("max")},">0")'),
        (f"Stock {measure} at the min", *total("min")),
        (f"Stock {measure} at the max", *total("max")),
        (f"To order now, {measure}", *total("order_now")),
        ("Parts to order now", int((parts.order_now > 0).sum()), "=OrderCount"),
        (
            "Parts to look at",
            len(plan.exceptions.drop_duplicates([key for key in ("part", "store") if key in parts])),
            "",
        ),
    ]


def _charts(book: Book, plan: Plan) -> list[Chart]:
    table, measure = plan.catalogue.table, "value" if plan.catalogue.priced else "units"
    (curve, marks, *others), money = _chart_tables(plan), {"num_format": WHOLE, "min": 0}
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
    titles = "Parts by demand pattern", f"Exceptions: {measure} at stake", f"Demand {measure} per {table.unit}"
    looks = _labelled(2), _labelled(1), series_look("column", 0)
    for title, look, axis, (row, data) in zip(titles, looks, ({}, {}, label_spacing(table)), others, strict=True):
        charts.append(book.chart("column", title, x_axis=axis, legend=False, **plain))
        charts[-1].add_series({"name": [_DATA, row, 1]} | series(row, len(data)) | look)
    return charts


def _chart_tables(plan: Plan) -> list[tuple[int, pd.DataFrame]]:
    """In the charts' order, each with its header's row. The second marks points on the first."""
    catalogue, curve = plan.catalogue, plan.curve
    measure = "Value" if catalogue.priced else "Units"
    marks = {"This plan": plan.expected}
    if plan.choices is not None:
        marks = {each.choice: _outcome(each) for each in plan.choices.iloc[[-1, 0]].itertuples()}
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
    ]
    rows = [FIRST_ROW + sum(len(earlier) + 2 for earlier in tables[:number]) for number in range(len(tables))]
    return list(zip(rows, tables, strict=True))


def _labelled(colour: int) -> dict[str, object]:
    labels = {"value": True, "num_format": WHOLE, "font": {"size": 9}}
    return series_look("column", colour) | {"data_labels": labels}
