"""Levels for an availability target, for a budget, or to match today's levels in availability or in money."""

from collections.abc import Callable
from enum import Enum
from functools import cached_property

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.stock import ladders
from spfc_udfs.engine.stock.min_max import Store, Terms
from spfc_udfs.engine.stock.shelf import Measures, Supply
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, texts
from spfc_udfs.planning.inputs.rule import Overrides, Rule, money_left
from spfc_udfs.planning.inputs.service_targets import criticality_classes
from spfc_udfs.planning.policy.decisions import Decisions
from spfc_udfs.planning.policy.expecting import Expected
from spfc_udfs.planning.policy.forecasting import foreseen
from spfc_udfs.planning.policy.outcome import Outcome, expected, outcome_weights, replay_settled, replayed
from spfc_udfs.planning.settings import CURRENT, PlanSettings

OURS = 0.1  # of today's levels; with more of our own among them, their record flatters them
Budget = Enum("Budget", ["ENOUGH", "SHARED", "VITAL_FIRST", "VITAL_SHORT"])


def store_terms(catalogue: Catalogue, settings: PlanSettings, demand: Expected) -> Terms:
    own, outlook = numbers(catalogue.table, "service") > 0, demand.outlook
    return Terms(
        price=catalogue.usual_worth,
        supply=Supply(demand.unit, catalogue.min_order, catalogue.pack),
        target=catalogue.service,
        asked=settings.target,
        most_used=demand.most_used,
        year=catalogue.year,
        vital=criticality_classes(texts(catalogue.table, "criticality"), settings)[1] & catalogue.in_use,
        foreseen=foreseen(outlook),
        least=catalogue.service * own,
        cover=settings.cover,
        order_cost=settings.order_cost if catalogue.priced else None,
        holding_rate=settings.holding_rate,
        thin=demand.thin,
    )


