"""How much a part's next request will be for.

Mostly one of its own earlier sizes. But few requests do not show every size, so some chance goes to sizes above its
largest and below its smallest. How much, the table itself says: how often its parts, after as many requests, were next
asked for more or less than ever before.
"""

from collections.abc import Iterator

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.requests.lines import Requests

HALF_LIFE = 730  # days; about the memory that the pooled model has for the size of a steady part's demand
LATEST = 256  # requests of a part; older ones would add nothing but time
STARTING_CASES = 3  # the table's rate of surprises starts from this many of the expected kind
# Four sizes stand for all that are above a part's largest: the middles of these shares of the table's such cases.
SHARES = np.array([0.5, 0.3, 0.15, 0.05])
USUAL_EXCESS = np.array([1.2, 1.25, 1.33, 1.5, 1.5, 2, 2, 2, 3, 4])  # over the largest so far, until the table has more
GIVEN_UP = 0.33  # at most, of the largest size's own share
SPIKE = 3  # times the mean of a part's other sizes
# Only ever one unit, always the same, varied, or with a spike; and doublings of the number of requests.
KINDS, LENGTHS = 4, 12
BATCH = 2048


def request_sizes(requests: Requests, unit: Floats, untried: Floats, today: int) -> LeadTimeDemand:
    """`untried` is the size for a part with no request."""
    parts, rows, sizes = len(unit), requests.rows, requests.quantities
    counts, later = requests.counts(parts), np.flatnonzero(requests.earlier)
    largest, smallest = _so_far(requests, 1), _so_far(requests, -1)
    last, used = (counts.cumsum() - 1)[counts > 0], np.flatnonzero(counts)
    case, usual = _cases(requests, smallest, largest, unit[rows])

    def chance_of(happened: Flags) -> Floats:
        seen, expected = (np.bincount(case[later - 1], each, KINDS * LENGTHS) for each in (happened, usual[later - 1]))
        return (usual[last] * ((seen + STARTING_CASES) / (expected + STARTING_CASES))[case[last]]).clip(max=0.45)

    is_above = sizes[later] > largest[later - 1]
    above, below = chance_of(is_above), chance_of(sizes[later] < smallest[later - 1]) * (smallest > unit[rows])[last]
    excess, is_early = (sizes[later] / largest[later - 1])[is_above], requests.earlier[later][is_above] < 4
    times = np.where(counts[used, None] < 4, _middles(excess[is_early]), _middles(excess[~is_early]))
    is_spike = case // LENGTHS == KINDS - 1
    times[is_spike[last]] = _middles(excess[is_spike[later - 1][is_above]])

    kept = requests.take(counts[rows] - requests.earlier <= LATEST)
    weight = 0.5 ** ((today - kept.days) / HALF_LIFE)
    weight /= np.bincount(kept.rows, weight, parts)[kept.rows]
    # A sample's largest size comes again less often than its share there: that share also stands for all above it.
    place = (counts > 0).cumsum()[kept.rows] - 1
    is_top = (kept.quantities == largest[last][place]) & (largest > smallest)[last][place]
    given_up = np.minimum(ratio(above, np.bincount(place, weight * is_top, len(used)), 0), GIVEN_UP)
    weight *= 1 - is_top * given_up[place]
    weight *= ((1 - above - below) / np.bincount(place, weight, len(used)))[place]
    step, idle = unit[used], np.flatnonzero(counts == 0)
    entries = (
        (kept.rows, kept.quantities, weight),
        (used, np.ceil((smallest[last] / 2 / step).round(6)) * step, below),
        *(
            (used, np.ceil((largest[last] * each / step).round(6)) * step, above * share)
            for each, share in zip(times.T, SHARES, strict=True)
        ),
        (idle, untried[idle], np.ones(len(idle))),
    )
    return LeadTimeDemand.of_pieces(parts, _pieces(parts, *map(np.concatenate, zip(*entries, strict=True))))


def _so_far(requests: Requests, sign: int) -> Floats:
    """Each part's largest size up to each request; with a sign of -1, its smallest."""
    distinct, rank = np.unique(sign * requests.quantities, return_inverse=True)
    offset = requests.rows * np.int64(len(distinct))
    return sign * distinct[(np.maximum.accumulate(offset + rank) - offset).astype(np.intp)]


def _cases(requests: Requests, smallest: Floats, largest: Floats, unit: Floats) -> tuple[Ints, Floats]:
    """Which like histories each belongs with, and the chance of a new record that is expected before looking.

    Of n + 1 varied sizes, the last is the largest once in n + 1. Each repeat of one size makes a change much rarer.
    """
    count, running = requests.earlier + 1, requests.quantities.cumsum()
    others = running - (running - requests.quantities)[np.arange(len(count)) - requests.earlier] - largest
    kind = np.where(largest > smallest, 2 + (largest * (count - 1) > SPIKE * others), largest > unit)
    length = np.ceil(np.log2(count)).clip(max=LENGTHS - 1).astype(np.intp)
    return kind * LENGTHS + length, np.where(kind >= 2, 1 / (count + 1.0), 1 / (count + 1.0) ** 2)


def _middles(excess: Floats) -> Floats:
    return np.quantile(np.concatenate((excess, USUAL_EXCESS)), SHARES.cumsum() - SHARES / 2)


def _pieces(parts: int, rows: Ints, sizes: Floats, chances: Floats) -> Iterator[Piece]:
    """Each size once, with parts that have about as many sizes in one batch."""
    order = np.lexsort((sizes := sizes.round(9), rows))
    rows, sizes = rows[order], sizes[order]
    firsts = np.flatnonzero((np.diff(rows, prepend=-1) != 0) | (np.diff(sizes, prepend=0) != 0))
    sizes, chances, counts = sizes[firsts], np.add.reduceat(chances[order], firsts), np.bincount(rows[firsts])
    starts = counts.cumsum() - counts
    for batch in np.array_split(counts.argsort(kind="stable"), -(-parts // BATCH)):
        place = np.arange(counts[batch].max())
        at = starts[batch, None] + np.minimum(place, counts[batch, None] - 1)
        yield Piece(batch, sizes[at], chances[at] * (place < counts[batch, None]))
