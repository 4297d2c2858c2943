import numpy as np
import pytest

import spfc_udfs as f
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.plan import make_plan
from spfc_udfs.planning.settings import asked_settings
from spfc_udfs.planning.simulated_plant import simulated_plant
from tests.plan.stores import NONE, STEADY, table
from tests.samples import column, lumpy

DEMAND = lumpy(90, 48)
PRICE = np.random.default_rng(0).lognormal(4, 1.5, 90).round(2)
LEAD = np.resize([1.0, 2, 3.5], 90)


def plan(settings=None, demand=DEMAND, **details):
    usual = {"price": PRICE, "lead_time": LEAD} if demand is DEMAND else {}
    return make_plan(table(demand, **usual | details), asked_settings(**{"method": "SBA"} | (settings or {})))


def test_min_max_gives_the_plans_levels():
    parts = plan({"method": "POOLED"}).parts
    assert f.MIN_MAX(DEMAND, column(LEAD), column(PRICE)) == parts[["min", "max"]].to_numpy().tolist()


def test_a_steady_part_worked_by_hand():
    # Ordered at a month's end, it arrives 3 months later: the position must hold those 6 and the next month's 2.
    row = plan(demand=[STEADY], price=[900.0], on_hand=[6.0]).parts.iloc[0]
    assert row["min"] + 1 >= 7 and row["max"] >= 8 and row.availability_expected == 1
    assert row.order_now == row["max"] - 6


@pytest.mark.parametrize("method", ["MARKOV", "CLUSTER", "AUTO", "TSB"])
def test_every_method_meets_the_target_with_or_without_prices(method):
    for made in (plan({"method": method}), plan({"method": method, "availability": 0.9}, DEMAND.copy())):
        assert made.expected.availability == pytest.approx(made.settings.target, abs=0.005)


def test_each_class_meets_its_own_target_and_a_vital_part_is_always_stocked():
    demand, classes = DEMAND.copy(), np.resize(["High", "Low", "x"], 90)
    demand[0], demand[3] = 0, np.arange(48) == 5
    price = np.where(np.isin(np.arange(90), [0, 3]), 1e6, PRICE)
    made = plan({"criticality": {"x": 0.8, "high": 0.97}}, demand, criticality=classes, price=price, lead_time=LEAD)
    demands = made.parts.forecast / [row[row > 0].mean() if row.any() else 1 for row in demand]
    for label, target in (("High", 0.97), ("Low", 0.9), ("x", 0.8)):
        reached = np.average(made.parts.availability_expected.fillna(0), weights=demands * (classes == label))
        assert reached == pytest.approx(target, abs=0.012)
    assert made.parts.loc[[0, 3], ["min", "max"]].to_numpy().tolist() == [[0, 1], [0, 1]]


def test_a_dear_steady_part_is_never_left_out():
    demand = np.vstack((DEMAND, [1, 2, 1] * 16))
    row = plan({"availability": 0.85}, demand, price=[*PRICE, 1e7]).parts.iloc[-1]
    assert row["max"] > 0 and row.availability_expected >= 0.5


def test_a_parts_own_service_and_overrides_hold():
    def first(*values):
        return [*values, *[NONE] * (90 - len(values))]

    parts = plan(service=first(0.995), override=first(NONE, 0, 0, 7), override_max=first(NONE, NONE, 1, NONE, 1)).parts
    assert parts["min"][0] >= f.REORDER_POINT([DEMAND[0]], 1, 0.995, "SBA") and parts.availability_expected[0] >= 0.995
    assert parts.loc[1:4, "min"].tolist() == [0, 0, 7, 0]
    assert parts.loc[1:4, "max"].tolist() == [0, 1, 7 + parts.lot[3], 1]


