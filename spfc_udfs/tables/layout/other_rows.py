"""Rows that are no part's: repeated headers, titles, footers and totals. Each is reported as it is left out."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.layout.totals import find_totals
from spfc_udfs.tables.model import ReadError, ask
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import Figures
from spfc_udfs.tables.values.words import NO_PART, folded, is_total, role

FOOTER = re.compile(
    r"(page|seite|printed|exported|generated|created|source|quelle|erstellt|gedruckt|notes?|end of|number of|anzahl"
    r"|applied filters|records|rows|lines)( .*|:.*)?|.*:|\(?[0-9,.]+ (rows?|records?|lines?|items?)\b.*",
    re.IGNORECASE | re.DOTALL,
)


def below_headers(grid: Grid, header: int, body: int, part: int, reading: Reading) -> Grid:
    """The table's rows, without the titles and headers that a report repeats on each page."""
    rows = grid.take(slice(body, None))
    repeated = np.zeros(rows.height, dtype=bool)
    for upper in grid.codes[:body]:
        if upper.any():
            lead = int(np.argmax(upper != 0))
            alike = np.flatnonzero(rows.codes[:, lead] == upper[lead])
            repeated[alike] |= (rows.codes[alike] == upper).all(axis=1)
    titled = header >= 0 and role(grid.cell(header, part))[0] == "part"
    if titled and (second := (rows.codes[:, part] == grid.codes[header, part]) & ~repeated).any():
        raise ReadError(
            f"{rows.holds(int(second.argmax()), part)}, which starts a second table with other headers. "
            "Put each table on a sheet of its own."
        )
    if titles := [as_text(grid.row(row)[at]) for row in range(header) for at in np.flatnonzero(grid.codes[row])[:1]]:
        reading.note(f"Above the headers, and not read as data: {listed([repr(title) for title in titles], 3)}.")
    if not repeated.any():
        return rows
    reading.note(f"Left out as repeated headers: {rows.name_rows(repeated)}.")
    return rows.take(~repeated)


def part_rows(
    body: Grid, columns: Columns, part: int, figures: Figures, reading: Reading, dated: Flags | None = None
) -> tuple[Grid, Flags]:
    """The rows that belong to parts, each with its part number, and which of `body` they are.

    `dated` is for order lines: whether the row has a date.
    """
    counted = np.asarray(~np.isnan(figures.numbers).all(axis=1))
    totals = find_totals(body, part, columns.free(), figures.numbers, dated, reading)
    remarks = _remarks(body, part, figures, counted & ~totals, dated) & ~totals
    unnamed = body.mapped(part, lambda cell: isinstance(cell, str) and bool(NO_PART.fullmatch(cell))) & ~totals
    if remarks.any():
        first = next(cell for cell in body.row(int(remarks.argmax())) if cell is not None)
        reading.note(f"Left out as text, not data: {body.name_rows(remarks)} ('{listed([as_text(first)])}').")
    keep = ~(totals | remarks | unnamed)
    blank = keep & (body.codes[:, part] == 0)
    empty = blank & ~figures.bad.any(axis=1)
    empty[empty] = ~np.nan_to_num(figures.numbers[empty]).any(axis=1)
    # A grouped report names the part on a row of its own, above its lines.
    listing = keep | (remarks & (body.codes[:, part] != 0) & np.append(blank[1:], False))
    how = reading.options.blank_parts or ("above" if _is_outline(body, columns, part, listing, dated is None) else None)
    if how == "above" and blank.any() and not blank[listing.argmax()]:
        reading.note(f"Counted with the part above, having no part number: {body.name_rows(blank)}.")
        codes = body.codes.copy()
        codes[:, part] = codes[np.maximum.accumulate(np.where(listing & ~blank, np.arange(body.height), 0)), part]
        body = replace(body, codes=codes)
    elif how != "skip" and (blank & ~empty).any():
        raise ReadError(
            f"{body.holds(int((blank & ~empty).argmax()), part)}, but its {body.row_word} has quantities. Fill in the "
            "part number. Or give --blank-parts above to count it with the part above, or --blank-parts skip.",
            ask(
                "blank_parts",
                skip="Leave such rows out",
                **({} if blank[listing.argmax()] else {"above": "They belong to the part above"}),
            ),
        )
    else:
        unnamed |= blank
    if unnamed.any():
        reading.note(f"Left out, having no part number: {body.name_rows(unnamed)}.")
    keep &= ~unnamed
    if not keep.any():
        raise ReadError(f"{body.name} has headers, but no part below them. Check the export.")
    return body if keep.all() else body.take(keep), keep


