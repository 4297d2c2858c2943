"""How long each part's deliveries take."""

from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats


@dataclass(frozen=True)
class Deliveries:
    """Lognormal lead times, a value a part."""

    median: Floats
    spread: Floats  # the standard deviation of the log; 0 for a lead time that is taken as given

    @property
    def mean(self) -> Floats:
        return self.median * np.exp(self.spread**2 / 2)

    def within(self, share: float | Floats) -> Floats:
        """The time within which this share of the deliveries comes."""
        from scipy.special import ndtri

        return self.median * np.exp(self.spread * ndtri(share))
