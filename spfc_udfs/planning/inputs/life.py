"""When each part comes into use, can last be ordered, and is last needed."""

from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Labels
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, periods_in

BUY_WITHIN_MONTHS = 3  # a last order that is due this soon is placed now
REPLACED, PAST_LAST_ORDER, ENDING = "It is replaced", "Its last order date has passed", "Its use ends too soon"


class Life(NamedTuple):
    """A value a part. Times are periods from today, and infinite where there is no such date."""

    starts: Floats  # 0 for a part that is in use
    last_order: Floats
    ends: Floats
    closed: Labels  # why it is not bought any more, or ""
    is_early: Flags  # the next order would still come in time for its start
    is_last_order: Flags  # today's order is taken for the last

    @classmethod
    def of(cls, catalogue: Catalogue) -> "Life":
        table = catalogue.table
        start, last, until = (
            numbers(table, name) - catalogue.today for name in ("start", "last_order_date", "needed_until")
        )
        starts = np.where((start > 0) & ~catalogue.demand.any(axis=1), start, 0)
        last, ends = (np.where(np.isnan(time), np.inf, time.round(9)) for time in (last, until))
        causes = [~catalogue.in_use, last < 0, ends <= catalogue.supplier_time]
        closed = np.select(causes, [REPLACED, PAST_LAST_ORDER, ENDING], "").astype(object)
        soon = max(periods_in(table, BUY_WITHIN_MONTHS), catalogue.review)
        # A last order date says nothing where the part's use ends first.
        last = np.where(last >= np.maximum(ends - catalogue.supplier_time, soon), np.inf, last)
        is_last_order = (closed == "") & (last < soon)
        return cls(starts, last, ends, closed, (starts >= catalogue.window) & ~is_last_order, is_last_order)

    @property
    def is_closed(self) -> Flags:
        return np.asarray(self.closed != "")

    def in_use_for(self, time: Floats | float, parts: np.ndarray | slice = slice(None)) -> Floats:
        """The periods of use within so many from today."""
        return (np.minimum(time, self.ends[parts]) - self.starts[parts]).clip(0)
