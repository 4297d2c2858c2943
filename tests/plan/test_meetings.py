"""Small plans in which features meet, each with the answer that a planner expects."""

from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from xlsxwriter.exceptions import InvalidWorksheetName

import spfc
from spfc.export import export_levels
from spfc_udfs import INITIAL_SPARES
from spfc_udfs.engine.stock.ordering import order_quantity
from tests.plan.stores import NONE, STEADY, frame, type_in
from tests.plan.test_months import RARE, lines, plan, sheet_of
from workbook_templates.plan.reading import read_plan
from workbook_templates.style import new_workbook


def issues(last_day, *more):
    """Two of P0 every tenth day, and one of P1 every fiftieth, from 2024 on."""
    days = pd.date_range("2024-01-01", last_day).strftime("%Y-%m-%d")
    return lines(*(("P0", day, 2) for day in (*days[::10], days[-1])), *(("P1", day, 1) for day in days[::50]), *more)


def saved(made, path):
    made.to_excel(path)
    return path


def kinds(made, part):
    return set(made.exceptions.exception[made.exceptions.part == part])


def test_a_last_time_buy_counts_every_order_and_job_and_what_is_left_still_serves():
    def last_buy(last="2026-02-28", on_hand=2, **lists):
        dates = {"last order date": [last], "needed until": ["2035-12-31"]}
        return plan(frame([RARE], price=[100.0], lead_time=[2], on_hand=[on_hand], **dates), **lists)

    alone = last_buy().parts.order_now[0]
    assert last_buy(orders=lines(("P0", "2026-06-10", 40))).parts.order_now[0] == alone - 40
    assert last_buy(planned=lines(("P0", "2027-05-10", 30))).parts.order_now[0] == alone + 30
    after_the_end = last_buy(planned=lines(("P0", "2037-05-10", 30)))
    assert after_the_end.parts.order_now[0] == alone and "Job after the last use" in kinds(after_the_end, "P0")

    # A third of a unit a month: 60 outlast the 40 of ten years, and a year takes 4 of them.
    left = last_buy("2025-11-30", 60).parts.iloc[0]
    assert left.availability_expected > 0.95 and left.average_value == pytest.approx(5800, rel=0.01)
    assert last_buy("2025-11-30", 10).parts.availability_expected[0] == pytest.approx(10 / 40, abs=0.04)
    coming = last_buy("2025-11-30", 0, orders=lines(("P0", "2026-06-10", 30)))
    assert coming.parts.order_now[0] == 0 and "Cancel the order" not in kinds(coming, "P0")


def test_nothing_is_ordered_after_the_last_order_date_even_with_no_end_date_or_with_an_override():
    made = plan(frame([STEADY], lead_time=[2], on_hand=[0], override=[9], **{"last order date": ["2025-11-30"]}))
    assert made.parts[["max", "order_now"]].to_numpy().tolist() == [[0, 0]]
    assert {"Override not used", "Last-time buy"} <= kinds(made, "P0")


def test_new_equipment_is_bought_for_when_it_starts_and_as_the_formula_says():
    details = {"installed": [1, 12], "MTBF (years)": [60, 3], "start date": [None, "2027-06-01"], "on_hand": [0, 0]}
    made = plan(frame([[0] * 24] * 2, price=[5e5, 900], lead_time=[10, 3], criticality=["High", ""], **details))
    assert made.parts["max"].tolist() == made.parts.order_now.tolist() == [INITIAL_SPARES(1, 1 / 720, 10, 0.99), 0]
    assert made.parts.confirm[0] == "Never used so far" and "2027-03-01" in made.parts.why[1]
    alone = plan(frame([[0] * 24], price=[900], lead_time=[3], **{name: each[1:] for name, each in details.items()}))
    assert alone.months.purchase_value[:15].tolist() == pytest.approx(
        [0] * 14 + [900 * INITIAL_SPARES(12, 1 / 36, 3, 0.95)]
    )


