"""Which columns of a list hold its dates, and each line's date."""

from collections import Counter
from typing import cast

import numpy as np

from spfc_udfs.engine.arrays import Flags, Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.layout import date_columns, unsure_date_columns
from spfc_udfs.tables.layout.period_order import fits_year, holds_years, year_in
from spfc_udfs.tables.model import PeriodUnit, ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Cell, Codes, Grid, as_text
from spfc_udfs.tables.values.dates import read_labels
from spfc_udfs.tables.values.day_codes import as_days, code_readings
from spfc_udfs.tables.values.labels import Label, any_label, label, without_time
from spfc_udfs.tables.values.timeline import Timeline
from spfc_udfs.tables.values.words import mentions_total, role


def date_columns_of(columns: Columns, start: int, reading: Reading) -> list[int]:
    """One column, or a year's followed by a month's, a week's or a quarter's, and perhaps a day's."""
    grid = columns.grid

    def first_label(at: int) -> Label | None:
        if coded := code_readings(grid.sample(at, start, 50)):
            return any_label(next(iter(next(iter(coded.values())).values())))
        labels = [any_label(cell) for cell in grid.sample(at, start, 50)]
        found = [label for label in labels if label]
        return found[0] if 2 * len(found) > len(labels) else None

    if reading.options.date_column:
        titled = [columns.named(reading.options.date_column, "--date-column")]
    else:
        names = ("date", "day", "week", "month", "quarter")
        titled = [at for name in names for at in columns.with_role(name) if first_label(at)]
    full = [at for at in titled if (found := first_label(at)) and found.year]
    if not titled:
        full = [at for at in date_columns(grid, start) if at not in columns.used]
        full = full or [at for at in unsure_date_columns(grid, start) if at not in columns.used]
    rivals = [at for at in full if role(columns.headers[at]) == role(columns.headers[full[0]])]
    if any((grid.codes[start:, at] != grid.codes[start:, full[0]]).any() for at in rivals[1:]):
        raise ReadError(
            f"{grid.name} has several columns of dates: {columns.titles(rivals)}. Give --date-column.",
            columns.which("date_column", rivals),
        )
    if not reading.options.date_column and full:
        _check_changing(columns, start, full[0])
    if len(full) > 1:
        reading.note(f"The dates are those in {columns.title(full[0])}. For another column, give --date-column.")
    years, chosen = columns.with_role("year")[:1], full[:1]
    if not chosen and not years:
        unknown = [at for at in columns.free() if not columns.role(at) and at not in titled]
        years = [at for at in unknown if holds_years(columns.headers[at], grid.sample(at, start, 5000))][:1]
    if not chosen and years:
        days, months = columns.with_role("day")[:1], columns.with_role("month")[:1]
        within = [at for at in titled if at not in days + years]
        chosen = years + (months + days if days and months else within[:1])
    if not (chosen := chosen or titled[:1] or columns.with_role("date")[:1]):
        raise ReadError(
            f"{grid.name} has no column of dates. Give --date-column, or check --layout.",
            columns.which("date_column", columns.free()),
        )
    return [columns.take(at) for at in chosen]


def _check_changing(columns: Columns, start: int, chosen: int) -> None:
    """The day of the export, or of the part's creation, dates no line."""
    codes = columns.grid.codes[start : start + 20_000]
    others = [
        at
        for at in date_columns(columns.grid.take(slice(start + 200)), start)
        if at != chosen and at not in columns.used
    ]
    if not others or len(codes) < 6:
        return

    def kinds(*which: int) -> int:
        return len(np.unique(codes[:, which], axis=0))

    for leader in [None, *columns.with_role("part")[:1]]:
        fixed = 1 if leader is None else kinds(leader)
        own = () if leader is None else (leader,)
        if kinds(*own, chosen) == fixed and (changing := [at for at in others if kinds(*own, at) > 1.5 * fixed]):
            raise ReadError(
                f"{columns.title(chosen)} in {columns.grid.name} may not date the lines, as it is always the same"
                f"{' for a part' * (leader is not None)}. Name the dates with --date-column: "
                f"{columns.titles([*changing, chosen])}.",
                columns.which("date_column", [*changing, chosen]),
            )


