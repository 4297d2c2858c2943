"""Plans from dated issues, run by the day on demand that they have not seen."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import spfc
from spfc_udfs.planning.evidence import backtest
from spfc_udfs.planning.plan import make_plan
from spfc_udfs.planning.settings import asked_settings
from spfc_udfs.planning.simulated_plant import dated_plant
from tests.requests.test_arithmetic import by_hand

FIRST, KNOWN = pd.Timestamp("2023-01-01"), 1096


def issues(days, quantities, part="P"):
    return pd.DataFrame({"Part": part, "Date": FIRST + pd.to_timedelta(days, "D"), "Quantity": quantities})


def busy(end=KNOWN, a_day=13):
    rng = np.random.default_rng(0)
    days = np.sort(rng.integers(end, size=a_day * end))
    return issues(days, 1), pd.DataFrame({"Part": ["P"], "Price": [900], "Lead time (days)": [3]})


def test_a_busy_part_is_planned_for_its_days_and_not_its_month():
    made = spfc.plan(*busy())
    part = made.parts.iloc[0]
    # Three and a half days use 45, with a standard deviation of 7.
    assert 45 < part["min"] < 70 and "14,248 requests" in part.why and "lead time of 3 days" in part.why
    days = np.sort(np.random.default_rng(1).integers(2000, size=26_000)).tolist()
    short, _, stock, _ = by_hand(days, [1] * len(days), 0, 2000, 3, part["min"], part["max"])
    assert 1 - short / len(days) == pytest.approx(0.95, abs=0.03)
    assert part.average_value == pytest.approx((stock + 6.5) * 900, rel=0.15)


def test_a_period_or_a_service_level_keeps_the_monthly_totals():
    lines, parts = busy()
    totals = lines.groupby(["Part", lines.Date.dt.strftime("%Y-%m")]).Quantity.sum().unstack()
    for options in ({"period": "month"}, {"service": 0.9}):
        dated, summed = (spfc.plan(each, parts, **options) for each in (lines, totals))
        assert dated.parts[["min", "max"]].equals(summed.parts[["min", "max"]])
    assert "Give the dated issues instead" in " ".join(spfc.plan(totals, parts).notes)


@pytest.mark.parametrize("calendar", [None, pd.DataFrame({"Date": ["2024-03-10", "2026-03-10"], "Overhaul": "Stop"})])
def test_five_days_of_a_month_are_no_quiet_month(calendar):
    lines, parts = busy(KNOWN + 5)
    for as_of in (None, "2026-01-05"):
        made = spfc.plan(lines, parts, as_of=as_of, overhauls=calendar)
        assert made.parts.forecast[0] == pytest.approx(13 * 30.4, rel=0.06)


def test_an_overhaul_s_parts_are_ordered_whole_by_the_last_plan_that_is_in_time():
    """Each May takes 20 at once. April's plan would order too late, and five days are a sixth of the month."""
    rng, stops = np.random.default_rng(1), pd.date_range("2020-01", "2027-01", freq="YS-MAY")
    routine = [issues(rng.integers(-1096, KNOWN + 150, size=100), 1, f"P{row}") for row in range(12)]
    overhauls = [issues((stops - FIRST).days + 9, 20, f"P{row}") for row in range(4)]
    lines, calendar = pd.concat(routine + overhauls), pd.DataFrame({"Date": stops, "Overhaul": "Stop"})
    parts = pd.DataFrame({"Part": lines.Part.unique(), "Price": 100, "Lead time (days)": 5})
    january, march, after = (
        spfc.plan(lines[lines.Date <= end], parts, overhauls=calendar).parts.set_index("part").loc["P0"]
        for end in ("2026-01-31", "2026-03-31", "2026-05-15")
    )
    assert january["min"] < 5 and 20 <= march["min"] < 40
    assert march.forecast == pytest.approx(100 / 77 + 20 / 2, rel=0.3)  # a month, over April and May
    assert after["min"] < 5 and "overhaul" in march.why and "overhaul" not in after.why


def test_a_review_period_is_covered_in_days():
    nightly, monthly = (spfc.plan(*busy(a_day=2), review=review).parts.iloc[0] for review in (0, 1))
    assert nightly["min"] < 15 and 2 * 30 < monthly["max"] < 2 * 33 + 25


def test_slow_parts_reach_the_target_beside_busy_ones():
    rng, count, end = np.random.default_rng(2), 150, KNOWN + 5000
    rates = np.where(np.arange(count) < 15, 150, rng.uniform(2, 6, count)) / 365
    days = [np.sort(rng.integers(end, size=rng.poisson(rate * end))) for rate in rates]
    sizes = [rng.geometric(1 / (1 + row % 3), len(each)) for row, each in enumerate(days)]
    lines = pd.concat(issues(*each, f"P{row}") for row, each in enumerate(zip(days, sizes, strict=True)))
    parts = pd.DataFrame({"Part": [f"P{row}" for row in range(count)], "Lead time (days)": 21})
    parts["Price"] = np.where(rates > 0.1, 2, rng.lognormal(5, 1, count))
    made = spfc.plan(lines[lines.Date < "2026"], parts)
    levels = made.parts.set_index("part").loc[parts.Part, ["min", "max"]].to_numpy()
    short = np.array(
        [by_hand(days[row].tolist(), sizes[row].tolist(), KNOWN, end, 21, *levels[row])[0] for row in range(count)]
    )
    asked = np.array([(each >= KNOWN).sum() for each in days])
    for group in (rates > 0.1, rates < 0.1):
        assert 1 - short[group].sum() / asked[group].sum() == pytest.approx(0.955, abs=0.022)
    assert "busy parts 95." in " ".join(made.headlines) and "slow parts 95." in " ".join(made.headlines)


@pytest.mark.parametrize("is_dated", [False, True])
def test_the_default_plan_cannot_see_its_future(is_dated, monkeypatch):
    """Whatever comes in the replayed months, the levels that the backtest replays are the same."""
    table, calendar, _ = dated_plant(60)
    table, seen, stock_levels = table if is_dated else replace(table, requests=None), [], backtest.stock_levels
    monkeypatch.setattr(backtest, "stock_levels", lambda *given: seen.append(stock_levels(*given)) or seen[-1])
    other = replace(table, demand=table.demand * np.where(np.arange(60) < 48, 1, 7))
    if is_dated:
        is_later = table.requests.days >= date(2025, 1, 1).toordinal()
        other = replace(
            other, requests=replace(table.requests, quantities=table.requests.quantities * (1 + 6 * is_later))
        )
    first, second = (make_plan(each, asked_settings(), calendar) for each in (table, other))
    assert first.backtest.periods == 12 and second.backtest.rules.availability[0] < first.backtest.rules.availability[0]
    assert (seen[0].minimum == seen[1].minimum).all() and (seen[0].maximum == seen[1].maximum).all()
