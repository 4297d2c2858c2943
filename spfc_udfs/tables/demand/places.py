"""The direction of each line, from the places that the goods go from and to."""

import re
from functools import cache
from itertools import combinations

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.demand.movements import ISSUE, OTHER, RETURN
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import is_number
from spfc_udfs.tables.values.labels import any_label
from spfc_udfs.tables.values.systems import systems
from spfc_udfs.tables.values.words import folded, is_flag

_WORDS = {
    "loss": r"adjust\w* loss scrap\w* rebut ajuste\w* desecho ausschuss invent(ur|aire) \w*korrektur \w*anpassung",
    "supplier": r"suppl?(iers?)? vend(ors?)? lieferant\w* fournisseurs? proveedor\w* forn\w+or\w* leveranciers?",
    "consumer": r"cust(omers?)? client[ei]?s? kunden? klanten produ[ckz]\w*ione? consum\w+ verbrauch maintenance "
    r"instandhaltung work.order cost.cent\w+",
    "store": r"stock stores? store.?room warehouse \w*lager bestand magasin almacen existencias magaz\w+ depot",
}
_OF_STORES = re.compile(r"ware|store|lager|almacen|bin")


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    found = []
    for kind, words in _WORDS.items():
        named = [re.escape(folded(name)) for system in systems() for name in system.places.get(kind, ())]
        found.append((kind, re.compile(rf"\b({'|'.join([*words.split(), *named])})\b")))
    return found


def _named(place: Cell) -> str:
    """WH/Pre-Production lies in a warehouse, and a Maintenance store is a store."""
    words, root = folded(as_text(place)[:100]), folded(as_text(place).partition("/")[0][:100])
    kinds = [kind for kind, pattern in _patterns() if pattern.search(words)]
    stored = "store" in kinds and dict(_patterns())["store"].search(root)
    return "store" if stored and "loss" not in kinds else next(iter(kinds), "")


def place_columns(body: Grid, columns: Columns) -> tuple[int, int] | None:
    """By their headers; else two columns that share places, where suppliers only give and consumers mostly take."""
    sources, targets = columns.with_role("from"), columns.with_role("to")
    if sources and targets:
        dates = any(
            (found := any_label(cell)) and found.sure and found.year for cell in body.sample(targets[0], most=9)
        )
        return None if dates else (sources[0], targets[0])
    seen = {}
    for at in columns.free():
        if columns.role(at) in ("", "from", "to", "location") and len(set(sample := body.sample(at))) < 60:
            seen[at] = sample, [_named(cell) for cell in sample]
    for first, (ours, our_kinds) in seen.items():
        for second, (theirs, their_kinds) in seen.items():
            lead = our_kinds.count("supplier") + their_kinds.count("consumer")
            against = their_kinds.count("supplier") + our_kinds.count("consumer")
            if first != second and lead > against and set(ours) & set(theirs):
                return first, second
    return next((pair for pair in combinations(seen, 2) if _share_a_hub(body, *pair)), None)


def _share_a_hub(body: Grid, first: int, second: int) -> bool:
    """Nameless places: one store stands on one side or the other of nearly every line, and never on both."""
    codes = body.codes[:2000, [first, second]]
    hub = np.bincount(codes.ravel()).argmax()
    sides, name = codes == hub, body.values[hub]
    worded = isinstance(name, str) and not is_number(name) and not is_flag(body.sample(first) + body.sample(second))
    return bool(worded and sides.any(axis=0).all() and sides.any(axis=1).mean() > 0.8 and not sides.all(axis=1).any())


def place_kinds(body: Grid, columns: Columns, ends: tuple[int, int], reading: Reading) -> Ints | None:
    """From a store to a consumer is an issue, and back is a return. None where goods only ever go one way."""
    source, target = ends
    cells, positions = body.distinct(body.codes[:, [source, target]])
    gives, takes = (np.bincount(side, minlength=len(cells)) > 0 for side in positions.T)
    kinds = np.array(["nowhere" if cell is None else _named(cell) for cell in cells], dtype=object)
    if all(_OF_STORES.search(folded(as_text(columns.headers[at]))) for at in ends):
        kinds[(kinds != "nowhere") & (kinds != "loss")] = "store"
    if not (gives & takes).any() and not np.isin(kinds[takes], ("store", "loss", "supplier")).any():
        return None
    chosen = columns.chosen(reading)
    # What a supplier delivers to, or a consumer is served from, is a store. So is whatever lies within one.
    for own, other, known in ((1, 0, "supplier"), (0, 1, "consumer")):
        near = np.unique(positions[kinds[positions[:, other]] == known, own])
        kinds[near[kinds[near] == ""]] = "store"
    roots = [as_text(cell).partition("/")[0] for cell in cells]
    stores = {root for root, kind in zip(roots, kinds, strict=True) if kind == "store"}
    kinds[(kinds == "") & np.array([root in stores for root in roots])] = "store"
    if target in chosen:
        columns.used.update(ends)
        return np.full(body.height, ISSUE)
    froms, tos = kinds[positions[:, 0]], kinds[positions[:, 1]]
    # In a column of stores a blank is the world outside. Among named places, it is a gap.
    outside = ("consumer", "nowhere") if "consumer" not in kinds else ("consumer",)
    issues, back = (froms == "store") & np.isin(tos, outside), (froms == "consumer") & (tos == "store")
    unknown = ~np.isin(tos, ("store", "loss", "supplier", *outside)) & ~np.isin(froms, ("supplier", "loss"))
    unknown |= np.isin(tos, outside) & np.isin(froms, ("", "nowhere"))
    if unknown.any() or not issues.any():
        targets = [cell for cell, taking in zip(cells, takes, strict=True) if taking]
        raise ReadError(
            f"{body.holds(int(unknown.argmax()), target)}, and goods that go there may or may not be used up. "
            f"The places in {columns.title(target)} are: {listed([as_text(x) or 'blank' for x in targets], 15)}. "
            f'Name those where they are, as in --only "{columns.handle(target)}=PLACE,PLACE".',
            columns.which_rows(target, targets[:200]),
        )
    columns.used.update(ends)
    used = listed([as_text(cells[at]) or "no place" for at in np.unique(positions[issues, 1])])
    reading.note(
        f"By {columns.titles(ends)}, goods from a store to {used} are demand ({counted(int(issues.sum()), 'line')}), "
        f"and goods that come back are returns ({int(back.sum()):,}). Receipts, transfers and losses were left out "
        f"({int((~issues & ~back).sum()):,}). To choose otherwise, give --only."
    )
    return np.where(issues, ISSUE, np.where(back, RETURN, OTHER))
