"""Every part's min and max, chosen together: a target availability over the catalogue, at the least cost.

For a part with the price p that is asked for r times a period, `shelf` gives each pair of levels its availability A,
filled share F, average stock I and orders a period N. With an order cost K and a holding rate of h a period:

    cost = p I + (K / h) N
    gain = r (A + BY_VALUE v F),    where v is the value of one of its demands over that of the average demand

By count alone, the money would go to cheap parts and leave the dear ones out. `ladders` finds the least cost for each
total gain, and a class of parts climbs until the sum of r A over the sum of r is its target. The lots that are tried
lie around the economic order quantity, the square root of 2 K x pace / (h p) (Harris 1913).
"""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.stock.ceiling import ceiling, likely_level
from spfc_udfs.engine.stock.ladders import FIRST, NEVER, Options, rung_of
from spfc_udfs.engine.stock.ladders import Climb as Climb
from spfc_udfs.engine.stock.ladders import Ladders as Ladders
from spfc_udfs.engine.stock.shelf import Demands, Grid, Looks, Measures, Shelf, Supply
from spfc_udfs.engine.stock.steps import best_steps
from spfc_udfs.engine.stock.thin import Thin

DEFAULT_AVAILABILITY = 0.95
# Chosen on the refinery's months 21 to 44, for its own money; docs/accuracy.md reports the twelve after those.
BY_VALUE = 0.7  # 0.5 served 0.2 points more demands and 0.5 less of the value; 1 served 0.3 fewer and 0.8 more
ORDER_COST = (
    0.1  # of the median demand's value, so that the currency does not matter. Half added an eighth to the orders
)
SMALL_STOCK = (
    0.5  # over the shortfall allowed, in usual demands: at 95%, ten. At 0.1, the same target took 17% more stock
)
# The textbooks' usual figure.
HOLDING_RATE = 0.25  # of the stock's value, a year
# Judged, not fitted: each keeps out a result that a planner would reject.
LONGEST_LOT = 3  # years of demand; beyond that the part may be obsolete before the lot is used
BUSY_REQUESTS = 12  # a year. Busy and slow parts each meet the target, or the busy would meet it alone
STEADY_DEMANDS = 6  # a year; such a part is stocked whatever it costs
STEADY_SHORTFALL = 5  # a steady part may fall short this many times as often as the target allows
LEAST_SHARE = 0.5  # of its demands, that a steady or vital part serves whatever it costs
USEFUL = 0.4  # stock that serves a smaller share of its part's demands in full is not worth holding
LAST_STEPS = 1.1  # times the least shortfall that a class can have, at which it stops
# Bounds of the search. A reach of 0.999 changed the refinery's figures by under 0.1 points.
LOT_SCALES = (0, 0.5, 1, 2)  # the lots that are tried, in economic order quantities
REACH, REACH_SHORTFALL = 0.995, 0.1  # the highest option covers this much, or misses a tenth of what the target may


@dataclass(frozen=True)
class Terms:
    """What is asked and what it costs. Arrays have a value a part."""

    price: Floats
    supply: Supply
    target: Floats
    asked: float  # the target of the plan as a whole
    most_used: Floats  # within a lead time
    year: int  # in periods
    weights: Floats | None = None
    vital: Flags | None = None  # never left unstocked
    foreseen: Flags | None = None  # has a forecast from more than its own history and its peers'
    least: Floats | None = None  # an availability that the part must reach on its own
    cover: float | None = None  # periods of demand between min and max, in place of the economic lot
    order_cost: float | None = None
    holding_rate: float | None = None
    thin: Thin | None = None  # whole sets, and what speaks for the parts with one demand or none