def test_only_enough_is_bought_to_last_until_a_later_order_comes():
    demand = frame([STEADY], lead_time=[2], on_hand=[2], price=[1.0])
    row = plan(demand, method="SES", cover=24, orders=lines(("P0", "2026-05-01", 48))).parts.iloc[0]
    assert row["max"] == row["min"] + 48 and row.order_now == row["min"] + 2 * 2 - 2


def test_jobs_and_open_orders_allow_for_a_supplier_who_is_late(tmp_path):
    placed = pd.date_range("2024-01-01", periods=20, freq="MS")
    late = pd.DataFrame({"Part": "P0", "Order date": placed, "Receipt date": placed + pd.Timedelta(days=120)})
    demand, job = frame([RARE], lead_time=[1], on_hand=[20]), lines(("P0", "2026-04-10", 50))
    assert plan(demand, planned=job).parts.order_now[0] == 0
    assert plan(demand, planned=job, receipts=late).parts.order_now[0] > 30
    lists = {"planned": lines(("P0", "2026-02-10", 50)), "orders": lines(("P0", "2026-01-25", 40))}
    learned = plan(demand, receipts=late, **lists)
    assert "Hurry the order" in kinds(learned, "P0") - kinds(plan(demand, **lists), "P0")
    assert plan(saved(learned, tmp_path / "plan.xlsx")).parts.lead_time[0] == 1


def test_a_replaced_part_is_used_up_first_where_the_parts_table_allows_it(tmp_path):
    def succeeded(use_up, **options):
        details = {"replaced_by": ["P1", ""], "use_up": [use_up, ""], "on_hand": [5, 0], "lead_time": [2, 2]}
        return plan(frame([STEADY, [0] * 24], **details), **options)

    type_in(saved(plan(frame([STEADY, [0] * 24])), tmp_path / "old.xlsx"), "P0", override=30)
    apart, used = succeeded("no", previous=tmp_path / "old.xlsx"), succeeded("yes")
    assert apart.parts.order_now.tolist() == [0, apart.parts["max"][1]] and "Override not used" in kinds(apart, "P0")
    assert used.parts.position.tolist() == [0, 5]
    export_levels(saved(apart, tmp_path / "plan.xlsx"), "csv", tmp_path / "out.csv", everything=True)
    assert pd.read_csv(tmp_path / "out.csv")["max"][0] == 0


def test_today_is_the_day_after_the_data_and_a_month_is_judged_again_once_it_is_whole(tmp_path):
    parts = pd.DataFrame({"Part": ["P0", "P1"], "On hand": 6, "Lead time (days)": 7, "Price": 10})
    parts = parts.assign(**{"Last order date": [None, "2026-01-15"], "Needed until": [None, "2031-01-01"]})
    previous, made = None, []
    for last_day in ("2025-12-31", "2026-01-05", "2026-01-25", "2026-02-28"):
        made.append(plan(issues(last_day), parts=parts, planned=lines(("P0", "2026-01-20", 18)), previous=previous))
        previous = saved(made[-1], tmp_path / f"{last_day}.xlsx")
    assert [each.parts.planned[0] for each in made] == [18, 18, 0, 0]
    assert [each.parts.order_now[1] > 0 for each in made] == [True, True, False, False]
    assert made[1].details.track_record.plans.judged_to.tolist() == ["2026-01-05"]
    record, asked = made[3].details.track_record.plans, issues("2026-02-28").Date.str[:7].value_counts()
    assert record[["first_period", "demands", "judged_to"]].to_numpy().tolist() == [
        [month, asked[month], ""] for month in ("2026-01", "2026-02")
    ]
    assert record.availability_promised[0] == pytest.approx(made[0].details.expected.availability)


