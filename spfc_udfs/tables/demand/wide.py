"""A table with a part per row and a period per column. One with a part per column arrives turned."""

from dataclasses import replace
from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.demand import movements
from spfc_udfs.tables.demand.evidence import SAMPLE
from spfc_udfs.tables.demand.row_kinds import check_not_cumulative, check_part_of_rows, check_rows_alike
from spfc_udfs.tables.demand.series import parts_only
from spfc_udfs.tables.demand.status import void_lines
from spfc_udfs.tables.demand.units import to_one_unit
from spfc_udfs.tables.demand.year_rows import year_column, years_side_by_side
from spfc_udfs.tables.layout.columns import Columns, check_overflow, chosen_rows
from spfc_udfs.tables.layout.layout import Layout
from spfc_udfs.tables.layout.other_rows import below_headers, part_rows
from spfc_udfs.tables.layout.period_headers import PeriodHeader, find_periods, stacked_headers
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.details import claim_named, read_details
from spfc_udfs.tables.parts.lead_times import Scale
from spfc_udfs.tables.parts.ledger import Ledger
from spfc_udfs.tables.parts.missing import keep_spare
from spfc_udfs.tables.parts.part_numbers import find_part_column, with_row_names
from spfc_udfs.tables.parts.stores import claim_store, name_rows, note_summed
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.dates import Holds
from spfc_udfs.tables.values.figures import both_ways, check_quantities, read_figures
from spfc_udfs.tables.values.timeline import Timeline, asked_timeline, check_table_size, stretch
from spfc_udfs.tables.values.words import folded, mentions_total


def read_wide(layout: Layout, reading: Reading) -> Ledger:
    layout, reading = parts_only(layout, reading)
    grid, options, noted = layout.grid, reading.options, len(reading.notes)
    columns = Columns(grid, stacked_headers(grid, layout.header))
    grid, columns, asked_part = _claim(grid, columns, layout, reading)
    named = claim_named(columns, reading)
    store = claim_store(columns, reading)
    asked_year = columns.take(columns.named(options.date_column, "--date-column")) if options.date_column else None
    header = find_periods(columns, layout.header, reading, labelled=layout.likely or bool(options.header_row))
    year = year_column(columns, header, asked_year, asked_part, reading)
    if year is not None:
        reading.notes[noted:] = [note for note in reading.notes[noted:] if "no dates" not in note]
    if sums := [at for at in columns.free() if mentions_total(columns.headers[at]) and at > min(header.columns)]:
        reading.note(f"Left out as totals: {columns.titles(map(columns.take, sums))}.")
    _check_one_list_of_parts(columns, header)
    _set_aside_second_table(columns, header, reading)
    found = find_part_column(columns, header.body, reading) if asked_part is None else asked_part
    part = with_row_names(columns, reading) if found is None else found
    grid = columns.grid

    body = chosen_rows(below_headers(grid, layout.header, header.body, part, reading), columns, reading)
    figures = read_figures(body, header.columns, reading)
    labelled = replace(columns, used=columns.used - {year, store})
    body, keep = part_rows(body, labelled, part, figures, reading)
    figures = figures.take(keep)
    check_overflow(body, columns)
    check_part_of_rows(body, columns, part, reading)
    repeated = len(np.unique(body.codes[:, part])) < body.height
    if repeated and (void := void_lines(body, columns, part, reading)).any() and not void.all():
        body, figures = body.take(~void), figures.take(~void)
    kinds = movements.movement_kinds(body, columns, part, reading, by_content=repeated)
    if kinds is not None:
        keep = kinds != movements.OTHER
        body, figures, kinds = body.take(keep), figures.take(keep), kinds[keep]
    check_quantities(body, header.columns, figures, reading)
    parts, owners, details = name_rows(body, part, store, reading)
    if year is None:
        check_rows_alike(body, columns, part, owners, figures.numbers, reading)
        check_not_cumulative(body, columns, part, figures.numbers[:SAMPLE, np.argsort(header.stamps)], reading)
    factors, units = to_one_unit(body, columns, parts, owners, reading)
    _check_row_totals(body, columns, sums, figures.numbers, reading)
    numbers = figures.numbers if isinstance(factors, float) else figures.numbers * factors[:, None]
    numbers = movements.as_demand(body, header.columns, numbers, owners, kinds, reading)

    def holds(at: int) -> str:
        return grid.holds(max(layout.header, 0), header.columns[at % len(header.columns)])

    own, stamps = header.timeline, header.stamps
    if year is not None:
        own, stamps, numbers = years_side_by_side(body, year, header, numbers)
    elif len(parts) < body.height:
        twice = [parts[at] for at in np.flatnonzero(np.bincount(owners) > 1)]
        reading.note(f"Summed, as they stand on several {grid.row_word}s: {listed(twice)}.")
    numbers = _by_part(numbers, owners, len(parts))
    if own.unit == "day" and not options.period and 3 * len(stamps) < np.ptp(stamps):
        reading.note("The dates are irregular, so they were summed per month. For another length, give --period.")
        timeline = Timeline("month")
    else:
        timeline = asked_timeline(own, grid.name, reading)
    periods, amounts = _by_period(parts, numbers, stamps, own, timeline, holds, reading)
    details |= units | read_details(body, columns, named, owners, Scale(timeline, len(periods), own.unit), reading)
    if len(parts) < body.height:
        note_summed(body, columns, part, reading)
    columns.note_unused(reading)
    keep_spare(body, columns, part, reading, "rows")
    where = f"row {grid.column_name(part)}" if grid.turned else columns.title(part)
    if found is not None:
        reading.notes.insert(noted, f"{grid.name} was read with a part per {grid.row_word}, named in {where}.")
    by_day = own.dated and own.unit == "day" != timeline.unit
    days = stamps[~np.isnan(numbers).all(axis=0)]
    return Ledger(parts, timeline, periods, amounts, details, last_day=date.fromordinal(days.max()) if by_day else None)


