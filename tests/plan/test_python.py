import pandas as pd
import pytest

import spfc
from spfc_udfs.engine.pooled.model import forget
from tests.plan.stores import frame
from tests.samples import lumpy

WIDE = frame(lumpy(5, 30))
PARTS = pd.DataFrame({"price": [5.0, 50, 500, 5, 50], "on hand": 0}, pd.Index(WIDE.part, name="unique_id"))
LONG = WIDE.melt("part", var_name="ds", value_name="y").rename(columns={"part": "unique_id"})


def levels(demand, parts=PARTS, **options):
    return spfc.plan(demand, parts=parts, lead_time=2, **options).parts[["part", "min", "max", "order_now"]]


def test_every_shape_of_frame_and_a_path_give_one_plan(tmp_path):
    WIDE.to_csv(tmp_path / "demand.csv", index=False)
    indexed, days = WIDE.set_index("part"), pd.to_datetime(LONG.ds)
    shapes = [
        str(tmp_path / "demand.csv"),
        indexed.rename_axis(None),
        indexed.set_axis(pd.PeriodIndex(indexed.columns, freq="M"), axis=1),
        indexed.set_axis(pd.to_datetime(indexed.columns), axis=1).T,
        LONG.assign(ds=days),
        LONG.assign(ds=days + pd.offsets.MonthEnd()).set_index("unique_id"),
        LONG.assign(ds=LONG.groupby("unique_id").cumcount()),
        LONG.assign(ds=days).set_axis(["Material", "Posting date", "Quantity"], axis=1),
    ]
    for demand in shapes:
        pd.testing.assert_frame_equal(levels(demand), levels(WIDE))


def test_weekly_rows_stay_weeks_and_bring_their_prices():
    weeks = pd.Timestamp("2025-01-05") + pd.to_timedelta(7 * LONG.groupby("unique_id").cumcount(), "D")
    made = spfc.plan(LONG.assign(ds=weeks, price=3.5))
    assert made.details.catalogue.table.unit == "week" and set(made.parts.price) == {3.5}


def test_the_results_are_frames_and_files(tmp_path):
    WIDE.to_csv(tmp_path / "demand.csv", index=False)
    made = spfc.plan(tmp_path / "demand.csv", parts=PARTS, availability=0.9, as_of="2026-05-31")
    assert made.orders.order_value.is_monotonic_decreasing and len(made.orders)
    assert made.backtest.rule.tolist() == ["This plan", "Textbook rule"]
    made.to_excel(tmp_path / "plan.xlsx")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "Plan", header=3, engine="openpyxl")
    assert sheet["Max"].tolist() == made.parts["max"].tolist()
    with pytest.raises(spfc.SpfcError, match="never overwritten"):
        made.to_csv(tmp_path / "demand.csv")


@pytest.mark.parametrize(
    ("demand", "options", "cause"),
    [([[1, 2]], {}, "DataFrame"), (WIDE, {"sevice": 0.9}, "no option sevice"), (LONG.assign(y="x"), {}, "number y")],
)
def test_bad_input_raises_with_its_cause(demand, options, cause):
    with pytest.raises(spfc.SpfcError, match=cause):
        spfc.plan(demand, **options)


@pytest.mark.parametrize("can_write", [True, False])
def test_batches_of_any_size_give_the_same_plan(monkeypatch, can_write):
    demand = frame(lumpy(60, 36))
    usual = spfc.plan(demand)
    forget()
    for size in ("batches.IN_MEMORY", "batches.ROW_CELLS", "stock.ladders.BATCH_OPTIONS"):
        monkeypatch.setattr(f"spfc_udfs.engine.{size}", 500)
    if not can_write:
        monkeypatch.setattr("tempfile.tempdir", "no such folder")
    small = spfc.plan(demand)
    pd.testing.assert_frame_equal(small.parts, usual.parts)
    pd.testing.assert_frame_equal(small.backtest, usual.backtest)
