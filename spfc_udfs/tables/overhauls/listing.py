"""Calendars whose time runs down the sheet: a row for each period, or a row for each overhaul."""

import re
from typing import cast

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.line_columns import line_dates
from spfc_udfs.tables.model import PERIOD_DAYS, PeriodUnit, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.overhauls.events import Events, check_drivers, mark, read_marks, whole_periods
from spfc_udfs.tables.parts.lead_times import unit_in, without_unit
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.dates import Holds, read_labels
from spfc_udfs.tables.values.figures import BAD
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.timeline import Timeline, spaced_as
from spfc_udfs.tables.values.words import PERIOD_ROLES, folded, mentions_total

_START = re.compile(r"\b(start\w*|begin\w*|from|von|debut|inicio|inizio|desde|van)\b")
_END = re.compile(r"\b(end\w*|finish\w*|to|until|bis|fine?|hasta|eind\w*|tot)\b")
_LENGTH = re.compile(r"\b(duration|length|dauer|duree|duracion|durata|duur)\b|^(days|weeks|months)$")
_KIND = re.compile(r"\b(driver|type|kind|category|art|tipo)\b")
_NAME = re.compile(r"\b(name|event|overhaul|shutdown|outage|equipment|unit|plant|asset|machine|anlage|nom)\b")
_NO_MARK = re.compile(r"\b(costs?|budget|hours|id|order|kosten)$|^(no|nr)$")
_YEAR = re.compile(r"\W*\b(19|20)\d\d\b\W*")


def _titled(columns: Columns, pattern: re.Pattern[str], among: list[int]) -> list[int]:
    return [at for at in among if pattern.search(columns.words(at))]


def time_columns(body: Grid, columns: Columns) -> list[int]:
    """The columns of dates or periods."""
    everything = [at for at in range(min(body.width, 300)) if not _titled(columns, _LENGTH, [at])]
    bounds, found = _titled(columns, _START, everything) + _titled(columns, _END, everything), []
    for at in everything:
        labels = [any_label(cell) for cell in body.sample(at, most=50)]
        titled = at in bounds or columns.role(at) in PERIOD_ROLES
        fitting = [
            x for x in labels if x and not x.measure and (titled or (x.year and (x.sure or x.unit == "day" or at == 0)))
        ]
        counting = at == 0 and len(labels) > 3 and [x and x.number for x in labels] == list(range(1, len(labels) + 1))
        if 2 * len(fitting) > len(labels) or (at == 0 and titled and labels) or counting:
            found.append(at)
    dated = [at for at in found if (first := any_label(body.sample(at, most=1)[0])) and first.year]
    # Beside real dates, a column that counts 1, 2, 3 only numbers the rows.
    if dated and not columns.with_role("year"):
        columns.used.update(set(found) - set(dated))
        return dated
    return found


def read_listing(body: Grid, columns: Columns, timed: list[int], reading: Reading) -> Events:
    headless = all(header is None for header in columns.headers)
    closing = _titled(columns, _END, timed)
    start = (_titled(columns, _START, timed) or [at for at in timed if at not in closing] or timed)[:1]
    ends = timed[1:2] if headless else [at for at in closing if at not in start][:1]
    if len(timed) > 1 and (years := [at for at in timed if columns.role(at) == "year"]):
        within = next(at for at in timed if at not in years[:1])
        start = [within] if (x := any_label(body.sample(within, most=1)[0])) and x.year else [years[0], within]
    rest = [at for at in columns.free() if at not in timed]
    columns.used.update(start + ends)

    body = _dated_rows(body, start, reading)

    def holds(at: int) -> str:
        return body.holds(at, start[-1]) if at < body.height else body.holds(at - body.height, ends[0])

    if ends:
        timeline, stamps, dated = _bounds(body, start[-1], ends[0], holds, reading)
    else:
        timeline, stamps, dated = line_dates(body, columns, start, reading)
    if not dated.all():
        raise ReadError(f"{holds(int(dated.argmin()))} where a date belongs. Type one such as 2025-03-31.")
    lengths = _titled(columns, _LENGTH, rest)[:1]
    rest = [at for at in rest if at not in lengths]
    spaced = spaced_as(stamps, fewest=6) if timeline == Timeline("day") else timeline
    distinct = np.unique(spaced.periods(stamps))
    every_period = not (ends or lengths) and len(distinct) > max(5, 0.9 * np.ptp(distinct))
    if every_period and spaced != timeline and spaced.unit in ("quarter", "year"):
        # With no blank or 0 beside any of them, these are the days of a yearly stop, not whole years of overhaul.
        marked = [at for at in rest if columns.role(at) != "comment"]
        every_period = any(body.mapped(at, lambda cell: mark(cell) == 0).any() for at in marked)
    timeline = spaced if every_period else timeline

    first, last = whole_periods(stamps, timeline, holds)
    first, last = first[: body.height], last[-body.height :]
    if lengths and not ends:
        last = _lasting(body, columns, columns.take(lengths[0]), first, timeline, reading)
    if (last < first).any():
        raise ReadError(
            f"{body.holds(int((last < first).argmax()), ends[0])}, before the overhaul's start. Correct it."
        )
    drivers, marks = _drivers(body, columns, rest, every_period, reading)
    columns.note_unused(reading)
    return Events(drivers, marks, first, last, timeline.dated)


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.count(" ") > 1 or not folded(cell)) and not any_label(cell)


