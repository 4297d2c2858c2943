"""A fitted table: every part's routine Outlook and overhaul responses, and the distributions that follow from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.lead_time.distribution import KeptDemand, LeadTimeDemand, Piece, period_shares
from spfc_udfs.engine.lead_time.part_period import Usage, with_part_periods
from spfc_udfs.engine.phrases import counted
from spfc_udfs.engine.pooled import counts, learning, overhauls, per_part, totals
from spfc_udfs.engine.pooled.facts import Background, Facts
from spfc_udfs.engine.pooled.history import recent_trend, summarize_table
from spfc_udfs.engine.pooled.outlook import Outlook, grown
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.engine.pooled.seasons.clock import remove_season
from spfc_udfs.engine.pooled.totals import Distributions
from spfc_udfs.engine.stopping import stop_if_unwanted

MIN_PARTS, MIN_PERIODS, MIN_DEMANDS = 30, 6, 150
BATCH = 128  # parts; their sums stay in the processor's cache
BYTES_A_PART = 500


@dataclass(frozen=True)
class Catalogue:
    """Its parts are sorted by their histories, so that the order of the table's rows changes no result."""

    is_pooled: bool
    note: str
    place: Ints  # for each row of the table, its part
    scale: Floats  # units to 1 of the table's quantities
    size: Floats  # the largest demand in units, to batch like parts together
    steady: Flags  # in demand most periods: the totals are narrow, and need the fine ladder
    routine: Callable[[Ints], Outlook]
    responses: list[overhauls.Response]
    usage: Usage  # from here on, the parts are in the table's order
    seasons: list[Season]  # the shortest first
    trend: Floats

    @property
    def parts(self) -> int:
        return len(self.place)

    @property
    def bytes(self) -> int:
        return self.parts * BYTES_A_PART + sum(3 * season.factors.nbytes for season in self.seasons)

    def without_overhauls(self, listed: Flags) -> "Catalogue":
        return replace(self, responses=[replace(each, listed=listed[self.place.argsort()]) for each in self.responses])

    def overhaul_due(self, lead_times: Floats) -> Flags:
        ahead = np.arange(np.ceil(lead_times.max()))
        due = (response.periods(self.place, len(ahead)) & (ahead < lead_times[:, None]) for response in self.responses)
        return sum((each.sum(axis=1) for each in due), np.zeros(self.parts)) > 0

    def over_lead_times(self, lead_times: Floats) -> KeptDemand:
        for season in self.seasons:
            lead_times = season.in_average_periods(lead_times)
        demand = with_part_periods(lambda: self.usage, lead_times, self._by_chance)
        if isinstance(demand, KeptDemand):
            return demand
        return LeadTimeDemand.of_pieces(self.parts, map(_read_only, demand.pieces()))

    def _by_chance(self, rows: Ints, lead_times: Floats) -> LeadTimeDemand:
        wanted, lead = self.place[rows], np.zeros(self.parts)
        lead[wanted] = lead_times

        def total(parts: Ints) -> Distributions:
            shares = period_shares(lead[parts])
            due = [response.periods(parts, shares.shape[1]) for response in self.responses]
            routine, outlook = (shares * ~np.any(due, axis=0)).sum(axis=1), self.routine(parts)
            result = totals.totals(outlook, counts.in_lead_time(outlook, routine), self.steady[parts[0]])
            return self._with_overhauls(result, parts, [(shares * periods).sum(axis=1) for periods in due])

        return LeadTimeDemand.of_pieces(len(rows), self._pieces(total, wanted, np.ceil(np.log2(lead_times + 1))))

    def in_one_period(self, horizon: int) -> KeptDemand:
        if horizon == 1:
            return self.over_lead_times(np.ones(self.parts))
        row = self.place.argsort()

        def mixture(parts: Ints) -> Distributions:
            due = np.array([response.periods(parts, horizon) for response in self.responses], bool)
            due, kinds = due.reshape(-1, len(parts), horizon), []
            # A kind of period is the set of responses that are due in it. In the first, none is.
            for kind in product((False, True), repeat=len(due)):
                periods = np.equal(due.T, kind).all(axis=2).sum(axis=0)
                if not periods.any():
                    continue
                if any(kind):
                    nothing = Distributions(np.zeros((len(parts), 1)), np.ones((len(parts), 1)))
                    result = self._with_overhauls(nothing, parts, [(periods > 0) * float(each) for each in kind])
                else:
                    result = self._routine_period(parts, periods, self._factors(row[parts], horizon))
                kinds.append(Distributions(result.quantities, result.chances * periods[:, None] / horizon))
            return totals.gathered(kinds)

        return LeadTimeDemand.of_pieces(self.parts, self._pieces(mixture, self.place, np.zeros(self.parts)))

    def _factors(self, rows: Ints, horizon: int) -> Floats:
        """The rows' seasonal factors in each of the next periods."""
        factors = np.ones((len(rows), horizon))
        for season in self.seasons:
            factors *= season.factors[rows][:, np.arange(horizon) % season.factors.shape[1]]
        return factors

    def _routine_period(self, parts: Ints, periods: Ints, factors: Floats) -> Distributions:
        outlook, shares = self.routine(parts), []
        usual, paces = counts.chance_in_one_period(outlook, periods), outlook.weights.sum(axis=2)
        overall = (paces * usual).sum(axis=1, keepdims=True)
        rise = np.exp(outlook.growth * (grown(1 + overall * (periods[:, None] - 1)) - grown(np.ones(1))))
        # Periods with like factors are taken together.
        for alike in np.array_split(np.sort(factors), 1 if (factors == 1).all() else min(factors.shape[1], 6), axis=1):
            factor = alike.mean(axis=1, keepdims=True)
            chance = 1 - (1 - usual) ** factor
            larger = ratio(factor * overall, (paces * chance).sum(axis=1, keepdims=True), 1)
            sized = replace(outlook, size=np.maximum(((outlook.size - 0.5) * rise + 0.5) * larger, 1))
            found = totals.totals(sized, np.stack((1 - chance, chance), axis=2), self.steady[parts[0]])
            shares.append(found._replace(chances=found.chances * (alike.shape[1] / factors.shape[1])))
        return shares[0] if len(shares) == 1 else totals.gathered(shares)

    def _with_overhauls(self, result: Distributions, parts: Ints, periods: list[Floats]) -> Distributions:
        for response, due in zip(self.responses, periods, strict=True):
            if due.any():
                outlook = response.outlook.of(response.row[parts])
                extra = totals.totals(outlook, counts.in_lead_time(outlook, due), self.steady[parts[0]])
                result = totals.added(result, extra, due > 0)
        return result

    def _pieces(self, distributions: Callable[[Ints], Distributions], wanted: Ints, length: Floats) -> Iterator[Piece]:
        """A batch costs what its widest part does, so it holds parts of like size and lead time."""
        responds = sum((response.row[wanted] >= 0 for response in self.responses), np.zeros(len(wanted)))
        steady = self.steady[wanted]
        queue = np.lexsort((wanted, self.size[wanted], length, responds, steady))
        for alike in (queue[~steady[queue]], queue[steady[queue]]):
            for start in range(0, len(alike), BATCH):
                stop_if_unwanted()
                rows = alike[start : start + BATCH]
                quantities, chances = distributions(wanted[rows])
                yield _read_only(Piece(rows, quantities / self.scale[wanted[rows], None], chances))