def line_dates(body: Grid, columns: Columns, when: list[int], reading: Reading) -> tuple[Timeline, Ints, Flags]:
    """What the dates count in, each line's stamp, and whether it has one."""
    unit = columns.role(when[-1])
    if len(when) > 1:
        combinations, inverse = np.unique(body.codes[:, when], axis=0, return_inverse=True)
        lines = [[body.values[code] for code in codes] for codes in combinations.tolist()]
        if unit not in ("month", "week", "quarter", "day"):
            highest = max((found.number for line in lines if (found := any_label(line[1]))), default=0)
            unit = "week" if highest > 13 else "month"
        labels = [_combined(cells, unit) for cells in lines]
        positions = inverse.ravel().astype(np.int32)
    else:
        cells, positions = body.distinct(body.codes[:, when[0]])
        # Each line may have a time of its own, but there are few days.
        days = list(map(without_time, cells))
        cells = list(dict.fromkeys(days))
        positions = np.fromiter(map({day: at for at, day in enumerate(cells)}.__getitem__, days), np.int32)[positions]
        # A column headed Week settles what 2025-07 is.
        weeks = unit == "week"

        def holds(at: int) -> str:
            return body.holds(int((positions == at).argmax()), when[0])

        labels = read_labels(cells if weeks else as_days(cells, holds, reading), holds, reading, weeks=weeks)

    distinct = Counter(labels)
    usable = [found for found in distinct if found and not (found.measure and mentions_total(f"x {found.measure}"))]
    kinds = Counter((found.unit, found.year is not None) for found in usable)
    if ("day", True) in kinds and ("month", True) in kinds:
        kinds = Counter({("month", True): 1} if kinds["month", True] >= kinds["day", True] / 3 else {("day", True): 1})
    (kind, dated), _ = max(kinds.items(), key=lambda item: (item[0][1], item[1]), default=(("day", True), 0))
    fitting = {kind, "day"} if kind == "month" and dated else {kind}
    stamps = {x: x.first_day() for x in usable if x.unit in fitting and (x.year is not None) == dated}
    if not dated and kind in ("month", "quarter") and any(x.sure and not x.measure for x in stamps) and len(when) == 1:
        _check_one_year(body, when[0], positions, labels, reading)
    if not dated:
        kind = unit if kind == "period" and unit in ("day", "week", "month", "quarter") else kind
        reading.note("The periods have no dates. They were taken in the order of their numbers.")
    by_line = np.array([stamps.get(each, np.nan) if each else np.nan for each in labels], dtype=float)[positions]
    return Timeline(cast(PeriodUnit, kind), dated), np.nan_to_num(by_line).astype(np.int64), ~np.isnan(by_line)


def _check_one_year(body: Grid, column: int, positions: Codes, labels: list[Label | None], reading: Reading) -> None:
    """Lines that say only Jan or Dec could be from any year."""
    if reading.options.period_order != "oldest-first":
        row = int(np.array([found is not None for found in labels])[positions].argmax())
        raise ReadError(
            f"{body.holds(row, column)} with no year, so the order of the periods is unknown. Add a column Year. "
            "If all are from one calendar year, give --period-order oldest-first.",
            ask("period_order", oldest_first="All are from one calendar year"),
        )


def _combined(cells: list[Cell], unit: str) -> Label | None:
    year, within = year_in(cells[0]), any_label(cells[1])
    if year is None or within is None or within.year is not None or within.measure:
        return None
    if len(cells) == 3:
        return label(f"{year}-{within.number}-{as_text(cells[2])}", "ymd")
    unit = unit if within.unit == "period" else within.unit
    return Label(unit, year, within.number) if fits_year(unit, within.number) else None
