"""The paper's five methods and the all-zero forecast, scored on the test block of many parts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.classify.demand_pattern import demand_class
from spfc_udfs.engine.forecast.networks.holdout import COMPARED, Blocks, holdout
from spfc_udfs.engine.forecast.networks.training import Run, trainable
from spfc_udfs.engine.scores import across, measures

ALL_ZERO = "All zero"
_STEP = 8  # parts between reports of progress


@dataclass(frozen=True)
class Comparison:
    history: Floats  # the periods before the test block
    actual: Floats
    runs: dict[str, Run]  # by the method's name in tables

    @property
    def forecasts(self) -> dict[str, Floats]:
        return {name: run.forecasts for name, run in self.runs.items()} | {ALL_ZERO: np.zeros(self.actual.shape)}

    @property
    def has_demand(self) -> Flags:
        """A-MAPE has no value for the other parts, and they would bring the all-zero forecast's GMAMAE to 0."""
        return self.actual.sum(axis=1) > 0

    def scores(self, method: str) -> dict[str, Floats]:
        """By measure, a value for each part."""
        forecast = self.forecasts[method]
        return {
            "MASE": measures.mase(self.actual, forecast, self.history),
            "A-MAPE": measures.amape(self.actual, forecast),
            "RMSSE": measures.rmsse(self.actual, forecast, self.history),
        }

    def summary(self) -> dict[str, dict[str, float]]:
        """By method, then by measure. NaN where no part has a value."""
        forecasts, used = self.forecasts, self.has_demand
        shares = across.percent_best(self.actual, np.array(list(forecasts.values())))
        summary = {}
        for (method, forecast), share in zip(forecasts.items(), shares, strict=True):
            scores = self.scores(method)
            summary[method] = {
                "MASE": _mean(scores["MASE"]),
                "A-MAPE": _mean(scores["A-MAPE"]),
                "Percent best": float(share),
                "GMAMAE": across.gmamae(self.actual[used], forecast[used]) if used.any() else np.nan,
                "RMSSE": _mean(scores["RMSSE"]),
                "Forecast / demand": float(forecast.sum() / self.actual.sum()) if used.any() else np.nan,
            }
        return summary


def lumpy_parts(demand: Floats, blocks: Blocks) -> Ints:
    """Those that were lumpy, and could be learnt from, before the test block began."""
    lumpy = demand_class(demand[:, : blocks.trained_on]) == "Lumpy"
    return np.flatnonzero(lumpy & trainable(demand, blocks.trained_on))


def sample(parts: Ints, size: int, seed: int = 0) -> Ints:
    """At most `size` of them, drawn at random and kept in order."""
    return np.sort(np.random.default_rng(seed).permutation(parts)[:size])


def compare(
    demand: Floats, blocks: Blocks, seed: int = 0, progress: Callable[[float], None] | None = None
) -> Comparison:
    """`progress` is told the share of parts that are done."""
    pieces: dict[str, list[Run]] = {name: [] for name in COMPARED.values()}
    for start in range(0, len(demand), _STEP):
        if progress:
            progress(start / len(demand))
        for method, name in COMPARED.items():
            pieces[name].append(holdout(demand[start : start + _STEP], method, blocks, seed))
    runs = {name: _joined(runs) for name, runs in pieces.items()}
    return Comparison(demand[:, : blocks.trained_on], demand[:, blocks.trained_on :], runs)


def _joined(runs: list[Run]) -> Run:
    settings = {name: np.concatenate([run.settings[name] for run in runs]) for name in runs[0].settings}
    return Run(np.concatenate([run.forecasts for run in runs]), settings)


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
