"""Levels for an availability target, for a budget, or to match today's levels in availability or in money."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.stock.min_max import Climb, Ladders, Store, Terms
from spfc_udfs.engine.stock.shelf import Measures, Supply
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, texts
from spfc_udfs.planning.inputs.rule import Overrides, Rule, money_left
from spfc_udfs.planning.inputs.service_targets import criticality_classes
from spfc_udfs.planning.policy.decisions import Decisions
from spfc_udfs.planning.policy.expecting import Expected
from spfc_udfs.planning.policy.forecasting import foreseen
from spfc_udfs.planning.policy.outcome import Outcome, expected, outcome_weights, replay_settled, replayed
from spfc_udfs.planning.settings import CURRENT, PlanSettings
from spfc_udfs.tables.phrases import counted, percent

if TYPE_CHECKING:
    import pandas as pd

TODAY, LESS_MONEY, SAME_MONEY = "Today's levels", "Same availability, less money", "Same money, more availability"
CURVE = (0.6, 0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.965, 0.98, 0.99)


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
    ) -> None:
        """`reorder_point` is for each part's target as a cycle service, which is what a part's own target means."""
        self.catalogue, self.settings, self.store, self.overrides, self.known = (
            catalogue,
            settings,
            store,
            overrides,
            known,
        )
        own = numbers(catalogue.table, "service") > 0
        # Parts that were never used are stocked by the same yardstick, but a promise cannot rest on them.
        self.used: Flags = store.terms.most_used > 0
        self.counted = self.used | (store.terms.thin.promised if store.terms.thin else False)
        self.decisions, apart = decisions, own | ~np.isnan(decisions.hold) | (decisions.at_most == 0)
        by_criticality = criticality_classes(texts(catalogue.table, "criticality"), settings)[0]
        self.classes = np.where(apart, -1, 2 * by_criticality + store.busy)
        self.ladders = store.ladders()
        self.limits = store.limits(self.ladders, self.classes, self.counted)
        self.money_per_gain = self.limits  # at the last step that the chosen levels take
        self.fixed = own | overrides.given | decisions.parts

        rule = self._rule(self.ladders, self.ladders.up_to(self.limits))
        self.at_target = rule.where(
            own & (rule.minimum < reorder_point), Rule(reorder_point, reorder_point + rule.lot, rule.lot)
        )
        self.at_target = decisions.applied(self.at_target)
        minimum = numbers(catalogue.table, "current_min")
        self.compared = ~np.isnan(minimum) & (catalogue.worth > 0)
        self.today = np.nan_to_num(minimum), np.nan_to_num(np.fmax(numbers(catalogue.table, "current_max"), minimum))

    def chosen(self, notes: list[str]) -> Rule:
        """The levels that the settings ask for."""
        settings = self.settings
        if settings.order_cost is not None and not self.catalogue.priced:
            notes.append("The order cost is not used, since there are no prices to set it against.")
        if CURRENT in (settings.availability, settings.budget):
            if not self.compared.any():
                raise SpfcError(
                    '"current" needs today\'s levels. Give a parts table (--parts) with the columns Min and Max, or '
                    "give a number instead."
                )
            notes.append(
                f"The plan matches today's levels on the {counted(self.compared.sum(), 'part')} that have them. The "
                "criticality classes keep their order, but not their targets."
            )
            steps = self._matching(self.compared)[settings.budget == CURRENT]
            rule, self.money_per_gain = self._after(steps), self.limits * self._climb.rank[:steps].max(initial=0)
        else:
            rule = self.at_target
            notes += self._out_of_reach()
        if settings.cap is None:
            return rule
        if self.catalogue.worth @ self.overrides.applied(rule)[1] <= settings.cap:
            notes.append("The budget is enough for the targets, so it changes nothing.")
            return rule
        return self._within_budget(settings.cap, rule, notes)

    def weights(self, parts: Flags | None = None) -> Measures:
        everything = np.ones(len(self.used), bool)
        return outcome_weights(self.catalogue, self.store.demands, everything if parts is None else parts, self.counted)

    @cached_property
    def groups(self) -> dict[str, Flags]:
        """The parts whose availability is also shown apart, by its column's name."""
        used, busy = self.used & self.catalogue.in_use, self.store.busy
        by_pace = {} if self.catalogue.requests is None else {"busy": used & busy, "slow": used & ~busy}
        groups = {"used_before": used, "first": ~self.used & self.catalogue.in_use} | by_pace
        return {f"availability_{name}": members for name, members in groups.items()}

    def reaching(self, levels: tuple[float, ...], parts: Flags) -> list[Rule]:
        availability = self._running(parts).availability
        return [self._after(_first(availability >= level - 1e-7)) for level in levels]

    def matched(self, parts: Flags) -> list[Rule]:
        """The levels with today's availability, and those with today's money, on these parts."""
        return [self._after(steps) for steps in self._matching(parts)]

    def curve(self) -> "pd.DataFrame":
        """What each availability costs: on the parts that have levels today, if any do."""
        import pandas as pd

        running = self._running(self.compared if self.compared.any() else None)
        steps = np.unique([_first(running.availability >= level) for level in CURVE])
        return pd.DataFrame({name: values[steps] for name, values in zip(Outcome._fields, running, strict=True)})

    def choices(self, planned: Measures) -> "pd.DataFrame | None":
        """Today's levels against their alternatives and the plan, on the parts that have levels today."""
        import pandas as pd

        if not self.compared.any() or np.isnan((today := self._today(self.compared)).availability):
            return None
        running, settings = self._running(self.compared), self.settings
        less, same = (Outcome(*(float(values[steps]) for values in running)) for steps in self._matching(self.compared))
        rows = {TODAY: today, LESS_MONEY: less, SAME_MONEY: same}
        options = ["", "--availability current", "--budget current"]
        if CURRENT in (settings.availability, settings.budget):
            target = self.store.shelf.measure(self.overrides.applied(self.at_target))[0]
            rows[f"The target, {percent(settings.target)}"] = expected(target, self.weights(self.compared))
            options.append(f"--availability {settings.target:g}")
        rows["This plan"] = expected(planned, self.weights(self.compared))
        frame = pd.DataFrame(list(rows.values()))
        frame.insert(0, "choice", list(rows))
        return frame.assign(option=[*options, ""])

    def _today(self, parts: Flags) -> Outcome:
        """People set levels from what the history cannot show, so they get the credit for a better record."""
        ahead = expected(self._measured[1], self.weights(parts))
        periods = range(max(self.known - self.store.terms.year, self.known * 2 // 3), self.known)
        done = replay_settled(self.catalogue, parts, *self.today, periods, self.settings.review)
        past = replayed(self.catalogue, parts, done, periods)
        if ahead.availability < past.availability < 1:
            return ahead._replace(availability=past.availability, value_filled=past.value_filled)
        return ahead

    def _matching(self, parts: Flags) -> tuple[int, int]:
        running, today = self._running(parts), self._today(parts)
        over = running.stock > today.average_value * (1 + 1e-9)
        return _first(running.availability >= today.availability - 1e-7), max(_first(np.append(over, True)) - 1, 0)

    @cached_property
    def _measured(self) -> list[Measures]:
        if not (self.fixed | self.compared).any():
            return [Measures(*np.zeros((4, len(self.fixed))))] * 2
        return self.store.shelf.measure(self.overrides.applied(self.at_target), self.today)

    @cached_property
    def _climb(self) -> Climb:
        return Climb(
            self.ladders, ratio(self.ladders.money_per_gain, (self.limits * ~self.fixed)[self.ladders.part], np.inf)
        )

    def _out_of_reach(self) -> list[str]:
        labels, said = texts(self.catalogue.table, "criticality"), []
        availability = self.ladders.measures.availability[self.ladders.up_to(self.limits)]
        for number in np.unique(self.classes[self.classes >= 0]):
            members = self.classes == number
            reached, first = availability @ self.weights(members).availability, int(members.argmax())
            if reached < self.catalogue.service[first] - 0.001:
                parts = (
                    f"The parts of criticality {labels[first]}" if labels[first] and not members.all() else "The parts"
                )
                said.append(
                    f"{parts} reach {reached:.1%}, not {percent(self.catalogue.service[first])}. The rest would take "
                    "dear stock far above any use so far. Where you want that, give the part its own service target or "
                    "an override."
                )
        return said

    def _running(self, parts: Flags | None) -> Measures:
        """The expected Outcome after each number of steps."""
        each = zip(self.ladders.measures, self._measured[0], self.weights(parts), strict=True)
        return Measures(
            *(
                self._climb.running(values, weight * ~self.fixed) + at_target @ (weight * self.fixed)
                for values, at_target, weight in each
            )
        )

    def _after(self, steps: int) -> Rule:
        return self._rule(self.ladders, self._climb.after(steps)).where(self.fixed, self.at_target)

    def _rule(self, ladders: Ladders, options: Ints) -> Rule:
        minimum, maximum = ladders.minimum[options], ladders.maximum[options]
        return Rule(minimum, maximum, np.where(maximum > 0, (maximum - minimum).round(9), self.store.gaps[0]))

    def _within_budget(self, budget: float, wanted: Rule, notes: list[str]) -> Rule:
        catalogue, vital = self.catalogue, self.store.vital
        fixed = self.fixed | np.isnan(catalogue.price)
        owed = (
            "overrides"
            if self.overrides.given[self.fixed].all()
            else "overrides and the parts with a target or decision of their own"
        )
        left = money_left(budget, catalogue.worth * fixed @ self.overrides.applied(wanted)[1], owed)
        ladders, prices = self.store.ladders(capped=True), catalogue.worth * ~fixed
        if (least := prices @ ladders.maximum[ladders.first]) > left:
            raise SpfcError(
                f"One of each vital part, with the overrides, takes {budget - left + least:,.0f}, more than the "
                "budget. Raise the budget, or lower those parts' criticality."
            )
        limits = self.store.limits(ladders, self.classes, self.counted) * ~fixed
        rank = ratio(ladders.money_per_gain, limits[ladders.part], np.inf)
        rank[rank > 1] = np.inf
        notes.append(
            "The budget caps the stock at the max, and goes where it serves most. Lots may be smaller than usual."
        )
        if (vital & ~fixed).any():
            if prices @ ladders.maximum[ladders.up_to(limits * vital)] <= left:
                rank -= vital[ladders.part]
                notes.append("Vital parts get their full target first.")
            else:
                notes.append("The budget does not reach the vital parts' target. They count for more instead.")
        return self._rule(ladders, Climb(ladders, rank).within(ladders.maximum, prices, left)).where(fixed, wanted)


def _first(flags: Flags) -> int:
    """The last, if there is none."""
    return int(flags.argmax()) if flags.any() else len(flags) - 1
