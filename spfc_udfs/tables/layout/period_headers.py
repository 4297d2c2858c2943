"""Which columns of a table are its periods, under one header row or several."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from spfc_udfs.cells.errors import error_text
from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.period_order import WHICH_ORDER, in_given_order, place_labels, year_in
from spfc_udfs.tables.model import Question, ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.dates import is_financial, read_labels, with_centuries
from spfc_udfs.tables.values.figures import is_number, mostly_numbers
from spfc_udfs.tables.values.labels import Label, any_label
from spfc_udfs.tables.values.timeline import Timeline
from spfc_udfs.tables.values.words import NOT_DEMAND, PERIOD_ROLES, folded, mentions_total, role

_A_FIGURE = re.compile(r"\b(id|qty|quantity|total|net|cost|amount|weight)\b")


@dataclass(frozen=True)
class PeriodHeader:
    columns: list[int]
    stamps: Ints  # one for each of the columns
    timeline: Timeline
    labels: list[Label]  # empty where the headers are no periods
    body: int  # the first row below the headers


def period_group(labels: list[Label | None]) -> list[int]:
    """The positions of the largest group of like labels. "Total 2024" and "Stock 31.12.2025" stand alone."""
    groups = defaultdict(list)
    for at, label in enumerate(labels):
        if label and not (label.measure and (mentions_total(f"x {label.measure}") or role(label.measure)[0] == "part")):
            calendar = label.year and label.unit in ("day", "month", "month or week")
            groups["calendar" if calendar else (label.unit, label.year is None)].append((at, label))
    candidates: list[list[tuple[int, Label]]] = [[]]
    for group in groups.values():
        measures = Counter(label.measure for _, label in group)
        candidates.append([(at, label) for at, label in group if not label.measure or measures[label.measure] > 1])
    best = max(candidates, key=lambda group: (len(group), any(label.sure for _, label in group)))
    return [at for at, _ in best]


def stacked_headers(grid: Grid, header: int) -> list[Cell]:
    """A header that is merged over several rows stands in the top one, and "Qty" may stand below its month."""
    headers: list[Cell] = grid.row(header) if header >= 0 else [None] * grid.width
    for row in range(header - 1, max(header - 3, -1), -1):
        if (grid.codes[row] != 0).sum() > 1:
            usable = [cell if role(cell)[0] or mentions_total(cell) else None for cell in grid.row(row)]
            headers = [upper if own is None else own for own, upper in zip(headers, usable, strict=True)]
    return headers


def find_periods(columns: Columns, header: int, reading: Reading, labelled: bool = True) -> PeriodHeader:
    """Unless `labelled`, numbers in the header row may be the first part's quantities."""
    grid = columns.grid
    cells = with_centuries([None if at in columns.used else cell for at, cell in enumerate(columns.headers)], reading)
    cells = _without_copy_numbers(cells)
    likely = period_group([any_label(cell) for cell in cells])
    if not (likely and labelled) or (
        reading.options.period_order and len(likely) < len(_unexplained(columns, header)) / 2
    ):
        return _unlabelled(columns, header, reading)

    labels: dict[int, Label] = {}
    read = read_labels(
        [cells[at] for at in likely], lambda at: grid.holds(header, likely[at]), reading, keep_worded=True
    )
    for at, label in zip(likely, read, strict=True):
        if label is None:
            raise ReadError(f"{grid.holds(header, at)}, which is no date in the order given. Check --date-order.")
        labels[at] = label
    body = header + 1
    if _is_measure_row(grid, body, likely):
        labels, body = _measures_below(columns, body, labels), body + 1
    elif _numbers_the_periods(grid, body, likely):
        reading.note(f"Left out, as it only numbers the periods: {grid.row_word} {grid.row_name(body)}.")
        body += 1
    labels = _measures_above(grid, header, labels)
    _check_between(columns, body, labels)
    chosen = _demand_columns(columns, labels, reading)
    columns.used.update(labels)

    own, years = [labels[at] for at in chosen], _years(grid, header, chosen)
    if not any(years):
        _check_year_labels(grid, header, chosen, own, reading)
    placed = own
    if all(labels[at].unit == "month" and is_financial(cells[at]) for at in chosen):
        # Oct FY24 comes before Jan FY24, so the months' own order must decide.
        placed, years = [label._replace(year=None) for label in own], [label.year for label in own]
    timeline, stamps = place_labels(
        placed, years, lambda at: grid.holds(header, chosen[at]), reading, lambda at: columns.leave_out(chosen[at])
    )
    return PeriodHeader(chosen, stamps, timeline, own, body)


def _without_copy_numbers(cells: list[Cell]) -> list[Cell]:
    """Excel's tables and other tools keep headers apart by numbering them: the second Jan is Jan2, Jan.1 or Jan_1."""
    months = {cell for cell in cells if isinstance(cell, str) and cell.isalpha() and any_label(cell)}
    if len(months) < 12:
        return cells
    stems = [re.sub(r"[._]?\d{1,2}$", "", cell) if isinstance(cell, str) else cell for cell in cells]
    return [stem if stem in months else cell for cell, stem in zip(cells, stems, strict=True)]


