"""Dated issues as a plan sees them: single requests, in a store that orders every night."""

from dataclasses import replace

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.model import PERIOD_DAYS, DemandTable
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.values.timeline import Timeline


def with_requests(catalogue: Catalogue, settings: PlanSettings, notes: list[str]) -> Catalogue:
    """A cycle-service plan stays with period totals, and so agrees with REORDER_POINT."""
    if (requests := catalogue.table.requests) is None or settings.availability is None or not len(requests.rows):
        return catalogue
    when = "at each review" if settings.review else "every night"
    notes.append(
        f"Each line is planned as a request on its day, in a store that orders {when}. To plan monthly totals instead, "
        "give --period month."
    )
    return replace(catalogue, requests=requests.moved(catalogue.current).in_order())


def period_days(table: DemandTable) -> float:
    """Numbered periods are taken for months."""
    return PERIOD_DAYS.get(table.unit, PERIOD_DAYS["month"])


def duration(catalogue: Catalogue, periods: float) -> str:
    """In days, in a plan by the day."""
    if catalogue.requests is None:
        return counted(round(periods, 1) or periods, catalogue.table.unit)
    return counted(max(round(periods * period_days(catalogue.table)), 1), "day")


def first_days(table: DemandTable) -> Ints:
    """Of each period and of the one after the last, as ordinals."""
    timeline, first = Timeline.of(table)
    return np.array([timeline.stamp(first + period) for period in range(len(table.periods) + 1)], np.intp)


def day_after(table: DemandTable, known: int) -> int:
    """The first day that a plan from so many periods knows nothing of. With all of them, that is today."""
    if known == len(table.periods) and table.last_day:
        return table.last_day.toordinal() + 1
    return int(first_days(table)[known])
