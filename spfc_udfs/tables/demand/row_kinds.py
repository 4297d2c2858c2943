"""The rows that are summed into one part must hold the same kind of thing: not a quantity and a price."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.demand.evidence import SAMPLE, Evidence, rises_and_falls
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import mostly_numbers
from spfc_udfs.tables.values.words import MEASURE, OF_MACHINES, PERIOD_ROLES, folded

_OF_FIGURES = re.compile(r"^(?:metric|indicator|indicador|kpi|scenario|version)s?$")
_OTHER_TIME = re.compile(r"\b(this|last|previous|prior|current) (year|yr)\b|^(cy|py|ly|ty|vorjahr)$")


def check_rows_alike(body: Grid, columns: Columns, part: int, owners: Ints, numbers: Floats, reading: Reading) -> None:
    """For a period per column. The rows of a part are told apart by a label, or else by their place."""
    rows = np.flatnonzero(owners < 200)
    if len(np.unique(owners[rows])) == len(rows) or part in columns.trusted(reading):
        return
    body, owners, numbers = body.take(rows), owners[rows], numbers[rows]
    for at in _labels(body, columns, owners, reading):
        _check_labels(body, columns, at, _unlike(owners, body.codes[:, at].astype(np.intp), numbers), reading)
    order = np.argsort(owners, kind="stable")
    places = np.empty(len(rows), dtype=np.intp)
    places[order] = np.arange(len(rows)) - np.searchsorted(owners[order], owners[order])
    if not columns.with_role("location") and places.max() < 12 and (why := _unlike(owners, places, numbers)):
        raise ReadError(
            f"{body.name} has several {body.row_word}s for each part, but {why}. Keep only the {body.row_word}s of "
            f"quantities. To sum them as they stand, give --trust {body.column_name(part)}.",
            Question("trust", [Choice("They are all demand: sum them", (columns.handle(part),))]),
        )


def check_lines_alike(
    body: Grid, columns: Columns, part: int, owners: Ints, stamps: Ints, numbers: Floats, reading: Reading
) -> None:
    """For a list that has a line for each part, period and measure."""
    rows = np.flatnonzero(owners < 20)[: 10 * SAMPLE]
    days, when = np.unique(stamps[rows], return_inverse=True)
    cells = owners[rows] * len(days) + when
    if 2 * len(np.unique(cells)) > len(rows) or part in columns.trusted(reading):
        return
    body = body.take(rows)
    for at in _labels(body, columns, cells, reading):
        series, inverse = np.unique(np.column_stack([owners[rows], body.codes[:, at]]), axis=0, return_inverse=True)
        spread = np.full((len(series), len(days)), np.nan)
        spread[inverse.ravel(), when] = numbers[rows]
        _check_labels(body, columns, at, _unlike(series[:, 0], series[:, 1], spread), reading)


def check_part_of_rows(body: Grid, columns: Columns, part: int, reading: Reading) -> None:
    """Beside a column with a code for each row, an Item may number the rows, and a Material may be steel or brass."""
    if reading.options.part_column or body.turned or body.height < 4:
        return
    seen = Evidence(body, [])
    worded = not re.search("[0-9]", "".join(map(as_text, seen.top.sample(part))))
    numbered = columns.words(part) in ("item", "id") and seen.is_unique(part, 1) and seen.numbers_lines(part)
    if not numbered and not (worded and 2 * seen.kinds(part) <= body.height):
        return
    named = [at for at in columns.free() if columns.role(at) in ("", "part")]
    if rivals := [at for at in named if seen.kinds(at) == body.height and _codes(seen, at)]:
        flaw = "it seems to number the rows" if numbered else "several rows share each of its words"
        raise ReadError(
            f"{columns.title(part)} in {body.name} may not name the parts, as {flaw}. The parts could be in "
            f"{columns.titles(rivals)}. Name their column with --part-column.",
            columns.which("part_column", [*rivals, part]),
        )


def _codes(seen: Evidence, at: int) -> bool:
    return seen.is_code(at) and not mostly_numbers(seen.top.sample(at))


def check_not_cumulative(body: Grid, columns: Columns, part: int, numbers: Floats, reading: Reading) -> None:
    """`numbers` has the oldest period first."""
    top = numbers[:SAMPLE]
    rows = np.broadcast_to(np.arange(len(top))[:, None], top.shape)
    ups, downs = rises_and_falls(top[top > 0], rows[top > 0])
    gaps = ((top[:, 1:] == 0) & (top[:, :-1] > 0)).sum()
    rising = len(top) > 1 and len(ups) >= 20 and downs + gaps <= 0.02 * len(ups) and len(np.unique(ups)) > 3
    if rising and part not in columns.trusted(reading):
        raise ReadError(
            f"The figures in {body.name} climb from period to period like a meter's or a running total's. Give what "
            f"was used in each period. If that is what they are, give --trust {body.column_name(part)}.",
            Question("trust", [Choice("Each figure is its own period's demand", (columns.handle(part),))]),
        )


def _labels(body: Grid, columns: Columns, groups: Ints, reading: Reading) -> list[int]:
    """The columns that tell the rows of each group apart, in a few words that all groups share."""
    found, settled = [], columns.chosen(reading) | columns.trusted(reading)
    for at in columns.free():
        if columns.role(at) != "location" and at not in settled:
            pairs = np.unique(np.column_stack([groups, body.codes[:, at]]), axis=0)
            if len(pairs) == len(groups) and 1 < len(np.unique(pairs[:, 1])) <= min(12, 2 * np.bincount(groups).max()):
                found.append(at)
    return found


def _check_labels(body: Grid, columns: Columns, at: int, why: str, reading: Reading) -> None:
    """`why` is what the figures show. Where neither they nor the labels tell, the rows are summed, with a doubt."""
    cells = body.distinct(body.codes[:, at])[0]
    words, meaning = [folded(as_text(cell)) for cell in cells], columns.role(at)
    odd = [word for word in words if MEASURE.match(word) or OF_MACHINES.match(word) or _OTHER_TIME.search(word)]
    odd += _OF_FIGURES.findall(folded(as_text(columns.headers[at])))
    if why := why or ("not all may be the same kind of figure" if odd and meaning in ("", *PERIOD_ROLES) else ""):
        raise columns.unknown_kinds(at, cells, why)
    if not meaning and not any(doubt.field == "only" for doubt in reading.doubts):
        reading.doubts.append(columns.all_demand(at, cells))


def _unlike(owners: Ints, labels: Ints, numbers: Floats) -> str:
    """Why the rows under two of the labels cannot both be demand; else nothing."""
    rows_of = {
        label: dict(zip(owners[labels == label], np.flatnonzero(labels == label), strict=True))
        for label in set(labels.tolist())
    }
    for first, ours in rows_of.items():
        for second, theirs in rows_of.items():
            shared = [owner for owner in ours if owner in theirs]
            if first != second and 2 * len(shared) > len(set(owners.tolist())):
                one, other = (np.nan_to_num(numbers[[rows[owner] for owner in shared]]) for rows in (ours, theirs))
                if why := _why_not_demand(one, other):
                    return why
    return ""


def _why_not_demand(rows: Floats, beside: Floats) -> str:
    if np.count_nonzero(rows) < 6 or np.count_nonzero(beside) < 3:
        return ""
    both = (rows != 0) & (beside != 0)
    ratios = np.ma.masked_array(rows / np.where(both, beside, 1), ~both)
    same_gaps = ((rows != 0) == (beside != 0)).all() and (both.sum(axis=1) > 2).any()
    varied = np.ma.masked_array(beside, ~both).std(axis=1).max() > 0
    if (
        same_gaps
        and varied
        and np.ptp(ratios.compressed()) > 0.5
        and (ratios.std(axis=1) < 0.03 * abs(ratios.mean(axis=1))).all()
    ):
        return "one is a multiple of another, as a value is of a quantity"
    if same_gaps and both.sum() > 11 and both.mean() < 0.7 and rows.sum() > 3 * beside.sum():
        return "one has figures just where another has, as a price or a value does"
    if (rows % 1 != 0)[rows != 0].mean() > 0.6 and not (beside % 1).any():
        return "one has decimals throughout, as money does"
    lumpy = (beside == 0).mean() > 0.2 or np.median(beside.std(axis=1) / np.abs(beside).mean(axis=1).clip(1e-9)) > 0.5
    if lumpy and rows.shape[1] > 3 and rows.all() and np.median(rows.std(axis=1) / np.abs(rows).mean(axis=1)) < 0.15:
        return "one hardly changes, as a price or a level does"
    fallen = -np.diff(rows, axis=1)
    for used in (beside[:, 1:], beside[:, :-1]):
        if (used > 0).sum() > 5 and (fallen == used)[used > 0].mean() > 0.6 and (fallen == used).mean() > 0.6:
            return "one falls by another, as stock does"
    return ""
