"""Learning from the table's own past: stand at an earlier period, describe a part, and see what came next."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.pooled import likelihood, sampling
from spfc_udfs.engine.pooled.facts import Background
from spfc_udfs.engine.pooled.history import BATCH_CELLS, Summary, summarize, summarize_table
from spfc_udfs.engine.pooled.network import BATCH, Network, Scale
from spfc_udfs.engine.pooled.outlook import Outlook
from spfc_udfs.engine.stopping import stop_if_unwanted

MAX_PERIODS = 1_100  # older periods are not read
HORIZON_SHARE, MAX_HORIZON = 0.3, 48  # how far ahead the model learns: a share of the history, in periods at most
NETWORKS = 2  # their outputs are averaged, which cancels much of the luck of each one's training
PASSES, MIN_STEPS, MAX_STEPS = 6, 120, 360  # for each network
AMPLE = 200_000  # examples; with fewer to choose from, the penalty and the noise rise
PENALTY, MAX_PENALTY = 40.0, 120.0  # on the squared weights, for the examples together
NOISE, MAX_NOISE = 0.22, 0.38  # added to the features, so that the network cannot learn single parts by heart


class Examples(NamedTuple):
    """A row for each part and origin."""

    features: Floats
    start: Floats
    step: Floats
    leeway: Floats
    future: Floats  # zeros past the end of the table


def learn(units: Floats, background: Background) -> Callable[[Ints], Outlook]:
    """Trains on the table, and returns a function that gives some of its parts' Outlook."""
    horizon = int(np.clip(units.shape[1] * HORIZON_SHARE, 1, MAX_HORIZON))
    sample = sampling.choose(units)
    examples = describe_examples(units, background, sample.part, sample.origin, horizon)
    scale = Scale.of(examples.features)
    examples = examples._replace(features=scale(examples.features))
    networks = [_train(examples, sample, units.shape[1], seed) for seed in range(NETWORKS)]
    del examples

    outputs, steps = np.zeros((len(units), likelihood.OUTPUTS)), np.zeros((len(units), likelihood.PATTERNS))
    for first in range(0, len(units), 4096):
        stop_if_unwanted()
        batch = slice(first, first + 4096)
        today = _informed(summarize_table(units[batch]), background, batch)
        start, steps[batch], leeway = likelihood.starting_point(today)
        features = scale(today.features)
        correction = np.mean([network(features) for network in networks], axis=0)
        outputs[batch] = start + likelihood.scale_by_leeway(correction.T, leeway.T).T
    return lambda parts: likelihood.outlook(outputs[parts], steps[parts], horizon)


def describe_examples(units: Floats, background: Background, part: Ints, origin: Ints, horizon: int) -> Examples:
    """Each `part` as it stood after `origin` periods, and its next `horizon` periods."""
    periods, batches = units.shape[1], []
    for rows in np.array_split(np.arange(len(part)), -(-len(part) * periods // BATCH_CELLS)):
        stop_if_unwanted()
        seen = origin[rows]
        around = np.zeros((len(rows), seen.max() + horizon))  # lined up at the origin
        for known in np.unique(seen).tolist():
            first, read = seen.max() - known, min(known + horizon, periods)
            around[seen == known, first : first + read] = units[part[rows[seen == known]], :read]
        summary = _informed(summarize(around[:, :-horizon], seen), background, part[rows])
        # Peers show when an unused part may be needed, but not how many: bolts would teach it to stock 100 pumps.
        future = np.minimum(around[:, -horizon:], np.where(summary.demands > 0, np.inf, summary.size)[:, None])
        batches.append((summary.features, *likelihood.starting_point(summary), future))
    return Examples(*map(np.concatenate, zip(*batches, strict=True)))


def _informed(summary: Summary, background: Background, parts: Ints | slice) -> Summary:
    size = np.where(summary.demands > 0, summary.size, background.size[parts])
    return summary._replace(size=size, features=np.hstack((summary.features, background.features[parts])))


def _train(examples: Examples, sample: sampling.Sample, periods: int, seed: int) -> Network:
    rng, horizon = np.random.default_rng(seed), examples.future.shape[1]
    network = Network(examples.features.shape[1], likelihood.OUTPUTS, rng)
    steps = int(np.clip(PASSES * len(sample.part) / BATCH, MIN_STEPS, MAX_STEPS))
    queue, luck = (values.reshape(*values.shape[:-1], steps, BATCH) for values in sample.visits(steps * BATCH, seed))
    # A part's examples overlap, so a small table holds less evidence than their number suggests.
    evidence = min(sample.possible, AMPLE)
    penalty = min(PENALTY * (AMPLE / evidence) ** 0.5, MAX_PENALTY) / evidence
    scaled = examples.features
    noise = min(NOISE * (AMPLE / evidence) ** 0.4, MAX_NOISE) * rng.standard_normal((4096, scaled.shape[1]))

    def inputs(batch: int) -> Floats:
        return (scaled[queue[batch]] + noise[(luck[0, batch] * len(noise)).astype(np.intp)]).T

    def gradient(batch: int, outputs: Floats) -> Floats:
        # Each visit to an example asks about another lead time, so one fit learns them all.
        rows = queue[batch]
        window = np.arange(horizon)[:, None] < np.minimum(luck[1, batch] * horizon, periods - sample.origin[rows])
        start, step, leeway, future = (np.ascontiguousarray(values[rows].T) for values in examples[1:])
        outputs = start + likelihood.scale_by_leeway(outputs, leeway)
        slope = likelihood.scale_by_leeway(likelihood.loss_and_gradient(outputs, step, future, window)[1], leeway)
        return slope.clip(-10, 10) * sample.weight[rows]  # One freak demand must not throw the network.

    network.train(inputs, gradient, steps, penalty)
    return network
