"""The rule that most systems use, kept as the baseline: SBA with a normal safety stock."""

from statistics import NormalDist

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.forecast import sba


def reorder_point(demand: Floats, lead_time: float | Floats, levels: Floats) -> Floats:
    """Parts x levels: forecast x L + z x RMSE x sqrt(L), rounded up. `levels` is one row, or a row a part.

    The RMSE is that of the one-period forecasts after the part's first demand.
    """
    forecast, variance = by_rows(sba.forecast, demand), by_rows(_variance, demand)
    distinct, at = np.unique(levels, return_inverse=True)
    z = np.array([NormalDist().inv_cdf(level) for level in distinct])[at].reshape(np.shape(levels))
    stock = (forecast * lead_time)[:, None] + np.sqrt(variance * lead_time)[:, None] * z
    return np.ceil(stock.round(9).clip(0))


def _variance(demand: Floats) -> Floats:
    fitted = sba.fitted(demand)
    started = fitted > 0
    return ratio((np.where(started, demand - fitted, 0) ** 2).sum(axis=1), started.sum(axis=1), 0)
