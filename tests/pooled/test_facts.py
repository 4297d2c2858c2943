"""What the plan tells the model besides history."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from spfc_udfs.engine.pooled import model
from spfc_udfs.engine.pooled.facts import Facts, log_price
from spfc_udfs.planning.inputs.catalogue import prepare
from spfc_udfs.planning.policy.forecasting import expected_demand
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.model import DemandTable
from tests.pooled.simulated import seasonal

MONTHS = [date(2020 + month // 12, month % 12 + 1, 1) for month in range(48)]
BUSY = np.random.default_rng(0).poisson(40, (8, 48)).astype(float)
NONE = np.zeros(48)


def ahead(demand, method="POOLED", known=48, parts=None, **details):
    parts = parts or [f"P{row}" for row in range(len(demand))]
    table = DemandTable(parts, MONTHS, "month", np.array(demand), pd.DataFrame(details, index=range(len(parts))))
    return expected_demand(prepare(table, PlanSettings(), []), method, None, np.ones(len(parts)), known)


def test_price_tells_apart_parts_with_the_same_history_in_any_currency_and_order():
    rng, dear = np.random.default_rng(0), np.arange(600) % 2 == 0
    demand = (rng.random((600, 24)) < np.where(dear, 0.04, 0.2)[:, None]) * 1.0
    demand[:2], price = np.arange(24) % 10 == 3, np.where(dear, 900, 3) * rng.lognormal(0, 0.3, 600)
    first = model.fit(demand, facts=Facts(traits=log_price(price)[:, None])).forecast(6)
    assert first[0] < 0.6 * first[1]
    other = model.fit(demand[::-1], facts=Facts(traits=log_price(7.3 * price[::-1])[:, None])).forecast(6)
    assert other[::-1] == pytest.approx(first, rel=1e-9)


@pytest.mark.parametrize("method", ["POOLED", "MARKOV", "SBA"])
@pytest.mark.parametrize("start", [np.nan, 48, 60])
def test_a_new_part_takes_pace_and_size_from_a_like_part_or_its_family(method, start):
    like, family, starts = [""] * 8 + ["P0", "", ""], ["Seals"] * 8 + ["", "seals ", ""], [np.nan] * 8 + [start] * 3
    found = ahead([*BUSY, NONE, NONE, NONE], method, like=like, family=family, start=starts)
    assert found.demand.mean[8:] == pytest.approx([40, 40, 0], rel=0.15)
    assert found.borrowed.tolist() == [""] * 8 + ["like", "family", ""] and "1 new part: P8" in found.note


def test_a_part_known_to_be_old_or_one_of_many_idle_ones_borrows_nothing():
    assert not any(ahead([*BUSY, NONE], family=["a"] * 9, start=[np.nan] * 8 + [-5]).borrowed)
    assert not any(ahead([*BUSY, *[NONE] * 6], family=["a"] * 14).borrowed)


def test_its_own_demands_take_over():
    new = [200.0 * (np.arange(48) >= 48 - months) for months in (0, 1, 3, 18)]
    found = ahead([BUSY[0], *new], like=["", *["P0"] * 4])
    assert (np.diff(found.demand.mean[1:4]) > 0).all() and found.demand.mean[4] == pytest.approx(200, rel=0.2)
    assert found.borrowed[4] == ""


def test_a_like_part_lends_its_season_but_not_its_future():
    demand = np.vstack((seasonal(12, 4, 30, 1)[0], NONE))
    found = ahead(demand, known=37, like=["", "P0"])
    assert found.season.notable.all() and found.season.factors[1].argmax() in (0, 1, 11)
    demand[0, 37:] = 9999
    assert (ahead(demand, known=37, like=["", "P0"]).demand.mean == found.demand.mean).all()


def test_like_follows_the_store_replacements_and_other_new_parts():
    stores = ahead([BUSY[0], 5 * BUSY[0], NONE], parts=["A", "A", "B"], store=["N", "S", "N"], like=["", "", "A"])
    assert stores.demand.mean[2] == stores.demand.mean[0]
    chain = ahead([BUSY[0], NONE, NONE, NONE], replaced_by=["P1", "", "", ""], like=["", "", "P0", "P2"])
    assert chain.demand.mean == pytest.approx([0, 40, 40, 40], rel=0.1)


def test_a_like_part_that_is_missing_or_in_a_circle_lends_nothing():
    found = ahead([NONE] * 4, like=["P1", "P0", "P2", "X9"])
    assert not found.demand.mean.any() and "X9 (for P3)" in found.note
