"""Parts with few demands or none, whose history cannot say how many are taken at once. The engineer often can.

Today's min and max are tried on the table's other parts: how did their first, second, third and fourth demands compare
with their levels? The same shares are then expected of the thin parts. Levels that foretold nothing count for nothing.

Levels that a formula worked out from this very history, such as our own, would seem to foretell it perfectly. They
teach nothing, and speak only for the parts that were never used, which they can then keep but not raise.

The constants were chosen on the refinery's months 21 to 44; docs/accuracy.md reports the twelve after those.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.stock.sets import shown_sets

THIN = 3  # demands; after more, today's levels added next to nothing
# A demand is no larger than any before; in between; for just the min; for just the max; or beyond. Only exact matches
# speak for a level: most demands lie somewhere below any level, and to expect them all at it would ratchet it up.
USUAL_SHARES = np.array([0.3, 0.1, 0.5, 0.05, 0.05])  # of first demands, until the table has its own
USUAL_WEIGHT = 10  # in parts
BEYOND = 3  # times the max
A_SET = 0.35  # where this share of first demands is for just the min, the min is a set
# Correlations of the logs of the min and the first demand. Shuffled levels give 0.
USUAL_AGREEMENT, DOUBTED, TRUSTED = 0.5, 0.2, 0.4
# The share of the variance of the log of the max that the history explains: 0.73 for the refinery's, over 0.9 for ours.
WORKED_OUT = 0.83
SLOW = 12  # demands; only such parts are compared, since any sensible level follows a busy part's use
PEERS = 30  # parts with demand, from which a table shows what is common
COMMON = 0.95  # of its first demands; a larger one may well be a one-off


class Stated(NamedTuple):
    """What people have said. A value a part, NaN for none."""

    minimum: Floats
    maximum: Floats
    set_size: Floats
    trust: float = 0  # in the levels, from 0 to 1
    is_worked_out: bool = False

    def tried(self, each: Requests, unit: Floats, price: Floats) -> "Stated":
        """With what the table's own demands say of these levels."""
        (low, high), first = _levels(self, unit), each.take(each.earlier == 0)
        trust = _trust((low / unit)[first.rows], first.quantities / unit[first.rows])
        return self._replace(trust=trust, is_worked_out=_is_worked_out(each, high, price))

    @property
    def traits(self) -> list[Floats]:
        """For the pooled model, which learns for itself what they say of the pace."""
        if self.trust < 1 or self.is_worked_out:
            return []
        return [
            np.log(each.clip(0, 1e15) + 0.5).round(6) for each in (self.minimum, np.fmax(self.maximum, self.minimum))
        ]


class Thin(NamedTuple):
    """A value or a row a part."""

    bounds: Floats  # the size that stands for each of the five kinds of demand
    shares: Floats  # of the demands, by kind; what is left of 1 stays with the forecast
    is_untried: Flags  # and so its forecast has one size only, the first bound
    sets: Floats  # the max is a multiple of this
    stated_sets: Flags  # the engineer says so, and not only the history
    highest_max: Floats
    is_common: Flags  # its peers are reason enough for more than that, if it is cheap
    informed: Flags  # never used, but today's levels or a set size speak for it
    promised: Flags  # of those, the ones that the target counts on

    def totals(self, demand: LeadTimeDemand) -> LeadTimeDemand:
        """A forecast of a stretch of time, with the untried parts' sizes."""
        return _changed(demand, self.is_untried & self.shares.any(axis=1), self._scaled)

    def sizes(self, demand: LeadTimeDemand) -> LeadTimeDemand:
        """A forecast of one demand, or of none."""
        return _changed(self.totals(demand), ~self.is_untried & self.shares.any(axis=1), self._reweighted)

    def applied(
        self, lead_time: LeadTimeDemand, sizes: LeadTimeDemand, pace: Floats
    ) -> tuple[LeadTimeDemand, LeadTimeDemand, Floats]:
        """What a Store is made from. Demands come as often as before."""
        told = self.sizes(sizes)
        return self.totals(lead_time), told, pace * ratio(told.mean, sizes.mean, 1)

    def _scaled(self, piece: Piece) -> Piece:
        bounds, shares = self.bounds[piece.parts], self.shares[piece.parts]
        cases = [piece._replace(quantities=piece.quantities * each[:, None]) for each in (bounds / bounds[:, :1]).T]
        return Piece.mixed([piece, *cases], [(1 - shares.sum(axis=1, keepdims=True)).clip(0), *shares.T[:, :, None]])

    def _reweighted(self, piece: Piece) -> Piece:
        """Only a demand for just the min or the max has that size. The others keep the forecast's shape."""
        (parts, sizes, chances), bounds = piece, self.bounds[piece.parts]
        small, large = chances * (sizes > 0) * (sizes <= bounds[:, :1]), chances * (sizes > bounds[:, :1])
        small, large = (ratio(each, each.sum(axis=1, keepdims=True), 0) for each in (small, large))
        shares, some = self.shares[parts].copy(), (chances * (sizes > 0)).sum(axis=1, keepdims=True)
        shares[:, 0] *= small.any(axis=1)
        shares[:, 1::3] *= large.any(axis=1, keepdims=True)
        kept = chances * (1 - (sizes > 0) * shares.sum(axis=1, keepdims=True)).clip(0)
        shaped = Piece(
            parts, sizes, kept + some * (small * shares[:, :1] + large * shares[:, 1::3].sum(axis=1, keepdims=True))
        )
        return Piece.mixed([shaped, Piece(parts, bounds[:, 2:4], some * shares[:, 2:4])], (1, 1))