def _dated_rows(body: Grid, start: list[int], reading: Reading) -> Grid:
    """Without totals and footers. A year that is written only beside its first month counts on down."""
    alone = ((body.codes != 0).sum(axis=1) == 1) & body.mapped(0, _is_remark)
    other = alone | body.mapped(0, mentions_total) | body.mapped(start[-1], mentions_total)
    if other.any():
        reading.note(f"Left out of {body.name}, as totals or text: {body.name_rows(other)}.")
    body = body.take(~other)
    if not body.height:
        raise ReadError(f"{body.name} has headers, but no overhauls below them. Fill it in.")
    if len(start) > 1:
        years = body.codes[:, start[0]]
        years[:] = years[np.maximum.accumulate(np.where(years != 0, np.arange(body.height), 0))]
    return body


def _bounds(body: Grid, start: int, end: int, holds: Holds, reading: Reading) -> tuple[Timeline, Ints, Flags]:
    """The starts and then the ends, read together so that either can settle the order of day and month."""
    starts, ends = ([body.cell(row, at) for row in range(body.height)] for at in (start, end))
    cells = starts + [first if last is None else last for first, last in zip(starts, ends, strict=True)]
    labels = read_labels(cells, holds, reading)
    lead = next((label for label in labels if label), None)
    fitting = [x if x and lead and (x.unit, x.year is None) == (lead.unit, lead.year is None) else None for x in labels]
    timeline = Timeline(cast(PeriodUnit, lead.unit), lead.year is not None) if lead else Timeline("day")
    return timeline, np.array([x.first_day() if x else 0 for x in fitting]), np.array([x is not None for x in fitting])


def _lasting(body: Grid, columns: Columns, at: int, first: Ints, timeline: Timeline, reading: Reading) -> Ints:
    """Each overhaul's last stamp, from its duration."""
    lengths = body.mapped(at, lambda cell: mark(without_unit(cell) if isinstance(cell, str) else cell), float)
    if (wrong := lengths > 100_000).any():
        raise ReadError(f"{body.holds(int(wrong.argmax()), at)} where a duration belongs. Type a number of days.")
    if timeline.dated:
        unit = unit_in(columns.headers[at]) or "day"
        reading.note(f"{columns.title(at)} was read in {unit}s, where a cell has no unit of its own.")
        # A month from the first must not touch the next month, however short this one is.
        days = PERIOD_DAYS | {"hour": 1 / 24, "workday": 7 / 5}
        units = body.mapped(at, lambda cell: unit_in(cell) or unit, object).tolist()
        lengths = np.array(
            [30.4 * n - 2.5 if u == "month" else n * days.get(u, 1) for n, u in zip(lengths, units, strict=True)]
        )
    return first + np.maximum(np.ceil(lengths).astype(np.intp) - 1, 0)


def _drivers(
    body: Grid, columns: Columns, rest: list[int], every_period: bool, reading: Reading
) -> tuple[list[str], Floats]:
    """A driver for each column of marks, or for each name in a list."""
    samples = {at: [mark(cell) for cell in body.sample(at)] for at in rest}
    texts = [at for at in rest if 2 * samples[at].count(BAD) > len(samples[at])]
    numbers = [at for at in rest if at not in texts + _titled(columns, _NO_MARK, rest)]
    numbers = [at for at in numbers if not mentions_total(columns.headers[at]) and columns.role(at) != "comment"]
    flags = [at for at in numbers if samples[at] and set(samples[at]) - {BAD} <= {0, 1}]
    names = _titled(columns, _KIND, texts) + _titled(columns, _NAME, texts)
    if not (flags or (every_period and numbers)):
        names += [at for at in texts if columns.role(at) != "comment"]
        names += [at for at in _titled(columns, _NAME, numbers) if columns.role(at) in ("unit", "location")]
    counts = [at for at in _titled(columns, _NAME, numbers) if samples[at]]
    if not names and numbers and (flags or every_period or counts):
        check_drivers(body.name, len(numbers))
        drivers = [as_text(columns.headers[columns.take(at)]) or f"Overhaul {n}" for n, at in enumerate(numbers, 1)]
        return drivers, read_marks(body, numbers)

    sizes = read_marks(body, [columns.take(flags[0])]) if flags else np.ones((body.height, 1))
    if not names:
        return ["Overhaul"], sizes
    # "Turnaround 2021" and "Turnaround 2024" are one kind.
    kinds = body.mapped(columns.take(names[0]), lambda cell: _YEAR.sub(" ", as_text(cell)).strip(), object)
    kinds[kinds == ""] = None if every_period else "Overhaul"
    spelled: dict[str, str] = {}
    kinds = np.array([kind and spelled.setdefault(folded(kind) or kind, kind) for kind in kinds], dtype=object)
    drivers = list(spelled.values())
    if len(drivers) == body.height > 3:
        reading.note(f"No name in {columns.title(names[0])} comes twice, so all were taken as one kind of overhaul.")
        return ["Overhaul"], sizes
    check_drivers(body.name, len(drivers))
    return drivers, sizes * (kinds[:, None] == np.array(drivers, dtype=object))
