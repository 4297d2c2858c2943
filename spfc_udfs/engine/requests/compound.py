"""What the requests of a stretch of time add up to: compound Poisson demand, whose rate is itself in doubt.

Requests come in bunches of a geometric number, with mean 1 + b. Bunches come at random, at a rate that has a gamma
distribution with the squared coefficient of variation c. With m requests expected and S(z) the generating function of
a request's size, the total has the generating function

    T(z) = (1 + c m / (1 + b) (1 - S(z) B(z))) ^ (-1 / c),    where B(z) = 1 / (1 + b - b S(z))

is that of the rest of a bunch. (Axsater, Inventory Control, chapter 5, has the case b = c = 0.)

A request is more likely to come when the rate is high, and it follows the earlier ones of its own bunch. So the demand
that it finds before it is more than that of a stretch picked at random: the gamma's shape 1 / c rises by one, and T is
multiplied by B. Leaving that out promises more than is served.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.batches import Batches
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand, Piece
from spfc_udfs.engine.stopping import stop_if_unwanted

WIDTHS = np.array([16, 32, 64, 128, 256, 512])  # points; a wider range takes coarser steps
DEVIATIONS = 6  # above the mean; with the largest size on top, the rest is under a thousandth
DAMPING = 1e-5  # of what would wrap round from beyond the last point
BATCH_CELLS = 2**15


class Stretch(NamedTuple):
    """A time in which requests add up. A value a part."""

    requests: Floats  # expected in it
    doubt: Floats  # the squared coefficient of variation of their rate
    bunching: Floats
    varies: Floats | float = 0.0  # the squared coefficient of variation of its own length
    is_met: bool = False  # it ends with a request

    @property
    def rest(self) -> Floats:
        """The earlier requests of the last one's own bunch."""
        return self.bunching * self.is_met * (self.requests > 0)

    def gamma(self) -> tuple[Floats, Floats]:
        """The mean and the squared coefficient of variation of the expected requests, with the length's own doubt."""
        raised = 1 + self.doubt * self.is_met
        return self.requests * raised, ((1 + self.doubt / raised) * (1 + self.varies) - 1).clip(1e-7)


def totals(sizes: LeadTimeDemand, unit: Floats, stretch: Stretch) -> LeadTimeDemand:
    """Totals are multiples of each part's `unit`."""
    mean = (stretch.gamma()[0] + stretch.rest) * sizes.mean
    return LeadTimeDemand(mean, Batches(_pieces(sizes, unit, stretch)).__iter__)


def _pieces(sizes: LeadTimeDemand, unit: Floats, stretch: Stretch) -> Iterator[Piece]:
    (count, doubt), bunching, rest = stretch.gamma(), stretch.bunching, stretch.rest
    for own in sizes.pieces():
        parts, size = own.parts, sizes.mean[own.parts]
        square = (own.quantities**2 * own.probabilities).sum(axis=1) + 2 * bunching[parts] * size**2
        every = count[parts] + rest[parts]
        variance = every * square + doubt[parts] * (count[parts] * size) ** 2
        largest = own.quantile(np.full((len(parts), 1), 0.999))[:, 0]
        points = (every * size + DEVIATIONS * np.sqrt(variance) + largest) / unit[parts]
        coarse = np.ceil((points / (WIDTHS[-1] - 2)).round(6)).clip(1)
        for width, rows in _batches(WIDTHS[WIDTHS.searchsorted((points / coarse).round(3) + 1)]):
            stop_if_unwanted()
            at, step = parts[rows, None], (coarse * unit[parts])[rows, None]
            damping = DAMPING ** (np.arange(width) / width)
            one = np.fft.rfft(_on_points(own.rows(rows), step, width) * damping)
            others = 1 / (1 + bunching[at] * (1 - one))
            total = (1 + doubt[at] * count[at] / (1 + bunching[at]) * (1 - one * others)) ** (-1 / doubt[at])
            total = np.where(rest[at] > 0, total * others, total)
            # Rounded, so that the last digits, which differ between processors, decide nothing.
            upto = np.maximum.accumulate((np.fft.irfft(total) / damping).cumsum(axis=1).round(8).clip(0, 1), axis=1)
            upto[:, -1] = 1
            yield Piece(parts[rows], (np.arange(width) * step).round(9), np.diff(upto, prepend=0))


def _batches(widths: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    for width in np.unique(widths).tolist():
        alike = np.flatnonzero(widths == width)
        yield from ((width, rows) for rows in np.array_split(alike, -(-len(alike) * width // BATCH_CELLS)))


def _on_points(sizes: Piece, step: Floats, width: int) -> Floats:
    """Each size is shared between the points either side, which keeps the mean. Those beyond the last are left out."""
    place = (sizes.quantities / step).round(9).clip(max=width)
    at = (place.astype(np.intp) + (width + 2) * np.arange(len(place))[:, None]).ravel()
    beyond, cells = (place % 1 * sizes.probabilities).ravel(), (width + 2) * len(place)
    shared = np.bincount(at, sizes.probabilities.ravel() - beyond, cells) + np.bincount(at + 1, beyond, cells)
    return np.asarray(shared.reshape(len(place), -1)[:, :width], float)
