"""Movements summed by part and period, before returns are netted."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.clean.returns import net_returns
from spfc_udfs.engine.limits import MAX_PERIODS
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.values.timeline import Timeline, check_table_size

# By name, a value for each part: text ("" if none) or numbers (NaN). `start` counts as the timeline does.
Details = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Ledger:
    parts: list[str]
    timeline: Timeline
    periods: range
    amounts: Floats  # parts x periods; a return is negative
    details: Details
    issued: Requests | None = None  # the lines, where each is a day's issue or return
    last_day: date | None = None  # of those lines, and of the others in their file

    @property
    def keys(self) -> list[tuple[str, str]]:
        """Each row's part and store."""
        return list(zip(self.parts, self.details.get("store", [""] * len(self.parts)), strict=True))

    def netted(self, reading: Reading) -> Floats:
        demand = net_returns(self.amounts)
        left_over = demand.sum(axis=1) - self.amounts.sum(axis=1)
        if len(parts := np.flatnonzero(left_over > 1e-9 * (1 + demand.sum(axis=1)))):
            reading.note(
                f"Dropped, as there was no earlier demand to net them off: returns of "
                f"{counted(round(left_over[parts].sum(), 6), 'unit')} "
                f"({listed([self.parts[at] for at in parts[:6]], total=len(parts))})."
            )
        return demand


def no_values(like: NDArray[Any], count: int) -> NDArray[Any]:
    return np.full(count, "", dtype=object) if like.dtype == object else np.full(count, np.nan)


def known(values: NDArray[Any]) -> NDArray[np.bool_]:
    return values != "" if values.dtype == object else ~np.isnan(values)


def joined(ledgers: list[Ledger], name: str, reading: Reading) -> Ledger:
    """Several sheets or tables as one. Where their details differ, the later one's count."""
    timeline = ledgers[0].timeline
    if len(ledgers) == 1:
        return ledgers[0]
    if any(ledger.timeline != timeline for ledger in ledgers):
        raise ReadError(f"The sheets of {name} have periods of different kinds. Give --period, or read one sheet.")
    index = {key: at for at, key in enumerate(dict.fromkeys(key for each in ledgers for key in each.keys))}
    periods = range(min(each.periods.start for each in ledgers), max(each.periods.stop for each in ledgers))
    if len(periods) > MAX_PERIODS:
        raise ReadError(f"The sheets of {name} span more than {MAX_PERIODS:,} periods. Choose a longer --period.")
    check_table_size(name, len(index), len(periods))
    amounts, cover = np.zeros((len(index), len(periods))), np.zeros(len(periods), dtype=int)
    details: Details = {}
    issued = []
    for ledger in ledgers:
        rows = np.array([index[key] for key in ledger.keys])
        columns = slice(ledger.periods.start - periods.start, ledger.periods.stop - periods.start)
        amounts[rows, columns] += ledger.amounts
        cover[columns] += 1
        issued += [ledger.issued.moved(rows)] if ledger.issued else []
        for detail, values in ledger.details.items():
            merged = details.setdefault(detail, no_values(values, len(index)))
            values = values + np.nan_to_num(merged[rows]) if detail == "order_lines" else values
            merged[rows[known(values)]] = values[known(values)]
    for which, what in ((cover == 0, "In no table, and taken as zero"), (cover > 1, "In several tables, and summed")):
        if which.any():
            reading.note(f"{what}: {listed([timeline.name(periods[at]) for at in np.flatnonzero(which)])}.")
    lines = Requests.joined(issued) if len(issued) == len(ledgers) else None
    last_day = max(each.last_day for each in ledgers if each.last_day) if all(x.last_day for x in ledgers) else None
    return Ledger([part for part, _ in index], timeline, periods, amounts, details, lines, last_day)
