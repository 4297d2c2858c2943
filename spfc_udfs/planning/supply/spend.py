"""How urgent each order is, and which orders a limited sum pays for."""

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, Labels, ratio
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.planning.supply.shelf import Shelves
from spfc_udfs.tables.phrases import counted

URGENCIES = ("1 Known job", "2 Vital", "3 Last chance", "4 Likely to run short", "5 May run short", "6 Top-up")
LIKELY_SHORT, MAYBE_SHORT = 0.5, 0.1  # the chance of running short before an order can come
SLICES = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1)  # of an order: its first units serve most. 0 is the smallest lot
SIZE_WEIGHTS = (0.35, 0.5, 0.15)  # the shares of a part's demands that are taken as small, usual and large


def urgency(shelves: Shelves, wanted: Floats, risk: Floats) -> Labels:
    """`risk` is the chance that the position does not last a lead time. Blank where nothing is wanted."""
    causes = [shelves.position < 0, shelves.levels.store.vital, _is_last_chance(shelves)]
    level = np.select([*causes, risk >= LIKELY_SHORT, risk >= MAYBE_SHORT], range(5), 5)
    return np.where(wanted > 0, np.array(URGENCIES, object)[level], "")


def _is_last_chance(shelves: Shelves) -> Flags:
    """The next plan would be too late for it."""
    return shelves.life.last_order < shelves.catalogue.window - shelves.catalogue.delivery_time


def within_spend(shelves: Shelves, wanted: Floats, money: float, notes: list[str]) -> Floats:
    """Known jobs first, then vital parts, then last chances, then whatever serves most demands for its money."""
    catalogue, order = shelves.catalogue, np.nan_to_num(wanted)
    if not catalogue.priced:
        raise SpfcError("A sum to spend needs prices. Give a parts table with a price column, or leave out --spend.")
    if unpriced := int(((order > 0) & np.isnan(catalogue.price)).sum()):
        notes.append(f"With no price, and so ordered on top of the sum to spend: {counted(unpriced, 'part')}.")
    if order @ catalogue.worth <= money:
        notes.append("The sum to spend is enough for all orders, so nothing waits.")
        return wanted
    rows = np.flatnonzero(order * catalogue.worth > 0)
    price, min_order, pack = catalogue.price[rows], catalogue.min_order[rows], catalogue.pack[rows]
    for_jobs = np.minimum(order_quantity(-shelves.position[rows], min_order, pack), order[rows])
    smallest, position = shelves.levels.store.terms.supply.unit[rows], shelves.position[rows]
    pack = np.where(pack > 1e-6, pack, np.maximum(pack, smallest))  # Nobody orders 65.672857 litres.
    sets = np.where(shelves.levels.store.sets[rows] > smallest, shelves.levels.store.sets[rows], np.nan)
    wishes = (np.maximum(for_jobs + share * (order[rows] - for_jobs), for_jobs + smallest) for share in SLICES)
    # Part of a set serves nobody.
    wishes = (np.fmax(wish, np.ceil(((position + wish) / sets).round(6)) * sets - position) for wish in wishes)
    sliced = (np.minimum(order_quantity(wish, min_order, pack), order[rows]) for wish in wishes)
    amounts = np.column_stack([for_jobs, *sliced])

    yields = np.column_stack((np.ones(len(rows)), _yields(amounts, _served(shelves, rows, amounts)))) / price[:, None]
    turn = np.select([shelves.levels.store.vital[rows], _is_last_chance(shelves)[rows]], [1, 2], 3)
    turns = np.where(np.arange(amounts.shape[1]) == 0, 0, turn[:, None])
    yields[:, 0] = -_first_short(shelves)[rows]  # the earliest job first
    lines, slices = np.nonzero(np.diff(amounts, prepend=0) > 0)
    queue = np.lexsort((-yields[lines, slices], turns[lines, slices]))

    taken, is_cut, left = [0.0] * len(rows), [False] * len(rows), money * (1 + 1e-12)
    facts = (lines, amounts[lines, slices], price[lines], min_order[lines], pack[lines], slices > 0)
    for line, amount, each, least, step, is_stock in zip(*(fact[queue].tolist() for fact in facts), strict=True):
        if is_cut[line]:
            continue
        if (amount - taken[line]) * each > left:
            is_cut[line], amount = True, round((taken[line] + left / each) // step * step, 9)
            if is_stock and sets[line] > 0:
                whole = round(position[line] + amount, 6) // sets[line] * sets[line]
                amount = min(amount, round(np.ceil(round((whole - position[line]) / step, 6)) * step, 9))
            if amount < least or amount <= taken[line]:
                continue
        left -= (amount - taken[line]) * each
        taken[line] = amount
    order = wanted.copy()
    order[rows] = taken
    return order


def _first_short(shelves: Shelves) -> Floats:
    """When the known demand first finds the shelf empty."""
    first, short = np.where(shelves.stock < 0, 0, 1e9), shelves.after_flows < 0
    np.minimum.at(first, shelves.flows.rows[short], shelves.flows.when[short])
    return first


def _served(shelves: Shelves, rows: Ints, amounts: Floats) -> Floats:
    """The demands in a period that are served in full when each of these amounts has arrived."""
    demands, unit = shelves.levels.store.demands, shelves.levels.store.terms.supply.unit
    served, stock = np.zeros(amounts.shape), np.zeros((len(unit), amounts.shape[1]))
    for weight, size in zip(SIZE_WEIGHTS, (demands.small_size, demands.size, demands.large_size), strict=True):
        size = np.maximum(np.round(size / unit), 1) * unit
        stock[rows] = (shelves.position - size)[rows, None] + amounts
        served += weight * shelves.levels.ahead.covered(stock)[rows]
    return served * demands.chance[rows, None]


def _yields(amounts: Floats, served: Floats) -> Floats:
    """Demands per unit in each slice, on the concave hull: a slice that serves nothing may lead to one that does."""
    slices = amounts.shape[1] - 1
    yields = np.full((len(amounts), slices), np.inf)
    for start in range(slices):
        slopes = ratio(served[:, start + 1 :] - served[:, [start]], amounts[:, start + 1 :] - amounts[:, [start]], 0)
        best = np.maximum.accumulate(slopes[:, ::-1], axis=1)[:, ::-1]
        yields[:, start:] = np.minimum(yields[:, start:], best)
    return yields
