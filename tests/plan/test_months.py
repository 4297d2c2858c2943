"""The second month and after: overrides, steady levels, known demand, stores and job files."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import spfc
from spfc_udfs.planning.simulated_plant import simulated_plant
from spfc_udfs.tables.writing import demand_frame
from tests.command import assert_refused
from tests.command import spfc as command
from tests.plan.stores import NONE, STEADY, frame, type_in

RARE = [0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1] * 2


def plan(demand, **options):
    return spfc.plan(demand, **{"method": "SBA"} | options)


def sheet_of(path, name):
    return pd.read_excel(path, name, header=3, engine="calamine", dtype={"Part": str})


def lines(*rows):
    return pd.DataFrame(rows, columns=["Part", "Date", "Quantity"])


def test_twelve_months_in_a_row_lose_no_override(tmp_path):
    plant, _ = simulated_plant(60)
    demand, typed, previous, changed = demand_frame(plant), {}, None, []
    parts = (
        plant.details[["price", "lead_time"]].set_axis(["price", "lead time (months)"], axis=1).assign(part=plant.parts)
    )
    for month in range(13):
        away = [plant.parts[0]] if month in (4, 5) else []
        known = demand.iloc[:, : 49 + month]
        made = plan(known[~known.part.isin(away)], parts=parts[~parts.part.isin(away)], previous=previous)
        previous = tmp_path / f"{month}.xlsx"
        made.to_excel(previous)
        shown = made.parts.set_index("part")
        for part, (level, comment) in typed.items():
            row = (
                sheet_of(previous, "Overrides kept").iloc[0] if part in away else shown.loc[part].rename(str.capitalize)
            )
            assert (row.Override, row.Comment, row.get("Min", level)) == (level, comment, level)
        if month:
            changed.append((made.details.changes.reason != "Your override.").sum())
        typed[plant.parts[month]] = (40 + month, f"Typed in month {month}")
        type_in(previous, plant.parts[month], override=40 + month, comment=f"Typed in month {month}")
    record = sheet_of(previous, "Track record").dropna(subset="Demands")
    assert record["First period"].tolist() == [f"2025-{month:02}" for month in range(1, 13)]
    assert record["Availability promised"].between(0.9, 1).all()
    assert np.mean(changed) < 6


def test_the_last_plan_is_judged_worked_by_hand(tmp_path):
    details = {"price": [10.0] * 3, "lead_time": [1] * 3, "on_hand": [50, 50, 0]}
    plan(frame([STEADY] * 3, **details), cover=1).to_excel(tmp_path / "old.xlsx")
    type_in(tmp_path / "old.xlsx", "P1", override=30)
    made = plan(frame([[*STEADY, 9], [*STEADY, 9], [*STEADY, 2]], **details), cover=1, previous=tmp_path / "old.xlsx")
    record = made.details.track_record
    (row,) = record.plans.itertuples()
    assert (row.demands, row.availability, row.from_your_stock) == (3, pytest.approx(2 / 3), pytest.approx(2 / 3))
    # P0 used more than its levels cover, but had 50 on the shelf.
    assert (record.ran_short.part.tolist(), record.ran_short.reason[0][:9]) == (["P2"], "The stock")
    assert record.overrides[["part", "demands_saved"]].to_numpy().tolist() == [["P1", 1]]
    change = made.details.changes.set_index("part").loc["P0"]
    assert change.change_value == 10 * (change["max"] - change.old_max) and "9 used" in change.reason


def test_a_new_target_is_not_held_back_by_the_old_levels(tmp_path):
    demand = demand_frame(simulated_plant(80)[0])
    plan(demand, availability=0.9).to_excel(tmp_path / "old.xlsx")
    for settings in ({"availability": 0.97}, {"availability": 0.8}, {"service": 0.9}):
        kept, fresh = (plan(demand, previous=old, **settings).details.expected for old in (tmp_path / "old.xlsx", None))
        assert kept.availability > fresh.availability - 0.01 and kept.average_value < 1.025 * fresh.average_value


def test_an_override_ends_on_its_day_and_the_newer_word_wins(tmp_path):
    def month(more, overrides, previous=None):
        return plan(frame([STEADY + [2] * more] * 4, override=overrides), previous=previous)

    old = tmp_path / "old.xlsx"
    month(0, [5, 5, 5, NONE]).to_excel(old)
    type_in(old, "P0", override=None)
    type_in(old, "P1", override=77)
    type_in(old, "P3", override=50, override_until=date(2026, 2, 1))
    parts = month(1, [5, 5, 9, NONE], old).parts
    assert parts["min"].tolist() == [parts.reorder_point[0], 77, 9, 50]
    later = month(2, [5, 5, 9, NONE], old)
    assert later.parts["min"][3] == later.parts.reorder_point[3] and later.parts.override[3] == 50
    assert later.details.changes.set_index("part").reason["P3"] == "The override has ended."


@pytest.mark.parametrize(
    "typed", [{"override": "ten"}, {"override_max": -1}, {"override": 3, "override_until": "soon"}]
)
def test_a_bad_override_is_refused_with_its_cell(tmp_path, typed):
    plan(frame([STEADY])).to_excel(tmp_path / "old.xlsx")
    type_in(tmp_path / "old.xlsx", "P0", **typed)
    with pytest.raises(spfc.SpfcError, match=r"old.xlsx, sheet Plan, cell [A-Z]5, holds .* or clear it"):
        plan(frame([STEADY]), previous=tmp_path / "old.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_plan_that_calc_has_saved_with_a_min_typed_over(tmp_path, calc, suffix):
    demand = frame([STEADY, RARE], ["00417", "=B"])
    plan(demand).to_excel(tmp_path / "old.xlsx")
    type_in(tmp_path / "old.xlsx", "00417", min=33)
    type_in(tmp_path / "old.xlsx", "=B", override=0, override_max=1, comment="-hold one")
    with calc.open(tmp_path / "old.xlsx") as book:
        book.recalculate()
        book.save(tmp_path / f"saved{suffix}")
    parts = plan(demand, previous=tmp_path / f"saved{suffix}").parts
    assert (parts["min"].tolist(), parts["max"][1], parts.comment[1]) == ([33, 0], 1, "-hold one")


def test_a_csv_plan_serves_as_previous(tmp_path):
    plan(frame([STEADY], override=[9], comment=["=why"])).to_csv(tmp_path / "old.csv")
    row = plan(frame([STEADY]), previous=tmp_path / "old.csv").parts.iloc[0]
    assert (row["min"], row.comment) == (9, "=why")


def test_planned_demand_and_open_orders_count_by_date():
    demand = frame([RARE], price=[10.0], on_hand=[20], lead_time=[2])
    high = plan(demand).parts["max"][0]

    def outcome(needed, due=None):
        made = plan(demand, planned=lines(("P0", needed, 50)), orders=due and lines(("P0", due, 60)))
        return made.parts.order_now[0], set(made.exceptions.exception) - {"Excess", "Stock-out risk", "High level"}

    assert outcome("2026-02-16") == (30 + high, set())
    assert outcome("2027-02-16") == outcome("2025-06-01") == (0, set())
    assert outcome("2026-02-16", "2026-01-20") == (0, set())
    assert outcome("2026-02-16", "2026-03-10") == (0, {"Hurry the order"})
    assert outcome("2026-02-16", "2026-11-20") == (30 + high, {"Hurry the order"})
    assert outcome("2026-02-16", "2025-11-20") == (0, {"Late order"})
    assert outcome("2026-10-16", "2026-01-20") == (0, {"Put off the order"})
    assert outcome("2025-06-01", "2026-01-20") == (0, {"Cancel the order"})


@pytest.mark.parametrize("method", ["POOLED", "IFM"])
def test_a_shutdowns_list_replaces_the_forecast_for_that_overhaul(method):
    months, yearly = pd.period_range("2024-01", periods=80, freq="M").astype(str), np.arange(80) % 12 == 1
    demand = frame([(20 * yearly[:72]).tolist()] * 2, on_hand=[0, 0], lead_time=[2, 2])
    calendar = pd.DataFrame({"Month": months, "Kiln": yearly.astype(int)})
    parts = plan(demand, method=method, overhauls=calendar, planned=lines(("P0", "2030-02-10", 20))).parts
    assert parts.lead_time_demand[0] < 2 and parts.lead_time_demand[1] > 15
    assert parts.order_now[0] == 20 + parts["max"][0] and parts["max"][0] < parts["max"][1]


def test_the_purchase_forecast_worked_by_hand():
    # 2 a month at 10: today's order fills to the max, and each later month replaces its 2. The 50 are ordered in July.
    demand = frame([STEADY], price=[10.0], on_hand=[0], lead_time=[2])
    made = plan(demand, method="SES", cover=1, planned=lines(("P0", "2026-09-15", 50), ("Z", "2026-09-15", 1)))
    assert made.details.purchases.purchase_value.tolist() == pytest.approx(
        [10 * made.parts["max"][0], *[20] * 5, 520, *[20] * 5]
    )
    assert made.exceptions.set_index("part").exception["Z"] == "Unknown part"


def test_excess_in_one_store_is_moved_before_anything_is_bought(tmp_path):
    details = {"plant": ["North", "South", "East", "North"], "on_hand": [0, 12, 0, 0], "price": [10.0] * 4}
    demand = frame([STEADY, [0] * 24, STEADY, STEADY], ["K", "K", "K", "L"], **details)
    made = plan(demand, by="plant", cover=1)
    parts = made.parts.set_index(["part", "store"])
    assert parts.transfer_out["K", "South"] == parts.transfer_in["K"].sum() == 12
    assert parts.order_now["K"].sum() == parts["max"]["K"].sum() - 12 and parts.transfer_in["L", "North"] == 0
    made.to_excel(tmp_path / "plan.xlsx")
    assert sheet_of(tmp_path / "plan.xlsx", "Transfers").Quantity.sum() == 12
    type_in(tmp_path / "plan.xlsx", "K", override=44)
    again = plan(demand.iloc[::-1], by="plant", previous=tmp_path / "plan.xlsx").parts
    assert again.loc[again.override == 44, ["part", "store"]].to_numpy().tolist() == [list(parts.index[0])]


def test_a_job_repeats_the_run_and_takes_the_last_plan_as_previous(tmp_path):
    frame([STEADY]).to_csv(tmp_path / "demand.csv", index=False)
    options = "--method SBA --lead-time 2 --as-of 2025-12-31 --criticality A=0.98 --save-job job.toml"
    assert command("plan", "demand.csv", *options.split(), cwd=tmp_path).returncode == 0
    type_in(tmp_path / "plan.xlsx", "P0", override=77)
    typed = (tmp_path / "plan.xlsx").read_bytes()
    with (tmp_path / "job.toml").open("a", encoding="utf-8") as job:
        job.write("# Ask Stores first\n")
    frame([[*STEADY, 3]]).to_csv(tmp_path / "demand.csv", index=False)
    run = command("plan", tmp_path / "job.toml", cwd=tmp_path.parent)
    assert run.returncode == 0 and "The last plan, since then" in run.stdout, run.stderr
    row = sheet_of(tmp_path / "plan-2.xlsx", "Plan").iloc[0]
    assert (row.Min, row["Lead time (months)"], row.Method) == (77, 2, "SBA")
    said = (tmp_path / "job.toml").read_text(encoding="utf-8")
    assert 'previous = "plan-2.xlsx"' in said and "format = 2" in said and "Ask Stores" in said
    assert (tmp_path / "plan.xlsx").read_bytes() == typed
    assert_refused(command("plan", "job.toml", "--out", "plan-2.xlsx", "--force", cwd=tmp_path), "never overwritten")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('format = 1\ndemand = "d.csv"\npython = "x.exe"', "python"),
        ('format = 3\ndemand = "d.csv"', "newer"),
        ("format = 1\ndemand = d.csv", "line 2"),
        ("format = 1\ndemand = 3", "in quotes"),
    ],
)
def test_a_bad_job_is_refused(tmp_path, content, cause):
    (tmp_path / "job.toml").write_text(content, encoding="utf-8")
    assert_refused(command("plan", "job.toml", cwd=tmp_path), cause)
