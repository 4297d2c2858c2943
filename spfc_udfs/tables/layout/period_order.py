"""A row of period labels placed in time."""

import re
from collections.abc import Callable
from datetime import date
from itertools import groupby, pairwise
from typing import cast

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.model import PeriodUnit, Question, ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Cell, as_text
from spfc_udfs.tables.values.dates import Holds
from spfc_udfs.tables.values.labels import Label
from spfc_udfs.tables.values.timeline import Timeline, spaced_as

PER_YEAR = {"month": 12, "quarter": 4, "week": 52}
WHICH_ORDER = ask("period_order", oldest_first="The oldest period comes first", newest_first="The newest comes first")
_LONGEST_SKIP = 40  # a longer one is more likely the turn of a year, as from 152 to 201
_YEAR = re.compile(r"(?:[^\W\d]{1,6} ?)?((?:19|20)\d\d)(?:[-/](?:\d\d)?\d\d)?|FY ?(\d\d)", re.IGNORECASE)


def year_in(cell: Cell) -> int | None:
    """2025, Year 2025, FY25, or the first year of 2025/26."""
    if not (found := _YEAR.fullmatch(as_text(cell))) or as_text(cell).lower().startswith(("total", "sum")):
        return None
    return int(found[1] or "20" + found[2])


def holds_years(header: Cell, cells: list[Cell]) -> bool:
    """Whether a column, whatever its header, holds a few years of history and not the age of a machine."""
    years = [year for cell in cells if (year := year_in(cell))]
    aged = re.search(r"(?i)model|built|bau|manufact|install|intro|launch|since|start|cost|kost", as_text(header))
    return (
        not aged
        and len(years) > 0.7 * len(cells)
        and min(years) >= 1985
        and max(years) - min(years) < 2 * len(set(years))
        and max(years) <= date.today().year + 2
    )


def in_given_order(count: int, reading: Reading) -> Ints:
    order = reading.options.period_order or "oldest-first"
    reading.note(f"The periods have no dates. They were numbered, and taken to run {order.replace('-', ' ')}.")
    return np.arange(1, count + 1)[:: 1 if order == "oldest-first" else -1]


def unit_in_year(labels: list[Label]) -> str:
    """Plain numbers that come with a year are its quarters, months or weeks."""
    highest = max(label.number for label in labels)
    if labels[0].unit != "period":
        return labels[0].unit
    return "quarter" if highest == 4 < len(labels) else "month" if highest <= 12 else "week" if highest > 13 else ""


def fits_year(unit: str, number: int) -> bool:
    return unit in PER_YEAR and (unit != "week") <= number <= PER_YEAR[unit] + (unit == "week")


def place_labels(
    labels: list[Label],
    years: list[int | None],
    holds: Holds,
    reading: Reading,
    leave_out: Callable[[int], Question] | None = None,
) -> tuple[Timeline, Ints]:
    """The timeline, and a stamp for each label."""
    unit = unit_in_year(labels)
    if labels[0].year is None and any(years) and all(fits_year(unit, label.number) for label in labels):
        labels = _with_years(labels, unit, years, holds, reading)
    if labels[0].year is None:
        return _undated(labels, holds, reading)

    labels = _unmangled(labels, reading)
    stamps = np.array([label.first_day() for label in labels])
    units = {label.unit for label in labels}
    timeline = spaced_as(stamps) if units == {"day"} else Timeline(cast(PeriodUnit, min(units - {"day"})))
    if units == {"month"} and len(labels) > 3 and spaced_as(stamps).unit == "quarter":
        timeline = Timeline("quarter")
    if reading.options.period in ("day", "week") and units == {"day"} and timeline.unit != "week":
        timeline = timeline if len(labels) > 2 else Timeline("day")
    elif reading.options.period == "month" and timeline.unit == "quarter" and "quarter" not in units:
        timeline = Timeline("month")
    seen: dict[int, int] = {}
    for at, stamp in enumerate((stamps if timeline.unit == "week" else timeline.periods(stamps)).tolist()):
        if seen.setdefault(stamp, at) != at:
            raise ReadError(
                f"{holds(at)}, a period that the table already has. Correct it. "
                "If it holds something else than demand, leave it out with --ignore-column.",
                leave_out(at) if leave_out else None,
            )
    if len(stamps) > 1 and (np.diff(stamps) <= 0).any():
        how = "newest first" if (np.diff(stamps) < 0).all() else "out of order"
        reading.note(f"The periods stand {how} in the file. They were put oldest first.")
    return timeline, stamps


