"""The parts table: a row for each part, joined to the demand by part number."""

from dataclasses import dataclass, replace

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.layout.columns import Columns, check_overflow, split_pair
from spfc_udfs.tables.layout.layout import HEADER_DEPTH, first_broad_row
from spfc_udfs.tables.layout.other_rows import below_headers, unlike_parts
from spfc_udfs.tables.model import Question, ReadError
from spfc_udfs.tables.options import NONE, Reading
from spfc_udfs.tables.parts.details import DETAILS, claim_named, read_details
from spfc_udfs.tables.parts.lead_times import Scale
from spfc_udfs.tables.parts.ledger import Details, Ledger
from spfc_udfs.tables.parts.missing import doubt_missing, keep_spare
from spfc_udfs.tables.parts.own_units import stock_units
from spfc_udfs.tables.parts.part_numbers import match_parts, part_column
from spfc_udfs.tables.parts.stores import find_store, name_rows
from spfc_udfs.tables.source.files.sheets import Sheet
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import is_number
from spfc_udfs.tables.values.systems import headers_of
from spfc_udfs.tables.values.unit_sizes import ratio, unit_of
from spfc_udfs.tables.values.words import PARTS_SHEET, folded, is_total, mentions_total, role, squeezed


@dataclass(frozen=True)
class PartsTable:
    name: str
    parts: list[str]
    details: Details


def read_parts(sheets: list[Sheet], ledger: Ledger, reading: Reading) -> PartsTable:
    """From the sheet whose headers name most details."""
    found = [(sheet, grid, *_header(grid, reading)) for sheet in sheets if (grid := sheet.load()).height > 1]
    if not any(score for *_, score in found):
        name = sheets[0].load().name if len(sheets) == 1 else "The parts table"
        raise ReadError(
            f"{name} has no rows under a header such as Price, "
            "Lead time or On hand. Rename the headers, or give --column, as in --column price=Cost.",
            *(_which_details(found[0][1], ledger, reading) if len(found) == 1 else []),
        )
    _, grid, header, _ = max(
        (each for each in found if each[3]),
        key=lambda each: (not each[0].hidden, each[3] + 2 * bool(PARTS_SHEET.match(folded(each[0].name)))),
    )
    if len(found) > 1:
        reading.note(f"The parts table is {grid.name}. For another sheet, give --parts-sheet.")
    return read_parts_grid(grid, header, ledger, reading)


def _which_details(grid: Grid, ledger: Ledger, reading: Reading) -> list[Question]:
    trial = Reading(reading.options)
    read_parts_grid(grid, first_broad_row(grid), ledger, trial)
    doubt_missing({}, trial)
    return trial.doubts


def _header(grid: Grid, reading: Reading) -> tuple[int, int]:
    """The row that names most details, and how well it does."""
    asked = {folded(split_pair(rule, "--column", "price=Cost")[1]) for rule in reading.options.column} - {NONE}
    scores = []
    for row in range(min(grid.height - 1, HEADER_DEPTH)):
        cells = [cell for cell in grid.row(row)[:300] if isinstance(cell, str)]
        roles = {role(cell)[0] for cell in cells}
        details = len(roles & set(DETAILS)) + sum(folded(cell) in asked for cell in cells)
        details += any(squeezed(cell) in headers_of("products", "known_by") for cell in cells)
        scores.append((details + ("part" in roles)) * (details > 0 and (grid.codes[row] != 0).sum() > 1))
    if not any(scores) and reading.options.column:  # named by their letters
        return int(np.argmax((grid.codes[:HEADER_DEPTH] != 0).sum(axis=1))), 1
    return int(np.argmax(scores)), int(max(scores))


