"""A running balance beside order lines, as a check on them and as a sign of their direction."""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.demand.movements import ISSUE, OTHER, UNKNOWN
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.source.grid import Codes, Grid
from spfc_udfs.tables.values.figures import mostly_numbers, plain_numbers, read_figures


@dataclass(frozen=True)
class Lines:
    body: Grid
    part: int
    store: int | None
    days: Ints
    quantities: Floats  # as written; NaN where blank


def group_numbers(*keys: Ints | Codes | Floats) -> Ints:
    """A number for each combination."""
    weights = np.random.default_rng(0).integers(1, 2**62, len(keys)) | 1
    return np.unique(np.column_stack(keys).astype(np.int64) @ weights, return_inverse=True)[1]


def _steps(lines: Lines, balance: Floats, sites: list[int]) -> Floats:
    """The change in the balance with each line; NaN on a part's first."""
    groups = group_numbers(*lines.body.codes[: len(balance), [lines.part, *sites]].T)
    order = np.argsort(groups, kind="stable")
    follows = np.diff(groups[order]) == 0
    if np.sign(np.diff(lines.days[order])[follows]).sum() < 0:  # newest first
        order, follows = order[::-1], follows[::-1]
    steps = np.full(len(balance), np.nan)
    steps[order[1:][follows]] = np.diff(balance[order])[follows]
    return steps


def follow_balance(
    lines: Lines, columns: Columns, signed: Floats | None, sites: list[int], decide: bool, reading: Reading
) -> Ints | None:
    """A running balance shows missing lines and, where nothing else does, which lines are receipts."""
    body, sizes = lines.body, np.abs(np.nan_to_num(lines.quantities) if signed is None else signed)
    top = body.take(slice(3000))
    for at in columns.free():
        if columns.role(at) not in ("on_hand", "") or not mostly_numbers(body.sample(at)):
            continue
        first = plain_numbers(top, at)
        for within in [sites, []] if sites else [[]]:
            steps = _steps(lines, first, within)
            tried = ~np.isnan(steps) & (sizes[: top.height] > 0)
            if tried.sum() > 3 and np.isclose(np.abs(steps), sizes[: top.height])[tried].mean() >= 0.7:
                break
        else:
            continue
        balance = read_figures(body, [at], reading).numbers[:, 0]
        steps = _steps(lines, balance, within)
        agrees, title = np.isclose(np.abs(steps), sizes), columns.title(columns.take(at))
        if (off := ~agrees & ~np.isnan(steps)).any():
            reading.note(f"The balance in {title} does not follow from {body.name_rows(off)}. Lines may be missing.")
        if not decide or not ((steps > 1e-6) & agrees).any() or not ((steps < -1e-6) & agrees).any():
            return None
        kinds = np.where(agrees, np.where(steps < 0, ISSUE, OTHER), np.where(balance < sizes, ISSUE, UNKNOWN))
        kinds = _by_size(kinds, sizes, body, at, reading)
        reading.note(f"Left out as receipts, since {title} rises with them: {body.name_rows(kinds == OTHER)}.")
        return kinds
    return None


def _by_size(kinds: Ints, sizes: Floats, body: Grid, balance: int, reading: Reading) -> Ints:
    """A part's first line has no balance before it. Its size tells, where all receipts are larger than all issues."""
    largest, smallest = sizes[kinds == ISSUE].max(), sizes[(kinds == OTHER) & (sizes > 0)].min()
    kinds = np.where(sizes == 0, OTHER, kinds)
    if largest < smallest:
        kinds = np.where(kinds == UNKNOWN, np.select([sizes <= largest, sizes >= smallest], [ISSUE, OTHER]), kinds)
    if (unknown := kinds == UNKNOWN).any():
        if reading.options.bad_cells == "refuse":
            raise ReadError(
                f"{body.holds(int(unknown.argmax()), balance)}, a balance that does not show whether its line is an "
                "issue or a receipt, and the file has both. Export it with signs or with the kind of movement. "
                "To leave such lines out, give --bad-cells blank.",
                ask("bad_cells", blank=f"Leave out {counted(int(unknown.sum()), 'such line')}"),
            )
        reading.note(f"Left out, as they may be issues or receipts: {body.name_rows(unknown)}.")
    return np.where(unknown, OTHER, kinds)
