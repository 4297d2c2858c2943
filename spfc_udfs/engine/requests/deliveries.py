"""How long each part's deliveries take."""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.engine.luck import mixed, uniform


@dataclass(frozen=True)
class Deliveries:
    """Lognormal lead times, a value a part."""

    median: Floats
    spread: Floats  # the standard deviation of the log; 0 for a lead time that is taken as given

    @classmethod
    def about(cls, mean: Floats, varies: Floats | float = 0.0) -> "Deliveries":
        """`varies` is the standard deviation, as a share of the mean."""
        variance = np.log1p(np.square(varies)) * np.ones(len(mean))
        return cls(mean * np.exp(-variance / 2), np.sqrt(variance))

    @property
    def mean(self) -> Floats:
        return self.median * np.exp(self.spread**2 / 2)

    @property
    def varies(self) -> Floats:
        return np.sqrt(np.expm1(self.spread**2))

    def of(self, rows: np.ndarray) -> "Deliveries":
        return Deliveries(self.median[rows], self.spread[rows])

    def times(self, factor: Floats | float) -> "Deliveries":
        return Deliveries(self.median * factor, self.spread)

    def within(self, share: float | Floats) -> Floats:
        """The time within which this share of the deliveries comes."""
        from scipy.special import ndtri

        return self.median * np.exp(self.spread * ndtri(share))

    def drawn(self, rows: Ints, days: Ints) -> Floats:
        """A lead time for each entry, which is a part's order on a day. That has the same luck under every rule."""
        if not self.spread.any():
            return self.median
        keys = (rows.astype(np.uint64) << np.uint64(32)) + days.astype(np.uint64)
        return self.within(uniform(mixed(keys)).clip(1e-9, 1 - 1e-9))