def _unexplained(columns: Columns, header: int) -> list[int]:
    """The columns of numbers whose header does not say that they are something else."""
    found = []
    for at in columns.free():
        sample, title = columns.grid.sample(at, header + 1), columns.headers[at]
        if role(title)[0] in ("", "quantity") and not mentions_total(title) and (not sample or mostly_numbers(sample)):
            found.append(at)
    return found


def _unlabelled(columns: Columns, header: int, reading: Reading) -> PeriodHeader:
    # Unless another column is known to hold the part numbers, the first one does.
    chosen = [
        at for at in _unexplained(columns, header) if at or columns.with_role("part") or reading.options.part_column
    ]
    if not chosen:
        raise ReadError(f"{columns.grid.name} has no {columns.grid.column_word} of quantities. Check --header-row.")
    chosen = _one_family(columns, chosen, reading)
    if header >= 0 and not reading.options.period_order:
        words = [columns.words(at) for at in chosen]
        if any(map(_A_FIGURE.search, words)) and not re.search("[0-9]", "".join(words)) and len(words) < 12:
            raise ReadError(
                f"{columns.grid.name} has no dates: not in a column, and not above {columns.titles(chosen)}. "
                "Export it with a date on each line. If it is the parts table, give it as --parts."
            )
        raise ReadError(
            f"{columns.grid.holds(header, chosen[0])}, which is not a known date or period, so the order of the "
            "periods is unknown. Head them with dates, or give --period-order oldest-first or --period-order "
            "newest-first. If the periods run down the side, give --layout columns; with no headers, --header-row 0.",
            WHICH_ORDER,
        )
    columns.used.update(chosen)
    return PeriodHeader(chosen, in_given_order(len(chosen), reading), Timeline("period", dated=False), [], header + 1)


def _one_family(columns: Columns, numeric: list[int], reading: Reading) -> list[int]:
    """Where headers are numbered, as in Usage 01 to Usage 12, other columns of numbers are no periods."""
    families = defaultdict(list)
    for at in numeric:
        text = as_text(columns.headers[at])
        families[folded(re.sub("[0-9]+", " ", text)) if re.search("[0-9]", text) else f"#{at}"].append(at)
    large = {name: found for name, found in families.items() if 2 * len(found) >= max(*map(len, families.values()), 6)}
    asked = reading.options.quantity_column
    if len(large) > 1 and folded(asked or "") not in large:
        raise ReadError(
            f"{columns.grid.name} has several figures for each period: {listed(list(large))}. "
            "Name the demand with --quantity-column.",
            Question(
                "quantity_column", [replace(columns.choice(x[0]), label=name, value=name) for name, x in large.items()]
            ),
        )
    return large.get(folded(asked or "")) or next(iter(large.values()), numeric)


def _is_measure_row(grid: Grid, row: int, periods: list[int]) -> bool:
    if row + 1 >= grid.height:
        return False
    cells = grid.row(row)
    below = [cells[at] for at in periods]
    if not all(isinstance(cell, str) and cell[0] != "#" and not is_number(cell) for cell in below):
        return False
    # A part's row of nothing but "n/a" has the part's number in front.
    return all(cell is None or role(cell)[0] or mentions_total(cell) for cell in cells[: periods[0]])


def _numbers_the_periods(grid: Grid, row: int, periods: list[int]) -> bool:
    if row + 1 >= grid.height or len(periods) < 3 or not periods[0]:
        return False
    cells = grid.row(row)
    counts = [as_text(cells[at]) for at in periods] == [str(number + 1) for number in range(len(periods))]
    return counts and all(cell is None or role(cell)[0] in PERIOD_ROLES for cell in cells[: periods[0]])


def _measures_below(columns: Columns, row: int, labels: dict[int, Label]) -> dict[int, Label]:
    """Each period is merged over its Qty and its Value."""
    found, current = {}, None
    for at, cell in enumerate(columns.grid.row(row)):
        current = labels.get(at, current if columns.headers[at] is None else None)
        if current and cell is not None and at not in columns.used:
            found[at] = current._replace(measure=folded(as_text(cell)))
        elif columns.headers[at] is None:
            columns.headers[at] = cell
    return found


def _measures_above(grid: Grid, header: int, labels: dict[int, Label]) -> dict[int, Label]:
    """Actual is merged over some periods, and Forecast over others."""
    for row in range(max(header - 2, 0), header):
        cells = {at: grid.cell(row, at) for at in labels}
        words = {at: folded(cell) for at, cell in cells.items() if isinstance(cell, str)}
        if any(map(NOT_DEMAND.match, words.values())) and (len(set(words.values())) > 1 or min(words) > min(labels)):
            current, measured = "", {}
            for at, label in labels.items():
                current = words.get(at, current)
                measured[at] = label._replace(measure=current)
            return measured
    return labels


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d]", "a", re.sub(r"\d", "9", text))


