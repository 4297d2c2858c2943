"""The one result type of every lead-time method, and the input of every stock decision."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.batches import Batches
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.limits import MAX_LEAD_TIME

# Probabilities closer than this are equal, so that rounding cannot add a unit of stock.
TOLERANCE = 1e-10
UPPER = np.array([0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999])


class Piece(NamedTuple):
    """The distributions of some parts, a row each. Quantities never fall along a row; probabilities sum to 1."""

    parts: Ints
    quantities: Floats
    probabilities: Floats

    def rows(self, which: np.ndarray) -> "Piece":
        return Piece(self.parts[which], self.quantities[which], self.probabilities[which])

    @classmethod
    def mixed(cls, cases: Sequence["Piece"], chances: Iterable[Floats | float]) -> "Piece":
        """The cases are of the same parts. Each has its chance: one number, or a column."""
        quantities = np.hstack([case.quantities for case in cases])
        weighted = np.hstack([case.probabilities * chance for case, chance in zip(cases, chances, strict=True)])
        order = quantities.argsort(axis=1, kind="stable")
        return cls(cases[0].parts, *(np.take_along_axis(values, order, axis=1) for values in (quantities, weighted)))

    def quantile(self, levels: Floats) -> Floats:
        """`levels` has a row for each part of this piece."""
        cumulative = self.probabilities.cumsum(axis=1)
        # Capped at the row's total, so that the answer is always a quantity that can occur.
        needed = np.minimum(levels, cumulative[:, -1:]) - TOLERANCE
        at = [(cumulative >= level[:, None]).argmax(axis=1) for level in needed.clip(np.finfo(float).tiny).T]
        return np.take_along_axis(self.quantities, np.column_stack(at), axis=1)

    def covered(self, stock: Floats) -> Floats:
        """`stock` has a row for each part of this piece."""
        within = (self.quantities <= level[:, None] * (1 + 1e-12) for level in stock.T)
        return np.column_stack([(self.probabilities * inside).sum(axis=1) for inside in within]).clip(0, 1)


@dataclass(frozen=True)
class LeadTimeDemand:
    """Each part's demand over its lead time.

    The distributions of a catalogue do not fit in memory together, so `pieces()` builds them a batch at a time, each
    part exactly once and in any order. Ask for all levels in one call: every call builds them again.
    """

    mean: Floats
    pieces: Callable[[], Iterable[Piece]]

    def quantile(self, levels: Floats) -> Floats:
        """The smallest stock that covers the demand with at least each probability: parts x levels."""
        return self._collect(Piece.quantile, levels)

    def covered(self, stock: Floats) -> Floats:
        """The chance that the demand is no more than each stock: parts x stocks."""
        return self._collect(Piece.covered, stock)

    def within(self, whole: "LeadTimeDemand", rows: Flags) -> "LeadTimeDemand":
        """These rows' demand is a part of `whole`, so its upper quantiles are brought down to the whole's."""
        if not rows.any():
            return self
        most = np.pad(whole.quantile(UPPER[None]), ((0, 0), (0, 1)), constant_values=np.inf)
        most[~rows] = np.inf

        def cut(piece: Piece) -> Piece:
            level = UPPER.searchsorted(piece.probabilities.cumsum(axis=1).round(9))
            return piece._replace(quantities=np.minimum(piece.quantities, most[piece.parts[:, None], level]))

        return self.of_pieces(len(rows), map(cut, self.pieces()))

    def each_part(self) -> Iterator[tuple[int, Floats, Floats]]:
        """In any order: a part, the quantities that can occur for it (rising), and their probabilities."""
        for piece in self.pieces():
            for part, quantities, probabilities in zip(*piece, strict=True):
                possible = probabilities > 0
                distinct, at = np.unique(quantities[possible], return_inverse=True)
                yield int(part), distinct, np.bincount(at, probabilities[possible]).astype(float)

    def of_part(self, part: int = 0) -> tuple[Floats, Floats]:
        return next((quantities, chances) for at, quantities, chances in self.each_part() if at == part)

    @classmethod
    def joined(cls, parts: int, groups: Sequence[tuple[Ints, "LeadTimeDemand"]]) -> "LeadTimeDemand":
        """One result from those of separate groups of rows. A part in no group has no demand."""
        mean, rest = np.zeros(parts), np.ones(parts, bool)
        for rows, group in groups:
            mean[rows], rest[rows] = group.mean, False

        def pieces() -> Iterator[Piece]:
            for rows, group in groups:
                yield from (piece._replace(parts=rows[piece.parts]) for piece in group.pieces())
            if rest.any():
                yield Piece(np.flatnonzero(rest), np.zeros((rest.sum(), 1)), np.ones((rest.sum(), 1)))

        return _Joined(mean, pieces, groups)

    @classmethod
    def of_pieces(cls, parts: int, pieces: Iterable[Piece]) -> "KeptDemand":
        """The pieces are built once, and kept."""
        mean = np.zeros(parts)

        def measured() -> Iterator[Piece]:
            for piece in pieces:
                mean[piece.parts] = (piece.quantities * piece.probabilities).sum(axis=1)
                yield piece

        kept = Batches(measured())
        return KeptDemand(mean, kept.__iter__, kept.bytes)

    @classmethod
    def mixed(cls, cases: Sequence["LeadTimeDemand"], chances: Sequence[float]) -> "LeadTimeDemand":
        """The demand of one of these cases, each with its chance."""
        others = [list(case.pieces()) for case in cases[1:]]
        places = [_places(pieces, len(cases[0].mean)) for pieces in others]

        def mixed(piece: Piece) -> Piece:
            alike = (_of_parts(each, *place, piece.parts) for each, place in zip(others, places, strict=True))
            return Piece.mixed([piece, *alike], chances)

        return cls.of_pieces(len(cases[0].mean), map(mixed, cases[0].pieces()))

    def _collect(self, measure: Callable[[Piece, Floats], Floats], points: Floats) -> Floats:
        """`points` is one row for all parts, or a row a part."""
        points = np.atleast_2d(points)
        points = np.broadcast_to(points, (len(self.mean), points.shape[1]))
        result = np.zeros(points.shape)
        for piece in self.pieces():
            result[piece.parts] = measure(piece, points[piece.parts])
        return result


@dataclass(frozen=True)
class KeptDemand(LeadTimeDemand):
    bytes: int


@dataclass(frozen=True)
class _Joined(LeadTimeDemand):
    groups: Sequence[tuple[Ints, LeadTimeDemand]]

    def quantile(self, levels: Floats) -> Floats:
        """A group may have a quicker way to its quantiles than through its pieces."""
        levels = np.broadcast_to(levels, (len(self.mean), np.atleast_2d(levels).shape[1]))
        stock = np.zeros(levels.shape)
        for rows, group in self.groups:
            stock[rows] = group.quantile(levels[rows])
        return stock


def _places(pieces: list[Piece], parts: int) -> tuple[Ints, Ints]:
    """Each part's piece, and its row there."""
    number, row = np.zeros((2, parts), np.intp)
    for at, piece in enumerate(pieces):
        number[piece.parts], row[piece.parts] = at, np.arange(len(piece.parts))
    return number, row


