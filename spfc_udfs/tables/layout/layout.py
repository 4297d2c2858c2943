"""Where a sheet's table starts, and whether it has a part per row, a part per column or order lines."""

import re
from dataclasses import dataclass

import numpy as np

from spfc_udfs.tables.layout.blocks import names_a_part
from spfc_udfs.tables.layout.deep_header import as_one_header
from spfc_udfs.tables.layout.period_headers import period_group
from spfc_udfs.tables.layout.period_order import year_in
from spfc_udfs.tables.model import ReadError, ask
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.dates import with_centuries
from spfc_udfs.tables.values.day_codes import code_readings
from spfc_udfs.tables.values.figures import is_number, mostly_numbers
from spfc_udfs.tables.values.labels import Label, any_label
from spfc_udfs.tables.values.timeline import spaced_as
from spfc_udfs.tables.values.words import PERIOD_ROLES, is_flag, mentions_total, role

HEADER_DEPTH = 60  # filled rows in which the header is looked for
_SAMPLE = 300


@dataclass(frozen=True)
class Layout:
    kind: str  # rows, columns or lines
    grid: Grid  # turned, for parts in columns
    header: int  # -1 where there is none
    likely: bool = True  # False for a table that has the shape, but no known headers


@dataclass(frozen=True)
class _Periods:
    row: int
    labels: list[Label]

    @property
    def sure(self) -> bool:
        return any(label.sure for label in self.labels)

    @property
    def dated(self) -> bool:
        return self.labels[0].year is not None

    @property
    def weight(self) -> tuple[bool, bool, bool]:
        return len(self.labels) > 2 or (self.sure and self.dated), self.sure, self.dated


def find_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    if grid.height < (1 if options.header_row == 0 else 2) or grid.width < 2:
        return None
    top, asked = first_broad_row(grid), options.layout
    tops = list(range(min(grid.height - 1, HEADER_DEPTH)))
    if options.header_row is not None:
        top = row_numbered(grid, options.header_row)
        tops = [top] if top >= 0 else []
    if asked in (None, "rows") and (deep := as_one_header(grid, tops)):
        return Layout("rows", *deep)
    if asked in (None, "lines"):
        for row in tops:
            if _heads_lines(grid, row, options):
                return Layout("lines", grid, row)
    turned = grid.take(slice(max(top, 0), None)).turn()
    if (
        top >= 0
        and role(grid.cell(top, -1))[0] in PERIOD_ROLES
        and not any(role(c)[0] in PERIOD_ROLES for c in grid.row(top)[:-1])
    ):
        turned = turned.take(np.roll(np.arange(turned.height), 1))  # the periods are in the last column
    across = _period_row(grid, tops) if asked in (None, "rows") else None
    down = _period_column(turned) if asked in (None, "columns") and top >= 0 else None
    if down and not asked and not _runs_down(turned, across, down):
        down = None
    if across and not down:
        return Layout("rows", grid, across.row)
    if down:
        return Layout("columns", turned, down.row)
    if asked == "columns":
        return Layout("columns", turned, 0 if top >= 0 else -1)
    if asked == "lines" or (asked is None and date_columns(grid, top + 1) and grid.width > 2):
        dates = date_columns(grid, top + 1)
        headless = options.header_row is None and any(any_label(grid.cell(top, at)) for at in dates)
        return Layout("lines", grid, top - 1 if headless and top == 0 else top, likely=False)
    numeric = sum(mostly_numbers(grid.sample(at, top + 1)) for at in range(1, min(grid.width, _SAMPLE)))
    return Layout("rows", grid, top, likely=False) if asked or numeric > 1 else None


def first_broad_row(grid: Grid) -> int:
    """Titles fill a cell or two; a header fills most of the table's width."""
    filled = (grid.codes[: HEADER_DEPTH + _SAMPLE] != 0).sum(axis=1)
    broad = filled >= max(0.6 * filled.max(), 2)
    for row in np.flatnonzero(broad[:-1]).tolist():
        if not any(as_text(cell).endswith(":") for cell in grid.row(row)[:3]):
            return row
    return int(broad.argmax())


def date_columns(grid: Grid, start: int) -> list[int]:
    """The columns whose cells are plainly dates."""
    found = []
    for at in range(min(grid.width, _SAMPLE)):
        labels = [any_label(cell) for cell in grid.sample(at, start, 50)]
        if 2 * sum(bool(label and label.sure and label.year and not label.measure) for label in labels) > len(labels):
            found.append(at)
    return found