def _claim(grid: Grid, columns: Columns, layout: Layout, reading: Reading) -> tuple[Grid, Columns, int | None]:
    """Sets aside the ignored columns, and the part numbers where their place is known."""
    options = reading.options
    if grid.turned and options.ignore_column:
        upright = Columns(grid.turn(), grid.turn().row(0))
        ignored = {upright.find(name) for name in options.ignore_column}
        if None not in ignored and all(at is not None and at > layout.header for at in ignored):
            reading.note(f"Left out, as asked: {upright.titles(sorted(at or 0 for at in ignored))}.")
            grid = grid.take(np.array([at not in ignored for at in range(grid.height)]))
            return grid, Columns(grid, columns.headers, {0}), 0
    columns.ignore(reading)
    if options.part_column:
        return grid, columns, columns.take(columns.named(options.part_column, "--part-column"))
    first_is_part = (grid.turned or layout.header < 0) and not columns.with_role("part") and 0 not in columns.used
    return grid, columns, columns.take(0) if first_is_part else None


def _check_one_list_of_parts(columns: Columns, header: PeriodHeader) -> None:
    """Part numbers may be repeated among the periods, but only in the same order."""
    grid, lists = columns.grid, columns.with_role("part")
    for at in lists[1:]:
        among = min(header.columns) < at < max(header.columns)
        if among and (differs := grid.codes[header.body :, at] != grid.codes[header.body :, lists[0]]).any():
            raise ReadError(
                f"{grid.holds(header.body + int(differs.argmax()), at)}, another part than {columns.title(lists[0])} "
                "names there, so two tables stand side by side. Put each on a sheet of its own."
            )


def _set_aside_second_table(columns: Columns, header: PeriodHeader, reading: Reading) -> None:
    """A list beyond an empty column has its own order of parts."""
    beyond = [at for at in columns.with_role("part") if at > max(header.columns)]
    gaps = np.flatnonzero(np.diff(columns.grid.columns) > 1) + 1
    if beyond and len(starts := gaps[(gaps > max(header.columns)) & (gaps <= min(beyond))]):
        second = [columns.take(at) for at in columns.free() if at >= starts[-1]]
        reading.note(f"Not read, as they are a table of their own: {columns.titles(second)}.")


def _check_row_totals(body: Grid, columns: Columns, sums: list[int], numbers: Floats, reading: Reading) -> None:
    """A total that agrees for most parts shows the ones in which a cell has been lost."""
    if len(sums) == 1 and folded(as_text(columns.headers[sums[0]])) in ("total", "grand total", "sum", "summe"):
        stated = np.array(body.mapped(sums[0], both_ways, float))
        off = np.isfinite(stated).any(axis=1) & ~np.isclose(stated, np.nansum(numbers, axis=1)[:, None], atol=0.5).any(
            axis=1
        )
        if off.any():
            reading.note(
                f"{columns.title(sums[0])} is not the sum of the periods in {body.name_rows(off)}. Check them."
            )


def _by_part(numbers: Floats, owners: Ints, count: int) -> Floats:
    """A cell stays blank only where it is blank on each of the part's rows."""
    if np.array_equal(owners, np.arange(count)):
        return numbers
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(count))
    numbers = numbers[order]
    blank = np.logical_and.reduceat(np.isnan(numbers), starts)
    sums = np.add.reduceat(np.nan_to_num(numbers, copy=False), starts)
    sums[np.abs(sums) < 1e-12 * np.maximum.reduceat(np.abs(numbers), starts)] = 0
    sums[blank] = np.nan
    return sums