def _read_only(piece: Piece) -> Piece:
    for values in piece:
        values.flags.writeable = False  # They are cached.
    return piece


def fit_catalogue(demand: Floats, calendar: Floats | None, pool: bool, facts: Facts) -> Catalogue:
    order = facts.order(len(demand))
    units = np.ascontiguousarray(demand[order], float)
    units += 0.0  # -0.0 would sort apart from 0
    order = order[units.view(f"V{units.shape[1] * 8}").ravel().argsort(kind="stable")]
    del units
    units, facts, place = np.ascontiguousarray(demand[order], float), facts.of(order), order.argsort()
    units += 0.0
    usage = Usage.of(units)
    scale = _to_units(units, usage.scale.copy())
    size = units.max(axis=1)
    lack = _too_little(units) if pool else "pooling is switched off"
    units, responses = (units, []) if calendar is None else overhauls.separate(units, calendar)
    periods, units = units.shape[1], np.ascontiguousarray(units[:, -learning.MAX_PERIODS :])
    # Taking overhauls out shifts a part's periods, and the calendar says more about it than a season could.
    eligible = responses[0].row < 0 if responses else np.ones(len(units), bool)
    found = (remove_season(units, cycles, eligible, facts.family) for cycles in facts.cycles)
    seasons = [season.of(place) for season in found if season]
    for season in seasons:
        evened = place[(season.factors != 1).any(axis=1)]
        usage.withdrawals[evened] = Usage.of(units[evened]).withdrawals
    if lack:
        routine: Callable[[Ints], Outlook] = per_part.outlook(summarize_table(units)).of
    else:
        routine = learning.learn(units, Background.of(facts, units, scale))

    steady = (units[:, -12:] > 0).mean(axis=1) > 0.8
    if seasons:
        routine = partial(_with_doubt, routine, np.sum([season.drift for season in seasons], axis=0)[order], steady)

    if lack:
        note = f"Each part is forecast from its own history: {lack}."
    else:
        note = f"One model was learned from all {len(units):,} parts over {periods:,} periods."
    for season in seasons:
        if notable := int(season.notable.sum()):
            note += f" A season of {season.factors.shape[1]} {facts.unit}s shows in {counted(notable, 'part')}."
    if responses:
        following = counted(len(responses[0].driver), "part")
        note += f" The overhaul calendar is used for the {following} whose demand follows it."
    elif calendar is not None:
        note += " No part's demand follows the overhaul calendar."
    usage, trend = Usage(usage.withdrawals[place], usage.scale[place]), by_rows(recent_trend, units)[place]
    return Catalogue(not lack, note, place, scale, size, steady, routine, responses, usage, seasons, trend)


def _with_doubt(routine: Callable[[Ints], Outlook], doubt: Floats, steady: Flags, parts: Ints) -> Outlook:
    outlook = routine(parts)
    # A history that repeats too neatly is evened out to no scatter at all. Counting alone brings more than this.
    least = 0.5 / outlook.size * (steady[parts] & (doubt[parts] > 0))[:, None]
    return replace(outlook, doubt=outlook.doubt + doubt[parts, None], scatter=np.maximum(outlook.scatter, least))


def _too_little(units: Floats) -> str:
    """Why the table is too small to learn from, if it is."""
    for name, count, needed in (
        ("parts with demand", units.any(axis=1).sum(), MIN_PARTS),
        ("periods", units.shape[1], MIN_PERIODS),
        ("demands", np.count_nonzero(units[:, -learning.MAX_PERIODS :]), MIN_DEMANDS),
    ):
        if count < needed:
            return f"learning across parts needs {needed} {name}, and this table has {count}"
    return ""


def _to_units(demand: Floats, scale: Floats) -> Floats:
    """Turns each part's quantities into whole units, in place. A part with no demand takes the usual scale."""
    occurred = demand > 0
    demand *= scale[:, None]
    np.maximum(demand.round(out=demand), occurred, out=demand)
    used = demand.any(axis=1)
    if used.any():
        scale[~used] = np.quantile(scale[used], 0.5, method="lower")
    return scale
