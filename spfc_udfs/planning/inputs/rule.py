"""A min and a max a part, and the planner's word over them. The Plan sheet's formulas say the same."""

from typing import NamedTuple, SupportsFloat

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.phrases import quantity


class Rule(NamedTuple):
    """The model's levels."""

    minimum: Floats
    maximum: Floats
    lot: Floats  # what the max lies above an overridden min

    def where(self, parts: Flags, other: "Rule") -> "Rule":
        """With the other's levels for those parts."""
        return Rule(*(np.where(parts, theirs, own) for own, theirs in zip(self, other, strict=True)))


class Overrides(NamedTuple):
    """NaN where there is none."""

    minimum: Floats
    maximum: Floats

    @property
    def given(self) -> Flags:
        return ~np.isnan(self.minimum) | ~np.isnan(self.maximum)

    def applied(self, rule: Rule) -> tuple[Floats, Floats]:
        """A min of 0 alone means "hold none". A max alone pulls the min down to below it."""
        own_min, own_max = ~np.isnan(self.minimum), ~np.isnan(self.maximum)
        minimum = np.where(own_min, self.minimum, np.fmin(rule.minimum, (self.maximum - 1).clip(0)))
        maximum = np.where(own_min, (minimum + rule.lot) * (minimum > 0), rule.maximum)
        return minimum, np.where(own_max, np.maximum(self.maximum, minimum), maximum)


def money_left(budget: float, promised: SupportsFloat, what: str = "overrides") -> float:
    if float(promised) > budget:
        raise SpfcError(
            f"The {what} alone are worth {quantity(promised)}, more than the budget. Raise the budget, or lower them."
        )
    return budget - float(promised)
