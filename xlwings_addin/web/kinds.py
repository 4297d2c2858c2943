"""Which of the page's boxes a file could be meant for.

A file is moved only when its box is not among them, so a doubtful file gets every box that it might suit.
"""

import re
import tempfile
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np

from spfc_udfs.tables.demand.dated import due_rank
from spfc_udfs.tables.demand.own_plan import is_own_plan
from spfc_udfs.tables.demand.receipts import date_rank
from spfc_udfs.tables.layout.layout import HEADER_DEPTH, date_columns, find_layout, first_broad_row
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import NO_OPTIONS, Reading
from spfc_udfs.tables.overhauls.events import mark
from spfc_udfs.tables.source.files.sheets import open_sheets
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import mostly_numbers
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.part_columns import DETAILS
from spfc_udfs.tables.values.patterns import having
from spfc_udfs.tables.values.words import DEMAND_SHEET, OVERHAUL_SHEET, PERIOD_ROLES, header_words, role

_ENDS = 200_000  # bytes; of a long text file, only this much of either end is looked at
_MOST_DRIVERS, _FEWEST_PERIODS, _SHORTEST_HISTORY = 8, 6, 150  # the last in days
_NEEDED = 2  # from this rank on, a due date is the day on which a job needs the part
_ONLY_OF_PARTS = {"lead_time", "current_min", "current_max", "on_hand"}
_BOUGHT = re.compile(
    having(
        r"suppliers? vendors? purch\w* pos? ponum ebeln eindt lifnr lieferant bestell\w* eta arrival ^(open_)?orders"
    )
)
_JOBS = re.compile(
    having(
        r"work_orders? wo wonum jobs? shutdowns? reservations? rsnum bdter needed ^planned(_demand|_quantity|_qty|$)"
    )
)
_ISSUED = re.compile(having(r"issued? issues used usage consum\w+ verbrauch\w* posting pstng budat"))
_CAME = re.compile(having(r"receipts? received grn? arrived \w*eingang\w*"))


def kinds_of(path: Path, history_ends: date | None = None) -> list[str]:
    """The likeliest first, and none where the file does not show what it is."""
    found: list[str] = []
    try:
        with tempfile.TemporaryDirectory() as folder:
            sheets = open_sheets(_shortened(path, Path(folder)), Reading())
        if is_own_plan(sheets, path.name):
            return ["previous"]
        for sheet in [each for each in sheets if not each.hidden] or sheets:
            names = [header_words(name) for name in (path.stem, sheet.name)]
            found += _of_table(sheet.load(), names, history_ends)
    except ReadError:
        return []  # the reader will say why
    return list(dict.fromkeys(found))


def _shortened(path: Path, folder: Path) -> Path:
    content = path.read_bytes()
    if len(content) <= 2 * _ENDS or path.suffix.lower() not in (".csv", ".tsv", ".txt") or b"\0" in content[:1000]:
        return path
    short = folder / path.name
    short.write_bytes(content[:_ENDS].rpartition(b"\n")[0] + b"\n" + content[-_ENDS:].partition(b"\n")[2])
    return short


def _of_table(grid: Grid, names: list[str], history_ends: date | None) -> list[str]:
    if grid.height < 2:
        return []
    known = [
        len({role(cell)[0] for cell in grid.row(row)[:300]} - {""}) for row in range(grid.height - 1)[:HEADER_DEPTH]
    ]
    top = int(np.argmax(known)) if max(known) > 1 else first_broad_row(grid)
    headers = grid.row(top)
    if {"part", "reorder_point", "min", "max", "order_now"} <= set(headers):
        return ["previous"]
    roles, layout = {role(cell)[0] for cell in headers}, find_layout(grid, NO_OPTIONS)
    words = [*names, *(header_words(as_text(cell)) for cell in headers[:300])]
    plain = date_columns(grid, top + 1)
    dates = [at for at, cell in enumerate(headers) if at in plain or role(cell)[0] in PERIOD_ROLES]
    details = ["parts"] * bool(roles & (set(DETAILS) - {"description", "comment"}))
    is_wide = bool(layout and layout.kind != "lines" and layout.likely)

    if "part" not in roles and (dates or is_wide) and not roles & {"quantity", "open_quantity", *_ONLY_OF_PARTS}:
        words = [each for each in words if role(each)[0] not in PERIOD_ROLES]  # Calendar week is no calendar
        return _without_parts(layout.grid if layout and is_wide else grid.take(slice(top, None)).turn(), words, is_wide)
    if is_wide:
        return ["demand", *details]
    numbers = sum(
        not role(cell)[0] and mostly_numbers(grid.sample(at, top + 1)) for at, cell in enumerate(headers[:99])
    )
    is_timed = dates or any(min(due_rank(cell) or 0, date_rank(cell, "ordered") or 0) < 0 for cell in headers)
    if not is_timed or numbers >= _FEWEST_PERIODS:
        return details + ["demand"] * (bool(details) and numbers >= _FEWEST_PERIODS)
    if details and not roles & {"quantity", "open_quantity", "movement"} and _a_row_a_part(grid, top):
        return details if roles & _ONLY_OF_PARTS else _of_lines(grid, top, dates, words, history_ends)[:1] + details
    return _of_lines(grid, top, dates, words, history_ends) + details * bool(roles & (_ONLY_OF_PARTS - {"on_hand"}))