def test_a_first_plan_in_mid_month_is_judged_on_the_rest_of_that_month(tmp_path):
    later, old = issues("2026-01-31"), tmp_path / "old.xlsx"
    plan(pd.concat([later[later.Date < "2026-01-06"], lines(("P0", "2026-01-05", 2))])).to_excel(old)
    (row,) = plan(later, previous=old).details.track_record.plans.itertuples()
    assert (row.first_period, row.demands) == ("2026-01", (later.Date > "2026-01-05").sum())


def test_track_record_counts_first_demands_and_parts_that_are_new(tmp_path):
    old = saved(plan(frame([STEADY, [0] * 24], lead_time=[1, 1])), tmp_path / "old.xlsx")
    demand = frame([[*STEADY, 2], [0] * 24 + [9], [0] * 24 + [1]], lead_time=[1] * 3)
    (row,) = plan(demand, previous=old).details.track_record.plans.itertuples()
    assert (row.demands, row.first_demands, row.first_availability) == (3, 2, 0)
    assert row.availability == pytest.approx(1 / 3)


def test_planning_twice_in_a_month_keeps_its_changes_and_the_next_month_does_not(tmp_path):
    previous, changes = saved(plan(frame([STEADY, RARE])), tmp_path / "0.xlsx"), []
    for number, more in enumerate(([40], [40], [40], [40, 6]), start=1):
        made = plan(frame([STEADY + more, RARE + [0] * len(more)]), previous=previous)
        previous = saved(made, tmp_path / f"{number}.xlsx")
        changes.append(made.details.changes.set_index("part")[["old_max", "max", "reason"]])
    assert "40 used" in changes[0].reason["P0"] and changes[0].equals(changes[1]) and changes[0].equals(changes[2])
    assert made.parts.old_max[0] == changes[0]["max"]["P0"]


def test_a_small_change_in_the_forecast_is_shown_with_enough_digits(tmp_path):
    # Smoothing by a tenth: a quiet month takes the forecast from 0.9 ** 27 to 0.9 ** 28.
    old = saved(plan(frame([[1] + [0] * 27]), method="SES", service=0.999), tmp_path / "old.xlsx")
    (reason,) = plan(frame([[1] + [0] * 28]), method="SES", service=0.5, previous=old).details.changes.reason
    assert "The forecast went from 0.0581 to 0.0523 a month." in reason


def test_the_last_plans_options_hold_unless_changed_and_that_is_said(tmp_path):
    demand = frame([STEADY, RARE], ["K", "K"], plant=["N", "S"], price=[9.0, 9.0], on_hand=[0, 0])
    first = spfc.plan(demand, by="plant", method="SBA", availability=0.9, budget=5000, spend=20, origin={"book": "a"})
    old = saved(first, tmp_path / "old.xlsx")
    assert read_plan(old).origin == {"book": "a"}
    held = spfc.plan(demand, previous=old)
    settings = held.details.settings
    assert (len(held.parts), settings.method, settings.availability, settings.budget, settings.spend) == (
        *(2, "SBA", 0.9, 5000, None),
    )
    changed = spfc.plan(demand, previous=old, service=0.8, budget="none")
    assert (changed.details.settings.availability, changed.details.settings.budget) == (None, None)
    assert "--budget was 5000, and is not given" in " ".join(changed.notes)
    assert not any("--" in note for note in sheet_of(saved(changed, tmp_path / "new.xlsx"), "Notes").to_numpy()[:, 0])
    first.to_csv(tmp_path / "old.csv")
    assert len(spfc.plan(demand, previous=tmp_path / "old.csv", method="SBA").parts) == 2