def test_lots_follow_packs_minimum_orders_costs_and_cover():
    def lots(*settings, **details):
        parts = plan(*settings, **details).parts
        return (parts["max"] - parts["min"])[parts["max"] > 0]

    # Less where a part is held in sets, or was used only once: the order is then raised to the minimum.
    assert (lots(min_order=[30.0] * 90) >= 30).mean() > 0.8
    # One pack lasts this part for years, so an empty shelf is no reason to buy two.
    (row,) = plan(
        demand=[[0, 2, 0, 5, 1, 0, 0, 3, 0, 4, 0, 1]], pack=[25.0], on_hand=[0.0], lead_time=[1.0]
    ).parts.itertuples()
    assert row.order_now == 25 and row.availability_expected > 0.95
    assert (
        lots({"order_cost": 500}).sum()
        > lots({"order_cost": 500, "holding_rate": 1}).sum()
        > lots({"order_cost": 0}).sum()
    )
    covered = plan({"cover": 6}).parts.query("max > 0")
    assert (covered["max"] - covered["min"]).tolist() == np.maximum(np.floor(covered.forecast * 6 + 1e-9), 1).tolist()


def test_a_review_period_needs_more_stock_and_the_backtest_looks_only_that_often():
    watched, quarterly = plan(), plan({"review": 3})
    assert quarterly.expected.average_value > watched.expected.average_value
    assert quarterly.backtest.rules.orders[0] <= 4 * quarterly.backtest.parts


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_budget_caps_the_stock_at_the_max_and_is_spent(share):
    classes = np.resize(["Vital"] + [""] * 29, 90)
    budget = share * (PRICE @ plan(criticality=classes).parts["max"])
    made = plan({"budget": budget}, criticality=classes, override=[4.0] + [NONE] * 89)
    assert PRICE @ made.parts["max"] <= budget
    assert PRICE @ made.parts["max"] > 0.95 * budget or made.expected.availability > 0.945
    assert made.parts["min"][0] == 4 and (made.parts["max"][classes == "Vital"] > 0).all()


def test_a_budget_too_small_for_the_vital_parts_is_refused():
    with pytest.raises(SpfcError, match="each vital part"):
        plan({"budget": 1}, criticality=["Vital"] * 90)


def test_the_managers_choices_can_each_be_planned():
    today = {"current_min": np.ceil(DEMAND.mean(axis=1) * 5), "current_max": np.ceil(DEMAND.mean(axis=1) * 9)}
    now, cheaper, better, target = plan(**today).choices.itertuples()
    assert cheaper.availability >= now.availability and cheaper.average_value < now.average_value
    assert better.availability > now.availability and better.average_value <= now.average_value
    assert target.availability == pytest.approx(0.95, abs=0.005)
    for choice, option in ((cheaper, "availability"), (better, "budget")):
        made = plan({option: "current"}, **today).expected
        assert (made.availability, made.average_value) == pytest.approx(
            (choice.availability, choice.average_value), 1e-4
        )


def test_levels_are_sized_for_a_peak_that_the_next_delivery_meets():
    season = 1 + 0.9 * np.cos(2 * np.pi * (np.arange(62) - 1) / 12)  # February, after five whole years
    demand = np.random.default_rng(0).poisson(np.tile(20 * season, (150, 1)))
    parts = plan({"method": "POOLED"}, demand[:, :60], lead_time=[1.0] * 150).parts
    assert (demand[:, 60:].sum(axis=1) <= parts["max"]).mean() > 0.9
    assert parts["min"].median() < 1.25 * 20 * season[60:].sum()


def test_the_demo_explains_every_level_and_lists_one_part_in_ten():
    plant, calendar = simulated_plant()
    made = make_plan(plant, asked_settings(), calendar)
    assert made.exceptions.part.nunique() == 30 and made.parts.why.str.endswith(".").all()
    for row, history in zip(made.parts.itertuples(), made.catalogue.demand, strict=True):
        most = np.convolve(history, np.ones(int(row.lead_time))).max()
        assert ("over twice" in row.why) == (row.max > 2 * most > 0)
        if row.price > 1000 and most:
            assert row.min <= 3 * most + 1, row.why
