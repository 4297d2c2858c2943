"""Several parts tables as one, since no single export has all that a plan needs."""

from collections import Counter

import numpy as np

from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.joining import spelling_of
from spfc_udfs.tables.parts.ledger import Details, Ledger, known, no_values
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.parts.parts_table import PartsTable
from spfc_udfs.tables.parts.stores import NO_STORE
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import as_text
from spfc_udfs.tables.values.part_columns import DETAILS


def merged(tables: list[PartsTable], ledger: Ledger, reading: Reading) -> PartsTable | None:
    """Where two give a part different values, the later table's counts, and a note names the clash."""
    if len(tables) < 2:
        return tables[0] if tables else None
    index: dict[tuple[str, str], int] = {}
    places = []
    for table in tables:
        keys = _keys(table, ledger, list(index), reading)
        places.append(np.array([index.setdefault(key, len(index)) for key in keys], dtype=np.intp))
    parts = [part for part, _ in index]
    details: Details = {}
    sources: dict[str, np.ndarray] = {}
    for number, (table, rows) in enumerate(zip(tables, places, strict=True)):
        for name, values in table.details.items():
            so_far, given = details.setdefault(name, no_values(values, len(index))), known(values)
            source = sources.setdefault(name, np.zeros(len(index), dtype=int))
            same = so_far[rows] == values if values.dtype == object else np.isclose(so_far[rows], values)
            if len(clash := np.flatnonzero(given & known(so_far[rows]) & ~same)) and name not in (
                "description",
                "store",
            ):
                shown = name == "unit" or DETAILS[name].kind in (
                    "text",
                    "part",
                    "number",
                    "share",
                )  # the others are in periods by now
                examples = [
                    parts[rows[at]] + f" ({as_text(so_far[rows[at]])} and {as_text(values[at])})" * shown
                    for at in clash[:6]
                ]
                earlier = listed([tables[at].name for at in np.unique(source[rows[clash]])])
                reading.note(
                    f"{earlier} and {table.name} differ in the {name.replace('_', ' ')} of "
                    f"{counted(len(clash), 'part')}: {listed(examples, total=len(clash))}. That in {table.name} counts."
                )
            so_far[rows[given]], source[rows[given]] = values[given], number
    if "store" in ledger.details:
        details["store"] = np.array([store for _, store in index], dtype=object)
    return PartsTable(" or ".join(dict.fromkeys(table.name for table in tables)), parts, details)


def _keys(table: PartsTable, ledger: Ledger, earlier: list[tuple[str, str]], reading: Reading) -> list[tuple[str, str]]:
    """Each row's part and store, spelt as in the demand, or else as in an earlier table."""
    spelling = spelling_of(table, ledger, reading)
    unused = [part for part in dict.fromkeys(table.parts) if part not in spelling]
    spelling |= match_parts(unused, list({part for part, _ in earlier} - set(ledger.parts)))
    parts = [spelling.get(part, part) for part in table.parts]
    stated = table.details["store"].tolist() if "store" in table.details else [NO_STORE] * len(parts)
    stores = match_parts(list(set(stated)), list({store for _, store in ledger.keys + earlier}), once=False)
    rows = Counter(ledger.parts)
    # A row with no store can be placed where the part has only one.
    only = {part: store for part, store in ledger.keys if store and rows[part] == 1}
    return [
        (part, only.get(part, store) if store == NO_STORE else stores.get(store, store))
        for part, store in zip(parts, stated, strict=True)
    ]
