"""Parts that have been replaced by others."""

from collections.abc import Sequence

import numpy as np

from spfc_udfs.engine.arrays import Ints
from spfc_udfs.engine.errors import SpfcError


def current_parts(parts: Sequence[str], replaced_by: Sequence[str], stores: Sequence[str] | None = None) -> Ints:
    """For each part, the row at the end of its chain of replacements: its own, if nothing replaces it.

    A chain stays within its store. In a store that does not have the successor yet, the old part goes on.
    """
    stores, known = stores or [""] * len(parts), set(parts)
    rows = {key: row for row, key in enumerate(zip(parts, stores, strict=True))}
    replaced = [
        bool(new) and (new not in known or (new, store) in rows) for new, store in zip(replaced_by, stores, strict=True)
    ]
    current = np.where(replaced, -1, np.arange(len(parts)))
    for first in np.flatnonzero(current < 0):
        row, chain = int(first), dict[int, None]()
        while current[row] < 0:
            if row in chain:
                circle = " -> ".join(parts[link] for link in [*list(chain)[list(chain).index(row) :], row])
                raise SpfcError(f'"Replaced by" goes in a circle: {circle}. Clear it for the part that is current.')
            if replaced_by[row] not in known:
                raise SpfcError(
                    f"Part {parts[row]} is replaced by {replaced_by[row]}, which is not in the table. Add that part, "
                    'or correct "replaced by".'
                )
            chain[row] = None
            row = rows[replaced_by[row], stores[row]]
        current[list(chain)] = current[row]
    return current
