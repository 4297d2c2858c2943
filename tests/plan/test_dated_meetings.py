"""Where dated issues, receipts and sets meet the advice, the money and the next plan."""

from datetime import date, timedelta

import pandas as pd
import pytest

import spfc
from tests.plan.stores import type_in


def every(part, days, units, first="2023-01-02", last="2026-01-12"):
    return [(part, day, units) for day in pd.date_range(first, last)[::days].strftime("%Y-%m-%d")]


def issues(*more, last="2026-01-12"):
    lines = [*every("P0", 3, 3, last=last), ("P0", last, 3), *every("P1", 60, 2, last=last), *more]
    return pd.DataFrame(lines, columns=["part", "date", "quantity"])


def parts(count, **details):
    usual = {"part": [f"P{row}" for row in range(count)], "price": 100, "lead time (days)": 30, "on hand": 0}
    return pd.DataFrame(usual | details)


def receipts(part, took, last="2025-09-01"):
    ordered = [date.fromisoformat(day) for _, day, _ in every(part, 30, 1, "2025-01-01", last)]
    return pd.DataFrame({"part": part, "order date": ordered, "receipt date": [o + timedelta(took) for o in ordered]})


def test_requests_after_the_last_whole_month_count_as_use_and_can_be_one_offs(tmp_path):
    stopped = every("P3", 30, 1, last="2024-06-01")
    demand = issues(("P2", "2026-01-08", 4), *stopped, ("P3", "2026-01-07", 1), ("P1", "2026-01-06", 90))
    made = spfc.plan(demand, parts(4), as_of="2026-01-12")
    by_part = made.parts.set_index("part")
    assert by_part.confirm[["P2", "P3"]].tolist() == ["", ""] and by_part["class"].P2 != "No demand"
    assert "type 2026-01-06 under" in " ".join(made.exceptions.reason[made.exceptions.part == "P1"])
    made.to_excel(tmp_path / "plan.xlsx")
    type_in(tmp_path / "plan.xlsx", "P1", one_off="x")
    again = spfc.plan(demand, parts(4), as_of="2026-01-12", previous=tmp_path / "plan.xlsx")
    assert "P1 (90 on 2026-01-06)" in " ".join(again.notes)


def test_a_month_of_many_requests_is_marked_as_a_whole(tmp_path):
    demand = issues(*every("P1", 1, 2, "2024-05-01", "2024-05-27"))  # 54, where a usual month has 2
    made = spfc.plan(demand, parts(2))
    assert "type 2024-05 under" in " ".join(made.exceptions.reason)
    made.to_excel(tmp_path / "plan.xlsx")
    type_in(tmp_path / "plan.xlsx", "P1", one_off="2024-05")
    marked = spfc.plan(demand, parts(2), previous=tmp_path / "plan.xlsx")
    assert "P1 (52 in 2024-05)" in " ".join(marked.notes)


def test_an_order_that_rests_on_one_request_is_to_be_confirmed():
    made = spfc.plan(issues(("P1", "2025-08-14", 90)), parts(2, service=[None, 0.99]))
    assert made.parts.confirm.tolist() == ["", "Rests on one demand of 90"]


def test_a_sum_to_spend_buys_no_part_of_a_set():
    details = parts(3, **{"on hand": [500, 50, 1], "set size": [None, None, 6]})
    made = spfc.plan(issues(*every("P2", 90, 6)), details, spend=900)
    assert made.parts.order_now.tolist() == [0, 0, 5]


def test_orders_that_were_never_closed_and_receipts_of_other_parts_leave_the_lead_time_alone():
    came = pd.concat([receipts("P0", 30), receipts("P1", 30)], ignore_index=True)
    some_open = came.assign(**{"receipt date": came["receipt date"].where(came.index % 9 > 2, None)})
    for listed in (some_open, came.assign(**{"receipt date": None}), came.assign(part="Q")):
        lead_times = spfc.plan(issues(), parts(2), receipts=listed).parts.lead_time * 30.44
        assert lead_times.tolist() == pytest.approx([30, 30], rel=0.1)


def test_a_lead_time_that_the_receipts_give_is_not_called_missing():
    made = spfc.plan(issues(), parts(2, **{"lead time (days)": [30, None]}), receipts=receipts("P1", 10))
    assert made.parts["flags"].tolist() == ["", "Lead time from receipts"]
    assert "Lead time missing" not in " ".join(made.notes)


def test_ran_short_leaves_out_what_the_last_plan_had_seen_and_stays_when_planned_again(tmp_path):
    details, seen = parts(2, **{"on hand": [0, 9]}), ("P1", "2026-01-05", 40)
    spfc.plan(issues(seen), details, as_of="2026-01-12").to_excel(tmp_path / "1.xlsx")
    demand = issues(seen, last="2026-01-31")
    second = spfc.plan(demand, details, previous=tmp_path / "1.xlsx")
    second.to_excel(tmp_path / "2.xlsx")
    short = second.details.track_record.ran_short
    assert short.part.tolist() == ["P0"]
    kept = spfc.plan(demand, details, previous=tmp_path / "2.xlsx").details.track_record.ran_short
    assert kept.to_dict("records") == short.to_dict("records")