def read_parts_grid(grid: Grid, header: int, ledger: Ledger, reading: Reading) -> PartsTable:
    wanted, scale = list(dict.fromkeys(ledger.parts)), Scale(ledger.timeline, len(ledger.periods), ledger.timeline.unit)
    columns = Columns(grid, grid.row(header))
    columns.ignore(reading)
    named = claim_named(columns, reading)
    part = _part_column(columns, header + 1, wanted, reading)
    stores = ledger.details.get("store")
    store = None if stores is None else find_store(columns, header + 1, stores.tolist(), reading)
    body = below_headers(grid, header, header + 1, part, reading)
    body = _unnumbered(body, columns, part, wanted, reading)
    alone = (body.codes != 0).sum(axis=1) == 1
    sentence = body.take(alone).mapped(part, unlike_parts([*body.take(~alone).sample(part), *wanted[:5000]]))
    other = body.mapped(part, lambda cell: cell is None or is_total(cell))
    other[alone] |= sentence
    if other.all():
        raise ReadError(f"{grid.name} has headers, but no part below them. Check the export.")
    if other.any():
        reading.note(f"Left out of {grid.name}, as totals or with no part number: {body.name_rows(other)}.")
    body = body.take(~other)
    check_overflow(body, columns)
    # A row with no store still describes its part.
    parts, owners, details = name_rows(
        body, part, store, replace(reading, options=replace(reading.options, bad_cells="blank"))
    )
    details |= read_details(body, columns, named, owners, scale, reading)
    if (units := stock_units(body, columns)) is not None:
        details["unit"] = np.full(len(parts), "", dtype=object)
        details["unit"][owners[::-1]] = units[::-1]
        _vendors_terms(body, columns, owners, details)
    columns.note_unused(reading)
    if not reading.own_plan:
        keep_spare(body, columns, part, reading, "parts")
    return PartsTable(grid.name, parts, details)


def _unnumbered(body: Grid, columns: Columns, part: int, wanted: list[str], reading: Reading) -> Grid:
    """A row with no part number is a part that the demand knows by name, or another store of the part above."""
    if not (blank := body.codes[:, part] == 0).any():
        return body
    codes, names, rows = body.codes.copy(), set(wanted), np.flatnonzero(blank)
    for at in [at for at in columns.free() if columns.role(at) in ("description", "part", "")][::-1]:
        known = rows[
            body.take(rows).mapped(at, lambda cell: isinstance(cell, str) and cell in names and not is_number(cell))
        ]
        codes[known, part] = codes[known, at]
    if (found := blank & (codes[:, part] != 0)).any():
        reading.note(f"Matched by name, having no part number: {body.name}, {body.name_rows(found)}.")
    sites = [at for at, header in enumerate(columns.headers) if role(header)[0] == "location"]
    further = (
        (codes[:, part] == 0) & codes[:, sites].any(axis=1) & ~codes[:, columns.with_role("description")].any(axis=1)
    )
    for at in sites:
        further &= ~body.mapped(at, mentions_total)
    codes[:, part] = codes[np.maximum.accumulate(np.where(further, 0, np.arange(body.height))), part]
    if (further := further & (codes[:, part] != 0)).any():
        reading.note(f"Taken as further stores of the part above: {body.name}, {body.name_rows(further)}.")
    return replace(body, codes=codes)


def _vendors_terms(body: Grid, columns: Columns, owners: Ints, details: Details) -> None:
    """A vendor who sells by the dozen states the minimum in dozens, and sells no fewer."""
    for at in columns.with_role("vendor_unit")[:1]:
        theirs = np.full(len(details["unit"]), "", dtype=object)
        theirs[owners[::-1]] = body.mapped(columns.take(at), unit_of, object)[::-1]
        sizes = np.array([ratio(*pair) or 1 for pair in zip(theirs, details["unit"], strict=True)])
        if "min_order" in details:
            details["min_order"] *= sizes
        if (sizes > 1).any():
            packs = details.get("pack", np.full(len(sizes), np.nan))
            details["pack"] = np.where(np.isnan(packs) & (sizes > 1), sizes, packs)


def _part_column(columns: Columns, body: int, wanted: list[str], reading: Reading) -> int:
    """The column that --column names; else the one that holds most of the demand's parts."""
    for rule in reading.options.column:
        detail, header = split_pair(rule, "--column", "part=Material")
        if folded(detail) == "part" and (at := columns.find(header)) is not None:
            reading.columns_found.add(rule)
            return columns.take(at)
    titled = columns.with_role("part")
    if len(titled) == 1 and not columns.with_role("description"):
        return columns.take(titled[0])
    unknown = [at for at in columns.free() if not columns.role(at)][:10]
    # The demand may know the parts by their names only.
    for candidates in (titled or unknown, columns.with_role("description")):
        samples = {at: list({as_text(cell) for cell in columns.grid.sample(at, body, 2000)}) for at in candidates}
        matches = {at: len(match_parts(names, wanted)) for at, names in samples.items()}
        if any(matches.values()):
            return columns.take(max(candidates, key=matches.__getitem__))
    return part_column(columns, body, reading)
