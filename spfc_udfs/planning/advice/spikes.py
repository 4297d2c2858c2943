"""Demands far above a part's others: a period's total or, in a plan by the day, also a single request."""

from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.batches import by_rows
from spfc_udfs.engine.clean.warning_signs import FEW_DEMANDS, SPIKE_TO_NEXT, SPIKE_TO_USUAL, spike_period
from spfc_udfs.planning.inputs.catalogue import Catalogue, period_label
from spfc_udfs.tables.phrases import quantity


class Spikes:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.period = catalogue, by_rows(spike_period, catalogue.used)
        self.units: Floats = np.where(self.period >= 0, catalogue.used.max(axis=1), 0)  # 0 for a part with none
        self.day = np.zeros(len(self.units), np.intp)  # an ordinal, where one request is most of it
        if (requests := catalogue.requests) is None:
            return
        rows, sizes, (largest, second) = requests.rows, requests.quantities, np.zeros((2, len(self.units)))
        np.maximum.at(largest, rows, sizes)
        is_largest = sizes == largest[rows]
        np.maximum.at(second, rows, sizes * ~is_largest)
        others = requests.counts(len(largest)) - 1
        usual = ratio(np.bincount(rows, sizes, len(largest)) - largest, others, 0)
        stands_out = (others >= FEW_DEMANDS) & (largest >= np.maximum(SPIKE_TO_USUAL * usual, SPIKE_TO_NEXT * second))
        stands_out &= (np.bincount(rows, is_largest, len(largest)) == 1) & (2 * largest >= self.units)
        found = is_largest & stands_out[rows]
        self.day[rows[found]], self.units[stands_out] = requests.days[found], largest[stands_out]

    def mark(self, part: int) -> str:
        """What to type under One-off in."""
        table = self.catalogue.table
        if self.day[part]:
            return date.fromordinal(int(self.day[part])).isoformat()
        return period_label(table, table.periods[self.period[part]])

    def described(self, part: int) -> str:
        unit = "day" if self.day[part] else self.catalogue.table.unit
        when = {"day": "on", "week": "in the week of", "period": "in period"}.get(unit, "in")
        return f"{quantity(self.units[part])} used {when} {self.mark(part)}"
