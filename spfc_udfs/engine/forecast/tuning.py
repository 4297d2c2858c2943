"""One setting of each method for a whole group of parts, and the choice among the methods (Hemeimat et al. 2016)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.forecast import search
from spfc_udfs.engine.forecast.methods import ZERO
from spfc_udfs.engine.scores import tracking


class Tuned(NamedTuple):
    """A method with its settings, and its mean scores over a group's parts."""

    method: str
    settings: tuple[float, ...]  # in the order of the method's worksheet function
    me: float
    mad: float
    rmse: float
    signals: float

    def cells(self) -> list[str | float]:
        """The values under HEADERS."""
        first, second = (*self.settings, np.nan, np.nan)[:2]
        return [self.method, first, second, self.me, self.mad, self.rmse, self.signals]


HEADERS = ["Method", "Alpha or periods", "Beta", "ME", "MAD", "RMSE", "Out of control"]


@dataclass(frozen=True)
class Tuning:
    scores: dict[str, search.Scores]  # by method: candidates x groups
    zero_scores: search.Scores

    def candidate(self, method: str, row: int, group: int) -> Tuned:
        return Tuned(method, tuple(search.grid(method)[row].tolist()), *self.scores[method].at(row, group))

    def best(self, method: str, criterion: str, group: int) -> Tuned:
        return self.candidate(method, int(self.scores[method].best(criterion)[group]), group)

    def winner(self, criterion: str, group: int) -> Tuned:
        """The best of the methods, each with its best settings. Forecasting nothing is never chosen."""
        finalists = [self.best(method, criterion, group) for method in self.scores]
        me, mad, rmse, signals = np.array([finalist[2:] for finalist in finalists]).T[:, :, None]
        return finalists[search.Scores(me, mad, rmse**2, signals).best(criterion)[0]]

    def zero(self, group: int) -> Tuned:
        return Tuned(ZERO, (), *self.zero_scores.at(0, group))


def tune(
    demand: Floats,
    groups: Flags,
    methods: Sequence[str] = search.SEARCHED,
    limit: float = tracking.LIMIT,
    printed_sba: bool = False,
    starting: Callable[[str], None] = lambda method: None,
) -> Tuning:
    """`groups` is parts x groups. `starting` is told each method as its search begins."""
    scores = {}
    for method in methods:
        starting(method)
        scores[method] = search.group_scores(demand, method, groups, limit, printed_sba)
    return Tuning(scores, search.zero_scores(demand, groups, limit))