class Options:
    """The plans that a store can choose between: every class climbs in step, through the plan that meets the targets.

    Parts with an override, a decision or a service target of their own stay where the target plan puts them.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        settings: PlanSettings,
        store: Store,
        reorder_point: Floats,
        overrides: Overrides,
        known: int,
        decisions: Decisions,
        shortfall: Callable[[], float] = lambda: 1.0,
    ) -> None:
        """`reorder_point` is for each part's target as a cycle service, which is what a part's own target means.

        `shortfall` gives the backtest's demands not served, over those promised; it is asked only for today's levels.
        """
        self.catalogue, self.settings, self.store = catalogue, settings, store
        self.overrides, self.known, self._shortfall = overrides, known, shortfall
        own = numbers(catalogue.table, "service") > 0
        # Parts that were never used are stocked by the same yardstick. A target cannot rest on those of unknown size.
        self.used: Flags = store.terms.most_used > 0
        self.counted = self.used | (store.terms.thin.promised if store.terms.thin else False)
        self.decisions, apart = decisions, own | ~np.isnan(decisions.hold) | (decisions.at_most == 0)
        by_criticality = criticality_classes(texts(catalogue.table, "criticality"), settings)[0]
        self.classes = np.where(apart, -1, 2 * by_criticality + store.busy)
        self.ladders = store.ladders()
        self.limits = store.limits(self.ladders, self.classes, self.counted)
        self.money_per_gain = ladders.money_per_gain(self.limits)  # at the last step that the chosen levels take
        self.fixed = own | overrides.given | decisions.parts

        at_limit = self.ladders.up_to(self.limits)
        rule, self.reached = self._rule(at_limit), at_limit.availability
        self.at_target = rule.where(
            own & (rule.minimum < reorder_point), Rule(reorder_point, reorder_point + rule.lot, rule.lot)
        )
        self.at_target = decisions.applied(self.at_target)
        minimum = numbers(catalogue.table, "current_min")
        self.compared = ~np.isnan(minimum) & (catalogue.worth > 0)
        self.today = np.nan_to_num(minimum), np.nan_to_num(np.fmax(numbers(catalogue.table, "current_max"), minimum))

    def chosen(self) -> tuple[Rule, Budget | None]:
        """The levels that the settings ask for, and how a cap on the stock shaped them."""
        settings, rule = self.settings, self.at_target
        if CURRENT in (settings.availability, settings.budget):
            if not self.compared.any():
                raise SpfcError(
                    '"current" needs today\'s levels. Give a parts table (--parts) with the columns Min and Max, or '
                    "give a number instead."
                )
            climb = self.climb(self.compared)
            height = climb.heights[self.matching(climb, self.of_today(self.compared))[settings.budget == CURRENT]]
            rule, self.money_per_gain = self._at(height), ladders.money_per_gain(self.limits + height)
        if settings.cap is None:
            return rule, None
        if self.catalogue.worth @ self.overrides.applied(rule)[1] <= settings.cap:
            return rule, Budget.ENOUGH
        return self._within_budget(settings.cap, rule)

    def weights(self, parts: Flags | None = None) -> Measures:
        return outcome_weights(self.catalogue, self.store.demands, np.ones_like(self.used) if parts is None else parts)

    @cached_property
    def groups(self) -> dict[str, Flags]:
        """The parts whose availability is also shown apart, by its column's name."""
        used, busy = self.used & self.catalogue.in_use, self.store.busy
        by_pace = {"busy": used & busy, "slow": used & ~busy} if self.catalogue.requests else {}
        groups = {"used_before": used, "first": ~self.used & self.catalogue.in_use} | by_pace
        return {f"availability_{name}": members for name, members in groups.items()}

    def reaching(self, levels: tuple[float, ...], parts: Flags) -> list[Rule]:
        heights, (availability, *_) = self.climb(parts & self.counted)
        return [self._at(heights[first_true(availability >= level - 1e-7)]) for level in levels]

    def matched(self, parts: Flags) -> list[Rule]:
        """The levels with today's availability, and those with today's money, on these parts."""
        climb = self.climb(parts)
        return [self._at(climb.heights[place]) for place in self.matching(climb, self.of_today(parts))]

    def of_today(self, parts: Flags) -> Outcome:
        """People set levels from what the history cannot show, so they get the credit for a better record.

        Not as far as our own beat their forecast too, which shows a gloomy forecast and not better knowledge. Levels
        that came from us get none, since they were fitted to that very record.
        """
        ahead, stated = expected(self._measured[1], self.weights(parts)), self.catalogue.stated
        if stated is not None:
            theirs = (stated.minimum == self.today[0]) & (np.fmax(stated.maximum, stated.minimum) == self.today[1])
            if stated.is_worked_out or (parts & ~theirs).sum() > OURS * parts.sum():
                return ahead
        periods = range(max(self.known - self.store.terms.year, self.known * 2 // 3), self.known)
        done = replay_settled(self.catalogue, parts, *self.today, periods, self.settings.review)
        past = replayed(self.catalogue, parts, done, periods)
        if not ahead.availability < past.availability < 1:
            return ahead
        credited = 1 - (1 - past.availability) / min(self._shortfall(), 1)
        share = max(credited - ahead.availability, 0) / (past.availability - ahead.availability)
        availability, value_filled = (was + share * (now - was) for was, now in zip(ahead[:2], past[:2], strict=True))
        return ahead._replace(availability=availability, value_filled=value_filled)

    def matching(self, climb: ladders.Climb, today: Outcome) -> tuple[int, int]:
        """Where the climb reaches today's availability, and how far today's money takes it."""
        running = Measures(*climb.totals)
        over = np.append(running.stock > today.average_value * (1 + 1e-9), True)
        return first_true(running.availability >= today.availability - 1e-7), max(first_true(over) - 1, 0)

    @cached_property
    def _measured(self) -> list[Measures]:
        (fixed,) = self.store.shelf.measure(self.overrides.applied(self.at_target), only=self.fixed)
        return [fixed, *self.store.shelf.measure(self.today, only=self.compared)]

    @cached_property
    def _base(self) -> Ints:
        return np.where(self.fixed, ladders.NEVER, self.limits)

    def climb(self, parts: Flags | None) -> ladders.Climb:
        """The four figures of the parts' expected Outcome, at each height from the target plan's."""
        weights = self.weights(parts)
        heights, totals = self.ladders.climb(self._base, *(each * ~self.fixed for each in weights))
        fixed = [values @ (each * self.fixed) for values, each in zip(self._measured[0], weights, strict=True)]
        return ladders.Climb(heights, totals + np.array(fixed)[:, None])

    def _at(self, height: int) -> Rule:
        limits = np.where(self._base > ladders.NEVER, self._base + height, ladders.NEVER)
        return self._rule(self.ladders.up_to(limits)).where(self.fixed, self.at_target)

    def _rule(self, chosen: ladders.Options) -> Rule:
        minimum, maximum = chosen.minimum, chosen.maximum
        return Rule(minimum, maximum, np.where(maximum > 0, (maximum - minimum).round(9), self.store.gaps[0]))

    def _within_budget(self, money: float, wanted: Rule) -> tuple[Rule, Budget]:
        catalogue, vital = self.catalogue, self.store.vital
        fixed = self.fixed | np.isnan(catalogue.price)
        owed = (
            "overrides"
            if self.overrides.given[self.fixed].all()
            else "overrides and the parts with a target or decision of their own"
        )
        left = money_left(money, catalogue.worth * fixed @ self.overrides.applied(wanted)[1], owed)
        capped, prices = self.store.ladders(capped=True), catalogue.worth * ~fixed
        limits = np.where(fixed, ladders.NEVER, self.store.limits(capped, self.classes, self.counted))
        if (least := prices @ capped.up_to(np.full_like(limits, ladders.NEVER)).maximum) > left:
            raise SpfcError(
                f"One of each vital part, with the overrides, takes {money - left + least:,.0f}, more than the "
                "budget. Raise the budget, or lower those parts' criticality."
            )
        budget = Budget.SHARED
        if (vital & ~fixed).any():
            is_enough = prices @ capped.up_to(np.where(vital, limits, ladders.NEVER)).maximum <= left
            budget = Budget.VITAL_FIRST if is_enough else Budget.VITAL_SHORT
        chosen = capped.within(limits, vital & (budget is Budget.VITAL_FIRST), prices, left)
        return self._rule(chosen).where(fixed, wanted), budget


def first_true(flags: Flags) -> int:
    """The last, if there is none."""
    return int(flags.argmax()) if flags.any() else len(flags) - 1
