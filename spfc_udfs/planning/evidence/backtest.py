"""Evidence on the planner's own data: plan as of an earlier date, then replay what happened."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, ratio
from spfc_udfs.engine.forecast import sba
from spfc_udfs.engine.scores import tracking
from spfc_udfs.engine.stock import textbook
from spfc_udfs.engine.stock.budget import allocate
from spfc_udfs.engine.stock.simulation import Replay
from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.policy.cycle_service import cover_periods, order_up_to
from spfc_udfs.planning.policy.levels import CURVE_LEVELS, StockLevels, stock_levels
from spfc_udfs.planning.policy.outcome import Outcome, expected, replay_settled, replayed
from spfc_udfs.planning.settings import PlanSettings

if TYPE_CHECKING:
    import pandas as pd

SHORTEST_HISTORY = 9
OURS, TEXTBOOK, CURRENT, SAME_MONEY = "This plan", "Textbook rule", "Your min/max", "This plan, same money"
SAME_AVAILABILITY = "This plan, same availability"
AVAILABILITY_LEVELS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99)


@dataclass(frozen=True)
class Backtest:
    periods: int  # the last so many were replayed
    parts: int  # those with demand before then, and a lead time that fits
    forecast: Floats  # per period, as made before the replay, for every part
    signal: Floats  # its tracking signal over the replay; NaN for a part with no demand before
    rules: "pd.DataFrame"  # our plan and the textbook rule
    against_current: "pd.DataFrame | None"  # on the parts that have a current min and max
    by_level: "pd.DataFrame"  # in the plan's own measure: availability, or cycle service
    unscored: float = 0  # the share of the replay's demands that were for the parts left out


def backtest(catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None) -> Backtest | None:
    """None where the history is too short to hold any back."""
    import pandas as pd

    length, horizon = catalogue.demand.shape[1], catalogue.lead_time + settings.review
    wanted = max(catalogue.year, int(np.ceil(np.quantile(horizon, 0.9))))
    known = length - min(wanted, length // 3)
    before, after = catalogue.demand[:, :known], catalogue.demand[:, known:]
    seen = before.sum(axis=1) > 0
    scored = seen & (horizon <= length - known)
    if length < SHORTEST_HISTORY or not scored.any():
        return None

    ours = stock_levels(catalogue, settings, overhauls, np.full(len(before), np.nan), known)
    trial = _Trial(catalogue, settings, known, scored)
    asked = CURVE_LEVELS if settings.availability is None else AVAILABILITY_LEVELS
    usual = textbook.reorder_point(
        before, horizon, np.column_stack((catalogue.service, np.tile(asked, (len(before), 1))))
    )
    usual_max = order_up_to(usual, sba.forecast(before)[:, None], cover_periods(catalogue, settings))
    as_asked = settings.budget is None and settings.availability is None
    promised = catalogue.service if as_asked else ours.ahead.covered(ours.minimum[:, None])[:, 0]
    rules = {OURS: (promised, ours.minimum, ours.maximum), TEXTBOOK: (catalogue.service, usual[:, 0], usual_max[:, 0])}

    by_level = pd.DataFrame({"promised": asked})
    if settings.availability is None:
        for name, stock in (("ours", ours.by_level), ("textbook", usual[:, 1:])):
            by_level[f"{name}_reached"] = [trial.covered(column).mean() for column in stock.T]
            by_level[f"{name}_value"] = catalogue.worth[scored] @ stock[scored]
    else:
        climbed = [rule[:2] for rule in ours.options.reaching(asked, scored)]
        for name, each in (("ours", climbed), ("textbook", zip(usual.T[1:], usual_max.T[1:], strict=True))):
            outcomes = [trial.outcome(*levels) for levels in each]
            by_level[f"{name}_reached"] = [outcome.availability for outcome in outcomes]
            by_level[f"{name}_value"] = [outcome.average_value for outcome in outcomes]

    # Over the year, since a lead time with an overhaul in it says little of the other periods.
    periods, forecast = length - known, ours.options.store.demands.pace
    signal = np.where(seen, tracking.signal(after, np.broadcast_to(forecast[:, None], after.shape)), np.nan)
    unscored = float(ratio(np.array(np.count_nonzero(after[~scored])), np.array(np.count_nonzero(after)), 0))
    tables = trial.table(ours, rules), _against_current(trial, ours, rules), by_level
    return Backtest(periods, int(scored.sum()), forecast, signal, *tables, unscored)


_Rules = dict[str, tuple[Floats, Floats, Floats]]  # by name: the service promised, the min and the max


class _Trial:
    """The replayed periods of some of the parts."""

    def __init__(self, catalogue: Catalogue, settings: PlanSettings, known: int, parts: Flags) -> None:
        self.catalogue, self.settings, self.parts = catalogue, settings, parts
        self.periods = range(known, catalogue.demand.shape[1])
        running = np.pad(catalogue.demand[parts, known:].cumsum(axis=1), ((0, 0), (1, 0)))
        time = catalogue.lead_time[parts] + settings.review
        rows = np.arange(len(time))
        self.totals = [running[rows, end(time).astype(int)] for end in (np.floor, np.ceil)]
        self.fraction = time % 1

    def covered(self, stock: Floats) -> Floats:
        """Whether the stock met the first lead time's demand. A fractional last period counts by its fraction."""
        shorter, longer = (total <= stock[self.parts] + 1e-9 for total in self.totals)
        return (1 - self.fraction) * shorter + self.fraction * longer

    def outcome(self, minimum: Floats, maximum: Floats) -> Outcome:
        return replayed(self.catalogue, self.parts, self._replay(minimum, maximum), self.periods)

    def table(self, ours: StockLevels, rules: _Rules) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame([{"rule": name} | self._score(*rule) for name, rule in rules.items()])
        promised = expected(ours.expected, ours.options.weights(self.parts)).availability
        return table.assign(availability_promised=np.where(table.rule == OURS, promised, np.nan))

    def _replay(self, minimum: Floats, maximum: Floats) -> Replay:
        return replay_settled(self.catalogue, self.parts, minimum, maximum, self.periods, self.settings.review)

    def _score(self, promised: Floats, minimum: Floats, maximum: Floats) -> dict[str, Any]:
        catalogue, parts, done = self.catalogue, self.parts, self._replay(minimum, maximum)
        covered, quiet = self.covered(minimum), self.covered(np.zeros(len(parts)))
        demanded = done.demanded > 0
        return {
            "parts": int(parts.sum()),
            "promised": promised[parts].mean(),
            "reached": covered.mean(),
            "demanded_served": (covered - quiet).sum() / (1 - quiet).sum() if (quiet < 1).any() else np.nan,
            "fill_rate": done.fill_rate[demanded].mean() if demanded.any() else np.nan,
            "stock_value": catalogue.worth[parts] @ minimum[parts],
            **replayed(catalogue, parts, done, self.periods)._asdict(),
        }


def _against_current(trial: _Trial, ours: StockLevels, rules: _Rules) -> "pd.DataFrame | None":
    catalogue, options = trial.catalogue, ours.options
    parts, (minimum, maximum) = trial.parts & options.compared, options.today
    if not parts.any():
        return None
    unstated = np.full(len(parts), np.nan)
    rivals = {CURRENT: (unstated, minimum, maximum)}
    if trial.settings.availability is None:
        # The same money in the mins and the same order sizes, so that only the placing of the money differs.
        money = float(catalogue.worth[parts] @ minimum[parts])
        placed = allocate(ours.ahead, catalogue.worth, money, parts.astype(float))
        rivals[SAME_MONEY] = unstated, placed, placed + maximum - minimum
    else:
        for name, rule in zip((SAME_AVAILABILITY, SAME_MONEY), options.matched(parts), strict=True):
            rivals[name] = unstated, rule.minimum, rule.maximum
    return _Trial(catalogue, trial.settings, trial.periods.start, parts).table(ours, rules | rivals)