def test_own_columns_are_carried_and_what_is_dropped_is_named(tmp_path):
    demand = frame([STEADY, RARE], price=[10.0, 0.1], on_hand=[3, 4], supplier=["A & B", ""])
    old = saved(plan(demand), tmp_path / "0.xlsx")
    assert not any("Typed in" in note for note in plan(demand.assign(price=7), previous=old).notes)
    type_in(old, "P1", bin="A-12", checked=date(2026, 1, 9), on_hand=44, price=12.5)
    gone = plan(demand[:1], previous=old)
    back = plan(demand, previous=saved(gone, tmp_path / "1.xlsx"))
    assert back.parts.loc[1, ["Bin", "Checked"]].tolist() == ["A-12", date(2026, 1, 9)]
    assert sheet_of(saved(back, tmp_path / "2.xlsx"), "Plan").Bin[1] == "A-12"
    dropped = [note for note in plan(demand, previous=old).notes if "not carried" in note]
    assert len(dropped) == 2 and "On hand" in dropped[0] and "P1 (44)" in dropped[0] and "P1 (12.5)" in dropped[1]


@pytest.mark.parametrize("mark", ["x", "2025-08", "2025-08-14", date(2025, 8, 1)])
def test_a_one_off_is_left_out_from_then_on(tmp_path, mark):
    spike = ("P1", "2025-08-14", 240)
    first = plan(issues("2025-12-31", spike))
    assert "under One-off in" in " ".join(first.exceptions.reason)
    type_in(saved(first, tmp_path / "0.xlsx"), "P1", one_off=mark)
    second = plan(issues("2025-12-31", spike), previous=tmp_path / "0.xlsx")
    third = plan(issues("2026-01-31", spike, ("P1", "2026-01-09", 300)), previous=saved(second, tmp_path / "1.xlsx"))
    clean = plan(issues("2025-12-31"))
    assert second.parts.loc[1, ["forecast", "min", "max"]].equals(clean.parts.loc[1, ["forecast", "min", "max"]])
    assert third.details.catalogue.demand[1, :24].tolist() == clean.details.catalogue.demand[1].tolist()
    assert third.details.catalogue.demand[1, 24] >= 300


def test_a_one_off_in_a_table_of_totals_leaves_the_usual_month_and_a_bad_mark_is_refused(tmp_path):
    demand = frame([[*STEADY[:20], 90, 2, 2, 2]])
    type_in(old := saved(plan(demand), tmp_path / "old.xlsx"), "P0", one_off="x")
    assert plan(demand, previous=old).details.catalogue.demand.tolist() == [STEADY]
    type_in(old, "P0", one_off="last summer")
    with pytest.raises(spfc.SpfcError, match="'last summer' under One-off in, for P0"):
        plan(demand, previous=old)


def test_a_sum_to_spend_goes_to_jobs_then_vital_parts_then_where_it_serves_most():
    details = {"price": [100.0, 100, 100, 1, NONE], "criticality": ["", "High", "", "", ""], "lead_time": [2] * 5}
    demand, job = frame([RARE] * 5, on_hand=[0] * 5, **details), lines(("P0", "2026-03-20", 4))
    full = plan(demand, planned=job).parts
    assert full.urgency[:2].tolist() == ["1 Known job", "2 Vital"]
    vital = full.order_now[1]
    for money, expected in ((300, [3, 0, 0]), (500, [4, 1, 0]), (400 + 100 * vital + 50, [4, vital, 0])):
        parts = plan(demand, planned=job, spend=money).parts
        assert parts.order_now[:3].tolist() == expected and parts.order_value.sum() <= money
        assert (parts.order_now + parts.waiting).equals(full.order_now) and parts["max"].equals(full["max"])
    assert parts.order_now[3:].tolist() == full.order_now[3:].tolist()


def test_cuts_on_thin_history_are_listed_and_an_obsolete_part_is_to_be_confirmed():
    today = {"current_min": [20, 20, 0], "current_max": [30, 30, 0], "criticality": ["", "", "High"]}
    made = plan(frame([[0] * 47 + [1], STEADY * 2, STEADY + [0] * 24], price=[50.0] * 3, on_hand=[0] * 3, **today))
    assert made.details.cuts[["part", "money"]].to_numpy().tolist() == [["P0", 50 * (30 - made.parts["max"][0])]]
    order = made.orders.set_index("part").confirm
    assert order["P2"] == "Likely obsolete: no demand for 24 months" and order["P1"] == ""
    assert "Confirm the order" in made.parts.attention[2]