def unsure_date_columns(grid: Grid, start: int) -> list[int]:
    """The columns of numbers such as 20250114 or 125014 that are all days, over some weeks, under an unknown header."""
    found = []
    for at in range(min(grid.width, _SAMPLE)):
        if start and role(grid.cell(start - 1, at))[0]:
            continue
        cells = list(dict.fromkeys(grid.sample(at, start)))
        plain = [x.number for cell in cells if (x := any_label(cell)) and x.unit == "day"]
        coded = [[day.toordinal() for day in days.values()] for days in code_readings(cells).values()]
        if len(cells) > 3 and any(
            len(days) >= 0.9 * len(cells) and 27 < np.ptp(days) < 7500 for days in [plain, *coded]
        ):
            found.append(at)
    return found


def row_numbered(grid: Grid, number: int) -> int:
    if number and number not in grid.rows[:-1]:
        raise ReadError(f"{grid.name} has no table with its headers in row {number}. Check --header-row.")
    return int(np.searchsorted(grid.rows, number)) if number else -1


def _heads_lines(grid: Grid, row: int, options: ReadOptions) -> bool:
    cells = grid.row(row)[:_SAMPLE]
    named = {options.date_column: "date", options.part_column: "part", options.quantity_column: "quantity"}
    named = {name.casefold(): meaning for name, meaning in named.items() if name}
    roles = [named.get(as_text(cell).casefold()) or role(cell)[0] for cell in cells]
    if named and row == first_broad_row(grid) and all(isinstance(cell, str | None) for cell in cells):
        roles = [named.get(grid.column_name(at).casefold(), meaning) for at, meaning in enumerate(roles)]
    dates = [at for at, name in enumerate(roles) if name in PERIOD_ROLES]
    named_fully = {"part", "quantity"} <= set(roles)
    if not (dates or named_fully) or len(period_group(list(map(any_label, cells)))) > 1 + ("quantity" in roles):
        return False
    if not dates:
        return (
            roles.count("quantity") == 1
            and not date_columns(grid, row + 1)
            and bool(unsure_date_columns(grid, row + 1))
        )
    if "part" not in roles and not _lines_without_a_part(grid, row, roles, dates):
        return False
    samples = [grid.sample(at, row + 1, 50) for at in dates]
    return named_fully or any(
        2 * sum(any_label(cell) is not None for cell in cells) > len(cells) or code_readings(cells) for cells in samples
    )


def _lines_without_a_part(grid: Grid, row: int, roles: list[str], dates: list[int]) -> bool:
    """The part may be under an unknown header, or head its lines, or be the only one."""
    headers, days = grid.row(row), grid.sample(dates[0], row + 1, 5000)
    once = len(set(days)) == len(days)
    coded = [at for at, name in enumerate(roles) if name == "quantity" and re.search("[0-9]", as_text(headers[at]))]
    if len(coded) > 1 and once:  # QTY_K1 and QTY_K2 are two parts
        return False
    others = sum(cell is not None for cell in headers) - len(dates)
    if "quantity" in roles and len(roles) > len(dates) + 1:
        return True
    if others != 1:
        return False
    if any(names_a_part(grid.row(near)) for near in range(max(row - 3, 0), row + 2)) or code_readings(days):
        return True
    labels = [found for cell in days if (found := any_label(cell)) and found.unit == "day"]
    return len(set(labels)) < len(labels) and spaced_as(np.array([x.number for x in labels])).unit == "day"


def _period_row(grid: Grid, tops: list[int]) -> _Periods | None:
    """The row with the most labels that are plainly periods; else a row of numbers at the top of the table."""
    broad, found = first_broad_row(grid), []
    for row in tops:
        cells = grid.row(row)[: 4 * _SAMPLE]
        cells[1:] = with_centuries(cells[1:])
        labels = [any_label(cell) for cell in cells]
        # A corner is never a period, though the part there may look like one.
        group = period_group([None, *labels[1:]])
        periods = _Periods(row, [label for at in group if (label := labels[at])])
        if not group or not _numbers_below(grid, row, group):
            continue
        titled = any(role(cell)[0] == "part" for cell in cells[: group[0]])
        if not (titled or (periods.sure and periods.dated)) and len(group) < min(
            6, _strangers(cells, labels, group) + 1
        ):
            continue
        if periods.sure:
            lone = len(group) < 3 and (
                row < broad - (len(group) > 1) or group[-1] - group[0] > 1 or len(cells) > 12 + len(group)
            )
            if not lone or (row >= broad - 1 and titled):
                found.append(periods)
        elif not any(above.sure and above.row >= broad for above in found):
            at_top = len(tops) == 1 or _nothing_counted_above(grid, row, broad)
            if at_top and _orderly(grid, periods, cells[: group[0]]):
                found.append(periods)
    return max(
        found,
        key=lambda periods: (len(periods.labels), periods.labels[0].unit != "year", periods.dated, periods.sure),
        default=None,
    )


