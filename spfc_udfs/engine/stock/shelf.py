"""What a min s and a max S can be expected to do: the (s, S) policy with backorders, by renewal theory.

Sources: Veinott and Wagner (1965), Computing optimal (s, S) inventory policies; Axsater, Inventory Control, chapter 5.

The stock position starts at S, and falls by a *move* at each look that finds demand, until it is at or below s and an
order lifts it back. With f the distribution of a move, the position S - j is visited

    m(j) = [j = 0] + sum over k of f(k) m(j - k)

times between two orders: the renewal density, whose generating function is 1 / (1 - F(z)). So it has the share m(j) / M
of the time, where M = m(0) + ... + m(S - s - 1), and an order goes out once in M moves.

Whatever was on order at a position y is there a lead time later, and nothing else is. With D the demand of that time,
and X the size of the demand that then comes:

    served(y) = P(D + X <= y)
    filled(y) = (E[(y - D)+] - E[(y - D - X)+]) / E[X]
    stock(y)  = E[(y - D)+]

Each measure is the average of these over the positions. In a table of period totals, a period's total is both the move
and X, and stock is counted after it. With dated requests the three differ, as `Looks` says. All is worked out on a grid
a part, with convolutions by FFT.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.batches import Batches
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.stock.ordering import order_quantity
from spfc_udfs.engine.stopping import stop_if_unwanted

WIDTHS = np.array([8, 16, 32, 64, 128])  # grid points; a wider range takes coarser steps
ROUND_STEPS = np.outer(10.0 ** np.arange(26), [1, 2, 3, 4, 5, 7]).ravel()
SMALL = 0.02  # the share of demands below a part's small size
DAMPING = 1e-5  # of what the endless series 1 / (1 - F(z)) would wrap round the grid
BATCH_CELLS = 2**14  # so that a batch stays in the processor's cache


class Measures(NamedTuple):
    """A value a part, or a row of them."""

    availability: Floats  # the share of demands served in full from the shelf
    filled: Floats  # the share of units
    stock: Floats  # on the shelf, on average: at the end of a period, or over time where demand comes as requests
    orders: Floats  # per period


class Looks(NamedTuple):
    """Where demand comes as single requests, and the stock is looked at every night or every review period."""

    found: LeadTimeDemand  # D as a request finds it, which is more than over a lead time picked at random
    between: LeadTimeDemand  # the total from one look to the next: the move, if it is not 0
    a_period: float


@dataclass(frozen=True)
class Demands:
    """What is expected of each part."""

    pace: Floats  # units per period
    chance: Floats  # demands per period: at most 1, unless they are single requests
    size: Floats  # of a demand, on average
    small_size: Floats
    large_size: Floats
    likely: Floats  # a likely lead time's demand, and a likely demand on top
    most: Floats  # the same for the rarest that are worth stocking for

    @classmethod
    def of(
        cls,
        lead_time: LeadTimeDemand,
        one_period: LeadTimeDemand,
        pace: Floats,
        likely: float,
        reach: Floats,
        are_requests: bool = False,
    ) -> "Demands":
        """`likely` and each part's `reach` are shares of its lead times, and of its demands."""
        levels = np.column_stack((np.full(len(pace), SMALL), np.full(len(pace), likely), reach))
        of_sizes = levels - [0, 1.5 * (1 - likely), 0]  # Both at once would be far rarer than either.
        size, sizes = np.zeros(len(pace)), np.zeros(levels.shape)
        for piece in map(_above_zero, one_period.pieces()):
            size[piece.parts] = (piece.quantities * piece.probabilities).sum(axis=1)
            sizes[piece.parts] = piece.quantile(of_sizes[piece.parts])
        tops = (lead_time.quantile(levels[:, 1:]) + sizes[:, 1:]).T
        chance = ratio(pace, size, 0).clip(0, np.inf if are_requests else 1)
        return cls(pace * (size > 0), chance, size, sizes[:, 0], sizes[:, 2], *tops)


