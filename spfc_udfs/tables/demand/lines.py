"""Order lines: a part, a date and a quantity on each row."""

from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.tables.demand import movements
from spfc_udfs.tables.demand.balance import Lines
from spfc_udfs.tables.demand.directions import directions
from spfc_udfs.tables.demand.evidence import Evidence
from spfc_udfs.tables.demand.line_parts import line_part_column
from spfc_udfs.tables.demand.line_prices import line_prices
from spfc_udfs.tables.demand.line_quantities import quantity_column
from spfc_udfs.tables.demand.row_kinds import check_lines_alike
from spfc_udfs.tables.demand.status import void_lines
from spfc_udfs.tables.demand.units import to_one_unit
from spfc_udfs.tables.layout.blocks import unfolded
from spfc_udfs.tables.layout.columns import Columns, check_overflow, chosen_rows
from spfc_udfs.tables.layout.layout import Layout
from spfc_udfs.tables.layout.line_columns import date_columns_of, line_dates
from spfc_udfs.tables.layout.other_rows import below_headers, note_repeats, part_rows
from spfc_udfs.tables.layout.period_headers import stacked_headers
from spfc_udfs.tables.model import PeriodUnit, ReadError, ask
from spfc_udfs.tables.options import Reading, is_none
from spfc_udfs.tables.parts.details import claim_named, read_details
from spfc_udfs.tables.parts.lead_times import Scale
from spfc_udfs.tables.parts.ledger import Ledger
from spfc_udfs.tables.parts.missing import keep_spare
from spfc_udfs.tables.parts.part_numbers import with_names
from spfc_udfs.tables.parts.stores import claim_store, name_rows, note_summed
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import check_quantities, read_figures
from spfc_udfs.tables.values.timeline import Timeline, asked_timeline, check_table_size, spaced_as, strays, stretch


