"""Several stores: kept apart with --by, else summed."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError, ask
from spfc_udfs.tables.options import NONE, Reading
from spfc_udfs.tables.parts.ledger import Details
from spfc_udfs.tables.parts.part_numbers import match_parts, name_parts
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text

NO_STORE = "(no store)"
# From Odoo's translation files: a warehouse's stock, and the places that goods pass on their way in and out.
_STOCK = ("Stock", "Bestand", "Lager", "Giacenza", "Estoque", "Voorraad", "Zásoby", "Strefa składowania")
_PASSED = (
    "Output|Input|Packing Zone|Quality Control|Pre-Production|Post-Production|Ausgang|Eingang|Packzone|Sortie|Entrée"
    "|Salida|Entrada|Uscita|Ingresso|Saída|Expedição|Uitgaand|Ontvangst|Výstup|Vstup|Strefa wydań|Przyjęcia"
)
_PLACE = re.compile(rf"(.+?)/(?:({'|'.join(_STOCK)})|{_PASSED})(/.*)?")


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
        if (meaning := columns.role(at)) in ("location", "to", ""):
            names = list(set(warehouses(list(set(columns.grid.sample(at, start, 5000))), columns.grid)))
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
    stores, same = np.unique([name or NO_STORE for name in warehouses(cells, body)], return_inverse=True)
    pairs, rows = np.unique(owners * len(stores) + same[positions], return_inverse=True)
    names = stores.astype(object)[pairs % len(stores)]
    return [parts[at] for at in (pairs // len(stores)).tolist()], rows, {"store": names}


def warehouses(cells: list[Cell], grid: Grid) -> list[str]:
    """The store of each place. In Odoo, WH/Stock/Shelf 1 and WH/Output are places within the store WH/Stock."""
    names = list(map(as_text, cells))
    paths = [_PLACE.fullmatch(name) for name in names]
    main = {path[1]: f"{path[1]}/{path[2]}" for path in paths if path and path[2]}
    for root in {path[1] for path in paths if path} - set(main):
        main[root] = next((name for word in _STOCK if (name := f"{root}/{word}") in grid.values), f"{root}/Stock")
    return [main[path[1]] if path else name for path, name in zip(paths, names, strict=True)]


def note_summed(body: Grid, columns: Columns, part: int, reading: Reading, source: int | None = None) -> None:
    """`source` is a column From, in which the stores stand among other places."""
    for at in columns.with_role("location") if source is None else [source]:
        cells, positions = body.distinct(body.codes[:, at])
        names = warehouses(cells, body)
        if len(stores := list(dict.fromkeys(filter(None, names)))) < 2:
            continue
        said = f"Summed over {columns.title(columns.take(at))}: {listed(stores)}."
        if reading.options.by:
            return reading.note(said)
        reading.note(f'{said} To plan each, give --by "{columns.handle(at)}"; to plan one of them, give --only.')
        # Where each part has one place, they are its bin.
        places, some = np.unique(names, return_inverse=True)[1][positions], np.zeros(len(body.values), dtype=np.intp)
        some[body.codes[:, part]] = places
        if (some[body.codes[:, part]] != places).any() and not any(doubt.field == "by" for doubt in reading.doubts):
            choices = [
                Choice("Plan each store apart", columns.handle(at), samples=tuple(stores[:4])),
                Choice("Sum them", NONE),
            ]
            reading.doubts.append(Question("by", choices, text=f"{said} Should each store have levels of its own?"))
        return None
    return None
