"""Chance as a hash, so that the same thing always has the same luck, whatever else is in the table."""

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.engine.arrays import Floats

Keys = NDArray[np.uint64]


def mixed(keys: Keys) -> Keys:
    """One step of the SplitMix64 generator (Steele, Lea and Flood 2014)."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(factor)
    return keys ^ (keys >> np.uint64(31))


def uniform(keys: Keys) -> Floats:
    return (keys >> np.uint64(11)).astype(float) / 2.0**53
