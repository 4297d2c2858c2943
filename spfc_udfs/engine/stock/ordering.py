"""From a need to an order that the supplier accepts."""

import numpy as np

from spfc_udfs.engine.arrays import Floats


def order_quantity(need: Floats, min_order: float | Floats = 0, pack: float | Floats = 1) -> Floats:
    """0 where nothing is needed; otherwise the need, raised to the minimum order and to whole packs."""
    # Rounding keeps 0.1 + 0.2 in packs of 0.1 at three packs, and 7.7 in millionths of a litre at 7.7.
    packs = np.maximum(np.ceil(((np.maximum(need, min_order) - 1e-10) / pack).round(9)), 1)
    return np.where(need > 1e-9, (packs * pack).round(9), 0.0)


def order_now(
    position: Floats, minimum: Floats, maximum: Floats, min_order: float | Floats = 0, pack: float | Floats = 1
) -> Floats:
    """The min/max rule: when stock on hand plus on order is at or below the min, order up to the max."""
    return order_quantity(np.where(position <= minimum + 1e-9, maximum - position, 0), min_order, pack)
