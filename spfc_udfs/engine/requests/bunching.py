"""How much likelier a request is just after another: one job draws a part twice, or a repair takes some days."""

import numpy as np

from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.requests.lines import Requests

LONGEST = 14  # days; slower swings show in the monthly totals
AROUND = 28  # whole weeks, so that the days of the week cancel
TABLE_WEIGHT = 20  # a part's own figure counts half after this many requests, and later for a busy one


def bunching(requests: Requests, lead_days: Floats) -> Floats:
    """For each part: the requests that come shortly before one, beyond what the pace of the weeks before explains.

    That is 0 where requests come at random. A part with few takes the table's figure for a part as busy.
    """
    parts, keys = len(lead_days), requests.keys
    short = np.ceil(lead_days).clip(1, LONGEST).astype(np.int64)[requests.rows]
    near, far = keys.searchsorted(keys - short + 1), keys.searchsorted(keys - short - AROUND + 1)
    # On average, half of a request's own day has passed.
    expected = (near - far) * (short - 0.5) / AROUND
    excess = np.arange(len(keys)) - near - expected
    counted = requests.days - short - AROUND >= requests.days.min(initial=2**30) - 1
    rows, count = requests.rows[counted], np.bincount(requests.rows[counted], minlength=parts)
    expected, excess = (ratio(np.bincount(rows, each[counted], parts), count, 0) for each in (expected, excess))

    # Chance alone scatters the count of earlier requests by its own mean.
    trust, terms = count / (1 + expected), np.column_stack((np.ones(parts), expected))
    weighted = terms.T * np.minimum(trust, TABLE_WEIGHT)
    usual = terms @ np.linalg.solve(weighted @ terms + np.eye(2) * TABLE_WEIGHT / 4, weighted @ excess)
    return ((trust * excess + TABLE_WEIGHT * usual) / (trust + TABLE_WEIGHT)).clip(0).round(6)
