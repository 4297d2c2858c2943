from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import spfc
import spfc_udfs as f
from tests.requests.test_plan import FIRST, KNOWN, issues
from tests.samples import column

DAY = 45_000  # a spreadsheet's number for a day in 2023


def lead_times(parts, ordered, received, *more):
    return dict(f.LEAD_TIME(column(parts), column(ordered), column(received), *more))


def test_a_long_record_gives_its_own_mean_and_quantile():
    rng = np.random.default_rng(0)
    ordered, took = DAY + rng.permutation(600), (40 * rng.lognormal(0, 0.3, 600)).round()
    cells = ["K"] * 600, ordered.tolist(), (ordered + took).tolist()
    assert lead_times(*cells)["K"] == pytest.approx(stats.lognorm.mean(0.3, scale=40), rel=0.04)
    assert lead_times(*cells, 0.9)["K"] == pytest.approx(stats.lognorm.ppf(0.9, 0.3, scale=40), rel=0.05)


def test_open_orders_say_at_least_this_long():
    """The quick ones come first, so the orders received so far are too quick on average."""
    rng = np.random.default_rng(1)
    ordered, took = DAY + rng.integers(150, size=800), (100 * rng.lognormal(0, 0.4, 800)).round()
    came = ordered + took <= DAY + 150
    received = [day if there else None for day, there in zip((ordered + took).tolist(), came, strict=True)]
    assert np.median(took[came]) < 80
    assert lead_times(["K"] * 800, ordered.tolist(), received, 0.5, None, DAY + 150)["K"] == pytest.approx(
        100, rel=0.08
    )


def test_few_orders_lean_on_the_supplier_and_recent_ones_count_more():
    parts = [f"{firm}{number}" for firm in "QS" for number in range(10) for _ in range(4)] + ["new Q", "new S"]
    took = [(20 if name[0] == "Q" else 80) + 4 * (row % 4) for row, name in enumerate(parts[:-2])] + [45, 45]
    ordered, firms = [DAY + row for row in range(len(parts))], column([name.split()[-1][0] for name in parts])
    found = lead_times(parts, ordered, np.add(ordered, took).tolist(), None, firms)
    assert 26 < found["new Q"] < 45 < found["new S"] < 86
    ordered = [DAY + 100 * number for number in range(20)]
    worse, better = (
        lead_times(["K"] * 20, ordered, np.add(ordered, np.repeat(days, 10)).tolist())["K"]
        for days in ([20, 60], [60, 20])
    )
    assert worse > 1.3 * better


def test_impossible_orders_change_nothing_and_bad_cells_are_named():
    parts, ordered = ["Part", *"AABB", None], ["Ordered", DAY, DAY + 9, DAY + 3, DAY + 20, None]
    received = ["Received", DAY + 30, DAY + 42, DAY + 15, DAY + 31, None]
    with_faults = [*parts, "A", "B", "A"], [*ordered, DAY, DAY, DAY - 3000], [*received, DAY - 5, DAY, DAY]
    assert lead_times(*with_faults) == lead_times(parts, ordered, received)
    assert list(lead_times(["007", 12], [DAY, "2023-03-15"], [DAY + 9, 0])) == ["007", "12"]
    for cells, reason in (
        ((["A", "B"], [DAY, "soon"], [DAY + 1, DAY + 2]), "ordered, in row 2, is 'soon'"),
        ((["A", None], [DAY, DAY], [DAY + 1, DAY + 2]), "parts is blank in row 2"),
        ((["A", "B"], [DAY + 9, DAY + 9], [DAY, DAY]), "Select the order dates, then the receipt dates"),
        ((["A", "B", "C"], [DAY, DAY], [DAY, DAY]), "differ in length"),
    ):
        assert reason in f.LEAD_TIME(*map(column, cells)).reason


@pytest.fixture(scope="module")
def store():
    """Like parts, all quoted at 20 days. One supplier takes twice as long."""
    rng, names = np.random.default_rng(0), [f"P{row}" for row in range(8)]
    days = np.sort(rng.integers(KNOWN, size=400))
    parts = pd.DataFrame({"Part": names, "Price": 100, "Lead time (days)": 20, "Supplier": ["Prompt", "Tardy"] * 4})
    bought = pd.DataFrame({"Part": names[:6] * 10, "Order date": FIRST + pd.to_timedelta(np.arange(60) * 15, "D")})
    bought["Receipt date"] = bought["Order date"] + pd.to_timedelta([19, 36, 20, 44] * 15, "D")
    bought.loc[60] = "P0", pd.Timestamp("2024-05-01"), pd.Timestamp("2024-04-01")
    return pd.concat(issues(days, 1, name) for name in names), parts, bought


@pytest.mark.parametrize("period", [None, "month"])
def test_a_late_supplier_costs_stock_and_heads_its_sheet(store, tmp_path, period):
    lines, parts, bought = store
    made = spfc.plan(lines, parts, receipts=bought, period=period)
    # The last two parts were never ordered, and go by their suppliers.
    assert (made.parts.lead_time * 30.4375).tolist() == pytest.approx([20, 40] * 4, rel=0.12)
    assert made.parts["min"][1::2].min() > made.parts["min"][::2].max()
    made.to_excel(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)
    tardy, prompt = list(book["Suppliers"].values)[4:]
    assert tardy[:6] == ("Tardy", 4, 30, 0, 20, 40) and (tardy[7], prompt[7]) == (0, 1)
    assert tardy[8] > 5 * abs(prompt[8])
    left_out = list(book["Receipts left out"].values)[4]
    assert (left_out[1], left_out[2].date() - left_out[3].date()) == ("P0", timedelta(30))
    assert "half as long again" not in " ".join(made.headlines)


def test_without_receipts_a_spread_can_be_entered(store):
    lines, parts, _ = store
    quoted, for_all = spfc.plan(lines, parts), spfc.plan(lines, parts, lead_time_spread=0.6)
    for_one = spfc.plan(lines, parts.assign(**{"Lead time spread": [0.6, *[None] * 7]})).parts
    assert for_all.parts["min"].sum() > quoted.parts["min"].sum() and for_one.average_value.argmax() == 0
    assert (for_all.parts.lead_time == quoted.parts.lead_time).all()
    assert "half as long again" in " ".join(quoted.headlines) and quoted.details.if_slower > 0.02


def test_receipts_after_the_history_are_not_yet_known(store):
    lines, parts, bought = store
    early = bought[bought["Order date"] <= "2024-06-30"].copy()
    early.loc[early["Receipt date"] > "2024-06-30", "Receipt date"] = None
    whole, cut = (spfc.plan(lines, parts, receipts=each, as_of=date(2024, 6, 30)).parts for each in (bought, early))
    assert whole.lead_time.tolist() == pytest.approx(cut.lead_time.tolist(), rel=0.01)
