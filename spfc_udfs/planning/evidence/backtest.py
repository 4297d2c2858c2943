"""Evidence on the planner's own data: plan as of an earlier date, then replay every demand that came."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.forecast import sba
from spfc_udfs.engine.scores import tracking
from spfc_udfs.engine.stock import textbook
from spfc_udfs.engine.stock.budget import allocate
from spfc_udfs.engine.stock.simulation import Replay
from spfc_udfs.planning.evidence.suppliers import if_slower
from spfc_udfs.planning.inputs.by_day import day_after, first_days, period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.policy.cycle_service import cover_periods, order_up_to
from spfc_udfs.planning.policy.levels import CURVE_LEVELS, StockLevels, stock_levels
from spfc_udfs.planning.policy.outcome import Outcome, demands_in, expected, replay_settled, replayed, served
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.phrases import counted

if TYPE_CHECKING:
    import pandas as pd

SHORTEST_HISTORY = 9
OURS, TEXTBOOK, CURRENT, SAME_MONEY = "This plan", "Textbook rule", "Your min/max", "This plan, same money"
SAME_AVAILABILITY = "This plan, same availability"
AVAILABILITY_LEVELS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
FEW_SHORT = 10  # demands
FEW = 0.5  # of the parts; a backtest that knew no more of them says little of today's plan


@dataclass(frozen=True)
class Backtest:
    periods: int  # the last so many were replayed
    parts: int
    forecast: Floats  # per period, as made before the replay, for every part
    signal: Floats  # its tracking signal over the replay; NaN for a part with no demand before
    rules: "pd.DataFrame"  # our plan and the textbook rule
    against_current: "pd.DataFrame | None"  # on the parts that have a current min and max
    by_level: "pd.DataFrame"  # in the plan's own measure: availability, or cycle service
    unscored: float = 0  # the share of the replay's demands that are left out: none
    seen: int = 0  # the parts with demand before the replay
    first_demands: float = 0  # the share of the replay's demands that were for the others
    used: int = 0  # the parts with demand by today
    demands: int = 0
    if_slower: float = np.nan  # the availability that deliveries half as long again would have lost

    @property
    def shortfall(self) -> float:
        """The demands that were not served, over those that were promised not to be. A few say little."""
        ours = self.rules.iloc[0]
        real, promised = (
            (1 - share) * self.demands + FEW_SHORT for share in (ours.availability, ours.availability_promised)
        )
        return 1.0 if np.isnan(real / promised) else float(real / promised)

    @property
    def caveat(self) -> str:
        """For every line that quotes the backtest; "" where it speaks for the catalogue."""
        if self.seen >= FEW * self.used:
            return ""
        return f"only {self.seen:,} of {counted(self.used, 'part')} had been used before it"


def backtest(catalogue: Catalogue, settings: PlanSettings, overhauls: Floats | None) -> Backtest | None:
    """None where the history is too short to hold any back."""
    import pandas as pd

    length, horizon = catalogue.demand.shape[1], catalogue.lead_time + settings.review
    wanted = max(catalogue.year, int(np.ceil(np.quantile(horizon, 0.9))))
    known = length - min(wanted, length // 3)
    before, after, parts = catalogue.demand[:, :known], catalogue.demand[:, known:], catalogue.in_use
    seen = before.sum(axis=1) > 0
    if length < SHORTEST_HISTORY or not (seen & (horizon <= length - known)).any():
        return None

    ours = stock_levels(catalogue, settings, overhauls, np.full(len(before), np.nan), known)
    trial = _Trial(catalogue, settings, ours, known, parts)
    asked = CURVE_LEVELS if settings.availability is None else AVAILABILITY_LEVELS
    usual = textbook.reorder_point(
        before, horizon, np.column_stack((catalogue.service, np.tile(asked, (len(before), 1))))
    )
    usual_max = order_up_to(usual, by_rows(sba.forecast, before)[:, None], cover_periods(catalogue, settings))
    as_asked = settings.budget is None and settings.availability is None
    promised = catalogue.service if as_asked else ours.ahead.covered(ours.minimum[:, None])[:, 0]
    rules = {OURS: (promised, ours.minimum, ours.maximum), TEXTBOOK: (catalogue.service, usual[:, 0], usual_max[:, 0])}

    by_level = pd.DataFrame({"promised": asked})
    if settings.availability is None:
        for name, stock in (("ours", ours.by_level), ("textbook", usual[:, 1:])):
            by_level[f"{name}_reached"] = [trial.covered(column).mean() for column in stock.T]
            by_level[f"{name}_value"] = catalogue.worth[parts] @ stock[parts]
    else:
        climbed = [rule[:2] for rule in ours.options.reaching(asked, parts)]
        for name, each in (("ours", climbed), ("textbook", zip(usual.T[1:], usual_max.T[1:], strict=True))):
            outcomes = [trial.outcome(*levels) for levels in each]
            by_level[f"{name}_reached"] = [outcome.availability for outcome in outcomes]
            by_level[f"{name}_value"] = [outcome.average_value for outcome in outcomes]

    # Over the year, since a lead time with an overhaul in it says little of the other periods.
    forecast = ours.store.demands.pace
    signal = np.where(seen, by_rows(_signal, after, forecast), np.nan)
    demands = demands_in(catalogue, parts, trial.periods)
    return Backtest(
        *(length - known, int(parts.sum()), forecast, signal),
        *(trial.table(rules), _against_current(trial, rules), by_level),
        demands=int(demands.sum()),
        if_slower=if_slower(catalogue, ours, trial.periods),
        seen=int(seen.sum()),
        first_demands=float(ratio(demands @ ~seen[parts], demands.sum(), 0)),
        used=int((seen | after.any(axis=1)).sum()),
    )


def _signal(demand: Floats, forecast: Floats) -> Floats:
    return tracking.signal(demand, np.broadcast_to(forecast[:, None], demand.shape))


_Rules = dict[str, tuple[Floats, Floats, Floats]]  # by name: the service promised, the min and the max


class _Trial:
    """The replayed periods of some of the parts."""

    def __init__(
        self, catalogue: Catalogue, settings: PlanSettings, ours: StockLevels, known: int, parts: Flags
    ) -> None:
        self.catalogue, self.settings, self.ours, self.parts = catalogue, settings, ours, parts
        self.periods, time = range(known, catalogue.demand.shape[1]), catalogue.lead_time + settings.review
        self.fits = parts & (time <= len(self.periods))  # Cycle service is judged on a whole lead time.
        self.fraction = time[self.fits] % 1
        if (requests := catalogue.requests) is None:
            ahead, demand = np.arange(len(self.periods)), catalogue.demand[:, known:]
            self.totals = [
                by_rows(lambda rows, end: (rows * (ahead < end[:, None])).sum(axis=1), demand, end(time))[self.fits]
                for end in (np.floor, np.ceil)
            ]
        else:
            since = requests.days - day_after(catalogue.table, known)
            within = requests.take(
                (since >= 0) & (since < np.round(time * period_days(catalogue.table))[requests.rows])
            )
            self.totals = [within.totals(len(time), first_days(catalogue.table)[:1])[self.fits, 0]] * 2

    def covered(self, stock: Floats) -> Floats:
        """Whether the stock met the first lead time's demand. A fractional last period counts by its fraction."""
        shorter, longer = (total <= stock[self.fits] + 1e-9 for total in self.totals)
        return (1 - self.fraction) * shorter + self.fraction * longer

    def outcome(self, minimum: Floats, maximum: Floats) -> Outcome:
        return replayed(self.catalogue, self.parts, self._replay(minimum, maximum), self.periods)

    def table(self, rules: _Rules) -> "pd.DataFrame":
        import pandas as pd

        scores = [self._score(*rule) for rule in rules.values()]
        table = pd.DataFrame([{"rule": name} | score for name, (score, _) in zip(rules, scores, strict=True)])
        promised = expected(self.ours.expected, self.ours.options.weights(self.parts)).availability
        table["availability_promised"] = np.where(table.rule == OURS, promised, np.nan)
        return table.join(pd.DataFrame([apart for _, apart in scores]))

    def _replay(self, minimum: Floats, maximum: Floats) -> Replay:
        return replay_settled(self.catalogue, self.parts, minimum, maximum, self.periods, self.settings.review)

    def _score(self, promised: Floats, minimum: Floats, maximum: Floats) -> tuple[dict[str, Any], dict[str, float]]:
        """The figures of all the parts, and the availability of each group."""
        catalogue, parts, done = self.catalogue, self.parts, self._replay(minimum, maximum)
        covered, quiet = self.covered(minimum), self.covered(np.zeros(len(parts)))
        demanded = done.demanded > 0
        return {
            "parts": int(parts.sum()),
            "promised": promised[self.fits].mean() if self.fits.any() else np.nan,
            "reached": covered.mean() if self.fits.any() else np.nan,
            "demanded_served": (covered - quiet).sum() / (1 - quiet).sum() if (quiet < 1).any() else np.nan,
            "fill_rate": done.fill_rate[demanded].mean() if demanded.any() else np.nan,
            "stock_value": catalogue.worth[parts] @ minimum[parts],
            **replayed(catalogue, parts, done, self.periods)._asdict(),
        }, {name: served(done, members[parts]) for name, members in self.ours.options.groups.items()}


def _against_current(trial: _Trial, rules: _Rules) -> "pd.DataFrame | None":
    catalogue, ours, options = trial.catalogue, trial.ours, trial.ours.options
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
    return _Trial(catalogue, trial.settings, ours, trial.periods.start, parts).table(rules | rivals)
