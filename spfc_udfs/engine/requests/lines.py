"""Dated issues, an entry for each request."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.engine.arrays import Floats, Ints

DAYS = np.int64(2**22)  # more than any ordinal, so that one whole number orders by part, then by day


@dataclass(frozen=True)
class Requests:
    """Whatever looks along a part's days needs them in order, as `netted` and `in_order` leave them."""

    rows: Ints  # the part's row in its table
    days: Ints  # ordinals
    quantities: Floats

    @classmethod
    def joined(cls, lists: Sequence["Requests"]) -> "Requests":
        columns = zip(*((each.rows, each.days, each.quantities) for each in lists), strict=True)
        return cls(*map(np.concatenate, columns))

    @classmethod
    def of_totals(cls, demand: Floats) -> "Requests":
        """Each period's total as one demand, with the period's number for its day."""
        rows, periods = demand.nonzero()
        return cls(rows, periods, demand[rows, periods])

    @cached_property
    def keys(self) -> NDArray[np.int64]:
        return self.rows * DAYS + self.days

    @cached_property
    def earlier(self) -> Ints:
        """For each request, how many its part had before."""
        place = np.arange(len(self.rows))
        return place - np.maximum.accumulate(place * (np.diff(self.rows, prepend=-1) != 0))

    def in_order(self) -> "Requests":
        return self.take(self.keys.argsort(kind="stable"))

    def counts(self, parts: int) -> Ints:
        return np.bincount(self.rows, minlength=parts)

    def days_used(self, parts: int) -> Ints:
        return np.bincount(self.rows[np.diff(self.keys, prepend=-1) != 0], minlength=parts)

    def totals(self, parts: int, starts: Ints) -> Floats:
        """Parts x periods, from each period's first day. The first and the last take what lies beyond them."""
        period = (starts.searchsorted(self.days, side="right") - 1).clip(0)
        sums = np.bincount(self.rows * len(starts) + period, self.quantities, parts * len(starts))
        return sums.astype(float).reshape(parts, -1).round(9)

    def most_within(self, days: Floats) -> Floats:
        """The most that each part was asked for within its number of days."""
        running, most = np.append(0, self.quantities.cumsum()), np.zeros(len(days))
        first = self.keys.searchsorted(self.keys - np.ceil(days.round(6)).clip(1).astype(np.int64)[self.rows] + 1)
        np.maximum.at(most, self.rows, np.maximum(running[1:] - running[first], self.quantities))
        return most.round(6)

    def take(self, which: np.ndarray) -> "Requests":
        return Requests(self.rows[which], self.days[which], self.quantities[which])

    def moved(self, rows: Ints) -> "Requests":
        """`rows` is the new row of each part."""
        return Requests(rows[self.rows], self.days, self.quantities)

    def netted(self) -> "Requests":
        """By part and day. A return (negative) cancels the latest requests up to its day; the rest of it is dropped."""
        lines = self.take(np.lexsort((self.quantities < 0, self.days, self.rows)))
        left, returning = lines.quantities, np.unique(lines.rows[lines.quantities < 0])
        for first, end in zip(*(lines.rows.searchsorted(returning, side) for side in ("left", "right")), strict=True):
            # What stays used of the running total is the least that it ever falls to afterwards.
            stays = np.minimum.accumulate(np.append(0, left[first:end].cumsum())[::-1])[::-1]
            left[first:end] = np.diff(stays).round(9)
        return lines.take(left > 0)