def judge(
    each: Requests,
    unit: Floats,
    price: Floats,
    untried: Floats | None = None,
    foreseen: Flags | None = None,
    stated: Stated | None = None,
) -> Thin:
    """`each` has every demand, in order. `untried` is the size that the forecast gives a part with none.

    A `foreseen` part has a failure rate or a borrowed past, and is not thin.
    """
    parts, counts, nothing = len(unit), each.counts(len(unit)), np.full(len(unit), np.nan)
    stated, used = stated or Stated(nothing, nothing, nothing), counts > 0
    is_own = np.ones(parts, bool) if foreseen is None else ~foreseen
    early, firsts = np.zeros((THIN + 1, parts)), each.earlier <= THIN
    early[each.earlier[firsts], each.rows[firsts]] = each.quantities[firsts]
    (low, high), trust, is_worked_out = _levels(stated, unit), stated.trust, stated.is_worked_out
    has_set, set_size = stated.set_size > 0, np.ceil((stated.set_size / unit).round(6)) * unit
    has_levels = (low > 0) & (trust > 0) & ~(is_worked_out & used) & ~has_set

    bounds, shares = np.ones((parts, len(USUAL_SHARES))), np.zeros((parts, len(USUAL_SHARES)))
    largest = [unit if untried is None else untried, *np.maximum.accumulate(early[:-1])]
    for seen, (size, came) in enumerate(zip(largest, early, strict=True)):
        is_above = has_levels & (high > size)
        named = _bounds(size, low * is_above, high * is_above, unit)
        kind = is_above * (1 + (low > size) + (low > 2 * size) + 3 * (high > low)) + 7 * (size > unit) + 14 * has_levels
        found = _found(2 * kind + _is_dear(price * named[:, 2]), named, came, counts > seen)
        if seen:
            found *= trust * has_levels[:, None] / (found.sum(axis=1, keepdims=True) + USUAL_WEIGHT)
        else:
            found += USUAL_WEIGHT * np.where(is_above[:, None], USUAL_SHARES, np.eye(len(USUAL_SHARES))[0])
            found *= np.where(is_above, trust, 1)[:, None] / found.sum(axis=1, keepdims=True)
        thin = (counts == seen) & is_own
        bounds[thin], shares[thin] = named[thin], found[thin].round(9)

    is_untried = ~used & is_own
    by_set = is_untried & has_set
    bounds[by_set, 1:], shares[by_set] = set_size[by_set, None], np.eye(len(USUAL_SHARES))[1]
    by_min = is_untried & has_levels & (shares[:, 2] >= A_SET)
    sets = np.select([has_set, by_min], [set_size, low], shown_sets(each.rows, each.quantities, unit))

    # One demand never justifies more than itself, nor do today's levels for a part that was never used.
    informed = is_untried & (has_levels | has_set)
    is_capped = informed | (is_own & (each.days_used(parts) == 1))
    own = np.where(used, np.bincount(each.rows, each.quantities, parts), largest[0])
    highest = np.where(is_capped, np.max([own, high * has_levels, sets], axis=0).round(9), np.inf)
    common = np.quantile((early[0] / unit)[used], COMMON) if used.sum() >= PEERS else 0
    promised = by_set if is_worked_out else informed
    is_common = (own / unit <= common) & (promised | ~informed)
    return Thin(bounds, shares, is_untried, sets, has_set | by_min, highest, is_common, informed, promised)


