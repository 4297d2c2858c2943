"""What can be expected of a part that is no longer bought. Its levels are 0, but its stock still serves."""

import numpy as np

from spfc_udfs.engine.arrays import ratio
from spfc_udfs.engine.stock.shelf import Measures
from spfc_udfs.planning.supply.shelf import Shelves


def with_stock_left(shelves: Shelves) -> Measures:
    """The share of its remaining demand that the stock meets, and its average stock in the next year."""
    levels, catalogue = shelves.levels, shelves.catalogue
    decisions, left = levels.decisions, np.nan_to_num(shelves.position).clip(0)
    parts = shelves.life.is_closed & catalogue.in_use & (left > 0)
    if decisions.rest_of_life is None or not parts.any():
        return levels.expected
    met, stock = np.zeros((2, len(left)))
    first_year = (catalogue.year / shelves.life.in_use_for(np.inf).clip(1e-9, None)).clip(max=1)
    first_year[first_year == 0] = 1  # With no end date, the rest of its life is a year.
    for rows, used, chances in decisions.rest_of_life.pieces():
        start, in_year = left[rows, None], used * first_year[rows, None]
        met[rows] = ratio((np.minimum(used, start) * chances).sum(axis=1), (used * chances).sum(axis=1), 1)
        # The shelf runs down in a straight line, and then stays empty.
        average = np.where(in_year <= start, start - in_year / 2, ratio(start**2 / 2, in_year, 0))
        stock[rows] = (average * chances).sum(axis=1)
    own = Measures(met, met, stock, np.zeros(len(left)))
    return Measures(*(np.where(parts, new, old) for new, old in zip(own, levels.expected, strict=True)))
