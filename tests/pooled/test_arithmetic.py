"""The pieces of the model, each against a separate derivation."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

from spfc_udfs.engine.pooled import counts, learning, likelihood, totals
from spfc_udfs.engine.pooled.cache import Cache
from spfc_udfs.engine.pooled.facts import Background
from spfc_udfs.engine.pooled.network import Network
from spfc_udfs.engine.pooled.outlook import GROWTH_SCATTER, MAX_GROWTH, MAX_WANDER, REACH, Outlook, log_total
from spfc_udfs.engine.pooled.threads import one_thread
from tests.pooled.simulated import intermittent


def one_part(chances=(), hits=2.0, misses=5.0, size=4.0, scatter=0.5):
    values = (np.array([[value]]) for value in (hits, misses, 1.0, size, scatter, 1e-8, 0.0, 0.0))
    return Outlook(np.ones((1, 1, 1)), np.array([[chances]], float), *values)


def test_counts_are_the_first_periods_convolved_with_a_beta_binomial():
    expected = np.convolve(np.convolve([0.8, 0.2], [0.3, 0.7]), stats.betabinom.pmf(np.arange(299), 298, 2, 5))
    assert counts.in_lead_time(one_part((0.2, 0.7)), np.array([300.0]))[0, 0] == pytest.approx(expected, abs=1e-12)


def test_one_demand_is_a_lognormal_rounded_up():
    quantities, chances = totals.totals(one_part(), np.array([[[0.0, 1.0]]]), fine=True)
    size = stats.lognorm(np.sqrt(np.log(1.5)), scale=3.5 / np.sqrt(1.5))
    assert quantities[0, :20].tolist() == list(range(1, 21))
    assert chances[0, :20].cumsum() == pytest.approx(size.cdf(np.arange(1, 21)), abs=3e-5)


@pytest.mark.parametrize("lead", [8, 60, 500])
def test_totals_match_a_simulation(lead):
    rng, outlook = np.random.default_rng(0), one_part()
    demands = rng.binomial(lead, rng.beta(2, 5, 20_000))
    sizes = np.ceil(rng.lognormal(np.log(3.5 / np.sqrt(1.5)), np.sqrt(np.log(1.5)), demands.sum()))
    drawn = np.bincount(np.repeat(np.arange(20_000), demands), sizes, 20_000)
    (quantities,), (chances,) = totals.totals(outlook, counts.in_lead_time(outlook, np.array([lead])), fine=True)
    assert quantities @ chances == pytest.approx(drawn.mean(), rel=0.02)
    for level in (0.5, 0.9, 0.99):
        expected = np.quantile(drawn, level)
        assert quantities[chances.cumsum().searchsorted(level)] == pytest.approx(expected, rel=0.03, abs=1)


def nothing(parts):
    return Background(np.zeros((parts, 0)), np.ones(parts))


def cases(rng):
    """Steps, futures and windows of 30 examples."""
    step = np.where(likelihood.IN_PACKS[:, None], 2.0, np.ones(30))
    return step, rng.integers(0, 5, (6, 30)) * (rng.random((6, 30)) < 0.5), rng.random((6, 30)) < 0.7


def test_the_gradient_matches_finite_differences():
    rng = np.random.default_rng(0)
    outputs, rest = rng.normal(0, 0.5, (likelihood.OUTPUTS, 30)), cases(rng)
    gradient = likelihood.loss_and_gradient(outputs, *rest)[1]
    for row, nudge in enumerate(1e-6 * np.eye(likelihood.OUTPUTS)[:, :, None]):
        up, down = (likelihood.loss_and_gradient(outputs + sign * nudge, *rest)[0] for sign in (1, -1))
        assert gradient[row] == pytest.approx((up - down) / 2e-6, abs=1e-4)


def test_backpropagation_matches_finite_differences_in_every_layer():
    rng = np.random.default_rng(0)
    inputs, rest = rng.normal(size=(5, 30)), cases(rng)
    network = Network(len(inputs), likelihood.OUTPUTS, rng)
    network.layers = [rng.normal(0, 0.2, layer.shape) for layer in network.layers]
    *signals, outputs = network.forward(inputs)
    slopes = network.backward(signals, likelihood.loss_and_gradient(outputs, *rest)[1])
    for layer, signal, slope in zip(network.layers, signals, slopes, strict=True):
        for _ in range(5):
            nudge, losses = 1e-7 * rng.normal(size=layer.shape), []
            for move in (1, -2):
                layer += move * nudge
                losses.append(likelihood.loss_and_gradient(network.forward(inputs)[-1], *rest)[0].sum())
            layer += nudge
            assert np.vdot(slope @ signal.T, nudge) == pytest.approx((losses[0] - losses[1]) / 2, rel=1e-3)


def test_training_does_not_amplify_rounding(monkeypatch):
    demand, real, parts = intermittent(300, 48)[0], likelihood.loss_and_gradient, np.arange(300)
    exact, rng = learning.learn(demand, nothing(300))(parts), np.random.default_rng(0)

    def rounded_otherwise(outputs, *rest):
        return real(outputs * (1 + rng.normal(0, 1e-15, outputs.shape)), *rest)

    monkeypatch.setattr(likelihood, "loss_and_gradient", rounded_otherwise)
    other = learning.learn(demand, nothing(300))(parts)
    assert other.size == pytest.approx(exact.size, rel=1e-9) and other.chances == pytest.approx(exact.chances, rel=1e-9)


def test_an_example_does_not_see_its_future():
    demand = intermittent(20, 30)[0]
    changed = np.hstack((demand[:, :18], demand[:, 18:] + 7))
    part, origin = np.arange(20), np.resize([10, 18], 20)
    first, second = (learning.describe_examples(table, nothing(20), part, origin, 5) for table in (demand, changed))
    assert (first.features == second.features).all() and (first.start == second.start).all()
    assert (first.future[1] == demand[1, 18:23]).all()


def test_the_cache_drops_the_least_recently_used_by_count_and_by_size():
    made = []
    cache = Cache(2, 1, lambda size: size)
    for key, size in (("a", 1), ("b", 1), ("a", 1), ("c", 1), ("a", 1), ("b", 1), ("big", 2**21), ("big", 0), ("b", 1)):
        cache.get(key, lambda key=key, size=size: made.append(key) or size)
    assert made == ["a", "b", "c", "b", "big", "b"]


def test_threads_compute_different_keys_side_by_side_and_one_key_once():
    cache, both, made = Cache(4, 1, len), threading.Barrier(2, timeout=30), []

    def compute(key):
        made.append(key)
        both.wait()
        return key

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda key: cache.get(key, lambda: compute(key)), "aabb")) == list("aabb")
    assert sorted(made) == ["a", "b"]


def test_the_thread_limit_holds_until_the_last_of_two_fits_ends():
    def limits():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2):
        before, first, second = limits(), one_thread(), one_thread()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert limits() == {1} or (sys.platform == "darwin" and not limits())  # Apple's BLAS takes no limit
        second.__exit__(None, None, None)
        assert limits() == before


def test_another_demand_never_lowers_a_total():
    count, z = np.arange(1.0, 1101)[:, None, None, None, None], np.array([-REACH, 0, REACH])[:, None, None, None]
    scatter, doubt, wander = np.ix_(np.geomspace(1e-3, 2e4, 60), [1e-8, 0.05, 1], [0, 0.02, MAX_WANDER])
    for growth in (0, MAX_GROWTH, -MAX_GROWTH):
        centre, deviation = log_total(count, 3.0, scatter, doubt, wander, growth / (1 + GROWTH_SCATTER * scatter))
        assert (np.diff(centre + z * deviation, axis=0) >= 0).all()
