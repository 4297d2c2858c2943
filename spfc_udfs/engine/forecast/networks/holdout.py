"""The paper's experiment: initialise, calibrate, then forecast a test block one period ahead with nothing re-tuned.

The networks learn from the first two blocks together. SBA starts up in the first and takes its alpha from the second.
"""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.forecast import sba
from spfc_udfs.engine.forecast.networks import elman, grnn, hybrid, mlp
from spfc_udfs.engine.forecast.networks.schedule import check_work
from spfc_udfs.engine.forecast.networks.training import MIN_PERIODS, Run, checked_seed
from spfc_udfs.engine.phrases import counted
from spfc_udfs.engine.scores.measures import mse

# Worksheet function -> name in tables.
COMPARED = {
    "SBA": "SBA",
    "MLP_FORECAST": "MLP",
    "GRNN_FORECAST": "GRNN",
    "ELMAN_FORECAST": "Elman",
    "HYBRID_NN": "Hybrid",
}
SBA_ALPHAS = np.arange(1, 10) / 20
_CAPACITY = {
    "MLP_FORECAST": mlp.CAPACITY,
    "GRNN_FORECAST": grnn.CAPACITY,
    "ELMAN_FORECAST": elman.CAPACITY_WITH_SEARCH,
    "HYBRID_NN": hybrid.CAPACITY_WITH_SEARCH,
}


class Blocks(NamedTuple):
    initialise: int
    calibrate: int
    test: int

    @classmethod
    def of(cls, periods: int, test: int | None = None, initialise: int | None = None) -> "Blocks":
        """A block left open is 12 periods as in the paper, or a quarter of a history under 48."""
        usual = max(1, min(12, periods // 4))
        test, initialise = test or usual, initialise or usual
        needed = test + max(MIN_PERIODS, initialise + 1)
        if periods < needed:
            raise OutOfRange(
                f"The history has {counted(periods, 'period')}, but {needed} are needed to initialise on "
                f"{initialise}, train on at least {MIN_PERIODS} and test on {test}. "
                "Give a longer history or shorter blocks."
            )
        return cls(initialise, periods - initialise - test, test)

    @property
    def trained_on(self) -> int:
        return self.initialise + self.calibrate


def holdout(demand: Floats, method: str, blocks: Blocks, seed: int = 0) -> Run:
    """One of COMPARED. Its forecasts are parts x test periods."""
    seed, trained_on = checked_seed(seed), blocks.trained_on
    if method == "SBA":
        return _calibrated_sba(demand, blocks)
    check_work(demand, [(trained_on, demand.shape[1])], _CAPACITY[method])
    if method == "GRNN_FORECAST":
        forecasts, settings = grnn.run(demand, trained_on)
    else:
        network = {"MLP_FORECAST": mlp, "ELMAN_FORECAST": elman, "HYBRID_NN": hybrid}[method]
        forecasts, settings = network.run(demand, trained_on, seed=seed)
    return Run(forecasts[:, :-1], settings)


def _calibrated_sba(demand: Floats, blocks: Blocks) -> Run:
    calibration = slice(blocks.initialise, blocks.trained_on)
    largest = demand[:, : blocks.trained_on].max(axis=1, keepdims=True)
    actual = ratio(demand[:, calibration], largest, 0)
    forecasts, alphas = np.empty((len(demand), blocks.test)), np.empty(len(demand))
    least = np.full(len(demand), np.inf)
    for alpha in SBA_ALPHAS:
        fitted = sba.fitted(demand, alpha)
        error = mse(actual, ratio(fitted[:, calibration], largest, 0)).round(12)
        better = error < least
        least[better], alphas[better], forecasts[better] = error[better], alpha, fitted[better, blocks.trained_on :]
    return Run(forecasts, {"alpha": alphas})