def _period_column(turned: Grid) -> _Periods | None:
    """Periods down the side, each once, with nothing but numbers beside them."""
    sample = turned.take_columns(slice(4 * _SAMPLE))
    found = []
    for row in range(min(turned.height - 1, 4)):
        cells = with_centuries(sample.row(row)[1:])
        labels = [any_label(cell) for cell in cells]
        group = period_group(labels)
        periods = _Periods(row, [label for at in group if (label := labels[at])])
        if len(group) <= _strangers(cells, labels, group) or len(group) < min(2, len(cells)):
            continue
        if periods.sure:
            repeats = periods.dated and len({cells[at] for at in group}) < 0.9 * len(group)
        else:
            repeats = not _orderly(sample, periods, [None]) or (
                row > 0 and role(sample.cell(row, 0))[0] not in PERIOD_ROLES
            )
            repeats |= periods.labels[0].unit == "year" and len({cells[at] for at in group}) < 0.9 * len(group)
        others = [at for at in range(min(turned.height, 20)) if at != row and role(turned.cell(at, 0))[0] != "comment"]
        beside = [[sample.cell(other, at + 1) for at in group[:50]] for other in others]
        text = any(all(map(_is_text, line)) and not (periods.dated and is_flag(line)) for line in beside)
        if not repeats and not text:
            found.append(periods)
    return max(found, key=lambda p: (p.labels[0].unit not in ("year", "quarter"), p.sure, p.dated), default=None)


def _is_text(cell: Cell) -> bool:
    """Neither a quantity nor a second way to write the period."""
    label = any_label(cell)
    return isinstance(cell, str) and not is_number(cell) and not (label and label.sure and not label.measure)


def _strangers(cells: list[Cell], labels: list[Label | None], group: list[int]) -> int:
    """How many cells beside the periods are neither totals, years, known headers nor sentences."""
    others = [(cells[at], labels[at]) for at in set(range(len(cells))) - set(group) if cells[at] is not None]
    return sum(
        not (
            mentions_total(cell)
            or role(cell)[0]
            or as_text(cell).count(" ") > 1
            or (x and x.unit in ("year", "quarter"))
        )
        for cell, x in others
    )


def _numbers_below(grid: Grid, row: int, columns: list[int]) -> bool:
    cells = [cell for at in columns[:12] for cell in grid.take(slice(row + 1, row + _SAMPLE)).sample(at, most=20)]
    dates = sum(bool((label := any_label(cell)) and label.sure) for cell in cells if not is_number(cell))
    return not cells or (2 * dates < len(cells) and (any(map(is_number, cells)) or len(columns) > 2))


def _nothing_counted_above(grid: Grid, row: int, broad: int) -> bool:
    above = [cell for upper in range(broad, row) for cell in grid.row(upper)[1:] if is_number(cell)]
    pairs = zip(grid.row(broad), grid.row(row), strict=True)
    has_part = row > broad and any(role(top)[0] == "part" and own and not role(own)[0] for top, own in pairs)
    return broad <= row <= broad + 2 and all(map(year_in, above)) and not has_part


def _orderly(grid: Grid, periods: _Periods, corner: list[Cell]) -> bool:
    """Whether numbers are periods rather than one part's quantities."""
    labels, numbers = periods.labels, np.array([label.first_day() for label in periods.labels])
    titled = all(cell is None for cell in corner) or any(role(cell)[0] for cell in corner)
    if len(labels) < (1 if titled else 3 if periods.dated else 4):
        return False
    if periods.dated or labels[0].measure or labels[0].unit != "period":
        return titled or len(set(numbers.tolist())) == len(labels)
    if periods.row and any(map(year_in, grid.row(periods.row - 1))):
        return bool(numbers.max() <= 53)
    distinct = np.unique(numbers)
    return bool(len(distinct) == len(numbers) and np.ptp(numbers) < 2 * len(numbers)) or (
        titled and len(distinct) > 3 and np.median(np.abs(np.diff(numbers))) == 1 and numbers.min() > 0
    )


def _runs_down(turned: Grid, across: _Periods | None, down: _Periods) -> bool:
    """Part numbers can look like periods too, so the corner's word and the plainer labels decide."""
    corner = [role(cell)[0] for cell in turned.take(slice(down.row + 1)).sample(0)] or [""]
    says_periods, says_parts = corner[-1] in PERIOD_ROLES, "part" in corner
    if across is None:
        return down.sure or (not says_parts and (says_periods or down.dated))
    if says_periods or says_parts:
        return across.weight < (True, True, True) if says_periods else down.sure and not across.sure
    if across.weight == down.weight == (True, False, False):
        raise ReadError(
            f"{turned.name} is numbered both across row {turned.columns[0]} and down its side, so either could be the "
            "periods. Give --layout rows for a part per row, or --layout columns for a part per column.",
            ask("layout", rows="A part per row", columns="A part per column"),
        )
    return down.weight > across.weight
