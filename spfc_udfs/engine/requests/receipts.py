"""Each part's lead times, learned from past purchase orders.

A random-effects model of the log of the days that an order takes:

    log(days) = log(quote) + table + supplier + part + noise

Each effect is drawn towards 0, the more so the fewer orders it rests on. The noise's variance is the part's own, drawn
towards its supplier's, and that towards the table's. An open order is a censored value, which EM replaces by its
expectation given that it takes at least this long (Dempster, Laird and Rubin 1977).

The constants were chosen on the orders of 2009 and 2010 in the data of docs/accuracy.md, which reports later years.
"""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, Labels, ratio
from spfc_udfs.engine.requests.deliveries import Deliveries

HALF_LIFE = 730  # days
USUAL_NOISE, USUAL_EFFECT, OF_NO_QUOTE = 0.3**2, 0.3**2, 1.0  # variances, until the orders say otherwise
USUAL_WEIGHT, GROUP_WEIGHT = 2, 15  # in orders: what those count for, and a supplier's or the table's noise
WIDER = 1.05  # times the spread, since suppliers change
FARTHEST = (-2.0, 3.5)  # standard deviations that one order can count for; a rush order says nothing of lateness
TAILS = 3  # degrees of freedom of the parts' effects: among good quotes, one can still be far out
LEAST_SPREAD = 0.02
ROUNDS = 25
# Not tuned: beyond these, a date is mistyped or an open order is forgotten.
LONGEST, LONG, TIMES_USUAL = 1095, 120, 8
BEFORE, SAME_DAY, ABSURD = "received before the order", "received on the day of the order", "far too long on the way"
FORGOTTEN = "open for so long that it was probably never closed"
# Not tuned: times the usual lead time, and days. Orders that are on their way seldom get that old.
STALE, STALE_DAYS = 3, 30


class Orders(NamedTuple):
    """An entry an order. Parts and suppliers are numbered from 0."""

    part: Ints
    supplier: Ints
    ordered: Floats  # a day's number
    days: Floats  # until it was received or, while it is open, until today
    is_open: Flags

    @classmethod
    def on(cls, today: float, part: Ints, supplier: Ints, ordered: Floats, received: Floats) -> "Orders":
        """`received` is NaN for an open order. What was received after `today` was still open."""
        is_open = ~(received <= today)
        return cls(part, supplier, ordered, np.where(is_open, today, received) - ordered, is_open)

    def take(self, which: np.ndarray) -> "Orders":
        return Orders(*(each[which] for each in self))


def faults(orders: Orders, quotes: Floats) -> Labels:
    """Why each order must be left out, or "". One that is received on its own day was mostly entered afterwards."""
    done = ~orders.is_open & (orders.days > 0)
    usual = np.fmax(quotes[orders.part], np.median(orders.days[done]) if done.any() else np.nan)
    for group in (orders.part, orders.supplier):
        count, logs = (np.bincount(group, done * each)[group] for each in (1, np.log(orders.days.clip(1))))
        usual = np.fmax(usual, np.exp(ratio(logs, count * (count >= 3))))
    absurd = (orders.days > LONGEST) | (orders.days > np.maximum(LONG, TIMES_USUAL * usual))
    wrong = [~orders.is_open & (orders.days < 0), ~orders.is_open & (orders.days == 0), absurd]
    forgotten = _forgotten(orders, quotes, (orders.days > 0) & ~absurd)
    return np.select([*wrong, forgotten], [BEFORE, SAME_DAY, ABSURD, FORGOTTEN], "")


def _forgotten(orders: Orders, quotes: Floats, sound: Flags) -> Flags:
    """Open orders that are very old, though the supplier has delivered later ones; all such, if they are the most.

    An ERP system keeps cancelled orders open, and each would count as a delivery that takes longer still.
    """
    came, logs = sound & ~orders.is_open, np.log(orders.days.clip(1))
    if not came.any():
        return came

    def mean(group: Ints, values: Floats) -> Floats:
        known = came & ~np.isnan(values)
        return ratio(np.bincount(group, np.where(known, values, 0)), np.bincount(group, known))[group]

    quoted = np.log(quotes[orders.part].clip(1))
    usual = np.fmax(mean(orders.part, logs), quoted + np.fmax(mean(orders.supplier, logs - quoted), 0))
    usual = np.exp(np.where(np.isnan(usual), np.quantile(logs[came], 0.9), usual))
    is_old = sound & orders.is_open & (orders.days > np.maximum(STALE * usual, STALE_DAYS))
    latest = np.zeros(orders.supplier.max() + 1)
    np.maximum.at(latest, orders.supplier[came], orders.ordered[came])
    if is_old.sum() > came.sum():
        return np.asarray(sound & orders.is_open & (orders.days > usual))
    return np.asarray(is_old & (orders.ordered < latest[orders.supplier]))


