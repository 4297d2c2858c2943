"""A report in which each part heads a block of its lines, as plain lines."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.tables.layout.other_rows import FOOTER
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.day_codes import code_readings
from spfc_udfs.tables.values.figures import is_number
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.words import mentions_total, role

_LABELLED = re.compile(r"([^\W\d][^\d:]{1,30}?)\s*(?::\s*|\s+(?=\S*\d))(\S+)(.*)", re.DOTALL)


def names_a_part(cells: list[Cell]) -> str:
    """The KX-101 of "Material: KX-101 Gland ring", in one cell or in several."""
    filled = [as_text(cell) for cell in cells if cell is not None]
    if len(filled) > 1 and role(filled[0])[0] == "part" and not re.search("[0-9]", filled[0]):
        return filled[1] if filled[0].endswith(":") or re.search("[0-9]", filled[1]) else ""
    if filled and (found := _LABELLED.fullmatch(filled[0][:200])) and role(found[1])[0] == "part":
        # A name with no digit runs on to the cell's end.
        return found[2].rstrip(",;") if re.search("[0-9]", found[2]) else found[2] + found[3]
    return ""


def unfolded(grid: Grid, header: int, reading: Reading) -> tuple[Grid, int]:
    """With a column for whatever the headings hold, and the header's row. Any other table comes back as it is."""
    roles = [role(cell)[0] for cell in grid.row(header)] if header >= 0 else []
    for at in [at for at in range(len(roles)) if role(grid.cell(header, at)) == role("Reference")]:
        if len(set(filled := grid.sample(at, header + 1))) > 0.8 * len(filled):  # each line's own
            roles[at] = "document"
    asked = reading.options.part_column
    if "part" in roles or "date" not in roles or (asked and asked in grid.row(header)):
        return grid, header
    when = min((at for at, name in enumerate(roles) if name == "date"), key=lambda at: role(grid.cell(header, at))[1])
    if not header and _dated(grid.take(slice(1, 2)), when).all():
        return grid, header
    dated = _dated(grid, when) & (np.arange(grid.height) > header)
    if header + 1 < grid.height and not dated[header + 1]:  # rows shaped like the first heading are headings too
        alike = ((grid.codes != 0) == (grid.codes[header + 1] != 0)).all(axis=1)
        dated &= ~alike | (2 * (alike & dated).sum() > alike.sum())
    others = ~dated & (grid.codes != grid.codes[header]).any(axis=1)
    names = {row: name for row in np.flatnonzero(others).tolist() if (name := names_a_part(grid.row(row)))}
    upper = next((row for row in range(header - 1, max(header - 3, -1), -1) if _part_at(grid, row) >= 0), -1)
    if not dated.any():
        return grid, header
    first = int(dated.argmax())
    added: dict[Cell, dict[int, Cell]]
    if names and min(names) < first and (max(names) > header or not _has_codes(grid, dated, roles)):
        added = {"Part": dict(names)}
    else:
        lead = _part_at(grid, upper) if upper >= 0 else int(np.argmax(grid.codes[first - 1] != 0))
        heads = _headings(grid, header, upper, lead, dated, others, roles)
        if not heads or heads[0] > first or not grid.codes[dated, lead].any():
            return grid, header
        titles = {at: cell for at, cell in enumerate(grid.row(upper)) if cell} if upper >= 0 else {lead: "Part"}
        added = {title: {row: grid.cell(row, at) for row in heads} for at, title in titles.items()}
    heads = sorted(next(iter(added.values())))
    reading.note(f"Each line was counted with the part that heads its block: {counted(len(heads), 'block')}.")
    keep = np.arange(grid.height) >= header
    keep[heads] = False
    # Headers that each block repeats would no longer be alike.
    for row in [*range(max(header - 2, 0), header), header]:
        keep[header + 1 :] &= (grid.codes[header + 1 :] != grid.codes[row]).any(axis=1)
    block = np.searchsorted(heads, np.arange(grid.height))
    block[header] = len(heads) + 1
    for title, cells in added.items():
        # Equal values must share a code.
        distinct = list(dict.fromkeys([None, *cells.values(), title]))
        index = {cell: at for at, cell in enumerate(distinct)}
        places = np.array([0, *(index[cells[row]] for row in heads), index[title]])
        grid = grid.with_column(distinct, places[block])
    return grid.take(keep), 0


def _dated(grid: Grid, when: int) -> Flags:
    """A heading's part number may pass for a date too, but hardly for one of the kind that most lines have."""
    coded = next(iter(code_readings(grid.distinct(grid.codes[:, when])[0]).values()), {})

    def kind(cell: Cell) -> int:
        day = any_label(cell)
        if cell in coded or not (day and day.year) or day.unit == "year" or day.measure:
            return int(cell in coded)
        return 1 if day.unit == "day" and (day.sure or len(as_text(cell)) > 7) else 2 + day.sure

    kinds = grid.mapped(when, kind, int)
    return kinds == 1 + np.bincount(kinds, minlength=2)[1:].argmax()


def _part_at(grid: Grid, row: int) -> int:
    cells = grid.row(row)
    found = [at for at, cell in enumerate(cells) if role(cell)[0] == "part" and not as_text(cell).endswith(":")]
    return min(found, key=lambda at: role(cells[at])[1], default=-1)


def _has_codes(grid: Grid, dated: Flags, roles: list[str]) -> bool:
    """Whether the lines have a column under an unknown header that could name their parts."""
    lines = grid.take(np.flatnonzero(dated)[:2000])
    for at in (at for at, name in enumerate(roles) if not name):
        texts = [as_text(cell) for cell in lines.sample(at, most=2000)]
        coded = all(
            len(text) > 3 and re.search("[0-9]", text) and not re.search("[.,][0-9][0-9]$", text) for text in texts
        )
        if coded and 1 < len(set(texts)) < 0.9 * len(texts):
            return True
    return False


def _headings(
    grid: Grid, header: int, upper: int, lead: int, dated: Flags, others: Flags, roles: list[str]
) -> list[int]:
    """Rows with no date whose leading cell is none that a line has, so that a line with a bad date stays a line."""
    rows = others & (np.arange(grid.height) > header) & (grid.codes[:, lead] != 0)
    rows &= ~np.isin(grid.codes[:, lead], grid.codes[dated, lead])
    if upper >= 0:
        rows &= grid.codes[:, lead] != grid.codes[upper, lead]
    shapes = {tuple(line) for line in (grid.codes[np.flatnonzero(dated)[:2000]] != 0).tolist()}
    quantity, heads = roles.index("quantity") if "quantity" in roles else -1, []
    for row in np.flatnonzero(rows).tolist():
        cells, name = grid.row(row), as_text(grid.cell(row, lead))
        like_a_line = is_number(cells[quantity]) and (upper < 0 or tuple(grid.codes[row] != 0) in shapes)
        if not (like_a_line or any(map(mentions_total, cells)) or FOOTER.fullmatch(name) or not name.strip("-=_ ")):
            heads.append(row)
    if upper >= 0 or not heads:
        return heads
    # With no header to say so, a heading may as well be a month or a family.
    cells = [grid.cell(row, lead) for row in heads]
    if any((found := any_label(cell)) and found.sure and not found.measure for cell in cells):
        return []
    coded = all(re.search("[0-9]", as_text(cell)) for cell in cells)
    worded = any(not name and not is_number(grid.cell(int(dated.argmax()), at)) for at, name in enumerate(roles))
    return heads if not _has_codes(grid, dated, roles) and (coded or not worded) else []