def read_lines(layout: Layout, reading: Reading, only_part: str = "") -> Ledger:
    """`only_part` names the part of a list that has no part numbers."""
    options, noted = reading.options, len(reading.notes)
    grid, header = unfolded(layout.grid, layout.header, reading)
    columns, start = Columns(grid, stacked_headers(grid, header)), header + 1
    columns.ignore(reading)
    named = claim_named(columns, reading)
    for asked, option in ((options.part_column, "--part-column"), (options.quantity_column, "--quantity-column")):
        if asked and not is_none(asked):
            columns.take(columns.named(asked, option))
    store = claim_store(columns, reading)
    when = date_columns_of(columns, start, reading)
    seen = Evidence(grid.take(slice(start, None)), when)
    part = line_part_column(columns, start, seen, reading)
    quantity = quantity_column(columns, seen, part, reading)
    where = "one part" if part is None else f"parts in {columns.title(part)}"
    how_many = "each line as one" if quantity is None else f"quantities in {columns.title(quantity)}"
    everywhere = np.zeros(grid.height, dtype=int)
    if quantity is None:
        quantity = with_names(columns, [1.0], everywhere)
    if part is None:
        name = only_part or as_text(columns.headers[quantity]) or "part"
        reading.note(f"{grid.name} has no part numbers, so all lines are one part's. Otherwise give --part-column.")
        part = with_names(columns, [name], everywhere)

    body = chosen_rows(below_headers(columns.grid, header, start, part, reading), columns, reading)
    figures = read_figures(body, [quantity], reading)
    own, stamps, dated = line_dates(body, columns, when, reading)
    body, keep = part_rows(body, replace(columns, used=columns.used - {*when, store}), part, figures, reading, dated)
    figures, stamps, dated = figures.take(keep), stamps[keep], dated[keep]
    check_overflow(body, columns)
    if (void := void_lines(body, columns, part, reading)).all():
        raise ReadError(f"{grid.name} has only lines that are cancelled or drafts. Check the export.")
    if void.any():
        body, figures, stamps, dated = body.take(~void), figures.take(~void), stamps[~void], dated[~void]
    found = directions(Lines(body, part, store, stamps, figures.numbers[:, 0]), columns, reading)
    kinds, figures = found.kinds, replace(figures, numbers=found.quantities[:, None])
    if kinds is not None and found.ends and store == found.ends[0]:  # a return goes to the store that an issue is from
        codes = body.codes.copy()
        codes[kinds == movements.RETURN, store] = codes[kinds == movements.RETURN, found.ends[1]]
        body = replace(body, codes=codes)
    keep = ~found.moved if kinds is None else ~found.moved & (kinds != movements.OTHER)
    if not keep.any():
        raise ReadError(f"{grid.name} has only receipts and transfers, and no issue. Check the export.")
    keep &= ~_undated(body, when[-1], keep & ~dated, reading)
    if not keep.any():
        raise ReadError(f"{grid.name} has no order line with a date. Check --date-column.")
    keep &= ~_cut_strays(body, own, stamps, keep, reading)
    all_days = stamps[dated]
    body, figures, stamps = body.take(keep), figures.take(keep), stamps[keep]
    check_quantities(body, [quantity], figures, reading)
    parts, owners, details = name_rows(body, part, store, reading)
    check_lines_alike(body, columns, part, owners, stamps, figures.numbers[:, 0], reading)
    factors, units = to_one_unit(body, columns, parts, owners, reading, quantity)
    converted, kinds = figures.numbers * np.reshape(factors, (-1, 1)), None if kinds is None else kinds[keep]
    numbers = movements.as_demand(body, [quantity], converted, owners, kinds, reading)
    amounts = np.nan_to_num(numbers[:, 0]) - _returned(body, columns, reading) * factors
    if (blank := np.isnan(numbers[:, 0]) & (amounts == 0)).any():
        reading.note(f"No quantity, so taken as zero: {body.name_rows(blank)}.")

    days = np.unique(stamps)
    own, timeline = _timelines(own, days, grid.name, reading)
    stamps = stamps + (3 if own.unit == "week" != timeline.unit and own.dated else 0)
    periods = stretch(stamps, timeline, lambda at: body.holds(at, when[-1]), reading, extend=True)
    places = timeline.periods(stamps) - periods.start
    inside = (places >= 0) & (places < len(periods))
    _note_ends(body, stamps, inside, own, timeline, periods, reading)
    check_table_size(grid.name, len(parts), len(periods))
    sums = _summed(owners[inside] * len(periods) + places[inside], amounts[inside], len(parts) * len(periods))

    note_repeats(body, reading)
    if found.ends and kinds is not None and store is None:
        note_summed(body.take(kinds == movements.ISSUE), columns, part, reading, found.ends[0])
    note_summed(body, columns, part, reading)
    prices = line_prices(body, columns, named, owners, np.abs(figures.numbers[:, 0]), factors, reading)
    details |= units | ({} if prices is None else {"price": prices})
    details |= read_details(
        body, columns, named, owners, Scale(timeline, len(periods), timeline.unit), reading, of_lines=True
    )
    details["order_lines"] = np.bincount(owners[inside & (amounts > 0)], minlength=len(parts)).astype(float)
    columns.note_unused(reading)
    keep_spare(body, columns, part, reading, "lines")
    reading.notes.insert(
        noted,
        f"{grid.name} was read as {counted(body.height, 'order line')}, summed per {timeline.unit}: "
        f"{where}, dates in {columns.titles(when)}, {how_many}.",
    )
    ledger = Ledger(parts, timeline, periods, sums.reshape(len(parts), -1), details)
    if not own.dated or own.unit != "day" or _are_totals(days):
        return ledger
    kept = (places >= 0) & (stamps <= (options.as_of or date.max).toordinal())
    # A later receipt or count shows that the export runs on, though nothing was issued.
    end = max(min(timeline.stamp(periods.stop) - 1, date.today().toordinal()), int(stamps.max()))
    last_day = date.fromordinal(int(all_days[all_days <= end].max()))
    return replace(ledger, issued=Requests(owners[kept], stamps[kept], amounts[kept]), last_day=last_day)


def _are_totals(days: Ints) -> bool:
    """All lines are on one day of their month or week, such as the last."""
    if len(days) >= 5000 or (unit := spaced_as(days, fewest=4).unit) == "day":
        return False
    # A slow part may be issued once a month too, but not always in the same week of it.
    return unit == "week" or np.ptp([date.fromordinal(day).day for day in days.tolist()]) < 8


def _cut_strays(body: Grid, own: Timeline, stamps: Ints, keep: Flags, reading: Reading) -> Flags:
    """Far-off lines that --since or --as-of cuts away may be no part's at all, so they must not add one."""
    since, as_of, cut = reading.options.since, reading.options.as_of, np.zeros(body.height, dtype=bool)
    if own.dated and (since or as_of):
        cut[keep] = strays(stamps[keep])
        cut &= (stamps < (since or date.min).toordinal()) | (stamps > (as_of or date.max).toordinal())
        cut &= (keep & ~cut).any()
    if cut.any():
        reading.note(f"Left out, as they are far outside the dates given: {body.name_rows(cut)}.")
    return cut


