"""Each shelf followed for three years from today: what is known by date, random demand, and the ordering rule.

A step is a month. It begins with a look at the position; then deliveries arrive, and demand is taken or waits. A store
that orders more often than that also orders within the step. Demand is drawn with a fixed seed, the same for every set
of levels, and most often for the parts whose money varies most.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.planning.supply.shelf import Shelves

MONTHS, YEAR = 36, 12
# Shelves that are followed. A large catalogue averages out its own luck, so each of its parts needs fewer.
DRAWS, MOST_DRAWS, BATCH = 60_000, 200, 20_000


class Levels(NamedTuple):
    """A value a part."""

    minimum: Floats
    maximum: Floats
    first_order: Floats
    until: Floats  # periods from today after which the model's levels take their place


class Course(NamedTuple):
    """Expected values."""

    stock: Floats  # the value on the shelves today, and at the end of each month
    purchases: Floats  # the value that is ordered in each month; the first has today's order
    bought: Floats  # each part's units in the first year


def project(shelves: Shelves, choices: Sequence[Levels]) -> list[Course]:
    catalogue, demands = shelves.catalogue, shelves.levels.store.demands
    spread = (
        catalogue.usual_worth * np.maximum(demands.size, shelves.levels.rule.lot) * np.sqrt(demands.chance.clip(0, 1))
    )
    wanted = ratio(np.sqrt(spread) * DRAWS, np.sqrt(spread).sum(), 0)
    draws = np.ceil(wanted).clip(1, MOST_DRAWS).astype(np.intp)
    courses = [Course(np.zeros(MONTHS + 1), np.zeros(MONTHS), np.zeros(len(draws))) for _ in choices]
    rng, edges = np.random.default_rng(0), np.flatnonzero(np.diff(draws.cumsum(dtype=np.int64) // BATCH)) + 1
    for first, end in zip((0, *edges), (*edges, len(draws)), strict=True):
        batch = _Batch(shelves, slice(first, end), draws[first:end])
        used = list(batch.demands(rng))
        for levels, course in zip(choices, courses, strict=True):
            batch.follow(levels, used, course)
    return courses


class _Used(NamedTuple):
    """The shelves with demand in a step."""

    at: Ints
    units: Floats
    several: Ints  # of those shelves, the ones with more than one demand


class _Batch:
    """Some parts, each on several shelves with demand of their own. `part` is each shelf's."""

    def __init__(self, shelves: Shelves, parts: slice, draws: Ints) -> None:
        self.shelves, self.parts, self.draws = shelves, parts, draws
        catalogue, life = shelves.catalogue, shelves.life
        self.part = np.repeat(np.arange(parts.start, parts.stop), draws)
        self.step = catalogue.year / YEAR
        self.is_watched = (catalogue.requests is not None or self.step > 1) and catalogue.review < self.step
        times = np.arange(MONTHS + 1) * self.step
        self.looks = np.flatnonzero(
            np.diff(np.floor(times / max(catalogue.review, self.step, 1e-9) + 1e-9), prepend=-1)
        )
        # The last look before the last order date places the last order.
        last = np.append(self.looks, np.inf)[times[self.looks].searchsorted(life.last_order[parts], "right") - 1]
        last = np.where(life.last_order[parts] < times[-1], last, np.inf)
        is_bought = life.is_last_order[parts] & (life.ends[parts] < np.inf)
        self.last = np.where(life.is_closed[parts], -1, np.where(is_bought, 0, last))
        self.has_dates = bool(
            (life.starts[parts] > 0).any() or (np.minimum(life.ends[parts], self.last) < np.inf).any()
        )

        flows = shelves.flows
        own = slice(*flows.rows.searchsorted([parts.start, parts.stop]))
        rows, when, units = flows.rows[own], flows.when[own], flows.units[own]
        enters = np.floor((when - shelves.window[rows]).clip(0) / self.step + 1e-9) + 1
        enters = np.where(when > life.ends[rows], np.inf, np.minimum(enters, self.last[rows - parts.start].clip(1)))
        later = ~flows.counts[own]
        self.arriving = self._by_step(rows, when / self.step, units)
        self.entering = self._by_step(rows[later], enters[later], units[later])
        self.awaited = self._by_step(rows[later], enters[later], units[later].clip(0))

    def _by_step(self, rows: Ints, steps: Floats, units: Floats) -> Floats | None:
        """Steps x parts; the last row takes what comes after them all."""
        if not len(rows):
            return None
        sums = np.zeros((MONTHS + 1, len(self.draws)))
        np.add.at(sums, (steps.clip(0, MONTHS).astype(np.intp), rows - self.parts.start), units)
        return sums

    def each(self, values: Floats) -> Floats:
        """From a value a part of the batch to a value a shelf."""
        return np.repeat(values, self.draws)

    def demands(self, rng: np.random.Generator) -> Iterator[_Used]:
        """Of a repairable part, only what is scrapped. A size is its small size plus an exponential rest."""
        catalogue, levels, parts, step = self.shelves.catalogue, self.shelves.levels, self.parts, self.step
        store, season, passed = (
            levels.store,
            levels.outlook.season,
            catalogue.today - len(catalogue.table.periods),
        )
        chance = (store.demands.chance * catalogue.consumed)[parts]
        size = ratio(store.demands.pace, store.demands.chance, 0)[self.part]
        small, unit = np.minimum(store.demands.small_size[self.part], size), store.terms.supply.unit[self.part]
        tries, rate = int(np.ceil(step)), self.each(chance * step)
        for month in range(MONTHS):
            if self.has_dates:
                start, end = (self.shelves.life.in_use_for(at * step, parts) for at in (month, month + 1))
                rate = self.each(chance * (end - start))
            if catalogue.requests is not None:
                counts: np.ndarray = rng.poisson(rate)
            else:
                counts = rng.random(len(rate)) < rate if tries == 1 else rng.binomial(tries, (rate / tries).clip(0, 1))
            at = np.flatnonzero(counts)
            count = counts[at].astype(float)
            units = count * small[at] + (size[at] - small[at]) * rng.standard_gamma(count)
            if season is not None:
                first = round(passed + month * step)
                periods = np.arange(first, first + max(round(step), 1)) % season.factors.shape[1]
                units *= season.factors[self.part[at, None], periods].mean(axis=1)
            # Whole units, rounded up or down by chance, which keeps the mean.
            yield _Used(at, np.floor(units / unit[at] + rng.random(len(at))) * unit[at], at[count > 1])

    def levels_at(self, levels: Levels, month: int) -> tuple[Floats, Floats]:
        """Each part's min and max then; minus infinity where nothing is ordered."""
        shelves, parts, time = self.shelves, self.parts, month * self.step
        life, model, planned = shelves.life, shelves.levels.rule, shelves.levels
        ended, unit = levels.until[parts] < time, planned.store.terms.supply.unit[parts]
        low = np.where(ended, model.minimum[parts], levels.minimum[parts])
        high = np.where(ended, model.maximum[parts], levels.maximum[parts])
        if not self.has_dates:
            return low, high
        starting = planned.decisions.from_start[parts] * (life.starts[parts] - time < shelves.window[parts])
        # What the rest of its life needs: the mean falls with the time that is left, and the margin with its root.
        need, whole = planned.decisions.need[parts], life.in_use_for(np.inf, parts).clip(max=1e9)
        left = ratio(whole - life.in_use_for(time, parts), whole, 0)
        mean = np.minimum(planned.store.demands.pace[parts] * shelves.catalogue.consumed[parts] * whole, need)
        need = np.ceil(((mean * left + (need - mean) * np.sqrt(left)) / unit).round(6)) * unit
        is_own = ~planned.overrides.given[parts] | ended
        most = np.where(is_own & (starting > high), starting, high)
        most = np.where(
            is_own & (month == self.last) & ~np.isnan(need), need, np.where(is_own, np.fmin(most, need), most)
        )
        low = np.where(most < high, np.minimum(low, most - unit), np.where(most > high, most - unit, low)).clip(0)
        is_over = (month > self.last) | (time + shelves.catalogue.supplier_time[parts] >= life.ends[parts])
        return np.where(is_over, -np.inf, low), most

    def follow(self, levels: Levels, used: list[_Used], course: Course) -> None:
        """Adds the batch to the course."""
        shelves, parts, part = self.shelves, self.parts, self.part
        catalogue, store = shelves.catalogue, shelves.levels.store
        worth, lead = self.each(catalogue.worth[parts] / self.draws), catalogue.supplier_time[part] / self.step
        min_order, pack, unit = catalogue.min_order[part], catalogue.pack[part], store.terms.supply.unit[part]
        overshoot = np.floor(store.demands.size[part] / unit / 2) * unit  # of the demand that sets off an order
        # A part with no stock figure starts at its max.
        stock = np.where(np.isnan(shelves.stock[parts]), shelves.levels.maximum[parts], shelves.stock[parts])
        position = self.each(stock + shelves.flows.by_part(shelves.flows.counts, len(shelves.window))[parts])
        stock, bought, due = self.each(stock), np.zeros(len(part)), np.zeros((MONTHS + 1, len(part)))
        is_changing = self.has_dates or bool((levels.until[parts] < np.inf).any())

        def place(at: Ints, units: Floats, month: int, wait: float) -> None:
            """A lead time between two steps brings a share of the order in each."""
            position[at] += units
            bought[at] += units * (month < YEAR)
            course.purchases[month] += (units * worth[at]).sum()
            step, later = np.divmod((month + wait + lead[at]).clip(month), 1)
            for share, steps in ((1 - later, step), (later, step + 1)):
                due[steps.clip(0, MONTHS).astype(np.intp), at] += units * share

        def on_shelves() -> float:
            """Not as a dot product, for which BLAS would wake its threads thousands of times."""
            return float(np.einsum("i,i", np.maximum(stock, 0), worth))

        course.stock[0] += on_shelves()
        for month, (hit, units, several) in enumerate(used):
            if is_changing or not month:
                low, high = map(self.each, self.levels_at(levels, month))
            if self.entering is not None:
                position += self.each(self.entering[month])
            top = high
            if self.awaited is not None:
                awaited = self.each(self.awaited[month + 1 :].sum(axis=0))
                top = np.minimum(high, np.maximum(low + unit, high - awaited))
            if not month:
                first = self.each(np.nan_to_num(levels.first_order[parts]))
                place(np.flatnonzero(first), first[first > 0], 0, 0)
            elif month in self.looks:
                at = np.flatnonzero(position <= low + 1e-9)
                place(at, order_quantity(top[at] - position[at], min_order[at], pack[at]), month, 0)
            was_due = position[hit] <= low[hit] + 1e-9  # and waits for money
            position[hit] -= units
            stock[hit] -= units
            if self.is_watched:
                at = hit[(position[hit] <= low[hit] + 1e-9) & ~was_due & (month < self.last[part[hit] - parts.start])]
                # Several demands set off whole lots, one after another.
                lot = order_quantity(np.maximum(top[at] - low[at] + overshoot[at], unit[at]), min_order[at], pack[at])
                lots = lot * (np.floor((low[at] - position[at]) / lot + 1e-9) + 1)
                once = order_quantity(top[at] - position[at], min_order[at], pack[at])
                place(at, np.where(np.isin(at, several) & (top[at] > low[at]), lots, once), month, 0)
            stock[:] += due[month] if self.arriving is None else due[month] + self.each(self.arriving[month])
            course.stock[month + 1] += on_shelves()
        course.bought[parts] = np.bincount(part - parts.start, bought) / self.draws