def learn(orders: Orders, quotes: Floats, suppliers: Ints, same: Ints | None = None) -> Deliveries:
    """In days. `quotes` is NaN, and `suppliers` -1, for a part with none; it then has those of its latest orders.

    `same` is the part whose orders speak for each: its own, or itself in another store. The orders must have no
    `faults`. With no quote and no delivery at all, the result is NaN.
    """
    from scipy.special import log_ndtr

    orders, parts = orders.take(orders.days > 0), len(quotes)
    (part, supplier, _, days, is_open), quoted = orders, quotes > 0
    if not len(days) or (is_open.all() and not quoted[part].any()):
        return Deliveries(np.where(quoted, quotes, np.nan), np.zeros(parts))
    firms = max(supplier.max(), suppliers.max()) + 1
    known = np.log(days[~is_open]) if (~is_open).any() else np.log(quotes[part][quoted[part]])
    start = np.where(quoted, np.log(np.where(quoted, quotes, 1)), np.median(known))
    beyond, weight = np.log(days) - start[part], _weights(orders)

    def summed(group: Ints, values: Floats, size: int) -> Floats:
        return np.bincount(group, weight * values, size).astype(float)

    def drawn(group: Ints, left: Floats, noise: Floats, prior: Floats | float, size: int) -> tuple[Floats, Floats]:
        """An effect's posterior mean and variance."""
        variance = 1 / (summed(group, 1 / noise, size) + 1 / prior)
        return variance * summed(group, left / noise, size), variance

    def among(effect: Floats, variance: Floats, members: Flags, usual: float) -> float:
        return float(((effect**2 + variance)[members].sum() + usual / 2) / (members.sum() + 1))

    ones, everyone = np.ones(len(days)), np.zeros(len(days), np.intp)
    of_part, of_firm = summed(part, ones, parts), summed(supplier, ones, firms)
    table, firm, own = np.zeros(1), np.zeros(firms), np.zeros(parts)
    firm_prior, own_prior = USUAL_EFFECT, np.where(quoted, USUAL_EFFECT / 4, OF_NO_QUOTE)
    noise = np.full(len(days), max(USUAL_NOISE, float(np.var(beyond))))
    for _ in range(ROUNDS):
        centre, deviation = table + firm[supplier] + own[part], np.sqrt(noise)
        z = ((beyond - centre) / deviation).clip(*FARTHEST)
        hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)  # the mean of a normal beyond z
        seen = centre + deviation * np.where(is_open, hazard, z)
        unseen = noise * is_open * (1 + z * hazard - hazard**2)

        table, table_doubt = drawn(everyone, seen - firm[supplier] - own[part], noise, USUAL_EFFECT, 1)
        firm, firm_doubt = drawn(supplier, seen - table - own[part], noise, firm_prior, firms)
        own, own_doubt = drawn(part, seen - table - firm[supplier], noise, own_prior, parts)
        firm_prior = among(firm, firm_doubt, of_firm > 0, USUAL_EFFECT)
        usual = np.where(
            quoted,
            among(own, own_doubt, quoted & (of_part > 0), USUAL_EFFECT / 4),
            among(own, own_doubt, ~quoted & (of_part > 0), OF_NO_QUOTE),
        )
        own_prior = (TAILS * usual + own**2 + own_doubt) / (TAILS + 1)

        squares = (seen - table - firm[supplier] - own[part]) ** 2 + unseen + own_doubt[part] + firm_doubt[supplier]
        table_noise = (weight @ squares + USUAL_WEIGHT * USUAL_NOISE) / (weight.sum() + USUAL_WEIGHT)
        firm_noise = (summed(supplier, squares, firms) + GROUP_WEIGHT * table_noise) / (of_firm + GROUP_WEIGHT)
        own_scale = (summed(part, squares / firm_noise[supplier], parts) + GROUP_WEIGHT) / (of_part + GROUP_WEIGHT)
        noise = firm_noise[supplier] * own_scale[part]

    def of_its_supplier(values: Floats, otherwise: float) -> Floats:
        lately = ratio(summed(part, weight * values[supplier], parts), summed(part, weight, parts), otherwise)
        return np.where(suppliers >= 0, values[suppliers], lately[at])

    at = np.arange(parts) if same is None else same
    late, start = of_its_supplier(firm, 0), np.where(quoted & quoted[at], start, start[at])
    variance = of_its_supplier(firm_noise, table_noise) * own_scale[at] + own_doubt[at] + table_doubt
    variance += of_its_supplier(firm**2 + firm_doubt, firm_prior) - late**2
    spread = (WIDER * np.sqrt(variance)).round(6).clip(LEAST_SPREAD)
    return Deliveries(np.exp(start + table + late + own[at]).round(6), spread)


def _weights(orders: Orders) -> Floats:
    """Recent orders count more. The lines that went to one supplier on one day share much of their luck."""
    order = orders.supplier * 1e7 + orders.ordered
    _, which, lines = np.unique(order, return_inverse=True, return_counts=True)
    return 0.5 ** ((orders.ordered.max() - orders.ordered) / HALF_LIFE) / np.sqrt(lines[which])