def _check_between(columns: Columns, body: int, labels: dict[int, Label]) -> None:
    """A mistyped period must not drop out of the history."""
    grid, unit = columns.grid, next(iter(labels.values())).unit
    shapes = {_shape(as_text(columns.headers[at])) for at, label in labels.items() if label.year}
    for at in columns.free():
        title = columns.headers[at]
        if at in labels or mentions_total(title) or role(title)[0] or not mostly_numbers(grid.sample(at, body)):
            continue
        other = any_label(title)
        if other and other.unit in ("quarter", "year") and other.unit != unit:
            continue
        alike = isinstance(title, str) and not title.isalpha() and _shape(title) in shapes
        if min(labels) < at < max(labels) or error_text(title) or (alike and at in (min(labels) - 1, max(labels) + 1)):
            row = max((row for row in range(body) if grid.cell(row, at) == title), default=body - 1)
            raise ReadError(
                f"{grid.holds(row, at)}, among the periods but not like them. Correct it. "
                f"If it is no period, give --ignore-column {grid.column_name(at)}.",
                columns.leave_out(at),
            )


def _demand_columns(columns: Columns, labels: dict[int, Label], reading: Reading) -> list[int]:
    measures = list(dict.fromkeys(label.measure for label in labels.values()))
    asked = reading.options.quantity_column
    # A few columns such as Reserve 1 to Reserve 3 are no series beside many periods.
    counts = Counter(label.measure for label in labels.values())
    series = [x for x in measures if not x or role(x)[0] == "quantity" or 2 * counts[x] > max(counts.values())]
    series = measures if any(label.year for label in labels.values()) else series
    kept = [measure for measure in series if not NOT_DEMAND.match(measure)] or series
    periods = [label[:3] for label in labels.values() if label.measure in kept]
    if asked:
        kept = [measure for measure in measures if measure == folded(asked)]
    elif len(kept) > 1 and len(set(periods)) < len(periods):
        kept = [measure for measure in kept if not measure or role(measure)[0] == "quantity"]
        kept = kept if len(kept) == 1 else []
    if asked and not kept and len(measures) == 1:
        raise ReadError(
            f"{columns.grid.name} has a {columns.grid.column_word} for each period, so --quantity-column {asked} "
            "cannot be followed. Leave it out. For order lines, give --layout lines."
        )
    if not kept:
        firsts = {measure: next(at for at in labels if labels[at].measure == measure) for measure in measures}
        raise ReadError(
            f"{columns.grid.name} has several figures for each period: {listed(measures)}. "
            "Name the demand with --quantity-column.",
            Question(
                "quantity_column", [replace(columns.choice(at), label=x, value=x) for x, at in firsts.items() if x]
            ),
        )
    if left := [f"'{measure}'" for measure in measures if measure not in kept]:
        reading.note(f"The periods marked {listed(left)} were left out, as they are not the demand.")
    if any(map(NOT_DEMAND.match, kept)):
        reading.note(f"The periods are marked '{kept[0]}'. They were read as demand; check that they are.")
    return [at for at, label in labels.items() if label.measure in kept]


def _year_among_words(cell: Cell) -> int | None:
    """2025 год, Consumption 2025."""
    numbers = re.findall(r"[0-9]+", as_text(cell)[:60])
    return year_in(numbers[0]) if len(numbers) == 1 and not mentions_total(cell) else None


def _check_year_labels(grid: Grid, header: int, chosen: list[int], labels: list[Label], reading: Reading) -> None:
    """Months that repeat under headings such as This year and Last year may run either way."""
    numbers = [label.number for label in labels]
    if reading.options.period_order or header < 1 or labels[0].year or len(set(numbers)) == len(numbers):
        return
    starts = [at for at, number in zip(chosen, numbers, strict=True) if number == numbers[0]]
    above = [as_text(grid.cell(header - 1, at)) for at in starts]
    counts = [int(found[0]) for text in above if (found := re.search("[0-9]+", text))]
    if all(above) and len(set(above)) > 1 and not (len(counts) == len(above) and counts == sorted(counts)):
        raise ReadError(
            f"{grid.holds(header - 1, starts[0])}, which is no year, so the order of the years is unknown. Put years "
            "there, or give --period-order oldest-first or --period-order newest-year-first.",
            ask(
                "period_order", oldest_first=f"{above[0]} is the oldest", newest_year_first=f"{above[0]} is the newest"
            ),
        )


def _years(grid: Grid, header: int, chosen: list[int]) -> list[int | None]:
    """Each period's year, from a row above, or from a year that leads its months as in a compact pivot table."""
    for row in [*range(header - 1, max(header - 4, -1), -1), header]:
        years = [year_in(cell) or (None if row == header else _year_among_words(cell)) for cell in grid.row(row)]
        if row < header and sum(map(bool, years[chosen[0] :])) < 2:  # a title may name any year
            years = list(map(year_in, grid.row(row)))
        if row == header and not (chosen[0] and any(years[max(chosen[0] - 2, 0) : chosen[0]])):
            break
        if any(years[: chosen[-1] + 1]) and (
            row == header or any(years[chosen[0] :]) or years.count(None) == len(years) - 1
        ):
            latest = np.maximum.accumulate([at if year else 0 for at, year in enumerate(years)])
            return [years[latest[at]] for at in chosen]
    return [None] * len(chosen)
