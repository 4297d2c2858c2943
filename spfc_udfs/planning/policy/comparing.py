"""A plan beside its alternatives: other availabilities, today's levels, and suppliers who keep their word."""

from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.stock.shelf import Measures
from spfc_udfs.planning.policy.availability import first_true
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.planning.policy.outcome import Outcome, expected
from spfc_udfs.planning.settings import CURRENT
from spfc_udfs.tables.phrases import percent

if TYPE_CHECKING:
    import pandas as pd

TODAY, LESS_MONEY, SAME_MONEY = "Today's levels", "Same availability, less money", "Same money, more availability"
CURVE = (0.6, 0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.965, 0.98, 0.99)


def curve(levels: StockLevels) -> "pd.DataFrame":
    """What each availability costs: on the parts that have levels today, if any do."""
    import pandas as pd

    options = levels.options
    running = Measures(*options.climb(options.compared if options.compared.any() else None).totals)
    steps = np.unique([first_true(running.availability >= level) for level in CURVE])
    return pd.DataFrame({name: values[steps] for name, values in zip(Outcome._fields, running, strict=True)})


def choices(levels: StockLevels) -> "pd.DataFrame | None":
    """Today's levels against their alternatives and the plan, on the parts that have levels today."""
    import pandas as pd

    options = levels.options
    parts, settings = options.compared, options.settings
    if not parts.any() or np.isnan((today := options.of_today(parts)).availability):
        return None
    climb, weights = options.climb(parts), options.weights(parts)
    less, same = (Outcome(*climb.totals[:, place].tolist()) for place in options.matching(climb, today))
    rows, flags = {TODAY: today, LESS_MONEY: less, SAME_MONEY: same}, ["", "--availability current", "--budget current"]
    if CURRENT in (settings.availability, settings.budget):
        (target,) = levels.store.shelf.measure(levels.overrides.applied(options.at_target))
        rows[f"The target, {percent(settings.target)}"] = expected(target, weights)
        flags.append(f"--availability {settings.target:g}")
    rows["This plan"] = expected(levels.expected, weights)
    frame = pd.DataFrame(list(rows.values()))
    frame.insert(0, "choice", list(rows))
    return frame.assign(option=[*flags, ""])