def test_the_months_ahead_worked_by_hand():
    # 2 a month at 10, from 100 on the shelf. Today's levels buy at once; the plan's not for three years.
    demand = frame([STEADY], price=[10.0], on_hand=[100], lead_time=[2], current_min=[120], current_max=[122])
    made = plan(demand, method="SES", cover=1)
    assert made.months.stock_value.tolist() == pytest.approx(1000 - 20 * np.arange(37))
    assert made.months.today_purchase_value[:36].tolist() == pytest.approx([220] + [20] * 35)
    assert made.months.today_stock_value[:5].tolist() == pytest.approx([1000, 980, 960, 1160, 1160])
    assert "saves from the start: 920 in all" in made.headlines[-1]


def test_today_s_stock_value_is_taken_before_a_transfer_to_a_store_with_another_price():
    demand = frame([STEADY] * 2, store=["N", "S"], price=[10.0, 14.0], on_hand=[100, 0]).assign(part="P0")
    made = plan(demand, by="store")
    assert made.parts.transfer_in.sum() > 0 and made.months.stock_value[0] == pytest.approx(1000)


@pytest.mark.parametrize("asked", ["budget", "availability"])
def test_levels_far_too_low_are_not_said_to_be_matched(asked, tmp_path):
    demand = frame([STEADY] * 2, price=[10.0, 20.0], lead_time=[6, 6], current_min=[1, 1], current_max=[2, 2])
    made = plan(demand, **{asked: "current"})
    assert "whatever they cost" in " ".join(made.notes) and "matches today's" not in " ".join(made.notes)
    labels = [cell.value for row in openpyxl.load_workbook(saved(made, tmp_path / "p.xlsx"))["Summary"] for cell in row]
    assert labels.count("The least stock that is advised") == 1
    assert not any(str(label).startswith("Same ") for label in labels)


def test_a_part_that_is_used_in_tenths_gets_no_millionths():
    tenths = np.arange(1, 5000) / 10
    for need in (tenths, (tenths + 1000.3) - 1000.3):
        assert order_quantity(need, 0, 1e-6).tolist() == tenths.tolist()
    made = plan(frame([[2.5, 3.1] * 18], price=[7.0], on_hand=[0], lead_time=[6]), spend=100)
    assert made.parts.order_now[0] == 14.2  # 100 / 7 is 14.29


def test_orders_shows_one_supplier_and_counts_errors_and_the_availability_follows_an_override(tmp_path, calc):
    demand = frame([STEADY] * 4, supplier=["b", "A*", "B", ""], on_hand=[0] * 4, price=[4.0, 3, 2, 1])
    path = saved(plan(demand), tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(path)["Orders"].auto_filter.ref is None
    with calc.open(path) as book:
        for supplier, expected in (("B", ["P0", "P2"]), ("A*", ["P1"]), ("Not given", ["P3"])):
            book.set("Orders!B3", supplier)
            book.recalculate()
            assert [part for (part,) in book.read("Orders!A5:A8") if part] == expected
    type_in(path, "P0", on_hand="#N/A")
    type_in(path, "P1", override=0)
    type_in(path, "P2", override=3)
    with calc.open(path) as book:
        book.recalculate()
        assert book.value("Orders!A2").startswith("Parts missing here: 1.")
        rows = book.values()["Plan"]
        assert [row[rows[3].index("Availability expected")] for row in rows[5:7]] == [0, "Plan again"]


def test_no_workbook_can_get_the_sheet_name_that_excel_reserves(tmp_path):
    with pytest.raises(InvalidWorksheetName), new_workbook(tmp_path / "book.xlsx", "report") as book:
        book.sheet("history")
