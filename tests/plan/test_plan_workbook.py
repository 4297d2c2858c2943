import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_col_to_name

from spfc_udfs.planning.plan import make_plan
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.simulated_plant import simulated_plant
from tests.plan.stores import table as monthly
from workbook_templates.plan import workbook

AWKWARD = ["00417", "12E3", "=A1", "ab", "AB", "a*", "417", "{=1+1}"]


def tiles(rows):
    rows = list(rows)
    at = next(at for at, row in enumerate(rows) if row[0] == "Parts to stock")
    return dict(zip(rows[at], rows[at + 1], strict=True))


def as_frame(rows):
    frame = pd.DataFrame(rows[4:], columns=rows[3])
    return frame[frame.Part != ""]


@pytest.fixture(scope="module")
def plan():
    table, _ = simulated_plant(20)
    details = table.details.assign(replaced_by="", description="@SUM(1) <&> _x000D_", supplier=["B", "a"] * 10)
    table = replace(table, parts=AWKWARD + table.parts[len(AWKWARD) :], details=details)
    return make_plan(table, PlanSettings(method="SBA", availability=0.95))


@pytest.fixture(params=["small", "large"])
def path(request, plan, tmp_path, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(workbook, "LARGE_PLAN", 0)
    workbook.write_plan(plan, tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def test_the_plan_sheet_holds_the_plan_with_text_as_text(plan, path):
    book = openpyxl.load_workbook(path, data_only=True)
    assert book.sheetnames[:7] == ["Summary", "Plan", "Orders", "Exceptions", "Part", "Backtest", "Notes"]
    assert book.custom_doc_props["spfc format"].value == 3
    sheet = book["Plan"]
    columns = {cells[0].value: cells[1:] for cells in sheet.iter_cols(min_row=4)}
    assert [cell.value for cell in columns["Part"]] == plan.parts.part.tolist()
    assert {cell.data_type for cell in columns["Part"] + columns["Description"]} == {"s"}
    assert [cell.value for cell in columns["Reorder point"]] == plan.parts.reorder_point.tolist()
    assert sheet.auto_filter.ref.startswith("A4:")
    assert tiles(book["Summary"].values)["Stock value at the min"] == pytest.approx(plan.parts.stock_value.sum())
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile(path).namelist()) == 10


def test_every_saved_result_is_what_libreoffice_works_out(path, calc):
    saved = CalamineWorkbook.from_path(path)
    for name, rows in calc.recalculated(path).items():
        for theirs, ours in zip(rows, saved.get_sheet_by_name(name).to_python(skip_empty_area=False), strict=False):
            ours = [cell if not isinstance(cell, date) else (cell - date(1899, 12, 30)).days for cell in ours]
            assert theirs[: len(ours)] == pytest.approx(ours), name


def test_choosing_a_part_shows_that_part_in_libreoffice(plan, path, calc):
    with calc.open(path) as book:
        for row, part in enumerate(AWKWARD):
            book.set("Part!B4", part)
            book.recalculate()
            assert book.value("Part!A6") == plan.parts.why[row]
            assert dict(book.read("Part!A8:B32"))["Reorder point"] == plan.parts.reorder_point[row]
            assert [cells[0] for cells in book.read("Part!B36:B95")] == plan.catalogue.demand[row].tolist()
            assert book.value("Part!C96") == pytest.approx(plan.parts.forecast[row])


def test_a_seasonal_part_is_drawn_with_its_band_and_says_so(tmp_path, calc):
    winter = 1 + 0.9 * np.cos(2 * np.pi * np.arange(60) / 12)
    demand = np.random.default_rng(0).poisson(np.vstack([np.tile(6 * winter, (30, 1)), np.full((30, 60), 6)]))
    made = make_plan(monthly(demand, lead_time=[1.0] * 60), PlanSettings(availability=0.95))
    assert "seasonal, with the peak in January; its lead time runs into the busy season" in made.parts.why[0]
    assert "season" not in made.parts.why[59] and made.parts["min"][:30].mean() > 1.3 * made.parts["min"][30:].mean()
    workbook.write_plan(made, tmp_path / "plan.xlsx")
    with calc.open(tmp_path / "plan.xlsx") as book:
        for part, expected in (("P0", 6 * winter[:12]), ("P59", [6] * 12)):
            book.set("Part!B4", part)
            book.recalculate()
            forecast, low, high = np.array(book.read("Part!C96:E107")).T
            assert forecast == pytest.approx(expected, rel=0.25, abs=0.5)
            assert (low <= forecast).all() and (forecast <= high).all()


def test_levels_orders_and_totals_follow_what_is_typed_even_after_a_sort(plan, tmp_path, calc):
    workbook.write_plan(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheet = book["Plan"]
    for row in range(5, 25):  # upside down, as Excel sorts: formulas keep to their own row
        sheet.move_range(f"A{row}:CZ{row}", rows=49 + 5 - 2 * row, translate=True)
    sheet.move_range("A30:CZ49", rows=-25, translate=True)
    book.save(tmp_path / "sorted.xlsx")

    rng, table = np.random.default_rng(0), plan.catalogue.table
    typed = {
        name: np.where(rng.random(20) < 0.5, rng.integers(0, 9, 20), np.nan) for name in ("override", "override_max")
    }
    typed |= {"on_hand": rng.integers(0, 12, 20).astype(float), "override_until": np.resize([np.nan, 59.0, 60.0], 20)}
    fresh = make_plan(replace(table, details=table.details.assign(**typed)), plan.settings).parts
    with calc.open(tmp_path / "sorted.xlsx") as book:
        headers = book.read("Plan!A4:CZ4")[0]
        assert book.value("Plan!A5") == table.parts[-1]
        serials = {59: 45992, 60: 46023}  # 2025-12-01, before the plan starts, and 2026-01-01, its first day
        for name, values in typed.items():
            cells = [
                None if np.isnan(value) else serials[value] if name.endswith("until") else value for value in values
            ]
            book.set(
                f"Plan!{xl_col_to_name(headers.index(name.replace('_', ' ').capitalize()))}5",
                [[c] for c in cells[::-1]],
            )
        book.recalculate()
        assert book.errors() == []
        shown = book.values()
    live, orders = as_frame(shown["Plan"]).iloc[::-1], as_frame(shown["Orders"])
    for column in ("min", "max", "order_now", "order_value"):
        assert live[column.replace("_", " ").capitalize()].tolist() == pytest.approx(fresh[column].tolist())
    due = fresh[fresh.order_now > 0]
    assert dict(zip(orders.Part, orders["Order now"], strict=True)) == dict(zip(due.part, due.order_now, strict=True))
    assert orders.Supplier.str.lower().is_monotonic_increasing
    totals = tiles(shown["Summary"])
    assert (totals["To order now, value"], totals["Parts to order now"]) == (
        pytest.approx(due.order_value.sum()),
        len(due),
    )
