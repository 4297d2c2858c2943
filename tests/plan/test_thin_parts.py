"""First demands, sets and one-offs, in a simulated store whose engineers know each part's set."""

import numpy as np
import pandas as pd
import pytest

import spfc
from tests.stock.test_min_max import by_hand

COUNT, KNOWN = 600, 36
RNG = np.random.default_rng(0)
SETS, PRICE = RNG.choice([1, 2, 4, 6, 12], COUNT), RNG.lognormal(5, 1, COUNT).round(2)
DEMAND = SETS[:, None] * (RNG.random((COUNT, KNOWN + 24)) < RNG.lognormal(-3.3, 0.7, (COUNT, 1)))
NEW, NAMES = ~DEMAND[:, :KNOWN].any(axis=1), [f"P{row}" for row in range(COUNT)]
THEIRS = SETS * RNG.choice([1, 1, 1, 2, 5], COUNT)


def plan(demand=DEMAND[:, :KNOWN], previous=None, **details):
    months = pd.period_range("2023-01", periods=demand.shape[1], freq="M").strftime("%Y-%m")
    parts = {"Part": NAMES[: len(demand)], "Price": PRICE[: len(demand)], "Lead time (months)": 2}
    parts |= {name.replace("_", " "): values for name, values in details.items()}
    return spfc.plan(pd.DataFrame(demand, parts["Part"], months), pd.DataFrame(parts), previous=previous)


def first_demands_served(made):
    rows = np.flatnonzero(NEW & DEMAND[:, KNOWN:].any(axis=1))
    return np.mean(
        [by_hand(DEMAND[row, KNOWN:].tolist(), 2, *made.parts.loc[row, ["min", "max"]], 1)[0] for row in rows]
    )


@pytest.fixture(scope="module")
def alone():
    return plan()


@pytest.fixture(scope="module")
def informed():
    return plan(Min=SETS, Max=THEIRS)


def test_todays_levels_say_how_many_a_first_demand_takes(alone, informed):
    assert first_demands_served(alone) < 0.7 < 0.85 < first_demands_served(informed)
    assert first_demands_served(plan(Set_size=SETS)) > 0.85
    assert "first demands for parts that were never used" in " ".join(alone.headlines)


def test_only_whole_sets_are_held(alone, informed):
    assert (alone.parts["max"][~NEW] % SETS[~NEW] == 0).all() and (informed.parts["max"] % SETS == 0).all()
    # A broken set is made whole, without waiting for the rest of it to go.
    held = (informed.parts["max"] > 0) & (SETS > 1)
    assert ((informed.parts["min"] + 1) % SETS == 0)[held].all() and "sets of" in informed.parts.why[held].iloc[0]


def test_nonsense_levels_do_no_harm(alone):
    order = np.random.default_rng(1).permutation(COUNT)
    shuffled = plan(Min=SETS[order], Max=THEIRS[order])
    assert shuffled.parts[["min", "max"]].equals(alone.parts[["min", "max"]])


def test_our_own_levels_are_no_evidence(informed, tmp_path):
    informed.to_excel(tmp_path / "first.xlsx")
    ours = informed.parts
    # As a system that orders only below its min shows them.
    second = plan(previous=tmp_path / "first.xlsx", Min=ours["min"] + (ours["max"] > 0), Max=ours["max"]).parts
    assert second[["min", "max"]].equals(ours[["min", "max"]]) and (second.engineer_min == SETS).all()
    for _ in range(3):  # and with no last plan to tell them by
        ours = plan(Min=ours["min"], Max=ours["max"]).parts
        assert ours.average_value.sum() < 1.05 * informed.parts.average_value.sum()


@pytest.mark.parametrize("parts", [13, COUNT])
def test_one_large_demand_justifies_no_more_than_itself(parts):
    demand = DEMAND[:parts, :KNOWN].copy()
    demand[:3] = np.outer([240, 90, 1000], np.arange(KNOWN) == 31)
    assert (plan(demand, Criticality=["A", *"B" * (parts - 1)]).parts["max"][:3] <= [240, 90, 1000]).all()


def test_the_backtest_counts_every_demand(alone):
    test, later = alone.details.backtest, np.count_nonzero(DEMAND[:, 24:KNOWN], axis=1)
    share, ours = later[~DEMAND[:, :24].any(axis=1)].sum() / later.sum(), alone.backtest.iloc[0]
    assert test.parts == COUNT and test.first_demands == pytest.approx(share)
    assert ours.availability == pytest.approx(
        share * ours.availability_first + (1 - share) * ours.availability_used_before
    )
    young = DEMAND[:, :KNOWN] * ((np.arange(KNOWN) >= 24) | (np.arange(COUNT) < 60)[:, None])
    assert "had been used before it" in next(line for line in plan(young).headlines if line.startswith("Backtest"))


def test_levels_that_came_back_are_judged_like_the_plans_own(informed, tmp_path):
    """Fitted to the last year, they would do too well in its replay, and "current" would buy more each month."""
    informed.to_excel(tmp_path / "first.xlsx")
    again = plan(previous=tmp_path / "first.xlsx", Min=informed.parts["min"], Max=informed.parts["max"])
    today, *_, ours = again.details.choices.availability
    assert today == pytest.approx(ours)
