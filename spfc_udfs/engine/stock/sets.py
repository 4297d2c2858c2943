"""Parts that are taken several at a time, so that part of a set on the shelf serves nobody."""

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints, ratio

MOSTLY = 0.75  # of the demands; one odd piece now and then does not undo a set


def shown_sets(rows: Ints, sizes: Floats, unit: Floats) -> Floats:
    """From every demand's part and size, by part: the most frequent size if nearly all are multiples of it, or else the
    largest that divides them all. With no demand, or with fractions, the unit."""
    parts, counts = len(unit), np.bincount(rows, minlength=len(unit))
    if not len(rows):
        return unit
    units = np.round(sizes / unit[rows]).clip(1, 2**53).astype(np.int64)
    common, usual = np.ones((2, parts), np.int64)
    common[counts > 0] = np.gcd.reduceat(units, (counts.cumsum() - counts)[counts > 0])

    units = units[np.lexsort((units, rows))]
    firsts = np.flatnonzero((np.diff(rows, prepend=-1) != 0) | (np.diff(units, prepend=0) != 0))
    by_frequency = firsts[np.lexsort((-units[firsts], np.diff(firsts, append=len(rows)), rows[firsts]))]
    usual[rows[by_frequency]] = units[by_frequency]  # The last of each part stays.
    is_usual = ratio(np.bincount(rows, units % usual[rows] == 0, parts), counts, 0) >= MOSTLY
    return np.where(unit == 1, np.where(is_usual, usual, common), unit)
