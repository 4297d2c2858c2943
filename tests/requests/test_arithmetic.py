"""The by-day arithmetic against SciPy's distributions and plain simulations."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.requests.bunching import bunching
from spfc_udfs.engine.requests.compound import Stretch, totals
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.requests.sizes import request_sizes
from spfc_udfs.engine.stock.by_day import Days, replay
from spfc_udfs.engine.stock.shelf import Demands, Looks, Shelf, Supply

ONE = np.ones(1)


def sized(chances):
    return LeadTimeDemand.of_pieces(
        1, [Piece(np.arange(1), np.array([list(chances)], float), np.array([list(chances.values())], float))]
    )


def lines(rows, days, quantities):
    days = np.asarray(days, np.intp)
    return Requests(
        *(
            np.broadcast_to(each, days.shape).astype(kind)
            for each, kind in ((rows, np.intp), (days, np.intp), (quantities, float))
        )
    ).in_order()


def by_hand(days, sizes, first, end, lead, low, high, pack=1, review=1, stock=None):
    """The manual's rule, a day at a time: requests short, units served, average stock and orders."""
    asked, due = defaultdict(list), defaultdict(float)
    for day, size in zip(days, sizes, strict=True):
        asked[day].append(size)
    stock = position = high if stock is None else stock
    short = served = held = orders = 0
    for day in range(first - 1, end):
        stock += due[day]
        for size in asked[day] if day >= first else ():
            short, served = short + (size > stock), served + min(size, max(stock, 0))
            stock, position = stock - size, position - size
        held += max(stock, 0) * (day >= first)
        if (day - first + 1) % review == 0 and position <= low and position < high:
            due[day + 1 + lead] += (order := -((position - high) // pack) * pack)
            position, orders = position + order, orders + (day >= first)
    return short, served, held / (end - first), orders


@pytest.mark.parametrize(("mean", "doubt"), [(0.2, 0.5), (6, 0.1), (150, 0.02)])
def test_single_units_add_up_to_a_negative_binomial(mean, doubt):
    stock = np.arange(0, 2 * mean + 3, dtype=float)[None]
    for is_met in (False, True):
        found = totals(sized({1: 1}), ONE, Stretch(mean * ONE, doubt * ONE, 0 * ONE, is_met=is_met))
        expected = stats.nbinom.cdf(stock, 1 / doubt + is_met, 1 / (1 + doubt * mean))
        assert found.covered(stock) == pytest.approx(expected, abs=1e-3)


def test_bunches_of_varied_sizes_match_a_simulation():
    rng, sizes = np.random.default_rng(0), {1: 0.5, 4: 0.3, 10: 0.2}
    bunches = rng.poisson(rng.gamma(1 / 0.3, 0.3, 40_000) * 3 / 1.5)
    counts = bunches + rng.negative_binomial(bunches.clip(1), 1 / 1.5) * (bunches > 0)
    simulated = rng.multinomial(counts, list(sizes.values())) @ list(sizes)
    found, stock = totals(sized(sizes), ONE, Stretch(3 * ONE, 0.3 * ONE, 0.5 * ONE)), np.array([[0.0, 3, 10, 25, 50]])
    assert found.covered(stock)[0] == pytest.approx((simulated[:, None] <= stock).mean(axis=0), abs=0.008)


@pytest.mark.parametrize(
    ("a_day", "lead", "review", "low", "high"), [(0.02, 30, 1, 3, 6), (4, 3, 1, 35, 50), (0.5, 10, 14, 18, 20)]
)
def test_expected_figures_match_a_long_run_by_the_day(a_day, lead, review, low, high):
    rng, sizes, end = np.random.default_rng(1), {1: 0.5, 3: 0.5}, int(30_000 / max(a_day, 0.1))
    days = np.sort(rng.integers(end, size=rng.poisson(a_day * end)))
    asked = rng.choice(list(sizes), len(days))
    short, served, stock, orders = by_hand(days.tolist(), asked.tolist(), 0, end, lead, low, high, review=review)

    wait = lead + review / 2
    waiting, between = (
        totals(sized(sizes), ONE, Stretch(a_day * time * ONE, 0 * ONE, 0 * ONE, varies))
        for time, varies in ((wait, review**2 / 12 / wait**2), (review, 0))
    )
    demands = Demands.of(waiting, sized(sizes), 2 * a_day * ONE, 0.9, 0.9999 * ONE, True)
    shelf = Shelf(
        demands, waiting, sized(sizes), Supply(ONE, 0 * ONE, ONE), high * ONE, Looks(waiting, between, 1 / review)
    )
    (expected,) = shelf.measure((low * ONE, high * ONE))
    assert np.ravel(expected)[:2] == pytest.approx([1 - short / len(days), served / asked.sum()], abs=0.012)
    # The simulation counts the stock at night, half a day's issues below the average.
    assert np.ravel(expected)[2:] == pytest.approx([stock + served / end / 2, orders / end], rel=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_the_replay_is_that_of_a_plain_loop(seed):
    rng, parts, review = np.random.default_rng(seed), 25, (1, 7)[seed % 2]
    rows = np.repeat(np.arange(parts), rng.choice([0, 2, 30, 300], parts))
    asked = lines(rows, rng.integers(990, 1210, len(rows)), rng.integers(1, 6, len(rows)))
    lead, low, lot, pack, stock = (rng.integers(*span, parts) for span in ((0, 40), (0, 20), (0, 15), (1, 5), (-3, 30)))
    rule = (low * 1.0, low + lot * 1.0, np.zeros(parts), pack * 1.0)
    done = replay(asked, Days(1000, 1000, 1200), Deliveries.about(lead * 1.0), rule, stock * 1.0, review)
    for part in range(parts):
        own, terms = asked.take(asked.rows == part), (lead[part], low[part], low[part] + lot[part], pack[part])
        found = done.stock_outs[part], done.served[part], done.average_stock[part], done.orders[part]
        assert found == pytest.approx(by_hand(own.days, own.quantities, 1000, 1200, *terms, review, stock[part]))


def test_a_return_cancels_the_latest_requests_up_to_its_day():
    left = lines([0, 0, 0, 0, 0, 1, 1], [1, 5, 9, 9, 12, 3, 4], [4, 2, -3, 0.5, 1, -6, 2]).netted()
    assert (left.rows.tolist(), left.days.tolist(), left.quantities.tolist()) == ([0, 0, 1], [1, 12, 4], [3.5, 1, 2])


def test_the_most_within_so_many_days():
    asked = lines([0, 0, 0, 0, 1], [1, 3, 4, 30, 3], [5, 1, 7, 9, 2])
    assert asked.most_within(np.array([3.0, 10, 5])).tolist() == [9, 2, 0]
    assert asked.most_within(np.array([4.0, 10, 5])).tolist() == [13, 2, 0]


def test_bunching_is_the_rest_of_a_bunch():
    rng = np.random.default_rng(0)
    rows = np.repeat(np.arange(200), 40)
    days, counts = rng.integers(1000, size=len(rows)), np.where(rows < 100, 1, rng.geometric(0.5, len(rows)))
    found = bunching(lines(np.repeat(rows, counts), np.repeat(days, counts), 1), np.full(200, 7.0))
    # A geometric bunch of two on average has one before each request. Each part is drawn towards the table's figure.
    assert found[:100].mean() < 0.3 < 0.75 < found[100:].mean() < 1.1


def test_sizes_are_foretold_as_often_as_they_come():
    rng, parts = np.random.default_rng(0), 3000
    means = np.where(np.arange(parts) % 2, 1, rng.uniform(1.5, 10, parts))
    rows = np.repeat(np.arange(parts), rng.integers(1, 12, parts))
    asked = lines(rows, rng.integers(1000, size=len(rows)), rng.geometric(1 / means[rows]))
    sizes = request_sizes(asked, np.ones(parts), np.ones(parts), 1000)
    stock = sizes.quantile(np.array([0.9]))
    came = 1 - (1 - 1 / means) ** stock[:, 0]
    assert sizes.covered(stock).mean() == pytest.approx(came.mean(), abs=0.015)
    assert (stock[1::2][asked.counts(parts)[1::2] > 3] == 1).all()
