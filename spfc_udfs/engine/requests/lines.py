"""Dated issues, an entry for each request."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints


@dataclass(frozen=True)
class Requests:
    rows: Ints  # the part's row in its table
    days: Ints  # ordinals
    quantities: Floats

    @classmethod
    def joined(cls, lists: Sequence["Requests"]) -> "Requests":
        columns = zip(*((each.rows, each.days, each.quantities) for each in lists), strict=True)
        return cls(*map(np.concatenate, columns))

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
