"""In a table with a part per column, the columns that are no part's: flags, prices and other measurements."""

import re
from dataclasses import replace

import numpy as np

from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.layout import Layout
from spfc_udfs.tables.model import Choice, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Cell
from spfc_udfs.tables.values.figures import both_ways, is_number
from spfc_udfs.tables.values.words import FLAG, MEASURE, NOT_DEMAND, is_flag, role


def parts_only(layout: Layout, reading: Reading) -> tuple[Layout, Reading]:
    """Also obeys the options that name an upright column, and gives the reading without them."""
    options, upright = reading.options, layout.grid.turn()
    if not layout.grid.turned or layout.header < 0:
        return layout, reading
    columns, first = Columns(upright, upright.row(0)), layout.header + 1
    if options.date_column and (at := columns.named(options.date_column, "--date-column")) != layout.header:
        raise ReadError(
            f"{upright.name} has its periods in {columns.title(layout.header)}, not in {columns.title(at)}. "
            "Leave out --date-column. For order lines, give --layout lines."
        )
    options = replace(options, date_column=None)
    ignored = {columns.find(name) for name in options.ignore_column}
    series = [at for at in range(first, upright.width) if at not in ignored]
    asked = columns.find(options.quantity_column) if options.quantity_column else None
    if asked is not None and asked in series:
        dropped, why, options = [x for x in series if x != asked], "as asked", replace(options, quantity_column=None)
    else:
        dropped, why = _not_parts(columns, series, reading), "as they hold marks or measurements, not demand"
    reading = replace(reading, options=options)
    if not dropped or len(dropped) == len(series):
        return layout, reading
    reading.note(f"Left out, {why}: {columns.titles(dropped)}.")
    return replace(layout, grid=layout.grid.take(np.setdiff1d(np.arange(upright.width), dropped))), reading


def _not_parts(columns: Columns, series: list[int], reading: Reading) -> list[int]:
    """A rare part also has nothing but 0 and 1, so the name must agree."""
    names = {at: columns.words(at) for at in series}
    by_name = {name: at for at, name in names.items()}
    # QTY_K1 makes PROMO_K1 and PRICE_K1 facts about K1.
    stems = {at: dict(_stems(name)) for at, name in names.items()}
    counted = {stem: at for at in series for stem, word in stems[at].items() if role(word)[0] == "quantity"}
    dropped, doubtful = [], []
    for at, name in names.items():
        twins = {stem: word for stem, word in stems[at].items() if counted.get(stem, by_name.get(stem, at)) != at}
        named = FLAG.match(name) or MEASURE.match(name)
        cells = columns.grid.sample(at, 1, 1000) if named or twins or len(series) < 500 else []
        if not cells:
            continue
        flag = is_flag(cells)
        if (
            any(stem in counted or NOT_DEMAND.match(word) for stem, word in twins.items())
            or (flag and (FLAG.match(name) or not any(map(is_number, cells))))
            or (MEASURE.match(name) and not re.search("[0-9]", name) and _measured(cells))
        ):
            dropped.append(at)
        elif flag and any(len(word) > 2 and word.isalpha() for word in twins.values()):
            doubtful.append(at)
    if len(doubtful) > 1 and 2 * len(doubtful) == len(series) - len(dropped) and not reading.options.layout:
        question = columns.leave_out(*doubtful)
        question.choices.append(Choice("They are parts", (), (("layout", "columns"),)))
        raise ReadError(
            f"{columns.grid.name} has nothing but 0 and 1 in {columns.titles(doubtful)}, which may be marks on the "
            "other columns. If so, give --ignore-column for each. If they are parts, give --layout columns.",
            question,
        )
    return dropped


def _stems(name: str) -> list[tuple[str, str]]:
    """The name without its first word, and without its last, each with that word."""
    words = name.split()
    return [(" ".join(words[1:]), words[0]), (" ".join(words[:-1]), words[-1])] if len(words) > 1 else []


def _measured(cells: list[Cell]) -> bool:
    numbers = np.array([min(both_ways(cell), key=abs) for cell in cells if is_number(cell)])
    return bool(len(numbers) and ((numbers % 1 != 0).mean() > 0.5 or (numbers != 0).all()))