def _changed(demand: LeadTimeDemand, which: Flags, change: Callable[[Piece], Piece]) -> LeadTimeDemand:
    if not which.any():
        return demand

    def changed() -> Iterator[Piece]:
        for piece in demand.pieces():
            if (changes := which[piece.parts]).any():
                parts, quantities, chances = piece.rows(changes)
                width = np.flatnonzero(chances.any(axis=0))[-1] + 1
                yield change(Piece(parts, quantities[:, :width], chances[:, :width]))

    def pieces() -> Iterator[Piece]:
        for piece in demand.pieces():
            if not (changes := which[piece.parts]).all():
                yield piece.rows(~changes) if changes.any() else piece
        yield from others.pieces()

    others = LeadTimeDemand.of_pieces(len(which), changed())
    return LeadTimeDemand(np.where(which, others.mean, demand.mean), pieces)


def _levels(stated: Stated, unit: Floats) -> tuple[Floats, Floats]:
    """The two quantities that the levels name, 0 for none. "Reorder at 5, up to 6" and "at 0, up to 6" name only 6."""
    minimum, maximum = (np.ceil((np.nan_to_num(each).clip(0, 1e15) / unit).round(6)) for each in stated[:2])
    maximum = np.maximum(maximum, minimum)
    return np.where((minimum == 0) | (maximum - minimum == 1), maximum, minimum) * unit, maximum * unit


def _trust(low: Floats, first: Floats) -> float:
    pairs = np.log([low[low > 0], first[low > 0]])
    agreement = float(np.corrcoef(pairs)[0, 1]) if pairs.size and (np.ptp(pairs, axis=1) > 1e-9).all() else 0.0
    agreement = (pairs.shape[1] * agreement + USUAL_WEIGHT * USUAL_AGREEMENT) / (pairs.shape[1] + USUAL_WEIGHT)
    return round(float(np.clip((agreement - DOUBTED) / (TRUSTED - DOUBTED), 0, 1)), 3)


def _is_worked_out(each: Requests, high: Floats, price: Floats) -> bool:
    """By a regression of the max on the part's use, its largest demand, its number of demands and its price."""
    counts, largest = each.counts(len(high)), np.zeros(len(high))
    if (known := (counts > 0) & (counts <= SLOW) & (high > 0)).sum() < PEERS:
        return False
    np.maximum.at(largest, each.rows, each.quantities)
    facts = np.bincount(each.rows, each.quantities, len(high)), largest, counts, price
    terms, level = np.log([fact[known] for fact in facts]).T, np.log(high[known])
    terms, level = terms - terms.mean(axis=0), level - level.mean()
    left = level - terms @ np.linalg.lstsq(terms, level)[0]
    return bool(left.var() < (1 - WORKED_OUT) * level.var())


def _bounds(size: Floats, low: Floats, high: Floats, unit: Floats) -> Floats:
    named = np.column_stack((size, np.ceil((np.sqrt(size * high) / unit).round(6)) * unit, low, high))
    named = np.maximum(named, size[:, None]).round(9)
    return np.column_stack((named, BEYOND * named[:, -1]))


def _is_dear(value: Floats) -> Flags:
    return value > np.median(value[value > 0] if value.any() else value) * (1 + 1e-9)


def _found(kind: Ints, bounds: Floats, came: Floats, known: Flags) -> Floats:
    """For each part: how many of the known parts like it had a demand of each kind."""
    size, _, low, high, _ = bounds.T
    cases = [came <= size + 1e-9, np.isclose(came, low), np.isclose(came, high), came > high]
    width, within = bounds.shape[1], np.select(cases, [0, 2, 3, 4], 1)
    found = np.bincount((kind * width + within)[known], minlength=(kind.max() + 1) * width)
    return found.reshape(-1, width)[kind].astype(float)