def _is_outline(body: Grid, columns: Columns, part: int, keep: Flags, wide: bool) -> bool:
    """A pivot table or a grouped report names each part once, on the first of its rows."""
    codes = body.codes[keep, part]
    named, blanks = codes[codes != 0], int((codes == 0).sum())
    if blanks < max(2 if wide else 3, len(codes) / 4) or len(np.unique(named)) < len(named):
        return False
    if not wide:
        return len(named) > 1
    inner = (body.codes[keep, at] for at in columns.free() if columns.role(at) != "description")
    return any(labels[codes == 0].all() and len(np.unique(labels)) < len(labels) for labels in inner)


def _remarks(body: Grid, part: int, figures: Figures, counted: Flags, dated: Flags | None) -> Flags:
    footer = body.mapped(part, lambda cell: isinstance(cell, str) and bool(FOOTER.fullmatch(cell[:200])))
    blank = body.codes[:, part] == 0
    if dated is not None:
        alone = (body.codes != 0).sum(axis=1) == 1
        remarks, others = ~dated & (footer | (~counted & (blank | alone | ~figures.bad[:, 0]))), ~(dated & counted)
        remarks[others] |= _rules(body.take(others))
        return remarks | (blank & ~counted)
    few = footer.copy()
    few[few] = (~np.isnan(figures.numbers[footer])).sum(axis=1) <= min(3, figures.numbers.shape[1] / 2)
    remarks = few | (blank & ~counted) | _rules(body)
    remarks |= _statistics(body, part)
    if not counted.all():
        worded = figures.bad.any(axis=1) | ((body.codes != 0).sum(axis=1) == 1)
        unlike = unlike_parts(body.take(counted & ~footer).sample(part, most=5000))
        remarks[~counted] |= worded[~counted] & body.take(~counted).mapped(part, unlike)
    return remarks


def _statistics(body: Grid, part: int) -> Flags:
    """A block such as Mean, Max and Share of zeros, below a gap at the table's end."""
    start = int(np.flatnonzero(np.diff(body.rows) > 1).max(initial=-1)) + 1
    below = [as_text(cell) for cell in body.sample(part, start)] if start >= max(body.height - 20, 1) else []
    unlike = unlike_parts(body.take(slice(start)).sample(part, most=5000))
    named = [is_total(text) or bool(re.fullmatch("(?i)m(ax|in)(imum)?|sd|cv", text)) for text in below]
    is_block = any(named[:1]) and all(known or unlike(text) for known, text in zip(named, below, strict=True))
    return (np.arange(body.height) >= start) & is_block


def _rules(body: Grid) -> Flags:
    """Lines drawn with dashes."""
    return body.mapped(0, lambda cell: isinstance(cell, str) and len(cell) > 2 and not cell.strip("-=_+| "))


def unlike_parts(parts: list[Cell]) -> Callable[[Cell], bool]:
    """A test for headings and sentences, judged against how these parts are written."""
    texts = [as_text(part) for part in parts]
    spaces = max((text.count(" ") for text in texts), default=0)
    numbered = len(texts) > 1 and all(re.search("[0-9]", text) for text in texts)

    def unlike(cell: Cell) -> bool:
        text = as_text(cell)
        heading = (numbered and len(text) > 3 and not re.search("[0-9]", text)) or not folded(text)
        heading = heading or role(cell)[0] == "comment"
        return heading or text.count(" ") > max(spaces, 1) or (": " in text and not any(":" in t for t in texts[:99]))

    return unlike


def note_repeats(body: Grid, reading: Reading) -> None:
    if body.width > 3:
        prints = body.codes @ np.random.default_rng(0).integers(1, 2**62, body.width)
        ordered = np.sort(prints)  # far quicker than finding which rows repeat
        if not len(twice := ordered[1:][np.diff(ordered) == 0]):
            return
        again = twice[twice.searchsorted(prints).clip(max=len(twice) - 1)] == prints
        rows = np.flatnonzero(again)
        again[rows[np.unique(prints[rows], return_index=True)[1]]] = False
        reading.note(f"Counted, though they repeat an earlier line exactly: {body.name_rows(again)}.")