def _unmangled(labels: list[Label], reading: Reading) -> list[Label]:
    """Excel stores a typed Jan-25 as 25 January of this year, and 01/03/2025 from abroad as 3 January."""
    days = [date.fromordinal(label.number) for label in labels if label.unit == "day"]
    if len(days) < 2 or reading.options.period == "day":
        return labels
    for repair in (lambda day: (2000 + day.day, day.month), lambda day: (day.year, day.day * (day.month == 1))):
        months = [repair(date.fromordinal(x.number)) if x.unit == "day" else (x.year or 0, x.number) for x in labels]
        if not all(1 <= month <= 12 for _, month in months):
            continue
        steps = set(np.diff([12 * year + month for year, month in months]).tolist())
        as_stored = set(np.diff(Timeline("month").periods(np.array([x.first_day() for x in labels]))).tolist())
        one_run = len(days) == len(labels) and len({year for year, _ in months}) == 1
        if steps in ({1}, {-1}) and as_stored != steps and not one_run and np.ptp([x.number for x in labels]) > 31:
            year, month = repair(days[0])
            reading.note(
                f"A spreadsheet has turned the month headers into days. They were read back: {days[0]} as "
                f"{year}-{month:02}."
            )
            return [Label("month", year, month) for year, month in months]
    return labels


def _counted_on(numbers: list[int], cycle: int) -> list[int] | None:
    """Nov, Dec, Jan as 11, 12, 13, or backwards. None where the steps are too long to be sure of the direction."""
    for direction in (1, -1):
        steps = [
            direction * (after - before) % (cycle + (53 in (before, after))) for before, after in pairwise(numbers)
        ]
        if all(1 <= step <= max(cycle // 3, 1) for step in steps) and (not steps or np.median(steps) < 2):
            return np.cumsum([numbers[0], *(direction * step for step in steps)]).tolist()
    return None


def _with_years(labels: list[Label], unit: str, years: list[int | None], holds: Holds, reading: Reading) -> list[Label]:
    dated = [Label(unit, year, label.number) for label, year in zip(labels, years, strict=True)]
    steps = np.diff([label.first_day() for label in dated])
    counted = _counted_on([label.number for label in labels], PER_YEAR[unit])
    if all(years) and (counted is None or (steps > 0).all() or (steps < 0).all()):
        return dated
    if counted is None:
        raise ReadError(f"{holds(years.index(None))}, and has no year above it. Add the year.")
    stated = [year for year in years if year]
    if len(stated) == len(years) and (stated[-1] - stated[0]) * (counted[-1] - counted[0]) < 0:
        # The years run one way and their months the other, so each year is counted on its own.
        runs = [list(run) for _, run in groupby(dated, lambda label: label.year)]
        return [label for run in runs for label in _with_years(run, unit, [run[0].year] * len(run), holds, reading)]
    # A financial year, or a year that is centred over its months.
    wraps = [0]
    for (before, after), (earlier, later) in zip(pairwise(dated), pairwise(counted), strict=True):
        forward = later > earlier
        wraps.append(wraps[-1] + (0 if (after.number > before.number) == forward else 1 if forward else -1))
    first, year = next((at, year) for at, year in enumerate(years) if year)
    reading.note(f"The years were counted on from {year} for {unit} {labels[first].number}. Check the dates.")
    return [label._replace(year=year + wrap - wraps[first]) for label, wrap in zip(dated, wraps, strict=True)]


def _undated(labels: list[Label], holds: Holds, reading: Reading) -> tuple[Timeline, Ints]:
    unit, numbers = labels[0].unit, [label.number for label in labels]
    timeline = Timeline(cast(PeriodUnit, unit), dated=False)
    steps, order = np.diff(numbers), reading.options.period_order
    rising, falling = (steps > 0).all(), (steps < 0).all()
    if order == "newest-year-first":
        years = np.cumsum([0, *(number == numbers[0] for number in numbers[1:])])
        reading.note("The periods have no dates. They were numbered, with the last year in the file as the oldest.")
        return timeline, np.argsort(np.argsort(-years, kind="stable")) + numbers[0]
    if (order == "oldest-first" and not rising) or (order == "newest-first" and not falling):
        return timeline, in_given_order(len(labels), reading)
    as_text_sorted = len(set(numbers)) == len(numbers) and sorted(numbers, key=str) == numbers and min(numbers) < 2
    in_one_year = all(fits_year(unit, number) for number in numbers)
    counted = _counted_on(numbers, PER_YEAR[unit]) if in_one_year else None
    skips, one_way = np.abs(steps) > _LONGEST_SKIP, rising or falling
    if counted is None and not as_text_sorted and (not one_way or skips.any()):
        if order:
            return timeline, in_given_order(len(labels), reading)
        cure = "give --period-order oldest-first or --period-order newest-first."
        if one_way:
            at = skips
            why = (
                f"far from the number before it. If the periods follow one another, {cure} If not, add the missing "
                "ones."
            )
        else:
            at = steps * np.median(steps) <= 0
            why = f"and the periods have no year, so their order is unknown. Head them with dates, or {cure}"
        raise ReadError(f"{holds(int(at.argmax()) + 1)}, {why}", WHICH_ORDER)
    stamps = np.array(counted or numbers)
    if counted and counted[-1] < counted[0]:
        stamps += numbers[-1] - counted[-1]
    direction = "oldest first" if stamps[0] <= stamps[-1] else "newest first"
    reading.note(
        f"The periods have no dates. They were numbered {stamps.min()} to {stamps.max()}, and taken to stand "
        f"{direction} in the file. If that is wrong, give --period-order."
    )
    return timeline, stamps