def _without_parts(grid: Grid, words: list[str], is_wide: bool) -> list[str]:
    """A calendar, or parts under a header that is not known. Each row of `grid` is a driver or a part."""
    if _said(OVERHAUL_SHEET, words) and grid.height <= 4 * _MOST_DRIVERS:
        return ["overhauls"]
    if grid.height > _MOST_DRIVERS + 1:
        return ["demand", "overhauls"] if is_wide else []
    if is_wide and not any(mark(cell) > 1 for row in range(1, grid.height) for cell in grid.row(row)[1:]):
        return ["overhauls"]
    return ["demand", "overhauls"] if is_wide else []


def _a_row_a_part(grid: Grid, top: int) -> bool:
    keys = [at for at, cell in enumerate(grid.row(top)) if role(cell)[0] in ("part", "location")]
    rows = grid.codes[top + 1 :, keys]
    return bool(keys) and len(np.unique(rows, axis=0)) > 0.9 * len(rows)


def _of_lines(grid: Grid, top: int, dates: list[int], words: list[str], history_ends: date | None) -> list[str]:
    """By the headers of its dates, by its other words, and last by when its lines fall."""
    headers, names = grid.row(top), words[:2]
    roles = {role(cell)[0] for cell in headers}

    def dated(ranks: list[int | None]) -> dict[int, int]:
        return {at: rank for at, rank in enumerate(ranks) if rank is not None and (at in dates or rank < 0)}

    ordered, came = (dated([date_rank(cell, which) for cell in headers]) for which in ("ordered", "received"))
    # Delivered has happened. Delivery date may be either.
    due = {at: rank for at, rank in dated(list(map(due_rank, headers))).items() if came.get(at, 1) > 0}
    has_both = any(first != second for first in ordered for second in came)
    bought, jobs = "supplier" in roles or _said(_BOUGHT, words), _said(_JOBS, words)
    moved = bool(roles & {"movement", "from", "to", "debit_credit", "on_hand"})
    issued = moved or _said(_ISSUED, words[2:]) or (_said(DEMAND_SHEET, names) and not _said(_JOBS, names))
    when = _when(_days(grid, top, sorted(due) or dates), history_ends)

    if has_both and came.keys() - due.keys() - ordered.keys() and not moved:
        may_be_sales = not bought and (issued or not _said(_CAME, words))
        return ["receipts", *["orders"] * bool(due), *["demand"] * may_be_sales]
    if due or ("open_quantity" in roles and not moved):
        if bought:
            ahead = ["orders", *["planned"] * jobs]
        elif jobs or max(due.values(), default=0) >= _NEEDED:
            ahead = ["planned"]
        else:  # some systems have one header for both
            ahead = ["orders", *["planned"] * (min(due.values(), default=0) < 0)]
        if when == "past" and issued:
            return ["demand", *ahead]
        return ahead + ["receipts"] * (has_both and when == "past") + ["demand"] * (when == "past" and not bought)
    if issued:
        is_joined = has_both and min(ordered.values()) <= 0  # a document's own date is no order's
        return ["demand", *["receipts"] * is_joined, *["planned"] * (jobs and when != "past")]
    ahead = ["orders"] if bought and not jobs else ["planned"] if jobs and not bought else ["planned", "orders"]
    is_named = _said(_BOUGHT, names) or _said(_JOBS, names)
    if when == "past":
        return ["demand", *ahead * (bought or is_named)]
    return ahead + ["demand"] * (when != "ahead" and not is_named)


def _when(days: np.ndarray, history_ends: date | None) -> Literal["past", "ahead", "unsure"]:
    """Past is a history's worth of days, or long before the end of the history that is there."""
    if not len(days):
        return "past"
    if np.median(days) > date.today().toordinal():
        return "ahead"
    if history_ends and np.quantile(days, 0.25) > history_ends.toordinal():
        return "unsure"
    is_old = history_ends and np.median(days) < history_ends.toordinal() - _SHORTEST_HISTORY
    return "past" if is_old or np.ptp(days) > _SHORTEST_HISTORY else "unsure"


def _days(grid: Grid, top: int, dates: list[int]) -> np.ndarray:
    """Of some lines from all over the table."""
    some = grid.take(slice(top + 1, None, 1 + grid.height // 300))
    labels = [any_label(cell) for at in dates[:1] for cell in some.sample(at)]
    return np.array([label.first_day() for label in labels if label and label.year])


def _said(pattern: re.Pattern[str], texts: list[str]) -> bool:
    return any(map(pattern.match, texts))
