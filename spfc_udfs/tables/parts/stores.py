"""Several stores: kept apart with --by, else summed."""

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError, ask
from spfc_udfs.tables.options import NONE, Reading
from spfc_udfs.tables.parts.ledger import Details
from spfc_udfs.tables.parts.part_numbers import match_parts, name_parts
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.words import role

NO_STORE = "(no store)"


def claim_store(columns: Columns, reading: Reading) -> int | None:
    """In the demand's own table, which must have the column."""
    return columns.take(columns.named(reading.options.by, "--by")) if reading.options.by else None


def find_store(columns: Columns, start: int, stores: list[str], reading: Reading) -> int | None:
    """In another table, which may head it otherwise: the column that names most of the demand's stores."""
    by, known = reading.options.by or "", list(dict.fromkeys(stores))
    at = columns.find(by)
    # A letter names a column of the demand's table only.
    if at is not None and by.strip().upper() != columns.grid.column_name(at):
        return columns.take(at)
    found = {}
    for at in columns.free():
        if (meaning := role(columns.headers[at])[0]) in ("location", "to", ""):
            names = list({as_text(cell) for cell in columns.grid.sample(at, start, 5000)})
            matches = len(match_parts(names, known))
            if matches and (meaning or (matches == len(names) and not all(map(str.isdigit, names)))):
                found[at] = matches
    return columns.take(max(found, key=found.__getitem__)) if found else None


def name_rows(body: Grid, part: int, store: int | None, reading: Reading) -> tuple[list[str], Ints, Details]:
    """The rows of the table to be: each one's part, the row that each line belongs to, and the stores if any."""
    parts, owners = name_parts(body, part, reading)
    if store is None:
        return parts, owners, {}
    if (blank := body.codes[:, store] == 0).any() and reading.options.bad_cells == "refuse":
        raise ReadError(
            f"{body.holds(int(blank.argmax()), store)} where a store belongs. Fill it in. "
            f"To plan such rows as {NO_STORE}, give --bad-cells blank.",
            ask("bad_cells", blank=f"Plan them as {NO_STORE}"),
        )
    cells, positions = body.distinct(body.codes[:, store])
    stores, same = np.unique([as_text(cell) or NO_STORE for cell in cells], return_inverse=True)
    pairs, rows = np.unique(owners * len(stores) + same[positions], return_inverse=True)
    names = stores.astype(object)[pairs % len(stores)]
    return [parts[at] for at in (pairs // len(stores)).tolist()], rows, {"store": names}


def note_summed(body: Grid, columns: Columns, reading: Reading) -> None:
    for at in columns.with_role("location"):
        if len(sites := [as_text(cell) for cell in body.distinct(body.codes[:, at])[0] if cell is not None]) > 1:
            return note_stores(columns, columns.take(at), sites, reading)
    return None


def note_stores(columns: Columns, at: int, stores: list[str], reading: Reading) -> None:
    said = f"Summed over {columns.title(at)}: {listed(stores)}."
    if reading.options.by:
        return reading.note(said)
    reading.note(f'{said} To plan each, give --by "{columns.handle(at)}"; to plan one of them, give --only.')
    choices = [Choice("Plan each store apart", columns.handle(at), samples=tuple(stores[:4])), Choice("Sum them", NONE)]
    if not any(doubt.field == "by" for doubt in reading.doubts):
        reading.doubts.append(Question("by", choices, text=f"{said} Should each store have levels of its own?"))
    return None
