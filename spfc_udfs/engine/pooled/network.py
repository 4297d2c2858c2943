"""A small neural network, trained on any loss whose gradient is given. scikit-learn's takes only its own losses."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.pooled.products import times
from spfc_udfs.engine.stopping import stop_if_unwanted

HIDDEN = (40, 40)
BEND = 0.01  # units are rectifiers with a rounded corner: a sharp one turns a small change of data into a large one
BATCH = 512
LEARNING_RATE, MOMENTUM = 0.06, 0.85
DAMPING = 0.11  # added to each curvature, so that a direction which no example tests takes no leap
LARGEST_STEP = 0.02  # in the loss that it may change
REFRESH = 8  # steps between estimates of the curvature
AVERAGED = 0.5  # the last share of the steps, whose weights are averaged


class Scale(NamedTuple):
    """Brings features to about the size of 1. A network is not to be trusted beyond the values that it has seen."""

    low: Floats
    high: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, features: Floats) -> "Scale":
        return cls(features.min(axis=0), features.max(axis=0), features.mean(axis=0), features.std(axis=0) + 0.1)

    def __call__(self, features: Floats) -> Floats:
        scaled = features.clip(self.low, self.high)
        scaled -= self.centre
        scaled /= self.spread
        return scaled


class Network:
    """Its outputs start at zero and are pulled back there, so it departs from the starting model only on evidence.

    A layer is a matrix with its biases as the last column. Within the network, a column is an example.
    """

    def __init__(self, features: int, outputs: int, rng: np.random.Generator) -> None:
        widths = pairwise((features, *HIDDEN, outputs))
        self.layers = [np.zeros((width, inputs + 1)) for inputs, width in widths]
        for layer in self.layers[:-1]:
            layer[:, :-1] = rng.normal(0, layer.shape[1] ** -0.5, layer[:, :-1].shape)

    def __call__(self, scaled: Floats) -> Floats:
        return self.forward(scaled.T)[-1].T

    def train(
        self, inputs: Callable[[int], Floats], gradient: Callable[[int, Floats], Floats], steps: int, penalty: float
    ) -> None:
        """Each step has a batch of scaled `inputs`, and the `gradient` of their losses by the outputs.

        Steps are scaled by each layer's curvature (K-FAC; Martens and Grosse 2015), so a few hundred are enough. That
        is quick, and too short for the rounding of one processor to grow into other stock levels than another's.
        `penalty` weighs the squared weights.
        """
        curvatures = [_Curvature() for _ in self.layers]
        moves, averages = ([np.zeros_like(layer) for layer in self.layers] for _ in range(2))
        averaged = int(steps * AVERAGED)
        for step in range(steps):
            stop_if_unwanted()
            *signals, outputs = self.forward(inputs(step))
            slopes = self.backward(signals, gradient(step, outputs))
            directions, change = [], 0.0
            for layer, curvature, signal, slope in zip(self.layers, curvatures, signals, slopes, strict=True):
                if step % REFRESH == 0 or step < REFRESH:
                    curvature.update(signal, slope)
                by_weights = times(slope, signal.T) / BATCH + penalty * layer
                directions.append(times(times(curvature.after, by_weights), curvature.before))
                change += float(np.vdot(directions[-1], by_weights))
            rate = LEARNING_RATE * min(1, 1.5 * (1 - step / steps) + 0.1)
            rate /= np.sqrt(1 + rate**2 * change / LARGEST_STEP)
            for layer, move, direction, average in zip(self.layers, moves, directions, averages, strict=True):
                move *= MOMENTUM
                move -= rate * direction
                layer += move
                if step >= steps - averaged:
                    average += layer / averaged
        self.layers = averages

    def forward(self, inputs: Floats) -> list[Floats]:
        """What enters each layer, with a row of ones for its biases, and then the outputs."""
        signals = [np.ones((layer.shape[1], inputs.shape[1])) for layer in self.layers]
        signals[0][:-1] = inputs
        for layer, signal, following in zip(self.layers, signals, signals[1:], strict=False):
            half = times(layer / 2, signal)
            np.add(half, np.sqrt(half**2 + BEND), out=following[:-1])
        return [*signals, times(self.layers[-1], signals[-1])]

    def backward(self, signals: list[Floats], slope: Floats) -> list[Floats]:
        """The loss's slope by what leaves each layer. Times the layer's signal, it is the slope by its weights."""
        slopes = [slope]
        for layer, signal in zip(self.layers[:0:-1], signals[:0:-1], strict=True):
            square = signal[:-1] ** 2
            slopes.insert(0, times(layer[:, :-1].T, slopes[0]) * (square / (square + BEND)))
        return slopes


class _Curvature:
    """Running second moments of a layer's signals and slopes, and their inverses."""

    def __init__(self) -> None:
        self._moments: list[Floats] = []

    def update(self, signal: Floats, slope: Floats) -> None:
        latest = [times(values, values.T) / BATCH for values in (signal, slope)]
        self._moments = [0.7 * old + 0.3 * new for old, new in zip(self._moments or latest, latest, strict=True)]
        self.before, self.after = (np.linalg.inv(each + DAMPING * np.eye(len(each))) for each in self._moments)