def _undated(body: Grid, column: int, undated: Flags, reading: Reading) -> Flags:
    if undated.any():
        if reading.options.bad_cells == "refuse":
            raise ReadError(
                f"{body.holds(int(undated.argmax()), column)} where a date belongs. Type one such as 2025-03-31. "
                "To leave such lines out, give --bad-cells blank.",
                ask("bad_cells", blank="Leave such lines out"),
            )
        reading.note(f"Left out, having no date: {body.name_rows(undated)}.")
    return undated


def _returned(body: Grid, columns: Columns, reading: Reading) -> Floats | float:
    """Returns that have a column of their own."""
    for at in columns.with_role("returned")[:1]:
        figures = read_figures(body, [at], reading)
        if reading.options.returns != "ignore" and figures.bad.sum() < (~np.isnan(figures.numbers)).sum():
            check_quantities(body, [at], figures, reading)
            reading.note(f"{columns.title(columns.take(at))} was netted off. To ignore it, give --returns ignore.")
            return np.abs(np.nan_to_num(figures.numbers[:, 0]))
    return 0.0


def _timelines(own: Timeline, days: Ints, name: str, reading: Reading) -> tuple[Timeline, Timeline]:
    """What each date stands for, and what to sum by. Dates that all start a week or a month stand for it."""
    asked = reading.options.period
    if own.unit == "day" and own.dated:
        spaced = spaced_as(days, fewest=4) if len(days) < 5000 else own
        regular = len(days) >= (8 if spaced.unit == "week" else 4)
        starts = all(date.fromordinal(day).day == 1 for day in days[:500].tolist())
        if not (regular and (spaced.unit == "week" or starts) and asked in (None, spaced.unit)):
            return Timeline("month") if starts and regular and asked == "month" else own, Timeline(
                cast(PeriodUnit, asked or "month")
            )
        own = spaced
        if own.unit != "month" and not asked:
            reading.note(f"The dates are whole {own.unit}s apart, so that is the period. For another, give --period.")
    return own, asked_timeline(own, name, reading)


def _note_ends(
    body: Grid, stamps: Ints, inside: Flags, own: Timeline, timeline: Timeline, periods: range, reading: Reading
) -> None:
    options = reading.options
    if not inside.all():
        reading.note(
            f"Left out of the totals, as they fall in an unfinished {timeline.unit} or outside the dates given: "
            f"{counted(int((~inside).sum()), 'line')} ({body.name_rows(~inside)})."
        )
    if len(idle := np.setdiff1d(periods, timeline.periods(stamps[inside]))):
        names = listed([timeline.name(period) for period in idle[:6].tolist()], total=len(idle))
        reading.note(f"No line at all, and taken as zero: {names}.")
    if not timeline.dated:
        return
    first, last = int(stamps[inside].min()), int(stamps[inside].max())
    after = last + 7 if own.unit == "week" else own.stamp(own.period(last) + 1)
    if not options.as_of and own.unit != timeline.unit and timeline.period(after) == periods[-1]:
        reading.note(
            f"The last line is from {own.name(own.period(last))}, so {timeline.name(periods[-1])} may be unfinished, "
            "which would make forecasts from totals low. It was kept. To leave it out, give --as-of with the day of "
            "the export."
        )
    before = first - timeline.stamp(periods[0])
    usual_gap = max(last - first, 30) / inside.sum()
    if not options.since and own.unit == "day" and before > max(3, 10 * usual_gap):
        reading.note(
            f"The first line is from {own.name(first)}, so {timeline.name(periods[0])} may be incomplete. "
            "To leave it out, give --since."
        )
    if last > date.today().toordinal() + 3:
        reading.note(f"The lines run on to {own.name(own.period(last))}, in the future. To cut them off, give --as-of.")


def _summed(places: Ints, amounts: Floats, size: int) -> Floats:
    sums = np.asarray(np.bincount(places, amounts, size), dtype=float)
    # 0.1 + 0.2 - 0.3 must leave no demand behind.
    sums[places[np.abs(sums[places]) < 1e-12 * np.abs(amounts)]] = 0
    return sums
