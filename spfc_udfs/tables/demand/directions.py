"""Which order lines are issues, by whatever the file offers: a type, places, paired lines, a balance, a voucher."""

import re
from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.demand.balance import Lines, follow_balance, group_numbers
from spfc_udfs.tables.demand.movements import ISSUE, OTHER, RETURN, UNKNOWN, kind_of, movement_kinds
from spfc_udfs.tables.demand.places import place_columns, place_kinds
from spfc_udfs.tables.demand.status import varies_within
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Cell, Codes, Grid, as_text
from spfc_udfs.tables.values.figures import is_number, mostly_numbers, read_figures
from spfc_udfs.tables.values.words import KIND, folded, is_flag

_OF_JOBS = re.compile(
    r"\b(pm|cm|preventiv\w*|corr?ectiv\w*|(un)?(planned|scheduled)|breakdown|repair"
    r"|order|job|work|maint\w*|failure|fault)\b"
)
_MAY_BE_CODES = ("", "part", "document", "comment")


@dataclass(frozen=True)
class Directions:
    kinds: Ints | None  # None where only the signs tell
    quantities: Floats
    moved: Flags  # between stores
    ends: tuple[int, int] | None  # the columns From and To, where they decided


def directions(lines: Lines, columns: Columns, reading: Reading) -> Directions:
    body, quantities = lines.body, lines.quantities
    received, out = _received(lines, columns, reading), np.nan_to_num(quantities)
    signed = received - np.abs(out) if received is not None else out if (out < 0).any() else None
    sites = [*columns.with_role("location"), *([] if lines.store is None else [lines.store])]
    ends = place_columns(body, columns if lines.store is None else _with(columns, lines.store))
    try:
        kinds = movement_kinds(body, columns, lines.part, reading, True, signed)
    except ReadError:
        if not ends or (kinds := place_kinds(body, columns, ends, reading)) is None:
            raise
    else:
        ends = ends if kinds is None and (signed is None or (out < 0).mean() < 0.2) else None
        kinds = place_kinds(body, columns, ends, reading) if ends else kinds
    if kinds is None and signed is None:
        kinds = _by_voucher(body, columns, reading)
    by_balance = follow_balance(lines, columns, signed, sites, kinds is None and signed is None, reading)
    kinds = by_balance if kinds is None else kinds
    moved = np.zeros(body.height, dtype=bool)
    if signed is None and kinds is not None and sites:
        signed = np.where(kinds == ISSUE, -out, out)
    if signed is not None and (signed > 0).any():
        moved = _transfers(lines, columns, signed, sites, reading, kinds)
    if kinds is None and received is None and not (reading.options.returns or reading.options.issues):
        _check_unknown_codes(lines, columns, np.where(moved, 0, out), reading)
    if kinds is not None and received is not None:
        back = (kinds != OTHER) & (received > 0)
        kinds, quantities = np.where(back, RETURN, kinds), np.where(back, received, quantities)
    return Directions(kinds, quantities, moved, ends)


def _check_unknown_codes(lines: Lines, columns: Columns, numbers: Floats, reading: Reading) -> None:
    """Codes that nobody knows still show themselves, by parting the lines as issues and receipts would."""
    body = lines.body
    for at in columns.free():
        if columns.role(at) not in _MAY_BE_CODES or not 1 < len(sample := set(body.sample(at))) < 13:
            continue
        headed = bool(KIND.match(columns.words(at)))
        short = all(len(as_text(cell)) < 5 and not is_number(cell) for cell in sample) and not is_flag(list(sample))
        if at in columns.chosen(reading) | columns.trusted(reading) or not (headed or short):
            continue
        cells, positions = body.distinct(body.codes[:, at])
        if len(cells) >= min(30, max(body.height, 4)) or not varies_within(body, at, lines.part):
            continue
        if _parts_the_lines(numbers, positions, headed):
            cure = f" If all are, give --ignore-column {body.column_name(at) or columns.handle(at)}."
            raise columns.unknown_kinds(at, cells, "by their quantities some may be receipts or transfers", cure)
        of_jobs = _OF_JOBS.search(" ".join([columns.words(at), *(folded(as_text(cell)) for cell in cells)]))
        if headed and len(cells) == 2 and not of_jobs and (numbers >= 0).all():  # in and out, in unknown words
            reading.doubts.append(columns.all_demand(at, cells))


