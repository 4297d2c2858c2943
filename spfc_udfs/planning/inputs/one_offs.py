"""Demands that the planner has marked as one-offs. The plan does not learn from them."""

import re
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, period_labels, position_of
from spfc_udfs.tables.phrases import listed, quantity
from spfc_udfs.tables.values.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

LARGEST = ("x", "y", "yes")  # marks that stand for the part's largest demand
BUNCH = 3  # times the part's usual period


def without_one_offs(catalogue: Catalogue, typed: "pd.DataFrame", notes: list[str]) -> tuple[Catalogue, "pd.DataFrame"]:
    """A mark is a period or a day. `typed` comes back with each x spelled out, so that it stays with its demand."""
    if not len(marked := np.flatnonzero(typed.one_off != "")):
        return catalogue, typed
    history, marks, taken, missed = _History(catalogue), typed.one_off.copy(), [], []
    for row, name in zip(marked.tolist(), names(catalogue.table, (typed.one_off != "").to_numpy()), strict=True):
        spelled, part = [], int(catalogue.current[row])
        for mark in dict.fromkeys(filter(None, map(str.strip, re.split("[,;]", marks.iloc[row])))):
            if mark.casefold() in LARGEST:
                mark = history.largest(part)
            if mark in spelled:
                continue
            spelled.append(mark)
            period, day = history.place(mark, name)
            if units := history.take_out(part, period, day):
                taken.append(f"{name} ({quantity(units)} {'on' if day else 'in'} {mark})")
            elif period >= 0:  # An earlier one has left the history by itself.
                missed.append(f"{name} ({mark})")
        marks.iloc[row] = ", ".join(spelled)
    if taken:
        notes.append(f"One-offs, left out of the history, the levels and the backtest: {listed(taken, 50)}.")
    if missed:
        notes.append(f"Marked as a one-off, but there is no such demand to leave out: {listed(missed, 50)}.")
    table = catalogue.table
    if table.requests is not None:
        table = replace(table, requests=table.requests.take(history.stays))
    return replace(catalogue, table=table, demand=history.demand), typed.assign(one_off=marks)


class _History:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.table = catalogue, catalogue.table
        self.demand: Floats = catalogue.demand.copy()
        self.labels = period_labels(self.table)
        if (requests := self.table.requests) is not None:
            timeline, first = Timeline.of(self.table)
            self.rows, self.periods = catalogue.current[requests.rows], timeline.periods(requests.days) - first
            self.stays = np.ones(len(self.rows), bool)

    def largest(self, part: int) -> str:
        period = int(self.demand[part].argmax())
        if self.table.requests is None or not len(lines := np.flatnonzero((self.rows == part) & self.stays)):
            return self.labels[period]
        days, totals = self._by_day(lines)
        if self._bunch(part, period, totals[0]):
            return self.labels[period]
        return date.fromordinal(int(days[0])).isoformat()

    def place(self, mark: str, name: str) -> tuple[int, date | None]:
        """Its period, which may lie outside the history, and its day if it names one."""
        if mark in self.labels and self.table.unit != "day":
            return self.labels.index(mark), None
        is_dated = isinstance(self.table.periods[0], date)
        try:
            if not is_dated:
                return int(position_of(self.table, int(mark))), None
            if found := re.fullmatch(r"(\d{4})(?:-(\d\d?)| Q([1-4]))", mark):
                month = int(found[2]) if found[2] else 3 * int(found[3]) - 2
                if self.table.unit not in ("week", "day"):
                    return int(np.floor(position_of(self.table, date(int(found[1]), month, 1)))), None
            day = date.fromisoformat(mark)
            return int(np.floor(position_of(self.table, day))), day
        except ValueError:
            raise SpfcError(
                f"The last plan has {mark!r} under One-off in, for {name}. Type x for its largest demand, or a "
                f"{self.table.unit} such as {self.labels[-1]}{', or a day such as 2025-08-14' * is_dated}; or clear it."
            ) from None

    def take_out(self, part: int, period: int, day: date | None) -> float:
        """Of totals, what is above the part's usual period."""
        if self.table.requests is not None:
            units = self._take_requests(part, period, day)
        elif 0 <= period < len(self.labels):
            others = np.delete(self.demand[part], period)[self.catalogue.start[part] :]
            usual = np.sort(others)[(len(others) - 1) // 2] if len(others) else 0
            units = max(self.demand[part, period] - usual, 0)
        else:
            return 0
        if 0 <= period < len(self.labels):  # Requests go on after the last whole period.
            self.demand[part, period] = max(round(self.demand[part, period] - units, 9), 0)
        return float(units)

    def _take_requests(self, part: int, period: int, day: date | None) -> float:
        """That day's. For a period, its largest day's or, of a bunch, as many days' as make it a usual period."""
        requests = self.table.requests
        assert requests is not None
        if not len(lines := np.flatnonzero((self.rows == part) & (self.periods == period) & self.stays)):
            return 0
        days, totals = self._by_day(lines)
        # A spreadsheet turns a typed month into its first day.
        if day is None or (day.day == 1 and day.toordinal() not in days):
            days = days[: totals.cumsum().searchsorted(self._bunch(part, period, totals[0]) - 1e-9) + 1]
        else:
            days = np.array([day.toordinal()])
        lines = lines[np.isin(requests.days[lines], days)]
        self.stays[lines] = False
        return float(requests.quantities[lines].sum())

    def _by_day(self, lines: Ints) -> tuple[Ints, Floats]:
        """Their days and those days' units, the largest first."""
        assert self.table.requests is not None
        days, which = np.unique(self.table.requests.days[lines], return_inverse=True)
        totals = np.bincount(which, self.table.requests.quantities[lines]).astype(float)
        order = (-totals).argsort(kind="stable")
        return days[order], totals[order]

    def _bunch(self, part: int, period: int, largest_day: float) -> float:
        """The units above the usual, in a period that many requests have made far too high; else 0."""
        if not 0 <= period < len(self.labels):
            return 0
        total, others = self.demand[part, period], np.delete(self.demand[part], period)
        usual = float(np.median(others[others > 0])) if others.any() else 0
        return float(total - usual) if total >= BUNCH * usual and total > 2 * largest_day else 0
