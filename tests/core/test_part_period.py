"""A fraction of a period holds that fraction of the period's demands, whatever the method."""

import numpy as np
import pytest
from scipy import stats

import spfc_udfs as f
from spfc_udfs.engine.lead_time.part_period import Usage
from spfc_udfs.engine.outlook import outlook

METHODS = ["POOLED", "MARKOV", "IFM", "CLUSTER", "SBA", "SES", "AUTO"]
BUSY = [300, 310, 290, 305, 295, 300, 315, 285, 300, 298, 302, 300] * 2
RARE = [0, 0, 0, 40, 0, 0, 0, 0] * 3
CALENDAR = (np.arange(30) % 7 == 0)[:, None] * 1.0
LEVELS = np.array([0.05, 0.5, 0.9, 0.95, 0.999])


def mixed(parts):
    rng = np.random.default_rng(0)
    table = rng.poisson(np.geomspace(0.1, 200, parts)[:, None], (parts, 24)) * rng.choice([1, 1, 12, 0.25], (parts, 1))
    return np.vstack((table, BUSY, RARE, np.zeros(24), np.full(24, 1 / 3)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("history", [BUSY, [300] * 24])
def test_a_busy_part_scales_in_quantity(method, history):
    # About 10 are used a day.
    for days, least, most in ((1, 10, 50), (7, 69, 140), (33, 325, 400)):
        demand = outlook(method, np.array([history], float), days / 30.44, CALENDAR).demand
        assert least <= demand.quantile(np.array([0.95])).item() <= most


@pytest.mark.parametrize(("method", "parts"), [*((method, 8) for method in METHODS), ("POOLED", 40)])
def test_stock_never_falls_and_the_mean_is_in_proportion(method, parts):
    table, leads = mixed(parts), np.array([0, 1e-6, 0.03, 0.25, 0.5, 0.99, 1, 1.001, 1.4, 1.999, 2])
    found = [outlook(method, table, lead, CALENDAR).demand for lead in leads]
    stock = np.array([demand.quantile(LEVELS) for demand in found])
    assert (np.diff(stock, axis=0) >= 0).all()
    assert method == "CLUSTER" or not (stock[:, (table % 1 == 0).all(axis=1)] % 1).any()  # A cluster mixes units.
    assert found[8].mean == pytest.approx(0.6 * found[6].mean + 0.4 * found[10].mean, rel=1e-3)
    for part, quantities, chances in found[8].each_part():
        assert (chances.sum(), quantities @ chances) == pytest.approx((1, found[8].mean[part]))


def test_a_rare_part_scales_in_chance():
    (_, none, _), (size, chance, _) = f.LTD_DISTRIBUTION([RARE], 0.25)
    # Of the 20 quiet periods with a next one, 3 were followed by demand.
    assert size == 40 and chance == pytest.approx(0.25 * (3 + 1 / 6) / (20 + 1 / 3)) == 1 - none


@pytest.mark.parametrize("lead", [0.2, 0.5, 1.5])
def test_parts_used_one_at_a_time_get_about_the_poisson_stock(lead):
    table = np.random.default_rng(1).poisson(12, (40, 60)).astype(float)
    stock = outlook("MARKOV", table, lead).demand.quantile(np.array([0.95]))
    assert stock.mean() == pytest.approx(stats.poisson.ppf(0.95, 12 * lead), abs=1.1)


def test_a_withdrawal_is_at_least_one_unit():
    table = np.array([[1] * 24, [3] * 24, BUSY, RARE, [0] * 23 + [50], [0] * 24], float)
    assert Usage.of(table).withdrawals.tolist() == [1, 3, 30, 1, 1, 1]