class Supply(NamedTuple):
    """The quantities in which each part is stocked and bought."""

    unit: Floats  # levels are multiples of this: 1, or 0.1 for a part that is used in tenths
    min_order: Floats
    pack: Floats

    def lot(self, wanted: Floats | float, parts: Ints | slice = slice(None)) -> Floats:
        """The least that can be ordered to get what is wanted."""
        return order_quantity(np.maximum(wanted, self.unit[parts]), self.min_order[parts], self.pack[parts])


class Shelf:
    """Every part's distributions on its grid.

    `one_period` gives the size of a demand. `room` is the largest max that will be tried for each part. A coarse grid
    steps in whole `sets`.
    """

    def __init__(
        self,
        demands: Demands,
        lead_time: LeadTimeDemand,
        one_period: LeadTimeDemand,
        supply: Supply,
        room: Floats,
        looks: Looks | None = None,
        sets: Floats | None = None,
    ) -> None:
        self.demands, self.supply, self.has_requests = demands, supply, looks is not None
        top = np.maximum(demands.most, room) + supply.pack * (supply.pack > supply.unit)
        unit = supply.unit if sets is None else np.where(top > supply.unit * (WIDTHS[-1] - 3), sets, supply.unit)
        points = (top / unit).round(6)
        coarse = ROUND_STEPS[ROUND_STEPS.searchsorted(points / (WIDTHS[-1] - 3))]
        self.step = unit * coarse
        self._width = WIDTHS[WIDTHS.searchsorted(points / coarse + 2)]
        order, self._start = self._width.argsort(kind="stable"), np.empty_like(self._width)
        self._start[order] = self._width[order].cumsum() - self._width[order]
        self.moves, self.move = demands.chance, demands.size  # per period, and the mean of one
        sources = [(lead_time.pieces(), False), *((map(_above_zero, one_period.pieces()), up) for up in (False, True))]
        if looks:
            sources += [(looks.found.pieces(), False), (map(_above_zero, looks.between.pieces()), False)]
            some = 1 - looks.between.covered(np.zeros((1, 1)))[:, 0]
            self.moves, self.move = some * looks.a_period, ratio(looks.between.mean, some, 0)
        self._batches = [
            parts
            for width in WIDTHS
            for alike in [order[self._width[order] == width]]
            for parts in (alike[at : at + BATCH_CELLS // width] for at in range(0, len(alike), BATCH_CELLS // width))
        ]
        self._kept = [Batches(self._by_batch(self._on_grid(*source))) for source in sources]

    def grids(self, only: Flags | None = None) -> Iterator["Grid"]:
        for parts, *kept in zip(self._batches, *self._kept, strict=True):
            stop_if_unwanted()
            rows = slice(None) if only is None else only[parts]
            if len(parts[rows]):
                yield Grid(self, parts[rows], *(cells[rows].astype(float) for (cells,) in kept))

    def measure(self, *rules: tuple[Floats, Floats], only: Flags | None = None) -> list[Measures]:
        """Each rule is a min and a max a part. Ask for all in one call: every call builds the grids again.

        The parts that `only` leaves out get zeros.
        """
        found = np.zeros((len(rules), len(Measures._fields), len(self.step)))
        for grid in self.grids(only):
            for measures, (minimum, maximum) in zip(found, rules, strict=True):
                measures[:, grid.parts] = grid.measure(minimum[grid.parts], maximum[grid.parts])
        return [Measures(*measures) for measures in found]

    def _on_grid(self, pieces: Iterable[Piece], rounded_up: bool) -> np.ndarray:
        """Rounded up, or else shared between the points either side, which keeps the mean. The rest is never served.

        Seven digits are kept, which is all that the measures have.
        """
        kept = np.zeros(self._width.sum(), np.float32)
        for parts, quantities, chances in pieces:
            stop_if_unwanted()
            width, place = self._width[parts], (quantities / self.step[parts, None]).round(9)
            starts, cells = width.cumsum() - width, width.sum()
            chances, place = chances * (place <= width[:, None] - 1), np.minimum(place, width[:, None] - 1)
            below = (np.ceil(place) if rounded_up else place).astype(np.intp)
            at, own = (
                (below + starts[:, None]).ravel(),
                np.arange(cells) + np.repeat(self._start[parts] - starts, width),
            )
            if rounded_up:
                kept[own] = np.bincount(at, chances.ravel(), cells)
            else:
                above = (chances * (place - below)).ravel()
                kept[own] = np.bincount(at, chances.ravel() - above, cells) + np.bincount(at + 1, above, cells + 1)[:-1]
        return kept

    def _by_batch(self, cells: np.ndarray) -> Iterator[tuple[np.ndarray]]:
        for parts in self._batches:
            first, width = self._start[parts[0]], self._width[parts[0]]
            yield (cells[first : first + len(parts) * width].reshape(-1, width),)


class Grid:
    """Some parts' outcomes from each position y: 0, 1, 2... steps."""

    def __init__(
        self,
        shelf: Shelf,
        parts: Ints,
        lead_time: Floats,
        sizes: Floats,
        sizes_up: Floats,
        found: Floats | None = None,
        moves: Floats | None = None,
    ) -> None:
        self.supply, self.parts, self.step, self.width = shelf.supply, parts, shelf.step[parts], sizes.shape[1]
        self.moves, self.move = shelf.moves[parts], np.maximum(shelf.move[parts] / self.step, 1e-9)
        found, moves = lead_time if found is None else found, sizes if moves is None else moves
        position, before = np.arange(self.width), self._transform(found)
        # X is rounded up for served(y), since half a step short is not served.
        with_size, with_size_up = (self._inverse(before * self._transform(each)) for each in (sizes, sizes_up))
        served = with_size_up.cumsum(axis=1) * (position > 0)
        taken = _left(found) - _left(with_size)
        filled = taken / np.maximum(shelf.demands.size[parts] / self.step, 1e-9)[:, None]
        stock = _left(lead_time) - (0 if shelf.has_requests else self.moves[:, None] * taken)
        self.outcomes = np.stack((served.clip(0, 1), filled.clip(0, 1), stock.clip(0)))

        damping = DAMPING ** (position / self.width)
        self.visits = (self._inverse(1 / (1 + 1e-12 - self._transform(moves * damping))) / damping).clip(0)  # m(j)
        # How far below the min the last move takes the position: in the long run, P(move > j) / E[move].
        undershoot = (1 - moves.cumsum(axis=1)).round(6).clip(0) + 1e-12 * (position == 0)
        self.undershoot = undershoot / undershoot.sum(axis=1, keepdims=True)

    def by_max(self, gap: Floats, rows: Ints) -> tuple[Floats, Measures]:
        """For some of the parts: every max on the grid, and what it does with a min `gap` below it.

        The orders are one column, since they are the same at every max.
        """
        position, lift, step = np.arange(self.width), self._lift(gap)[rows, None], self.step[rows, None]
        visits = self.visits[rows] * (position < self._steps(gap)[rows, None] + lift)
        cycle = visits.sum(axis=1, keepdims=True)  # M
        outcomes = self._inverse(self._outcomes_transformed[:, rows] * self._transform(visits / cycle))
        return ((position - lift) * step).round(9), _rounded(outcomes, step, self.moves[rows, None] / cycle)

    def measure(self, minimum: Floats, maximum: Floats) -> Measures:
        """For levels anywhere, on the grid or beyond it."""
        # With the max at the min, nothing is ordered until the position is below it.
        low = np.where(maximum > minimum, minimum, minimum - self.supply.unit[self.parts])
        lift = self._lift(maximum - low)
        top, gap = maximum / self.step + lift, self._steps(maximum - low) + lift
        # The lowest positions one by one, all parts' in one list. Far below the top, m(j) is 1 / E[move].
        counts = gap.clip(max=self.width).astype(np.intp)
        starts, rows = counts.cumsum() - counts, np.repeat(np.arange(len(gap)), counts)
        below_top = gap[rows] - 1 - (np.arange(len(rows)) - starts[rows])
        known = self.visits[rows, below_top.clip(max=self.width - 1).astype(np.intp)]
        visits, at = np.where(below_top < self.width, known, 1 / self.move[rows]), (top[rows] - below_top).clip(0)
        inside = at.clip(max=self.width - 1).round(9)
        left = inside.astype(np.intp).clip(max=self.width - 2)
        lower = self.outcomes[:, rows, left]
        values = lower + (self.outcomes[:, rows, left + 1] - lower) * (inside - left)
        _, _, stock = values
        stock += at - inside

        # The higher ones, of a lot that is wider than the grid, lack nothing.
        higher, above = (gap - self.width).clip(0), self.outcomes[:, :, -1].copy()
        rest = (higher - self.width).clip(0) / self.move
        if higher.any():
            rest += (self.visits * (np.arange(self.width) < higher[:, None])).sum(axis=1)
        _, _, stock = above
        stock += top - (higher - 1) / 2 - self.width + 1
        cycle = np.add.reduceat(visits, starts) + rest
        served, filled, stock = (np.add.reduceat(visits * values, starts, axis=1) + rest * above) / cycle
        stock = np.where(self.moves > 0, stock, maximum / self.step)
        return _rounded(np.stack((served, filled, stock)), self.step, self.moves / cycle)

    def _steps(self, gap: Floats) -> Floats:
        return np.maximum(np.round((gap / self.step).round(6)), 1)

    def _lift(self, gap: Floats) -> Floats:
        """The steps by which whole packs and the minimum order lift the position above the max, on average."""
        supply, lift = self.supply, np.zeros(len(gap))
        rows = np.flatnonzero(np.maximum(supply.pack, supply.min_order)[self.parts] > supply.unit[self.parts])
        need = gap[rows, None] + np.arange(self.width) * self.step[rows, None]
        raised = order_quantity(need, supply.min_order[self.parts[rows], None], supply.pack[self.parts[rows], None])
        lift[rows] = (self.undershoot[rows] * (raised - need)).sum(axis=1) / self.step[rows]
        return np.round(lift.round(5))

    @cached_property
    def _outcomes_transformed(self) -> np.ndarray:
        return self._transform(self.outcomes)

    def _transform(self, values: Floats) -> np.ndarray:
        """A product of two transforms is a convolution. Twice the width keeps it from wrapping round."""
        return np.fft.rfft(values, 2 * self.width)

    def _inverse(self, transformed: np.ndarray) -> Floats:
        return np.fft.irfft(transformed, 2 * self.width)[..., : self.width]


def _rounded(outcomes: Floats, step: Floats, orders: Floats) -> Measures:
    """So that the last digits, which differ between processors, never decide between equal options."""
    served, filled, stock = outcomes.round(7)
    return Measures(served.clip(0, 1), filled.clip(0, 1), stock.clip(0) * step, orders.round(9))


def _left(demand: Floats) -> Floats:
    """E[(y - D)+] for each y, which is P(D <= 0) + ... + P(D <= y - 1)."""
    covered = demand.cumsum(axis=1)
    return covered.cumsum(axis=1) - covered


def _above_zero(piece: Piece) -> Piece:
    """The distribution given that there is some demand. A part with none keeps the size 0."""
    chances = piece.probabilities * (piece.quantities > 0)
    total = chances.sum(axis=1, keepdims=True)
    return piece._replace(probabilities=np.where(total > 1e-12, ratio(chances, total, 0), piece.probabilities))