def _of_parts(pieces: list[Piece], number: Ints, row: Ints, parts: Ints) -> Piece:
    """Its short rows end in zeros, so it is fit only for `Piece.mixed`."""
    holders = np.unique(number[parts]).tolist()
    quantities, chances = np.zeros((2, len(parts), max(pieces[at].quantities.shape[1] for at in holders)))
    for at in holders:
        here, width = number[parts] == at, pieces[at].quantities.shape[1]
        _, quantities[here, :width], chances[here, :width] = pieces[at].rows(row[parts[here]])
    return Piece(parts, quantities, chances)


def lead_times(lead_time: float | Floats, parts: int) -> Floats:
    """One checked lead time a part. Rounding keeps 3.0000000000000004 from reaching into a fourth period."""
    lead = np.broadcast_to(np.asarray(lead_time, float), parts)
    if not ((lead >= 0) & (lead <= MAX_LEAD_TIME)).all():
        raise OutOfRange(f"A lead time must be from 0 to {MAX_LEAD_TIME:,} periods. Check its unit.")
    return lead.round(9)


def period_shares(lead: Floats) -> Floats:
    """Parts x future periods: 1 within the lead time, its fraction in the last period, 0 beyond."""
    return (lead[:, None] - np.arange(np.ceil(lead.max(initial=0)))).clip(0, 1)
