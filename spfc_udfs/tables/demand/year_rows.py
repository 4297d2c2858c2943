"""A row for each part and year, with its months or weeks across."""

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.demand.status import varies_within
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.period_headers import PeriodHeader
from spfc_udfs.tables.layout.period_order import PER_YEAR, fits_year, holds_years, unit_in_year, year_in
from spfc_udfs.tables.model import Choice, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.part_numbers import find_part_column
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.labels import full_year
from spfc_udfs.tables.values.timeline import Timeline, check_table_size


def _year(cell: Cell) -> int:
    return year_in(cell) or (full_year(text) if len(text := as_text(cell)) == 2 and text.isdecimal() else 0) or 0


def year_column(
    columns: Columns, header: PeriodHeader, asked: int | None, part: int | None, reading: Reading
) -> int | None:
    """The one that --date-column names; else by its header; else by holding several years for one part."""
    grid, undated = columns.grid, bool(header.labels) and not header.timeline.dated
    if asked is not None and not undated:
        raise ReadError(
            f"{grid.name} has its periods in the headers, so --date-column {reading.options.date_column} cannot be "
            "followed. Leave it out. For order lines, give --layout lines."
        )
    if asked is not None or not undated:
        return asked
    if titled := columns.with_role("year"):
        return columns.take(titled[0])
    body, unknown = (
        grid.take(slice(header.body, None)),
        [at for at in columns.free() if not columns.role(at)],
    )
    for at in unknown + columns.with_role("date"):
        cells = body.sample(at, most=5000)
        short = {int(text) if len(text := as_text(cell)) == 2 and text.isdecimal() else 0 for cell in cells}
        in_a_row = len(short) > 1 and min(short) >= 15 and max(short) - min(short) < len(short) and max(short) < 40
        if not (in_a_row or holds_years(columns.headers[at], cells)):
            continue
        rest = Columns(grid, columns.headers, columns.used | {at})
        owner = find_part_column(rest, header.body, Reading()) if part is None else part
        if owner is None or not varies_within(body, at, owner):
            continue
        if in_a_row:
            question = columns.which("date_column", [at])
            question.choices.append(Choice("They are no years", None, (("ignore_column", (columns.handle(at),)),)))
            raise ReadError(
                f"{grid.name} has a part on several rows, and {columns.title(at)} may hold their years. If so, give "
                f"--date-column {grid.column_name(at)}. To sum the rows, give --ignore-column {grid.column_name(at)}.",
                question,
            )
        reading.note(f"{columns.title(at)} was taken for each row's year. If it is not, give --ignore-column.")
        return columns.take(at)
    return None


def years_side_by_side(body: Grid, year: int, header: PeriodHeader, numbers: Floats) -> tuple[Timeline, Ints, Floats]:
    labels, within, years = header.labels, header.stamps, body.mapped(year, _year, int)
    if not years.all():
        raise ReadError(f"{body.holds(int(years.argmin()), year)} where a year belongs. Type one such as 2025.")
    # SAP has room for thirteen periods, and leaves the last one empty.
    if [label.number for label in labels] == list(range(1, 14)) and not np.nan_to_num(numbers[:, 12]).any():
        labels, within, numbers = labels[:12], within[:12], numbers[:, :12]
    unit = unit_in_year(labels)
    if not all(fits_year(unit, label.number) for label in labels):
        raise ReadError(
            f"{body.name} has a year on each row, but its {len(labels)} periods across are not the months, weeks or "
            "quarters of a year. Head them so."
        )
    later = (within - 1) // PER_YEAR[unit] if unit != "week" else 0 * within  # Apr to Mar
    distinct, width = np.unique(years).tolist(), numbers.shape[1]
    check_table_size(body.name, body.height, width * len(distinct))
    spread, stamps = np.full((body.height, width * len(distinct)), np.nan), []
    for block, first in enumerate(distinct):
        spread[years == first, block * width : (block + 1) * width] = numbers[years == first]
        for label, more in zip(labels, later.tolist(), strict=True):
            stamps.append(label._replace(unit=unit, year=first + more).first_day())
    return Timeline("week" if unit == "week" else "month" if unit == "month" else "quarter"), np.array(stamps), spread
