"""The sheet on which choosing a part shows its history and forecast, and the history sheet that it reads."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from spfc_udfs.planning.inputs.catalogue import period_labels as period_labels
from spfc_udfs.planning.inputs.catalogue import texts
from spfc_udfs.planning.inputs.columns import COLUMNS
from spfc_udfs.planning.plan import Plan
from spfc_udfs.tables.demand.own_plan import HISTORY
from spfc_udfs.tables.model import DemandTable
from workbook_templates.bulk_rows import batches
from workbook_templates.plan.columns import header, number_format
from workbook_templates.plan.live import LivePlan
from workbook_templates.style import DECIMAL, FIRST_ROW, GREY, TEXT, Book, series_look
from workbook_templates.table import write_table

_PLAN_ROW, _HISTORY_ROW, _SEASON_ROW = "$F$4", "$G$4", "$H$4"
_SEASONS, _SEASON_LINES, _LONGEST_SEASON = "Seasons", ("Forecast", "Season, low", "Season, high"), 53
_WHY_ROW, _SERIES_ROW = FIRST_ROW + 2, FIRST_ROW + 31


def write_part_view(book: Book, plan: Plan, live: LivePlan | None = None) -> None:
    live = live or LivePlan(plan)
    table, parts = plan.catalogue.table, live.table
    sheet = book.sheet("Part", "One part", "Choose or type a part number in the yellow cell.", landscape=False)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, 30)
    sheet.set_column(2, 4, 25)
    sheet.set_column(5, 7, 8, None, {"hidden": True})
    shown = int((plan.catalogue.worth * parts["max"].to_numpy()).argmax())

    keys = [key for key in ("part", "store") if key in parts]
    for row, key in enumerate(keys, start=FIRST_ROW):
        sheet.write_string(row, 0, key.capitalize(), book.format("heading"))
        sheet.write_string(row, 1, parts[key].iloc[shown], book.format("input", num_format=TEXT, bold=True))
        refusal = {"error_title": f"No such {key}", "error_message": f"Choose a {key} from the list."}
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": f"={live.cells(key)}"} | refusal)
    # Each sheet is searched on its own, as either may be sorted. EXACT, since MATCH alone ignores case and reads * as
    # a wildcard.
    in_history = [
        f"'{HISTORY}'!{xl_range_abs(FIRST_ROW + 1, at, FIRST_ROW + len(parts), at)}" for at in range(len(keys))
    ]
    for at, columns in ((5, [live.cells(key) for key in keys]), (6, in_history)):
        same = "*".join(f'EXACT({cells},$B${row}&"")' for row, cells in enumerate(columns, start=FIRST_ROW + 1))
        sheet.write_array_formula(FIRST_ROW, at, FIRST_ROW, at, f"{{=MATCH(1,1*{same},0)}}", None, shown + 1)

    def fact(row: int, column: str, look: Any, unknown: str = "") -> None:
        found = f"INDEX({live.cells(column)},{_PLAN_ROW})"
        formula = f'=IF(ISNA({_PLAN_ROW}),"{unknown}",IF({found}="","",{found}))'
        sheet.write_formula(row, int(column != "why"), formula, look, parts[column].iloc[shown])

    why = book.format("total", bold=False, text_wrap=True, indent=1)
    sheet.set_row(_WHY_ROW, 62)
    sheet.merge_range(_WHY_ROW, 0, _WHY_ROW, 4, "", why)
    fact(_WHY_ROW, "why", why, "The plan has no such part.")
    facts = [name for name, column in COLUMNS.items() if column.on_part and name in parts]
    for row, column in enumerate(facts, start=_WHY_ROW + 2):
        if column == "description":
            sheet.set_row(row, 28)
        sheet.write_string(row, 0, header(plan, column), book.format("label"))
        look = {
            "num_format": number_format(column),
            "align": "left",
            "text_wrap": True,
            "bold": column in ("min", "max"),
        }
        fact(row, column, book.format("cell", **look))

    end = _write_series(book, sheet, plan, live, shown)
    chart = book.chart("column", "Demand and forecast", y_title="Units", size=(535, 400), x_axis=label_spacing(table))
    line = book.add_chart({"type": "line"})
    band = [(line, at, series_look("line", GREY, dashed=True)) for at in (3, 4) if plan.season]
    for target, at, look in ((chart, 1, series_look("column", 0)), (line, 2, series_look("line", 1)), *band):
        where = {"categories": ["Part", _SERIES_ROW + 1, 0, end, 0], "values": ["Part", _SERIES_ROW + 1, at, end, at]}
        target.add_series({"name": ["Part", _SERIES_ROW, at]} | where | look)
    chart.combine(line)
    sheet.insert_chart(_WHY_ROW + 2, 2, chart, {"x_offset": 8})


def write_history(book: Book, plan: Plan) -> None:
    table, demand = plan.catalogue.table, plan.catalogue.demand
    keys = {"Part": table.parts} | ({"Store": texts(table, "store")} if "store" in table.details else {})
    sheet = book.sheet(HISTORY, HISTORY, "As it was planned on, after returns, replacements and one-offs. Blank is 0.")
    for at, (name, values) in enumerate(keys.items()):
        sheet.set_column(at, at, min(40, max(10, 1.25 * max(map(len, values)) + 2)))
        sheet.write_string(FIRST_ROW, at, name, book.format("header"))
    last = len(keys) + len(table.periods) - 1
    sheet.set_column(len(keys), last, 11)
    sheet.freeze_panes(FIRST_ROW + 1, len(keys))
    sheet.fit_to_pages(0, 0)
    sheet.fit_page = False
    sheet.repeat_rows(FIRST_ROW)
    sheet.repeat_columns(0)
    for at, label in enumerate(period_labels(table), start=len(keys)):
        sheet.write_string(FIRST_ROW, at, label, book.format("header", align="right"))
    rows = range(FIRST_ROW + 1, FIRST_ROW + 1 + len(demand))
    letters = [xl_col_to_name(at) for at in range(len(keys), last + 1)]

    def cells() -> Iterator[str]:
        for parts, lines in batches(rows):
            named = (sheet.column_cells(at, lines, values[parts], None) for at, values in enumerate(keys.values()))
            found = [list(each) for each in zip(*named, strict=True)]
            used = np.nonzero(demand[parts])
            for row, at, amount in zip(*(each.tolist() for each in (*used, demand[parts][used])), strict=True):
                found[row].append(f'<c r="{letters[at]}{lines[row] + 1}"><v>{amount:.16G}</v></c>')
            yield from map("".join, found)

    sheet.end_with(rows, last, cells)


def label_spacing(table: DemandTable) -> dict[str, Any]:
    """Chart axis options that show about six period labels."""
    return {"interval_unit": max(1, -(-len(table.periods) // 5))}


def write_seasons(book: Book, plan: Plan) -> None:
    """The forecast of each seasonal part, and the band that the season lies in nine times in ten."""
    if plan.season is None:
        return
    rows, steps = _seasonal(plan), np.arange(steps_ahead(plan))
    columns = {"Number": rows + 1}
    for name, values in zip(_SEASON_LINES, plan.season, strict=True):
        columns |= {f"{name} +{step + 1}": values[rows, step % values.shape[1]] for step in steps}
    sheet = book.sheet(_SEASONS, _SEASONS, "For the Part sheet's chart.")
    write_table(book, sheet, pd.DataFrame(columns))
    sheet.hide()


def _seasonal(plan: Plan) -> np.ndarray:
    return np.flatnonzero(~np.isnan(plan.season.factors[:, 0]) if plan.season else [])


def steps_ahead(plan: Plan) -> int:
    """How many periods ahead the chart shows."""
    if plan.season:
        return min(max(plan.season.factors.shape[1], 12), _LONGEST_SEASON)
    return max(2, min(plan.catalogue.year, len(plan.catalogue.table.periods) // 3))


def _write_series(book: Book, sheet: Worksheet, plan: Plan, live: LivePlan, shown: int) -> int:
    """The chart's numbers. Returns their last row."""
    table, steps, seasonal = plan.catalogue.table, steps_ahead(plan), _seasonal(plan)
    for at, name in enumerate((table.unit.capitalize(), "Demand", *_SEASON_LINES[: 3 if plan.season else 1])):
        sheet.write_string(_SERIES_ROW, at, name, book.format("header", align="right" if at else "left"))
    first = 1 + ("store" in table.details)
    history = xl_range_abs(FIRST_ROW + 1, first, FIRST_ROW + len(table.parts), first + len(table.periods) - 1)
    for at, label in enumerate(period_labels(table)):
        demand = f"=IFERROR(N(INDEX('{HISTORY}'!{history},{_HISTORY_ROW},{at + 1})),0)"
        sheet.write_string(_SERIES_ROW + 1 + at, 0, label, book.format("cell"))
        sheet.write_formula(
            _SERIES_ROW + 1 + at, 1, demand, book.format("cell", align="right"), plan.catalogue.demand[shown, at]
        )

    flat, look = f"IFERROR(INDEX({live.cells('forecast')},{_PLAN_ROW}),0)", book.format("cell", num_format=DECIMAL)
    seasons = f"{_SEASONS}!{xl_range_abs(FIRST_ROW + 1, 0, FIRST_ROW + len(seasonal), 3 * steps)}"
    if plan.season:
        search = f"=IFERROR(MATCH(INDEX({live.cells('number')},{_PLAN_ROW}),INDEX({seasons},0,1),0),0)"
        sheet.write_formula(
            FIRST_ROW, 7, search, None, int(seasonal.searchsorted(shown)) + 1 if shown in seasonal else 0
        )
    for step in range(steps):
        row, saved = _SERIES_ROW + 1 + len(table.periods) + step, plan.parts.forecast.iloc[shown]
        sheet.write_string(row, 0, f"+{step + 1}", book.format("cell"))
        if plan.season is None:
            sheet.write_formula(row, 2, f"={flat}", look, saved)
        for line, values in enumerate(plan.season or ()):
            formula = f"=IF({_SEASON_ROW}=0,{flat},INDEX({seasons},{_SEASON_ROW},{line * steps + step + 2}))"
            sheet.write_formula(
                row, 2 + line, formula, look, values[shown, step % values.shape[1]] if shown in seasonal else saved
            )
    return row