def _by_period(
    parts: list[str], numbers: Floats, stamps: Ints, own: Timeline, timeline: Timeline, holds: Holds, reading: Reading
) -> tuple[range, Floats]:
    blank = np.isnan(numbers)
    empty = np.asarray(blank.all(axis=0))
    if empty.all():
        raise ReadError(f"{holds(0)}, but no period has any quantity. Check the export.")
    history = np.flatnonzero(stamps <= stamps[~empty].max())
    history = history[np.argsort(stamps[history], kind="stable")]
    if len(history) < len(stamps):
        names = [own.name(period) for period in np.unique(own.periods(np.delete(stamps, history))).tolist()]
        reading.note(f"Not history, as they are blank for every part: {listed(names)}.")

    middles = stamps[history] + (3 if own.unit == "week" != timeline.unit and own.dated else 0)
    periods = stretch(middles, timeline, lambda at: holds(history[at]), reading, extend=False)
    places = timeline.periods(middles) - periods.start
    inside = (places >= 0) & (places < len(periods))
    if not inside.all():
        names = [own.name(period) for period in own.periods(stamps[history[~inside]]).tolist()]
        reading.note(f"Left out, as they are unfinished or outside the dates given: {listed(names)}.")
    history, places = history[inside], places[inside]
    _note_gaps(own, stamps[history], timeline, empty[history], lambda at: holds(history[at]), reading)
    _note_blanks(parts, blank[:, history[~empty[history]]], reading)

    check_table_size("The table", len(parts), len(periods))
    amounts = np.nan_to_num(numbers.take(history, axis=1), copy=False)
    if len(places) != len(periods) or (np.diff(places) != 1).any():
        filled, starts = np.unique(places, return_index=True)
        sums, amounts = np.add.reduceat(amounts, starts, axis=1), np.zeros((len(parts), len(periods)))
        amounts[:, filled] = sums
    if len(periods) > 1 and not amounts[:, -1].any() and np.count_nonzero(amounts) > 5 * len(periods):
        reading.note(f"No part has demand in {timeline.name(periods[-1])}. If it is not over yet, give --as-of.")
    return periods, amounts


def _note_gaps(own: Timeline, stamps: Ints, timeline: Timeline, empty: Flags, holds: Holds, reading: Reading) -> None:
    present = own.periods(stamps)
    missing = np.setdiff1d(np.arange(present[0], present[-1]), present)
    if len(missing) > max(60, 5 * len(present)) and own.unit != "day":
        raise ReadError(
            f"{holds(int(np.diff(present).argmax()) + 1)}, read as {own.name(present[np.diff(present).argmax() + 1])}, "
            f"so that {len(missing):,} {own.unit}s would be missing from the table. Head the periods with full dates."
        )
    if len(missing) and (own.unit != "day" or timeline.unit == "day"):
        names = listed([own.name(period) for period in missing[:6].tolist()], total=len(missing))
        reading.note(f"Missing from the file, and taken as zero: {names}.")
    if empty.any():
        names = listed([own.name(period) for period in present[empty].tolist()])
        reading.note(f"Blank for every part, and taken as zero: {names}. If the demand is unknown, forecasts run low.")
    if own.dated and own.unit != timeline.unit:
        shift = 3 if own.unit == "week" else 0
        for period, beyond, end in ((present[0], -1, "first"), (present[-1], 1, "last")):
            inner, outer = (timeline.period(own.stamp(int(at)) + shift) for at in (period, period + beyond))
            if inner == outer:
                option = "--since" if end == "first" else "--as-of"
                reading.note(f"The file covers only part of {timeline.name(inner)}. To leave it out, give {option}.")
    if own.dated and own.stamp(int(present[-1])) > date.today().toordinal():
        reading.note(f"The periods run on to {own.name(present[-1])}, in the future. To cut them off, give --as-of.")


def _note_blanks(parts: list[str], blank: Flags, reading: Reading) -> None:
    """Where a table writes its zeros, a blank says that nothing is known."""
    if not blank.any():
        return
    reading.note(f"Taken as zero: {counted(int(blank.sum()), 'blank cell')}.")
    never = blank.all(axis=1)
    cases = [(never, "No quantity at all, and kept with zero demand")]
    starts, ends = blank[:, 1:] & ~blank[:, :-1], blank[:, :-1] & ~blank[:, 1:]
    if blank.mean() < 0.5 and (starts.any(axis=1) & ends.any(axis=1)).mean() < 0.1:
        cases += [
            (blank[:, -1] & ~never, "The history ends early in blanks, so the part may be discontinued"),
            (blank[:, 0] & ~never, "The history starts late, after blanks, so the part may be new"),
        ]
    for which, what in cases:
        if len(rows := np.flatnonzero(which)):
            names = listed([parts[at] for at in rows[:6]], total=len(rows))
            reading.note(f"{what}: {counted(len(rows), 'part')} ({names}).")
