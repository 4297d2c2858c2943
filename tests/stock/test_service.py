"""Cycle service and fill rate, each against a plain simulation of a store."""

from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spfc_udfs as f
from spfc_udfs.engine.outlook import METHOD_NAMES
from spfc_udfs.engine.stock import textbook
from tests.samples import HUA, HUA_OVERHAULS, TABLE_1, column, lumpy


def independent_demand(periods, sizes, seed):
    rng = np.random.default_rng(seed)
    return ((rng.random(periods) < 0.3) * rng.choice(sizes, periods)).tolist()


def run_store(demand, lead, opening, order):
    """`order(position)` gives the quantity to order at the end of a period."""
    shelf, waiting, pipeline = opening, 0, deque([0] * (lead + 1))
    served = short_periods = held = orders = 0
    for wanted in demand:
        shelf += pipeline.popleft()
        late = min(shelf, waiting)
        shelf, waiting = shelf - late, waiting - late
        now = min(shelf, wanted)
        shelf, waiting = shelf - now, waiting + wanted - now
        served, short_periods, held = served + now, short_periods + (now < wanted), held + shelf
        pipeline.append(order(shelf - waiting + sum(pipeline)))
        orders += pipeline[-1] > 0
    return [served / sum(demand), short_periods, held / len(demand), orders]


@pytest.mark.parametrize(("lead", "review", "level"), [(3, 0, 0.9), (2, 1, 0.95), (6, 0, 0.8)])
def test_the_reorder_point_is_the_least_stock_that_gives_the_cycle_service(lead, review, level):
    stock = f.REORDER_POINT([independent_demand(16_000, [1, 2, 9], 0)], lead, level, "MARKOV", review)
    cycles = np.reshape(independent_demand(60_000, [1, 2, 9], 1), (-1, lead + review)).sum(axis=1)
    assert (cycles <= stock).mean() > level - 0.01
    assert (cycles <= stock - 1).mean() < level + 0.01


@pytest.mark.parametrize(
    ("sizes", "lead", "point", "lot"),
    [([1], 2, 1, 1), ([1, 2, 9], 3, 6, 4), ([1, 2, 9], 0, 0, 3), ([4, 8], 2, 5, 4), ([0.5, 1.25], 1, 1, 0.75)],
)
def test_fill_rate_matches_a_simulated_store(sizes, lead, point, lot):
    def order(position):
        return 0 if position > point else ((point - position) // lot + 1) * lot

    simulated = run_store(independent_demand(100_000, sizes, 1), lead, point + lot, order)[0]
    history = [independent_demand(16_000, sizes, 0)]
    assert f.FILL_RATE(history, lead, point, lot, "MARKOV") == pytest.approx(simulated, abs=0.015)


def test_a_lump_undershoots_the_reorder_point():
    # With no lead time the cycle service is 100%, yet the one unit on the shelf serves a tenth of each demand.
    assert f.FILL_RATE([[0, 10, 0, 0, 10]], 0, 0, 1, "MARKOV") == pytest.approx(0.1)


@pytest.mark.parametrize("method", ["POOLED", "MARKOV", "SBA"])
@pytest.mark.parametrize("target", [0.8, 0.99])
def test_stock_for_fill_rate_is_the_least_that_reaches_it(method, target):
    point = f.STOCK_FOR_FILL_RATE([TABLE_1], 3, target, 2, method)
    assert f.FILL_RATE([TABLE_1], 3, point, 2, method) >= target > f.FILL_RATE([TABLE_1], 3, point - 1, 2, method)


@given(
    st.lists(st.integers(0, 9), min_size=2, max_size=30).filter(any),
    *(st.integers(0, most) for most in (4, 6, 6, 5)),
    st.integers(1, 4),
)
def test_simulate_stock_matches_a_simulated_store(demand, lead, minimum, room, min_order, pack):
    maximum = minimum + room

    def order(position):
        due = position <= minimum and position < maximum
        return -(-max(maximum - position, min_order) // pack) * pack if due else 0

    result = f.SIMULATE_STOCK([demand], lead, minimum, maximum, min_order, pack)
    assert result == [pytest.approx(run_store(demand, lead, maximum, order))]


def test_a_max_below_the_min_fails_that_part_alone():
    good, bad = f.SIMULATE_STOCK([[1, 0], [1, 0]], 0, 1, column([1, 0]))
    assert good == [1, 0, 0.5, 1]
    assert bad == ["#NUM!"] * 4


@pytest.mark.parametrize("method", [name for name in METHOD_NAMES if "NN" not in name and "FORECAST" not in name])
def test_every_method_gives_rising_whole_stock(method):
    demand, calendar = lumpy(6, 48), HUA_OVERHAULS if method.startswith("IFM") else None
    stock = np.array(f.REORDER_POINT(demand, 3, [[0.5, 0.9, 0.99]], method.lower(), None, calendar))
    assert (np.diff(stock) >= 0).all() and (stock % 1 == 0).all() and stock[:, 2].any()


def test_safety_stock_is_the_reorder_point_less_the_mean_and_never_negative():
    # Hua's example has a mean of 1.156070 over 4 months; 1 unit covers half the lead times, and 4 cover 99%.
    assert f.SAFETY_STOCK([HUA], 3, [[0.5, 0.99]], "MARKOV", 1) == [[0, pytest.approx(4 - 1.156070)]]


@pytest.mark.parametrize("history", [TABLE_1, [1, 1, 2, 1, 3, 9, 14, 20]])
def test_a_point_forecasts_distribution_has_that_forecast_as_its_mean(history):
    stock, safety = (function([history], 2, 0.999, "MOVING_AVG") for function in (f.REORDER_POINT, f.SAFETY_STOCK))
    assert stock - safety == pytest.approx(2 * sum(history[-3:]) / 3)


def test_overhauls_are_never_dropped_silently():
    assert f.REORDER_POINT([HUA], 4, 0.95, "IFM", 0, HUA_OVERHAULS) == f.IFM_LTD([HUA], HUA_OVERHAULS, 4, 0.95)
    assert "cannot use overhauls" in f.REORDER_POINT([HUA], 4, 0.95, "SBA", 0, HUA_OVERHAULS).reason
    assert "calendar" in f.REORDER_POINT([HUA], 4, 0.95, "IFM").reason


def test_order_quantities():
    assert f.ORDER_QTY(column([7, 0, -3, 11, None]), 10, 4) == column([12, 0, 0, 12, 0])
    assert f.ORDER_QTY(column([0.1 + 0.2, 2.5]), None, column([0.1, None])) == column([0.3, 3])
    assert f.ORDER_QTY(3, 0, 0) == "#NUM!"


def test_the_textbook_rule_worked_by_hand():
    # SBA stays at 2 x 0.95 = 1.9 after period 2; the errors are -1.9 and +2.1, so the RMSE is 2.0025.
    stock = textbook.reorder_point(np.array([[0.0, 4, 0, 4]]), 4, np.array([0.5, 0.95]))
    assert stock.tolist() == [[np.ceil(7.6), np.ceil(7.6 + 1.645 * 2.0025 * 2)]]
