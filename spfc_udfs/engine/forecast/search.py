"""The parameter searches of Hemeimat et al. (2016): try every setting on a grid, and score its one-step errors.

Period 1 has no forecast, so scoring starts at period 2.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.errors import OutOfRange, Undefined
from spfc_udfs.engine.forecast.methods import METHODS
from spfc_udfs.engine.forecast.smoothing import levels, one_period_later
from spfc_udfs.engine.scores import measures, tracking

SEARCHED = ("MOVING_AVG", "SES", "CROSTON", "SBA", "TSB")
CONSTANTS = np.arange(1, 10) / 10
WINDOWS = np.arange(1.0, 11)
TRACKING = "TRACKING"
CRITERIA = (*measures.MEASURES, TRACKING)
GROUP_CRITERIA = ("ME", "MAD", "MSE", "RMSE", TRACKING)
BATCH_PARTS, BATCH_CELLS = 500, 250_000


@dataclass(frozen=True)
class Scores:
    """Each is candidates x parts, or candidates x groups of parts."""

    me: Floats
    mad: Floats
    mse: Floats
    signals: Floats  # how many periods are out of control

    def best(self, criterion: str) -> Ints:
        """The winning candidate in each column by one of GROUP_CRITERIA. A tie goes to the lower MSE."""
        loss = {"ME": np.abs(self.me), "MAD": self.mad, TRACKING: self.signals}.get(criterion, self.mse)
        return _least(loss, self.mse)

    def at(self, candidate: int, column: int) -> tuple[float, float, float, float]:
        """ME, MAD, RMSE and signals."""
        me, mad, mse, signals = self.stacked()[:, candidate, column].tolist()
        return me, mad, mse**0.5, signals

    def stacked(self) -> Floats:
        return np.stack((self.me, self.mad, self.mse, self.signals))


def grid(method: str) -> Floats:
    """A row for each candidate: its periods, its alpha, or its alpha and beta."""
    if method == "MOVING_AVG":
        return WINDOWS[:, None]
    return np.array(list(product(CONSTANTS, repeat=len(METHODS[method].settings))))


def best_per_part(demand: Floats, method: str, criterion: str = "MSE") -> Floats:
    """Each part's own best row of the grid by one of CRITERIA; NaN where the criterion has no value."""
    result = np.empty((len(demand), grid(method).shape[1]))
    for batch in _batches(demand):
        actual = demand[batch]
        if criterion in GROUP_CRITERIA:
            result[batch] = grid(method)[_scores(actual, *_factors(actual, method), tracking.LIMIT).best(criterion)]
            continue
        fits = [first * second for first, second in product(*_factors(actual, method))]
        loss = np.abs([measures.measure(criterion, actual, fit) for fit in fits])
        best = _least(loss, np.array([measures.mse(actual, fit) for fit in fits]))
        result[batch] = np.where(np.isfinite(loss.T).any(axis=1, keepdims=True), grid(method)[best], np.nan)
    return result


def group_scores(
    demand: Floats, method: str, groups: Flags, limit: float = tracking.LIMIT, printed_sba: bool = False
) -> Scores:
    """The mean score of every row of the grid over each group. `groups` is parts x groups; an empty one scores NaN.

    With `printed_sba`, SBA deflates by alpha, as the paper's equation 6 prints it.
    """
    totals = np.zeros((4, len(grid(method)), groups.shape[1]))
    for batch in _batches(demand):
        actual = demand[batch]
        totals += _scores(actual, *_factors(actual, method, printed_sba), limit).stacked() @ groups[batch]
    return Scores(*ratio(totals, groups.sum(axis=0)))


def zero_scores(demand: Floats, groups: Flags, limit: float = tracking.LIMIT) -> Scores:
    """As `group_scores`, for the one candidate of forecasting nothing."""
    nothing = np.zeros((1, *demand.shape))
    return Scores(*ratio(_scores(demand, nothing, nothing, limit).stacked() @ groups, groups.sum(axis=0)))


def _batches(demand: Floats) -> Iterator[slice]:
    step = max(min(BATCH_PARTS, BATCH_CELLS // demand.shape[1]), 1)
    return (slice(first, first + step) for first in range(0, len(demand), step))


def _factors(demand: Floats, method: str, printed_sba: bool = False) -> tuple[Floats, Floats]:
    """Two stacks of parts x periods. Each of the first times each of the second is a candidate's past forecasts.

    Alpha moves only the size and beta only the rate of demands, so 9 + 9 passes give all 81 pairs.
    """
    if len(METHODS[method].settings) == 1:
        fits = np.array([METHODS[method].fitted(demand, setting) for (setting,) in grid(method)])
        return fits, np.ones((1, *demand.shape))
    sizes = np.array([one_period_later(levels(demand, alpha, demand > 0)) for alpha in CONSTANTS])
    if printed_sba and method == "SBA":
        sizes, method = sizes * (1 - CONSTANTS / 2)[:, None, None], "CROSTON"
    # With every size set to 1, a method forecasts its rate alone.
    return sizes, np.array([METHODS[method].fitted(np.sign(demand), 1, beta) for beta in CONSTANTS])


def _scores(demand: Floats, first: Floats, second: Floats, limit: float) -> Scores:
    """What `measures` and `tracking` give, for all candidates in one pass: several times as fast as one by one."""
    parts, periods = demand.shape
    if periods < 2:
        raise Undefined("One period gives no forecast to score. Give a history of two periods or more.")
    if limit <= 0:
        raise OutOfRange(f"limit is {limit:g}, but must be above 0. Try 4.")
    first, second = (np.ascontiguousarray(factor.transpose(2, 0, 1)) for factor in (first, second))
    total, absolute, squares, signals = np.zeros((4, first.shape[1] * second.shape[1], parts))
    for period, actual in enumerate(np.ascontiguousarray(demand.T)[1:], start=1):
        errors = actual - (first[period][:, None] * second[period]).reshape(total.shape)
        # The two allowances for rounding are the tracking signal's own.
        errors[np.abs(errors) <= 1e-12 * actual] = 0
        total += errors
        absolute += np.abs(errors)
        squares += errors**2
        signals += np.abs(total) > (limit + 1e-9) / period * absolute
    return Scores(total / (periods - 1), absolute / (periods - 1), squares / (periods - 1), signals)


def _least(loss: Floats, tie_break: Floats) -> Ints:
    """The best row of each column; of rows that only rounding tells apart, the first."""

    def lowest(values: Floats) -> Flags:
        return values <= np.fmin.reduce(values, axis=0) * (1 + 1e-9)

    return lowest(np.where(lowest(loss), tie_break, np.inf)).argmax(axis=0)