class Store:
    """A catalogue's options, and what any levels would cost and gain in it."""

    def __init__(
        self,
        lead_time: LeadTimeDemand,
        one_period: LeadTimeDemand,
        pace: Floats,
        terms: Terms,
        looks: Looks | None = None,
    ) -> None:
        """With `looks`, a demand is a single request, and `one_period` is the size of one."""
        target = terms.target if terms.least is None else np.maximum(terms.target, terms.least)
        self.terms = terms
        reach, found = np.maximum(REACH, 1 - REACH_SHORTFALL * (1 - target)), looks.found if looks else lead_time
        self.demands = demands = Demands.of(found, one_period, pace, likely_level(terms.asked), reach, bool(looks))
        self.busy = demands.chance * terms.year >= (BUSY_REQUESTS if looks else np.inf)
        self.weights = np.ones(len(pace)) if terms.weights is None else terms.weights
        self.vital = np.zeros(len(pace), bool) if terms.vital is None else terms.vital
        self.own_least = np.zeros(len(pace)) if terms.least is None else terms.least
        self.steady = demands.chance * self.weights.clip(max=1) >= min(STEADY_DEMANDS / terms.year, 0.9)
        floor = np.clip(1 - STEADY_SHORTFALL * (1 - terms.target), np.minimum(LEAST_SHARE, terms.target), None)
        self.owed = np.max([self.own_least, self.steady * floor, self.vital * LEAST_SHARE], axis=0)  # whatever it costs
        # A part counts once for each period with demand, or a few busy ones would say what is usual.
        periods = -np.expm1(-demands.chance) if looks else demands.chance
        self.usual_value = _median(terms.price * demands.size, periods) or float(np.median(terms.price))
        # Money is counted in the usual demand's value, so that no rounding depends on the currency.
        self._price = (terms.price / self.usual_value).clip(1e-12, 1e12)
        value, group = terms.price * demands.size, self.busy.astype(np.intp)
        mean_value = ratio(np.bincount(group, value * demands.chance), np.bincount(group, demands.chance), 0)
        self._by_value = BY_VALUE * value / mean_value[group].clip(1e-100)
        self.order_cost = ORDER_COST * self.usual_value if terms.order_cost is None else terms.order_cost
        # An order a period costs as much as holding this much stock.
        self._order = self.order_cost / self.usual_value * terms.year / (terms.holding_rate or HOLDING_RATE)
        self.sets, self.highest_max = terms.supply.unit, np.full(len(pace), np.inf)
        if thin := terms.thin:
            # A steady part's period totals are several withdrawals, and show no set.
            self.sets = np.where(thin.stated_sets | ~self.steady | bool(looks), thin.sets, self.sets)
            small = np.floor((SMALL_STOCK / (1 - target) / self._price / self.sets).round(6)) * self.sets
            self.highest_max = np.where(self.own_least > 0, np.inf, np.fmax(thin.highest_max, small * thin.is_common))
        lots = self._lots()
        self.gaps = [self._gap(lot) for lot in lots]
        self.least_gap = self._gap(terms.supply.lot(self.sets)) if terms.cover is None else self.gaps[0]
        # Peers alone are no reason for more than one of a dear part that was never used.
        has_grounds = (terms.most_used > 0) | (False if terms.foreseen is None else terms.foreseen)
        has_grounds |= thin.informed if thin else False
        highest = np.minimum(ceiling(terms.most_used, demands.likely * has_grounds, self._price, target), demands.most)
        self.highest_min = np.where(
            self.own_least > 0, demands.most, np.maximum(highest, self.sets - terms.supply.unit)
        )
        self.shelf = Shelf(
            demands, lead_time, one_period, terms.supply, self.highest_min + np.max(lots, axis=0), looks, self.sets
        )

    def cost(self, measures: Measures, parts: Ints | slice = slice(None)) -> Floats:
        """As the value of stock that costs as much to hold, in usual demands."""
        return self._price[parts] * measures.stock + self._order * measures.orders

    def gain(self, measures: Measures, parts: Ints | slice = slice(None)) -> Floats:
        served = measures.availability + self._by_value[parts] * measures.filled
        return served * self.demands.chance[parts] * self.weights[parts]

    def ladders(self, capped: bool = False) -> Ladders:
        """`capped` is for a budget: the cost is then the stock at the max, and only vital parts are owed any."""
        return Ladders(len(self.weights), (self._ladders(grid, capped) for grid in self.shelf.grids()))

    def limits(self, ladders: Ladders, classes: Ints, counted: Flags) -> Ints:
        """For each part, the rung up to which its class must climb to meet its target on its `counted` parts.

        The class -1 does not climb.
        """
        limits = np.full(len(classes), NEVER)
        for number in np.unique(classes[classes >= 0]):
            members = classes == number
            demands = self.demands.chance * self.weights * members
            demands = demands * counted if demands @ counted else demands
            heights, (served,) = ladders.climb(np.where(members, 0, NEVER), ratio(demands, demands.sum(), 0))
            # Where the ceilings put the target out of reach, the last steps would buy next to nothing.
            wanted = min(self.terms.target[members].max(), 1 - LAST_STEPS * (1 - served[-1]))
            limits[members] = heights[(served >= wanted - 1e-7).argmax()]
        return limits

    def _lots(self) -> list[Floats]:
        demands, terms, unit = self.demands, self.terms, self.terms.supply.unit
        if terms.cover is not None:
            return [terms.supply.lot(np.floor((demands.pace * terms.cover / unit).round(9)) * unit)]
        economic, longest = (
            np.sqrt(2 * self._order * demands.pace / self._price),
            LONGEST_LOT * terms.year * demands.pace,
        )
        # An order also makes up what the last demand took below the min; and any demand empties a lot smaller than it.
        lots = (np.minimum(scale * economic, longest) - (demands.size - unit) / 2 for scale in LOT_SCALES)
        pack = np.maximum(terms.supply.pack, self.sets)
        least = np.maximum(demands.small_size, self.sets)
        return [terms.supply.lot(np.round((np.maximum(lot, least) / pack).round(6)) * pack) for lot in lots]

    def _gap(self, lot: Floats) -> Floats:
        """Between min and max, less room for a demand that overshoots the min and would add a whole pack or set."""
        unit, _, pack = self.terms.supply
        sets = self.sets if self.terms.cover is None else unit
        room = np.maximum(np.minimum(pack, self.demands.large_size), sets) - unit
        return np.minimum(lot - room.clip(0), self.highest_max - sets + unit).clip(unit).round(9)

    def _ladders(self, grid: Grid, capped: bool) -> Options:
        """The options on each part's upper hull."""
        options = self._options(grid, capped)
        rows, parts, measures = options.part, grid.parts[options.part], options.measures
        at_max = measures._replace(stock=options.maximum, orders=measures.orders * (options.maximum > 0))
        cost, gain = _coarse(self.cost(at_max if capped else measures, parts)), self.gain(measures, parts)
        # A positive float32's bits sort as it does, so one whole number orders by part, then by cost.
        order = ((rows.astype(np.int64) << 32) + cost.astype(np.float32).view(np.int32)).argsort(kind="stable")
        # Only an option that gains more than all its part's cheaper ones can be on the hull. The gain as a share of the
        # most that the part can gain, on top of its row, rises from part to part, so one running maximum serves all.
        most = self.gain(Measures(*np.ones((4, len(grid.parts)))), grid.parts)
        climbed = (2 * rows + ratio(gain, most[rows], 0))[order]
        order = order[np.append(True, climbed[1:] > np.maximum.accumulate(climbed)[:-1] + 1e-6)]
        is_best_at_its_cost = np.append((np.diff(rows[order]) > 0) | (np.diff(cost[order]) > 0), True)
        order = order[is_best_at_its_cost]

        steps, _, gain_per_money = best_steps(rows[order], cost[order], gain[order])
        options.rung[order[steps]] = rung_of(_coarse(1 / gain_per_money))
        on_hull = np.diff(rows[order], prepend=-1) > 0
        on_hull[steps] = True
        return options._replace(part=parts).take(order[on_hull])

    def _options(self, grid: Grid, capped: bool) -> Options:
        """The levels that are allowed: none, the least that can be held, and every max with each lot.

        Their parts are the grid's rows.
        """
        parts, nothing, every = grid.parts, np.zeros(len(grid.parts)), np.arange(len(grid.parts))
        vital, asked = self.vital[parts], self.demands.chance[parts] > 0
        sets, gap = self.sets[parts], self.least_gap[parts]
        lowest = (np.ceil((gap / sets).round(6)) * sets).round(9)  # which a coarse grid would pass over
        rules = (nothing, nothing), ((lowest - gap).round(9), lowest)
        none, least = (Options(every, *rule, *grid.measure(*rule), np.full(len(parts), FIRST)) for rule in rules)
        found, before = [none.take(~vital), least.take(vital | (asked & (least.availability >= USEFUL)))], nothing
        for gap in (gap[parts] for gap in self.gaps):
            rows, before = np.flatnonzero(asked & (gap != before)), gap
            maximum, measures = grid.by_max(gap, rows)
            minimum, at = (maximum - gap[rows, None]).round(9), parts[rows, None]
            # A steady part that may go no higher is stocked all the same.
            is_useful = (measures.availability >= USEFUL) | (self.steady[at] & (maximum == self.highest_max[at]))
            allowed = (minimum >= 0) & (minimum <= self.highest_min[at].round(6)) & is_useful
            allowed &= (maximum <= self.highest_max[at] + 1e-9) & ((maximum / self.sets[at]).round(6) % 1 == 0)
            kept, steps = allowed.nonzero()
            cells = kept * grid.width + steps
            low, high, served, filled, stock = (values.ravel()[cells] for values in (minimum, maximum, *measures[:-1]))
            each = served, filled, stock, measures.orders[kept, 0]
            found.append(Options(rows[kept], low, high, *each, np.full(len(kept), FIRST)))
        options, best = Options.joined(found), np.zeros(len(parts))
        np.maximum.at(best, options.part, options.availability)
        owed = np.minimum((self.own_least if capped else self.owed)[parts], best)
        return options.take(options.availability >= owed[options.part] - 1e-7)


def usual_prices(prices: Floats) -> Floats:
    """A part with no price counts as one of the median price. With no prices at all, units count."""
    known = prices > 1e-12
    return np.where(known, prices, np.median(prices[known]) if known.any() else 1.0)


def _coarse(values: Floats) -> Floats:
    """To seven digits, so that equal parts tie on every processor and in every currency."""
    return (values.clip(max=1e38) + 0.0).astype(np.float32).astype(float)


def _median(values: Floats, weights: Floats) -> float:
    order = values.argsort(kind="stable")
    upto = weights[order].cumsum()
    return float(values[order[upto.searchsorted(upto[-1] / 2 * (1 - 1e-9))]])