def _parts_the_lines(numbers: Floats, codes: Codes, headed: bool) -> bool:
    if (numbers < 0).any() and (numbers > 0).any():
        # Returns need one code. Several that go against the issues, beside one that never does, are something else.
        main = numbers < 0 if (numbers < 0).sum() >= (numbers > 0).sum() else numbers > 0
        usual, against = set(codes[main].tolist()), set(codes[~main & (numbers != 0)].tolist())
        return len(against) > 1 and bool(against - usual) and bool(usual - against)
    sizes, codes = np.abs(numbers[numbers != 0]), codes[numbers != 0]
    for code in np.unique(codes):
        own, rest = sizes[codes == code], sizes[codes != code]
        # Receipts come seldom and in lots, and make up for much of what is issued.
        if (1 if headed and len(sizes) < 10 else 2 if headed else 3) <= len(own) < len(
            rest
        ) and own.sum() > 0.4 * rest.sum():
            low, high = np.quantile(own, 0.25), np.quantile(rest, 0.75)
            if low > high and np.median(own) >= 3 * np.median(rest):
                return True
    return False


def _with(columns: Columns, column: int) -> Columns:
    return Columns(columns.grid, columns.headers, columns.used - {column})


def _received(lines: Lines, columns: Columns, reading: Reading) -> Floats | None:
    """What comes in, where it has a column beside what goes out, and each line fills only one of them."""
    for at in columns.with_role("received")[:1]:
        if mostly_numbers(lines.body.sample(at)):
            received = np.abs(np.nan_to_num(read_figures(lines.body, [at], reading).numbers[:, 0]))
            if not (received * np.nan_to_num(lines.quantities)).any():
                columns.take(at)
                return received
    return None


def _vouchers(body: Grid, columns: Columns) -> list[int]:
    if titled := columns.with_role("document"):
        return titled[:1]
    found = []
    for at in columns.free():
        if columns.role(at) in ("", "part"):
            texts = [as_text(cell) for cell in body.sample(at)]
            numbered = all(
                len(text) > 2 and re.search("[0-9]", text) and not re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts
            )
            if numbered and len(texts) / 4 < len(set(texts)) and len(np.unique(body.codes[:, at])) < body.height:
                found.append(at)
    return sorted(found, key=lambda at: -len(set(body.sample(at))))[:1]


def _transfers(
    lines: Lines, columns: Columns, signed: Floats, sites: list[int], reading: Reading, kinds: Ints | None
) -> Flags:
    """Lines of one part, day and voucher that take out of one store what they put into another."""
    body, vouchers = lines.body, _vouchers(lines.body, columns)
    if not vouchers and not sites:
        return np.zeros(body.height, dtype=bool)
    same = body.codes[:, vouchers[0]] if vouchers else np.rint(np.abs(signed) * 1000)
    groups = group_numbers(body.codes[:, lines.part], lines.days, same)
    moved = (np.abs(np.bincount(groups, signed)) < 1e-9)[groups] & (signed != 0)
    if sites:
        # An issue and its reversal cancel out within the store.
        places = group_numbers(groups, *body.codes[:, sites].T)
        moved &= (np.abs(np.bincount(places, signed)) > 1e-9)[places]
    if kinds is not None:  # a type that says issue is believed, unless its voucher ends in another store
        moved &= bool(vouchers and sites) & (np.bincount(groups, kinds == RETURN) == 0)[groups]
        moved &= (np.bincount(groups, moved & (kinds == ISSUE)) > 0)[groups]
    if moved.any():
        reading.note(
            f"Left out as transfers, since they take out and put in the same quantity of a part on one "
            f"{'voucher' if vouchers else 'day'}: {counted(int(moved.sum()), 'line')} ({body.name_rows(moved)})."
        )
    return moved


def _series(cell: Cell) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", as_text(cell)[:60]))


def _series_kind(series: str) -> int:
    last = folded(series).rpartition(" ")[2]
    return OTHER if last in ("in", "int", "pz", "mm") else ISSUE if last in ("rw", "wz") else kind_of(series)


def _by_voucher(body: Grid, columns: Columns, reading: Reading) -> Ints | None:
    """Documents numbered WH/IN/0001 and WH/OUT/0002, or GRN-1 and ISS-2."""
    for at in columns.free():
        sample = body.sample(at)
        if columns.role(at) not in ("", "part", "document", "reference") or at in columns.chosen(reading):
            continue
        numbered = all(isinstance(cell, str) and cell[-1].isdigit() for cell in sample)
        if (
            not numbered
            or len(seen := set(map(_series, sample))) > 12
            or not {ISSUE, OTHER} <= set(map(_series_kind, seen))
        ):
            continue
        kinds = body.mapped(at, lambda cell: _series_kind(_series(cell)), int)
        if (kinds == UNKNOWN).any():
            raise ReadError(
                f"{body.holds(int((kinds == UNKNOWN).argmax()), at)}, which may or may not be an issue, among the "
                f"numbers of issues and receipts. Export the issues alone. To count every line, give --ignore-column "
                f"{body.column_name(at)}.",
                columns.leave_out(at),
            )
        left = listed(sorted(series for series in seen if _series_kind(series) == OTHER))
        reading.note(f"Left out, as {columns.title(columns.take(at))} shows that they are no issues: {left}.")
        return kinds
    return None
